"""An identity in integers, for a checker that pays for every fraction."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import isqrt

from flint import fmpq, fmpq_mat

from certify.algebra.polynomials import content, primitive
from certify.kernel.polynomial import Polynomial
from certify.kernel.steps import Block, Identity
from certify.render.blocks import common_unit, squares

_SHORT = 64  # bits
_MOST_SQUARES = 100


def whole(step: Identity, clear: Callable[[Block], Block]) -> Identity:
    """A positive multiple of the identity that has integers only, and no part that is zero."""
    blocks = [block for block in map(clear, step.blocks) if block.scale]
    multiples = [(multiplier, fact) for multiplier, fact in step.multiples if multiplier]
    weights = [step.weight, *(b.scale for b in blocks), *(content(m) for m, _ in multiples)]
    unit = fmpq(fmpq_mat([weights]).numer_denom()[1])
    return Identity(
        step.weight * unit,
        step.strict,
        tuple(block._replace(scale=block.scale * unit) for block in blocks),
        tuple((multiplier * unit, fact) for multiplier, fact in multiples),
    )


def integral(block: Block) -> Block:
    """As `cleared`, but by other squares where that makes the numbers shorter."""
    plain = cleared(block)
    length = _length(plain)
    if length <= _SHORT or block.remainder is not None:
        return plain
    refactored = _refactored(block, length // 2)
    return refactored if refactored and _length(refactored) < length else plain


def _length(block: Block) -> int:
    """About the bits of the largest number that comes up in expanding the block."""
    coefficients = [value for element in block.basis for value in element.terms.values()]
    rows = [] if block.rows is None else block.rows.entries()
    return _bits(block.weights) + 2 * _bits(coefficients) + 2 * _bits(rows)


def _bits(values: Iterable[fmpq]) -> int:
    return max((value.height_bits() for value in values), default=0)


def _refactored(block: Block, most: int) -> Block | None:
    """A rounded Cholesky factor and a dominant remainder, in a short basis of the squares.

    The numbers of an exact LDL factor are many times as long as those of its Gram matrix.
    """
    pairs = squares(block)
    if not 1 < len(pairs) <= _MOST_SQUARES:
        return None
    monomials = list(dict.fromkeys(m for _, base in pairs for m in base.terms))
    vectors = fmpq_mat([[base.terms.get(m, 0) for m in monomials] for _, base in pairs])
    short = _short_basis(vectors)
    size = short.nrows()
    basis = [Polynomial(dict(zip(monomials, row, strict=True))) for row in short.tolist()]
    coordinates = (short * short.transpose()).solve(short * vectors.transpose()).transpose()
    gram = Block((), tuple(basis), tuple(weight for weight, _ in pairs), coordinates).gram()
    unit = common_unit(gram.entries())
    gram, precision = gram / unit, 12
    while precision <= most:
        shift = 2 * precision - _bits(gram.entries())
        scaled = gram * fmpq(2) ** shift
        if rows := _cholesky([[int(v.floor()) for v in row] for row in scaled.tolist()], precision):
            factor, weight = fmpq_mat(rows), fmpq(2) ** max(0, -shift)
            remainder = (scaled - factor.transpose() * factor) * weight
            scale = unit / fmpq(2) ** max(0, shift)
            return Block(block.facts, tuple(basis), (weight,) * size, factor, remainder, scale)
        precision += precision // 3
    return None


def _short_basis(vectors: fmpq_mat) -> fmpq_mat:
    """An LLL-reduced basis of all the integer vectors in the span of the rows."""
    echelon, rank = vectors.rref()
    rows = fmpq_mat(echelon.tolist()[:rank]).numer_denom()[0]
    divisor = fmpq_mat(rows.transpose().hnf().tolist()[:rank]).transpose()
    return fmpq_mat(divisor.solve(fmpq_mat(rows)).numer_denom()[0].lll())


def _cholesky(matrix: list[list[int]], precision: int) -> list[list[int]] | None:
    """Rows C, with trailing zeros, such that matrix - C'C is dominant with room to spare.

    Entries are below 4^precision, so rounding leaves less than 2^precision off the diagonal.
    """
    size, rows = len(matrix), []
    for k in reversed(range(size)):
        rest = matrix[k][k] - (size << precision)
        if rest < 1:
            return None
        pivot = isqrt(rest)
        row = [(2 * entry + pivot) // (2 * pivot) for entry in matrix[k][:k]]
        matrix = [[matrix[i][j] - row[i] * row[j] for j in range(k)] for i in range(k)]
        rows.append([*row, pivot, *[0] * (size - k - 1)])
    return rows


def cleared(block: Block) -> Block:
    """The same squares, with only `scale` a fraction. A remainder comes with rows."""
    if block.rows is None and block.remainder is None:
        weights = [w * content(b) ** 2 for w, b in zip(block.weights, block.basis, strict=True)]
        unit = common_unit(weights)
        basis, counts = tuple(map(primitive, block.basis)), tuple(w / unit for w in weights)
        return Block(block.facts, basis, counts, scale=block.scale * unit)
    size = len(block.basis)
    identity = [[fmpq(i == j) for j in range(size)] for i in range(size)]
    rows = identity if block.rows is None else block.rows.tolist()
    units = list(map(common_unit, rows))
    weights = [weight * unit**2 for weight, unit in zip(block.weights, units, strict=True)]
    entries = [value / unit for row, unit in zip(rows, units, strict=True) for value in row]
    unit = common_unit([*weights, *([] if block.remainder is None else block.remainder.entries())])
    common = common_unit(map(content, block.basis))  # one for all keeps the remainder dominant
    return Block(
        block.facts,
        tuple(element * (1 / common) for element in block.basis),
        tuple(weight / unit for weight in weights),
        fmpq_mat(len(rows), size, entries),
        None if block.remainder is None else block.remainder / unit,
        block.scale * unit * common**2,
    )
