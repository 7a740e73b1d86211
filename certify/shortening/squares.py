"""Write an identity with few squares of small integer polynomials.

A linear program picks them from a dictionary, orbit by orbit. Its costs are drawn several times,
since the answers of the least cost are often not those with the smallest numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from itertools import islice, zip_longest
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray
from scipy.optimize import linprog

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import content, factor, monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Block, Identity
from certify.proof.lemmas import UNIT, Product, merged, ratio
from certify.proof.walk import premises
from certify.render.blocks import common_unit, squares
from certify.runtime.budget import Budget, OutOfTime
from certify.shortening.dictionary import GramRange
from certify.shortening.symmetry import Addend, Stabiliser

_NEW_COLUMNS, _MOST_ENTRIES, _MOST_FACTORED = 600, 3_000_000, 30
_ROUNDINGS = (2, 4, 10), (1, 3, 6, 25), (5, 60)  # of the old squares, at each reach
_PATIENCE = 4, 30  # draws that bring nothing shorter, for large and for small programs
_IDLE_COLUMNS = 2500  # of all those draws together
_NEAR = 1.3  # times the least estimate of the length, which is only a guide to the printed one
Weights = dict[int, fmpq]  # by column
Solution = dict[Addend, fmpq]
Floats = NDArray[np.float64]


class _Column(NamedTuple):
    addend: Addend
    sums: dict[Monomial, fmpq]
    length: float  # roughly, in characters


class Sparsifier:
    """Finds other identities with the same strict term.

    `signs` are further facts to use, and the multiples of `silent` equations are not printed.
    """

    def __init__(self, identity: Identity, signs: Sequence[Atom], silent: Set[Fact]) -> None:
        facts = [f for f in premises(identity) if isinstance(f, Atom) and f.relation != "!="]
        self.identity, self.silent, self.group = identity, silent, Stabiliser([*signs, *facts])
        self.columns: list[_Column] = []  # the first is the strict term
        self.places: dict[object, int] = {}  # by the direction of a column
        self.seen: set[Addend] = set()
        self.supports: set[frozenset[int]] = set()
        self.random, self.least = np.random.default_rng(0), np.inf

    def identities(self, budget: Budget, count: int) -> list[Identity]:
        """Those that seem shortest, of all that are found in time."""
        found: dict[float, Solution] = {}
        with suppress(OutOfTime):
            found.update(self.solutions(budget))
        return [self.assembled(found[length]) for length in sorted(found)[:count]]

    def solutions(self, budget: Budget) -> Iterator[tuple[float, Solution]]:
        if not Product(UNIT, self.identity.strict).value():
            return
        group, bases = self.group, dict[tuple[Atom, ...], list[Polynomial]]()
        for block in (Product(UNIT, self.identity.strict).block(), *self.identity.blocks):
            for _, base in squares(block):
                addend = group.addend(block.facts, base)
                bases.setdefault(addend.facts, []).append(addend.base)
                self.add([addend], budget)
        for multiplier, equation in self.identity.multiples:
            self.add((group.addend([equation], monomial(m)) for m in multiplier.terms), budget)
        bases = self.unrelated(bases, budget)
        spans = {facts: GramRange(found) for facts, found in bases.items()}
        for reach in (1, 2, 3):
            for facts, span in spans.items():
                long = [base for base in bases[facts] if len(base.terms) > 2]
                for largest in _ROUNDINGS[reach - 1]:
                    self.add((group.addend(facts, p) for p in span.rounded(long, largest)), budget)
            lists = [self.members(facts, span, reach) for facts, span in spans.items()]
            mixed = (addend for row in zip_longest(*lists) for addend in row if addend)
            self.add(islice(mixed, _NEW_COLUMNS * reach), budget)
            before = self.least
            yield from self.improvements(budget)
            if self.least == before < np.inf:
                return

    def members(self, facts: tuple[Atom, ...], span: GramRange, reach: int) -> Iterator[Addend]:
        return (self.group.addend(facts, base) for base in span.members(reach))

    def unrelated(
        self, bases: dict[tuple[Atom, ...], list[Polynomial]], budget: Budget
    ) -> dict[tuple[Atom, ...], list[Polynomial]]:
        """One product of facts from each orbit, with the images of all the squares of the orbit."""
        kept: dict[tuple[Atom, ...], dict[Polynomial, None]] = {}
        for facts, found in bases.items():
            for base in found:
                budget.check()
                images = self.group.images(Addend(facts, base))
                key = next((image.facts for image in images if image.facts in kept), facts)
                kept.setdefault(key, {}).update({i.base: None for i in images if i.facts == key})
        return {facts: list(found) for facts, found in kept.items()}

    def add(self, addends: Iterable[Addend], budget: Budget) -> None:
        """Of the addends whose images have the same sum, the shortest is kept."""
        for addend in addends:
            budget.check()
            if addend in self.seen:
                continue
            self.seen.add(addend)
            sums = self.group.total(addend)
            unit = common_unit(sums.values())
            key = addend.is_multiple(), frozenset((m, str(v / unit)) for m, v in sums.items())
            place = self.places.setdefault(key, len(self.columns))
            if place == len(self.columns):
                self.columns.append(_Column(addend, sums, self.length(addend)))
            elif place and len(addend.base.terms) < len(self.columns[place].addend.base.terms):
                self.columns[place] = _Column(addend, sums, self.length(addend))

    def length(self, addend: Addend) -> float:
        if addend.is_multiple():
            return 0.1 if addend.facts[0] in self.silent else _characters(addend.base)
        least = _characters(addend.base) + 2
        if 1 < len(addend.base.terms) <= _MOST_FACTORED and addend.base.degree() > 1:
            least = min(least, sum(_characters(base) + 2 for base, _ in factor(addend.base)[1]))
        return 5 + least + sum(min(_characters(f.polynomial) - 2, 20) for f in addend.facts)

    def improvements(self, budget: Budget) -> Iterator[tuple[float, Solution]]:
        monomials = dict.fromkeys(m for column in self.columns for m in column.sums)
        rows = {m: k for k, m in enumerate(monomials)}
        if len(self.columns) < 2 or len(rows) * len(self.columns) > _MOST_ENTRIES:
            return
        matrix = np.zeros((len(rows), len(self.columns)))
        for k, column in enumerate(self.columns):
            unit = max(map(abs, column.sums.values()), default=UNIT)
            for m, value in column.sums.items():
                matrix[rows[m], k] = to_float(value / unit)
        free = [k for k, column in enumerate(self.columns) if column.addend.is_multiple()]
        owners = np.array([*range(len(self.columns)), *free], dtype=np.intp)
        matrix = np.hstack([matrix, -matrix[:, free]])
        lengths = np.array([column.length for column in self.columns])[owners]
        idle, spread = 0, 0.0
        while idle < np.clip(_IDLE_COLUMNS / len(owners), *_PATIENCE):
            noise = np.exp(spread * self.random.standard_normal(len(owners)))
            idle, spread = idle + 1, 0.8
            for point in _vertices(matrix, lengths, noise, budget):
                if (support := frozenset(owners[point > 1e-9].tolist())) in self.supports:
                    break
                self.supports.add(support)
                weights = self.exact(sorted(support))
                if weights and (length := self.total_length(weights)) < _NEAR * self.least:
                    idle = 0 if length < self.least else idle
                    self.least = min(self.least, length)
                    # A shorter addend, at another scale, may later take a column's place.
                    yield length, {self.columns[k].addend: w for k, w in weights.items()}

    def total_length(self, weights: Weights) -> float:
        unit = common_unit(weights.values())
        return sum(
            self.columns[k].length + 0.3 * (weight / unit).height_bits()
            for k, weight in weights.items()
        )

    def exact(self, support: list[int]) -> Weights | None:
        """Weights, of which the first is 1, that make these columns add up to zero."""
        order = [*support[1:], 0]
        names = list(dict.fromkeys(m for k in order for m in self.columns[k].sums))
        entries = [self.columns[k].sums.get(m, 0) for m in names for k in order]
        echelon, rank = fmpq_mat(len(names), len(order), entries).rref()
        weights = {0: UNIT}
        for row in echelon.tolist()[:rank]:
            weights[order[next(j for j, value in enumerate(row) if value)]] = -row[-1]
        is_signed = all(w >= 0 or self.columns[k].addend.is_multiple() for k, w in weights.items())
        return {k: w for k, w in weights.items() if w} if is_signed and weights[0] == 1 else None

    def assembled(self, solution: Solution) -> Identity:
        shares: dict[Addend, fmpq] = {}
        for addend, weight in solution.items():
            for image in self.group.images(addend):
                shares[image] = shares.get(image, 0) + weight
        strict, old = self.columns[0].addend, self.identity.strict
        weight = shares.pop(strict) * ratio(strict.value(), Product(UNIT, old).value())
        blocks, multipliers = [], dict[Atom, list[Polynomial]]()
        for (facts, base), share in shares.items():
            scaled = share / prod((content(fact.polynomial) for fact in facts), start=UNIT)
            if Addend(facts, base).is_multiple():
                multipliers.setdefault(facts[0], []).append(base * scaled)
            else:
                blocks.append(Block(facts, (base,), (scaled,)))
        multiples = tuple((Polynomial.sum(parts), fact) for fact, parts in multipliers.items())
        return Identity(weight, old, merged(blocks), multiples)


def _characters(polynomial: Polynomial) -> float:
    return sum(
        2 + 0.3 * c.height_bits() + 1.5 * (abs(c) != 1) + sum(2 * min(m.count(x), 2) for x in {*m})
        for m, c in polynomial.terms.items()
    )


def _vertices(matrix: Floats, lengths: Floats, noise: Floats, budget: Budget) -> Iterator[Floats]:
    """Weighted again by the last answer, the sum of the weights comes to count the terms."""
    cost = (lengths / lengths.mean()) ** 2 * noise
    for _ in range(3):
        budget.check()
        found = linprog(
            cost[1:],
            A_eq=matrix[:, 1:],
            b_eq=-matrix[:, 0],
            method="highs-ds",
            options={"time_limit": max(budget.remaining(), 1e-3), "presolve": False},
        )
        if found.x is None:
            return
        yield (point := np.append(1.0, found.x))
        cost = lengths * noise / (point + 0.02 * point.max())
