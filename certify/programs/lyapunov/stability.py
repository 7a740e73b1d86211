"""Lyapunov functions for polynomial and rational vector fields."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import comb
from typing import Any

from flint import fmpq

from certify import language
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import Proof
from certify.language.source import brief
from certify.optimize.decimals import fraction
from certify.programs.lyapunov import sublevels
from certify.programs.lyapunov.definiteness import Candidate, Inequalities
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.modelling.calls import Printed, limited, quiet
from certify.programs.modelling.expressions import Expression, Scope, natural, number
from certify.programs.modelling.proofs import certified
from certify.prover import decide
from certify.results import Status, exact_text, listing, point_text
from certify.runtime.budget import Budget, OutOfTime

UNSTABLE = (
    "The equilibrium is unstable: the linearisation has an eigenvalue with a positive real part. "
    "No Lyapunov function exists."
)


@dataclass(frozen=True, repr=False)
class Lyapunov(Printed):
    """A Lyapunov function with a certificate for each of its `conditions`. Only a proof is truthy.

    Without a `region` the equilibrium attracts every point. With one, it attracts every point of
    `function <= level`, which lies within the distance sqrt(`radius_squared`) of it.
    """

    status: Status
    field: dict[str, str]
    equilibrium: dict[str, Fraction]
    region: tuple[str, ...]
    function: Expression | None = None
    certificates: tuple[Certificate, ...] = ()
    conditions: tuple[str, ...] = ()  # the name of what each certificate proves
    level: Fraction | None = None
    radius_squared: Fraction | None = None
    counterexample: dict[str, Any] | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        return f"<Lyapunov {self.status}{f': {brief(str(self.function), 60)}' if self else ''}>"

    def __str__(self) -> str:
        lines = [str(self.status)]
        if self:
            scope = "" if self.region else "globally "
            lines[0] += f": {point_text(self.equilibrium)} is {scope}asymptotically stable"
            lines += [f"  V = {self.function}", *listing("  on ", self.region)]
            if self.level is not None:
                lines.append(f"  region of attraction: V <= {exact_text(self.level)}")
            lines.append(f"  certified: {', '.join(self.conditions)}")
        if self.counterexample is not None:
            lines.append(f"counterexample: {point_text(self.counterexample)}")
        return "\n".join(lines + [self.reason] if self.reason else lines)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        point = self.counterexample
        fields = {
            "status": str(self.status),
            "field": self.field,
            "equilibrium": {x: exact_text(value) for x, value in self.equilibrium.items()},
            "region": list(self.region),
            "function": self and str(self.function),
            "conditions": list(self.conditions),
            "level": self.level and exact_text(self.level),
            "radius_squared": self.radius_squared and exact_text(self.radius_squared),
            "counterexample": point and {x: exact_text(value) for x, value in point.items()},
            "reason": self.reason,
        }
        return {key: value for key, value in fields.items() if value}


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
    progress: Callable[[str], object] | None = None,
) -> Lyapunov:
    """Prove an equilibrium of dx/dt = field[x] asymptotically stable, globally or on a region.

    V is sought up to `degree`, or at rising degrees. A `function` is verified instead, and so is a
    `level` for its region of attraction. The equilibrium is the origin unless it is given.
    """
    dynamics = Dynamics(field, equilibrium, region, limits or Limits())
    if degree is not None:
        require_degree(degree, dynamics)
    if function is not None:
        if degree is not None:
            raise InputError("give a degree to search for V, or a function to verify, not both")
        function = Scope(dynamics.limits).read(function)
        dynamics.require_known(function.variables(), "the function")
    if level is not None:
        level = number(level, "the level")
        if level <= 0 or function is None or not dynamics.region:
            raise InputError("a level must be positive, and needs a function and a region")
    task = partial(analyse, dynamics, degree, function, level)
    return limited(task, time_limit, progress, partial(undecided, dynamics))


def require_degree(degree: object, dynamics: Dynamics) -> None:
    if (top := natural(degree, "the degree")) < 2:
        raise InputError(f"a Lyapunov function needs a degree of 2 or more, not {degree}")
    dynamics.limits.require("degree", top)
    dynamics.limits.require("terms", comb(len(dynamics.names) + top, top))


def undecided(dynamics: Dynamics, reason: str | None) -> Lyapunov:
    centre = {x: fraction(value) for x, value in dynamics.centre.items()}
    return Lyapunov(Status.UNKNOWN, dynamics.rates, centre, dynamics.region, reason=reason)


class _Fails(Exception):
    """A condition was not proved."""

    def __init__(self, reason: str, counterexample: dict[str, Any] | None = None) -> None:
        self.reason, self.counterexample = reason, counterexample


def analyse(
    dynamics: Dynamics,
    degree: int | None,
    function: Polynomial | None,
    level: fmpq | None,
    budget: Budget,
) -> Lyapunov:
    analysis = _Analysis(dynamics)
    try:
        analysis.denominators(budget)
        if function is None:
            return analysis.search(degree, budget)
        return analysis.certify(analysis.examine(function, budget), level, budget)
    except _Fails as failure:
        result = undecided(dynamics, failure.reason)
        if failure.counterexample is None:
            return result
        point = {x: failure.counterexample.get(x, value) for x, value in result.equilibrium.items()}
        return replace(result, status=Status.REFUTED, counterexample=point)


class _Analysis:
    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self.inequalities = dynamics, Inequalities(dynamics)
        self.defined: dict[str, Certificate] = {}

    def denominators(self, budget: Budget) -> None:
        for k, inverse in enumerate(self.inequalities.inverses, 1):
            statement = Statement(self.dynamics.region, f"{language.unparse(inverse.source)} != 0")
            self.defined[f"denominator-{k}"] = self.prove(statement, None, budget)

    def prove(self, statement: Statement, proof: Proof | None, budget: Budget) -> Certificate:
        if proof is not None:
            return certified(statement, proof, self.dynamics.limits)
        result = decide(statement, quiet(budget, 0.9), limits=self.dynamics.limits)
        if result.certificate is not None:
            return result.certificate
        claim = brief(statement.prove, 200)
        if result.counterexample is None:
            raise _Fails(f"{claim} was not proved. {result.reason}")
        raise _Fails(f"{claim} fails there.", result.counterexample)

    def attempts(self, degree: int | None) -> Iterator[tuple[int, int]]:
        """Degrees of V, each with what is added to the degree of the multipliers."""
        for top in (2, 4, 6, 8, 10) if degree is None else (degree,):
            yield from ((top, extra) for extra in ((0, 2) if self.dynamics.region else (0,)))

    def search(self, degree: int | None, budget: Budget) -> Lyapunov:
        if self.inequalities.is_unstable():
            raise _Fails(UNSTABLE)
        smaller = "a smaller region" if self.dynamics.region else "a region around the equilibrium"
        for top, extra in self.attempts(degree):
            budget.report(f"looking for V of degree {top}")
            reason = f"No V of degree up to {top} was found. Try a higher degree, or {smaller}."
            if candidate := self.inequalities.search(top, extra, budget):
                with suppress(_Fails, OutOfTime):  # without a margin, dV/dt may still be negative
                    share = 1 if candidate.decreasing else 0.3
                    return self.certify(candidate, None, budget.share(share))
                reason += " One with dV/dt <= 0 exists, but dV/dt < 0 was not proved."
            budget.offer(undecided(self.dynamics, reason))
        raise _Fails(reason)

    def examine(self, function: Polynomial, budget: Budget) -> Candidate:
        inequalities, centred = self.inequalities, self.dynamics.moved(function, 1)
        candidate, bounds = Candidate(function), inequalities.centred(self.dynamics.bounds)
        with suppress(OutOfTime):
            part, decrease = budget.share(0.4), inequalities.decrease(centred)
            candidate = Candidate(function, inequalities.dominance(centred, (), 0, part))
            for extra in (0, 2) if bounds else (0,):
                if found := inequalities.dominance(decrease, bounds, extra, part):
                    return candidate._replace(decreasing=found)
        return candidate

    def certify(self, candidate: Candidate, level: fmpq | None, budget: Budget) -> Lyapunov:
        dynamics, inequalities, limits = self.dynamics, self.inequalities, self.dynamics.limits
        function, positive, decreasing = candidate
        here = tuple(f"{x} = {value}" for x, value in dynamics.centre.items())
        proved = {"zero": self.prove(Statement(here, f"{function} = 0"), None, budget)}
        given = (*dynamics.region, dynamics.elsewhere())
        statement = Statement(given, f"{function} > 0")
        proof = positive and inequalities.positive(Problem(statement, limits), function, positive)
        proved["positive"] = self.prove(statement, proof or None, budget)
        statement = Statement(given, f"{dynamics.change(function)} < 0")
        proof = decreasing and inequalities.decreasing(
            Problem(statement, limits), function, decreasing, budget
        )
        proved["decreasing"] = self.prove(statement, proof or None, budget)
        proved |= self.defined

        def result(**fields: Any) -> Lyapunov:
            return replace(
                undecided(dynamics, None),
                status=Status.PROVED,
                function=Expression(function),
                certificates=tuple(proved.values()),
                conditions=tuple(proved),
                **fields,
            )

        if not dynamics.region:
            proved["radially-unbounded"] = self.unbounded(candidate, budget)
            return result()
        local = result(reason="No sublevel set was certified to be bounded and inside the region.")
        if level is None:
            budget.offer(local)
        else:
            inside = self.prove(sublevels.containment(dynamics, function, level), None, budget)
        budget.report("looking for a region of attraction")
        with suppress(OutOfTime):
            fit = (level, inside) if level else sublevels.largest_level(dynamics, function, budget)
            if fit and (ball := sublevels.enclosing_ball(dynamics, function, fit[0], budget)):
                proved |= {"inside-region": fit[1], "bounded": ball[1]}
                return result(level=fraction(fit[0]), radius_squared=fraction(ball[0]))
        if level is not None:
            raise _Fails(f"The set V <= {level} was not proved to be bounded.")
        return local

    def unbounded(self, candidate: Candidate, budget: Budget) -> Certificate:
        function, positive, _ = candidate
        if positive:
            terms = sorted(positive.margin.terms.items())
            powers = [(c, self.dynamics.offset(m[0]), len(m)) for m, c in terms]
            margin = " + ".join(f"{c}*{_bracketed(base)}^{k}" for c, base, k in powers)
            proof = self.inequalities.above_margin(function, positive)[1]
            return self.prove(Statement((), f"{function} >= {margin}"), proof, budget)
        if certificate := sublevels.radially_unbounded(self.dynamics, function, budget):
            return certificate
        raise _Fails(
            "V was not proved to be radially unbounded. Give a region, for a local result."
        )


def _bracketed(polynomial: Polynomial) -> str:
    return str(polynomial) if len(polynomial.terms) == 1 else f"({polynomial})"
