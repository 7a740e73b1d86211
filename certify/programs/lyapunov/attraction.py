"""Regions of attraction: the largest level of a V, and a V that is reshaped to make it larger."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content, evaluate
from certify.answers.flows import sublevel
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.optimize.decimals import TEN, magnitude, outwards
from certify.programs.lyapunov import linearisation
from certify.programs.lyapunov.analysis import UNSTABLE, Analysis, Unproved, undecided
from certify.programs.lyapunov.definiteness import Inequalities, signed
from certify.programs.lyapunov.dynamics import Dynamics, read
from certify.programs.lyapunov.result import Lyapunov, Question
from certify.programs.lyapunov.stability import require_degree, stopped, unread
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import Condition, assigned
from certify.programs.modelling.expressions import natural
from certify.programs.modelling.system import find
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure

_DIGITS = 5  # of the largest level of a given V
# Shares of a level that is not certified, each with the digits to round to.
_RETREATS = [
    (fmpq(share, 1000), digits)
    for share, digits in ((1000, 20), (999, 3), (900, 2), (700, 2), (400, 1), (16, 1))
]


class _Sublevel(NamedTuple):
    """-dV/dt is at least multiplier * (level - V) and a margin. All is about the origin."""

    function: Polynomial
    level: fmpq
    multiplier: Polynomial

    def lowered(self, factor: fmpq, digits: int) -> _Sublevel:
        return self._replace(level=outwards(self.level * factor, digits, -1))


def region_of_attraction(
    field: Any,
    degree: int = 4,
    *,
    equilibrium: Any = None,
    region: Any = (),
    function: Any = None,
    rounds: int = 10,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Lyapunov:
    """`lyapunov` on a sublevel set of V itself, which each round makes larger.

    With a `function`, V stays as it is, and its largest level is sought. The set stays within the
    `region`, which may have equations.
    """
    read = partial(job, field, equilibrium, region, function, degree, rounds, limits or Limits())
    return run(read, partial(unread, "region_of_attraction"), time_limit, progress, strict)


def job(
    field: object,
    equilibrium: object,
    region: object,
    function: object,
    degree: int,
    rounds: int,
    limits: Limits,
    budget: Budget,
) -> Job[Lyapunov]:
    dynamics, known = read(field, equilibrium, region, function, limits, budget)
    if known is None:
        require_degree(degree, dynamics)
    elif not known or evaluate(known, dynamics.centre):
        raise InputError(f"the function must be zero at {dynamics.place()}, and positive around it")
    question = Question("region_of_attraction", dynamics.flow.region, known)
    search = partial(_search, dynamics, question, degree, natural(rounds, "the number of rounds"))
    return Job(search, partial(stopped, undecided(dynamics, question)))


def _search(
    dynamics: Dynamics, question: Question, degree: int, rounds: int, budget: Budget
) -> Lyapunov:
    growth = _Growth(dynamics, question)
    try:
        Analysis(dynamics, question).check_equations(budget)
        if linearisation.is_unstable(dynamics):
            raise Unproved(UNSTABLE)
        if question.function is None:
            return growth.reshaping(degree, rounds, budget)
        return growth.largest(question.function, budget)
    except Unproved as failure:  # where a condition fails, it does so on a set of our own choosing
        return replace(undecided(dynamics, question), reason=failure.reason)


class _Growth:
    def __init__(self, dynamics: Dynamics, question: Question) -> None:
        self.dynamics, self.question = dynamics, question
        self.inequalities = Inequalities(dynamics)
        # Multipliers of a higher degree give much larger sets, where they are affordable.
        self.extra = 2 if len(dynamics.names) <= 3 else 0
        self.denominators = [
            dynamics.moved(dynamics.cleared(sign.polynomial).numerator, 1)
            for sign in dynamics.signs
        ]

    def reshaping(self, degree: int, rounds: int, budget: Budget) -> Lyapunov:
        sets = [self.start(degree, budget)]
        budget.offer(best := self.shrinking(sets[0], budget))
        with suppress(OutOfTime):
            growing = quiet(budget, 0.7)
            for number in range(1, rounds + 1):
                budget.report(f"round {number} of {rounds}")
                function = self.reshaped(sets[-1], degree, growing)
                current = function and self.attempt(function, sets[-1].level, growing)
                if not current:
                    break
                sets.append(self.widest(current, growing))
        for found in sets[:0:-1]:
            # A level that suits a Taylor model may be a little too high for the field.
            for factor, digits in _RETREATS[: 3 if self.dynamics.modelled else 1]:
                with suppress(Unproved, OutOfTime):
                    return self.certified(found.lowered(factor, digits), budget)
        return best

    def largest(self, function: Polynomial, budget: Budget) -> Lyapunov:
        """Of the user's V. Each digit of the level is found in turn."""
        if not self.dynamics.bounds:
            analysis = Analysis(self.dynamics, self.question)
            candidate = analysis.inequalities.examine(function, quiet(budget, 0.2))
            with suppress(Unproved, OutOfTime):
                if candidate.decreasing:
                    analysis.check_field(quiet(budget, 0.2))
                    return analysis.certify(candidate, None, quiet(budget, 0.5))
        budget.report("looking for the largest level")
        centred = self.dynamics.moved(function, 1)
        size = magnitude(max(map(abs, centred.terms.values())))
        levels = (self.attempt(centred, TEN ** (size - k), budget) for k in range(13))
        if (best := next(filter(None, levels), None)) is None:
            raise Unproved("No level was found below which dV/dt < 0. Try another function.")
        with suppress(OutOfTime):
            best = self.widest(best, part := quiet(budget, 0.6))
            first = magnitude(best.level)
            best = best._replace(level=outwards(best.level, 2, -1))
            for place in range(first - 1, first - _DIGITS, -1):
                for step in (4, 4, 2, 1):
                    best = self.attempt(centred, best.level + step * TEN**place, part) or best
        return self.shrinking(best, budget)

    def shrinking(self, found: _Sublevel, budget: Budget) -> Lyapunov:
        """Certify this level, or else a lower one."""
        for factor, digits in _RETREATS:
            with suppress(Unproved, OutOfTime):
                return self.certified(found.lowered(factor, digits), budget)
        budget.check()
        raise Unproved("No sublevel set was certified to be a region of attraction.")

    def certified(self, found: _Sublevel, budget: Budget) -> Lyapunov:
        scale = 1 / content(found.function) if self.question.function is None else 1
        function, level = self.dynamics.moved(found.function, -1) * scale, found.level * scale
        analysis = Analysis(self.dynamics.within(sublevel(function, level)), self.question)
        analysis.check_field(part := quiet(budget, 0.5))
        return analysis.confirm(function, level, part)

    def start(self, degree: int, budget: Budget) -> _Sublevel:
        """From a V on the largest of a few balls that has one."""
        dynamics = self.dynamics
        for exponent in (0, 1, 2, 4, 7, 10):
            ball = dynamics.within(f"{dynamics.flow.distance()} <= {fmpq(1, 4**exponent)}")
            candidate = Inequalities(ball).search(degree, self.extra, budget)
            if candidate and candidate.decreasing:
                function = dynamics.moved(candidate.function, 1)
                function *= TEN ** -magnitude(max(map(abs, function.terms.values())))
                for level in (fmpq(1, 4**exponent * 10**k) for k in range(6)):
                    if found := self.attempt(function, level, budget):
                        return self.widest(found, budget)
        raise Unproved(f"No V of degree {degree} was found near the equilibrium.")

    def attempt(self, function: Polynomial, level: fmpq, budget: Budget) -> _Sublevel | None:
        """Whether V decreases up to this level, away from all poles and within the region."""
        inequalities, dynamics = self.inequalities, self.dynamics
        inside, decrease = (Atom(-function + level, ">="),), inequalities.decrease(function)
        margin, facts = inequalities.margin("d", decrease), (*inside, *inequalities.surface)
        conditions = [inequalities.on(decrease - margin, inside, self.extra)]
        conditions += [
            Condition(d - d.constant_term() / 100, ">=", facts) for d in self.denominators
        ]
        for bound, _ in dynamics.centred(dynamics.bounds):
            conditions.append(Condition(bound - bound.constant_term() / 10**6, ">=", facts))
        found = find(conditions, budget, signed(margin), short=False)
        if isinstance(found, Failure) or not inequalities.is_full(assigned(margin, found.values)):
            return None
        blocks = found.representations[0].blocks
        multiplier = Polynomial.sum(b.sum_of_squares(dynamics.limits) for b in blocks if b.facts)
        return _Sublevel(function, level, multiplier)

    def widest(self, best: _Sublevel, budget: Budget) -> _Sublevel:
        """Raise a level that works, by doubling and then by bisection."""
        step = TEN ** (magnitude(best.level) - 1)
        for _ in range(12 if self.question.function is None else 40):
            if (wider := self.attempt(best.function, best.level + step, budget)) is None:
                break
            best, step = wider, step * 2
        else:
            return best
        while (step := step / 2) > best.level / 100:
            best = self.attempt(best.function, best.level + step, budget) or best
        return best

    def reshaped(self, old: _Sublevel, degree: int, budget: Budget) -> Polynomial | None:
        """A V for the same multiplier and level, whose sublevel set contains the old one."""
        inequalities = self.inequalities
        function = inequalities.template(degree)
        decrease = inequalities.decrease(function) - old.multiplier * (-function + old.level)
        margins = inequalities.margin("p", function), inequalities.margin("d", decrease)
        inside = (Atom(-old.function + old.level, ">="),)
        conditions = [
            inequalities.on(function - margins[0], (), 0),
            inequalities.on(decrease - margins[1], (), 0),
            inequalities.on(-function + old.level, inside, self.extra),
        ]
        found = find(conditions, budget, signed(*margins))
        return None if isinstance(found, Failure) else assigned(function, found.values)
