"""Exact linear arithmetic in which each monomial is one unknown.

This is the simplex method of Dutertre and de Moura: facts are bounds, so that going back costs
nothing, and a strict bound is moved by an infinitesimal. A conflict is Farkas's identity.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import leading
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Identity, Proof
from certify.proof.lemmas import UNIT, Product
from certify.runtime.budget import Budget

Number = tuple[fmpq, fmpq]  # a rational, and a multiple of the infinitesimal
_NIL = fmpq(0)
_MOST_WORK = 100_000  # for one check, in operations on short numbers


class Multiple(NamedTuple):
    """`factor` times an equation, which is zero."""

    factor: Polynomial
    equation: Atom

    def value(self) -> Polynomial:
        return self.factor * self.equation.polynomial


Premise = Product | Multiple


class Limit(NamedTuple):
    """On an unknown u, with side = 1 for a lower one: side * (u - value) is `weight` * premise."""

    value: Number
    weight: fmpq
    premise: Premise


Bounds = dict[tuple[int, int], Limit]  # by the unknown and the side


def premise_of(atom: Atom) -> Premise:
    return Multiple(ONE, atom) if atom.relation == "=" else Product(UNIT, (atom,))


class Simplex:
    """The tableau only grows. Whoever branches keeps a copy of the `Bounds`."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.unknowns: dict[Monomial | Polynomial, int] = {}
        self.values: list[Number] = []
        self.rows: dict[int, dict[int, fmpq]] = {}  # each basic unknown in terms of the others
        self.limits: dict[Premise, list[tuple[tuple[int, int], Limit]]] = {}
        self.polynomials: dict[Premise, Polynomial] = {}
        self.work, self.is_solved = 0, True

    def value(self, polynomial: Polynomial) -> Number:
        """In the last solution. A monomial that no bound has met is 0."""
        total = polynomial.constant_term(), _NIL
        for monomial, coefficient in polynomial.terms.items():
            if (unknown := self.unknowns.get(monomial)) is not None:
                total = _plus(total, coefficient, self.values[unknown])
        return total

    def unknown(self, form: Polynomial) -> int:
        key = next(iter(form.terms)) if len(form.terms) == 1 else form
        if key not in self.unknowns:
            row: dict[int, fmpq] = {}
            for monomial, coefficient in form.terms.items() if len(form.terms) > 1 else ():
                part = self.unknown(Polynomial({monomial: UNIT}))
                _add(row, coefficient, self.rows.get(part, {part: UNIT}))
            self.values.append(self.value(form))
            self.unknowns[key] = len(self.values) - 1
            if row:
                self.rows[self.unknowns[key]] = row
        return self.unknowns[key]

    def polynomial(self, premise: Premise) -> Polynomial:
        if premise not in self.polynomials:
            self.polynomials[premise] = premise.value()
        return self.polynomials[premise]

    def limits_of(self, premise: Premise) -> list[tuple[tuple[int, int], Limit]]:
        """The premise must not be constant."""
        if premise not in self.limits:
            polynomial = self.polynomial(premise)
            form = polynomial - polynomial.constant_term()
            scale = form.terms[leading(form)]
            unknown, end = self.unknown(form * (1 / scale)), -polynomial.constant_term() / scale
            sides = (1, -1) if isinstance(premise, Multiple) else (1 if scale > 0 else -1,)
            gap = int(isinstance(premise, Product) and premise.is_positive())
            self.limits[premise] = [
                ((unknown, side), Limit((end, fmpq(side * gap)), side / scale, premise))
                for side in sides
            ]
        return self.limits[premise]

    def add(self, bounds: Bounds, premise: Premise) -> None:
        for key, limit in self.limits_of(premise):
            if key not in bounds or _beyond(limit.value, bounds[key].value, key[1]):
                bounds[key] = limit

    def conflict(self, bounds: Bounds) -> Proof | None:
        """A refutation of the bounds. Without one, `values` solve them if `is_solved`."""
        most, self.is_solved = self.work + _MOST_WORK, False
        for (unknown, side), limit in bounds.items():
            other = bounds.get((unknown, -side))
            if other and _beyond(limit.value, other.value, side):
                return _identity([(UNIT, limit), (UNIT, other)])
        for (unknown, side), limit in bounds.items():
            if unknown not in self.rows and _beyond(limit.value, self.values[unknown], side):
                self.move(unknown, limit.value)
        while key := min(self.violated(bounds), default=None):
            self.budget.check()
            if self.work > most:
                return None
            (basic, side), row = key, self.rows[key[0]]
            blocking = {k: bounds.get((k, -side if c > 0 else side)) for k, c in row.items()}
            free = [
                k for k, limit in blocking.items() if not limit or limit.value != self.values[k]
            ]
            if not free:
                parts = [(abs(row[k]), limit) for k, limit in blocking.items() if limit]
                return _identity([(UNIT, bounds[key]), *parts])
            entering = min(free)  # Bland's rule, which never cycles
            gap = _plus(bounds[key].value, -UNIT, self.values[basic])
            self.move(entering, _plus(self.values[entering], 1 / row[entering], gap))
            self.pivot(basic, entering)
        self.is_solved = True
        return None

    def violated(self, bounds: Bounds) -> Iterator[tuple[int, int]]:
        self.work += len(bounds) // 2
        return (key for key, x in bounds.items() if _beyond(x.value, self.values[key[0]], key[1]))

    def move(self, unknown: int, value: Number) -> None:
        step = _plus(value, -UNIT, self.values[unknown])
        self.values[unknown] = value
        for basic, row in self.rows.items():
            if unknown in row:
                self.values[basic] = _plus(self.values[basic], row[unknown], step)

    def pivot(self, basic: int, entering: int) -> None:
        old = self.rows.pop(basic)
        scale = 1 / old.pop(entering)
        new = {k: -c * scale for k, c in old.items()} | {basic: scale}
        work = sum(1 + value.height_bits() // 64 for value in new.values())
        for row in self.rows.values():
            if entering in row:
                _add(row, row.pop(entering), new)
                self.work += work
        self.rows[entering] = new


def farkas(premises: Iterable[Premise], budget: Budget) -> Proof | None:
    """A refutation by a linear combination of the premises, if there is one."""
    simplex, bounds = Simplex(budget), Bounds()
    for premise in premises:
        simplex.add(bounds, premise)
    return simplex.conflict(bounds)


def _beyond(first: Number, second: Number, side: int) -> bool:
    return first > second if side > 0 else first < second


def _plus(base: Number, factor: fmpq, other: Number) -> Number:
    return base[0] + factor * other[0], base[1] + factor * other[1]


def _add(row: dict[int, fmpq], factor: fmpq, other: dict[int, fmpq]) -> None:
    for unknown, coefficient in other.items():
        if total := row.get(unknown, _NIL) + factor * coefficient:
            row[unknown] = total
        else:
            del row[unknown]


def _identity(parts: list[tuple[fmpq, Limit]]) -> Proof:
    """The weighted premises add up to a negative constant, or to 0 with a strict one among them."""
    products, multiples, constant = [], [], _NIL
    for factor, (_, weight, premise) in parts:
        constant += factor * weight * premise.value().constant_term()
        if isinstance(premise, Multiple):
            multiples.append((premise.factor * (factor * weight), premise.equation))
        else:
            products.append(premise.times(Product(factor * weight)))
    strict = Product(-constant) if constant else next(filter(Product.is_positive, products))
    blocks = tuple(product.block() for product in products if product is not strict)
    return (Identity(strict.weight, strict.facts, blocks, tuple(multiples)),)
