"""Polynomials with unknown coefficients, conditions on them, and what meets those conditions.

An unknown is a variable whose name starts with "?", which sorts first in a monomial.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Relation
from certify.kernel.steps import Block
from certify.proof.lemmas import Multiples, merged


class Condition(NamedTuple):
    """`polynomial` is a sum of squares times `facts`, or for "=" a sum of multiples of them."""

    polynomial: Polynomial
    relation: Relation = ">="
    facts: tuple[Atom, ...] = ()
    vector: tuple[str, ...] = ()  # variables in which the polynomial is a quadratic form
    degree: int = 0  # the least degree of the identity, not counting `vector`
    relaxation: str | None = None


class Representation(NamedTuple):
    """The terms that add up to the polynomial of a condition."""

    blocks: tuple[Block, ...]
    multiples: Multiples

    def mapped(self, image: Callable[[Polynomial], Polynomial]) -> Representation:
        """After a change of variables."""
        return Representation(
            tuple(
                block._replace(
                    facts=tuple(Atom(image(p), relation) for p, relation in block.facts),
                    basis=tuple(map(image, block.basis)),
                )
                for block in self.blocks
            ),
            tuple((image(h), Atom(image(fact.polynomial), "=")) for h, fact in self.multiples),
        )


class Found(NamedTuple):
    values: dict[str, fmpq]
    representations: list[Representation]

    def scaled(self, factor: fmpq) -> Found:
        """Another solution, if the conditions have no constant part."""
        return Found(
            {name: value * factor for name, value in self.values.items()},
            [
                Representation(
                    merged([block._replace(scale=block.scale * factor) for block in blocks]),
                    tuple((multiplier * factor, fact) for multiplier, fact in multiples),
                )
                for blocks, multiples in self.representations
            ],
        )


def unknown(owner: str, index: int = 0) -> str:
    return f"?{owner}.{index}"


def split(names: Monomial) -> tuple[str, Monomial]:
    """The unknown of a monomial, or "", and the rest."""
    return (names[0], names[1:]) if names and names[0][0] == "?" else ("", names)


def degree_of(polynomial: Polynomial) -> int:
    """The degree in the variables alone."""
    return max((len(split(m)[1]) for m in polynomial.terms), default=0)


def owners(polynomial: Polynomial) -> list[str]:
    """The names under which the unknowns were declared."""
    return sorted({x[1:].rpartition(".")[0] for x in polynomial.variables() if x[0] == "?"})


def generic(owner: str, basis: Iterable[Polynomial]) -> Polynomial:
    """The combination of the basis with unknown coefficients."""
    return Polynomial.sum(p * monomial([unknown(owner, k)]) for k, p in enumerate(basis))


def assigned(polynomial: Polynomial, values: Mapping[str, fmpq]) -> Polynomial:
    """With values for the unknowns. One that no condition mentions is zero."""
    total: dict[Monomial, fmpq] = {}
    for names, value in polynomial.terms.items():
        name, rest = split(names)
        total[rest] = total.get(rest, 0) + value * (values.get(name, 0) if name else 1)
    return Polynomial(total)


def form(matrix: Sequence[Sequence[Polynomial]], vector: Sequence[str]) -> Polynomial:
    """vector' matrix vector, for a symmetric matrix."""
    return Polynomial.sum(
        row[j] * monomial((vector[i], vector[j])) * (1 if i == j else 2)
        for i, row in enumerate(matrix)
        for j in range(i + 1)
        if row[j]
    )


def fresh_vector(size: int, taken: Collection[str] = (), stem: str = "v") -> tuple[str, ...]:
    while any(f"{stem}{k + 1}" in taken for k in range(size)):
        stem += "_"
    return tuple(f"{stem}{k + 1}" for k in range(size))


def by_unknown(polynomial: Polynomial) -> dict[str, dict[Monomial, fmpq]]:
    parts: dict[str, dict[Monomial, fmpq]] = {}
    for names, value in polynomial.terms.items():
        name, rest = split(names)
        parts.setdefault(name, {})[rest] = value
    return parts
