"""A primal-dual interior-point method: Nesterov-Todd scaling, Mehrotra's corrector."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.newton import DenseSystem, SchurSystem, eliminate_free
from certify.sdp.engines.problem import Floats, FloatSDP, Iterate
from certify.sdp.engines.stacking import Stacking

_ITERATIONS = 70


def dense_work(sdp: FloatSDP) -> float:
    """Rough floating-point operations of one iteration, with dense equations."""
    return sum(sdp.height * n * n * (4.0 * n + sdp.height / 2 + 200) for n in sdp.sizes)


def schur_work(sdp: FloatSDP) -> float:
    sides = [(len(block.products), min(block.count, sdp.height)) for block in sdp.blocks]
    blocks = sum(2.0 * n**4 + 30.0 * k * n * n + 100.0 * sdp.height**2 + 3e7 for n, k in sides)
    return blocks + sdp.height**3 / 3 * (13 if len(sdp.free_cost) else 1)


def iterates(sdp: FloatSDP, budget: Budget) -> Iterator[Iterate]:
    """Follow the central path from the identity, until rounding errors stop the progress.

    The primal is G diag(values) G' and the slack is G'^-1 diag(values) G^-1. Steps are taken in
    that scaled space, where both stay well conditioned.
    """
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
    cost = stacking.padded(costs, filler=1.0)
    eyes = [np.broadcast_to(np.eye(shape[1]), shape) for shape in stacking.shapes]
    identity = stacking.vector(eyes)
    y = np.zeros(system.height)
    if sdp.trace is not None:
        primal_size = dual_size = 1.0
        y[-1] = -np.sqrt(sdp.trace @ sdp.sizes) if dense else -1.0  # a feasible, central start
    else:
        primal_size = 10 * max(1.0, np.abs(target).max(initial=0))
        dual_size = 10 * max(1.0, *(np.abs(stack).max() for stack in cost))
    factors = [eye * (primal_size / dual_size) ** 0.25 for eye in eyes]
    inverses = [eye * (primal_size / dual_size) ** -0.25 for eye in eyes]
    values = [np.full(shape[:2], np.sqrt(primal_size * dual_size)) for shape in stacking.shapes]
    primal_error = dual_error = 1.0
    short_steps = 0
    for _ in range(_ITERATIONS):
        budget.check(heavy)
        point = stacking.vector([eye * v[:, None] for eye, v in zip(eyes, values, strict=True)])
        gap = float(point @ point) / stacking.order
        scaled = system.scaled(factors, careful=gap < 1e-5)
        scaled_cost = stacking.vector([g.mT @ c @ g for g, c in zip(factors, cost, strict=True)])
        primal_residual = target - scaled.apply(point)
        dual_residual = scaled_cost - scaled.adjoint(y) - point
        roots = stacking.vector([(v[:, None] * v[:, :, None]) ** -0.5 for v in values])
        sums = stacking.vector([v[:, None] + v[:, :, None] for v in values])

        dx, _ = scaled.step(-point - dual_residual, primal_residual)
        dz = -point - dx
        forward, back = _lengths(stacking, dx * roots, dz * roots, 1.0)
        predicted = float((point + forward * dx) @ (point + back * dz)) / stacking.order
        centring = min(1.0, max(predicted / gap, 0.0) ** (2 if min(forward, back) > 0.3 else 1))
        cross = [a @ b for a, b in zip(stacking.stacks(dx), stacking.stacks(dz), strict=True)]
        correction = stacking.vector([c + c.mT for c in cross])
        aim = (2 * centring * gap * identity - correction) / sums - point
        dx, dy = scaled.step(aim - dual_residual, primal_residual)
        dz = aim - dx
        forward, back = _lengths(stacking, dx * roots, dz * roots, 0.9 + 0.08 * min(forward, back))

        y = y + back * dy
        primal, slack = stacking.stacks(point + forward * dx), stacking.stacks(point + back * dz)
        value = float(scaled_cost @ (point + forward * dx)) + offset
        for k, (x, z) in enumerate(zip(primal, slack, strict=True)):
            lower = np.linalg.cholesky(x)
            half = z @ lower
            squares, rotation = np.linalg.eigh(lower.mT @ half)
            values[k] = np.sqrt(np.abs(squares))
            factors[k] = factors[k] @ (lower @ rotation * values[k][:, None] ** -0.5)
            inverses[k] = inverses[k] @ (half @ rotation * values[k][:, None] ** -1.5)
        primal_error = (1 - forward) * float(np.abs(primal_residual).max(initial=0))
        dual_error = 0.0 if sdp.trace is not None else dual_error * (1 - back)
        gap = sum(float(np.vdot(v, v)) for v in values) / stacking.order
        if not np.isfinite(gap):
            return
        yield Iterate(
            stacking.blocks([g * v[:, None] @ g.mT for g, v in zip(factors, values, strict=True)]),
            stacking.blocks([g * v[:, None] @ g.mT for g, v in zip(inverses, values, strict=True)]),
            system.dual(y) + paid,
            value,
            float(target @ y) + offset,
            gap,
            primal_error,
            dual_error,
        )
        short_steps = short_steps + 1 if min(forward, back) < 0.05 else 0
        if gap < 1e-15 or short_steps >= 4:
            return


def _lengths(stacking: Stacking, dx: Floats, dz: Floats, fraction: float) -> tuple[float, float]:
    """How far identity + length * direction stays positive definite, for each direction."""
    least = np.full(2, -fraction)
    for pair in zip(stacking.stacks(dx), stacking.stacks(dz), strict=True):
        least = np.minimum(least, np.linalg.eigvalsh(np.array(pair))[:, :, 0].min(axis=1))
    return -fraction / float(least[0]), -fraction / float(least[1])
