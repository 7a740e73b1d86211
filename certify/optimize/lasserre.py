"""Lasserre's hierarchy: solve each order in floats, and certify what it gives."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence

from flint import fmpq

from certify.algebra.numbers import to_float
from certify.kernel.steps import Proof
from certify.optimize.backoff import Estimate
from certify.optimize.candidates import Finder
from certify.optimize.record import Record
from certify.optimize.relaxations import Relaxed, ScaledCase, Solved
from certify.sdp.build.families import Family
from certify.search.schedule import Search, weighted

_CHEAP = 0.1  # seconds for a solve that may be repeated to gain a few digits


def climb(
    finder: Finder, cases: Sequence[ScaledCase], family: Family, orders: Iterable[int]
) -> Search:
    record, context, fruitless = finder.record, finder.record.context, 0
    for order in orders:
        if record.closed and record.orders and (record.flat or family.sparse or fruitless > 1):
            return None  # what is left to gain is the minimisers, and no order will show more
        label = f"{family.name}, order {order}"
        relaxed = [Relaxed(case, family, order, context) for case in cases]
        if family.name == "products" and not any(part.adds_products() for part in relaxed):
            continue
        if not all(part.level.fits_in_memory() for part in relaxed):
            context.tried[label] = "it would not fit in memory"
            return None
        yield (build := sum(part.level.build_seconds for part in relaxed))
        estimates = yield from _estimates(record, relaxed)
        if all(case.empty for case in cases):
            record.contradict(record.objective.joined([case.empty or () for case in cases]))
            return None
        fruitless += record.closed or not estimates
        if estimates:
            yield from _use(finder, relaxed, estimates)
        else:
            context.tried.setdefault(label, "it gives no bound")
            context.budget.report("  no bound")
            if fruitless < 3:
                _note(record, order, family, None, None)
            yield build * 1.5**fruitless  # the chances fall with each failure
    return None


def _use(finder: Finder, relaxed: Sequence[Relaxed], estimates: list[Solved]) -> Search:
    """Take points from the moments, and a certified bound from the estimates."""
    record, family, order = finder.record, relaxed[0].family, relaxed[0].order
    best, leader = min(estimates, key=lambda solved: solved.estimate.value)
    level = best.value + 10 * record.slack(best.value)
    record.context.budget.report(f"  about {to_float(record.objective.sense * best.value):.10g}")
    leading = _note(record, order, family, None, best.value)
    if not (family.sparse or record.flat) and (leading or leader.flat):
        record.moments = leader
    lowest = [moments for estimate, moments in estimates if estimate.value <= level]
    starts = [start for moments in lowest for start in moments.starts(0 if moments.flat else 24)]
    finder.search(starts, atoms=sum(len(moments.points) for moments in lowest))
    certifying = _certify(record, relaxed, best)
    if record.reference is not None and record.reference <= level and not record.closed:
        certifying = weighted(certifying, 0.05)  # this order closes the gap: nothing is more urgent
    bound = yield from certifying
    if bound is None:
        record.context.tried[f"{family.name}, order {order}"] = "its bound could not be made exact"
    _note(record, order, family, bound, best.value)
    record.offer()
    return None


def _estimates(record: Record, relaxed: Sequence[Relaxed]) -> Generator[float, None, list[Solved]]:
    """An estimate for each case that is not proved empty, or none if one has no bound."""
    estimates = []
    for part in relaxed:
        estimate = None if part.case.empty else (yield from part.solve())
        if estimate is not None:
            estimates.append(estimate)
        elif not part.case.empty:
            if len(relaxed) > 1 or not record.points:
                part.case.empty = yield from part.prove(None)
            if not part.case.empty:
                return []
    return estimates


def _note(
    record: Record, order: int, family: Family, bound: fmpq | None, estimate: fmpq | None
) -> bool:
    """Keep the best relaxation of each order. Whether this one is it."""
    _, proved, estimated = record.orders.get(order, ("", None, None))
    if proved is not None:
        better = bound is not None and bound > proved
    else:
        better = bound is not None or estimated is None or (estimate or 0) > estimated
    if better and (estimate is not None or order not in record.orders):
        record.orders[order] = family.name, bound, estimate
    return better


def _certify(
    record: Record, relaxed: Sequence[Relaxed], estimate: Estimate
) -> Generator[float, None, fmpq | None]:
    """The best bound that rounds to a certificate of this order."""
    order, cheap = relaxed[0].order, sum(part.seconds for part in relaxed) < _CHEAP
    earlier = [b for k, (_, b, _) in record.orders.items() if k <= order and b is not None]
    proved = max(earlier, default=None)
    for bound in _bounds(record, estimate, cheap):
        if proved is not None and bound <= proved:
            break
        if not cheap and not record.improves(bound) and bound != record.lower:
            break
        proofs: list[Proof] = []
        for part in relaxed:
            proof = part.case.empty or (yield from part.prove(bound, record.attaining(bound)))
            if proof is None:
                break
            proofs.append(proof)
        else:
            if record.prove(bound, record.objective.joined(proofs)):
                return bound
    return proved


def _bounds(record: Record, estimate: Estimate, cheap: bool) -> Iterator[fmpq]:
    """Bounds to try, from the best down: the value itself if it is rational, then with slack."""
    value, scale = estimate.value, record.objective.scale(estimate.value)
    doubt, exact = estimate.doubt(scale), record.candidate
    if exact is None or abs(exact - value) > doubt:
        exact = estimate.simple(scale)
    if exact is not None and (record.upper is None or exact <= record.upper):
        yield exact
    if record.upper is not None and value > record.upper - doubt:
        # The order is exact, and a point gives more digits than the solver.
        estimate = estimate._replace(value=record.upper)
    slack = record.slack(estimate.value) / 2
    slack = max(min(scale / 10**9, slack) if cheap else slack, scale / 10**13)
    yield from estimate.backed_off(slack, 2 * scale, 20 if cheap else 5)
