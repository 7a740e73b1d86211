"""What `lyapunov` and `region_of_attraction` answer."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq

from certify.algebra.numbers import Point
from certify.answers.lyapunov import Requirement
from certify.certificate import Certificate
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Statement
from certify.language.source import brief
from certify.programs.modelling.calls import Printed
from certify.programs.modelling.expressions import Expression
from certify.results import Status, exact_text, listing, point_text

Call = Literal["lyapunov", "region_of_attraction"]


class Question(NamedTuple):
    """What the user gave beside the field and the equilibrium."""

    kind: Call
    region: tuple[str, ...] = ()
    function: Polynomial | None = None
    level: fmpq | None = None


class Violation(NamedTuple):
    """A point at which the statement of a condition fails."""

    requirement: Requirement
    term: str | None  # the argument at which the field is not smooth
    statement: Statement
    point: Point


@dataclass(frozen=True, repr=False)
class Lyapunov(Printed):
    """A Lyapunov function with a certificate for each of its `conditions`. Only a proof is truthy.

    The equilibrium attracts every point of the `region` if that has no inequality. Otherwise it
    attracts those with `function <= level`, which lie within sqrt(`radius_squared`) of it.
    """

    status: Status
    field: dict[str, str]
    equilibrium: dict[str, Fraction]
    region: tuple[str, ...]
    function: Expression | None = None
    certificates: tuple[Certificate, ...] = ()
    conditions: tuple[str, ...] = ()  # the name of what each certificate proves
    level: Fraction | None = None
    radius_squared: Fraction | None = None
    counterexample: dict[str, Any] | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    _question: Question = Question("lyapunov")
    _evidence: dict[str, Any] = dataclasses.field(default_factory=dict, compare=False)
    _violation: Violation | None = dataclasses.field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        return f"<Lyapunov {self.status}{f': {brief(str(self.function), 60)}' if self else ''}>"

    def __str__(self) -> str:
        lines = [str(self.status)]
        if self:
            scope = "" if self.region else "globally "
            lines[0] += f": {point_text(self.equilibrium)} is {scope}asymptotically stable"
            lines[0] += " within the equations of the region" * bool(self._evidence["invariants"])
            lines += [f"  V = {self.function}", *listing("  on ", self.region)]
            if self.level is not None:
                lines.append(f"  region of attraction: V <= {exact_text(self.level)}")
            lines.append(f"  certified: {', '.join(self.conditions)}")
        if self.counterexample is not None:
            lines.append(f"counterexample: {point_text(self.counterexample)}")
        lines += [self.reason] if self.reason else []
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        point = self.counterexample
        fields = {
            "status": str(self.status),
            "field": self.field,
            "equilibrium": {x: exact_text(value) for x, value in self.equilibrium.items()},
            "region": list(self.region),
            "function": self and str(self.function),
            "conditions": list(self.conditions),
            "level": self.level and exact_text(self.level),
            "radius_squared": self.radius_squared and exact_text(self.radius_squared),
            "counterexample": point and {x: exact_text(value) for x, value in point.items()},
            "reason": self.reason,
            "warnings": list(self.warnings),
        }
        return {key: value for key, value in fields.items() if value}
