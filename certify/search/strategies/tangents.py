"""Replace each square root of a sum by a rational bound that touches it at the equality cases.

For any guess w at r = sqrt(p), the squares (r - w)^2 and r (r - w)^2 give

    2 p w / (p + w^2)  <=  r  <=  (p + w^2) / (2 w),

with errors of second order in r - w. A linear w is the tangent trick, or Cauchy-Schwarz with
linear weights. Here w = N / M is fitted to samples, and the bounds are proved as lemmas. Where a
polynomial w is itself a good enough bound, it is tried first: it leaves the goal's degree low.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from certify.algebra.polynomials import coefficients, monomial, multiply
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Identity
from certify.proof import signs
from certify.proof.lemmas import UNIT, Product, either, ratio, rescaled
from certify.search.branch import Branch, Move
from certify.search.rewrites import elimination
from certify.search.rewrites.homogeneity import Radical, radicals
from certify.search.schedule import Context, Search, delayed, race
from certify.search.site import Site
from certify.search.strategies.fitting import Fitting
from certify.search.strategies.termwise import enlarged, lemma

_HIGHEST = 2  # degree of M


class _Term(NamedTuple):
    """The goal holds side * size * root."""

    root: Radical
    side: int
    size: Product


def by_tangents(site: Site) -> Search:
    hierarchy = site.hierarchy
    branch, context = hierarchy.branch.child(move=Move.REDUCTION), hierarchy.context
    roots = radicals(branch)
    names = {root.name for root in roots}
    if not hierarchy.goal or len(roots) < 2 or len(roots) != len(hierarchy.equations):
        return None
    for root in roots:
        plain = (
            root.order == 2 and root.slope == ONE and names.isdisjoint(root.radicand.variables())
        )
        if not plain or not branch.find(Polynomial.variable(root.name), ">", ">="):
            return None
    goal = _linear(branch, hierarchy.goal, roots) if hierarchy.goal.relation == ">" else None
    terms = [_term(branch, goal, root, context) for root in roots] if goal else []
    if not goal or not all(terms):
        return None
    yield 0.02
    fitting = Fitting(hierarchy, goal.polynomial, roots)
    for degree in range(_HIGHEST + 1):
        yield 0.02
        if fit := fitting.guesses(degree):
            context.budget.report("bounding each root by a rational function")
            summands = [term for term in terms if term]
            search = _bound(branch, goal, summands, *fit, context)
            if fit[1] == ONE and fitting.are_bounds(fit[0]):
                direct = _substitute(branch.child(), goal, summands, fit[0], context)
                search = race([direct, delayed(search, 1)])
            return branch.close((yield from search))
    return None


def _linear(branch: Branch, goal: Atom, roots: Sequence[Radical]) -> Atom | None:
    """The goal, times positive roots if that makes it linear in the roots."""
    names = [root.name for root in roots]
    parts = {frozenset(m).intersection(names) for m in goal.polynomial.terms}
    positive = [name for name in names if branch.find(Polynomial.variable(name), ">")]
    for chosen in (c for size in range(len(positive) + 1) for c in combinations(positive, size)):
        if all(len(part.symmetric_difference(chosen)) <= 1 for part in parts):
            break
    else:
        return None
    for root in (root for root in roots if root.name in chosen):
        value = Polynomial.variable(root.name)
        constant, slope = coefficients(goal.polynomial, root.name)
        left = signs.strict_power(branch, value, 1)
        assert left is not None
        new = Atom(constant * value + slope * root.radicand, ">")
        proof = rescaled(goal, left, new, Product(), [(slope * _unit(root), root.equation)])
        goal = branch.replace(goal, new, proof)
    return goal


def _unit(root: Radical) -> Polynomial:
    """What takes the root's equation to r^2 - p."""
    square = monomial([root.name] * 2)
    return ONE * ratio(square - root.radicand, root.equation.polynomial)


def _term(branch: Branch, goal: Atom, root: Radical, context: Context) -> _Term | None:
    parts = coefficients(goal.polynomial, root.name)
    for side in (1, -1) if len(parts) == 2 else ():
        if fact := elimination.prove_weak(branch, parts[1] * side, context):
            return _Term(root, side, Product(ratio(parts[1] * side, fact.polynomial), (fact,)))
    return None


def _substitute(
    branch: Branch,
    goal: Atom,
    terms: Sequence[_Term],
    guesses: Sequence[Polynomial],
    context: Context,
) -> Search:
    """Prove that each guess bounds its root, and put it in the root's place."""
    names = {term.root.name for term in terms}
    for (root, side, size), guess in zip(terms, guesses, strict=True):
        bound = Atom((guess - Polynomial.variable(root.name)) * side, ">=")
        others = names - {root.name}
        facts = [
            a for a in branch.atoms if a != goal and others.isdisjoint(a.polynomial.variables())
        ]
        held = yield from lemma(branch, bound, facts, context)
        if held is None:
            return None
        excess = Product(ratio(bound.polynomial, held.polynomial), (held,))
        goal = enlarged(branch, goal, size.times(excess))
    return branch.close(branch.refutation or (yield from context.refute(branch.child(), context)))


def _bound(
    branch: Branch,
    goal: Atom,
    terms: Sequence[_Term],
    guesses: Sequence[Polynomial],
    divisor: Polynomial,
    context: Context,
) -> Search:
    """Remove the first root from the goal, and go on with the others."""
    if not terms:
        return (yield from context.refute(branch.child(), context))
    (root, side, size), guess = terms[0], guesses[0]
    r, p = Polynomial.variable(root.name), root.radicand
    mixed, pure = guess * divisor * 2, p * divisor * divisor + guess * guess
    error = Product(UNIT, (), divisor * r - guess)
    if side > 0:
        numerator, denominator, cofactor = pure, mixed, divisor * divisor
    else:
        numerator, denominator, cofactor = p * mixed, pure, divisor * divisor * r - mixed
        error = error.times(signs.term(branch, (root.name,), UNIT))
    positive = Atom(denominator, ">")
    child = branch.child()
    held = child.assume(positive)
    assert isinstance(held, Atom)
    child.implied.add(held)
    scale = Product(ratio(denominator, held.polynomial), (held,))
    constant, slope = coefficients(goal.polynomial, root.name)
    new = Atom(constant * denominator + slope * numerator, ">")
    blocks = (size.times(error).block(), Product().block(new.negation()))
    multiple = (-multiply([size.value(), cofactor, _unit(root)]), root.equation)
    goal = child.replace(goal, new, (Identity(scale.weight, (held, goal), blocks, (multiple,)),))
    later = [term._replace(size=term.size.times(scale)) for term in terms[1:]]
    holds = child.close((yield from _bound(child, goal, later, guesses[1:], divisor, context)))
    if holds is None or held != positive or branch.find(denominator, ">"):
        return holds
    fails = yield from context.refute(branch.child(positive.negation(), move=Move.ZEROS), context)
    return fails and either(positive, holds, fails)
