"""Decide one atom of degree at most two, by a sparse exact LDL: completing squares."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from flint import fmpq, fmpq_poly

from certify.algebra.fields import X, real_fields, simplest
from certify.algebra.numbers import Point
from certify.algebra.polynomials import evaluate
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof
from certify.runtime.budget import Budget

Row = dict[str, fmpq]
UNIT = ""  # stands for the constant 1 among the variables


def refute(fact: Atom, budget: Budget | None = None) -> Proof | Point:
    """A refutation of the atom, or a point that satisfies it."""
    polynomial, relation = fact
    origin = dict.fromkeys(sorted(polynomial.variables()), fmpq(0))
    if relation == "!=" and not polynomial:
        return (Identity(fmpq(1), (fact,)),)
    if Point.rational(origin).satisfies(fact):
        return Point.rational(origin)
    if relation == "!=":
        first = min(polynomial.terms, key=len)
        points = ({**origin, **dict.fromkeys(first, fmpq(k))} for k in (1, 2))
        return Point.rational(next(point for point in points if evaluate(polynomial, point)))
    # An equation fails everywhere if its polynomial keeps the sign that it has at the origin.
    side = 1 if polynomial.constant_term() > 0 else -1
    form = _Completed(polynomial * side, budget)
    least = form.rest.constant_term()
    if form.rest.degree() or least < 0 or (least == 0 and relation != ">"):
        low = form.low_point(origin)
        return _on_segment(polynomial, low) if relation == "=" else _shortened(fact, low)
    weights = [pivot for _, pivot, _ in form.squares]
    basis = [Polynomial({_monomial(x): c for x, c in row.items()}) for _, _, row in form.squares]
    if relation == ">" and least:
        weights, basis = [*weights, least], [*basis, ONE]
    blocks: tuple[Block, ...] = (Block((), tuple(basis), tuple(weights)),) if basis else ()
    if len(basis) > 60 and sum(len(square.terms) for square in basis) < 10 * len(basis):
        # The kernel multiplies out a block as a dense matrix.
        blocks = tuple(Block((), (b,), (w,)) for b, w in zip(basis, weights, strict=True))
    if relation == ">":
        return (Identity(fmpq(1), (fact,), blocks),)
    if relation == ">=":
        return (Identity(least, (), (*blocks, Block((fact,), (ONE,), (fmpq(1),)))),)
    return (Identity(least, (), blocks, ((ONE * -side, fact),)),)


class _Completed:
    """A polynomial as positive multiples of squares, plus a `rest` with no positive square term."""

    def __init__(self, polynomial: Polynomial, budget: Budget | None) -> None:
        names = sorted(polynomial.variables())
        matrix: dict[str, Row] = {name: {} for name in (UNIT, *names)}
        for monomial, value in polynomial.terms.items():
            x, y = (*monomial, UNIT, UNIT)[:2]
            matrix[x][y] = matrix[y][x] = value if x == y else value / 2
        self.squares: list[tuple[str, fmpq, Row]] = []
        while ready := [x for x, row in matrix.items() if x != UNIT and row.get(x, 0) > 0]:
            if budget:
                budget.check()
            name = min(ready, key=lambda x: len(matrix[x]))  # short rows cause little fill
            column = matrix.pop(name)
            pivot = column.pop(name)
            row = {x: value / pivot for x, value in column.items() if value}
            for x, value in column.items():
                target = matrix[x]
                del target[name]
                for y, entry in row.items() if value else ():
                    target[y] = target.get(y, 0) - value * entry
            self.squares.append((name, pivot, {name: fmpq(1), **row}))
        self.rest = Polynomial.sum(
            Polynomial({_monomial(x, y): value for y, value in row.items()})
            for x, row in matrix.items()
        )

    def low_point(self, origin: Row) -> Row:
        """Where all squares vanish, and the rest is negative unless it is constant."""
        point = {**origin, UNIT: fmpq(1)}
        if self.rest.degree():
            point = next(p for p in self._ray(point) if evaluate(self.rest, p) < 0)
        for name, _, row in reversed(self.squares):
            point[name] = -sum((value * point[x] for x, value in row.items()), fmpq(0))
        del point[UNIT]
        return point

    def _ray(self, origin: Row) -> Iterator[Row]:
        monomial = max(self.rest.terms, key=lambda m: (len(m), len(set(m)) == 1))
        falling = -1 if self.rest.terms[monomial] > 0 else 1
        for k in count():
            size = fmpq(2) ** (k * k // 4)
            yield {**origin, monomial[0]: size, monomial[-1]: size * falling}


def _monomial(*names: str) -> tuple[str, ...]:
    return tuple(sorted(name for name in names if name != UNIT))


def _shortened(fact: Atom, values: Row) -> Point:
    for bits in (1, 4, 8, 16, 32, 64, 128):
        step = fmpq(1, 2**bits)
        point = Point.rational({x: simplest(v - step, v + step) for x, v in values.items()})
        if point.satisfies(fact):
            return point
    return Point.rational(values)


def _on_segment(polynomial: Polynomial, end: Row) -> Point:
    """A zero on the line through the origin and `end`, between which the sign changes."""
    parts = [fmpq(0)] * 3
    for monomial, value in polynomial.terms.items():
        parts[len(monomial)] += evaluate(Polynomial({monomial: value}), end)
    return Point(real_fields(fmpq_poly(parts))[0], {x: X * value for x, value in end.items()})
