"""What one row yields: the fields of its result, and its files."""

from __future__ import annotations

import math
import time
from enum import StrEnum
from importlib import import_module
from typing import Any, NamedTuple

from certify import language
from certify.batch.rows import BatchRow, Goal
from certify.calls import warned
from certify.certificate.theorem import check_contents, is_answer
from certify.kernel.errors import InputError, InvalidCertificate, Limits
from certify.kernel.statement import Statement
from certify.language import doubts, lean
from certify.runtime.guard import OUT_OF_MEMORY


class RowStatus(StrEnum):
    """In the order of a summary."""

    PROVED = "proved"
    BOUNDED = "bounded"
    REFUTED = "refuted"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"
    ERROR = "error"


class Assignment(NamedTuple):
    key: str
    row: BatchRow
    time_limit: float
    limits: Limits
    strict: bool = False
    save: bool = False  # whether an answer file is wanted


class RowResult(NamedTuple):
    fields: dict[str, Any]
    certificate: bytes | None = None
    answer: bytes | None = None


def failed(reason: str) -> RowResult:
    return RowResult({"status": RowStatus.ERROR, "reason": reason})


def lost(reason: str) -> RowResult:
    return RowResult({"status": RowStatus.UNKNOWN, "reason": reason})


def solve(task: Assignment) -> RowResult:
    """Runs in a worker. The client never loads a solver."""
    row = task.row
    try:
        search = getattr(import_module("certify"), row.goal)
        start = time.perf_counter()
        with doubts.collect(task.strict):
            doubts.issue(row.doubts)
            result = search(row.text, row.given, time_limit=task.time_limit, limits=task.limits)
        return _finding(task, warned(result, row.doubts), time.perf_counter() - start)
    except InputError as error:
        return failed(str(error))
    except MemoryError:
        return lost(OUT_OF_MEMORY)
    except Exception as error:
        return failed(f"internal error: {error!r}")


def _finding(task: Assignment, result: Any, seconds: float) -> RowResult:
    fields = {**result.as_dict(), "seconds": round(seconds, 4)}
    # A Lean theorem's statement is its translation, which the row does not show.
    for repeated in ("theorem" if "theorem" in fields else "statement", "given", task.row.goal):
        fields.pop(repeated, None)
    if task.time_limit < math.inf:
        fields["time_limit"] = task.time_limit
    certificate = None if result.certificate is None else result.certificate.to_json().encode()
    if not task.save or fields["status"] == RowStatus.UNKNOWN:
        return RowResult(fields, certificate)
    from certify.saving.results import to_json

    try:
        return RowResult(fields, certificate, to_json(result, task.limits).encode())
    except (InputError, InvalidCertificate) as error:
        fields["warnings"] = [*fields.get("warnings", ()), f"no answer file was saved: {error}"]
        return RowResult(fields, certificate)


def checked(task: Assignment, outcome: RowResult) -> RowResult:
    """The outcome from another machine, if the kernel here accepts all that it claims to prove."""
    is_proved = _claims(task.row.goal, outcome.fields)
    try:
        with doubts.collect():  # the worker has named them
            if is_proved:
                proves = [_statement(task, outcome.fields)]
                if is_answer(outcome.certificate or b""):
                    raise InvalidCertificate("it is an answer file")
                check_contents(outcome.certificate or b"", task.limits, proves)
            if outcome.answer is not None:
                _check_answer(task, outcome.fields, outcome.answer)
    except (InputError, InvalidCertificate) as error:
        return failed(f"the certificate from the cluster was rejected: {error}")
    return outcome if is_proved else outcome._replace(certificate=None)


def _check_answer(task: Assignment, fields: dict[str, Any], answer: bytes) -> None:
    """The answer to a Lean theorem is about one case of it, and that of an optimum no claim."""
    is_claim = task.row.goal == "prove" and not lean.is_lean(task.row.text)
    found = check_contents(
        answer, task.limits, about=[_statement(task, fields)] if is_claim else []
    )
    if getattr(found, "status", None) != fields["status"]:
        raise InvalidCertificate("its answer file says something else than its result")


def _statement(task: Assignment, fields: dict[str, Any]) -> Statement:
    row = task.row
    if row.goal == "prove" and lean.is_lean(row.text):
        return lean.read(row.text, task.limits).statement
    _, text, given = language.task(row.goal, row.text, row.given, task.limits)
    return Statement(given, _claim(row.goal, text, fields))


def _claims(goal: Goal, fields: dict[str, Any]) -> bool:
    """Whether the result says something that only a certificate can back."""
    if fields["status"] in (RowStatus.PROVED, RowStatus.INFEASIBLE):
        return True
    side = {"minimize": "lower_bound", "maximize": "upper_bound"}.get(goal, "")
    return fields.get(side) is not None


def _claim(goal: Goal, text: str, fields: dict[str, Any]) -> str:
    match goal:
        case "prove":
            return text
        case _ if fields["status"] == RowStatus.INFEASIBLE:
            return "false"
        case "minimize":
            return f"{text} >= {fields.get('lower_bound')}"
        case "maximize":
            return f"{text} <= {fields.get('upper_bound')}"
