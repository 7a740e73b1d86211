"""From a solution in floats to an exact one, a variable at a time.

Linear equations are solved first. Otherwise one variable is rounded, and the others make up for
it in floats. A variable that the equations then determine may be algebraic, and is found last.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from math import prod

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, to_float
from certify.algebra.polynomials import coefficients, factor, substitute
from certify.algebra.rationals import snap
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.points.quadrics import secant_points
from certify.points.system import Flags, Floats
from certify.smtlib.search.residuals import Residuals

_TOLERANCES = (0.5, 0.05, 1e-3, 1e-5, 1e-8)
_DEGREE = 32  # of the number field
_ORIGIN = Point.rational({})


def land(residuals: Residuals, row: Floats, chosen: Flags, margin: float) -> Point | None:
    """A point at which the chosen atoms should hold exactly. The caller verifies it."""
    landing = _Landing(residuals, row, chosen, margin)
    while landing.solve_linear():
        residuals.budget.check()
        determined = _determined(landing.equations())
        if rest := landing.all_at_once():
            return landing.completed(rest)
        if not (name := landing.next_variable(determined)):
            return landing.completed(_algebraic(determined, landing.near()))
        if not landing.round(name):
            break
    return None


class _Landing:
    """`atoms` are what is left of the facts, once the `solved` variables are put in."""

    def __init__(self, residuals: Residuals, row: Floats, chosen: Flags, margin: float) -> None:
        self.residuals, self.row, self.chosen, self.margin = residuals, row, chosen, margin
        self.columns = {name: k for k, name in enumerate(residuals.region.names)}
        self.free = np.ones(len(row), bool)
        self.atoms = [residuals.region.atoms[k] for k in np.flatnonzero(chosen)]
        self.solved: dict[str, Polynomial] = {}  # each in terms of later ones

    def near(self) -> dict[str, float]:
        return {x: float(self.row[k]) for x, k in self.columns.items() if x not in self.solved}

    def equations(self) -> list[Polynomial]:
        return [atom.polynomial for atom in self.atoms if atom.relation == "="]

    def assign(self, name: str, image: Polynomial) -> bool:
        """Put the image in, unless that makes an atom plainly false."""
        atoms = []
        for atom in self.atoms:
            if any(name in names for names in atom.polynomial.terms):
                atom = Atom(substitute(atom.polynomial, {name: image}), atom.relation)
            if atom.polynomial.degree():
                atoms.append(atom)
            elif not _ORIGIN.satisfies(atom):
                return False
        self.atoms, self.solved[name] = atoms, image
        return True

    def solve_linear(self) -> bool:
        while equations := [p for p in map(self.vanishing, self.equations()) if p.degree() == 1]:
            equation = min(equations, key=lambda p: len(p.terms))
            name = max(sorted(equation.variables()), key=lambda x: abs(equation.terms[x,]))
            rest, slope = coefficients(equation, name)
            if not self.assign(name, rest * (-1 / slope.constant_term())):
                return False
        return True

    def vanishing(self, equation: Polynomial) -> Polynomial:
        """The factor that is nearest to zero here."""
        if (
            equation.degree() < 2
            or len(equation.terms) > 20
            or len(parts := _factors(equation)) == 1
            and parts[0].degree() == equation.degree()
        ):
            return equation
        near = self.near()
        return min(parts, key=lambda part: abs(_float_value(part, near)))

    def all_at_once(self) -> Point | None:
        """Where no equations are left, or only quadrics that share no variable."""
        names = [name for equation in self.equations() for name in equation.variables()]
        if len(names) != len(set(names)):
            return None
        near, quadrics = self.near(), [atom for atom in self.atoms if atom.relation == "="]
        points = (
            secant_points(quadrics, near, _TOLERANCES[1:], self.residuals.budget)
            if quadrics
            else (Point.rational({x: _rounded(v, t) for x, v in near.items()}) for t in _TOLERANCES)
        )
        with np.errstate(all="ignore"):
            return next((point for point in points if all(map(point.satisfies, self.atoms))), None)

    def next_variable(self, determined: Mapping[str, Polynomial]) -> str | None:
        """One that is all but zero, or else the one that keeps most terms from being linear."""
        near = {x: value for x, value in self.near().items() if x not in determined}
        uses = Counter(x for p in self.equations() for m in p.terms if len(m) > 1 for x in m)
        return max(near, key=lambda x: (abs(near[x]) < 1e-6, uses[x], -abs(near[x])), default=None)

    def round(self, name: str) -> bool:
        column = self.columns[name]
        self.free[column] = False
        for value in dict.fromkeys(_rounded(self.row[column], t) for t in _TOLERANCES):
            trial = self.row.copy()
            trial[column] = to_float(value)
            row = self.residuals.restore(trial, self.free, self.chosen, self.margin)
            if row is not None and self.assign(name, Polynomial.constant(value)):
                self.row = row
                return True
        return False

    def completed(self, rest: Point | None) -> Point | None:
        if rest is None:
            return None
        for name, image in reversed(self.solved.items()):
            rest = Point(rest.field, {**rest.coordinates, name: rest.value(image)})
        return Point(rest.field, {x: rest.coordinates[x] for x in self.residuals.region.variables})


def _rounded(value: float, tolerance: float) -> fmpq:
    return snap(value, tolerance * max(abs(value), 1) if tolerance < 0.5 else tolerance)


@lru_cache(maxsize=1024)
def _factors(equation: Polynomial) -> list[Polynomial]:
    return [part for part, _ in factor(equation)[1]]


def _float_value(polynomial: Polynomial, near: Mapping[str, float]) -> float:
    return sum(to_float(c) * prod(near[x] for x in m) for m, c in polynomial.terms.items())


def _determined(equations: list[Polynomial]) -> dict[str, Polynomial]:
    """In order, each variable that is the only new one of some equation."""
    found: dict[str, Polynomial] = {}
    while fresh := {
        min(names): equation
        for equation in equations
        if len(names := equation.variables() - found.keys()) == 1
    }:
        found |= fresh
    return found


def _algebraic(determined: Mapping[str, Polynomial], near: Mapping[str, float]) -> Point | None:
    """The root of each equation that is nearest to the float."""
    point = _ORIGIN
    for name, equation in determined.items():
        values = list(map(point.value, coefficients(equation, name)))
        while values and not values[-1]:
            values.pop()
        if len(values) < 2 or point.field.degree * (len(values) - 1) > _DEGREE:
            return None
        points = [
            Point(field, {**{x: c(old) for x, c in point.coordinates.items()}, name: root})
            for field, old, root in point.field.roots(values)
        ]
        if not points:
            return None
        misses = [abs(each.floats()[name] - near[name]) for each in points]
        point = points[misses.index(min(misses))]
    return point
