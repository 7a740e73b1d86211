"""Truncated power series, as lists of coefficients, and short numbers. They only guess."""

from __future__ import annotations

from flint import fmpq, fmpz

from certify.algebra.polynomials import ZERO
from certify.kernel.polynomial import ONE, Polynomial

Series = list[Polynomial]  # the coefficients are polynomials in constants such as pi


def padded(series: Series, length: int) -> Series:
    return [*series, *[ZERO] * length][:length]


def product(first: Series, second: Series) -> Series:
    return [
        Polynomial.sum(first[j] * second[k - j] for j in range(k + 1) if first[j] and second[k - j])
        for k in range(len(first))
    ]


def power(series: Series, exponent: fmpq) -> Series:
    """Of a series that starts with 1, by Miller's recurrence."""
    result = [ONE]
    for k in range(1, len(series)):
        parts = (
            series[j] * result[k - j] * ((exponent * j + j - k) / k)
            for j in range(1, k + 1)
            if series[j]
        )
        result.append(Polynomial.sum(parts))
    return result


def derivative(series: Series) -> Series:
    return [*(coefficient * k for k, coefficient in enumerate(series) if k), ZERO]


def integral(series: Series, start: Polynomial) -> Series:
    return [start, *(coefficient * fmpq(1, k) for k, coefficient in enumerate(series[:-1], 1))]


def scale(value: fmpq) -> fmpq:
    """A power of two within a factor of two of the value's size."""
    return fmpq(2) ** (value.p.bit_length() - value.q.bit_length())


def above(value: fmpq, bits: int = 12) -> fmpq:
    """A short number that is at least the value."""
    grid = scale(value) / (1 << bits)
    return (value / grid).ceil() * grid


def below(value: fmpq, bits: int = 12) -> fmpq:
    return -above(-value, bits)


def nearest(value: fmpq, grid: fmpq) -> fmpq:
    steps: fmpz = (value / grid + fmpq(1, 2)).floor()
    return grid * steps
