"""The data of a semidefinite program, and the sparse SDPA format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from certify.kernel.errors import InputError, LimitError, Limits
from certify.language.source import brief, visible
from certify.language.symbols import plain
from certify.terms import trees

Place = tuple[int, int, int]  # block, row and column, from 0, with row <= column

_NUMBER = re.compile(r"([-+]?)([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD]([-+]?[0-9]+))?")


class Data(NamedTuple):
    """Minimise cost . x, where x[0] matrices[1] + x[1] matrices[2] + ... - matrices[0] is PSD."""

    cost: list[fmpq]
    sizes: list[int]  # negative for a diagonal block
    matrices: list[dict[Place, fmpq]]


def parse(text: str, origin: str, limits: Limits) -> Data:
    reader = _SdpaReader(text, limits)
    try:
        return reader.data()
    except InputError as error:
        place = f"{origin}, line {reader.number}" if reader.number else origin
        raise (LimitError if isinstance(error, LimitError) else InputError)(
            f"{place}: {error}"
        ) from None


class _SdpaReader:
    def __init__(self, text: str, limits: Limits) -> None:
        self.limits, self.number, self.digits = limits, 0, 0
        self.lines = self.words(plain(visible(text)))

    def words(self, text: str) -> Iterator[list[str]]:
        """The words of each line that has any, without comments, punctuation and a title."""
        started = False
        for self.number, line in enumerate(text.split("\n"), 1):  # noqa: B020
            is_comment = line.lstrip().startswith('"') and not re.match(r'\s*"[-+.0-9]+"', line)
            line = "" if is_comment else re.sub(r'(?:^|\s)[*#%].*|\s"[^-+.0-9].*', "", line)
            words = re.sub(r'[,;(){}"]', " ", line.replace("=", " = ")).split()
            if words and (started := started or bool(_NUMBER.fullmatch(words[0]))):
                yield words
        self.number = 0

    def take(self, count: int, what: str) -> list[str]:
        """Numbers from the next lines. Words may follow them, as in `3 = mDIM`."""
        found: list[str] = []
        while len(found) < count:
            words = next(self.lines, None)
            if words is None:
                raise InputError(f"the file ends before {what}: is it a sparse SDPA file?")
            end = next((k for k, w in enumerate(words) if w[0] not in "+-.0123456789"), len(words))
            found += words[:end]
            if len(found) > count or (end < len(words) and len(found) < count):
                seen = len(found) if end else repr(brief(words[0]))
                raise InputError(
                    f"expected {count} number{'s' * (count > 1)} for {what}, but found {seen}"
                    + "; a comma separates numbers, so write decimals with a point"
                    * (len(found) > count)
                )
        return found

    def value(self, word: str) -> fmpq:
        match = _NUMBER.fullmatch(word)
        if not match:
            raise InputError(f"{brief(word)!r} is not a decimal number such as -1.5 or 2e-3")
        sign, mantissa, exponent = match.groups()
        node = trees.decimal(f"0{mantissa}e{exponent or 0}", self.limits)
        value = trees.constant(node, self.limits)
        self.digits += value.height_bits() // 3
        self.limits.require("size", self.digits)
        return -value if sign == "-" else value

    def whole(self, word: str, what: str, low: int, high: int) -> int:
        value = (
            fmpq(int(word))
            if word.isascii() and word.isdigit() and len(word) < 19
            else self.value(word)
        )
        if value.q != 1 or not low <= value <= high:
            raise InputError(
                f"{what} must be a whole number from {low} to {high}, not {brief(word)}"
            )
        return int(value.p)

    def data(self) -> Data:
        most, counts = 10**18, []
        for what in ("the number of variables", "the number of blocks"):
            counts.append(self.whole(self.take(1, what)[0], what, 1, most))
            self.limits.require("terms", counts[-1])
        words = self.take(counts[1], "the block sizes")
        sizes = [self.whole(word, "a block size", -most, most) for word in words]
        if 0 in sizes:
            raise InputError("a block size cannot be 0")
        self.limits.require("terms", sum(n * (n + 1) // 2 if n > 0 else -n for n in sizes))
        cost = list(map(self.value, self.take(counts[0], "the costs")))
        matrices: list[dict[Place, fmpq]] = [{} for _ in range(len(cost) + 1)]
        lines: dict[tuple[int, ...], int] = {}
        for words in self.lines:
            if len(words) != 5:
                raise InputError(
                    f"an entry is 5 numbers (matrix, block, row, column, value), but this line has "
                    f"{len(words)}; a comma separates numbers, and dense SDPA files are not read"
                )
            k = self.whole(words[0], "the matrix", 0, len(cost))
            block = self.whole(words[1], "the block", 1, len(sizes)) - 1
            side = abs(sizes[block])
            i = self.whole(words[2], "the row", 1, side) - 1
            j = self.whole(words[3], "the column", 1, side) - 1
            place, value = (block, min(i, j), max(i, j)), self.value(words[4])
            if sizes[block] < 0 and i != j and value:
                raise InputError(
                    f"block {block + 1} is diagonal, but this entry is off the diagonal"
                )
            if (k, block, i, j) in lines:
                raise InputError(f"this entry is also on line {lines[k, block, i, j]}")
            if matrices[k].setdefault(place, value) != value:
                raise InputError(
                    f"matrix {k} is not symmetric: row {i + 1}, column {j + 1} of block "
                    f"{block + 1} differs from its mirror image on line {lines[k, block, j, i]}"
                )
            lines[k, block, i, j] = self.number
        if not lines:
            raise InputError("the file has no entries after the costs")
        return Data(cost, sizes, [{p: v for p, v in sorted(m.items()) if v} for m in matrices])


def unparse(data: Data) -> str:
    costs = (_decimal(value, f"cost {k}") for k, value in enumerate(data.cost, 1))
    lines = [len(data.cost), len(data.sizes), " ".join(map(str, data.sizes)), " ".join(costs)]
    entries = [
        f"{k} {b + 1} {i + 1} {j + 1} " + _decimal(value, f"row {i + 1}, column {j + 1} of F{k}")
        for k, matrix in enumerate(data.matrices)
        for (b, i, j), value in matrix.items()
    ]
    return "".join(f"{line}\n" for line in (*lines, *(entries or ["0 1 1 1 0"])))


def _decimal(value: fmpq, place: str) -> str:
    text = trees.unparse(trees.number(value))
    if "/" in text:
        raise InputError(
            f"{place} is {brief(text)}, but an SDPA file holds decimals only: "
            "multiply the constraint, or the costs, by the denominator"
        )
    return text
