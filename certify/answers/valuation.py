"""The kernel's facts, evaluated where each variable has a value with a known sign."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Generic, TypeVar

from flint import fmpq, fmpq_poly

from certify.answers.audit import Audit
from certify.kernel.document import require
from certify.kernel.elementary import Primitive
from certify.kernel.facts import Fact, Or
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Auxiliary, Problem

T = TypeVar("T")


class Valuation(ABC, Generic[T]):
    """Arithmetic on values of the type T. `coordinates` has one for each variable."""

    def __init__(self, audit: Audit) -> None:
        self.audit = audit
        self.coordinates: dict[str, T] = {}

    @abstractmethod
    def constant(self, value: fmpq) -> T: ...

    @abstractmethod
    def sum(self, parts: Iterable[T]) -> T: ...

    @abstractmethod
    def times(self, first: T, second: T) -> T: ...

    @abstractmethod
    def sign(self, value: T) -> int:
        """-1, 0 or 1. Raises InvalidCertificate where it is not certain."""

    @abstractmethod
    def inverse(self, value: T) -> T:
        """Of a value that is not zero."""

    @abstractmethod
    def root(self, value: T, order: int) -> T:
        """The positive root of a positive value."""

    @abstractmethod
    def elementary(self, function: Primitive, value: T) -> T:
        """Of a value at which the function is defined."""

    def minus(self, first: T, second: T) -> T:
        return self.sum([first, self.times(second, self.constant(fmpq(-1)))])

    def evaluate(self, polynomial: Polynomial, values: Mapping[str, T]) -> T:
        return self.sum(
            reduce(self.times, (values[name] for name in monomial), self.constant(coefficient))
            for monomial, coefficient in polynomial.terms.items()
        )

    def term(self, text: object, variables: Mapping[str, T]) -> T:
        problem, polynomial = self.audit.expansion(text)
        return self.evaluate(polynomial, self.extended(problem, variables))

    def feasible(self, problem: Problem) -> dict[str, T]:
        """Require that every term is defined and the givens hold. The values of all variables."""
        values = self.extended(problem, self.coordinates)
        require(self.holds(problem.hypotheses, values), "a given fails at the point")
        return values

    def refutes(self, problem: Problem, complaint: str = "the claim holds at the point") -> None:
        """Require that every term is defined, that the givens hold, and that the claim fails."""
        require(self.holds(problem.negated_claim, self.feasible(problem)), complaint)

    def extended(self, problem: Problem, variables: Mapping[str, T]) -> dict[str, T]:
        """With the auxiliaries, each of which must be defined."""
        values = {}
        for name in problem.variables:
            require(name in variables, f"the variable {name} has no value")
            values[name] = variables[name]
        for term in problem.auxiliaries.values():
            values[term.name] = self.apply(term, [self.evaluate(p, values) for p in term.args])
        return values

    def apply(self, term: Auxiliary, arguments: list[T]) -> T:
        first = arguments[0]
        match term.op:
            case "inverse":
                require(self.sign(first), "a denominator is zero at the point")
                return self.inverse(first)
            case "root":
                side = self.sign(first)
                require(side >= 0, "the base of a root is negative at the point")
                return self.root(first, term.order) if side else first
            case "min":
                return reduce(lambda a, b: b if self.sign(self.minus(a, b)) > 0 else a, arguments)
            case "max":
                return reduce(lambda a, b: b if self.sign(self.minus(a, b)) < 0 else a, arguments)
            case "log":
                require(self.sign(first) > 0, "the argument of log is not positive at the point")
                return self.elementary(term.op, first)
            case "asin" | "acos":
                room = self.minus(self.constant(fmpq(1)), self.times(first, first))
                require(self.sign(room) >= 0, f"the argument of {term.op} is not between -1 and 1")
                return self.elementary(term.op, first)
            case "exp" | "sin" | "cos" | "atan" | "pi":
                return self.elementary(term.op, first)

    def holds(self, facts: Iterable[Fact], values: Mapping[str, T]) -> bool:
        return all(self.is_true(fact, values) for fact in facts)

    def is_true(self, fact: Fact, values: Mapping[str, T]) -> bool:
        if isinstance(fact, Or):
            return any(self.holds(case, values) for case in fact.cases)
        side = self.sign(self.evaluate(fact.polynomial, values))
        match fact.relation:
            case ">=":
                return side >= 0
            case ">":
                return side > 0
            case "=":
                return side == 0
            case "!=":
                return side != 0

    def charge(self, polynomials: Iterable[fmpq_poly], times: int = 1) -> None:
        """Pay for `times` products of these polynomials, before they are computed."""
        length, bits = 0, 0
        for part in polynomials:
            length = max(length, part.length())
            bits += part.numer().height_bits() + part.denom().bit_length()
        self.audit.limits.require("degree", length // 2)
        self.audit.limits.require("digits", bits * 3 // 10)
        self.audit.meter.spend(times * (1 + length), 0, bits // 4)  # one denominator serves all


def sign_of(value: fmpq) -> int:
    return (value > 0) - (value < 0)
