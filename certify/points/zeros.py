"""Exact points where a polynomial that is nonnegative on a set vanishes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import compress

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point
from certify.algebra.polynomials import evaluate, variables
from certify.algebra.rationals import nearby
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.points.charts import Batch, Chart, homogeneous
from certify.points.descent import Start, distinct, local_minima, matches, simplified
from certify.points.recognise import LARGEST_SYSTEM, CriticalPoint, critical_points
from certify.points.system import Flags, Floats, FloatSystem
from certify.runtime.budget import Budget, OutOfTime

Weights = Mapping[str, int | Fraction | fmpq]
MOST = 32  # points of one kind
ON_CURVES = 6
FAILURES = 4


class _Zeros:
    def __init__(
        self, objective: Polynomial, constraints: Sequence[Atom], weights: Weights
    ) -> None:
        self.objective = objective
        self.names = variables([objective, *(atom.polynomial for atom in constraints)])
        self.constraints = [Atom(p, "=" if r == "=" else ">=") for p, r in constraints if r != "!="]
        self.atoms = [*self.constraints, Atom(objective, "=")]
        self.chart = Chart(self.names, self.constraints)
        weight = {name: float(weights.get(name, 1)) for name in self.names}
        self.weights = np.array(list(weight.values()))
        self.gauge: list[int] = []  # the variables that measure the scale of a homogeneous point
        if all(homogeneous(atom.polynomial, weight) for atom in self.atoms):
            positive = [k for k, name in enumerate(self.names) if weight[name] > 0]
            free = set(self.chart.free)
            self.gauge = [k for k in positive if self.names[k] in free] or positive
        self.found: list[Point] = []
        self.floats = np.empty((0, len(self.names)))

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        return list(map(simplified, self.constraints))

    @cached_property
    def system(self) -> FloatSystem:
        return FloatSystem([self.objective, *self.polynomials], self.names, derivatives=False)

    def normalised(self, points: Floats) -> Floats:
        if not self.gauge:
            return points
        scales = (abs(points[:, self.gauge]) ** (1 / self.weights[self.gauge])).max(
            1, keepdims=True
        )
        return np.asarray(points / np.where(scales > 1e-9, scales, np.nan) ** self.weights)

    def plausible(self, batch: Batch) -> Flags:
        good = batch.relative(self.objective) == 0
        for polynomial, relation in self.constraints if good.any() else ():
            values = batch.relative(polynomial)
            good &= values == 0 if relation == "=" else values >= 0
        return np.asarray(good)

    def add(self, point: Point | None) -> bool:
        """Whether the point is a zero. It is kept if it is new."""
        if point is None or not all(map(point.satisfies, self.atoms)):
            return False
        floats = point.floats()
        row = np.array([floats[name] for name in self.names])
        if not matches(self.floats, row, 1e-12):
            self.found.append(point)
            self.floats = np.vstack([self.floats, row])
        return True

    def complete(self, row: Floats, tolerance: float) -> Point | None:
        near = dict(zip(self.names, row.tolist(), strict=True))
        return self.chart.complete({x: nearby(v, tolerance) for x, v in near.items()}, near)

    def scan(self) -> None:
        terms = sum(len(atom.polynomial.terms) for atom in self.atoms)
        batch = self.chart.fill(self.chart.grid(max(16, min(320, 400_000 // (terms + 1))))[1])
        rows = self.normalised(batch.points()[self.plausible(batch)])
        rows = rows[np.isfinite(rows).all(1)]
        first = {row.tobytes(): row for row in rows.round(13) + 0.0}
        for row in list(first.values())[: max(2, min(MOST, 40_000 // (terms + 1)))]:
            self.add(self.complete(row, 1e-12))

    def search(self, budget: Budget, starts: Sequence[Start]) -> None:
        sphere = Polynomial({(self.names[k],) * 2: fmpq(1) for k in self.gauge}) - len(self.gauge)
        constraints = [*self.constraints, Atom(sphere, "=")] if self.gauge else self.constraints
        if len(self.gauge) > 200:
            return  # the sphere would make the sparse linear algebra dense
        minima = local_minima(self.objective, constraints, budget.share(0.6), starts, 48, 45)
        rows = np.array([[point.get(name, 1.0) for name in self.names] for _, point in minima])
        rows = self.normalised(rows.reshape(len(minima), len(self.names)))
        rows = rows[(abs(rows) < 1e6).all(1)]
        values = abs(self.system.nearness(rows)[:, 0])
        order = [k for k in np.argsort(values, kind="stable") if values[k] < 1e-9]
        failures = on_curves = 0
        for row in rows[distinct(rows, order, 1e-3)]:
            budget.check()
            if matches(self.floats, row, 2e-3) or self.rounded(row) or self.permuted(row):
                continue
            if failures < FAILURES and on_curves < ON_CURVES and len(row) <= LARGEST_SYSTEM:
                solution = next(
                    (s for s in self.solutions(row, budget) if self.accept(s, budget)), None
                )
                failures += solution is None
                on_curves += solution is not None and not solution.isolated

    def rounded(self, row: Floats) -> bool:
        """Flat minima are found to a few digits only, so coarse roundings go first."""
        tolerances = (2e-2, 1e-3, 1e-5, 1e-8, 1e-11)
        rows = np.array([[float(nearby(v, t)) for v in row.tolist()] for t in tolerances])
        batch = self.chart.fill(rows)
        good = self.plausible(batch)
        # Fine roundings pass for zeros in floats; only short ones are worth exact arithmetic.
        return any(
            self.add(self.complete(near, 1e-13))
            for near, tolerance in zip(
                batch.points()[good], np.array(tolerances)[good], strict=True
            )
            if tolerance > 1e-4 or self._short(near, tolerance)
        )

    def _short(self, row: Floats, tolerance: float) -> bool:
        pairs = [
            (x, v) for x, v in zip(self.names, row.tolist(), strict=True) if x in self.chart.free
        ]
        return all(int(nearby(v, 1e-13).q) ** 2 * tolerance < 0.05 for _, v in pairs)

    def permuted(self, row: Floats) -> bool:
        """Zeros of a symmetric problem share their coordinates."""
        for point, floats in zip(self.found, self.floats, strict=True):
            gaps = abs(abs(row)[:, None] - abs(floats))
            if point.field.degree > 1 and gaps.min(1).max() < 1e-4:
                coordinates = {
                    name: point.coordinates[self.names[k]] * (1 if value * floats[k] >= 0 else -1)
                    for name, value, k in zip(self.names, row, gaps.argmin(1), strict=True)
                }
                if self.add(Point(point.field, coordinates)):
                    return True
        return False

    def solutions(self, row: Floats, budget: Budget) -> Iterator[CriticalPoint]:
        near = self.system.named(row)
        fixed = [self.names[k] for k in self.gauge if abs(abs(row[k]) - 1) < 1e-12][:1]
        near.update({name: round(near[name]) * 1.0 for name in fixed})
        gaps = abs(self.system.nearness(row[None])[0, 1:])
        faces = [list(filter(None, compress(self.polynomials, gaps < t))) for t in (1e-7, 3e-3)]
        yield from critical_points(self.objective, faces, near, budget, fixed)
        if len(faces[0]) > 1:  # where the constraints meet in a cusp, no multipliers exist
            yield from critical_points(None, [[self.objective, *faces[0]]], near, budget, fixed)

    def accept(self, solution: CriticalPoint, budget: Budget) -> bool:
        value = evaluate(self.objective, solution.point)
        if abs(value) * 2**50 > sum(map(abs, self.objective.terms.values())):
            return False
        return any(map(self.add, solution.guesses(self.names, budget)))


def small_zeros(
    objective: Polynomial, constraints: Sequence[Atom], weights: Weights | None = None
) -> list[Point]:
    """Those `zeros` whose free coordinates are small rationals, by one quick scan."""
    search = _Zeros(objective, constraints, weights or {})
    with np.errstate(all="ignore"):
        search.scan()
    return search.found


def zeros(
    objective: Polynomial,
    constraints: Sequence[Atom],
    budget: Budget,
    starts: Sequence[Start] = (),
    weights: Weights | None = None,
) -> list[Point]:
    """Exact zeros among the local minima, as many as are found before the budget ends.

    Strict constraints count as weak, and "!=" is ignored. If everything is homogeneous for the
    `weights` (1 by default), the origin is left out and one coordinate of each point is 1 or -1.
    """
    search = _Zeros(objective, constraints, weights or {})
    with np.errstate(all="ignore"), suppress(OutOfTime):
        search.scan()
        if search.names:
            search.search(budget, starts)
    return search.found
