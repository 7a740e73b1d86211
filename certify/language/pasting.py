"""What pasting does to a formula: labels, lost symbols, and two letters that become one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from certify.kernel.syntax import COMPARISONS
from certify.language import doubts
from certify.language.source import Source, brief
from certify.language.tokens import CLOSERS, OPENERS, Token

_SIDE_ENDS = (*COMPARISONS, ",", ";", "and", "or", "end")
_STYLES = {"BOLD", "SCRIPT", "FRAKTUR", "BLACK-LETTER", "DOUBLE-STRUCK", "SANS-SERIF", "MONOSPACE"}
_SHAPES = r"\\(?:phi|epsilon|vartheta|varrho|varsigma|varkappa)(?![A-Za-z])"
# certify prints these letters for these commands, so their users may well mean the same.
_SAME = ({r"\phi", "φ"}, {r"\epsilon", "ε"})


def doubt_damage(source: Source, tokens: list[Token], variables: Collection[str]) -> None:
    """Name each place where the tokens are read as they stand, but may have meant more."""
    for place, token in enumerate(tokens):
        if token.kind == "number":
            _doubt_number(source, tokens[place : place + 4], variables)
        elif token.kind == "[" or token.text == r"\{":
            _doubt_bracket(source, tokens, place)
        elif token.kind in ("min", "max", "in"):
            _doubt_commas(tokens, place)


def doubt_label(source: Source, tokens: list[Token]) -> None:
    """(a) and 2. in front are factors, as they have to be in (a) (b) and in 2. x^2."""
    head = source.text[tokens[0].start :][:20]
    label = re.match(r"(\((?:[a-z]|[ivx]+|[0-9.]+)\)|[0-9]+\.(?:[0-9]+\.)?)\s+(?![*/^<>=+])", head)
    if label and not re.match(r"- |[-−]\s", head[label.end() :]):
        doubts.doubt(f"{label[1]} is read as part of the formula", "leave it out if it is a label")


def _doubt_number(source: Source, tokens: list[Token], variables: Collection[str]) -> None:
    number, after = tokens[:2]
    if after.gap:
        return
    written = brief(source.text[number.start : after.end])
    if after.kind == "name" and re.fullmatch("[xX](?:[2-9]|[1-9][0-9]+)", after.text):
        if not any(re.fullmatch("[xX][0-9]+", x) and x != after.text for x in variables):
            doubts.doubt(
                f"{written} is read as {number.text} times the variable {after.text}",
                f"write {number.text}*{after.text[1:]} if x is the sign of a product",
            )
    elif "." in number.text and [token.kind for token in tokens[1:]] == ["(", "number", ")"]:
        doubts.doubt(
            f"{number.text}({tokens[2].text}) is read as a product",
            "write a repeating decimal as a fraction",
        )


def _inside(tokens: list[Token], place: int) -> tuple[list[int], int]:
    """The places directly inside the bracket that opens here, and that of its closer."""
    found: list[int] = []
    level = 0
    for k in range(place, len(tokens) - 1):
        level -= tokens[k].kind in CLOSERS
        if not level and k > place:
            return found, k
        found += [k] * (level == 1)
        level += tokens[k].kind in OPENERS
    return found, len(tokens) - 2


def _doubt_bracket(source: Source, tokens: list[Token], place: int) -> None:
    before = tokens[place - 1]
    if before.kind in ("in", "union", "[", "min", "max", "function", "abs", "sqrt", "\\sqrt"):
        return
    inside, end = _inside(tokens, place)
    written = brief(source.text[tokens[place].start : tokens[end].end])
    is_side = before.kind in _SIDE_ENDS and tokens[end + 1].kind in _SIDE_ENDS
    if len(inside) == 1 and tokens[inside[0]].kind == "name" and before.kind != ",":
        doubts.doubt(
            f"{written} is read as {tokens[inside[0]].text} in brackets",
            "integer and fractional parts cannot be stated",
        )
    elif is_side and any(_starts_entry(*tokens[k - 1 : k + 2]) for k in inside[1:]):
        doubts.doubt(
            f"{written} is read as one term",
            "for a vector, write its entries with commas and no brackets, as in x, y >= 0",
        )


def _starts_entry(before: Token, token: Token, after: Token) -> bool:
    """Whether MATLAB would start a new entry at this token."""
    is_sign = token.kind in ("+", "-") and not after.gap
    is_operand = token.kind in ("name", "number", "(", "function", "sqrt", "abs")
    ends_term = before.kind in ("name", "number", ")", "power")
    return bool(token.gap) and ends_term and (is_sign or is_operand)


def _doubt_commas(tokens: list[Token], place: int) -> None:
    """In a list, 1,000 is two numbers."""
    if tokens[place + 1].kind not in OPENERS:
        return
    inside, _ = _inside(tokens, place + 1)
    commas = [k for k in inside if tokens[k].kind == ","]
    for k in commas:
        before, comma, after = tokens[k - 1 : k + 2]
        if before.kind == after.kind == "number" and not comma.gap and not after.gap:
            is_group = len(commas) > 1 and before.text != "0" and re.fullmatch(r"\d{3}", after.text)
            if is_group or re.match("0[0-9]", after.text):
                a, b = brief(before.text), brief(after.text)
                doubts.doubt(
                    f"{a},{b} is read as two numbers",
                    f"write {a}{b} or {a}.{b} for one, or a space after the comma",
                )


class Glyphs:
    """How each variable is drawn. One name must not stand for two letters of the author's."""

    def __init__(self) -> None:
        self.spellings: dict[str, set[str]] = {}

    def add(self, name: str, spelling: str) -> str | None:
        """A spelling of the name that is drawn otherwise than this one, if there was any."""
        known = self.spellings.setdefault(name, set())
        if spelling in known:
            return None
        known.add(spelling)
        return next((other for other in sorted(known) if _differ(other, spelling)), None)

    def add_tokens(self, source: Source, tokens: list[Token]) -> None:
        for token in tokens:
            spelling = source.text[token.start : token.end]
            if token.kind == "name" and (other := self.add(token.text, spelling)):
                raise source.error(token.start, token.end, *clash(other, spelling, token.text))


def clash(first: str, second: str, name: str) -> tuple[str, str]:
    """The cause and the fix."""
    cause = f"{first} and {second} are different letters, but both would be read as {name}"
    return cause, "Rename one of them, or spell them alike if they are one variable."


def _differ(first: str, second: str) -> bool:
    heads = {re.split("[_[₀-₉0-9]", spelling)[0] for spelling in (first, second)}
    return _style(first) != _style(second) and heads not in _SAME


def _style(spelling: str) -> set[str]:
    """What sets a letter apart from its plain form. Italics do not, as every PDF has them."""
    if spelling.startswith("\\"):
        commands = {_SHAPES: "SYMBOL", r"\\ell": "SCRIPT", r"\\mathbb": "DOUBLE-STRUCK"}
        return {style for pattern, style in commands.items() if re.match(pattern, spelling)}
    names = (unicodedata.name(c, "") for c in spelling if c.isalpha() and not c.isascii())
    return {word for name in names for word in name.split()} & {*_STYLES, "SYMBOL"}
