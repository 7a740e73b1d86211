"""The one fold over terms and formulas. Each way to read them is a `Semantics`.

A new operation needs a case here and a method there, and mypy then names every class without it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, Literal, TypeVar

from flint import fmpq

from certify.algebra.numbers import signs_of
from certify.kernel.syntax import OPERATIONS, Comparison, Elementary, Node

T = TypeVar("T")  # the value of a term
F = TypeVar("F")  # the value of a formula
Extremum = Literal["min", "max"]
Junction = Literal["and", "or"]
_HALF = fmpq(1, 2)


class Semantics(ABC, Generic[T]):
    """What each operation does to the values of its arguments."""

    def value(self, node: Node) -> T:
        parts = list(map(self.value, node.args))
        match op := OPERATIONS[node.op]:
            case "number":
                return self.number(node.number)
            case "variable":
                return self.variable(node.name)
            case "+":
                return self.sum(parts)
            case "*":
                return self.product(parts)
            case "negative":
                return self.negative(parts[0])
            case "inverse":
                return self.inverse(parts[0])
            case "^":
                return self.power(parts[0], node.number)
            case "sqrt":
                return self.sqrt(parts[0])
            case "abs":
                return self.absolute(parts[0])
            case "min" | "max":
                return self.extremum(op, parts)
            case "pi":
                return self.pi()
            case "pow":
                return self.real_power(*parts)
            case "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                return self.elementary(op, parts[0])
            case "sinh" | "cosh" | "tanh":
                return self.elementary(op, parts[0])

    @abstractmethod
    def number(self, value: fmpq) -> T: ...

    @abstractmethod
    def variable(self, name: str) -> T: ...

    @abstractmethod
    def sum(self, parts: list[T]) -> T: ...

    @abstractmethod
    def product(self, parts: list[T]) -> T: ...

    @abstractmethod
    def negative(self, part: T) -> T: ...

    @abstractmethod
    def inverse(self, part: T) -> T: ...

    @abstractmethod
    def power(self, base: T, exponent: fmpq) -> T:
        """The exponent may be negative, and the base of a root may not."""

    def sqrt(self, part: T) -> T:
        return self.power(part, _HALF)

    @abstractmethod
    def absolute(self, part: T) -> T: ...

    @abstractmethod
    def extremum(self, op: Extremum, parts: list[T]) -> T: ...

    @abstractmethod
    def pi(self) -> T: ...

    @abstractmethod
    def elementary(self, function: Elementary, part: T) -> T: ...

    def real_power(self, base: T, exponent: T) -> T:
        """The base must be positive."""
        return self.elementary("exp", self.product([exponent, self.elementary("log", base)]))


class Logic(Semantics[T], Generic[T, F]):
    """The same for formulas too. Every part is read, so that an undefined term is always met."""

    def truth(self, node: Node) -> F:
        match node.op:
            case ">=" | ">" | "<=" | "<" | "=" | "!=":
                return self.comparison(node.op, *map(self.value, node.args))
            case "and" | "or":
                return self.junction(node.op, list(map(self.truth, node.args)))
            case "not":
                return self.negation(self.truth(node.args[0]))
            case "false":
                return self.falsehood()
            case _:
                raise TypeError(f"{node.op} makes no formula")

    @abstractmethod
    def comparison(self, op: Comparison, left: T, right: T) -> F: ...

    @abstractmethod
    def junction(self, op: Junction, parts: list[F]) -> F: ...

    @abstractmethod
    def negation(self, part: F) -> F: ...

    @abstractmethod
    def falsehood(self) -> F: ...


class Ordered(Logic[T, bool]):
    """Values with a known order, which decides formulas, `abs`, `min` and `max`."""

    @abstractmethod
    def sign(self, value: T) -> int: ...

    def compare(self, left: T, right: T) -> int:
        return 0 if left is right else self.sign(self.sum([left, self.negative(right)]))

    def absolute(self, part: T) -> T:
        return part if self.sign(part) >= 0 else self.negative(part)

    def extremum(self, op: Extremum, parts: list[T]) -> T:
        best, better = parts[0], 1 if op == "max" else -1
        for part in parts[1:]:
            if self.compare(part, best) == better:
                best = part
        return best

    def comparison(self, op: Comparison, left: T, right: T) -> bool:
        return self.compare(left, right) in signs_of(op)

    def junction(self, op: Junction, parts: list[bool]) -> bool:
        return all(parts) if op == "and" else any(parts)

    def negation(self, part: bool) -> bool:
        return not part

    def falsehood(self) -> bool:
        return False
