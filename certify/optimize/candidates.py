"""Feasible points of low value: descend in floats, polish, and make them exact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.polynomials import evaluate
from certify.algebra.rationals import recognised, relation
from certify.kernel.statement import Problem
from certify.optimize.decimals import outwards
from certify.optimize.record import Feasible, Record
from certify.points.approximation import Approximation
from certify.points.descent import Descent, Start, affordable, matches
from certify.points.polish import Precise
from certify.points.recognise import CriticalPoint
from certify.points.refute import DEVIATIONS, counterexample, feasible_point
from certify.points.region import Region
from certify.points.system import Flags, Floats, FloatSystem
from certify.runtime.budget import OutOfTime
from certify.terms.evaluation import feasible

_MOST_TIES = 12  # points of one value, unless the moments show more
_FAR = 10**8  # no polishing beyond this


class DescentEnd(NamedTuple):
    """Where one descent ended."""

    value: fmpq
    row: Floats
    chosen: Flags  # the atoms of its case


class Finder:
    def __init__(self, record: Record) -> None:
        self.record, self.objective = record, record.objective
        self.budget = record.context.budget
        self.region = region = Region(self.objective.problem, refuting=False)
        polynomial = self.objective.polynomial
        self.offset = polynomial.constant_term()  # kept apart, as it would swamp the floats
        self.system = FloatSystem([*region.polynomials, polynomial - self.offset], region.names)
        self.seconds = 0.02 + 2e-5 * self.system.work
        # A quadratic program has a rational minimum, however long its data are.
        linear = all(p.degree() <= 1 for p in region.polynomials)
        self.quadratic = linear and polynomial.degree() <= 2
        self.ends: list[DescentEnd] = []  # of the descent that went lowest
        self.seen = np.empty((0, len(region.names)))

    def named(self, row: Floats) -> dict[str, float]:
        return self.system.named(row)

    @cached_property
    def bases(self) -> list[dict[str, fmpq]]:
        """A few rational feasible points of no special value, well inside where possible."""
        region, found = self.region, []
        with np.errstate(all="ignore"), suppress(OutOfTime):
            rows = region.chart.starts(3, ())
            chosen = region.cases(rows)
            if region.atoms:
                descent = region.descent(rows, chosen)
                descent.restore(self.budget, 30, 0.05)
                rows = descent.points
            for row, case in zip(rows, chosen, strict=True):
                if np.isfinite(row).all():
                    point = Approximation(region, row, case, self.budget).simple()
                    found += [point.rationals] if point and point.field.degree == 1 else []
        return found

    def search(
        self, starts: Sequence[Start] = (), count: int = 0, seed: int = 0, atoms: int = 0
    ) -> None:
        """Descend from the starts and from `count` points more, and record the best ends.

        `atoms` is the number of minimisers that the moments show.
        """
        if not self.region.variables:
            self.consider(Point.rational({}))
            return
        with np.errstate(all="ignore"):
            ends = self._descend(starts, count, seed)
            if ends and (not self.ends or ends[0].value < self.ends[0].value):
                self.ends, self.record.guess = ends, ends[0].value
            failures, most = 0, max(_MOST_TIES, atoms)
            for end in ends[: 2 * most]:
                upper = self.record.upper
                near = 100 * self.record.tie(end.value)
                if failures > 3 or (upper is not None and end.value > upper + near):
                    break
                if (
                    upper is not None
                    and end.value > upper - near
                    and len(self.record.points) >= most
                ):
                    break
                if not matches(self.seen, end.row, 1e-4):
                    self.seen = np.vstack([self.seen, end.row])
                    failures += not self._make_exact(end)
        self.record.offer()

    def find_any(self, effort: int) -> None:
        """Where descent finds nothing, the feasible set may be too thin for floats."""
        if not self.record.points:
            problem = Problem(self.objective.emptiness, self.objective.limits)
            point = counterexample(problem, self.budget.share(0.05), effort)
            if point is not None and self.consider(point):
                self.search([point.floats()])

    def consider(self, point: Point | None) -> Feasible | None:
        """Record the point if it is exactly feasible."""
        if found := self.verified(point):
            self.record.add(found)
            if found.low == found.high and _short(found.point):
                self.record.propose(found.high)
        return found

    def verified(self, point: Point | None) -> Feasible | None:
        problem = self.objective.problem
        if point is None or point.coordinates.keys() != problem.variables.keys():
            return None
        value = self.objective.value(point) if feasible(problem, point) else None
        ordered = Point(point.field, {x: point.coordinates[x] for x in sorted(problem.variables)})
        return value and Feasible(ordered, *value)

    def _descend(self, starts: Sequence[Start], count: int, seed: int) -> list[DescentEnd]:
        region, system, budget = self.region, self.system, self.budget.share(0.3)
        count = affordable(system, count) if count else 0
        points = region.chart.starts(count, starts, seed, DEVIATIONS[seed % len(DEVIATIONS)])
        chosen = region.cases(points, np.random.default_rng(seed) if count else None)
        free = np.zeros((len(points), 1), bool)
        equal, above = (np.hstack([chosen & kind, free]) for kind in (region.equal, ~region.equal))
        descent = Descent(system, points, equal, above)
        order = descent.minima(len(region.atoms), budget, 120, 1e-4)
        self.budget.check()
        values, unit = descent.local.values[:, -1], system.units[-1]
        return [
            DescentEnd(from_float(values[k]) * unit + self.offset, descent.points[k], chosen[k])
            for k in order
        ]

    def _make_exact(self, end: DescentEnd) -> bool:
        """Record exact points near an end, and the rational that its value seems to be."""
        record, budget = self.record, self.budget.share(0.3)
        approximation = Approximation(self.region, end.row, end.chosen, budget)
        found = self.verified(feasible_point(self.objective.problem, self.named(end.row), budget))
        with suppress(OutOfTime):
            # A flat minimum is found to a few digits only, and a valley has simple points.
            for tolerance in () if found and _short(found.point) else (1e-5, 1e-3, 2e-2):
                simpler = self.verified(approximation.rounded(tolerance))
                if simpler and not (found and found.high < simpler.low):
                    found = simpler
        self.consider(found and found.point)
        with suppress(OutOfTime):
            if not self._settled(end) and not any(
                map(self._recognise, self._polished(approximation))
            ):
                value = to_float(end.value)
                error = 1e-11 if abs(end.row).max() < 1e3 else 1e-7  # far out, descent is slow
                near = recognised(value, error * (abs(value) + 1)) if abs(value) < _FAR else None
                if near is None and found and found.low == found.high and _short(found.point, 3000):
                    near = found.high
                if near is not None:
                    record.propose(near)
        return found is not None

    def _settled(self, end: DescentEnd) -> bool:
        """Whether a point with short coordinates stands for this end."""
        near, candidate = self.named(end.row), self.record.candidate
        return candidate is not None and any(
            all(abs(v - near[x]) < 0.03 * (1 + abs(v)) for x, v in point.floats().items())
            for point in self.record.attaining(candidate)
        )

    def _polished(self, approximation: Approximation) -> Iterator[CriticalPoint]:
        far = abs(approximation.row).max() > _FAR and not self.quadratic
        if not far and self.system.work <= 20_000 and self.objective.polynomial.degree():
            yield from approximation.stationary(self.objective.polynomial)

    def _recognise(self, solution: CriticalPoint) -> bool:
        """Use a critical point that is known to many places. Whether it could be refined."""
        record, budget, names = self.record, self.budget.share(0.3), self.region.variables
        fine = record.tolerance < fmpq(1, 10**12)
        bits = 640 if self.quadratic or fine else 160
        precise = solution.refined(bits + 16, budget)
        if precise is None:
            return False
        value = evaluate(self.objective.polynomial, precise)
        if record.upper is not None and value > record.upper + record.tie(value):
            return True
        integers = relation([fmpq(1), value], bits)
        rational = -integers[0] / integers[1] if integers and integers[1] else None
        if rational is not None or fine:
            if not any(map(self.consider, solution.guesses(names, budget, 1 + (bits > 160)))):
                self._approximate(precise, fine)
            if rational is not None:
                record.propose(rational)
        elif record.upper is None or value < record.upper - record.tie(value) / 1000:
            self._approximate(precise, fine)
        return True

    def _approximate(self, precise: Precise, fine: bool) -> None:
        near = {name: to_float(value) for name, value in precise.items()}
        self.consider(feasible_point(self.objective.problem, near, self.budget.share(0.3)))
        if fine:
            digits = len(str((1 / self.record.tolerance).ceil())) + 2
            values = {x: outwards(precise[x], digits, 1) for x in self.region.variables}
            self.consider(self.region.chart.complete(values, near))


def _short(point: Point, limit: int = 100) -> bool:
    """Whether the point is rational, and too simple to be a mere approximation."""
    values = point.rationals.values()
    return point.field.degree == 1 and all(v.q < limit and abs(v) < _FAR for v in values)
