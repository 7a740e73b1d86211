"""Make the two bounds equal, where the optimal face is rational.

If the range of Y lies in a space on which the primal's matrix vanishes, both are optimal.
"""

from __future__ import annotations

from math import lcm

import numpy as np
from flint import fmpq

from certify.algebra.rationals import snap
from certify.programs.sdp.bounding import Attempt, Bounding, feasible_point
from certify.programs.sdp.faces import recognised
from certify.programs.sdp.pencil import Rationals, Side, rationals, to_table
from certify.programs.sdp.reductions import Annihilation, Faces, Reduction, nullspace, on_faces
from certify.runtime.budget import Budget

_LARGEST_DENOMINATOR = 10**5
_MOST_VARIABLES = 250  # beyond which exact elimination takes far longer than the enclosure did


def sharpen(bounding: Bounding, budget: Budget) -> None:
    for attempt in reversed(bounding.attempts):
        if attempt.run.estimate is not None:
            for step in (_by_primal_point, _by_dual_range):
                if bounding.gap() != 0:
                    step(bounding, attempt, budget)


def _by_primal_point(bounding: Bounding, attempt: Attempt, budget: Budget) -> None:
    """A primal optimum with simple coordinates gives its kernel exactly."""
    problem, x = attempt.problem, _simple_point(attempt)
    if x is None or Side.PRIMAL not in problem.lifts:
        return
    value, best = problem.pencil.cost @ x + problem.pencil.offset, bounding.best
    if Side.DUAL in best and value < best[Side.DUAL].value:
        return
    if Side.PRIMAL in best and value > best[Side.PRIMAL].value:
        return
    if bounding.take(Side.PRIMAL, problem.lifts[Side.PRIMAL](x)) and bounding.gap() != 0:
        cells = problem.pencil.data().combination([fmpq(-1), *x])
        budget.check(heavy=problem.pencil.packing.width > 1000)
        faces = {k: nullspace(to_table(cell)) for k, cell in enumerate(cells)}
        _take(bounding, problem.then(on_faces(problem.pencil, faces, budget)), Side.DUAL, budget)


def _simple_point(attempt: Attempt) -> Rationals | None:
    problem, common, found = attempt.run.problem, 1, []
    x = -np.ldexp(attempt.run.last.dual, problem.weights[1:] - problem.weights[0])
    error = 1e-5 * max(1.0, np.abs(x).max())
    for value in x.tolist():
        found.append(snap(value, error))
        if (common := lcm(common, int(found[-1].q))) > _LARGEST_DENOMINATOR:
            return None
    return rationals(found)


def _by_dual_range(bounding: Bounding, attempt: Attempt, budget: Budget) -> None:
    problem = attempt.problem
    faces = _dual_range(attempt) if problem.pencil.count <= _MOST_VARIABLES else None
    if faces is None:
        return
    if Side.DUAL in problem.lifts:
        on_face = problem.then(on_faces(problem.pencil, faces, budget))
        # A path that converged has optimal points on both sides, so the face was misread.
        if not _take(bounding, on_face, Side.DUAL, budget) and attempt.run.converged:
            return
    if Side.PRIMAL in problem.lifts and bounding.gap() != 0:
        step = Annihilation(problem.pencil, faces, budget).reduction(budget)
        if step is not None:
            _take(bounding, problem.then(step), Side.PRIMAL, budget)


def _dual_range(attempt: Attempt) -> Faces | None:
    """An eigenvector is in it if Y outweighs the slack there."""
    problem, point = attempt.run.problem, attempt.run.last
    stacking, faces = problem.path.stacking, {}
    primal, slack = point.primal(), point.slack()
    balance = np.sqrt(np.abs(stacking.vector(primal)).max() / np.abs(stacking.vector(slack)).max())
    balance = float(np.clip(balance, 1e-2, 1e2))
    pairs = zip(stacking.blocks(primal), stacking.blocks(slack), problem.cell_levels(), strict=True)
    for cell, (x, z, levels) in enumerate(pairs):
        values, vectors = np.linalg.eigh(x / balance - z * balance)
        face = recognised(vectors[:, values < 0], levels, 1e-3, in_part=False)
        if face is None:
            return None
        faces[cell] = face
    return faces


def _take(bounding: Bounding, problem: Reduction, side: Side, budget: Budget) -> bool:
    if side not in problem.lifts:
        return False
    budget.report(f"looking for an exact {side} optimum")
    point = feasible_point(problem.pencil, side, budget, refined=False)
    return point is not None and bounding.take(side, problem.lifts[side](point))
