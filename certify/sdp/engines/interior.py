"""A primal-dual interior-point method, as an engine."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.newton import DenseSystem, SchurSystem, eliminate_free
from certify.sdp.engines.path import CentralPath, PathPoint
from certify.sdp.engines.problem import FloatSDP, Iterate

_ITERATIONS = 70


def dense_work(sdp: FloatSDP) -> float:
    """Rough floating-point operations of one iteration, with dense equations."""
    return sum(sdp.height * n * n * (4.0 * n + sdp.height / 2 + 200) for n in sdp.sizes)


def schur_work(sdp: FloatSDP) -> float:
    sides = [(len(block.products), min(block.count, sdp.height)) for block in sdp.blocks]
    blocks = sum(2.0 * n**4 + 30.0 * k * n * n + 100.0 * sdp.height**2 + 3e7 for n, k in sides)
    return blocks + sdp.height**3 / 3 * (13 if len(sdp.free_cost) else 1)


def iterates(sdp: FloatSDP, budget: Budget) -> Iterator[Iterate]:
    """Follow the central path from the identity, until rounding errors stop the progress."""
    heavy = min(dense_work(sdp), schur_work(sdp)) > 1e9
    budget.check(heavy)
    rows, paid = eliminate_free(sdp)
    # Dense equations are more accurate, so they are worth some extra work.
    dense = dense_work(sdp) < max(3e9, schur_work(sdp))
    system = DenseSystem(sdp, rows) if dense else SchurSystem(sdp, rows)
    stacking, target = system.stacking, system.target
    costs = [sdp.cost.get(k, np.zeros((n, n))) for k, n in enumerate(sdp.sizes)]
    if paid.any():
        costs = [cost - block.adjoint(paid) for cost, block in zip(costs, sdp.blocks, strict=True)]
    offset = float(paid @ sdp.target)
    path = CentralPath(stacking, stacking.padded(costs, filler=1.0), target)
    y = np.zeros(len(target))
    if sdp.trace is not None:
        primal_size = dual_size = 1.0
        y[-1] = -np.sqrt(sdp.trace @ sdp.sizes) if dense else -1.0  # a feasible, central start
    else:
        primal_size = 10 * max(1.0, np.abs(target).max(initial=0))
        dual_size = 10 * max(1.0, *(np.abs(stack).max() for stack in path.cost))
    point = PathPoint.start(stacking, primal_size, dual_size, y)
    gap, dual_error, short_steps = primal_size * dual_size, 1.0, 0
    for _ in range(_ITERATIONS):
        budget.check(heavy)
        point, move = path.advance(point, system.scaled(point.factors, careful=gap < 1e-5))
        dual_error = 0.0 if sdp.trace is not None else dual_error * (1 - move.back)
        gap = point.gap()
        if not np.isfinite(gap):
            return
        yield Iterate(
            stacking.blocks(point.primal()),
            stacking.blocks(point.slack()),
            system.dual(point.dual) + paid,
            move.value + offset,
            float(target @ point.dual) + offset,
            gap,
            move.primal_error,
            dual_error,
        )
        short_steps = short_steps + 1 if min(move.forward, move.back) < 0.05 else 0
        if gap < 1e-15 or short_steps >= 4:
            return
