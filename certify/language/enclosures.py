r"""What stands around a printed matrix: a name, a factor as in 2\begin{pmatrix}, a transpose."""

from __future__ import annotations

import re

from flint import fmpq

from certify.kernel.errors import InputError, LimitError, Limits
from certify.language.reader import polynomial
from certify.language.source import brief

_ENVIRONMENT = r"\\(begin|end)\{(?:[pbBvV]?(?:small)?matrix|array|tabular)\*?\}(?:\{[lcr| ]*\})?"
_DELIMITERS = r"\$|\\[][()]|\\(?:begin|end)\{\w+\*?\}|\\displaystyle|\\[,;! ]|&"
_OPENING = r"(?:\\left\s*[([]|(?:(?:\w+\.)?(?:array|[mM]atrix))?\()\s*$"
_CLOSING = r"^\s*(?:\\right\s*[])]|(?:,\s*dtype\s*=\s*\w+\s*)?\))"
_TRANSPOSE = r"^(?:\.?'|\.T|\^\{?(?:T|\\top|\\mathsf\{T\}|\\mathrm\{T\})\}?)"
_TIMES = r"\.?\*|\\cdot|\\times"
_FRACTION = r"(?<![0-9])\\[dt]?frac(?:\{([0-9]+)\}|([0-9]))(?:\{([0-9]+)\}|([0-9]))"
_ROW = r"(?m)^[-+. ]*[0-9.]+[,; \t][-+.,; \t0-9]*[0-9] *\n"
_SCALE = r"(?m)^[ \t]*([0-9.]+e[-+][0-9]+)[ \t]+\*[ \t]*$"  # as MATLAB prints it


def unwrapped(text: str, origin: str, limits: Limits) -> tuple[str, fmpq, bool]:
    """The table with its lines in place, the factor of its entries, and whether to transpose."""
    if "[,1]" in text or re.search(r"(?m)^\s*\[1,\]", text):  # as R prints it
        text = re.sub(r"\[, ?[0-9]+\]|\[ *[0-9]+,\]", "", text)
    text = re.sub(r"\[[0-9]+ rows x [0-9]+ columns\]\s*$", "", text)
    if scale := re.search(_SCALE, text):
        factor = _factor(scale[1], scale[1], origin, limits)
        return text[: scale.start()] + text[scale.end() :], factor, False
    if not (span := _span(text, origin)):
        return text, fmpq(1), False
    before = _beside(text[: span[0]])
    after = re.sub(r"\s#.*", "", text[span[1] :])
    before, after = (" ".join(re.sub(_DELIMITERS, " ", part).split()) for part in (before, after))
    written = f"{before} [...] {after}".strip()
    before = re.sub(f"(?:{_TIMES})$", "", re.sub(_OPENING, "", before).strip()).strip()
    after, transposes = re.subn(_TRANSPOSE, "", re.sub(_CLOSING, "", after).strip(" ;,"))
    after = re.sub(f"^(?:{_TIMES})", "*", after.strip(" ;,").removesuffix(".").strip())
    factor = fmpq(1)
    if before or after:
        is_product = after[:1] in ("", "*", "/") and not re.search("[-+]", before[1:] + after[2:])
        term = f"{before}{'1' if before in ('', '-', '+') else ''}{after}"
        factor = _factor(term if is_product else "", written, origin, limits)
    body = re.sub(_ENVIRONMENT, "", text[span[0] : span[1]])
    body = re.sub(_FRACTION, r"\1\2/\3\4", body)
    return "\n" * text.count("\n", 0, span[0]) + body, factor, bool(transposes)


def _span(text: str, origin: str) -> tuple[int, int] | None:
    """Where the environment or the brackets of the matrix start and end."""
    if marks := list(re.finditer(_ENVIRONMENT, text)):
        if [mark[1] for mark in marks] != ["begin", "end"]:
            raise InputError(rf"{origin} must hold one matrix, between one \begin and one \end")
        return marks[0].start(), marks[1].end()
    opener = re.search(r"\[(?=[\s\[]*[-+.0-9])|\{(?=\s*\{)", text)
    end = max(text.rfind("]"), text.rfind("}")) + 1
    if not opener or re.search(r"\n[^\n#]*[0-9]", text[end:]) or end < opener.end():
        return None
    has_rows_above = re.search(_ROW, text[: opener.start()])
    return None if has_rows_above else (opener.start(), end)


def _beside(text: str) -> str:
    """What stands between the titles, or the name of the matrix, and the matrix."""
    start = max(text.rfind("="), text.rfind(":")) + 1
    place = 0
    for line in text.split("\n")[:-1]:
        place += len(line) + 1
        if re.search(r"(?<![\\A-Za-z{])[A-Za-z]", line):  # a title has a word
            start = max(start, place)
    return text[start:]


def _factor(term: str, written: str, origin: str, limits: Limits) -> fmpq:
    try:
        if term and not (value := polynomial(term, limits)).degree():
            return value.constant_term()
    except LimitError:
        raise
    except InputError:
        pass
    raise InputError(
        f"{origin}: only a rational factor may stand beside the matrix, and {brief(written)} has "
        "more; work it into the entries"
    )
