"""Iterative refinement, for margins that doubles cannot see.

An exact change of basis makes the last iterate the identity. The equations are then nearly
dependent, so they are made orthonormal again by exact combinations before they become floats.
"""

from __future__ import annotations

import numpy as np

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.runtime.budget import Budget
from certify.sdp.build.cone import Gram, SpectrahedralCone
from certify.sdp.engines.problem import Floats, Triplets, triangle
from certify.sdp.exact.rounding import IntegerSolution

LARGEST = 60_000  # entries of the dense equations


def entries(cone: SpectrahedralCone) -> int:
    return cone.height * (cone.width + sum(b.size * (b.size + 1) // 2 for b in cone.blocks))


class Refinement:
    """`cone` is the original with Q = T X T' in each block, and without free unknowns."""

    def __init__(self, original: SpectrahedralCone, point: list[Floats], budget: Budget) -> None:
        self.original = original
        self.bases = _bases(original, point)
        parts, everywhere = [], np.arange(original.height)
        for block, basis in zip(original.blocks, self.bases, strict=True):
            i, j, _ = triangle(block.size)
            face = basis if block.face is None else integers.matmul(block.face, basis)
            moved = Gram(block.origin, block.monomials, block.products, block.coefficients, face)
            parts.append(moved.columns(i, j, everywhere, original.height))
        free = np.zeros((original.height, original.width), dtype=object)
        np.add.at(free, (original.free.rows, original.free.columns), original.free.values)
        budget.check(heavy=True)
        rows = _separated(np.hstack([free, *parts]), original.width)
        defines = (rows[:, : original.width] != 0).any(axis=1)
        self.definitions = rows[defines]
        matrix = _orthonormal(rows[~defines, original.width :], budget)
        blocks, start = [], 0
        for block in original.blocks:
            i, j, _ = triangle(block.size)
            products = np.zeros((block.size, block.size), np.intp)
            products[i, j] = products[j, i] = np.arange(len(i))
            # An entry off the diagonal is summed twice, so the diagonal ones are doubled.
            part = matrix[:, start : start + len(i)] * np.where(i == j, 2, 1)
            start += len(i)
            rows, columns = np.nonzero(part)
            coefficients = Triplets(rows, columns, part[rows, columns])
            blocks.append(
                Gram(
                    block.origin,
                    [()] * block.size,
                    products,
                    coefficients,
                    None,
                    block.strict,
                    unit=integers.bits(matrix),
                )
            )
        nothing = np.zeros(0, np.intp)
        self.cone = SpectrahedralCone(
            len(matrix), blocks, Triplets(nothing, nothing, nothing.astype(object)), 0
        )

    def restored(self, exact: IntegerSolution) -> IntegerSolution:
        """A solution of the original cone."""
        width = self.original.width
        packed = np.concatenate([x[triangle(len(x))[:2]] for x in exact.matrices])
        free, factor = np.zeros(width, dtype=object), 1
        for row in self.definitions:  # flint's echelon form has one common pivot
            pivot = int(np.flatnonzero(row)[0])
            factor = abs(row[pivot])
            free[pivot] = -(row[width:] @ packed) * (factor // row[pivot])
        matrices = [
            integers.matmul(integers.matmul(basis, x), basis.T) * factor
            for basis, x in zip(self.bases, exact.matrices, strict=True)
        ]
        return IntegerSolution(matrices, free)


def _separated(rows: Integers, width: int) -> Integers:
    """Independent rows with the same span, in echelon form on the first `width` columns.

    Eliminating the other columns too would multiply the length of the entries by the rank.
    """
    rows = rows[integers.independent_columns(integers.to_flint(rows.T))]
    if not width or not len(rows):
        return rows
    unit = np.eye(len(rows), dtype=int).astype(object)
    echelon = integers.from_flint(integers.to_flint(np.hstack([rows[:, :width], unit])).rref()[0])
    return integers.matmul(echelon[:, width:], rows)


def _bases(cone: SpectrahedralCone, point: list[Floats]) -> list[Integers]:
    """Integer square roots of the blocks, to a common scale, each to a few significant bits."""
    roots, exponents = [], []
    for block, x in zip(cone.blocks, point, strict=True):
        values, vectors = np.linalg.eigh(x)
        values = np.sqrt(np.maximum(values, 1e-14))
        step = int(np.log2(values[0] / (8 * len(x))))
        roots.append(integers.nearest(np.ldexp(vectors * values, -step)))
        exponents.append(block.scaled[2] + step)
    lowest = min(int(exponent.min()) for exponent in exponents)
    return [
        r << (e - lowest).astype(object)[:, None] for r, e in zip(roots, exponents, strict=True)
    ]


def _orthonormal(matrix: Integers, budget: Budget) -> Integers:
    """Nearly orthogonal integer rows of one length, with the span of these independent ones."""
    for _ in range(12 if len(matrix) else 0):
        budget.check()
        matrix = matrix // np.gcd.reduce(matrix, axis=1)[:, None]
        lengths = np.array([integers.bits(row) for row in matrix])
        matrix = matrix << (lengths.max() - lengths).astype(object)[:, None]
        level = integers.floats(matrix, int(lengths.max()))
        padded = np.vstack([level.T, 1e-13 * np.eye(len(matrix))])
        inverse = np.linalg.inv(np.linalg.qr(padded, mode="r")).T
        if np.abs(inverse).max() < 1e3:
            break
        matrix = integers.matmul(integers.nearest(inverse * 1024 * len(matrix)), matrix)
    return matrix
