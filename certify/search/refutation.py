"""The order of the strategies: rewrite a branch, then race the searches that apply to it."""

from __future__ import annotations

from math import inf

from certify.algebra.numbers import Point
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Proof
from certify.search.branch import Branch
from certify.search.hierarchy import Hierarchy
from certify.search.rewrites import coordinates, elimination, roots
from certify.search.rewrites.homogeneity import homogenise
from certify.search.rewrites.simplify import simplify
from certify.search.schedule import Context, Options, Search, capped, delayed, race
from certify.search.strategies import (
    cases,
    conjugates,
    quadratic,
    recentring,
    sparse,
    stronger,
    tangents,
    termwise,
    univariate,
)
from certify.search.strategies.orders import by_order


def refute(branch: Branch, context: Context) -> Search:
    """A proof that the facts of the branch contradict each other."""
    return branch.close((yield from _refute(branch, context)))


def _refute(branch: Branch, context: Context) -> Search:
    if branch.ors and not branch.refutation:
        return (yield from cases.by_cases(branch, context))
    is_open = context.options == Options() and not branch.refutation
    if is_open and (proof := (yield from termwise.by_tangent_lines(branch, context))):
        return proof
    _rewrite(branch, context)
    if branch.refutation or not branch.atoms:
        return branch.refutation
    if branch.goal not in branch.atoms:
        branch.goal = None  # a true constant
    if (parts := cases.components(branch)) != [branch]:
        # Without the goal, a part is refuted only if the givens contradict each other.
        limits = [0.1 if branch.goal and not part.goal else inf for part in parts]
        return (yield from race([*map(capped, (refute(p, context) for p in parts), limits)]))
    goal = branch.goal
    if isinstance(goal, Atom) and goal.relation == "!=":
        return (yield from cases.by_split(branch, Atom(goal.polynomial, ">="), context, "sides"))
    splits = cases.vanishing_factors(branch)
    if splits and (len(splits) <= 3 or "zeros" in branch.used):
        return (yield from cases.by_split(branch, splits[0], context, "factors"))
    if context.options != Options():
        hierarchy = Hierarchy(branch, context)
        again = [] if context.options.engine else [hierarchy.refinements()]
        return (yield from race([*hierarchy.searches(), *again]))
    atoms = list(branch.atoms)
    if len(atoms) == 1 and atoms[0].polynomial.degree() <= 2:
        return _settled(quadratic.refute(atoms[0], context.budget), context)
    if len(branch.variables()) == 1:
        # A relaxation gives the shorter proof, where it works at once.
        proof = yield from capped(race(Hierarchy(branch, context).searches()), 0.012)
        return proof or _settled(univariate.refute(atoms, context.budget), context)
    coordinates.mark_redundant(branch)
    old, new = coordinates.standard(branch)
    if old and branch.used[-1:] != ("coordinates",):
        return (yield from coordinates.changed(branch, context, old, new, "coordinates"))
    hierarchy = Hierarchy(branch, context)
    if recentring.is_off_centre(hierarchy):
        return (yield from recentring.at_minimiser(hierarchy))
    searches = [*hierarchy.searches(), *sparse.searches(hierarchy), *recentring.searches(hierarchy)]
    if "sign" not in branch.used:
        searches += [
            hierarchy.refinements(),
            delayed(elimination.by_substitution(branch, context), 0.03),
            delayed(conjugates.by_squaring(branch, context), 0.05),
            delayed(cases.by_denominator(branch, context), 0.1),
            delayed(stronger.by_dropping_slack(branch, context), 0.1),
            delayed(stronger.by_fewer_facts(branch, context), 0.3),
            delayed(tangents.by_tangents(hierarchy), 0.3),
            delayed(cases.by_halves(branch, context), 2),
        ]
    if not hierarchy.goal and {"sign", "zeros", "goal"}.isdisjoint(branch.used):
        searches.append(delayed(_with_goal(branch, context), 0.2))
    if splits:
        searches.append(delayed(cases.by_split(branch, splits[0], context, "factors"), 0.02))
    if "order" not in branch.used and "sign" not in branch.used:
        searches.append(delayed(by_order(branch, hierarchy.group, context), 0.05))
    return (yield from race(searches))


def _with_goal(branch: Branch, context: Context) -> Search:
    """Most strategies need a goal. In `false` or an `or`, the hardest inequality serves as one."""

    def hardness(atom: Atom) -> tuple[int, int, int]:
        polynomial = atom.polynomial
        roots = sum(is_auxiliary(name) for name in polynomial.variables()) * (
            len(polynomial.terms) > 1
        )
        return roots, polynomial.degree(), len(polynomial.terms)

    child = branch.child(strategy="goal")
    child.goal = max(branch.generators(), key=hardness, default=None)
    return (yield from refute(child, context)) if child.goal else None


def _rewrite(branch: Branch, context: Context) -> None:
    """Simplify, clear quotients, homogenise and eliminate, until nothing changes."""
    while True:
        context.budget.check()
        simplify(branch)
        if branch.refutation:
            return
        if found := elimination.next_quotient(branch):
            elimination.eliminate(branch, *found, context)
            continue
        if roots.rewrite(branch, context):
            continue
        solved = elimination.next_solved(branch)
        # One equation in several variables is better spent on homogenising: symmetry survives.
        spendable = not solved or (
            len(solved[0].polynomial.terms) > 2 and solved[0].polynomial.constant_term()
        )
        if spendable and "zeros" not in branch.used and homogenise(branch):
            continue
        if not solved and ("zeros" in branch.used or len(branch.variables()) == 2):
            solved = elimination.next_graph(branch)
        if not solved:
            return
        elimination.eliminate(branch, *solved, context)


def _settled(answer: Proof | Point, context: Context) -> Proof | None:
    if isinstance(answer, Point):
        context.candidates.append(answer)
        return None
    return answer
