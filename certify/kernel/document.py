"""Strict reading of the JSON values in a certificate."""

import json
import re
from collections.abc import Container
from typing import Any

from flint import fmpq, fmpz

from certify.kernel.errors import InvalidCertificate
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.work import Meter, Row

_NATURAL = "(?:0|[1-9][0-9]*)"
_RATIONAL = re.compile(f"(-?{_NATURAL})(?:/([1-9][0-9]*))?")
_INDEX = re.compile("0|[1-9][0-9]{0,11}")
_SHORT_INTEGER = re.compile("0|-?[1-9][0-9]{0,99}")
EARNED = 10  # the work that one character of a proof may ask for


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InvalidCertificate(complaint)


def load(data: bytes) -> object:
    """JSON in UTF-8, UTF-16 or UTF-32, with no repeated key and no bare number."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries = dict(pairs)
        require(len(entries) == len(pairs), "a JSON object repeats a key")
        return entries

    def bare(text: str) -> None:
        raise InvalidCertificate(f"the number {text[:30]} must be a string: an integer or fraction")

    try:
        return json.loads(
            data, object_pairs_hook=unique, parse_float=bare, parse_int=bare, parse_constant=bare
        )
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise InvalidCertificate(f"the file is not JSON: {error}") from None


def record(value: object, required: str, optional: str = "") -> dict[str, Any]:
    """An object with all the `required` keys, and no others than the `optional` ones."""
    keys = set(required.split())
    if not isinstance(value, dict) or not keys <= value.keys() <= keys.union(optional.split()):
        extra = f", and optionally: {optional}" if optional else ""
        raise InvalidCertificate(f"expected an object with the keys: {required}{extra}")
    return value


def array(value: object) -> list[object]:
    if not isinstance(value, list):
        raise InvalidCertificate(f"expected a list, not {shown(value)}")
    return value


def string(value: object) -> str:
    if not isinstance(value, str):
        raise InvalidCertificate(f"expected a string, not {shown(value)}")
    return value


def natural(value: object) -> int:
    if not _INDEX.fullmatch(text := string(value)):
        raise InvalidCertificate(f"{shown(value)} is not a natural number")
    return int(text)


def rational(value: object, meter: Meter) -> fmpq:
    match = _RATIONAL.fullmatch(string(value))
    if not match:
        raise InvalidCertificate(f"{shown(value)} is not an integer or a fraction")
    numerator, denominator = match.groups("1")
    meter.limits.require("digits", max(len(numerator), len(denominator)))
    meter.earn(EARNED * match.end())
    if match.end() < 100:  # Python reads short numbers faster, and refuses very long ones
        return fmpq(int(numerator), int(denominator))
    return fmpq(fmpz(numerator), fmpz(denominator))


def rationals(value: object, meter: Meter) -> Row:
    """Most rows of large matrices hold short integers, which are read in bulk."""
    texts: list[Any] = array(value)
    if set(map(type, texts)) == {str} and all(map(_SHORT_INTEGER.fullmatch, texts)):
        meter.earn(EARNED * sum(map(len, texts)))
        return list(map(int, texts))
    return [rational(text, meter) for text in texts]


def polynomial(value: object, scope: Container[str], meter: Meter) -> Polynomial:
    """An expanded polynomial such as "-3/2*x^2*y + x - 1", in the variables of `scope`."""
    if value == "1":  # the most common square
        meter.earn(EARNED)
        return ONE
    text = string(value).replace(" - ", " + -")
    meter.limits.require("terms", text.count("+") + 1)
    terms: dict[Monomial, fmpq] = {}
    for term in text.split(" + "):
        factors = term.removeprefix("-").split("*")
        coefficient = rational(factors.pop(0), meter) if factors[0][:1].isdigit() else fmpq(1)
        names: list[str] = []
        for factor in factors:
            name, caret, digits = factor.partition("^")
            if name not in scope:
                raise InvalidCertificate(f"{shown(name)} is not a variable of this branch")
            exponent = natural(digits) if caret else 1
            meter.limits.require("degree", len(names) + exponent)
            names += [name] * exponent
        meter.earn(EARNED * sum(map(len, factors)))
        meter.spend(1, 2 * len(names))
        monomial = tuple(sorted(names))
        require(monomial not in terms, "a polynomial repeats a monomial")
        terms[monomial] = -coefficient if term[0] == "-" else coefficient
    return Polynomial(terms)


def shown(value: object) -> str:
    return ascii(value[:40]) if isinstance(value, str) else f"a {type(value).__name__}"
