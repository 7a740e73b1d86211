"""Blocks stacked by size, so that one NumPy call serves many small ones."""

from __future__ import annotations

import numpy as np

from certify.sdp.engines.problem import Floats, Indices

_PADDING_WORK = 150_000  # operations that cost less than the calls for one more stack


class Stacking:
    """Each stack pads its blocks to one size. A vector holds all the stacks, flattened."""

    def __init__(self, sizes: list[int], height: int) -> None:
        self.sizes = sizes
        self.members: list[list[int]] = []
        waste = 0
        for index in sorted(range(len(sizes)), key=lambda index: -sizes[index]):
            if self.members:
                side = sizes[self.members[-1][0]]
                waste += (side**2 - sizes[index] ** 2) * (height + 20) * (side + height // 4)
            if not self.members or waste > _PADDING_WORK:
                self.members.append([])
                waste = 0
            self.members[-1].append(index)
        self.shapes = [(len(m), sizes[m[0]], sizes[m[0]]) for m in self.members]
        self.ends = np.cumsum([count * side * side for count, side, _ in self.shapes]).tolist()
        self.order = sum(count * side for count, side, _ in self.shapes)
        self.eyes = [np.broadcast_to(np.eye(shape[1]), shape) for shape in self.shapes]
        self.identity = self.vector(self.eyes)

    def positions(self, block: Indices, row: Indices, column: Indices) -> Indices:
        """Where these entries lie in a vector."""
        starts, sides = np.zeros((2, len(self.sizes)), np.intp)
        for members, (count, side, _), end in zip(
            self.members, self.shapes, self.ends, strict=True
        ):
            starts[members], sides[members] = end - side * side * np.arange(count, 0, -1), side
        return np.asarray(starts[block] + row * sides[block] + column)

    def padding(self) -> Floats:
        """The identity on the padding alone. As a cost, it keeps the padding out of the way."""
        sizes = np.array(self.sizes)
        parts = zip(self.eyes, self.members, strict=True)
        return self.vector([e * (np.arange(e.shape[1]) >= sizes[m, None, None]) for e, m in parts])

    def stacks(self, vector: Floats) -> list[Floats]:
        spans = zip([0, *self.ends], self.ends, self.shapes, strict=False)
        return [vector[start:end].reshape(shape) for start, end, shape in spans]

    def vector(self, stacks: list[Floats]) -> Floats:
        return np.concatenate([stack.ravel() for stack in stacks])

    def blocks(self, stacks: list[Floats]) -> list[Floats]:
        found: dict[int, Floats] = {}
        for stack, members in zip(stacks, self.members, strict=True):
            found.update(zip(members, stack, strict=True))
            for index in reversed(members):  # the smallest come last
                if (size := self.sizes[index]) == stack.shape[1]:
                    break
                found[index] = found[index][:size, :size]
        return [found[index] for index in range(len(self.sizes))]

    def padded(self, blocks: list[Floats], filler: float = 0.0) -> list[Floats]:
        """Stacks of these blocks, with `filler` on the diagonal of the padding."""
        stacks = [np.zeros(shape) + filler * np.eye(shape[1]) for shape in self.shapes]
        for view, block in zip(self.blocks(stacks), blocks, strict=True):
            view[...] = block
        return stacks
