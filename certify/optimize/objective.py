"""An optimisation problem as facts. A maximum is the minimum of the negated objective."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from certify.algebra.fields import Interval, simplest
from certify.algebra.numbers import Point
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Atom, Statement
from certify.kernel.steps import Proof
from certify.kernel.syntax import Node
from certify.language import Task
from certify.proof import cases
from certify.runtime.budget import Budget
from certify.runtime.expansion import expand
from certify.search.branch import Branch
from certify.terms.evaluation import Evaluation, Undecided

_MOST_CASES = 32


class Objective:
    """`polynomial` is to be minimised where `facts` hold. Both may use auxiliary variables."""

    def __init__(self, task: Task, limits: Limits, budget: Budget) -> None:
        self.task, self.limits = task, limits
        self.sense = 1 if task.goal == "minimize" else -1
        self.problem = expand(self.statement(fmpq(0)), limits, budget)
        (negation,) = self.problem.negated_claim
        assert isinstance(negation, Atom)
        self.polynomial = -negation.polynomial
        self.facts = self.problem.hypotheses + self.problem.definitions
        term = self.problem.claim.args[0]
        self.term = term if self.sense > 0 else Node("negative", (term,))
        sizes = [abs(value) for monomial, value in self.polynomial.terms.items() if monomial]
        self.unit = min(fmpq(1), max(sizes, default=fmpq(1)))

    def statement(self, bound: fmpq, strict: bool = False) -> Statement:
        """That `polynomial` is at least the bound, in the user's words."""
        relation = (">" if self.sense > 0 else "<") + ("" if strict else "=")
        return Statement(self.task.given, f"{self.task.text} {relation} {self.sense * bound}")

    @property
    def emptiness(self) -> Statement:
        """That the objective is defined at no solution of the givens."""
        return Statement(self.task.given, f"{self.task.text} < {self.task.text}")

    def violation(self, bound: fmpq, strict: bool = False) -> Atom:
        """The negation of that statement."""
        return Atom(-self.polynomial + bound, ">=" if strict else ">")

    def scale(self, value: fmpq) -> fmpq:
        """What a tolerance is relative to, near this value."""
        return max(abs(value), self.unit)

    def value(self, point: Point) -> Interval | None:
        """Tight bounds on the value at a feasible point; equal if it is seen to be rational."""
        evaluation = Evaluation(point)
        try:
            low, high = evaluation.enclosure(self.term, 192)
            if low == high or (near := simplest(low, high)).height_bits() > 64:
                return low, high
            equal = not evaluation.compare(evaluation.value(self.term), near)
        except Undecided:
            return None
        return (near, near) if equal else (low, high)

    def atoms(self, user: str) -> list[Atom]:
        """The facts, for a method that needs polynomials and a single case."""
        atoms = [fact for fact in self.facts if isinstance(fact, Atom)]
        if self.problem.auxiliaries or len(atoms) < len(self.facts):
            raise InputError(
                f"{user} needs a polynomial objective and polynomial givens, "
                "without `or`, quotients, roots, abs, min and max"
            )
        return atoms

    @cached_property
    def cases(self) -> list[Branch]:
        """Conjunctions that cover the feasible set. Where there are too many, `or`s are ignored."""
        return list(map(Branch, cases.cases(self.facts, _MOST_CASES)))

    def joined(self, proofs: Sequence[Proof]) -> Proof:
        """One refutation from a refutation of each of the `cases`."""
        return cases.joined(self.facts, proofs, _MOST_CASES)
