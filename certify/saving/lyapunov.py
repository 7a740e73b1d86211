"""The answers of `lyapunov` and `region_of_attraction`."""

from __future__ import annotations

from certify.kernel.errors import Limits
from certify.kernel.statement import Problem
from certify.programs.lyapunov.result import Lyapunov
from certify.results import Status
from certify.saving import points
from certify.saving.drafts import Draft, Fields, undecided


def of_lyapunov(result: Lyapunov, limits: Limits) -> Draft:
    kind, problem = result._question.kind, _problem(result)
    match result.status:
        case Status.PROVED:
            answer = {
                "status": "proved",
                "function": str(result.function),
                "level": result.level,
                "radius_squared": result.radius_squared,
            }
            return Draft(kind, problem, answer, result._evidence)
        case Status.REFUTED:
            assert result._violation is not None
            condition, term, statement, point = result._violation
            written = points.refuting(point, Problem(statement, limits))
            fields = {"status": "refuted", "condition": condition, "term": term, "point": written}
            return Draft(kind, problem, fields, {})
        case Status.UNKNOWN:
            return undecided(kind, problem)


def _problem(result: Lyapunov) -> Fields:
    _, region, function, level = result._question
    fields = {
        "variables": list(result.field),
        "field": list(result.field.values()),
        "equilibrium": list(result.equilibrium.values()),
        "region": region,
        "function": function,
        "level": level,
    }
    return fields if result.field else {}
