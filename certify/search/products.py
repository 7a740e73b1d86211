"""Identities that are put together from products of facts."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from certify.kernel.statement import Atom
from certify.kernel.steps import Identity, Proof
from certify.proof.lemmas import UNIT, Multiples, Product


def contradiction(parts: Sequence[Product], multiples: Multiples = ()) -> Proof:
    """The parts, one of which is positive, and the multiples add up to zero."""
    strict = next(part for part in parts if part.is_positive())
    blocks = tuple(part.block() for part in parts if part is not strict and part.weight)
    return (Identity(strict.weight, strict.facts, blocks, tuple(multiples)),)


def of(atom: Atom) -> Product:
    return Product(UNIT, (atom,))


def power(product: Product, exponent: int) -> Product:
    return Product(product.weight**exponent, product.facts * exponent, product.square**exponent)


def binomial_excess(excess: Product, base: Product, n: int) -> list[Product]:
    """The terms of (base + excess)^n - base^n."""
    return [
        Product(UNIT * comb(n, k)).times(power(excess, k)).times(power(base, n - k))
        for k in range(n, 0, -1)
    ]
