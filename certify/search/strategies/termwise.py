"""The tangent line trick: bound each quotient or root of a long sum by its tangent.

Clearing n denominators gives a polynomial of high degree in all variables. A tangent is a lemma in
the few variables of one term. It is taken at a point whose coordinates agree, and in g(x) rather
than x where a given is a sum of g(x) over the variables.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping, Sequence
from functools import partial

from flint import fmpq, fmpq_poly

from certify.algebra.numbers import Point
from certify.algebra.polynomials import coefficients, derivative, evaluate, to_univariate
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Identity
from certify.proof.lemmas import UNIT, Product, ratio
from certify.search.branch import Branch, Move
from certify.search.rewrites.elimination import age
from certify.search.schedule import Context, Search, capped
from certify.search.site import Site
from certify.search.strategies.relaxations import is_free

_FEWEST_TERMS = 5
_WIDEST_TERM = 3  # in variables
_LEMMA_SECONDS = 0.05
_REST_SECONDS = 0.3  # the tangents may have used up more room than there was

Values = dict[str, fmpq]


def has_terms(site: Site) -> bool:
    """Whether the claim has several quotients or roots."""
    goal = site.goal
    return is_free(site) and bool(goal and sum(map(is_auxiliary, goal.polynomial.variables())) > 1)


def by_tangent_lines(site: Site) -> Search:
    branch, context = site.branch, site.context
    if not (goal := site.goal):
        return None
    if sum(is_auxiliary(name) for name in goal.polynomial.variables()) < _FEWEST_TERMS:
        return None
    givens = [atom for atom in branch.atoms if atom != goal]
    definitions = _definitions(givens)
    terms = _terms(goal.polynomial, definitions)
    if len(terms) < _FEWEST_TERMS or max(map(len, terms)) > _WIDEST_TERM:
        return None
    plain = [a for a in givens if all(not is_auxiliary(x) for x in a.polynomial.variables())]
    points = [_diagonal(branch, definitions, value) for value in _diagonal_values(plain)]
    feasible = [p for p in points if p and all(map(Point.rational(p).satisfies, givens))]
    if not feasible:
        return None
    point = max(feasible, key=partial(evaluate, goal.polynomial))
    steps = _steps(plain, point)
    for name, equation in definitions.items():
        slope = evaluate(derivative(equation, name), point)
        if not slope:
            return None
        steps[name] = _change(equation, point, steps, name) * (-1 / slope)
    context.budget.report("bounding each term by its tangent")
    branch = branch.child(move=Move.TERMWISE)
    for term in terms.values():
        excess = _change(term, point, steps) + evaluate(term, point) - term
        own = _reach(term.variables(), definitions)
        near = [atom for atom in givens if atom.polynomial.variables() <= own]
        for facts in dict.fromkeys([tuple(near), (*near, *(a for a in plain if a not in near))]):
            bound = lemma(branch, Atom(excess, ">="), facts, context)
            if held := (yield from capped(bound, _LEMMA_SECONDS)):
                break
        else:
            return None
        goal = enlarged(branch, goal, Product(ratio(excess, held.polynomial), (held,)))
    rest = capped(context.refute(branch.child(), context), _REST_SECONDS)
    return branch.close(branch.refutation or (yield from rest))


def lemma(
    branch: Branch, bound: Atom, facts: Iterable[Atom], context: Context
) -> Generator[float, None, Atom | None]:
    """Prove a bound from some of the facts. Relaxations will not use it."""
    question = Branch(facts, bound.negation())
    question.implied, question.used = set(branch.implied), (Move.TERMWISE,)
    otherwise = yield from context.refute(question, context)
    if otherwise is None:
        return None
    held = branch.derive(bound, otherwise)
    branch.retire(held)
    return held


def enlarged(branch: Branch, goal: Atom, excess: Product) -> Atom:
    """Replace the goal by its sum with a nonnegative product."""
    new = Atom(goal.polynomial + excess.value(), goal.relation)
    strict, weak = (goal, new.negation()) if goal.relation == ">" else (new.negation(), goal)
    proof = (Identity(UNIT, (strict,), (excess.block(), Product().block(weak))),)
    return branch.replace(goal, new, proof)


def _definitions(givens: Sequence[Atom]) -> dict[str, Polynomial]:
    """The first equation in which each auxiliary variable is the newest, innermost first."""
    found: dict[str, Polynomial] = {}
    for polynomial, relation in givens:
        names = [x for x in polynomial.variables() if is_auxiliary(x)]
        if names and relation == "=":
            found.setdefault(max(names, key=age), polynomial)
    return {name: found[name] for name in sorted(found, key=age)}


def _reach(names: Iterable[str], definitions: Mapping[str, Polynomial]) -> set[str]:
    """The variables, and all that define them."""
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += definitions[name].variables() if name in definitions else ()
    return found


def _terms(
    goal: Polynomial, definitions: Mapping[str, Polynomial]
) -> dict[frozenset[str], Polynomial]:
    """The parts of the goal that hold a quotient or a root, by the variables behind them."""
    parts: dict[frozenset[str], dict[Monomial, fmpq]] = {}
    for m, value in goal.terms.items():
        parts.setdefault(frozenset(_reach(m, definitions) - definitions.keys()), {})[m] = value
    return {
        names: Polynomial(part)
        for names, part in parts.items()
        if names and any(x in definitions for m in part for x in m)
    }


def _diagonal_values(plain: Sequence[Atom]) -> list[fmpq]:
    """1, and where a given in several variables is tight on the diagonal."""
    values = [UNIT]
    for polynomial in [a.polynomial for a in plain if len(a.polynomial.variables()) > 2][:3]:
        powers = (Polynomial({("t",) * len(m): c}) for m, c in polynomial.terms.items())
        if diagonal := Polynomial.sum(powers):
            values += [root for root, _ in to_univariate(diagonal).roots()]
    return list(dict.fromkeys(values))


def _diagonal(branch: Branch, definitions: Mapping[str, Polynomial], value: fmpq) -> Values | None:
    """The point with this value in each variable, if its roots are rational."""
    point = {x: value for x in branch.variables() if x not in definitions}
    for name, equation in definitions.items():
        parts = [evaluate(part, point) for part in coefficients(equation, name)]
        roots = fmpq_poly(parts).roots() if any(parts) else []
        if not roots:
            return None
        point[name] = max(root for root, _ in roots)
    return point


def _steps(plain: Sequence[Atom], point: Values) -> dict[str, Polynomial]:
    """For each variable, a polynomial in it that vanishes at the point, with slope 1."""
    shapes = {x: Polynomial.variable(x) for x in point}
    for polynomial, _ in plain:
        separable = all(len(set(m)) <= 1 for m in polynomial.terms)
        if separable and len(polynomial.variables()) >= _FEWEST_TERMS:
            for x in polynomial.variables():
                shape = Polynomial({m: c for m, c in polynomial.terms.items() if x in m})
                if slope := evaluate(derivative(shape, x), point):
                    shapes[x] = shape * (1 / slope)
            break
    return {x: shape - evaluate(shape, point) for x, shape in shapes.items()}


def _change(
    polynomial: Polynomial, point: Values, steps: Mapping[str, Polynomial], fixed: str = ""
) -> Polynomial:
    """The first-order change of the polynomial, with one variable held."""
    names = sorted(polynomial.variables() - {fixed})
    return Polynomial.sum(steps[x] * evaluate(derivative(polynomial, x), point) for x in names)
