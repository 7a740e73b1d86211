"""The conditions of Lyapunov's theorem for a vector field, as statements for the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Auxiliary, Statement


class Flow(NamedTuple):
    """dx/dt = rates[x] on a region, whose equations are `invariants` = 0."""

    rates: dict[str, str]
    centre: dict[str, fmpq]
    region: tuple[str, ...]
    invariants: tuple[Polynomial, ...]

    def change(self, function: Polynomial) -> str:
        """The derivative along the flow. It holds every rate, so its auxiliaries never vary."""
        slopes = gradient(function)
        return " + ".join(f"({slopes.get(x, 0)})*({rate})" for x, rate in self.rates.items())

    def whole(self) -> Statement:
        """A statement whose auxiliaries are those of the field."""
        return Statement((), f"{self.change(Polynomial({}))} = 0")

    def offset(self, name: str) -> Polynomial:
        return Polynomial.variable(name) - self.centre[name]

    def distance(self) -> Polynomial:
        """The square of the distance from the equilibrium."""
        return Polynomial.sum(self.offset(x) ** 2 for x in self.rates)

    def surface(self) -> tuple[str, ...]:
        return tuple(f"{invariant} = 0" for invariant in self.invariants)

    def punctured(self) -> tuple[str, ...]:
        return *self.region, " or ".join(f"{x} != {value}" for x, value in self.centre.items())

    def smooth(self, term: Auxiliary, argument: str) -> Statement:
        """That an auxiliary is smooth on the region, given the text of its argument."""
        return Statement(self.region, str(smoothness(term)).format(argument))

    def invariance(self, invariant: Polynomial, cofactors: Sequence[str]) -> Statement:
        """The invariants obey a linear differential equation, so they stay zero."""
        pairs = zip(cofactors, self.invariants, strict=True)
        combination = " + ".join(f"({cofactor})*({other})" for cofactor, other in pairs)
        return Statement((), f"{self.change(invariant)} = {combination}")

    def zero(self, function: Polynomial) -> Statement:
        here = tuple(f"{x} = {value}" for x, value in self.centre.items())
        return Statement(here, f"{function} = 0")

    def positive(self, function: Polynomial) -> Statement:
        return Statement(self.punctured(), f"{function} > 0")

    def decreasing(self, function: Polynomial) -> Statement:
        return Statement(self.punctured(), f"{self.change(function)} < 0")

    def inside(self, function: Polynomial, level: fmpq) -> Statement:
        parts = self.region if len(self.region) == 1 else [f"({g})" for g in self.region]
        return Statement((sublevel(function, level), *self.surface()), " and ".join(parts))

    def bounded(self, function: Polynomial, level: fmpq, square: fmpq) -> Statement:
        given = (sublevel(function, level), *self.surface())
        return Statement(given, f"{self.distance()} <= {square}")

    def above(self, function: Polynomial, powers: Sequence[tuple[fmpq, str, int]]) -> Statement:
        """V is at least a sum of terms weight * (x - centre)^exponent."""
        bases = {x: f"({self.offset(x)})" if value else x for x, value in self.centre.items()}
        margin = " + ".join(f"{weight}*{bases[x]}^{exponent}" for weight, x, exponent in powers)
        return Statement(self.surface(), f"{function} >= {margin}")

    def proper(self, function: Polynomial, factor: fmpq, power: int) -> Statement:
        """The distance from the equilibrium is bounded by a polynomial in V."""
        claim = f"{factor}*(({function})^{power} + 1) >= {self.distance()}"
        return Statement(self.surface(), claim)


def smoothness(term: Auxiliary) -> str | None:
    """What the argument must satisfy. It is empty if any will do, and None for a kink."""
    match term.op:
        case "inverse":
            return "{} != 0"
        case "root" | "log":
            return "{} > 0"
        case "asin" | "acos":
            return "({})^2 < 1"
        case "exp" | "sin" | "cos" | "atan" | "pi":
            return ""
        case "min" | "max":
            return None


def sublevel(function: Polynomial, level: fmpq) -> str:
    return f"{function} <= {level}"


def gradient(function: Polynomial) -> dict[str, Polynomial]:
    slopes: dict[str, dict[Monomial, fmpq]] = {}
    for monomial, value in function.terms.items():
        for name in set(monomial):
            place = monomial.index(name)
            rest = monomial[:place] + monomial[place + 1 :]
            slopes.setdefault(name, {})[rest] = value * monomial.count(name)
    return {name: Polynomial(terms) for name, terms in slopes.items()}
