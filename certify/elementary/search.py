"""The searches for a claim with elementary functions, and when each starts."""

from __future__ import annotations

from functools import partial

from certify.algebra.polynomials import variables
from certify.elementary import lines, ranges, scaling, sweep, tangents
from certify.elementary.curve import Parametrisation
from certify.elementary.derivation import Derivation, all_atoms
from certify.elementary.relations import Relations
from certify.kernel.statement import Problem
from certify.search.schedule import Context, Search, delayed, race, weighted

_MOST_TRIED = 8  # variables, as the parameter
_TEMPLATES = (0, 0), (2, 0.05), (4, 1)  # their degrees and delays


def refute(problem: Problem, context: Context) -> Search:
    """A proof that the facts of the problem contradict each other."""
    searches = [_by_laws(problem, context)]
    curve, is_whole = _parametrised(problem)
    if curve:
        # A classical bound gives the shorter proof, where it works at once.
        covering = sweep.refute(curve, Derivation(context, problem.applications))
        searches = [weighted(searches[0], 20 if is_whole else 2), delayed(covering, 0.4)]
    if not is_whole:
        searches.append(delayed(_by_ranges(problem, context), 0.05))
    return (yield from race(searches))


def _parametrised(problem: Problem) -> tuple[Parametrisation | None, bool]:
    """By a variable that determines the claim, and whether that determines all the givens too."""
    needed = variables(atom.polynomial for atom in all_atoms(problem.negated_claim))
    found = None
    for name in [*problem.variables][:_MOST_TRIED] or [""]:
        curve = Parametrisation(name, problem.facts, problem.applications)
        known = curve.determined()
        if known >= problem.variables.keys():
            return curve, True
        if needed and known.issuperset(needed):
            found = found or curve
    return found, False


def _by_laws(problem: Problem, context: Context) -> Search:
    yield 0.002
    relations = Relations(problem, Derivation(context, problem.applications))
    plans: list[tuple[float, tangents.Bounds]] = [
        (0, tangents.nothing),
        (0, partial(tangents.taylor, 1)),
        (0.01, partial(tangents.taylor, 3)),
    ]
    if len(relations.exponents) > 1:
        plans += [(0.01, partial(tangents.paired, with_zero)) for with_zero in (False, True)]
    if relations.signs:
        plans.append((0.01, tangents.signs))
    if len(relations.angles) > 1:
        plans.append((0.02, tangents.chords))
    plans += [(0.02, bounds) for bounds in tangents.centres(relations)]
    searches = (delayed(tangents.by_bounds(relations, bounds), delay) for delay, bounds in plans)
    reductions = scaling.by_ratio(relations), lines.by_tangent_lines(relations)
    return (yield from race([*searches, *(weighted(delayed(r, 2), 0.02) for r in reductions)]))


def _by_ranges(problem: Problem, context: Context) -> Search:
    box, searches = ranges.SampledBox(problem), []
    for degree, delay in _TEMPLATES:
        steps = Derivation(context, problem.applications)
        searches.append(delayed(ranges.by_templates(box, steps, degree), delay))
    return (yield from race(searches))
