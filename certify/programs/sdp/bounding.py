"""Look for feasible points of an SDP: directly, on a face, and in refined coordinates."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.congruence import NotSemidefinite, dominating_basis
from certify.algebra.numbers import from_float
from certify.answers import pencils
from certify.answers.pencils import SdpData
from certify.kernel.errors import InvalidCertificate
from certify.programs.sdp import points, refinement
from certify.programs.sdp.faces import exposure
from certify.programs.sdp.following import Accuracy, Run, follow
from certify.programs.sdp.pencil import Pencil, Rationals, Side, zeros
from certify.programs.sdp.pivots import Pivots
from certify.programs.sdp.reductions import Reduction, made_independent
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget
from certify.sdp.engines.path import PathPoint
from certify.sdp.engines.problem import Feasibility

_ROUNDS = 4  # of refinement, beyond those that the tolerance needs


class CheckedPoint(NamedTuple):
    """A point that the checker has accepted."""

    point: Rationals
    value: fmpq


class Attempt(NamedTuple):
    """A problem with independent matrices, and what floating point made of it."""

    problem: Reduction
    pivots: Pivots
    run: Run

    def projected(self, y: Rationals, budget: Budget) -> Rationals | None:
        """A matrix nearby that meets the dual's equations."""
        room = points.room(self.run.problem, self.run.last.primal())
        return self.pivots.projected(y, room, budget)


class Bounding:
    """The best points so far. Without a goal, any point of each of the `sides` will do."""

    def __init__(
        self, data: SdpData, pencil: Pencil, sides: Collection[Side], goal: Accuracy | None
    ):
        self.data, self.pencil, self.sides, self.goal = data, pencil, sides, goal
        self.best: dict[Side, CheckedPoint] = {}
        self.settled: set[Side] = set()  # no point is better by more than the tolerance
        self.statuses: dict[Side, Feasibility] = {}  # of the last face that each side was seen on
        self.reduced: set[Side] = set()  # these have no interior
        self.refined: dict[Side, tuple[Attempt, Rationals]] = {}  # a best point, before lifting
        self.attempts: list[Attempt] = []
        self.on_progress: Callable[[], None] = lambda: None

    def take(self, side: Side, point: Rationals, loss: fmpq | int = 0) -> bool:
        """Keep a point if it is the best, but for `loss`. Whether it is feasible."""
        try:
            match side:
                case Side.PRIMAL:
                    value, sign = pencils.upper_bound(self.data, list(point), dominating_basis), 1
                case Side.DUAL:
                    cells = self.pencil.packing.cells(point)
                    value, sign = pencils.lower_bound(self.data, cells, dominating_basis), -1
        except (NotSemidefinite, InvalidCertificate):
            return False
        if side not in self.best or sign * (value - self.best[side].value) <= loss:
            self.best[side] = CheckedPoint(point, value)
            self.refined.pop(side, None)
            self.on_progress()
        return True

    def allowance(self) -> fmpq:
        """How far apart the bounds may be."""
        assert self.goal is not None
        size = max(self.goal.floor, *(abs(found.value) for found in self.best.values()))
        return size * from_float(self.goal.tolerance)

    def gap(self) -> fmpq | None:
        if len(self.best) < len(Side):
            return None
        return self.best[Side.PRIMAL].value - self.best[Side.DUAL].value

    def open_sides(self, problem: Reduction | None = None) -> list[Side]:
        """Those that need a better point, and that the problem can give one."""
        sides = [side for side in self.sides if problem is None or side in problem.lifts]
        if self.goal is None:
            return [side for side in sides if side not in self.best]
        if (gap := self.gap()) is not None and gap <= self.allowance():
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
        rounded = self._round(attempt, run, Reduction.whole(pencil), budget)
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
                if is_taken and not pencil.count:
                    self.settled.add(side)

    def refine(self, budget: Budget) -> None:
        """Go on from where floating point stopped, the smallest face first."""
        digits = 0 if self.goal is None else -np.log10(self.goal.tolerance)
        for base in reversed(self.attempts):
            run, inner = base.run, Reduction.whole(base.problem.pencil)
            for _ in range(_ROUNDS + int(digits) // 8):
                sides = self.open_sides(base.problem)
                if not sides or not refinement.is_affordable(inner.pencil):
                    break
                budget.report("refining in exact coordinates")
                inner = inner.then(refinement.recentred(run.problem, run.last, budget))
                run = follow(FloatPencil(inner.pencil), sides, self.goal, budget.share(0.7))
                self._round(base, run, inner, budget)

    def _round(self, base: Attempt, run: Run, inner: Reduction, budget: Budget) -> set[Side]:
        """The sides that got a point. The run is on `inner`: the base, or a refinement of it."""
        rounded = set()
        for side in self.open_sides(base.problem):
            for source, point in _roundings(base, run, inner, side, budget):
                lifted = base.problem.lifts[side](point)
                if not self.take(side, lifted):
                    continue
                rounded.add(side)
                if run is not base.run and self.best[side].point is lifted:
                    self.refined[side] = base, point
                if not run.converged or source is not run.last:
                    break
                if run.agrees_with(self.best[side].value):  # else the projection moved it too far
                    self.settled.add(side)
                    break
        return rounded


def _roundings(
    base: Attempt, run: Run, inner: Reduction, side: Side, budget: Budget
) -> Iterator[tuple[PathPoint, Rationals]]:
    """Points of the base that may be feasible, the best first, each with its source."""
    problem, lift = run.problem, inner.lifts[side]
    for source in run.candidates(side):
        budget.check(problem.equations.is_heavy)
        match side:
            case Side.PRIMAL:
                if points.looks_primal_feasible(problem, source):
                    yield source, lift(points.primal_point(problem, source, run.slack))
            case Side.DUAL:
                # Where a failure would be both likely and dear, correct the point first.
                is_safe = base.pivots.is_simple() or problem.pencil.packing.width < 500
                is_ready = bool(run.feasible[side]) and run is base.run and is_safe
                # The equations are met in the base, which is sparse and has short numbers.
                for near in points.dual_points(problem, source, is_ready, budget):
                    if (y := base.projected(lift(near), budget)) is not None:
                        yield source, y


def feasible_point(pencil: Pencil, side: Side, budget: Budget, refined: bool) -> Rationals | None:
    """A point in the relative interior of a side, as far as its faces are recognised."""
    pencil = replace(pencil.without_objective(side), offset=fmpq())
    if not pencil.count and side is Side.DUAL:
        return zeros(pencil.packing.width)
    bounding = Bounding(pencil.data(), pencil, [side], None)
    bounding.search(Reduction.whole(pencil, [side]), budget)
    if refined and bounding.statuses.get(side) is not Feasibility.INFEASIBLE:
        bounding.refine(budget)
    return bounding.best[side].point if bounding.best else None
