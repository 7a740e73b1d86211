"""Terms and formulas as infix text, bracketed by the kernel's table of precedence."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from certify.kernel.syntax import BINDING, OPERATIONS, Comparison, Elementary, Function, Node, Op
from certify.terms.fold import Extremum, Junction, Logic

ATOM = max(BINDING.values()) + 1
NOT, PRODUCT, MINUS, POWER = BINDING["not"], BINDING["*"], BINDING["negative"], BINDING["^"]


class Text(NamedTuple):
    """A printed term or formula, and what its surroundings need to know of it."""

    text: str
    op: Op
    binding: int
    parts: Sequence[Text] = ()

    def within(self, floor: int) -> str:
        """In brackets, if it binds less tightly than `floor`."""
        return self.text if self.binding >= floor else f"({self.text})"

    def is_constant(self) -> bool:
        return self.op != "variable" and all(map(Text.is_constant, self.parts))


def printed(text: str, op: Op, parts: Sequence[Text] = ()) -> Text:
    return Text(text, op, BINDING.get(op, ATOM), parts)


class Infix(Logic[Text, Text]):
    """The text has exactly the shape of the tree. A subclass spells what is not arithmetic."""

    times, over = "*", "/"
    spellings: dict[Op, str] = {}  # of comparisons and connectives, where they are not canonical

    def text(self, node: Node) -> Text:
        return self.value(node) if node.op in OPERATIONS else self.truth(node)

    def variable(self, name: str) -> Text:
        return Text(name, "variable", ATOM)

    def sum(self, parts: list[Text]) -> Text:
        rest = [_link(part, "negative", " + ", " - ", PRODUCT) for part in parts[1:]]
        return printed(parts[0].within(PRODUCT) + "".join(rest), "+", parts)

    def product(self, parts: list[Text]) -> Text:
        first = parts[0].within(PRODUCT if parts[0].op == "inverse" else MINUS)
        rest = [_link(part, "inverse", self.times, self.over, POWER) for part in parts[1:]]
        return printed(first + "".join(rest), "*", parts)

    def negative(self, part: Text) -> Text:
        return printed("-" + part.within(POWER), "negative", [part])

    def sqrt(self, part: Text) -> Text:
        return self.call("sqrt", [part])

    def absolute(self, part: Text) -> Text:
        return self.call("abs", [part])

    def extremum(self, op: Extremum, parts: list[Text]) -> Text:
        return self.call(op, parts)

    def elementary(self, function: Elementary, part: Text) -> Text:
        return self.call(function, [part])

    @abstractmethod
    def call(self, function: Function, parts: list[Text]) -> Text: ...

    def comparison(self, op: Comparison, left: Text, right: Text) -> Text:
        return printed(f"{left.text} {self.spelt(op)} {right.text}", op, [left, right])

    def junction(self, op: Junction, parts: list[Text]) -> Text:
        return printed(f" {self.spelt(op)} ".join([part.within(NOT) for part in parts]), op, parts)

    def negation(self, part: Text) -> Text:
        return printed(f"{self.spelt('not')} {part.within(ATOM)}", "not", [part])

    def falsehood(self) -> Text:
        return printed(self.spelt("false"), "false")

    def spelt(self, op: Op) -> str:
        return self.spellings.get(op, op)


def _link(part: Text, opposite: Op, sign: str, opposite_sign: str, floor: int) -> str:
    """A later part of a sum or a product, with the sign that joins it."""
    if part.op == opposite:
        part, sign = part.parts[0], opposite_sign
    text = part.within(floor)
    return f"{sign}({text})" if text[0] == "-" else sign + text


class CanonicalPrinter(Infix):
    """The text from which the kernel's parser gives the same tree back."""

    def number(self, value: fmpq) -> Text:
        text = _digits(value)
        return Text(text, "number", PRODUCT if "/" in text else MINUS if value < 0 else ATOM)

    def inverse(self, part: Text) -> Text:
        return printed("1/" + part.within(POWER), "inverse", [part])

    def power(self, base: Text, exponent: fmpq) -> Text:
        raised = exponent if exponent.q == 1 and exponent >= 0 else f"({exponent})"
        return printed(f"{base.within(ATOM)}^{raised}", "^", [base])

    def real_power(self, base: Text, exponent: Text) -> Text:
        return printed(f"{base.within(ATOM)}^{exponent.within(ATOM)}", "pow", [base, exponent])

    def pi(self) -> Text:
        return printed("pi", "pi")

    def call(self, function: Function, parts: list[Text]) -> Text:
        return printed(f"{function}({', '.join([part.text for part in parts])})", function, parts)


CANONICAL = CanonicalPrinter()


def _digits(value: fmpq) -> str:
    """A decimal where there is a finite one, since only decimals parse to single numbers."""
    if value.q == 1:
        return str(value)
    places = value.q.bit_length()
    scaled = abs(value) * fmpz(10) ** places
    if scaled.q != 1:
        return str(value)
    digits = str(scaled).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
