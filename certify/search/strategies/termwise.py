"""The tangent line trick: bound each quotient or root of a long sum by its tangent.

Clearing n denominators gives a polynomial of high degree in all variables. A tangent is a lemma in
the few variables of one term. It is taken at a point whose coordinates agree, and in g(x) rather
than x where a given is a sum of g(x) over the variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from certify.algebra.numbers import Point
from certify.algebra.polynomials import derivative, evaluate, to_univariate
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.proof.lemmas import UNIT
from certify.search.guards import LONG_SUM
from certify.search.products import of
from certify.search.schedule import Search, capped
from certify.search.site import Site
from certify.search.sums.argument import Argument
from certify.search.sums.definitions import Values
from certify.search.sums.summands import Sum

_WIDEST_TERM = 3  # in variables
_LEMMA_SECONDS = 0.12
_REST_SECONDS = 0.3  # the tangents may have used up more room than there was


def by_tangent_lines(site: Site) -> Search:
    claim = site.sum
    terms = claim and _narrow_terms(claim)
    if not claim or not terms or not (point := _centre(claim)):
        return None
    steps, lemmas = _steps(claim, point), []
    for term in terms:
        if (change := claim.definitions.change(term, point, steps)) is None:
            return None
        lemmas.append(Atom(term - change - evaluate(term, point), ">="))
    site.context.budget.report("bounding each term by its tangent")
    argument = Argument(claim, site.branch, site.context)
    if not (parts := (yield from argument.prove_all(lemmas, _LEMMA_SECONDS))):
        return None
    return (yield from capped(argument.finish_with([of(claim.goal), *parts]), _REST_SECONDS))


def _narrow_terms(claim: Sum) -> list[Polynomial]:
    """The parts with a quotient or a root, by the variables behind them, if each has few."""
    parts: dict[frozenset[str], dict[Monomial, fmpq]] = {}
    for m, value in claim.total.terms.items():
        names = claim.definitions.reach(m) - claim.definitions.keys()
        parts.setdefault(frozenset(names), {})[m] = value
    found = {
        names: Polynomial(part)
        for names, part in parts.items()
        if names and any(is_auxiliary(x) for m in part for x in m)
    }
    narrow = len(found) >= LONG_SUM and max(map(len, found)) <= _WIDEST_TERM
    return list(found.values()) if narrow else []


def _centre(claim: Sum) -> Values | None:
    """The tightest of the feasible rational points whose coordinates agree."""
    values = _diagonal_values(_plain(claim))
    points = [claim.definitions.completed(dict.fromkeys(claim.names, value)) for value in values]
    feasible = [p for p in points if p and all(map(Point.rational(p).satisfies, claim.givens))]
    return min(feasible, key=partial(evaluate, claim.total), default=None)


def _plain(claim: Sum) -> list[Atom]:
    return [a for a in claim.givens if not any(map(is_auxiliary, a.polynomial.variables()))]


def _diagonal_values(plain: Sequence[Atom]) -> list[fmpq]:
    """1, and where a given in several variables is tight on the diagonal."""
    values = [UNIT]
    for polynomial in [a.polynomial for a in plain if len(a.polynomial.variables()) > 2][:3]:
        powers = (Polynomial({("t",) * len(m): c}) for m, c in polynomial.terms.items())
        if diagonal := Polynomial.sum(powers):
            values += [root for root, _ in to_univariate(diagonal).roots()]
    return list(dict.fromkeys(values))


def _steps(claim: Sum, point: Values) -> dict[str, Polynomial]:
    """For each variable, a polynomial in it that vanishes at the point, with slope 1."""
    shapes = {x: Polynomial.variable(x) for x in claim.names}
    for polynomial, _ in _plain(claim):
        separable = all(len(set(m)) <= 1 for m in polynomial.terms)
        if separable and len(polynomial.variables()) >= LONG_SUM:
            for x in polynomial.variables():
                shape = Polynomial({m: c for m, c in polynomial.terms.items() if x in m})
                if slope := evaluate(derivative(shape, x), point):
                    shapes[x] = shape * (1 / slope)
            break
    return {x: shape - evaluate(shape, point) for x, shape in shapes.items()}
