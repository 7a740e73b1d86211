"""What a problem over measures answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from certify.algebra.numbers import Point
from certify.certificate import Certificate
from certify.kernel.errors import InputError
from certify.optimize.decimals import decimal, fraction
from certify.programs.measures.integrals import PosedMoments, UnknownMeasure
from certify.programs.modelling.calls import Printed
from certify.results import exact_text


class MeasureStatus(StrEnum):
    BOUNDED = auto()
    INFEASIBLE = auto()
    UNKNOWN = auto()


class Mass(NamedTuple):
    """An atom of one measure. Its signed cost for a unit of weight is at most `cost`."""

    measure: int
    point: Point
    cost: fmpq
    weight: fmpq


@dataclass(frozen=True, repr=False)
class MeasureEnclosure(Printed):
    """lower_bound <= the optimum <= upper_bound. A side that is not known is None.

    `status` is "bounded", which is truthy, if the side that needs certificates is proved;
    "infeasible"; or "unknown". The other side is the value of the `atoms`.
    """

    status: MeasureStatus
    lower_bound: Fraction | None = None
    upper_bound: Fraction | None = None
    certificates: tuple[Certificate, ...] = ()  # one for each measure
    multipliers: tuple[Fraction, ...] = ()  # one for each constraint
    order: int | None = None  # of the certificates
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    _masses: Sequence[Mass] | None = None
    _posed: PosedMoments | None = None
    _owner: str = ""

    @property
    def exact(self) -> bool:
        """Whether the bounds are equal, which proves the atoms optimal."""
        return self.lower_bound is not None and self.lower_bound == self.upper_bound

    def atoms(self, measure: UnknownMeasure) -> list[tuple[Fraction, dict[str, Any]]] | None:
        """The weights and points of one measure, in an exactly feasible solution, or None."""
        if not isinstance(measure, UnknownMeasure) or measure._owner != self._owner:
            raise InputError("atoms takes a measure of this problem")
        if self._masses is None:
            return None
        own = [mass for mass in self._masses if mass.measure == measure._index]
        return [(fraction(mass.weight), mass.point.exact()) for mass in own]

    def __bool__(self) -> bool:
        return self.status == MeasureStatus.BOUNDED

    def __repr__(self) -> str:
        return f"<MeasureEnclosure {self.status}>"

    def __str__(self) -> str:
        lines = [str(self.status)]
        sign = self._posed.sign if self._posed else 1
        for name, side, bound in (("lower", -1, self.lower_bound), ("upper", 1, self.upper_bound)):
            if bound is not None:
                text = exact_text(bound) if bound.denominator < 1000 else decimal(bound, side)
                source = f"from {len(self._masses or ())} atom(s)"
                source = source if side == sign else f"proved at order {self.order}"
                lines.append(f"  {name} bound {text}, {source}")
        lines += [self.reason] if self.reason else []
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])
