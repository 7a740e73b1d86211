"""Lean text as tokens. Nothing is refused here, since proofs may hold any syntax."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from certify.kernel.errors import InputError
from certify.language import pace

# As in Lean: λ, Π and Σ are no letters, and ℝ, ℕ and their kin are.
_LETTER = "A-Za-z_α-κμ-ωΑ-ΟΡΤ-Ωϊ-ϻἀ-῾℀-⅏𝒜-𝖟À-ÖØ-öø-ſ"
_PART = f"(?:[{_LETTER}][{_LETTER}0-9'!?₀-₉ₐ-ₜᵢ-ᵪⱼ]*|«[^»\n]*»)"
# Compiled on first use, as a claim that is not Lean never needs it.
_TOKEN = (
    r"(?s)(?P<skipped>\s+|--[^\n]*|```[^\n]*)"
    r"|(?P<number>[0-9]+(?:\.(?![.A-Za-z])[0-9]*)?(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>ℝ≥0∞?|{_PART}(?:\.{_PART})*)"
    r"""|/-|"(?:[^"\\]++|\\.)*+"|'(?:[^'\\\n]|\\.)'|#[a-z_]+|@\["""
    r"|:=|⁻¹|<->|->|<=|>=|!=|==|=>|/\\|\\/|."
)
_COMMENT_MARK = re.compile("/-|-/")
_SPELLINGS = {
    "<->": "↔",
    "->": "→",
    "<=": "≤",
    ">=": "≥",
    "!=": "≠",
    "/\\": "∧",
    "\\/": "∨",
    "forall": "∀",
    "exists": "∃",
    "−": "-",
}


class Lexeme(NamedTuple):
    """`text` is the Unicode spelling of a symbol that has two."""

    kind: Literal["name", "number", "symbol"]
    text: str
    start: int
    end: int


def lexemes(text: str) -> Iterator[Lexeme]:
    position = count = 0
    pattern = re.compile(_TOKEN)
    while match := pattern.match(text, position):
        word, (start, position) = match[0], match.span()
        if (count := count + 1) % 4096 == 0:
            pace.check()
        if word == "/-":
            position = _end_of_comment(text, start)
        elif match.lastgroup == "number":
            yield Lexeme("number", word, start, position)
        elif match.lastgroup == "name" and word not in _SPELLINGS:
            yield Lexeme("name", word, start, position)
        elif match.lastgroup != "skipped":
            yield Lexeme("symbol", _SPELLINGS.get(word, word), start, position)


def _end_of_comment(text: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "/-" else -1
        if not depth:
            return mark.end()
    line = text.count("\n", 0, start) + 1
    raise InputError(f"line {line}: this comment is never closed; end it with -/")
