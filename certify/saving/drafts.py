"""What the writer of each kind returns, and the values in it. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz

from certify.answers.check import Kind
from certify.certificate import Certificate
from certify.kernel.polynomial import Polynomial

Fields = dict[str, Any]


class Draft(NamedTuple):
    """The parts of an answer file. Numbers, polynomials and certificates may stand as they are."""

    kind: Kind
    problem: Fields
    answer: Fields
    evidence: Fields


def undecided(kind: Kind, problem: Fields) -> Draft:
    """The answer "unknown". The problem is empty if the call was stopped before it was read."""
    return Draft(kind, problem, {"status": "unknown"}, {})


def plain(value: object) -> Any:
    """The JSON value: exact strings for numbers, a certificate's proof, and no key with None."""
    match value:
        case bool():
            return value
        case str() | Polynomial() | fmpq() | fmpz():
            return str(value)
        case int() | Fraction():
            return str(fmpq(value.numerator, value.denominator))  # str(int) refuses long numbers
        case Certificate():
            return value._proof
        case fmpq_mat():
            return plain(value.tolist())
        case list() | tuple():
            return list(map(plain, value))
        case Mapping():
            return {key: plain(item) for key, item in value.items() if item is not None}
        case _:
            raise TypeError(f"an answer file cannot hold a {type(value).__name__}")
