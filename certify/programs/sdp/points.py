"""Rational points near a point of the central path. None is known to be feasible yet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq

from certify.algebra.numbers import from_float
from certify.programs.sdp.following import ILL_CONDITIONED
from certify.programs.sdp.pencil import Rationals, rationals
from certify.programs.sdp.scaling import TWO, FloatPencil, dyadic
from certify.runtime.budget import Budget
from certify.sdp.engines.path import PathPoint, lengths
from certify.sdp.engines.problem import Floats

_TEN = fmpq(10)
_CORRECTIONS = 4


def looks_primal_feasible(problem: FloatPencil, point: PathPoint) -> bool:
    stacking, entries = problem.path.stacking, problem.entries
    image = entries._replace(value=entries.value * point.dual[entries.matrix])
    images = stacking.stacks(problem.equations.symmetric(image))
    return all_definite(c - image for c, image in zip(problem.path.cost, images, strict=True))


def all_definite(stacks: Iterable[Floats]) -> bool:
    try:
        for stack in stacks:
            np.linalg.cholesky(stack)
    except np.linalg.LinAlgError:
        return False
    return True


def primal_point(problem: FloatPencil, point: PathPoint, slack: float) -> Rationals:
    """Short decimals that stay inside, and add a small part of `slack` to the objective."""
    stacking, entries = problem.path.stacking, problem.entries
    # The roots of the diagonal of the inverse of the slack bound the effect of each entry.
    pairs = zip(point.factors, point.values, strict=True)
    roots = [np.sqrt((g * g / v[:, None]).sum(axis=2)) for g, v in pairs]
    reach = stacking.vector([root[:, None] * root[:, :, None] for root in roots])
    effects = np.abs(entries.doubled()) * reach[stacking.positions(*entries[1:4])]
    effect = np.bincount(entries.matrix, effects, len(point.dual))
    with np.errstate(divide="ignore"):
        steps = np.minimum(1 / effect, slack / 4 / np.abs(problem.target)) / len(effect)
    steps = np.clip(steps, 1e-17 * np.abs(point.dual) + 1e-200, 1e200)
    shifts = problem.weights[1:] - problem.weights[0]
    places = np.floor(np.log10(steps) + shifts * np.log10(2)).astype(int)
    decimals = []
    for value, shift, place in zip(
        point.dual.tolist(), shifts.tolist(), places.tolist(), strict=True
    ):
        step = _TEN**place
        decimals.append((-from_float(value) * TWO**shift / step).round() * step)
    return rationals(decimals)


def dual_points(
    problem: FloatPencil, point: PathPoint, is_ready: bool, budget: Budget
) -> Iterator[Rationals]:
    """Matrices inside the cone that meet the equations ever more nearly.

    If the point `is_ready`, its plain rounding comes first. The rest correct the exact residual in
    the metric of the point, where the least change is the safest.
    """
    stacking = problem.path.stacking
    matrices = point.primal()
    x, sizes = stacking.vector(matrices)[problem.positions], np.log2(room(problem, matrices))
    # The trace of the inverse bounds the least eigenvalue, once the diagonal is 1.
    inverse = zip(point.inverses, point.values, matrices, strict=True)
    trace = sum(
        np.vdot((g * g / v[:, None]).sum(axis=2), np.diagonal(m, 0, 1, 2)) for g, v, m in inverse
    )
    if not np.isfinite(trace + sizes.sum()):
        return
    grid = np.floor(sizes).astype(np.intp) - min(int(np.log2(trace * stacking.order)) + 12, 54)
    y = dyadic(np.ldexp(x, -grid), grid + problem.exponents)
    if is_ready:
        yield y
    budget.check(problem.equations.is_heavy)
    try:
        scaled = problem.equations.scaled(point.factors, careful=False)
        if scaled.least_pivot() < ILL_CONDITIONED:
            scaled = problem.equations.scaled(point.factors, careful=True)
    except np.linalg.LinAlgError:
        return
    roots = stacking.vector([(v[:, None] * v[:, :, None]) ** -0.5 for v in point.values])
    for count in range(_CORRECTIONS):
        residual, exponent = problem.residual(y)
        change = scaled.step(np.zeros(len(roots)), residual)[0]
        relative = np.ldexp(change * roots, exponent)
        if not np.isfinite(relative).all() or lengths(stacking, relative, relative, 0.99)[0] < 1:
            return
        pairs = zip(point.factors, stacking.stacks(change), strict=True)
        x = stacking.vector([g @ stack @ g.mT for g, stack in pairs])[problem.positions]
        grid = np.floor(sizes + np.log2(np.abs(x / 2**sizes).max() + 1e-300)).astype(np.intp) - 44
        y = y + dyadic(np.ldexp(x, -grid), grid + exponent + problem.exponents)
        if count != 2:
            yield y
        budget.check()


def room(problem: FloatPencil, matrices: list[Floats]) -> Floats:
    """For each packed place, the geometric mean of its two diagonal entries."""
    roots = [np.sqrt(np.diagonal(stack, 0, 1, 2)) for stack in matrices]
    means = [root[:, None] * root[:, :, None] for root in roots]
    return problem.path.stacking.vector(means)[problem.positions]
