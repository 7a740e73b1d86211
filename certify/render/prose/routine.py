"""Which steps of a proof a reader needs to see.

A routine step has no real square in it: a sign, a cleared denominator, a substitution.
"""

from __future__ import annotations

from certify.kernel.elementary import Application, Law
from certify.kernel.statement import Atom
from certify.kernel.steps import Cases, Identity, Proof, Quotient, Root, Split, Step
from certify.proof.lemmas import absurd
from certify.proof.walk import mapped, subproofs

_PRODUCTS = 4  # blocks with a fact that is more than the sign of a monomial
_TERMS = 40


def is_routine(step: Step, squares: int = 0) -> bool:
    """A lemma about the sign of a monomial may have one real square, as in a boundary case."""
    match step:
        case Identity():
            return _is_plain(step, squares)
        case Split() | Cases():
            allowed = squares or (isinstance(step, Split) and len(step.atom.polynomial.terms) == 1)
            return all(is_routine(part, allowed) for _, inner in subproofs(step) for part in inner)
        case Root() | Quotient() | Application() | Law():
            return False


def _is_plain(identity: Identity, squares: int) -> bool:
    if any(block.rows is not None or block.remainder is not None for block in identity.blocks):
        return False
    bases = [element for block in identity.blocks for element in block.basis]
    products = sum(any(len(a.polynomial.terms) > 1 for a in b.facts) for b in identity.blocks)
    real = sum(len(base.terms) > 1 for base in bases)
    return real <= squares and len(bases) <= _TERMS and products <= _PRODUCTS


def tidied(proof: Proof) -> Proof:
    """The proof of an absurd lemma, such as -1 > 0, closes its branch by itself."""
    steps: list[Step] = []
    for step in proof:
        if isinstance(step, Split) and _is_absurd(step.atom):
            return (*steps, *tidied(step.otherwise))
        steps.append(mapped(step, lambda polynomial: polynomial, tidied))
    return tuple(steps)


def _is_absurd(atom: Atom) -> bool:
    return atom.polynomial.degree() == 0 and bool(absurd(atom))
