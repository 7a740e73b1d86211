"""The terms of SMT-LIB: the names in scope, and the operators with their sorts checked."""

from __future__ import annotations

import re
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Literal, NamedTuple, get_args

from flint import fmpq, fmpz

from certify.smtlib.reader import Bracket, Expression, Word, error, items, keyword, symbol
from certify.smtlib.terms import Arithmetic, Graph, Op, Order, Sort, Total, Vertex
from certify.terms.fold import Junction

Unary = Literal["sqrt", "log", "tan", "asin", "acos", "sec", "csc", "cot"]
Logical = Literal["true", "false", "not", "and", "or", "=>", "xor", "ite", "distinct"]
Operator = Literal[Logical, "to_real", Arithmetic, Order, Total, Unary]


class _Rank(NamedTuple):
    """The sort of an operator's arguments, where it is fixed, and how many there may be."""

    operator: Operator
    sort: Sort | None
    fewest: int
    most: int = 10**9


_STANDARD = (
    *(_Rank("+", Sort.REAL, 1), _Rank("-", Sort.REAL, 1), _Rank("*", Sort.REAL, 1)),
    *(_Rank("/", Sort.REAL, 2), _Rank("=", None, 2), _Rank("distinct", None, 2)),
    *(_Rank("<", Sort.REAL, 2), _Rank("<=", Sort.REAL, 2)),
    *(_Rank(">", Sort.REAL, 2), _Rank(">=", Sort.REAL, 2)),
    *(_Rank("and", Sort.BOOL, 0), _Rank("or", Sort.BOOL, 0), _Rank("not", Sort.BOOL, 1, 1)),
    *(_Rank("=>", Sort.BOOL, 2), _Rank("xor", Sort.BOOL, 2), _Rank("ite", None, 3, 3)),
    *(_Rank("true", None, 0, 0), _Rank("false", None, 0, 0)),
)
_ELEMENTARY: tuple[Total, ...] = ("exp", "sin", "cos", "atan", "sinh", "cosh", "tanh")
# A script may give these names a meaning of its own.
_EXTENSIONS = (
    _Rank("abs", Sort.REAL, 1, 1),
    _Rank("to_real", Sort.REAL, 1, 1),
    _Rank("^", Sort.REAL, 2, 2),
    *(_Rank("pi", None, 0, 0), _Rank("min", Sort.REAL, 2), _Rank("max", Sort.REAL, 2)),
    *(_Rank(name, Sort.REAL, 1, 1) for name in (*get_args(Unary), *_ELEMENTARY)),
)
_RANKS: dict[str, _Rank] = {rank.operator: rank for rank in (*_STANDARD, *_EXTENSIONS)}
_ALIASES = {
    "real.pi": "pi",
    "pow": "^",
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
}
_RANKS |= {alias: _RANKS[name] for alias, name in _ALIASES.items()}
_NUMBER = re.compile(r"(-?[0-9]+)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]{1,9}))?")
_RESERVED = ("let", "!", "_", "as", "forall", "exists")  # between bars, each is a plain name
_UNSUPPORTED = {
    **dict.fromkeys(("forall", "exists"), "quantifiers are"),
    **dict.fromkeys(("div", "mod", "rem", "to_int", "is_int"), "integer arithmetic is"),
    **dict.fromkeys(("select", "store"), "arrays are"),
    **dict.fromkeys(("_", "as"), "indexed and qualified names are"),
}


class Macro(NamedTuple):
    """What a name stands for. A constant has no parameters."""

    parameters: tuple[int, ...]
    body: int


class Signature:
    """Each dictionary is in the order of the declarations, so that `pop` can cut its end off."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.variables: dict[str, int] = {}
        self.functions: dict[str, Macro] = {}
        self.sorts: dict[str, Sort] = {}
        self.bound: dict[str, list[int]] = {}  # by `let`, or as a parameter; innermost last
        self.in_function = False

    def declare(self, word: Expression, sort: Expression) -> None:
        variable = self.graph.add(Vertex("variable", self.sort(sort), name=symbol(word)))
        self.define(word, Macro((), variable))
        self.variables[symbol(word)] = variable

    def define(self, word: Expression, macro: Macro) -> None:
        name = symbol(word)
        if name in self.functions or _RANKS.get(name) in _STANDARD:
            raise error(word, f"{name} is already defined")
        self.functions[name] = macro

    def macro(self, parameters: Expression, sort: Expression, body: Expression) -> Macro:
        nodes = {
            name: self.graph.add(Vertex("parameter", self.sort(each), name=name))
            for name, each in _pairs(parameters).items()
        }
        return Macro(tuple(nodes.values()), self.read(body, self.sort(sort), nodes))

    def sort(self, expression: Expression) -> Sort:
        if isinstance(expression, Word) and expression.text in self.sorts:
            return self.sorts[expression.text]
        if (name := keyword(expression).capitalize()) in tuple(Sort):
            return Sort(name)
        words = expression.items if isinstance(expression, Bracket) else [expression]
        shown = " ".join(word.text for word in words if isinstance(word, Word))
        raise error(expression, f"the sort {shown[:40]} is not supported: only Real and Bool are")

    def read(
        self, expression: Expression, sort: Sort | None, parameters: dict[str, int] | None = None
    ) -> int:
        """The node of a whole term."""
        self.bound = {name: [node] for name, node in (parameters or {}).items()}
        self.in_function = bool(parameters)
        node = self.term(expression, 0)
        if sort not in (None, self.graph.nodes[node].sort):
            raise error(expression, f"expected a term of sort {sort}")
        return node

    def term(self, expression: Expression, depth: int) -> int:
        self.graph.limits.require("nesting", depth)
        shadowing: list[str] = []
        while self.head(expression) == "let":  # a loop, for programs write thousands in a row
            if len(parts := items(expression)) != 3:
                raise error(expression, "expected (let ((NAME TERM) ...) TERM)")
            values = {x: self.term(value, depth + 1) for x, value in _pairs(parts[1]).items()}
            for name, value in values.items():
                self.bound.setdefault(name, []).append(value)
            shadowing += values
            expression = parts[2]
        if isinstance(expression, Word):
            node = self.apply(expression, [])
        elif self.head(expression) == "!" and len(expression.items) > 1:
            node = self.term(expression.items[1], depth + 1)
            self.annotate(node, expression.items[2:])
        elif (head := self.head(expression)) in _UNSUPPORTED:
            raise error(expression, f"{_UNSUPPORTED[head]} not supported: {head}")
        elif expression.items and isinstance(word := expression.items[0], Word):
            node = self.apply(word, [self.term(part, depth + 1) for part in expression.items[1:]])
        else:
            raise error(expression, "expected an operator after (; indexed ones are not supported")
        for name in shadowing:
            self.bound[name].pop()
        return node

    def head(self, expression: Expression) -> str:
        """The built-in word that opens a bracket."""
        word = expression.items[0] if isinstance(expression, Bracket) and expression.items else None
        if not isinstance(word, Word):
            return ""
        if word.text in _RESERVED:
            return "" if word.quoted else word.text
        return "" if word.text in self.functions else keyword(word)

    def annotate(self, node: int, attributes: list[Expression]) -> None:
        for attribute, value in pairwise(attributes):
            if keyword(attribute) == ":named":
                if self.in_function:
                    raise error(attribute, ":named inside a function is not supported")
                self.define(value, Macro((), node))

    def apply(self, word: Word, args: list[int]) -> int:
        name, sorts = word.text, [self.graph.nodes[arg].sort for arg in args]
        literal = None if word.quoted else _NUMBER.fullmatch(name)
        bound = self.bound.get(name)
        macro = Macro((), bound[-1]) if bound else self.functions.get(name)
        if macro and not (literal and name[0] != "-"):
            wanted = [self.graph.nodes[parameter].sort for parameter in macro.parameters]
            if sorts != wanted:
                raise error(word, f"{name} takes ({' '.join(wanted)}), not ({' '.join(sorts)})")
            return self.graph.substitute(macro.body, macro.parameters, args) if args else macro.body
        if literal and not args:
            whole, decimals, shift = literal[1], literal[2] or "", int(literal[3] or 0)
            self.graph.limits.require("digits", len(name) + abs(shift))
            return self.number(fmpz(whole + decimals) * fmpq(10) ** (shift - len(decimals)))
        return self.operation(word, _operator(word, sorts), args)

    def operation(self, word: Word, operator: Operator, args: list[int]) -> int:
        """Spell out what the standard defines as an abbreviation."""
        match operator:
            case "true" | "false" | "not":
                return self.formula(operator, *args)
            case "and" | "or":
                return self.junction(operator, args)
            case "=>":
                return self.formula("or", *(self.formula("not", x) for x in args[:-1]), args[-1])
            case "xor":
                return reduce(self.differ, args)
            case "ite":
                return self.graph.add(Vertex("ite", self.graph.nodes[args[1]].sort, tuple(args)))
            case "distinct":
                self.graph.limits.require("terms", len(args) * (len(args) - 1) // 2)
                return self.junction("and", [self.differ(*pair) for pair in combinations(args, 2)])
            case "=" | "<" | "<=" | ">" | ">=":
                return self.junction(
                    "and", [self.compare(operator, *two) for two in pairwise(args)]
                )
            case "to_real":
                return args[0]
            case "+" | "*":
                return args[0] if len(args) == 1 else self.real(operator, *args)
            case "-":
                if len(args) == 1:
                    return self.real("-", args[0])
                return self.real("+", args[0], *(self.real("-", arg) for arg in args[1:]))
            case "/":
                return reduce(partial(self.real, "/"), args)
            case "abs" | "pi" | "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                return self.real(operator, *args)
            case "sinh" | "cosh" | "tanh" | "min" | "max":
                return self.real(operator, *args)
            case "sec" | "csc" | "cot":
                top = self.real("cos", *args) if operator == "cot" else self.number(fmpq(1))
                return self.real("/", top, self.real("cos" if operator == "sec" else "sin", *args))
            case "sqrt":
                return self.graph.add(Vertex("root", Sort.REAL, tuple(args), number=fmpq(1, 2)))
            case "^":
                return self.power(word, *args)

    def power(self, word: Word, base: int, exponent: int) -> int:
        value = self.constant(exponent)
        if value is None:
            return self.real("pow", base, exponent)
        if not value:
            raise error(word, "the exponent 0 is not supported, as solvers disagree on 0^0")
        self.graph.limits.require("degree", int(max(abs(value.p), value.q)))
        op: Op = "^" if value.q == 1 else "root"
        power = self.graph.add(Vertex(op, Sort.REAL, (base,), number=abs(value)))
        return power if value > 0 else self.real("/", self.number(fmpq(1)), power)

    def constant(self, node: int) -> fmpq | None:
        """The value of a numeral, or of one that is written with - and /."""
        op, _, args, _, number = self.graph.nodes[node]
        values = list(map(self.constant, args)) if op in ("-", "/") else []
        match values:
            case [fmpq() as value]:
                return -value
            case [fmpq() as top, fmpq() as bottom] if bottom:
                return top / bottom
            case _:
                return number if op == "number" else None

    def number(self, value: fmpq) -> int:
        return self.graph.add(Vertex("number", Sort.REAL, number=value))

    def junction(self, op: Junction, args: list[int]) -> int:
        if not args:
            return self.formula("true" if op == "and" else "false")
        return args[0] if len(args) == 1 else self.formula(op, *args)

    def compare(self, op: Order, left: int, right: int) -> int:
        if self.graph.nodes[left].sort is Sort.BOOL:
            return self.formula("ite", left, right, self.formula("not", right))
        return self.formula(op, left, right)

    def differ(self, left: int, right: int) -> int:
        return self.formula("not", self.compare("=", left, right))

    def formula(self, op: Op, *args: int) -> int:
        return self.graph.add(Vertex(op, Sort.BOOL, args))

    def real(self, op: Op, *args: int) -> int:
        return self.graph.add(Vertex(op, Sort.REAL, args))


def _pairs(expression: Expression) -> dict[str, Expression]:
    """The bindings of a `let`, or the parameters of a function."""
    pairs: dict[str, Expression] = {}
    for pair in items(expression):
        if len(parts := items(pair)) != 2:
            raise error(pair, "expected (NAME TERM) or (NAME SORT)")
        if (name := symbol(parts[0])) in pairs:
            raise error(pair, f"{name} is bound twice")
        pairs[name] = parts[1]
    return pairs


def _operator(word: Word, sorts: list[Sort]) -> Operator:
    """The built-in operator that the word names, if it takes arguments of these sorts."""
    name = keyword(word)
    if name in _UNSUPPORTED:
        raise error(word, f"{_UNSUPPORTED[name]} not supported: {word.text}")
    if name not in _RANKS:
        hint = "; numbers are written like 3, 0.5 or (/ 1 3)" if name[:1].isdigit() else ""
        raise error(word, f"{word.text[:40]} is neither declared nor supported{hint}")
    operator, sort, fewest, most = _RANKS[name]
    if not fewest <= len(sorts) <= most:
        raise error(word, f"{name} takes {'' if fewest == most else 'at least '}{fewest} arguments")
    if operator == "ite" and (sorts[0] is not Sort.BOOL or sorts[1] != sorts[2]):
        raise error(word, "ite takes a condition and two terms of one sort")
    if operator != "ite" and any(each != (sort or sorts[0]) for each in sorts):
        raise error(word, f"the arguments of {name} must all be of sort {sort or sorts[0]}")
    return operator
