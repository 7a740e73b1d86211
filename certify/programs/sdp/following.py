"""Follow the central path until both sides are feasible and close, and no further."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.programs.sdp.pencil import Side
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.engines.path import Advance, CentralPath, PathPoint
from certify.sdp.engines.sparse import SparseEquations

_ITERATIONS = 100
_KEPT = 5  # feasible points of each side, besides the first
_ACCURACY = 1e-10  # the relative gap below which doubles are not relied on
_DIVERGED = 1e13
ILL_CONDITIONED = 1e-12  # a pivot of the Schur complement that calls for QR


class Accuracy(NamedTuple):
    """The bounds may be `tolerance` apart, relative to their size or else to `floor`."""

    tolerance: float
    floor: fmpq


@dataclass
class Run:
    """`feasible` holds some of the points that a full step has made so, the latest last."""

    problem: FloatPencil
    last: PathPoint
    feasible: dict[Side, list[PathPoint]] = field(default_factory=lambda: {s: [] for s in Side})
    slack: float = np.inf  # the gap that was aimed for, in the engines' units
    estimate: fmpq | None = None  # of the optimum, if the gap became small
    converged: bool = False  # both sides are feasible, and within the goal
    diverged: bool = False
    was_stopped: bool = True  # by the time limit

    def keep(self, point: PathPoint, move: Advance) -> None:
        self.last = point
        for side, length in ((Side.PRIMAL, move.back), (Side.DUAL, move.forward)):
            if (kept := self.feasible[side]) or length == 1:
                kept.append(point)
                del kept[1:-_KEPT]

    def agrees_with(self, value: fmpq) -> bool:
        """Whether an exact value is as near to the optimum as the run came."""
        error = np.inf if self.estimate is None else self.problem.in_units(value - self.estimate)
        return abs(error) <= 0.7 * self.slack

    def candidates(self, side: Side) -> list[PathPoint]:
        """The points to round, in order."""
        kept = self.feasible[side]
        return (kept[:1] if self.diverged else kept[::-1]) or [self.last]


class Follower:
    """Steps from a point. Set `floor` to stay above a gap."""

    def __init__(self, equations: SparseEquations, path: CentralPath, budget: Budget) -> None:
        self.equations, self.path, self.budget, self.floor = equations, path, budget, 0.0

    def steps(self, point: PathPoint) -> Iterator[tuple[PathPoint, Advance]]:
        """Until rounding errors stop the progress."""
        careful, short_steps = False, 0
        for _ in range(_ITERATIONS):
            self.budget.check(self.equations.is_heavy)
            try:
                scaled = self.equations.scaled(point.factors, careful)
                if not careful and scaled.least_pivot() < ILL_CONDITIONED:
                    careful, scaled = True, self.equations.scaled(point.factors, True)
                point, move = self.path.advance(point, scaled, self.floor)
            except np.linalg.LinAlgError:
                return
            if not np.isfinite(point.gap() + move.value + point.dual.sum()):
                return
            yield point, move
            short_steps = short_steps + 1 if min(move.forward, move.back) < 0.05 else 0
            if short_steps >= 6:
                return


def follow(
    problem: FloatPencil, sides: Collection[Side], goal: Accuracy | None, budget: Budget
) -> Run:
    """Without a goal, stop as soon as `sides` are feasible. Out of time, give what there is."""
    path, follower = problem.path, Follower(problem.equations, problem.path, budget)
    order, waited = path.stacking.order, 0
    run = Run(problem, _start(problem))
    with suppress(OutOfTime):
        for point, move in follower.steps(run.last):
            run.keep(point, move)
            value, bound, gap = move.value, float(path.target @ point.dual), order * point.gap()
            wanted = all(run.feasible[side] for side in sides)
            run.diverged = max(-value, bound) > _DIVERGED * (1 + gap / _DIVERGED)
            if run.diverged or (goal is None and wanted):
                break
            needed = 0.0 if goal is None else _needed(problem, goal, value, bound)
            run.slack = max(needed, _ACCURACY * (min(abs(value), abs(bound)) + 1e-3))
            follower.floor = run.slack / (2 * order)
            if gap <= run.slack:
                run.estimate, waited = problem.objective((value + bound) / 2), waited + 1
                if abs(value - bound) <= run.slack and all(run.feasible.values()):
                    run.converged = needed == run.slack
                    break
                if waited > (2 if wanted and len(sides) == 1 else 3):
                    break
        run.was_stopped = False
    return run


def _needed(problem: FloatPencil, goal: Accuracy, value: float, bound: float) -> float:
    """Rounding takes some of the gap too."""
    offset = problem.in_units(problem.pencil.offset)
    size = max(min(abs(offset - value), abs(offset - bound)), problem.in_units(goal.floor))
    return min(0.75 * goal.tolerance * size, 1e100)


def _start(problem: FloatPencil) -> PathPoint:
    stacking = problem.path.stacking
    size = 10.0 * max(stacking.sizes)
    return PathPoint.start(stacking, size, size, np.zeros(len(problem.target)))
