"""The cells of a table as people save it, without its titles and labels."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.language import doubts
from certify.language.source import brief

NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)*|[.,][0-9]+)(?:[eE][-+]?[0-9]+| ?/ ?[0-9]+)?")
_SEPARATORS = ("\t", ";", "|", ",", "&", " ")
_SAMPLE = 20  # lines that show which separator a file has


class TableRow(NamedTuple):
    cells: list[Any]
    line: int = 0


def table(text: str, origin: str, limits: Limits, symmetric: bool) -> list[TableRow]:
    rows = _cells(text, limits)
    for row in rows:
        if "..." in row.cells and any(map(NUMBER.fullmatch, row.cells)):
            raise InputError(
                f"{origin}, line {row.line}: dots stand for entries that were left out in "
                "printing; save the whole matrix, as with to_csv or savetxt"
            )
    return _without_labels(*_without_titles(rows), symmetric)


def _cells(text: str, limits: Limits) -> list[TableRow]:
    """The cells of each line that has any. Brackets and `;` may end rows, as in [1 2; 2 1]."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"\s#(?![A-Z]).*|\\(?:begin|end)\{\w+\}|\\hline", "", line)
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
        score = sum(1 if NUMBER.fullmatch(c) else -1 for cells in sample for c in cells if c)
        return score, len({len(cells) for cells in sample if cells}) == 1

    separator = max(_SEPARATORS, key=fit)
    limits.require("terms", text.count(separator) if separator != " " else 0)
    rows = [TableRow(_split(line, separator), number) for number, line in lines]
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


def _without_titles(rows: list[TableRow]) -> tuple[list[TableRow], list[TableRow]]:
    """The titles and the header, and the rows below them without their empty columns."""
    width = len(rows[-1].cells) if rows else 0
    for start, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        numbers = sum(bool(NUMBER.fullmatch(cell)) for cell in filled)
        # A row with one bad cell is no title, unless the matrix is complete without it.
        is_spare = len(rows) - start > width or len(row.cells) != width
        if numbers and (numbers == len(filled) or not is_spare or NUMBER.fullmatch(filled[0])):
            above, rows = rows[:start], rows[start:]
            break
    else:
        return rows, []
    used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    if len(used) < width and len(used) <= len(rows) + 1 and len(rows) != width:
        rows = [
            TableRow([row.cells[k] for k in used if k < len(row.cells)], row.line) for row in rows
        ]
    return above, rows


def _without_labels(above: list[TableRow], rows: list[TableRow], symmetric: bool) -> list[TableRow]:
    """Leave out a header of numbers, and a column of labels."""
    if len(rows) < 2:
        return rows
    if _has_numbered_header(rows):
        return _without_first_column(rows[1:])
    if len(rows) > 2 and len(rows[1].cells) == 1 and not NUMBER.fullmatch(rows[1].cells[0]):
        indexed = [rows[0], *rows[2:]]  # pandas prints the name of the index on a line of its own
        return _without_first_column(rows[2:]) if _has_numbered_header(indexed) else rows
    header, firsts = rows[0].cells, [row.cells[0] for row in rows]
    # Only the symmetry of the rest tells the header 0, 1, 2 from a row too many.
    if symmetric and len(rows) == len(header) + 1 and _counts(header):
        return rows[1:]
    corner = above[-1].cells if above else ["none"]
    if not corner[0] and len(corner) == len(header) and _counts(firsts):
        return _without_first_column(rows)  # whatever the shape of the rest
    if len(header) != len(rows) + 1:
        return rows
    if not any(map(NUMBER.fullmatch, firsts)):
        is_entries = above and _are_entries(above[-1].cells, firsts)
        return [above[-1], *rows] if is_entries else _without_first_column(rows)
    names = [row.cells for row in above[-2:] if len(row.cells) in (len(rows), len(header))]
    is_indexed = any(_counts(firsts) or (not cells[0] and cells[len(rows) :]) for cells in names)
    return _without_first_column(rows) if is_indexed else rows


def _has_numbered_header(rows: list[TableRow]) -> bool:
    """As pandas writes it, with an empty corner, or prints it, with none."""
    header, firsts = rows[0].cells, [row.cells[0] for row in rows[1:]]
    names = header if header[0] else header[1:]
    fits = len(names) == len(firsts) and all(len(row.cells) == len(rows) for row in rows[1:])
    is_labelled = names == firsts or not any(map(NUMBER.fullmatch, firsts))
    return fits and is_labelled and _counts(names)


def _are_entries(header: list[str], firsts: list[str]) -> bool:
    """Whether a header and the labels are rather the symbolic border of a larger matrix."""
    if len(header) != len(firsts) + 1 or not all(header):
        return False
    border = [*header, *firsts]
    if len(set(header[1:])) < len(firsts) or any(cell[0] in "-+" for cell in border if cell):
        return True
    if all(not re.search(r"[^\W\d_]{3}", cell) for cell in border) and header[0].lower() != "id":
        doubts.doubt(
            f"the row {brief(', '.join(header))} and the first column are read as labels",
            "leave the corner empty to say so; an entry must be a number",
        )
    return False


def _without_first_column(rows: list[TableRow]) -> list[TableRow]:
    return [TableRow(row.cells[1:], row.line) for row in rows]


def _counts(cells: Sequence[str]) -> bool:
    return any(list(cells) == [str(k + first) for k in range(len(cells))] for first in (0, 1))
