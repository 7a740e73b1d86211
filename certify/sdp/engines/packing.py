"""All blocks in one vector, so that no step has to visit them one by one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.sdp.engines.problem import Floats, FloatSDP, Indices, Triplets, numbering, triangle

Array = NDArray[Any]


class Packing:
    """The lower triangles of symmetric blocks, one after another.

    Entry k is (`i[k]`, `j[k]`) of `block[k]`. Counted through all blocks, that is row `first[k]`
    and column `second[k]`.
    """

    def __init__(self, sizes: list[int]) -> None:
        self.sizes = sizes
        counts = [(0, 0, 0), *((n, n * (n + 1) // 2, n * n) for n in sizes)]
        self.tops, self.starts, corners = np.array(counts).cumsum(axis=0).T
        self.block = block = np.arange(len(sizes)).repeat(self.starts[1:] - self.starts[:-1])
        within = np.arange(len(block)) - self.starts[block]
        self.i, self.j, self.weights = (part[within] for part in triangle(max(sizes)))
        self.first, self.second = self.tops[block] + self.i, self.tops[block] + self.j
        self.twice = 2 - (self.i == self.j)
        self._places = corners[block] + self.i * np.array(sizes)[block] + self.j

    @cached_property
    def members(self) -> dict[int, list[int]]:
        """The blocks of each size."""
        members: dict[int, list[int]] = {}
        for k, size in enumerate(self.sizes):
            members.setdefault(size, []).append(k)
        return members

    @cached_property
    def tables(self) -> list[Indices]:
        """For each size, where the entries of its blocks lie."""
        return [self.starts[own, None, None] + numbering(n) for n, own in self.members.items()]

    def pack(self, blocks: Sequence[Array]) -> Array:
        return np.asarray(np.concatenate(blocks, axis=None)[self._places])

    def stacks(self, vector: Array) -> list[Array]:
        return [vector[table] for table in self.tables]

    def matrix(self, vector: Array, k: int) -> Array:
        return vector[self.starts[k] :].take(numbering(self.sizes[k]))

    def blocks(self, stacks: Sequence[Array]) -> list[Array]:
        found: dict[int, Array] = {}
        for own, stack in zip(self.members.values(), stacks, strict=True):
            found.update(zip(own, stack, strict=True))
        return [found[k] for k in range(len(self.sizes))]

    def weighted(self, matrices: dict[int, Floats]) -> Floats:
        """An isometry. Blocks that are left out are zero."""
        vector = np.zeros(len(self.block))
        for k, matrix in matrices.items():
            vector[self.starts[k] : self.starts[k + 1]] = matrix[triangle(len(matrix))[:2]]
        return np.asarray(vector * self.weights)

    def unweighted(self, vector: Floats) -> list[Floats]:
        return self.blocks(self.stacks(vector / self.weights))


class PackedSDP(Packing):
    """The blocks without a face, as one operator. The others, `faced`, stay apart.

    Each entry adds `gains` times itself to its sum in `products`, and `coefficients` takes the
    sums to equations. All entries of a block with a face go to a sum that no equation has.
    """

    def __init__(self, sdp: FloatSDP) -> None:
        super().__init__(sdp.sizes)
        self.sdp = sdp
        self.faced = [k for k, block in enumerate(sdp.blocks) if block.face.ndim > 1]
        tables = [block.products for block in sdp.blocks]
        scales = [block.face for block in sdp.blocks]
        parts = [block.coefficients for block in sdp.blocks]
        for k in self.faced:
            size = self.sizes[k]
            tables[k], scales[k] = np.zeros((size, size), np.intp), np.zeros(size)
            parts[k] = Triplets(*(part[:0] for part in parts[k]))
        local, scale = self.pack(tables), np.concatenate(scales)
        counts = np.maximum.reduceat(local, self.starts[:-1]) + 1
        lefts = counts.cumsum() - counts
        self.count, self.products = int(counts.sum()), local + lefts[self.block]
        self.gains = self.twice * scale[self.first] * scale[self.second]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        columns += lefts.repeat([len(part.rows) for part in parts])
        self.coefficients = Triplets(rows, columns, values)

    def apply(self, vector: Floats) -> Floats:
        rows, columns, values = self.coefficients
        sums = np.bincount(self.products, self.gains * vector)
        total = np.bincount(rows, values * sums[columns], self.sdp.height).astype(float, copy=False)
        for k in self.faced:
            total += self.sdp.blocks[k].apply(self.matrix(vector, k))
        return total

    def compressed(self) -> Any:
        """The sparse matrix on the weighted triangles."""
        height, width = self.sdp.height, len(self.block)
        gathers = [Triplets(self.products, np.arange(width), self.gains / self.weights)]
        parts, faced = [self.coefficients], [self.sdp.blocks[k] for k in self.faced]
        lefts = list(accumulate((block.count for block in faced), initial=self.count))
        for k, block, left in zip(self.faced, faced, lefts, strict=False):
            gather = block.packed(np.eye(block.count))
            rows, columns = np.nonzero(gather)
            gathers.append(Triplets(rows + left, columns + self.starts[k], gather[rows, columns]))
            parts.append(block.coefficients._replace(columns=block.coefficients.columns + left))
        sums = Triplets.joined(gathers).compressed(lefts[-1], width)
        return Triplets.joined(parts).compressed(height, lefts[-1]) @ sums
