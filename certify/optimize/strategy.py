"""The order of the work: find points, then race the hierarchy against proofs of their value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from flint import fmpq

from certify.kernel.errors import InputError
from certify.optimize import endings
from certify.optimize.candidates import Finder
from certify.optimize.decimals import below
from certify.optimize.lasserre import climb
from certify.optimize.record import Record
from certify.optimize.relaxations import ScaledCase
from certify.points.region import atoms_of
from certify.runtime.budget import OutOfTime
from certify.sdp.build.families import PAIRS, PUTINAR, SCHMUDGEN, SPARSE, Family, named
from certify.search.branch import Branch
from certify.search.schedule import Search, capped, delayed, race, run, weighted
from certify.search.strategies.written import as_written

# Forecast seconds that a search may still use once the gap has closed.
_FOR_EXACTNESS = 2.0
_FOR_MOMENTS = 0.15


class Method(NamedTuple):
    """What an expert may fix."""

    relaxation: str | None = None
    order: int | None = None
    rlt: bool = False


def enclose(finder: Finder, method: Method) -> str:
    """Fill the finder's record, and say what ended the search."""
    record, budget = finder.record, finder.budget
    orders = _orders(record, method)
    try:
        if method == Method() or not record.objective.polynomial.degree():
            _read_bound(record)
        explore(finder)
        run(race(_searches(finder, method, orders)), budget)
        run(capped(endings.exclusion(record), _FOR_EXACTNESS), budget)
    except OutOfTime:
        return "the time ran out"
    return "no strategy is left" if method == Method() else "the chosen relaxation gives no more"


def _read_bound(record: Record) -> None:
    objective = record.objective
    branch, budget = Branch(objective.facts), record.context.budget
    if found := as_written(objective.term, objective.problem, branch, budget):
        bound = found.constant
        if proof := found.refute(objective.violation(bound), bound):
            record.prove(bound, proof)


def explore(finder: Finder) -> None:
    finder.budget.report("looking for feasible points")
    finder.search(count=32)
    finder.find_any(0)
    endings.follow_descent(finder)


def _orders(record: Record, method: Method) -> range:
    objective = record.objective
    degree = objective.polynomial.degree()
    lowest = max(1, (degree + 1) // 2)
    if method.relaxation in ("shor", "socp"):
        degree = max([degree, *(atom.polynomial.degree() for atom in atoms_of(objective.facts))])
        if degree > 2:
            raise InputError(
                f"the {method.relaxation} relaxation is for quadratic problems, and this one has "
                f"degree {degree}: choose putinar, or rewrite it with certify.optimize.lift"
            )
        return range(1, 2)
    if method.order is None:
        # Without givens, higher orders add nothing.
        return range(lowest, (objective.limits.degree // 2 if objective.facts else lowest) + 1)
    if method.order < lowest:
        raise InputError(f"an objective of degree {degree} needs an order of {lowest} or more")
    objective.limits.require("degree", 2 * method.order)
    return range(method.order, method.order + 1)


def _families(method: Method, cases: list[ScaledCase]) -> list[Family]:
    if method.relaxation is not None:
        family = named(method.relaxation)
        return [family._replace(depth=2) if method.rlt else family]
    families = [PUTINAR._replace(name="putinar")]
    if (inequalities := max(len(case.generators) + 2 * len(case.matrices) for case in cases)) > 1:
        families.append((PAIRS if inequalities > 4 else SCHMUDGEN)._replace(name="products"))
    is_scalar = not any(case.matrices for case in cases)
    if is_scalar and all(
        len(case.cliques) > 1 and len(set().union(*case.cliques)) > 5 for case in cases
    ):
        families.append(SPARSE._replace(name="sparse putinar"))
    return families


def _searches(finder: Finder, method: Method, orders: Iterable[int]) -> list[Search]:
    record, objective = finder.record, finder.objective

    def exactness() -> float:
        return 0 if record.ended else inf if not record.closed else _FOR_EXACTNESS * record.pending

    def moments() -> float:
        if record.ended:
            return 0
        return inf if method.order else max(exactness(), _FOR_MOMENTS)

    def unless(condition: Callable[[], object]) -> Callable[[], float]:
        return lambda: 0 if record.ended or condition() else inf

    searches = [
        _allowed(endings.contradiction(record), unless(lambda: record.points)),
        _allowed(endings.try_monomials(finder), unless(lambda: record.lower is not None)),
    ]
    if objective.polynomial.degree() and not record.ended:
        near = finder.named(finder.ends[0].row) if finder.ends else {}
        cases = [ScaledCase(branch, objective.polynomial, near) for branch in objective.cases]
        families = _families(method, cases)
        for family in families:
            climbing = climb(finder, cases, family, orders)
            if families[-1].sparse and not family.sparse:
                climbing = weighted(climbing, 3)
            if family.name == "products":
                searches.append(_allowed(delayed(climbing, 0.02), exactness))
            else:
                searches.append(_allowed(climbing, moments))
    if method != Method():
        return [_allowed(capped(searches[0], 0.5), exactness), *searches[1:]]
    return [
        *searches,
        _allowed(_pursue(record, exact=True), exactness),
        _allowed(weighted(_pursue(record, exact=False), 2), unless(lambda: record.closed)),
        _allowed(weighted(_narrow(record), 4), unless(lambda: record.closed)),
        _allowed(_hunt(finder), unless(lambda: record.closed and record.points)),
    ]


def _allowed(search: Search, allowance: Callable[[], float]) -> Search:
    """Run on while the allowance is infinite. Otherwise it caps the sum of the forecasts."""
    spent = 0.0
    while spent < allowance() and (cost := next(search, None)) is not None:
        if spent + cost < allowance():
            yield cost
        spent += cost * (allowance() < inf)  # it may have changed while the step waited
    return None


def establish(record: Record, bound: fmpq) -> Search:
    """Try a bound with every strategy of `prove`, for as long as it would be news."""
    objective, context = record.objective, record.context
    if record.improves(bound):
        context.budget.report(f"trying the bound {objective.sense * bound}")
    search = context.refute(Branch(objective.facts, objective.violation(bound)), context)
    try:
        while record.improves(bound):
            yield next(search)
    except StopIteration as end:
        if end.value:
            record.prove(bound, end.value)
    return None


def _pursue(record: Record, exact: bool) -> Search:
    """Prove the value of the best point, or nearly that, and begin again when it changes."""
    yield 0.03
    tried, pause = None, 0.02
    while pause < 1000:
        value = record.candidate if exact else record.reference
        if value is None or value == tried:
            if record.closed:
                break
            yield (pause := 2 * pause)
            continue
        tried = value
        if exact:
            yield from establish(record, value)
            continue
        if record.pending:
            yield 0.3
        else:
            yield from capped(establish(record, below(value, record.tie(value))), 0.1)
        yield from establish(record, below(value, record.slack(value) / 2))
    return None


def _narrow(record: Record) -> Search:
    """Ever tighter bounds with ever more effort, in case the gap cannot be closed."""
    for effort in (0.05 * 4**k for k in range(8)):
        yield 2 * effort
        value = record.reference or fmpq(0)
        for width in (1000, 1, fmpq(1, 100), fmpq(1, 10**4)):
            bound = below(value, width * record.objective.scale(value))
            yield from capped(establish(record, bound), effort)
            if record.improves(bound):
                break
    return None


def _hunt(finder: Finder) -> Search:
    """More descents, from new starts and from what the proofs came across."""
    context = finder.record.context
    for seed in range(1, 60):
        yield finder.seconds * (1 + seed**2)
        context.budget.report("looking for better points")
        best = finder.record.guess
        while context.candidates:
            point = context.candidates.pop()
            finder.consider(point)
            context.starts.append(point.floats())
        finder.search(context.starts[-8:], 48, seed)
        context.starts.clear()
        if seed < 4:
            finder.find_any(1 + (seed == 3))
        if finder.record.guess != best:
            endings.follow_descent(finder)
    return None
