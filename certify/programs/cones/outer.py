"""Certified half-spaces around a semialgebraic set, or below the graph of a function."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from certify import language
from certify.algebra.polynomials import combine, monomial
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Problem, Statement
from certify.optimize import maximize
from certify.optimize.decimals import fraction
from certify.programs.modelling.calls import Printed, require_tolerance
from certify.programs.modelling.expressions import name_of, names_of, number
from certify.programs.modelling.proofs import set_of
from certify.results import listing
from certify.runtime.budget import Budget, require_time_limit
from certify.sdp.engines.problem import Floats

Direction = tuple[Fraction, ...]

_MOST_DIRECTIONS = 10_000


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

    def __repr__(self) -> str:
        return f"<Polyhedron of {len(self.halfspaces)} half-spaces in {', '.join(self.variables)}>"

    def __str__(self) -> str:
        if self.empty is not None:
            return "the set is empty"
        lines = [f"{len(self.halfspaces)} half-spaces contain the set"]
        lines += listing("  ", tuple(map(str, self.halfspaces)))
        for label, directions in (("unbounded", self.unbounded), ("no bound found", self.unknown)):
            texts = tuple(f"({', '.join(map(str, direction))})" for direction in directions)
            lines += listing(f"  {label} in the direction ", texts)
        return "\n".join(lines)


def outer_approximation(
    given: Any,
    directions: int | Iterable[Any] = 16,
    *,
    variables: Any = None,
    tolerance: float = 1e-4,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
) -> Polyhedron:
    """Half-spaces around a set, with the listed outer normals or that many evenly spread ones.

    The coordinates are in alphabetical order. Listing fewer `variables` encloses the projection.
    """
    limits = limits or Limits()
    texts = language.givens(given, limits)
    names = sorted(set_of(texts, limits).variables) if variables is None else names_of(variables)
    if not names:
        raise InputError("the set has no variables")
    normals = _normals(directions, len(names), False, limits)
    return _enclose(
        Polyhedron(tuple(names), texts), normals, tolerance, time_limit, limits, progress
    )


def epigraph(
    function: Any,
    given: Any = (),
    directions: int | Iterable[Any] = 16,
    *,
    height: Any = "t",
    tolerance: float = 1e-4,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
) -> Polyhedron:
    """Half-spaces around `height >= function`: affine lower bounds on it where the givens hold.

    `height` is the last coordinate. Evenly spread normals all point downwards.
    """
    limits, top = limits or Limits(), name_of(height)
    (text,), texts = language.terms([function], given, limits)
    names = sorted(Problem(Statement(texts, f"{text} >= 0"), limits).variables)
    if top in names:
        raise InputError(f'{top} is one of the variables: name the height otherwise, as height="h"')
    texts = language.statement(Statement((*texts, f"{top} >= {text}"), "false"), (), limits).given
    normals = _normals(directions, len(names) + 1, True, limits)
    return _enclose(
        Polyhedron((*names, top), texts), normals, tolerance, time_limit, limits, progress
    )


def _enclose(
    start: Polyhedron,
    normals: list[list[fmpq]],
    tolerance: float,
    time_limit: float,
    limits: Limits,
    progress: Callable[[str], object] | None,
) -> Polyhedron:
    budget, tolerance = Budget(require_time_limit(time_limit)), require_tolerance(tolerance)
    halfspaces, unknown = [], []
    unbounded: list[Direction] = []
    for k, normal in enumerate(normals):
        direction = tuple(map(fraction, normal))
        if budget.remaining() <= 0:
            unknown.append(direction)
            continue
        if progress:
            progress(f"direction {k + 1} of {len(normals)}")
        # Most directions end early, so each may take more than an equal share.
        seconds = max(budget.remaining() * min(1, 2 / (len(normals) - k)), 1e-3)
        height = combine(normal, [monomial([x]) for x in start.variables])
        best = maximize(height, start.given, time_limit=seconds, tolerance=tolerance, limits=limits)
        if best.status == "infeasible":
            return Polyhedron(start.variables, start.given, empty=best.certificate)
        if best.upper_bound is not None and best.certificate is not None:
            halfspaces.append(
                HalfSpace(direction, best.upper_bound, best.certificate, best.lower_bound)
            )
        else:
            (unbounded if best.status == "unbounded" else unknown).append(direction)
    return Polyhedron(
        start.variables, start.given, tuple(halfspaces), tuple(unbounded), tuple(unknown)
    )


def _normals(directions: Any, size: int, downwards: bool, limits: Limits) -> list[list[fmpq]]:
    if isinstance(directions, Integral) and not isinstance(directions, bool):
        if not 1 <= (count := int(directions)) <= _MOST_DIRECTIONS:
            raise InputError(f"the number of directions must be from 1 to {_MOST_DIRECTIONS}")
        error = min(0.02, 0.3 * count ** (-1 / max(size - 1, 1)))
        return [_integral(row, error) for row in _spread(count, size, downwards)]
    if isinstance(directions, str) or not isinstance(directions, Iterable):
        raise InputError("the directions must be a number, or a list such as [(1, 0), (0, 1)]")
    normals = []
    for k, direction in enumerate(directions, 1):
        listed = isinstance(direction, Iterable) and not isinstance(direction, str)
        normals.append([number(v, f"direction {k}", limits) for v in direction] if listed else [])
        if len(normals[-1]) != size or not any(normals[-1]):
            raise InputError(f"direction {k} must be a list of {size} numbers, not all zero")
    return normals


def _spread(count: int, size: int, downwards: bool) -> Floats:
    """Equal angles in the plane. In space the axes, and then always the farthest direction."""
    if size == 1:
        return np.array([[-1.0], [1.0]])[: 1 if downwards else count]
    if size == 2:
        steps = np.arange(count)
        angles = np.pi * (1 + (steps + 1) / (count + 1) if downwards else 2 * steps / count)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    pool = np.random.default_rng(0).standard_normal((1000 + 10 * count, size))
    pool = np.vstack([-np.eye(size)[::-1], np.eye(size), pool])
    pool /= np.linalg.norm(pool, axis=1)[:, None]
    pool = pool[pool[:, -1] < -0.1] if downwards else pool
    chosen = list(range(1 if downwards else min(count, 2 * size)))
    nearness = (pool @ pool[chosen].T).max(axis=1)
    while len(chosen) < count:
        chosen.append(int(nearness.argmin()))
        nearness = np.maximum(nearness, pool @ pool[chosen[-1]])
    return np.asarray(pool[chosen])


def _integral(direction: Floats, error: float) -> list[fmpq]:
    """Small integers that point nearly the same way."""
    direction = direction / np.abs(direction).max()
    scale = next(
        n for n in range(1, 10**6) if np.abs(np.rint(n * direction) / n - direction).max() <= error
    )
    return [fmpq(int(value)) for value in np.rint(scale * direction)]
