"""Why a polynomial is nonnegative, as a value that can be added and multiplied."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

from flint import fmpq

from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Identity, Proof
from certify.proof.lemmas import UNIT, Product, merged


@dataclass(frozen=True)
class Evidence:
    """A sum of nonnegative products and of multiples of equations. Without products it is zero."""

    products: tuple[Product, ...] = ()
    multiples: tuple[tuple[Polynomial, Atom], ...] = ()

    def __add__(self, other: Evidence) -> Evidence:
        return Evidence(self.products + other.products, self.multiples + other.multiples)

    def __mul__(self, other: Evidence | fmpq | int) -> Evidence:
        if not isinstance(other, Evidence):
            other = constant(other)
        products = tuple(a.times(b) for a in self.products for b in other.products)
        result = Evidence(products)
        if self.multiples:
            result += Evidence((), self.multiples).times(other.value())
        if other.multiples:
            result += Evidence((), other.multiples).times(Evidence(self.products).value())
        return result

    def __pow__(self, exponent: int) -> Evidence:
        return self * self ** (exponent - 1) if exponent else constant(1)

    def times(self, factor: Polynomial | fmpq | int) -> Evidence:
        """Zero may be multiplied by anything."""
        assert not self.products
        return Evidence((), tuple((h * factor, equation) for h, equation in self.multiples))

    def value(self) -> Polynomial:
        zeros = (h * equation.polynomial for h, equation in self.multiples)
        return Polynomial.sum([*(product.value() for product in self.products), *zeros])


NOTHING = Evidence()


class Rewrite(NamedTuple):
    """An equation, as the rule that removes one of its monomials."""

    equation: Atom
    monomial: Monomial


def given(atom: Atom) -> Evidence:
    """The atom's polynomial, or its square if the relation is "!="."""
    if atom.relation == "=":
        return Evidence((), ((ONE, atom),))
    return Evidence((Product(UNIT, (atom,)),))


def constant(value: fmpq | int) -> Evidence:
    assert value >= 0
    return Evidence((Product(fmpq(value)),) if value else ())


def square(base: Polynomial) -> Evidence:
    return Evidence((Product(square=base),))


def total(parts: Iterable[Evidence]) -> Evidence:
    listed = list(parts)
    products = tuple(product for part in listed for product in part.products)
    return Evidence(products, tuple(multiple for part in listed for multiple in part.multiples))


def growth(base: Evidence, step: Evidence, exponent: int) -> Evidence:
    """(base + step)^exponent - base^exponent"""
    return total(
        step**k * base ** (exponent - k) * comb(exponent, k) for k in range(1, exponent + 1)
    )


def rewritten(polynomial: Polynomial, rules: Sequence[Rewrite]) -> tuple[Polynomial, Evidence]:
    """The normal form, and the zero that has to be added to it to give the polynomial."""
    zero = NOTHING
    for equation, monomial in rules:
        needed, scale = Counter(monomial), 1 / equation.polynomial.terms[monomial]
        while quotient := {
            tuple(sorted((Counter(m) - needed).elements())): value * scale
            for m, value in polynomial.terms.items()
            if all(m.count(name) >= count for name, count in needed.items())
        }:
            zero += given(equation).times(Polynomial(quotient))
            polynomial -= Polynomial(quotient) * equation.polynomial
    return polynomial, zero


def contradiction(evidence: Evidence, rules: Sequence[Rewrite] = ()) -> Proof:
    """The evidence has a positive product, and yet adds up to zero under the rules."""
    if rules:
        evidence += rewritten(evidence.value(), rules)[1].times(-1)
    strict = next(product for product in evidence.products if product.is_positive())
    others = list(evidence.products)
    others.remove(strict)
    multipliers: dict[Atom, list[Polynomial]] = {}
    for multiplier, equation in evidence.multiples:
        multipliers.setdefault(equation, []).append(multiplier)
    sums = ((Polynomial.sum(parts), equation) for equation, parts in multipliers.items())
    blocks = merged([product.block() for product in others if product.weight and product.square])
    return (Identity(strict.weight, strict.facts, blocks, tuple(pair for pair in sums if pair[0])),)
