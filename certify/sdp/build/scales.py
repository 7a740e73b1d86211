"""Units for the variables, in which doubles see all the coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import log2, prod

import numpy as np
from flint import fmpq

from certify.algebra.polynomials import variables
from certify.kernel.polynomial import Polynomial
from certify.sdp.engines.problem import Floats, Triplets

Units = Mapping[str, fmpq]

_GAIN = 5  # bits of spread that new units must save


def spread(polynomials: Iterable[Polynomial]) -> int:
    """The most bits that lie between two coefficients of one polynomial."""
    return max((int(np.ptp(_bits(p))) for p in polynomials if p), default=0)


def levelling(polynomials: Sequence[Polynomial], base: int) -> dict[str, fmpq]:
    """Powers of the base that level each polynomial's coefficients, by least squares."""
    listed = [p for p in polynomials if len(p.terms) > 1]
    if not listed:
        return {}
    index = {name: k for k, name in enumerate(variables(listed))}
    matrix, right = (
        np.concatenate([part - part.mean(axis=0) for part in parts])
        for parts in ([_powers(p, index) for p in listed], list(map(_bits, listed)))
    )
    exponents = np.linalg.lstsq(matrix, -right / log2(base), rcond=1e-9)[0]
    whole = np.rint(exponents).astype(int).tolist()
    return {x: fmpq(base) ** k for x, k in zip(index, whole, strict=True) if k}


def units_for(polynomials: Iterable[Polynomial]) -> Units:
    """Powers of ten, which keep decimals short; none if they would gain little."""
    listed = list(polynomials)
    before = spread(listed)
    if before < _GAIN:
        return {}
    units = levelling(listed, 10)
    after = spread(in_units(p, units) for p in listed)
    return units if after <= min(before - _GAIN, before / 2) else {}


def in_units(polynomial: Polynomial, units: Units, power: int = 1) -> Polynomial:
    """With unit^power * x in place of each x."""
    if not units:
        return polynomial
    terms = polynomial.terms.items()
    return Polynomial(
        {m: prod((units[x] ** power for x in m if x in units), start=c) for m, c in terms}
    )


def _bits(polynomial: Polynomial) -> Floats:
    values = polynomial.terms.values()
    return np.array([c.p.bit_length() - c.q.bit_length() for c in values], float)


def _powers(polynomial: Polynomial, index: Mapping[str, int]) -> Floats:
    """The exponents of each term, as a row."""
    rows = np.arange(len(polynomial.terms)).repeat(list(map(len, polynomial.terms)))
    columns = np.array([index[name] for m in polynomial.terms for name in m], np.intp)
    return Triplets(rows, columns, np.ones(len(rows))).dense(len(polynomial.terms), len(index))
