"""Solve a tiny relaxation as a linear program in the weights of squares, by column generation.

The prices of a basis are a functional. While it is negative on some square, that square enters.
Floats choose the square, and the program is exact, so there is nothing to round. A vertex has no
more squares, and so no more givens, than it must.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from math import hypot, inf
from operator import mul, truediv
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content, leading
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.steps import Block
from certify.sdp.tiny import pricing
from certify.sdp.tiny.equations import Column, Equations, Part
from certify.sdp.tiny.simplex import Simplex

_WORK = 150_000  # products of two integers, for all the pivots: about a float solve with its set-up
_LONGEST = 100  # bits of a coefficient
_DEEP = 0.3  # of the gap: a square that is this deep is worth a pivot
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
    pivots = min(_WORK // ((height + 4) * (len(columns) + 4 * height + 4)), 6 * height + 10)
    if pivots < height or any(max(map(abs, c), default=0) >> _LONGEST for c in (target, *columns)):
        return Miss.UNFINISHED
    plain = [c for part in parts if not part.strict for line in part.columns for c in line]
    units = [max(map(abs, row)) for row in zip([1] * height, *plain, strict=True)]
    sizes = [[_size(line[-1], units) for line in part.columns] for part in parts]
    scale = max(_size(column, units) for column in typical)
    simplex: Simplex[Label] = Simplex(
        target, list(enumerate(free)), units, first and ((first, [1]), first.columns[0][0])
    )
    while not simplex.is_solved():
        if (pivots := pivots - 1) < 0:
            return Miss.UNFINISHED
        prices = simplex.prices
        peak = max(map(abs, map(mul, prices, units)))
        moments = [
            [[-sum(map(mul, prices, column)) / peak for column in line] for line in part.columns]
            for part in parts
        ]
        gap = sum(map(mul, prices, target)) / peak / scale
        enough = inf if simplex.pivots > height else _DEEP * gap
        depth, part, vector = _deepest(parts, moments, sizes, enough)
        if part is None or -depth < _SHALLOW * gap:
            return Miss.INFEASIBLE if part is None and gap > 1e-6 else Miss.UNLIKELY
        if simplex.pivots > 2 * height and max(map(abs, vector)) >= _FINE:
            return Miss.UNLIKELY if -depth < _DEEP * gap / 3 else Miss.UNFINISHED
        column = _column(part, vector)
        if sum(map(mul, prices, column)) <= 0:
            return Miss.UNFINISHED
        simplex.enter((part, vector), column)
    return simplex.weights()


def _size(column: Column, units: Sequence[int]) -> float:
    return hypot(*map(truediv, column, units)) or 1.0


def _deepest(
    parts: list[Part], moments: list[pricing.Triangle], sizes: list[list[float]], enough: float
) -> tuple[float, Part | None, list[int]]:
    """Squares of one or two elements read best, so one that is deep `enough` will do."""
    least, chosen, vector = 0.0, None, list[int]()
    for price in (pricing.sparse, pricing.dense):
        for part, matrix, own in zip(parts, moments, sizes, strict=True):
            if (found := price(matrix, own)) and found.depth < least * (1 + 1e-9):
                least, chosen, vector = found.depth, part, list(map(int, found.vector))
        if -least > enough:
            break
    return least, chosen, vector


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
    unit = content(square) * (1 if terms[leading(square)] > 0 else -1)
    return Square(part.origin, Block((), (square * (1 / unit),), (weight * unit * unit,)))
