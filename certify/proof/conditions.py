"""The side conditions of a statement: where its terms are defined.

Every report and every export leaves out the same ones: those that have an evident proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from certify.algebra.numbers import signs_of
from certify.kernel.elementary import PRIMITIVES
from certify.kernel.errors import bounded_stack
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Auxiliary, Problem, Relation, Statement, exponent_of
from certify.kernel.steps import Proof
from certify.kernel.syntax import Node
from certify.language.source import brief
from certify.proof.lemmas import assemble
from certify.proof.signs import Signed, TermSigns
from certify.terms.trees import number, power, unparse


class SideCondition(NamedTuple):
    """What one auxiliary variable needs."""

    formula: Node
    atom: Atom
    refutation: Proof | None  # of its negation, from the givens and the earlier auxiliaries


def conditions(problem: Problem) -> dict[str, SideCondition]:
    """By the name of the auxiliary variable."""
    analysis, found = _Analysis(problem), {}
    for name, (formula, atom, ending) in analysis.conditions.items():
        lemmas = analysis.signs.facts.steps[: analysis.lemmas_before[name]]
        found[name] = SideCondition(formula, atom, ending and assemble(lemmas, ending))
    return found


def side_conditions(problem: Problem) -> list[str]:
    """What the terms need in order to be defined, unless the givens plainly imply it."""
    return list(map(str, _Analysis(problem).assumptions()))


def warnings(problem: Problem) -> list[str]:
    """Where a side condition makes the statement say less than its author probably thinks."""
    return remarks(problem)[1]


def remarks(problem: Problem) -> tuple[list[str], list[str]]:
    """The side conditions and the warnings, for the price of one."""
    assumptions, found = _Analysis(problem).assumptions(), []
    texts = list(map(str, assumptions))
    for assumption, whole in zip(assumptions, texts, strict=True):
        text = brief(whole, 100)
        if assumption.is_impossible():
            found.append(f"the side condition {text} leaves no point, so the claim says nothing")
        elif assumption.only_in_or:
            found.append(
                f"the side condition {text} comes from inside an `or`, "
                "but it restricts the whole claim, the other cases included"
            )
    return texts, found


def stated(statement: Statement, assumed: Sequence[str]) -> str:
    """The statement with its side conditions, one formula a line."""
    lines = [f"given {given}" for given in statement.given]
    lines += [f"where {condition}" for condition in assumed]
    return "\n".join([*lines, f"prove {statement.prove}"])


class _Assumption(NamedTuple):
    """The side conditions on one term, as a person would state them."""

    term: Node
    relation: Relation
    signed: Signed
    only_in_or: bool

    def __str__(self) -> str:
        return f"{unparse(self.term)} {self.relation} 0"

    def is_impossible(self) -> bool:
        return bool(self.signed.refute(Atom(self.signed.polynomial, self.relation)))

    def together(self, other: _Assumption) -> _Assumption:
        """What is needed outside any `or` as well comes as no surprise."""
        if set(signs_of(self.relation)) <= set(signs_of(other.relation)):
            return self._replace(only_in_or=self.only_in_or and other.only_in_or)
        return self._replace(relation=">", only_in_or=other.only_in_or)


class _Analysis:
    """Takes the auxiliaries in order, since a condition may rely on those before it."""

    @bounded_stack()
    def __init__(self, problem: Problem) -> None:
        self.problem, self.signs = problem, TermSigns(problem)
        self.conditions: dict[str, SideCondition] = {}  # each refutation without its lemmas
        self.lemmas_before: dict[str, int] = {}
        if any(auxiliary.condition() for auxiliary in problem.auxiliaries.values()):
            self.signs.assume(problem.hypotheses)
            for auxiliary in problem.auxiliaries.values():
                if atom := auxiliary.condition():
                    self.settle(auxiliary, atom)
                self.signs.assume(auxiliary.facts())

    def settle(self, auxiliary: Auxiliary, atom: Atom) -> None:
        term = auxiliary.source
        signed = self.signs.value(term)
        if auxiliary.op in ("asin", "acos"):
            one, term = self.signs.number(fmpq(1)), _beyond_square(term)
            ends = (self.signs.sum([one, part]) for part in (signed, signed.negative()))
            signed = self.signs.narrowed(self.signs.product(list(map(self.signs.narrowed, ends))))
        elif signed.polynomial != atom.polynomial:  # x^(-1/2) is the inverse of a root
            (name,) = atom.polynomial.variables()
            (order,) = (a.order for a in self.problem.auxiliaries.values() if a.name == name)
            term, signed = power(term, fmpq(1, order)), self.signs.root(signed, order)
        formula = Node(atom.relation, (term, number(0)))
        ending = signed.refute(atom.negation())
        self.conditions[auxiliary.name] = SideCondition(formula, atom, ending)
        self.lemmas_before[auxiliary.name] = len(self.signs.facts.steps)

    @bounded_stack()
    def assumptions(self) -> list[_Assumption]:
        """In the order of the text."""
        if all(condition.refutation for condition in self.conditions.values()):
            return []
        found: dict[Polynomial, _Assumption] = {}
        for formula in (*self.problem.given, self.problem.claim):
            for node, in_or in _parts(formula):
                for auxiliary in self.auxiliaries(node):
                    condition = self.conditions[auxiliary.name]
                    if not condition.refutation:
                        new = self.assumption(node, auxiliary, in_or)
                        known = found.get(new.signed.polynomial)
                        found[new.signed.polynomial] = known.together(new) if known else new
        return list(found.values())

    def auxiliaries(self, node: Node) -> Iterator[Auxiliary]:
        """Those with a side condition that the operation of this node brings in."""
        if node.op in ("log", "pow", "asin", "acos", "tan"):
            p = self.signs.value(node.args[0])
            if node.op == "tan":
                yield self.signs.auxiliary("inverse", self.signs.elementary("cos", p).polynomial)
            else:
                yield self.signs.auxiliary(PRIMITIVES.get(node.op, "log"), p.polynomial)
        exponent = exponent_of(node)
        if exponent is None or (exponent.q == 1 and exponent >= 0):
            return
        base = self.signs.value(node.args[0]).polynomial
        if exponent.q > 1:
            yield (root := self.signs.auxiliary("root", base, order=int(exponent.q)))
            base = Polynomial.variable(root.name)
        if exponent < 0 and (base.degree() or not base):
            yield self.signs.auxiliary("inverse", base)

    def assumption(self, node: Node, auxiliary: Auxiliary, in_or: bool) -> _Assumption:
        formula, (_, relation), _ = self.conditions[auxiliary.name]
        term = formula.args[0] if exponent_of(node) is None else node.args[0]
        while relation == "!=" and (term.op == "abs" or (exponent_of(term) or 0) > 0):
            term = term.args[0]  # which is zero at the same points
        return _Assumption(term, relation, self.signs.value(term), in_or)


def _beyond_square(term: Node) -> Node:
    """1 - term^2"""
    return Node("+", (number(1), Node("negative", (power(term, fmpq(2)),))))


def _parts(formula: Node) -> Iterator[tuple[Node, bool]]:
    """Each node in the order of the text, and whether it stands inside an `or`."""
    waiting = [(formula, False, False)]
    while waiting:
        node, negated, in_or = waiting.pop()
        in_or |= node.op == "or" or (node.op == "and" and negated)
        yield node, in_or
        waiting += [(part, negated != (node.op == "not"), in_or) for part in node.args[::-1]]
