"""Evident signs with their proofs, read off a polynomial's coefficients or a term's shape."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import leading, monomial, multiply
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Definition, Fact, Or, Problem
from certify.kernel.steps import Block, Cases, Identity, Proof
from certify.kernel.syntax import Elementary, Node
from certify.proof.facts import Facts
from certify.proof.lemmas import UNIT, Multiples, Product, Reason, merged, ratio
from certify.terms.fold import Extremum, Semantics

_MOST_FACTS, _MOST_TERMS = 20, 50  # beyond these, few multiples of facts are tried


def _variable(facts: Facts, name: str) -> Atom | None:
    return facts.find(Polynomial.variable(name), ">", ">=")


def evident(facts: Facts, polynomial: Polynomial, side: int = 1) -> bool:
    """Whether each term times `side` is nonnegative, given the signs of the variables."""
    for value in polynomial.terms.values():
        if int(value.p) * side < 0:  # flint compares fractions slowly
            return False
    odd = {name for m in polynomial.terms for name in m if m.count(name) % 2}
    return all(_variable(facts, name) for name in odd)


def term(facts: Facts, names: Monomial, value: fmpq) -> Product:
    """One term of an evident polynomial."""
    odd, half = [], []
    for name in dict.fromkeys(names):
        half += [name] * (names.count(name) // 2)
        if names.count(name) % 2:
            fact = _variable(facts, name)
            assert fact is not None
            odd.append(fact)
            value /= fact.polynomial.terms[name,]
    return Product(value, tuple(odd), monomial(half))


def blocks(facts: Facts, polynomial: Polynomial) -> tuple[Block, ...]:
    """An evident polynomial as blocks."""
    return merged([term(facts, names, value).block() for names, value in polynomial.terms.items()])


def strict_power(facts: Facts, base: Polynomial, power: int) -> Product | None:
    """A product of strict facts that is base^power times a sign, if the facts give one."""
    signed = facts.find(base, ">") or facts.find(base, ">", side=-1)
    if signed:
        return Product(abs(ratio(base, signed.polynomial)) ** power, (signed,) * power)
    nonzero = facts.find(base, "!=")
    if nonzero and power % 2 == 0:
        return Product(ratio(base, nonzero.polynomial) ** power, (nonzero,) * (power // 2))
    return None


def _positive_term(facts: Facts, polynomial: Polynomial) -> tuple[Monomial, Product] | None:
    names = {x for x in polynomial.variables() if facts.find(Polynomial.variable(x), ">", "!=")}
    for m, value in polynomial.terms.items():
        if names.issuperset(m):
            whole = Product(value)
            for name in dict.fromkeys(m):
                part = strict_power(facts, Polynomial.variable(name), m.count(name))
                if part is None:
                    break
                whole = whole.times(part)
            else:
                return m, whole
    return None


def refute_evidently(facts: Facts, atom: Atom) -> Proof | None:
    """Refute an atom whose every term has the wrong sign."""
    polynomial, relation = atom
    sign = 1 if relation == "=" and evident(facts, polynomial) else -1
    if relation == "!=" or not evident(facts, polynomial, sign):
        return None
    positive = polynomial * sign
    if relation == ">":
        return (Identity(UNIT, (atom,), blocks(facts, positive)),)
    if not (found := _positive_term(facts, positive)):
        return None
    names, strict = found
    rest = blocks(facts, Polynomial({m: c for m, c in positive.terms.items() if m != names}))
    if relation == "=":
        return (Identity(strict.weight, strict.facts, rest, ((ONE * -sign, atom),)),)
    return (Identity(strict.weight, strict.facts, (*rest, Block((atom,), (ONE,), (UNIT,)))),)


class Signed(NamedTuple):
    """A term's polynomial p. If they are known, `size` is side * p, and `square` is p^2 > 0."""

    polynomial: Polynomial
    side: int = 1
    size: Product | None = None
    square: Product | None = None

    def is_strict(self) -> bool:
        return self.size is not None and self.size.is_positive()

    def negative(self) -> Signed:
        return self._replace(polynomial=-self.polynomial, side=-self.side)

    def refute(self, atom: Atom) -> Proof | None:
        """Refute a fact about p or -p."""
        if atom.relation == "=":
            if not self.square:
                return None
            multiple = -atom.polynomial, atom
            return (Identity(self.square.weight, self.square.facts, (), (multiple,)),)
        if atom.relation == "!=":
            return None if atom.polynomial else (Identity(UNIT, (atom,)),)
        if self.size is None or atom.polynomial != self.polynomial * -self.side:
            return None
        return _refute_sum(atom, [self.size])


def _refute_sum(atom: Atom, parts: list[Product], multiples: Multiples = ()) -> Proof | None:
    """The atom's polynomial, the parts and the multiples add up to zero."""
    parts = [Product(UNIT, (atom,)), *parts]
    if not (strict := next((part for part in parts if part.is_positive()), None)):
        return None
    others = tuple(part.block() for part in parts if part is not strict and part.weight)
    return (Identity(strict.weight, strict.facts, others, tuple(multiples)),)


def _times(parts: Iterable[Product | None]) -> Product | None:
    listed = list(parts)
    return None if None in listed else reduce(Product.times, filter(None, listed), Product())


class TermSigns(Semantics[Signed]):
    """The rule of signs on the terms of a statement, from the facts that it has been told."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.facts = problem, Facts()
        self.by_leading: dict[Monomial, list[Atom]] = {}
        self.seen: dict[int, Signed] = {}  # by the id of a node, so that nesting repeats no work

    def assume(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            if isinstance(fact, Atom) and fact.polynomial.degree():
                self.facts.remember(fact)
                self.by_leading.setdefault(leading(fact.polynomial), []).append(fact)

    def value(self, node: Node) -> Signed:
        if id(node) not in self.seen:
            self.seen[id(node)] = self.narrowed(super().value(node))
        return self.seen[id(node)]

    def number(self, value: fmpq) -> Signed:
        square = Product(value * value) if value else None
        return Signed(ONE * value, -1 if value < 0 else 1, Product(abs(value)), square)

    def variable(self, name: str) -> Signed:
        return Signed(Polynomial.variable(name))

    def negative(self, part: Signed) -> Signed:
        return part.negative()

    def sum(self, parts: list[Signed]) -> Signed:
        total = Polynomial.sum(part.polynomial for part in parts)
        parts = [part for part in parts if part.polynomial]
        sizes = [part.size for part in parts if part.size and part.side == parts[0].side]
        if len(sizes) < len(parts) or not total.degree():
            return Signed(total)
        return self.as_sum(total, parts[0].side, sizes)

    def product(self, parts: list[Signed]) -> Signed:
        polynomial = multiply(part.polynomial for part in parts)
        side = -1 if sum(part.side < 0 for part in parts) % 2 else 1
        sizes, squares = _times(p.size for p in parts), _times(p.square for p in parts)
        return Signed(polynomial, side, sizes, squares)

    def power(self, base: Signed, exponent: fmpq) -> Signed:
        if exponent.q > 1:
            base = self.root(base, int(exponent.q))
        if exponent < 0:
            base = self.inverse(base)
        count, p = abs(int(exponent.p)), base.polynomial
        even = _times([base.square] * (count // 2)) or Product(square=p ** (count // 2))
        size = _times([even, base.size]) if count % 2 else even
        return Signed(p**count, base.side ** (count % 2), size, _times([base.square] * count))

    def root(self, radicand: Signed, order: int) -> Signed:
        """A root is zero only where its radicand is."""
        auxiliary = self.auxiliary("root", radicand.polynomial, order=order)
        t, p = Polynomial.variable(auxiliary.name), radicand.polynomial
        if square := radicand.square:
            zero, equation = Atom(t, "="), Atom(t**order - p, "=")
            multiples = (p, equation), (-p * t ** (order - 1), zero)
            self.facts.derive(
                Atom(t, "!="), (Identity(square.weight, square.facts, (), multiples),)
            )
        return self.narrowed(Signed(t))

    def inverse(self, part: Signed) -> Signed:
        """With p t = 1, t is p t^2."""
        p = part.polynomial
        if p and not p.degree():
            return self.number(1 / p.constant_term())
        t = Polynomial.variable(self.auxiliary("inverse", p).name)
        zero, equation = Atom(t, "="), Atom(p * t - 1, "=")
        self.facts.derive(Atom(t, "!="), (Identity(UNIT, (), (), ((ONE, equation), (-p, zero))),))
        if not part.size:
            return self.narrowed(Signed(t))
        sizes = [part.size.times(Product(square=t))]
        return self.narrowed(self.as_sum(t, part.side, sizes, [(t * -part.side, equation)]))

    def absolute(self, part: Signed) -> Signed:
        """With t = |p|, 2t = (t - p) + (t + p), and t^2 = (t - p)(t + p) + p^2."""
        p = part.polynomial
        t = Polynomial.variable(self.auxiliary("max", p, -p).name)
        gaps = Atom(t - p, ">="), Atom(t + p, ">=")
        if square := part.square:
            block, multiple = Product(UNIT, gaps).block(), (-t, Atom(t, "="))
            proof = (Identity(square.weight, square.facts, (block,), (multiple,)),)
            self.facts.derive(Atom(t, "!="), proof)
        return self.as_sum(t, 1, [Product(UNIT / 2, (gap,)) for gap in gaps])

    def extremum(self, op: Extremum, parts: list[Signed]) -> Signed:
        """One argument shows that a maximum is positive. It takes all to show it negative."""
        auxiliary, side = self.auxiliary(op, *(p.polynomial for p in parts)), (-1, 1)[op == "max"]
        t = Polynomial.variable(auxiliary.name)
        for part in sorted(parts, key=Signed.is_strict, reverse=True):
            if part.size and (part.side == side or not part.polynomial):
                gap = Atom((t - part.polynomial) * side, ">=")
                return self.as_sum(t, side, [part.size, Product(UNIT, (gap,))])
        sizes, attained = [part.size for part in parts if part.size], auxiliary.facts()[-1]
        if len(sizes) < len(parts) or not isinstance(attained, Or):
            return Signed(t)
        atom = Atom(t * -side, ">" if all(map(Signed.is_strict, parts)) else ">=")
        branches = (
            _refute_sum(atom.negation(), [size], [(-ONE, Atom((t - part.polynomial) * side, "="))])
            for size, part in zip(sizes, parts, strict=True)
        )
        return self.held(t, -side, atom, (Cases(attained, tuple(filter(None, branches))),))

    def pi(self) -> Signed:
        return Signed(self.problem.term(Node("pi")))

    def elementary(self, function: Elementary, part: Signed) -> Signed:
        """The auxiliaries exist already, so their sources do not matter."""
        return Signed(self.problem.elementary(function, part.polynomial, Node("pi")))

    def auxiliary(self, op: Definition, *args: Polynomial, order: int = 0) -> Auxiliary:
        return self.problem.auxiliaries[op, args, order]

    def as_sum(
        self, p: Polynomial, side: int, parts: list[Product], multiples: Multiples = ()
    ) -> Signed:
        """side * p is the sum of the parts and the multiples."""
        atom = Atom(p * side, ">" if any(map(Product.is_positive, parts)) else ">=")
        return self.held(
            p, side, atom, lambda: _refute_sum(atom.negation(), parts, multiples) or ()
        )

    def held(self, p: Polynomial, side: int, atom: Atom, otherwise: Reason) -> Signed:
        fact = self.facts.derive(atom, otherwise)
        size = Product(ratio(atom.polynomial, fact.polynomial), (fact,))
        return Signed(p, side, size, size.times(size) if fact.relation == ">" else None)

    def narrowed(self, signed: Signed) -> Signed:
        """With what the facts and the coefficients add."""
        p = signed.polynomial
        if not p.degree():
            return self.number(p.constant_term())
        for side in (signed.side,) if signed.size else (1, -1):
            weakly = not signed.size  # else only a strict sign would be news
            for found in [] if signed.is_strict() else self.decompositions(p, side, weakly):
                if found.is_strict():
                    return found
                signed = signed if signed.size else found._replace(square=signed.square)
        square = signed.square or strict_power(self.facts, p, 2)
        if signed.size and square and not signed.is_strict():
            # With q = side * p, q^2 + (-q) q = 0.
            atom = Atom(p * signed.side, ">")
            block = signed.size.block(atom.negation())
            return self.held(
                p, signed.side, atom, (Identity(square.weight, square.facts, (block,)),)
            )
        return signed._replace(square=square)

    def decompositions(self, p: Polynomial, side: int, weakly: bool) -> Iterable[Signed]:
        """side * p as evident terms, with at most one multiple of a fact."""
        whole = p * side
        if (parts := self.terms(whole, weakly)) is not None:
            yield self.as_sum(p, side, parts)
        for names in whole.terms if len(whole.terms) <= _MOST_TERMS else [leading(whole)]:
            for fact in self.by_leading.get(names, [])[:_MOST_FACTS]:
                weight = whole.terms[names] / fact.polynomial.terms[names]
                is_equation = fact.relation == "="
                if fact.relation == "!=" or (weight < 0 and not is_equation):
                    continue
                rest = whole - fact.polynomial * weight
                if (parts := self.terms(rest, weakly or fact.relation == ">")) is None:
                    continue
                if is_equation:
                    yield self.as_sum(p, side, parts, [(ONE * weight, fact)])
                else:
                    yield self.as_sum(p, side, [Product(weight, (fact,)), *parts])

    def terms(self, polynomial: Polynomial, weakly: bool) -> list[Product] | None:
        """Those of an evident polynomial. Unless `weakly`, one must be positive."""
        first, strict = _positive_term(self.facts, polynomial) or (None, None)
        if not (weakly or strict) or not evident(self.facts, polynomial):
            return None
        return [
            strict if strict and names == first else term(self.facts, names, value)
            for names, value in polynomial.terms.items()
        ]
