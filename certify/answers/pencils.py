"""What feasible points and chains of rays prove about a semidefinite program.

A block-diagonal matrix is a list of cells: one for each entry of a diagonal block, and one for
each other block.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz

from certify.answers.matrices import Bases, kernel_by, pay_for_congruence
from certify.kernel.document import require
from certify.kernel.work import Meter

Place = tuple[int, int, int]  # block, row and column, from 0, with row <= column
Cells = list[fmpq_mat]
Link = tuple[Cells, fmpq]  # Z and t, where Z . X = -t for each feasible matrix X


class SdpData(NamedTuple):
    """Minimise cost . x, where x[0] matrices[1] + x[1] matrices[2] + ... - matrices[0] is PSD."""

    cost: list[fmpq]
    sizes: list[int]  # negative for a diagonal block
    matrices: list[dict[Place, fmpq]]

    def sides(self) -> list[int]:
        """Of the cells."""
        return [side for n in self.sizes for side in ([n] if n > 0 else [1] * -n)]

    def entries(self) -> Iterator[tuple[int, int, int, int, fmpq]]:
        """Matrix, cell, row, column and value."""
        starts = [0, *accumulate(max(1, -n) for n in self.sizes)]
        for k, matrix in enumerate(self.matrices):
            for (block, i, j), value in matrix.items():
                if self.sizes[block] > 0:
                    yield k, starts[block], i, j, value
                else:
                    yield k, starts[block] + i, 0, 0, value

    def combination(self, weights: Sequence[fmpq]) -> Cells:
        """weights[0] F0 + weights[1] F1 + ..."""
        numerators, denominator = fmpq_mat([list(weights)]).numer_denom()
        whole, sums = numerators.entries(), dict[Place, fmpq]()
        for k, cell, i, j, value in self.entries():
            sums[cell, i, j] = value * whole[k] + sums.get((cell, i, j), 0)
        cells = [fmpq_mat(side, side) for side in self.sides()]
        for (cell, i, j), value in sums.items():
            cells[cell][i, j] = cells[cell][j, i] = value / denominator
        return cells

    def products(self, cells: Cells) -> list[fmpq]:
        """F0 . Y, F1 . Y, and so on."""
        # Sums of fractions with a long denominator are slow, so it is taken out.
        parts, common = [cell.numer_denom() for cell in cells], fmpz(1)
        for _, denominator in parts:
            common = common.lcm(denominator)
        whole = [numerators * (common // denominator) for numerators, denominator in parts]
        sums = [fmpq()] * len(self.matrices)
        for k, cell, i, j, value in self.entries():
            sums[k] += value * (whole[cell][i, j] * (1 if i == j else 2))
        return [total / common for total in sums]

    def objective(self, x: Sequence[fmpq]) -> fmpq:
        return sum((c * value for c, value in zip(self.cost, x, strict=True)), fmpq())


def upper_bound(data: SdpData, x: Sequence[fmpq], bases: Bases) -> fmpq:
    """The value of a primal point. Raises unless it is feasible."""
    for cell in data.combination([fmpq(-1), *x]):
        kernel_by(bases, cell)
    return data.objective(x)


def lower_bound(data: SdpData, y: Cells, bases: Bases) -> fmpq:
    """The value of a dual point. Raises unless it is feasible."""
    value, *others = data.products(y)
    require(others == data.cost, "the dual point does not meet its equations")
    for cell in y:
        kernel_by(bases, cell)
    return value


def against_primal(data: SdpData, y: Cells) -> Link:
    gain, *others = data.products(y)
    require(not any(others), "a matrix of the chain is not orthogonal to F1, F2, ...")
    return y, gain


def against_dual(data: SdpData, x: Sequence[fmpq]) -> Link:
    return data.combination([fmpq(), *x]), -data.objective(x)


class Chain:
    """The rows of `faces` span a space that holds the range of each feasible X, cell by cell.

    If Z is semidefinite there, then t > 0 is absurd, and t = 0 confines X to the kernel of Z.
    """

    def __init__(self, sides: list[int], bases: Bases, meter: Meter) -> None:
        self.bases, self.meter, self.is_absurd = bases, meter, False
        self.faces = [fmpq_mat([[int(i == j) for j in range(n)] for i in range(n)]) for n in sides]

    def add(self, link: Link) -> None:
        cells, gain = link
        require(not self.is_absurd, "a chain goes on after its contradiction")
        require(gain >= 0, "a link of a chain has a negative gain")
        self.is_absurd = gain > 0
        for k, (cell, face) in enumerate(zip(cells, self.faces, strict=True)):
            pay_for_congruence(self.meter, cell, face)
            self.faces[k] = fmpq_mat(kernel_by(self.bases, face * cell * face.transpose())) * face

    def finish(self) -> None:
        require(self.is_absurd, "a chain ends without a contradiction")
