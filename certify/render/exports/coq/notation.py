"""Terms and formulas as Coq writes them: over R, and as the checker's data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from flint import fmpz

from certify.kernel.statement import Definition
from certify.kernel.syntax import Function, Op
from certify.render.exports.notation import Notation, applied
from certify.terms.infix import ATOM, Text, printed

Operation = Literal[Definition, "quotient"]


class Reals(Notation):
    spellings = {"!=": "<>", "and": "/\\", "or": "\\/", "not": "~", "false": "False"}

    def inverse(self, part: Text) -> Text:
        return Text(f"(/ {part.within(ATOM)})", "inverse", ATOM, [part])

    def root(self, radicand: Text, order: int) -> Text:
        return _call(f"root {order}", "^", [radicand])

    def pi(self) -> Text:
        return printed("PI", "pi")

    def real_power(self, base: Text, exponent: Text) -> Text:
        return _call("Rpower", "pow", [base, exponent])

    def call(self, function: Function, parts: list[Text]) -> Text:
        match function:
            case "abs":
                return _call("Rabs", function, parts)
            case "log":
                return _call("ln", function, parts)
            case "sqrt" | "exp" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                return _call(function, function, parts)
            case "sinh" | "cosh" | "tanh":
                return _call(function, function, parts)
            case "min" | "max":
                first, *rest = (part.within(ATOM) for part in parts)
                for other in rest[:-1]:
                    first = f"(R{function} {first} {other})"
                head = f"R{function} {first}" if rest else first
                return applied(head, rest[-1:], function, parts)


class Reflected(Reals):
    """The checker's own syntax for the same terms."""

    spellings = {**Reals.spellings, "false": "Absurd"}

    def integer(self, value: fmpz) -> str:
        return integer(value)

    def variable(self, name: str) -> Text:
        return printed(self.names.of[name] + "'", "variable")

    def root(self, radicand: Text, order: int) -> Text:
        return _operated(operation("root", order), "^", [radicand])

    def pi(self) -> Text:
        return _call("Call Pi 0", "pi", [])

    def real_power(self, base: Text, exponent: Text) -> Text:
        return _call("Power", "pow", [base, exponent])

    def call(self, function: Function, parts: list[Text]) -> Text:
        match function:
            case "sqrt":
                return _operated(operation("root", 2), function, parts)
            case "min" | "max":
                return _operated(operation(function, 0), function, parts)
            case "abs" | "tan" | "sinh" | "cosh" | "tanh":
                return _call(function.capitalize(), function, parts)
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan":
                return _call(f"Call {function.capitalize()}", function, parts)


def operation(op: Operation, order: int) -> str:
    match op:
        case "root":
            return "Sqrt" if order == 2 else f"(Root {order})"
        case "inverse" | "quotient" | "min" | "max":
            return op.capitalize()
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
            return f"(Apply {op.capitalize()})"


def integer(value: fmpz) -> str:
    """Coq reads long numbers much faster in hexadecimal."""
    return str(value) if value.bit_length() <= 64 else hex(int(value))


def listed(kind: str, items: Iterable[object]) -> str:
    """A list of the type Z, N or T, which is `term`."""
    text = "; ".join(map(str, items))
    return f"{kind}[{text}]" if text else "[]"


def _call(head: str, op: Op, parts: list[Text]) -> Text:
    return applied(head, [part.within(ATOM) for part in parts], op, parts)


def _operated(name: str, op: Op, parts: list[Text]) -> Text:
    first, *rest = (part.within(ATOM) for part in parts)
    return applied(f"Op {name}", [first, listed("T", rest)], op, parts)
