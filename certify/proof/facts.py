"""Known facts, found by their polynomial, and the lemmas that led to them."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpz

from certify.algebra.polynomials import content, leading
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Relation
from certify.kernel.steps import Proof
from certify.proof.lemmas import Derivation, Lemma, Reason, assemble

_Shape = frozenset[tuple[Monomial, fmpz]]
_Key = tuple[_Shape, Relation, int]


@lru_cache(maxsize=512)
def _normal(polynomial: Polynomial) -> tuple[_Shape, int]:
    """The primitive multiple with a positive leading coefficient, and the sign of the factor."""
    terms = polynomial.terms
    sign = -1 if terms and terms[leading(polynomial)].p < 0 else 1
    unit = sign / content(polynomial)
    return frozenset([(monomial, (value * unit).p) for monomial, value in terms.items()]), sign


class Facts:
    def __init__(self) -> None:
        self.known: dict[_Key, Atom] = {}
        self.steps: list[Derivation] = []

    def find(self, polynomial: Polynomial, *relations: Relation, side: int = 1) -> Atom | None:
        """A known fact about a multiple of the polynomial; in an inequality, with this sign."""
        normal, sign = _normal(polynomial)
        for relation in relations:
            if atom := self.known.get((normal, relation, sign * side if ">" in relation else 1)):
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
        return assemble(self.steps, proof) if proof and self.steps else proof
