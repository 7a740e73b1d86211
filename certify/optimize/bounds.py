"""`minimize` and `maximize`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from numbers import Real
from typing import Any

import numpy as np
from flint import fmpq

from certify import language
from certify.kernel.errors import InputError, Limits
from certify.optimize.candidates import Finder
from certify.optimize.enclosure import Enclosure, Outcome
from certify.optimize.jacobian import on_critical_points
from certify.optimize.objective import Objective
from certify.optimize.record import Record
from certify.optimize.strategy import Method, enclose
from certify.runtime.budget import Budget, require_time_limit
from certify.runtime.guard import TIMED_OUT, Stopped, guarded
from certify.runtime.stages import stage
from certify.sdp.engines.choice import ENGINES
from certify.search.refutation import refute
from certify.search.schedule import Context, Options

RELAXATIONS = ("putinar", "schmudgen", "dsos", "sdsos", "shor", "socp", "jacobian")
_LONG = 300_000  # characters whose reading alone could overrun the time limit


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
    progress: Callable[[str], object] | None = None,
) -> Enclosure:
    """Enclose the least value of the objective over all real values that satisfy the givens.

    The lower bound has a certificate, and the upper bound an exactly feasible point. The search
    ends when they agree to the relative `tolerance`. No option is needed. `order` fixes the order
    of the hierarchy, and `relaxation` its kind: "putinar", "schmudgen", "dsos", "sdsos", "shor",
    "socp" or "jacobian". `rlt` adds the products of linear givens to "shor" and "socp". The other
    options are those of `prove`. Raises `InputError` for bad input.
    """
    method = Method(relaxation, order, rlt)
    return _optimize(
        "minimize", objective, given, time_limit, tolerance, method, engine, limits, progress
    )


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
    progress: Callable[[str], object] | None = None,
) -> Enclosure:
    """As `minimize`. Here the upper bound has the certificate, and the lower bound the point."""
    method = Method(relaxation, order, rlt)
    return _optimize(
        "maximize", objective, given, time_limit, tolerance, method, engine, limits, progress
    )


def _optimize(
    goal: str,
    objective: Any,
    given: Any,
    time_limit: float,
    tolerance: float,
    method: Method,
    engine: str | None,
    limits: Limits | None,
    progress: Callable[[str], object] | None,
) -> Enclosure:
    clock, limits = Budget(require_time_limit(time_limit)), limits or Limits()
    _require(tolerance, method, engine)
    gap = fmpq(*Fraction(repr(float(tolerance))).as_integer_ratio())
    task = language.Task(goal, "", ())
    try:
        read = partial(_read, goal, objective, given, limits)
        long = isinstance(objective, str) and len(objective) > _LONG
        task = guarded(read, time_limit) if long else read(Budget(inf))
        search = partial(_search, task, gap, method, engine, limits)
        return guarded(search, max(clock.remaining(), 1e-3), progress)
    except Stopped as stop:
        if not isinstance(stop.offered, Enclosure):
            return Enclosure(Outcome.UNKNOWN, *task, reason=f"No bound was proved: {stop}.")
        if stop.cause == TIMED_OUT or stop.offered.reason is None:
            return stop.offered
        return replace(stop.offered, reason=f"The search was stopped: {stop}.")


def _read(goal: str, objective: Any, given: Any, limits: Limits, budget: Budget) -> language.Task:
    budget.check(heavy=True)
    with stage("parse"):
        return language.task(goal, objective, given, limits)


def _require(tolerance: object, method: Method, engine: str | None) -> None:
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


def _search(
    task: language.Task,
    tolerance: fmpq,
    method: Method,
    engine: str | None,
    limits: Limits,
    budget: Budget,
) -> Enclosure:
    objective = Objective(task, limits, budget)
    context = Context(budget, Options(engine=engine), limits, refute)
    finder = Finder(Record(objective, tolerance, context, budget.offer))
    with np.errstate(all="ignore"):  # floats only propose, so their overflow is no news
        if method.relaxation == "jacobian":
            return on_critical_points(finder, method)
        return finder.record.enclosure(enclose(finder, method))
