"""What the public calls of this package share."""

from __future__ import annotations

from numbers import Real
from typing import Any, TypeVar

from certify.kernel.errors import InputError
from certify.runtime.budget import Budget

T = TypeVar("T")


class Printed:
    """A result that a notebook shows in full, as `print` does."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def require_tolerance(tolerance: object) -> float:
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"the tolerance must lie between 0 and 1, not {tolerance!r}")
    return float(tolerance)


def quiet(budget: Budget, share: float = 1) -> Budget:
    """A part of the budget for a side question, whose offers are no answers to the main one."""
    part = budget.share(share)
    part.monitor = budget.monitor and _Silent(budget)
    return part


class _Silent:
    def __init__(self, budget: Budget) -> None:
        assert budget.monitor is not None
        self.monitor = budget.monitor

    def tick(self, heavy: bool) -> None:
        self.monitor.tick(heavy)

    def report(self, stage: str) -> None:
        self.monitor.report(f"  {stage}")

    def offer(self, result: object) -> None:
        """Dropped."""
