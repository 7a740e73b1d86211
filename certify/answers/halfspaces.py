"""Half-spaces around a set: one supremum for each direction."""

from __future__ import annotations

from typing import Any, get_args

from flint import fmpq

from certify.answers.audit import Audit, Finding, givens, listed, names, status
from certify.answers.optima import Ending, Extreme
from certify.kernel.document import array, record, require
from certify.kernel.polynomial import Polynomial


def outer_approximation(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    fields = record(problem, "variables given directions")
    return _enclosed(audit, fields, audit.formulas(fields["given"]), answer, evidence)


def epigraph(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    """The last variable is the height."""
    fields = record(problem, "function variables given directions")
    variables = names(fields["variables"])
    require(variables, "an epigraph needs a height")
    above = f"{variables[-1]} >= {audit.term(fields['function'])}"
    return _enclosed(audit, fields, (*audit.formulas(fields["given"]), above), answer, evidence)


def _enclosed(
    audit: Audit, fields: dict[str, Any], given: tuple[str, ...], answer: object, evidence: object
) -> Finding:
    variables = names(fields["variables"])
    heights = [
        _height(audit.vector(d, len(variables)), variables) for d in array(fields["directions"])
    ]
    words = [f"enclose the set of {', '.join(variables)}", *givens(given)]
    ending, subject = status(answer, get_args(Ending)), audit.problem(given, "false")
    if ending == "infeasible":
        _, lines = Extreme(audit, -1, "0", given).check(answer, evidence)
        return Finding(ending, words, lines, subject)
    answers = listed(record(answer, "status directions")["directions"], len(heights))
    proofs = listed(record(evidence, "directions")["directions"], len(heights))
    endings, lines = set(), []
    for number, height in enumerate(heights):
        found, told = Extreme(audit, -1, height, given).check(answers[number], proofs[number])
        endings.add(found)
        lines += [f"{height}:", *(f"  {line}" for line in told)]
    whole = "unbounded" if "unbounded" in endings else "unknown"
    whole = "bounded" if endings == {"bounded"} else whole
    require(ending == whole, f"the directions make the status {whole}")
    return Finding(ending, words, lines, subject)


def _height(normal: list[fmpq], variables: list[str]) -> str:
    return str(Polynomial({(name,): normal[k] for k, name in enumerate(variables)}))
