"""Match each term of one symmetric sum with a term of another that it dominates."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from certify.algebra.polynomials import rename
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.search.products import of
from certify.search.schedule import Search, in_turn
from certify.search.site import Site
from certify.search.sums.argument import Argument
from certify.search.sums.summands import Sum


def by_pairs(site: Site) -> Search:
    claim = site.sum
    if not claim or len(claim.terms) < 4:
        return None
    yield 0.02
    if not claim.generators or not claim.samples:
        return None
    return (yield from in_turn((_attempt(site, claim, pairs) for pairs in _matchings(claim)), 0.3))


def _matchings(claim: Sum) -> Iterator[list[Polynomial]]:
    """The sums of a positive and a negative term, if they and what they leave seem nonnegative."""
    terms = claim.moved(claim.terms)
    larger = [term for term in terms if claim.sign(term) > 0]
    for smaller in (term for term in terms if larger and claim.sign(term) < 0):
        pairs = [larger[0] + smaller]
        for pair in pairs:
            images = dict.fromkeys(rename(pair, g) for g in claim.generators)
            pairs += [image for image in images if image not in pairs and len(pairs) < len(terms)]
        if claim.sign(pairs[0]) > 0 and claim.sign(claim.total - Polynomial.sum(pairs)) > 0:
            yield pairs


def _attempt(site: Site, claim: Sum, pairs: list[Polynomial]) -> Generator[float, None, Search]:
    yield 0
    site.context.budget.report("matching the terms of the two sides")
    return _prove(Argument(claim, site.branch, site.context), pairs)


def _prove(argument: Argument, pairs: list[Polynomial]) -> Search:
    goal = argument.claim.goal
    is_all = goal.relation == ">=" and Polynomial.sum(pairs) == argument.claim.total
    parts = yield from argument.prove_all(Atom(pair, ">" if is_all else ">=") for pair in pairs)
    return (yield from argument.finish_with([of(goal), *parts])) if parts else None
