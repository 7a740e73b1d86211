"""From what users give, as text, files or objects, to canonical text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from certify import files
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Statement
from certify.language import doubts, pace, problem
from certify.language.entries import Canonical as Canonical
from certify.language.layout import layout, starts_with_keyword
from certify.language.source import brief, typed, visible
from certify.language.tokens import name_of
from certify.runtime.expansion import expand
from certify.terms import trees


class Task(NamedTuple):
    """A problem in canonical syntax. `goal` is "prove", "minimize" or "maximize"."""

    goal: str
    text: str  # the claim, or the objective
    given: tuple[str, ...]


def statement(
    claim: object, given: object = (), limits: Limits | None = None, known: Iterable[str] = ()
) -> Statement:
    """The claim and its givens in canonical syntax."""
    if isinstance(claim, Statement):
        given = [*map(Canonical, claim.given), *_listed(given)]
        claim = Canonical(claim.prove)
    found = task("prove", claim, given, limits, known)
    return Statement(found.given, found.text)


def task(
    goal: str,
    target: object,
    given: object = (),
    limits: Limits | None = None,
    known: Iterable[str] = (),
) -> Task:
    """A claim or an objective with its givens. A path, or text with keywords, is a problem file."""
    limits = limits or Limits()
    if not isinstance(target, str) and isinstance(target, os.PathLike):
        return read_problem(target, limits, given, goal)
    if isinstance(target, str) and not isinstance(target, Canonical):
        limits.require("size", len(target))
        if starts_with_keyword(text := typed(target)):
            return _laid_out(text, "the problem", goal, given, limits, known)
    (text,), givens = problem.read(goal, [target], _listed(given), [], limits, known)
    return Task(goal, text, givens)


def read_problem(
    path: files.FilePath, limits: Limits | None = None, given: object = (), goal: str = ""
) -> Task:
    """A problem file, with further givens. A `goal` is the only one that the file may state."""
    limits = limits or Limits()
    return _laid_out(visible(files.read_text(path, limits)), files.shown(path), goal, given, limits)


def terms(
    values: Iterable[object],
    given: object = (),
    limits: Limits | None = None,
    known: Iterable[str] = (),
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Terms and givens that share their variables, each in canonical syntax.

    The givens end with the signs of SymPy symbols. The `known` names are variables beyond doubt.
    """
    return problem.read("", list(values), _listed(given), [], limits or Limits(), known)


def term(value: object, limits: Limits | None = None, known: Iterable[str] = ()) -> str:
    """A term where there are no givens, so that the sign of a SymPy symbol has no place."""
    (text,), signs = terms([value], (), limits, known)
    if signs:
        doubts.doubt(
            f"the symbols are read as any real numbers, without {brief(', '.join(signs))}",
            "create them with no sign, or state the signs in a call that takes givens",
        )
    return text


def givens(
    given: object, limits: Limits | None = None, known: Iterable[str] = ()
) -> tuple[str, ...]:
    return terms([], given, limits, known)[1]


def variable(value: object, limits: Limits | None = None) -> str:
    """A term that names a variable, and thereby declares it. Its sign is not asked for."""
    known = [name_of(value.strip())] if isinstance(value, str) else []
    return terms([value], (), limits, known)[0][0]


def polynomial(
    value: object, limits: Limits | None = None, known: Iterable[str] = ()
) -> Polynomial:
    """A term, expanded. It must be a polynomial with rational coefficients."""
    if isinstance(value, Polynomial):
        return value
    limits = limits or Limits()
    text = term(value, limits, known)
    expanded = expand(Statement((), f"{text} >= 0"), limits, pace.budget())
    for auxiliary in expanded.auxiliaries.values():
        verb = {"inverse": "divides by", "root": "takes a root of"}.get(auxiliary.op, "holds")
        raise InputError(
            f"{brief(text)} is not a polynomial with rational coefficients: "
            f"it {verb} {brief(trees.unparse(auxiliary.source))}"
        )
    (negation,) = expanded.negated_claim
    assert isinstance(negation, Atom)
    return -negation.polynomial


def _laid_out(
    text: str, origin: str, goal: str, given: object, limits: Limits, known: Iterable[str] = ()
) -> Task:
    found = layout(text, origin)
    if goal and found.goal and goal != found.goal:
        raise InputError(f"{origin} says `{found.goal}`, not `{goal}`: use certify {found.goal}")
    goal = found.goal or goal or _goal_in(found.target.text)
    entries = [*found.given, *_listed(given)]
    (text,), givens = problem.read(goal, [found.target], entries, found.variables, limits, known)
    return Task(goal, text, givens)


def _goal_in(text: str) -> str:
    """The goal that the words of a text name."""
    from certify.language.phrases import GOALS

    words = " ".join(text.lower().split())
    return next((goal for goal in GOALS if re.search(rf"\b(?:{GOALS[goal]}) ", words)), "prove")


def _listed(given: object) -> list[object]:
    if given is None or isinstance(given, list | tuple):  # a test for an abstract class is slow
        return list(given or ())
    if isinstance(given, Mapping):
        raise InputError('the givens must be formulas, not a mapping: write ["x = 1"]')
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(given) if is_list and isinstance(given, Iterable) else [given]
