"""Exact square matrices from Python objects, and from files as people save them."""

from __future__ import annotations

import json
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations
from typing import Any

from flint import fmpq

from certify import files
from certify.kernel.errors import InputError, LimitError, Limits, bounded_stack
from certify.language import pace
from certify.language.enclosures import unwrapped
from certify.language.reader import polynomial
from certify.language.source import brief, visible
from certify.language.symbols import plain
from certify.language.tables import NUMBER, TableRow, table
from certify.terms import trees

Matrix = list[list[fmpq]]

_PLAIN = re.compile(
    r"-?(?P<size>[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?)(?:/(?P<divisor>[1-9][0-9]{0,17}))?"
)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234 and 1.234 have two readings
_HEAVY = 100_000  # characters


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
    pace.check(heavy=hasattr(value, "shape") and math.prod(value.shape) > _HEAVY // 10)
    for method in ("toarray", "to_numpy"):  # SciPy's sparse matrices, and pandas' frames
        value = getattr(value, method, lambda value=value: value)()
    if hasattr(value, "tolist") and type(value).__name__ != "ndarray":
        value = value.tolist()  # an array keeps its floats' own precision without this
    return _square(_rows(value, "the matrix"), "the matrix", limits, _entry, symmetric)


def _rows(value: object, origin: str) -> list[TableRow]:
    def listed(part: Any) -> list[Any]:
        is_list = isinstance(part, Iterable) and not isinstance(part, str | bytes | Mapping | set)
        if not is_list or getattr(part, "ndim", 1) == 0:
            raise InputError(f"{origin} must be a list of rows, such as [[1, 2], [2, 1]]")
        return list(part)

    return [TableRow(listed(row)) for row in listed(value)]


def _from_text(text: str, origin: str, limits: Limits, symmetric: bool) -> Matrix:
    pace.check(heavy=len(text) > _HEAVY)
    text = re.sub(r"(?m)^[ \t]*(?:```|//|%|#(?![A-Z])).*", "", plain(visible(text)))  # not #N/A
    if (document := _json(text, origin)) is not None:
        return _square(_rows(document, origin), origin, limits, _entry, symmetric)
    text, factor, is_transposed = unwrapped(text, origin, limits)
    rows = table(text, origin, limits, symmetric)
    cells = [cell for row in rows for cell in row.cells if NUMBER.fullmatch(cell)]
    marks = {max(".,", key=cell.rfind) for cell in cells if _shows_decimal_mark(cell)}

    def entry(cell: str, limits: Limits) -> fmpq:
        return factor * _entry(_with_decimal_point(cell, marks), limits)

    values = _square(rows, origin, limits, entry, symmetric)
    return list(map(list, zip(*values, strict=True))) if is_transposed else values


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


def _shows_decimal_mark(cell: str) -> bool:
    marks = re.sub("[^.,]", "", cell)
    return bool(marks) and marks.count(marks[-1]) == 1 and not _THOUSANDS.fullmatch(cell)


def _with_decimal_point(cell: str, marks: set[str]) -> str:
    """`marks` are the decimal marks that the file shows beyond doubt."""
    if not NUMBER.fullmatch(cell) or ("," not in cell and "," not in marks):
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
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Rational):
        cell = str(cell)  # a float is the decimal that it prints as
    if isinstance(cell, str) and (match := _PLAIN.fullmatch(cell)):
        size = trees.decimal(match["size"], limits)
        if size.op == "number":
            return size.number / int(match["divisor"] or 1) * (-1 if cell[0] == "-" else 1)
    if isinstance(cell, numbers.Integral) and not isinstance(cell, bool):
        return fmpq(int(cell))
    try:
        if isinstance(cell, str) and not NUMBER.fullmatch(plain(cell).strip()):
            raise InputError(cell)
        value = polynomial(cell, limits)
        if not value.degree():
            return value.constant_term()
    except LimitError:
        raise
    except InputError:
        pass
    raise InputError(f"{brief(str(cell))!r} is not a rational number such as -3, 0.25 or 1/3")


def _square(
    rows: list[TableRow],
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
        pace.check()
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
