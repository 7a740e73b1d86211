"""What one row yields: the fields of its result, and the file of its certificate."""

from __future__ import annotations

import math
import time
from enum import StrEnum
from importlib import import_module
from typing import Any, NamedTuple

from certify import language
from certify.batch.rows import Goal, Row
from certify.kernel.check import verify
from certify.kernel.errors import InputError, InvalidCertificate, Limits
from certify.kernel.syntax import parse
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
    row: Row
    time_limit: float
    limits: Limits


class Finding(NamedTuple):
    fields: dict[str, Any]
    certificate: bytes | None = None


def failed(reason: str) -> Finding:
    return Finding({"status": RowStatus.ERROR, "reason": reason})


def lost(reason: str) -> Finding:
    return Finding({"status": RowStatus.UNKNOWN, "reason": reason})


def solve(task: Assignment) -> Finding:
    """Runs in a worker. The client never loads a solver."""
    row = task.row
    try:
        search = getattr(import_module("certify"), row.goal)
        start = time.perf_counter()
        result = search(row.text, row.given, time_limit=task.time_limit, limits=task.limits)
        fields = {**result.as_dict(), "seconds": round(time.perf_counter() - start, 4)}
        for repeated in ("statement", "given", row.goal):
            fields.pop(repeated, None)
        if task.time_limit < math.inf:
            fields["time_limit"] = task.time_limit
        certificate = result.certificate
        return Finding(fields, None if certificate is None else certificate.to_json().encode())
    except InputError as error:
        return failed(str(error))
    except MemoryError:
        return lost(OUT_OF_MEMORY)
    except Exception as error:
        return failed(f"internal error: {error!r}")


def checked(task: Assignment, outcome: Finding) -> Finding:
    """The outcome from another machine, if the kernel here accepts all that it claims to prove."""
    row, fields = task.row, outcome.fields
    if not _claims(row.goal, fields):
        return Finding(fields)
    try:
        _, text, given = language.task(row.goal, row.text, row.given, task.limits)
        claim = _claim(row.goal, text, fields)
        problem = verify(outcome.certificate or b"", task.limits).problem
        *givens, tree = (parse(text, task.limits) for text in (*given, claim))
        if (problem.given, problem.claim) != (givens, tree):
            raise InvalidCertificate("it states something else than the row")
    except (InputError, InvalidCertificate) as error:
        return failed(f"the certificate from the cluster was rejected: {error}")
    return outcome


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
