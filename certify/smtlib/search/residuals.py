"""By how much a point in floats misses the facts, and Levenberg-Marquardt steps that lessen it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from certify.kernel.statement import Atom, Fact
from certify.points.region import Region
from certify.points.system import Flags, Floats
from certify.runtime.budget import Budget

CLOSE = 1e-10  # a miss that counts as none
_Tree = tuple[list[int], list[list["_Tree"]]]  # the rows of some atoms, and the cases of each `or`


class Residuals:
    def __init__(self, region: Region, budget: Budget) -> None:
        self.region, self.system, self.budget = region, region.system, budget
        self.rows = {atom: k for k, atom in reversed(list(enumerate(region.atoms)))}
        self.tree = self.compiled(region.facts)
        self.strict = region.strict.astype(np.float64)
        self.cost = 2e-4 + 2e-7 * self.system.work + 1e-10 * self.system.width**3  # of a step

    def compiled(self, facts: Sequence[Fact]) -> _Tree:
        atoms = [self.rows[fact] for fact in facts if isinstance(fact, Atom)]
        return atoms, [list(map(self.compiled, x.cases)) for x in facts if not isinstance(x, Atom)]

    @np.errstate(all="ignore")
    def settle(self, row: Floats, margin: float) -> tuple[Floats, Flags | None]:
        """A solution with the atoms that it keeps to, one case of each `or`, or else None.

        Weak facts are first asked to hold with room, since that survives rounding.
        """
        free = np.ones(len(row), bool)
        row, _, _ = self.descend(row, free, None, np.where(self.region.strict, 1, 0.1) * margin, 30)
        row, chosen, miss = self.descend(row, free, None, self.strict * margin, 80)
        return row, chosen if miss < CLOSE else None

    @np.errstate(all="ignore")
    def restore(self, row: Floats, free: Flags, chosen: Flags, margin: float) -> Floats | None:
        """A solution of the chosen atoms near this point, where only `free` coordinates move."""
        row, _, miss = self.descend(row, free, chosen, self.strict * margin, 30)
        return row if miss < CLOSE else None

    def descend(
        self, row: Floats, free: Flags, cases: Flags | None, margins: Floats, rounds: int
    ) -> tuple[Floats, Flags, float]:
        misses, chosen, jacobian = self.at(row, cases, margins)
        damping, history = 1e-2, [float(misses @ misses)]
        for _ in range(rounds):
            self.budget.check()
            is_stuck = len(history) > 8 and history[-1] > 0.9 * history[-8]
            if not abs(misses).max() > CLOSE / 100 or is_stuck or damping > 1e8:
                break
            active = (misses != 0) | (chosen & self.region.equal)
            matrix, trial = jacobian[active][:, free], row.copy()
            shift = damping * min(history[-1], 1) ** 0.5 + 1e-13
            trial[free] -= _damped(matrix, misses[active], shift)
            outcome = self.at(trial, cases, margins)
            if outcome[0] @ outcome[0] < history[-1]:
                row, (misses, chosen, jacobian), damping = trial, outcome, damping / 4
                history.append(float(misses @ misses))
            else:
                damping *= 8
        return row, chosen, float(abs(misses).max())

    def at(
        self, row: Floats, chosen: Flags | None, margins: Floats
    ) -> tuple[Floats, Flags, Floats]:
        system = self.system
        values, _, entries = (part[0] for part in system.evaluate(row[None]))
        misses = np.where(self.region.equal, values, np.minimum(values - margins, 0))
        if chosen is None:
            chosen = np.zeros(len(misses), bool)
            chosen[_nearest(self.tree, np.nan_to_num(misses**2, nan=np.inf).tolist())[1]] = True
        jacobian = np.zeros((system.height, system.width))
        jacobian[system.rows, system.columns] = entries
        return np.where(chosen, misses, 0), chosen, jacobian


def _damped(matrix: Floats, misses: Floats, shift: float) -> Floats:
    try:
        if len(misses) < matrix.shape[1]:
            gram = matrix @ matrix.T + shift * np.eye(len(misses))
            return np.asarray(matrix.T @ np.linalg.solve(gram, misses))
        gram = matrix.T @ matrix + shift * np.eye(matrix.shape[1])
        return np.asarray(np.linalg.solve(gram, matrix.T @ misses), float)
    except np.linalg.LinAlgError:
        return np.zeros(matrix.shape[1])


def _nearest(tree: _Tree, squares: list[float]) -> tuple[float, list[int]]:
    """The least total over the cases, and the atoms of those cases."""
    rows, total = list(tree[0]), sum(squares[row] for row in tree[0])
    for cases in tree[1]:
        miss, best = min(_nearest(case, squares) for case in cases)
        total, rows = total + miss, rows + best
    return total, rows
