"""The envelope of an answer file, and the checker of each kind."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from certify.answers import (
    claims,
    cones,
    densities,
    halfspaces,
    lyapunov,
    measures,
    optima,
    programs,
    scripts,
    sdp,
    sequences,
)
from certify.answers.audit import Audit, Finding, mapping, member, status
from certify.kernel import document
from certify.kernel.document import record, require
from certify.kernel.errors import InvalidCertificate, Limits, ParseError, bounded_stack

FORMAT = "certify-answer/1"
Kind = Literal[
    "prove",
    "smtlib",
    "minimize",
    "maximize",
    "density_bound",
    "copositive",
    "is_sos",
    "is_sos_convex",
    "hankel",
    "toeplitz",
    "on_set",
    "outer_approximation",
    "epigraph",
    "lyapunov",
    "region_of_attraction",
    "sdp",
    "program",
    "measures",
]
Checker = Callable[[Audit, object, object, object], Finding]  # of problem, answer and evidence


class Audited(NamedTuple):
    """An answer that follows from its evidence. `fields` are those of the file."""

    kind: Kind
    fields: dict[str, Any]
    finding: Finding
    audit: Audit


@bounded_stack()
def verify(data: bytes, limits: Limits) -> Audited:
    """Check that the answer in the contents of a file follows for the problem in it."""
    limits.require("size", len(data))
    envelope = document.load(data)
    version = mapping(envelope).get("format")
    if version != FORMAT and re.fullmatch("certify-answer/[1-9][0-9]{0,5}", str(version)):
        raise InvalidCertificate(f"{version} is a newer format: upgrade certify to check it")
    require(version == FORMAT, f'the file is no answer: its "format" is not "{FORMAT}"')
    fields = record(envelope, "format kind problem answer evidence")
    kind: Kind = member(fields["kind"], get_args(Kind))
    audit, checker = Audit(limits, len(data)), _unread if fields["problem"] == {} else _of(kind)
    try:
        finding = checker(audit, fields["problem"], fields["answer"], fields["evidence"])
    except ParseError as error:
        raise InvalidCertificate(f"a text is not in canonical syntax: {error}") from None
    return Audited(kind, fields, finding, audit)


def _of(kind: Kind) -> Checker:
    match kind:
        case "prove":
            return claims.prove
        case "smtlib":
            return scripts.smtlib
        case "minimize":
            return optima.minimize
        case "maximize":
            return optima.maximize
        case "density_bound":
            return densities.density_bound
        case "copositive":
            return cones.copositive
        case "is_sos":
            return cones.is_sos
        case "is_sos_convex":
            return cones.is_sos_convex
        case "hankel":
            return partial(sequences.measure, sequences.hankel)
        case "toeplitz":
            return partial(sequences.measure, sequences.toeplitz)
        case "on_set":
            return partial(sequences.measure, sequences.on_set)
        case "outer_approximation":
            return halfspaces.outer_approximation
        case "epigraph":
            return halfspaces.epigraph
        case "lyapunov":
            return lyapunov.lyapunov
        case "region_of_attraction":
            return lyapunov.attraction
        case "sdp":
            return sdp.sdp
        case "program":
            return programs.program
        case "measures":
            return measures.measures


def _unread(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    status(answer, ["unknown"])
    return claims.unknown(["the call was stopped before it had read its problem"], answer, evidence)
