"""Cheap tests of whether a strategy may help. Only then is it worth loading."""

from __future__ import annotations

from math import comb

from certify.algebra.polynomials import substitute
from certify.kernel.statement import is_auxiliary
from certify.language.psd import factor_of, is_direction
from certify.search.branch import Move
from certify.search.factored import factored
from certify.search.rewrites.coordinates import standard
from certify.search.schedule import Options
from certify.search.site import Site
from certify.search.strategies.recentring import is_off_centre

LONG_SUM = 5  # quotients or roots
HIGH_DEGREE = 40
HIGHEST_POWER_SUM = 6
_MOST_MONOMIALS = 45
_SMALL_BLOCK = 60  # a dense relaxation of this size is quick
_LONG_EXPANSION = 20  # terms
_LONGEST_TEXT = 3000
_WIDE = 7  # variables
_FEWEST_SPARSE = 6  # variables
_MANY_VARIABLES = 50


def is_free(site: Site) -> bool:
    """Whether the user has left every choice to the search."""
    return site.context.options == Options()


def is_fixed(site: Site) -> bool:
    return not is_free(site)


def lacks_goal(site: Site) -> bool:
    return not site.goal


def has_terms(site: Site) -> bool:
    """Whether the claim has several quotients or roots."""
    goal = site.goal
    return is_free(site) and bool(goal and sum(map(is_auxiliary, goal.polynomial.variables())) > 1)


def has_alternatives(site: Site) -> bool:
    """Whether the claim may be an `or` or an extremum of sums of quotients or roots."""
    if not is_free(site) or (site.goal and Move.CASES not in site.branch.used):
        return False
    sums = (atom.polynomial.variables() for atom in site.branch.generators())
    return sum(sum(map(is_auxiliary, names)) > 1 for names in sums) > 1


def is_long_sum(site: Site) -> bool:
    goal = site.goal
    count = sum(map(is_auxiliary, goal.polynomial.variables())) if goal else 0
    return count >= LONG_SUM and is_free(site)


def may_separate(site: Site) -> bool:
    """Whether the claim has three variables or more, and no product of two."""
    goal = site.goal
    if not goal or not is_free(site) or len(goal.polynomial.variables()) < 3:
        return False
    plain = ({x for x in m if not is_auxiliary(x)} for m in goal.polynomial.terms)
    return all(len(names) <= 1 for names in plain)


def is_lacunary(site: Site) -> bool:
    """Whether the facts have few terms, though a dense relaxation would be large."""
    atoms = site.branch.atoms
    if not site.goal or not is_free(site) or len(site.goal.polynomial.terms) > _MOST_MONOMIALS:
        return False
    degree = max(atom.polynomial.degree() for atom in atoms)
    count = len(site.goal.polynomial.variables())
    large = degree >= HIGH_DEGREE or (
        degree > 5 and comb(count + degree // 2, count) > _SMALL_BLOCK
    )
    return large and len({m for atom in atoms for m in atom.polynomial.terms}) <= _MOST_MONOMIALS


def is_shifted_power(site: Site) -> bool:
    """Whether a long claim in one variable is short in the distance from the variable's bound."""
    goal = site.goal
    if not goal or len(goal.polynomial.terms) <= _MOST_MONOMIALS or not is_free(site):
        return False
    old = len(site.branch.variables()) == 1 and standard(site.branch)[0]
    return bool(old and len(substitute(goal.polynomial, old).terms) <= _MOST_MONOMIALS)


def expands_far(site: Site) -> bool:
    """Whether the goal is the user's own claim, and is long once it is expanded."""
    problem, goal = site.context.problem, site.goal
    if not problem or not goal or problem.characters > _LONGEST_TEXT or not is_free(site):
        return False
    return len(goal.polynomial.terms) >= _LONG_EXPANSION and problem.negated_claim == [goal]


def is_wide(site: Site) -> bool:
    goal = site.goal
    if not goal or not is_free(site) or len(goal.polynomial.variables()) < _WIDE:
        return False
    low = all(atom.polynomial.degree() <= HIGHEST_POWER_SUM for atom in site.branch.atoms)
    return low and not any(map(is_auxiliary, site.branch.variables()))


def is_sparse(site: Site) -> bool:
    dense = site.hierarchy
    if not dense.goal or len(dense.preordering.names) < _FEWEST_SPARSE:
        return False
    size = dense.preordering.count(dense.lowest // 2)
    return size >= 12 and len(dense.goals[0].terms) <= dense.preordering.count(dense.lowest) // 3


def is_vast(site: Site) -> bool:
    """Whether the claim has so many variables that only a sparse relaxation is within reach."""
    if not site.goal or site.branch.having("="):
        return False
    count = len(site.goal.polynomial.variables())
    if count < _MANY_VARIABLES or len(site.goal.polynomial.terms) > 50 * count:
        return False
    return bool(site.branch.generators()) or not is_off_centre(site)


def has_matrices(site: Site) -> bool:
    if not any(factor_of(name) or is_direction(name) for name in site.branch.variables()):
        return False
    return bool(factored(site.branch) or direction(site))


def direction(site: Site) -> list[str]:
    """The variables of a claim v' M v >= 0, if no other fact has them."""
    goal = site.goal
    if goal is None or goal.relation != ">":
        return []
    vector = set(filter(is_direction, goal.polynomial.variables()))
    is_form = all(sum(name in vector for name in m) == 2 for m in goal.polynomial.terms)
    others = (atom.polynomial.variables() for atom in site.branch.atoms if atom != goal)
    return sorted(vector) if is_form and all(map(vector.isdisjoint, others)) else []
