"""Carry a proof through a substitution of its variables."""

from __future__ import annotations

from collections.abc import Mapping

from certify.algebra.polynomials import substitute
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.steps import Proof
from certify.proof.walk import Image, mapped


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
        if len(polynomial.terms) > 8 or polynomial.degree() > 30:
            return substitute(polynomial, images)
        return Polynomial.sum(of_monomial(m) * value for m, value in polynomial.terms.items())

    return image


def transported(proof: Proof, image: Image, known: dict[Polynomial, Polynomial]) -> Proof:
    """The proof for the images of its facts. `known` holds images that are at hand already."""

    def move(polynomial: Polynomial) -> Polynomial:
        if polynomial not in known:
            known[polynomial] = image(polynomial)
        return known[polynomial]

    def carried(steps: Proof) -> Proof:
        return tuple(mapped(step, move, carried) for step in steps)

    return carried(proof)
