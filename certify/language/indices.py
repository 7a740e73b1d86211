"""Indices that stand for numbers: the i of a sum or of "for i = 1, ..., 4", and a stated n = 4."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from certify.language import doubts
from certify.language.tokens import Token

_SUMMAND = re.compile("([-+]?)([0-9]{0,9})([a-zA-Z]?)")
_LETTERS = "ijklmn"  # a free one of these in a subscript is an index, and no part of a name


class Indices:
    """What one problem says of its indices."""

    def __init__(self) -> None:
        self.sizes: dict[str, int] = {}
        self.ranges: dict[str, tuple[str, str]] = {}  # the first and the last value, as written
        self.names: set[str] = set()
        self.limits: set[tuple[str, str]] = set()  # those of the sums
        self.letters: set[str] = set()  # in subscripts and limits
        self.in_use = False  # without sums, dots and ranges, x_i is a name like any other

    def add_tokens(self, tokens: Iterable[Token]) -> None:
        for token in tokens:
            self.in_use |= token.kind in ("series", "dots")
            if token.kind == "series":
                _, lower, upper = token.text.replace(" ", "").split(";")
                self.letters.update(re.sub(r"\\[a-z][eqt]+(?:slant)?", "", lower + upper))
                if upper:
                    self.limits.add((lower.partition("=")[2], upper))
            elif token.kind == "name":
                self.names.add(token.text)
                self.letters.update(*re.findall(r"_(\{.*|[0-9]?[a-zA-Z])", token.text))

    def add_range(self, letter: str, first: str, last: str) -> None:
        self.ranges[letter] = first, last
        self.letters.update(first + last)
        self.in_use = True

    def is_size(self, tokens: list[Token]) -> bool:
        """Whether a given is one such as n = 4, which is then remembered."""
        if not self.in_use or [token.kind for token in tokens] != ["name", "=", "number", "end"]:
            return False
        letter, digits = tokens[0].text, tokens[2].text
        if (
            letter not in self.letters
            or letter in self.sizes
            or not re.fullmatch(r"\d{1,9}", digits)
        ):
            return False
        self.sizes[letter] = int(digits)
        return True

    def free(self, names: Iterable[str]) -> list[str]:
        """The indices in these names that have no value yet."""
        if not self.in_use:
            return []
        subscripts = (name.partition("_")[2] for name in names)
        short = (text for text in subscripts if not re.search(f"[^-+_{{}}0-9{_LETTERS}]", text))
        return sorted(set("".join(short)).intersection(_LETTERS).difference(self.sizes))

    def values(self, letter: str) -> range | None:
        """The stated range of an index, or else the one that the problem suggests."""
        if letter in self.ranges:
            return self._range(*self.ranges[letter])
        found = self._family() or self._only_limits()
        if found and letter not in "mn":
            doubts.doubt(
                f"the index {letter} is read as running from {found[0]} to {found[-1]}",
                f"state another range as `for {letter} = 1, ..., 4`",
            )
            return found
        return None

    def is_beyond(self, name: str) -> bool:
        """Whether a variable is never written out."""
        return all(substituted(other, self.sizes) != name for other in self.names)

    def _range(self, first: str, last: str) -> range | None:
        low, high = value_of(first, self.sizes), value_of(last, self.sizes)
        return None if low is None or high is None else range(low, high + 1)

    def _only_limits(self) -> range | None:
        found = {self._range(*limits) for limits in self.limits}
        return found.pop() if len(found) == 1 else None

    def _family(self) -> range | None:
        """From the least to the greatest number that a stem with a free index also has."""
        stems = {name.partition("_")[0] for name in self.names if self.free([name])}
        parts = (substituted(name, self.sizes).partition("_") for name in self.names)
        numbers = {int(k) for stem, _, k in parts if stem in stems and re.fullmatch(r"\d{1,9}", k)}
        found = range(min(numbers), max(numbers) + 1) if len(numbers) > 1 else None
        return found if not self.limits else self._only_limits() or found


def value_of(text: str, bound: Mapping[str, int]) -> int | None:
    """The value of an index such as 2i + 1, or None if it has none."""
    total = 0
    for part in re.split("(?<=.)(?=[-+])", text.replace(" ", "")):
        match = _SUMMAND.fullmatch(part)
        if not match or not (match[2] or match[3]) or (match[3] and match[3] not in bound):
            return None
        total += int(match[1] + (match[2] or "1")) * bound.get(match[3], 1)
    return total


def substituted(name: str, bound: Mapping[str, int]) -> str:
    """The name with a number for each index that has a natural one."""
    stem, *subscripts = name.split("_")
    for place, text in enumerate(subscripts):
        value = value_of(text.strip("{}"), bound)
        if text.isalpha() and set(text) <= bound.keys():
            subscripts[place] = "".join(str(bound[letter]) for letter in text)
        elif value is not None and value >= 0 and not text.isdigit():
            subscripts[place] = str(value)
    return "_".join([stem, *subscripts])
