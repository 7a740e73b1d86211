"""The answers of `prove`."""

from __future__ import annotations

from certify.answers.check import Kind
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem
from certify.results import Result, Status
from certify.saving import points
from certify.saving.drafts import Draft, Fields, undecided


def of_certificate(certificate: Certificate) -> Draft:
    problem = certificate.statement._asdict()
    return Draft("prove", problem, {"status": "proved"}, {"proof": certificate})


def of_result(result: Result, limits: Limits) -> Draft:
    problem = result.statement._asdict() if result.statement.prove else {}
    return decided("prove", problem, result, limits)


def decided(kind: Kind, problem: Fields, result: Result, limits: Limits) -> Draft:
    match result.status:
        case Status.PROVED:
            return Draft(kind, problem, {"status": "proved"}, {"proof": result.certificate})
        case Status.REFUTED:
            assert result._point is not None
            point = points.refuting(result._point, Problem(result.statement, limits))
            return Draft(kind, problem, {"status": "refuted", "point": point}, {})
        case Status.UNKNOWN:
            return undecided(kind, problem)
