"""Terms that are read together with the givens of their set."""

from __future__ import annotations

from collections.abc import Iterable

from certify import language
from certify.kernel.errors import Limits
from certify.language.reader import Canonical
from certify.programs.modelling.expressions import Expression, Unknowns


def with_givens(
    values: Iterable[object], given: object, limits: Limits, known: Iterable[str] = ()
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """As `language.terms`, for expressions too. The givens gain the signs of SymPy symbols."""
    none = Unknowns(limits)
    plain = [Canonical(none.read(v)) if isinstance(v, Expression) else v for v in values]
    return language.terms(plain, given, limits, known)
