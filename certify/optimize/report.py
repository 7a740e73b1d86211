"""Bounds and points as text and as mathematics. Decimals are rounded away from the optimum."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.algebra.numbers import Point
from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import parse
from certify.language.source import brief
from certify.optimize.decimals import decimal
from certify.results import exact_text, point_text
from certify.terms.closed import ClosedPoint


def bound_text(value: Fraction, side: int, digits: int = 10) -> str:
    short, plain = decimal(value, side, digits), exact_text(value)
    return plain if len(plain) < len(short) and short != decimal(value, -side, digits) else short


def between(name: str, low: Fraction | None, high: Fraction | None) -> str:
    if low is None:
        return "no bound" if high is None else f"{name} <= {bound_text(high, 1)}"
    if high is None:
        return f"{name} >= {bound_text(low, -1)}"
    digits = max(10, len(str(min(max(-low, high) // (high - low), 10**100))))
    return f"{bound_text(low, -1, digits)} <= {name} <= {bound_text(high, 1, digits)}"


def short_point(point: Point) -> str:
    if isinstance(point, ClosedPoint) and len(plain := point_text(point.exact())) < 100:
        return plain
    numbers = [
        value for part in (point.minimal, *point.coordinates.values()) for value in part.coeffs()
    ]
    bits = 24 if point.field.degree == 1 else 12
    short = point.field.degree <= 4 and all(value.height_bits() < bits for value in numbers)
    if (
        short
        and not isinstance(point, ClosedPoint)
        and "Root" not in (plain := point_text(point.exact()))
    ):
        return plain if point.coordinates else "any point"
    return "about " + ", ".join(f"{x} = {value:.9g}" for x, value in point.floats().items())


def _formula(source: str) -> str:
    from certify.render.prose.tex import tex

    try:
        return tex(parse(source, Limits(size=2000))).replace(r"\allowbreak ", "")
    except InputError:
        return _words(brief(source, 80))


def _words(line: str) -> str:
    """Plain text, without the characters that TeX would act on."""
    parts = re.split(r"([_^<>])", re.sub(r"[\\{}$%#&~]", "", line))
    symbols = {"_": r"\_", "^": r"\hat{\ }", "<": "{<}", ">": "{>}"}
    return "".join(symbols.get(part) or rf"\text{{{part}}}" for part in parts if part)


def latex(
    status: str,
    goal: str,
    objective: str,
    formulas: Mapping[str, Sequence[str]],
    verdict: str,
    notes: Sequence[str],
) -> str:
    """The problem, with a row of `formulas` after each word, then the verdict and the notes."""
    claim = re.sub("[a-z]{2,}", lambda word: rf"\text{{ {word[0]} }}", verdict)
    claim = re.sub(r"(?<=[0-9])e(-?[0-9]+)", r" \\cdot 10^{\1}", claim)
    claim = (
        claim.replace("<=", r"\le").replace(">=", r"\ge").replace(r"\text{ infinity }", r"\infty")
    )
    rows = [rf"\textbf{{{status}: }}\text{{{goal} }} {_formula(objective)}"]
    for word, texts in formulas.items():
        if texts:
            shown = [*map(_formula, texts[:8]), *[r"\dots"] * (len(texts) > 8)]
            rows.append(rf"\quad\text{{{word} }} " + r",\; ".join(shown))
    body = " \\\\\n".join([*rows, claim, *map(_words, notes)])
    return f"$$\\begin{{array}}{{l}}\n{body}\n\\end{{array}}$$"
