"""A maximum is at least the mean, and the mean has the symmetries that exchange its parts."""

from __future__ import annotations

from certify.algebra.polynomials import content
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.proof.lemmas import Product
from certify.search.branch import Branch, Move
from certify.search.products import contradiction, of
from certify.search.rewrites.elimination import age
from certify.search.schedule import Search
from certify.search.site import Site


def by_average(site: Site) -> Search:
    """For a claim max(p, q) >= r, or p >= r or q >= r, prove (p + q)/2 >= r."""
    branch = site.branch
    parts, name = _extremum(branch, site.goal) if site.goal else (_alternatives(branch), "")
    total = Polynomial.sum(part.value() for part in parts)
    if len(parts) < 2 or not total.degree():
        return None
    yield 0.02
    child, spent = branch.child(move=Move.GOAL), {fact for part in parts for fact in part.facts}
    for atom in branch.atoms:
        if atom in spent or name in atom.polynomial.variables():
            child.retire(atom)
    goal = Atom(total, ">" if any(part.is_positive() for part in parts) else ">=")
    child.goal = child.derive(goal, contradiction([*parts, of(goal.negation())]))
    claim = Site(child, site.context).sum
    if not claim or not claim.samples:
        return None  # the mean is too small somewhere
    site.context.budget.report("taking the mean of the alternatives")
    return child.close((yield from site.context.refute(child.child(), site.context)))


def _extremum(branch: Branch, goal: Atom) -> tuple[list[Product], str]:
    """The goal and the bounds on its extremum, with equal weights that cancel that variable."""
    for name in sorted(filter(is_auxiliary, goal.polynomial.variables()), key=age, reverse=True):
        slopes = {
            atom: atom.polynomial.terms[name,]
            for atom in (goal, *branch.having(">="))
            if [m for m in atom.polynomial.terms if name in m] == [(name,)]
        }
        bounds = [atom for atom in slopes if slopes[atom] * slopes.get(goal, 0) < 0]
        if len(bounds) > 1:
            share = -slopes[goal] / len(bounds)
            return [of(goal), *(Product(share / slopes[a], (a,)) for a in bounds)], name
    return [], ""


def _alternatives(branch: Branch) -> list[Product]:
    """The longest inequalities."""
    atoms = branch.generators()
    longest = max((len(atom.polynomial.terms) for atom in atoms), default=0)
    chosen = [atom for atom in atoms if len(atom.polynomial.terms) == longest > 1]
    return [Product(1 / content(atom.polynomial), (atom,)) for atom in chosen]
