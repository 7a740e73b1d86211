"""The dense relaxations, as strategies."""

from __future__ import annotations

from certify.search.schedule import Options, Search
from certify.search.site import Site


def is_free(site: Site) -> bool:
    """Whether the user has left every choice to the search."""
    return site.context.options == Options()


def is_fixed(site: Site) -> bool:
    return not is_free(site)


def by_degrees(site: Site) -> list[Search]:
    return site.hierarchy.searches()


def by_refinement(site: Site) -> Search:
    return site.hierarchy.refinements()


def as_fixed(site: Site) -> list[Search]:
    """Only the relaxations that the options allow. Refinement has an engine of its own."""
    again = [] if site.context.options.engine else [by_refinement(site)]
    return [*by_degrees(site), *again]
