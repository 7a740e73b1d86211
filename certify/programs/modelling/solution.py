"""A program as it was posed, and its solution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from certify.certificate import Certificate
from certify.kernel.errors import InputError
from certify.kernel.polynomial import Polynomial
from certify.programs.modelling.calls import Printed
from certify.programs.modelling.conditions import assigned, split
from certify.programs.modelling.duality import Refutation
from certify.programs.modelling.expressions import Expression, Unknowns
from certify.programs.modelling.requirements import Requirement
from certify.results import exact_text, listing


class ProgramStatus(StrEnum):
    SOLVED = auto()
    UNBOUNDED = auto()
    INFEASIBLE = auto()
    UNKNOWN = auto()

    def __repr__(self) -> str:
        return repr(self.value)


class PosedProgram(NamedTuple):
    """Meet the requirements, and make sign * objective small."""

    unknowns: Mapping[str, Polynomial]
    requirements: Sequence[Requirement]
    objective: Polynomial | None
    sign: int


@dataclass(frozen=True, repr=False)
class Solution(Printed):
    """Rational values for the unknowns, and a certificate for each constraint, in their order.

    `status` is "solved", "unbounded", "infeasible" or "unknown". `solution[term]` is the value of
    any term. `bound` and "infeasible" are proved for identities of the `degrees`.
    """

    status: ProgramStatus
    certificates: tuple[Certificate, ...] = ()
    objective: Fraction | None = None  # its exact value at these coefficients
    estimate: float | None = None  # the numerical optimum; not certified
    slack: float | None = None  # how much worse `objective` is than `estimate`
    reason: str | None = None
    bound: Fraction | None = None  # no solution has a better objective
    ray: Solution | None = None  # values to add, in any positive multiple
    warnings: tuple[str, ...] = ()
    _values: dict[str, fmpq] = field(default_factory=dict)
    _refutation: Refutation | None = None
    _scope: Unknowns | None = None
    _posed: PosedProgram | None = None

    @property
    def degrees(self) -> tuple[int, ...] | None:
        """For each constraint, the degree up to which `bound` or "infeasible" is proved."""
        if self._refutation is None or self._posed is None:
            return None
        return tuple(map(min, self._refutation.degrees[: len(self._posed.requirements)]))

    def __bool__(self) -> bool:
        return self.status == ProgramStatus.SOLVED

    def __getitem__(self, term: Any) -> Any:
        """A Fraction for a term without variables, and otherwise an `Expression`."""
        if not self._has_values() or self._scope is None:
            raise InputError(f"there are no values. {self.reason}")
        whole = self._scope.read(term)
        value = Expression(assigned(whole, self._values))
        return value if any(split(m)[1] for m in whole.terms) else value.to_fraction()

    __iter__ = None  # or Python would ask for solution[0], solution[1], ... without end

    def _has_values(self) -> bool:
        return self.status in (ProgramStatus.SOLVED, ProgramStatus.UNBOUNDED)

    def __repr__(self) -> str:
        return f"<Solution {self.status}>"

    def __str__(self) -> str:
        lines = [str(self.status)]
        if self.objective is not None:
            lines[0] += f": objective {exact_text(self.objective)}"
            if self.slack:
                lines[0] += f", {self.slack:.1e} short of the numerical optimum"
        lines += self._listing()
        if self.ray is not None:
            lines += ["along the ray", *self.ray._listing()]
        if self.bound is not None and self.bound != self.objective:
            lines.append(f"No solution at these degrees is better than {exact_text(self.bound)}.")
        lines += [self.reason] if self.reason else []
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def _listing(self) -> list[str]:
        unknowns = self._posed.unknowns.items() if self._posed and self._has_values() else ()
        return listing("  ", tuple(f"{x} = {assigned(p, self._values)}" for x, p in unknowns))
