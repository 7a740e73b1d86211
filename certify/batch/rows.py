"""The rows of a batch, from a file or from Python. A bad row is a row with a complaint."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from os import PathLike, fspath
from typing import Any, Literal, NamedTuple, get_args

from certify import files, language
from certify.batch.entries import Pairs, entries
from certify.kernel.errors import InputError, Limits
from certify.language import doubts, lean

Source = str | PathLike[str] | Iterable[Mapping[str, Any]]
Goal = Literal["prove", "minimize", "maximize"]

_GOALS: tuple[Goal, ...] = get_args(Goal)
_THEOREMS = ("lean", "formal_statement")
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_LIKE_GIVEN = (
    *("given", "givens", "assume", "assumption", "assumptions", "constraint", "constraints"),
    *("condition", "conditions", "hypothesis", "hypotheses", "subject_to", "such_that"),
    *("where", "domain"),
)
_FORMULA = re.compile(r"[<>=≤≥≠⩽⩾∈]|\\(?:[lgn]eq?|in)\b")
_NAMES = re.compile(r"[^\W\d]\w*(?:[\s,]+[^\W\d]\w*)*")
# What is left of a LaTeX command whose backslash JSON or Python took for an escape.
_LATEX_AS_ESCAPE = re.compile(
    "[\a\b\f\v][a-z]{2}|\t(?:imes|heta|au|an|anh|ext|frac|o)\\b|\r(?:ight|ho)"
    "|(?<![-+*/=<>,(\\s]) *\n(?:e|eq|eg|ot|otin|u|leq|geq)\\b|\neq\\b"
)


class BatchRow(NamedTuple):
    name: str
    goal: Goal = "prove"
    text: str = ""  # the claim, the objective or the Lean theorem
    given: tuple[str, ...] = ()
    complaint: str = ""
    doubts: tuple[str, ...] = ()


def read_rows(
    source: Source, limits: Limits, unused: dict[str, bool] | None = None
) -> Iterator[BatchRow]:
    """`unused` gets each key that was not used, and whether one of its values is a formula."""
    unused = {} if unused is None else unused
    for number, (line, entry) in enumerate(_entries(source, limits), 1):
        name = f"row-{number}"
        try:
            fields = _fields(entry)
            name = str(fields.pop("name", "")) or _theorem_name(fields, limits) or name
            with doubts.collect() as found:
                row = _row(name, fields, limits)
        except InputError as error:
            yield BatchRow(name, complaint=f"line {line}: {error}" if line else str(error))
            continue
        for key, value in fields.items():
            unused[key] = unused.get(key, False) or _has_formula(value)
        yield row._replace(doubts=tuple(found))


def _entries(source: Source, limits: Limits) -> Iterable[tuple[int, object]]:
    if isinstance(source, str | PathLike):
        text = files.read_text(source, limits)
        if not fspath(source).lower().endswith(".lean"):
            return entries(text, lambda cell: _key(cell) in (*_GOALS, *_THEOREMS))
        return ((each.line, {"lean": each.source}) for each in lean.declarations(text, limits))
    if hasattr(source, "columns") and hasattr(source, "to_dict"):  # a DataFrame
        source = source.to_dict("records")
    if isinstance(source, Mapping) or not isinstance(source, Iterable):
        raise InputError("the rows must be a path, or an iterable of dictionaries")
    return ((0, entry) for entry in source)


def _key(written: object) -> str:
    key = re.sub(r"[\s-]+", "_", str(written).strip().lower())
    return _SPELLINGS.get(key, key)


def _fields(entry: object) -> dict[str, Any]:
    """Without the missing values."""
    if isinstance(entry, InputError):
        raise entry
    if not isinstance(entry, Mapping | Pairs):
        raise InputError(f"a row must be a dictionary, not a {type(entry).__name__}")
    fields: dict[str, Any] = {}
    for written, value in entry.items() if isinstance(entry, Mapping) else entry:
        if (key := _key(written)) in fields:
            raise InputError(f'the row has the key "{key}" twice')
        fields[key] = value.tolist() if type(value).__name__ == "ndarray" else value
    return {key: value for key, value in fields.items() if not _is_missing(value)}


def _is_missing(value: object) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    if isinstance(value, str):
        return not value.strip()
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _theorem_name(fields: dict[str, Any], limits: Limits) -> str:
    text = next((fields[key] for key in (*_GOALS, *_THEOREMS) if key in fields), None)
    with suppress(InputError):
        if isinstance(text, str) and lean.is_lean(text):
            return lean.declarations(text, limits)[0].name
    return ""


def _row(name: str, fields: dict[str, Any], limits: Limits) -> BatchRow:
    """Takes the keys that it uses out of `fields`."""
    goal, text = _target(fields)
    given = _givens(fields)
    if any(isinstance(part, list | Mapping | bool | None) for part in (text, *given)):
        raise InputError(f'"{goal}" must be a text, and "given" a text or a list of texts')
    if goal == "prove" and isinstance(text, str) and lean.is_lean(text):
        header = fields.pop("header") if isinstance(fields.get("header"), str) else ""
        return BatchRow(name, goal, f"{header}\n{text}".lstrip("\n"), tuple(given))
    names = fields.get("variables", "")
    names = " ".join(map(str, names)) if isinstance(names, list | tuple) else str(names).strip()
    if _NAMES.fullmatch(names):
        given.append(f"variables {names}")
        del fields["variables"]
    if not all(isinstance(part, str) for part in (text, *given)):  # SymPy objects
        _, text, given = language.task(goal, text, given, limits)
    if any(_LATEX_AS_ESCAPE.search(part) for part in (text, *given)):
        raise InputError("a LaTeX command was read as an escape; write each backslash twice")
    return BatchRow(name, goal, text, tuple(given))


def _target(fields: dict[str, Any]) -> tuple[Goal, Any]:
    goals = [goal for goal in _GOALS if goal in fields]
    if len(goals) == 1:
        return goals[0], fields.pop(goals[0])
    key = next((key for key in _THEOREMS if key in fields), None)
    if goals or key is None:
        raise InputError('a row needs exactly one of "prove", "minimize", "maximize" and "lean"')
    if not (isinstance(fields[key], str) and lean.is_lean(fields[key])):
        raise InputError(f'"{key}" must hold a Lean theorem, lemma or example')
    return "prove", fields.pop(key)


def _givens(fields: dict[str, Any]) -> Any:
    """Dropping a given would answer another question, so no look-alike passes in silence."""
    given = _listed(fields.pop("given", []))
    for key, value in list(fields.items()):
        is_synonym = re.sub(r"[_.]?[0-9]+$", "", key) in _LIKE_GIVEN
        if is_synonym and _has_formula(value):
            given += _listed(fields.pop(key))
        elif is_synonym and value not in ([], ()):
            taken = f'the key "{key}" is not read, as it holds no formula'
            doubts.doubt(taken, 'if it is a condition, write it under "given"')
        elif get_close_matches(key, _LIKE_GIVEN, cutoff=0.8) and _has_formula(value):
            raise InputError(f'the key "{key}" is not read: the givens go under "given"')
    return given


def _listed(value: Any) -> list[Any]:
    return list(value) if type(value) in (list, tuple) else [value]


def _has_formula(value: object) -> bool:
    return any(
        _FORMULA.search(part) if isinstance(part, str) else getattr(part, "is_Relational", False)
        for part in _listed(value)
    )
