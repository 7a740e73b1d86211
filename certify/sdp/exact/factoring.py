"""Show an exact Gram matrix positive semidefinite, in the form that the kernel reads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import isqrt

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from certify.algebra import integers
from certify.algebra.congruence import NotSemidefinite, dominating_basis, regular_part
from certify.algebra.integers import Integers
from certify.algebra.ldl import squares
from certify.algebra.polynomials import combine
from certify.kernel.polynomial import Polynomial
from certify.kernel.steps import Block
from certify.sdp.engines.problem import Floats

# For matrix / 2^shift: upper Cholesky factors times 2^precision, each with that precision.
Factors = Callable[[Integers, int], Iterator[tuple[Integers, int]]]

_LONGEST_LDL = 600  # bits of the last pivot, roughly
_LONGEST_FALLBACK = 20_000  # the same, where floating point has failed


def factored(matrix: Integers, basis: Sequence[Polynomial], scale: fmpq) -> Block | None:
    """A block without facts for scale * basis' matrix basis. None if that is not PSD."""
    common = int(np.gcd.reduce(matrix, axis=None)) or 1
    matrix, scale = matrix // common, scale * common
    size, length = len(matrix), len(matrix) * integers.bits(matrix)
    if size > 3 and (size > 24 or length > _LONGEST_LDL):
        if compact := _cholesky_and_remainder(matrix, basis, scale, _float_factors):
            return compact
        if size > 40 or length > _LONGEST_FALLBACK:
            return _nearly_singular(matrix, basis, scale)
    block = squares(fmpq_mat(integers.to_flint(matrix)), basis)
    return block and block._replace(weights=tuple(scale * weight for weight in block.weights))


def factored_together(
    stack: Integers, bases: Sequence[Sequence[Polynomial]], scale: fmpq
) -> list[Block | None]:
    """As `factored`, for many small matrices of one size. None for those that need more care."""
    count, size, _ = stack.shape
    if size == 1:
        pairs = zip(stack.ravel().tolist(), bases, strict=True)
        return [Block((), tuple(b), (scale * x,)) if x > 0 else None for x, b in pairs]
    if integers.bits(stack) > 900:
        return [None] * count
    level = stack.astype(float)
    values = np.linalg.eigvalsh(level)
    fit = values[:, 0] > 1e-12 * np.abs(values[:, -1])
    level[~fit], values[~fit] = np.eye(size), 1
    lower = np.linalg.cholesky(level - 0.6 * values[:, :1, None] * np.eye(size))
    step = np.floor(np.log2(values[:, 0] / (2 * size * np.sqrt(values[:, -1])))).astype(np.intp)
    rows = integers.nearest(np.ldexp(lower.mT, -step[:, None, None]))[:, ::-1, ::-1]
    extras, weights = (1 << np.maximum(2 * sign * step, 0).astype(object) for sign in (-1, 1))
    rest = stack[:, ::-1, ::-1] * extras[:, None, None] - rows.mT @ rows * weights[:, None, None]
    fit &= (2 * np.diagonal(rest, 0, 1, 2) >= np.abs(rest).sum(axis=2)).all(axis=1)
    blocks: list[Block | None] = []
    entries = (part.reshape(count, -1).tolist() for part in (rows, rest))
    for basis, weight, extra, *pair in zip(bases, weights, extras, *entries, strict=True):
        upper, remainder = (fmpq_mat(fmpz_mat(size, size, part)) for part in pair)
        own = (fmpq(weight),) * size
        blocks.append(Block((), tuple(basis[::-1]), own, upper, remainder, scale / extra))
    return [block if is_fit else None for block, is_fit in zip(blocks, fit, strict=True)]


def _nearly_singular(matrix: Integers, basis: Sequence[Polynomial], scale: fmpq) -> Block | None:
    """Leave out the kernel, if there is one, and otherwise factor with more digits."""
    exact = integers.to_flint(matrix)
    try:
        change = dominating_basis(fmpq_mat(exact))
    except NotSemidefinite:
        return None
    pivots, rows = regular_part(exact)
    if not pivots:
        return Block((), (), ())
    if len(pivots) < len(matrix):
        smaller = [combine(row, basis) for row in rows.tolist()]
        return factored(matrix[np.ix_(pivots, pivots)], smaller, scale)
    # The basis is about the inverse of a Cholesky factor, which bounds the least eigenvalue.
    depth = 2 * integers.bits(integers.from_flint(change)) + 2 * len(matrix).bit_length()
    return _cholesky_and_remainder(matrix, basis, scale, partial(_long_factors, depth))


def _cholesky_and_remainder(
    matrix: Integers, basis: Sequence[Polynomial], scale: fmpq, factors: Factors
) -> Block | None:
    """Round the Cholesky factor of the matrix less some of its margin; the rest is dominant."""
    if not (np.diagonal(matrix) > 0).all():
        return None
    halves = np.array([value.bit_length() // 2 for value in np.diagonal(matrix)])
    if np.ptp(halves) > 2:  # dominance needs a level diagonal
        raised = (halves.max() - halves).astype(object)
        matrix = matrix << (raised[:, None] + raised)
        basis = [element * fmpq(1, 1 << r) for element, r in zip(basis, raised, strict=True)]
    shift = integers.bits(matrix)
    for upper, precision in factors(matrix, shift):
        rows = upper[::-1, ::-1]  # so that each row ends in zeros, which the file leaves out
        extra = max(0, 2 * precision - shift)
        weight = 1 << (shift + extra - 2 * precision)
        remainder = (matrix[::-1, ::-1] << extra) - integers.matmul(rows.T, rows) * weight
        if (2 * np.diagonal(remainder) >= np.abs(remainder).sum(axis=1)).all():
            return Block(
                (),
                tuple(basis[::-1]),
                (fmpq(weight),) * len(matrix),
                fmpq_mat(integers.to_flint(rows)),
                fmpq_mat(integers.to_flint(remainder)),
                scale / (1 << extra),
            )
    return None


def _float_factors(matrix: Integers, shift: int) -> Iterator[tuple[Integers, int]]:
    level, size = integers.floats(matrix, shift), len(matrix)
    least = np.linalg.eigvalsh(level)[0]
    if least < 1e-15:
        return
    level[np.diag_indices(size)] -= 0.8 * least
    try:
        pivots = np.diagonal(np.linalg.cholesky(level))
    except np.linalg.LinAlgError:
        return
    # An entry of the remainder is at most half a pivot, and a quarter on average.
    coarsest = int(np.ceil(np.log2((0.35 * pivots.sum() + 2 * pivots.max()) / least)))
    for precision in (coarsest, coarsest + 1, coarsest + 3, coarsest + 6):
        if (upper := _whole_factor(np.ldexp(level, 2 * precision))) is not None:
            yield integers.nearest(upper), precision


def _whole_factor(matrix: Floats) -> Floats | None:
    """Each row is rounded before the next is found, so that its errors do not add up."""
    upper = np.zeros_like(matrix)
    for k in range(len(matrix)):
        row = matrix[k, k:] - upper[:k, k] @ upper[:k, k:]
        if not row[0] >= 1:
            return None
        upper[k, k:] = np.rint(row / np.sqrt(row[0]).round())
    return upper


def _long_factors(depth: int, matrix: Integers, shift: int) -> Iterator[tuple[Integers, int]]:
    """In fixed point, for a least eigenvalue above 2^-depth."""
    size = len(matrix)
    precision = depth + size.bit_length() + 4
    rest, upper = (matrix << 2 * precision) >> shift, np.zeros(matrix.shape, dtype=object)
    rest[np.diag_indices(size)] -= 1 << (2 * precision - depth - 1)
    for k in range(size):
        row = rest[k, k:] - upper[:k, k] @ upper[:k, k:]
        if row[0] <= 0:
            return
        upper[k, k:] = row // isqrt(row[0])
    yield upper, precision
