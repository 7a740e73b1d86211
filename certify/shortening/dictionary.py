"""Short integer polynomials in the span of the squares that a solver found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, islice

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat
from numpy.typing import NDArray

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import combine, monomial
from certify.kernel.polynomial import Monomial, Polynomial

_MOST_MONOMIALS, _MOST_SUMS = 90, 3000


class GramRange:
    """The squares of a Gram matrix lie in its range, and so do those of any other like it."""

    def __init__(self, bases: Sequence[Polynomial]) -> None:
        self.monomials = sorted({m for base in bases for m in base.terms})
        self.conditions: list[list[int]] = []  # for each monomial: those of a member add up to 0
        self.basis: list[Polynomial] = []
        if len(self.monomials) <= _MOST_MONOMIALS:
            rows = [[base.terms.get(m, 0) for m in self.monomials] for base in bases]
            kernel, nullity = fmpq_mat(rows).rref()[0].numer_denom()[0].nullspace()
            self.conditions = [[int(v) for v in row[:nullity]] for row in kernel.tolist()]
            self.basis = self._reduced()

    def _reduced(self) -> list[Polynomial]:
        """An LLL basis of its integer polynomials."""
        size = len(self.monomials)
        bits = max((v.bit_length() for row in self.conditions for v in row), default=0)
        rows = [
            [int(i == j) for j in range(size)] + [v << (40 + bits) for v in row]
            for i, row in enumerate(self.conditions)
        ]
        reduced = (row[:size] for row in fmpz_mat(rows).lll().tolist() if not any(row[size:]))
        return [combine(row, [monomial(m) for m in self.monomials]) for row in reduced]

    def members(self, reach: int) -> Iterator[Polynomial]:
        """Those that this reach, from 1 to 3, adds to the ones before."""
        if reach == 1:
            yield from self.basis
        if reach < 3:
            yield from self._differences(reach)
        for first, second in combinations(self.basis, 2):
            for a, b in [[(1, 1)], [(1, 2), (2, 1)], [(1, 3), (3, 1), (2, 3), (3, 2)]][reach - 1]:
                yield from (first * a + second * b, first * a - second * b)
        if reach == 3:
            yield from self._differences(reach)
        for first, second, third in combinations(self.basis, 3) if reach > 1 else ():
            for a, b, c in [[(1, 1, 1)], [(2, 1, 1), (1, 2, 1), (1, 1, 2)]][reach - 2]:
                for s, t in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                    yield first * a + second * (b * s) + third * (c * t)

    def rounded(self, bases: Sequence[Polynomial], largest: int) -> Iterator[Polynomial]:
        """Near the directions of these members, with no larger coordinates in the basis."""
        if self.basis and bases:
            found = np.linalg.lstsq(self._floats(self.basis), self._floats(bases), rcond=None)[0]
            found /= np.array([[to_float(_height(p))] for p in self.basis])
            for column in found.T:
                if 0 < (top := np.abs(column).max()) < np.inf:
                    yield combine(map(int, np.rint(column / top * largest)), self.basis)

    def _floats(self, members: Sequence[Polynomial]) -> NDArray[np.float64]:
        """A column for each, whose largest entry is 1 in size."""
        scaled = [p * (1 / _height(p)) for p in members]
        return np.array(
            [[to_float(p.terms.get(m, fmpq(0))) for p in scaled] for m in self.monomials]
        )

    def _differences(self, count: int) -> Iterator[Polynomial]:
        """The members that are `count` monomials minus as many others."""
        alike: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
        choices = combinations_with_replacement(range(len(self.conditions)), count)
        for chosen in islice(choices, _MOST_SUMS):
            key = tuple(map(sum, zip(*(self.conditions[k] for k in chosen), strict=True)))
            for other in alike.setdefault(key, []):
                if set(other).isdisjoint(chosen):
                    yield Polynomial(self._terms(other, 1) | self._terms(chosen, -1))
            alike[key].append(chosen)

    def _terms(self, chosen: tuple[int, ...], sign: int) -> dict[Monomial, fmpq]:
        return {self.monomials[k]: fmpq(sign * chosen.count(k)) for k in chosen}


def _height(polynomial: Polynomial) -> fmpq:
    return max(map(abs, polynomial.terms.values()))
