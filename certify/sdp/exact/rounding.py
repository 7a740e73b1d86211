"""Round an interior point to a grid, and project it exactly onto the equations.

Most equations own an entry that occurs in no other, and that entry absorbs the residual. The rest
are met by solving one square integer system for as many well-conditioned entries.
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
from flint import fmpq_mat

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.runtime.budget import Budget
from certify.sdp.build.cone import Equilibration
from certify.sdp.engines.linear import definite, independent_columns, orthonormal_rows, pivot_rows
from certify.sdp.engines.problem import Floats, Indices, SolverFailure, triangle

_MOST_HARD = 3000


class IntegerSolution(NamedTuple):
    """An exact integer solution of the equations. Definiteness is still to be shown."""

    matrices: list[Integers]
    free: Integers


class _Absorbers(NamedTuple):
    """Entry (i, j) of `block` occurs, with this coefficient, in equation `row` alone."""

    row: Indices
    block: Indices
    i: Indices
    j: Indices
    coefficient: Integers


def rounded(
    equilibrated: Equilibration, point: list[Floats], budget: Budget
) -> IntegerSolution | None:
    """The coarsest rounding that still looks positive definite after the projection."""
    # Entries are rounded relative to their diagonal, in steps of a power of two.
    sizes = [np.rint(np.log2(np.diagonal(x)) / 2).astype(np.intp) for x in point]
    for size, block in zip(sizes, equilibrated.cone.blocks, strict=True):
        true = size + block.scaled[2]
        if np.ptp(true) <= 2:
            size[:] = true.min() - block.scaled[2]
    units = [np.ldexp(1.0, size[:, None] + size) for size in sizes]
    projector = _Projector(equilibrated, units, budget)
    least = min(np.linalg.eigvalsh(x / unit)[0] for x, unit in zip(point, units, strict=True))
    if least <= 0:
        return None
    coarsest = max(
        0, int(-np.log2(least)) - (3 if len(point) < 50 and equilibrated.sdp.height < 50 else -4)
    )
    free, free_size = np.zeros(equilibrated.cone.width), 2 * min(int(size.min()) for size in sizes)
    if len(free) and len(projector.gains):  # otherwise the square system finds them
        image = sum(block.apply(x) for block, x in zip(equilibrated.sdp.blocks, point, strict=True))
        free = equilibrated.sdp.free_values(-np.asarray(image))
    for precision in (coarsest + extra for extra in (0, 2, 4, 6, 9, 13, 20, 30)):
        budget.check(projector.heavy)
        grid = [np.rint(np.ldexp(x / u, precision)) for x, u in zip(point, units, strict=True)]
        free_grid = np.rint(np.ldexp(free, precision - free_size))
        trial = projector.estimate(grid, np.ldexp(free_grid, free_size))
        if all(definite(x, 0.2 * least * 2.0**precision) for x in trial):
            exponents = [
                s + b.scaled[2] for s, b in zip(sizes, equilibrated.cone.blocks, strict=True)
            ]
            shifts = [*(e[:, None] + e for e in exponents), free_size - equilibrated.free_bits]
            lowest = min(int(shift.min()) for shift in shifts if shift.size)
            *matrices, numbers = (
                integers.nearest(x) << (shift - lowest).astype(object)
                for x, shift in zip([*grid, free_grid], shifts, strict=True)
            )
            return projector.exact(matrices, numbers)
    return None


class _Projector:
    """Chooses the entries that will change. Floating-point blocks are in multiples of `units`."""

    def __init__(self, equilibrated: Equilibration, units: list[Floats], budget: Budget) -> None:
        self.equilibrated, self.units = equilibrated, units
        self.absorbers, self.gains = _absorbers(equilibrated, units)
        self.hard = np.setdiff1d(np.arange(equilibrated.sdp.height), self.absorbers.row)
        self.heavy = len(self.hard) > 200 or max(equilibrated.sdp.sizes) > 200
        self.entries: dict[int, Indices] = {}  # positions in the triangle, by block
        self.free = self.rows = np.zeros(0, np.intp)
        if len(self.hard) > _MOST_HARD:
            raise SolverFailure(f"its exact projection would couple {len(self.hard)} equations")
        budget.check(self.heavy)
        if len(self.hard):
            self._choose_pivots()

    def _choose_pivots(self) -> None:
        sdp = self.equilibrated.sdp
        is_hard = np.zeros(sdp.height, bool)
        is_hard[self.hard] = True
        parts, owners, places = [np.zeros((len(self.hard), 0))], [], []
        for k, (operator, unit) in enumerate(zip(sdp.blocks, self.units, strict=True)):
            rows, columns, values = operator.coefficients
            stays = is_hard[rows]
            if not stays.any():
                continue
            if len(self.hard) == sdp.height:
                part = operator.dense
            else:
                coefficients = type(operator.coefficients)(
                    np.searchsorted(self.hard, rows[stays]), columns[stays], values[stays]
                )
                part = operator.packed(coefficients.dense(len(self.hard), operator.count))
            i, j, weights = triangle(operator.size)
            used = np.flatnonzero(part.any(axis=0))
            if operator.face.ndim == 1:  # equal products give equal columns; keep the roomiest
                used = used[np.argsort(-unit[i, j][used], kind="stable")]
                used = used[np.unique(operator.products[i, j][used], return_index=True)[1]]
            parts.append(part[:, used] * (weights * unit[i, j])[used])
            owners += [k] * len(used)
            places += used.tolist()
        matrix = np.hstack(parts)
        free = sdp.free_matrix()[self.hard]
        rest = matrix
        if free.any():
            self.free = independent_columns(free)
            q = np.linalg.qr(free[:, self.free], mode="complete")[0]
            rest = q[:, len(self.free) :].T @ matrix
        # Rank is judged on unit columns, so that small entries count too.
        lengths = np.linalg.norm(matrix, axis=0)
        basis = orthonormal_rows(rest / lengths)[0] * lengths
        # Sparse columns give small determinants, and so short numbers.
        chosen = np.sort(pivot_rows(basis.T / np.count_nonzero(matrix, axis=0)[:, None]))
        square = np.hstack([matrix[:, chosen], free[:, self.free]])
        self.rows = pivot_rows(square)
        self.square = square[self.rows]
        owner, place = np.array(owners, np.intp)[chosen], np.array(places, np.intp)[chosen]
        self.entries = {k: place[owner == k] for k in dict.fromkeys(owner.tolist())}

    def estimate(self, grid: list[Floats], free: Floats) -> list[Floats]:
        """The projection, in floating point."""
        sdp, blocks = self.equilibrated.sdp, [x.copy() for x in grid]

        def residual() -> Floats:
            rows, columns, values = sdp.free
            total = np.bincount(rows, values * free[columns], sdp.height).astype(float)
            for operator, x, unit in zip(sdp.blocks, blocks, self.units, strict=True):
                total += operator.apply(x * unit)
            return total

        if len(self.rows):
            change = -np.linalg.solve(self.square, residual()[self.hard[self.rows]])
            free[self.free] += self._distribute(blocks, change)
        if len(self.gains):
            self._absorb(blocks, -residual()[self.absorbers.row] / self.gains)
        return blocks

    def exact(self, matrices: list[Integers], free: Integers) -> IntegerSolution | None:
        cone, live = self.equilibrated.cone, self.equilibrated.live

        def residual() -> Integers:
            total = np.zeros(cone.height, dtype=object)
            for block, matrix in zip(cone.blocks, matrices, strict=True):
                block.image(matrix, total)
            np.add.at(total, cone.free.rows, cone.free.values * free[cone.free.columns])
            return total

        hard = live[self.hard]
        right = -residual()[hard, None] if len(hard) else np.zeros((0, 1), dtype=object)
        if len(self.rows):
            columns = self._exact_columns(hard)
            try:
                square = integers.to_flint(columns[self.rows])
                solution = square.solve(integers.to_flint(right[self.rows]))
            except ZeroDivisionError:
                return None
            numerators, denominator = cast(fmpq_mat, solution).numer_denom()
            change, scale = integers.from_flint(numerators), int(denominator)
            # The equations that looked dependent must follow.
            others = np.setdiff1d(np.arange(len(hard)), self.rows)
            right = right[others] * scale - integers.matmul(columns[others], change)
            matrices, free = [matrix * scale for matrix in matrices], free * scale
            free[self.free] += self._distribute(matrices, change[:, 0])
        if right.any():
            return None
        if len(self.gains):
            owed, coefficient = -residual()[live[self.absorbers.row]], self.absorbers.coefficient
            factor = int(np.lcm.reduce(np.abs(coefficient) // np.gcd(owed, coefficient)))
            matrices, free = [matrix * factor for matrix in matrices], free * factor
            self._absorb(matrices, owed * factor // coefficient)
        return IntegerSolution(matrices, free)

    def _exact_columns(self, rows: Indices) -> Integers:
        """What the pivot entries add to these equations."""
        cone = self.equilibrated.cone
        position = np.full(cone.height, -1)
        position[rows] = np.arange(len(rows))
        parts = []
        for k, places in self.entries.items():
            i, j, _ = triangle(cone.blocks[k].size)
            parts.append(cone.blocks[k].columns(i[places], j[places], position, len(rows)))
        free = np.zeros((len(rows) + 1, cone.width), dtype=object)  # position -1 is a spare row
        np.add.at(free, (position[cone.free.rows], cone.free.columns), cone.free.values)
        return np.hstack([*parts, free[:-1, self.free]])

    def _distribute(self, blocks: list[Integers], change: Integers) -> Integers:
        """Add to the pivot entries, and return the part for the free unknowns."""
        for k, places in self.entries.items():
            i, j, _ = triangle(len(blocks[k]))
            _add_symmetric(blocks[k], i[places], j[places], change[: len(places)])
            change = change[len(places) :]
        return change

    def _absorb(self, blocks: list[Integers], change: Integers) -> None:
        _, block, i, j, _ = self.absorbers
        edges = [0, *(np.flatnonzero(np.diff(block)) + 1), len(block)]
        for start, end in zip(edges, edges[1:], strict=False):
            _add_symmetric(blocks[block[start]], i[start:end], j[start:end], change[start:end])


def _add_symmetric(matrix: Integers, i: Indices, j: Indices, change: Integers) -> None:
    matrix[i, j] += change
    matrix[j, i] = matrix[i, j]


def _absorbers(equilibrated: Equilibration, units: list[Floats]) -> tuple[_Absorbers, Floats]:
    """For each equation that owns entries, the one with most room, and its floating coefficient."""
    found = [(*(np.zeros(0, np.intp),) * 4, np.zeros(0, object), np.zeros(0))]
    reach = np.zeros(equilibrated.sdp.height)
    for k, (block, operator) in enumerate(
        zip(equilibrated.cone.blocks, equilibrated.sdp.blocks, strict=True)
    ):
        rows, columns, values = operator.coefficients
        i, j, _ = triangle(len(block.products))
        room, steps = np.zeros(operator.count), np.abs(operator.lift(units[k]))
        np.maximum.at(room, block.products[i, j], steps[i, j])
        np.maximum.at(reach, rows, np.abs(values) * room[columns])
        if block.face is None:
            triplet = np.full(operator.count, -1)
            triplet[columns] = np.arange(len(columns))
            triplet[np.bincount(columns, minlength=operator.count) != 1] = -1
            owned = triplet[block.products[i, j]] >= 0
            i, j = i[owned], j[owned]
            t, twice = triplet[block.products[i, j]], np.where(i == j, 1, 2)
            exact, gain = block.coefficients.values[t] * twice, values[t] * twice * steps[i, j]
            found.append((rows[t], np.full(len(t), k), i, j, exact, gain))
    row, owner, i, j, coefficient, gain = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(-np.abs(gain), kind="stable")
    best = np.sort(order[np.unique(row[order], return_index=True)[1]])
    best = best[np.abs(gain[best]) > 1e-7 * reach[row[best]]]
    return _Absorbers(row[best], owner[best], i[best], j[best], coefficient[best]), gain[best]
