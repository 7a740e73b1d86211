"""Weighted degrees, and the monomials of each degree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.ideal import Ideal


class Grading:
    """Variables weigh `unit` unless `weights` says otherwise. A rule must bound any of weight 0."""

    def __init__(self, weights: Mapping[str, int] | None = None, unit: int = 1) -> None:
        self.weights, self.unit = dict(weights or {}), unit

    def weight(self, monomial: Monomial) -> int:
        if not self.weights:
            return self.unit * len(monomial)
        return sum([self.weights.get(name, self.unit) for name in monomial])

    def degree(self, polynomial: Polynomial) -> int:
        return max(map(self.weight, polynomial.terms), default=0)

    def is_form(self, polynomial: Polynomial) -> bool:
        return len(set(map(self.weight, polynomial.terms))) <= 1

    def monomials(self, names: Sequence[str], degree: int, ideal: Ideal) -> list[Monomial]:
        """The monomials of exactly this degree that no rule reduces."""
        plain = sorted(name for name in names if name not in self.weights)
        heads: list[tuple[Monomial, int]] = [((), degree)]
        for name in names:
            if name in self.weights:
                weight = self.weights[name]
                for head, left in list(heads):
                    while left >= weight and not ideal.divisor(head := (*head, name)):
                        left -= weight
                        heads.append((head, left))
                        if not weight and name not in ideal.rules:
                            break
        found = [
            tuple(sorted(head + tail)) if head else tail
            for head, left in heads
            if left % self.unit == 0
            for tail in combinations_with_replacement(plain, left // self.unit)
        ]
        return [m for m in found if not ideal.divisor(m)] if ideal.rules else found
