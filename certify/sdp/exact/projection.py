"""Project a rounded point exactly onto the equations, by changing few of its entries.

Most equations own an entry that occurs in no other, and that entry absorbs the residual. The rest
are met by solving one square integer system for as many well-conditioned entries.
"""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np
from flint import fmpq_mat
from numpy.typing import NDArray

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.runtime.budget import Budget
from certify.sdp.build.cone import Equilibration
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.linear import independent_columns, orthonormal_rows, pivot_rows
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import Floats, Indices, Triplets

_MANY_HARD = 200
_MOST_HARD = 3000
_MOST_ROUNDS = 6


class _Absorbers(NamedTuple):
    """Each `entry` occurs in its `row`, and otherwise only in the equations of earlier rounds."""

    row: Indices
    entry: Indices
    coefficient: Integers
    gain: Floats


class Projector:
    """Chooses the entries that will change. Floating-point entries are in multiples of `units`."""

    def __init__(
        self, equilibrated: Equilibration, packed: PackedSDP, units: Floats, budget: Budget
    ) -> None:
        self.equilibrated, self.packed, self.units = equilibrated, packed, units
        cone, faced = equilibrated.cone, set(packed.faced)
        plain = [block.coefficients for k, block in enumerate(cone.blocks) if k not in faced]
        whole = Triplets.joined([Triplets(*(part[:0] for part in cone.free)), *plain])
        self.coefficients = whole._replace(columns=packed.coefficients.columns)
        # Equal products give equal columns, so each is represented by its roomiest entry.
        order = np.lexsort((-packed.gains * units, packed.products))
        self.entry_of = order[np.searchsorted(packed.products[order], np.arange(packed.count))]
        self.room = (packed.gains * units)[self.entry_of]
        self.is_hard = np.ones(equilibrated.sdp.height, bool)
        self.absorbers: list[_Absorbers] = []
        self._choose_absorbers()
        self.hard = np.flatnonzero(self.is_hard)
        self.heavy = len(self.hard) > _MANY_HARD or max(packed.sizes) > 200
        self.entries = self.free = self.rows = np.zeros(0, np.intp)
        if len(self.hard) > _MOST_HARD:
            raise SolverFailure(f"its exact projection would couple {len(self.hard)} equations")
        budget.check(self.heavy)
        if len(self.hard):
            self._choose_pivots()

    def _choose_absorbers(self) -> None:
        """While many equations are left, look again among those alone."""
        rows, columns, values = self.packed.coefficients
        if not len(rows):
            return
        gains = values * self.room[columns]
        usable = np.abs(gains) > 1e-7 * self._reach(gains)[rows]
        for _ in range(_MOST_ROUNDS):
            live = self.is_hard[rows]
            alone = np.bincount(columns[live], minlength=self.packed.count)[columns] == 1
            owned = np.flatnonzero(live & alone & usable)
            if not len(owned):
                return
            owned = owned[np.argsort(-np.abs(gains[owned]), kind="stable")]
            row, first = np.unique(rows[owned], return_index=True)
            best = owned[first]
            entry = self.entry_of[columns[best]]
            exact = self.coefficients.values[best] * self.packed.twice[entry]
            self.absorbers.append(_Absorbers(row, entry, exact, gains[best]))
            self.is_hard[row] = False
            if np.count_nonzero(self.is_hard) <= _MANY_HARD:
                return

    def _reach(self, gains: Floats) -> Floats:
        """For each equation, the most that one step of an entry adds to it."""
        packed, reach = self.packed, np.zeros(len(self.is_hard))
        np.maximum.at(reach, packed.coefficients.rows, np.abs(gains))
        for k in packed.faced:
            operator = packed.sdp.blocks[k]
            rows, columns, values = operator.coefficients
            room, steps = np.zeros(operator.count), operator.lift(packed.matrix(self.units, k))
            np.maximum.at(room, operator.products, np.abs(steps))
            np.maximum.at(reach, rows, np.abs(values) * room[columns])
        return reach

    def _hard_columns(self) -> tuple[Indices, Floats]:
        """The entries that occur in the hard equations, and what one step of each adds to those."""
        packed, height = self.packed, len(self.hard)
        position = self.is_hard.cumsum() - 1
        rows, columns, values = _within(packed.coefficients, self.is_hard, position)
        used = np.flatnonzero(np.bincount(columns))
        plain = Triplets(rows, used.searchsorted(columns), values * self.room[columns])
        entries, parts = [self.entry_of[used]], [plain.dense(height, len(used))]
        for k in packed.faced:
            operator = packed.sdp.blocks[k]
            if height == len(self.is_hard):
                part = operator.dense
            elif len((own := _within(operator.coefficients, self.is_hard, position)).rows):
                part = operator.packed(own.dense(height, operator.count))
            else:
                continue
            span = np.arange(packed.starts[k], packed.starts[k + 1])
            entries.append(span)
            parts.append(part * (packed.weights[span] * self.units[span]))
        entry, matrix = np.concatenate(entries), np.concatenate(parts, axis=1)
        kept = np.flatnonzero(matrix.any(axis=0))
        kept = kept[entry[kept].argsort()]
        return entry[kept], matrix[:, kept]

    def _choose_pivots(self) -> None:
        entries, matrix = self._hard_columns()
        free, rest = self.equilibrated.sdp.free_matrix()[self.hard], matrix
        if free.any():
            self.free = independent_columns(free)
            q = np.linalg.qr(free[:, self.free], mode="complete")[0]
            rest = q[:, len(self.free) :].T @ matrix
        # Rank is judged on unit columns, so that small entries count too.
        lengths = np.linalg.norm(matrix, axis=0)
        basis = orthonormal_rows(rest / lengths)[0] * lengths
        # Sparse columns give small determinants, and so short numbers.
        chosen = np.sort(pivot_rows(basis.T / (matrix != 0).sum(axis=0)[:, None]))
        square = np.concatenate([matrix[:, chosen], free[:, self.free]], axis=1)
        self.rows = np.arange(len(square)) if len(square) == len(square.T) else pivot_rows(square)
        self.entries, self.square = entries[chosen], square[self.rows]

    def estimate(self, grid: Floats, free: Floats) -> Floats:
        """The projection, in floating point."""
        sdp, grid = self.equilibrated.sdp, grid.copy()

        def residual() -> Floats:
            rows, columns, values = sdp.free
            total = self.packed.apply(grid * self.units)
            return total + np.bincount(rows, values * free[columns], sdp.height)

        if len(self.rows):
            change = np.linalg.solve(self.square, residual()[self.hard[self.rows]])
            grid[self.entries] -= change[: len(self.entries)]
            free[self.free] -= change[len(self.entries) :]
        for row, entry, _, gain in reversed(self.absorbers):
            grid[entry] -= residual()[row] / gain
        return grid

    def exact(self, point: Integers) -> Integers | None:
        """A multiple of the projection. The free unknowns follow the entries of the blocks."""
        live = self.equilibrated.live
        hard = live[self.hard]
        right = -self._residual(point)[hard, None] if len(hard) else np.zeros((0, 1), dtype=object)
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
            others = np.ones(len(hard), bool)
            others[self.rows] = False
            right = right[others] * scale - integers.matmul(columns[others], change)
            point = point * scale
            point[np.concatenate([self.entries, self.free + len(self.units)])] += change[:, 0]
        if right.any():
            return None
        for row, entry, coefficient, _ in reversed(self.absorbers):
            owed = -self._residual(point)[live[row]]
            factor = int(np.lcm.reduce(np.abs(coefficient) // np.gcd(owed, coefficient)))
            point = point * factor
            point[entry] += owed * factor // coefficient
        return point

    def _residual(self, point: Integers) -> Integers:
        cone, packed = self.equilibrated.cone, self.packed
        sums, total = np.zeros(packed.count, dtype=object), np.zeros(cone.height, dtype=object)
        np.add.at(sums, packed.products, point[: len(self.units)] * packed.twice)
        free = point[len(self.units) :]
        for (rows, columns, values), x in ((self.coefficients, sums), (cone.free, free)):
            np.add.at(total, rows, values * x[columns])
        for k in packed.faced:
            cone.blocks[k].image(packed.matrix(point, k), total)
        return total

    def _exact_columns(self, rows: Indices) -> Integers:
        """What the pivot entries, and then the free pivots, add to these equations."""
        cone, packed, entries = self.equilibrated.cone, self.packed, self.entries
        count = len(entries) + len(self.free)
        position = np.full(cone.height, -1)
        position[rows] = np.arange(len(rows))
        slots = np.full(packed.count + cone.width, -1)
        slots[np.concatenate([packed.products[entries], self.free + packed.count])] = range(count)
        matrix = np.zeros((len(rows) + 1, count + 1), dtype=object)  # index -1 is spare
        for (row, column, value), left in ((self.coefficients, 0), (cone.free, packed.count)):
            np.add.at(matrix, (position[row], slots[column + left]), value)
        matrix[:, : len(entries)] *= packed.twice[entries]
        owners = packed.block[entries]
        for k in set(owners.tolist()).intersection(packed.faced):
            own = np.flatnonzero(owners == k)
            i, j = packed.i[entries[own]], packed.j[entries[own]]
            matrix[:-1, own] = cone.blocks[k].columns(i, j, position, len(rows))
        return matrix[:-1, :-1]


def _within(triplets: Triplets, chosen: NDArray[np.bool_], position: Indices) -> Triplets:
    rows, columns, values = triplets
    stays = chosen[rows]
    return Triplets(position[rows[stays]], columns[stays], values[stays])
