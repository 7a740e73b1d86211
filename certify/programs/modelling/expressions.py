"""Polynomials whose coefficients may be unknown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from flint import fmpq

from certify import language
from certify.algebra.polynomials import coefficients, derivative, monomial, substitute
from certify.answers.functionals import Sign
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.syntax import parse
from certify.language.source import brief
from certify.optimize.decimals import fraction
from certify.programs.modelling.conditions import owners, split
from certify.render.prose.tex import tex


class Unknowns:
    """The unknowns of one program, by the names that stand for them in text and in SymPy."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.unknowns: dict[str, Polynomial] = {}
        self.variables: set[str] = set()

    def read(self, value: object) -> Polynomial:
        if isinstance(value, Expression):
            if value._scope not in (None, self):
                raise InputError(f"{owners(value._polynomial)[0]} belongs to another program")
            if value._scope is None:
                return self.resolve(value._polynomial)
            return value._polynomial
        return self.resolve(self.polynomial(value))

    def polynomial(self, value: object) -> Polynomial:
        """A term, with the names in it as they stand."""
        return language.polynomial(value, self.limits)

    def resolve(self, polynomial: Polynomial) -> Polynomial:
        """Put in the unknowns for their names."""
        names = polynomial.variables()
        self.variables |= names - self.unknowns.keys()
        if names.isdisjoint(self.unknowns):
            return polynomial
        parts = []
        for m, value in polynomial.terms.items():
            named = [name for name in m if name in self.unknowns]
            if len(named) > 1:
                raise _nonlinear(*named[:2])
            rest = Polynomial({tuple(name for name in m if name not in named): value})
            parts.append(rest * self.unknowns[named[0]] if named else rest)
        return Polynomial.sum(parts)


def _nonlinear(first: str, second: str) -> InputError:
    return InputError(
        f"the unknowns {first} and {second} are multiplied, but a program must be linear in its "
        "unknowns: fix one of them, and solve for the other"
    )


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if (first := owners(left)) and (second := owners(right)):
        raise _nonlinear(first[0], second[0])
    return left * right


def name_of(variable: object) -> str:
    """The name of a variable, given as text or as a SymPy symbol."""
    terms = (variable._polynomial if isinstance(variable, Expression) else None) or (
        language.polynomial(language.variable(variable))
    )
    names = next(iter(terms.terms), ())
    if len(names) != 1 or terms != monomial(names) or split(names)[0]:
        raise InputError(f"expected a variable, not {brief(str(variable))}")
    return names[0]


def names_of(variables: object) -> list[str]:
    """Distinct names, from "x, y", "x y", one symbol or a list."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    names = list(map(name_of, variables if isinstance(variables, Iterable) else [variables]))
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the variable {repeated[0]} is listed twice")
    return names


def number(value: object, role: str, limits: Limits | None = None) -> fmpq:
    """A rational number, in any form that a term may have."""
    found = Unknowns(limits or Limits()).read(value)
    if found.degree():
        raise InputError(f"{role} must be a rational number, not {brief(str(value))}")
    return found.constant_term()


def matrix_of(value: Any, limits: Limits) -> list[list[fmpq]]:
    """A symmetric matrix. The entries of a numeric array are read fastest as their decimals."""
    is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf"
    return language.matrix(value.astype(str).tolist() if is_numeric else value, limits)


def natural(value: object, role: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{role} must be a natural number, not {value!r}")
    return int(value)


class Expression:
    """A polynomial, linear in the unknowns of one program. It mixes with text, numbers and SymPy.

    Without unknowns, `str()` of it is canonical syntax.
    """

    def __init__(self, polynomial: Polynomial, scope: Unknowns | None = None) -> None:
        self._polynomial = polynomial
        self._scope = scope if owners(polynomial) else None

    def _with(self, *others: object) -> tuple[Unknowns, Polynomial, list[Polynomial]]:
        scopes = (e._scope for e in (self, *others) if isinstance(e, Expression) and e._scope)
        scope = next(scopes, None) or Unknowns(Limits())
        return scope, scope.read(self), list(map(scope.read, others))

    def _combine(
        self, other: object, op: Callable[[Polynomial, Polynomial], Polynomial]
    ) -> Expression:
        scope, left, (right,) = self._with(other)
        return Expression(op(left, right), scope)

    def __add__(self, other: object) -> Expression:
        return self._combine(other, Polynomial.__add__)

    def __sub__(self, other: object) -> Expression:
        return self._combine(other, Polynomial.__sub__)

    def __rsub__(self, other: object) -> Expression:
        return -(self - other)

    def __mul__(self, other: object) -> Expression:
        return self._combine(other, _product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Expression:
        return Expression(-self._polynomial, self._scope)

    def __pos__(self) -> Expression:
        return self

    def __truediv__(self, other: object) -> Expression:
        scope, left, (right,) = self._with(other)
        if right.degree() or not right:
            raise InputError(f"only a nonzero number can divide, not {brief(str(other))}")
        return Expression(left * (1 / right.constant_term()), scope)

    def __pow__(self, exponent: int) -> Expression:
        if natural(exponent, "an exponent") > 1 and (named := owners(self._polynomial)):
            raise _nonlinear(named[0], named[-1])
        Limits().require("degree", self._polynomial.degree() * int(exponent))
        return Expression(self._polynomial ** int(exponent), self._scope)

    def __ge__(self, other: object) -> Constraint:
        return Constraint(self - other, ">=")

    def __gt__(self, other: object) -> Constraint:
        return Constraint(self - other, ">")

    def __le__(self, other: object) -> Constraint:
        return Constraint(-(self - other), ">=")

    def __lt__(self, other: object) -> Constraint:
        return Constraint(-(self - other), ">")

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        return NotImplemented if other is None else Constraint(self - other, "=")

    def diff(self, *variables: object) -> Expression:
        """The derivative by each of the variables in turn."""
        if not variables:
            raise InputError('name the variable to differentiate by, as in diff("x")')
        result = self._polynomial
        for variable in variables:
            result = derivative(result, self._variable(variable))
        return Expression(result, self._scope)

    def subs(self, values: Mapping[Any, object]) -> Expression:
        """With numbers or polynomials in place of variables, all at once."""
        if not isinstance(values, Mapping):
            raise InputError('subs takes a mapping, as in subs({"x": 0})')
        scope, whole, images = self._with(*values.values())
        result = substitute(whole, dict(zip(map(self._variable, values), images, strict=True)))
        for m in result.terms:
            if split(split(m)[1])[0]:
                raise _nonlinear(*(owners(monomial([name]))[0] for name in m[:2]))
        return Expression(result, scope)

    def integrate(self, variable: object, lower: object, upper: object) -> Expression:
        """The definite integral. Its limits are numbers or polynomials."""
        name = self._variable(variable)
        parts = enumerate(coefficients(self._polynomial, name), 1)
        primitive = Polynomial.sum(p * monomial([name] * k) * fmpq(1, k) for k, p in parts)
        whole = Expression(primitive, self._scope)
        return whole.subs({name: upper}) - whole.subs({name: lower})

    def coefficient(self, term: object) -> Expression:
        """The coefficient of a monomial, such as "x^2*y" or 1."""
        wanted = monomial_of(term)
        terms = self._polynomial.terms.items()
        found = {m[: len(m) - len(wanted)]: c for m, c in terms if split(m)[1] == wanted}
        return Expression(Polynomial(found), self._scope)

    def to_sympy(self) -> Any:
        """On symbols without assumptions."""
        return language.to_sympy(self._known())

    def to_fraction(self) -> Fraction:
        """The value of a constant."""
        return fraction(number(self._known(), "the expression"))

    @property
    def _sympy_(self) -> Callable[[], Any]:
        if self._scope:  # so that SymPy leaves the operation to this class
            raise AttributeError("_sympy_")
        return self.to_sympy

    def _repr_latex_(self) -> str | None:
        if self._scope or len(self._polynomial.terms) > 200:
            return None
        return "$" + tex(parse(str(self), Limits())).replace(r"\allowbreak ", "") + "$"

    def _known(self) -> Polynomial:
        if named := owners(self._polynomial):
            raise InputError(f"{named[0]} is unknown: take its value from a solution")
        return self._polynomial

    def _variable(self, variable: object) -> str:
        name = name_of(variable)
        if self._scope and name in self._scope.unknowns:
            raise InputError(f"{name} is an unknown, where a variable is needed")
        return name

    def __repr__(self) -> str:
        named = owners(self._polynomial)
        return f"<Expression in {', '.join(named)}>" if named else str(self._polynomial)


def monomial_of(term: object) -> Monomial:
    found = Unknowns(Limits()).read(term)
    names = next(iter(found.terms), ())
    if found != monomial(names):
        raise InputError(f"expected a monomial such as 1 or x^2*y, not {brief(str(term))}")
    return names


class Constraint:
    """What comparing expressions gives: `difference` is >= 0, > 0 or = 0. Pass it to `require`."""

    def __init__(self, difference: Expression, relation: Sign) -> None:
        self.difference, self.relation = difference, relation

    def __bool__(self) -> bool:
        difference = self.difference._polynomial
        if self.relation == "=" and not owners(difference):
            return not difference
        if difference.degree():
            raise InputError(
                "a constraint is neither true nor false: pass it to require, one comparison a call"
            )
        return bool(difference.constant_term() > 0) if difference else self.relation == ">="

    def __repr__(self) -> str:
        return f"<Constraint {self.difference} {self.relation} 0>"
