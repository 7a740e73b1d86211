"""Problems without a minimum: no feasible point, no lower bound, or an infimum not attained."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from flint import fmpq

from certify.optimize import curves
from certify.optimize.candidates import Finder
from certify.optimize.record import Record
from certify.points.approximation import Approximation
from certify.search.branch import Branch
from certify.search.schedule import Search


def contradiction(record: Record) -> Search:
    """Look for a proof that nothing is feasible."""
    yield 0.001 if record.guess is None else 0.2
    record.context.budget.report("looking for a contradiction among the givens")
    if proof := (yield from record.context.refute(Branch(record.objective.facts), record.context)):
        record.contradict(proof)
    return None


def exclusion(record: Record) -> Search:
    """Where a curve tends to the proved bound, look for a proof that no point reaches it."""
    bound, objective = record.lower, record.objective
    if bound is not None and bound == record.limit and not record.attained:
        branch = Branch(objective.facts, objective.violation(bound, strict=True))
        if proof := (yield from record.context.refute(branch, record.context)):
            record.strict = record.check(objective.statement(bound, strict=True), proof)
    return None


def follow_descent(finder: Finder) -> None:
    """Try the curves that the lowest ends of the local search suggest."""
    region, paths = finder.region, []
    for end in finder.ends[:3]:
        active = Approximation(region, end.row, end.chosen, finder.budget).active(1e-6)
        if abs(end.row).max() > 20 or (active & region.strict).any():
            near, bases = finder.named(end.row), finder.bases
            paths += [curves.escapes(near, bases), curves.approaches(near, bases)]
    simple = islice(curves.monomial_paths(region.variables), 130 if paths else 0)
    for _ in _follow(finder, chain(simple, *paths)):
        finder.budget.check()


def try_monomials(finder: Finder) -> Search:
    """Try simple curves, for a descent that is stuck in a local minimum."""
    yield 0.05
    yield from _follow(finder, islice(curves.monomial_paths(finder.region.variables), 2200))
    return None


def _follow(finder: Finder, paths: Iterable[curves.Path]) -> Iterator[float]:
    record, seen = finder.record, set()
    for path in paths:
        if record.ended:
            return
        if (key := repr(path)) in seen:
            continue
        seen.add(key)
        yield 2e-4 + 2e-6 * record.objective.problem.characters
        found = curves.follow(record.objective, finder.region.chart, path)
        if found is None:
            continue
        if end := finder.verified(found.end()):
            # A path to a feasible point shows no more than that point.
            if record.upper is None or end.high < record.upper:
                finder.consider(end.point)
            continue
        limit = found.limit
        if limit is None or all(top is None or limit < top for top in (record.upper, record.limit)):
            record.curve, record.limit = found.curve, limit
            if limit is not None:
                record.propose(limit)
                _approach(finder, found, limit)
            record.offer()


def _approach(finder: Finder, found: curves.Followed, limit: fmpq) -> None:
    """Record a point of the curve whose value is within the tolerance of the limit."""
    for digits in (1, 2, 4, 8, 16, 32, 64, 128, 256):
        point = finder.consider(found.point(found.curve.start * 10**digits))
        if point and point.high - limit <= finder.record.tie(limit):
            return
