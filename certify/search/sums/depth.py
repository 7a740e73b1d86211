"""The deepest point of a cone with few dimensions and many sides.

Mehrotra's predictor and corrector on dense rows. Most cones that we meet are empty, and the dual
bound says so after a few steps.
"""

from __future__ import annotations

import numpy as np

from certify.sdp.engines.problem import Floats
from certify.search.sums.fitting import TOLERANCE

_RIDGE = 1e-7  # the givens may make coefficients redundant
_SHALLOWEST = -10 * TOLERANCE
_STEPS, _GAP = 40, 1e-7


def deepest(rows: Floats, depths: Floats, normal: Floats) -> Floats | None:
    """The x with normal x = 1 and rows x >= t depths for the largest t, unless t is negative."""
    lengths = np.linalg.norm(rows, axis=1) + 1
    sides = np.column_stack([-rows, depths]) / lengths[:, None]
    if not (np.isfinite(sides).all() and 0 < normal @ normal < np.inf):
        return None
    # Coordinates on the plane, in which t is still the last.
    size, start = len(normal), np.append(normal / (normal @ normal), 0)
    plane = np.zeros((size + 1, size))
    plane[:-1, :-1], plane[-1, -1] = np.linalg.svd(normal[None])[2][1:].T, 1
    try:
        found = _highest(sides @ plane, TOLERANCE / 10 / lengths - sides @ start)
    except np.linalg.LinAlgError:
        return None
    return None if found is None else np.asarray((start + plane @ found)[:-1])


def _highest(sides: Floats, bounds: Floats) -> Floats | None:
    """The z with sides z <= bounds whose last entry is largest, less a slight multiple of z z."""
    count, size = sides.shape
    up, ridge = np.eye(size)[-1], _RIDGE * np.eye(size)
    z, pair = np.zeros(size), np.stack([np.maximum(bounds, 1), np.ones(count)])
    for _ in range(_STEPS):
        slack, price = pair
        pull, excess = up - price @ sides, sides @ z + slack - bounds
        if price @ bounds + pull @ pull / (2 * _RIDGE) < _SHALLOWEST:
            return None
        if (gap := slack @ price) < _GAP and np.abs(excess).max() < _GAP:
            break
        newton = _Newton(sides, ridge, pair, pull - _RIDGE * z, excess)
        _, change, length = newton.step(-slack * price)
        shrinking = (pair + length * change).prod(axis=0).sum() / gap
        aim = shrinking**3 * gap / count - slack * price - change.prod(axis=0)
        move, change, length = newton.step(aim)
        z, pair = z + 0.99 * length[0] * move, pair + 0.99 * length * change
    return z if z[-1] > _SHALLOWEST and (sides @ z - bounds).max() < TOLERANCE else None


class _Newton:
    """The optimality conditions, linearised at the slacks and the prices in `pair`."""

    def __init__(
        self, sides: Floats, ridge: Floats, pair: Floats, pull: Floats, excess: Floats
    ) -> None:
        self.sides, self.pair, self.pull, self.excess = sides, pair, pull, excess
        self.matrix = (sides.T * (pair[1] / pair[0])) @ sides + ridge

    def step(self, aim: Floats) -> tuple[Floats, Floats, Floats]:
        """The changes in z and in the pair that change slack * price by `aim`, and safe lengths."""
        slack, price = self.pair
        push = (aim + price * self.excess) / slack
        move = np.linalg.solve(self.matrix, self.pull - push @ self.sides)
        loosening = -self.excess - self.sides @ move
        change = np.array([loosening, (aim - price * loosening) / slack])
        return move, change, -1 / (change / self.pair).min(axis=1, keepdims=True, initial=-1)
