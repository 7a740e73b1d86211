"""The assertions of an SMT-LIB script, as translated: they have a solution, or none."""

from __future__ import annotations

from typing import Literal, get_args

from certify.answers import optima
from certify.answers.audit import Audit, Finding, listed, mapping, status
from certify.answers.claims import counterexample, proved, unknown
from certify.kernel.document import array, record, require

Satisfiability = Literal["unsat", "sat", "unknown"]


def smtlib(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    """A script asks for one `check-sat` or more, and for optima. The last check-sat decides."""
    queries = array(record(problem, "queries")["queries"])
    fields = record(answer, "status queries")
    answers = listed(fields["queries"], len(queries))
    proofs = listed(record(evidence, "queries")["queries"], len(queries))
    lines, last = [], Finding("", [], [])
    for number, query in enumerate(map(mapping, queries)):
        if "minimize" in query or "maximize" in query:
            goal = "minimize" if "minimize" in query else "maximize"
            check = optima.minimize if goal == "minimize" else optima.maximize
            found = check(audit, record(query, goal)[goal], answers[number], proofs[number])
        else:
            found = last = _check_sat(audit, query, answers[number], proofs[number])
        lines += [*found.problem, *found.answer]
    require(last.status, "a script needs a check-sat")
    return last._replace(status=status(fields, [last.status]), problem=[], answer=lines)


def _check_sat(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    given = audit.formulas(record(problem, "given")["given"])
    words = ["check-sat", *(f"  assert {text}" for text in given)]
    verdict: Satisfiability = status(answer, get_args(Satisfiability))
    match verdict:
        case "unsat":
            subject = proved(audit, given, "false", answer, evidence)
            return Finding(verdict, words, ["unsat: the assertions have no solution"], subject)
        case "sat":
            subject = audit.problem(given, "false")
            point = counterexample(audit, subject, answer, evidence)
            return Finding(verdict, words, [f"sat: the assertions hold at {point}"], subject)
        case "unknown":
            return unknown(words, answer, evidence)
