"""The matrices of an SDP in exact arithmetic, and the cone of its dual.

A diagonal block is held as that many cells of size one; any other block is one cell.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from certify.algebra import integers
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.optimize.decimals import fraction
from certify.programs.modelling.conditions import fresh_vector, unknown
from certify.programs.modelling.optimum import face_of
from certify.programs.modelling.proofs import fractions, semidefinite
from certify.programs.sdp.sdpa import Data
from certify.sdp.build.cone import Gram, SpectrahedralCone, pruned
from certify.sdp.engines.problem import Triplets
from certify.sdp.exact.solution import GramSolution

Cells = list[fmpq_mat]
Symbolic = list[list[list[Polynomial]]]


class Pencil:
    def __init__(self, data: Data) -> None:
        self.cost, self.sizes = data.cost, data.sizes
        self.sides = [side for n in data.sizes for side in ([n] if n > 0 else [1] * -n)]
        self.starts = np.cumsum([0, *(1 if n > 0 else -n for n in data.sizes)]).tolist()
        self.matrices = [
            {
                (self.starts[b], i, j) if self.sizes[b] > 0 else (self.starts[b] + i, 0, 0): value
                for (b, i, j), value in matrix.items()
            }
            for matrix in data.matrices
        ]
        self.unknowns = [unknown("x", k) for k in range(len(self.cost))]

    def combination(self, weights: Sequence[fmpq]) -> Cells:
        """weights[0] F0 + weights[1] F1 + ..."""
        cells = [fmpq_mat(side, side) for side in self.sides]
        for weight, matrix in zip(weights, self.matrices, strict=True):
            for (b, i, j), value in matrix.items():
                cells[b][i, j] = cells[b][j, i] = cells[b][i, j] + weight * value
        return cells

    def symbolic(self, constant: int) -> Symbolic:
        """constant * F0 + x1 F1 + ..., in unknowns."""
        terms: list[Any] = [[[{} for _ in range(n)] for _ in range(n)] for n in self.sides]
        for key, matrix in zip([(), *((x,) for x in self.unknowns)], self.matrices, strict=True):
            for (b, i, j), value in matrix.items():
                terms[b][i][j][key] = terms[b][j][i][key] = value if key else value * constant
        return [[list(map(Polynomial, row)) for row in cell] for cell in terms]

    def objective(self) -> Polynomial:
        return Polynomial({(x,): c for x, c in zip(self.unknowns, self.cost, strict=True)})

    def products(self, cells: Cells) -> list[fmpq]:
        """F0 . Y, F1 . Y, and so on."""
        return [
            sum((v * cells[b][i, j] * (1 + (i != j)) for (b, i, j), v in matrix.items()), fmpq())
            for matrix in self.matrices
        ]

    def shown(self, cells: Cells) -> list[list[list[Fraction]] | list[Fraction]]:
        """A list of rows for each block, and just the diagonal of a diagonal block."""
        return [
            fractions(cells[start])
            if n > 0
            else [fraction(c[0, 0]) for c in cells[start : start - n]]
            for start, n in zip(self.starts, self.sizes, strict=False)
        ]


def certificates(cells: Cells, limits: Limits) -> tuple[Certificate, ...] | None:
    """That the cells are PSD, if they are. A single number needs none."""
    found = []
    for cell in cells:
        if cell.nrows() == 1 and cell[0, 0] < 0:
            return None
        if cell.nrows() > 1:
            if (certificate := semidefinite(cell, limits)) is None:
                return None
            found.append(certificate)
    return tuple(found)


class DualCone:
    """PSD cells Y with F0 . Y + t = 0 and Fi . Y = cost[i - 1]. The one free unknown is t.

    Equation k is multiplied by `scales[k]`, to make it integral.
    """

    def __init__(self, pencil: Pencil, cost: Sequence[fmpq]) -> None:
        self.pencil, self.scales = pencil, []
        entries: list[list[tuple[int, int, int]]] = [[] for _ in pencil.sides]
        constants = []
        for k, (matrix, c) in enumerate(zip(pencil.matrices, [fmpq(), *cost], strict=True)):
            row = fmpq_poly([c, *matrix.values()])
            self.scales.append(scale := fmpq(row.denom(), row.numer().content() or 1))
            for (b, i, j), value in matrix.items():
                entries[b].append((j * (j + 1) // 2 + i, k, int((value * scale).p)))
            constants += [(0, k, int(-(c * scale).p))] if c else []
        height, sides = len(pencil.matrices), [1, *pencil.sides]
        if not constants:  # a cone needs a constant, so one more cell is set to 1
            constants, sides = [(0, height, -1)], [*sides, 1]
            entries.append([(0, height, 1)])
            height += 1
        blocks = []
        for origin, (side, listed) in enumerate(zip(sides, [constants, *entries], strict=True)):
            low, high = np.sort(np.indices((side, side)), axis=0)
            numbers = high * (high + 1) // 2 + low
            basis: list[tuple[str, ...]] = [(name,) for name in fresh_vector(side)]
            blocks.append(Gram(origin, basis, numbers, _triplets(listed), strict=origin == 0))
        self.whole = SpectrahedralCone(height, blocks, _triplets([(0, 0, 1)]), 1)
        self.cone = pruned(self.whole)
        self.unit = 1 / self.scales[0]  # of t

    def cells(self, solution: GramSolution) -> Cells:
        cells = [fmpq_mat(side, side) for side in self.pencil.sides]
        for squares in solution.squares:
            if 0 < squares.origin <= len(cells):
                face = face_of(squares, self.whole.blocks[squares.origin].monomials)
                gram = integers.matmul(integers.matmul(face, squares.matrix), face.T)
                cells[squares.origin - 1] = fmpq_mat(integers.to_flint(gram)) * squares.scale
        return cells


def _triplets(entries: list[tuple[int, int, int]]) -> Triplets:
    """From (column, row, value)."""
    table = np.array(sorted(entries), dtype=object).reshape(-1, 3)
    return Triplets(table[:, 1].astype(np.intp), table[:, 0].astype(np.intp), table[:, 2])
