"""The searches that a script gets beside those of `prove`."""

from __future__ import annotations

from certify.kernel.statement import Problem
from certify.prover.decision import Refuted
from certify.search.schedule import Context, Search
from certify.smtlib.search import lazy, solutions


def rivals(problem: Problem, context: Context) -> list[Search]:
    if problem.applications:  # their facts are only crude bounds
        return []
    return [lazy.refute(problem.facts, context), _solving(problem, context)]


def _solving(problem: Problem, context: Context) -> Search:
    if point := (yield from solutions.solve(problem, context.budget)):
        raise Refuted(point)
    return None
