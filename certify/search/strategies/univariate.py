"""Decide atoms in one variable.

The line is cut at rationals until a piece holds one root of the irreducible factors, or until one
atom fails on all of it. Lemmas give the signs of the factors that have no root on a piece, and the
proof splits on the sign of the one that has.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.algebra.fields import Field, X, isolate, refine, sign, simplest
from certify.algebra.numbers import Point
from certify.algebra.polynomials import from_univariate, multiply, to_univariate, variables
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof, Split, Step
from certify.runtime.budget import Budget
from certify.search.strategies.univariate_squares import (
    ClosedInterval,
    Positivity,
    evident,
    positivity,
)


class _Segment(NamedTuple):
    """An interval, by the linear facts that bound it."""

    lower: Atom | None = None
    upper: Atom | None = None

    def span(self) -> ClosedInterval:
        return ClosedInterval(*(atom and _end(atom) for atom in self))


def _end(atom: Atom) -> fmpq:
    constant, slope = to_univariate(atom.polynomial).coeffs()
    return -constant / slope


def _slope(atom: Atom) -> fmpq:
    return to_univariate(atom.polynomial)[1]


class _FactoredAtom(NamedTuple):
    """The atom's polynomial is `unit` times these powers of the numbered factors."""

    atom: Atom
    unit: fmpq
    powers: dict[int, int]

    def needed(self) -> list[int]:
        """The factors whose signs show that the atom fails. A square cannot make it `> 0`."""
        relation = self.atom.relation
        return [
            k
            for k, n in self.powers.items()
            if relation in (">=", "=") or (relation == ">" and n % 2)
        ]

    def fails(self, signs: Sequence[int], vanishing: int | None = None) -> bool:
        """Where the factors have these signs, but for the vanishing one."""
        if vanishing in self.powers:
            return self.atom.relation in (">", "!=")
        return self.atom.relation == "=" or (self.atom.relation != "!=" and self.side(signs) < 0)

    def side(self, signs: Sequence[int]) -> int:
        return sign(self.unit) * prod(signs[k] for k, n in self.powers.items() if n % 2)


def refute(facts: Sequence[Atom], budget: Budget) -> Proof | Point:
    """A refutation of atoms in at most one variable, or a point that satisfies them all."""
    (name,) = variables(fact.polynomial for fact in facts) or [""]
    for fact in facts:
        if not fact.polynomial.degree() and not Point.rational({}).satisfies(fact):
            value = fact.polynomial.constant_term()
            return (
                _contradiction(
                    fact, sign(value) or -1, Positivity(abs(value), []), _Segment(), name
                ),
            )
    atoms = [fact for fact in dict.fromkeys(facts) if fact.polynomial.degree()]
    if not atoms:
        return Point.rational({})
    piece = _bounds(atoms)
    for atom in atoms:
        for side in {">=": (-1,), ">": (-1,), "=": (1, -1), "!=": ()}[atom.relation]:
            budget.check()
            found = evident(to_univariate(atom.polynomial) * side, piece.span())
            if found and (found.margin or atom.relation == ">"):
                return (_contradiction(atom, side, found, piece, name),)
    line = _RealLine(atoms, name, budget)
    return line.point() or line.refutation(piece)


def _bounds(atoms: Sequence[Atom]) -> _Segment:
    linear = [atom for atom in atoms if atom.polynomial.degree() == 1 and ">" in atom.relation]
    lower = max((atom for atom in linear if _slope(atom) > 0), key=_end, default=None)
    upper = min((atom for atom in linear if _slope(atom) < 0), key=_end, default=None)
    return _Segment(lower, None if lower and upper and _end(upper) <= _end(lower) else upper)


def _contradiction(
    atom: Atom, side: int, found: Positivity, piece: _Segment, name: str
) -> Identity:
    """`found` writes `side` times the atom's polynomial as a margin plus squares."""
    groups: dict[tuple[Atom, ...], list[tuple[Polynomial, fmpq]]] = {}
    for weight, base, *uses in found.squares:
        ends = tuple(end for end, used in zip(piece, uses, strict=True) if used and end)
        for end in ends:
            weight /= abs(_slope(end))
        groups.setdefault(ends, []).append((from_univariate(base, name), weight))
    blocks = tuple(
        Block(ends, tuple(b for b, _ in pairs), tuple(w for _, w in pairs))
        for ends, pairs in groups.items()
    )
    if not found.margin:
        return Identity(fmpq(1), (atom,), blocks)
    return _closing(found.margin, (), blocks, atom, side)


def _closing(
    weight: fmpq, strict: tuple[Atom, ...], blocks: tuple[Block, ...], atom: Atom, side: int
) -> Identity:
    """The strict term and the blocks add up to `side` times the atom's polynomial."""
    if atom.relation == "=":
        return Identity(weight, strict, blocks, ((ONE * -side, atom),))
    return Identity(weight, strict, (*blocks, Block((atom,), (ONE,), (fmpq(1),))))


class _RealLine:
    """Root k, of factor `owners[k]`, lies between the cells k and k + 1."""

    def __init__(self, atoms: Sequence[Atom], name: str, budget: Budget) -> None:
        self.name, self.budget = name, budget
        self.factors: list[fmpq_poly] = []
        self.atoms = sorted(map(self._factored, atoms), key=lambda f: f.atom.polynomial.degree())
        roots = [
            (Field(self.factors[k], interval), k)
            for k in sorted({k for atom in self.atoms for k in atom.needed()})
            for interval in isolate(self.factors[k], budget.check)
        ]
        self._separate(roots)
        self.roots, self.owners = [field for field, _ in roots], [k for _, k in roots]
        ends = [end for field in self.roots for end in field.interval] or [fmpq(1), fmpq(-1)]
        ends = (
            [min(ends[0], fmpq(0)) - 2, *ends, max(ends[-1], fmpq(0)) + 2] if roots else ends[::-1]
        )
        self.gaps = [
            (a + (b - a) / 64, b - (b - a) / 64) for a, b in zip(ends[::2], ends[1::2], strict=True)
        ]
        self.cuts = [simplest(*gap) for gap in self.gaps]
        self.signs = [[sign(factor(cut)) for factor in self.factors] for cut in self.cuts]

    def _factored(self, atom: Atom) -> _FactoredAtom:
        self.budget.check(heavy=atom.polynomial.degree() > 60)
        unit, powers = to_univariate(atom.polynomial).factor()
        self.factors += [base for base, _ in powers if base not in self.factors]
        return _FactoredAtom(atom, fmpq(unit), {self.factors.index(base): n for base, n in powers})

    def _separate(self, roots: list[tuple[Field, int]]) -> None:
        """Sort the roots, with intervals that lie well apart."""
        crowded = [field for field, _ in roots]
        width = fmpq(1, 16)
        while crowded:
            for field in crowded:
                self.budget.check()
                field.interval = refine(field.minimal, field.interval, width)
            roots.sort(key=lambda root: root[0].interval)
            pairs = pairwise(field for field, _ in roots)
            crowded = [f for a, b in pairs if a.interval[1] >= b.interval[0] for f in (a, b)]
            width *= width

    def point(self) -> Point | None:
        cells = [k for k, signs in enumerate(self.signs) if not self._failing(signs)]
        values = [self._inside(k) for k in cells]
        roots = [
            root
            for root, owner, signs in zip(self.roots, self.owners, self.signs, strict=False)
            if not self._failing(signs, owner)
        ]
        values += [root.interval[0] for root in roots if root.degree == 1]
        if values:
            return Point.rational({self.name: min(values, key=lambda v: (v.height_bits(), v < 0))})
        return Point(min(roots, key=lambda root: root.degree), {self.name: X}) if roots else None

    def _inside(self, cell: int) -> fmpq:
        """A point of the cell, clear also of the roots that no atom needs."""
        value, (low, high) = self.cuts[cell], self.gaps[cell]
        end = high if value < high else low
        while not all(factor(value) for factor in self.factors):
            value = (value + end) / 2
        return value

    def _failing(self, signs: Sequence[int], vanishing: int | None = None) -> list[_FactoredAtom]:
        return [atom for atom in self.atoms if atom.fails(signs, vanishing)]

    def refutation(self, piece: _Segment) -> Proof:
        low, high = piece.span()
        first = sum(low is not None and root.sign(X - low) < 0 for root in self.roots)
        last = sum(high is None or root.sign(X - high) <= 0 for root in self.roots)
        return tuple(self._steps(piece, first, last, set()))

    def _throughout(self, first: int, last: int) -> _FactoredAtom | None:
        """An atom that fails for one reason from cell `first` to cell `last`."""
        owners = set(self.owners[first:last])
        return next(
            (a for a in self._failing(self.signs[first]) if owners.isdisjoint(a.needed())), None
        )

    def _at_root(self, k: int) -> list[_FactoredAtom]:
        """An atom that fails before root k, one that fails after it, and one that fails at it."""
        places = (self.signs[k], None), (self.signs[k + 1], None), (self.signs[k], self.owners[k])
        return [self._failing(*place)[0] for place in places]

    def _used(self, first: int, last: int) -> set[int]:
        """The factors whose signs the proof for these cells needs."""
        if atom := self._throughout(first, last):
            return set(atom.needed())
        if last - first > 1:
            middle = (first + last) // 2
            return self._used(first, middle) | self._used(middle, last)
        before, after, at = self._at_root(first)
        return {
            *before.needed(),
            *after.needed(),
            *(() if self.owners[first] in at.powers else at.needed()),
        }

    def _steps(self, piece: _Segment, first: int, last: int, known: set[int]) -> Iterator[Step]:
        signs, atom = self.signs[first], self._throughout(first, last)
        if atom and list(atom.powers.values()) == [1] and not known.issuperset(atom.powers):
            yield self._direct(atom.atom, atom.side(signs), piece)
            return
        lemmas = self._used(first, last) - known - set(self.owners[first:last])
        for k in sorted(lemmas):
            lemma = self._signed(k, signs[k])
            yield Split(lemma, (self._direct(lemma.negation(), -1, piece),))
        known = known | lemmas
        if atom:
            yield self._close(atom, signs)
        elif last - first > 1:
            middle = (first + last) // 2
            above = Atom(from_univariate(X - self.cuts[middle], self.name), ">=")
            below = self._steps(piece._replace(upper=above.negation()), first, middle, known)
            yield Split(above, tuple(below))
            yield from self._steps(piece._replace(lower=above), middle, last, known)
        else:
            yield from self._around_root(first)

    def _around_root(self, k: int) -> Iterator[Step]:
        owner, (before, after, at) = self.owners[k], self._at_root(k)
        sides = [(before, self.signs[k]), (after, self.signs[k + 1])]
        # A strict atom that fails on one side by this factor fails at the root as well.
        sides.sort(key=lambda side: side[0].atom.relation == ">")
        (one, signs), (other, other_signs) = sides
        strict = self._signed(owner, signs[owner])
        yield Split(strict.negation(), (self._close(one, signs),))
        if other.atom.relation == ">":
            yield self._close(other, other_signs, strict.negation(), owner)
            return
        opposite = self._signed(owner, other_signs[owner])
        yield Split(opposite.negation(), (self._close(other, other_signs),))
        if owner not in at.powers:
            yield self._close(at, signs)
            return
        zero = Atom(strict.polynomial, "=")
        both = Block((strict.negation(), opposite.negation()), (ONE,), (fmpq(1),))
        yield Split(zero, (Identity(fmpq(1), (zero.negation(),), (both,)),))
        power = to_univariate(at.atom.polynomial) ** (2 if at.atom.relation == "!=" else 1)
        multiplier = from_univariate(-power // to_univariate(zero.polynomial), self.name)
        yield Identity(fmpq(1), (at.atom,), (), ((multiplier, zero),))

    def _signed(self, k: int, side: int) -> Atom:
        return Atom(from_univariate(self.factors[k] * side, self.name), ">")

    def _direct(self, atom: Atom, side: int, piece: _Segment) -> Identity:
        found = positivity(to_univariate(atom.polynomial) * side, piece.span(), self.budget)
        return _contradiction(atom, side, found, piece, self.name)

    def _close(
        self, atom: _FactoredAtom, signs: Sequence[int], weak: Atom | None = None, owner: int = -1
    ) -> Identity:
        """Multiply the known signs of the factors. That of `owner` is known only as `weak`."""
        facts = {
            k: weak if weak and k == owner else self._signed(k, signs[k]) for k in atom.needed()
        }
        if atom.atom.relation != ">":
            strict = tuple(fact for k, fact in facts.items() for _ in range(atom.powers[k]))
            return _closing(abs(atom.unit), strict, (), atom.atom, atom.side(signs))
        halves = (self._signed(k, 1).polynomial ** (n // 2) for k, n in atom.powers.items())
        block = Block(tuple(facts.values()), (multiply(halves),), (abs(atom.unit),))
        return Identity(fmpq(1), (atom.atom,), (block,))
