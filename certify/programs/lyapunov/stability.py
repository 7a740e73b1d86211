"""`lyapunov`: prove an equilibrium asymptotically stable."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import comb
from typing import Any

from certify.answers.flows import sublevel
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, Limits
from certify.programs.lyapunov.analysis import Analysis, Unproved, undecided
from certify.programs.lyapunov.dynamics import Dynamics, read
from certify.programs.lyapunov.result import Call, Question
from certify.programs.lyapunov.result import Lyapunov as Lyapunov
from certify.programs.modelling.expressions import natural, number
from certify.results import Status
from certify.runtime.budget import Budget
from certify.runtime.guard import TIMED_OUT, Stopped

_LOCALLY = " For the largest level at which this V works, use region_of_attraction, or --grow."


def lyapunov(
    field: Any,
    degree: int | None = None,
    *,
    equilibrium: Any = None,
    region: Any = (),
    function: Any = None,
    level: Any = None,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Lyapunov:
    """Prove an equilibrium of dx/dt = field[x] asymptotically stable, globally or on a region.

    V is sought up to `degree`, or at rising degrees. A `function` is verified instead, and so is a
    `level` for its region of attraction. The equilibrium is the origin unless it is given.
    """
    read = partial(job, field, equilibrium, region, function, level, degree, limits or Limits())
    return run(read, partial(unread, "lyapunov"), time_limit, progress, strict)


def job(
    field: object,
    equilibrium: object,
    region: object,
    function: object,
    level: object,
    degree: int | None,
    limits: Limits,
    budget: Budget,
) -> Job[Lyapunov]:
    dynamics, known = read(field, equilibrium, region, function, limits, budget)
    if degree is not None:
        require_degree(degree, dynamics)
        if known is not None:
            raise InputError("give a degree to search for V, or a function to verify, not both")
    height = None if level is None else number(level, "the level")
    question = Question("lyapunov", dynamics.flow.region, known, height)
    if height is not None:
        if height <= 0 or known is None:
            raise InputError("a level must be positive, and needs a function")
        if not dynamics.bounds:
            dynamics = dynamics.within(sublevel(known, height))
    search = partial(_analyse, dynamics, question, degree)
    return Job(search, partial(stopped, undecided(dynamics, question)))


def require_degree(degree: object, dynamics: Dynamics) -> None:
    if (top := natural(degree, "the degree")) < 2:
        raise InputError(f"a Lyapunov function needs a degree of 2 or more, not {degree}")
    dynamics.limits.require("degree", top)
    dynamics.limits.require("terms", comb(len(dynamics.names) + top, top))


def unread(kind: Call, stop: Stopped) -> Lyapunov:
    return stopped(Lyapunov(Status.UNKNOWN, {}, {}, (), _question=Question(kind)), stop)


def stopped(blank: Lyapunov, stop: Stopped) -> Lyapunov:
    best: Lyapunov = blank if stop.offered is None else stop.offered
    if best:
        return best
    advice = " Try a longer time limit, or give a function." if stop.cause == TIMED_OUT else ""
    opening = f"{best.reason} Then" if best.reason else "No answer was found:"
    return replace(best, reason=f"{opening} {stop}.{advice}")


def _analyse(
    dynamics: Dynamics, question: Question, degree: int | None, budget: Budget
) -> Lyapunov:
    analysis = Analysis(dynamics, question)
    try:
        analysis.check_field(budget)
        if question.function is None:
            return analysis.search(degree, budget)
        return analysis.verify(question.function, question.level, budget)
    except Unproved as failure:
        reason, violation = failure.reason, failure.violation
    result = replace(analysis.blank, reason=reason)
    if violation is None:
        return result
    if violation.requirement == "decreasing" and not dynamics.bounds:
        reason += _LOCALLY
    point = result.equilibrium | violation.point.exact()
    return replace(
        result, status=Status.REFUTED, counterexample=point, reason=reason, _violation=violation
    )
