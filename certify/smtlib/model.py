"""A solution of the translation as a model, evaluated exactly on the script's own terms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from certify.algebra.fields import Field, isolate
from certify.algebra.numbers import Point, exact, signs_of
from certify.smtlib.script import Query
from certify.smtlib.terms import Sort, Vertex

_SIMPLE = re.compile(r"[A-Za-z~!@$%^&*_+=<>.?/][A-Za-z0-9~!@$%^&*_+=<>.?/-]*")
_RESERVED = ("!", "_", "as", "let", "exists", "forall", "match", "par", "assert", "push", "pop")
_ZERO = fmpq_poly([])


class Model:
    """Values for the declared names, and for each x/0 that the script computes with them."""

    def __init__(self, query: Query, names: Mapping[int, str], point: Point) -> None:
        self.query, self.field = query, point.field
        # A variable that no assertion uses may be anything.
        self.chosen = {node: point.coordinates.get(name, _ZERO) for node, name in names.items()}
        self.by_zero: list[tuple[fmpq_poly, fmpq_poly]] = []
        self.values: dict[int, Any] = {}
        self.extend([*query.variables.values(), *query.assertions])

    def satisfies_script(self) -> bool:
        return all(self.values[node] for node in self.query.assertions)

    def extend(self, roots: Iterable[int]) -> None:
        graph = self.query.graph
        for node in graph.below(roots):
            if node not in self.values:
                self.values[node] = self.evaluate(node, graph.nodes[node])

    def evaluate(self, node: int, term: Vertex) -> Any:
        args = [self.values[arg] for arg in term.args]
        match term.op:
            case "number":
                return fmpq_poly([term.number])
            case "variable" | "parameter":
                value = self.chosen[node]
                return self.field.sign(value) > 0 if term.sort is Sort.BOOL else value
            case "true" | "false":
                return term.op == "true"
            case "not":
                return not args[0]
            case "and":
                return all(args)
            case "or":
                return any(args)
            case "ite":
                return args[1] if args[0] else args[2]
            case "=" | "<" | "<=" | ">" | ">=":
                return self.field.sign(args[0] - args[1]) in signs_of(term.op)
            case "+":
                return sum(args, _ZERO)
            case "-":
                return -args[0]
            case "abs":
                return args[0] * self.field.sign(args[0])
            case "*":
                return self.product(args)
            case "^":
                return self.product(args * int(term.number.p))
            case "/":
                if not args[1]:
                    return self.over_zero(args[0], self.chosen.get(node, _ZERO))
                return self.product([args[0], self.field.inverse(args[1])])

    def product(self, factors: list[fmpq_poly]) -> fmpq_poly:
        product = fmpq_poly([1])
        for factor in factors:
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
        values = {symbol: self.values[node] for symbol, node in self.query.variables.items()}
        return {x: v if isinstance(v, bool) else exact(self.field, v) for x, v in values.items()}

    def written(self, node: int) -> str:
        """The value of any term, in SMT-LIB form."""
        self.extend([node])
        value = self.values[node]
        return str(value).lower() if isinstance(value, bool) else _number(self.field, value)

    def reply(self, request: dict[str, int] | str) -> str:
        """What a `get-value` prints."""
        if isinstance(request, str):
            return '(error "{}")'.format(request.replace('"', '""'))
        pairs = [f"({text} {self.written(node)})" for text, node in request.items()]
        return "({})".format("\n ".join(pairs))

    def __str__(self) -> str:
        lines = []
        for symbol, node in self.query.variables.items():
            name = (
                symbol if _SIMPLE.fullmatch(symbol) and symbol not in _RESERVED else f"|{symbol}|"
            )
            sort = self.query.graph.nodes[node].sort
            lines.append(f"  (define-fun {name} () {sort} {self.written(node)})")
        if self.by_zero:
            pairs = [[_number(self.field, value) for value in pair] for pair in self.by_zero]
            table = "".join(f"(ite (= x {dividend}) {quotient} " for dividend, quotient in pairs)
            lines.append(f"  (define-fun /0 ((x Real) (y Real)) Real {table}0.0{')' * len(pairs)})")
        return "\n".join(["(", *lines, ")"])


def numeral(value: fmpq | Fraction) -> str:
    top, bottom = abs(fmpz(value.numerator)), fmpz(value.denominator)
    size = f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
    return f"(- {size})" if value < 0 else size


def _number(field: Field, element: fmpq_poly) -> str:
    """An irrational number is written as Z3 does: a polynomial, and which of its real roots."""
    if element.degree() < 1:
        return numeral(element[0])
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
