"""The searches for a claim with elementary functions, and when each starts."""

from __future__ import annotations

from certify.elementary import sweep
from certify.elementary.curve import Curve
from certify.elementary.derivation import Derivation
from certify.kernel.statement import Problem
from certify.search.schedule import Context, Search


def refute(problem: Problem, context: Context) -> Search:
    """A proof that the facts of the problem contradict each other."""
    for name in problem.variables or [""]:
        curve = Curve(name, problem.facts, problem.applications)
        if curve.is_determined():
            return (yield from sweep.refute(curve, Derivation(context, problem.applications)))
    return None
