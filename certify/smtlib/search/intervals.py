"""Bounds on monomials, by interval arithmetic. Each is a lemma, proved only if it is used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, product
from math import inf
from typing import NamedTuple

from flint import fmpq, fmpz

from certify.algebra.fields import sign as sign_of
from certify.algebra.numbers import to_float
from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Proof
from certify.proof.lemmas import UNIT, Lemma, Product, Reason, squeezed
from certify.runtime.budget import Budget
from certify.smtlib.search.simplex import Premise, farkas, premise_of

_SIDES = (1, -1)  # of a lower and of an upper bound
_BITS = 40  # of a bound, past which it is rounded outwards
_GAIN = fmpq(1, 20)  # the least relative improvement that is worth a lemma
_ROUNDS = 4


class MonomialBound(NamedTuple):
    """`atom` says that side * (monomial - value) is positive, or nonnegative."""

    value: fmpq
    atom: Atom


def halves(names: Monomial) -> tuple[Monomial, Monomial]:
    """Two factors of a monomial that is not linear. They are equal for a square."""
    if names[::2] == names[1::2]:
        return names[::2], names[::2]
    power = names.count(names[0])
    return (names[:power], names[power:]) if power < len(names) else (names[:1], names[1:])


def with_factors(monomials: Iterable[Monomial]) -> list[Monomial]:
    """Those that are not linear, and their `halves`, each after its own."""
    found, waiting = set[Monomial](), list(monomials)
    while waiting:
        if len(names := waiting.pop()) > 1 and names not in found:
            found.add(names)
            waiting += halves(names)
    return sorted(found, key=lambda names: (len(names), names))


class Box:
    """`lemmas` has those that were derived since the copy was made."""

    def __init__(self, budget: Budget, ends: dict[tuple[Monomial, int], MonomialBound]) -> None:
        self.budget, self.ends = budget, dict(ends)
        self.lemmas: list[Lemma] = []
        self.changed: set[Monomial] = set()
        self.is_empty = False

    def propagate(
        self, atoms: Sequence[Atom], fresh: Sequence[Atom], nonlinear: list[Monomial]
    ) -> None:
        """From the `fresh` atoms, and then from whatever holds a monomial that has changed."""
        self.changed = {names for atom in fresh for names in atom.polynomial.terms}
        for _ in range(_ROUNDS):
            self.budget.check()
            touched, self.changed = self.changed, set()
            for atom in atoms:
                if not touched.isdisjoint(atom.polynomial.terms):
                    self.from_atom(atom)
            for names in reversed(nonlinear):
                if names in touched or names in self.changed:
                    self.from_square(names)
            for names in nonlinear:
                if any(part in touched or part in self.changed for part in (names, *halves(names))):
                    self.from_factors(names)
            if not self.changed or self.is_empty:
                return

    def improve(
        self, names: Monomial, side: int, value: fmpq, is_strict: bool, premises: Iterable[Premise]
    ) -> None:
        if value.height_bits() > 2 * _BITS:
            value, is_strict = side * fmpq((side * value * 2**_BITS).floor(), 2**_BITS), False
        if (
            self.is_empty
            or value.height_bits() > 4 * _BITS
            or not self.is_news(names, side, value, is_strict)
        ):
            return
        atom = Atom((monomial(names) - value) * side, ">" if is_strict else ">=")
        self.keep(
            names, side, MonomialBound(value, atom), partial(self.reason, atom, list(premises))
        )

    def keep(self, names: Monomial, side: int, end: MonomialBound, reason: Reason | None) -> None:
        self.lemmas += [Lemma(end.atom, reason)] if reason else []
        self.ends[names, side] = end
        self.changed.add(names)
        if (other := self.ends.get((names, -side))) and side * (end.value - other.value) >= 0:
            is_strict = ">" in (end.atom.relation, other.atom.relation)
            self.is_empty = is_strict or end.value != other.value
            if not self.is_empty:
                equation = Atom(end.atom.polynomial, "=")
                self.lemmas.append(
                    Lemma(equation, squeezed(equation.negation(), end.atom, other.atom))
                )

    def reason(self, atom: Atom, premises: list[Premise]) -> Proof:
        proof = farkas([premise_of(atom.negation()), *premises], self.budget)
        assert proof is not None
        return proof

    def is_news(self, names: Monomial, side: int, value: fmpq, is_strict: bool) -> bool:
        if not (old := self.ends.get((names, side))):
            return True
        if value == old.value:
            return is_strict and old.atom.relation != ">"
        other = self.ends.get((names, -side))
        scale = abs(old.value - other.value) if other else abs(old.value)
        return bool(side * (value - old.value) > scale * _GAIN)

    def from_atom(self, atom: Atom) -> None:
        """Each term is at least what the greatest values of the others leave."""
        for sign in _SIDES if atom.relation == "=" else (1,):
            terms = {m: c * sign for m, c in atom.polynomial.terms.items() if m}
            tops = {m: self.ends.get((m, -1 if c > 0 else 1)) for m, c in terms.items()}
            unbounded = [m for m, end in tops.items() if end is None]
            known = {m: end for m, end in tops.items() if end is not None}
            if len(unbounded) > 1:
                continue
            total = sum((terms[m] * end.value for m, end in known.items()), fmpq(0))
            total += atom.polynomial.constant_term() * sign
            stricts = sum(end.atom.relation == ">" for end in known.values()) + (
                atom.relation == ">"
            )
            for m in unbounded or terms:
                own, side = known.get(m), 1 if terms[m] > 0 else -1
                value = (own.value if own else 0) - total / terms[m]
                is_strict = stricts > bool(own and own.atom.relation == ">")
                if len(terms) == 1 and atom.relation != "=":  # the atom is the bound itself
                    if not self.is_empty and self.is_news(m, side, value, is_strict):
                        self.keep(m, side, MonomialBound(value, atom), None)
                else:
                    others = (end.atom for each, end in known.items() if each != m)
                    self.improve(m, side, value, is_strict, map(premise_of, chain([atom], others)))

    def from_factors(self, names: Monomial) -> None:
        first, second = halves(names)
        if first == second:
            self.improve(names, 1, fmpq(0), False, [Product(square=monomial(first))])
        if not all(any((part, side) in self.ends for side in _SIDES) for part in (first, second)):
            return
        corners = [self.corner(first, a, second, b) for a, b in product(_SIDES, _SIDES)]
        used = [end.atom for m in (first, second) for s in _SIDES if (end := self.ends.get((m, s)))]
        for side in _SIDES:
            finite = [side * value for value, _ in corners if value is not None]
            if finite and not any(value is None and sign == -side for value, sign in corners):
                premises = chain(self.envelope(names), map(premise_of, used))
                self.improve(names, side, side * min(finite), False, premises)

    def corner(self, first: Monomial, a: int, second: Monomial, b: int) -> tuple[fmpq | None, int]:
        """The product of two ends, or None with the sign of an infinite one."""
        left, right = self.ends.get((first, a)), self.ends.get((second, b))
        if left and right:
            return left.value * right.value, 0
        side = (sign_of(left.value) if left else -a) * (sign_of(right.value) if right else -b)
        return (None, side) if side else (fmpq(0), 0)

    def envelope(self, names: Monomial) -> Iterator[Product]:
        """McCormick's: the products of the bounds on the two factors."""
        first, second = halves(names)
        for a, b in product(_SIDES, _SIDES):
            if (left := self.ends.get((first, a))) and (right := self.ends.get((second, b))):
                yield Product(UNIT, (left.atom, right.atom))

    def from_square(self, names: Monomial) -> None:
        root, other = halves(names)
        if root != other:
            return
        top, bottom = self.ends.get((names, -1)), self.ends.get((names, 1))
        for side in _SIDES:
            if top and top.value >= 0:
                end = -side * _root(top.value, 1)
                tangent = Product(square=monomial(root) - end)
                negation = Atom((monomial(root) - end) * -side, ">")
                premises = [
                    premise_of(top.atom),
                    tangent if end else Product(UNIT, (negation,) * 2),
                ]
                self.improve(root, side, end, False, premises)
            near = self.ends.get((root, side))
            if bottom and bottom.value > 0 and near:
                end = side * _root(bottom.value, 0)
                if side * (end + near.value) > 0:  # the far branch of the root is ruled out
                    between = Atom((monomial(root) - end) * -side, ">"), near.atom
                    self.improve(
                        root, side, end, False, [premise_of(bottom.atom), Product(UNIT, between)]
                    )

    def range(self, polynomial: Polynomial) -> tuple[float, float]:
        """Roughly, for choosing where to branch."""
        bounds = [0.0, 0.0]
        for names, coefficient in polynomial.terms.items():
            for k, side in enumerate(_SIDES):
                end = self.ends.get((names, side if coefficient > 0 else -side))
                value = coefficient * end.value if end else None if names else coefficient
                bounds[k] += -side * inf if value is None else to_float(value)
        return bounds[0], bounds[1]


def _root(value: fmpq, up: int) -> fmpq:
    """The square root if it is rational, and otherwise a close bound from below or from above."""
    if (exact := fmpq(value.p.isqrt(), value.q.isqrt())) ** 2 == value:
        return exact
    return fmpq((value * 4**_BITS).floor().isqrt() + up, fmpz(2) ** _BITS)
