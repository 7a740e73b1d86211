"""A text as the user wrote it, and errors that point into it."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from certify.kernel.errors import InputError
from certify.language import doubts

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2061\u2066-\u2069\ufeff]")
_LINE_END = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")
# What is left of a LaTeX command whose backslash Python or JSON took for an escape.
_EATEN = re.compile(
    r"\f(?:rac|orall)|\v(?:ar[a-z]+|ee|ert)|\r(?:ho|ight|vert)(?![a-z])"
    r"|\t(?:imes|heta|au|ext(?=\{)|frac|an|anh)(?![a-z])|\n(?:eq|eg)(?![a-z])"
)
_EATEN_RELATION = re.compile(r"[\w)}|] *\ne(?: +[\w(\\|]| +-\S|\\)")
_ESCAPES = {"\f": "f", "\v": "v", "\r": "r", "\t": "t", "\n": "n"}
_CONTEXT = 45  # characters shown on each side of an error in a long line


def visible(text: str) -> str:
    """The text without the marks that have no width, and with plain line ends."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return text if text.isprintable() else _LINE_END.sub("\n", text)


def typed(text: str) -> str:
    r"""`visible`, for a string of a program, where "\frac" has lost its backslash."""
    if not text.isprintable():
        found = _EATEN.search(text)
        command = _ESCAPES[found[0][0]] + found[0][1:] if found else "ne"
        if found or _EATEN_RELATION.search(text):
            doubts.doubt(
                f"a line break or a tab before `{command[1:]}` is read as a space",
                rf"if it was \{command}, write \\{command} or a raw string r'...'",
            )
    return visible(text)


class Source(NamedTuple):
    """The part of `text` from `start` on is to be read. `line` counts from 1 in a file."""

    text: str
    origin: str
    line: int = 0
    start: int = 0

    def error(self, start: int, end: int, cause: str, fix: str) -> InputError:
        """The cause, the line with carets under text[start:end], and the fix."""
        first = self.text.rfind("\n", 0, start) + 1
        last = self.text.find("\n", start) % (len(self.text) + 1)
        end = min(end, last, start + _CONTEXT)
        left, right = max(first, start - _CONTEXT), min(last, end + _CONTEXT)
        before = ("..." if left > first else "") + self.text[left:start]
        line = before + self.text[start:right] + ("..." if right < last else "")
        line = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line)
        carets = " " * len(before) + "^" * max(1, end - start)
        place = self.origin
        if self.line or "\n" in self.text:
            number = max(self.line, 1) + self.text.count("\n", 0, start)
            place += f", line {number}"
        return InputError(f"{place}: {cause}\n    {line.rstrip()}\n    {carets}\n{fix}")


def brief(text: str, width: int = 40) -> str:
    """The text on one line, with its middle left out if it is long."""
    if len(text) > width:
        text = f"{text[: width * 2 // 3]} ... {text[-(width // 3) :]}"
    return " ".join(text.split())
