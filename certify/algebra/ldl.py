"""Exact LDL factors of symmetric rational matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from certify.algebra.polynomials import combine, signed_content
from certify.kernel.polynomial import Polynomial
from certify.kernel.steps import Block


class LDL(NamedTuple):
    """The matrix is the sum of pivots[k] * rows[k]' rows[k], over its rank many positive pivots.

    rows[k] has 1 at order[k] and 0 at order[:k], so its entries in that order are a column of L.
    """

    order: list[int]
    pivots: list[fmpq]
    rows: list[list[fmpq]]


def ldl(matrix: fmpq_mat) -> LDL | None:
    """Factor a positive semidefinite matrix, singular or not. None for any other matrix."""
    factors, rest = _eliminate(matrix)
    return None if any(rest.entries()) else factors


def squares(matrix: fmpq_mat, basis: Sequence[Polynomial]) -> Block | None:
    """basis' matrix basis as weighted squares of primitive polynomials. None if it is not PSD."""
    if (factors := ldl(matrix)) is None:
        return None
    elements, weights = [], []
    for pivot, row in zip(factors.pivots, factors.rows, strict=True):
        element = combine(row, basis)
        unit = signed_content(element)
        elements.append(element * (1 / unit))
        weights.append(pivot * unit * unit)
    return Block((), tuple(elements), tuple(weights))


def negative_direction(matrix: fmpq_mat) -> list[fmpq] | None:
    """A vector v with v' matrix v < 0, or None if the matrix is positive semidefinite."""
    factors, rest = _eliminate(matrix)
    size = matrix.nrows()
    entries = [(i, j) for i in range(size) for j in range(i + 1) if rest[i, j]]
    if not entries:
        return None
    i, j = min(entries, key=lambda entry: entry[0] != entry[1])
    vector = [fmpq(0)] * size
    vector[j] = fmpq(-1 if rest[i, j] > 0 else 1)
    vector[i] = fmpq(1)
    for index, row in reversed(list(zip(factors.order, factors.rows, strict=False))):
        vector[index] = -sum((a * b for a, b in zip(row, vector, strict=True)), fmpq(0))
    return vector


def _eliminate(matrix: fmpq_mat) -> tuple[LDL, fmpq_mat]:
    """Take out positive pivots while there are any; what is left has no positive diagonal."""
    size = matrix.nrows()
    waiting = list(range(size))
    order, pivots, rows = [], [], []
    while candidates := [i for i in waiting if matrix[i, i] > 0]:
        # Short pivots keep the later numbers short.
        index = min(candidates, key=lambda i: matrix[i, i].height_bits())
        pivot, column = matrix[index, index], [matrix[index, j] for j in range(size)]
        row = [value / pivot for value in column]
        matrix = matrix - fmpq_mat(size, 1, column) * fmpq_mat(1, size, row)
        waiting.remove(index)
        order.append(index)
        pivots.append(pivot)
        rows.append(row)
    return LDL(order + waiting, pivots, rows), matrix
