"""What the checker of each kind works with: strict readers, the kernel, and one meter of work."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple, cast

from flint import arb, fmpq, fmpq_mat

from certify.kernel import document
from certify.kernel.check import Verified, refute
from certify.kernel.document import array, require, shown, string
from certify.kernel.errors import InvalidCertificate, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.syntax import LONGEST_NAME, NAME, OPERATIONS, RESERVED, parse
from certify.kernel.work import Meter


class Finding(NamedTuple):
    """An answer that follows, with the problem and the answer as lines of words."""

    status: str
    problem: Sequence[str]
    answer: Sequence[str]
    subject: Problem | None = None  # the statement whose side conditions the reader must know


class Audit:
    """The check of one file. Text goes into a statement only through `term` or `formula`."""

    def __init__(self, limits: Limits, size: int) -> None:
        self.limits = limits
        self.meter = Meter(limits, document.EARNED * size)
        self.proofs: list[tuple[str, Verified]] = []  # each with what it is for
        self.notes: list[str] = []  # what else was checked, for `certify show`

    def rational(self, value: object) -> fmpq:
        return document.rational(value, self.meter)

    def vector(self, value: object, size: int | None = None) -> list[fmpq]:
        return list(map(fmpq, document.rationals(listed(value, size), self.meter)))

    def square(self, value: object, size: int | None = None) -> fmpq_mat:
        """A list of rows, each in full."""
        rows = listed(value, size)
        require(rows, "a matrix needs a row")
        return fmpq_mat([self.vector(row, len(rows)) for row in rows])

    def symmetric(self, value: object, size: int | None = None) -> fmpq_mat:
        matrix = self.square(value, size)
        require(matrix == matrix.transpose(), "a matrix is not symmetric")
        return matrix

    def term(self, value: object) -> str:
        text = string(value)
        require(parse(text, self.limits).op in OPERATIONS, f"{shown(text)} is not a term")
        return text

    def formula(self, value: object) -> str:
        text = string(value)
        require(parse(text, self.limits).op not in OPERATIONS, f"{shown(text)} is not a formula")
        return text

    def formulas(self, value: object) -> tuple[str, ...]:
        return tuple(map(self.formula, array(value)))

    def expansion(self, value: object) -> tuple[Problem, Polynomial]:
        """A term as a polynomial in the variables and the auxiliaries of a problem."""
        problem = self.problem((), f"{self.term(value)} >= 0")
        (negation,) = problem.negated_claim
        return problem, -cast(Atom, negation).polynomial

    def polynomial(self, value: object, variables: Collection[str] | None = None) -> Polynomial:
        """A term in canonical syntax that is a polynomial, expanded or not."""
        problem, polynomial = self.expansion(value)
        require(not problem.auxiliaries, f"{shown(value)} is not a polynomial")
        for name in problem.variables:
            require(variables is None or name in variables, f"the variable {name} is out of place")
        return polynomial

    def problem(self, given: Iterable[str], claim: str) -> Problem:
        """The kernel's facts of a statement. All the statements of a file share its allowance."""
        problem = Problem(Statement(tuple(given), claim), self.limits)
        self.meter.spend(problem.characters // 4 + max(0, problem.meter.spent))
        return problem

    def proves(self, purpose: str, given: Iterable[str], claim: str, proof: object) -> Verified:
        """Have the kernel check a proof of the claim, wherever all the terms are defined."""
        try:
            verified = refute(self.problem(given, claim), proof)
        except InvalidCertificate as error:
            raise InvalidCertificate(f"the proof of {purpose} fails: {error}") from None
        self.meter.spend(max(0, verified.work))
        self.proofs.append((purpose, verified))
        return verified


def listed(value: object, size: int | None) -> list[object]:
    items = array(value)
    require(size in (None, len(items)), f"expected a list of {size}, not of {len(items)}")
    return items


def mapping(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise InvalidCertificate(f"expected an object, not {shown(value)}")
    return value


def member(value: object, choices: Sequence[str]) -> Any:
    """One of the members of a closed type, as `typing.get_args` lists them."""
    require(value in choices, f"expected one of {', '.join(choices)}, not {shown(value)}")
    return value


def status(answer: object, choices: Sequence[str]) -> Any:
    return member(mapping(answer).get("status"), choices)


def boolean(value: object) -> bool:
    require(isinstance(value, bool), f"expected true or false, not {shown(value)}")
    return bool(value)


def names(value: object, size: int | None = None) -> list[str]:
    """A list of distinct variables."""
    found = list(map(string, listed(value, size)))
    for name in found:
        legal = re.fullmatch(NAME, name) and len(name) <= LONGEST_NAME and name not in RESERVED
        require(legal, f"{shown(name)} is not the name of a variable")
    require(len(set(found)) == len(found), "a list of variables repeats one")
    return found


def nothing_more(answer: object, evidence: object) -> None:
    """An answer that asserts nothing has its status alone."""
    document.record(answer, "status")
    require(evidence == {}, "this answer takes no evidence")


def spoken(value: fmpq) -> str:
    """A long fraction comes with its first digits."""
    return f"{value} (about {arb(value).str(9, radius=False)})" if value.q > 999 else str(value)


def givens(given: Iterable[str]) -> list[str]:
    return [f"given {text}" for text in given]
