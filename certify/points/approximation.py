"""From a float point of a region, or near it, to an exact point in it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress, product

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float, to_float
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.points.charts import Chart, is_bound
from certify.points.recognise import LARGEST_SYSTEM, CriticalPoint, critical_points
from certify.points.region import Region
from certify.points.rounding import TOLERANCES, first_inside, height, rational_point, rounded
from certify.points.system import Flags, Floats
from certify.runtime.budget import Budget


class Approximation:
    """A float point, auxiliaries included, and the atoms that it is meant to satisfy."""

    def __init__(self, region: Region, row: Floats, chosen: Flags, budget: Budget) -> None:
        self.region, self.row, self.chosen, self.budget = region, row, chosen, budget
        self.gaps: Floats = abs(region.system.nearness(row[None])[0])
        self.chart = self._chart(chosen & region.equal)

    def _chart(self, tight: Flags) -> Chart:
        pairs = compress(
            zip(self.region.atoms, self.region.polynomials, tight, strict=True), self.chosen
        )
        atoms = [
            Atom(p, "=" if on and not is_bound(atom) else atom.relation) for atom, p, on in pairs
        ]
        return self.region.chart_of(atoms)

    def active(self, tolerance: float) -> Flags:
        return self.chosen & (self.region.equal | (self.gaps < tolerance))

    @cached_property
    def charts(self) -> list[Chart]:
        """The chart of the equations, and that of the face on which the point lies."""
        tight = self.active(1e-9) & ~self.region.strict
        if all(
            atom.relation == "=" or is_bound(atom) for atom in compress(self.region.atoms, tight)
        ):
            return [self.chart]
        return [self.chart, self._chart(tight)]

    def inner(self, margins: Sequence[float]) -> Floats:
        """The point moved inwards by each margin: from all inequalities, and from strict ones."""
        region, above = self.region, self.chosen & ~self.region.equal
        if not (above & region.stated & (self.gaps < max(margins) * 10)).any():
            return np.empty((0, len(self.row)))
        masks = [region.stated, region.strict] if (above & region.strict).any() else [region.stated]
        targets = np.array([margin * mask for margin in margins for mask in masks])
        points = np.tile(self.row, (len(targets), 1))
        descent = region.descent(points, self.chosen)
        descent.restore(self.budget, 8, targets)
        return descent.points[np.isfinite(descent.points).all(1)]

    def simple(self, test_ties: bool = False) -> Point | None:
        """A point with numbers as small as the region allows."""
        row = self.row[: len(self.region.variables)]
        rows, sizes = [row], abs(row[abs(row) > 1e-4 * abs(row).max()])
        if sizes.size and self.region.conical:
            rows += [row / sizes.max(), row / sizes.min()]
        few = self.region.terms > 5000 or len(row) > 100
        point = self._rounded(rows, TOLERANCES[:: 3 if few else 1], test_ties)
        if point is None:
            inner = self.inner((1e-3, 1e-7) if few else (1e-2, 1e-4, 1e-7, 1e-10))
            point = self._rounded(list(inner), TOLERANCES[2 :: 4 if few else 2], test_ties)
            rows = list(inner[:1]) + rows
        if point is None or point.field.degree > 1:
            point = self._on_quadrics(rows[0], TOLERANCES[1:9]) or point
        return point

    def _on_quadrics(self, row: Floats, tolerances: Sequence[float]) -> Point | None:
        atoms = compress(self.region.atoms, self.chosen & self.region.equal)
        return rational_point(
            self.region,
            list(atoms),
            dict(zip(self.region.variables, row.tolist(), strict=False)),
            tolerances,
            self.budget,
        )

    def _rounded(
        self, rows: list[Floats], tolerances: Sequence[float], test_ties: bool
    ) -> Point | None:
        candidates = [
            rounded(self.chart, row, tolerance, floor)
            for tolerance in tolerances
            for row in rows
            for floor in ((1.0, 0.0) if ((abs(row) < 0.1) & (row != 0)).any() else (1.0,))
        ]
        candidates.sort(key=lambda values: height(values.values()))
        found = (
            first_inside(self.region, c, candidates, self.budget, test_ties) for c in self.charts
        )
        return next(filter(None, found), None) if candidates else None

    def rounded(self, tolerance: float) -> Point | None:
        """The simplest point this near, if it lies in the region."""
        values = rounded(self.chart, self.row, tolerance)
        return first_inside(self.region, self.chart, [values], self.budget, True)

    def nearest(self) -> Point | None:
        """A point as near as floats can tell. Simple rationals go first if they are as near."""
        short = [rounded(self.chart, self.row, tolerance) for tolerance in (1e-8, 1e-11)]
        fine = [rounded(self.chart, self.row, 1e-14), rounded(self.chart, self.row, 1e-15, 0)]
        for chart in self.charts[::-1]:
            for values in (*(v for v in short if all(v[x].q < 3000 for x in chart.free)), *fine):
                if point := first_inside(self.region, chart, [values], self.budget, True):
                    return point
        if point := self._on_quadrics(self.row, (1e-13,)):
            return point
        for margins in ((1e-10,), (1e-8, 1e-6, 1e-4)):
            if not self.chart.covers and (point := self.solved(margins, (1e-12,))):
                return point
            for row in self.inner(margins):
                values = rounded(self.chart, row, margins[0] / 100)
                if point := first_inside(self.region, self.chart, [values], self.budget, True):
                    return point
        return None

    def solved(self, margins: Sequence[float], reaches: Sequence[float]) -> Point | None:
        """Solve the equations as a system, where they cannot be solved one by one."""
        region = self.region
        equations = list(compress(region.polynomials, self.chosen & region.equal))
        face = list(compress(region.polynomials, self.active(1e-9) & ~region.strict))
        options = [(face, self.row), *((equations, row) for row in self.inner(margins))]
        for reach, (active, row) in product(reaches, options):
            near = region.system.named(row)
            for solution in critical_points(None, [active], near, self.budget, reach=reach):
                if point := self._recognised(solution):
                    return point
        return None

    def stationary(self, objective: Polynomial) -> Iterator[CriticalPoint]:
        """Where the objective is stationary on the face of this point."""
        near = self.region.system.named(self.row)
        return critical_points(objective, [self._face(1e-8)], near, self.budget)

    def critical(self, goals: Iterable[int], stages: int) -> Point | None:
        """For a region thinner than floats can see: go to where an atom is at its best."""
        region, row, fixed = self.region, self.row, []
        if len(row) > LARGEST_SYSTEM:
            return None
        if region.conical and (own := row[: len(region.variables)]).any():
            row = region.chart.fill(own[None] / abs(own).max()).points()[0]
            fixed = [region.variables[abs(own).argmax()]]
        near = region.system.named(row)
        for goal in goals:
            objective, faces = region.polynomials[goal], [self._face(t, goal) for t in (1e-8, 1e-3)]
            for solution in critical_points(objective, faces, near, self.budget, fixed):
                point = self._approached(solution, stages > 1) or self._recognised(solution, stages)
                if point is not None:
                    return point
        return None

    def _face(self, tolerance: float, without: int | None = None) -> list[Polynomial]:
        active = np.flatnonzero(self.active(tolerance))
        return [self.region.polynomials[k] for k in active if k != without]

    def _approached(self, solution: CriticalPoint, exploring: bool) -> Point | None:
        """Ever closer rationals, at the solution, beside it if `exploring`, and just inside."""
        precise = solution.refined(176, self.budget)
        if precise is None:
            return None
        along = np.random.default_rng(0).normal(size=(2, len(self.row)))
        moves = [(self.charts[-1], direction) for direction in (0 * self.row, *along, *-along)]
        moves += [(self.chart, (row - self.row) * 1e4) for row in self.inner((1e-4,))]
        for bits in (12, 24, 40, 56, 80, 120, 170):
            step = fmpq(1, 2**bits)
            for chart, direction in moves if exploring else moves[:1] + moves[5:]:
                self.budget.check()
                shifts = zip(chart.variables, direction.tolist(), strict=False)
                centre = {x: precise[x] + 64 * step * from_float(shift) for x, shift in shifts}
                values = {x: chart.simplest(x, value, step) for x, value in centre.items()}
                point = chart.complete(values, {x: to_float(value) for x, value in centre.items()})
                if point is not None and self.region.contains(point):
                    return point
        return None

    def _recognised(self, solution: CriticalPoint, stages: int = 2) -> Point | None:
        guesses = solution.guesses(self.region.variables, self.budget, stages)
        return next(filter(self.region.contains, guesses), None)
