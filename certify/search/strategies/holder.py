"""Hölder's inequality, and Cauchy-Schwarz as its first case, with weights that are fitted.

For terms T whose k-th powers are rational, and any weights w with sum W,

    W^(k+1) / sum(w^(k+1) / T^k)  <=  sum(T)^k  <=  W^(k-1) * sum(T^k / w^(k-1)).

Neither bound has the roots, and both are exact where w is proportional to T.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from math import ceil, comb, lcm
from typing import NamedTuple

import numpy as np

from certify.algebra.polynomials import combine, divide, factor, monomial, monomials, multiply
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import UNIT, Product
from certify.sdp.engines.problem import Floats
from certify.search.products import of, power
from certify.search.schedule import Search, in_turn, weighted
from certify.search.site import Site
from certify.search.sums.argument import SIGN_SECONDS, Argument
from certify.search.sums.definitions import Powers
from certify.search.sums.fitting import coefficients
from certify.search.sums.samples import Points
from certify.search.sums.summands import NOISE, Sum, Vector

_HIGHEST_ORDER = 6
_MOST_COEFFICIENTS = 24
_MOST_MONOMIALS = 2500  # of the claim that is left


class _Inequality(NamedTuple):
    """The claim is sign * (sum of the terms - bound) >= 0, and no term is negative."""

    terms: list[Polynomial]
    powers: list[Powers]
    sign: int
    order: int
    bound: Polynomial


class _Weights(NamedTuple):
    """The weights are the combinations of `basis`."""

    claim: Sum
    side: _Inequality
    basis: list[Vector]

    def tables(self, points: Points) -> tuple[Floats, Floats, Floats]:
        """Each term's share of the sum, the room relative to the sum, and the basis."""
        terms = np.array([np.abs(points.value(term)) for term in self.side.terms]) + 1e-200
        total = self.claim.total
        room = (np.abs(points.value(total)) + NOISE * points.size(total)) / terms.sum(axis=0)
        basis = np.array([[points.value(p) for p in vector] for vector in self.basis])
        return terms / terms.sum(axis=0), room, basis

    def losses(self, shares: Floats, weights: Floats) -> Floats:
        """How far the bound lies from the sum, relative to the sum."""
        sign, k = self.side.sign, self.side.order
        parts = weights / weights.sum(axis=-2, keepdims=True) + 1e-200
        mean = (parts * (parts / shares) ** (sign * k)).sum(axis=-2)
        valid = (weights >= 0).all(axis=-2) & np.isfinite(mean)
        return np.where(valid, sign * (1 - mean ** (-sign / k)), np.inf)

    def margins(self, points: Points, vectors: Floats) -> Floats:
        shares, room, basis = self.tables(points)
        return np.maximum(1 - self.losses(shares, np.tensordot(vectors, basis, 1)) / room, -1e9)

    def fit(self, points: Points) -> tuple[Floats, Floats] | None:
        """The loss is nearly quadratic. Lawson's reweighting of the points lowers its maximum."""
        shares, room, basis = self.tables(points)
        errors = basis - basis.sum(axis=1, keepdims=True) * shares
        weights, emphasis = np.abs(basis).sum(axis=0), np.ones(len(room))
        best: tuple[float, tuple[Floats, Floats] | None] = 1.5, None
        for step in range(24):
            total = weights.sum(axis=0)
            spread = shares if self.side.sign > 0 else np.maximum(shares, weights / total)
            rows = errors / (total * np.sqrt(np.maximum(spread, 1e-9) * room))
            flat = (rows * np.sqrt(emphasis)).reshape(len(rows), -1).T
            normal = basis.sum(axis=1) / total @ emphasis / emphasis.sum()
            if not (np.isfinite(flat).all() and 0 < np.linalg.norm(normal) < np.inf):
                break
            vector = _least_on_plane(flat, normal)
            found = np.tensordot(vector, basis, 1)
            losses = self.losses(shares, np.maximum(found, 1e-6 * total * shares)) / room
            if losses.max() < best[0]:
                best = losses.max(), (vector, rows.reshape(len(rows), -1).T)
            if best[0] < 0.7 or (step > 3 and losses @ emphasis > 3 * emphasis.sum()):
                break
            emphasis *= np.sqrt(np.clip(losses, 1e-2, 1e2))
            emphasis = np.maximum(emphasis / emphasis.max(), 1e-9)
            weights = np.sqrt(weights * np.abs(found)) + 1e-200
        return best[1]


def _least_on_plane(rows: Floats, normal: Floats) -> Floats:
    """The x with normal x = 1 for which rows x is shortest."""
    ridge = 1e-5 * np.linalg.norm(normal) * np.eye(len(normal))
    inverse = np.linalg.inv(np.linalg.qr(np.vstack([rows, ridge]), mode="r"))
    direction = inverse @ (normal @ inverse)
    return np.asarray(direction / (normal @ direction))


def by_holder(site: Site) -> Search:
    yield 0.02
    claim = site.sum
    if not claim or not claim.samples:
        return None
    families = [family for side in _sides(claim) for family in _families(claim, side)]
    families.sort(key=lambda family: family[0])
    return (yield from in_turn((_attempt(site, weights) for _, weights in families), 0.3))


def _sides(claim: Sum) -> Iterator[_Inequality]:
    for sign in (1, -1):
        signed = [term for term in claim.terms if claim.sign(term) == sign]
        forms = {t: found for t in signed if (found := claim.definitions.powers(t * sign))}
        roots = [t for t in forms if _order([forms[t]]) > 1]
        terms = claim.moved(roots if len(roots) > 1 else list(forms))
        powers = [forms[term] for term in terms]
        if len(terms) > 1 and (sign < 0) < (order := _order(powers)) <= _HIGHEST_ORDER:
            bound = (Polynomial.sum(terms) - claim.total) * sign
            yield _Inequality([term * sign for term in terms], powers, sign, order, bound)


def _order(products: Sequence[Powers]) -> int:
    return lcm(*(exponent.denominator for powers in products for exponent in powers.values()))


def _families(claim: Sum, side: _Inequality) -> Iterator[tuple[int, _Weights]]:
    """Each weight is some factors of its term, times a polynomial. With the degree that is left."""
    seen, count = set(), len(claim.names)
    for bases in zip(*(_bases(claim, side, powers) for powers in side.powers), strict=True):
        top = max(base.degree() for base in bases)
        for degree in range(top, top + 4):
            for mixed in (False,) if claim.has_forms_only else (False, True):
                free = [degree - base.degree() for base in bases]
                choices = [
                    [base * monomial(m) for m in monomials(claim.names, d, 0 if mixed else d)]
                    for base, d in zip(bases, free, strict=True)
                ]
                left = _degree_left(side, bases, degree)
                if max(map(len, choices)) > 40 or comb(left + count - 1, left) > _MOST_MONOMIALS:
                    continue
                basis = claim.orbits([term * side.sign for term in side.terms], choices)
                if 0 < len(basis) <= _MOST_COEFFICIENTS and frozenset(basis) not in seen:
                    seen.add(frozenset(basis))
                    yield left + 2 * mixed, _Weights(claim, side, basis)


def _bases(claim: Sum, side: _Inequality, powers: Powers) -> list[Polynomial]:
    """What cancels the numerator of the term, its variables alone, and nothing."""
    share = Fraction(side.order, side.order + 1) if side.sign > 0 else Fraction(1, 2)
    factors = [
        (base * (claim.sign(base) or 1)) ** ceil(exponent * share)
        for base, exponent in powers.items()
        if exponent > 0 and base.degree()
    ]
    return [multiply(factors), multiply(p for p in factors if len(p.terms) == 1), ONE]


def _degree_left(side: _Inequality, bases: Sequence[Polynomial], degree: int) -> int:
    """About the degree of the claim that is left, once its denominators are cleared."""
    below: dict[Polynomial, int] = {}
    tops, unknown = [], 0
    for powers, base in zip(side.powers, bases, strict=True):
        exponents = _rational_part(side, powers, base)
        own = (degree - base.degree()) * (1 + side.sign * side.order)
        unknown += max(-own, 0)
        tops.append(own + sum(p.degree() * n for p, n in exponents.items()))
        for p, n in exponents.items():
            below[p] = max(below.get(p, 0), -n)
    cleared = unknown + sum(p.degree() * n for p, n in below.items())
    return cleared + max(max(tops), (side.order + side.sign) * degree, 0)


def _rational_part(side: _Inequality, powers: Powers, weight: Polynomial) -> dict[Polynomial, int]:
    """w^(k+1) / T^k or T^k / w^(k-1), in factors."""
    exponents = {base: int(-side.sign * side.order * n) for base, n in powers.items()}
    unit, factors = factor(weight)
    for base, n in ((ONE * unit, 1), *factors):
        exponents[base] = exponents.get(base, 0) + n * (1 + side.sign * side.order)
    return exponents


def _attempt(site: Site, family: _Weights) -> Generator[float, None, Search | None]:
    found = yield from coefficients(family, family.claim, 0.01 + 0.002 * len(family.basis))
    if found is None:
        return None
    weights = [combine(found, column) for column in zip(*family.basis, strict=True)]
    site.context.budget.report(f"Hölder's inequality with the weights {weights[0]}, ...")
    argument = Argument(family.claim, site.branch, site.context)
    if not all(weights):
        return None
    # Large weights are a sign of a bound that barely holds, and that leaves a hard claim.
    return weighted(_prove(argument, family.side, weights), max(1, max(map(abs, found)) / 2))


def _prove(argument: Argument, side: _Inequality, weights: list[Polynomial]) -> Search:
    """Compare each term with its share of the bound, scale * weight, by the inequality of means."""
    k, total, sign = side.order, Polynomial.sum(weights), side.sign
    yield from argument.learn_signs()
    terms = yield from argument.prove_all((Atom(t, ">=") for t in side.terms), SIGN_SECONDS)
    whole = terms and (yield from argument.positive(total))
    if not terms or not whole or not (bound := (yield from argument.positive(side.bound))):
        return None
    name = argument.quotient(side.bound, total)
    scale = argument.sign_of_quotient(name, bound, whole)
    parts, lemmas = [], []
    for term, powers, weight in zip(terms, side.powers, weights, strict=True):
        if not (part := (yield from _part(argument, _rational_part(side, powers, weight)))):
            return None
        if sign > 0:
            lemma = argument.mean(term, k, power(scale, k + 1).times(part), name * weight)
        elif share := (yield from argument.prove(Atom(weight, ">="), SIGN_SECONDS)):
            mean = name ** (k - 1) * term.value()
            lemma = argument.mean(power(scale, k).times(share), k - 1, part, mean)
        else:
            return None
        if lemma is None:
            return None
        parts.append(part.value())
        lemmas.append(lemma)
    goal = Product(UNIT * k).times(of(argument.claim.goal))
    if sign > 0:
        rest, factor, times = side.bound**k * Polynomial.sum(parts) - total ** (k + 1), scale, k
    else:
        rest, factor, times = (
            total ** (k - 1) * Polynomial.sum(parts) - side.bound**k,
            Product(),
            k - 1,
        )
        goal = goal.times(power(scale, k - 1))
    summands = [power(whole, times).times(part) for part in (goal, *lemmas)]
    equation = argument.definitions[str(name)].equation
    excess = factor.value() * rest - Polynomial.sum(part.value() for part in summands)
    multiples = [(divide(excess, equation.polynomial)[0], equation)]
    return (yield from argument.finish(summands, factor, rest, multiples))


def _part(
    argument: Argument, exponents: dict[Polynomial, int]
) -> Generator[float, None, Product | None]:
    """The product of the powers, with new variables for its denominators, shown nonnegative."""
    value = ONE
    for base, exponent in exponents.items():
        sign = argument.claim.sign(base) or 1
        if exponent >= 0:
            value *= base**exponent
        elif inverse := (yield from argument.inverse(base * sign)):
            value *= (inverse * sign) ** -exponent
        else:
            return None
    return (yield from argument.prove(Atom(value, ">="), SIGN_SECONDS))
