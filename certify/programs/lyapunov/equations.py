"""A dynamical system from the text of a file, or from the words of a command."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from certify import language
from certify.algebra.polynomials import combine, monomial
from certify.kernel.errors import InputError, Limits, bounded_stack
from certify.language.source import brief, visible
from certify.programs.modelling.conditions import fresh_vector

_NAME = r"[^\W\d][\w\[\]]*"
_RATE = re.compile(rf"(?:d\s*({_NAME})\s*/\s*dt|({_NAME})\s*['′’]?)\s*[=:](?!=)(.*)", re.DOTALL)
# Only before a rate that is marked as one: in `x' = -k*x, k = 0` the second part is none.
_BETWEEN = re.compile(rf"[,;]\s*(?=(?:d\s*{_NAME}\s*/\s*dt|{_NAME}\s*['′’])\s*=)")
_SECOND = re.compile(rf"({_NAME})\s*(?:['′’]{{2}}|″)")
_KEYWORD = re.compile(r"(?i)(region|given|equilibrium|function)\b\s*:?(?!\s*['=])(.*)", re.DOTALL)


@dataclass
class WrittenSystem:
    """The arguments of `lyapunov`, as text."""

    rates: dict[str, str] = field(default_factory=dict)
    region: list[str] = field(default_factory=list)
    equilibrium: str | None = None
    function: str | None = None

    def add(self, line: str) -> None:
        if keyword := _KEYWORD.fullmatch(line := line.strip()):
            word, rest = keyword[1].lower(), keyword[2].strip()
            if word in ("region", "given"):
                self.region.append(rest)
            elif getattr(self, word) is not None:
                raise InputError(f"the {word} is stated twice")
            else:
                setattr(self, word, rest)
        elif len(parts := _BETWEEN.split(line)) > 1:
            for part in parts:
                self.add(part)
        elif second := _SECOND.match(line):
            x, v = second[1], f"{second[1]}_rate"
            raise InputError(f"{x}'' is a second derivative: write {x}' = {v} and {v}' = ...")
        elif rate := _RATE.fullmatch(line):
            self.add_rate(rate[1] or rate[2], rate[3].strip().rstrip(";,"))
        else:
            raise InputError(f"{brief(line)!r} is no equation such as x' = -x + y")

    def add_rate(self, name: str, rate: str) -> None:
        if name in self.rates:
            raise InputError(f"the rate of {name} is stated twice")
        self.rates[name] = rate


def parse(text: str, origin: str, limits: Limits) -> WrittenSystem:
    """WrittenSystem, a JSON object of rates, or the matrix A of the linear system x' = A x."""
    text, equations = (
        re.sub(r"(?i)^sep=.$", "", visible(text), flags=re.M),
        WrittenSystem(),
    )  # Excel's
    if re.match(r'\s*\{\s*"', text) and not re.search(r"\[\s*\[", text):
        try:
            with bounded_stack():
                pairs = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=list)
        except json.JSONDecodeError as error:
            raise InputError(f"{origin} is not valid JSON: {error}") from None
        for name, rate in pairs:
            equations.add_rate(name, rate)
        return equations
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not (line := line.partition("#")[0]).strip():
            continue
        if lines and line[0].isspace() and not _is_entry(line):
            lines[-1] = lines[-1][0], f"{lines[-1][1]} {line.strip()}"
        else:
            lines.append((number, line))
    if _is_matrix([line for _, line in lines]):
        try:
            return _linear(language.matrix(text, limits, symmetric=False))
        except InputError as error:
            raise type(error)(f"{origin} has no line like x' = -x + y, and {error}") from None
    for number, line in lines:
        try:
            equations.add(line)
        except InputError as error:
            raise InputError(f"{origin}, line {number}: {error}") from None
    return equations


def _is_entry(line: str) -> bool:
    return bool(_KEYWORD.fullmatch(line.strip()) or _RATE.fullmatch(line.strip()))


def _is_matrix(lines: Sequence[str]) -> bool:
    """Whether no line states a rate. A title may stand above a matrix, and so may `A = [`."""
    entries = [line for line in lines if _is_entry(line) and "=" in line]
    if any(not re.search(r"=\s*(?:[\[{]|$)", line) for line in entries):
        return False
    return not lines or not _is_entry(lines[-1]) or bool(entries)


def _linear(rows: Sequence[Sequence[fmpq]]) -> WrittenSystem:
    names = fresh_vector(len(rows), stem="x")
    basis = [monomial([x]) for x in names]
    return WrittenSystem({x: str(combine(row, basis)) for x, row in zip(names, rows, strict=True)})


def point(text: str) -> dict[str, str] | list[str]:
    """From "x = 1, y = 0", or from "1, 0" in the order of the equations."""
    parts = re.split("[,;]", re.sub(r"^\s*[(\[](.*)[)\]]\s*$", r"\1", text))
    if not any("=" in part for part in parts):
        return parts
    pairs = [part.partition("=")[::2] for part in parts]
    values = {name.strip(): value for name, value in pairs}
    if len(values) < len(pairs) or not all(values.values()):
        raise InputError(f"write the equilibrium as x = 1, y = 0, not as {brief(text)}")
    return values
