"""Equations given entry by entry, and a Schur complement that uses their sparsity.

Entry (k, l) of the complement is A_k . W A_l W. For matrices with few entries it is read off a
kernel on the positions in use; for the others, W A_l W is formed.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from certify.sdp.engines.linear import cholesky
from certify.sdp.engines.newton import DenseEquations, Scaled
from certify.sdp.engines.problem import Floats, Indices, Triplets, require_memory
from certify.sdp.engines.stacking import Stacking

_SMALL = 12  # blocks up to this size are treated a stack at a time
_CHUNK = 2**16  # entries of a kernel that are formed at once, to stay in the cache


class Entries(NamedTuple):
    """The triangles, row <= column, of some block-diagonal symmetric matrices. None is repeated."""

    matrix: Indices
    block: Indices
    row: Indices
    column: Indices
    value: Floats

    def where(self, chosen: Any) -> Entries:
        return Entries(*(part[chosen] for part in self))

    def doubled(self) -> Floats:
        """Each value, with that of its mirror image."""
        return np.where(self.row == self.column, self.value, 2 * self.value)


class SparseEquations:
    """Independent equations, as `DenseEquations` wherever that is faster or must be safer."""

    def __init__(self, sizes: list[int], entries: Entries, height: int) -> None:
        require_memory(30.0 * height**2 + 300.0 * sum(n * n for n in sizes))
        self.entries, self.height = entries, height
        self.stacking = Stacking(sizes, height)
        shapes = self.stacking.shapes
        self.dense_size = height * self.stacking.ends[-1]
        self.dense_work = sum(
            c * height * n * n * (4.0 * n + height / 2 + 200) for c, n, _ in shapes
        )
        density = len(entries.value) / self.dense_size
        self.is_dense = self.dense_work < 1e7 or (density > 0.1 and self.dense_size < 3e7)
        self.is_heavy = height > 1500 or max(sizes) > 400  # a step may take 0.2 s

    def symmetric(self, entries: Entries) -> Floats:
        """The sum of all these matrices, as a vector of the stacking."""
        _, block, row, column, _ = entries
        places = [self.stacking.positions(block, *ij) for ij in ((row, column), (column, row))]
        halves = np.tile(entries.doubled() / 2, 2)
        return np.bincount(np.concatenate(places), halves, self.stacking.ends[-1]).astype(float)

    @cached_property
    def dense(self) -> DenseEquations:
        matrix, block, row, column, value = self.entries
        starts = np.cumsum([0, *(n * (n + 1) // 2 for n in self.stacking.sizes)])
        places = starts[block] + column * (column + 1) // 2 + row
        weighted = Triplets(matrix, places, np.where(row == column, value, np.sqrt(2) * value))
        return DenseEquations(self.stacking, weighted.dense(self.height, int(starts[-1])))

    @cached_property
    def _matrix(self) -> Any:
        """On the upper triangles in a vector of the stacking."""
        matrix, block, row, column, _ = self.entries
        places = self.stacking.positions(block, row, column)
        triplets = Triplets(matrix, places, self.entries.doubled())
        return triplets.compressed(self.height, self.stacking.ends[-1])

    @cached_property
    def _parts(self) -> list[tuple[int, _SmallBlocks | _LargeBlock]]:
        parts: list[tuple[int, _SmallBlocks | _LargeBlock]] = []
        for k, members in enumerate(self.stacking.members):
            slots = np.full(len(self.stacking.sizes), -1)
            slots[members] = np.arange(len(members))
            own = self.entries._replace(block=slots[self.entries.block])
            own, side = own.where(own.block >= 0), self.stacking.shapes[k][1]
            if side > _SMALL:
                blocks = (own.where(own.block == slot) for slot in np.unique(own.block))
                parts += [(k, _LargeBlock(block, side)) for block in blocks]
            elif len(own.value):
                parts.append((k, _SmallBlocks(own, len(members), side, self.height)))
        return parts

    def scaled(self, factors: list[Floats], careful: bool) -> Scaled:
        if self.is_dense or (careful and self.dense_size < 2e7 and self.dense_work < 3e10):
            return self.dense.scaled(factors, careful)
        stacking, matrix, transposed = self.stacking, self._matrix, self._matrix.T
        schur, squares = np.zeros((self.height, self.height)), [g @ g.mT for g in factors]
        for k, part in self._parts:
            part.add_schur(schur, squares[k])
        factor = cholesky(schur.T)

        def apply(x: Floats) -> Floats:
            pairs = zip(factors, stacking.stacks(x), strict=True)
            return np.asarray(matrix @ stacking.vector([g @ stack @ g.mT for g, stack in pairs]))

        def adjoint(y: Floats) -> Floats:
            pairs = zip(factors, stacking.stacks(transposed @ (y / 2)), strict=True)
            halves = [g.mT @ stack @ g for g, stack in pairs]
            return stacking.vector([half + half.mT for half in halves])

        def step(x: Floats, residual: Floats) -> tuple[Floats, Floats]:
            y = np.zeros(self.height)
            for _ in range(3 if careful else 1):  # iterative refinement
                change = lapack.dpotrs(factor, residual - apply(x))[0]
                x, y = x + adjoint(change), y + change
            return x, y

        return Scaled(apply, adjoint, step, factor)


def _kernel(upper: Floats, lower: Floats, i: Indices, j: Indices) -> Floats:
    """Twice the entries (i, j) of W E W, where E is the mean of a unit matrix and its mirror image.

    `upper` and `lower` hold, for each E, the rows of W that its position names.
    """
    kernel = upper.take(i, axis=-1) * lower.take(j, axis=-1)
    kernel += upper.take(j, axis=-1) * lower.take(i, axis=-1)
    return kernel


def _compact(triplets: Triplets, height: int, width: int) -> Any:
    """A dense or a sparse matrix, whichever multiplies faster."""
    is_dense = len(triplets.values) > 0.05 * height * width
    return triplets.dense(height, width) if is_dense else triplets.compressed(height, width)


class _SmallBlocks:
    """A whole stack, whose kernel is block diagonal."""

    def __init__(self, entries: Entries, count: int, side: int, height: int) -> None:
        used, places = np.unique(entries.row * side + entries.column, return_inverse=True)
        self.i, self.j = np.divmod(used, side)
        columns = entries.block * len(used) + places
        triplets = Triplets(columns, entries.matrix, entries.doubled() / np.sqrt(2))
        shape = count * len(used), height
        self.columns = _compact(triplets, *shape)
        self.rows = self.columns.T
        if side > 2 and shape[0] * height < 1e6:  # sparse times dense is far the faster product
            self.columns = triplets.dense(*shape)

    def add_schur(self, schur: Floats, w: Floats) -> None:
        kernel, columns = _kernel(w[:, self.i], w[:, self.j], self.i, self.j), self.columns
        if isinstance(columns, np.ndarray):
            images = kernel @ columns.reshape(len(w), len(self.i), -1)
            schur += self.rows @ images.reshape(columns.shape)
        else:
            diagonal = sparse.bsr_array((kernel, np.arange(len(w)), np.arange(len(w) + 1)))
            schur += (self.rows @ (diagonal.tocsr() @ columns)).toarray()


class _LargeBlock:
    """One block. Its matrices are numbered from the sparsest; the first `light` use a kernel."""

    def __init__(self, entries: Entries, side: int) -> None:
        self.slot = int(entries.block[0])
        equations, owners, counts = np.unique(
            entries.matrix, return_inverse=True, return_counts=True
        )
        order = np.argsort(counts, kind="stable")
        self.equations = np.ix_(equations[order], equations[order])
        entries = entries._replace(matrix=np.argsort(order)[owners])
        entries = entries.where(np.argsort(entries.matrix, kind="stable"))
        self.places, first, columns = np.unique(
            entries.row * side + entries.column, return_index=True, return_inverse=True
        )
        self.light = light = _count_light(entries.matrix[first], counts[order], side)
        whole = Triplets(entries.matrix, columns, entries.doubled())
        self.whole = _compact(whole, len(order), len(self.places))
        few = entries.matrix < light
        used, columns = np.unique(columns[few], return_inverse=True)
        self.i, self.j = np.divmod(self.places[used], side)
        triplets = Triplets(entries.matrix[few], columns, whole.values[few] / np.sqrt(2))
        self.coefficients = _compact(triplets, light, len(used))
        edges = np.cumsum([0, *counts[order]])[light:]
        self.heavy = [
            _on_support(entries.where(slice(a, b))) for a, b in zip(edges, edges[1:], strict=False)
        ]

    def add_schur(self, schur: Floats, stack: Floats) -> None:
        w, light, count = stack[self.slot], self.light, self.light + len(self.heavy)
        own = np.empty((count, count))
        if light:
            half, step = np.empty((len(self.i), light)), max(1, _CHUNK // len(self.i))
            for at in range(0, len(self.i), step):
                i, j = self.i[at : at + step], self.j[at : at + step]
                kernel = _kernel(w[i], w[j], self.i, self.j)
                half[at : at + step] = (self.coefficients @ kernel.T).T
            own[:light, :light] = self.coefficients @ half
        for at in range(0, len(self.heavy), 32):
            images = [
                (w[support].T @ matrix @ w[support]).take(self.places)
                for support, matrix in self.heavy[at : at + 32]
            ]
            columns = self.whole @ np.array(images).T
            own[:, light + at : light + at + 32] = columns
            own[light + at : light + at + 32] = columns.T
        schur[self.equations] += own


def _count_light(first_users: Indices, counts: Indices, side: int) -> int:
    """The split with the least forecast time, in nanoseconds."""
    positions = np.cumsum([0, *np.bincount(first_users, minlength=len(counts))]).astype(float)
    images = 1e4 + side**2 * (1 + np.minimum(2 * counts, 2 * side) / 10) + counts.sum() / 2
    kernels = positions * (6 * positions + np.cumsum([0, *counts]) / 2)
    return int(np.argmin(kernels - np.cumsum([0, *images])))


def _on_support(entries: Entries) -> tuple[Indices, Floats]:
    """The rows that one matrix uses, and its principal submatrix on them."""
    support, local = np.unique(np.append(entries.row, entries.column), return_inverse=True)
    i, j = np.split(local, 2)
    matrix = np.zeros((len(support), len(support)))
    matrix[i, j] = matrix[j, i] = entries.value
    return support, matrix
