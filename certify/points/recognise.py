"""From approximate coordinates to exact ones. What comes out is a guess until it is verified."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from flint import fmpq, fmpq_poly

from certify.algebra.fields import RATIONALS, Field, X, real_fields
from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.rationals import relation, snap
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import is_auxiliary
from certify.points.polish import NewtonSystem, Precise, stationary
from certify.runtime.budget import Budget

LARGEST_SYSTEM = 40  # variables
STAGES = ((160, (2, 4, 6)), (640, (4, 8, 12, 16)))  # places, and the degrees that they can reveal


def recognise(point: Precise, bits: int, degrees: Sequence[int]) -> Point | None:
    """Coordinates in one number field, whose degree is at most the last of `degrees`."""
    field, generator = RATIONALS, fmpq(0)
    found: dict[str, fmpq_poly] = {}
    for name, value in point.items():
        element = _express(value, generator, field.degree, bits)
        if element is not None:
            found[name] = element
            continue
        for shift in (0, 1, 3) if field.degree > 1 else (0,):
            candidate = value + shift * generator
            larger = _field(candidate, bits, degrees)
            if larger is None:
                return None
            old = _express(generator, candidate, larger.degree, bits)
            if old is not None:
                found = {x: known(old) % larger.minimal for x, known in found.items()}
                found[name], field, generator = X - shift * old, larger, candidate
                break
        else:
            return None
    return Point(field, found)


def _powers(value: fmpq, count: int, bits: int) -> list[fmpq]:
    powers, unit = [fmpq(1)], 2 ** (2 * bits)
    while len(powers) < count:
        powers.append(fmpq((powers[-1] * value * unit).floor(), unit))
    return powers


def _express(value: fmpq, generator: fmpq, degree: int, bits: int) -> fmpq_poly | None:
    found = relation([*_powers(generator, degree, bits), value], bits)
    return fmpq_poly(found[:-1]) / -found[-1] if found and found[-1] else None


def _field(value: fmpq, bits: int, degrees: Sequence[int]) -> Field | None:
    for degree in degrees:
        found = relation(_powers(value, degree + 1, bits), bits)
        for field in real_fields(fmpq_poly(found)) if found else ():
            if abs(field.approximate(X % field.minimal, 64) - value) <= abs(value) / 2**60:
                return field
    return None


class CriticalPoint:
    """A solution of the active constraints near a point, at which the objective is stationary.

    Where such solutions form a curve or more, coordinates are pinned at simple rationals.
    """

    def __init__(
        self,
        objective: Polynomial | None,
        active: Sequence[Polynomial],
        near: Mapping[str, float],
        fixed: Sequence[str] = (),
    ) -> None:
        self.names, self.pinned, self.isolated = list(near), list(fixed), True
        self.point = {name: from_float(value) for name, value in near.items()}
        polynomials = list(active)
        if objective:
            polynomials, self.point = stationary(objective, active, self.point, fixed)
        self.equations = NewtonSystem(polynomials, list(self.point))

    def polish(self, budget: Budget, reach: float = 0.02) -> bool:
        """Whether there is such a solution. `reach` is how far a pin may move a coordinate."""
        point = self.equations.solve(self.point, self.pinned, 64, budget)
        if point is None:
            return False
        self.point, refused = point, list[str]()
        while len(refused) < 2 and (name := self._loose(refused)):
            value = to_float(self.point[name])
            for tolerance in (reach, reach / 30):
                pin = snap(value, tolerance * max(abs(value), 1))
                # A pin at the value itself would succeed at an isolated singular solution too.
                point = self.equations.solve(
                    {**self.point, name: pin}, [*self.pinned, name], 64, budget
                )
                if point is not None:
                    self.isolated &= abs(to_float(pin) - value) < 1e-12
                    self.point = point
                    self.pinned.append(name)
                    break
            else:
                refused.append(name)
        return True

    def refined(self, bits: int, budget: Budget) -> Precise | None:
        point = self.equations.solve(self.point, self.pinned, bits, budget)
        if point is None:
            return None
        self.point = point
        return {name: point[name] for name in self.names}

    def guesses(self, names: Sequence[str], budget: Budget, stages: int = 2) -> Iterator[Point]:
        for bits, degrees in STAGES[:stages]:
            precise = self.refined(bits + 16, budget)
            if precise is None:
                return
            guess = recognise({name: precise[name] for name in names}, bits, degrees)
            if guess is not None:
                yield guess

    def _loose(self, refused: list[str]) -> str | None:
        """A variable that the equations leave free to first order; no auxiliary if possible."""
        names = self.equations.names
        moving = [k for k, name in enumerate(names) if name not in self.pinned]
        jacobian = self.equations.jacobian(self.point)[:, moving]
        _, singular, directions = np.linalg.svd(jacobian)
        rank = int((singular > 1e-11 * singular.max(initial=1)).sum())
        freedom = np.linalg.norm(directions[rank:], axis=0)
        choices = [
            (size * (0.05 if is_auxiliary(names[k]) else 1), names[k])
            for k, size in zip(moving, freedom.tolist(), strict=True)
            if size > 1e-4 and names[k] in self.names and names[k] not in refused
        ]
        return max(choices)[1] if choices else None


def critical_points(
    objective: Polynomial | None,
    faces: Iterable[Sequence[Polynomial]],
    near: Mapping[str, float],
    budget: Budget,
    fixed: Sequence[str] = (),
    reach: float = 0.02,
) -> Iterator[CriticalPoint]:
    """Polish `near` on each face in turn. A face is a guess at the constraints that are active."""
    if len(near) <= LARGEST_SYSTEM and np.isfinite(list(near.values())).all():
        for face in dict.fromkeys(tuple(filter(None, face)) for face in faces):
            point = CriticalPoint(objective, face, near, fixed)
            if point.polish(budget, reach):
                yield point
