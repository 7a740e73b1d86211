"""Points in floats that satisfy the givens: at all scales, and near the equality cases."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from certify.algebra.numbers import to_float
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.sdp.engines.problem import Floats
from certify.search.sums.definitions import Definitions

_SPECIAL = np.array([1, 1, 1, 1, 2, 3, 0.5, 1e-3, 1e-10])
_CHAINS, _CHILDREN = 12, 14
_ON_BOUNDARY = 2e-14


@lru_cache(maxsize=4096)
def _compiled(polynomial: Polynomial) -> list[tuple[float, tuple[tuple[str, int], ...]]]:
    return [(to_float(c), tuple(Counter(m).items())) for m, c in polynomial.terms.items()]


class Points:
    """One row for each point. What is undefined there is NaN."""

    def __init__(self, rows: Floats, names: Sequence[str], definitions: Definitions) -> None:
        self.rows, self.definitions = rows, definitions
        self.powers = {(name, 1): column for name, column in zip(names, rows.T, strict=True)}

    def __len__(self) -> int:
        return len(self.rows)

    def power(self, name: str, exponent: int) -> Floats:
        if (name, exponent) not in self.powers:
            if exponent > 1:
                value = self.power(name, 1) ** exponent
            else:
                _, order, slope, radicand, _ = self.definitions[name]
                value = (self.value(radicand) / self.value(slope)) ** (1 / order)
            self.powers[name, exponent] = value
        return np.asarray(self.powers[name, exponent])

    def terms(self, polynomial: Polynomial) -> Floats:
        table = np.empty((len(polynomial.terms), len(self)))
        for row, (coefficient, powers) in zip(table, _compiled(polynomial), strict=True):
            row[:] = coefficient
            for name, exponent in powers:
                row *= self.power(name, exponent)
        return table

    def value(self, polynomial: Polynomial) -> Floats:
        return np.asarray(self.terms(polynomial).sum(axis=0))

    def size(self, polynomial: Polynomial) -> Floats:
        """What rounding errors in the value are relative to."""
        return np.asarray(np.abs(self.terms(polynomial)).sum(axis=0))

    def relative(self, polynomial: Polynomial) -> Floats:
        terms = self.terms(polynomial)
        return np.asarray(terms.sum(axis=0) / np.abs(terms).sum(axis=0))


Score = Callable[[Points], Floats]


class Sampler:
    """Moves are relative to each coordinate, so they keep its sign. Mind `np.errstate`."""

    def __init__(self, names: list[str], definitions: Definitions, givens: Sequence[Atom]) -> None:
        self.names, self.definitions = names, definitions
        self.givens = [atom for atom in givens if atom.relation != "!="]
        self.constraints = [atom for atom in self.givens if not definitions.is_own(atom)]
        self.boundaries = [atom for atom in self.constraints if len(atom.polynomial.terms) > 1]
        self.boundaries.sort(key=lambda atom: atom.relation == "=")
        self.random = np.random.default_rng(0)

    def at(self, rows: Floats) -> Points:
        return Points(rows, self.names, self.definitions)

    def spread(self, count: int) -> Floats:
        """Generic points, and points with equal, simple or tiny coordinates."""
        random, shape = self.random, (count, len(self.names))
        rows = np.exp(random.normal(size=shape) * 10 ** random.uniform(-1.3, 0.7, (count, 1)))
        rows[::4, -1] = rows[::4, 0]
        rows[1::4] = random.choice(_SPECIAL, rows[1::4].shape)
        rows[2::8, 0] *= 1e-10
        rows = random.permuted(rows, axis=1)
        rows[::3] *= np.exp(random.normal(size=(len(rows[::3]), 1)) * 2)
        rows[1] = 1
        signed = {a.polynomial for a in self.givens}
        for k, name in enumerate(self.names):
            if Polynomial.variable(name) not in signed:
                rows[2:, k] *= random.choice([1, 1, -1], count - 2)
        rows = self.projected(rows)
        return np.asarray(rows[self.is_feasible(rows)])

    def around(self, rows: Floats, count: int, finest: float = -6) -> Floats:
        """This many neighbours of each row, at all distances. Some may be infeasible."""
        random, rows = self.random, np.repeat(rows, count, axis=0)
        lengths = 10 ** random.uniform(finest, 0.3, (len(rows), 1))
        steps = random.normal(size=rows.shape) * lengths
        steps *= random.random(rows.shape) < 0.8
        moved = rows * np.exp(steps)
        shifted = np.abs(rows + steps * np.abs(rows).max(axis=1, keepdims=True)) * np.sign(rows)
        moved[::3] = shifted[::3]
        return self.projected(np.clip(moved, -1e12, 1e12))

    def lowest(self, score: Score, rows: Floats, rounds: int) -> Floats:
        """Local minima of the score, by random descent from the best of these rows."""
        values = np.nan_to_num(score(self.at(rows)), nan=np.inf)
        chosen = np.argsort(values, kind="stable")[: 3 * _CHAINS : 3]
        rows, values = rows[chosen], values[chosen]
        for _ in range(rounds):
            children = self.around(rows, _CHILDREN, -3)
            scores = np.nan_to_num(score(self.at(children)), nan=np.inf)
            scores = np.where(self.is_feasible(children), scores, np.inf).reshape(len(rows), -1)
            best = children[np.arange(len(rows)) * _CHILDREN + scores.argmin(axis=1)]
            better = scores.min(axis=1) < values
            rows = np.where(better[:, None], best, rows)
            values = np.minimum(values, scores.min(axis=1))
        return rows

    def is_feasible(self, rows: Floats) -> NDArray[np.bool_]:
        points, good = self.at(rows), np.isfinite(rows).all(axis=1)
        for atom in self.constraints:
            gap = points.relative(atom.polynomial)
            good &= (-np.abs(gap) if atom.relation == "=" else gap) >= -_ON_BOUNDARY
        for name in self.definitions:
            good &= np.isfinite(points.power(name, 1))
        return np.asarray(good)

    def projected(self, rows: Floats) -> Floats:
        """Move each point that breaks a given to its boundary, where tight cases often lie."""
        for polynomial, relation in self.boundaries:
            gaps = self.gaps(polynomial, rows)
            broken = np.abs(gaps) > _ON_BOUNDARY if relation == "=" else gaps < 0
            if broken.any():
                rows[broken] = self.solved(polynomial, rows[broken], gaps[broken], relation != "=")
        return rows

    def gaps(self, polynomial: Polynomial, rows: Floats) -> Floats:
        """The logarithm of one side over the other, which is nearly linear in the moves."""
        terms = self.at(rows).terms(polynomial)
        return np.asarray(np.log(np.maximum(terms, 0).sum(0) / np.maximum(-terms, 0).sum(0)))

    def solved(self, polynomial: Polynomial, rows: Floats, gaps: Floats, inside: bool) -> Floats:
        """The secant method along the gradient."""
        nudges = np.exp(1e-6 * np.eye(len(self.names)))
        nudged = self.gaps(polynomial, (nudges[:, None] * rows).reshape(-1, len(nudges)))
        gradient = (nudged.reshape(len(nudges), -1) - gaps).T / 1e-6
        direction = gradient / (gradient**2).sum(axis=1, keepdims=True)
        # A boundary that is linear may be a pole, so stay a little inside it.
        aim = 1e-9 if inside and polynomial.degree() == 1 else 0
        gaps, before, now = gaps - aim, np.zeros(len(rows)), aim - gaps
        for _ in range(7):
            new = self.gaps(polynomial, rows * np.exp(direction * now[:, None])) - aim
            step = np.nan_to_num(new * (now - before) / (new - gaps), posinf=0, neginf=0)
            gaps, before, now = new, now, now - np.clip(step, -10, 10)
            if np.abs(step).max() < 1e-15:
                break
        return np.asarray(rows * np.exp(direction * now[:, None]))
