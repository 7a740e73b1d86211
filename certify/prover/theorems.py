"""Settle a Lean theorem in Lean's meaning."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.algebra.numbers import Point
from certify.kernel.errors import Limits
from certify.kernel.statement import Statement
from certify.kernel.syntax import Node
from certify.language.lean.conventions import AtPoint, Plain
from certify.language.lean.translation import Translation
from certify.language.lean.typed import Numbers
from certify.points.refute import counterexample
from certify.prover.decision import CONTRADICTORY, decide, refutation
from certify.results import Result, Status
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.expansion import expand
from certify.search.schedule import Options
from certify.terms.closed import ClosedPoint
from certify.terms.evaluation import Undecided, Undefined, refutes

_SMALL: tuple[int | Fraction, ...] = (1, 0, -1, 2, Fraction(1, 2), 3, -2)
_POINTS, _CLAIMS = 3000, 150  # small points that are tried on the hypotheses, and on the claim
_VACUITY_SECONDS = 0.5


class Verdict(NamedTuple):
    """`failing` is that of the counterexample's `AtPoint`: empty unless it needs a convention."""

    result: Result
    failing: dict[Node, tuple[Node, Node]]


def verdict(theorem: Translation, options: Options, limits: Limits, budget: Budget) -> Verdict:
    """A counterexample that needs no convention is looked for first, as it says more."""
    for point in _suspects(theorem, limits, budget) if theorem.conditions else ():
        if found := at_point(theorem, point, limits, budget):
            return found
    result = decide(theorem.statement, budget, options, limits)
    if result._point is not None:
        reason = "The translation fails at a point, but not at one with the types of the theorem."
        unknown = described(Result(Status.UNKNOWN, theorem.statement, reason=reason), theorem)
        return at_point(theorem, result._point, limits, budget) or Verdict(unknown, {})
    if result.certificate is not None:
        result.certificate.source = theorem.source
    return Verdict(described(result, theorem), {})


def described(result: Result, theorem: Translation) -> Result:
    return replace(result, theorem=theorem.source, notes=theorem.notes)


def at_point(theorem: Translation, point: Point, limits: Limits, budget: Budget) -> Verdict | None:
    """The refutation of the case of the theorem that the point lies in, if it is one."""
    point = _restricted(point, list(theorem.variables))
    rational = {x for x, variable in theorem.variables.items() if variable.kind is Numbers.RATIONAL}
    with suppress(Undecided, Undefined):
        case = AtPoint(point)
        problem = expand(case.statement(theorem.given, theorem.claim), limits, budget)
        if rational <= point.rationals.keys() and refutes(problem, point):
            notes = [f"{x} is {v.lean}" for x, v in theorem.variables.items() if x != v.lean]
            notes += ["this is the case of the theorem that fails"] * bool(case.failing)
            result = refutation(problem, point)
            return Verdict(
                replace(result, theorem=theorem.source, notes=tuple(notes)), case.failing
            )
    return None


def _restricted(point: Point, names: list[str]) -> Point:
    """A variable that the statement has lost may be anything."""
    if isinstance(point, ClosedPoint):
        values = {x: point.values.get(x, fmpq(0)) for x in names}
        return ClosedPoint(values, {x: point.near.get(x, 0) for x in names})
    return Point(point.field, {x: point.coordinates.get(x, fmpq_poly([])) for x in names})


def checked_for_vacuity(result: Result, limits: Limits, budget: Budget) -> Result:
    """The proof, with a warning if the hypotheses are found to contradict each other."""
    given, claim = result.statement
    if not given or claim == "false" or CONTRADICTORY in result.warnings:
        return result
    brief = budget.share(min(0.5, _VACUITY_SECONDS / max(budget.remaining(), 1e-3)))
    with suppress(OutOfTime):
        if decide(Statement(given, "false"), brief, limits=limits):
            return replace(result, warnings=(*result.warnings, CONTRADICTORY))
    return result


def _suspects(theorem: Translation, limits: Limits, budget: Budget) -> Iterator[Point]:
    plain = expand(Plain().statement(theorem.given, theorem.claim), limits, budget)
    budget.report("looking for a counterexample")
    for effort in (0, 1):
        if point := counterexample(plain, budget.share(0.1), effort):
            yield point
    claims = 0
    for point in islice(_small_points(list(theorem.variables)), _POINTS):
        budget.check()
        with suppress(Undecided, Undefined):
            case = AtPoint(point)
            if all(map(case.holds, theorem.given)):
                if not case.holds(theorem.claim):
                    yield point
                if (claims := claims + 1) > _CLAIMS:
                    return


def _small_points(names: list[str]) -> Iterator[Point]:
    """The simplest first. Denominators vanish at such points more often than anywhere else."""
    for count in range(2, len(_SMALL) + 1):
        for values in product(_SMALL[:count], repeat=len(names)):
            if count == 2 or _SMALL[count - 1] in values:
                yield Point.rational(dict(zip(names, values, strict=True)))
