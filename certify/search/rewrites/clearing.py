"""Apply all the rewrites, in their order."""

from __future__ import annotations

from math import comb, prod

from certify.algebra.polynomials import variables
from certify.search.branch import Branch, Move
from certify.search.rewrites import elimination, roots
from certify.search.rewrites.homogeneity import homogenise
from certify.search.rewrites.quotients import clear_quotients
from certify.search.rewrites.simplify import simplify
from certify.search.schedule import Context


def forecast(branch: Branch) -> float:
    """Seconds to rewrite, by the terms that clearing denominators or a linear equation may give."""
    below = [atom.polynomial for atom in branch.having("!=") if atom != branch.goal]
    degree, count = sum(p.degree() for p in below), len(variables(below))
    terms = min(prod(len(p.terms) for p in below), comb(degree + count, count)) * len(below)
    if linear := [p for p, _ in branch.having("=") if p.degree() == 1]:
        top, width = max(p.degree() for p, _ in branch.atoms), len(variables(linear))
        terms += 10 * comb(top + width - 1, top)  # each term is then rewritten again
    return 2e-5 * min(terms, 10**6)


def clear(branch: Branch, context: Context) -> None:
    """Simplify, clear quotients, homogenise and eliminate, until nothing changes."""
    while True:
        context.budget.check()
        simplify(branch)
        if branch.refutation:
            return
        if found := elimination.next_quotients(branch):
            clear_quotients(branch, found, context)
            continue
        if roots.rewrite(branch, context):
            continue
        solved = elimination.next_solved(branch)
        # One equation in several variables is better spent on homogenising: symmetry survives.
        spendable = not solved or (
            len(solved[0].polynomial.terms) > 2 and solved[0].polynomial.constant_term()
        )
        if spendable and Move.ZEROS not in branch.used and homogenise(branch):
            continue
        if not solved and (Move.ZEROS in branch.used or len(branch.variables()) == 2):
            solved = elimination.next_graph(branch)
        if not solved:
            return
        elimination.eliminate(branch, *solved, context)
