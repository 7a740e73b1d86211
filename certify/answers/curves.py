"""A curve of rational functions. Every sign that is asked for holds for all t from `start` on."""

from __future__ import annotations

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.answers.audit import Audit, mapping, names
from certify.answers.valuation import Valuation, sign_of
from certify.kernel.document import record, require
from certify.kernel.elementary import Primitive
from certify.kernel.errors import InvalidCertificate

_ONE = fmpq_poly([1])


class RationalFunction(NamedTuple):
    """In lowest terms. `bottom` is monic, and has no zero from `start` on, so it is positive."""

    top: fmpq_poly
    bottom: fmpq_poly

    def limit(self) -> fmpq | None:
        """The value at infinity, if it is finite."""
        return None if self.top.degree() > self.bottom.degree() else self.top[self.bottom.degree()]


class Trajectory(Valuation[RationalFunction]):
    """Read from {"parameter": ..., "start": ..., "coordinates": ..., "value": ...}."""

    def __init__(self, audit: Audit, curve: object) -> None:
        super().__init__(audit)
        fields = record(curve, "parameter start coordinates value")
        (name,) = names([fields["parameter"]])
        start, texts = audit.rational(fields["start"]), mapping(fields["coordinates"])
        self.shift = fmpq_poly([start, 1])
        parameter = {name: RationalFunction(fmpq_poly([0, 1]), _ONE)}
        self.coordinates = {x: self.term(texts[x], parameter) for x in names(list(texts))}
        self.value = self.term(fields["value"], parameter)
        equations = ", ".join(f"{x} = {text}" for x, text in texts.items())
        self.words = f"{fields['value']} on the curve {equations} for {name} >= {start}"

    def quotient(self, tops: list[fmpq_poly], bottoms: list[fmpq_poly]) -> RationalFunction:
        self.charge(tops + bottoms, 4)
        top, bottom = prod(tops, start=_ONE), prod(bottoms, start=_ONE)
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return RationalFunction(top // common, bottom // common)

    def constant(self, value: fmpq) -> RationalFunction:
        return RationalFunction(_ONE * value, _ONE)

    def sum(self, parts: Iterable[RationalFunction]) -> RationalFunction:
        total = self.constant(fmpq())
        for top, bottom in parts:
            numerator = total.top * bottom + top * total.bottom
            total = self.quotient([numerator], [total.bottom, bottom])
        return total

    def times(self, first: RationalFunction, second: RationalFunction) -> RationalFunction:
        return self.quotient([first.top, second.top], [first.bottom, second.bottom])

    def inverse(self, value: RationalFunction) -> RationalFunction:
        return self.quotient([value.bottom], [value.top])

    def root(self, value: RationalFunction, order: int) -> RationalFunction:
        return RationalFunction(*(self.exact_root(part, order) for part in value))

    def elementary(self, function: Primitive, value: RationalFunction) -> RationalFunction:
        raise InvalidCertificate(f"{function} is not a rational function along the curve")

    def exact_root(self, power: fmpq_poly, order: int) -> fmpq_poly:
        """The power has no zero from `start` on, so a root that ends positive is so throughout."""
        self.charge([power], power.length())
        root = prod((base ** (k // order) for base, k in power.factor_squarefree()[1]), start=_ONE)
        leading = power.leading_coefficient()
        root *= fmpq(leading.p.root(order), leading.q.root(order)) / root.leading_coefficient()
        require(root**order == power, "a root along the curve is not a rational function")
        return root

    def sign(self, value: RationalFunction) -> int:
        self.charge([value.top, *[self.shift] * value.top.degree()], value.top.length())
        shifted = value.top(self.shift)
        side = sign_of(shifted[0])
        steady = all(sign_of(coefficient) in (0, side) for coefficient in shifted.coeffs())
        require(steady, "a term may change its sign along the curve")
        return side
