"""SMT-LIB text as S-expressions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from certify.kernel.errors import InputError

_TOKEN = re.compile(r'\s+|;[^\r\n]*|[()]|"(?:[^"]++|"")*+"|\|[^|]*\||[^\s();"|]+|["|]')
_LINE_END = re.compile(r"\r\n?|\n")
_PASTED = str.maketrans(
    {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "×": "*", "∗": "*", "ﬁ": "fi", "\u200b": ""}
)


class Word(NamedTuple):
    """A symbol, a number, a keyword or a string. A `quoted` one stood between bars."""

    text: str
    line: int
    quoted: bool = False


class Bracket(NamedTuple):
    """What stands between two brackets."""

    items: list[Word | Bracket]
    line: int


Expression = Word | Bracket


def error(place: Expression, complaint: str) -> InputError:
    return InputError(f"line {place.line}: {complaint}")


def keyword(expression: Expression) -> str:
    """The word in lower case, as commands, sorts and operators are compared."""
    return expression.text.lower() if isinstance(expression, Word) else ""


def items(expression: Expression) -> list[Expression]:
    if isinstance(expression, Word):
        raise error(expression, f"expected a list in brackets but found {expression.text[:40]}")
    return expression.items


def symbol(word: Expression) -> str:
    if isinstance(word, Bracket) or not (word.quoted or re.match(r'[^0-9:"#]', word.text)):
        raise error(word, "expected a name")
    return word.text


def written(expression: Expression) -> str:
    """The expression on one line."""
    if isinstance(expression, Word):
        return f"|{expression.text}|" if expression.quoted else expression.text
    return f"({' '.join(map(written, expression.items))})"


def commands(text: str) -> Iterator[Bracket]:
    """The outermost groups, one at a time, so that nothing after `(exit)` is read."""
    line = 1
    unclosed: list[Bracket] = []
    for match in _TOKEN.finditer(text.removeprefix("\ufeff")):
        token = match[0]
        if token == "(":
            unclosed.append(Bracket([], line))
        elif token == ")":
            if not unclosed:
                raise InputError(f"line {line}: this ) closes nothing")
            group = unclosed.pop()
            if unclosed:
                unclosed[-1].items.append(group)
            else:
                yield group
        elif token in ('"', "|"):
            raise InputError(f"line {line}: this {token} is never closed")
        elif token[0] != ";" and not token[0].isspace():
            if not unclosed:
                raise InputError(
                    f"line {line}: expected a command in brackets but found {token[:30]!r}; "
                    "a comment starts with ;"
                )
            quoted = token[0] == "|"
            content = token[1:-1] if quoted else token.translate(_PASTED)
            if content or quoted:
                unclosed[-1].items.append(Word(content, line, quoted))
        if "\n" in token or "\r" in token:
            line += len(_LINE_END.findall(token))
    if unclosed:
        raise error(unclosed[0], "this ( is never closed")
