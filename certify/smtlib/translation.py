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
from typing import Literal, NamedTuple, get_args

from flint import fmpq

from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Statement
from certify.kernel.syntax import NAME, RESERVED, Node, Operation, parse
from certify.language.lean.domains import is_evident, needs
from certify.language.source import brief
from certify.runtime.budget import Budget
from certify.smtlib.phrases import (
    ZERO,
    Phrase,
    arithmetic,
    call,
    choice,
    comparison,
    connect,
    constant,
    negation,
    truth,
)
from certify.smtlib.script import Query, read_script
from certify.smtlib.terms import Op, Partial, Sort, Vertex

_Foldable = Literal["+", "*", "-", "/", "abs"]

_REPEATING = ("ite", "/", *get_args(Partial))  # these may write an argument more than once
_LONG = 10_000  # characters past which a repeated term gets a name, or `let` would be exponential
_DEEP = 100  # brackets past which any term does


class Encoding(NamedTuple):
    statement: Statement
    names: dict[int, str]  # of the script's variables and of its quotients, by node
    objective: str = ""


def statements(text: str, limits: Limits) -> list[Statement]:
    """For each `check-sat` of a script, the statement that it is `unsat`."""
    return [translate(query).statement for query in read_script(text, limits, Budget(math.inf))]


def translate(query: Query) -> Encoding:
    """A script with functions is read twice: its plain assertions may keep them defined."""
    first = _Encoder(query, None)
    encoding = first.translation()
    if not first.has_functions:
        return encoding
    own = {first.names[node] for node in query.variables.values()}
    fresh = first.taken - own - set(RESERVED)
    plain = [text for text in encoding.statement.given if fresh.isdisjoint(re.findall(NAME, text))]
    return _Encoder(query, tuple(plain)).translation()


class _Encoder:
    def __init__(self, query: Query, plain: tuple[str, ...] | None) -> None:
        self.plain, self.has_functions = plain, False
        self.query, self.graph, self.limits = query, query.graph, query.graph.limits
        self.taken = {*RESERVED, *query.variables}
        self.counts: Counter[str] = Counter()
        self.names = {node: self.legal(symbol) for symbol, node in query.variables.items()}
        self.definitions: list[Phrase] = []
        self.quotients: list[tuple[Phrase, Phrase, Phrase]] = []
        self.applications: dict[tuple[Op, fmpq], list[tuple[Phrase, Phrase]]] = {}
        self.size = 0

    def legal(self, symbol: str) -> str:
        if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", symbol) and symbol not in RESERVED:
            return symbol
        return self.fresh("_".join(re.findall("[A-Za-z][A-Za-z0-9]*", symbol) or ["v"]) + "_").text

    def fresh(self, stem: str) -> Phrase:
        while True:
            self.counts[stem] += 1
            if (name := f"{stem}{self.counts[stem]}") not in self.taken:
                self.taken.add(name)
                return Phrase(name)

    def translation(self) -> Encoding:
        conjuncts = self.conjuncts()
        objective = self.query.objective
        roots = [node for node, _ in conjuncts] + ([objective.node] if objective else [])
        order, uses = self.graph.below(roots), Counter(roots)
        for term in (self.graph.nodes[node] for node in order):
            uses.update(term.args * (2 if term.op in _REPEATING else 1))
        texts: dict[int, Phrase] = {}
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
        givens = [texts[node] if holds else negation(texts[node]) for node, holds in conjuncts]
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

    def term(self, node: int, term: Vertex, args: list[Phrase]) -> Phrase:
        match term.op:
            case "number":
                return constant(term.number)
            case "variable" | "parameter":
                variable = Phrase(self.names[node])
                return truth(variable) if term.sort is Sort.BOOL else variable
            case "true":
                return comparison(ZERO, "=", ZERO)
            case "false":
                return comparison(ZERO, "!=", ZERO)
            case "not":
                return negation(args[0])
            case "and" | "or":
                return connect(term.op, *args)
            case "=" | "<" | "<=" | ">" | ">=":
                return comparison(args[0], term.op, args[1])
            case "ite":
                return choice(*args) if term.sort is Sort.BOOL else self.selection(*args)
            case "/":
                if args[1].value or self.is_defined("inverse", args[1]):
                    return self.folded("/", args)
                return self.quotient(node, *args)
            case "^":
                return arithmetic("^", [*args, constant(term.number)])
            case "+" | "*" | "-" | "abs":
                return self.folded(term.op, args)
            case "pi" | "exp" | "sin" | "cos" | "atan" | "sinh" | "cosh" | "tanh" | "min" | "max":
                self.has_functions = True
                return call(term.op, *args) if args else Phrase("pi")
            case "root" | "log" | "tan" | "asin" | "acos" | "pow":
                self.has_functions = True
                return self.partial(node, term.op, term.number, args)

    def is_defined(self, op: Operation, argument: Phrase) -> bool:
        """Whether the plain assertions evidently keep the argument in the domain."""
        if self.plain is None:
            return False
        conditions = needs(Node(op, (parse(argument.text, self.limits),)))
        return all(is_evident(self.plain, condition, self.limits) for condition in conditions)

    def partial(self, node: int, op: Partial, exponent: fmpq, args: list[Phrase]) -> Phrase:
        """Outside its domain a function has some value, as a quotient by zero has."""
        x = args[0]
        if self.is_defined("sqrt" if op == "root" else op, x):
            return _inside(op, exponent, args)
        if op == "pow" and self.plain is not None:
            raise InputError(
                f"the base {brief(x.text)} of a power with a variable exponent must be plainly "
                "positive, as solvers disagree on the rest: assert that it is"
            )
        value = self.fresh(op)
        self.names[node] = value.text
        if op != "pow":
            self.define(connect("or", *_definition(op, exponent, x, value)))
        for y, other in (earlier := self.applications.setdefault((op, exponent), [])):
            self.graph.spend()
            self.define(connect("or", comparison(x, "!=", y), comparison(value, "=", other)))
        earlier.append((x, value))
        return value

    def selection(self, condition: Phrase, then: Phrase, otherwise: Phrase) -> Phrase:
        value = self.fresh("ite")
        self.define(choice(condition, *(comparison(value, "=", x) for x in (then, otherwise))))
        return value

    def quotient(self, node: int, dividend: Phrase, divisor: Phrase) -> Phrase:
        quotient = self.fresh("q")
        equation = comparison(arithmetic("*", [quotient, divisor]), "=", dividend)
        self.define(connect("or", comparison(divisor, "=", ZERO), equation))
        self.quotients.append((quotient, dividend, divisor))
        self.names[node] = quotient.text
        return quotient

    def folded(self, op: _Foldable, args: list[Phrase]) -> Phrase:
        values = [arg.value for arg in args if arg.value is not None]
        if len(values) < len(args):
            return arithmetic(op, args)
        self.limits.require("digits", sum(value.height_bits() for value in values) * 3 // 10)
        return constant(_fold(op, values))

    def abbreviation(self, text: Phrase, sort: Sort) -> Phrase:
        name = self.fresh("let")
        if sort is Sort.REAL:
            self.define(comparison(name, "=", text))
            return name
        self.define(choice(text, truth(name), negation(truth(name))))
        return truth(name)

    def equate_quotients(self) -> None:
        """Division is a function. Where a divisor is not zero, the definitions say so already."""
        self.limits.require("terms", len(self.quotients) ** 2 // 2)
        for (q, x, y), (r, u, v) in combinations(self.quotients, 2):
            self.graph.spend()
            if x.value is None or u.value is None or x.value == u.value:
                apart = [(y, ZERO), (v, ZERO), (x, u)]
                cases = [comparison(a, "!=", b) for a, b in dict.fromkeys(apart) if a != b]
                self.define(connect("or", *cases, comparison(q, "=", r)))

    def define(self, given: Phrase) -> None:
        self.account(given)
        self.definitions.append(given)

    def account(self, text: Phrase) -> None:
        self.size += len(text.text)
        self.limits.require("size", self.size)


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


def _inside(op: Partial, exponent: fmpq, args: list[Phrase]) -> Phrase:
    """The function, where it is defined."""
    match op:
        case "root":
            is_square = exponent == fmpq(1, 2)
            return (
                call("sqrt", *args) if is_square else arithmetic("^", [*args, constant(exponent)])
            )
        case "pow":
            return arithmetic("^", args)
        case "log" | "tan" | "asin" | "acos":
            return call(op, *args)


def _definition(
    op: Literal["root", "log", "tan", "asin", "acos"], exponent: fmpq, x: Phrase, value: Phrase
) -> tuple[Phrase, Phrase]:
    """That x is outside the domain, and what the value is otherwise. No term is undefined."""
    match op:
        case "root":
            top, order = (constant(fmpq(part)) for part in (exponent.p, exponent.q))
            equation = comparison(
                arithmetic("^", [value, order]),
                "=",
                arithmetic("^", [x, top]) if exponent.p > 1 else x,
            )
            return comparison(x, "<", ZERO), connect("and", comparison(value, ">=", ZERO), equation)
        case "log":
            return comparison(x, "<=", ZERO), comparison(call("exp", value), "=", x)
        case "tan":
            product = arithmetic("*", [value, call("cos", x)])
            return comparison(call("cos", x), "=", ZERO), comparison(product, "=", call("sin", x))
        case "asin" | "acos":
            one = constant(fmpq(1))
            clamped = call("max", call("min", x, one), constant(fmpq(-1)))
            return comparison(call("abs", x), ">", one), comparison(value, "=", call(op, clamped))
