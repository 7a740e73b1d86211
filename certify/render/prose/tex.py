"""Terms and formulas as TeX mathematics."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from certify.kernel.syntax import ELEMENTARY, OPERATIONS, Comparison, Elementary, Node
from certify.render.exports.notation import spell
from certify.render.prose.sums import is_sum
from certify.terms.fold import Extremum, Junction, Logic
from certify.terms.infix import CANONICAL, NOT, POWER, PRODUCT, Text

_UNBROKEN = 45  # characters: a longer term gets no fraction bar or root sign, so that it can break
_DIGITS = 20
_SYMBOLS = {">=": r"\ge", "<=": r"\le", "!=": r"\ne", "and": r"\land", "or": r"\lor"}


def tex(node: Node) -> str:
    """Inline mathematics that TeX can break wherever it is long."""
    return (_TEX.value(node) if node.op in OPERATIONS else _TEX.truth(node)).text


def signed(term: Node) -> str:
    """A term of a sum other than the first."""
    return _TEX.value(term).signed()


class _Math(NamedTuple):
    """`plain` is the canonical text, which tells how long the term is and how tightly it binds."""

    text: str
    plain: Text
    parts: Sequence[_Math] = ()

    def is_short(self) -> bool:
        return len(self.plain.text) <= _UNBROKEN

    def within(self, floor: int) -> str:
        is_loose = self.plain.binding < floor and self.plain.op != "number"
        return _bracketed(self.text, self.plain) if is_loose else self.text

    def operand(self) -> str:
        return _bracketed(self.text, self.plain) if self.text[0] == "-" else self.within(PRODUCT)

    def signed(self) -> str:
        is_negative = self.plain.op == "negative"
        return f"- {self.parts[0].operand()}" if is_negative else f"+ {self.operand()}"


def _plain(parts: Sequence[_Math]) -> list[Text]:
    return [part.plain for part in parts]


class _Tex(Logic[_Math, _Math]):
    def value(self, node: Node) -> _Math:
        if not is_sum(node):
            return super().value(node)
        term, (sign, kind) = self.value(node.args[0]), node.name.split("_")
        plain = Text(f"sum({term.plain.text})", "+", PRODUCT)  # it reaches to the next sign
        listed = ",".join(_name(part.name) for part in node.args[1:])
        below = rf"\mathrm{{{kind}}}" + f"({listed})" * bool(listed)
        body = term.operand() if sign == "sum" else term.within(POWER)
        return _Math(rf"\{sign}_{{{below}}} {body}", plain)

    def number(self, value: fmpq) -> _Math:
        plain = CANONICAL.number(value)
        return _Math("/".join(map(_digits, plain.text.split("/"))), plain)

    def variable(self, name: str) -> _Math:
        return _Math(_name(name), CANONICAL.variable(name))

    def sum(self, parts: list[_Math]) -> _Math:
        text = " ".join([parts[0].within(PRODUCT), *map(_Math.signed, parts[1:])])
        return _Math(text, CANONICAL.sum(_plain(parts)))

    def negative(self, part: _Math) -> _Math:
        return _Math("-" + part.operand(), CANONICAL.negative(part.plain), [part])

    def inverse(self, part: _Math) -> _Math:
        plain = CANONICAL.inverse(part.plain)
        return _Math(_quotient([], [part], plain), plain, [part])

    def product(self, parts: list[_Math]) -> _Math:
        plain, ops = CANONICAL.product(_plain(parts)), [part.plain.op for part in parts]
        if ops[0] == "negative":
            return _Math("-" + self.product([*parts[0].parts, *parts[1:]]).operand(), plain)
        above = [part for part in parts if part.plain.op != "inverse"]
        below = [part.parts[0] for part in parts if part.plain.op == "inverse"]
        if not below:
            return _Math(_joined(_factors(above), plain), plain)
        is_weighted = ops[:2] == ["number", "inverse"] and _plain(below)[-1].op == "number"
        if is_weighted and len(below) == 1 and len(above) > 1:
            weight = self.product(parts[:2]).text
            first = weight if weight[0] == "\\" else f"({weight})"
            return _Math(_joined([first, *_factors(above[1:])], plain), plain)
        return _Math(_quotient(above, below, plain), plain)

    def power(self, base: _Math, exponent: fmpq) -> _Math:
        plain = CANONICAL.power(base.plain, exponent)
        return _Math(_raised(base, exponent), plain)

    def sqrt(self, part: _Math) -> _Math:
        return _Math(_raised(part, fmpq(1, 2)), CANONICAL.sqrt(part.plain))

    def absolute(self, part: _Math) -> _Math:
        plain = CANONICAL.absolute(part.plain)
        left, right = ("left", "right") if len(plain.text) <= _UNBROKEN else ("bigl", "bigr")
        return _Math(rf"\{left}|{part.text}\{right}|", plain)

    def extremum(self, op: Extremum, parts: list[_Math]) -> _Math:
        plain = CANONICAL.extremum(op, _plain(parts))
        listed = r",\allowbreak ".join(part.text for part in parts)
        return _Math(f"\\{op}{_bracketed(listed, plain)}", plain)

    def pi(self) -> _Math:
        return _Math(r"\pi ", CANONICAL.pi())

    def elementary(self, function: Elementary, part: _Math) -> _Math:
        plain, name = CANONICAL.elementary(function, part.plain), re.sub("^a", "arc", function)
        return _Math(f"\\{name}{_bracketed(part.text, plain)}", plain)

    def real_power(self, base: _Math, exponent: _Math) -> _Math:
        if not exponent.is_short():  # TeX cannot break a superscript
            return super().real_power(base, exponent)
        plain = CANONICAL.real_power(base.plain, exponent.plain)
        return _Math(f"{_base(base)}^{{{exponent.text}}}", plain)

    def comparison(self, op: Comparison, left: _Math, right: _Math) -> _Math:
        plain = CANONICAL.comparison(op, left.plain, right.plain)
        return _Math(f"{left.text} {_SYMBOLS.get(op, op)} {right.text}", plain)

    def junction(self, op: Junction, parts: list[_Math]) -> _Math:
        text = rf" \;{_SYMBOLS[op]}\; ".join(part.within(NOT) for part in parts)
        return _Math(text, CANONICAL.junction(op, _plain(parts)))

    def negation(self, part: _Math) -> _Math:
        plain = CANONICAL.negation(part.plain)
        return _Math(r"\lnot " + _bracketed(part.text, plain), plain)

    def falsehood(self) -> _Math:
        return _Math(r"\bot", CANONICAL.falsehood())


_TEX = _Tex()


def _factors(parts: list[_Math]) -> list[str]:
    return [part.within(POWER) for part in parts]


def _joined(factors: list[str], whole: Text) -> str:
    gap = r"\," if len(whole.text) <= _UNBROKEN else r"\,\allowbreak "
    rest = (r" \cdot " + f if re.match(r"[0-9]|\\frac", f) else gap + f for f in factors[1:])
    return "".join([*factors[:1], *rest])


def _quotient(above: list[_Math], below: list[_Math], whole: Text) -> str:
    top, bottom = (_joined(_factors(side), whole) or "1" for side in (above, below))
    sides = (CANONICAL.product(_plain(side)) for side in (above, below) if side)
    if all(len(side.text) <= _UNBROKEN for side in sides):
        top = above[0].text if len(above) == 1 else top
        return rf"\frac{{{top}}}{{{below[0].text if len(below) == 1 else bottom}}}"
    return rf"{top}/\allowbreak {f'({bottom})' if len(below) > 1 else bottom}"


def _raised(base: _Math, exponent: fmpq) -> str:
    if exponent.p == 1 and exponent.q > 1 and base.is_short():
        order = "" if exponent.q == 2 else f"[{exponent.q}]"
        return rf"\sqrt{order}{{{base.text}}}"
    return f"{_base(base)}^{{{exponent}}}"


def _base(base: _Math) -> str:
    is_bare = base.plain.op in ("variable", "pi", "abs", *ELEMENTARY) or base.plain.text.isdigit()
    return base.text if is_bare else _bracketed(base.text, base.plain)


def _bracketed(text: str, whole: Text) -> str:
    if r"\frac" not in text and r"\sqrt" not in text:
        return f"({text})"
    return rf"\left({text}\right)" if len(whole.text) <= _UNBROKEN else rf"\Bigl({text}\Bigr)"


def _digits(text: str) -> str:
    return r"\allowbreak ".join(text[i : i + _DIGITS] for i in range(0, len(text), _DIGITS))


def _name(name: str) -> str:
    """x1 and x_1 both get a subscript, as they would in a paper."""
    stem = name.rstrip("0123456789")
    index = name[len(stem) :]
    if len(index) > _DIGITS or not index:
        stem, index = name, ""
    letters = [
        r"\_" if letter == "_" else letter if letter.isascii() else f"\\{spell(letter)} "
        for letter in (stem.removesuffix("_") if index else stem)
    ]
    words = ("".join(letters[i : i + _DIGITS]) for i in range(0, len(letters), _DIGITS))
    text = r"\allowbreak ".join(rf"\mathit{{{word}}}" for word in words)
    return (letters[0] if len(letters) == 1 else text) + (f"_{{{index}}}" if index else "")
