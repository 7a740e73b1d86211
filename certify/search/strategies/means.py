"""The weighted inequality of means, for few terms of high degree.

A linear program covers each negative term by positive ones whose exponents average to its own.
Each such mean is then a sum of squares of binomials. Every square halves a distance between
exponents, so their number grows with the logarithm of the degree.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from math import gcd
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import monomial, primitive
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Proof
from certify.proof import signs
from certify.proof.lemmas import Product, either, ratio
from certify.sdp.engines.nonnegative import least_squares
from certify.search.branch import Branch, Move
from certify.search.guards import HIGH_DEGREE
from certify.search.products import contradiction, of
from certify.search.rewrites.coordinates import changed
from certify.search.schedule import Search
from certify.search.site import Site

_MOST_FLOWS = 80
_MOST_SIGNS = 3

Exponents = tuple[int, ...]
Column = Mapping[Any, fmpq | int]
Mixture = dict[Exponents, fmpq]  # positive weights


def by_means(site: Site) -> Search:
    branch, goal = site.branch, site.goal
    assert goal is not None
    yield 0.003
    givens = [a for a in branch.having(">=", ">", "=") if a != goal and len(a.polynomial.terms) > 1]
    names = branch.variables()
    unsigned = [x for x in names if not branch.find(Polynomial.variable(x), ">", ">=")]
    for by_lines in (True, False):  # means of two terms are the simplest, and keep to the lattice
        factors, mixtures = _cover(goal.polynomial, givens, names, by_lines) or ({}, [{}])
        if all(merged := list(map(_merged, mixtures))):
            break
    else:
        return None
    products = [_square(branch, names, *square) for squares in merged for square in squares]
    if all(products) and (proof := _conclude(branch, goal, [*filter(None, products)], factors)):
        site.context.budget.report("by the inequality of means")
        return proof
    unsigned = [x for x in unsigned if x in goal.polynomial.variables() and not is_auxiliary(x)]
    if unsigned and len(unsigned) <= _MOST_SIGNS and goal.polynomial.degree() >= HIGH_DEGREE:
        return (yield from _by_sign(site, unsigned[0]))
    return None


def _by_sign(site: Site, name: str) -> Search:
    value, context = Polynomial.variable(name), site.context
    atom, mirror = Atom(value, ">="), {name: -value}
    holds = yield from context.refute(site.branch.child(atom, move=Move.REDUCTION), context)
    negative = site.branch.child(atom.negation())
    fails = holds and (yield from changed(negative, context, mirror, mirror, Move.REDUCTION))
    return holds and fails and either(atom, holds, fails)


def _exponents(m: Monomial, names: Sequence[str]) -> Exponents:
    return tuple(map(m.count, names))


def _monomial(exponents: Sequence[int], names: Sequence[str]) -> Monomial:
    return tuple(x for x, n in zip(names, exponents, strict=True) for _ in range(n))


def _flows(
    needy: Sequence[Monomial], place: dict[Monomial, Exponents], by_lines: bool
) -> list[tuple[Monomial, Exponents, Monomial]]:
    """Each term that may need cover, a line through it or (), and a term that may cover it."""
    flows = []
    for low in needy:
        lines: dict[Exponents, list[Monomial]] = defaultdict(list)
        for m in place:
            if m != low and set(m) <= set(low):
                lines[_line(place[low], place[m]) if by_lines else ()].append(m)
        for line, members in lines.items():
            if min(place[m] for m in members) < place[low] < max(place[m] for m in members):
                flows += [(low, line, m) for m in members]
    return flows


def _line(start: Exponents, end: Exponents) -> Exponents:
    """The direction, up to scale and sign."""
    step = [b - a for a, b in zip(start, end, strict=True)]
    length = gcd(*step) * (1 if step > [0] * len(step) else -1)
    return tuple(n // length for n in step)


def _cover(
    goal: Polynomial, givens: Sequence[Atom], names: Sequence[str], by_lines: bool
) -> tuple[dict[Atom, fmpq], list[Mixture]] | None:
    """-goal as multiples of the givens, positive terms, and mixtures less their means."""
    sides = [(a, s) for a in givens for s in ((1, -1) if a.relation == "=" else (1,))]
    scaled = [primitive(atom.polynomial) * sign for atom, sign in sides]
    present = list(dict.fromkeys([(), *(m for p in (goal, *scaled) for m in p.terms)]))
    place = {m: _exponents(m, names) for m in present}
    needy = [m for m in present if m and any(p.terms.get(m, 0) > 0 for p in (goal, *scaled))]
    if len(flows := _flows(needy, place, by_lines)) > _MOST_FLOWS:
        return None
    columns: list[Column] = [p.terms for p in scaled]
    for low, line, m in flows:
        shifts = zip(names, place[m], place[low], strict=True)
        balance = {(place[low], line, x): fmpq(a - b, b) for x, a, b in shifts if b}
        columns.append({m: 1, low: -1} | balance)
    columns += [{m: 1} for m in present]
    if (values := _nonnegative_solution(columns, (-goal).terms)) is None:
        return None
    factors: dict[Atom, fmpq] = defaultdict(fmpq)
    for (atom, _), polynomial, value in zip(sides, scaled, values, strict=False):
        factors[atom] += value * ratio(polynomial, atom.polynomial)
    mixtures: dict[tuple[Monomial, Exponents], Mixture] = defaultdict(dict)
    for (low, line, m), value in zip(flows, values[len(sides) :], strict=False):
        if value:
            mixtures[low, line][place[m]] = value
    return {atom: value for atom, value in factors.items() if value}, list(mixtures.values())


def _nonnegative_solution(columns: Sequence[Column], target: Column) -> list[fmpq] | None:
    """Floats choose the columns, and the weights are then solved for exactly."""
    keys = {key: k for k, key in enumerate(dict.fromkeys(x for c in columns for x in c))}
    table = np.zeros((len(keys), len(columns) + 1))
    for j, column in enumerate((*columns, target)):
        for key, value in column.items():
            table[keys[key], j] = to_float(fmpq(value))
    if not np.isfinite(table).all():
        return None
    table /= np.abs(table).max(axis=0)
    found = least_squares(table[:, :-1], table[:, -1])
    if np.abs(table[:, :-1] @ found - table[:, -1]).max() > 1e-7:
        return None
    chosen = np.flatnonzero(found).tolist()
    used = [*(columns[j] for j in chosen), target]
    echelon, rank = fmpq_mat([[column.get(key, 0) for column in used] for key in keys]).rref()
    values = [fmpq(0)] * len(columns)
    for row in echelon.tolist()[:rank]:
        pivot = next(j for j, value in enumerate(row) if value)
        if pivot == len(chosen) or row[-1] < 0:
            return None
        values[chosen[pivot]] = row[-1]
    return values


Square = tuple[fmpq, Exponents, Exponents]  # weight * (x^p + x^q - 2 x^((p + q)/2))


def _merged(mixture: Mixture) -> list[Square]:
    """The mixture less its mean, as squares; none if that would leave the lattice.

    The mean is one of two means with a point fewer, and so on until single points are left.
    """
    total = sum(mixture.values(), fmpq(0))
    waiting = {frozenset((p, w / total) for p, w in mixture.items()): total}
    squares: list[Square] = []
    while waiting and len(state := max(waiting, key=len)) > 1:
        weight, shares = waiting.pop(state), dict(state)
        for p, q in combinations(sorted(shares, key=lambda p: (-shares[p], p)), 2):
            both, rest = shares[p] + shares[q], {r: w for r, w in shares.items() if r not in (p, q)}
            ends = [{**rest, p: both}, {**rest, q: both}]
            if (left := _centre(ends[0])) and (right := _centre(ends[1])):
                break
        else:
            return []
        weights = weight * shares[p] / both, weight * shares[q] / both
        squares += _on_line(left, right, *weights)
        for end, part in zip(map(frozenset, map(dict.items, ends)), weights, strict=True):
            waiting[end] = waiting.get(end, fmpq(0)) + part
    return squares


def _centre(shares: Mixture) -> Exponents | None:
    """The mean, if it is a lattice point."""
    columns = zip(*([w * n for n in p] for p, w in shares.items()), strict=True)
    centre = [sum(column, fmpq(0)) for column in columns]
    return tuple(int(value.p) for value in centre) if all(v.q == 1 for v in centre) else None


def _on_line(left: Exponents, right: Exponents, u: fmpq, v: fmpq) -> list[Square]:
    """u x^left + v x^right less (u + v) times their mean. The steps are those of the binary gcd."""
    length = gcd(*(b - a for a, b in zip(left, right, strict=True)))

    def at(k: int) -> Exponents:
        return tuple(a + (b - a) * k // length for a, b in zip(left, right, strict=True))

    low, mean, high = 0, int((length * v / (u + v)).p), length
    squares = []
    while mean - low != high - mean:
        if (high - mean) % 2 == 0:
            squares.append((v, at(mean), at(high)))
            high, v = (mean + high) // 2, 2 * v
        elif (mean - low) % 2 == 0:
            squares.append((u, at(low), at(mean)))
            low, u = (low + mean) // 2, 2 * u
        else:
            squares.append((min(u, v), at(low), at(high)))
            if v < u:
                high, u, v = (low + high) // 2, u - v, 2 * v
            else:
                low, u, v = (low + high) // 2, 2 * u, v - u
    return [*squares, (u, at(low), at(high))]


def _square(
    branch: Branch, names: Sequence[str], weight: fmpq, p: Exponents, q: Exponents
) -> Product | None:
    common = _monomial(list(map(min, p, q)), names)
    first, second = (
        monomial(_monomial([max(a - b, 0) // 2 for a, b in zip(*pair, strict=True)], names))
        for pair in ((p, q), (q, p))
    )
    if not signs.evident(branch, monomial(common)):
        return None
    return signs.term(branch, common, weight).times(Product(square=first - second))


def _conclude(
    branch: Branch, goal: Atom, squares: list[Product], factors: dict[Atom, fmpq]
) -> Proof | None:
    """The goal, the squares and the givens add up to terms that are evidently not positive."""
    parts = [of(goal), *squares]
    parts += [Product(value, (atom,)) for atom, value in factors.items() if atom.relation != "="]
    multiples = [(ONE * value, atom) for atom, value in factors.items() if atom.relation == "="]
    total = Polynomial.sum([*(p.value() for p in parts), *(h * e.polynomial for h, e in multiples)])
    if not signs.evident(branch, -total):
        return None
    for names, value in (-total).terms.items():
        term = signs.term(branch, names, value)
        strict = branch.find(term.value(), ">") if names else None
        parts.append(Product(ratio(term.value(), strict.polynomial), (strict,)) if strict else term)
    return contradiction(parts, multiples) if any(p.is_positive() for p in parts) else None
