"""Lean's arithmetic in ℕ, ℤ and Fin n, where every term must have a value."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from flint import fmpz

from certify.algebra.numbers import signs_of
from certify.kernel.errors import InputError, Limits
from certify.language import pace
from certify.language.doubts import doubt
from certify.language.lean.parser import SUPPORTED, Syntax
from certify.language.lean.typed import (
    BoundName,
    Builtin,
    Compared,
    Fin,
    Kind,
    Numbers,
    Proposition,
    Value,
    coerces,
)
from certify.language.source import Source, brief


class Collapse(NamedTuple):
    """A rounded quotient or a truncated difference, with no type that asks for it."""

    start: int
    end: int
    text: str  # such as "1/3 is the natural number 0"


class IntegerArithmetic:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.source, self.limits = source, limits
        self.indices: dict[BoundName, fmpz] = {}
        self.collapses: dict[tuple[int, int], Collapse] = {}
        self.steps = 0

    def error(self, at: Syntax, cause: str, fix: str) -> InputError:
        return self.source.error(at.start, at.end, cause, fix)

    def spend(self) -> None:
        """Count one step against the limits: nested sums can expand to any size."""
        self.steps += 1
        self.limits.require("terms", self.steps)
        pace.check()

    def require(self, value: Value, operation: str, is_defined: bool) -> None:
        if not is_defined:
            cause = f"this has type {value.slot.final()}, which has no {operation}"
            raise self.error(value.syntax, cause, "Give a type, as in (0.5 : ℝ).")

    def uncast(self, cast: Value) -> Value:
        source, target = cast.args[0].slot.final(), cast.slot.final()
        if not coerces(source, target):
            cause = f"this has type {source}, where Lean expects {target}"
            raise self.error(cast.syntax, cause, "Lean would refuse this too.")
        return cast.args[0]

    def is_index(self, binder: BoundName | Proposition) -> bool:
        """Whether the binder runs through finitely many values."""
        if not isinstance(binder, BoundName) or binder.domain is not None:
            return False
        kind, ceiling = binder.slot.final(), binder.ceiling
        is_capped = ceiling is not None and kind is ceiling.slot.final() is Numbers.NATURAL
        return binder.span is not None or isinstance(kind, Fin) or is_capped

    def each(self, *binders: BoundName) -> Iterator[None]:
        """Bind the indices to each choice of values in turn."""
        if not binders:
            yield
            return
        first, kind = binders[0], binders[0].slot.final()
        if first.span:
            low, high = (int(self.value(end)) for end in first.span)
        elif isinstance(kind, Fin):
            low, high = 0, kind.size - 1
        elif first.ceiling:
            low, high = 0, int(self.value(first.ceiling))
        else:
            cause = f"`{first.name.text}` must run through a Finset.range, a Finset.Icc or a Fin n"
            raise self.error(first.name, cause, SUPPORTED)
        for index in range(low, high + 1):
            self.spend()
            self.indices[first] = fmpz(index)
            yield from self.each(*binders[1:])

    def holds(self, comparison: Compared) -> bool:
        op, syntax, left, right = comparison
        gap = self.value(left) - self.value(right)
        if left.slot.known() is None and not self.indices:
            text = brief(self.source.text[syntax.start : syntax.end], 60)
            taken = f"{text} has no real number in it, so it is about {left.slot.final()}"
            doubt(taken, "give one number a type, as in (1 : ℝ)")
        return (gap > 0) - (gap < 0) in signs_of(op)

    def value(self, value: Value, is_meant: bool = False) -> fmpz:
        """`is_meant` says that the text names the type, so that rounding is no surprise."""
        self.spend()
        found, kind = self.unreduced(value, is_meant), value.slot.final()
        self.limits.require("digits", found.bit_length() * 3 // 10)
        is_end = value.op == "call" and value.function in ("pred", "succ")
        return found % kind.size if isinstance(kind, Fin) and kind.size and not is_end else found

    def unreduced(self, value: Value, is_meant: bool) -> fmpz:
        match value.op:
            case "number":
                self.require(value, "decimals", value.syntax.text.isdigit())
                return fmpz(value.syntax.text.lstrip("0") or "0")
            case "local":
                return self.index(value)
            case "cast":
                return self.value(self.uncast(value))
            case "ascription":
                return self.value(value.args[0], is_meant=True)
            case "chain":
                return self.chain(value, is_meant)
            case "negative":
                self.require(value, "negation", value.slot.final() is not Numbers.NATURAL)
                return -self.value(value.args[0], is_meant)
            case "^":
                return self.power(value, is_meant)
            case "∑" | "∏":
                parts = [self.value(value.args[0], is_meant) for _ in self.each(*value.binders)]
                self.limits.require("digits", sum(part.bit_length() for part in parts) * 3 // 10)
                return sum(parts, fmpz(0)) if value.op == "∑" else prod(parts, start=fmpz(1))
            case "call":
                return self.call(
                    value, value.function, [self.value(x, is_meant) for x in value.args]
                )

    def index(self, value: Value) -> fmpz:
        (local,) = value.binders
        if local in self.indices:
            return self.indices[local]
        name, kind = local.name.text, value.slot.final()
        cause = f"`{name}` has type {kind}, and only real variables are supported"
        if value.slot.known() is None:
            cause = f"nothing makes `{name}` a real number, so Lean takes it in {kind}"
        raise self.error(
            value.syntax, cause, f"If it is meant to be real, bind it as ({name} : ℝ)."
        )

    def call(self, value: Value, function: Builtin, args: list[fmpz]) -> fmpz:
        match function:
            case "abs":
                self.require(value, "absolute value", value.slot.final() is Numbers.INTEGER)
                return abs(args[0])
            case "min":
                return min(args)
            case "max":
                return max(args)
            case "pred":
                return args[0] - 1
            case "succ":
                return args[0] + 1
            case _:
                cause = f"this has type {value.slot.final()}, which has no {function}"
                raise self.error(value.syntax, cause, "Give a type, as in (2 : ℝ)⁻¹.")

    def power(self, value: Value, is_meant: bool) -> fmpz:
        kind = value.args[1].slot.final()
        self.require(value, f"power with an exponent in {kind}", kind is Numbers.NATURAL)
        base, exponent = self.value(value.args[0], is_meant), self.value(value.args[1])
        self.limits.require("digits", int(max(abs(base).bit_length(), 1) * exponent) * 3 // 10)
        return base ** int(exponent)

    def chain(self, value: Value, is_meant: bool) -> fmpz:
        kind, total = value.slot.final(), self.value(value.args[0], is_meant)
        for operator, arg in zip(value.syntax.operators, value.args[1:], strict=True):
            total, is_exact = _operation(kind, operator, total, self.value(arg, is_meant))
            self.limits.require("digits", total.bit_length() * 3 // 10)
            if not is_exact and not is_meant and not isinstance(kind, Fin):
                noun = "natural number" if kind is Numbers.NATURAL else "integer"
                self.note(value.args[0].syntax.start, arg.syntax.end, f"the {noun} {total}")
        return total

    def note_truncation(self, value: Value) -> None:
        self.note(value.args[0].syntax.start, value.args[-1].syntax.end, "cut off at 0, in ℝ≥0")

    def note(self, start: int, end: int, outcome: str) -> None:
        if (start, end) not in self.collapses:
            text = brief(self.source.text[start:end], 60)
            self.collapses[start, end] = Collapse(start, end, f"{text} is {outcome}")
            doubt(f"{text} is {outcome}, as Lean reads it", f"write ({text} : ℝ) for the real one")


def _operation(kind: Kind, operator: str, left: fmpz, right: fmpz) -> tuple[fmpz, bool]:
    """The result, and whether it is the one that ℝ has. Lean's division leaves no negative rest."""
    rest = left % abs(right) if right else left
    if operator == "/":
        return ((left - rest) // right, not rest) if right else (right, True)
    result = {"+": left + right, "-": left - right, "*": left * right, "%": rest}[operator]
    if isinstance(kind, Fin):
        return result % max(kind.size, 1), True
    return (fmpz(0), False) if result < 0 and kind is Numbers.NATURAL else (result, True)
