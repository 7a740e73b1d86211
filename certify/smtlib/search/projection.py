"""Eliminate a variable that is linear in every fact, after Fourier and Motzkin.

Its coefficients are polynomials in the other variables, so each needs a proof of its sign.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product

from certify.algebra.polynomials import coefficients
from certify.kernel.statement import Atom
from certify.kernel.steps import Identity
from certify.proof.lemmas import UNIT, Lemma, Product, assemble
from certify.search.branch import Branch
from certify.search.schedule import Context, Search

_SIGN_SECONDS = 0.03
_MOST = 5  # facts about a variable that is eliminated


def refute(atoms: Sequence[Atom], context: Context) -> Search:
    """None at once if no variable can go."""
    left, lemmas = list(atoms), list[Lemma]()
    uses = Counter(name for atom in atoms for name in sorted(atom.polynomial.variables()))
    for name in sorted(uses, key=uses.__getitem__):
        own = [atom for atom in left if name in atom.polynomial.variables()]
        if len(own) <= _MOST and all(_is_linear(atom, name) for atom in own):
            yield _SIGN_SECONDS * len(own)
            others = [atom for atom in left if atom not in own]
            if (found := _projected(name, own, others, context)) is not None:
                signs, resolvents = found
                lemmas += signs + resolvents
                left = others + [lemma.atom for lemma in resolvents]
    if left == list(atoms):
        return None
    proof = yield from context.refute(Branch(left), context)
    return proof and assemble(lemmas, proof)


def _is_linear(atom: Atom, name: str) -> bool:
    return ">" in atom.relation and all(names.count(name) < 2 for names in atom.polynomial.terms)


def _projected(
    name: str, own: list[Atom], others: list[Atom], context: Context
) -> tuple[list[Lemma], list[Lemma]] | None:
    """The signs of the slopes, and what each lower bound says with each upper one."""
    bounds: dict[int, list[tuple[Atom, Lemma]]] = {1: [], -1: []}
    for atom in own if len(own) > 1 else ():
        slope = coefficients(atom.polynomial, name)[1]
        for side in bounds:
            sign = Atom(slope * side, ">")
            if proof := context.try_briefly(Branch(others, sign.negation()), _SIGN_SECONDS):
                bounds[side].append((atom, Lemma(sign, proof)))
                break
        else:
            return None
    resolvents = [
        _resolvent(Product(UNIT, (lower, down.atom)), Product(UNIT, (upper, up.atom)))
        for (lower, up), (upper, down) in product(*bounds.values())
    ]
    return [sign for side in bounds.values() for _, sign in side], resolvents


def _resolvent(*parts: Product) -> Lemma:
    is_strict = any(part.is_positive() for part in parts)
    atom = Atom(parts[0].value() + parts[1].value(), ">" if is_strict else ">=")
    terms = [*parts, Product(UNIT, (atom.negation(),))]
    strict = next(filter(Product.is_positive, terms))
    blocks = tuple(term.block() for term in terms if term is not strict)
    return Lemma(atom, (Identity(UNIT, strict.facts, blocks),))
