"""The constraints of a program, as conditions for each case of their givens."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import ZERO, monomial, substitute
from certify.answers.functionals import Relaxation, Sign
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Statement
from certify.kernel.steps import Proof
from certify.points.refute import counterexample
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    Representation,
    assigned,
    degree_of,
    unknown,
)
from certify.programs.modelling.proofs import branches, certified, identity
from certify.proof.cases import joined
from certify.runtime.budget import Budget
from certify.runtime.expansion import expand
from certify.search.branch import Branch
from certify.search.refutation import refute
from certify.search.schedule import Context, Options

_FOR_EMPTINESS = 0.1  # forecast seconds to show that givens have no solution


class Requirement(NamedTuple):
    """`polynomial` `relation` 0, wherever the givens hold."""

    polynomial: Polynomial
    relation: Sign
    given: tuple[str, ...] = ()
    vector: tuple[str, ...] = ()
    degree: int | None = None
    relaxation: Relaxation | None = None

    def homogeneous(self) -> Requirement:
        """What a direction must meet, if solutions are to stay solutions along it."""
        relation: Sign = "=" if self.relation == "=" else ">="
        return self._replace(polynomial=linear_part(self.polynomial), relation=relation)


def linear_part(polynomial: Polynomial) -> Polynomial:
    return polynomial - assigned(polynomial, {})


class Cover(NamedTuple):
    """The cases of some givens, each with the proof that it is empty, if one was found."""

    facts: list[Fact]
    cases: list[tuple[tuple[Atom, ...], Proof | None]]

    @property
    def is_empty(self) -> bool:
        return all(proof for _, proof in self.cases)


class Covers:
    """The cover of each list of givens, worked out once."""

    def __init__(self, limits: Limits, budget: Budget) -> None:
        self.limits, self.budget = limits, budget
        self._known: dict[tuple[str, ...], Cover] = {(): Cover([], [((), None)])}

    def __getitem__(self, given: tuple[str, ...]) -> Cover:
        if given not in self._known:
            self._known[given] = self._cover(given)
        return self._known[given]

    def _cover(self, given: tuple[str, ...]) -> Cover:
        problem = expand(Statement(given, "false"), self.limits, self.budget)
        cases = branches(problem.facts)
        if len(cases) == 1 and counterexample(problem, self.budget, 0):
            return Cover(problem.facts, [(cases[0], None)])
        # A relaxation of low degree may not see that a set is empty, and would ask too much on it.
        context = Context(self.budget, Options(), self.limits, refute)
        seconds = _FOR_EMPTINESS / min(len(cases), 10)
        proofs = [context.try_briefly(Branch(atoms), seconds) for atoms in cases]
        return Cover(problem.facts, list(zip(cases, proofs, strict=True)))


class StatedCase(NamedTuple):
    """One case of one requirement. It has a condition unless it is `empty`."""

    owner: int
    condition: Condition
    margin: str | None  # the unknown by which a strict inequality holds
    empty: Proof | None


class Stated:
    """Requirements as conditions, with `extra` degrees where the user has not fixed them."""

    def __init__(self, requirements: Sequence[Requirement], extra: int, covers: Covers) -> None:
        self.requirements, self.extra, self.covers = requirements, extra, covers
        self.cases: list[StatedCase] = []
        for k, requirement in enumerate(requirements):
            covers.budget.check(heavy=len(requirement.polynomial.terms) > 20_000)
            for atoms, empty in covers[requirement.given].cases:
                self.cases.append(self._case(k, atoms, empty))
        self.live = [case for case in self.cases if not case.empty]
        self.conditions = [case.condition for case in self.live]
        self.margins = [case.margin for case in self.live if case.margin]

    def _case(self, owner: int, atoms: tuple[Atom, ...], empty: Proof | None) -> StatedCase:
        polynomial, relation, _, vector, degree, relaxation = self.requirements[owner]
        margin = unknown("", len(self.cases)) if relation == ">" else None
        if margin:
            polynomial, relation = polynomial - monomial([margin]), ">="
        if degree is None:
            own = degree_of(polynomial) - 2 * bool(vector)
            degree = max([own, 0, *(atom.polynomial.degree() for atom in atoms)]) + self.extra
        condition = Condition(polynomial, relation, atoms, vector, degree, relaxation)
        return StatedCase(owner, condition, margin, empty)

    def plus(self, requirement: Requirement) -> Stated:
        return Stated([*self.requirements, requirement], self.extra, self.covers)

    def is_strict(self, found: Found) -> bool:
        return all(found.values[margin] for margin in self.margins)

    def certificates(self, found: Found) -> tuple[Certificate, ...]:
        atoms = [Atom(assigned(r.polynomial, found.values), r.relation) for r in self.requirements]
        proofs: list[list[Proof]] = [[] for _ in atoms]
        representations = iter(found.representations)
        for owner, condition, margin, empty in self.cases:
            spare = found.values.get(margin or "", fmpq())
            proof = empty or _proof(atoms[owner], condition, next(representations), spare)
            proofs[owner].append(proof)
        return tuple(map(self._certificate, self.requirements, atoms, proofs))

    def _certificate(
        self, requirement: Requirement, atom: Atom, proofs: list[Proof]
    ) -> Certificate:
        self.covers.budget.check(heavy=len(atom.polynomial.terms) > 2000)
        statement = Statement(requirement.given, f"{atom.polynomial} {atom.relation} 0")
        proof = joined(self.covers[requirement.given].facts, proofs)
        return certified(statement, proof, self.covers.limits)


def _proof(atom: Atom, condition: Condition, terms: Representation, margin: fmpq) -> Proof:
    """A variable that the values have cancelled is not in the statement, so it is set to zero."""
    kept = atom.polynomial.variables().union(*(p.variables() for p, _ in condition.facts))
    if lost := condition.polynomial.variables() - kept:
        gone = {name: ZERO for name in lost if name[0] != "?"}
        terms = terms.mapped(partial(substitute, images=gone)) if gone else terms
    return identity(atom, terms, margin)
