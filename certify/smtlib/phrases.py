"""Terms and formulas in canonical syntax, built as text: a script's graph shares its subterms."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from certify.kernel.syntax import BINDING, Comparison
from certify.smtlib.terms import Arithmetic
from certify.terms.fold import Junction
from certify.terms.infix import ATOM, NOT, POWER, PRODUCT
from certify.terms.trees import opposite

_SUM = BINDING["+"]


class Phrase(NamedTuple):
    """A term or a formula in canonical syntax."""

    text: str
    binding: int = ATOM
    depth: int = 0
    value: fmpq | None = None  # of a constant
    sides: tuple[Phrase, Comparison, Phrase] | None = None  # of a comparison

    def within(self, binding: int) -> Phrase:
        return self if self.binding >= binding else Phrase(f"({self.text})", ATOM, self.depth + 1)


def constant(value: fmpq) -> Phrase:
    binding = _SUM if value < 0 else ATOM if value.q == 1 else PRODUCT
    return Phrase(str(value), binding, int(value < 0), value)


ZERO = constant(fmpq(0))


def _join(separator: str, binding: int, parts: list[Phrase]) -> Phrase:
    depth = max(part.depth for part in parts)
    return Phrase(separator.join(part.text for part in parts), binding, depth)


def arithmetic(op: Arithmetic, args: list[Phrase]) -> Phrase:
    match op:
        case "abs":
            return call("abs", *args)
        case "-":
            operand = args[0].within(PRODUCT)
            return Phrase(f"-{operand.text}", _SUM, operand.depth + 1)
        case "+":
            total = _join(" + ", _SUM, args)
            return total._replace(text=total.text.replace(" + -", " - "))
        case "*":
            return _join("*", PRODUCT, [arg.within(PRODUCT) for arg in args])
        case "/":
            return _join("/", PRODUCT, [args[0].within(PRODUCT), args[1].within(ATOM)])
        case "^":
            return _join("^", POWER, [arg.within(ATOM) for arg in args])


def call(function: str, *args: Phrase) -> Phrase:
    inner = _join(", ", ATOM, list(args))
    return Phrase(f"{function}({inner.text})", ATOM, inner.depth + 1)


def comparison(left: Phrase, relation: Comparison, right: Phrase) -> Phrase:
    return _join(f" {relation} ", BINDING[relation], [left, right])._replace(
        sides=(left, relation, right)
    )


def truth(variable: Phrase) -> Phrase:
    """A Boolean variable is a real one, which is true where it is positive."""
    return comparison(variable, ">", ZERO)


def negation(formula: Phrase) -> Phrase:
    if formula.sides:
        left, relation, right = formula.sides
        return comparison(left, opposite(relation), right)
    return Phrase(f"not ({formula.text})", NOT, formula.depth + 2)


def connect(op: Junction, *parts: Phrase) -> Phrase:
    binding = BINDING[op]
    return _join(f" {op} ", binding, [part.within(binding) for part in parts])


def choice(condition: Phrase, then: Phrase, otherwise: Phrase) -> Phrase:
    cases = connect("and", condition, then), connect("and", negation(condition), otherwise)
    return connect("or", *cases)
