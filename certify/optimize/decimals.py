"""Short numbers on the safe side of a value."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

TEN = fmpq(10)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def magnitude(value: fmpq) -> int:
    """The place of the first digit: 10^place <= |value| < 10^(place + 1)."""
    place = int((value.p.bit_length() - value.q.bit_length()) * 0.30103) - 2
    while value and TEN ** (place + 1) <= abs(value):
        place += 1
    return place


def outwards(value: fmpq, digits: int, side: int) -> fmpq:
    """Round to significant digits: up for side 1, and down for side -1."""
    unit = TEN ** (magnitude(value) + 1 - digits)
    return side * (side * value / unit).ceil() * unit


def below(value: fmpq, slack: fmpq) -> fmpq:
    """The shortest decimal that lies under the value by the slack or less, and by half or more."""
    unit = TEN ** (magnitude(abs(value) + slack) + 1)
    while (found := ((value - slack / 2) / unit).floor() * unit) < value - slack:
        unit /= 10
    return found


def decimal(value: Fraction, side: int, digits: int = 10) -> str:
    """The value as a decimal that is rounded towards `side`."""
    rounded = outwards(fmpq(value.numerator, value.denominator), digits, side)
    if not rounded:
        return "0"
    place, sign = magnitude(rounded), "-" * (rounded < 0)
    figures = str(abs(rounded) / TEN ** (place + 1 - digits)).rstrip("0")
    if not -5 <= place < 15:
        return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{place}"
    figures, point = "0" * -place + figures.ljust(place + 1, "0"), max(place, 0) + 1
    return f"{sign}{figures[:point]}.{figures[point:]}".rstrip(".")
