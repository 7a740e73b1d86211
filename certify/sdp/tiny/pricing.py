"""Squares with small integer coefficients on which a functional is negative."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot, isfinite
from operator import mul, truediv
from typing import NamedTuple

Triangle = list[list[float]]  # of a symmetric matrix: row i has i + 1 entries

_DENOMINATORS = (1, 2, 3, 4, 5, 6, 8, 12, 24, 60, 360, 5040, 10**6)
_NOISE = 1e-13
_KEPT = 0.7  # of the depth of a direction, by its rounding


class Direction(NamedTuple):
    """`depth` is v' M v, over the sum of the v[i]^2 sizes[i]."""

    depth: float
    vector: Sequence[int]


NONE = Direction(0.0, ())


def length(column: Sequence[int], units: Sequence[int]) -> float:
    return hypot(*map(truediv, column, units)) or 1.0


class Pricer:
    """For one block, whose `columns[i][j]` is the image of the product of two basis elements."""

    def __init__(self, columns: list[list[list[int]]], units: Sequence[int]) -> None:
        self.columns = [[list(map(float, column)) for column in line] for line in columns]
        self.sizes = [length(line[-1], units) for line in columns]

    def moments(self, functional: Sequence[float]) -> Triangle:
        return [[sum(map(mul, functional, column)) for column in line] for line in self.columns]

    def sparse(self, moments: Triangle) -> Direction:
        """The deepest of the e_i, e_i - e_j and e_i + e_j."""
        least, first, second, sizes = -_NOISE, -1, -1, self.sizes
        for i, row in enumerate(moments):
            if (depth := row[i] / sizes[i]) < least:
                least, first, second = depth, i, i
            for j in range(i):
                depth = (row[i] + moments[j][j] - 2 * abs(row[j])) / (sizes[i] + sizes[j])
                if depth < least * (1 + 1e-9):
                    least, first, second = depth, i, j
        if first < 0:
            return NONE
        vector = [0] * len(moments)
        vector[second] = -1 if moments[first][second] > 0 else 1
        vector[first] = 1
        return Direction(least, vector)

    def deeper(self, moments: Triangle, known: Direction) -> Direction:
        """Nearly the deepest direction, or else the known one."""
        count, sizes = len(moments), self.sizes
        if count == 1 or not (
            vector := list(map(float, known.vector)) or _negative(moments, sizes)
        ):
            return known
        matrix = [row + [below[i] for below in moments[i + 1 :]] for i, row in enumerate(moments)]
        depth = _sweep(matrix, sizes, vector)
        if known.depth < _KEPT * depth:
            return known
        peak = max(map(abs, vector))
        for denominator in _DENOMINATORS:
            whole = [round(value / peak * denominator) for value in vector]
            if (kept := _depth(matrix, sizes, whole)) < _KEPT * depth:
                break
        return min(known, Direction(min(kept, -1e-300), whole))


def _sweep(matrix: list[list[float]], sizes: Sequence[float], vector: list[float]) -> float:
    """Minimise the Rayleigh quotient along each coordinate in turn, and return it."""
    value = sum(map(mul, vector, [sum(map(mul, row, vector)) for row in matrix]))
    norm = sum(map(mul, sizes, map(mul, vector, vector)))
    for i, (row, size) in enumerate(zip(matrix, sizes, strict=True)):
        slope, overlap = sum(map(mul, row, vector)), size * vector[i]
        # The least eigenvalue of the pencil on the plane of the vector and e_i.
        area, trace = (
            norm * size - overlap**2,
            value * size + row[i] * norm - 2 * slope * overlap,
        )
        if area > 1e-9 * norm * size:
            root = max(trace**2 - 4 * area * (value * row[i] - slope**2), 0) ** 0.5
            least = (trace - root) / (2 * area)
            if (curvature := row[i] - least * size) > 1e-12 * size:
                step = (least * overlap - slope) / curvature
                vector[i] += step
                value += step * (2 * slope + step * row[i])
                norm += step * (2 * overlap + step * size)
    return value / norm if norm > 0 else 0.0


def _depth(matrix: list[list[float]], sizes: Sequence[float], vector: Sequence[float]) -> float:
    value = sum(map(mul, vector, [sum(map(mul, row, vector)) for row in matrix]))
    norm: float = sum(map(mul, sizes, map(mul, vector, vector)))
    return value / norm if norm else 0.0


def _negative(matrix: Triangle, sizes: Sequence[float]) -> list[float] | None:
    """Some direction of negative depth, where Cholesky's method breaks down."""
    factor: list[list[float]] = []
    for i, row in enumerate(matrix):
        line: list[float] = []
        for j, earlier in enumerate(factor):
            line.append((row[j] - sum(map(mul, line, earlier))) / earlier[j])
        pivot = row[i] + _NOISE * sizes[i] - sum(map(mul, line, line))
        if pivot <= 0:
            vector = [-value for value in line]
            for j in reversed(range(i)):
                vector[j] /= factor[j][j]
                vector[:j] = [
                    v - vector[j] * f for v, f in zip(vector[:j], factor[j], strict=False)
                ]
            vector += [1.0, *[0.0] * (len(matrix) - i - 1)]
            norm = hypot(*vector)  # tiny pivots may make it vast
            return [value / norm for value in vector] if isfinite(norm) else [1.0] * len(matrix)
        factor.append([*line, pivot**0.5])
    return None
