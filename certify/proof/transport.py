"""Carry a proof through a substitution of its variables."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from certify.algebra.polynomials import substitute
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Cases, Identity, Proof, Root, Split, Step

Image = Callable[[Polynomial], Polynomial]


def substitution(images: Mapping[str, Polynomial]) -> Image:
    """Like `substitute`, but it remembers monomials, which bases repeat."""
    known: dict[Monomial, Polynomial] = {(): ONE}

    def of_monomial(names: Monomial) -> Polynomial:
        start = next(k for k in range(len(names), -1, -1) if names[:k] in known)
        for k in range(start, len(names)):
            factor = images[names[k]] if names[k] in images else Polynomial.variable(names[k])
            known[names[: k + 1]] = known[names[:k]] * factor
        return known[names]

    def image(polynomial: Polynomial) -> Polynomial:
        if len(polynomial.terms) > 8:
            return substitute(polynomial, images)
        return Polynomial.sum(of_monomial(m) * value for m, value in polynomial.terms.items())

    return image


def transported(proof: Proof, image: Image, known: dict[Polynomial, Polynomial]) -> Proof:
    """The proof for the images of its facts. `known` holds images that are at hand already."""

    def move(polynomial: Polynomial) -> Polynomial:
        if polynomial not in known:
            known[polynomial] = image(polynomial)
        return known[polynomial]

    def atom(old: Atom) -> Atom:
        return Atom(move(old.polynomial), old.relation)

    def step(old: Step) -> Step:
        assert not isinstance(old, Cases), "each `or` is split before variables change"
        if isinstance(old, Identity):
            blocks = tuple(
                block._replace(
                    facts=tuple(map(atom, block.facts)), basis=tuple(map(move, block.basis))
                )
                for block in old.blocks
            )
            multiples = tuple((move(h), atom(equation)) for h, equation in old.multiples)
            return Identity(old.weight, tuple(map(atom, old.strict)), blocks, multiples)
        if isinstance(old, Split):
            return Split(atom(old.atom), tuple(map(step, old.otherwise)))
        if isinstance(old, Root):
            return old._replace(radicand=atom(old.radicand))
        return old._replace(numerator=move(old.numerator), denominator=atom(old.denominator))

    return tuple(map(step, proof))
