"""Arithmetic that is paid for in advance, so that a short text cannot ask for long work.

The estimates only decide whether to refuse. No answer depends on them.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from math import comb, isqrt
from operator import attrgetter

from flint import fmpq, fmpz

from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Monomial, Polynomial

Row = list[fmpq | int]
SHORT = 384  # bits: arithmetic on shorter numbers costs less than the Python around it


class Meter:
    """Counts work in operations on one short term, less what the text that was read has earned."""

    def __init__(self, limits: Limits, earned: int) -> None:
        self.limits, self.spent = limits, -earned

    def earn(self, work: int) -> None:
        self.spent -= work

    def spend(self, terms: int, degree: int = 0, bits: int = 0) -> None:
        self.spent += terms * (1 + degree // 16 + arithmetic(bits))
        self.limits.require("work", self.spent)

    def height(self, numbers: Iterable[fmpq | int]) -> int:
        """The length in bits of these numbers, once they have a common denominator."""
        values: Row = [1, *numbers]
        common = fmpz(1)
        self.spend(len(values) // 4)
        if len(values) == 2 and (bits := fmpq(values[1]).height_bits()) <= SHORT:
            return bits
        for denominator in set(map(attrgetter("denominator"), values)):
            common = common.lcm(denominator)
            if common.bit_length() > SHORT:
                self.spend(1, 0, common.bit_length())
        if common == 1:  # flint compares fractions slowly
            return max([value.numerator.bit_length() for value in values])
        return (fmpq(max(max(values), -min(values))) * common).height_bits()

    def bits(self, polynomial: Polynomial) -> int:
        """About how much each multiplication by this polynomial lengthens a coefficient."""
        return self.height(polynomial.terms.values()) + len(polynomial.terms).bit_length() - 1

    def sum(self, parts: Iterable[Polynomial]) -> Polynomial:
        total: dict[Monomial, fmpq] = {}
        for part in parts:
            for monomial, value in part.terms.items():
                if monomial in total:
                    value += total[monomial]
                    if value.height_bits() > SHORT:
                        self.limits.require("digits", value.height_bits() * 3 // 10)
                        self.spend(1, 0, value.height_bits())
                total[monomial] = value
            if len(part.terms) > 8:
                self.spend(len(part.terms) // 2, part.degree())
            self.limits.require("terms", len(total))
        return Polynomial(total)

    def product(self, powers: Iterable[tuple[Polynomial, int]]) -> Polynomial:
        factors = [(base, exponent) for base, exponent in powers if exponent and base is not ONE]
        self.limits.require("degree", sum(base.degree() * exponent for base, exponent in factors))
        if [exponent for _, exponent in factors] == [1]:
            return factors[0][0]
        result, bits = ONE, 0
        for base, exponent in sorted(factors, key=lambda factor: len(factor[0].terms)):
            bits += exponent * self.bits(base)
            self.limits.require("digits", bits * 3 // 10)
            if exponent > 2 and (count := len(base.terms)) > 1:
                terms = self.expansion([(base, exponent)], comb(count + exponent - 1, exponent))
                self.spend(terms + terms * count // 32, base.degree() * exponent // 2, bits)
            power = self.times(base, base, bits) if exponent == 2 else base**exponent
            is_paid = result is ONE and exponent <= 2
            result = power if is_paid else self.times(result, power, bits)
        return result

    def times(self, first: Polynomial, second: Polynomial, bits: int) -> Polynomial:
        degree = first.degree() + second.degree()
        pairs = len(first.terms) * len(second.terms)
        if first.suits_flint(second):
            pairs = self.expansion([(first, 1), (second, 1)], pairs) + pairs // 64
        else:
            self.limits.require("terms", pairs)
            self.spend(pairs)
        self.spend(pairs, degree, bits)
        return first * second

    def expansion(self, powers: list[tuple[Polynomial, int]], most: int) -> int:
        """Bound the terms of a product by its degrees too, and pay for fetching them from flint."""
        names = len(set().union(*(base.variables() for base, _ in powers)))
        highest = sum(base.degree() * exponent for base, exponent in powers)
        lowest = sum(min(map(len, base.terms)) * exponent for base, exponent in powers)
        terms = min(most, comb(names + highest, names) - comb(names + lowest - 1, names))
        self.limits.require("terms", terms)
        self.spend(terms * (2 + names // 4))
        return terms

    def gram(
        self, side: int, basis: Sequence[Polynomial], rows: list[Row], rest: list[Row], before: int
    ) -> None:
        """Pay for a block that has been read since the work stood at `before`."""
        # The long numbers of an exact LDL factor mostly cancel, so its own text counts for more.
        discount = 4 * max(0, before - self.spent)
        self.limits.require("terms", side * (side + 1) // 2)
        self.spend(side**2 // 2, 2 * max((element.degree() for element in basis), default=0))
        bits = 2 * self.height(chain(*(element.terms.values() for element in basis)))
        bits += 2 * self.height(chain(*rows)) + self.height(chain(*rest))
        self.spend(
            max(0, side**2 * arithmetic(bits) + side**3 * (1 + bits // 64) // 500 - discount)
        )


def arithmetic(bits: int) -> int:
    """The further work of one operation on fractions of this length."""
    words = bits // 64
    return words * isqrt(words) // 16
