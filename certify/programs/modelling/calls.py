"""What the public calls of this package share."""

from __future__ import annotations

from numbers import Real
from typing import Any

from certify.kernel.errors import InputError
from certify.runtime.budget import Budget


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
    return budget.share(share).muted("  ")
