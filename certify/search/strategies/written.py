"""A term that is written as squares times givens, plus a constant, needs no relaxation."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from certify.kernel.statement import Atom, Problem
from certify.kernel.steps import Identity, Proof
from certify.kernel.syntax import Node
from certify.proof.lemmas import UNIT, Product, ratio
from certify.runtime.budget import Budget
from certify.search.branch import Branch

_MOST_PRODUCTS = 100  # from multiplying out one product of sums


class WrittenSquares(NamedTuple):
    """The term is the constant plus the products."""

    constant: fmpq
    products: list[Product]

    def refute(self, goal: Atom, bound: fmpq) -> Proof | None:
        """Refute the goal, which compares `bound` minus the term with zero."""
        blocks, margin = [product.block() for product in self.products], self.constant - bound
        if margin > 0:
            return (Identity(margin, (), (Product().block(goal), *blocks)),)
        if margin == 0 and goal.relation == ">":
            return (Identity(UNIT, (goal,), tuple(blocks)),)
        return None


def by_reading(problem: Problem, branch: Branch, budget: Budget) -> Proof | None:
    """Prove a claim that is one inequality from its text."""
    if problem.claim.op not in (">=", ">", "<=", "<"):
        return None
    (goal,) = problem.negated_claim
    assert isinstance(goal, Atom)
    greater, less = problem.claim.args[:: 1 if ">" in problem.claim.op else -1]
    found = as_written(Node("+", (greater, Node("negative", (less,)))), problem, branch, budget)
    return found and found.refute(goal, fmpq(0))


def as_written(
    term: Node, problem: Problem, branch: Branch, budget: Budget
) -> WrittenSquares | None:
    """Each summand must be a product of squares, of facts of the branch, and of such sums."""
    constant, products, waiting = fmpq(0), [], [(UNIT, term)]
    while waiting:
        budget.check()
        weight, node = waiting.pop()
        if node.op in ("+", "negative"):
            waiting += [(weight if node.op == "+" else -weight, part) for part in node.args[::-1]]
            continue
        product, sums = Product(weight), []
        for factor in node.args if node.op == "*" else (node,):
            natural = factor.op == "^" and factor.number.q == 1 and factor.number > 0
            base, exponent = (factor.args[0], int(factor.number.p)) if natural else (factor, 1)
            value = problem.term(base)
            if not value.degree():
                product = product.times(Product(value.constant_term() ** exponent))
                continue
            product = product.times(Product(square=value ** (exponent // 2)))
            if exponent % 2 == 0:
                continue
            if (fact := branch.find(value, ">=", ">")) and fact != branch.goal:
                product = product.times(Product(ratio(value, fact.polynomial), (fact,)))
            elif base.op in ("+", "negative", "*"):
                sums.append(base)
            else:
                return None
        plain = not product.facts and not product.square.degree()
        if plain and len(sums) == 1:
            waiting.append((product.weight, sums[0]))
        elif plain and not sums:
            constant += product.weight
        elif product.weight < 0:
            return None
        elif product.weight:
            expanded = [product]
            for part in sums:
                inner = as_written(part, problem, branch, budget)
                if inner is None or inner.constant < 0:
                    return None
                terms = inner.products + [Product(inner.constant)] * bool(inner.constant)
                if len(expanded) * len(terms) > _MOST_PRODUCTS:
                    return None
                expanded = [first.times(second) for first in expanded for second in terms]
            products += expanded
    return WrittenSquares(constant, products)
