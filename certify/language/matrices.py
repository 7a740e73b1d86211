"""Exact square matrices from Python objects, and from files as people save them."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from flint import fmpq

from certify import files
from certify.kernel.errors import InputError, LimitError, Limits, bounded_stack
from certify.language.reader import polynomial
from certify.language.source import brief, visible
from certify.language.symbols import plain
from certify.terms import trees

Matrix = list[list[fmpq]]

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)*|[.,][0-9]+)(?:[eE][-+]?[0-9]+| ?/ ?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 and 1.234 have two readings
_SEPARATORS = ("\t", ";", "|", ",", "&", " ")
_SAMPLE = 20  # lines that show which separator a file has


class _Row(NamedTuple):
    cells: list[Any]
    line: int = 0


def read_matrix(
    path: files.FilePath, limits: Limits | None = None, symmetric: bool = True
) -> Matrix:
    """A square matrix from JSON, or from a table with any common separator."""
    limits = limits or Limits()
    return _from_text(files.read_text(path, limits), files.shown(path), limits, symmetric)


def matrix(value: object, limits: Limits | None = None, symmetric: bool = True) -> Matrix:
    """A square matrix from rows, an array, a SymPy or flint matrix, a path, or text."""
    limits = limits or Limits()
    if isinstance(value, os.PathLike):
        return read_matrix(value, limits, symmetric)
    if isinstance(value, str):
        limits.require("size", len(value))
        return _from_text(value, "the matrix", limits, symmetric)
    for method in ("toarray", "to_numpy"):  # SciPy's sparse matrices, and pandas' frames
        value = getattr(value, method, lambda value=value: value)()
    if hasattr(value, "tolist") and type(value).__name__ != "ndarray":
        value = value.tolist()  # an array keeps its floats' own precision without this
    return _square(_rows(value, "the matrix"), "the matrix", limits, _entry, symmetric)


def _rows(value: object, origin: str) -> list[_Row]:
    def listed(part: Any) -> list[Any]:
        is_list = isinstance(part, Iterable) and not isinstance(part, str | bytes | Mapping | set)
        if not is_list or getattr(part, "ndim", 1) == 0:
            raise InputError(f"{origin} must be a list of rows, such as [[1, 2], [2, 1]]")
        return list(part)

    return [_Row(listed(row)) for row in listed(value)]


def _from_text(text: str, origin: str, limits: Limits, symmetric: bool) -> Matrix:
    text = re.sub(r"(?m)^[ \t]*(?:```|//|%|#(?![A-Z])).*", "", plain(visible(text)))  # not #N/A
    if (document := _json(text, origin)) is not None:
        return _square(_rows(document, origin), origin, limits, _entry, symmetric)
    rows = _without_labels(_table(text, limits), symmetric)
    cells = [cell for row in rows for cell in row.cells if _NUMBER.fullmatch(cell)]
    marks = {max(".,", key=cell.rfind) for cell in cells if _shows_decimal_mark(cell)}

    def entry(cell: str, limits: Limits) -> fmpq:
        return _entry(_with_decimal_point(cell, marks), limits)

    return _square(rows, origin, limits, entry, symmetric)


def _json(text: str, origin: str) -> object:
    """The rows, if the text is JSON: by themselves, or as the one list of lists in an object."""
    if not text.lstrip().startswith(("[", "{")):
        return None
    try:
        with bounded_stack():
            document = json.loads(
                text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
            )
    except json.JSONDecodeError as error:
        if re.match(r'\s*\{\s*"', text) or text.count("[") != text.count("]"):
            raise InputError(f"{origin} is not valid JSON: {error}") from None
        return None
    if isinstance(document, list):
        return document if all(isinstance(row, list) for row in document) else [document]
    lists = [value for _, value in document if isinstance(value, list)]
    tables = [value for value in lists if value and isinstance(value[0], list)]
    if len(tables) != 1:
        raise InputError(f"{origin} must hold exactly one list of rows, such as [[1, 2], [2, 1]]")
    return tables[0]


def _table(text: str, limits: Limits) -> list[_Row]:
    """The cells of each line that has any. Brackets and `;` may end rows, as in [1 2; 2 1]."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"\s#(?![A-Z]).*|\\(?:begin|end)\{\w+\}", "", line)
        if re.search(r"[^-\s|:+=]", line):
            lines.append((number, line))
    by_semicolon = len(lines) == 1 or any("[" in line for _, line in lines[-_SAMPLE:])
    ends = r"[]}]\s*,?|\\\\" + "|;" * by_semicolon
    lines = [
        (number, re.sub(r"^\s*(?:\w+\s*=\s*)?[\[{][\[{\s]*", "", part))
        for number, line in lines
        for part in re.split(ends, line)
    ]

    def fit(separator: str) -> tuple[int, bool]:
        sample = [_split(line[:10_000], separator) for _, line in lines[-_SAMPLE:]]
        score = sum(1 if _NUMBER.fullmatch(c) else -1 for cells in sample for c in cells if c)
        return score, len({len(cells) for cells in sample if cells}) == 1

    separator = max(_SEPARATORS, key=fit)
    limits.require("terms", text.count(separator) if separator != " " else 0)
    rows = [_Row(_split(line, separator), number) for number, line in lines]
    return [row for row in rows if row.cells]


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = [cell.strip('"') for cell in line.rstrip("; \t").split()]
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:  # a cell longer than csv allows
            cells = line.split(separator)
        cells = [cell.strip().strip("'\"") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _without_labels(rows: list[_Row], symmetric: bool) -> list[_Row]:
    """Leave out titles, a header, empty columns and a column of labels."""
    width = len(rows[-1].cells) if rows else 0
    for start, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
        # A row with one bad cell is no title, unless the matrix is complete without it.
        is_spare = len(rows) - start > width or len(row.cells) != width
        if numbers and (numbers == len(filled) or not is_spare or _NUMBER.fullmatch(filled[0])):
            rows = rows[start:]
            break
    else:
        return []
    used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    if len(used) < width and len(used) <= len(rows) + 1 and len(rows) != width:
        rows = [_Row([row.cells[k] for k in used if k < len(row.cells)], row.line) for row in rows]
    if len(rows) < 2:
        return rows
    header, firsts = rows[0].cells, [row.cells[0] for row in rows]
    if not header[0] and header[1:] == firsts[1:] and _counts(header[1:]):
        return [_Row(row.cells[1:], row.line) for row in rows[1:]]
    # Only the symmetry of the rest tells the header 0, 1, 2 from a row too many.
    if symmetric and len(rows) == len(header) + 1 and _counts(header):
        return rows[1:]
    if len(header) == len(rows) + 1 and not any(map(_NUMBER.fullmatch, firsts)):
        return [_Row(row.cells[1:], row.line) for row in rows]
    return rows


def _counts(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(k + first) for k in range(len(cells))] for first in (0, 1))


def _shows_decimal_mark(cell: str) -> bool:
    marks = re.sub("[^.,]", "", cell)
    return bool(marks) and marks.count(marks[-1]) == 1 and not _THOUSANDS.fullmatch(cell)


def _with_decimal_point(cell: str, marks: set[str]) -> str:
    """`marks` are the decimal marks that the file shows beyond doubt."""
    if not _NUMBER.fullmatch(cell) or ("," not in cell and "," not in marks):
        return cell
    if _THOUSANDS.fullmatch(cell) and (marks != {","} or "." in cell):
        decimal, whole = cell.replace(",", "."), re.sub("[.,]", "", cell)
        raise InputError(
            f"{cell} could be a decimal or the whole number {whole}: "
            f"write {whole}, or {decimal} with decimal points throughout"
        )
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+[{mark}][0-9]+", cell):
            cell = cell.replace(group, "")
    return cell.replace(",", ".") if cell.count(",") == 1 else cell


def _entry(cell: object, limits: Limits) -> fmpq:
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        raise InputError("the cell is empty; write 0 for zero")
    if isinstance(cell, str) and re.fullmatch("-?[0-9]{1,18}", cell):
        return fmpq(int(cell))
    try:
        if isinstance(cell, str) and not _NUMBER.fullmatch(plain(cell).strip()):
            raise InputError(cell)
        if isinstance(cell, str) and re.fullmatch(r"-?[0-9]+\.[0-9]+", cell):
            return trees.decimal(cell.lstrip("-"), limits).number * (-1 if cell[0] == "-" else 1)
        value = polynomial(cell, limits)
        if not value.degree():
            return value.constant_term()
    except LimitError:
        raise
    except InputError:
        pass
    raise InputError(f"{brief(str(cell))!r} is not a rational number such as -3, 0.25 or 1/3")


def _square(
    rows: list[_Row],
    origin: str,
    limits: Limits,
    entry: Callable[[Any, Limits], fmpq],
    symmetric: bool,
) -> Matrix:
    if not rows:
        raise InputError(f"{origin} has no rows of numbers")
    limits.require("terms", sum(len(row.cells) for row in rows))

    def place(i: int, j: int | None = None) -> str:
        column = "" if j is None else f", column {j + 1}"
        return f"row {i + 1}{column}" + (f" (line {rows[i].line})" if rows[i].line else "")

    values: Matrix = [[] for _ in rows]
    digits = 0
    for i, row in enumerate(rows):
        for j, cell in enumerate(row.cells):
            try:
                values[i].append(fmpq(cell) if type(cell) is int else entry(cell, limits))
            except InputError as error:
                raise type(error)(f"{origin}, {place(i, j)}: {error}") from None
            digits += values[i][j].height_bits() // 3
            limits.require("size", digits)
    lengths = [len(row) for row in values]
    for i, length in enumerate(lengths):
        if length != len(rows) and len(set(lengths)) == 1:
            raise InputError(f"{origin} is not square: it has {len(rows)} rows of {length} entries")
        if length != (width := len(rows) if len(rows) in lengths else lengths[0]):
            problem = "an entry is missing" if length < width else "this entry is one too many"
            raise InputError(
                f"{origin}, {place(i, min(length, width))}: {problem} for {width} columns"
            )
    for i, j in combinations(range(len(rows)), 2) if symmetric else ():
        if values[i][j] != values[j][i]:
            raise InputError(
                f"{origin} is not symmetric: {place(i, j)} is {brief(str(rows[i].cells[j]))}, "
                f"but {place(j, i)} is {brief(str(rows[j].cells[i]))}"
            )
    return values
