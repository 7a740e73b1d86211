"""Bases in which a positive semidefinite matrix is diagonally dominant.

Floating point proposes each change of basis. Where it cannot see enough, the change is made
exactly, and floating point looks again.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_mat
from numpy.typing import NDArray

from certify.algebra import integers
from certify.algebra.integers import Integers


class NotSemidefinite(Exception):
    """A matrix has a negative eigenvalue."""


class Regular(NamedTuple):
    """A symmetric matrix is E' P E. P is its invertible submatrix on `pivots`, and E is `rows`."""

    pivots: list[int]
    rows: fmpq_mat


def dominating_basis(matrix: fmpq_mat) -> fmpz_mat:
    """An invertible T such that each row of T matrix T' is zero or strictly dominant."""
    exact = matrix.numer_denom()[0]
    if exact.nrows() == 2 and exact[0, 0] > 0 and exact.det() >= 0:  # common, and quick by hand
        return fmpz_mat([[1, 0], [-exact[0, 1], exact[0, 0]]])
    whole = integers.from_flint(exact)
    change, is_final = _change(whole)
    if is_final:
        return integers.to_flint(change)
    pivots, rows = regular_part(exact)
    basis = np.zeros(whole.shape, dtype=object)
    if pivots:
        basis[: len(pivots), pivots] = _definite_basis(whole[np.ix_(pivots, pivots)])
    columns = rows.transpose().tolist()
    for row, k in zip(basis[len(pivots) :], np.delete(range(len(whole)), pivots), strict=True):
        numerators, denominator = fmpq_mat([columns[k]]).numer_denom()
        row[pivots], row[k] = -integers.from_flint(numerators)[0], int(denominator)
    return integers.to_flint(basis)


def regular_part(matrix: fmpz_mat) -> Regular:
    """With the rank that the matrix has modulo a large prime."""
    pivots, size = integers.independent_columns(matrix), matrix.nrows()
    if len(pivots) == size:
        return Regular(pivots, fmpq_mat(np.eye(size, dtype=int).tolist()))
    if not pivots:
        return Regular(pivots, fmpq_mat(0, size))
    rows = integers.from_flint(matrix)[pivots]
    square = fmpq_mat(integers.to_flint(rows[:, pivots]))
    return Regular(pivots, square.solve(fmpq_mat(integers.to_flint(rows))))


def levelled(matrix: Integers) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The entries (i, j) over 2^(halves[i] + halves[j]), whose diagonal is near 1; and `halves`."""
    halves = np.array([value.bit_length() // 2 for value in np.diagonal(matrix)])
    shifts = halves[:, None] + halves
    try:
        if halves.max() < 400:
            return np.ldexp(matrix.astype(float), -shifts), halves
        return (matrix / (1 << shifts.astype(object))).astype(float), halves
    except OverflowError:  # an entry is far above the diagonal
        raise NotSemidefinite from None


def _definite_basis(matrix: Integers) -> Integers:
    """For an invertible matrix. Each round gains about twelve digits of its condition number."""
    basis = np.eye(len(matrix), dtype=int).astype(object)
    for _ in range(2 + len(matrix) * integers.bits(matrix) // 16):
        change, is_final = _change(matrix)
        basis = integers.matmul(change, basis)
        if is_final:
            return basis
        matrix = integers.matmul(integers.matmul(change, matrix), change.T)
    raise NotSemidefinite


def _change(matrix: Integers) -> tuple[Integers, bool]:
    """A basis that brings the matrix nearer to a multiple of I, and whether that is near enough."""
    (level, halves), size = levelled(matrix), len(matrix)
    noise = 4e-15 * size
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(level))
        is_final = bool(np.vdot(inverse, inverse) * np.sqrt(size) < 3e14)
    except np.linalg.LinAlgError:
        is_final = False
    if not is_final:
        values, vectors = np.linalg.eigh(level)
        if not values[0] > -noise * size:
            raise NotSemidefinite
        inverse = (vectors / np.sqrt(np.maximum(values, noise))).T
    # The columns of the level matrix have roots of length about 1, so this precision is absolute.
    change = integers.nearest(inverse * (16 * size))
    return change << (halves.max() - halves).astype(object), is_final
