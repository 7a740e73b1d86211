"""From an exact solution of an ansatz to the blocks and multiples of a kernel identity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from flint import fmpq

from certify.algebra.polynomials import leading, monomial, rename
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block
from certify.proof.lemmas import Multiples
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.symmetry import Group, Renaming

Shape = tuple[frozenset[Atom], tuple[Polynomial, ...]]


class Squares(Protocol):
    """A sum of squares of combinations of `basis`, for the summand `origin`."""

    @property
    def origin(self) -> int: ...
    @property
    def basis(self) -> Sequence[Polynomial]: ...
    @property
    def block(self) -> Block: ...
    def peeled(self, indices: Sequence[int]) -> tuple[list[fmpq], Block | None]:
        """Positive weights for the squares of some basis elements, and the block that is left."""


class Solution(Protocol):
    """Gram matrices that were rounded, or the vertex of a tiny relaxation."""

    @property
    def squares(self) -> Sequence[Squares]: ...
    @property
    def free(self) -> Sequence[fmpq]: ...


def placed(ansatz: Ansatz, origin: int, block: Block) -> Block:
    """A solved block with the facts of its summand."""
    scale = block.scale / ansatz.contents[origin]
    if block.rows is None:
        weights = tuple(weight * scale for weight in block.weights)
        return Block(ansatz.summands[origin].facts, block.basis, weights)
    return block._replace(facts=ansatz.summands[origin].facts, scale=scale)


def orbit(block: Block, group: Group) -> list[Block]:
    """Blocks that add up to the average of this one over the group."""
    if len(group) == 1:
        return [block]
    ordered: dict[frozenset[Atom], tuple[Atom, ...]] = {frozenset(block.facts): block.facts}

    def signed(basis: tuple[Polynomial, ...]) -> tuple[Polynomial, ...]:
        negative = basis[0].terms[leading(basis[0])] < 0
        return tuple(-element for element in basis) if negative else basis

    def act(shape: Shape, g: Renaming) -> Shape:
        facts = tuple(group.moved(fact, g) for fact in ordered[shape[0]])
        ordered.setdefault(frozenset(facts), facts)
        return frozenset(facts), signed(tuple(rename(element, g) for element in shape[1]))

    shapes = group.orbit((frozenset(block.facts), signed(block.basis)), act)
    if block.rows is None:
        block = block._replace(weights=tuple(weight / len(shapes) for weight in block.weights))
    else:
        block = block._replace(scale=block.scale / len(shapes))
    return [block._replace(facts=ordered[facts], basis=basis) for facts, basis in shapes]


def multiples(ansatz: Ansatz, solution: Solution, limits: Limits) -> Multiples:
    """The multiples of equations that complete the identity."""
    preordering = ansatz.preordering
    values = [u / content for u, content in zip(solution.free, ansatz.free_contents, strict=True)]
    parts: dict[Polynomial, list[Polynomial]] = {}
    for (names, equation), value in zip(ansatz.multiples, values, strict=False):
        parts.setdefault(equation, []).append(monomial(names) * value)
    if preordering.ideal.rules:
        total = [free * value for free, value in zip(ansatz.free, values, strict=True)]
        for squares in solution.squares:
            block = placed(ansatz, squares.origin, squares.block)
            total.append(preordering.product(block.facts) * block.sum_of_squares(limits))
        for equation, cofactor in preordering.ideal.divide(Polynomial.sum(total))[0].items():
            parts.setdefault(equation, []).append(-cofactor)
    known = {atom.polynomial for atom in preordering.equations}
    averaged: dict[Polynomial, list[Polynomial]] = {}
    for equation, summands in parts.items():
        multiplier = Polynomial.sum(summands) * fmpq(1, len(preordering.group))
        for g in preordering.group.renamings:
            image, factor = rename(equation, g), rename(multiplier, g)
            if image not in known:
                image, factor = -image, -factor
            averaged.setdefault(image, []).append(factor)
    sums = ((Polynomial.sum(terms), Atom(equation, "=")) for equation, terms in averaged.items())
    return tuple(pair for pair in sums if pair[0])
