"""A file of rows as its entries: JSON lines, a JSON array, or a table with a header."""

from __future__ import annotations

import ast
import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from certify.kernel.errors import InputError

_LINE = re.compile(r"[^\n]*")
_GAP = r"(?:[\s,\ufeff{}]+|(?:#|//|```)[^\n]*)*"
_DELIMITERS = ",;\t|"
_TITLES = 20  # lines that may stand above a header
_EMPTY_CELLS = ("", "NA", "NaN", "nan", "None", "NULL", "<NA>", "#N/A", "N/A")


class Pairs(list[tuple[Any, Any]]):
    """An entry with its repeated keys still in it."""


# Numbers stay as they were written, so that 0.1 is exact.
_DECODER = json.JSONDecoder(object_pairs_hook=Pairs, parse_float=str, parse_int=str, strict=False)


def entries(text: str, is_goal: Callable[[str], bool]) -> Iterator[tuple[int, object]]:
    """Each entry, or an error in its place, with its line. A table names a goal in its header."""
    start = 0
    for number, line in enumerate(islice(io.StringIO(text), _TITLES)):
        if line.lstrip().startswith(("{", "[")):
            break
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
            if any(map(is_goal, cells)) and not line.lstrip().startswith(("# ", "//")):
                return _table(text[start:], delimiter, number)
        start += len(line)
    return _objects(text)


def _table(text: str, delimiter: str, above: int) -> Iterator[tuple[int, object]]:
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header, line = [cell.strip() for cell in next(reader)], above + 2
    for row in reader:
        cells = [cell.strip() for cell in row]
        is_rule = delimiter == "|" and not "".join(cells).strip("-: ")  # under a Markdown header
        is_remark = not any(cells[1:]) and "".join(cells).startswith(("#", "//", "```"))
        if any(cells) and cells != header and not is_rule and not is_remark:
            yield line, _record(header, cells, delimiter)
        line = above + reader.line_num + 1


def _record(header: list[str], cells: list[str], delimiter: str) -> object:
    if any(cells[len(header) :]):
        return InputError(
            f"the row has more cells than the header; quote each text with a {delimiter!r}"
        )
    pairs = zip(header, cells, strict=False)
    return Pairs((key, _cell(cell)) for key, cell in pairs if key and cell not in _EMPTY_CELLS)


def _cell(cell: str) -> object:
    """pandas writes a list of givens as Python or as NumPy prints it."""
    if re.fullmatch(r"""\[\s*(['"].*['"]\s*,?\s*)?\]""", cell, re.DOTALL):
        with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
            return ast.literal_eval(re.sub(r"""(['"])\s+(['"])""", r"\1, \2", cell))
    return cell


def _objects(text: str) -> Iterator[tuple[int, object]]:
    """JSON lines, or the items of one JSON array. An object may span lines."""
    gap = re.compile(_GAP.format(r"\[\]" if re.match(r"\s*\[", text) else ""))
    position, counted, line = 0, 0, 1
    while (position := _end(gap, text, position)) < len(text):
        line, counted = line + text.count("\n", counted, position), position
        entry, position = _object(text, position)
        yield line, entry


def _object(text: str, start: int) -> tuple[object, int]:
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
