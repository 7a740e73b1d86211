"""One text or object of a problem: a claim, a given, an objective or a term."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Literal

from certify.kernel.errors import InputError, Limits, ParseError
from certify.kernel.syntax import ELEMENTARY, NAME, RESERVED, parse
from certify.language import pace, runs
from certify.language.names import ProblemNames
from certify.language.source import Source, brief

Role = Literal["claim", "given", "objective", "term"]

_WORD = re.compile(rf"({NAME})( *\()?")
_FACTOR = rf"(?:(?:0|[1-9][0-9]*)(?:\.[0-9]+)?|{NAME})(?:\^[1-9][0-9]{{0,3}})?"
_SUM = re.compile(rf"-?(?:{_FACTOR}(?: ?[-+*/] ?(?!\Z)|\Z))+")
_RELATION = re.compile(" ?(?:[<>]=?|!?=) ?")
_FORMULA = re.compile(r"[<>=]|(?<!\w)false(?!\w)")
_TIGHT_COMMA = re.compile("[0-9],[0-9]")
_LABEL = re.compile(r"\([a-z0-9]\) +-[^ ]")
_INDEXED = re.compile("_[a-z]|^[a-zA-Z] *= *[0-9]+$")
_LONG = 30_000  # characters; the kernel's parser has no checks of the time


class Canonical(str):
    """Text that has been read. Its names are settled, so reading it again changes nothing."""

    __slots__ = ()


def variables_in(text: str) -> list[str]:
    """Those of a canonical text, each once, in order."""
    words = dict.fromkeys(_WORD.findall(text))
    found = (word for word, bracket in words if not (bracket and word in ELEMENTARY))
    return [word for word in dict.fromkeys(found) if word not in RESERVED]


def is_formula(text: str) -> bool:
    """Whether a canonical text is one."""
    return bool(_FORMULA.search(text))


class Entry:
    """Canonical text is kept as typed. `text` is None for any other, until that is read."""

    def __init__(self, role: Role, source: Source, is_settled: bool = False) -> None:
        self.role, self.source, self.is_settled = role, source, is_settled
        self.text: str | None = None
        self.names: list[str] = []
        self.assumed: list[str] | None = None  # the givens that a lenient reading finds in it

    def try_canonical(self, limits: Limits, declared: Container[str]) -> None:
        limits.require("size", len(self.source.text))
        pace.check(heavy=len(self.source.text) > _LONG)
        text = self.source.text[self.source.start :].strip()
        self.text = text if self.is_settled else _canonical(text, limits)
        if self.text is not None:
            self.names = variables_in(self.text)
            if not self.is_settled and any(x in declared and x in text for x in ELEMENTARY):
                self.text = None  # where sin is declared, sin(x + 1) is a product

    def stays_as_typed(self, names: ProblemNames) -> bool:
        """Beside words, even canonical text may hold an index, a size or a glued function."""
        if self.text is None or self.is_settled:
            return self.is_settled
        if names.in_words and (_INDEXED.search(self.text) or any(map(runs.glued, self.names))):
            return False
        return all(map(names.is_plain, self.names))

    def target(self) -> str:
        text = self.text or ""
        if self.role == "claim":
            return text if is_formula(text) else f"{text} >= 0"
        if is_formula(text):
            raise self.misplaced(is_formula=True)
        return text

    def givens(self) -> list[str]:
        if self.assumed is not None or self.role != "given":
            return self.assumed or []
        if not self.text or not is_formula(self.text):
            raise self.misplaced(is_formula=False)
        return [self.text]

    def misplaced(self, is_formula: bool) -> InputError:
        """For a formula where a term must stand, or the other way round."""
        text = self.source.text[self.source.start :]
        start = len(self.source.text) - len(text.lstrip())
        cause, fix = "a given must be a formula", f"Write for instance {brief(text)} >= 0."
        if is_formula:
            cause, fix = "a term is needed, not a formula", "State conditions as givens."
        return self.source.error(start, start + len(text.strip()), cause, fix)


def _canonical(text: str, limits: Limits) -> str | None:
    # A long sum, as a program prints it, needs no parser at all.
    expanded = text.replace("**", "^")
    expanded = expanded if expanded.isprintable() else " ".join(expanded.split())
    is_sum = "(" not in expanded and all(map(_SUM.fullmatch, _RELATION.split(expanded, 1)))
    if is_sum and not any(word in expanded for word in RESERVED):
        return expanded
    if _LABEL.match(text) or ("," in text and _TIGHT_COMMA.search(text)):
        return None
    try:
        parse(text, limits)
    except ParseError:
        return None
    return text
