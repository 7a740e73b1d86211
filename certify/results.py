"""What `prove` answers."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import fmpq

from certify import language
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import parse
from certify.language.source import brief

if TYPE_CHECKING:
    from certify.algebra.numbers import Point
    from certify.certificate import Certificate

_WIDTH = 300  # of a formula that is printed in full
_LISTED = 12  # givens, side conditions or sides that are printed in full


class Status(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True, repr=False)
class Result:
    """A proof, a counterexample, or the reason for having neither. Only a proof is truthy."""

    status: Status
    statement: Statement
    certificate: Certificate | None = None
    counterexample: dict[str, Any] | None = None  # Fractions, or real SymPy algebraic numbers
    sides: tuple[str, ...] = ()  # each comparison of the claim, evaluated at the counterexample
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    side_conditions: tuple[str, ...] = ()  # where the terms are defined, unless plainly given
    theorem: str | None = None  # the Lean text of which the statement is the translation
    notes: tuple[str, ...] = ()  # on that translation
    repair: Result | None = None  # a proved theorem, if this one is false only by a convention
    _point: Point | None = field(default=None, compare=False, kw_only=True)  # for answer files

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        point = f" at {brief(point_text(self.counterexample), 80)}" if self.counterexample else ""
        return f"<Result {self.status}: {brief(self.statement.prove, 60)}{point}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_latex_(self) -> str | None:
        """With None a notebook shows the text instead, where reasons and warnings read best."""
        if self.warnings or self.notes or self.status is Status.UNKNOWN:
            return None
        from certify.render.prose.narrative import Line
        from certify.render.prose.notebook import render, typeset

        if self.certificate is not None:
            return render(self.certificate._verified())
        with suppress(InputError):  # a CRootOf has no canonical form
            values = [f"{x} = {exact_text(v)}" for x, v in (self.counterexample or {}).items()]
            point = [Line(1, (parse(value, Limits()),)) for value in values]
            heading = Line(0, ("This fails at" if point else "This is false.",))
            return typeset(Problem(self.statement, Limits()), "Refuted", [heading, *point])
        return None

    def _equality(self) -> list[str]:
        from certify.render.prose.equality import remark

        found = self.certificate and remark(self.certificate._verified().problem)
        return [found] if found else []

    def __str__(self) -> str:
        lines = [f"{self.status}: {brief(self.statement.prove, _WIDTH)}".removesuffix(": ")]
        lines += listing("  given ", self.statement.given)
        lines += listing("  where ", self.side_conditions)
        lines += listing("  note: ", self.notes)
        if self.certificate is not None:
            lines += ["", self.certificate.summary(), *self._equality()]
        if self.counterexample is not None:
            lines.append(f"counterexample: {point_text(self.counterexample)}")
            lines += listing("  ", self.sides)
        lines += [self.reason] if self.reason else []
        lines += [f"warning: {warning}" for warning in self.warnings]
        return "\n".join(
            [*lines, f"proved repair: {self.repair.theorem}"] if self.repair else lines
        )

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints. Numbers are exact strings, and what does not apply is left out."""
        statement = {"given": list(self.statement.given), "prove": self.statement.prove}
        fields: dict[str, Any] = {"status": str(self.status), "statement": statement}
        if self.counterexample is not None:
            fields["counterexample"] = {x: exact_text(v) for x, v in self.counterexample.items()}
        optional = {
            "sides": list(self.sides),
            "reason": self.reason,
            "side_conditions": list(self.side_conditions),
            "warnings": list(self.warnings),
            "theorem": self.theorem,
            "notes": list(self.notes),
            "repair": self.repair and self.repair.theorem,
        }
        return fields | {key: value for key, value in optional.items() if value}


def exact_text(value: Any) -> str:
    """A number in canonical syntax, or as SymPy's CRootOf where it has no radical form."""
    if isinstance(value, Fraction | int):
        return str(fmpq(value.numerator, value.denominator))  # str(int) refuses long numbers
    with suppress(InputError):
        return str(language.term(value))
    return str(value)


def point_text(point: dict[str, Any]) -> str:
    """Such as "x = 1/2, y = sqrt(2) (about 1.41421)"."""
    parts = []
    for name, value in point.items():
        about = "" if isinstance(value, Fraction | int) else f" (about {value.evalf(6)})"
        parts.append(f"{name} = {exact_text(value)}{about}")
    return ", ".join(parts) or "the claim has no variables"


def listing(prefix: str, texts: tuple[str, ...]) -> list[str]:
    """A line for each text, or for the first few of many."""
    shown = texts if len(texts) <= _LISTED else texts[: _LISTED - 2]
    lines = [prefix + brief(text, _WIDTH) for text in shown]
    return lines + [f"{prefix}... and {len(texts) - len(shown)} more"] * (shown != texts)
