"""What `minimize` and `maximize` answer."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from certify.algebra.numbers import Point
from certify.certificate import Certificate
from certify.language.source import brief
from certify.optimize.curves import Curve
from certify.optimize.moments import Moments
from certify.optimize.report import between, bound_text, latex, short_point
from certify.results import exact_text, listing

_WIDTH = 300


class Outcome(StrEnum):
    BOUNDED = "bounded"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


class Order(NamedTuple):
    """One step of the hierarchy. The kernel has checked `bound`; `estimate` is only numerical."""

    order: int
    relaxation: str
    bound: Fraction | None
    estimate: float | None


class Conditional(NamedTuple):
    """A bound that holds where the `equations` do. Without a bound, they have no solution."""

    bound: Fraction | None
    equations: tuple[str, ...]
    certificate: Certificate


@dataclass(frozen=True, repr=False)
class Enclosure:
    """Bounds on an optimum: one has a certificate, and the other an exactly feasible point."""

    status: Outcome
    goal: str  # "minimize" or "maximize"
    objective: str
    given: tuple[str, ...]
    lower_bound: Fraction | None = None
    upper_bound: Fraction | None = None
    certificate: Certificate | None = None
    exact: bool = False  # whether the certified bound is the infimum or the supremum itself
    attained: bool | None = None  # None where that is not decided
    strict_certificate: Certificate | None = None  # that no point reaches the bound
    curve: Curve | None = None  # on which the objective tends to its infimum or supremum
    conditional: Conditional | None = None
    orders: tuple[Order, ...] = ()
    moments: Moments | None = None
    reason: str | None = None  # why there is no bound, or why the gap is still open
    warnings: tuple[str, ...] = ()
    side_conditions: tuple[str, ...] = ()
    _points: tuple[Point, ...] = ()
    _compact: bool = False  # whether the optimum is plainly attained, if any point is feasible

    @cached_property
    def minimizers(self) -> list[dict[str, Any]]:
        """The best points found. Each is exactly feasible, and its value is within the bounds."""
        return [point.exact() for point in self._points]

    @property
    def maximizers(self) -> list[dict[str, Any]]:
        """The same list as `minimizers`."""
        return self.minimizers

    def __bool__(self) -> bool:
        return self.status is Outcome.BOUNDED

    def __repr__(self) -> str:
        problem = f"{self.goal} {brief(self.objective, 40)}"
        return f"<Enclosure {self.status}: {problem}; {self._verdict()}>"

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.goal} {brief(self.objective, _WIDTH)}"]
        lines += listing("  given ", self.given) + listing("  where ", self.side_conditions)
        lines += [self._verdict(), *self._details()]
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def _repr_latex_(self) -> str:
        formulas = {"given": self.given, "where": self.side_conditions}
        notes = [*self._details(), *self.warnings]
        return latex(self.status, self.goal, self.objective, formulas, self._verdict(), notes)

    def _verdict(self) -> str:
        lowest = self.goal == "minimize"
        if self.attained or (self._compact and self._points):
            name = "minimum" if lowest else "maximum"
        else:
            name = "infimum" if lowest else "supremum"
        match self.status:
            case Outcome.INFEASIBLE:
                return "no point is feasible"
            case Outcome.UNBOUNDED:
                return f"{name} = {'-' * lowest}infinity"
            case Outcome.BOUNDED if self.exact:
                return f"{name} = {exact_text(self.lower_bound if lowest else self.upper_bound)}"
            case Outcome.BOUNDED | Outcome.UNKNOWN:
                return between(name, self.lower_bound, self.upper_bound)

    def _details(self) -> list[str]:
        lines = []
        if self.strict_certificate is not None:
            lines.append("it is not attained: the strict inequality has a certificate too")
        if (curve := self.curve) is not None:
            lines.append(f"the objective is {brief(curve.value, _WIDTH)} on the feasible curve")
            lines.append(f"  {brief(str(curve), _WIDTH)}")
        label = f"{self.goal}r: " if self.attained else "best point: "
        lines += listing(label, tuple(map(short_point, self._points)))
        if self.conditional is not None:
            bound, equations, _ = self.conditional
            if bound is None:
                lines.append("conditional: no feasible point has")
            else:
                lines.append(f"conditional: the objective is {self._bound(bound)} where")
            lines += listing("  ", equations)
        for order, name, bound, estimate in self.orders:
            about = "" if estimate is None else f" (numerically {estimate:.8g})"
            proved = f"no bound{about}" if bound is None else self._bound(bound)
            lines.append(f"order {order}, {name}: {proved}")
        if self.moments is not None and len(ranks := self.moments.ranks) > 1:
            flat = "flat" if self.moments.flat else "not flat"
            lines.append(f"numerical moment ranks: {', '.join(map(str, ranks))} ({flat})")
        return [*lines, *filter(None, [self.reason])]

    def _bound(self, bound: Fraction) -> str:
        side, relation = (-1, ">=") if self.goal == "minimize" else (1, "<=")
        return f"{relation} {bound_text(bound, side)}"

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints. Numbers are exact strings, but for each order's `estimate`."""
        conditional, curve = self.conditional, self.curve
        fields = {
            "status": str(self.status),
            self.goal: self.objective,
            "given": list(self.given),
            "lower_bound": _exact(self.lower_bound),
            "upper_bound": _exact(self.upper_bound),
            "exact": self.exact if self else None,
            "attained": self.attained,
            f"{self.goal}rs": [{x: exact_text(v) for x, v in p.items()} for p in self.minimizers],
            "curve": curve and {**curve._asdict(), "start": str(curve.start)},
            "conditional": conditional
            and {"bound": _exact(conditional.bound), "equations": list(conditional.equations)},
            "orders": [{**order._asdict(), "bound": _exact(order.bound)} for order in self.orders],
            "reason": self.reason,
            "side_conditions": list(self.side_conditions),
            "warnings": list(self.warnings),
        }
        return {key: value for key, value in fields.items() if value not in (None, [])}


def _exact(value: Fraction | None) -> str | None:
    return None if value is None else exact_text(value)
