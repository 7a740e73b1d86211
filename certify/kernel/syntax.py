"""The strict parser of canonical syntax."""

from __future__ import annotations

import re
from functools import reduce
from operator import itemgetter, mul
from typing import Literal, NamedTuple, get_args

from flint import fmpq, fmpz

from certify.kernel.errors import Limits, ParseError, bounded_stack

# Greek letters that are drawn exactly as Latin ones are left out, and so is pi.
LETTERS = "A-Za-zαβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
NAME = f"[{LETTERS}][{LETTERS}0-9_]*"
LONGEST_NAME = 200

Algebraic = Literal["sqrt", "abs", "min", "max"]
Elementary = Literal[
    "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"
]
Function = Literal[Algebraic, Elementary]
Operation = Literal[
    "number", "variable", "pi", "+", "*", "negative", "inverse", "^", "pow", Function
]
Comparison = Literal[">=", ">", "<=", "<", "=", "!="]
Connective = Literal["and", "or", "not", "false"]
Op = Literal[Operation, Comparison, Connective]

# Each takes a text to the member that it spells.
FUNCTIONS: dict[str, Function] = {name: name for name in get_args(Function)}
ELEMENTARY: dict[str, Elementary] = {name: name for name in get_args(Elementary)}
OPERATIONS: dict[str, Operation] = {name: name for name in get_args(Operation)}
COMPARISONS: dict[str, Comparison] = {name: name for name in get_args(Comparison)}
RESERVED = (*get_args(Algebraic), *get_args(Connective), "true", "pi")

_TOKEN = re.compile(rf"(?:0|[1-9][0-9]*)(?:\.[0-9]+)?|{NAME}|[<>!]=|[^ ]")
_NAME = re.compile(NAME)
# How tightly each operator binds, for the parser and for every printer.
BINDING: dict[Op, int] = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS.values(), 4)}
BINDING |= {"+": 5, "*": 6, "inverse": 6, "negative": 7, "^": 8, "pow": 8}
_NOT, _MINUS = BINDING["not"], BINDING["negative"]
_CHAINS: dict[str, Op] = {"or": "or", "and": "and", "+": "+", "-": "+", "*": "*", "/": "*"}
_WRAPPERS: dict[str, Op] = {"-": "negative", "/": "inverse"}
_INFIX = {token: BINDING[op] for token, op in {**_CHAINS, **COMPARISONS}.items()}
_INFIX["^"] = BINDING["^"]


class Node(NamedTuple):
    """A term or a formula.

    "^" has its rational exponent in `number`, and "pow" any other as a second argument.
    a - b is a + negative(b), and a/b is a * inverse(b).
    "+", "*", "and" and "or" take any number of arguments, so long sums are flat.
    """

    op: Op
    args: tuple[Node, ...] = ()
    name: str = ""
    number: fmpq = fmpq(0)

    def __hash__(self) -> int:
        return hash((self.op, self.args, self.name, self.number.p))  # flint hashes fractions slowly


@bounded_stack()
def parse(text: str, limits: Limits) -> Node:
    """The tree of a term or a formula."""
    limits.require("size", len(text))
    limits.require("terms", text.count("+") + text.count("-"))
    parser = _Parser(text, limits)
    node = parser.expression(0, 0)
    parser.expect("")
    return node


class _Parser:
    def __init__(self, text: str, limits: Limits) -> None:
        self.tokens = map(itemgetter(0), _TOKEN.finditer(text))
        self.token = next(self.tokens, "")
        self.limits = limits
        self.leaves: dict[str, Node] = {}

    def take(self) -> str:
        token, self.token = self.token, next(self.tokens, "")
        return token

    def expect(self, token: str) -> None:
        if self.token != token:
            raise ParseError(f"expected {_quoted(token)} but found {_quoted(self.token)}")
        self.take()

    def expression(self, floor: int, depth: int) -> Node:
        """Read operators that bind tighter than `floor`."""
        if left := self.leaves.get(self.token):
            self.token = next(self.tokens, "")
        else:
            left = self.operand(floor, depth)
        while (binding := _INFIX.get(self.token, 0)) > floor:
            if self.token == "^":
                self.take()
                self.limits.require("nesting", depth + 1)
                exponent = self.expression(_MINUS, depth + 1)
                if (value := self.constant(exponent)) is None:
                    left = Node("pow", _terms(left, exponent))
                else:
                    left = Node("^", _terms(left), "", value)
            elif self.token in COMPARISONS:
                left = Node(COMPARISONS[self.take()], _terms(left, self.expression(binding, depth)))
            else:
                op = _CHAINS[self.token]
                parts = [left]
                while _INFIX.get(self.token) == binding:
                    wrapper = _WRAPPERS.get(self.take())
                    part = self.expression(binding, depth)
                    parts.append(Node(wrapper, _terms(part)) if wrapper else part)
                left = Node(op, _terms(*parts) if op in OPERATIONS else _formulas(*parts))
        return left

    def operand(self, floor: int, depth: int) -> Node:
        token = self.take()
        is_call = token in FUNCTIONS and (token in RESERVED or self.token == "(")
        if is_call or token in ("(", "-", "not"):
            self.limits.require("nesting", depth + 1)
        if token == "(":
            inner = self.expression(0, depth + 1)
            self.expect(")")
            return inner
        if token == "-":
            return Node("negative", _terms(self.expression(_MINUS, depth + 1)))
        if token == "not" and floor <= _NOT:
            return Node("not", _formulas(self.expression(_NOT, depth + 1)))
        if token == "false":
            return Node("false")
        if token == "pi":
            return Node("pi")
        if is_call:
            self.expect("(")
            arguments = [self.expression(0, depth + 1)]
            while token in ("min", "max") and self.token == ",":
                self.take()
                arguments.append(self.expression(0, depth + 1))
            self.expect(")")
            return Node(FUNCTIONS[token], _terms(*arguments))
        if "0" <= token[:1] <= "9":
            self.limits.require("digits", len(token))
            whole, _, decimals = token.partition(".")
            value = fmpq(fmpz(whole + decimals), fmpz(10) ** len(decimals))
            return self.leaves.setdefault(token, Node("number", number=value))
        if token in RESERVED or not _NAME.fullmatch(token):
            raise ParseError(f"expected a term but found {_quoted(token)}")
        if len(token) > LONGEST_NAME:
            raise ParseError(f"the name {_quoted(token)} has over {LONGEST_NAME} characters")
        variable = Node("variable", name=token)
        return variable if token in ELEMENTARY else self.leaves.setdefault(token, variable)

    def constant(self, node: Node) -> fmpq | None:
        """The value of an exponent that is written with numbers and arithmetic alone."""
        if node.op == "number":
            return node.number
        if node.op not in ("+", "*", "negative", "inverse", "^") or node.number.q > 1:
            return None
        values = [value for value in map(self.constant, node.args) if value is not None]
        if len(values) < len(node.args):
            return None
        exponent = -1 if node.op == "inverse" else int(node.number.p) if node.op == "^" else 1
        bits = sum(value.height_bits() for value in values) * abs(exponent)
        self.limits.require("digits", bits * 30)  # a hundredth of the limit, as there may be many
        if exponent < 0 and not values[0]:
            raise ParseError("an exponent divides by zero")
        if node.op == "+":
            return sum(values, fmpq(0))
        return -values[0] if node.op == "negative" else reduce(mul, values) ** exponent


def _terms(*nodes: Node) -> tuple[Node, ...]:
    for node in nodes:
        if node.op not in OPERATIONS:
            raise ParseError("a formula stands where a term must")
    return nodes


def _formulas(*nodes: Node) -> tuple[Node, ...]:
    if any(node.op in OPERATIONS for node in nodes):
        raise ParseError("a term stands where a formula must")
    return nodes


def _quoted(token: str) -> str:
    return ascii(token[:30]) if token else "the end"
