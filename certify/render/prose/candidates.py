"""Simple points at which a claim may be tight: where some lines meet its boundary or a given's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd, prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.algebra.fields import sign
from certify.algebra.numbers import signs_of, to_float
from certify.algebra.polynomials import to_univariate, variables
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.syntax import Node
from certify.render import trees
from certify.terms.trees import number, rational

Line = Sequence[fmpq_poly]  # its coordinates
_T, _ONE, _ZERO = fmpq_poly([0, 1]), fmpq_poly([1]), fmpq_poly()
_ENTRIES = {1: (1, 0, -1), 2: (1, 0, 2, -1, 3), 3: (1, 0, 2, -1), 4: (1, 0, 2)}
_SCALES = [fmpq(1), fmpq(2), fmpq(1, 2), fmpq(3), fmpq(1, 3)]
_MOST_MIXED, _MOST_CONJUGATES = 4, 4  # variables on lines that are no rays; roots to eliminate
_HIGHEST_DEGREE, _HIGHEST_ORDER, _LONGEST_NUMBER, _LONGEST_RADICAND = 100, 6, 200, 40  # or bits


class Surd(NamedTuple):
    """centre + weight * radicand^(1/order)"""

    centre: fmpq
    weight: fmpq = fmpq(0)
    radicand: int = 1
    order: int = 1

    def node(self) -> Node:
        if not self.weight:
            return rational(self.centre)
        radical = trees.product(self.weight, [trees.root(number(self.radicand), self.order)])
        return trees.led([trees.product(self.centre, []), radical] if self.centre else [radical])

    def __float__(self) -> float:
        radical = float(self.radicand ** (1 / self.order))
        return to_float(self.centre) + to_float(self.weight) * radical

    def placed(self, coordinate: fmpq_poly) -> Surd:
        """The coordinate of a line at this parameter."""
        centre, weight = coordinate(self.centre), coordinate[1] * self.weight
        return Surd(centre, weight, *self[2:]) if weight else Surd(centre)


def candidates(problem: Problem, names: list[str]) -> Iterator[tuple[Surd, ...]]:
    """The simplest come first."""
    givens = [x for x in problem.hypotheses if isinstance(x, Atom) and len(x.polynomial.terms) > 1]
    equations = [p for p, relation in givens if relation == "="]
    bounds = [p for p, relation in givens if relation == ">="]
    claim = [fact.polynomial for fact in problem.negated_claim if isinstance(fact, Atom)]

    def meets(line: Line, surfaces: list[Polynomial]) -> list[Surd]:
        images = dict(zip(names, line, strict=True))
        return [t for p in surfaces for t in _roots(_restricted(problem, p, images))]

    for ray in product(*(_entries(problem, name) for name in names)):
        if gcd(*ray) == 1:
            line, is_diagonal = [_T * entry for entry in ray], len(set(ray)) == 1
            if not (scales := meets(line, equations)):
                scales = list(map(Surd, _SCALES if is_diagonal else _SCALES[:1]))
                scales += meets(line, bounds + claim * is_diagonal)
            yield from (tuple(map(t.placed, line)) for t in scales if float(t) > 0)
    for other in _lines(names, equations) if 1 < len(names) <= _MOST_MIXED else ():
        yield from (tuple(map(t.placed, other)) for t in meets(other, claim))


def _entries(problem: Problem, name: str) -> list[int]:
    """The small integers with a sign that the givens allow the variable."""
    value, entries = Polynomial.variable(name), _ENTRIES.get(len(problem.variables), (1, 0))
    own = [x.relation for x in problem.hypotheses if isinstance(x, Atom) and x.polynomial == value]
    return [k for k in entries if all(sign(fmpq(k)) in signs_of(relation) for relation in own)]


def _lines(names: list[str], equations: list[Polynomial]) -> Iterator[Line]:
    """One coordinate is free, or else solves the one linear equation. The others are 0 or alike."""
    plane = equations[0] if equations else None
    if plane and (equations[1:] or plane.degree() > 1 or plane.variables() != set(names)):
        return
    for k, name in enumerate(names):
        for others in product((_T if plane else _ONE, _ZERO), repeat=len(names) - 1):
            line = [*others[:k], _ZERO if plane else _T, *others[k:]]
            if plane:
                rest = to_univariate(_along(plane, dict(zip(names, line, strict=True))))
                line[k] = -rest / plane.terms[name,]
            if any(others):
                yield line


def _restricted(problem: Problem, surface: Polynomial, line: dict[str, fmpq_poly]) -> fmpq_poly:
    """It vanishes wherever the line meets the surface. It is 0 if that is costly to work out."""
    terms = list(problem.auxiliaries.values())
    is_tame = prod(term.order or 1 for term in terms) <= _MOST_CONJUGATES
    if not _is_modest(surface) or not (is_tame or surface.variables() <= line.keys()):
        return _ZERO
    surface = _along(surface, line)
    for term in reversed(terms):
        if term.name in surface.variables():
            equation = term.meaning()[-1] if term.op in ("inverse", "root") else None
            if not (isinstance(equation, Atom) and _is_modest(equation.polynomial)):
                return _ZERO
            pair = surface, _along(equation.polynomial, line)
            if surface.degree() * pair[1].degree() > 4 * _HIGHEST_DEGREE:
                return _ZERO
            first, second = (p.to_flint(variables(pair)) for p in pair)
            surface = Polynomial.from_flint(first.resultant(second, term.name))
    return to_univariate(surface)


def _along(polynomial: Polynomial, line: dict[str, fmpq_poly]) -> Polynomial:
    """In the auxiliaries and the line's parameter, which is named _."""
    parts: dict[Monomial, fmpq_poly] = {}
    for m, value in polynomial.terms.items():
        key = tuple(x for x in m if x not in line)
        parts[key] = (
            parts.get(key, _ZERO) + prod((line[x] for x in m if x in line), start=_ONE) * value
        )
    return Polynomial(
        {("_",) * k + key: c for key, part in parts.items() for k, c in enumerate(part.coeffs())}
    )


def _is_modest(polynomial: Polynomial) -> bool:
    bits = max((value.height_bits() for value in polynomial.terms.values()), default=0)
    return polynomial.degree() <= _HIGHEST_DEGREE and bits <= _LONGEST_NUMBER


def _roots(polynomial: fmpq_poly) -> list[Surd]:
    """The real roots that take at most one short radical to write, the rational ones first."""
    found = []
    for base, _ in polynomial.factor()[1] if polynomial.degree() > 0 else ():
        order = base.degree()
        centre = -base[order - 1] / (order * base[order])
        if order == 1:
            found.append(Surd(centre))
        elif order <= _HIGHEST_ORDER:
            constant, *middle, top = base(fmpq_poly([centre, 1])).coeffs()
            found += [] if any(middle) else _radicals(centre, -constant / top, order)
    return sorted(found, key=lambda t: (t.order, float(t)))


def _radicals(centre: fmpq, power: fmpq, order: int) -> list[Surd]:
    """The t with (t - centre)^order = power. Whole powers and denominators leave the radicand."""
    if power.height_bits() > _LONGEST_RADICAND or (power < 0 and order % 2 == 0):
        return []
    weight, radicand = fmpq(1), 1
    for part, side in ((power.p, 1), (power.q, -1)):
        for prime, exponent in part.factor():
            whole, left = divmod(side * exponent, order)
            weight, radicand = weight * fmpq(prime) ** whole, radicand * int(prime) ** left
    signs = (1 if power > 0 else -1,) if order % 2 else (1, -1)
    return [Surd(centre, weight * side, radicand, order) for side in signs]
