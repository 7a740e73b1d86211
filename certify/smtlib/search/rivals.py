"""The searches that a script gets beside those of `prove`."""

from __future__ import annotations

from certify.kernel.statement import Atom, Problem
from certify.prover.decision import Refuted
from certify.search.schedule import Context, Search, delayed
from certify.smtlib.search import lazy, projection, solutions


def rivals(problem: Problem, context: Context) -> list[Search]:
    if problem.applications:  # their facts are only crude bounds
        return []
    searches = [lazy.refute(problem.facts, context), _solving(problem, context)]
    atoms = [fact for fact in problem.facts if isinstance(fact, Atom)]
    if len(atoms) == len(problem.facts):
        searches.append(delayed(projection.refute(atoms, context), 0.05))
    return searches


def _solving(problem: Problem, context: Context) -> Search:
    if point := (yield from solutions.solve(problem, context.budget)):
        raise Refuted(point)
    return None
