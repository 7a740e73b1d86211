"""Differential evolution (Storn and Price) on many small islands at once. It needs no gradient."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from certify.points.descent import Start
from certify.points.landscape import Landscape
from certify.points.system import Flags, Floats, Indices

ISLANDS = 12
_DEVIATIONS = (1.0, 2.5, 0.4, 6.0)  # of the logarithms of the samples
Score = Callable[[Floats, Flags], tuple[Floats, Floats]]  # rows, relative -> misses, values


class Population(NamedTuple):
    """By island. Fewer `misses` of the givens count first, and then lower `values`."""

    rows: Floats
    misses: Floats
    values: Floats

    def order(self) -> Indices:
        return np.lexsort((self.values, self.misses))

    def at(self, places: Indices) -> Population:
        islands = np.arange(len(places))[:, None]
        return Population(*(part[islands, places] for part in self))

    def leaders(self) -> Population:
        """The best member of each island, as one flat population."""
        return Population(*(part[:, 0] for part in self.at(self.order()[:, :1])))


class Evolution:
    """Every third island is scored `relative`ly, which sees a claim fail where its sides vanish."""

    def __init__(self, landscape: Landscape, score: Score, seed: int) -> None:
        self.landscape, self.score, self.seed = landscape, score, seed
        self.random = np.random.default_rng(seed)
        self.size = min(10 + 4 * len(landscape.low), 48)

    def generations(self, count: int, starts: Sequence[Start] = ()) -> Iterator[Population]:
        population = self.first(starts)
        for _ in range(count):
            yield population
            trial = self.scored(self.bounded(self.mutants(population), population.rows))
            level = trial.misses == population.misses
            wins = (trial.misses < population.misses) | level & (trial.values <= population.values)
            for part, new in zip(population, trial, strict=True):
                part[wins] = new[wins]
            if (np.ptp(population.rows, 1) <= 1e-14 * abs(population.rows[:, 0])).all():
                break
        yield population

    def scored(self, rows: Floats) -> Population:
        shape = rows.shape[:2]
        relative = np.repeat(np.arange(ISLANDS) % 3 == 2, shape[1])
        misses, values = self.score(rows.reshape(len(relative), -1), relative)
        misses = np.where(np.isfinite(values), misses, np.inf)
        return Population(rows, misses.reshape(shape), np.nan_to_num(values).reshape(shape))

    def first(self, starts: Sequence[Start]) -> Population:
        """Half the islands keep the best of their samples, and half crowd around the very best."""
        chart, count = self.landscape.chart, 8 * self.size
        samples = [
            chart.sample(count, ISLANDS * self.seed + k, _DEVIATIONS[k // 2 % len(_DEVIATIONS)])
            for k in range(ISLANDS)
        ]
        for sample in samples:
            sample[-self.size :] = self.near_ends(sample[-self.size :])
        for sample, start in zip(samples, starts, strict=False):
            sample[0] = [start.get(name, 1.0) for name in chart.variables]
        sampled = self.scored(np.array(samples))
        rows = sampled.at(sampled.order()[:, : self.size]).rows
        centres = rows[1::2, :1].copy()
        widths = np.minimum(abs(centres) + 1e-3, self.landscape.high - self.landscape.low)
        crowds = centres + 0.03 * widths * self.random.normal(size=rows[1::2].shape)
        rows[1::2, 1:] = self.bounded(crowds, centres)[:, 1:]
        return self.scored(rows)

    def near_ends(self, rows: Floats) -> Floats:
        """Most coordinates move to just inside a bound, where a near miss often fails."""
        low, high = self.landscape.low, self.landscape.high
        ends = np.where(self.random.random(rows.shape) < 0.5, low, high)
        shares = 10 ** self.random.uniform(-13, -2, rows.shape)
        moving = np.isfinite(ends) & (self.random.random(rows.shape) < 0.8)
        return np.where(moving, ends + shares * (rows - ends), rows)

    def mutants(self, population: Population) -> Floats:
        """Towards one of the best, plus a difference of two members, which follows any valley."""
        rows, shape = population.rows, population.values.shape
        first, second = (population.at(self.random.integers(self.size, size=shape)) for _ in "ab")
        ranks = self.random.integers(max(2, self.size // 6), size=shape)
        good = population.at(np.take_along_axis(population.order(), ranks, 1))
        factors = self.random.uniform(0.4, 1.1, (*shape, 1))
        steps = factors * (good.rows - rows + first.rows - second.rows)
        return np.asarray(rows + steps * (self.random.random(rows.shape) < 0.95))

    def bounded(self, rows: Floats, parents: Floats) -> Floats:
        """A coordinate that leaves its bounds goes to the end, or part of the way there."""
        ends = rows.clip(self.landscape.low, self.landscape.high)
        shares = self.random.choice([0, 0, 0.01, 0.5], rows.shape) * (ends != rows)
        return np.asarray(ends + shares * (parents - ends))
