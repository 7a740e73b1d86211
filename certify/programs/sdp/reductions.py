"""Exact changes of a pencil, each beside the map that takes its points back."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.programs.sdp.pencil import Packing, Pencil, Rationals, Side, to_matrix, to_table, zeros
from certify.programs.sdp.pivots import Pivots, dependencies, independent
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget
from certify.sdp.engines.problem import Indices, require_memory, triangle

Lift = Callable[[Rationals], Rationals]
Faces = Mapping[int, Rationals]  # for some cells, independent columns


def unchanged(point: Rationals) -> Rationals:
    return point


class Reduction(NamedTuple):
    """A derived pencil. On the sides in `lifts`, its points give ones of the same value."""

    pencil: Pencil
    lifts: dict[Side, Lift]

    @staticmethod
    def whole(pencil: Pencil, sides: Collection[Side] = tuple(Side)) -> Reduction:
        return Reduction(pencil, dict.fromkeys(sides, unchanged))

    def then(self, step: Reduction) -> Reduction:
        sides = [side for side in self.lifts if side in step.lifts]
        lifts: dict[Side, Lift] = {s: partial(_both, self.lifts[s], step.lifts[s]) for s in sides}
        return Reduction(step.pencil, lifts)


def _both(outer: Lift, inner: Lift, point: Rationals) -> Rationals:
    return outer(inner(point))


def product(left: Rationals, right: Rationals) -> Rationals:
    return to_table(to_matrix(left) * to_matrix(right))


def substituted(pencil: Pencil, kept: Indices, others: Indices, table: Rationals) -> Reduction:
    """In new variables z: x[others] = table (1, z), and x[kept] = z unless `kept` is empty."""
    count = table.shape[1] - 1
    numbers = np.full(pencil.count + 1, -1)
    numbers[0], numbers[kept + 1] = 0, np.arange(len(kept)) + 1
    stays = pencil.only(numbers[pencil.matrix] >= 0)
    used = np.flatnonzero(table.astype(bool).any(axis=0))
    rows, places = pencil.dense(others + 1)
    require_memory(200.0 * len(used) * len(places))
    added = product((table[:, used] * np.where(used == 0, -1, 1)).T, rows)
    costs = product(pencil.cost[None, others], table)[0]
    costs[1 : len(kept) + 1] += pencil.cost[kept]
    moved = replace(pencil, cost=costs[1:], offset=pencil.offset + costs[0]).with_entries(
        (numbers[stays.matrix], stays.place, stays.value),
        (np.repeat(used, len(places)), np.tile(places, len(used)), added.ravel()),
    )

    def lift(z: Rationals) -> Rationals:
        x = zeros(pencil.count)
        x[kept] = z[: len(kept)]
        x[others] = product(table, np.append(1, z).reshape(count + 1, 1))[:, 0]
        return x

    return Reduction(moved, {Side.PRIMAL: lift})


def made_independent(problem: Reduction, budget: Budget) -> tuple[Reduction, Pivots]:
    """Without the matrices that depend on others. If their costs do not, the dual is infeasible."""
    pencil = problem.pencil
    pivots = Pivots(FloatPencil(pencil))
    budget.check(heavy=len(pivots.core) > 200)
    if pivots.seem_independent():
        return problem, pivots
    dependent, is_consistent = dependencies(pencil, pivots.core)
    if not len(dependent):
        return problem, pivots
    kept = np.delete(np.arange(pencil.count), dependent - 1)
    step = substituted(pencil, kept, kept[:0], zeros(0, len(kept) + 1))
    if is_consistent:
        step.lifts[Side.DUAL] = unchanged
    return problem.then(step), Pivots(FloatPencil(step.pencil))


def on_faces(pencil: Pencil, faces: Faces, budget: Budget) -> Reduction:
    """With Y = V W V' in each cell that has a face V. Cells with an empty face go."""
    old = pencil.packing
    sides = [faces[k].shape[1] if k in faces else side for k, side in enumerate(old.sides)]
    new, numbers = Packing([side for side in sides if side]), np.cumsum(np.array(sides) > 0) - 1
    is_plain = ~np.isin(old.cell, list(faces))
    plain = np.full(old.width, -1)
    plain[is_plain] = new.places(
        numbers[old.cell[is_plain]], old.row[is_plain], old.column[is_plain]
    )
    stays = pencil.only(is_plain[pencil.place])
    parts = [(stays.matrix, plain[stays.place], stays.value)]
    patterns = {cell: face.astype(bool) for cell, face in faces.items() if face.size}
    for k, cell, support, piece in pencil.only(
        np.isin(old.cell, list(patterns))[pencil.place]
    ).pieces():
        budget.check()
        columns = np.flatnonzero(patterns[cell][support].any(axis=0))
        face, (i, j, _) = to_matrix(faces[cell][np.ix_(support, columns)]), triangle(len(columns))
        values = to_table(face.transpose() * piece * face)[i, j]
        parts.append(
            (np.full(len(i), k), new.places(numbers[cell], columns[i], columns[j]), values)
        )

    def lift(w: Rationals) -> Rationals:
        y = zeros(old.width)
        y[is_plain] = w[plain[is_plain]]
        for cell in patterns:
            face = to_matrix(faces[cell])
            y[old.table(cell)] = to_table(
                face * to_matrix(w[new.table(numbers[cell])]) * face.transpose()
            )
        return y

    return Reduction(replace(pencil, packing=new).with_entries(*parts), {Side.DUAL: lift})


class Annihilation:
    """The linear equations that (x1 F1 + ... + xm Fm - F0) U = 0 asks for, with a U in some cells.

    Row e of `table` holds entry `labels[e]` of Fk U, for k = 1, ..., m and then for k = 0.
    """

    def __init__(self, pencil: Pencil, kernels: Faces, budget: Budget) -> None:
        self.pencil, self.kernels = pencil, {k: u for k, u in kernels.items() if u.size}
        rows: dict[tuple[int, int, int], Rationals] = {}
        concerned = np.isin(pencil.packing.cell, list(self.kernels))[pencil.place]
        for k, cell, support, piece in pencil.only(concerned).pieces():
            budget.check()
            image = to_table(piece * to_matrix(kernels[cell][support]))
            for a, b in np.argwhere(image).tolist():
                if (label := (cell, int(support[a]), b)) not in rows:
                    rows[label] = zeros(pencil.count + 1)
                rows[label][k - 1] = image[a, b]
        self.labels = list(rows)
        self.table = np.array(list(rows.values()), object).reshape(-1, pencil.count + 1)
        # With U in its kernel, a matrix is PSD if it is so away from the pivots of U.
        self.complements = {
            cell: np.delete(np.eye(len(u), dtype=int), independent(u.T), axis=1).astype(object)
            for cell, u in self.kernels.items()
        }

    def reduction(self, budget: Budget) -> Reduction | None:
        """To the solutions, if there are any."""
        budget.check(heavy=self.table.size > 5000)
        pivots, rows = echelon(self.table)
        if self.pencil.count in pivots:
            return None
        kept = np.delete(np.arange(self.pencil.count), pivots)
        table = np.hstack([rows[:, -1:], -rows[:, kept]])
        smaller = on_faces(self.pencil, self.complements, budget).pencil
        return substituted(smaller, kept, pivots, table)

    def completed(self, w: Rationals, budget: Budget) -> Rationals:
        """From a dual point of the reduction, a matrix Y + U R + R' U' that meets the equations."""
        pencil, packing = self.pencil, self.pencil.packing
        y = on_faces(pencil, self.complements, budget).lifts[Side.DUAL](w)
        pivots, rows = echelon(np.column_stack([self.table[:, :-1].T, pencil.residual(y)]))
        for (cell, a, b), amount in zip((self.labels[e] for e in pivots), rows[:, -1], strict=True):
            column = self.kernels[cell][:, b] * amount / 2
            y[packing.table(cell)[a]] += column
            y[packing.places(cell, a, a)] += column[a]
        return y


def echelon(table: Rationals) -> tuple[Indices, Rationals]:
    """The pivots and the nonzero rows of the reduced echelon form."""
    used = np.flatnonzero(table.astype(bool).any(axis=0))
    basis = table[np.ix_(np.array(independent(table[:, used].T), np.intp), used)]
    rows = zeros(len(basis), table.shape[1])
    if not len(basis):
        return used, rows
    rows[:, used] = to_table(to_matrix(basis).rref()[0])
    return np.argmax(rows.astype(bool), axis=1), rows


def nullspace(table: Rationals) -> Rationals:
    """Columns that span the kernel."""
    pivots, rows = echelon(table)
    free = np.delete(np.arange(table.shape[1]), pivots)
    basis = zeros(table.shape[1], len(free))
    basis[pivots], basis[free, np.arange(len(free))] = -rows[:, free], fmpq(1)
    return basis
