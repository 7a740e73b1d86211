"""The numerical optimum of a linear function of the free unknowns of a cone."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.engines import choice
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.problem import Floats, scalar


class Optimum(NamedTuple):
    """Nothing here is exact. A large `error` means infeasible, unbounded or ill-posed."""

    value: float
    free: Floats
    functional: Floats  # on the equations; nonnegative on every block but the unit
    error: float


def minimum(
    cone: SpectrahedralCone,
    cost: Floats,
    budget: Budget,
    engine: str | None = None,
    tolerance: float = 1e-10,
) -> Optimum:
    """Minimise cost . free, with the first strict block, of size one, fixed at 1.

    For an exact point, fix the objective a little above this value and solve that cone exactly.
    Raises `SolverFailure`.
    """
    unit = next((k for k, block in enumerate(cone.blocks) if block.strict), None)
    if unit is None:
        raise SolverFailure("no solution of this form exists")
    with stage("build"):
        equilibrated = cone.equilibrated
    sdp = equilibrated.sdp
    exponents = -equilibrated.free_bits - 2 * cone.blocks[unit].scaled[2][0]
    if np.abs(exponents).max(initial=0) > 900:
        raise SolverFailure("the coefficients do not fit in floating point")
    scales = np.ldexp(1.0, exponents)
    size = np.abs(cost * scales).max(initial=0) or 1.0
    target = -sdp.blocks[unit].apply(np.ones((1, 1)))
    # One more block, with an equation of its own, keeps the problem from being empty.
    others = sdp.blocks[:unit] + sdp.blocks[unit + 1 :]
    blocks = [replace(block, height=sdp.height + 1) for block in others]
    blocks.append(scalar(np.append(np.zeros(sdp.height), 1)))
    fixed = replace(sdp, blocks=blocks, target=np.append(target, 1), free_cost=cost * scales / size)
    with stage("solve"), np.errstate(all="ignore"):
        best = choice.optimum(fixed, budget, engine, tolerance)
    rest = target - sum(block.apply(x) for block, x in zip(others, best.primal, strict=False))
    dual = best.dual[:-1]
    columns = sdp.free.compressed(sdp.height, cone.width)
    free = sdp.free_values(rest)
    # The engines drop dependent equations, and costs that no equation constrains; recount them.
    missed = np.abs(columns @ free - rest).max(initial=0)
    unpaid = np.abs(columns.T @ dual - fixed.free_cost).max(initial=0)
    error = max(choice.relative_error(best), missed, unpaid)
    return Optimum(best.value * size, free * scales, -equilibrated.functional(dual) * size, error)
