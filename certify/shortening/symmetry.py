"""The terms of an identity, and the permutations under which they may be added up."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import leading, multiply, primitive, rename
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary

_MOST_PERMUTED, _MOST_ROTATED = 5, 12


@lru_cache(maxsize=256)
def _key(fact: Atom) -> tuple[Polynomial, bool]:
    return primitive(fact.polynomial), ">" in fact.relation


class Addend(NamedTuple):
    """The facts times the square of the base, or an equation times the base.

    Each fact counts by its primitive part.
    """

    facts: tuple[Atom, ...]
    base: Polynomial

    def is_multiple(self) -> bool:
        return bool(self.facts) and self.facts[0].relation == "="

    def value(self) -> Polynomial:
        factors = [_key(fact)[0] for fact in self.facts]
        return multiply([*factors, self.base if self.is_multiple() else self.base * self.base])


class Stabiliser:
    """The permutations of the variables that take some facts to each other."""

    def __init__(self, facts: Iterable[Atom]) -> None:
        self.atoms: dict[tuple[Polynomial, bool], Atom] = {}
        self.first = {fact: self.atoms.setdefault(_key(fact), fact) for fact in facts}
        self.place = {fact: k for k, fact in enumerate(self.atoms.values())}
        self.moves: list[tuple[dict[str, str], dict[Atom, Atom]]] = []
        self.classes: dict[Monomial, Monomial] = {}
        names = sorted({x for p, _ in self.atoms for x in p.variables() if not is_auxiliary(x)})
        turns = range(len(names) if len(names) <= _MOST_ROTATED else 1)
        rotations = (names[k:] + names[:k] for k in turns)
        for image in permutations(names) if len(names) <= _MOST_PERMUTED else rotations:
            renaming = dict(zip(names, image, strict=True))
            if all((rename(p, renaming), sign) in self.atoms for p, sign in self.atoms):
                images = (self.atoms[rename(p, renaming), sign] for p, sign in self.atoms)
                self.moves.append((renaming, dict(zip(self.place, images, strict=True))))

    def addend(self, facts: Iterable[Atom], base: Polynomial) -> Addend:
        """In the one form that it has among its multiples."""
        own = map(self.first.__getitem__, facts)
        normal = primitive(base if base.terms[leading(base)] > 0 else -base)
        return Addend(tuple(sorted(own, key=self.place.__getitem__)), normal)

    def images(self, addend: Addend) -> list[Addend]:
        """One for each permutation."""
        return [
            self.addend(map(facts.__getitem__, addend.facts), rename(addend.base, renaming))
            for renaming, facts in self.moves
        ]

    def total(self, addend: Addend) -> dict[Monomial, fmpq]:
        """The sum of its images is zero exactly if these sums of coefficients are."""
        sums: dict[Monomial, fmpq] = {}
        for m, value in addend.value().terms.items():
            if m not in self.classes:
                orbit = [tuple(sorted(map(renaming.get, m, m))) for renaming, _ in self.moves]
                self.classes.update(dict.fromkeys(orbit, m))
            key = self.classes[m]
            sums[key] = sums[key] + value if key in sums else value
        return {m: value for m, value in sums.items() if value}
