"""An interior-point method for a long chain of small blocks, whose Schur complement is a band."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.linear import cholesky, solve_factored
from certify.sdp.engines.newton import Scaled
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.path import CentralPath, PathPoint
from certify.sdp.engines.problem import (
    Floats,
    FloatSDP,
    Indices,
    Iterate,
    Triplets,
    require_memory,
    triangle,
)
from certify.sdp.engines.stacking import Stacking

_FEWEST_BLOCKS = 50
_LARGEST_BLOCK = 21
_ITERATIONS = 50


def suits(sdp: FloatSDP) -> bool:
    small = max(sdp.sizes) <= _LARGEST_BLOCK and not len(sdp.free_cost)
    return small and len(sdp.blocks) >= _FEWEST_BLOCKS and sdp.height >= 2 * _FEWEST_BLOCKS


class BandedSystem:
    """The equations, in an order that keeps those of each block close together.

    Those that many blocks share, such as that of the constant term, come after the `inner` ones.
    """

    def __init__(self, sdp: FloatSDP) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        packed = PackedSDP(sdp)
        entries = packed.compressed().tocoo()
        owners = Triplets(entries.row, packed.block[entries.col], np.ones(entries.nnz))
        graph = owners.compressed(sdp.height, len(sdp.blocks))
        is_shared = np.diff(graph.indptr) > 2 * np.sqrt(len(sdp.blocks))
        inner = np.flatnonzero(~is_shared)
        if len(inner):
            inner = inner[reverse_cuthill_mckee(graph[inner] @ graph[inner].T, symmetric_mode=True)]
        self.order, self.inner = np.append(inner, np.flatnonzero(is_shared)), len(inner)
        self.target, self.height = sdp.target[self.order], sdp.height
        self.stacking = Stacking(sdp.sizes, 10**6)
        moved = Triplets(np.argsort(self.order)[entries.row], entries.col, entries.data)
        self.parts = [_Stack(packed, moved, members) for members in self.stacking.members]
        self.width = max(part.width(self.inner) for part in self.parts)
        self.size = self.inner * self.width + (self.height - self.inner) * self.height

    def is_narrow(self) -> bool:
        """Whether the Schur complement takes little more room than the blocks fill in it."""
        filled = sum(int(part.counts @ part.counts) for part in self.parts)
        return self.size <= min(20 * filled, self.height**2 / 4)

    @cached_property
    def _places(self) -> Indices:
        """Where the blocks add their triangles: in LAPACK's band, or in full rows after it."""
        places = []
        for part in self.parts:
            row, column = (part.equations[:, k] for k in triangle(part.equations.shape[1])[:2])
            border = self.inner * self.width + (row - self.inner) * self.height + column
            places.append(np.where(row < self.inner, column * (self.width - 1) + row, border))
        return np.concatenate(places, axis=None)

    def scaled(self, factors: list[Floats]) -> Scaled:
        stacking, parts = self.stacking, self.parts
        rows = [part.scaled(g) for part, g in zip(parts, factors, strict=True)]
        triangles = [(own @ own.mT)[:, *triangle(own.shape[1])[:2]] for own in rows]
        schur = np.bincount(self._places, np.concatenate(triangles, axis=None), self.size)
        band, border = np.split(schur.astype(float, copy=False), [self.inner * self.width])
        factor = _Factor(band.reshape(-1, self.width).T, border.reshape(-1, self.height))

        def apply(x: Floats) -> Floats:
            total = np.zeros(self.height)
            for part, own, stack in zip(parts, rows, stacking.stacks(x), strict=True):
                images = own @ stack.reshape(len(stack), -1, 1)
                total += np.bincount(part.equations.ravel(), images.ravel(), self.height)
            return total

        def adjoint(y: Floats) -> Floats:
            pairs = zip(parts, rows, strict=True)
            return stacking.vector([y[part.equations][:, None] @ own for part, own in pairs])

        def step(x: Floats, residual: Floats) -> tuple[Floats, Floats]:
            y = np.zeros(self.height)
            for _ in range(2):  # iterative refinement
                change = factor.solve(residual - apply(x))
                x, y = x + adjoint(change), y + change
            return x, y

        return Scaled(apply, adjoint, step, factor.corner)


class _Stack:
    """Blocks of one size, each with the `equations` that it occurs in, and its matrices there.

    A block with fewer equations than others repeats its last one, with a zero matrix.
    """

    def __init__(self, packed: PackedSDP, entries: Triplets, members: list[int]) -> None:
        height, side = packed.sdp.height, packed.sizes[members[0]]
        slots = np.full(len(packed.sizes), -1)
        slots[members] = np.arange(len(members))
        own = np.flatnonzero(slots[packed.block[entries.columns]] >= 0)
        place = entries.columns[own]
        slot = slots[packed.block[place]]
        pairs, pair = np.unique(slot * height + entries.rows[own], return_inverse=True)
        self.counts = counts = np.bincount(pairs // height, minlength=len(members))
        firsts, most = counts.cumsum() - counts, max(int(counts.max()), 1)
        require_memory(30.0 * len(members) * most * (most + side**2))
        chosen = firsts[:, None] + np.minimum(np.arange(most), counts[:, None] - 1)
        self.equations = np.append(pairs % height, 0)[chosen]
        self.matrices = np.zeros((len(members), most, side, side))
        i, j, values = packed.i[place], packed.j[place], entries.values[own] / packed.weights[place]
        self.matrices[slot, pair - firsts[slot], i, j] = values
        self.matrices[slot, pair - firsts[slot], j, i] = values

    def width(self, inner: int) -> int:
        spans = self.equations - self.equations[:, :1]
        return int(spans.max(initial=0, where=self.equations < inner)) + 1

    def scaled(self, g: Floats) -> Floats:
        """G' A G for each matrix A, flattened."""
        count, most, side, _ = self.matrices.shape
        half = (self.matrices.reshape(count, -1, side) @ g).reshape(count, most, side, side)
        return (half.swapaxes(2, 3).reshape(count, -1, side) @ g).reshape(count, most, -1)


class _Factor:
    """Cholesky factors of a band with a border of full rows, given by their lower triangles."""

    def __init__(self, band: Floats, border: Floats) -> None:
        from scipy.linalg import lapack

        for bump in (1e-14, 1e-12, 1e-9, 1e-6):  # the equations may be dependent
            band[0] += bump * band[0] + 1e-300
            self.band, failed = lapack.dpbtrf(band, lower=True)
            if not failed:
                break
        else:
            raise np.linalg.LinAlgError("the Schur complement is not positive definite")
        self.side, corner = np.hsplit(border, [band.shape[1]])
        self.images = np.array([self._inner(row) for row in self.side]).reshape(self.side.shape)
        corner[np.diag_indices_from(corner)] *= 1 + 100 * bump
        self.corner = cholesky(corner.T - self.side @ self.images.T)

    def _inner(self, right: Floats) -> Floats:
        from scipy.linalg import lapack

        return np.asarray(lapack.dpbtrs(self.band, right, lower=True)[0])

    def solve(self, right: Floats) -> Floats:
        inner, outer = np.split(right, [self.band.shape[1]])
        outer = solve_factored(self.corner, outer - self.images @ inner)
        return np.append(self._inner(inner) - outer @ self.images, outer)


def iterates(system: BandedSystem, budget: Budget) -> Iterator[tuple[list[Floats], Iterate]]:
    """The central path without a cost. Each iterate comes with its primal blocks in stacks."""
    stacking, target = system.stacking, system.target
    require_memory(30.0 * system.size)
    path = CentralPath(stacking, [np.zeros(shape) for shape in stacking.shapes], target)
    point = PathPoint.start(stacking, float(np.abs(target).max()), 1.0, np.zeros(len(target)))
    dual_error, short_steps, original = 1.0, 0, np.argsort(system.order)
    for _ in range(_ITERATIONS):
        budget.check(heavy=stacking.order > 10_000)
        point, move = path.advance(point, system.scaled(point.factors))
        dual_error, gap, primal = dual_error * (1 - move.back), point.gap(), point.primal()
        if not np.isfinite(gap):
            return
        blocks, slack = stacking.blocks(primal), stacking.blocks(point.slack())
        bound = float(target @ point.dual)
        errors = move.primal_error, dual_error
        yield primal, Iterate(blocks, slack, point.dual[original], 0.0, bound, gap, *errors)
        short_steps = short_steps + 1 if min(move.forward, move.back) < 0.05 else 0
        if gap < 1e-12 or short_steps >= 4:
            return
