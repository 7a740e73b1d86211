"""Copositivity by Parrilo's cones K_r, in which (x1 + ... + xn)^r x'Ax has an evident sign."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, count
from math import comb, gcd
from typing import Any

from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.numbers import Point
from certify.algebra.polynomials import monomial
from certify.calls import Job, Progress, last_offer_or, run
from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Block, Identity, Proof, Split
from certify.points.refute import counterexample, sides
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import Condition, fresh_vector
from certify.programs.modelling.expressions import matrix_of, natural
from certify.programs.modelling.proofs import certified, fractions, quadratic_form, squares_of
from certify.programs.modelling.system import find
from certify.proof.lemmas import UNIT
from certify.prover import decide
from certify.results import Result, Status, exact_text, listing
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.expansion import expand
from certify.runtime.guard import Stopped
from certify.sdp.exact.solution import Failure
from certify.terms.evaluation import refutes

_MOST_SUPPORTS = 40_000  # principal submatrices to examine exactly
_LARGE = 40  # rows of a matrix whose form alone takes a while


@dataclass(frozen=True, repr=False)
class Copositivity(Result):
    """The result for x'Ax >= 0 given x1, ..., xn >= 0. At level 0, A = psd + nonnegative."""

    level: int | None = None  # the first r for which the matrix was found in K_r
    psd: list[list[Fraction]] | None = None
    nonnegative: list[list[Fraction]] | None = None

    @property
    def vector(self) -> list[Any] | None:
        """The counterexample in order: nonnegative, with x'Ax < 0."""
        point = self.counterexample
        return None if point is None else [point[x] for x in fresh_vector(len(point), stem="x")]

    def __str__(self) -> str:
        lines = []
        if self.level is not None:
            lines.append(f"copositive, at level {self.level}")
        for name, matrix in (
            ("positive semidefinite", self.psd),
            ("nonnegative", self.nonnegative),
        ):
            if matrix is not None:
                lines.append(f"{name} part:")
                lines += listing("  ", tuple("  ".join(map(exact_text, row)) for row in matrix))
        return "\n".join([*lines, super().__str__()])

    def as_dict(self) -> dict[str, Any]:
        fields = super().as_dict()
        if self.level is not None:
            fields["level"] = self.level
        if self.vector is not None:
            fields["vector"] = list(map(exact_text, self.vector))
        for name, matrix in (("psd", self.psd), ("nonnegative", self.nonnegative)):
            if matrix is not None:
                fields[name] = [list(map(exact_text, row)) for row in matrix]
        return fields


def copositive(
    matrix: Any,
    *,
    max_level: int | None = None,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Copositivity:
    """Prove that x'Ax >= 0 for all x >= 0, or refute it with an exact vector.

    The matrix is a list of rows, an array, a SymPy matrix, text or a path. With `max_level`, only
    the cones up to that level are tried.
    """
    if max_level is not None:
        max_level = natural(max_level, "the level")
    read = partial(_read, matrix, max_level, limits or Limits())
    return run(read, _unknown(Statement((), "")), time_limit, progress, strict)


def _read(matrix: Any, max_level: int | None, limits: Limits, budget: Budget) -> Job[Copositivity]:
    budget.check(heavy=getattr(matrix, "shape", (0,))[:1] > (_LARGE,))
    rows = matrix_of(matrix, limits)
    budget.check(heavy=len(rows) > _LARGE)
    ladder = _Ladder(rows, limits)
    return Job(partial(ladder.run, max_level), _unknown(ladder.statement))


def _unknown(statement: Statement) -> Callable[[Stopped], Copositivity]:
    return last_offer_or(partial(Copositivity, Status.UNKNOWN, statement))


class _Ladder:
    """The cones K_0, K_1, ... for one matrix."""

    def __init__(self, rows: list[list[fmpq]], limits: Limits) -> None:
        self.rows, self.limits = rows, limits
        self.names = fresh_vector(len(rows), stem="x")
        self.form = quadratic_form(fmpq_mat(rows), self.names)
        self.signs = tuple(Atom(monomial([x]), ">=") for x in self.names)
        self.statement = Statement(tuple(f"{x} >= 0" for x in self.names), f"{self.form} >= 0")

    def run(self, max_level: int | None, budget: Budget) -> Copositivity:
        problem = expand(self.statement, self.limits, budget)
        if (blocks := self.evident()) is not None:
            return self.proved(0, blocks)
        if point := self.on_supports(2, budget) or counterexample(problem, budget, 1):
            return self.refuted(problem, point)
        climbing, tried = budget.share(0.7 if max_level is None else 1), "No level was finished"
        with suppress(OutOfTime, MemoryError):
            for level in count() if max_level is None else range(max_level + 1):
                if level > 3 and max_level is None and comb(len(self.rows) + level, level) > 200:
                    break
                budget.report(f"level {level}")
                total = Polynomial.sum(atom.polynomial for atom in self.signs) ** level
                condition = Condition(total * self.form, ">=", self.signs, relaxation="schmudgen")
                found = find([condition], climbing)
                if not isinstance(found, Failure):
                    return self.proved(level, found.representations[0].blocks)
                tried = f"No level up to {level} gave a proof"
                if level == 0 and (point := self.on_supports(len(self.rows), climbing)):
                    return self.refuted(problem, point)
        unknown = Copositivity(
            Status.UNKNOWN,
            self.statement,
            reason=f"{tried}, and no counterexample was found. Try a higher level, or more time.",
        )
        if max_level is not None:
            return unknown
        budget.offer(unknown)
        result = decide(self.statement, quiet(budget), limits=self.limits)
        return unknown if result.status is Status.UNKNOWN else Copositivity(**vars(result))

    def evident(self) -> tuple[Block, ...] | None:
        """Level 0 without a search: PSD as it stands, or after dropping the positive entries."""
        pairs = [(i, j) for i in range(len(self.rows)) for j in range(i) if self.rows[i][j] > 0]
        for dropped in (pairs, []):
            matrix = fmpq_mat(self.rows)
            for i, j in dropped:
                matrix[i, j] = matrix[j, i] = 0
            if (blocks := squares_of(matrix, self.names)) is not None:
                return *blocks, *(self.product(i, j, 2 * self.rows[i][j]) for i, j in dropped)
        return None

    def product(self, i: int, j: int, weight: fmpq) -> Block:
        return Block((self.signs[j], self.signs[i]), (ONE,), (weight,))

    def on_supports(self, largest: int, budget: Budget) -> Point | None:
        """On a least support that is not copositive, -A^-1 1 is a counterexample."""
        size, examined = len(self.rows), 0
        for order in range(1, largest + 1):
            if (examined := examined + comb(size, order)) > _MOST_SUPPORTS:
                break
            for support in combinations(range(size), order):
                budget.check()
                part = fmpq_mat([[self.rows[i][j] for j in support] for i in support])
                with suppress(ZeroDivisionError):
                    x = part.solve(fmpq_mat(order, 1, [-1] * order)).entries()
                    if min(x) >= 0:
                        whole = integers.cleared([x])[0]
                        whole = (whole // gcd(*whole)).tolist()
                        values = dict(zip((self.names[i] for i in support), whole, strict=True))
                        return Point.rational(dict.fromkeys(self.names, 0) | values)
        return None

    def refuted(self, problem: Problem, point: Point) -> Copositivity:
        assert refutes(problem, point)
        exact, values = point.exact(), sides(problem, point)
        return Copositivity(Status.REFUTED, self.statement, None, exact, values, _point=point)

    def proved(self, level: int, blocks: tuple[Block, ...]) -> Copositivity:
        negative = Atom(-self.form, ">")
        proof: Proof = (Identity(UNIT, (negative,), blocks),)
        if level:
            positive = Atom(Polynomial.sum(atom.polynomial for atom in self.signs), ">")
            main = Identity(UNIT, (negative, *[positive] * level), blocks)
            proof = Split(positive, self.at_origin(negative, positive.negation())), main
        certificate = certified(self.statement, proof, self.limits)
        result = Copositivity(Status.PROVED, self.statement, certificate, level=level)
        if level:
            return result
        rest = fmpq_mat(len(self.rows), len(self.rows))
        for block in blocks:
            if block.facts:
                i, j = map(self.signs.index, block.facts)
                half = block.sum_of_squares(self.limits).constant_term() / 2
                rest[i, j] = rest[j, i] = rest[i, j] + half
        psd = fmpq_mat(self.rows) - rest
        return replace(result, psd=fractions(psd), nonnegative=fractions(rest))

    def at_origin(self, negative: Atom, nonpositive: Atom) -> Proof:
        """Where the sum s is at most 0: -M s^2 >= 0, and x'Ax + M s^2 has no negative term."""
        shift = max(-min(row) for row in self.rows)
        blocks = [Block((sign, nonpositive), (ONE,), (shift,)) for sign in self.signs]
        for i, row in enumerate(self.rows):
            weights = ((j, (row[j] + shift) * (1 if i == j else 2)) for j in range(i + 1))
            blocks += [self.product(i, j, weight) for j, weight in weights if weight]
        return (Identity(UNIT, (negative,), tuple(blocks)),)
