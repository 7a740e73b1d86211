"""The data of a semidefinite program, and the sparse SDPA format."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flint import fmpq, fmpz

from certify.answers.pencils import Place, SdpData
from certify.kernel.errors import InputError, LimitError, Limits
from certify.language import pace
from certify.language.source import brief, visible
from certify.language.symbols import plain
from certify.terms import trees

_NUMBER = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([-+]?[0-9]+))?")
_PLAIN_LINE = re.compile(r"[-+.0-9eE \t]*")
_QUOTED_NUMBER = re.compile(r'(?m)^[ \t]*"[-+.0-9]+"')
_COMMENT = re.compile(r'(?:^|\s)[*#%].*|\s"[^-+.0-9].*')
_LABEL = re.compile(r"(?i)=|(?<=[0-9])(?=:|mdim|nblock|blockstruct)")  # as in 3=m and 3mDIM
_SECTION = re.compile(r"(?im)^[ \t]*\*[ \t]*(INTEGER|RANK1)[ \t*]*\n\s*\*[ \t]*[0-9]")


def parse(text: str, origin: str, limits: Limits) -> SdpData:
    text = plain(visible(text))
    if section := _SECTION.search(text):
        line = text.count("\n", 0, section.start()) + 1
        raise InputError(
            f"{origin}, line {line}: the section *{section[1]} asks for constraints that are not "
            "convex, and these are not solved; delete it to enclose the optimum without them"
        )
    # A line that starts with a quote is a comment, but a spreadsheet may quote every number.
    readers = [_SdpaReader(text, limits, quoted=False)]
    readers += [_SdpaReader(text, limits, quoted=True)] if _QUOTED_NUMBER.search(text) else []
    failures = []
    for reader in readers:
        try:
            return reader.data()
        except InputError as error:
            failures.append((reader.read, reader.number, error))
    _, number, cause = max(failures, key=lambda failure: failure[0])
    place = f"{origin}, line {number}" if number else origin
    raise (LimitError if isinstance(cause, LimitError) else InputError)(f"{place}: {cause}")


def decimal(word: str, limits: Limits) -> fmpq:
    """The exact value."""
    match = _NUMBER.fullmatch(word)
    if not match:
        raise InputError(f"{brief(word)!r} is not a decimal number such as -1.5 or 2e-3")
    sign, whole, decimals, exponent = match.groups("")
    limits.require("digits", len(word))
    shift = int(fmpz(exponent.lstrip("+"))) if exponent else 0
    limits.require("digits", len(whole) + len(decimals) + abs(shift))
    digits, shift = fmpz(sign.strip("+") + whole + decimals), shift - len(decimals)
    return fmpq(digits * 10**shift) if shift >= 0 else fmpq(digits, 10**-shift)


class _SdpaReader:
    def __init__(self, text: str, limits: Limits, quoted: bool) -> None:
        self.limits, self.quoted, self.digits = limits, quoted, 0
        self.number = self.read = 0  # the current line, and how many lines of data have come
        self.lines = self.words(text)
        self.values: dict[str, fmpq] = {}

    def words(self, text: str) -> Iterator[list[str]]:
        """The words of each line that has any, without comments, punctuation and a title."""
        for self.number, line in enumerate(text.split("\n"), 1):  # noqa: B020
            if self.number % 2048 == 0:
                pace.check()
            words = (line if _PLAIN_LINE.fullmatch(line) else self.cleaned(line)).split()
            if words and (self.read or _NUMBER.fullmatch(words[0])):
                self.read += 1
                yield words
        self.number = 0

    def cleaned(self, line: str) -> str:
        if line.lstrip().startswith('"') and not (self.quoted and _QUOTED_NUMBER.match(line)):
            return ""
        return re.sub(r'[,;(){}"]', " ", _LABEL.sub(r" \g<0> ", _COMMENT.sub("", line)))

    def take(self, count: int, what: str) -> list[str]:
        """Numbers from the next lines. Any text may follow them, as in `3 = mDIM`."""
        found: list[str] = []
        while len(found) < count:
            words = next(self.lines, None)
            if words is None:
                raise InputError(f"the file ends before {what}: is it a sparse SDPA file?")
            needed = count - len(found)
            end = next((k for k, w in enumerate(words) if _is_text(w, k >= needed)), len(words))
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
        if (value := self.values.get(word)) is None:
            value = self.values[word] = decimal(word, self.limits)
        self.digits += value.height_bits() // 3
        self.limits.require("size", self.digits)
        return value

    def whole(self, word: str, what: str, low: int, high: int) -> int:
        is_plain = word.isascii() and word.isdigit() and len(word) < 19
        value = int(word) if is_plain else self.value(word)
        if value.denominator != 1 or not low <= value <= high:
            raise InputError(
                f"{what} must be a whole number from {low} to {high}, not {brief(word)}"
            )
        return int(value)

    def header(self) -> SdpData:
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
        return SdpData(cost, sizes, [{} for _ in range(len(cost) + 1)])

    def entry(self, words: list[str], data: SdpData) -> tuple[int, int, int, int]:
        """The matrix, and from 0 the block, row and column."""
        if len(words) != 5:
            raise InputError(
                f"an entry is 5 numbers (matrix, block, row, column, value), but this line has "
                f"{len(words)}; a comma separates numbers, and dense SDPA files are not read"
            )
        k = self.whole(words[0], "the matrix", 0, len(data.cost))
        block = self.whole(words[1], "the block", 1, len(data.sizes)) - 1
        side = abs(data.sizes[block])
        i = self.whole(words[2], "the row", 1, side) - 1
        return k, block, i, self.whole(words[3], "the column", 1, side) - 1

    def data(self) -> SdpData:
        data = self.header()
        lines: dict[tuple[int, ...], int] = {}
        for words in self.lines:
            k, block, i, j = entry = self.entry(words, data)
            place: Place = (block, i, j) if i <= j else (block, j, i)
            value = self.value(words[4])
            if data.sizes[block] < 0 and i != j and value:
                raise InputError(
                    f"block {block + 1} is diagonal, but this entry is off the diagonal"
                )
            if lines.setdefault(entry, self.number) != self.number:
                raise InputError(f"this entry is also on line {lines[entry]}")
            if data.matrices[k].setdefault(place, value) != value:
                raise InputError(
                    f"matrix {k} is not symmetric: row {i + 1}, column {j + 1} of block "
                    f"{block + 1} differs from its mirror image on line {lines[k, block, j, i]}"
                )
        if not lines:
            raise InputError("the file has no entries after the costs")
        return data._replace(matrices=[{p: m[p] for p in sorted(m) if m[p]} for m in data.matrices])


def _is_text(word: str, may_follow: bool) -> bool:
    """Where a number is due, a damaged one is no text: its error names it."""
    return not _NUMBER.fullmatch(word) if may_follow else word[0] not in "+-.0123456789"


def unparse(data: SdpData) -> str:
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
