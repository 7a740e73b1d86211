"""Points with real algebraic coordinates."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly

from certify.algebra.fields import RATIONALS, Field, isolate
from certify.algebra.polynomials import evaluate
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.kernel.syntax import Comparison


def signs_of(op: Comparison) -> tuple[int, ...]:
    """The signs of left - right for which the comparison holds."""
    match op:
        case ">=":
            return 0, 1
        case ">":
            return (1,)
        case "<=":
            return -1, 0
        case "<":
            return (-1,)
        case "=":
            return (0,)
        case "!=":
            return -1, 1


def to_float(value: fmpq) -> float:
    """The nearest float, which may be infinite."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def plain(value: fmpq) -> int | fmpq:
    """Python's integers are quicker than flint's fractions."""
    return int(value) if value.q == 1 else value


def from_float(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


class Point:
    """Each coordinate is a polynomial in the generator of one real number field."""

    def __init__(self, field: Field, coordinates: Mapping[str, fmpq_poly]) -> None:
        self.coordinates = {name: value % field.minimal for name, value in coordinates.items()}
        rational = all(value.degree() < 1 for value in self.coordinates.values())
        self.field = RATIONALS if rational else field
        self.minimal = self.field.minimal
        self.rationals = {x: c[0] for x, c in self.coordinates.items() if c.degree() < 1}

    @staticmethod
    def rational(coordinates: Mapping[str, fmpq | Fraction | int]) -> Point:
        values = {x: fmpq(c.numerator, c.denominator) for x, c in coordinates.items()}
        return Point(RATIONALS, {name: fmpq_poly([value]) for name, value in values.items()})

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.field, {x: c.coeffs() for x, c in self.coordinates.items()})

    def __repr__(self) -> str:
        return f"Point({self.rationals if self.field.degree == 1 else self.floats()})"

    def value(self, polynomial: Polynomial) -> fmpq_poly:
        """The value as a reduced polynomial in the generator."""
        if self.field.degree == 1:
            return fmpq_poly([evaluate(polynomial, self.rationals)])
        total = fmpq_poly([])
        for monomial, coefficient in polynomial.terms.items():
            term = fmpq_poly([coefficient])
            for name in monomial:
                term = term * self.coordinates[name] % self.minimal
            total += term
        return total

    def sign(self, polynomial: Polynomial) -> int:
        return self.field.sign(self.value(polynomial))

    def satisfies(self, atom: Atom) -> bool:
        return self.sign(atom.polynomial) in signs_of(atom.relation)

    def floats(self) -> dict[str, float]:
        return {x: to_float(self.field.approximate(c, 60)) for x, c in self.coordinates.items()}

    def exact(self) -> dict[str, Any]:
        """Each coordinate as a Fraction or a real SymPy number."""
        return {name: exact(self.field, value) for name, value in self.coordinates.items()}


def _restore(field: Field, coordinates: dict[str, list[fmpq]]) -> Point:
    return Point(field, {name: fmpq_poly(values) for name, values in coordinates.items()})


def exact(field: Field, element: fmpq_poly) -> Any:
    """A reduced element as a Fraction, else in radicals where those are simple, else as CRootOf."""
    if element.degree() < 1:
        return Fraction(int(element[0].p), int(element[0].q))
    import sympy

    minimal = field.minimal_polynomial(element)
    degree = minimal.degree()
    centre = -minimal[degree - 1] / degree
    constant, *middle, _ = minimal(fmpq_poly([centre, 1])).coeffs()
    if not any(middle):
        radical = sympy.root(sympy.Rational(abs(int(constant.p)), int(constant.q)), degree)
        return sympy.Rational(int(centre.p), int(centre.q)) + field.sign(element - centre) * radical
    index = sum(field.sign(element - high) > 0 for _, high in isolate(minimal))
    integers = [int(value) for value in minimal.numer().coeffs()[::-1]]
    return sympy.CRootOf(sympy.Poly(integers, sympy.Symbol("x")), index)
