"""Counterexamples beyond the reach of floats, along a valley that runs off to infinity."""

from __future__ import annotations

from math import prod

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point, to_float
from certify.algebra.rationals import snap
from certify.kernel.polynomial import Polynomial
from certify.points.approximation import Approximation
from certify.points.recognise import LARGEST_SYSTEM, CriticalPoint
from certify.points.system import Floats


def follow(approximation: Approximation, earlier: Floats, goal: int) -> Point | None:
    """Go on where a descent went from `earlier` to the approximation, while raising `goal`.

    Each coordinate is taken to grow as a power of one parameter. Far out, the fastest coordinate
    is fixed, and the others are solved for in high precision, in units of their expected sizes.
    """
    region, budget = approximation.region, approximation.budget
    growth = np.nan_to_num(np.log(abs(approximation.row / earlier)), posinf=0, neginf=0)
    fastest = int(abs(growth[: len(region.variables)]).argmax())
    if abs(growth[fastest]) < 0.1 or len(growth) > LARGEST_SYSTEM:
        return None
    powers = [int((12 * snap(g / abs(growth[fastest]), 0.08)).floor()) for g in growth.tolist()]
    near = region.system.named(approximation.row)
    tight = approximation.active(1e-12) & ~region.strict
    chart = approximation.charts[-1]
    for bits in (1, 2, 4, 8, 16):
        units = {x: fmpq(2) ** (bits * power) for x, power in zip(near, powers, strict=True)}
        active = [_scaled(region.polynomials[k], units) for k in np.flatnonzero(tight) if k != goal]
        objective = _scaled(region.polynomials[goal], units)
        solution = CriticalPoint(
            objective, list(filter(None, active)), near, [region.names[fastest]]
        )
        precise = solution.refined(96 + 36 * bits, budget)
        if precise is None:
            return None
        far = {name: precise[name] * units[name] for name in region.variables}
        for places in (4, 20, 24 * bits + 24, 36 * bits + 80):
            values = {x: chart.simplest(x, v, abs(v) / 2**places) for x, v in far.items()}
            point = chart.complete(values, {name: to_float(value) for name, value in far.items()})
            if point is not None and region.contains(point):
                return point
    return None


def _scaled(polynomial: Polynomial, units: dict[str, fmpq]) -> Polynomial:
    terms = polynomial.terms.items()
    return Polynomial({m: prod(map(units.__getitem__, m), start=value) for m, value in terms})
