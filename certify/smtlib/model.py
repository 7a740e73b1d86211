"""A solution of the translation as a model, evaluated exactly on the script's own terms."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly

from certify.algebra.fields import RATIONALS, Field, isolate
from certify.algebra.numbers import Point, exact, signs_of
from certify.kernel.syntax import COMPARISONS
from certify.smtlib.script import Script
from certify.smtlib.terms import BOOL, Term

_SIMPLE = re.compile(r"[A-Za-z~!@$%^&*_+=<>.?/][A-Za-z0-9~!@$%^&*_+=<>.?/-]*")
_RESERVED = ("!", "_", "as", "let", "exists", "forall", "match", "par", "assert", "push", "pop")
_ZERO = fmpq_poly([])


class Model:
    """Values for the declared names, and for each x/0 that the script computes with them."""

    def __init__(self, script: Script, names: Mapping[int, str], solution: Mapping[str, Any]):
        # A variable that no assertion uses may be anything.
        point = _embed({name: solution.get(name, Fraction(0)) for name in names.values()})
        self.script, self.field = script, point.field
        self.chosen = {node: point.coordinates[name] for node, name in names.items()}
        self.by_zero: list[tuple[fmpq_poly, fmpq_poly]] = []
        self.values: dict[int, Any] = {}
        graph = script.graph
        for node in graph.below([*script.variables.values(), *script.assertions]):
            self.values[node] = self.evaluate(node, graph.nodes[node])

    def satisfies_script(self) -> bool:
        return all(self.values[node] for node in self.script.assertions)

    def evaluate(self, node: int, term: Term) -> Any:
        op, args = term.op, [self.values[arg] for arg in term.args]
        if op == "variable":
            value = self.chosen[node]
            return self.field.sign(value) > 0 if term.sort == BOOL else value
        if op == "ite":
            return args[1] if args[0] else args[2]
        if op in COMPARISONS:
            return self.field.sign(args[0] - args[1]) in signs_of(COMPARISONS[op])
        if term.sort == BOOL:
            # `true` is the conjunction of nothing, and `false` the disjunction.
            return not args[0] if op == "not" else all(args) if op in ("and", "true") else any(args)
        if op == "number":
            return fmpq_poly([term.number])
        if op == "+":
            return sum(args, _ZERO)
        if op in ("-", "abs"):
            return args[0] * (-1 if op == "-" else self.field.sign(args[0]))
        if op == "/" and not args[1]:
            return self.over_zero(args[0], self.chosen.get(node, _ZERO))
        if op == "/":
            args[1] = self.field.inverse(args[1])
        product = fmpq_poly([1])
        for factor in args * int(term.number.p) if op == "^" else args:
            product = product * factor % self.field.minimal
        return product

    def over_zero(self, dividend: fmpq_poly, proposed: fmpq_poly) -> fmpq_poly:
        """The first value proposed for a dividend stands, so that division is a function."""
        for known, quotient in self.by_zero:
            if known == dividend:
                return quotient
        self.by_zero.append((dividend, proposed))
        return proposed

    def assignment(self) -> dict[str, Any]:
        values = {symbol: self.values[node] for symbol, node in self.script.variables.items()}
        return {x: v if isinstance(v, bool) else exact(self.field, v) for x, v in values.items()}

    def __str__(self) -> str:
        lines = []
        for symbol, node in self.script.variables.items():
            name = (
                symbol if _SIMPLE.fullmatch(symbol) and symbol not in _RESERVED else f"|{symbol}|"
            )
            value, sort = self.values[node], self.script.graph.nodes[node].sort
            text = str(value).lower() if sort == BOOL else _number(self.field, value)
            lines.append(f"  (define-fun {name} () {sort} {text})")
        if self.by_zero:
            pairs = [[_number(self.field, value) for value in pair] for pair in self.by_zero]
            table = "".join(f"(ite (= x {dividend}) {quotient} " for dividend, quotient in pairs)
            lines.append(f"  (define-fun /0 ((x Real) (y Real)) Real {table}0.0{')' * len(pairs)})")
        return "\n".join(["(", *lines, ")"])


def _embed(values: Mapping[str, Any]) -> Point:
    """The numbers in one field. A wrong conjugate could only fail the evaluation that follows."""
    field, coordinates = RATIONALS, dict[str, fmpq_poly]()
    for name, value in values.items():
        if isinstance(value, Fraction):
            coordinates[name] = fmpq_poly([fmpq(value.numerator, value.denominator)])
            continue
        import sympy

        minimal = sympy.minimal_polynomial(value, polys=True).all_coeffs()[::-1]
        coefficients = [fmpq_poly([fmpq(int(c.p), int(c.q))]) for c in minimal]
        near = sympy.Rational(value.evalf(100))
        target = fmpq(int(near.p), int(near.q))
        field, generator, root = min(
            field.roots(coefficients), key=lambda r: abs(r[0].approximate(r[2], 330) - target)
        )
        coordinates = {x: c(generator) % field.minimal for x, c in coordinates.items()}
        coordinates[name] = root
    return Point(field, coordinates)


def _number(field: Field, element: fmpq_poly) -> str:
    """An irrational number is written as Z3 does: a polynomial, and which of its real roots."""
    if element.degree() < 1:
        value = element[0]
        size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
        return f"(- {size})" if value < 0 else size
    minimal = field.minimal_polynomial(element)
    index = 1 + sum(field.sign(element - high) > 0 for _, high in isolate(minimal))
    terms = []
    for power, coefficient in reversed(list(enumerate(minimal.numer().coeffs()))):
        factor = f"(- {-coefficient})" if coefficient < 0 else str(coefficient)
        monomial = "x" if power == 1 else f"(^ x {power})"
        if coefficient:
            scaled = monomial if coefficient == 1 else f"(* {factor} {monomial})"
            terms.append(scaled if power else factor)
    return f"(root-obj (+ {' '.join(terms)}) {index})"
