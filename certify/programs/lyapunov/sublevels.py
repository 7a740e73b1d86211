"""Sublevel sets of a Lyapunov function: bounded, and inside a region."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from flint import fmpq

from certify.algebra.polynomials import monomial
from certify.certificate import Certificate
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Statement
from certify.optimize.decimals import TEN, magnitude
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import Condition, assigned, unknown
from certify.programs.modelling.optimum import aims
from certify.programs.modelling.proofs import certified, identity
from certify.programs.modelling.system import find, least
from certify.prover import decide
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure

_BOUND = monomial([unknown("bound")])


def largest_level(
    dynamics: Dynamics, function: Polynomial, budget: Budget
) -> tuple[fmpq, Certificate] | None:
    """A level near the largest at which V <= level implies the region."""
    centred = dynamics.moved(function, 1)
    outsides = [Atom(-dynamics.moved(atom.polynomial, 1), ">=") for atom in dynamics.bounds]
    optima = [_bounds(dynamics, centred, outside, 1e-3, budget) for outside in outsides]
    levels = [-value for value in max(filter(None, optima), default=[]) if value < 0]
    levels += [min(levels, default=fmpq(16)) / 4**k for k in range(1, 9)]
    return _first_proved(dynamics, ((c, dynamics.flow.inside(function, c)) for c in levels), budget)


def enclosing_ball(
    dynamics: Dynamics, function: Polynomial, level: fmpq, budget: Budget
) -> tuple[fmpq, Certificate] | None:
    """The square of a radius, at which a ball around the equilibrium holds V <= level."""
    distance = dynamics.flow.distance()
    inside = Atom(-dynamics.moved(function, 1) + level, ">=")
    radii = _bounds(dynamics, -dynamics.moved(distance, 1), inside, 0.1, budget)
    radii += [max(radii, default=fmpq(1)) * 100**k for k in (1, 2)]
    return _first_proved(
        dynamics, ((r, dynamics.flow.bounded(function, level, r)) for r in radii), budget
    )


def radially_unbounded(
    dynamics: Dynamics, function: Polynomial, budget: Budget
) -> tuple[fmpq, int, Certificate] | None:
    """A factor and a power of V that bound the distance from the equilibrium."""
    distance = dynamics.flow.distance()
    for power in (1, 2, 3, 4):
        gap = _BOUND * (function**power + 1) - distance
        found = find([Condition(gap, ">=", dynamics.equations)], budget)
        if not isinstance(found, Failure):
            factor = assigned(_BOUND, found.values).constant_term()
            statement = dynamics.flow.proper(function, factor, power)
            proof = identity(Atom(assigned(gap, found.values), ">="), found.representations[0])
            return factor, power, certified(statement, proof, dynamics.limits)
    return None


def _bounds(
    dynamics: Dynamics, polynomial: Polynomial, fact: Atom, tolerance: float, budget: Budget
) -> list[fmpq]:
    """Short numbers at and above the least that, when added, make the polynomial nonnegative."""
    size = TEN ** magnitude(max(map(abs, polynomial.terms.values())))
    polynomial = polynomial * (1 / size) + _BOUND
    facts = (fact, *dynamics.centred(dynamics.equations))
    for extra in (0, 2):
        degree = max(polynomial.degree(), fact.polynomial.degree()) + extra
        optimum = least([Condition(polynomial, ">=", facts, degree=degree)], _BOUND, budget)
        if optimum is not None:
            return [-aim * size for aim in islice(dict.fromkeys(aims(optimum, tolerance)), 3)]
    return []


def _first_proved(
    dynamics: Dynamics, statements: Iterable[tuple[fmpq, Statement]], budget: Budget
) -> tuple[fmpq, Certificate] | None:
    for value, statement in statements:
        budget.check()
        with suppress(OutOfTime):
            result = decide(statement, quiet(budget, 0.25), limits=dynamics.limits)
            if result.certificate is not None:
                return value, result.certificate
    return None
