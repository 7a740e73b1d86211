"""Choose what to prove: a goal where there is none, or the claim without a tiny slack."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import nlargest

from flint import fmpq

from certify.algebra.fields import simplest
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Identity
from certify.proof.lemmas import UNIT, Product, ratio
from certify.search.branch import Move
from certify.search.rewrites.elimination import prove_weak
from certify.search.schedule import Search
from certify.search.site import Site

_TINY = fmpq(1, 10**9)


def by_goal(site: Site) -> Search:
    """Most strategies need a goal. In `false` or an `or`, the hardest inequality serves as one."""
    child = site.branch.child(move=Move.GOAL)
    child.goal = max(site.branch.generators(), key=_hardness, default=None)
    return (yield from site.context.refute(child, site.context)) if child.goal else None


def _hardness(atom: Atom) -> tuple[int, int, int]:
    polynomial = atom.polynomial
    roots = sum(map(is_auxiliary, polynomial.variables())) if len(polynomial.terms) > 1 else 0
    return roots, polynomial.degree(), len(polynomial.terms)


def by_dropping_slack(site: Site) -> Search:
    """From f + 1e-12 >= 0, go back to f >= 0, whose equality cases can be imposed exactly."""
    if not (goal := site.goal):
        return None
    branch, context = site.branch.child(move=Move.REDUCTION), site.context
    for tight in _roundings(goal.polynomial):
        slack = tight - goal.polynomial
        held = branch.learn_evidently(Atom(slack, ">")) or prove_weak(branch, slack, context)
        if held:
            break
    else:
        return None
    new = Atom(tight, ">" if ">" in (goal.relation, held.relation) else ">=")
    parts = [(UNIT, goal), (ratio(slack, held.polynomial), held), (UNIT, new.negation())]
    (weight, strict), *rest = sorted(parts, key=lambda part: part[1].relation != ">")
    blocks = tuple(Product(factor).block(atom) for factor, atom in rest)
    branch.replace(goal, new, (Identity(weight, (strict,), blocks),))
    context.budget.report("dropping a tiny slack")
    return branch.close((yield from context.refute(branch.child(), context)))


def _roundings(polynomial: Polynomial) -> Iterator[Polynomial]:
    """Nearby multiples of polynomials with short coefficients. Any one may hold the slack."""
    terms = polynomial.terms
    sizes = {(abs(c.p), c.q): abs(c) for c in terms.values()}  # flint hashes fractions slowly
    integral = all(q == 1 for _, q in sizes)
    for unit in nlargest(3, sizes.values()):
        if integral and unit <= 3000:
            return  # each ratio is as simple as can be
        near = {}
        for m, c in terms.items():
            near[m] = simplest(c / unit - _TINY, c / unit + _TINY)
            if near[m].q > 3000:
                return
        tight = Polynomial(near) * unit
        if tight == polynomial:
            return
        yield tight
