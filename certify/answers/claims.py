"""A claim that is proved, or refuted at a point."""

from __future__ import annotations

from typing import Literal, get_args

from certify.answers.audit import Audit, Finding, givens, nothing_more, status
from certify.answers.points import Witness
from certify.kernel.document import record, require
from certify.kernel.statement import Problem

Verdict = Literal["proved", "refuted", "unknown"]


def prove(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    fields = record(problem, "given prove")
    given, claim = audit.formulas(fields["given"]), audit.formula(fields["prove"])
    words = [*givens(given), f"claim {claim}"]
    verdict: Verdict = status(answer, get_args(Verdict))
    match verdict:
        case "proved":
            subject = proved(audit, given, claim, answer, evidence)
            return Finding(verdict, words, ["proved: the claim holds"], subject)
        case "refuted":
            subject = audit.problem(given, claim)
            point = counterexample(audit, subject, answer, evidence)
            return Finding(verdict, words, [f"refuted: the claim fails at {point}"], subject)
        case "unknown":
            return unknown(words, answer, evidence)


def unknown(words: list[str], answer: object, evidence: object) -> Finding:
    nothing_more(answer, evidence)
    return Finding("unknown", words, ["unknown: nothing is asserted"])


def counterexample(audit: Audit, subject: Problem, answer: object, evidence: object) -> str:
    """Check the point of an answer, and give it in words. It needs no evidence."""
    point = Witness(audit, record(answer, "status point")["point"])
    require(evidence == {}, "a point takes no evidence")
    point.refutes(subject)
    audit.notes.append("At the point, every term is defined, the givens hold and the claim fails.")
    return point.words


def proved(
    audit: Audit, given: tuple[str, ...], claim: str, answer: object, evidence: object
) -> Problem:
    record(answer, "status")
    return audit.proves("the claim", given, claim, record(evidence, "proof")["proof"]).problem
