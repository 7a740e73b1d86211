"""Terms in floats with a running estimate of the rounding error, so that noise misleads no hunt."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import to_float
from certify.kernel.syntax import Comparison, Elementary, Node
from certify.points.system import Flags, Floats
from certify.terms.floats import elementary
from certify.terms.fold import Extremum, Junction, Logic

_EPSILON = 4e-16


class Inexact(NamedTuple):
    value: Floats
    error: Floats


class Margin(NamedTuple):
    """Bounds on a number that is positive where a formula holds, and negative where it fails."""

    low: Floats
    high: Floats


class Estimates(Logic[Inexact, Margin]):
    """NaN where undefined. In the `relative` rows, a margin is divided by the size of its sides."""

    def __init__(self, columns: Mapping[str, Floats], relative: Flags) -> None:
        self.columns, self.relative = columns, relative
        self.zero = np.zeros(relative.shape)

    def value(self, node: Node) -> Inexact:
        value, error = super().value(node)
        return Inexact(value, error + _EPSILON * abs(value))

    def number(self, value: fmpq) -> Inexact:
        return Inexact(self.zero + to_float(value), self.zero)

    def variable(self, name: str) -> Inexact:
        return Inexact(self.columns[name], self.zero)

    def pi(self) -> Inexact:
        return Inexact(self.zero + np.pi, self.zero)

    def sum(self, parts: list[Inexact]) -> Inexact:
        return reduce(lambda a, b: Inexact(a.value + b.value, a.error + b.error), parts)

    def product(self, parts: list[Inexact]) -> Inexact:
        def times(a: Inexact, b: Inexact) -> Inexact:
            error = a.error * (abs(b.value) + b.error) + b.error * abs(a.value)
            return Inexact(a.value * b.value, error)

        return reduce(times, parts)

    def negative(self, part: Inexact) -> Inexact:
        return Inexact(-part.value, part.error)

    def inverse(self, part: Inexact) -> Inexact:
        size = np.where(abs(part.value) > part.error, abs(part.value), np.nan)
        return Inexact(np.sign(part.value) / size, part.error / size / (size - part.error))

    def power(self, base: Inexact, exponent: fmpq) -> Inexact:
        value, error = self.inverse(base) if exponent < 0 else base
        size = abs(to_float(exponent))
        if exponent.q > 1:  # a base that may be zero is taken to be so
            value = np.where(value < -error, np.nan, np.maximum(value, 0))
        result = value**size + 0 * value
        return Inexact(result, (abs(value) + error) ** size - abs(result))

    def elementary(self, function: Elementary, part: Inexact) -> Inexact:
        value, error = part
        if function in ("asin", "acos"):
            value = np.where(abs(value) - error > 1, np.nan, value.clip(-1, 1))
        image, above, below = elementary(function, np.array([value, value + error, value - error]))
        change = np.fmax(abs(above - image), abs(below - image))
        if function in ("sin", "cos", "tan"):  # the ends of a whole period would agree
            change = np.maximum(change, error)
        return Inexact(image, change)

    def absolute(self, part: Inexact) -> Inexact:
        return Inexact(abs(part.value), part.error)

    def extremum(self, op: Extremum, parts: list[Inexact]) -> Inexact:
        values, errors = zip(*parts, strict=True)
        best = reduce(np.maximum if op == "max" else np.minimum, values)
        return Inexact(best, reduce(np.maximum, errors))

    def comparison(self, op: Comparison, left: Inexact, right: Inexact) -> Margin:
        size = np.where(self.relative, abs(left.value) + abs(right.value) + 1e-300, 1)
        gap, error = (left.value - right.value) / size, (left.error + right.error) / size
        match op:
            case ">=" | ">":
                return Margin(gap - error, gap + error)
            case "<=" | "<":
                return Margin(-gap - error, error - gap)
            case "=":
                return Margin(-abs(gap) - error, error - abs(gap))
            case "!=":
                return Margin(abs(gap) - error, abs(gap) + error)

    def junction(self, op: Junction, parts: list[Margin]) -> Margin:
        pick = np.minimum if op == "and" else np.maximum
        return reduce(lambda a, b: Margin(pick(a.low, b.low), pick(a.high, b.high)), parts)

    def negation(self, part: Margin) -> Margin:
        return Margin(-part.high, -part.low)

    def falsehood(self) -> Margin:
        return Margin(self.zero - 1, self.zero - 1)
