"""Minima with elementary functions: evolve low points, then prove a bound just under the best."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.rationals import recognised
from certify.optimize.decimals import below
from certify.optimize.record import Feasible, Record
from certify.points.descent import Start, distinct
from certify.points.evolution import Evolution
from certify.points.landscape import Landscape
from certify.points.system import Flags, Floats
from certify.points.transcendental import near_ties, roundings
from certify.prover import decide
from certify.results import Result
from certify.runtime.budget import OutOfTime
from certify.terms.evaluation import feasible

_SLACKS = (1, 100, 10**4, 10**6, 10**8)  # multiples of the tolerance
_FAR = 100  # points that tie out there show a limit, and one of them is enough


def enclose(record: Record) -> str:
    """Fill the record, and return why the search ended."""
    search = _Bracketing(record)
    try:
        search.explore()
        if record.points:
            search.bound()
        else:
            search.contradict()
        record.context.budget.check()
    except OutOfTime:
        return "the time ran out"
    return "an attempt ran out of time" if search.is_hurried else "no strategy is left"


class _Bracketing:
    def __init__(self, record: Record) -> None:
        self.record, self.objective, self.budget = record, record.objective, record.context.budget
        self.landscape = Landscape(self.objective.problem)
        self.seed = 0
        self.is_hurried = False  # whether an attempt used up its share of the time

    def score(self, rows: Floats, relative: Flags | None = None) -> tuple[Floats, Floats]:
        estimates, misses = self.landscape.estimates(rows)
        value, error = estimates.value(self.objective.term)
        return misses, value + error

    def reaches(self, top: float, rows: Floats) -> Flags:
        misses, values = self.score(rows)
        return np.asarray((misses == 0) & (values <= top))

    def explore(self, starts: Sequence[Start] = ()) -> None:
        """Record the lowest points of some new islands, with short coordinates where they tie."""
        landscape, record = self.landscape, self.record
        self.budget.report("looking for low points")
        if not landscape.chart.variables:
            self.consider(landscape.point(()))
            return
        self.seed += 1
        part = self.budget.share(0.2)
        for population in Evolution(landscape, self.score, self.seed).generations(400, starts):
            self.budget.check()
            rows, misses, values = population.leaders()
            if part.remaining() < 0:
                break
        order = [k for k in np.argsort(values, kind="stable").tolist() if misses[k] < 1e-9]
        for k in distinct(rows, order, 1e-3):
            value = from_float(float(values[k]))
            if record.upper is not None and value > record.upper + record.tie(value):
                break
            if record.points and abs(rows[k]).max() > _FAR:
                continue
            record.guess = value if record.guess is None else min(value, record.guess)
            good = partial(self.reaches, float(value + record.tie(value) / 10))
            for row in (*near_ties(landscape, rows[k]), *roundings(landscape, rows[k], good)):
                found = self.consider(landscape.point(row))
                if found and found.high <= value + record.tie(value) / 5:
                    break
        record.offer()

    def consider(self, point: Point | None) -> Feasible | None:
        if point is None or not feasible(self.objective.problem, point):
            return None
        if (value := self.objective.value(point)) is None:
            return None
        self.record.add(found := Feasible(point, *value))
        return found

    def contradict(self) -> None:
        """Evolution saw no feasible point. Either the set is thin, or it is empty."""
        self.budget.report("looking for a contradiction among the givens")
        result = decide(self.objective.emptiness, self.budget, limits=self.objective.limits)
        self.record.infeasible, self.record.certificate = bool(result), result.certificate
        if self.consider(result._point):
            self.bound()

    def bound(self) -> None:
        """From the closest bound outwards. A counterexample is a lower point, and restarts this."""
        record = self.record
        for _ in range(4):
            best = record.points[0]
            if best.high < -(10**12):
                return
            exact = best.low == best.high and best.high.height_bits() < 32
            simple = best.high if exact else recognised(to_float(best.low), 1e-9)  # perhaps a limit
            aims = [simple] if simple is not None and simple <= best.low else []
            aims += [below(best.low, k * record.slack(best.high) * fmpq(9, 10)) for k in _SLACKS]
            for aim in aims:
                result = self.attempt(aim)
                if result is not None and result.certificate is not None:
                    record.lower, record.certificate = aim, result.certificate
                    record.offer()
                    return
                if result is not None and (point := result._point) is not None:
                    self.consider(point)
                    self.explore([point.floats()])
                    break
            else:
                return

    def attempt(self, bound: fmpq) -> Result | None:
        self.budget.check()
        self.budget.report(f"trying the bound {self.objective.sense * bound}")
        part, result = self.budget.share(0.35), None
        with suppress(OutOfTime):
            result = decide(self.objective.statement(bound), part, limits=self.objective.limits)
        self.is_hurried |= not result and part.remaining() <= 0
        return result
