"""Shorten each identity that a reader sees, and drop the lemmas that are then not needed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity, Proof, Split, Step
from certify.proof.lemmas import Derivation, Lemma, assemble
from certify.proof.walk import conclusions, mapped, subproofs
from certify.render.blocks import squares
from certify.render.prose.routine import is_routine
from certify.runtime.budget import Budget, OutOfTime
from certify.shortening.squares import sparser


def shortened(proof: Proof, facts: Sequence[Fact], budget: Budget) -> Proof:
    """When the time is up, the remaining identities stay as they are."""
    known, steps = list(facts), list[Step]()
    for step in proof:
        if isinstance(step, Identity) and not is_routine(step):
            step = min([step, *_alternatives(step, known, budget)], key=_length)
        elif inner := [shortened(p, [*known, *assumed], budget) for assumed, p in subproofs(step)]:
            step = mapped(step, lambda polynomial: polynomial, lambda _: inner.pop(0))
        steps.append(step)
        known += conclusions(step)
    lemmas: list[Derivation] = [Lemma(*step) if isinstance(step, Split) else step for step in steps]
    return assemble(lemmas[:-1], (steps[-1],))


def _alternatives(identity: Identity, facts: Sequence[Fact], budget: Budget) -> Iterator[Identity]:
    """The signs of variables that the identity does without may complete its symmetry."""
    atoms = [fact for fact in facts if isinstance(fact, Atom) and ">" in fact.relation]
    signs = [a for a in atoms if len(a.polynomial.terms) == 1 and a.polynomial.degree() == 1]
    try:
        yield from sparser(identity, signs, budget.share(0.7))
    except OutOfTime:
        return


def _length(identity: Identity) -> int:
    polynomials = [multiplier for multiplier, _ in identity.multiples]
    weights = 0
    for block in identity.blocks:
        for weight, base in squares(block):
            polynomials.append(base)
            weights += 20 + (weight / identity.weight).height_bits()
    return weights + sum(20 + c.height_bits() for p in polynomials for c in p.terms.values())
