"""The answers to an SMT-LIB script."""

from __future__ import annotations

from collections.abc import Iterator

from certify.kernel.errors import Limits
from certify.saving.claims import decided
from certify.saving.drafts import Draft, undecided
from certify.saving.optima import of_enclosure
from certify.smtlib.solver import Answer


def of_script(last: Answer, limits: Limits) -> Draft:
    if last.answer == "unknown" and not last.result.statement.given and not last.earlier:
        return undecided("smtlib", {})  # no assertions would be `sat`: they were not read
    queries = [query for answer in (*last.earlier, last) for query in _queries(answer, limits)]
    return Draft(
        "smtlib",
        {"queries": [query.problem for query in queries]},
        {"status": last.answer, "queries": [query.answer for query in queries]},
        {"queries": [query.evidence for query in queries]},
    )


def _queries(answer: Answer, limits: Limits) -> Iterator[Draft]:
    draft = decided("smtlib", {"given": answer.result.statement.given}, answer.result, limits)
    yield draft._replace(answer={**draft.answer, "status": answer.answer})
    if answer.optimum is not None and (optimum := of_enclosure(answer.optimum, limits)).problem:
        yield optimum._replace(problem={optimum.kind: optimum.problem})
