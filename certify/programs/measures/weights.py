"""Nonnegative weights that meet linear constraints exactly: floats choose the support."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra.numbers import to_float

_PENALTY = 1e4  # of missing a constraint, where the costs and the rows are of size 1
_TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Column(NamedTuple):
    cost: fmpq
    entries: list[fmpq]


def cheapest(
    columns: Sequence[Column], rows: Sequence[tuple[fmpq, bool]]
) -> tuple[list[fmpq] | None, list[float] | None]:
    """Exact weights of low cost, and the prices of the rows. Either may fail to be found.

    A row is a number, and whether the weighted entries must equal it or only reach it.
    """
    if not rows:
        return [fmpq()] * len(columns), None
    surpluses = [
        Column(fmpq(), [fmpq(-(i == k)) for i in range(len(rows))])
        for k, (_, is_equation) in enumerate(rows)
        if not is_equation
    ]
    whole, target = [*columns, *surpluses], [value for value, _ in rows]
    solved = _in_floats(whole, target)
    if solved is None:
        return None, None
    order, prices = solved
    found = _on_support([whole[k] for k in order], target)
    if found is None:
        return None, prices
    by_column = dict(zip(order, found, strict=True))
    return [by_column.get(k, fmpq()) for k in range(len(columns))], prices


def _in_floats(
    columns: Sequence[Column], target: Sequence[fmpq]
) -> tuple[list[int], list[float]] | None:
    """The columns in use, the heaviest first, and the prices. Rows may be missed, at a penalty."""
    from scipy.optimize import linprog

    table = np.array([[*map(to_float, [c.cost, *c.entries])] for c in columns], float)
    table = table.reshape(len(columns), 1 + len(target))
    right = np.array([0, *map(to_float, target)])
    if not (np.isfinite(table).all() and np.isfinite(right).all()):
        return None
    table /= np.abs(table).max(axis=1, initial=1)[:, None]
    sizes = np.abs(np.vstack([table, right])).max(axis=0)
    sizes[sizes == 0] = 1
    scaled, misses = (table / sizes).T, np.eye(len(target))
    cost = np.append(scaled[0], np.full(2 * len(target), _PENALTY))
    matrix = np.hstack([scaled[1:], misses, -misses])
    found = linprog(cost, A_eq=matrix, b_eq=(right / sizes)[1:], method="highs-ds", options=_TIGHT)
    if not found.success:
        return None
    used, missed = found.x[: len(columns)], found.x[len(columns) :].sum() > 1e-8
    order = [] if missed else [k for k in np.argsort(-used).tolist() if used[k] > 0]
    return order, (found.eqlin.marginals * sizes[0] / sizes[1:]).tolist()


def _on_support(columns: Sequence[Column], target: Sequence[fmpq]) -> list[fmpq] | None:
    """Nonnegative weights that give the target, with none on columns that earlier ones span."""
    system = fmpq_mat([*(column.entries for column in columns), list(target)]).transpose()
    echelon, rank = system.rref()
    found = [fmpq()] * len(columns)
    for row in echelon.tolist()[:rank]:
        pivot = next(k for k, value in enumerate(row) if value)
        if pivot == len(columns) or row[-1] < 0:
            return None
        found[pivot] = row[-1]
    return found
