"""The facts of one branch while the search rewrites them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import StrEnum, auto

from certify.algebra.polynomials import variables
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Or, Relation
from certify.kernel.steps import Proof, Quotient, Root, Split
from certify.proof import signs
from certify.proof.facts import Facts
from certify.proof.lemmas import Lemma, Reason, absurd, clash, squeezed
from certify.proof.walk import needs


class Move(StrEnum):
    """How a branch came from its parent. A move has a name of its own if some code asks for it."""

    REDUCTION = auto()  # any other
    SIGN = auto()  # a side question, which gets only the cheap strategies
    ZEROS = auto()  # the points at which an identity says nothing
    CASES = auto()
    COORDINATES = auto()
    BALANCE = auto()
    MINIMISER = auto()
    ORDER = auto()
    GOAL = auto()
    TERMWISE = auto()
    MATRICES = auto()


class Branch(Facts):
    """`atoms` are the facts in use. Facts that were rewritten stay known, for lemmas.

    `goal` is the atom that stands for the negated claim. `implied` atoms follow from the others,
    or nearly, so relaxations leave them out. `used` lists the moves that led here.
    """

    def __init__(self, facts: Iterable[Fact] = (), goal: Fact | None = None) -> None:
        super().__init__()
        self.atoms: dict[Atom, None] = {}
        self.ors: list[Or] = []
        self.goal: Fact | None = None
        self.implied: set[Atom] = set()
        self.used: tuple[Move, ...] = ()
        self.refutation: Proof | None = None  # set once two facts plainly clash
        for fact in facts:
            self.assume(fact)
        if goal is not None:
            self.goal = goal if goal in self.ors else self.assume(goal)

    def child(self, *facts: Fact, move: Move | None = None) -> Branch:
        child = Branch()
        child.atoms, child.ors, child.known = dict(self.atoms), list(self.ors), dict(self.known)
        child.goal, child.implied = self.goal, set(self.implied)
        child.used = (*self.used, move) if move else self.used
        for fact in facts:
            child.assume(fact)
        return child

    def mapped(self, image: Callable[[Polynomial], Polynomial], move: Move) -> Branch:
        """A branch with the images of the atoms in use, and nothing else."""
        child = Branch()
        child.used = (*self.used, move)
        for atom in self.atoms:
            moved = child.assume(Atom(image(atom.polynomial), atom.relation))
            if atom == self.goal:
                child.goal = moved
            if atom in self.implied and isinstance(moved, Atom):
                child.implied.add(moved)
        return child

    def assume(self, fact: Fact) -> Fact:
        """Take a fact as true, and return the form in which the branch holds it."""
        if isinstance(fact, Or):
            self.ors.append(fact)
            return fact
        polynomial, relation = fact
        if earlier := self.find(polynomial, relation):
            return earlier
        self.refutation = self.refutation or self.contradict(fact)
        self.remember(fact)
        if polynomial.degree():
            self.atoms[fact] = None
        return fact

    def contradict(self, atom: Atom) -> Proof | None:
        """Refute the atom by itself, or by one known fact."""
        polynomial, relation = atom
        if not polynomial.degree():
            return absurd(atom)
        if relation in (">", "!="):
            other = self.find(polynomial, "=")
            other = other or (
                self.find(polynomial, ">=", ">", side=-1) if relation == ">" else None
            )
            return other and clash(atom, other)
        strict = self.find(polynomial, ">", side=-1)
        strict = strict or (self.find(polynomial, ">", "!=") if relation == "=" else None)
        return strict and clash(strict, atom)

    def derive(self, atom: Atom, otherwise: Reason, implied: bool = False) -> Atom:
        """Add a lemma. `otherwise` refutes its negation."""
        if earlier := self.find(atom.polynomial, atom.relation):
            return earlier
        self.steps.append(Lemma(atom, otherwise))
        self.assume(atom)
        if implied:
            self.implied.add(atom)
        return atom

    def replace(self, old: Atom, new: Atom, otherwise: Reason) -> Atom:
        held = self.derive(new, otherwise, old in self.implied)
        if held != old:
            if old not in self.implied:
                self.implied.discard(held)
            is_goal = old == self.goal
            self.retire(old)
            if held.polynomial.degree():
                self.atoms[held] = None  # an earlier rewrite may have retired this very form
            if is_goal and held in self.atoms:
                self.goal = held
        return held

    def learn_evidently(self, atom: Atom) -> Atom | None:
        """Add the atom as a lemma if its negation is evidently false."""
        otherwise = signs.refute_evidently(self, atom.negation())
        return self.derive(atom, otherwise, implied=True) if otherwise else None

    def strengthen(self, weak: Atom) -> None:
        """p >= 0 and p != 0 give p > 0."""
        strict, nonzero = Atom(weak.polynomial, ">"), self.find(weak.polynomial, "!=")
        if nonzero:
            self.replace(weak, strict, lambda: squeezed(nonzero, weak, strict.negation()))

    def retire(self, atom: Atom) -> None:
        self.atoms.pop(atom, None)
        if atom == self.goal:
            self.goal = None

    def define(self, step: Root | Quotient) -> None:
        self.steps.append(step)
        for fact in step.facts():
            self.assume(fact)

    def fitted(self, proof: Proof) -> Proof | None:
        """Add lemmas for the facts that the branch holds only in a stronger or a scaled form."""
        lemmas = []
        for fact in sorted(needs(proof).difference(self.known.values()), key=str):
            if not (otherwise := isinstance(fact, Atom) and self.contradict(fact.negation())):
                return None
            assert isinstance(fact, Atom)
            lemmas.append(Split(fact, otherwise))
        return (*lemmas, *proof)

    def having(self, *relations: Relation) -> list[Atom]:
        return [atom for atom in self.atoms if atom.relation in relations]

    def generators(self) -> list[Atom]:
        """The inequalities that relaxations multiply, the goal aside."""
        return [a for a in self.having(">=", ">") if a != self.goal and a not in self.implied]

    def variables(self) -> list[str]:
        return variables(atom.polynomial for atom in self.atoms)
