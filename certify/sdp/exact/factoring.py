"""Show an exact Gram matrix positive semidefinite, in the form that the kernel reads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.algebra.ldl import ldl
from certify.algebra.polynomials import combine, content, leading
from certify.kernel.polynomial import Polynomial
from certify.kernel.steps import Block

_LONGEST_LDL = 600  # bits of the last pivot, roughly


def factored(matrix: Integers, basis: Sequence[Polynomial], scale: fmpq) -> Block | None:
    """A block without facts for scale * basis' matrix basis. None if that is not PSD."""
    common = int(np.gcd.reduce(matrix, axis=None)) or 1
    matrix, scale = matrix // common, scale * common
    size = len(matrix)
    if size > 3 and (size > 24 or size * integers.bits(matrix) > _LONGEST_LDL):
        compact = _cholesky_and_remainder(matrix, basis, scale)
        if compact or size > 40:
            return compact
    factors = ldl(fmpq_mat(integers.to_flint(matrix)))
    if factors is None:
        return None
    squares, weights = [], []
    for pivot, row in zip(factors.pivots, factors.rows, strict=True):
        square = combine(row, basis)
        unit = content(square) * (1 if square.terms[leading(square)] > 0 else -1)
        squares.append(square * (1 / unit))
        weights.append(scale * pivot * unit * unit)
    return Block((), tuple(squares), tuple(weights))


def _cholesky_and_remainder(
    matrix: Integers, basis: Sequence[Polynomial], scale: fmpq
) -> Block | None:
    """Round the Cholesky factor of the matrix less half its margin; the rest is dominant."""
    size = len(matrix)
    if not (np.diagonal(matrix) > 0).all():
        return None
    halves = np.array([value.bit_length() // 2 for value in np.diagonal(matrix)])
    if np.ptp(halves) > 2:  # dominance needs a level diagonal
        raised = (halves.max() - halves).astype(object)
        matrix = matrix << (raised[:, None] + raised)
        basis = [element * fmpq(1, 1 << r) for element, r in zip(basis, raised, strict=True)]
    shift = integers.bits(matrix)
    level = integers.floats(matrix, shift)
    least = np.linalg.eigvalsh(level)[0]
    if least < 1e-15:
        return None
    try:
        lower = np.linalg.cholesky(level - least / 2 * np.eye(size))
    except np.linalg.LinAlgError:
        return None
    coarsest = int(np.log2(size / least))
    for precision in range(coarsest, coarsest + 8, 2):
        # Reversed, so that each row ends in zeros, which the file leaves out.
        rows = integers.nearest(np.ldexp(lower.T, precision))[::-1, ::-1]
        extra = max(0, 2 * precision - shift)
        weight = 1 << (shift + extra - 2 * precision)
        remainder = (matrix[::-1, ::-1] << extra) - integers.matmul(rows.T, rows) * weight
        if (2 * np.diagonal(remainder) >= np.abs(remainder).sum(axis=1)).all():
            return Block(
                (),
                tuple(basis[::-1]),
                (fmpq(weight),) * size,
                fmpq_mat(integers.to_flint(rows)),
                fmpq_mat(integers.to_flint(remainder)),
                scale / (1 << extra),
            )
    return None
