"""A script as the statement that its assertions have no solution. This translation is trusted.

Each fresh variable is defined so that some value of it fits, whatever the other variables are. So
the givens have a solution exactly when the script has a model.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from functools import reduce
from itertools import combinations
from operator import mul
from typing import Literal, NamedTuple

from flint import fmpq

from certify.kernel.errors import Limits
from certify.kernel.statement import Statement
from certify.kernel.syntax import RESERVED, Comparison
from certify.runtime.budget import Budget
from certify.smtlib.script import Query, read_script
from certify.smtlib.terms import Arithmetic, Sort, Vertex
from certify.terms.fold import Junction

_Foldable = Literal["+", "*", "-", "/", "abs"]

_OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(8)  # how tightly a text binds
_OPPOSITE: dict[Comparison, Comparison] = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
}
_LONG = 10_000  # characters past which a repeated term gets a name, or `let` would be exponential
_DEEP = 100  # brackets past which any term does


class Encoding(NamedTuple):
    statement: Statement
    names: dict[int, str]  # of the script's variables and of its quotients, by node
    objective: str = ""


class _Text(NamedTuple):
    """A term or a formula in canonical syntax."""

    text: str
    binding: int = _ATOM
    depth: int = 0
    value: fmpq | None = None  # of a constant
    sides: tuple[_Text, Comparison, _Text] | None = None  # of a comparison

    def within(self, binding: int) -> _Text:
        return self if self.binding >= binding else _Text(f"({self.text})", _ATOM, self.depth + 1)


def statements(text: str, limits: Limits) -> list[Statement]:
    """For each `check-sat` of a script, the statement that it is `unsat`."""
    return [translate(query).statement for query in read_script(text, limits, Budget(math.inf))]


def translate(query: Query) -> Encoding:
    return _Encoder(query).translation()


class _Encoder:
    def __init__(self, query: Query) -> None:
        self.query, self.graph, self.limits = query, query.graph, query.graph.limits
        self.taken = {*RESERVED, *query.variables}
        self.counts: Counter[str] = Counter()
        self.names = {node: self.legal(symbol) for symbol, node in query.variables.items()}
        self.definitions: list[_Text] = []
        self.quotients: list[tuple[_Text, _Text, _Text]] = []
        self.size = 0

    def legal(self, symbol: str) -> str:
        if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", symbol) and symbol not in RESERVED:
            return symbol
        return self.fresh("_".join(re.findall("[A-Za-z][A-Za-z0-9]*", symbol) or ["v"]) + "_").text

    def fresh(self, stem: str) -> _Text:
        while True:
            self.counts[stem] += 1
            if (name := f"{stem}{self.counts[stem]}") not in self.taken:
                self.taken.add(name)
                return _Text(name)

    def translation(self) -> Encoding:
        conjuncts = self.conjuncts()
        objective = self.query.objective
        roots = [node for node, _ in conjuncts] + ([objective.node] if objective else [])
        order, uses = self.graph.below(roots), Counter(roots)
        for term in (self.graph.nodes[node] for node in order):
            uses.update(term.args * (2 if term.op in ("ite", "/") else 1))
        texts: dict[int, _Text] = {}
        for node in order:
            self.graph.spend()
            term = self.graph.nodes[node]
            args = [texts[arg] if uses[arg] > 1 else texts.pop(arg) for arg in term.args]
            self.limits.require("size", sum(len(arg.text) for arg in args))
            text = self.term(node, term, args)
            repeated = uses[node] > 1 and len(text.text) > _LONG and text.value is None
            if repeated or text.depth > min(_DEEP, self.limits.nesting // 2):
                text = self.abbreviation(text, term.sort)
            if uses[node] > 1:
                self.account(text)
            texts[node] = text
        self.equate_quotients()
        givens = [texts[node] if holds else _negation(texts[node]) for node, holds in conjuncts]
        unique = dict.fromkeys(given.text for given in givens + self.definitions)
        statement = Statement(tuple(unique), "false")
        return Encoding(statement, self.names, texts[objective.node].text if objective else "")

    def conjuncts(self) -> list[tuple[int, bool]]:
        """The assertions, split where they say `and`, each with the value that it must have."""
        conjuncts, seen = [], set()
        waiting = [(node, True) for node in reversed(self.query.assertions)]
        while waiting:
            node, holds = entry = waiting.pop()
            if entry in seen:
                continue
            seen.add(entry)
            term = self.graph.nodes[node]
            if term.op == "not":
                waiting.append((term.args[0], not holds))
            elif term.op == ("and" if holds else "or"):
                waiting += [(arg, holds) for arg in reversed(term.args)]
            elif term.op != ("true" if holds else "false"):
                conjuncts.append(entry)
        return conjuncts

    def term(self, node: int, term: Vertex, args: list[_Text]) -> _Text:
        match term.op:
            case "number":
                return _constant(term.number)
            case "variable" | "parameter":
                variable = _Text(self.names[node])
                return _truth(variable) if term.sort is Sort.BOOL else variable
            case "true":
                return _comparison(_ZERO, "=", _ZERO)
            case "false":
                return _comparison(_ZERO, "!=", _ZERO)
            case "not":
                return _negation(args[0])
            case "and" | "or":
                return _connect(term.op, *args)
            case "=" | "<" | "<=" | ">" | ">=":
                return _comparison(args[0], term.op, args[1])
            case "ite":
                return _choice(*args) if term.sort is Sort.BOOL else self.selection(*args)
            case "/":
                return self.arithmetic("/", args) if args[1].value else self.quotient(node, *args)
            case "^":
                return _arithmetic("^", [*args, _constant(term.number)])
            case "+" | "*" | "-" | "abs":
                return self.arithmetic(term.op, args)

    def selection(self, condition: _Text, then: _Text, otherwise: _Text) -> _Text:
        value = self.fresh("ite")
        self.define(_choice(condition, *(_comparison(value, "=", x) for x in (then, otherwise))))
        return value

    def quotient(self, node: int, dividend: _Text, divisor: _Text) -> _Text:
        quotient = self.fresh("q")
        equation = _comparison(_arithmetic("*", [quotient, divisor]), "=", dividend)
        self.define(_connect("or", _comparison(divisor, "=", _ZERO), equation))
        self.quotients.append((quotient, dividend, divisor))
        self.names[node] = quotient.text
        return quotient

    def arithmetic(self, op: _Foldable, args: list[_Text]) -> _Text:
        values = [arg.value for arg in args if arg.value is not None]
        if len(values) < len(args):
            return _arithmetic(op, args)
        self.limits.require("digits", sum(value.height_bits() for value in values) * 3 // 10)
        return _constant(_fold(op, values))

    def abbreviation(self, text: _Text, sort: Sort) -> _Text:
        name = self.fresh("let")
        if sort is Sort.REAL:
            self.define(_comparison(name, "=", text))
            return name
        self.define(_choice(text, _truth(name), _negation(_truth(name))))
        return _truth(name)

    def equate_quotients(self) -> None:
        """Division is a function. Where a divisor is not zero, the definitions say so already."""
        self.limits.require("terms", len(self.quotients) ** 2 // 2)
        for (q, x, y), (r, u, v) in combinations(self.quotients, 2):
            self.graph.spend()
            if x.value is None or u.value is None or x.value == u.value:
                apart = [(y, _ZERO), (v, _ZERO), (x, u)]
                cases = [_comparison(a, "!=", b) for a, b in dict.fromkeys(apart) if a != b]
                self.define(_connect("or", *cases, _comparison(q, "=", r)))

    def define(self, given: _Text) -> None:
        self.account(given)
        self.definitions.append(given)

    def account(self, text: _Text) -> None:
        self.size += len(text.text)
        self.limits.require("size", self.size)


def _constant(value: fmpq) -> _Text:
    binding = _SUM if value < 0 else _ATOM if value.q == 1 else _PRODUCT
    return _Text(str(value), binding, int(value < 0), value)


_ZERO = _constant(fmpq(0))


def _fold(op: _Foldable, values: list[fmpq]) -> fmpq:
    match op:
        case "+":
            return sum(values, fmpq(0))
        case "*":
            return reduce(mul, values)
        case "-":
            return -values[0]
        case "/":
            return values[0] / values[1]
        case "abs":
            return abs(values[0])


def _join(separator: str, binding: int, parts: list[_Text]) -> _Text:
    depth = max(part.depth for part in parts)
    return _Text(separator.join(part.text for part in parts), binding, depth)


def _arithmetic(op: Arithmetic, args: list[_Text]) -> _Text:
    match op:
        case "abs":
            return _Text(f"abs({args[0].text})", _ATOM, args[0].depth + 1)
        case "-":
            operand = args[0].within(_PRODUCT)
            return _Text(f"-{operand.text}", _SUM, operand.depth + 1)
        case "+":
            total = _join(" + ", _SUM, args)
            return total._replace(text=total.text.replace(" + -", " - "))
        case "*":
            return _join("*", _PRODUCT, [arg.within(_PRODUCT) for arg in args])
        case "/":
            return _join("/", _PRODUCT, [args[0].within(_PRODUCT), args[1].within(_ATOM)])
        case "^":
            return _join("^", _POWER, [arg.within(_ATOM) for arg in args])


def _comparison(left: _Text, relation: Comparison, right: _Text) -> _Text:
    return _join(f" {relation} ", _RELATION, [left, right])._replace(sides=(left, relation, right))


def _truth(variable: _Text) -> _Text:
    """A Boolean variable is a real one, which is true where it is positive."""
    return _comparison(variable, ">", _ZERO)


def _negation(formula: _Text) -> _Text:
    if formula.sides:
        left, relation, right = formula.sides
        return _comparison(left, _OPPOSITE[relation], right)
    return _Text(f"not ({formula.text})", _NOT, formula.depth + 2)


def _connect(op: Junction, *parts: _Text) -> _Text:
    binding = _AND if op == "and" else _OR
    return _join(f" {op} ", binding, [part.within(binding) for part in parts])


def _choice(condition: _Text, then: _Text, otherwise: _Text) -> _Text:
    cases = _connect("and", condition, then), _connect("and", _negation(condition), otherwise)
    return _connect("or", *cases)
