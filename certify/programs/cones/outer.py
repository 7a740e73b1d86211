"""Certified half-spaces around a semialgebraic set, or below the graph of a function."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from certify import language
from certify.algebra.polynomials import combine, monomial
from certify.calls import Job, Progress, run
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Statement
from certify.language.reader import Canonical
from certify.optimize import maximize
from certify.optimize.decimals import fraction
from certify.optimize.enclosure import Enclosure, Outcome
from certify.programs.cones.directions import outer_normals
from certify.programs.modelling.calls import Printed, require_tolerance
from certify.programs.modelling.expressions import name_of, names_of
from certify.programs.modelling.reading import with_givens
from certify.results import listing
from certify.runtime.budget import Budget
from certify.runtime.expansion import expand
from certify.runtime.guard import Stopped

Direction = tuple[Fraction, ...]

_OFFERS = 100  # times that the half-spaces so far are put by, in case the search is stopped


class HalfSpace(NamedTuple):
    """normal . x <= bound on the set. Some point of the set reaches `reached`, if that is known."""

    normal: Direction
    bound: Fraction
    certificate: Certificate
    reached: Fraction | None

    def __str__(self) -> str:
        return self.certificate.statement.prove


@dataclass(frozen=True, repr=False)
class Polyhedron(Printed):
    """Half-spaces in the `variables` that all contain the set where the givens hold."""

    variables: tuple[str, ...]
    given: tuple[str, ...]
    halfspaces: tuple[HalfSpace, ...] = ()
    unbounded: tuple[Direction, ...] = ()  # in which the set was shown to have no bound
    unknown: tuple[Direction, ...] = ()
    empty: Certificate | None = None  # that the set has no point
    warnings: tuple[str, ...] = ()
    # For answer files: the function of an epigraph, and the supremum in each direction in turn.
    _function: str | None = field(default=None, compare=False)
    _directions: tuple[Direction, ...] = field(default=(), compare=False)
    _suprema: tuple[Enclosure, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Polyhedron of {len(self.halfspaces)} half-spaces in {', '.join(self.variables)}>"

    def __str__(self) -> str:
        warnings = [f"warning: {warning}" for warning in self.warnings]
        if self.empty is not None:
            return "\n".join(["the set is empty", *warnings])
        lines = [f"{len(self.halfspaces)} half-spaces contain the set"]
        lines += listing("  ", tuple(map(str, self.halfspaces)))
        for label, directions in (("unbounded", self.unbounded), ("no bound found", self.unknown)):
            texts = tuple(f"({', '.join(map(str, direction))})" for direction in directions)
            lines += listing(f"  {label} in the direction ", texts)
        return "\n".join(lines + warnings)


def outer_approximation(
    given: Any,
    directions: int | Iterable[Any] = 16,
    *,
    variables: Any = None,
    tolerance: float = 1e-4,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Polyhedron:
    """Half-spaces around a set, with the listed outer normals or that many evenly spread ones.

    The coordinates are in alphabetical order. Listing fewer `variables` encloses the projection.
    """
    tolerance, limits = require_tolerance(tolerance), limits or Limits()
    read = partial(_read_set, given, directions, variables, tolerance, limits)
    return run(read, partial(_stopped, Polyhedron((), ())), time_limit, progress, strict)


def epigraph(
    function: Any,
    given: Any = (),
    directions: int | Iterable[Any] = 16,
    *,
    height: Any = "t",
    tolerance: float = 1e-4,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Polyhedron:
    """Half-spaces around `height >= function`: affine lower bounds on it where the givens hold.

    `height` is the last coordinate. Evenly spread normals all point downwards.
    """
    tolerance, limits = require_tolerance(tolerance), limits or Limits()
    read = partial(_read_graph, function, given, directions, height, tolerance, limits)
    unread = Polyhedron((), (), _function="")
    return run(read, partial(_stopped, unread), time_limit, progress, strict)


def _read_set(
    given: Any, directions: Any, variables: Any, tolerance: float, limits: Limits, budget: Budget
) -> Job[Polyhedron]:
    if variables is None:
        texts = language.givens(given, limits)
        names = sorted(expand(Statement(texts, "false"), limits, budget).variables)
    else:
        names = names_of(listed := _listed(variables))
        texts = with_givens(listed, given, limits, names)[1]
    if not names:
        raise InputError("the set has no variables")
    normals = outer_normals(directions, len(names), False, limits)
    return _job(Polyhedron(tuple(names), texts), normals, tolerance, limits)


def _listed(variables: Any) -> list[Any]:
    if isinstance(variables, str):
        return list(variables.replace(",", " ").split())
    return list(variables) if isinstance(variables, Iterable) else [variables]


def _read_graph(
    function: Any,
    given: Any,
    directions: Any,
    height: Any,
    tolerance: float,
    limits: Limits,
    budget: Budget,
) -> Job[Polyhedron]:
    (text,), texts = with_givens([function], given, limits)
    names = sorted(expand(Statement(texts, f"{text} >= 0"), limits, budget).variables)
    if (top := name_of(height)) in names:
        raise InputError(f'{top} is one of the variables: name the height otherwise, as height="h"')
    start = Polyhedron((*names, top), (*texts, Canonical(f"{top} >= {text}")), _function=text)
    return _job(start, outer_normals(directions, len(names) + 1, True, limits), tolerance, limits)


def _job(
    start: Polyhedron, normals: list[list[fmpq]], tolerance: float, limits: Limits
) -> Job[Polyhedron]:
    directions = tuple(tuple(map(fraction, normal)) for normal in normals)
    start = replace(start, unknown=directions, _directions=directions)
    return Job(partial(_enclose, start, normals, tolerance, limits), partial(_stopped, start))


def _stopped(start: Polyhedron, stop: Stopped) -> Polyhedron:
    if isinstance(stop.offered, Polyhedron):
        return stop.offered
    return start if start.variables else replace(start, warnings=(f"nothing was read: {stop}",))


def _enclose(
    start: Polyhedron, normals: list[list[fmpq]], tolerance: float, limits: Limits, budget: Budget
) -> Polyhedron:
    suprema: list[Enclosure] = []
    for k, normal in enumerate(normals):
        if budget.remaining() <= 0:
            break
        budget.report(f"direction {k + 1} of {len(normals)}")
        # Most directions end early, so each may take more than an equal share.
        seconds = max(budget.remaining() * min(1, 2 / (len(normals) - k)), 1e-3)
        height = combine(normal, [monomial([x]) for x in start.variables])
        best = maximize(height, start.given, time_limit=seconds, tolerance=tolerance, limits=limits)
        if best.status is Outcome.INFEASIBLE:
            return replace(start, unknown=(), empty=best.certificate)
        suprema.append(replace(best, moments=None, orders=()))
        if k % (1 + len(normals) // _OFFERS) == 0:
            budget.offer(_gathered(start, suprema))
    return _gathered(start, suprema)


def _gathered(start: Polyhedron, suprema: list[Enclosure]) -> Polyhedron:
    """The polyhedron of the first directions. The others are unknown."""
    halfspaces = []
    unknown: list[Direction] = []
    unbounded: list[Direction] = []
    for direction, best in zip(start._directions, suprema, strict=False):
        if best.upper_bound is not None and best.certificate is not None:
            half = HalfSpace(direction, best.upper_bound, best.certificate, best.lower_bound)
            halfspaces.append(half)
        else:
            (unbounded if best.status is Outcome.UNBOUNDED else unknown).append(direction)
    return replace(
        start,
        halfspaces=tuple(halfspaces),
        unbounded=tuple(unbounded),
        unknown=(*unknown, *start._directions[len(suprema) :]),
        _suprema=tuple(suprema),
    )
