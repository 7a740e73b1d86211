"""Grow a region of attraction, by solving in turn for the multiplier and for V."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.optimize.decimals import TEN, magnitude
from certify.programs.lyapunov.definiteness import Inequalities, signed
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.lyapunov.stability import (
    UNSTABLE,
    Lyapunov,
    analyse,
    require_degree,
    undecided,
)
from certify.programs.modelling.calls import limited, quiet
from certify.programs.modelling.conditions import Condition, assigned
from certify.programs.modelling.expressions import natural
from certify.programs.modelling.system import find
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure


class _Sublevel(NamedTuple):
    """-dV/dt is at least multiplier * (level - V) and a margin. All is about the origin."""

    function: Polynomial
    level: fmpq
    multiplier: Polynomial


def region_of_attraction(
    field: Any,
    degree: int = 4,
    *,
    equilibrium: Any = None,
    rounds: int = 10,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
) -> Lyapunov:
    """`lyapunov` on a sublevel set of V itself, which each round makes larger."""
    dynamics = Dynamics(field, equilibrium, (), limits or Limits())
    require_degree(degree, dynamics)
    task = partial(_grow, dynamics, degree, natural(rounds, "the number of rounds"))
    return limited(task, time_limit, progress, partial(undecided, dynamics))


def _grow(dynamics: Dynamics, degree: int, rounds: int, budget: Budget) -> Lyapunov:
    inequalities = Inequalities(dynamics)
    if inequalities.is_unstable():
        return undecided(dynamics, UNSTABLE)
    best = undecided(dynamics, f"No V of degree {degree} was found near the equilibrium.")
    current = _start(inequalities, degree, budget)
    if current is None:
        return best
    best = _certified(dynamics, current, budget)
    budget.offer(best)
    sets = [current]
    with suppress(OutOfTime):
        growing = quiet(budget, 0.7)
        for number in range(1, rounds + 1):
            budget.report(f"round {number} of {rounds}")
            function = _reshaped(inequalities, sets[-1], degree, growing)
            wider = function and _widest(inequalities, function, sets[-1].level, growing)
            if not wider:
                break
            sets.append(wider)
    return next(filter(None, (_certified(dynamics, s, budget) for s in sets[:0:-1])), best)


def _certified(dynamics: Dynamics, sublevel: _Sublevel, budget: Budget) -> Lyapunov:
    scale = 1 / content(sublevel.function)
    function, level = dynamics.moved(sublevel.function, -1) * scale, sublevel.level * scale
    local = dynamics.within(f"{function} <= {level}")
    return analyse(local, None, function, level, quiet(budget, 0.5))


def _extra(inequalities: Inequalities) -> int:
    """Multipliers of a higher degree give much larger sets, where they are affordable."""
    return 2 if len(inequalities.rates) <= 3 else 0


def _start(inequalities: Inequalities, degree: int, budget: Budget) -> _Sublevel | None:
    """From a V on the largest of a few balls that has one."""
    dynamics = inequalities.dynamics
    for exponent in (0, 1, 2, 4, 7, 10):
        ball = dynamics.within(f"{dynamics.distance()} <= {fmpq(1, 4**exponent)}")
        candidate = Inequalities(ball).search(degree, _extra(inequalities), budget)
        if candidate and candidate.decreasing:
            function = dynamics.moved(candidate.function, 1)
            peak = max(map(abs, function.terms.values()))
            function *= TEN ** -magnitude(peak)
            for level in (fmpq(1, 4**exponent * 10**k) for k in range(6)):
                if found := _widest(inequalities, function, level, budget):
                    return found
    return None


def _widest(
    inequalities: Inequalities, function: Polynomial, level: fmpq, budget: Budget
) -> _Sublevel | None:
    """Raise a level that works, by doubling and then by bisection."""
    decrease = inequalities.decrease(function)
    denominators = [
        fact.polynomial
        for fact in inequalities.centred(inequalities.signs)
        if fact.polynomial.variables() <= inequalities.rates.keys()
    ]

    def attempt(level: fmpq) -> _Sublevel | None:
        inside = (Atom(-function + level, ">="),)
        margin = inequalities.margin("d", decrease)
        conditions = [inequalities.on(decrease - margin, inside, _extra(inequalities))]
        conditions += [Condition(d - d.constant_term() / 100, ">=", inside) for d in denominators]
        found = find(conditions, budget, signed(margin), short=False)
        if isinstance(found, Failure) or not inequalities.read(found, 0, margin):
            return None
        limits, blocks = inequalities.dynamics.limits, found.representations[0].blocks
        multiplier = Polynomial.sum(b.sum_of_squares(limits) for b in blocks if b.facts)
        return _Sublevel(function, level, multiplier)

    best = attempt(level)
    if best is None:
        return None
    step = TEN ** (magnitude(level) - 1)
    for _ in range(12):
        if (wider := attempt(best.level + step)) is None:
            break
        best, step = wider, step * 2
    else:
        return best
    while (step := step / 2) > best.level / 100:
        best = attempt(best.level + step) or best
    return best


def _reshaped(
    inequalities: Inequalities, old: _Sublevel, degree: int, budget: Budget
) -> Polynomial | None:
    """A V for the same multiplier and level, whose sublevel set contains the old one."""
    function = inequalities.template(degree)
    decrease = inequalities.decrease(function) - old.multiplier * (-function + old.level)
    margins = inequalities.margin("p", function), inequalities.margin("d", decrease)
    inside = (Atom(-old.function + old.level, ">="),)
    conditions = [
        Condition(function - margins[0]),
        Condition(decrease - margins[1]),
        inequalities.on(-function + old.level, inside, _extra(inequalities)),
    ]
    found = find(conditions, budget, signed(*margins))
    return None if isinstance(found, Failure) else assigned(function, found.values)
