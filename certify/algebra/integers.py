"""Integer matrices as NumPy arrays of Python integers, with flint for the heavy steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat
from numpy.typing import NDArray

Integers = NDArray[Any]  # of dtype object, so that nothing overflows

_PRIME = 2**61 - 1


def to_flint(matrix: Integers) -> fmpz_mat:
    return fmpz_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist())


def from_flint(matrix: fmpz_mat) -> Integers:
    entries = np.array(list(map(int, matrix.entries())), dtype=object)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def cleared(rows: Sequence[Sequence[fmpq]]) -> Integers:
    """A positive multiple of a rational matrix."""
    return from_flint(fmpq_mat([list(row) for row in rows]).numer_denom()[0])


def nearest(values: NDArray[np.float64]) -> Integers:
    """The nearest integers."""
    if np.abs(values).max(initial=0) < 2.0**62:
        return np.rint(values).astype(np.int64).astype(object)
    return np.asarray(np.frompyfunc(int, 1, 1)(np.rint(values)))


def bits(values: Integers) -> int:
    """The length of the largest entry."""
    return int(max(values.max(initial=0), -values.min(initial=0))).bit_length()


def floats(values: Integers, shift: int) -> NDArray[np.float64]:
    """The values divided by 2^shift, however large they are."""
    if shift < 900:
        return np.asarray(np.ldexp(values.astype(float), -shift))
    return np.asarray((values / (1 << shift)).astype(float))


def matmul(left: Integers, right: Integers) -> Integers:
    if left.size * right.shape[1] < 2000:
        return np.asarray(left @ right)
    if bits(left) + bits(right) + len(right).bit_length() <= 53:  # doubles are exact here
        return nearest(left.astype(float) @ right.astype(float))
    return from_flint(to_flint(left) * to_flint(right))


def independent_columns(matrix: fmpz_mat) -> list[int]:
    """Those that do not depend on earlier ones modulo a large prime. Others very rarely exist."""
    echelon, rank = nmod_mat(matrix, _PRIME).rref()
    pivots: list[int] = []
    for column in range(matrix.ncols()):
        if len(pivots) < rank and echelon[len(pivots), column]:
            pivots.append(column)
    return pivots


def nullspace(matrix: Integers) -> Integers:
    """Short integer columns that span the kernel."""
    size = matrix.shape[1]
    used = np.flatnonzero((matrix != 0).any(axis=0))
    untouched = np.delete(np.eye(size, dtype=int), used, axis=1).astype(object)
    if not len(used):
        return untouched
    kernel, nullity = to_flint(matrix[:, used]).nullspace()
    short = from_flint(kernel)[:, :nullity].T
    if nullity:
        short = short // np.gcd.reduce(short, axis=1)[:, None]
    if nullity > 1 and bits(short) > 1:
        short = _saturated(matrix[:, used], nullity, bits(short))
    columns = np.zeros((size, nullity), dtype=object)
    columns[used] = short.T
    return np.hstack([untouched, columns])


def _saturated(matrix: Integers, nullity: int, length: int) -> Integers:
    """An LLL-reduced basis of all integer kernel vectors, as rows."""
    echelon, _, rank = to_flint(matrix).rref()
    rows = from_flint(echelon)[:rank]
    rows = rows // np.gcd.reduce(rows, axis=1)[:, None]
    size = matrix.shape[1]
    weight = 1 << (length + 8)
    while True:
        lattice = np.hstack([np.eye(size, dtype=int).astype(object), rows.T * weight])
        reduced = from_flint(to_flint(lattice).lll())
        inside = reduced[~(reduced[:, size:] != 0).any(axis=1), :size]
        if len(inside) == nullity:
            return np.asarray(inside)
        weight *= weight
