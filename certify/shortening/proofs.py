"""Shorten each identity that a reader sees, and drop the lemmas that are then not needed."""

from __future__ import annotations

import re
from collections.abc import Sequence

from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity, Proof, Split, Step
from certify.proof.lemmas import Derivation, Lemma, absurd, assemble
from certify.proof.walk import all_steps, conclusions, mapped, needs, subproofs
from certify.render.prose.grouping import grouped
from certify.render.prose.narrative import Narrator
from certify.render.prose.sums import plain
from certify.render.prose.wording import Wording, summands
from certify.runtime.budget import Budget
from certify.shortening.squares import Sparsifier

_MOST_COMPARED = 100  # squares: for more, printing the rivals would take the search's time
_FINALISTS = 12
_LARGE = re.compile(r"\b(?!100\b)\d{3}")


def shortened(narrator: Narrator, budget: Budget) -> Proof:
    """The identities that it has told share the time. Then the remaining ones stay as they are."""
    facts = narrator.problem.facts
    proof = _Shortener(narrator, budget).proof(narrator.proof, facts)
    # Tidying drops each absurd lemma, whose proof may rest on its negation, such as 1 >= 0.
    loose = sorted((x for x in needs(proof).difference(facts) if isinstance(x, Atom)), key=str)
    return (*(Split(x, reason) for x in loose if (reason := absurd(x.negation()))), *proof)


class _Shortener:
    def __init__(self, narrator: Narrator, budget: Budget) -> None:
        self.budget = budget
        self.shown, self.silent = narrator.displayed, narrator.tautologies
        self.pivot, self.wording = narrator.pivot, Wording(narrator.problem, ())
        identities = (s for s in all_steps(narrator.proof) if isinstance(s, Identity))
        self.waiting = sum(_size(step) for step in identities if id(step) in self.shown)

    def proof(self, proof: Proof, facts: Sequence[Fact]) -> Proof:
        known, steps = list(facts), list[Step]()
        for step in proof:
            steps.append(self.step(step, known))
            known += conclusions(step)
        lemmas: list[Derivation] = [Lemma(*s) if isinstance(s, Split) else s for s in steps]
        return assemble(lemmas[:-1], (steps[-1],))

    def step(self, step: Step, known: Sequence[Fact]) -> Step:
        if isinstance(step, Identity):
            return self.identity(step, known) if id(step) in self.shown else step
        inner = iter([self.proof(p, [*known, *assumed]) for assumed, p in subproofs(step)])
        return mapped(step, lambda polynomial: polynomial, lambda _: next(inner))

    def identity(self, identity: Identity, known: Sequence[Fact]) -> Identity:
        """The signs of variables that it does without may complete its symmetry."""
        atoms = [fact for fact in known if isinstance(fact, Atom) and ">" in fact.relation]
        signs = [a for a in atoms if len(a.polynomial.terms) == 1 and a.polynomial.degree() == 1]
        budget = self.budget.share(_size(identity) / self.waiting)
        self.waiting -= _size(identity)
        if budget.remaining() <= 0:
            return identity
        found = Sparsifier(identity, signs, self.silent).identities(budget, _FINALISTS)
        if not found or _size(found[0]) > _MOST_COMPARED:
            return found[0] if found else identity
        rivals = [*found, identity][: max(2, _MOST_COMPARED * 3 // _size(found[0]))]
        return min((x for x in rivals if _size(x) <= 2 * _MOST_COMPARED), key=self.burden)

    def burden(self, identity: Identity) -> float:
        terms = [term for term in summands(identity) if self.silent.isdisjoint(term.facts)]
        pivot = self.pivot(identity)
        is_odd = any(pivot and term.facts.count(pivot) % 2 for term in terms)
        equation = self.wording.equation(terms, pivot if is_odd else None)
        return burden(plain(grouped(self.wording.sums.shortest(equation))))


def burden(text: str) -> float:
    """Its length, or a quarter more if it has a number above 100."""
    return len(text) * (1.25 if _LARGE.search(text) else 1)


def _size(identity: Identity) -> int:
    """Its share of the time."""
    return 1 + sum(len(block.basis) for block in identity.blocks)
