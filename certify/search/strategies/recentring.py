"""Move the origin and rescale the variables, so that doubles can see the margin."""

from __future__ import annotations

from certify.algebra.polynomials import coefficients, substitute
from certify.algebra.rationals import tidy
from certify.kernel.polynomial import Polynomial
from certify.search.branch import Move
from certify.search.hierarchy import Hierarchy
from certify.search.rewrites.coordinates import changed, rescaling, standard
from certify.search.schedule import Search
from certify.search.site import Site

_WIDE = 20  # bits between the largest and the smallest coefficient of a badly scaled fact


def is_nonstandard(site: Site) -> bool:
    return site.branch.used[-1:] != (Move.COORDINATES,) and bool(standard(site.branch)[0])


def by_standard(site: Site) -> Search:
    """Map a box to [-1, 1], or a simplicial cone to the orthant."""
    return changed(site.branch, site.context, *standard(site.branch), Move.COORDINATES)


def may_move(site: Site) -> bool:
    hierarchy = site.hierarchy
    small = not hierarchy.generators or len(hierarchy.preordering.names) <= 8
    return small and _movable(hierarchy)


def _movable(hierarchy: Hierarchy) -> bool:
    return bool(hierarchy.goal) and not (hierarchy.preordering.homogeneous or hierarchy.equations)


def is_off_centre(site: Site) -> bool:
    """Whether a large problem has one zero. A face through it would couple all equations."""
    hierarchy = site.hierarchy
    if not _movable(hierarchy) or hierarchy.generators or Move.MINIMISER in hierarchy.branch.used:
        return False
    large = len(hierarchy.preordering.names) > 30
    return large and len(hierarchy.zeros) == 1 and any(hierarchy.zeros[0].point.rationals.values())


def by_balance(site: Site) -> Search:
    """Remove each variable's second-highest power, then level the coefficients."""
    from certify.sdp.build.scales import levelling, spread  # a small claim loads no NumPy

    branch, hierarchy = site.branch, site.hierarchy
    polynomials = [atom.polynomial for atom in branch.atoms]
    before = spread(polynomials)
    if before < _WIDE or sum(len(p.terms) for p in polynomials) > 3000:
        return None
    centres = {}
    for name in [] if hierarchy.preordering.homogeneous else hierarchy.preordering.names[:20]:
        parts = max((coefficients(p, name) for p in polynomials), key=len)
        top, second = parts[-1].constant_term(), parts[-2].constant_term()
        if top and second and len(parts) > 2:
            centre = -second / (top * (len(parts) - 1))
            moved = [substitute(p, {name: Polynomial.variable(name) + centre}) for p in polynomials]
            if sum(len(p.terms) for p in moved) <= sum(len(p.terms) for p in polynomials):
                centres[name], polynomials = centre, moved
    old, new = rescaling(centres, levelling(polynomials, base=2))
    after = spread([substitute(atom.polynomial, old) for atom in branch.atoms])
    if after > before - _WIDE // 2:
        return None
    hierarchy.context.budget.report("rescaling the variables")
    return (yield from changed(branch, hierarchy.context, old, new, Move.BALANCE))


def at_minimiser(site: Site) -> Search:
    """With the origin at the one point that is tight or nearly so, the face is one of monomials."""
    from certify.points.descent import local_minima

    context, hierarchy = site.context, site.hierarchy
    if len(hierarchy.zeros) > 1:
        return None
    if hierarchy.zeros:
        centres = hierarchy.zeros[0].point.rationals
    else:
        yield 0.03 + 1e-4 * len(hierarchy.goals[0].terms)
        context.budget.report("looking for the minimiser")
        budget = context.budget.share(0.2)
        minima = local_minima(-hierarchy.goals[0], hierarchy.generators, budget, count=8)
        centres = {name: tidy(value) for name, value in minima[0][1].items()} if minima else {}
    old, new = rescaling(centres, {})
    if not old:
        return None
    yield 2e-5 * len(hierarchy.goals[0].terms)
    context.budget.report("moving the origin to the minimiser")
    return (yield from changed(hierarchy.branch, context, old, new, Move.MINIMISER))
