"""A sum f(a) + f(b) + ..., where the product of the variables is given.

The tangent would be a logarithm. In its place stands a function h whose sum is known to be
nonnegative wherever the product is 1, taken at a power of the variable: f(x) >= f(1) + m h(x^k).
The slope at 1 ties m to k, and k is searched for.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from certify.algebra.fields import X
from certify.algebra.numbers import to_float
from certify.algebra.polynomials import evaluate, from_univariate, multiply, rename
from certify.algebra.rationals import recognised
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import Product
from certify.proof.transport import transported
from certify.sdp.engines.problem import Floats
from certify.search.products import contradiction, of, power
from certify.search.schedule import Search, in_turn
from certify.search.site import Site
from certify.search.sums.argument import SIGN_SECONDS, Argument
from certify.search.sums.summands import Sum

_GRID = np.exp(np.sinh(np.linspace(-3.3, 3.3, 200)))
_EXPONENTS = {fmpq(p, q) for q in range(1, 5) for p in range(-12 * q, 12 * q + 1) if p}
_MOST_DIRECT = 4  # variables, for a relaxation to prove that a shape adds up


class _Summable(NamedTuple):
    """h(t) is above(t) / below(t), less its value at 1. One of the two is 1."""

    above: fmpq_poly
    below: fmpq_poly

    def level(self) -> fmpq:
        return fmpq(self.above(1) / self.below(1))

    def slope(self) -> fmpq:
        rise = self.above.derivative() * self.below - self.above * self.below.derivative()
        return fmpq(rise(1) / self.below(1) ** 2)

    def at(self, t: Floats) -> Floats:
        above, below = (np.polyval(list(map(to_float, p.coeffs()[::-1])), t) for p in self)
        return np.asarray(above / below - to_float(self.level()))


class _Bound(NamedTuple):
    """f(centre * x) >= level + weight * h(x^exponent)."""

    centre: fmpq
    level: fmpq
    weight: fmpq
    shape: _Summable
    exponent: fmpq


def _shapes(n: int) -> list[_Summable]:
    """The inequality of means, and the classical sums of n reciprocals that are at least 1."""
    one = fmpq_poly([1])
    if n > _MOST_DIRECT:
        return [_Summable(X**n, one)]  # the mean of n-th powers needs no root
    special = {3: [1 + X + X**2], 4: [(1 + X) ** 2]}.get(n, [])
    return [_Summable(X, one), *(_Summable(one, p) for p in (1 + (n - 1) * X, *special))]


def by_shapes(site: Site) -> Search:
    claim = site.sum
    if not claim or len(claim.ties) != 1 or not (centre := _centre(claim)):
        return None
    if not (parts := claim.separated(claim.total)):
        return None
    yield 0.02
    with np.errstate(all="ignore"):
        bounds = list(_bounds(claim, parts, centre))
    return (yield from in_turn((_attempt(site, claim, parts, bound) for bound in bounds), 0.3))


def _centre(claim: Sum) -> fmpq | None:
    """The geometric mean of the variables, if the tie gives it and it is rational."""
    polynomial, relation = claim.ties[0]
    if relation != "=" or polynomial.terms.keys() != {(), tuple(claim.names)}:
        return None
    product = -polynomial.constant_term() / polynomial.terms[tuple(claim.names)]
    return next((root for root, _ in (X ** len(claim.names) - product).roots() if root > 0), None)


def _bounds(claim: Sum, parts: dict[str, Polynomial], centre: fmpq) -> Iterator[_Bound]:
    """For each shape, the simplest exponent that works on the grid."""
    first, scale = next(iter(parts.values())), to_float(centre)
    points = claim.diagonal(scale * _GRID)
    heights = points.value(first)
    name, point = claim.names[0], claim.definitions.completed({claim.names[0]: centre})
    change = point and claim.definitions.change(first, point, {name: ONE * centre})
    alike = all(np.allclose(points.value(part), heights) for part in parts.values())
    if not point or not change or not alike:
        return
    level, slope = evaluate(first, point), change.constant_term()
    middle = to_float(level)
    ends = claim.diagonal(scale * np.array([1e-30, 1e30])).value(first) - middle
    for shape in _shapes(len(parts)):
        # If the bound must also be exact at 0 or at infinity, that fixes the exponent.
        forced = to_float(-slope * shape.level() / shape.slope()) / ends
        usual = {k / max(shape.above.degree(), 1) for k in _EXPONENTS}
        exponents = usual | {k for value in forced if (k := recognised(value, 1e-7, 0.01))}
        ordered = sorted(exponents, key=lambda k: (abs(k.p) * k.q, k))
        ks = np.array(list(map(to_float, ordered)))[:, None]
        weights = to_float(slope / shape.slope()) / ks
        bounds = middle + weights * shape.at(_GRID**ks)
        holds = (weights > 0) & (heights - bounds > -1e-12 * (np.abs(bounds) + abs(middle)))
        for k in np.flatnonzero(holds.all(axis=1))[:1]:
            yield _Bound(centre, level, slope / (ordered[k] * shape.slope()), shape, ordered[k])


def _attempt(
    site: Site, claim: Sum, parts: dict[str, Polynomial], bound: _Bound
) -> Generator[float, None, Search | None]:
    yield 0
    site.context.budget.report(f"bounding each term by a function of x^({bound.exponent})")
    return _prove(Argument(claim, site.branch, site.context), parts, bound)


def _prove(argument: Argument, parts: dict[str, Polynomial], bound: _Bound) -> Search:
    """With t = (x / centre)^k, prove each bound, and that the shapes add up."""
    powers, shapes = [], []
    for name in parts:
        if not (t := (yield from _power(argument, name, bound))):
            return None
        below = yield from argument.inverse(from_univariate(bound.shape.below, str(t)))
        assert below is not None
        powers.append(t)
        shapes.append(from_univariate(bound.shape.above, str(t)) * below - bound.shape.level())
    pairs = zip(parts.values(), shapes, strict=True)
    lemmas = [Atom(f - h * bound.weight - bound.level, ">=") for f, h in pairs]
    if not (held := (yield from argument.prove_all(lemmas))):
        return None
    tie = _unit_product(argument, powers, int(bound.exponent.q))
    if not tie or not (
        total := (yield from _add_up(argument, powers, tie, Polynomial.sum(shapes)))
    ):
        return None
    summands = [of(argument.claim.goal), *held, total.times(Product(bound.weight))]
    return (yield from argument.finish_with(summands))


def _power(
    argument: Argument, name: str, bound: _Bound
) -> Generator[float, None, Polynomial | None]:
    """A new positive variable for (x / centre)^k. Its base is a root, so that x is a monomial."""
    k, base = bound.exponent, Polynomial.variable(name) * (1 / bound.centre)
    if not (yield from argument.prove(Atom(base, ">"), SIGN_SECONDS)):
        return None
    if k.q > 1:
        base = argument.root(base, int(k.q))
    if k < 0:
        inverse = yield from argument.inverse(base)
        assert inverse is not None
        base = inverse
    return argument.root(base ** abs(int(k.p)), 1)


def _unit_product(argument: Argument, powers: list[Polynomial], order: int) -> Atom | None:
    """The product p of the powers is 1, as p^order - 1 is (p - 1)(1 + p + ...)."""
    product, tie = multiply(powers), argument.claim.ties[0]
    equation, positive = Atom(product - 1, "="), argument.evident(product)
    multiples = argument.definitions.multiples((product**order - 1) * (ONE - product), tie)
    if multiples is None or positive is None:
        return None
    square = of(equation.negation())
    parts = [square.times(power(positive, k)) for k in range(order)]
    return argument.branch.derive(equation, contradiction(parts, multiples))


def _add_up(
    argument: Argument, powers: list[Polynomial], tie: Atom, total: Polynomial
) -> Generator[float, None, Product | None]:
    """The powers take the names of the variables, so that the search sees them as free."""
    forward = dict(zip(map(str, powers), argument.claim.names, strict=True))
    signs = [argument.branch.find(t, ">") for t in powers]
    names = {*forward, *total.variables()}
    own = [a for a in argument.givens if a.polynomial.variables() <= names]
    atom = Atom(total, ">=")
    *facts, goal = (
        Atom(rename(fact.polynomial, forward), fact.relation)
        for fact in (*filter(None, signs), *own, tie, atom.negation())
    )
    proof = yield from argument.refute(facts, goal)
    backward = {name: t for t, name in forward.items()}
    if proof is None:
        return None
    return argument.held(atom, transported(proof, lambda p: rename(p, backward), {}))
