"""A solution of the translation as a model, evaluated exactly on the script's own terms."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from certify.algebra.fields import Field, isolate, midpoint
from certify.algebra.numbers import Point
from certify.kernel.syntax import Node
from certify.smtlib.script import Query
from certify.smtlib.terms import Op, Sort, Vertex
from certify.terms.closed import ClosedPoint
from certify.terms.evaluation import Evaluation, Undecided, Undefined, Value

_SIMPLE = re.compile(r"[A-Za-z~!@$%^&*_+=<>.?/][A-Za-z0-9~!@$%^&*_+=<>.?/-]*")
_RESERVED = ("!", "_", "as", "let", "exists", "forall", "match", "par", "assert", "push", "pop")
_HEADS = {"pi": "real.pi", "negative": "-", "inverse": "/ 1.0", "pow": "^"}
_ZERO = fmpq(0)


class ScriptModel:
    """Values for the declared names, and for each x/0 or sqrt(-1) that the script computes.

    Raises `Undecided` if a sign cannot be settled.
    """

    def __init__(self, query: Query, names: Mapping[int, str], point: Point) -> None:
        self.query, self.names, self.point = query, names, point
        self.numbers = Evaluation(point)
        self.unspecified: dict[tuple[Op, fmpq], list[tuple[Value, Value]]] = {}
        self.values: dict[int, Any] = {}
        self.extend([*query.variables.values(), *query.assertions])

    def satisfies_script(self) -> bool:
        return all(self.values[node] for node in self.query.assertions)

    def extend(self, roots: Iterable[int]) -> None:
        graph = self.query.graph
        for node in graph.below(roots):
            if node not in self.values:
                self.values[node] = self.evaluate(node, graph.nodes[node])

    def chosen(self, node: int) -> Value:
        """A variable that no assertion uses may be anything."""
        return self.numbers.variables.get(self.names.get(node, ""), _ZERO)

    def evaluate(self, node: int, term: Vertex) -> Any:
        args, numbers = [self.values[arg] for arg in term.args], self.numbers
        match term.op:
            case "number":
                return term.number
            case "variable" | "parameter":
                value = self.chosen(node)
                return numbers.sign(value) > 0 if term.sort is Sort.BOOL else value
            case "true" | "false":
                return term.op == "true"
            case "not":
                return not args[0]
            case "and" | "or":
                return numbers.junction(term.op, args)
            case "ite":
                return args[1] if args[0] else args[2]
            case "=" | "<" | "<=" | ">" | ">=":
                return numbers.comparison(term.op, *args)
            case "+":
                return numbers.sum(args)
            case "-":
                return numbers.negative(*args)
            case "*":
                return numbers.product(args)
            case "abs":
                return numbers.absolute(*args)
            case "min" | "max":
                return numbers.extremum(term.op, args)
            case "pi":
                return numbers.pi()
            case "^" | "root":
                return self.anywhere(node, term, lambda: numbers.power(args[0], term.number))
            case "/":
                return self.anywhere(
                    node, term, lambda: numbers.product([args[0], numbers.inverse(args[1])])
                )
            case "pow":
                return self.anywhere(node, term, partial(numbers.real_power, *args))
            case "exp" | "sin" | "cos" | "atan" | "sinh" | "cosh" | "tanh":
                return numbers.elementary(term.op, *args)
            case "log" | "tan" | "asin" | "acos":
                return self.anywhere(node, term, partial(numbers.elementary, term.op, *args))

    def anywhere(self, node: int, term: Vertex, compute: Callable[[], Value]) -> Value:
        """Outside a domain, the first value proposed for an argument stands, as for a function."""
        with suppress(Undefined):
            return compute()
        table = self.unspecified.setdefault((term.op, term.number), [])
        argument = self.values[term.args[0]]
        for known, value in table:
            if not self.numbers.compare(known, argument):
                return value
        table.append((argument, self.chosen(node)))
        return table[-1][1]

    def warnings(self) -> tuple[str, ...]:
        names = sorted({op for op, _ in self.unspecified if op != "/"})
        line = (
            "the model takes {} outside its domain, where any value is allowed; assert the domain"
        )
        return tuple(map(line.format, names))

    def assignment(self) -> dict[str, Any]:
        numbers = self.point.exact()
        return {
            symbol: value
            if isinstance(value := self.values[node], bool)
            else numbers.get(self.names[node], Fraction(0))
            for symbol, node in self.query.variables.items()
        }

    def written(self, node: int) -> str:
        """The value of any term, in SMT-LIB form."""
        self.extend([node])
        value = self.values[node]
        if isinstance(value, bool):
            return str(value).lower()
        terms = self.point.terms if isinstance(self.point, ClosedPoint) else {}
        term = None if isinstance(value, fmpq) else terms.get(self.names.get(node, ""))
        return self.number(value) if term is None else _term(term)

    def number(self, value: Value) -> str:
        """A decimal that ends in ? is rounded, as in Z3."""
        if isinstance(value, fmpq):
            return numeral(value)
        if isinstance(value, fmpq_poly):
            return _root_object(self.point.field, value)
        near = midpoint(self.numbers.ball(value, 128))
        whole, decimals = divmod((abs(near) * 10**20).floor(), 10**20)
        size = f"{whole}.{str(decimals).zfill(20)}?"
        return f"(- {size})" if near < 0 else size

    def reply(self, request: dict[str, int] | str) -> str:
        """What a `get-value` prints."""
        if isinstance(request, str):
            return '(error "{}")'.format(request.replace('"', '""'))
        try:
            pairs = [f"({text} {self.written(node)})" for text, node in request.items()]
        except Undecided:
            return '(error "a sign could not be settled")'
        return "({})".format("\n ".join(pairs))

    def __str__(self) -> str:
        lines = []
        for symbol, node in self.query.variables.items():
            name = (
                symbol if _SIMPLE.fullmatch(symbol) and symbol not in _RESERVED else f"|{symbol}|"
            )
            sort = self.query.graph.nodes[node].sort
            lines.append(f"  (define-fun {name} () {sort} {self.written(node)})")
        if by_zero := self.unspecified.get(("/", _ZERO)):
            pairs = [list(map(self.number, pair)) for pair in by_zero]
            table = "".join(f"(ite (= x {dividend}) {quotient} " for dividend, quotient in pairs)
            lines.append(f"  (define-fun /0 ((x Real) (y Real)) Real {table}0.0{')' * len(pairs)})")
        return "\n".join(["(", *lines, ")"])


def numeral(value: fmpq | Fraction) -> str:
    top, bottom = abs(fmpz(value.numerator)), fmpz(value.denominator)
    size = f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
    return f"(- {size})" if value < 0 else size


def _term(node: Node) -> str:
    """A closed term, such as pi/3."""
    if node.op == "number":
        return numeral(node.number)
    args = [*map(_term, node.args), *[numeral(node.number)] * (node.op == "^")]
    head = _HEADS.get(node.op, node.op)
    return f"({head} {' '.join(args)})" if args else head


def _root_object(field: Field, element: fmpq_poly) -> str:
    """An irrational number is written as Z3 does: a polynomial, and which of its real roots."""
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
