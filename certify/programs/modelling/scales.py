"""Units for the variables, in which doubles see all the coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import prod

import numpy as np
from flint import fmpq

from certify.algebra.polynomials import variables
from certify.kernel.polynomial import Polynomial
from certify.optimize.decimals import TEN

Units = Mapping[str, fmpq]

_GAIN = 1.5  # decimal places of spread that new units must save


def units_for(polynomials: Iterable[Polynomial]) -> Units:
    """Powers of ten that level the coefficients of each polynomial; none if that gains little."""
    listed = [p for p in polynomials if len(p.terms) > 1]
    logs = [
        np.array([c.p.bit_length() - c.q.bit_length() for c in p.terms.values()]) * np.log10(2)
        for p in listed
    ]
    before = max(map(np.ptp, logs), default=0)
    if before < _GAIN:
        return {}
    names = variables(listed)
    powers = [np.array([[m.count(x) for x in names] for m in p.terms]) for p in listed]
    matrix, right = (np.concatenate([a - a.mean(axis=0) for a in part]) for part in (powers, logs))
    exponents = np.rint(np.linalg.lstsq(matrix, -right, rcond=1e-9)[0]).astype(int)
    after = max(np.ptp(log + power @ exponents) for log, power in zip(logs, powers, strict=True))
    if after > min(before - _GAIN, before / 2):
        return {}
    return {x: TEN**k for x, k in zip(names, exponents.tolist(), strict=True) if k}


def in_units(polynomial: Polynomial, units: Units, power: int = 1) -> Polynomial:
    """With unit^power * x in place of each x."""
    if not units:
        return polynomial
    terms = polynomial.terms.items()
    return Polynomial(
        {m: prod((units[x] ** power for x in m if x in units), start=c) for m, c in terms}
    )
