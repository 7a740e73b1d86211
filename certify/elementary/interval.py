"""The interval 0 <= h <= w of a local parameter, and signs of polynomials in h on it."""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.algebra.polynomials import to_univariate
from certify.elementary.evidence import NOTHING, Evidence, given, total
from certify.elementary.series import below
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import UNIT, Product


class Loose(Exception):
    """The bounds are too wide to show what was asked. A shorter interval or more terms may do."""


class Minorant(NamedTuple):
    """The polynomial is least * h^power plus the polynomial of `rest`."""

    least: fmpq
    power: int
    rest: Callable[[], Evidence]


class Interval(NamedTuple):
    """`near` is h >= 0 or h > 0, and `far` is w - h >= 0. A point has no parameter."""

    name: str
    width: fmpq
    near: Atom
    far: Atom

    def monomial(self, power: int, weight: fmpq = UNIT) -> Polynomial:
        return Polynomial({(self.name,) * power: weight})

    def term(self, power: int, weight: fmpq = UNIT) -> Evidence:
        """weight * h^power"""
        return Evidence((Product(weight, (self.near,) * power),)) if weight else NOTHING

    def terms(self, polynomial: Polynomial) -> Evidence:
        """Of a polynomial in h without a negative coefficient."""
        return total(self.term(len(m), weight) for m, weight in polynomial.terms.items())

    def valuation(self, polynomial: Polynomial, default: int = 0) -> int:
        return min((m.count(self.name) for m in polynomial.terms), default=default)

    def lowered(self, polynomial: Polynomial, power: int) -> Polynomial:
        """Divided by h^power."""
        terms = {}
        for m, value in polynomial.terms.items():
            start = m.index(self.name) if power else 0
            terms[m[:start] + m[start + power :]] = value
        return Polynomial(terms)

    def largest(self, polynomial: Polynomial) -> fmpq:
        """A bound on the size of a polynomial in h."""
        return sum((abs(c) * self.width ** len(m) for m, c in polynomial.terms.items()), fmpq(0))

    def minorant(self, polynomial: Polynomial, span: int = 0) -> Minorant:
        """A single power of h below the polynomial.

        Horner's scheme is tried first. If that leaves nothing positive, the lowest `span` powers
        are bounded more closely, by their Bernstein coefficients.
        """
        power = self.valuation(polynomial)
        values = to_univariate(polynomial).coeffs()[power:] or [fmpq(0)]
        (least,), tail = self._folded(values, 1)
        if least > 0 or not span or len(values) < 3:
            return Minorant(least, power, lambda: tail() * self.term(power))
        head, tail = self._folded(values, span)
        least, closer = self._bernstein(head)
        return Minorant(least, power, lambda: (tail() + closer()) * self.term(power))

    def _folded(self, values: list[fmpq], kept: int) -> tuple[list[fmpq], Callable[[], Evidence]]:
        """The lowest coefficients, with each negative higher one carried down by h <= w."""
        carried, rows = fmpq(0), []
        for power in range(len(values) - 1, kept - 1, -1):
            value = values[power] + self.width * carried
            carried = below(value) if value < 0 else fmpq(0)
            rows.append((power, value - carried, -carried))
        head = values[:kept]
        head[-1] += self.width * carried

        def rest() -> Evidence:
            debts = total(self.term(power - 1, debt) for power, _, debt in rows)
            return total(self.term(power, left) for power, left, _ in rows) + debts * given(
                self.far
            )

        return head, rest

    def _bernstein(self, values: list[fmpq]) -> tuple[fmpq, Callable[[], Evidence]]:
        degree = len(values) - 1
        scaled = [value * self.width**k for k, value in enumerate(values)]
        image = fmpq_poly(fmpq_poly(scaled[::-1])(fmpq_poly([1, 1])))
        weights = [image[degree - k] for k in range(degree + 1)]
        least = min(weight / comb(degree, k) for k, weight in enumerate(weights))

        def rest() -> Evidence:
            return total(
                self.term(k, (weight - least * comb(degree, k)) / self.width**degree)
                * given(self.far) ** (degree - k)
                for k, weight in enumerate(weights)
            )

        return least, rest


POINT = Interval("", fmpq(0), Atom(ONE, ">"), Atom(ONE, ">"))
