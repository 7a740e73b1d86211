"""Trade variables for degree."""

from __future__ import annotations

from certify.search.branch import Move
from certify.search.rewrites.elimination import eliminate, next_graph
from certify.search.schedule import Search
from certify.search.site import Site


def by_substitution(site: Site) -> Search:
    """Eliminate a variable that an equation gives as a polynomial."""
    if found := next_graph(site.branch):
        branch = site.branch.child(move=Move.REDUCTION)
        eliminate(branch, *found, site.context)
        return branch.close((yield from site.context.refute(branch.child(), site.context)))
    return None
