"""The points at which every term of an identity must vanish."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq, fmpq_poly

from certify.algebra.numbers import Point, plain
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.symmetry import Renaming


class Zero:
    """`point`, with its names permuted. It is known to be a zero of the `annulled`."""

    def __init__(self, point: Point, renaming: Renaming, *annulled: Polynomial) -> None:
        self.point, self.degree = point, point.minimal.degree()
        # A value is an element of the number field, and a plain number where that is enough.
        own: Mapping[str, Any] = point.coordinates
        if self.degree == 1:
            own = {x: plain(value) for x, value in point.rationals.items()}
        self.coordinates = {x: own[renaming.get(x, x)] for x in own}
        self.values: dict[Monomial, Any] = {(): 1 if self.degree == 1 else fmpq_poly([1])}
        self.annulled = dict.fromkeys(annulled, True)

    def annuls(self, polynomial: Polynomial) -> bool:
        if polynomial not in self.annulled:
            self.annulled[polynomial] = not self._sum(polynomial.terms)
        return self.annulled[polynomial]

    def conditions(self, monomials: Sequence[Monomial]) -> list[list[fmpq]]:
        """A rational polynomial vanishes here if it does in each coordinate of the number field."""
        return self._coordinates([self._value(monomial) for monomial in monomials])

    def conditions_on(self, basis: Sequence[Mapping[Monomial, fmpq]]) -> list[list[fmpq]]:
        """The same for the combinations of some polynomials, given by their terms."""
        return self._coordinates(list(map(self._sum, basis)))

    def _value(self, monomial: Monomial) -> Any:
        if monomial not in self.values:
            product = self._value(monomial[:-1]) * self.coordinates[monomial[-1]]
            self.values[monomial] = product if self.degree == 1 else product % self.point.minimal
        return self.values[monomial]

    def _sum(self, terms: Mapping[Monomial, fmpq]) -> Any:
        return sum([self._value(m) * c for m, c in terms.items()], self.values[()] * 0)

    def _coordinates(self, values: list[Any]) -> list[list[fmpq]]:
        if self.degree == 1:
            return [values]
        return [[value[k] for value in values] for k in range(self.degree)]
