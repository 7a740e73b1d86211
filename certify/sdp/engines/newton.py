"""The equations of an SDP as the interior-point method needs them: scaled, and factored."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from certify.sdp.engines.linear import (
    QR,
    cholesky,
    independent_columns,
    orthonormal_rows,
    solve_factored,
    substitute,
)
from certify.sdp.engines.problem import Floats, FloatSDP, Operator, triangle, unpack
from certify.sdp.engines.stacking import Stacking


class Scaled(NamedTuple):
    """The map B(x) = A(G x G') and its adjoint, on vectors of a `Stacking`.

    `step(v, r)` gives the x nearest to v with B(x) = r, and the y with x = v + B'(y).
    """

    apply: Callable[[Floats], Floats]
    adjoint: Callable[[Floats], Floats]
    step: Callable[[Floats, Floats], tuple[Floats, Floats]]
    factor: Floats  # upper triangular, of the Schur complement B B'

    def least_pivot(self) -> float:
        """Relative to its diagonal entry. Near 1e-16, the Schur complement has lost an equation."""
        squares = self.factor**2
        return float((np.diagonal(squares) / squares.sum(axis=0)).min())


def eliminate_free(sdp: FloatSDP) -> tuple[Floats | None, Floats]:
    """Rows that annihilate the free columns, and a dual vector that pays their cost."""
    if not len(sdp.free_cost):
        return None, np.zeros(sdp.height)
    free = sdp.free_matrix()
    chosen = independent_columns(free)
    (q, r), rank = np.linalg.qr(free[:, chosen], mode="complete"), len(chosen)
    if not sdp.free_cost.any():
        return q[:, rank:].T, np.zeros(sdp.height)
    return q[:, rank:].T, q[:, :rank] @ np.linalg.solve(r[:rank].T, sdp.free_cost[chosen])


class DenseEquations:
    """Independent equations, as the rows of a matrix on the weighted triangles of all blocks."""

    def __init__(self, stacking: Stacking, matrix: Floats) -> None:
        self.stacking, self.height = stacking, len(matrix)
        widths = [size * (size + 1) // 2 for size in stacking.sizes]
        # Padding only appends rows to a triangle, so a block's entries stay at its start.
        starts = np.cumsum([0, *widths])
        self.stacks = []
        for members, (count, side, _) in zip(stacking.members, stacking.shapes, strict=True):
            packed = np.zeros((count, self.height, side * (side + 1) // 2))
            for slot, k in enumerate(members):
                packed[slot, :, : widths[k]] = matrix[:, starts[k] : starts[k + 1]]
            self.stacks.append(unpack(packed, side).reshape(count, -1, side))
        positions = self.stacking.stacks(np.arange(float(self.stacking.ends[-1])))
        lower, upper, weights = [], [], []
        for stack in positions:
            i, j, weight = triangle(stack.shape[1])
            lower.append(stack[:, i, j].T.ravel())
            upper.append(stack[:, j, i].T.ravel())
            weights.append(np.repeat(weight, len(stack)))
        self.lower, self.weights = np.concatenate(lower).astype(np.intp), np.concatenate(weights)
        self.source = np.empty(self.stacking.ends[-1], np.intp)
        self.source[self.lower] = np.arange(len(self.lower))
        self.source[np.concatenate(upper).astype(np.intp)] = np.arange(len(self.lower))

    def scaled(self, factors: list[Floats], careful: bool) -> Scaled:
        parts = []
        for stack, g in zip(self.stacks, factors, strict=True):
            count, side, _ = g.shape
            half = (stack @ g).reshape(count, self.height, side, side).swapaxes(2, 3)
            whole = (half.reshape(count, -1, side) @ g).reshape(count, self.height, side, side)
            i, j, _ = triangle(side)
            parts.append(whole.transpose(2, 3, 0, 1)[i, j].reshape(-1, self.height))
        columns = np.concatenate(parts)
        columns *= self.weights[:, None]

        def pack(x: Floats) -> Floats:
            return x[self.lower] * self.weights

        def unpack_all(packed: Floats) -> Floats:
            return (packed / self.weights)[self.source]

        qr = QR(columns) if careful else None
        factor = qr.upper if qr else cholesky(columns.T @ columns)

        def step(v: Floats, residual: Floats) -> tuple[Floats, Floats]:
            if qr:
                w = substitute(factor, residual, transposed=True) - qr.coordinates(pack(v))
                return v + unpack_all(qr.combination(w)), substitute(factor, w)
            y = solve_factored(factor, residual - pack(v) @ columns)
            return v + unpack_all(columns @ y), y

        return Scaled(lambda x: pack(x) @ columns, lambda y: unpack_all(columns @ y), step, factor)


class DenseSystem(DenseEquations):
    """For small problems: orthonormal dense equations, and QR where accuracy decides."""

    def __init__(self, sdp: FloatSDP, rows: Floats | None) -> None:
        matrix = np.hstack([block.dense for block in sdp.blocks])
        matrix, self.rows = orthonormal_rows(matrix if rows is None else rows @ matrix)
        if rows is not None:
            self.rows = self.rows @ rows
        self.target = self.rows @ sdp.target
        if sdp.trace is not None:
            row, total = sdp.trace_row()
            matrix = np.vstack([matrix, row / np.sqrt(total)])
            self.target = np.append(self.target, np.sqrt(total))
        super().__init__(Stacking(sdp.sizes, len(matrix)), matrix)

    def dual(self, reduced: Floats) -> Floats:
        return reduced[: len(self.rows)] @ self.rows


class SchurSystem:
    """For large blocks: the Schur complement comes from the pattern of products."""

    def __init__(self, sdp: FloatSDP, rows: Floats | None) -> None:
        self.sdp, self.rows = sdp, rows
        self.equations = sdp.height if rows is None else len(rows)
        self.weights = np.zeros(len(sdp.blocks)) if sdp.trace is None else sdp.trace
        self.target = self.reduce(sdp.target, float(self.weights @ sdp.sizes))
        self.height = len(self.target)
        self.stacking = Stacking(sdp.sizes, 10**6)
        self.patterns = [_Pattern(block) for block in sdp.blocks]

    def reduce(self, vector: Floats, trace: float) -> Floats:
        reduced = vector if self.rows is None else self.rows @ vector
        return reduced if self.sdp.trace is None else np.append(reduced, trace)

    def dual(self, reduced: Floats) -> Floats:
        part = reduced[: self.equations]
        return part if self.rows is None else part @ self.rows

    def image(self, blocks: list[Floats]) -> Floats:
        total = np.zeros(self.sdp.height)
        for operator, block in zip(self.sdp.blocks, blocks, strict=True):
            total += operator.apply(block)
        return self.reduce(total, float(self.weights @ [np.trace(block) for block in blocks]))

    def scaled(self, factors: list[Floats], careful: bool) -> Scaled:
        stacking = self.stacking
        gs = stacking.blocks(factors)
        ws = [g @ g.T for g in gs]
        schur = np.zeros((self.sdp.height, self.sdp.height))
        for pattern, operator, w in zip(self.patterns, self.sdp.blocks, ws, strict=True):
            pattern.add_schur(schur, operator.lift(w))
        if self.rows is not None:
            schur = self.rows @ schur @ self.rows.T
        if self.sdp.trace is not None:
            schur = np.pad(schur, (0, 1))
            squares = [weight * w @ w for weight, w in zip(self.weights, ws, strict=True)]
            schur[-1] = schur[:, -1] = self.image(squares)
        factor = cholesky(schur.T)

        def apply(x: Floats) -> Floats:
            blocks = stacking.blocks(stacking.stacks(x))
            return self.image([g @ block @ g.T for g, block in zip(gs, blocks, strict=True)])

        def adjoint(y: Floats) -> Floats:
            dual = self.dual(y)
            blocks = [
                g.T @ (operator.adjoint(dual) + weight * y[-1] * np.eye(len(g))) @ g
                for g, operator, weight in zip(gs, self.sdp.blocks, self.weights, strict=True)
            ]
            return stacking.vector(stacking.padded([(block + block.T) / 2 for block in blocks]))

        def step(x: Floats, residual: Floats) -> tuple[Floats, Floats]:
            y = np.zeros(self.height)
            for _ in range(4 if careful else 2):  # iterative refinement
                change = solve_factored(factor, residual - apply(x))
                x, y = x + adjoint(change), y + change
            return x, y

        return Scaled(apply, adjoint, step, factor)


class _Pattern:
    """The entries of each product of one block, grouped by how many there are."""

    def __init__(self, operator: Operator) -> None:
        from scipy import sparse

        side = len(operator.products)
        i, j, _ = triangle(side)
        used, products = np.unique(operator.products[i, j], return_inverse=True)
        counts = np.bincount(products)
        by_count = np.argsort(counts, kind="stable")
        rank = np.argsort(by_count)[products]
        order = np.argsort(rank, kind="stable")
        self.i, self.j, self.counts = i[order], j[order], counts[by_count]
        self.halves = np.where(self.i == self.j, 0.5, 1.0)
        self.starts = np.cumsum([0, *self.counts])
        self.gather = sparse.csr_array(
            (2 * self.halves, self.i * side + self.j, self.starts), shape=(len(used), side * side)
        )
        coefficients = operator.coefficients.compressed(operator.height, operator.count)[
            :, used[by_count]
        ]
        self.coefficients = (
            coefficients.toarray()
            if coefficients.nnz > 0.03 * np.prod(coefficients.shape)
            else coefficients
        )
        chunk = max(1, 250_000 // side**2)  # stay in the cache
        edges = {*np.flatnonzero(np.diff(self.counts)) + 1, *range(0, len(used), chunk), len(used)}
        self.edges = sorted(map(int, edges))

    def add_schur(self, schur: Floats, w: Floats) -> None:
        count, side = len(self.counts), len(w)
        inner = np.empty((count, count))
        for first, last in zip(self.edges, self.edges[1:], strict=False):
            span = slice(self.starts[first], self.starts[last])
            shape = (last - first, self.counts[first], side)
            left = (w[self.i[span]] * self.halves[span, None]).reshape(shape)
            right = w[self.j[span]].reshape(shape)
            images = np.concatenate([left, right], 1).swapaxes(1, 2) @ np.concatenate(
                [right, left], 1
            )
            for row, image in enumerate(images, first):
                inner[row] = self.gather @ image.ravel()
        schur += self.coefficients @ np.ascontiguousarray((self.coefficients @ inner).T)
