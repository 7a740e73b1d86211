"""The rows of a batch, from a file or from Python. A bad row is a row with a complaint."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from os import PathLike
from typing import Any, Literal, NamedTuple, get_args

from certify import files, language
from certify.kernel.errors import InputError, Limits

Source = str | PathLike[str] | Iterable[Mapping[str, Any]]

Goal = Literal["prove", "minimize", "maximize"]

_GOALS: tuple[Goal, ...] = get_args(Goal)
_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_LIKE_GIVEN = ("given", "assume", "assumptions", "constraints", "hypotheses", "subject_to")
_LATEX_AS_ESCAPE = re.compile("\frac|\times|\right|\neq|\beta")  # control characters, on purpose
_LINE = re.compile(r"[^\n]*")
_GAP = r"(?:[\s,\ufeff{}]+|(?:#|//|```)[^\n]*)*"


class Row(NamedTuple):
    name: str
    goal: Goal = "prove"
    text: str = ""  # the claim or the objective
    given: tuple[str, ...] = ()
    complaint: str = ""


class _Object(list[tuple[Any, Any]]):
    """A JSON object with its repeated keys still in it."""


# Numbers stay as they were written, so that 0.1 is exact.
_DECODER = json.JSONDecoder(object_pairs_hook=_Object, parse_float=str, parse_int=str, strict=False)


def read_rows(source: Source, limits: Limits) -> Iterator[Row]:
    entries: Iterable[tuple[str, object]]
    if isinstance(source, str | PathLike):
        entries = _entries(files.read_text(source, limits))
    elif isinstance(source, Mapping) or not isinstance(source, Iterable):
        raise InputError("the rows must be a path, or an iterable of dictionaries")
    else:
        entries = (("", entry) for entry in source)
    for number, (place, entry) in enumerate(entries, 1):
        name = f"row-{number}"
        try:
            fields = _fields(entry)
            if fields.get("name") not in (None, ""):
                name = str(fields["name"])
            yield _row(name, fields, limits)
        except InputError as error:
            yield Row(name, complaint=f"{place}{error}")


def _entries(text: str) -> Iterator[tuple[str, object]]:
    """JSON lines, or the items of one JSON array. An object may span lines."""
    gap = re.compile(_GAP.format(r"\[\]" if re.match(r"\s*\[", text) else ""))
    position, counted, line = 0, 0, 1
    while (position := _end(gap, text, position)) < len(text):
        line, counted = line + text.count("\n", counted, position), position
        entry, position = _entry(text, position)
        yield f"line {line}: ", entry


def _entry(text: str, start: int) -> tuple[object, int]:
    """The value at `start` and its end, or an error and the end of the line."""
    if text[start] == "{":
        try:
            return _DECODER.raw_decode(text, start)
        except RecursionError:
            complaint = "the row is nested too deeply"
        except json.JSONDecodeError as error:
            complaint = f"the row is not JSON: {error.msg[0].lower()}{error.msg[1:]}"
            complaint = complaint.removesuffix(" at") + f" at {text[error.pos : error.pos + 20]!r}"
            if text[error.pos : error.pos + 1] in ("“", "”", "'", "‘", "’"):
                complaint += '; use straight double quotes (")'
            elif "escape" in error.msg:
                complaint += "; write each backslash twice"
    else:
        complaint = 'expected a row like {"name": "a", "given": ["x >= 1"], "prove": "x^2 >= x"}'
    return InputError(complaint), _end(_LINE, text, start)


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _fields(entry: object) -> dict[str, Any]:
    if isinstance(entry, InputError):
        raise entry
    if not isinstance(entry, Mapping | _Object):
        raise InputError(f"a row must be a dictionary, not a {type(entry).__name__}")
    fields: dict[str, Any] = {}
    for written, value in entry.items() if isinstance(entry, Mapping) else entry:
        key = str(written).strip().lower()
        key = _SPELLINGS.get(key, key)
        if key in fields:
            raise InputError(f'the row has the key "{key}" twice')
        fields[key] = value
    return fields


def _row(name: str, fields: dict[str, Any], limits: Limits) -> Row:
    goals = [goal for goal in _GOALS if fields.get(goal) is not None]
    if len(goals) != 1:
        raise InputError('a row needs exactly one of "prove", "minimize" and "maximize"')
    if "given" not in fields:
        # Other keys are ignored, but dropping the givens would answer another question.
        for key in fields:
            if get_close_matches(key, _LIKE_GIVEN, cutoff=0.8):
                raise InputError(f'the key "{key}" is not read: the givens go under "given"')
    goal, text, given = goals[0], fields[goals[0]], fields.get("given")
    if given is None or (isinstance(given, str) and not given.strip()):
        given = []
    given = list(given) if type(given) in (list, tuple) else [given]
    if any(isinstance(part, list | Mapping | bool | None) for part in (text, *given)):
        raise InputError(f'"{goal}" must be a text, and "given" a text or a list of texts')
    if not all(isinstance(part, str) for part in (text, *given)):  # SymPy objects
        _, text, given = language.task(goal, text, given, limits)
    if any(_LATEX_AS_ESCAPE.search(part) for part in (text, *given)):
        raise InputError("a LaTeX command was read as an escape; write each backslash twice")
    return Row(name, goal, text, tuple(given))
