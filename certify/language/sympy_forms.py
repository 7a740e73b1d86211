"""Trees and polynomials as SymPy objects. SymPy is loaded only when one is asked for."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from flint import fmpq

from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import OPERATIONS, Comparison, Elementary, Node
from certify.terms.fold import Extremum, Junction, Logic


def to_sympy(value: Node | Polynomial) -> Any:
    """The SymPy form of a tree or a polynomial, on symbols without assumptions."""
    forms = _SympyForms()
    if isinstance(value, Polynomial):
        return forms.polynomial(value)
    return forms.value(value) if value.op in OPERATIONS else forms.truth(value)


class _SympyForms(Logic[Any, Any]):
    def __init__(self) -> None:
        self.sympy = import_module("sympy")

    def polynomial(self, value: Polynomial) -> Any:
        symbols = {name: self.variable(name) for name in value.variables()}
        terms = value.terms.items()
        return self.sum([self.product([self.number(c), *map(symbols.get, m)]) for m, c in terms])

    def number(self, value: fmpq) -> Any:
        return self.sympy.Rational(int(value.p), int(value.q))

    def variable(self, name: str) -> Any:
        return self.sympy.Symbol(name)

    def sum(self, parts: list[Any]) -> Any:
        return self.sympy.Add(*parts)

    def product(self, parts: list[Any]) -> Any:
        return self.sympy.Mul(*parts)

    def negative(self, part: Any) -> Any:
        return -part

    def inverse(self, part: Any) -> Any:
        return part**-1

    def power(self, base: Any, exponent: fmpq) -> Any:
        return base ** self.number(exponent)

    def absolute(self, part: Any) -> Any:
        return self.sympy.Abs(part)

    def extremum(self, op: Extremum, parts: list[Any]) -> Any:
        match op:
            case "min":
                return self.sympy.Min(*parts)
            case "max":
                return self.sympy.Max(*parts)

    def pi(self) -> Any:
        return self.sympy.pi

    def elementary(self, function: Elementary, part: Any) -> Any:
        return getattr(self.sympy, function)(part)

    def real_power(self, base: Any, exponent: Any) -> Any:
        return base**exponent

    def comparison(self, op: Comparison, left: Any, right: Any) -> Any:
        return self.sympy.Rel(left, right, "==" if op == "=" else op, evaluate=False)

    def junction(self, op: Junction, parts: list[Any]) -> Any:
        match op:
            case "and":
                return self.sympy.And(*parts)
            case "or":
                return self.sympy.Or(*parts)

    def negation(self, part: Any) -> Any:
        return self.sympy.Not(part)

    def falsehood(self) -> Any:
        return self.sympy.false
