"""Solve a tiny relaxation as a linear program in the weights of squares, by column generation.

The prices of a basis are a functional. While it is negative on some square, that square enters.
Floats choose the square, and the program is exact, so there is nothing to round. A vertex has no
more squares, and so no more givens, than it must.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from math import inf
from operator import mul
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import signed_content
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.steps import Block
from certify.sdp.tiny.equations import Column, Equations, Part
from certify.sdp.tiny.pricing import NONE, Direction, Pricer, length
from certify.sdp.tiny.simplex import Simplex

_WORK = 250_000  # products of two integers, for all the pivots: about a float solve with its set-up
_ROUNDS = 10  # pivots for each equation
_LONGEST = 100  # bits of a coefficient
_DEEP = 0.3  # of the gap: a square that is this deep is worth a pivot
_RIVAL = 0.1  # of the best depth, from which other squares enter at the same prices
_FINE = 60  # late squares with larger coefficients are closing in on an irrational one
_SHALLOW = 1e-3  # a solution would have terms of 1/_SHALLOW times the size of their sum

Label = int | tuple[Part, Sequence[int]]  # a free unknown, or a square


class Square(NamedTuple):
    """One weighted square of the summand `origin`."""

    origin: int
    block: Block

    @property
    def basis(self) -> Sequence[Polynomial]:
        return self.block.basis

    def peeled(self, indices: Sequence[int]) -> tuple[list[fmpq], None]:
        return list(self.block.weights), None


class Vertex(NamedTuple):
    squares: list[Square]
    free: list[fmpq]


class Miss(Enum):
    """Why there is no vertex."""

    INFEASIBLE = auto()
    UNLIKELY = auto()  # there is no solution, unless it is badly scaled
    UNFINISHED = auto()


def vertex(equations: Equations, anchor: Part | None = None) -> Vertex | Miss:
    """A solution with a strict square: if there is an `anchor`, that of its first element."""
    parts, free = equations.parts, equations.free
    strict = [part for part in parts if part.strict]
    if not strict:
        return Miss.INFEASIBLE
    if [len(part.basis) for part in strict] == [1]:
        anchor, parts = strict[0], [part for part in parts if not part.strict]
    if anchor:
        target, first = [-value for value in anchor.columns[0][0]], None
    else:
        parts, free = list(map(_with_trace, parts)), [[*column, 0] for column in free]
        # Without a strict square in the first basis, every pivot would be degenerate.
        target, first = [0] * equations.height + [1], next(p for p in parts if p.strict)
    found = _weights(parts, free, target, [part.columns[0][0] for part in strict], first)
    if isinstance(found, Miss):
        return found
    values, squares = [fmpq(0)] * len(free), [_square(anchor, [1], fmpq(1))] if anchor else []
    for label, weight in found:
        if isinstance(label, int):
            values[label] = weight
        else:
            squares.append(_square(*label, weight))
    return Vertex(sorted(squares, key=lambda square: square.origin), values)


def _with_trace(part: Part) -> Part:
    """One more equation says that the traces of the strict parts add up to 1."""
    columns = [
        [[*column, int(part.strict and i == j)] for j, column in enumerate(line)]
        for i, line in enumerate(part.columns)
    ]
    return part._replace(columns=columns)


def _weights(
    parts: list[Part], free: list[Column], target: Column, typical: list[Column], first: Part | None
) -> list[tuple[Label, fmpq]] | Miss:
    """The weights of a solution. Its terms are expected to be as large as a `typical` column."""
    height, columns = len(target), [c for p in parts for line in p.columns for c in line]
    pivots = min(_WORK // ((height + 4) * (len(columns) + 4 * height + 4)), _ROUNDS * height + 10)
    if pivots < 1.5 * height or any(
        max(map(abs, c), default=0) >> _LONGEST for c in (target, *columns)
    ):
        return Miss.UNFINISHED
    plain = [c for part in parts if not part.strict for line in part.columns for c in line]
    units = [max(map(abs, row)) for row in zip([1] * height, *plain, strict=True)]
    pricers = [Pricer(part.columns, units) for part in parts]
    scale = max(length(column, units) for column in typical)
    simplex: Simplex[Label] = Simplex(
        target, list(enumerate(free)), units, first and ((first, [1]), first.columns[0][0])
    )
    while not simplex.is_solved():
        peak = max(map(abs, map(mul, simplex.prices, units)))
        prices = [-price / peak for price in simplex.prices]
        gap = sum(map(mul, simplex.prices, target)) / peak / scale
        offers = _offers(pricers, prices, inf if simplex.pivots > height else _DEEP * gap)
        if not offers or -offers[0][0].depth < _SHALLOW * gap:
            return Miss.INFEASIBLE if not offers and gap > 1e-6 else Miss.UNLIKELY
        before, best = simplex.pivots, offers[0][0]
        if before >= pivots or (before > 2 * height and max(map(abs, best.vector)) >= _FINE):
            return Miss.UNLIKELY if -best.depth < _DEEP * gap / 3 else Miss.UNFINISHED
        for (depth, vector), k in offers:
            if depth > _RIVAL * best.depth or simplex.is_solved():
                break
            column = _column(parts[k], vector)
            if sum(map(mul, simplex.prices, column)) > 0:
                simplex.enter((parts[k], vector), column)
        if simplex.pivots == before:
            return Miss.UNFINISHED
    return simplex.weights()


def _offers(
    pricers: list[Pricer], prices: list[float], enough: float
) -> list[tuple[Direction, int]]:
    """Each part's deepest square, best first. Sparse ones read best, and do if deep `enough`."""
    moments = [pricer.moments(prices) for pricer in pricers]
    found = list(map(Pricer.sparse, pricers, moments))
    if -min(found, default=NONE).depth <= enough:
        found = list(map(Pricer.deeper, pricers, moments, found))
    return sorted((direction, k) for k, direction in enumerate(found) if direction.depth < 0)


def _column(part: Part, vector: Sequence[int]) -> Column:
    used = [i for i, value in enumerate(vector) if value]
    pairs = [(i, j) for i in used for j in used if j <= i]
    weights = [vector[i] * vector[j] * (1 if i == j else 2) for i, j in pairs]
    rows = zip(*(part.columns[i][j] for i, j in pairs), strict=True)
    return [sum(map(mul, weights, row)) for row in rows]


def _square(part: Part, vector: Sequence[int], weight: fmpq) -> Square:
    terms: dict[Monomial, int] = {}
    for value, element in zip(vector, part.basis, strict=False):
        for k, coefficient in element.items() if value else ():
            terms[part.monomials[k]] = terms.get(part.monomials[k], 0) + value * coefficient
    square = Polynomial({m: fmpq(value) for m, value in terms.items()})
    unit = signed_content(square)
    return Square(part.origin, Block((), (square * (1 / unit),), (weight * unit * unit,)))
