"""The order of the searches, and the reason why an answer is incomplete."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpq

from certify.algebra.numbers import from_float
from certify.answers.pencils import SdpData
from certify.kernel.errors import Limits
from certify.programs.sdp import infeasibility, optimality, shortening
from certify.programs.sdp.bounding import Bounding, feasible_point
from certify.programs.sdp.enclosure import Enclosure, Findings
from certify.programs.sdp.following import Accuracy
from certify.programs.sdp.pencil import Pencil, Side
from certify.programs.sdp.reductions import Reduction
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.problem import Feasibility

UNFINISHED = "the time ran out; a longer time limit may help"


def enclose(data: SdpData, tolerance: float, limits: Limits, budget: Budget) -> Enclosure:
    budget.check(heavy=sum(map(len, data.matrices)) + sum(n * n for n in data.sides()) > 200_000)
    return _Enclosing(data, tolerance, limits, budget).run()


class _Enclosing:
    def __init__(self, data: SdpData, tolerance: float, limits: Limits, budget: Budget) -> None:
        self.data, self.tolerance, self.limits, self.budget = data, tolerance, limits, budget
        self.pencil = pencil = Pencil.of(data)
        floor = min(FloatPencil(pencil).unit, fmpq(1)) / 1000
        self.bounding = Bounding(data, pencil, list(Side), Accuracy(tolerance, floor))
        self.bounding.on_progress = self.offer
        self.chains: dict[Side, list[list[fmpq]]] = {}
        self.tried: set[Side] = set()  # for a chain
        self.interruption: str | None = None

    def run(self) -> Enclosure:
        bounding = self.bounding
        self.step(partial(bounding.search, Reduction.whole(self.pencil)), 1)
        for side in Side:
            if bounding.statuses.get(side) is not Feasibility.INTERIOR:
                self.step(partial(self.refute, side), 0.5)
        if not self.chains:
            self.step(bounding.refine, 0.7)
        for side in Side:
            self.step(partial(self.find_any, side), 0.5)
            self.step(partial(self.refute, side), 0.8)
        if not self.chains:
            self.step(partial(optimality.sharpen, bounding), 0.3)
            self.step(partial(shortening.shorten, bounding), 0.3)
        if any(attempt.run.was_stopped for attempt in bounding.attempts):
            self.interruption = UNFINISHED
        return self.result(self.data, self.interruption)

    def step(self, search: Callable[[Budget], None], share: float) -> None:
        try:
            with np.errstate(all="ignore"):
                search(self.budget.share(share))
        except OutOfTime:
            self.interruption = UNFINISHED
        except MemoryError:
            self.interruption = "memory ran out"
        except np.linalg.LinAlgError:
            self.interruption = "floating point broke down"
        except SolverFailure as error:
            self.interruption = f"the solver stopped, because {error}"

    def offer(self) -> None:
        """Without the data, which may be long, and which the caller has."""
        self.budget.offer(self.result(SdpData([], [], []), UNFINISHED))

    def is_undecided(self, side: Side) -> bool:
        return side not in self.bounding.best and side not in self.chains

    def find_any(self, side: Side, budget: Budget) -> None:
        """A weak bound is better than none."""
        if self.is_undecided(side):
            budget.report(f"looking for any {side} feasible point")
            if (point := feasible_point(self.pencil, side, budget, refined=True)) is not None:
                self.bounding.take(side, point)

    def refute(self, side: Side, budget: Budget) -> None:
        if self.is_undecided(side) and side not in self.tried:
            self.tried.add(side)
            budget.report(f"looking for a proof that the {side} is infeasible")
            if links := infeasibility.chain(self.data, self.pencil, side, budget):
                self.chains[side] = links
                self.offer()

    def result(self, data: SdpData, interruption: str | None) -> Enclosure:
        best = self.bounding.best
        points = {side: list(found.point) for side, found in best.items()}
        bounds = {side: found.value for side, found in best.items()}
        findings = Findings(data, self.limits, bounds, points, dict(self.chains))
        return Enclosure(findings, self.reason(interruption))

    def reason(self, interruption: str | None) -> str | None:
        bounding, gap = self.bounding, self.bounding.gap()
        if self.chains:
            return None
        if gap is None:
            lacking = [side for side in Side if side not in bounding.best]
            causes = dict.fromkeys(interruption or self.obstacle(side) for side in lacking)
            return (
                f"No rational {' or '.join(lacking)} feasible point was found, and no proof that "
                f"none exists: {'; '.join(causes)}."
            )
        size = max(fmpq(1), *(abs(found.value) for found in bounding.best.values()))
        if gap <= 2 * size * from_float(self.tolerance):
            return None
        if interruption is None and bounding.reduced == set(Side):
            return (
                "The bounds stay apart: neither side has an interior, so a duality gap is likely."
            )
        side = self.lagging()
        name = {Side.PRIMAL: "upper", Side.DUAL: "lower"}[side]
        return (
            f"The bounds stay apart. The {name} bound, from the {side}, seems to be the weak one: "
            f"{interruption or self.obstacle(side)}."
        )

    def lagging(self) -> Side:
        """The side whose bound is further from what floating point took for the optimum."""
        bounding = self.bounding
        estimates = [a.run.estimate for a in bounding.attempts if a.run.estimate is not None]
        sides = bounding.open_sides() or list(Side)
        if not estimates:
            return next((side for side in sides if side in bounding.statuses), sides[0])
        return max(sides, key=lambda side: abs(bounding.best[side].value - estimates[-1]))

    def obstacle(self, side: Side) -> str:
        match self.bounding.statuses.get(side):
            case Feasibility.BOUNDARY:
                return (
                    f"the {side} has no interior that floating point can see, and no rational "
                    "face that holds its points was recognised"
                )
            case Feasibility.INFEASIBLE:
                return f"in floating point the {side} looks infeasible"
            case Feasibility.INTERIOR | None:
                return (
                    f"the {side} is too ill-conditioned for floating point, or too large to refine"
                )
