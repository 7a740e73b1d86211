"""From an approximate number to the rational that it stands for. Each is a guess."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import isfinite

from flint import fmpq, fmpz_mat

from certify.algebra.fields import simplest
from certify.algebra.numbers import from_float


@lru_cache(maxsize=4096)
def snap(value: float, error: float) -> fmpq:
    """The simplest rational within the error, or 1 for what floats cannot hold."""
    low, high = value - error, value + error
    return simplest(from_float(low), from_float(high)) if isfinite(high - low) else fmpq(1)


def nearby(value: float, tolerance: float) -> fmpq:
    """`snap`, with a tolerance that is relative above 1."""
    return snap(value, tolerance * max(1, abs(value)))


def recognised(value: float, error: float, chance: float = 1e-3) -> fmpq | None:
    """A rational within the error, so simple that a random value has only this chance of one."""
    if not isfinite(value + error):
        return None
    near = snap(value, error)
    return near if near.q < 10**9 and int(near.q) ** 2 * error < chance else None


def tidy(value: float) -> fmpq:
    """A simple fraction if one is very near, and otherwise a dyadic one."""
    near = nearby(value, 1e-8)
    return near if near.q <= 1000 else fmpq(round(value * 2**30), 2**30)


def denominator(value: float, error: float) -> int | None:
    """That of the first convergent within the error which a large partial quotient follows.

    Unlike `recognised`, this sees a fraction when the value is far better than its `error` says.
    """
    previous, current, rest = 0, 1, value % 1
    while current < 1e6 and rest > 0:
        quotient, rest = divmod(1 / rest, 1)
        previous, current = current, int(quotient) * current + previous
        miss = abs(value * current - round(value * current))
        if current > 1 and miss <= error * current and miss * current < 0.01:
            return current
    return None


def relation(values: Sequence[fmpq], bits: int) -> list[fmpq] | None:
    """Integers, too small to be chance, that combine the values to zero within `bits` places."""
    size, scale = len(values), 2**bits / max(map(abs, values))
    rows = [
        [int(i == j) for j in range(size)] + [(v * scale).floor()] for i, v in enumerate(values)
    ]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    height = max(value.bit_length() for value in shortest)
    return list(map(fmpq, shortest[:size])) if (height + 1) * size < 0.8 * bits else None
