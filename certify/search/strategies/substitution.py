"""Trade variables for degree."""

from __future__ import annotations

from collections import Counter

from certify.algebra.polynomials import divide, monomial
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.proof import signs
from certify.proof.lemmas import Product, rescaled
from certify.proof.transport import substitution, transported
from certify.search.branch import Branch, Move
from certify.search.rewrites.elimination import eliminate, next_graph
from certify.search.schedule import Search, weighted
from certify.search.site import Site


def by_substitution(site: Site) -> Search:
    """Eliminate a variable that an equation gives as a polynomial."""
    if found := next_graph(site.branch):
        branch = site.branch.child(move=Move.REDUCTION)
        eliminate(branch, *found, site.context)
        return branch.close((yield from site.context.refute(branch.child(), site.context)))
    return None


def by_ratios(site: Site) -> Search:
    """Where positive variables have the product 1, write a = y/x, b = z/y, c = x/z.

    The facts become forms, and keep their cyclic symmetry. A proof comes back with x = 1, y = a
    and z = a b.
    """
    branch = site.branch.child()
    tie = next((a for a in branch.having("=") if _unit_product(branch, a)), None)
    if tie is None or not site.goal:
        return None
    names = sorted(tie.polynomial.variables())
    goal = site.goal.polynomial
    order = min(names, names[::-1], key=lambda order: _in_ratios(goal, order)[0].degree())
    back = substitution({x: monomial(order[:k]) for k, x in enumerate(order)})
    forms = Branch(Atom(Polynomial.variable(x), ">") for x in names)
    forms.used = (*branch.used, Move.REDUCTION)
    for sign in list(forms.atoms):
        branch.learn_evidently(Atom(back(sign.polynomial), ">"))
    for atom in [a for a in site.branch.atoms if a != tie and a not in branch.implied]:
        form, factor = _in_ratios(atom.polynomial, order)
        held = forms.assume(Atom(form, atom.relation))
        forms.goal = held if atom == site.goal else forms.goal
        _multiplied(branch, atom, back(factor), back(form), tie)
    site.context.budget.report("writing the variables as ratios")
    proof = yield from weighted(site.context.refute(forms, site.context), 0.3)
    return branch.close(proof and branch.fitted(transported(proof, back, {})))


def _unit_product(branch: Branch, equation: Atom) -> bool:
    names = sorted(equation.polynomial.variables())
    positive = all(not is_auxiliary(x) and branch.find(Polynomial.variable(x), ">") for x in names)
    return positive and len(names) > 2 and branch.find(monomial(names) - 1, "=") == equation


def _in_ratios(polynomial: Polynomial, order: list[str]) -> tuple[Polynomial, Polynomial]:
    """Put for each variable the next one over itself. The numerator and the denominator."""
    terms = []
    for m, value in polynomial.terms.items():
        powers = Counter(x for x in m if x not in order)
        for k, x in enumerate(order):
            powers[order[(k + 1) % len(order)]] += m.count(x)
            powers[x] -= m.count(x)
        terms.append((powers, value))
    below = Counter({x: max(0, *(-powers[x] for powers, _ in terms)) for x in order})
    above = (monomial((powers + below).elements()) * value for powers, value in terms)
    return Polynomial.sum(above), monomial(below.elements())


def _multiplied(branch: Branch, old: Atom, factor: Polynomial, new: Polynomial, tie: Atom) -> None:
    """Derive `new`, which is the fact times a positive monomial wherever the tie holds."""
    left = Product()
    for name in sorted(factor.variables()):
        part = signs.strict_power(
            branch, Polynomial.variable(name), next(iter(factor.terms)).count(name)
        )
        assert part is not None
        left = left.times(part)
    multiplier = divide(factor * old.polynomial - new, tie.polynomial)[0]
    atom = Atom(new, old.relation)
    branch.derive(atom, rescaled(old, left, atom, Product(), [(multiplier, tie)]))
