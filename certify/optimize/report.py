"""An enclosure as text and as mathematics. Decimals are rounded away from the optimum."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import TYPE_CHECKING

from certify.algebra.numbers import Point
from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import parse
from certify.language.source import brief
from certify.optimize.decimals import decimal
from certify.results import exact_text, listing, point_text

if TYPE_CHECKING:
    from certify.optimize.enclosure import Enclosure

_WIDTH = 300


def _number(value: Fraction, side: int, digits: int = 10) -> str:
    short, plain = decimal(value, side, digits), exact_text(value)
    return plain if len(plain) < len(short) and short != decimal(value, -side, digits) else short


def _extreme(best: Enclosure) -> str:
    names = ("minimum", "infimum") if best.goal == "minimize" else ("maximum", "supremum")
    return names[best.attained is False or best.curve is not None]


def _certified(best: Enclosure) -> Fraction | None:
    return best.lower_bound if best.goal == "minimize" else best.upper_bound


def verdict(best: Enclosure) -> str:
    name, low, high, bound = _extreme(best), best.lower_bound, best.upper_bound, _certified(best)
    if best.status == "infeasible":
        return "no point is feasible"
    if best.status == "unbounded":
        return f"{name} = {'-' * (best.goal == 'minimize')}infinity"
    if best.exact:
        return f"{name} = {exact_text(bound)}"
    if low is None:
        return "no bound" if high is None else f"{name} <= {_number(high, 1)}"
    if high is None:
        return f"{name} >= {_number(low, -1)}"
    digits = max(10, len(str(min(max(-low, high) // (high - low), 10**100))))
    return f"{_number(low, -1, digits)} <= {name} <= {_number(high, 1, digits)}"


def _point(point: Point) -> str:
    numbers = [
        value for part in (point.minimal, *point.coordinates.values()) for value in part.coeffs()
    ]
    bits = 24 if point.field.degree == 1 else 12
    short = point.field.degree <= 4 and all(value.height_bits() < bits for value in numbers)
    if short and "Root" not in (plain := point_text(point.exact())):
        return plain if point.coordinates else "any point"
    return "about " + ", ".join(f"{x} = {value:.9g}" for x, value in point.floats().items())


def _details(best: Enclosure) -> list[str]:
    side, relation = (-1, ">=") if best.goal == "minimize" else (1, "<=")
    lines = []
    if best.strict_certificate is not None:
        lines.append("it is not attained: the strict inequality has a certificate too")
    if best.curve is not None:
        lines.append(f"the objective is {brief(best.curve.value, _WIDTH)} on the feasible curve")
        lines.append(f"  {brief(str(best.curve), _WIDTH)}")
    label = f"{best.goal}r: " if best.attained else "best point: "
    lines += listing(label, tuple(map(_point, best._points)))
    if best.conditional is not None:
        bound, equations, _ = best.conditional
        if bound is None:
            lines.append("conditional: no feasible point has")
        else:
            lines.append(f"conditional: the objective is {relation} {_number(bound, side)} where")
        lines += listing("  ", equations)
    for order, name, bound, estimate in best.orders:
        proved = "no bound" if bound is None else f"{relation} {_number(bound, side)}"
        about = f" (numerically {estimate:.8g})" if bound is None and estimate is not None else ""
        lines.append(f"order {order}, {name}: {proved}{about}")
    if best.moments is not None and len(ranks := best.moments.ranks) > 1:
        flat = "flat" if best.moments.flat else "not flat"
        lines.append(f"numerical moment ranks: {', '.join(map(str, ranks))} ({flat})")
    return lines


def text(best: Enclosure) -> str:
    lines = [f"{best.status}: {best.goal} {brief(best.objective, _WIDTH)}"]
    lines += listing("  given ", best.given) + listing("  where ", best.side_conditions)
    lines += [verdict(best), *_details(best), *filter(None, [best.reason])]
    return "\n".join([*lines, *(f"warning: {warning}" for warning in best.warnings)])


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


def latex(best: Enclosure) -> str:
    claim = re.sub("[a-z]{2,}", lambda word: rf"\text{{ {word[0]} }}", verdict(best))
    claim = re.sub(r"(?<=[0-9])e(-?[0-9]+)", r" \\cdot 10^{\1}", claim)
    claim = (
        claim.replace("<=", r"\le").replace(">=", r"\ge").replace(r"\text{ infinity }", r"\infty")
    )
    rows = [rf"\textbf{{{best.status}: }}\text{{{best.goal} }} {_formula(best.objective)}"]
    for word, texts in (("given", best.given), ("where", best.side_conditions)):
        if texts:
            shown = [*map(_formula, texts[:8]), *[r"\dots"] * (len(texts) > 8)]
            rows.append(rf"\quad\text{{{word} }} " + r",\; ".join(shown))
    notes = [*_details(best), *filter(None, [best.reason]), *best.warnings]
    body = " \\\\\n".join([*rows, claim, *map(_words, notes)])
    return f"$$\\begin{{array}}{{l}}\n{body}\n\\end{{array}}$$"
