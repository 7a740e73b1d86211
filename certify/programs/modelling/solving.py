"""Solve the constraints of a program, certify each with the values put in, and bound the rest."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from flint import fmpq

from certify.algebra.numbers import to_float
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.optimize.backoff import Estimate
from certify.optimize.decimals import fraction
from certify.programs.modelling import optimum
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import Found, assigned, owners
from certify.programs.modelling.duality import Refutation, refutation
from certify.programs.modelling.requirements import Covers, Requirement, Stated, linear_part
from certify.programs.modelling.solution import ProgramStatus, Solution
from certify.programs.modelling.system import JointIdentity, estimated
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure, GramSolution

_RAISES = (0, 2, 4)  # of the degree, where the user has not fixed it
_MOST_BOUNDS = 5  # that are tried, each weaker than the last


class FeasibleProgram:
    """Stated requirements with an exact solution, from which the cost is made small."""

    def __init__(self, stated: Stated, system: JointIdentity, start: GramSolution) -> None:
        self.stated, self.system, self.start = stated, system, start
        self.cone = optimum.on_face(system.cone, start)

    def estimate(self, budget: Budget) -> Estimate | None:
        """The supremum of the negated cost."""
        return estimated(self.cone, self.system.target(), budget)

    def improved(self, best: Estimate, tolerance: float, budget: Budget) -> GramSolution:
        system = self.system
        better = optimum.improvements(
            self.cone, system.target(), self.start, best, tolerance, budget
        )
        return next((end for end in better if self.stated.is_strict(system.read(end))), self.start)


def feasible(stated: Stated, cost: Polynomial | None, budget: Budget) -> FeasibleProgram | Failure:
    system = JointIdentity(stated.conditions, stated.margins, cost, budget=budget)
    start = system.solve(budget)
    if isinstance(start, Failure):
        return start
    if not stated.is_strict(system.read(start)):
        return Failure("the strict inequalities hold only with equality", True)
    return FeasibleProgram(stated, system, start)


def ray(stated: Stated, cost: Polynomial, budget: Budget) -> Solution | None:
    """A direction in which solutions stay solutions, and along which the cost falls by 1."""
    requirements = [requirement.homogeneous() for requirement in stated.requirements]
    falling = Requirement(linear_part(cost) + 1, "=")
    directions = Stated([*requirements, falling], stated.extra, stated.covers)
    with suppress(OutOfTime):
        share = quiet(budget, 0.4)
        if not isinstance(found := feasible(directions, None, share), Failure):
            values = found.system.read(found.system.shortened(found.start, share))
            certificates = directions.certificates(values)[:-1]
            return Solution(ProgramStatus.SOLVED, certificates, _values=values.values)
    return None


def solve(
    requirements: Sequence[Requirement],
    objective: Polynomial | None,
    sign: int,
    tolerance: float,
    limits: Limits,
    budget: Budget,
) -> Solution:
    """Meet the requirements, and make sign * objective small."""
    return _ProgramSearch(requirements, objective, sign, tolerance, Covers(limits, budget)).run()


class _ProgramSearch:
    def __init__(
        self,
        requirements: Sequence[Requirement],
        objective: Polynomial | None,
        sign: int,
        tolerance: float,
        covers: Covers,
    ) -> None:
        self.requirements, self.objective, self.sign = requirements, objective, sign
        self.tolerance, self.covers, self.budget = tolerance, covers, covers.budget
        self.cost = objective * sign if objective is not None and owners(objective) else None
        self.warnings = tuple(
            f"the givens of constraint {number} contradict each other, so it requires nothing"
            for number, requirement in enumerate(requirements, 1)
            if covers[requirement.given].is_empty
        )

    def run(self) -> Solution:
        automatic = any(r.given and r.degree is None for r in self.requirements)
        for extra in _RAISES if automatic else (0,):
            stated = Stated(self.requirements, extra, self.covers)
            start = feasible(stated, self.cost, self.budget)
            if not isinstance(start, Failure):
                return self.optimised(start)
            failure = start
        return self.unsolved(stated, failure)

    def unsolved(self, stated: Stated, failure: Failure) -> Solution:
        cause = "numerically, the program is infeasible" if failure.infeasible else failure.reason
        advice = "Try a higher degree for the unknowns or the constraints, or weaker constraints."
        reason = f"No exact solution was found: {cause}. {advice}"
        unknown = Solution(ProgramStatus.UNKNOWN, reason=reason, warnings=self.warnings)
        self.budget.offer(unknown)
        self.budget.report("looking for a proof that there is no solution")
        if (proof := refutation(stated, quiet(self.budget))) is None:
            return unknown
        reason = f"It is proved that there is no solution at these degrees. {advice}"
        return replace(unknown, status=ProgramStatus.INFEASIBLE, reason=reason, _refutation=proof)

    def optimised(self, start: FeasibleProgram) -> Solution:
        stated, system, budget = start.stated, start.system, self.budget
        if self.cost is None:
            return self.bounded(stated, system.read(system.shortened(start.start, budget)), None)
        first = self.answer(stated, system.read(start.start))
        first = replace(first, reason="These values are feasible, but not optimised.")
        budget.offer(first)
        best = start.estimate(budget)
        if (best is None or best.relative_error > 1e-6) and (way := ray(stated, self.cost, budget)):
            reason = "These values are feasible, and the objective improves without end."
            status = ProgramStatus.UNBOUNDED
            return replace(first, status=status, objective=None, reason=reason, ray=way)
        if best is None:
            return first
        end = start.improved(best, self.tolerance, budget)
        return self.bounded(stated, system.read(system.shortened(end, budget)), best)

    def answer(self, stated: Stated, found: Found) -> Solution:
        value = None if self.objective is None else fraction(self.value(self.objective, found))
        certificates, status = stated.certificates(found), ProgramStatus.SOLVED
        return Solution(status, certificates, value, warnings=self.warnings, _values=found.values)

    def bounded(self, stated: Stated, found: Found, best: Estimate | None) -> Solution:
        """The answer with what is known of the optimum: first in floats, and then proved."""
        solution = self.answer(stated, found)
        if self.objective is None:
            return solution
        cost = self.value(self.objective, found) * self.sign
        if best is not None and best.relative_error > 1e-4:
            reason = "The numerical optimum is unreliable, and may not be attained."
            solution = replace(solution, reason=reason)
        elif best is not None:
            is_met = cost + best.value < 0 or optimum.recognise(best) == -cost
            slack = 0.0 if is_met else to_float(cost + best.value)
            solution = replace(solution, estimate=to_float(-self.sign * best.value), slack=slack)
        self.budget.offer(solution)
        with suppress(OutOfTime, MemoryError):
            if proved := self.least_cost(stated, self.objective * self.sign, cost, best):
                bound = fraction(self.sign * proved[0])
                return replace(solution, bound=bound, _refutation=proved[1])
        return solution

    def least_cost(
        self, stated: Stated, cost: Polynomial, reached: fmpq, best: Estimate | None
    ) -> tuple[fmpq, Refutation] | None:
        """A number that no solution's cost is under, with its proof."""
        bounds = [reached]
        if best is not None:
            mirrored = best._replace(value=min(-best.value, reached))
            bounds = [b for b in optimum.aims(mirrored, self.tolerance) if b <= reached]
        for bound in islice(dict.fromkeys(bounds), _MOST_BOUNDS):
            self.budget.report("looking for a proof that no solution is better")
            beating = stated.plus(Requirement(-cost + bound, ">"))
            if proof := refutation(beating, quiet(self.budget, 0.6)):
                return bound, proof
        return None

    @staticmethod
    def value(objective: Polynomial, found: Found) -> fmpq:
        return assigned(objective, found.values).constant_term()
