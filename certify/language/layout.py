"""The layout of a problem file: keywords, comments and continuation lines."""

from __future__ import annotations

import re
from typing import NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.language.source import Source, brief
from certify.language.tokens import scan

_KEYWORDS = ("given", "prove", "minimize", "maximize", "variables")
_KEYWORD = re.compile(r"\s*(given|prove|m(?:in|ax)imi[sz]e|variable)s?(?![\w\[])\s*:?", re.I)
_SENTENCE = re.compile(
    r"(?i)(?<![\w\\])(?:let|if|for|that|then|prove|show|suppose|assume|where|with|subject|find|be"
    r"|the|minimi[sz]e|maximi[sz]e)(?=[\s:$])"
)
_COMMENTS = re.compile(r"(?:\s*#.*)*")
_CONTINUES_A_TERM = re.compile(r"\s*(?:[*/^<>=!,)]|$)")


class ProblemFile(NamedTuple):
    """`goal` is "prove", "minimize", "maximize", or "" where the text has no keyword."""

    goal: str
    target: Source
    given: list[Source]
    variables: list[Source]


def starts_with_keyword(text: str) -> bool:
    """Whether a text is laid out as a problem file, and is no formula with a variable `given`."""
    head = _COMMENTS.match(text)
    match = _KEYWORD.match(text, head.end() if head else 0)
    return bool(match and not _CONTINUES_A_TERM.match(text, match.end()))


def declaration(source: Source) -> Source | None:
    """The list of names, if the text is a `variables` line."""
    match = _KEYWORD.match(source.text)
    if match and match[1].lower() == "variable" and starts_with_keyword(source.text):
        return source._replace(start=match.end())
    return None


def declared_names(source: Source, limits: Limits) -> list[str]:
    tokens = [token for token in scan(source, limits)[:-1] if token.kind not in (",", ";")]
    for token in tokens:
        if token.kind != "name":
            fix = "List only names, as in `variables a b c`, and state conditions as givens."
            raise source.error(token.start, token.end, f"`{token.text}` is not a name", fix)
    return [token.text for token in tokens]


def layout(text: str, origin: str) -> ProblemFile:
    lines = ["" if line[:3] == "```" else line.partition("#")[0] for line in text.split("\n")]
    starts = {k: match for k, line in enumerate(lines) if (match := _KEYWORD.match(line))}
    filled = [k for k, line in enumerate(lines) if line.strip()]
    if not filled:
        raise InputError(f"{origin} is empty: it needs a line such as `prove x^2 + 1 > 0`")
    if _is_in_words(lines, starts):
        declared = [k for k in starts if declaration(Source(lines[k], origin))]
        variables = [Source(lines[k], origin, k + 1, starts[k].end()) for k in declared]
        rest = "\n".join("" if k in declared else line for k, line in enumerate(lines))
        return ProblemFile("", Source(rest, origin, 1), [], variables)
    for k in filled:
        continues = k > filled[0] and lines[k][0].isspace()
        if k not in starts and not continues and (starts or len(filled) > 1):
            raise _stray(Source(lines[k], origin, k + 1))
    if not starts:
        return ProblemFile("", Source("\n".join(lines), origin, 1), [], [])
    entries: dict[str, list[Source]] = {keyword: [] for keyword in _KEYWORDS}
    for k, end in zip(starts, [*list(starts)[1:], len(lines)], strict=True):
        keyword = starts[k][1].lower().replace("ise", "ize").replace("variable", "variables")
        entries[keyword].append(Source("\n".join(lines[k:end]), origin, k + 1, starts[k].end()))
    goals = [(goal, source) for goal in _KEYWORDS[1:4] for source in entries[goal]]
    if not goals:
        raise InputError(f"{origin} has no line that starts with prove, minimize or maximize")
    if len(goals) > 1:
        first, second = sorted((source for _, source in goals), key=lambda source: source.line)[:2]
        cause = f"a file holds one problem, and line {first.line} states it already"
        fix = "Join two claims with `and`, or give each a file."
        raise second.error(0, second.start, cause, fix)
    return ProblemFile(*goals[0], entries["given"], entries["variables"])


def _is_in_words(lines: list[str], starts: dict[int, re.Match[str]]) -> bool:
    """Whether the text is sentences, whose line breaks mean nothing."""
    rests = [line[starts[k].end() :] if k in starts else line for k, line in enumerate(lines)]
    goals = [k for k, match in starts.items() if match[1].lower() not in ("given", "variable")]
    has_stray = any(line[:1].strip() and k not in starts for k, line in enumerate(lines))
    return (has_stray or not goals) and any(map(_SENTENCE.search, rests))


def _stray(source: Source) -> InputError:
    from difflib import get_close_matches

    word = source.text.split()[0]
    start = source.text.index(word)
    fix = (
        "Start it with given, prove, minimize, maximize or variables. "
        "Indent a line that continues the one above, and start a title or a comment with #."
    )
    for keyword in get_close_matches(brief(word).lower(), _KEYWORDS, 1, 0.7):
        fix = f"Did you mean `{keyword}`?"
    return source.error(start, start + len(word), "this line starts with no keyword", fix)
