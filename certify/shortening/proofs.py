"""Shorten each identity that a reader sees, and drop the lemmas that are then not needed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity, Proof, Split, Step
from certify.proof.lemmas import Derivation, Lemma, assemble
from certify.proof.walk import all_steps, conclusions, mapped, subproofs
from certify.render.prose.narrative import Narrator
from certify.render.prose.wording import Wording, summands
from certify.runtime.budget import Budget, OutOfTime
from certify.shortening.squares import Sparsifier

_MOST_COMPARED = 100  # squares: for more, printing the rivals would take the search's time


def shortened(narrator: Narrator, budget: Budget) -> Proof:
    """The identities that it has told share the time. Then the remaining ones stay as they are."""
    return _Shortener(narrator, budget).proof(narrator.proof, narrator.problem.facts)


class _Shortener:
    def __init__(self, narrator: Narrator, budget: Budget) -> None:
        self.problem, self.budget = narrator.problem, budget
        self.shown, self.silent = narrator.displayed, narrator.tautologies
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
        budget, found = self.budget.share(_size(identity) / self.waiting), list[Identity]()
        self.waiting -= _size(identity)
        with suppress(OutOfTime):
            budget.check()
            for other in Sparsifier(identity, signs, self.silent).identities(budget):
                found = [*found[-2:], other]
        if not found or _size(identity) > _MOST_COMPARED:
            return found[-1] if found else identity
        return min([*found, identity], key=self.length)

    def length(self, identity: Identity) -> int:
        wording = Wording(self.problem, ())
        terms = [term for term in summands(identity) if self.silent.isdisjoint(term.facts)]
        return wording.size(wording.equation(terms, None))


def _size(identity: Identity) -> int:
    """Its share of the time."""
    return 1 + sum(len(block.basis) for block in identity.blocks)
