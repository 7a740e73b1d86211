"""The answers of `copositive`, `is_sos` and `is_sos_convex`."""

from __future__ import annotations

from flint import fmpq

from certify.answers.audit import Audit
from certify.answers.check import Kind
from certify.kernel.errors import Limits
from certify.programs.cones.copositivity import Copositivity
from certify.programs.cones.squares import Squares
from certify.programs.modelling.conditions import fresh_vector
from certify.results import Status
from certify.saving.claims import decided
from certify.saving.drafts import Draft, Fields, undecided


def of_copositivity(result: Copositivity, limits: Limits) -> Draft:
    given, claim = result.statement
    if not claim:
        return undecided("copositive", {})
    terms = Audit(limits, len(claim)).polynomial(claim.removesuffix(" >= 0")).terms
    names = fresh_vector(len(given), stem="x")
    matrix = [
        [terms.get(tuple(sorted((a, b))), fmpq()) / (1 if a == b else 2) for b in names]
        for a in names
    ]
    draft = decided("copositive", {"matrix": matrix}, result, limits)
    parts = {"level": result.level, "nonnegative": result.nonnegative}
    return draft._replace(answer=draft.answer | parts)


def of_squares(result: Squares) -> Draft:
    kind: Kind = "is_sos" if result._hessian is None else "is_sos_convex"
    if not result.polynomial:
        return undecided(kind, {})
    problem: Fields = {"polynomial": result.polynomial}
    if result._hessian is not None:
        problem = {"polynomial": result._hessian.function, "vector": result._hessian.vector}
    match result.status:
        case Status.PROVED | Status.REFUTED:
            evidence = {"functional": result.functional, "proof": result.certificate}
            return Draft(kind, problem, {"status": result.status}, evidence)
        case Status.UNKNOWN:
            return undecided(kind, problem)
