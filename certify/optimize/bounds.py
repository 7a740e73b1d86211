"""`minimize` and `maximize`."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from certify import language
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, Limits
from certify.optimize import transcendental
from certify.optimize.candidates import Finder
from certify.optimize.enclosure import Enclosure, Outcome
from certify.optimize.existence import has_minimum
from certify.optimize.jacobian import on_critical_points
from certify.optimize.objective import Objective
from certify.optimize.record import Record
from certify.optimize.strategy import Method, enclose
from certify.runtime.budget import Budget
from certify.runtime.guard import TIMED_OUT, Stopped
from certify.sdp.engines.choice import ENGINES
from certify.search.refutation import refute
from certify.search.schedule import Context, Options

RELAXATIONS = ("putinar", "schmudgen", "dsos", "sdsos", "shor", "socp", "jacobian")


class _Settings(NamedTuple):
    tolerance: fmpq
    method: Method
    engine: str | None
    limits: Limits


def minimize(
    objective: Any,
    given: Any = (),
    *,
    time_limit: float = 60,
    tolerance: float = 1e-6,
    order: int | None = None,
    relaxation: str | None = None,
    rlt: bool = False,
    engine: str | None = None,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Enclosure:
    """Enclose the least value of the objective over all real values that satisfy the givens.

    The lower bound has a certificate, and the upper bound an exactly feasible point. The search
    ends when they agree to the relative `tolerance`. No option is needed. `order` fixes the order
    of the hierarchy, and `relaxation` its kind: "putinar", "schmudgen", "dsos", "sdsos", "shor",
    "socp" or "jacobian". `rlt` adds the products of linear givens to "shor" and "socp". The other
    options are those of `prove`. Raises `InputError` for bad input.
    """
    settings = _settings(tolerance, Method(relaxation, order, rlt), engine, limits)
    return _optimize("minimize", objective, given, settings, time_limit, progress, strict)


def maximize(
    objective: Any,
    given: Any = (),
    *,
    time_limit: float = 60,
    tolerance: float = 1e-6,
    order: int | None = None,
    relaxation: str | None = None,
    rlt: bool = False,
    engine: str | None = None,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Enclosure:
    """As `minimize`. Here the upper bound has the certificate, and the lower bound the point."""
    settings = _settings(tolerance, Method(relaxation, order, rlt), engine, limits)
    return _optimize("maximize", objective, given, settings, time_limit, progress, strict)


def _optimize(
    goal: str,
    objective: Any,
    given: Any,
    settings: _Settings,
    time_limit: float,
    progress: Progress,
    strict: bool,
) -> Enclosure:
    read = partial(_read, goal, objective, given, settings)
    return run(read, partial(_stopped, language.Task(goal, "", ())), time_limit, progress, strict)


def _read(
    goal: str, objective: Any, given: Any, settings: _Settings, budget: Budget
) -> Job[Enclosure]:
    task = language.task(goal, objective, given, settings.limits)
    return Job(partial(_search, task, settings), partial(_stopped, task))


def _stopped(task: language.Task, stop: Stopped) -> Enclosure:
    if not isinstance(stop.offered, Enclosure):
        return Enclosure(Outcome.UNKNOWN, *task, reason=f"No bound was proved: {stop}.")
    if stop.cause == TIMED_OUT or stop.offered.reason is None:
        return stop.offered
    return replace(stop.offered, reason=f"The search was stopped: {stop}.")


def _settings(
    tolerance: object, method: Method, engine: str | None, limits: Limits | None
) -> _Settings:
    relaxation, order, rlt = method
    if not isinstance(tolerance, Real) or not 1e-100 <= float(tolerance) < 1:
        raise InputError(
            f"the tolerance must be a number from 1e-100 to under 1, not {tolerance!r}"
        )
    if order is not None and (type(order) is not int or order < 1):
        raise InputError(f"the order must be a positive integer, not {order!r}")
    if relaxation is not None and relaxation not in RELAXATIONS:
        choices = ", ".join(RELAXATIONS)
        raise InputError(f"the relaxation must be one of {choices}, not {relaxation!r}")
    if engine is not None and engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if relaxation in ("shor", "socp"):
        if order not in (None, 1):
            raise InputError(f"the {relaxation} relaxation has order 1: for more, choose putinar")
    elif rlt:
        raise InputError("rlt goes with the relaxations shor and socp; schmudgen has all products")
    gap = fmpq(*Fraction(repr(float(tolerance))).as_integer_ratio())
    return _Settings(gap, method, engine, limits or Limits())


def _search(task: language.Task, settings: _Settings, budget: Budget) -> Enclosure:
    tolerance, method, engine, limits = settings
    objective = Objective(task, limits, budget)
    context = Context(budget, Options(engine=engine), limits, refute)
    record = Record(objective, tolerance, context, budget.offer)
    record.blank = replace(record.blank, _compact=has_minimum(objective))
    with np.errstate(all="ignore"):  # floats only propose, so their overflow is no news
        if objective.problem.applications:
            if method != Method():
                raise InputError(
                    "an order or a relaxation needs polynomials: leave it out for exp, log, sin, "
                    "pi and the like"
                )
            return record.enclosure(transcendental.enclose(record))
        if method.relaxation == "jacobian":
            return on_critical_points(Finder(record), method)
        return record.enclosure(enclose(Finder(record), method))
