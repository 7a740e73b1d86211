"""Counterexamples and feasible points. Floats propose them, and exact evaluation decides."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, to_float
from certify.kernel.statement import Problem
from certify.points import transcendental
from certify.points.approximation import Approximation
from certify.points.charts import is_bound
from certify.points.descent import FEASIBLE, Descent, Start, affordable, distinct, matches
from certify.points.escape import follow
from certify.points.region import NOTHING, SPHERE, YES, Region, delicate
from certify.points.rounding import first_verified, height, simplify
from certify.points.sides import sides
from certify.points.system import Flags, Floats, Indices
from certify.runtime.budget import Budget, OutOfTime

__all__ = ["counterexample", "feasible_point", "sides"]

DEVIATIONS = (1.0, 2.5, 0.4, 6.0, 1.5, 14.0)  # of the logarithms of the starts, round by round
ROUNDS = 60


def counterexample(
    problem: Problem, budget: Budget, effort: int, starts: Sequence[Start] = ()
) -> Point | None:
    """An exactly verified counterexample, or None, also when the budget ends.

    Effort 0 scans small rationals. Effort 1 scans more of them and runs one short descent.
    Effort 2 goes on with new starts, at all scales and around ties, until the budget ends.
    """
    if problem.applications:
        return transcendental.counterexample(problem, budget, effort, starts)
    region, point = Region(problem, refuting=True), None
    if not region.variables:
        return Point.rational({}) if region.contains(Point.rational({})) else None
    with np.errstate(all="ignore"), suppress(OutOfTime):
        point = _scan(region, budget, (200, 3000, 12000)[effort], (3, 12, 60)[effort], effort > 1)
        if point is None and effort:
            point = next(
                filter(None, _Multistart(region, budget, effort > 1).attempts(starts)), None
            )
        if point is not None and (
            point.field.degree > 1 or any(height([v]) > 30 for v in point.rationals.values())
        ):
            point = simplify(region, point, budget)
    return point


def feasible_point(problem: Problem, near: Mapping[str, float], budget: Budget) -> Point | None:
    """A point near `near` at which the givens hold exactly and all terms are defined."""
    region = Region(problem, refuting=False)
    if not region.variables:
        return Point.rational({}) if region.contains(Point.rational({})) else None
    with np.errstate(all="ignore"), suppress(OutOfTime):
        row = region.chart.starts(0, [near])[0, : len(region.variables)]
        # At a pole, step aside.
        aside = np.random.default_rng(0).normal(size=(8, len(row))) * np.maximum(abs(row), 1)
        batch = region.chart.fill(np.vstack([row, row + 1e-7 * aside]), lenient=True)
        defined = np.asarray(np.isfinite(batch.points()).all(1))
        best = 0 if defined[0] else (defined + region.verdicts(batch)).argmax()
        beside = dict(zip(region.variables, batch.points()[best].tolist(), strict=False))
        points = region.chart.starts(0, [beside if best else dict(zip(beside, row, strict=True))])
        chosen = region.cases(points)
        descent = region.descent(points, chosen)
        descent.restore(budget, 60)
        if descent.errors[0] < 1e-4:
            approximation = Approximation(region, descent.points[0], chosen[0], budget)
            touching = np.flatnonzero(approximation.active(1e-6) & region.stated)[:4].tolist()
            return (
                approximation.nearest()
                or approximation.simple(True)
                or approximation.critical(touching, 2)
            )
    return None


def _scan(region: Region, budget: Budget, count: int, tries: int, test_ties: bool) -> Point | None:
    chart = region.chart
    indices, floats = chart.grid(max(12, min(count, count * 500 // region.terms)))
    batch = chart.fill(floats)
    verdicts = region.verdicts(batch, test_ties)
    if not verdicts.any():
        return None
    return first_verified(
        region,
        chart,
        batch.points(),
        verdicts,
        lambda k: chart.rationals(indices[k]),
        budget,
        tries,
    )


class _Multistart:
    """Each start keeps to one case of every `or`, and raises one atom while it holds the others."""

    def __init__(self, region: Region, budget: Budget, thorough: bool) -> None:
        self.region, self.budget, self.thorough = region, budget, thorough
        self.random = np.random.default_rng(int(thorough))
        self.claimed = region.among(region.problem.negated_claim)
        self.curved = np.array([not is_bound(atom) for atom in region.atoms])
        self.ties = self.seen = np.empty((0, len(region.names)))

    def attempts(self, starts: Sequence[Start]) -> Iterator[Point | None]:
        region = self.region
        for number in range(1, ROUNDS) if self.thorough else (0,):
            self.budget.check(heavy=region.terms > 10_000)
            deviation = DEVIATIONS[max(number - 1, 0) % len(DEVIATIONS)]
            if self.thorough or region.terms < 5000:
                yield from self.sample(number, deviation)
            count = affordable(region.system, 48 if self.thorough else 20)
            points = region.chart.starts(count, starts if number < 2 else (), number, deviation)
            if number % 2 == 0 and len(self.ties):
                points[: count // 2] = self.around_ties(count // 2)
            yield from self.descend(points)
            if self.thorough:
                yield self.probe()

    def sample(self, number: int, deviation: float) -> Iterator[Point | None]:
        region, count = self.region, max(8, min(600, 300_000 // self.region.terms))
        parts = [region.chart.sample(count, 100 + number, deviation * k) for k in (1, 8)]
        if len(self.ties):
            parts.append(self.around_ties(count)[:, : len(region.variables)])
        batch = region.chart.fill(np.vstack(parts))
        rows = batch.points()[region.verdicts(batch) == YES]
        rows = rows[np.argsort(abs(np.log(abs(rows) + 1e-300)).sum(1), kind="stable")[:2]]
        for row, chosen in zip(rows, region.cases(rows), strict=True):
            yield Approximation(region, row, chosen, self.budget).simple()

    def probe(self) -> Point | None:
        """Powers of ten as extreme as the statement's own numbers, evaluated without floats."""
        region, chart = self.region, self.region.chart
        bits = max(
            v.height_bits() for p in region.polynomials for v in (fmpq(1), *p.terms.values())
        )
        for _ in range(min(150, 5000 // region.terms) if bits > 24 else 0):
            self.budget.check()
            values = {}
            for name in region.variables:
                power = int(self.random.choice([0, 0, 0, -2, -1, -0.5, 0.5, 1, 2]) * bits / 3)
                value = int(self.random.choice([-1, 0, 1, 1, 2])) * fmpq(10) ** power
                values[name] = chart.simplest(name, value, fmpq(0))
            point = chart.complete(values, {x: to_float(value) for x, value in values.items()})
            if point is not None and region.contains(point):
                return point
        return None

    def around_ties(self, count: int) -> Floats:
        """Points near ties, where each coordinate moves by its own power of a small number."""
        ties = self.ties[self.random.integers(len(self.ties), size=count)]
        small = 10 ** self.random.uniform(-4, -0.3, (count, 1))
        moves = self.random.normal(size=ties.shape) * small ** self.random.choice(
            [1, 1, 2], ties.shape
        )
        moved = self.region.chart.fill((ties + moves)[:, : len(self.region.variables)]).points()
        return np.where(np.isfinite(moved), moved, ties)

    def goals(self, chosen: Flags) -> Indices:
        """An inequality of the negated claim if there is one, else one of the givens."""
        region = self.region
        ranks = (
            4 * self.claimed + 2 * region.strict + self.curved + self.random.random(chosen.shape)
        )
        eligible = chosen & ~region.equal & region.stated
        return np.where(eligible.any(1), (ranks * eligible).argmax(1), NOTHING)

    def descend(self, points: Floats) -> Iterator[Point | None]:
        region, budget = self.region, self.budget
        chosen = region.cases(points, self.random)
        goals, each = self.goals(chosen), np.arange(len(points))
        equal, above = chosen & region.equal, chosen & ~region.equal
        equal[:, SPHERE] = region.conical  # or every descent would end at the tip of the cone
        above[each, goals] = False
        descent = Descent(region.system, points, equal, above)
        descent.restore(budget, 40 if self.thorough else 15)
        steps = descent.minimise(goals, budget, 100 if self.thorough else 22, sense=-1)
        waiting, tried, path = descent.errors <= FEASIBLE, 0, []
        for _ in chain([None], steps):
            budget.check()
            path.append(descent.points.copy())
            values, sizes = descent.local.values[each, goals], descent.local.sizes[each, goals]
            clear = waiting & ((values > 1e-10 * sizes) | (goals == NOTHING))
            if clear.any() and tried < (6 if self.thorough else 2):
                k = clear.argmax()
                waiting[k], tried = False, tried + 1
                approximation = Approximation(region, path[-1][k], chosen[k], budget)
                yield approximation.simple(self.thorough)
                if not approximation.chart.covers:
                    yield approximation.solved((1e-2, 1e-5), (0.2, 0.02, 1e-4, 1e-8))
        values = region.system.nearness(descent.points)[each, goals]
        values[descent.errors > 1e-5] = np.nan
        yield from self.inspect_ties(descent.points, chosen, goals, values)
        if self.thorough:
            earlier = path[len(path) // 2]
            drift = np.nan_to_num(abs(np.log(abs(descent.points / earlier))), posinf=0).max(1)
            escaping = np.flatnonzero((drift > 0.1) & (values > -1e-2) & (goals != NOTHING))
            for k in escaping[np.argsort(-values[escaping], kind="stable")[:2]]:
                approximation = Approximation(region, descent.points[k], chosen[k], budget)
                yield follow(approximation, earlier[k], goals[k])

    def inspect_ties(
        self, rows: Floats, chosen: Flags, goals: Indices, values: Floats
    ) -> Iterator[Point | None]:
        """Look closely at the points where the goal is all but met."""
        region, small = self.region, self.region.terms < 1000
        close = np.flatnonzero((values > -1e-7) & np.isfinite(rows).all(1))
        order = distinct(rows, sorted(close, key=lambda k: abs(rows[k]).max() > 1e3), 1e-3)
        self.ties = np.vstack([self.ties, rows[order]])[:200]
        for rank, k in enumerate(order[: 8 if self.thorough else 3 if small else 1]):
            goal = int(goals[k])
            equality_case = region.strict[goal] and values[k] < 1e-13
            if equality_case and not self.thorough and not delicate(region.polynomials[goal]):
                continue
            if matches(self.seen, rows[k], 1e-6):
                continue
            self.seen = np.vstack([self.seen, rows[k]])
            approximation = Approximation(region, rows[k], chosen[k], self.budget)
            yield approximation.simple(self.thorough)
            # Inequalities that only touch leave a point that no rounding can hit.
            touching = approximation.active(1e-5) & ~region.equal & region.stated & self.curved
            aims = [goal] if goal != NOTHING and values[k] < 1e-7 else []
            aims += [j for j in np.flatnonzero(touching).tolist() if j not in aims][:2]
            if self.thorough:
                # An equation may touch zero without crossing it, like a sum of squares.
                aims += np.flatnonzero(chosen[k] & region.equal)[:2].tolist()
                yield approximation.critical(aims, 2)
                if not approximation.chart.covers:
                    yield approximation.solved((1e-5,), (0.02, 1e-6))
            elif small and not rank:
                yield approximation.critical(aims[:2], 1)
