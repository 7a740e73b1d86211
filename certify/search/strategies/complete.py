"""The two cases that always end in a proof or a point."""

from __future__ import annotations

from certify.algebra.numbers import Point
from certify.kernel.steps import Proof
from certify.search.schedule import Context, Search, capped, race
from certify.search.site import Site
from certify.search.strategies import quadratic


def is_quadratic(site: Site) -> bool:
    atoms = site.branch.atoms
    return len(atoms) == 1 and next(iter(atoms)).polynomial.degree() <= 2


def by_quadratic(site: Site) -> Search:
    yield 0
    (atom,) = site.branch.atoms
    return _settled(quadratic.refute(atom, site.context.budget), site.context)


def is_univariate(site: Site) -> bool:
    return len(site.branch.variables()) == 1


def by_univariate(site: Site) -> Search:
    # A relaxation gives the shorter proof, where it works at once.
    if proof := (yield from capped(race(site.hierarchy.searches()), 0.012)):
        return proof
    from certify.search.strategies import univariate

    return _settled(univariate.refute(list(site.branch.atoms), site.context.budget), site.context)


def _settled(answer: Proof | Point, context: Context) -> Proof | None:
    if isinstance(answer, Point):
        context.candidates.append(answer)
        return None
    return answer
