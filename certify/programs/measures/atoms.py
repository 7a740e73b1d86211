"""Exactly feasible atomic measures: exact points first, and then weights by linear programming.

The points come from the moments, and from where the dual slack is least. Each linear program
prices further points, as in the exchange method for semi-infinite programs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float
from certify.algebra.rationals import nearby
from certify.kernel.polynomial import ONE, Polynomial
from certify.optimize.decimals import outwards
from certify.points.descent import Start, local_minima
from certify.points.refute import feasible_point
from certify.programs.measures import weights
from certify.programs.measures.enclosure import Mass
from certify.programs.measures.integrals import PosedMoments
from certify.programs.modelling.requirements import Covers
from certify.runtime.budget import Budget
from certify.terms.evaluation import feasible

_ROUNDS = 12  # of pricing, for one order
_FAR = 1e5  # a descent that ends beyond this is running away


class Location(NamedTuple):
    """A point of one measure's support, with what a unit of weight there adds."""

    measure: int
    point: Point
    column: weights.Column


class AtomSearch:
    """`masses` are the best exactly feasible atoms so far, and `value` bounds their cost."""

    def __init__(self, posed: PosedMoments, covers: Covers) -> None:
        self.posed, self.covers = posed, covers
        self.problems = [support.problem(covers.limits) for support in posed.supports]
        self.sites: dict[object, Location] = {}
        self.masses: list[Mass] | None = None
        self.value: fmpq | None = None

    def search(
        self, starts: Sequence[Sequence[Start]], slacks: Sequence[Polynomial], budget: Budget
    ) -> Iterator[None]:
        """Improve the atoms. It pauses after each attempt, so that the caller may stop it."""
        hints = [start for own in starts for start in own]
        minima = [p for k, s in enumerate(slacks) for p in self.minima(k, s, starts[k], budget)]
        # Points that nearly agree would let floats meet equations that no exact weights meet.
        for centres in map(_distinct, (minima, hints, [*minima, *hints])):
            for digits in (2, 4, 8):
                self.weigh(self.everywhere(centres, digits, budget))
                yield
        count = len(self.posed.constraints)  # no more atoms than this are ever needed
        for step in (2e-4, 1e-2, 0.3) if count > 1 else ():
            around = [p for centre in centres[: 2 * count] for p in _stencil(centre, step)]
            self.everywhere(around, 8 if step < 0.1 else 3, budget)
        for _ in range(_ROUNDS):
            prices, known = self.weigh(list(self.sites.values())), len(self.sites)
            yield
            if prices is not None:
                self.price([ONE * from_float(price) for price in prices], budget)
            if len(self.sites) == known:
                return

    def price(self, multipliers: Sequence[Polynomial], budget: Budget) -> None:
        """Add the points at which weight would lower the cost of the linear program."""
        for k in range(len(self.problems)):
            slack = self.posed.slack(k, multipliers)
            starts = [mass.point.floats() for mass in self.masses or () if mass.measure == k]
            self.everywhere(self.minima(k, slack, starts, budget, below=0), 6, budget)

    def minima(
        self,
        measure: int,
        slack: Polynomial,
        starts: Sequence[Start],
        budget: Budget,
        below: float = np.inf,
    ) -> list[Start]:
        names, found = self.posed.supports[measure].variables, []
        for atoms, empty in self.covers[self.posed.supports[measure].given].cases[:16]:
            ends = [] if empty else local_minima(slack, atoms, budget, starts, 24)
            found += [(value, {x: end.get(x, 0.0) for x in names}) for value, end in ends]
        found.sort(key=lambda pair: pair[0])
        near = [end for value, end in found if value < below and max(map(abs, end.values())) < _FAR]
        return list(near[: 2 + len(self.posed.constraints)])

    def everywhere(self, centres: Sequence[Start], digits: int, budget: Budget) -> list[Location]:
        """Exact points near the centres, for every measure that has their variables.

        Constraints that tie two measures together often need both on the very same point.
        """
        found: dict[object, Location] = {}
        for centre in centres:
            for k, support in enumerate(self.posed.supports):
                budget.check()
                if centre.keys() >= set(support.variables):
                    point = self.exact(k, {x: centre[x] for x in support.variables}, digits, budget)
                    if point is not None and (site := self.site(k, point)):
                        found[k, *point.floats().values()] = site
        self.sites |= found
        return list(found.values())

    def exact(self, measure: int, near: Start, digits: int, budget: Budget) -> Point | None:
        problem = self.problems[measure]
        point = Point.rational({x: nearby(value, 10.0**-digits) for x, value in near.items()})
        if not feasible(problem, point):
            found = feasible_point(problem, near, budget) if digits > 2 else None
            if found is None or not feasible(problem, found):
                return None
            point = Point(found.field, {x: found.coordinates[x] for x in near})
        return point

    def site(self, measure: int, point: Point) -> Location | None:
        """Rational weights can use an irrational point only if its moments are rational."""
        moments = [point.value(form.integrands[measure]) for form, _ in self.posed.constraints]
        if any(moment.degree() > 0 for moment in moments):
            return None
        value = point.value(self.posed.objective.integrands[measure] * self.posed.sign)
        cost = value[0]
        if value.degree() > 0:
            near = point.field.approximate(value, 80)
            cost = outwards(near + (abs(near) + 1) / 10**18, 16, 1)
        return Location(measure, point, weights.Column(cost, [moment[0] for moment in moments]))

    def weigh(self, sites: Sequence[Location]) -> list[float] | None:
        """Keep the best weights on these sites. The prices of the constraints, if there are any."""
        rows = [(-form.constant, is_equation) for form, is_equation in self.posed.constraints]
        found, prices = weights.cheapest([site.column for site in sites], rows)
        if found is not None:
            masses = [
                Mass(s.measure, s.point, s.column.cost, w)
                for s, w in zip(sites, found, strict=True)
                if w
            ]
            value = sum((mass.weight * mass.cost for mass in masses), fmpq())
            if self.value is None or value < self.value:
                self.value = value
                self.masses = sorted(masses, key=lambda mass: list(mass.point.floats().values()))
        return prices


def _distinct(points: Sequence[Start]) -> list[Start]:
    kept: list[Start] = []
    for point in points:
        if not any(_are_close(point, other) for other in kept):
            kept.append(point)
    return kept


def _are_close(first: Start, second: Start) -> bool:
    return first.keys() == second.keys() and all(
        abs(value - second[x]) < 1e-3 * (1 + abs(value)) for x, value in first.items()
    )


def _stencil(centre: Start, step: float) -> list[Start]:
    """Weights on these can shift the mean of an atom, at a cost of about the square of the step."""
    return [
        {**centre, x: value + side * step * max(1, abs(value))}
        for x, value in centre.items()
        for side in (1, -1)
    ]
