"""Raise a root away: a + b r > 0 is decided by the signs of a and b, and by their powers."""

from __future__ import annotations

from math import gcd

from certify.algebra.polynomials import coefficients, divide
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import Product, either, ratio
from certify.proof.signs import evident
from certify.proof.walk import needs
from certify.search.branch import Branch, Move
from certify.search.products import binomial_excess, contradiction, of, power
from certify.search.rewrites.elimination import prove_weak
from certify.search.rewrites.homogeneity import RootEquation, radicals
from certify.search.schedule import Context, Search
from certify.search.site import Site


def by_squaring(site: Site) -> Search:
    """For a root that only the goal mentions, and in one power."""
    branch, goal = site.branch, site.goal
    roots = radicals(branch)
    for root in reversed(roots if goal and len(roots) <= 3 else []):
        assert goal is not None
        holders = [a for a in branch.atoms if root.name in a.polynomial.variables()]
        sign = branch.find(Polynomial.variable(root.name), ">", ">=")
        if (
            root.slope == ONE
            and sign
            and set(holders) == {goal, root.equation, sign}
            and not any(coefficients(goal.polynomial, root.name)[1:-1])
            and (len(roots) <= 2 or _stands_alone(branch, goal, root))
        ):
            site.context.budget.report("squaring a root")
            child = branch.child(move=Move.REDUCTION)
            return child.close((yield from _raise(child, goal, root, sign, site.context)))
    return None


def _stands_alone(branch: Branch, goal: Atom, root: RootEquation) -> bool:
    """Whether the root is on one side of the inequality, and all other terms on the other."""
    a, *_, b = coefficients(goal.polynomial, root.name)
    return evident(branch, b - a) or evident(branch, a - b)


def _raise(branch: Branch, goal: Atom, root: RootEquation, sign: Atom, context: Context) -> Search:
    a, *middle, b = coefficients(goal.polynomial, root.name)
    for side in (1, -1):
        if known := prove_weak(branch, b * side, context):
            break
    else:
        return None
    r, exponent = Polynomial.variable(root.name), len(middle) + 1
    order = root.order // gcd(root.order, exponent)
    size = Product(ratio(b * side, known.polynomial), (known,))
    size = size.times(power(Product(ratio(r, sign.polynomial), (sign,)), exponent))
    raised = (b * side) ** order * root.radicand ** (order * exponent // root.order)
    gap = Atom((raised - (a * -side) ** order) * side, goal.relation)
    multiplier = divide((raised - size.value() ** order) * side, root.equation.polynomial)[0]
    branch.retire(goal)

    def search(child: Branch, smaller: Product) -> Search:
        """The goal is the larger side less the smaller, so the gap is a binomial sum."""
        parts = [*binomial_excess(of(goal), smaller, order), of(gap.negation())]
        child.goal = child.derive(gap, contradiction(parts, [(multiplier, root.equation)]))
        return context.refute(child, context)

    positive = Atom(a, goal.relation)
    if side < 0:
        branch.derive(positive, contradiction([of(goal), size, of(positive.negation())]))
        return (yield from search(branch, size))
    fails = yield from search(branch.child(positive.negation()), of(positive.negation()))
    if fails is None or positive.negation() not in needs(fails):
        return fails
    other = branch.child()
    other.goal = other.assume(positive)
    holds = yield from context.refute(other, context)
    return holds and either(positive, holds, fails)
