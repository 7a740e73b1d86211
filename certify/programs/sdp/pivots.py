"""The entries of Y that are changed to meet the dual's equations exactly."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from certify.algebra import integers
from certify.programs.sdp.pencil import Pencil, Rationals, to_matrix, to_table
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget
from certify.sdp.engines.linear import pivot_rows
from certify.sdp.engines.problem import Floats, Indices, Triplets, require_memory


class Pivots:
    """Equations are peeled off in layers: each has an entry that none of those left uses.

    The others are the `core`, which needs a linear system and so gives long denominators.
    """

    def __init__(self, problem: FloatPencil) -> None:
        self.problem, self.pencil = problem, problem.pencil
        matrix, place = self.pencil.matrix, self.pencil.place
        self.layers: list[Indices] = []  # of the entries that can absorb a residual
        left, peeled = np.flatnonzero(matrix > 0), np.zeros(self.pencil.count + 1, bool)
        while len(owned := left[np.bincount(place[left])[place[left]] == 1]):
            self.layers.append(owned)
            peeled[matrix[owned]] = True
            left = left[~peeled[matrix[left]]]
        self.core, self.core_entries = np.flatnonzero(~peeled)[1:], left
        self.values = np.append(problem.constant.value, problem.entries.value)

    @cached_property
    def _floats(self) -> tuple[Floats, Indices]:
        """A column for each equation of the core, on the places that it uses; and those places."""
        entries = self.core_entries
        places, rows = np.unique(self.pencil.place[entries], return_inverse=True)
        require_memory(40.0 * len(places) * len(self.core))
        columns = np.searchsorted(self.core, self.pencil.matrix[entries])
        table = Triplets(rows, columns, self.values[entries]).dense(len(places), len(self.core))
        return table, places

    def is_simple(self) -> bool:
        """Whether the pivots change by little more than the residual."""
        return not len(self.core) and len(self.layers) <= 2

    def seem_independent(self) -> bool:
        if not len(self.core):
            return True
        table, places = self._floats
        if len(places) < len(self.core):
            return False
        from scipy.linalg import lapack

        return bool(np.abs(np.diagonal(lapack.dgetrf(table)[0])).min() > 1e-9)

    def projected(self, y: Rationals, room: Floats, budget: Budget) -> Rationals | None:
        """The point with its pivots changed. `room` says how far each place of X can move."""
        pencil, y = self.pencil, y.copy()
        if len(self.core) and not self._solve_core(y, room, budget):
            return None
        for owned in reversed(self.layers):
            budget.check()
            roomiest = owned[np.argsort(-np.abs(self.values[owned]) * room[pencil.place[owned]])]
            matrices, first = np.unique(pencil.matrix[roomiest], return_index=True)
            owed = pencil.residual(y, np.isin(pencil.matrix, matrices))[matrices - 1]
            y[pencil.place[roomiest[first]]] += owed / pencil.doubled[roomiest[first]]
        return y

    def _solve_core(self, y: Rationals, room: Floats, budget: Budget) -> bool:
        owed = self.pencil.residual(y, self.core_entries)[self.core - 1]
        if not owed.any():
            return True
        budget.check(heavy=len(self.core) > 100)
        table, places = self._floats
        # Sparse columns give small determinants, and so short numbers.
        weights = room[places] / np.maximum(np.count_nonzero(table, axis=1), 1)
        chosen = places[pivot_rows(table * weights[:, None])]
        return self._solve_for(chosen, y, owed) or self._solve_for(self._exact_pivots(), y, owed)

    def _solve_for(self, places: Indices, y: Rationals, owed: Rationals) -> bool:
        pencil = self.pencil.only(np.isin(self.pencil.place, places))
        square, places = pencil.dense(self.core)
        try:
            change = to_table(to_matrix(square).solve(to_matrix(owed[:, None])))[:, 0]
        except (ZeroDivisionError, ValueError):  # singular, or not square
            return False
        y[places] += change / np.where(pencil.packing.row == pencil.packing.column, 1, 2)[places]
        return True

    def _exact_pivots(self) -> Indices:
        table, places = self.pencil.dense(self.core)
        return places[independent(table)]


def independent(table: Rationals) -> list[int]:
    """The columns that do not depend on earlier ones."""
    return integers.independent_columns(to_matrix(table).numer_denom()[0]) if table.size else []


def dependencies(pencil: Pencil, core: Indices) -> tuple[Indices, bool]:
    """The matrices of the core that depend on others, and whether their costs do likewise."""
    table = pencil.dense(core)[0]
    kept = independent(table.T)
    with_costs = independent(np.vstack([table.T, pencil.cost[core - 1]]))
    return np.delete(core, kept), len(with_costs) == len(kept)
