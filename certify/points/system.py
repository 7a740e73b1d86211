"""Polynomials with their first two derivatives, in floats, at many points at once."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from certify.algebra.numbers import to_float
from certify.kernel.polynomial import Monomial, Polynomial

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


def float_coefficients(polynomial: Polynomial) -> tuple[list[float], fmpq]:
    """The coefficients as floats, after division by a unit that keeps them in range."""
    values = list(map(to_float, polynomial.terms.values()))
    if not values or 1e-100 < max(map(abs, values)) < 1e100:
        return values, fmpq(1)
    unit = max(map(abs, polynomial.terms.values()))
    return [to_float(value / unit) for value in polynomial.terms.values()], unit


class _Entries(NamedTuple):
    """Output number `rows[k]` has the term `weights[k]` times monomial number `monomials[k]`."""

    rows: Indices
    monomials: Indices
    weights: Floats

    def matrix(self, height: int, width: int) -> Any:
        if height * width > 300_000:  # below that, importing SciPy costs more than it saves
            from scipy.sparse import csr_array

            return csr_array((self.weights, (self.rows, self.monomials)), shape=(height, width))
        matrix = np.zeros((height, width))
        matrix[self.rows, self.monomials] = self.weights
        return matrix


_NONE = _Entries(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))


class FloatSystem:
    """Points are rows. Derivatives come as their nonzero entries, in the order of the patterns.

    Entry k of the Jacobian is at (`rows[k]`, `columns[k]`). Entry k of the Hessians differentiates
    the Jacobian's entry `firsts[k]` by the variable `seconds[k]`.
    """

    def __init__(
        self, polynomials: Sequence[Polynomial], names: Sequence[str], derivatives: bool = True
    ) -> None:
        self.names, self.height, self.width = list(names), len(polynomials), len(names)
        self._column = {name: k for k, name in enumerate(names)}
        self._numbers: dict[Monomial, int] = {(): 0}
        scaled = [float_coefficients(polynomial) for polynomial in polynomials]
        self.units = [unit for _, unit in scaled]
        values = _Entries(
            np.repeat(np.arange(self.height), [len(p.terms) for p in polynomials]),
            np.array([self._number(m) for p in polynomials for m in p.terms], np.intp),
            np.array([value for row, _ in scaled for value in row]),
        )
        first, self.rows, self.columns = self._differentiate(values if derivatives else _NONE)
        second, self.firsts, self.seconds = self._differentiate(first)
        self._layers = self._close()
        self.size = len(self._numbers)
        self._values = values.matrix(self.height, self.size)
        self._sizes = abs(self._values)
        self._jacobian = first.matrix(len(self.rows), self.size)
        self._hessians = second.matrix(len(self.firsts), self.size)
        self.work = self.size + len(second.rows) + self.height

    def named(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.names, point.tolist(), strict=True))

    def evaluate(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The values, the sums of the sizes of their terms, and the Jacobian."""
        table = self._monomials(points)
        return (self._values @ table).T, (self._sizes @ abs(table)).T, (self._jacobian @ table).T

    def nearness(self, points: Floats) -> Floats:
        """Values, relative to what the terms would add up to if no coordinate were small."""
        sizes = self._sizes @ self._monomials(np.maximum(abs(points), 0.3))
        return np.asarray(self._values @ self._monomials(points) / (sizes + 1e-300)).T

    def hessians(self, points: Floats) -> Floats:
        return np.asarray(self._hessians @ self._monomials(points)).T

    def _monomials(self, points: Floats) -> Floats:
        table, variables = np.ones((self.size, len(points))), points.T.copy()
        for numbers, parents, columns in self._layers:
            table[numbers] = table.take(parents, 0) * variables.take(columns, 0)
        return table

    def _number(self, monomial: Monomial) -> int:
        return self._numbers.setdefault(monomial, len(self._numbers))

    def _differentiate(self, terms: _Entries) -> tuple[_Entries, Indices, Indices]:
        """The terms of all nonzero partial derivatives, with the row and the variable of each."""
        known = list(self._numbers)
        used, position = np.unique(terms.monomials, return_inverse=True)
        lowered, ends = [], [0]
        for monomial in map(known.__getitem__, used.tolist()):
            for name in dict.fromkeys(monomial):
                at = monomial.index(name)
                rest = self._number(monomial[:at] + monomial[at + 1 :])
                lowered.append((self._column[name], monomial.count(name), rest))
            ends.append(len(lowered))
        counts = np.diff(ends)[position]
        source = np.repeat(np.arange(len(counts)), counts)
        offsets = np.array(ends)[position] - np.cumsum(counts) + counts
        table = np.array(lowered, np.intp).reshape(-1, 3)
        columns, powers, rests = table[offsets[source] + np.arange(len(source))].T
        entries, rows = np.unique(terms.rows[source] * self.width + columns, return_inverse=True)
        return _Entries(rows, rests, terms.weights[source] * powers), *np.divmod(
            entries, self.width
        )

    def _close(self) -> list[Indices]:
        """Degree by degree, each monomial as an earlier one times a variable."""
        for monomial in list(self._numbers):
            while (monomial := monomial[:-1]) not in self._numbers:
                self._number(monomial)
        numbers = self._numbers
        return [
            np.array([(numbers[m], numbers[m[:-1]], self._column[m[-1]]) for m in layer]).T.copy()
            for degree, layer in groupby(sorted(numbers, key=len), len)
            if degree
        ]
