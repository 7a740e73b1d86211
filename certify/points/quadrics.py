"""Rational points on quadrics: a rational line through one such point meets it in another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, to_float
from certify.algebra.polynomials import evaluate
from certify.algebra.rationals import snap
from certify.kernel.statement import Atom
from certify.points.charts import Chart, look_rational
from certify.runtime.budget import Budget


def secant_points(
    equations: Sequence[Atom],
    near: Mapping[str, float],
    tolerances: Sequence[float],
    budget: Budget,
) -> Iterator[Point]:
    """Rational points near `near`, one for each tolerance.

    They satisfy linear equations with one quadric, or quadrics that share no variable.
    """
    linear = [atom for atom in equations if atom.polynomial.degree() == 1]
    quadrics = [atom for atom in equations if atom.polynomial.degree() > 1]
    if not quadrics or any(atom.polynomial.degree() > 2 for atom in quadrics):
        return
    flat, bases = Chart(list(near), linear), []
    for quadric in quadrics:
        budget.check()
        names = sorted(quadric.polynomial.variables()) if len(quadrics) > 1 else list(near)
        base = _base(names, [*(linear if len(quadrics) == 1 else ()), quadric], near)
        if base is None:
            return
        bases.append(base)
    for tolerance in tolerances:
        values = {x: snap(value, tolerance * max(abs(value), 1)) for x, value in near.items()}
        for base in bases:
            aims = {x: near[x] - to_float(value) for x, value in base.items()}
            size = max(map(abs, aims.values())) or 1
            values.update({x: base[x] + snap(aim / size, tolerance) for x, aim in aims.items()})
        on_flat = flat.complete(values, near)
        if on_flat is None:
            return
        values = dict(on_flat.rationals)
        for (polynomial, _), base in zip(quadrics, bases, strict=True):
            ahead = evaluate(polynomial, values)
            behind = evaluate(polynomial, {x: 2 * value - values[x] for x, value in base.items()})
            reach = (behind - ahead) / (behind + ahead) if behind + ahead else 0
            values.update({x: value + reach * (values[x] - value) for x, value in base.items()})
        yield Point.rational(values)


def _base(
    names: list[str], equations: list[Atom], near: Mapping[str, float]
) -> dict[str, fmpq] | None:
    """A small rational solution, far from `near` so that the secant is no tangent."""
    chart = Chart(names, equations)
    indices, floats = chart.grid(300)
    batch = chart.fill(floats)
    rows, misses = batch.points(), [batch.relative(atom.polynomial) for atom in equations]
    simple = np.flatnonzero(look_rational(rows) & ~np.any(misses, 0))[:6]
    for k in simple[
        np.argsort(abs(rows[simple] - [near[x] for x in names]).max(1) < 0.5, kind="stable")
    ]:
        point = chart.complete(
            chart.rationals(indices[k]), dict(zip(names, rows[k].tolist(), strict=True))
        )
        if point and point.field.degree == 1 and all(map(point.satisfies, equations)):
            return point.rationals
    return None
