"""Why a polynomial in one variable is positive on an interval: weighted squares times its ends."""

from __future__ import annotations

from itertools import count
from math import comb
from typing import NamedTuple, cast

from flint import acb, acb_poly, ctx, fmpq, fmpq_poly

from certify.algebra.fields import X, isolate, midpoint, on_half_line
from certify.runtime.budget import Budget

UNIT = fmpq_poly([1])


class ClosedInterval(NamedTuple):
    """A closed interval. An end that is None is infinite."""

    low: fmpq | None = None
    high: fmpq | None = None


class Square(NamedTuple):
    """weight * base^2, times x - low if `above`, and times high - x if `below`."""

    weight: fmpq
    base: fmpq_poly
    above: bool = False
    below: bool = False


class Positivity(NamedTuple):
    """The polynomial is the sum of the margin and the squares."""

    margin: fmpq
    squares: list[Square]


def evident(polynomial: fmpq_poly, span: ClosedInterval) -> Positivity | None:
    """By the signs of coefficients, or by completing the square. The margin may be zero."""
    if polynomial.degree() < 1:
        return Positivity(polynomial[0], []) if polynomial[0] >= 0 else None
    found = _by_coefficients(polynomial, span)
    leading = polynomial.leading_coefficient()
    if found or polynomial.degree() % 2 or leading < 0:
        return found
    root = _leading_root(polynomial / leading)
    rest = polynomial - leading * root**2
    if rest.degree() > 2 and rest.numer().height_bits() > 2 * polynomial.numer().height_bits() + 64:
        return None  # the numbers would grow with every further square
    found = evident(rest, span)
    return found and Positivity(found.margin, [Square(leading, root), *found.squares])


def positivity(polynomial: fmpq_poly, span: ClosedInterval, budget: Budget) -> Positivity:
    """For a polynomial that is positive on all of the span. The margin is positive."""
    found = evident(polynomial, span)
    if found and found.margin:
        return found
    if span == ClosedInterval():
        return _by_roots(polynomial, UNIT, budget)
    # With t = s^2, squares on the line split into squares and t times squares.
    degree, finite = polynomial.degree(), None not in span
    unit = (X**2 + 1) ** degree if finite else UNIT
    margin, squares = _by_roots(fmpq_poly(_to_half_line(polynomial, span)(X**2)), unit, budget)
    halves: dict[tuple[bool, tuple[fmpq, ...]], fmpq] = {}
    for weight, base, _, _ in squares:
        for odd in (False, True):
            half = fmpq_poly(base.coeffs()[odd::2])
            if not half.is_zero():
                key = odd, tuple((half / half.leading_coefficient()).coeffs())
                halves[key] = halves.get(key, 0) + weight * half.leading_coefficient() ** 2
    parts = [(weight, fmpq_poly(list(base)), odd) for (odd, base), weight in halves.items()]
    return Positivity(margin, [_from_half_line(*part, degree, span) for part in parts])


def _leading_root(monic: fmpq_poly) -> fmpq_poly:
    """The polynomial whose square has the same upper half of coefficients."""
    half = monic.degree() // 2
    root = [fmpq(1)]
    for k in range(1, half + 1):
        cross = sum((root[j] * root[k - j] for j in range(1, k)), fmpq(0))
        root.append((monic[2 * half - k] - cross) / 2)
    return fmpq_poly(root[::-1])


def _to_half_line(polynomial: fmpq_poly, span: ClosedInterval) -> fmpq_poly:
    if span.low is not None and span.high is not None:
        return on_half_line(polynomial, span.low, span.high)
    return fmpq_poly(polynomial(X + span.low if span.low is not None else -X + (span.high or 0)))


def _from_half_line(
    weight: fmpq, base: fmpq_poly, odd: bool, degree: int, span: ClosedInterval
) -> Square:
    """What weight * t^odd * base(t)^2 stands for."""
    low, high = span
    if low is None or high is None:
        base = fmpq_poly(base(X - low if low is not None else -X + (high or 0)))
        return Square(weight, base, odd and high is None, odd and low is None)
    half, spare = divmod(degree - odd, 2)
    # (x - low)^half * base(t), where t = (high - low)/(x - low) - 1.
    shifted = fmpq_poly(base(fmpq_poly([-1, high - low])))
    turned = fmpq_poly([shifted[half - k] for k in range(half + 1)])
    return Square(weight / (high - low) ** degree, fmpq_poly(turned(X - low)), bool(spare), odd)


def _by_coefficients(polynomial: fmpq_poly, span: ClosedInterval) -> Positivity | None:
    """Taylor coefficients on a half-line, and Bernstein coefficients on a finite interval."""
    if span == ClosedInterval():
        values = polynomial.coeffs()
        if any(values[1::2]) or min(values) < 0:
            return None
        return Positivity(
            values[0], [Square(v, X**k) for k, v in enumerate(values[::2]) if k and v]
        )
    degree, image = polynomial.degree(), _to_half_line(polynomial, span)
    unit = [comb(degree, k) for k in range(degree + 1)] if None not in span else [1] + [0] * degree
    if min(image.coeffs(), default=0) < 0:
        return None
    margin = min(image[k] / size for k, size in enumerate(unit) if size)
    weights = enumerate((image - margin * fmpq_poly(unit)).coeffs())
    squares = [_from_half_line(w, X ** (k // 2), k % 2 == 1, degree, span) for k, w in weights if w]
    return Positivity(margin, squares)


def _by_roots(polynomial: fmpq_poly, unit: fmpq_poly, budget: Budget) -> Positivity:
    """polynomial = margin * unit + squares, for a polynomial that is positive on the line.

    A little is set aside, the rest is |A + iB|^2 by its complex roots, and what was set aside
    absorbs the error of rounding A and B.
    """
    half = polynomial.degree() // 2
    reserve = fmpq_poly([1, 0] * half + [1])
    ends = min(polynomial[0], polynomial.leading_coefficient())
    size = ends.p.bit_length() - ends.q.bit_length()
    for bits in (4 << doubling for doubling in count()):
        budget.check(heavy=half > 10 or bits > 256)
        aside = fmpq(2) ** (size - bits)
        margin = aside / 2 ** unit.numer().height_bits()
        target = polynomial - margin * unit
        squares = _two_squares(target - aside * reserve, aside)
        if squares:
            rest = target - sum((weight * base**2 for weight, base, _, _ in squares), 0 * X)
            if (absorbed := _absorbed(rest)) is not None:
                break
    assert absorbed is not None
    return Positivity(margin, squares + absorbed)


def _two_squares(polynomial: fmpq_poly, error: fmpq) -> list[Square]:
    """Squares whose sum has coefficients well within `error`. There are none if a root is real."""
    leading, degree = polynomial.leading_coefficient(), polynomial.degree()
    if leading <= 0 or polynomial[0] <= 0:
        return []
    # Isolation sees a real root sooner than flint does, unless flint can halve the degree.
    if any(polynomial.coeffs()[1::2]) and isolate(
        polynomial / polynomial.gcd(polynomial.derivative())
    ):
        return []
    largest = max(map(abs, polynomial.coeffs()))
    bits = (largest / error).ceil().bit_length() + 2 * degree + 32
    with ctx.workprec(bits):
        found = cast("list[tuple[acb, int]]", polynomial.complex_roots())
        roots = [z for z, times in found for _ in range(times) if z.imag > 0]
        if 2 * len(roots) < degree:
            return []
        values: list[acb] = acb_poly.from_roots(roots).coeffs()
        parts = [[midpoint(z.real) for z in values], [midpoint(z.imag) for z in values]]
    size = sum(abs(value) for part in parts for value in part)
    scale = 2 ** (16 * leading * size / error).ceil().bit_length()
    bases = [fmpq_poly([(value * scale).floor() for value in part]) / scale for part in parts]
    return [Square(leading, base) for base in bases if not base.is_zero()]


def _absorbed(polynomial: fmpq_poly) -> list[Square] | None:
    """Squares of one or two terms, if the even coefficients outweigh the odd ones beside them."""
    values = [*polynomial.coeffs(), fmpq(0), fmpq(0)]
    squares = []
    for k in range(1, len(values) - 1, 2):
        if values[k]:
            weight = abs(values[k]) / 2
            squares.append(Square(weight, X ** (k // 2) * (X + (1 if values[k] > 0 else -1))))
            values[k - 1] -= weight
            values[k + 1] -= weight
    if min(values[::2]) < 0:
        return None
    return squares + [Square(value, X**k) for k, value in enumerate(values[::2]) if value]
