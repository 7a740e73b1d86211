"""Sparse relaxations. They race the dense ones, which remain as the fallback."""

from __future__ import annotations

from itertools import count

from certify.sdp.build.families import SPARSE, Level
from certify.sdp.build.preordering import Summand
from certify.sdp.build.sparsity import (
    covering_bases,
    multiplier_bases,
    term_cliques,
    variable_cliques,
)
from certify.search.branch import Branch, Move
from certify.search.guards import is_vast
from certify.search.hierarchy import Hierarchy
from certify.search.schedule import Search
from certify.search.site import Site

_LEVEL = 10  # the ratio of the coefficients in a given that is well scaled
_LARGEST_BASIS = 40  # beyond it, the attempt is too dear to go before all others


def by_support(site: Site) -> Search:
    """The first attempt at a claim in very many variables, if they need no change before it."""
    return (yield from _on_support(site)) if _is_well_placed(site.branch) else None


def _is_well_placed(branch: Branch) -> bool:
    if not (generators := branch.generators()):
        return Move.MINIMISER in branch.used
    sizes = (list(map(abs, atom.polynomial.terms.values())) for atom in generators)
    return Move.COORDINATES in branch.used or all(max(own) <= _LEVEL * min(own) for own in sizes)


def _on_support(site: Site) -> Search:
    """Both kinds of sparsity at once: on each clique, just the monomials that the terms ask for."""
    hierarchy = Hierarchy(site.branch, site.context, symmetric=False)
    preordering, goal = hierarchy.preordering, hierarchy.goals[0]
    yield 2e-5 * len(goal.terms)
    givens = preordering.with_intervals([Summand((g,), [()]) for g in hierarchy.generators], 2)
    factors = [preordering.product(given.facts) for given in givens]
    bases = covering_bases([goal, *factors], variable_cliques(goal, factors))
    if max(map(len, bases)) > _LARGEST_BASIS:
        return None
    summands = [Summand((), basis) for basis in bases]
    pairs = zip(givens, multiplier_bases(factors, bases), strict=True)
    summands += [Summand(given.facts, basis) for given, basis in pairs]
    yield 2e-4 * len(summands)
    summands = hierarchy.with_goal(summands, [Summand((), [()])])
    ending = yield from hierarchy.attempt("term sparsity on cliques", summands, [])
    return (yield from ending) if ending else None


def by_terms(site: Site) -> Search:
    branch, context = site.branch, site.context
    if is_vast(site) and not _is_well_placed(branch) and (proof := (yield from _on_support(site))):
        return proof
    if branch.generators() or branch.having("="):
        return None
    yield 2e-5 * sum(len(atom.polynomial.terms) for atom in branch.atoms)
    hierarchy = Hierarchy(branch, context, symmetric=False)
    summands = [Summand((), clique) for clique in term_cliques(hierarchy.goals[0])]
    yield 2e-4 * len(summands)
    unit = [Summand((), [()])]
    ending = yield from hierarchy.attempt("term sparsity", hierarchy.with_goal(summands, unit), [])
    return (yield from ending) if ending else None


def by_variables(site: Site) -> Search:
    branch, context = site.branch, site.context
    yield 2e-5 * sum(len(atom.polynomial.terms) for atom in branch.atoms)
    hierarchy = Hierarchy(branch, context, symmetric=False)
    preordering = hierarchy.preordering
    constraints = [atom.polynomial for atom in (*hierarchy.generators, *hierarchy.equations)]
    cliques = variable_cliques(hierarchy.goals[0], constraints)
    if len(cliques) == 1:
        return None
    step = 2 * preordering.grading.unit
    degrees = count(hierarchy.lowest + hierarchy.lowest % step, step)
    for degree in [hierarchy.lowest] if preordering.homogeneous else degrees:
        level = Level(preordering, SPARSE, degree, cliques)
        yield level.build_seconds
        summands, multiples = level.parts
        summands = hierarchy.with_goal(summands, [Summand((), [()])])
        label = f"{len(cliques)} cliques of variables, degree {2 * degree // step}"
        ending = yield from hierarchy.attempt(label, summands, multiples)
        if ending and (proof := (yield from ending)):
            return proof
    return None
