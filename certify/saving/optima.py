"""The answers of `minimize` and `maximize`, and the half-spaces that are made of them."""

from __future__ import annotations

from certify.answers.check import Kind
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.optimize.enclosure import Enclosure, Outcome
from certify.programs.cones.outer import Polyhedron
from certify.results import exact_text
from certify.saving import points
from certify.saving.drafts import Draft, Fields, undecided


def of_enclosure(best: Enclosure, limits: Limits) -> Draft:
    kind: Kind = "minimize" if best.goal == "minimize" else "maximize"
    if not best.objective:
        return undecided(kind, {})
    answer: Fields = {"status": best.status}
    evidence: Fields = {}
    match best.status:
        case Outcome.INFEASIBLE:
            assert best.certificate is not None
            evidence = _emptiness(best.certificate)
        case Outcome.UNBOUNDED:
            answer |= _curve(best)
        case Outcome.BOUNDED:
            answer |= _bounds(best, limits) | {"exact": best.exact, "attained": best.attained}
            answer |= _curve(best)
            strict = best.strict_certificate if best.attained is False else None
            evidence = {"bound": best.certificate, "strict": strict}
        case Outcome.UNKNOWN:
            answer |= _bounds(best, limits)
    if best.conditional is not None:
        bound, equations, proof = best.conditional
        answer["conditional"] = {"equations": equations, "bound": bound}
        evidence |= _emptiness(proof) if bound is None else {"conditional": proof}
    return Draft(kind, {"objective": best.objective, "given": best.given}, answer, evidence)


def _bounds(best: Enclosure, limits: Limits) -> Fields:
    fields: Fields = {"lower_bound": best.lower_bound, "upper_bound": best.upper_bound}
    if best._points:
        is_least = best.goal == "minimize"
        beyond, reached = (">", best.upper_bound) if is_least else ("<", best.lower_bound)
        worse = Statement(best.given, f"{best.objective} {beyond} {exact_text(reached)}")
        problem = Problem(worse, limits)
        fields["points"] = [points.refuting(point, problem) for point in best._points]
    return fields


def _curve(best: Enclosure) -> Fields:
    return {} if best.curve is None else {"curve": best.curve._asdict()}


def _emptiness(certificate: Certificate) -> Fields:
    return {"empty" if certificate.statement.prove == "false" else "undefined": certificate}


def of_polyhedron(found: Polyhedron, limits: Limits) -> Draft:
    kind: Kind = "outer_approximation" if found._function is None else "epigraph"
    if not found.variables:
        return undecided(kind, {})
    problem: Fields = {
        "function": found._function,
        "variables": found.variables,
        "given": found.given if found._function is None else found.given[:-1],
        "directions": found._directions,
    }
    if found.empty is not None:
        return Draft(kind, problem, {"status": "infeasible"}, _emptiness(found.empty))
    drafts = [of_enclosure(best, limits) for best in found._suprema]
    drafts += [undecided(kind, {})] * (len(found._directions) - len(drafts))
    status = "bounded" if found.halfspaces and not found.unknown else "unknown"
    answer = {
        "status": "unbounded" if found.unbounded else status,
        "directions": [draft.answer for draft in drafts],
    }
    return Draft(kind, problem, answer, {"directions": [draft.evidence for draft in drafts]})
