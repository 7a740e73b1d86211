"""Shorten each identity that a reader sees, and drop the lemmas that are then not needed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from certify.kernel.check import Verified
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity, Proof, Quotient, Root, Split, Step
from certify.proof.lemmas import Derivation, Lemma, assemble
from certify.proof.walk import all_steps, conclusions, mapped, subproofs
from certify.render.prose.routine import is_routine
from certify.render.prose.wording import Wording, summands
from certify.runtime.budget import Budget, OutOfTime
from certify.shortening.squares import Rewriter


class Shortener:
    """The identities share the time. When it is up, the remaining ones stay as they are."""

    def __init__(self, verified: Verified, budget: Budget) -> None:
        self.problem, self.budget = verified.problem, budget
        steps = list(all_steps(verified.proof))
        self.waiting = sum(map(_size, verified.proof))
        definitions = [step for step in steps if isinstance(step, Root | Quotient)]
        terms = [a for a in self.problem.auxiliaries.values() if a.op in ("inverse", "root")]
        self.silent = {fact for x in (*definitions, *terms) for fact in x.facts()[-1:]}

    def proof(self, proof: Proof, facts: Sequence[Fact]) -> Proof:
        known, steps = list(facts), list[Step]()
        for step in proof:
            steps.append(self.step(step, known))
            known += conclusions(step)
        lemmas: list[Derivation] = [Lemma(*s) if isinstance(s, Split) else s for s in steps]
        return assemble(lemmas[:-1], (steps[-1],))

    def step(self, step: Step, known: Sequence[Fact]) -> Step:
        if is_routine(step):
            return step
        if isinstance(step, Identity):
            return self.identity(step, known)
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
            for other in Rewriter(identity, signs, self.silent).identities(budget):
                found = [*found[-2:], other]
        return min([*found, identity], key=self.length) if found else identity

    def length(self, identity: Identity) -> int:
        wording = Wording(self.problem, ())
        terms = [term for term in summands(identity) if self.silent.isdisjoint(term.facts)]
        return wording.size(wording.equation(terms, None))


def _size(step: Step) -> int:
    """Its share of the time."""
    if is_routine(step):
        return 0
    if isinstance(step, Identity):
        return 1 + sum(len(block.basis) for block in step.blocks)
    return sum(_size(part) for _, inner in subproofs(step) for part in inner)
