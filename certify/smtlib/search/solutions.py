"""Solutions of many facts at once: least squares on what they miss by, then an exact landing."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from certify.algebra.numbers import Point
from certify.kernel.statement import Problem
from certify.points.region import Region
from certify.runtime.budget import Budget
from certify.smtlib.search.landing import land
from certify.smtlib.search.residuals import Residuals

_WIDEST = 1500  # variables, for dense linear algebra
_MARGINS = (0.1, 0.01, 1.0, 1e-3, 0.1, 1e-5)  # by which strict facts must hold, start by start
_SPREADS = (1.0, 0.3, 3.0, 1.0, 10.0)
_STARTS = 1000


def solve(problem: Problem, budget: Budget) -> Generator[float, None, Point | None]:
    """An exactly verified solution of the facts. Yields a forecast before each step."""
    region = Region(problem, refuting=True)
    if not 0 < len(region.names) <= _WIDEST:
        return None
    residuals, random = Residuals(region, budget), np.random.default_rng(0)
    for start in range(_STARTS):
        yield 10 * residuals.cost * (1 + start / 50)  # the more have failed, the less the hope
        row = random.normal(size=len(region.names)) * _SPREADS[start % len(_SPREADS)]
        margin = _MARGINS[start % len(_MARGINS)]
        row, chosen = residuals.settle(abs(row) if start % 2 else row, margin)
        if chosen is not None:
            yield 2 * residuals.cost * len(row)
            point = land(residuals, row, chosen, margin / 2)
            if point is not None and region.contains(point):
                return point
    return None
