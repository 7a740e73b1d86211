"""Matrix inequalities: matrix multipliers for a given, and a quadratic form for a claim."""

from __future__ import annotations

from certify.search.branch import Move
from certify.search.factored import factored, untagged
from certify.search.guards import direction
from certify.search.hierarchy import Hierarchy
from certify.search.rewrites.coordinates import box, changed, rescaling
from certify.search.schedule import Search, delayed, race
from certify.search.site import Site

_HEAD_START = 0.05  # forecast seconds, before the other strategies take L and D as variables


def by_multipliers(site: Site) -> Search:
    branch, context = site.branch, site.context
    intervals = box(branch.generators())
    centres = {x: (low + high) / 2 for x, (low, high) in intervals.items()}
    old, new = rescaling(centres, {x: (high - low) / 2 for x, (low, high) in intervals.items()})
    if old and Move.COORDINATES not in branch.used:
        return (yield from changed(branch, context, old, new, Move.COORDINATES))
    matrices = factored(branch)
    hierarchy = Hierarchy(branch, context, False, matrices, direction(site))
    others = delayed(context.refute(branch.child(move=Move.MATRICES), context), _HEAD_START)
    proof = yield from race([*hierarchy.searches(), hierarchy.refinements(), others])
    return proof and untagged(proof, matrices)
