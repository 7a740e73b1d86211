"""One step along the central path: Nesterov-Todd scaling, and Mehrotra's corrector."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from certify.sdp.engines.newton import Scaled
from certify.sdp.engines.problem import Floats
from certify.sdp.engines.stacking import Stacking


class Advance(NamedTuple):
    """A length of 1 makes its side feasible."""

    forward: float  # the length of the primal step
    back: float  # that of the dual step
    value: float  # of the primal objective, after the step
    primal_error: float


class PathPoint(NamedTuple):
    """The primal is G diag(values) G' and the slack is G'^-1 diag(values) G^-1, in each stack.

    Steps are taken in that scaled space, where both stay well conditioned.
    """

    factors: list[Floats]  # G
    inverses: list[Floats]  # G'^-1
    values: list[Floats]
    dual: Floats

    @staticmethod
    def start(stacking: Stacking, primal: float, slack: float, dual: Floats) -> PathPoint:
        """These multiples of the identity."""
        return PathPoint(
            [eye * (primal / slack) ** 0.25 for eye in stacking.eyes],
            [eye * (primal / slack) ** -0.25 for eye in stacking.eyes],
            [np.full(shape[:2], np.sqrt(primal * slack)) for shape in stacking.shapes],
            dual,
        )

    def primal(self) -> list[Floats]:
        return [g * v[:, None] @ g.mT for g, v in zip(self.factors, self.values, strict=True)]

    def slack(self) -> list[Floats]:
        return [g * v[:, None] @ g.mT for g, v in zip(self.inverses, self.values, strict=True)]

    def gap(self) -> float:
        """The mean of primal . slack."""
        total = sum(float(np.vdot(v, v)) for v in self.values)
        return total / sum(v.size for v in self.values)


class CentralPath(NamedTuple):
    """Of the problem: minimise cost . X, where X is PSD and the equations take it to `target`."""

    stacking: Stacking
    cost: list[Floats]
    target: Floats

    def advance(
        self, at: PathPoint, scaled: Scaled, floor: float = 0.0
    ) -> tuple[PathPoint, Advance]:
        """A step that aims at no gap below `floor`. The equations are `scaled` for this point."""
        stacking, values = self.stacking, at.values
        point = stacking.vector(
            [e * v[:, None] for e, v in zip(stacking.eyes, values, strict=True)]
        )
        gap = float(point @ point) / stacking.order
        cost = stacking.vector([g.mT @ c @ g for g, c in zip(at.factors, self.cost, strict=True)])
        primal_residual = self.target - scaled.apply(point)
        dual_residual = cost - scaled.adjoint(at.dual) - point
        roots = stacking.vector([(v[:, None] * v[:, :, None]) ** -0.5 for v in values])
        sums = stacking.vector([v[:, None] + v[:, :, None] for v in values])

        dx, _ = scaled.step(-point - dual_residual, primal_residual)
        dz = -point - dx
        forward, back = lengths(stacking, dx * roots, dz * roots, 1.0)
        predicted = float((point + forward * dx) @ (point + back * dz)) / stacking.order
        centring = min(1.0, max(predicted / gap, 0.0) ** (2 if min(forward, back) > 0.3 else 1))
        centring = max(centring, min(1.0, floor / gap))
        cross = [a @ b for a, b in zip(stacking.stacks(dx), stacking.stacks(dz), strict=True)]
        correction = stacking.vector([c + c.mT for c in cross])
        aim = (2 * centring * gap * stacking.identity - correction) / sums - point
        dx, dy = scaled.step(aim - dual_residual, primal_residual)
        dz = aim - dx
        forward, back = lengths(stacking, dx * roots, dz * roots, 0.9 + 0.08 * min(forward, back))

        primal, slack = point + forward * dx, point + back * dz
        error = (1 - forward) * float(np.abs(primal_residual).max(initial=0))
        moved = _rescaled(at, stacking.stacks(primal), stacking.stacks(slack), at.dual + back * dy)
        return moved, Advance(forward, back, float(cost @ primal), error)


def _rescaled(at: PathPoint, primal: list[Floats], slack: list[Floats], dual: Floats) -> PathPoint:
    """The point with these matrices, which are in the scaled space of `at`."""
    moved = PathPoint([], [], [], dual)
    for x, z, factor, inverse in zip(primal, slack, at.factors, at.inverses, strict=True):
        lower = np.linalg.cholesky(x)
        half = z @ lower
        squares, rotation = np.linalg.eigh(lower.mT @ half)
        values = np.sqrt(np.abs(squares))
        moved.factors.append(factor @ (lower @ rotation * values[:, None] ** -0.5))
        moved.inverses.append(inverse @ (half @ rotation * values[:, None] ** -1.5))
        moved.values.append(values)
    return moved


def lengths(stacking: Stacking, dx: Floats, dz: Floats, fraction: float) -> tuple[float, float]:
    """How far identity + length * direction stays positive definite, for each direction."""
    least = np.full(2, -fraction)
    for pair in zip(stacking.stacks(dx), stacking.stacks(dz), strict=True):
        least = np.minimum(least, np.linalg.eigvalsh(np.array(pair))[:, :, 0].min(axis=1))
    return -fraction / float(least[0]), -fraction / float(least[1])
