"""The matrices of an SDP in exact arithmetic, as arrays.

A block-diagonal matrix is packed into one vector: the triangles of its cells, one after another.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from certify.answers.pencils import Cells, SdpData
from certify.sdp.engines.problem import Indices

Rationals = NDArray[Any]  # of fmpq


class Side(StrEnum):
    PRIMAL = "primal"  # its points are vectors x
    DUAL = "dual"  # its points are packed matrices Y


def zeros(*shape: int) -> Rationals:
    return np.full(shape, fmpq(), dtype=object)


def rationals(values: Sequence[fmpq]) -> Rationals:
    return np.fromiter(values, object, len(values))


def to_matrix(table: Rationals) -> fmpq_mat:
    return fmpq_mat(table.shape[0], table.shape[1], table.ravel().tolist())


def to_table(matrix: fmpq_mat) -> Rationals:
    return rationals(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


class Packing:
    """The cell, row and column of each place in a packed matrix. Row <= column."""

    def __init__(self, sides: list[int]) -> None:
        self.sides = sides
        sizes = np.array(sides, np.intp)
        widths = sizes * (sizes + 1) // 2
        self.starts, self.width = np.cumsum(widths) - widths, int(widths.sum())
        self.cell = np.repeat(np.arange(len(sides)), widths)
        local = np.arange(self.width) - self.starts[self.cell]
        self.column = ((np.sqrt(8 * local + 1) - 1) // 2).astype(np.intp)
        self.row = local - self.column * (self.column + 1) // 2
        self.tops = np.cumsum(sizes) - sizes  # the first row of each cell in the whole matrix

    def places(self, cell: Any, i: Any, j: Any) -> Indices:
        high = np.maximum(i, j)
        return np.asarray(self.starts[cell] + high * (high + 1) // 2 + np.minimum(i, j))

    def table(self, cell: int) -> Indices:
        """The place of each entry of a cell."""
        rows = np.arange(self.sides[cell])
        return self.places(cell, rows[:, None], rows)

    def cells(self, packed: Rationals) -> Cells:
        return [to_matrix(packed[self.table(cell)]) for cell in range(len(self.sides))]


@dataclass(frozen=True, eq=False)
class Pencil:
    """Minimise cost . x + offset, where x1 F1 + ... + xm Fm - F0 is PSD.

    Matrix number `matrix[k]` has `value[k]` at `place[k]`. These are sorted, and no value is zero.
    """

    packing: Packing
    matrix: Indices
    place: Indices
    value: Rationals
    cost: Rationals
    offset: fmpq = field(default_factory=fmpq)

    @staticmethod
    def of(data: SdpData) -> Pencil:
        packing, columns = Packing(data.sides()), list(zip(*data.entries(), strict=True))
        matrix, cell, i, j = np.array(columns[:4], np.intp).reshape(4, -1)
        place, values = packing.places(cell, i, j), rationals(columns[4] if columns else [])
        pencil = Pencil(packing, matrix, place, values, rationals(data.cost))
        return pencil.only(np.lexsort((place, matrix)))

    def data(self) -> SdpData:
        data = SdpData(list(self.cost), self.packing.sides, [{} for _ in range(self.count + 1)])
        grid = (self.packing.cell, self.packing.row, self.packing.column)
        places = zip(*(part[self.place].tolist() for part in grid), strict=True)
        for k, place, value in zip(self.matrix.tolist(), places, self.value, strict=True):
            data.matrices[k][place] = value
        return data

    @property
    def count(self) -> int:
        """Of the variables."""
        return len(self.cost)

    def describe(self) -> str:
        sides = self.packing.sides
        return f"{self.count} variables, {len(sides)} blocks up to size {max(sides, default=0)}"

    @cached_property
    def doubled(self) -> Rationals:
        """Each value, with that of its mirror image."""
        doubled, packing = self.value.copy(), self.packing
        doubled[(packing.row != packing.column)[self.place]] *= 2
        return doubled

    def residual(self, y: Rationals, chosen: Any = slice(None)) -> Rationals:
        """cost - (F1 . Y, F2 . Y, ...), counting only the `chosen` entries."""
        sums = zeros(self.count + 1)
        np.add.at(sums, self.matrix[chosen], self.doubled[chosen] * y[self.place[chosen]])
        return np.asarray(self.cost - sums[1:])

    def only(self, chosen: Any) -> Pencil:
        """With only some of the entries."""
        matrix, place, value = self.matrix[chosen], self.place[chosen], self.value[chosen]
        return replace(self, matrix=matrix, place=place, value=value)

    def with_entries(self, *parts: tuple[Any, Any, Rationals]) -> Pencil:
        """With other entries: the sum of these matrices, places and values."""
        keys = [np.asarray(k) * self.packing.width + place for k, place, _ in parts]
        key = np.concatenate([np.zeros(0, np.intp), *keys]).astype(np.intp)
        order = np.argsort(key, kind="stable")
        key, first = np.unique(key[order], return_index=True)
        value = np.concatenate([zeros(0), *(part[2] for part in parts)])[order]
        value = np.add.reduceat(value, first) if len(first) < len(value) else value
        matrix, place = np.divmod(key, max(self.packing.width, 1))
        return replace(self, matrix=matrix, place=place, value=value).only(value.astype(bool))

    def dense(self, matrices: Indices) -> tuple[Rationals, Indices]:
        """A row for each of these matrices, on the places that they use; and those places."""
        rows = np.full(self.count + 1, -1)
        rows[matrices] = np.arange(len(matrices))
        chosen = rows[self.matrix] >= 0
        places, columns = np.unique(self.place[chosen], return_inverse=True)
        table = zeros(len(matrices), len(places))
        table[rows[self.matrix[chosen]], columns] = self.value[chosen]
        return table, places

    def pieces(self) -> Iterator[tuple[int, int, Indices, fmpq_mat]]:
        """For each matrix and cell with entries: the rows in use, and the submatrix on them."""
        packing = self.packing
        cell, row, column = (p[self.place] for p in (packing.cell, packing.row, packing.column))
        edges = np.flatnonzero(np.diff(self.matrix * len(packing.sides) + cell, prepend=-1))
        for start, end in zip(edges, [*edges[1:], len(cell)], strict=False):
            both = np.append(row[start:end], column[start:end])
            support, local = np.unique(both, return_inverse=True)
            i, j, table = local[: end - start], local[end - start :], zeros(*support.shape * 2)
            table[i, j] = table[j, i] = self.value[start:end]
            yield int(self.matrix[start]), int(cell[start]), support, to_matrix(table)

    def without_objective(self, side: Side) -> Pencil:
        """With the same feasible points on this side, all of them optimal."""
        match side:
            case Side.PRIMAL:
                return replace(self, cost=zeros(self.count))
            case Side.DUAL:
                return self.only(self.matrix > 0)

    def homogeneous(self, side: Side) -> Pencil:
        """Without F0 and costs, and with one more cell of size one.

        For the primal, the matrices are (F0, -1) and (Fi, 0). Their PSD combinations are the
        feasible points and rays, and the PSD matrices orthogonal to them prove infeasibility.
        For the dual they are (Fi, -ci), and it is the other way round.
        """
        last = self.packing.width
        wider = replace(self, packing=Packing([*self.packing.sides, 1]), offset=fmpq())
        match side:
            case Side.PRIMAL:
                own = self.matrix + 1, self.place, self.value
                extra, count = ([1], last, rationals([fmpq(-1)])), self.count + 1
            case Side.DUAL:
                rest = self.only(self.matrix > 0)
                own = rest.matrix, rest.place, rest.value
                extra, count = (list(range(1, self.count + 1)), last, -self.cost), self.count
        return replace(wider, cost=zeros(count)).with_entries(own, extra)
