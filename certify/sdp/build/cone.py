"""The exact block SDP: PSD Gram matrices and free numbers whose images add up to zero."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.kernel.polynomial import Monomial
from certify.sdp.build.families import describe
from certify.sdp.engines.packing import Packing
from certify.sdp.engines.problem import Floats, FloatSDP, Indices, Operator, Triplets


@dataclass(frozen=True, eq=False)
class Gram:
    """One unknown PSD matrix Q. On the monomials it acts as face Q face'.

    `products` numbers the products of two monomials, and `coefficients` (of integers) takes each
    product to the equations.
    """

    origin: int  # which term of the identity this block belongs to
    monomials: list[Monomial]
    products: Indices
    coefficients: Triplets
    face: Integers | None = None
    strict: bool = False  # a solution is of use only if some strict block is nonzero
    levels: Indices | None = None  # without a face: Q[i, i] is expected near 4^levels[i]
    unit: int | None = None  # the bits of a typical entry of `coefficients`, if not of the largest

    @property
    def size(self) -> int:
        return len(self.monomials) if self.face is None else int(self.face.shape[1])

    def on_monomials(self, kept: Indices) -> Gram:
        """The block without a face, on some of its monomials."""
        if len(kept) == len(self.monomials):
            is_plain = self.face is None and self.levels is None
            return self if is_plain else replace(self, face=None, levels=None)
        products = self.products[kept[:, None], kept]
        present = np.zeros(int(self.products.max()) + 1, bool)
        present[products] = True
        number = np.cumsum(present) - 1
        rows, columns, values = self.coefficients
        stays = present[columns]
        coefficients = Triplets(rows[stays], number[columns[stays]], values[stays])
        monomials = [self.monomials[index] for index in kept]
        return replace(
            self,
            monomials=monomials,
            products=number[products],
            coefficients=coefficients,
            face=None,
            levels=None,
        )

    def restricted(self, columns: Integers) -> Gram:
        """The block with its range inside the span of these columns."""
        face = columns if self.face is None else integers.matmul(self.face, columns)
        support = face != 0
        kept = np.flatnonzero(support.any(axis=1))
        smaller = self.on_monomials(kept)
        return smaller if len(kept) == face.shape[1] else replace(smaller, face=face[kept])

    def image(self, matrix: Integers, total: Integers) -> None:
        """Add the exact image of an integer matrix to `total`."""
        if self.face is not None:
            matrix = integers.matmul(integers.matmul(self.face, matrix), self.face.T)
        sums = np.zeros(int(self.products.max()) + 1, dtype=object)
        np.add.at(sums, self.products.ravel(), matrix.ravel())
        rows, columns, values = self.coefficients
        np.add.at(total, rows, values * sums[columns])

    def columns(self, i: Indices, j: Indices, position: Indices, height: int) -> Integers:
        """The exact images of the entries (i, j), in the equations that have a `position`."""
        rows, columns, values = self.coefficients
        stays = position[rows] >= 0
        coefficients = np.zeros((height, int(self.products.max()) + 1), dtype=object)
        np.add.at(coefficients, (position[rows[stays]], columns[stays]), values[stays])
        twice = np.where(i == j, 1, 2)
        if self.face is None:
            return np.asarray(coefficients[:, self.products[i, j]] * twice)
        face = self.face.astype(np.int64) if integers.bits(self.face) < 24 else self.face
        pairs = face[:, None, i] * face[None, :, j]
        order = np.argsort(self.products, axis=None)
        starts = np.searchsorted(self.products.ravel()[order], np.arange(coefficients.shape[1]))
        sums = np.add.reduceat(pairs.reshape(-1, len(i))[order], starts) * twice
        return integers.matmul(coefficients, sums.astype(object))

    def reach(self) -> Floats:
        """For each entry of `coefficients`, about how much it adds to its equation."""
        values, face, _ = self.scaled
        if self.levels is None:
            return values
        largest = np.zeros(int(self.products.max()) + 1)
        np.maximum.at(largest, self.products, np.outer(face, face))
        return values * largest[self.coefficients.columns]

    @cached_property
    def scaled(self) -> tuple[Floats, Floats, Indices]:
        """Floats near 1 for `coefficients` and `face`, and the exponents e that this puts on Q:

        Q[i, j] is X[i, j] * 2^(e[i] + e[j]) for the floating-point unknown X.
        """
        half = (self.unit or integers.bits(self.coefficients.values)) // 2
        values = integers.floats(self.coefficients.values, 2 * half)
        if self.face is None:
            levels = np.zeros(self.size, np.intp) if self.levels is None else self.levels
            return values, np.ldexp(1.0, levels), levels - half
        shift = integers.bits(self.face)
        face = integers.floats(self.face, shift)
        lengths = np.rint(np.log2(np.linalg.norm(face, axis=0) + 1e-300)).astype(np.intp)
        return values, np.ldexp(face, -lengths), -half - shift - lengths


@dataclass(frozen=True, eq=False)
class SpectrahedralCone:
    height: int  # the number of equations
    blocks: list[Gram]
    free: Triplets  # of integers
    width: int  # the number of free unknowns

    @cached_property
    def equilibrated(self) -> Equilibration:
        return Equilibration(self)

    def describe(self) -> str:
        return describe((block.size for block in self.blocks), self.height)


class Equilibration:
    """A cone in floating point, with its live equations scaled to unit size."""

    def __init__(self, cone: SpectrahedralCone) -> None:
        self.cone = cone
        self.free_bits = np.zeros(cone.width, np.intp)
        lengths = np.array([value.bit_length() for value in cone.free.values], np.intp)
        np.maximum.at(self.free_bits, cone.free.columns, lengths)
        divisors = 1 << self.free_bits[cone.free.columns].astype(object)
        free_values = (cone.free.values / divisors).astype(float)
        rows = np.concatenate([cone.free.rows, *(block.coefficients.rows for block in cone.blocks)])
        values = np.concatenate([free_values, *(block.reach() for block in cone.blocks)])
        peaks = np.zeros(cone.height)
        np.maximum.at(peaks, rows, np.abs(values))
        # An equation whose entries all underflow stays, so that the exact projection meets it.
        is_live = np.bincount(rows, minlength=cone.height) > 0
        peaks[peaks < 1e-280] = 1
        self.live = np.flatnonzero(is_live)
        self.peaks = peaks[self.live]
        position, height = np.cumsum(is_live) - 1, len(self.live)

        def scaled(exact: Triplets, values: Floats) -> Triplets:
            return Triplets(position[exact.rows], exact.columns, values / peaks[exact.rows])

        operators = [
            Operator(
                block.products, scaled(block.coefficients, block.scaled[0]), block.scaled[1], height
            )
            for block in cone.blocks
        ]
        free = scaled(cone.free, free_values)
        self.sdp = FloatSDP(operators, free, np.zeros(height), {}, np.zeros(cone.width))

    def functional(self, dual: Floats) -> Floats:
        """A dual vector on the equations of the cone."""
        whole = np.zeros(self.cone.height)
        whole[self.live] = dual / self.peaks
        return whole


def levelled(cone: SpectrahedralCone) -> SpectrahedralCone:
    """Rescale the diagonal entries that an equation forces to be tiny.

    That needs a single strict number, and an equation whose other entries are diagonal.
    """
    strict = [block for block in cone.blocks if block.strict]
    if len(strict) != 1 or len(strict[0].monomials) != 1:
        return cone
    bounds = np.ones(cone.height)
    bounds[strict[0].coefficients.rows] = np.abs(strict[0].scaled[0])
    bounds[cone.free.rows] = 1
    if bounds.min() > 1e-4:
        return cone
    others = [block for block in cone.blocks if not block.strict]
    signs = np.zeros(cone.height, bool)
    signs[strict[0].coefficients.rows] = strict[0].coefficients.values > 0
    for block in others:
        rows, columns, values = block.coefficients
        mixed = np.bincount(block.products.ravel()) > 1
        bounds[rows[mixed[columns] | ((values > 0) == signs[rows]) | (block.face is not None)]] = 1

    def level(block: Gram) -> Gram:
        rows, columns, _ = block.coefficients
        if block.strict or bounds[rows].min(initial=1) > 1e-4:
            return block
        least = np.ones(int(block.products.max()) + 1)
        np.minimum.at(least, columns, bounds[rows] / np.abs(block.scaled[0]))
        levels = np.log2(least[np.diagonal(block.products)] + 1e-280) // 2
        return replace(block, levels=levels.astype(np.intp))

    return replace(cone, blocks=[level(block) for block in cone.blocks])


def pruned(cone: SpectrahedralCone) -> SpectrahedralCone:
    """Drop the monomials that no solution can use. The blocks must have no faces yet.

    An equation that holds only diagonal entries, all with one sign, makes them zero. Repeating
    this cuts a plain sum of squares to half its Newton polytope, or further.
    """
    if not (last := deque(pruning(cone), maxlen=1)):
        return cone
    pairs = zip(cone.blocks, last[0][1], strict=True)
    return replace(cone, blocks=[block.on_monomials(kept) for block, kept in pairs if len(kept)])


def pruning(cone: SpectrahedralCone) -> Iterator[tuple[Indices, list[Indices]]]:
    """For each round: the sign of each equation that it uses, and what is left of each block."""
    blocks = cone.blocks
    packing = Packing([block.size for block in blocks])
    products = packing.pack([block.products for block in blocks])
    bases = np.append(0, np.cumsum(np.maximum.reduceat(products, packing.starts[:-1]) + 1))
    products, off = products + bases[packing.block], packing.twice == 2
    square, cross = products[~off], products[off]
    first, second = packing.first[off], packing.second[off]
    rows, columns, values = Triplets.joined([block.coefficients for block in blocks])
    columns += bases[:-1].repeat([len(block.coefficients.rows) for block in blocks])
    positive, alive = values > 0, np.ones(len(square), bool)
    within = packing.i[~off]
    while True:
        mixed, squared = np.zeros((2, bases[-1]), bool)
        mixed[cross[alive[first] & alive[second]]] = True
        squared[square[alive]] = True
        above, below = np.zeros((2, cone.height), bool)
        above[cone.free.rows] = below[cone.free.rows] = True
        above[rows[mixed[columns] | (squared[columns] & positive)]] = True
        below[rows[mixed[columns] | (squared[columns] & ~positive)]] = True
        forced = np.zeros(bases[-1], bool)
        forced[columns[above[rows] != below[rows]]] = True
        if not (alive & forced[square]).any():
            return
        alive &= ~forced[square]
        left, edges = within[alive], np.append(0, alive.cumsum())[packing.tops].tolist()
        yield above.astype(np.intp) - below, [left[a:b] for a, b in pairwise(edges)]
