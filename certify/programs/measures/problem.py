"""Declare measures, constrain their moments, and optimise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

from certify.calls import Job, last_offer_or, run, warned
from certify.kernel.errors import InputError, Limits
from certify.language.psd import factor_of
from certify.programs.measures.enclosure import MeasureEnclosure, MeasureStatus
from certify.programs.measures.hierarchy import enclose
from certify.programs.measures.integrals import (
    MomentConstraint,
    PosedMoments,
    Support,
    UnknownMeasure,
    integrals_of,
)
from certify.programs.modelling.calls import require_tolerance
from certify.programs.modelling.inputs import ProgramInput
from certify.programs.modelling.proofs import set_of
from certify.runtime.budget import Budget

_STOPPED = last_offer_or(partial(MeasureEnclosure, MeasureStatus.UNKNOWN))


class MomentProblem:
    """Nonnegative measures, each on its own set, with linear constraints on their moments.

    With `strict`, a doubt about how some input was read is an error.
    """

    def __init__(self, limits: Limits | None = None, *, strict: bool = False) -> None:
        self._source = ProgramInput(limits or Limits(), strict)
        self._name = uuid4().hex  # by which its measures are known, also after pickling
        self._supports: list[Support] = []
        self._constraints: list[MomentConstraint] = []

    def measure(self, variables: Any, given: Any = ()) -> UnknownMeasure:
        """An unknown measure on the points that satisfy the givens."""
        source = self._source
        names = source.declare(variables)
        if not names:
            raise InputError('a measure needs a variable, as in measure("x, y")')
        source.variables.update(names)
        texts = source.givens(given, names)
        if strays := [x for x in set_of(texts, source.limits).variables if x not in names]:
            if factor_of(strays[0]):
                raise InputError("the set of a measure cannot use psd: state its principal minors")
            raise InputError(
                f"a given holds {strays[0]}, but the variables of this measure are "
                + ", ".join(names)
            )
        self._supports.append(support := Support(tuple(names), texts))
        return UnknownMeasure(len(self._supports) - 1, support, source, self._name)

    def require(self, constraint: MomentConstraint) -> int:
        """Require a comparison of integrals and numbers. Returns the index of its multiplier."""
        if not isinstance(constraint, MomentConstraint):
            raise InputError("require takes a comparison such as mu.integral(1) == 1")
        integrals_of(constraint.difference, self._name)
        self._constraints.append(constraint)
        return len(self._constraints) - 1

    def minimize(
        self,
        objective: Any,
        *,
        time_limit: float = 60,
        tolerance: float = 1e-6,
        order: int | None = None,
        progress: Callable[[str], object] | None = None,
    ) -> MeasureEnclosure:
        """Enclose the infimum: from below by certificates, and from above by atoms.

        The order rises until the bounds agree to the relative `tolerance`, unless it is fixed.
        """
        return self._enclose(objective, 1, time_limit, tolerance, order, progress)

    def maximize(
        self,
        objective: Any,
        *,
        time_limit: float = 60,
        tolerance: float = 1e-6,
        order: int | None = None,
        progress: Callable[[str], object] | None = None,
    ) -> MeasureEnclosure:
        """The mirror of `minimize`."""
        return self._enclose(objective, -1, time_limit, tolerance, order, progress)

    def _enclose(
        self,
        objective: object,
        sign: int,
        time_limit: float,
        tolerance: float,
        order: int | None,
        progress: Callable[[str], object] | None,
    ) -> MeasureEnclosure:
        count, limits = len(self._supports), self._source.limits
        if not count:
            raise InputError("the problem has no measure: declare one with measure")
        if order is not None and (type(order) is not int or order < 1):
            raise InputError(f"the order must be a positive integer, not {order!r}")
        limits.require("degree", 2 * (order or 0))
        constraints = [(c.difference._form(count), c.is_equation) for c in self._constraints]
        form = integrals_of(objective, self._name)._form(count)
        posed = PosedMoments(tuple(self._supports), constraints, form, sign)
        search = partial(enclose, posed, order, require_tolerance(tolerance), limits)
        found = run(partial(_job, search), _STOPPED, time_limit, progress)
        return warned(replace(found, _posed=posed, _owner=self._name), self._source.doubts)


def _job(search: Callable[[Budget], MeasureEnclosure], budget: Budget) -> Job[MeasureEnclosure]:
    return Job(search, _STOPPED)
