"""Square a root away: a + b r > 0 is decided by the signs of a, of b and of a^2 - b^2 r^2."""

from __future__ import annotations

from certify.algebra.polynomials import coefficients
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof
from certify.proof.lemmas import UNIT, Product, either, ratio
from certify.proof.signs import evident
from certify.proof.walk import needs
from certify.search.branch import Branch, Move
from certify.search.rewrites.elimination import prove_weak
from certify.search.rewrites.homogeneity import Radical, radicals
from certify.search.schedule import Context, Search
from certify.search.site import Site


def by_squaring(site: Site) -> Search:
    """For a square root that only the goal mentions."""
    branch, context = site.branch, site.context
    goal = branch.goal
    if not isinstance(goal, Atom) or goal.relation != ">":
        return None
    roots = radicals(branch)
    for root in reversed(roots if len(roots) <= 3 else []):
        holders = [a for a in branch.atoms if root.name in a.polynomial.variables()]
        sign = branch.find(Polynomial.variable(root.name), ">", ">=")
        if (
            root.order == 2
            and root.slope == ONE
            and sign
            and set(holders) == {goal, root.equation, sign}
            and len(coefficients(goal.polynomial, root.name)) == 2
            and (len(roots) <= 2 or _stands_alone(branch, goal, root))
        ):
            context.budget.report("squaring a root")
            child = branch.child(move=Move.REDUCTION)
            return child.close((yield from _square(child, goal, root, sign, context)))
    return None


def _stands_alone(branch: Branch, goal: Atom, root: Radical) -> bool:
    """Whether the root is on one side of the inequality, and all other terms on the other."""
    a, b = coefficients(goal.polynomial, root.name)
    return evident(branch, b - a) or evident(branch, a - b)


def _square(branch: Branch, goal: Atom, root: Radical, sign: Atom, context: Context) -> Search:
    a, b = coefficients(goal.polynomial, root.name)
    for side in (1, -1):
        if known := prove_weak(branch, b * side, context):
            break
    else:
        return None
    r = Polynomial.variable(root.name)
    size = Product(ratio(b * side, known.polynomial) * ratio(r, sign.polynomial), (known, sign))
    multiple = (
        b * b * (ratio(r * r - root.radicand, root.equation.polynomial) * side),
        root.equation,
    )
    gap = Atom((b * b * root.radicand - a * a) * side, ">")
    lacking = Block((gap.negation(),), (ONE,), (UNIT,))
    branch.retire(goal)

    def search(child: Branch, new: Atom, strict: tuple[Atom, ...], block: Block) -> Search:
        proof: Proof = (Identity(UNIT, strict, (block, lacking), ((-multiple[0], multiple[1]),)),)
        child.goal = child.derive(new, proof)
        return context.refute(child, context)

    if side < 0:  # a > |b| r, and the goal times (goal + 2 |b| r) is the gap
        positive = Atom(a, ">")
        reason = (Identity(UNIT, (goal,), (size.block(), Product().block(positive.negation()))),)
        branch.derive(positive, reason)
        return (
            yield from search(branch, gap, (goal, goal), size.times(Product(UNIT * 2)).block(goal))
        )
    # Either a > 0, or the goal times (goal - 2 a) is the gap.
    positive = Atom(a, ">")
    bounded = branch.child(positive.negation())
    fails = yield from search(
        bounded, gap, (goal, goal), Product(UNIT * 2).block(goal, positive.negation())
    )
    if fails is None or positive.negation() not in needs(fails):
        return fails
    other = branch.child()
    other.goal = other.assume(positive)
    holds = yield from context.refute(other, context)
    return holds and either(positive, holds, fails)
