"""From a cone to the bounds that are worth certifying: solve in floats, then back off.

An optimum lies on the boundary of the cone, where rounding fails unless the optimum is a simple
rational. A little way back there is room (Peyrl and Parrilo).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import from_float, to_float
from certify.algebra.rationals import recognised
from certify.optimize.decimals import below
from certify.runtime.budget import Budget
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.build.optimum import minimum
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.problem import Floats


class Target(NamedTuple):
    """The quantity `offset` + `unit` * (the free unknown `column`) is to be large."""

    column: int
    unit: fmpq
    offset: fmpq = fmpq(0)

    def at(self, free: Sequence[fmpq]) -> fmpq:
        return self.offset + self.unit * free[self.column]


class Estimate(NamedTuple):
    """The numerical supremum of a target. Nothing here is certified."""

    value: fmpq
    error: fmpq
    relative_error: float  # large if the problem is infeasible, unbounded or ill-posed
    functional: Floats  # on the equations: the moments, up to a factor

    def doubt(self, scale: fmpq) -> fmpq:
        """How far the true supremum may lie from the value, where numbers have this size."""
        return 10 * self.error + scale * from_float(min(max(10 * self.relative_error, 1e-8), 1e-4))

    def simple(self, scale: fmpq) -> fmpq | None:
        """The simple rational that the supremum seems to be."""
        if scale >= 10**12:
            return None
        return recognised(to_float(self.value), to_float(self.doubt(scale)))

    def backed_off(
        self, slack: fmpq, widest: fmpq, first_growth: int = 20, steps: int = 9
    ) -> Iterator[fmpq]:
        """Short decimals ever further under the value, from this slack on."""
        slack = max(slack, self.error / 10)
        for step in range(steps):
            if slack > widest:
                return
            yield below(self.value, slack)
            slack *= 20 if step else first_growth


def estimate(
    cone: SpectrahedralCone, target: Target, budget: Budget, engine: str | None = None
) -> Estimate:
    """Raises `SolverFailure`."""
    cost = np.zeros(cone.width)
    cost[target.column] = -1 if target.unit > 0 else 1
    # Our own engine needs an equation that the free unknowns do not absorb.
    if engine is None and cone.width >= cone.equilibrated.sdp.height:
        engine = "clarabel"
    try:
        with np.errstate(all="ignore"):
            best = minimum(cone, cost, budget, engine)
    except (ValueError, np.linalg.LinAlgError) as failure:  # the former for numbers beyond floats
        raise SolverFailure(str(failure)) from None
    if not np.isfinite([best.value, best.error]).all():
        raise SolverFailure("it gives no bound")
    gain = -from_float(float(best.value)) * abs(target.unit)
    error = from_float(float(best.error)) * abs(gain)
    return Estimate(target.offset + gain, error, float(best.error), best.functional)
