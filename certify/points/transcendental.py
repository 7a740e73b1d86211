"""Counterexamples and low points where there are elementary functions.

Floats propose. Only `terms.evaluation`, with exact numbers and balls, decides.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.rationals import snap
from certify.kernel.statement import Problem
from certify.kernel.syntax import Node
from certify.points.descent import Start, distinct
from certify.points.evolution import Evolution, Population
from certify.points.landscape import Coordinate, Landscape, number
from certify.points.region import atoms_of
from certify.points.rounding import TOLERANCES, height
from certify.points.system import Flags, Floats
from certify.runtime.budget import Budget, OutOfTime
from certify.terms import trees
from certify.terms.evaluation import refutes

ROUNDS = 40
_TIES = (1e-2, 1e-4, 1e-7, 1e-12)  # a flat minimum is found to a few digits only
_NEAR, _FAR = (2, 4, 8, 16, 40, 100), (3, 4, 6, 12, 30, 100, 1000)  # powers of ten
Row = Sequence[Coordinate]


def counterexample(
    problem: Problem, budget: Budget, effort: int, starts: Sequence[Start] = ()
) -> Point | None:
    """As `refute.counterexample`."""
    with np.errstate(all="ignore"), suppress(OutOfTime):
        budget.check(heavy=problem.characters > 20_000)
        hunt, tried = _Hunt(Landscape(problem)), set()
        for row in hunt.candidates(effort, starts):
            budget.check()
            if row is not None and tuple(row) not in tried:
                tried.add(tuple(row))
                if (point := hunt.landscape.point(row)) and refutes(problem, point):
                    return point
    return None


def equality_cases(problem: Problem) -> list[dict[str, float]]:
    """Simple feasible points at which floats see no gap in the claim. Nothing is verified."""
    found: dict[Row, dict[str, float]] = {}
    with np.errstate(all="ignore"):
        hunt = _Hunt(landscape := Landscape(problem))
        if not landscape.chart.variables:
            return []
        *_, last = Evolution(landscape, hunt.score, 0).generations(150)
        for leader in last.leaders().rows:
            for row in near_ties(landscape, leader):
                estimates, misses = landscape.estimates(np.array([list(map(number, row))]))
                low, high = estimates.truth(problem.claim)
                if misses[0] == 0 and -1e-12 < low[0] <= 0 <= high[0] and abs(leader).max() < 100:
                    found[row] = {x: float(estimates.columns[x][0]) for x in landscape.names}
                    break
    return list(found.values())


class _Hunt:
    """Its generators yield rows to test, and None where they only pause."""

    def __init__(self, landscape: Landscape) -> None:
        self.landscape, self.claim = landscape, landscape.problem.claim
        self.random = np.random.default_rng(0)

    def candidates(self, effort: int, starts: Sequence[Start]) -> Iterator[Row | None]:
        if not self.landscape.chart.variables:
            yield ()
            return
        yield from self.scan((200, 2000, 2000)[effort], (4, 12, 30)[effort])
        for seed in range(1, ROUNDS) if effort > 1 else range(effort):
            evolution, confirmed = Evolution(self.landscape, self.score, seed), 0
            for population in evolution.generations(250 if seed else 40, starts):
                leaders = population.leaders()
                failing = leaders.rows[(leaders.misses == 0) & (leaders.values < 0)]
                for row in failing[: 3 - confirmed]:
                    yield from roundings(self.landscape, row, self.fails)
                    confirmed += 1
                yield None
            ties = list(islice(self.ties(leaders), 24 if seed else 8))
            yield from ties
            yield from islice(self.probes(ties), 60 if seed else 12)

    def score(self, rows: Floats, relative: Flags | None = None) -> tuple[Floats, Floats]:
        """A value below zero is a failure that rounding errors do not explain."""
        estimates, misses = self.landscape.estimates(rows, relative)
        return misses, estimates.truth(self.claim).high

    def fails(self, rows: Floats) -> Flags:
        misses, values = self.score(rows)
        return np.asarray((misses == 0) & (values < 0))

    def scan(self, count: int, tries: int) -> Iterator[Row]:
        """Small rationals: first those where the claim fails in floats, then those that tie."""
        chart = self.landscape.chart
        indices, rows = chart.grid(count)
        estimates, misses = self.landscape.estimates(rows)
        for margins in reversed(estimates.truth(self.claim)):
            for k in np.flatnonzero((misses == 0) & (margins <= 0))[:tries]:
                row = list(chart.rationals(indices[k]).values())
                yield from (
                    roundings(self.landscape, rows[k], self.fails) if height(row) > 60 else ()
                )
                yield row

    def ties(self, leaders: Population) -> Iterator[Row]:
        """The simplest points near the lowest ones, where a strict claim may fail exactly."""
        order = np.flatnonzero(np.isfinite(leaders.misses)).tolist()
        order.sort(key=lambda k: (leaders.misses[k], leaders.values[k]))
        for row in leaders.rows[distinct(leaders.rows, order, 1e-3)]:
            yield from near_ties(self.landscape, row)

    def probes(self, ties: Sequence[Row]) -> Iterator[Row]:
        """Points too close to a tie, or too far out, for floats to tell anything."""
        landscape = self.landscape
        degree = max(atom.polynomial.degree() for atom in atoms_of(landscape.problem.facts))
        longest = 1 + 50_000 // max(degree, 1)  # digits, so that exact powers stay affordable
        while ties:
            tie = ties[int(self.random.integers(len(ties)))]
            step = fmpq(1, 10 ** min(int(self.random.choice(_NEAR)), longest))
            far = fmpq(10) ** min(int(self.random.choice(_FAR)), longest)
            row: list[Coordinate] = []
            for value, low, high in zip(tie, landscape.low, landscape.high, strict=True):
                side = int(self.random.choice([-1, 1]))
                if np.isinf(high if side > 0 else low) and self.random.random() < 0.3:
                    row.append(side * far)
                else:
                    row.append(_shifted(value, side * step * int(self.random.choice([1, 1, 2]))))
            yield row


def near_ties(landscape: Landscape, row: Floats) -> Iterator[Row]:
    """Ever closer points with simple coordinates, closed terms among them."""
    rows = (tuple(landscape.simplest(value, t) for value in row.tolist()) for t in _TIES)
    return iter(dict.fromkeys(rows))


def roundings(landscape: Landscape, row: Floats, good: Callable[[Floats], Flags]) -> Iterator[Row]:
    """The shortest rationals near a row that floats still find good, and then the row itself."""

    def shortest(options: list[list[fmpq]]) -> list[fmpq]:
        options.sort(key=height)
        flags = good(np.array([list(map(to_float, option)) for option in options]))
        return options[int(flags.argmax())] if flags.any() else best

    values = row.tolist()
    best = whole = list(map(from_float, values))
    best = shortest(
        [[snap(v, t * max(abs(v), floor)) for v in values] for t in TOLERANCES for floor in (0, 1)]
    )
    for k in range(len(values)) if len(values) <= 12 else ():
        options = _beside(to_float(best[k]))
        best = shortest([best, *([*best[:k], option, *best[k + 1 :]] for option in options)])
    yield best
    yield whole


def _beside(value: float) -> list[fmpq]:
    """Simple numbers around the value, and on each side of it alone, for it may be at an end."""
    widths = [tolerance * (abs(value) or 1) for tolerance in (0.9, *TOLERANCES)]
    sided = [snap(value + side * width, 0.9 * width) for width in widths for side in (-1, 0, 1)]
    return list(dict.fromkeys([*map(fmpq, (0, 1, -1, 2, -2)), *sided]))


def _shifted(value: Coordinate, step: fmpq) -> Coordinate:
    return value + step if isinstance(value, fmpq) else Node("+", (value, trees.rational(step)))
