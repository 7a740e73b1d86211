"""Known facts, found by their polynomial, and the lemmas that led to them."""

from __future__ import annotations

from functools import lru_cache

from certify.algebra.polynomials import leading, primitive
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Relation
from certify.kernel.steps import Proof
from certify.proof.lemmas import Derivation, Lemma, Reason, assemble

_Key = tuple[Polynomial, Relation, int]


@lru_cache(maxsize=512)
def _normal(polynomial: Polynomial) -> tuple[Polynomial, int]:
    """The primitive multiple with a positive leading coefficient, and the sign of the factor."""
    if polynomial and polynomial.terms[leading(polynomial)] < 0:
        return primitive(-polynomial), -1
    return primitive(polynomial), 1


class Facts:
    def __init__(self) -> None:
        self.known: dict[_Key, Atom] = {}
        self.steps: list[Derivation] = []

    def find(self, polynomial: Polynomial, *relations: Relation) -> Atom | None:
        """A known fact about a multiple of the polynomial; for an inequality, a positive one."""
        normal, sign = _normal(polynomial)
        for relation in relations:
            if atom := self.known.get((normal, relation, sign if ">" in relation else 1)):
                return atom
        return None

    def remember(self, atom: Atom) -> Atom:
        """Take an atom as true, and return the form in which it is held."""
        normal, sign = _normal(atom.polynomial)
        key = normal, atom.relation, sign if ">" in atom.relation else 1
        return self.known.setdefault(key, atom)

    def derive(self, atom: Atom, otherwise: Reason) -> Atom:
        """Add a lemma. `otherwise` refutes its negation."""
        if earlier := self.find(atom.polynomial, atom.relation):
            return earlier
        self.steps.append(Lemma(atom, otherwise))
        return self.remember(atom)

    def close(self, proof: Proof | None) -> Proof | None:
        """A refutation of the facts that were there before the lemmas."""
        return proof and assemble(self.steps, proof)
