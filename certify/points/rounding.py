"""Rational candidates for a region: rounding, testing and shortening them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.rationals import snap
from certify.kernel.statement import Atom, Fact
from certify.points.charts import Chart, look_rational
from certify.points.quadrics import secant_points
from certify.points.region import NO, YES, Region
from certify.points.system import Floats
from certify.runtime.budget import Budget

Rationals = dict[str, fmpq]
TOLERANCES = (0.4, 0.1, 0.02, 3e-3, 3e-4, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 1e-15)


def height(values: Iterable[fmpq]) -> int:
    """How long the numbers are to read. Zeros count half."""
    return sum(4 * (2 * len(s := str(v)) - s.count("0")) + min(v.height_bits(), 3) for v in values)


def rounded(chart: Chart, row: Floats, tolerance: float, floor: float = 1.0) -> Rationals:
    """The simplest rationals within the bounds. The tolerance is relative above `floor`."""
    values = {}
    for name, value in zip(chart.variables, row.tolist(), strict=False):
        width = tolerance * max(abs(value), floor)
        simple, (low, high) = snap(value, width), chart.bounds[name]
        outside = (low is not None and simple < low) or (high is not None and simple > high)
        if outside and np.isfinite(width):
            simple = chart.simplest(name, from_float(value), from_float(width))
        values[name] = simple
    return values


def first_inside(
    region: Region,
    chart: Chart,
    candidates: Sequence[Rationals],
    budget: Budget,
    test_ties: bool = False,
    tries: int = 12,
) -> Point | None:
    """The first candidate that the chart completes to a point of the region, rationals first."""
    unique = list({tuple(values.values()): values for values in candidates}.values())
    rows = np.array([list(map(to_float, values.values())) for values in unique])
    batch = chart.fill(rows.reshape(len(unique), len(chart.variables)))
    return first_verified(
        region,
        chart,
        batch.points(),
        region.verdicts(batch, test_ties),
        unique.__getitem__,
        budget,
        tries,
    )


def first_verified(
    region: Region,
    chart: Chart,
    rows: Floats,
    verdicts: Floats,
    rationals: Callable[[int], Rationals],
    budget: Budget,
    tries: int,
) -> Point | None:
    """Test exactly the first few rows that floats allow, and the first few that they vouch for."""
    hopeful = np.flatnonzero(verdicts != NO)
    tries = max(2, min(tries, tries * 500 // region.terms))
    solved = [chart.names.index(step.name) for step in chart.steps]
    if any(len(step.parts) > 2 for step in chart.steps):
        hopeful = hopeful[np.argsort(~look_rational(rows[hopeful][:, solved]), kind="stable")]
    sure = hopeful[verdicts[hopeful] == YES]
    for k in sorted(
        {*hopeful[:tries].tolist(), *sure[:tries].tolist()}, key=hopeful.tolist().index
    ):
        budget.check()
        point = chart.complete(rationals(k), dict(zip(chart.names, rows[k].tolist(), strict=True)))
        if point is not None and region.contains(point):
            return point
    return None


def rational_point(
    region: Region,
    atoms: Sequence[Fact],
    near: Mapping[str, float],
    tolerances: Sequence[float],
    budget: Budget,
) -> Point | None:
    """A rational point of the region near `near`, if the equations are quadrics."""
    own = {name: near[name] for name in region.variables}
    equations = [
        a
        for a in atoms
        if isinstance(a, Atom) and a.relation == "=" and a.polynomial.variables() <= own.keys()
    ]
    if not np.isfinite(list(own.values())).all():
        return None
    return next(filter(region.contains, secant_points(equations, own, tolerances, budget)), None)


def simplify(region: Region, point: Point, budget: Budget) -> Point:
    """Shorten one coordinate after another while the point stays in the region."""
    if point.field.degree > 1:
        point = (
            rational_point(region, region.conditions, point.floats(), TOLERANCES[1:9], budget)
            or point
        )
    chart = copy(region.chart)
    chart.largest_degree = point.field.degree
    if len(chart.free) > 12 or region.terms > 5000 or not point.rationals.keys() >= set(chart.free):
        return point
    for name in chart.free * 2:
        floats = point.floats()
        values = {x: point.rationals.get(x, snap(floats[x], 1e-9)) for x in chart.variables}
        options = [fmpq(0), fmpq(1), fmpq(-1)]
        if np.isfinite(floats[name]):
            options += [snap(floats[name], t * abs(floats[name])) for t in (0.9, *TOLERANCES[:7])]
            options += [fmpq(*Fraction(f"{floats[name]:.{k}e}").as_integer_ratio()) for k in (0, 2)]
        options.sort(key=lambda value: height([value]))
        shorter = [{**values, name: v} for v in options if height([v]) < height([values[name]])]
        if shorter and budget.remaining() > 0.05:
            better = first_inside(region, chart, shorter, budget, tries=3)
            if (
                better
                and better.rationals.keys() >= set(chart.free)
                and _length(better) < _length(point)
            ):
                point = better
    return point


def _length(point: Point) -> tuple[int, int]:
    return point.field.degree, height(v for c in point.coordinates.values() for v in c.coeffs())
