"""Bound each term by a simple quotient with unknown coefficients, so that the bounds add up.

The lemmas are W d T >= N, one for each term T, with one W for all. If W is a constant and N is
linear, they are tangent lines. If N is the other side of the claim times a weight, and W is the
sum of the weights, each term is at least its share: isolated fudging. All are linear in the
unknown W and N, so a linear program on samples finds them.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from certify.algebra.polynomials import ZERO, combine, monomial, monomials, multiply
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Relation
from certify.proof.lemmas import Product
from certify.sdp.engines.problem import Floats
from certify.search.products import of
from certify.search.schedule import Search, in_turn
from certify.search.site import Site
from certify.search.sums.argument import SIGN_SECONDS, Argument
from certify.search.sums.depth import deepest
from certify.search.sums.fitting import coefficients
from certify.search.sums.samples import Points
from certify.search.sums.summands import NOISE, Sum, Vector

_MOST_COEFFICIENTS = 24


class _Bounds(NamedTuple):
    """W and the N are the same combination of `scales` and of `numerators`."""

    claim: Sum
    terms: list[Polynomial]
    divisors: list[Polynomial]
    scales: list[Polynomial]
    numerators: list[Vector]

    def tables(self, points: Points) -> tuple[Floats, Floats]:
        """For each coefficient: the slack of each lemma and of the rest, over its room; and W."""
        terms = np.array([points.value(term) for term in self.terms])
        scales = np.array([points.value(scale) for scale in self.scales])
        bounds = np.array([[points.value(p) for p in vector] for vector in self.numerators])
        bounds /= np.array([points.value(divisor) for divisor in self.divisors])
        slacks, typical = scales[:, None] * terms - bounds, np.abs(scales).sum(axis=0)
        total, size = points.value(self.claim.total), points.size(self.claim.total)
        sizes = np.abs(terms) * typical + np.abs(bounds).sum(axis=0)
        rooms = np.minimum(np.abs(total) * typical, sizes) + NOISE * sizes
        whole = np.abs(total) * typical + NOISE * (size * typical + sizes.sum(axis=0))
        rest = (scales * total - slacks.sum(axis=1)) / whole
        return np.concatenate([slacks / (rooms + 1e-200), rest[:, None]], axis=1), scales / typical

    def margins(self, points: Points, vectors: Floats) -> Floats:
        slacks, scales = self.tables(points)
        common = vectors @ scales
        return np.where(common > 0, np.tensordot(vectors, slacks, 1).min(axis=1) / common, -1)

    def fit(self, points: Points) -> tuple[Floats, Floats] | None:
        slacks, scales = self.tables(points)
        rows = slacks.reshape(len(slacks), -1).T
        depths = np.ones(len(rows))
        depths[-len(points) :] = 0  # the rest may be tight everywhere
        chosen = np.flatnonzero(np.abs(rows).max(axis=1) > 1e-6)
        # Most rows never matter, and most families fail on the first few.
        active = chosen[:: len(chosen) // 250 + 1]
        for _ in range(8 if len(chosen) else 0):
            if (vector := deepest(rows[active], depths[active], scales.mean(axis=1))) is None:
                return None
            margins = rows[chosen] @ vector
            lowest = np.argsort(margins, kind="stable")[:80]
            if margins[lowest[0]] > (rows[active] @ vector).min() - 1e-5:
                return vector, rows
            active = np.union1d(active, chosen[lowest])
        return None


def by_fudging(site: Site) -> Search:
    yield 0.02
    claim = site.sum
    if not claim or not claim.samples:
        return None
    families = (f for f in _families(claim) if 0 < len(f.scales) <= _MOST_COEFFICIENTS)
    return (yield from in_turn((_attempt(site, family) for family in families), 0.3))


def _families(claim: Sum) -> Iterator[_Bounds]:
    """The simplest lemmas first."""
    terms = claim.moved(_gathered(claim))
    if len(terms) < 2:
        return
    own = [claim.definitions.behind(term) for term in terms]
    ones = [ONE] * len(terms)
    sums = [Polynomial.sum(map(Polynomial.variable, names)) for names in own]
    narrow = max(map(len, own)) < len(claim.names)
    for degree in range(1, 4):
        yield from _curves(claim, terms, own, ones, 0, degree)
        yield from _shares(claim, terms, degree)
        if narrow and degree > 1 and all(claim.sign(total) > 0 for total in sums):
            yield from _curves(claim, terms, own, [total ** (degree - 1) for total in sums], 0, 0)
        if narrow and degree == 1 and claim.ties and all(claim.sign(total) > 0 for total in sums):
            yield from _curves(claim, terms, own, list(map(monomial, own)), 0, max(map(len, own)))
        if degree < 3:
            yield from _curves(claim, terms, [claim.names] * len(terms), ones, degree, 0)


def _gathered(claim: Sum) -> list[Polynomial]:
    """Terms in the same few variables count as one."""
    parts: dict[object, Polynomial] = {}
    for term in claim.terms:
        names = tuple(claim.definitions.behind(term))
        key = names if len(names) < len(claim.names) else term
        parts[key] = parts.get(key, ZERO) + term
    return list(parts.values())


def _choices(names: Sequence[str], degree: int, is_form: bool) -> list[Polynomial]:
    if degree < 0 or len(names) ** min(degree, 3) > 130:
        return []
    return list(map(monomial, monomials(names, degree, degree * is_form)))


def _shares(claim: Sum, terms: list[Polynomial], degree: int) -> Iterator[_Bounds]:
    if bound := Polynomial.sum(terms) - claim.total:
        choices = _choices(claim.names, degree, claim.has_forms_only)
        basis = claim.orbits(terms, [choices] * len(terms))
        numerators = [tuple(bound * weight for weight in vector) for vector in basis]
        scales = [Polynomial.sum(vector) for vector in basis]
        yield _Bounds(claim, terms, [ONE] * len(terms), scales, numerators)


def _curves(
    claim: Sum,
    terms: list[Polynomial],
    names: Sequence[Sequence[str]],
    divisors: list[Polynomial],
    below: int,
    above: int,
) -> Iterator[_Bounds]:
    """N is a polynomial in these names, of degree `above`, or 0 to choose. W has degree `below`."""
    lowest = below + max(divisor.degree() for divisor in divisors)
    degree = claim.degree(claim.total)
    if degree is None:
        top, is_form = above or lowest + 1, claim.has_forms_only and below > 0
        top = lowest if is_form else top
    elif degree.is_integer() and above <= 1:
        top, is_form = int(degree) + lowest, True
    else:
        return
    numerators = claim.orbits(terms, [_choices(own, top, is_form) for own in names])
    scales = [p for (p,) in claim.orbits([ONE], [_choices(claim.names, below, is_form)])]
    if numerators and scales:
        blank = (ZERO,) * len(terms)
        padded = [*scales, *[ZERO] * len(numerators)], [*[blank] * len(scales), *numerators]
        yield _Bounds(claim, terms, divisors, *padded)


def _attempt(site: Site, family: _Bounds) -> Generator[float, None, Search | None]:
    found = yield from coefficients(family, family.claim, 0.01 + 0.001 * len(family.scales))
    if found is None:
        return None
    scale = combine(found, family.scales)
    numerators = (combine(found, column) for column in zip(*family.numerators, strict=True))
    triples = zip(family.terms, family.divisors, numerators, strict=True)
    lemmas = [scale * divisor * term - numerator for term, divisor, numerator in triples]
    site.context.budget.report(f"bounding each term: {lemmas[0]} >= 0, ...")
    return _prove(Argument(family.claim, site.branch, site.context), scale, family.divisors, lemmas)


def _prove(
    argument: Argument, scale: Polynomial, divisors: list[Polynomial], lemmas: list[Polynomial]
) -> Search:
    goal, distinct = argument.claim.goal, list(dict.fromkeys(divisors))
    yield from argument.learn_signs()
    signs = yield from argument.prove_all((Atom(p, ">") for p in distinct), SIGN_SECONDS)
    if not signs or not (whole := (yield from argument.positive(scale))):
        return None
    common = multiply(distinct)
    rest = scale * common * goal.polynomial
    for divisor, lemma in zip(divisors, lemmas, strict=True):
        rest += lemma * multiply(other for other in distinct if other != divisor)
    relation: Relation = ">=" if rest or goal.relation == ">" else ">"
    if not (held := (yield from argument.prove_all(Atom(p, relation) for p in lemmas))):
        return None
    parts = []
    others: list[Polynomial | None] = [None, *divisors]
    for own, part in zip(others, [whole.times(of(goal)), *held], strict=True):
        for other, sign in zip(distinct, signs, strict=True):
            part = part if other == own else part.times(sign)
        parts.append(part)
    return (yield from argument.finish(parts, Product(), rest))
