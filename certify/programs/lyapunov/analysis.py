"""From a system, and perhaps a V and a level, to a certificate of each condition."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import fmpq

from certify import language
from certify.answers.flows import smoothness
from certify.answers.lyapunov import Requirement
from certify.certificate import Certificate
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import Proof
from certify.language.source import brief
from certify.optimize.decimals import fraction
from certify.programs.lyapunov import invariants, linearisation, sublevels
from certify.programs.lyapunov.definiteness import Candidate, Inequalities
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.lyapunov.result import Lyapunov, Question, Violation
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.expressions import Expression
from certify.programs.modelling.proofs import certified
from certify.prover import decide
from certify.results import Status
from certify.runtime.budget import Budget, OutOfTime

UNSTABLE = (
    "The equilibrium is unstable: the linearisation has an eigenvalue with a positive real part. "
    "No Lyapunov function exists."
)
_WEAK = " One with dV/dt <= 0 exists, but dV/dt < 0 was not proved."
_UNCONFIRMED = " One suits a Taylor model of the field, but was not proved for the field itself."


class Unproved(Exception):
    """A condition was not proved, or even fails."""

    def __init__(self, reason: str, violation: Violation | None = None) -> None:
        self.reason, self.violation = reason, violation


def undecided(dynamics: Dynamics, question: Question, reason: str | None = None) -> Lyapunov:
    centre = {x: fraction(value) for x, value in dynamics.centre.items()}
    rates, region = dynamics.rates, dynamics.flow.region
    return Lyapunov(Status.UNKNOWN, rates, centre, region, reason=reason, _question=question)


class Analysis:
    """Each method raises `Unproved` if it falls short."""

    def __init__(self, dynamics: Dynamics, question: Question) -> None:
        self.dynamics, self.flow = dynamics, dynamics.flow
        self.inequalities = Inequalities(dynamics)
        self.blank = undecided(dynamics, question)
        self.field: dict[str, Certificate] = {}  # the conditions on the field alone
        self.evidence: dict[str, list[dict[str, Any]]] = {"smooth": [], "invariants": []}

    def check_field(self, budget: Budget) -> None:
        """The field is smooth on the region, and keeps its equations."""
        for k, auxiliary in enumerate(filter(smoothness, self.dynamics.auxiliaries), 1):
            term = language.unparse(auxiliary.source)
            found = self.decide(self.flow.smooth(auxiliary, term), budget, "smooth", term)
            self.field[f"{'denominator' if auxiliary.op == 'inverse' else 'domain'}-{k}"] = found
            self.evidence["smooth"].append({"term": term, "proof": found})
        self.check_equations(budget)

    def check_equations(self, budget: Budget) -> None:
        for k, invariant in enumerate(self.flow.invariants, 1):
            cofactors = invariants.cofactors(self.dynamics, invariant, budget)
            if cofactors is None:
                raise Unproved(
                    f"The flow was not shown to keep {brief(str(invariant), 200)} = 0: "
                    "its derivative must be a combination of the region's equations."
                )
            found = self.decide(self.flow.invariance(invariant, cofactors), budget)
            self.field[f"invariant-{k}"] = found
            self.evidence["invariants"].append({"cofactors": cofactors, "proof": found})

    def decide(
        self,
        statement: Statement,
        budget: Budget,
        requirement: Requirement | None = None,
        term: str | None = None,
    ) -> Certificate:
        result = decide(statement, quiet(budget, 0.9), limits=self.dynamics.limits)
        if result.certificate is not None:
            return result.certificate
        claim = brief(statement.prove, 200)
        if result._point is None or requirement is None:
            raise Unproved(f"{claim} was not proved. {result.reason}")
        violation = Violation(requirement, term, statement, result._point)
        raise Unproved(f"{claim} fails there.", violation)

    def prove(
        self, requirement: Requirement, statement: Statement, proof: Proof | None, budget: Budget
    ) -> Certificate:
        if proof is None:
            return self.decide(statement, budget, requirement)
        return certified(statement, proof, self.dynamics.limits)

    def attempts(self, degree: int | None) -> Iterator[tuple[int, int]]:
        """Degrees of V, each with what is added to the degree of the multipliers."""
        for top in (2, 4, 6, 8, 10) if degree is None else (degree,):
            yield from ((top, extra) for extra in ((0, 2) if self.flow.region else (0,)))

    def search(self, degree: int | None, budget: Budget) -> Lyapunov:
        if linearisation.is_unstable(self.dynamics):
            raise Unproved(UNSTABLE)
        if (self.dynamics.large or self.dynamics.modelled) and (found := self.guess(budget)):
            return found
        smaller = "a smaller region" if self.dynamics.bounds else "a region around the equilibrium"
        for top, extra in self.attempts(degree):
            budget.report(f"looking for V of degree {top}")
            remark = ""
            if candidate := self.inequalities.search(top, extra, budget):
                with suppress(Unproved, OutOfTime):  # without a margin, dV/dt may still be negative
                    if self.dynamics.modelled:
                        return self.confirm(candidate.function, None, budget.share(0.5))
                    share = 1 if candidate.decreasing else 0.3
                    return self.certify(candidate, None, budget.share(share))
                remark = _UNCONFIRMED if self.dynamics.modelled else _WEAK
            budget.check()
            reason = f"No V of degree up to {top} was found.{remark}"
            budget.offer(replace(self.blank, reason=reason))
        higher = "" if self.dynamics.modelled else "a higher degree, or "  # a Taylor model is local
        raise Unproved(f"{reason} Try {higher}{smaller}.")

    def guess(self, budget: Budget) -> Lyapunov | None:
        """Verifying a likely V costs far less than solving for one, and needs no Taylor model."""
        for function in linearisation.quadratics(self.dynamics):
            budget.report(f"trying V = {brief(str(function))}")
            candidate = self.inequalities.examine(function, quiet(budget, 0.5))
            if candidate.positive and candidate.decreasing:
                with suppress(Unproved):
                    return self.certify(candidate, None, budget)
        return None

    def verify(self, function: Polynomial, level: fmpq | None, budget: Budget) -> Lyapunov:
        return self.certify(self.inequalities.examine(function, budget.share(0.4)), level, budget)

    def confirm(self, function: Polynomial, level: fmpq | None, budget: Budget) -> Lyapunov:
        """`verify`, for a V of our own. It gives up early if V suits only the Taylor model."""
        candidate = self.inequalities.examine(function, budget.share(0.6))
        if self.dynamics.modelled and not candidate.decreasing:
            raise Unproved("dV/dt < 0 was not proved.")
        return self.certify(candidate, level, budget)

    def certify(self, candidate: Candidate, level: fmpq | None, budget: Budget) -> Lyapunov:
        dynamics, function = self.dynamics, candidate.function
        proved = self.definite(candidate, budget)
        evidence: dict[str, Any] = {x: proved[x] for x in ("positive", "decreasing")}

        def result(**fields: Any) -> Lyapunov:
            return replace(
                self.blank,
                status=Status.PROVED,
                function=Expression(function),
                certificates=tuple(proved.values()),
                conditions=tuple(proved),
                _evidence={**self.evidence, **evidence},
                **fields,
            )

        if not dynamics.bounds:
            evidence["growth"] = self.growth(candidate, budget)
            proved["radially-unbounded"] = evidence["growth"]["proof"]
            return result()
        local = result(reason="No sublevel set was certified to be bounded and inside the region.")
        if level is None:
            budget.offer(local)
        else:
            inside = self.decide(self.flow.inside(function, level), budget, "inside-region")
        budget.report("looking for a region of attraction")
        with suppress(OutOfTime):
            fit = (level, inside) if level else sublevels.largest_level(dynamics, function, budget)
            if fit and (ball := sublevels.enclosing_ball(dynamics, function, fit[0], budget)):
                for table in (proved, evidence):
                    table |= {"inside-region": fit[1], "bounded": ball[1]}
                return result(level=fraction(fit[0]), radius_squared=fraction(ball[0]))
        if level is not None:
            raise Unproved(f"The set V <= {level} was not proved to be bounded.")
        return local

    def definite(self, candidate: Candidate, budget: Budget) -> dict[str, Certificate]:
        inequalities, limits = self.inequalities, self.dynamics.limits
        function, positive, decreasing = candidate
        proved = {"zero": self.decide(self.flow.zero(function), budget, "zero")}
        statement = self.flow.positive(function)
        proof = positive and inequalities.positive(Problem(statement, limits), positive)
        proved["positive"] = self.prove("positive", statement, proof or None, budget)
        statement = self.flow.decreasing(function)
        proof = decreasing and inequalities.decreasing(
            Problem(statement, limits), function, decreasing, budget
        )
        proved["decreasing"] = self.prove("decreasing", statement, proof or None, budget)
        return proved | self.field

    def growth(self, candidate: Candidate, budget: Budget) -> dict[str, Any]:
        """The evidence that V is radially unbounded."""
        function, positive, _ = candidate
        if positive:
            statement = self.flow.above(function, positive.powers)
            certificate = certified(statement, positive.proof, self.dynamics.limits)
            return {"powers": positive.powers, "proof": certificate}
        if found := sublevels.radially_unbounded(self.dynamics, function, budget):
            return dict(zip(("factor", "exponent", "proof"), found, strict=True))
        raise Unproved(
            "V was not proved to be radially unbounded. Give a region, for a local result."
        )
