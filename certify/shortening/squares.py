"""Write an identity with few squares of small integer polynomials.

The squares of a Gram matrix lie in its range. The short integer vectors of that space are the
candidates, and a linear program picks a few of them, orbit by orbit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat
from scipy.optimize import linprog
from scipy.sparse import csc_array

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import combine, leading, monomial, multiply, primitive, rename
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Block, Identity
from certify.proof.lemmas import UNIT, Product, merged, ratio
from certify.proof.walk import premises
from certify.render.blocks import squares
from certify.runtime.budget import Budget

_LONGEST_BASIS, _MOST_COLUMNS, _MOST_PERMUTED = 60, 6000, 5
Renaming = dict[str, str]


class _Term(NamedTuple):
    """The facts times the square of the base, or an equation times the base."""

    facts: tuple[Atom, ...]
    base: Polynomial

    def is_multiple(self) -> bool:
        return bool(self.facts) and self.facts[0].relation == "="

    def value(self) -> Polynomial:
        factors = [fact.polynomial for fact in self.facts]
        return multiply([*factors, self.base if self.is_multiple() else self.base * self.base])

    def length(self) -> int:
        terms = self.base.terms.items()
        return (
            6
            + 2 * len(self.facts)
            + sum(3 + 2 * len(set(m)) + c.height_bits() // 3 for m, c in terms)
        )


def _normal(polynomial: Polynomial) -> Polynomial:
    return primitive(polynomial if polynomial.terms[leading(polynomial)] > 0 else -polynomial)


class _Symmetry:
    """The permutations that take the facts of the identity to each other."""

    def __init__(self, facts: Iterable[Atom], names: list[str]) -> None:
        self.atoms = {(fact.polynomial, ">" in fact.relation): fact for fact in facts}
        self.place = {fact: k for k, fact in enumerate(self.atoms.values())}
        rotations = [names[k:] + names[:k] for k in range(len(names))]
        images = permutations(names) if len(names) <= _MOST_PERMUTED else rotations
        self.moves: list[tuple[Renaming, dict[Atom, Atom]]] = []
        for image in images:
            renaming = dict(zip(names, image, strict=True))
            keys = {f: (rename(p, renaming), sign) for (p, sign), f in self.atoms.items()}
            if all(key in self.atoms for key in keys.values()):
                self.moves.append((renaming, {fact: self.atoms[key] for fact, key in keys.items()}))

    def term(self, facts: Iterable[Atom], base: Polynomial) -> _Term:
        own = (self.atoms[fact.polynomial, ">" in fact.relation] for fact in facts)
        return _Term(tuple(sorted(own, key=self.place.__getitem__)), _normal(base))

    def orbit(self, term: _Term) -> list[_Term]:
        images = (
            self.term(map(facts.__getitem__, term.facts), rename(term.base, renaming))
            for renaming, facts in self.moves
        )
        return list(dict.fromkeys([term, *images]))


def sparser(identity: Identity, known: Sequence[Atom], budget: Budget) -> Iterator[Identity]:
    """Other identities with the same strict term. `known` are signs of variables in its branch."""
    strict = Product(UNIT, identity.strict).block()
    facts = [
        fact for fact in premises(identity) if isinstance(fact, Atom) and fact.relation != "!="
    ]
    names = sorted(
        {x for fact in facts for x in fact.polynomial.variables() if not is_auxiliary(x)}
    )
    symmetry = _Symmetry([*known, *facts], names)
    groups: dict[tuple[Atom, ...], list[Polynomial]] = {}
    for block in (strict, *identity.blocks):
        for _, base in squares(block):
            groups.setdefault(symmetry.term(block.facts, base).facts, []).append(base)
    own = [symmetry.term(key, base) for key, bases in groups.items() for base in bases]
    own += [symmetry.term([e], monomial(m)) for h, e in identity.multiples for m in h.terms]
    lattices = {key: _lattice(bases) for key, bases in groups.items()}
    for reach in (1, 2, 3):
        short = (
            symmetry.term(key, p) for key, basis in lattices.items() for p in _sums(basis, reach)
        )
        orbits = _orbits(symmetry, [*own, *short], budget)
        if weights := _solve(orbits, budget):
            yield _identity(identity, orbits, weights)


def _lattice(bases: list[Polynomial]) -> list[Polynomial]:
    """A reduced basis of the integer polynomials that these span."""
    names = sorted({m for base in bases for m in base.terms})
    if len(names) > _LONGEST_BASIS:
        return []
    matrix = fmpq_mat([[base.terms.get(m, 0) for m in names] for base in bases]).rref()[0]
    kernel, nullity = matrix.numer_denom()[0].nullspace()
    heavy, size = (
        1 << (40 + 2 * max(int(abs(v)).bit_length() for v in kernel.entries())),
        len(names),
    )
    rows = [
        [int(i == j) for j in range(size)] + [heavy * v for v in row[:nullity]]
        for i, row in enumerate(kernel.tolist())
    ]
    reduced = (row[:size] for row in fmpz_mat(rows).lll().tolist() if not any(row[size:]))
    return [combine(row, [monomial(m) for m in names]) for row in reduced]


def _sums(basis: list[Polynomial], reach: int) -> Iterator[Polynomial]:
    """The combinations whose coefficients add up to at most reach + 1 in size."""
    yield from basis
    for first, second in combinations(basis, 2):
        for a, b in [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1)][: 2 * reach - 1]:
            yield from (first * a + second * b, first * a - second * b)
    for first, second, third in combinations(basis, 3) if reach > 1 else ():
        for a, b, c in [(1, 1, 1), (2, 1, 1), (1, 2, 1), (1, 1, 2)][: 3 * reach - 5]:
            yield from (
                first * a + second * (b * s) + third * (c * t) for s in (1, -1) for t in (1, -1)
            )


def _orbits(symmetry: _Symmetry, terms: Iterable[_Term], budget: Budget) -> list[list[_Term]]:
    orbits, seen = [], set[_Term]()
    for term in terms:
        budget.check()
        if term not in seen and len(seen) < _MOST_COLUMNS:
            orbits.append(symmetry.orbit(term))
            seen.update(orbits[-1])
    return orbits


def _solve(orbits: list[list[_Term]], budget: Budget) -> dict[int, fmpq] | None:
    """Weights, of which the first is 1, that make the orbits add up to zero."""
    columns = []
    for orbit in orbits:
        budget.check()
        columns.append(Polynomial.sum(term.value() for term in orbit))
    rows = {
        m: k for k, m in enumerate(dict.fromkeys(m for column in columns for m in column.terms))
    }
    units = [max(map(abs, column.terms.values()), default=UNIT) for column in columns]
    entries = [
        (to_float(value / unit), rows[m], k)
        for k, (column, unit) in enumerate(zip(columns, units, strict=True))
        for m, value in column.terms.items()
    ]
    if not entries:
        return None
    values, at, column_of = zip(*entries, strict=True)
    matrix = csc_array((values, (at, column_of)), shape=(len(rows), len(columns)))
    free = [k for k, orbit in enumerate(orbits) if orbit[0].is_multiple()]
    signs = np.array([1] * len(columns) + [-1] * len(free))
    owners = np.array([*range(len(columns)), *free], dtype=np.intp)
    lengths = np.array([orbit[0].length() for orbit in orbits], dtype=float)[owners]
    cost, best = lengths**2, None
    for _ in range(3):  # weighted again by the last answer, the l1 norm counts terms
        found = linprog(
            cost,
            A_eq=matrix[:, owners] * signs,
            b_eq=np.zeros(len(rows)),
            bounds=[(1, 1)] + [(0, None)] * (len(owners) - 1),
            method="highs-ds",
            options={"time_limit": max(budget.remaining(), 1e-3)},
        )
        if found.x is None:
            break
        best, cost = found.x, lengths / (found.x + 0.02 * found.x.max())
    return (
        None if best is None else _exact(columns, sorted(set(owners[best > 1e-9].tolist())), free)
    )


def _exact(
    columns: list[Polynomial], support: list[int], free: list[int]
) -> dict[int, fmpq] | None:
    order = [*support[1:], 0]
    names = list(dict.fromkeys(m for k in order for m in columns[k].terms))
    entries = [columns[k].terms.get(m, 0) for m in names for k in order]
    echelon, rank = fmpq_mat(len(names), len(order), entries).rref()
    weights = {0: UNIT}
    for row in echelon.tolist()[:rank]:
        weights[order[next(j for j, value in enumerate(row) if value)]] = -row[-1]
    is_signed = all(weight >= 0 or k in free for k, weight in weights.items())
    return weights if is_signed and weights[0] == 1 else None


def _identity(old: Identity, orbits: list[list[_Term]], weights: dict[int, fmpq]) -> Identity:
    first, *terms = [
        (term, weight) for k, weight in weights.items() if weight for term in orbits[k]
    ]
    blocks = [Block(term.facts, (term.base,), (w,)) for term, w in terms if not term.is_multiple()]
    multipliers: dict[Atom, Polynomial] = {}
    for term, weight in terms:
        if term.is_multiple():
            multipliers[term.facts[0]] = (
                multipliers.get(term.facts[0], ONE * 0) + term.base * weight
            )
    value, strict = first[0].value(), Product(UNIT, old.strict).value()
    multiples = tuple((multiplier, equation) for equation, multiplier in multipliers.items())
    return Identity(ratio(value, strict), old.strict, merged(blocks), multiples)
