"""Exact arithmetic on real algebraic numbers.

A value stays in one number field until a root leaves it. From there on it is a `RadicalValue`,
whose sign comes from ball arithmetic. A radical is zero when its ball lies below the separation
bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from math import prod
from operator import add, mul

from flint import arb, ctx, fmpq, fmpq_poly

from certify.algebra.fields import Field, root_bound, sign

PRECISIONS = [64 << 2 * step for step in range(7)]


class Undefined(ArithmeticError):
    """A denominator is zero, or an argument is outside the domain of its function."""


class Undecided(ArithmeticError):
    """A sign needs more than the highest precision."""


class RadicalValue:
    """A real number U/L, for algebraic integers whose conjugates are below 2^upper and 2^lower.

    U and L lie in the number field, extended by the `roots`, each given as (number, order).
    """

    def __init__(
        self,
        compute: Callable[[int], arb],
        upper: int,
        lower: int,
        roots: frozenset[tuple[int, int]] = frozenset(),
    ) -> None:
        self.compute, self.upper, self.lower, self.roots = compute, upper, lower, roots
        self.balls: dict[int, arb] = {}

    def ball(self, bits: int) -> arb:
        if bits not in self.balls:
            with ctx.workprec(bits):
                self.balls[bits] = self.compute(bits)
        return self.balls[bits]


Value = fmpq | fmpq_poly | RadicalValue


class Algebraic:
    """The operations on values over one field."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.roots: dict[tuple[object, int], Value] = {}

    def power(self, base: Value, exponent: fmpq) -> Value:
        if exponent.q > 1:
            base = self._root(base, int(exponent.q))
        return self._power(self.inverse(base) if exponent < 0 else base, abs(int(exponent.p)))

    def sign(self, value: Value) -> int:
        if isinstance(value, fmpq):
            return sign(value)
        if isinstance(value, fmpq_poly):
            return self.field.sign(value)
        degree = self.field.degree * prod(order for _, order in value.roots)
        separation = arb((1, -(value.upper * (degree - 1) + value.lower)))
        for bits in PRECISIONS:
            ball = value.ball(bits)
            if sign(ball) or (ball.is_finite() and ball.abs_upper() < separation):
                return sign(ball)
        raise Undecided

    def ball(self, value: Value, bits: int) -> arb:
        return self._radical(value).ball(bits)

    def _reduced(self, element: fmpq | fmpq_poly) -> fmpq | fmpq_poly:
        if isinstance(element, fmpq):
            return element
        element %= self.field.minimal
        return element if element.degree() > 0 else element[0]

    def _radical(self, value: Value) -> RadicalValue:
        if isinstance(value, RadicalValue):
            return value
        element = fmpq_poly([value]) if isinstance(value, fmpq) else value
        # The generator times the leading coefficient of its integer equation is an integer.
        degree, leading = max(element.degree(), 0), self.field.minimal.denom().bit_length()
        conjugates = root_bound(self.field.minimal).ceil().bit_length() if degree else 0
        upper = element.numer().height_bits() + degree * (leading + conjugates + 1)
        lower = element.denom().bit_length() + degree * leading
        return RadicalValue(lambda bits: self.field.ball(element, bits), upper, lower)

    def sum(self, parts: list[Value]) -> Value:
        plain = self._reduced(reduce(add, _plain(parts), fmpq(0)))
        radicals = [value for value in parts if isinstance(value, RadicalValue)]
        if not radicals:
            return plain
        radicals.append(self._radical(plain))
        lower = sum(part.lower for part in radicals)
        upper = max(part.upper - part.lower for part in radicals) + len(radicals).bit_length()
        return _combine(add, radicals, upper + lower, lower)

    def product(self, parts: list[Value]) -> Value:
        plain = self._reduced(reduce(mul, _plain(parts), fmpq(1)))
        radicals = [value for value in parts if isinstance(value, RadicalValue)]
        if not radicals or plain == 0:
            return plain
        radicals.append(self._radical(plain))
        upper, lower = sum(part.upper for part in radicals), sum(part.lower for part in radicals)
        return _combine(mul, radicals, upper, lower)

    def _power(self, base: Value, exponent: int) -> Value:
        if isinstance(base, fmpq):
            return base**exponent
        if exponent < 2:
            return base if exponent else fmpq(1)
        half = self._power(base, exponent // 2)
        return self.product([half, half, base] if exponent % 2 else [half, half])

    def inverse(self, part: Value) -> Value:
        if not self.sign(part):
            raise Undefined
        if isinstance(part, RadicalValue):
            return RadicalValue(
                lambda bits: 1 / part.ball(bits), part.lower, part.upper, part.roots
            )
        return 1 / part if isinstance(part, fmpq) else self.field.inverse(part)

    def _root(self, value: Value, order: int) -> Value:
        side = self.sign(value)
        if side < 0:
            raise Undefined
        if side == 0:
            return fmpq(0)
        if isinstance(value, fmpq):
            root = fmpq(value.p.root(order), value.q.root(order))
            if root**order == value:
                return root
        key = (tuple(value.coeffs()) if isinstance(value, fmpq_poly) else value, order)
        if key not in self.roots:
            base = self._radical(value)
            upper = (base.upper + (order - 1) * base.lower) // order + 1
            roots = base.roots | {(len(self.roots), order)}
            self.roots[key] = RadicalValue(
                lambda b: base.ball(b).root(order), upper, base.lower, roots
            )
        return self.roots[key]


def _plain(values: list[Value]) -> Iterator[fmpq | fmpq_poly]:
    return (value for value in values if not isinstance(value, RadicalValue))


def _combine(
    op: Callable[[arb, arb], arb], parts: list[RadicalValue], upper: int, lower: int
) -> RadicalValue:
    roots = frozenset().union(*(part.roots for part in parts))
    return RadicalValue(lambda bits: reduce(op, [p.ball(bits) for p in parts]), upper, lower, roots)
