"""Terms and formulas in floats, on arrays of points."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from certify.algebra.numbers import to_float
from certify.kernel.syntax import OPERATIONS, Comparison, Elementary, Node
from certify.terms.fold import Extremum, Junction, Logic

Floats = NDArray[np.float64]


def values(node: Node, points: Mapping[str, Floats]) -> Floats:
    """A term, or for a formula a margin that is nonnegative where it holds. NaN where undefined."""
    floats = _Floats(points)
    with np.errstate(all="ignore"):
        return floats.value(node) if node.op in OPERATIONS else floats.truth(node)


def elementary(function: Elementary, argument: Floats) -> Floats:
    name = f"arc{function[1:]}" if function in ("asin", "acos", "atan") else function
    return np.asarray(getattr(np, name)(argument))


class _Floats(Logic[Floats, Floats]):
    def __init__(self, points: Mapping[str, Floats]) -> None:
        self.points, self.shape = points, np.shape(next(iter(points.values()), 0))

    def value(self, node: Node) -> Floats:
        result = super().value(node)
        return np.where(np.isfinite(result), result, np.nan)

    def number(self, value: fmpq) -> Floats:
        return np.full(self.shape, to_float(value))

    def variable(self, name: str) -> Floats:
        return self.points[name]

    def sum(self, parts: list[Floats]) -> Floats:
        return reduce(np.add, parts)

    def product(self, parts: list[Floats]) -> Floats:
        return reduce(np.multiply, parts)

    def negative(self, part: Floats) -> Floats:
        return -part

    def inverse(self, part: Floats) -> Floats:
        return 1 / part

    def power(self, base: Floats, exponent: fmpq) -> Floats:
        return base ** to_float(exponent)

    def absolute(self, part: Floats) -> Floats:
        return np.abs(part)

    def extremum(self, op: Extremum, parts: list[Floats]) -> Floats:
        return reduce(np.maximum if op == "max" else np.minimum, parts)

    def pi(self) -> Floats:
        return np.full(self.shape, np.pi)

    def elementary(self, function: Elementary, part: Floats) -> Floats:
        return elementary(function, part)

    def real_power(self, base: Floats, exponent: Floats) -> Floats:
        return np.where((base > 0) & ~np.isnan(exponent), base**exponent, np.nan)

    def comparison(self, op: Comparison, left: Floats, right: Floats) -> Floats:
        match op:
            case ">=" | ">":
                return left - right
            case "<=" | "<":
                return right - left
            case "=":
                return -np.abs(left - right)
            case "!=":
                return np.abs(left - right)

    def junction(self, op: Junction, parts: list[Floats]) -> Floats:
        return self.extremum("min" if op == "and" else "max", parts)

    def negation(self, part: Floats) -> Floats:
        return -part

    def falsehood(self) -> Floats:
        return np.full(self.shape, -1.0)
