"""Lean 4 theorems about real numbers, read in Lean's meaning. This translation is trusted."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

from certify import files
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Statement
from certify.language import doubts
from certify.language.lean.commands import Declaration, declarations, is_theorem
from certify.language.source import brief

if TYPE_CHECKING:
    from certify.language.lean.translation import Translation

__all__ = ["Declaration", "declarations", "is_lean", "matching", "read", "statements", "translate"]


def is_lean(claim: object) -> bool:
    """Whether this is the text of a theorem, or the path of a Lean file."""
    if isinstance(claim, str):
        return is_theorem(claim)
    if isinstance(claim, os.PathLike):
        return str(os.fspath(claim)).lower().endswith(".lean")
    return isinstance(claim, Declaration)


def translate(declaration: Declaration, limits: Limits) -> Translation:
    from certify.language.lean import translation  # `is_lean` is asked of every claim

    return translation.translate(declaration, limits)


def read(claim: str | os.PathLike[str] | Declaration, limits: Limits) -> Translation:
    """The one theorem of a text, or of the file at a path."""
    if isinstance(claim, Declaration):
        return translate(claim, limits)
    found = declarations(_text(claim, limits), limits)
    if len(found) > 1:
        names = brief(", ".join(each.name or "example" for each in found), 80)
        raise InputError(
            f"there are {len(found)} theorems ({names}): give one, or give the file to a batch"
        )
    return translate(found[0], limits)


def statements(claim: str | os.PathLike[str], limits: Limits) -> list[Statement]:
    """The statement of each theorem that can be read."""
    return [translation.statement for translation in _translations(claim, limits)]


def matching(claim: str | os.PathLike[str], statement: Statement, limits: Limits) -> Translation:
    """The theorem whose translation is this statement."""
    with doubts.collect():  # they were named when the theorem was proved
        for translation in _translations(claim, limits):
            if translation.statement == statement:
                return translation
    raise InputError("the certificate proves none of these Lean theorems")


def _translations(claim: str | os.PathLike[str], limits: Limits) -> Iterator[Translation]:
    found = declarations(_text(claim, limits), limits)
    for declaration in found:
        with suppress(InputError) if len(found) > 1 else nullcontext():
            yield translate(declaration, limits)


def _text(claim: str | os.PathLike[str], limits: Limits) -> str:
    return claim if isinstance(claim, str) else files.read_text(claim, limits)
