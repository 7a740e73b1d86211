"""The dense relaxations, as strategies."""

from __future__ import annotations

from certify.search.schedule import Search
from certify.search.site import Site


def by_degrees(site: Site) -> list[Search]:
    return site.hierarchy.searches()


def by_refinement(site: Site) -> Search:
    return site.hierarchy.refinements()


def as_fixed(site: Site) -> list[Search]:
    """Only the relaxations that the options allow. Refinement has an engine of its own."""
    again = [] if site.context.options.engine else [by_refinement(site)]
    return [*by_degrees(site), *again]
