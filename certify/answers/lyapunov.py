"""Lyapunov functions and regions of attraction. Every condition is derived from the field and V."""

from __future__ import annotations

from typing import Any, Literal, get_args

from flint import fmpq

from certify.answers import claims
from certify.answers.audit import Audit, Finding, listed, member, names, status
from certify.answers.flows import Flow, smoothness, sublevel
from certify.answers.points import Witness
from certify.kernel.document import array, record, require
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Auxiliary, Statement
from certify.kernel.syntax import parse

Requirement = Literal["smooth", "zero", "positive", "decreasing", "inside-region"]
_SYSTEM = "variables field equilibrium region"


def lyapunov(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    system = _Posed(audit, record(problem, _SYSTEM, "function level"))
    verdict: claims.Verdict = status(answer, get_args(claims.Verdict))
    match verdict:
        case "proved":
            return Finding(verdict, system.words, system.stable(answer, evidence, False))
        case "refuted":
            return Finding(verdict, system.words, [system.failure(answer, evidence)])
        case "unknown":
            return claims.unknown(system.words, answer, evidence)


def attraction(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    """The search chooses where the conditions hold, so no failure of one is an answer."""
    system = _Posed(audit, record(problem, _SYSTEM, "function"))
    if status(answer, ["proved", "unknown"]) == "unknown":
        return claims.unknown(system.words, answer, evidence)
    return Finding("proved", system.words, system.stable(answer, evidence, True))


class _Posed:
    """A smooth field that vanishes at a point strictly inside a region, and what the user adds."""

    def __init__(self, audit: Audit, fields: dict[str, Any]) -> None:
        self.audit, variables = audit, names(fields["variables"])
        require(variables, "a vector field needs a variable")
        texts = map(audit.term, listed(fields["field"], len(variables)))
        rates = dict(zip(variables, texts, strict=True))
        values = audit.vector(fields["equilibrium"], len(variables))
        centre, region = dict(zip(variables, values, strict=True)), audit.formulas(fields["region"])
        self.point = Witness(audit, {"coordinates": {x: str(v) for x, v in centre.items()}})
        for x, rate in rates.items():
            require(self.vanishes(rate), f"the rate of {x} is not zero at the equilibrium")
        atoms = self.constraints(region)
        self.flow = Flow(rates, centre, region, tuple(p for p, r in atoms if r == "="))
        self.local = len(self.flow.invariants) < len(atoms)
        self.auxiliaries = list(audit.problem(*self.flow.whole()).auxiliaries.values())
        require(None not in map(smoothness, self.auxiliaries), "the field need not be smooth")
        self.singular = list(filter(smoothness, self.auxiliaries))
        self.words = [f"d{x}/dt = {rate}" for x, rate in rates.items()]
        self.words += [f"equilibrium {self.point.words}", *(f"region {text}" for text in region)]
        self.function: Polynomial | None = None
        self.level: fmpq | None = None
        if "function" in fields:
            self.function = self.polynomial(fields["function"])
            self.words.append(f"function V = {self.function}")
        if "level" in fields:
            self.level = self.positive(fields["level"], "a level")
            self.words.append(f"level {self.level}")
            if not self.local:
                self.restrict(self.own_function(), self.level)

    def vanishes(self, term: str) -> bool:
        return not self.point.sign(self.point.term(term, self.point.coordinates))

    def constraints(self, region: tuple[str, ...]) -> list[Atom]:
        """Polynomial equations that hold at the equilibrium, and inequalities that are strict."""
        problem, atoms = self.audit.problem(region, "false"), []
        require(not problem.auxiliaries, "the region is not given by polynomials")
        values = self.point.extended(problem, self.point.coordinates)
        for fact in problem.hypotheses:
            require(isinstance(fact, Atom), "the region falls into cases")
            assert isinstance(fact, Atom)
            side = self.point.sign(self.point.evaluate(fact.polynomial, values))
            require(side == (fact.relation != "="), "the equilibrium is not inside the region")
            atoms.append(fact)
        return atoms

    def polynomial(self, text: object) -> Polynomial:
        function = self.audit.polynomial(text, self.flow.rates)
        for monomial in function.terms:  # pay for the gradient
            self.audit.meter.spend(len(set(monomial)), len(monomial))
        return function

    def positive(self, value: object, role: str) -> fmpq:
        number = self.audit.rational(value)
        require(number > 0, f"{role} is not positive")
        return number

    def natural(self, value: object) -> int:
        number = self.positive(value, "an exponent")
        require(number.q == 1, "an exponent is not whole")
        self.audit.limits.require("degree", int(number.p))
        return int(number.p)

    def own_function(self) -> Polynomial:
        require(self.function is not None, "the problem has no function")
        assert self.function is not None
        return self.function

    def restrict(self, function: Polynomial, level: fmpq) -> None:
        """Ask for the conditions on a sublevel set only. Where V is zero is strictly inside it."""
        self.flow = self.flow._replace(region=(*self.flow.region, sublevel(function, level)))
        self.local = True

    def smooth(self, term: Auxiliary, argument: object) -> Statement:
        """The argument as it is written holds earlier auxiliaries only, which are then defined."""
        text = self.audit.term(argument)
        require(parse(text, self.audit.limits) == term.source, "a term is not the one of the field")
        return self.flow.smooth(term, text)

    def opening(self) -> str:
        """Nothing is known of the solutions that start off the surface."""
        surface = " and ".join(self.flow.surface())
        return f"proved: {surface and f'among the solutions on {surface}, '}the equilibrium is"

    def stable(self, answer: object, evidence: object, choosing: bool) -> list[str]:
        fields = record(answer, "status function", "level radius_squared")
        function = self.polynomial(fields["function"])
        require(self.function in (None, function), "the function is not that of the problem")
        require(self.vanishes(str(function)), "the function is not zero at the equilibrium")
        self.audit.notes.append("The rates and V are zero at the equilibrium, inside the region.")
        if fields.keys() != {"status", "function"} or self.level is not None:
            return self.attracting(function, answer, evidence, choosing)
        if self.local:
            require(not choosing, "a region of attraction needs a level")
            self.conditions(function, evidence, "")
            return [f"{self.opening()} asymptotically stable", f"V = {function}"]
        self.growth(function, self.conditions(function, evidence, "growth")["growth"])
        return [f"{self.opening()} stable, and attracts every point", f"V = {function}"]

    def attracting(
        self, function: Polynomial, answer: object, evidence: object, choosing: bool
    ) -> list[str]:
        fields = record(answer, "status function level radius_squared")
        level = self.positive(fields["level"], "a level")
        square = self.audit.rational(fields["radius_squared"])
        require(self.level in (None, level), "the level is not that of the problem")
        if choosing:
            self.restrict(function, level)
        require(self.local, "the problem asks for global stability")
        proofs = self.conditions(function, evidence, "inside-region bounded")
        inside = self.flow.inside(function, level)
        self.audit.proves("the level set's being in the region", *inside, proofs["inside-region"])
        bounded = self.flow.bounded(function, level, square)
        self.audit.proves("the level set's being bounded", *bounded, proofs["bounded"])
        return [
            f"{self.opening()} stable, and attracts every point where V <= {level}",
            f"V = {function}",
            f"those points lie within the distance sqrt({square}) of it",
        ]

    def conditions(self, function: Polynomial, evidence: object, more: str) -> dict[str, Any]:
        """Check what every proof of stability needs. The evidence has `more` keys besides."""
        proofs = record(evidence, f"smooth invariants positive decreasing {more}")
        audit, flow = self.audit, self.flow
        entries = listed(proofs["smooth"], len(self.singular))
        for term, entry in zip(self.singular, entries, strict=True):
            fields = record(entry, "term proof")
            statement = self.smooth(term, fields["term"])
            audit.proves("the field's being smooth", *statement, fields["proof"])
        entries = listed(proofs["invariants"], len(flow.invariants))
        for invariant, entry in zip(flow.invariants, entries, strict=True):
            fields = record(entry, "cofactors proof")
            cofactors = list(map(audit.term, listed(fields["cofactors"], len(flow.invariants))))
            statement = flow.invariance(invariant, cofactors)
            problem = audit.proves("an equation's being kept", *statement, fields["proof"]).problem
            known = len(problem.auxiliaries) == len(self.auxiliaries)
            require(known, "a cofactor need not be smooth where the field is")
        audit.proves("V > 0", *flow.positive(function), proofs["positive"])
        audit.proves("dV/dt < 0", *flow.decreasing(function), proofs["decreasing"])
        return proofs

    def growth(self, function: Polynomial, evidence: object) -> None:
        """Every sublevel set is bounded, by either of two inequalities."""
        fields = record(evidence, "proof", "powers factor exponent")
        if "powers" in fields:
            powers = list(map(self.power, array(record(fields, "proof powers")["powers"])))
            require({x for _, x, _ in powers} == self.flow.rates.keys(), "a variable has no power")
            statement = self.flow.above(function, powers)
        else:
            factor = self.audit.rational(record(fields, "proof factor exponent")["factor"])
            statement = self.flow.proper(function, factor, self.natural(fields["exponent"]))
        self.audit.proves("V's being radially unbounded", *statement, fields["proof"])

    def power(self, value: object) -> tuple[fmpq, str, int]:
        weight, name, exponent = listed(value, 3)
        require(self.natural(exponent) % 2 == 0, "a power is odd")
        return self.positive(weight, "a weight"), names([name])[0], self.natural(exponent)

    def failure(self, answer: object, evidence: object) -> str:
        fields = record(answer, "status condition point", "term")
        condition: Requirement = member(fields["condition"], get_args(Requirement))
        require(("term" in fields) == (condition == "smooth"), "only smoothness names a term")
        statement, words = self.failed(condition, fields.get("term"))
        point = {key: fields[key] for key in ("status", "point")}
        place = claims.counterexample(self.audit, self.audit.problem(*statement), point, evidence)
        return f"refuted: {words} at {place}; the equilibrium may still be stable"

    def failed(self, condition: Requirement, argument: object) -> tuple[Statement, str]:
        match condition:
            case "smooth":
                source = parse(self.audit.term(argument), self.audit.limits)
                terms = [term for term in self.singular if term.source == source]
                require(terms, "a term is not the one of the field")
                needs = " and ".join(self.smooth(term, argument).prove for term in terms)
                return Statement(self.flow.region, needs), f"the field needs {needs}, which fails"
            case "zero":
                return self.flow.zero(self.own_function()), "V is not zero"
            case "positive":
                return self.flow.positive(self.own_function()), "V is not positive"
            case "decreasing":
                return self.flow.decreasing(self.own_function()), "dV/dt is not negative"
            case "inside-region":
                require(self.level is not None, "the problem has no level")
                assert self.level is not None
                statement = self.flow.inside(self.own_function(), self.level)
                return statement, "the level set leaves the region"
