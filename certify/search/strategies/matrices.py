"""Matrix inequalities: matrix multipliers for a given, and a quadratic form for a claim."""

from __future__ import annotations

from certify.language.psd import factor_of, is_direction
from certify.search.branch import Move
from certify.search.factored import factored, untagged
from certify.search.hierarchy import Hierarchy
from certify.search.rewrites.coordinates import box, changed, rescaling
from certify.search.schedule import Search, delayed, race
from certify.search.site import Site

_HEAD_START = 0.05  # forecast seconds, before the other strategies take L and D as variables


def applies(site: Site) -> bool:
    if not any(factor_of(name) or is_direction(name) for name in site.branch.variables()):
        return False
    return bool(factored(site.branch) or _vector(site))


def by_multipliers(site: Site) -> Search:
    branch, context = site.branch, site.context
    intervals = box(branch.generators())
    centres = {x: (low + high) / 2 for x, (low, high) in intervals.items()}
    old, new = rescaling(centres, {x: (high - low) / 2 for x, (low, high) in intervals.items()})
    if old and Move.COORDINATES not in branch.used:
        return (yield from changed(branch, context, old, new, Move.COORDINATES))
    matrices = factored(branch)
    hierarchy = Hierarchy(branch, context, False, matrices, _vector(site))
    others = delayed(context.refute(branch.child(move=Move.MATRICES), context), _HEAD_START)
    proof = yield from race([*hierarchy.searches(), hierarchy.refinements(), others])
    return proof and untagged(proof, matrices)


def _vector(site: Site) -> list[str]:
    """The variables of a claim v' M v >= 0, if no other fact has them."""
    goal = site.goal
    if goal is None or goal.relation != ">":
        return []
    vector = set(filter(is_direction, goal.polynomial.variables()))
    is_form = all(sum(name in vector for name in m) == 2 for m in goal.polynomial.terms)
    others = (atom.polynomial.variables() for atom in site.branch.atoms if atom != goal)
    return sorted(vector) if is_form and all(map(vector.isdisjoint, others)) else []
