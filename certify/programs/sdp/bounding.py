"""Look for feasible points of an SDP: directly, on a face, and in refined coordinates."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.congruence import NotSemidefinite, dominating_basis
from certify.answers import pencils
from certify.answers.pencils import SdpData
from certify.kernel.errors import InvalidCertificate
from certify.programs.sdp import points, refinement
from certify.programs.sdp.faces import exposure
from certify.programs.sdp.following import Goal, Run, follow
from certify.programs.sdp.pencil import Pencil, Rationals, Side, zeros
from certify.programs.sdp.pivots import Pivots
from certify.programs.sdp.reductions import Reduction, made_independent
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget
from certify.sdp.engines.path import PathPoint
from certify.sdp.engines.problem import Status

_ROUNDS = 4  # of refinement, beyond those that the tolerance needs


class Feasible(NamedTuple):
    """A point that the checker has accepted."""

    point: Rationals
    value: fmpq


class Attempt(NamedTuple):
    """A problem with independent matrices, and what floating point made of it."""

    problem: Reduction
    pivots: Pivots
    run: Run


class Bounding:
    """The best points so far. Without a goal, any point of each of the `sides` will do."""

    def __init__(self, data: SdpData, pencil: Pencil, sides: Collection[Side], goal: Goal | None):
        self.data, self.pencil, self.sides, self.goal = data, pencil, sides, goal
        self.best: dict[Side, Feasible] = {}
        self.settled: set[Side] = set()  # no point is better by more than the tolerance
        self.statuses: dict[Side, Status] = {}  # of the last face that each side was seen on
        self.reduced: set[Side] = set()  # these have no interior
        self.attempts: list[Attempt] = []
        self.on_progress: Callable[[], None] = lambda: None

    def take(self, side: Side, point: Rationals) -> bool:
        """Keep a point if it is the best. Whether it is feasible."""
        try:
            match side:
                case Side.PRIMAL:
                    value = pencils.upper_bound(self.data, list(point), dominating_basis)
                    is_best = side not in self.best or value <= self.best[side].value
                case Side.DUAL:
                    cells = self.pencil.packing.cells(point)
                    value = pencils.lower_bound(self.data, cells, dominating_basis)
                    is_best = side not in self.best or value >= self.best[side].value
        except (NotSemidefinite, InvalidCertificate):
            return False
        if is_best:
            self.best[side] = Feasible(point, value)
            self.on_progress()
        return True

    def gap(self) -> fmpq | None:
        if len(self.best) < len(Side):
            return None
        return self.best[Side.PRIMAL].value - self.best[Side.DUAL].value

    def open_sides(self, problem: Reduction | None = None) -> list[Side]:
        """Those that need a better point, and that the problem can give one."""
        sides = [side for side in self.sides if problem is None or side in problem.lifts]
        if self.goal is None:
            return [side for side in sides if side not in self.best]
        if (gap := self.gap()) is not None:
            size = max(self.goal.floor, *(abs(found.value) for found in self.best.values()))
            if gap <= size * fmpq(*self.goal.tolerance.as_integer_ratio()):
                return []
        return [side for side in sides if side not in self.settled]

    def search(self, problem: Reduction, budget: Budget) -> None:
        """Solve it, and then its face on each side that is still open."""
        problem, pivots = made_independent(problem, budget)
        pencil = problem.pencil
        self._origins(problem)
        if not pencil.count or not self.open_sides(problem):
            return
        budget.report(f"solving in floating point: {pencil.describe()}")
        run = follow(pivots.problem, self.open_sides(problem), self.goal, budget.share(0.85))
        self.attempts.append(attempt := Attempt(problem, pivots, run))
        rounded = self._round(attempt, attempt, budget)
        for side in set(problem.lifts).difference(rounded):
            self.statuses.pop(side, None)
        for side in Side:
            if side in self.open_sides(problem) and not (side in rounded and run.feasible[side]):
                budget.report(f"looking for the face that holds the {side} points")
                self.statuses[side], face = exposure(pencil, side, budget.share(0.5))
                if face is not None:
                    self.reduced.add(side)
                    self.search(problem.then(face), budget)

    def _origins(self, problem: Reduction) -> None:
        """Zero is optimal on a side whose constants vanish, if the other is feasible."""
        pencil = problem.pencil
        for side, size, is_candidate in (
            (Side.PRIMAL, pencil.count, not pencil.count or pencil.matrix[0] > 0),
            (Side.DUAL, pencil.packing.width, not pencil.cost.any() and self.goal is not None),
        ):
            if is_candidate and side in self.open_sides(problem):
                is_taken = self.take(side, problem.lifts[side](zeros(size)))
                self.settled |= {side} if is_taken and not pencil.count else set()

    def refine(self, budget: Budget) -> None:
        """Go on from where floating point stopped, the smallest face first."""
        digits = 0 if self.goal is None else -np.log10(self.goal.tolerance)
        for base in reversed(self.attempts):
            attempt, inner = base, Reduction.whole(base.problem.pencil)
            for _ in range(_ROUNDS + int(digits) // 8):
                sides = self.open_sides(base.problem)
                if not sides or not refinement.is_affordable(inner.pencil):
                    break
                budget.report("refining in exact coordinates")
                inner = inner.then(
                    refinement.recentred(attempt.run.problem, attempt.run.last, budget)
                )
                run = follow(FloatPencil(inner.pencil), sides, self.goal, budget.share(0.7))
                attempt = Attempt(inner, base.pivots, run)
                self._round(base, attempt, budget)

    def _round(self, base: Attempt, attempt: Attempt, budget: Budget) -> set[Side]:
        """The sides that got a point. `attempt` is `base`, or a refinement of its pencil."""
        rounded, run = set(), attempt.run
        inner = Reduction.whole(run.problem.pencil) if attempt is base else attempt.problem
        for side in self.open_sides(base.problem):
            for point in run.candidates(side):
                budget.check(run.problem.equations.is_heavy)
                match side:
                    case Side.PRIMAL:
                        is_taken = self._round_primal(base.problem.then(inner), run, point)
                    case Side.DUAL:
                        is_taken = self._round_dual(base, inner, run, point, budget)
                if is_taken:
                    rounded.add(side)
                    if run.converged and point is run.last:
                        self.settled.add(side)
                    break
        return rounded

    def _round_primal(self, problem: Reduction, run: Run, point: PathPoint) -> bool:
        if not points.looks_primal_feasible(run.problem, point):
            return False
        x = points.primal_point(run.problem, point, run.slack)
        return self.take(Side.PRIMAL, problem.lifts[Side.PRIMAL](x))

    def _round_dual(
        self, base: Attempt, inner: Reduction, run: Run, point: PathPoint, budget: Budget
    ) -> bool:
        """The equations are met exactly in `base`, which is sparse and has short numbers."""
        room = points.room(base.run.problem, base.run.last.primal())
        # Where a failure would be both likely and dear, correct the point first.
        is_safe = base.pivots.is_simple() or base.problem.pencil.packing.width < 500
        is_ready = bool(run.feasible[Side.DUAL]) and run is base.run and is_safe
        with suppress(np.linalg.LinAlgError):
            for near in points.dual_points(run.problem, point, is_ready, budget):
                y = base.pivots.projected(inner.lifts[Side.DUAL](near), room, budget)
                if y is not None and self.take(Side.DUAL, base.problem.lifts[Side.DUAL](y)):
                    return True
        return False


def feasible_point(pencil: Pencil, side: Side, budget: Budget, refined: bool) -> Rationals | None:
    """A point in the relative interior of a side, as far as its faces are recognised."""
    pencil = replace(pencil.without_objective(side), offset=fmpq())
    if not pencil.count and side is Side.DUAL:
        return zeros(pencil.packing.width)
    bounding = Bounding(pencil.data(), pencil, [side], None)
    bounding.search(Reduction.whole(pencil, [side]), budget)
    if refined and bounding.statuses.get(side) is not Status.INFEASIBLE:
        bounding.refine(budget)
    return bounding.best[side].point if bounding.best else None
