"""Checking a certificate or an answer file, and what that yields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from certify import language
from certify.certificate.certificate import Certificate, read
from certify.kernel.check import verify
from certify.kernel.errors import InputError, InvalidCertificate, Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import parse
from certify.proof.conditions import remarks, stated

if TYPE_CHECKING:
    from certify.answers.check import Audited


class Theorem(NamedTuple):
    """A statement that the kernel has verified, with the side conditions of its terms."""

    statement: Statement
    side_conditions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return stated(self.statement, self.side_conditions)


@dataclass(frozen=True, repr=False)
class CheckedAnswer:
    """An answer file that was verified. It need not be a proof of anything: read `status`."""

    kind: str  # the call that it answers
    status: str
    problem: dict[str, Any]  # as in the file, and so is `answer`
    answer: dict[str, Any]
    side_conditions: tuple[str, ...]
    warnings: tuple[str, ...]
    _lines: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<CheckedAnswer to {self.kind}: {self.status}>"

    def __str__(self) -> str:
        return "\n".join(self._lines)


def check(
    path_or_certificate: str | PathLike[str] | Certificate,
    *,
    claim: Any = None,
    given: Any = (),
    limits: Limits | None = None,
) -> Theorem | CheckedAnswer:
    """Verify a certificate or an answer file afresh, or raise InvalidCertificate.

    With `claim`, also fail unless the file proves that claim under `given`.
    """
    if isinstance(path_or_certificate, Certificate):
        limits = limits or path_or_certificate._limits
        data = path_or_certificate.to_json().encode()
    elif isinstance(path_or_certificate, str | PathLike):
        limits = limits or Limits()
        data = read(path_or_certificate, limits)
    else:
        kind = type(path_or_certificate).__name__
        raise InputError(f"check takes a path or a Certificate (result.certificate), not a {kind}")
    if claim is None and given not in (None, (), []) and language.givens(given, limits):
        raise InputError("givens are compared only together with a claim: name the claim too")
    return check_contents(data, limits, [] if claim is None else statements(claim, given, limits))


def statements(claim: Any, given: Any, limits: Limits) -> list[Statement]:
    """The statement of a claim, or that of each theorem in Lean."""
    from certify.language import lean

    if not lean.is_lean(claim):
        return [language.statement(claim, given, limits)]
    if given not in (None, (), []):
        raise InputError("a Lean theorem holds its own hypotheses: leave out the givens")
    if not (found := lean.statements(claim, limits)):  # or else any proof would do
        raise InputError("the Lean text has no theorem that can be read")
    return found


def check_contents(
    data: bytes, limits: Limits, proves: Sequence[Statement] = (), about: Sequence[Statement] = ()
) -> Theorem | CheckedAnswer:
    """The file must prove one of `proves`, and answer one of `about`, where any are listed."""
    if not is_answer(data):
        problem = verify(data, limits).problem
        _require_one([problem], proves)
        _require_one([problem], about)
        return Theorem(problem.statement, *_remarks(problem))
    found = audited(data, limits)
    proved, subject = [proof.problem for _, proof in found.audit.proofs], found.finding.subject
    if proves and not proved:
        raise InvalidCertificate(f"the answer is {found.finding.status}, and proves no claim")
    if about and (subject is None or found.kind not in ("prove", "smtlib")):
        raise InvalidCertificate(f"this answer to {found.kind} is about no claim")
    _require_one(proved, proves)
    _require_one([subject] if subject else [], about)
    return summary(found)


def is_answer(data: bytes) -> bool:
    """No string of a valid certificate starts so."""
    return re.search(rb'"format"\s*:\s*"certify-answer\\?/', data) is not None


def audited(data: bytes, limits: Limits) -> Audited:
    from certify.answers import check  # a certificate needs the kernel alone

    return check.verify(data, limits)


def summary(found: Audited) -> CheckedAnswer:
    status, question, answer, subject = found.finding
    conditions, warnings = _remarks(subject) if subject else ((), ())
    lines = (*question, *(f"where {condition}" for condition in conditions), *answer)
    fields = found.fields["problem"], found.fields["answer"]
    return CheckedAnswer(found.kind, status, *fields, conditions, warnings, lines)


def _remarks(problem: Problem) -> tuple[tuple[str, ...], tuple[str, ...]]:
    needed, warnings = remarks(problem)
    return tuple(needed), tuple(warnings)


def _require_one(problems: Sequence[Problem], expected: Sequence[Statement]) -> None:
    """Fail as the first pair does, unless some problem is some expected statement."""
    failures = []
    for problem, statement in product(problems, expected):
        try:
            return _require_statement(problem, statement)
        except InvalidCertificate as error:
            failures.append(error)
    if failures:
        raise failures[0]
    return None


def _require_statement(problem: Problem, expected: Statement) -> None:
    """Spacing, spare brackets and the order of the givens do not count."""
    if parse(expected.prove, problem.limits) != problem.claim:
        raise InvalidCertificate(
            f"the certificate proves {problem.statement.prove}, not {expected.prove}"
        )
    stated = dict(zip(problem.given, problem.statement.given, strict=True))
    wanted = {parse(text, problem.limits): text for text in expected.given}
    for tree, text in stated.items():
        if tree not in wanted:
            raise InvalidCertificate(f"the certificate assumes {text}, which is not given")
    for tree, text in wanted.items():
        if tree not in stated:
            raise InvalidCertificate(f"the certificate's statement lacks the given {text}")
