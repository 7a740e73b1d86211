"""The coefficient equations of an ansatz, as lists of Python integers."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import Any, NamedTuple

from flint import fmpq, fmpz_mat

from certify.algebra.numbers import plain
from certify.algebra.polynomials import content
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build import bases
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.bases import Vector
from certify.sdp.build.families import describe
from certify.sdp.build.symmetry import permute
from certify.sdp.build.zeros import Zero

_MOST_TERMS, _MOST_PRODUCTS = 100, 15_000
_FEW = 15  # equations, which cost less to keep than to test for independence

Column = list[int]
Terms = Sequence[tuple[Monomial, int]]
Image = dict[int, Any]  # by equation: an int, or an fmpq where a rule of the ideal has fractions


class Part(NamedTuple):
    """One unknown PSD matrix. `columns[i][j]`, for j <= i, is the image of one product."""

    origin: int
    strict: bool
    monomials: list[Monomial]
    basis: list[Vector]
    columns: list[list[Column]]


class Equations(NamedTuple):
    """The images of the parts and of the `free` unknowns add up to zero."""

    height: int
    parts: list[Part]
    free: list[Column]

    def describe(self) -> str:
        return describe((len(part.basis) for part in self.parts), self.height)


class _Rows:
    """Numbers the equations: one for each orbit of the monomials that no rule reduces."""

    def __init__(self, ansatz: Ansatz) -> None:
        self.ideal, self.group = ansatz.preordering.ideal, ansatz.preordering.group
        self.numbers: dict[Monomial, int] = {}
        self.count = 0

    def number(self, monomial: Monomial) -> int:
        if monomial not in self.numbers:
            self.numbers.update(dict.fromkeys(self.group.orbit(monomial, permute), self.count))
            self.count += 1
        return self.numbers[monomial]

    def image(self, terms: Terms, factor: Monomial = ()) -> Image:
        if len(terms) == 1 and not self.ideal.rules:  # as for most summands
            return {self.number(tuple(sorted(terms[0][0] + factor))): terms[0][1]}
        products: list[tuple[Monomial, Any]] = [(tuple(sorted(m + factor)), c) for m, c in terms]
        if self.ideal.rules:
            forms = ((self.ideal.normal_form(m), c) for m, c in products)
            products = [(m, plain(c * v)) for form, c in forms for m, v in form.items()]
        total: Image = {}
        for monomial, value in products:
            row = self.number(monomial)
            total[row] = total.get(row, 0) + value
        return {row: value for row, value in total.items() if value}

    def table(self, terms: Terms, basis: list[Monomial]) -> list[list[Image]]:
        """The images of all products of two monomials."""
        lower = [[self.image(terms, m + n) for n in basis[: i + 1]] for i, m in enumerate(basis)]
        return [row + [below[i] for below in lower[i + 1 :]] for i, row in enumerate(lower)]


def _whole(polynomial: Polynomial, unit: fmpq) -> Terms:
    return [(m, int(value / unit)) for m, value in polynomial.terms.items()]


def is_tiny(ansatz: Ansatz) -> bool:
    """Whether the equations take little time, should they turn out too many to solve."""
    if ansatz.preordering.matrices or ansatz.preordering.vector or len(ansatz.terms) > _MOST_TERMS:
        return False
    products = sum(len(t.monomials) ** 2 * (len(t.multiplier.terms) + 3) for t in ansatz.terms)
    return products + sum(10 * len(free.terms) for free in ansatz.free) <= _MOST_PRODUCTS


def equations(ansatz: Ansatz, zeros: Sequence[Zero]) -> Equations:
    """What `Ansatz.cone` gives, on the same summands with the same contents."""
    rows, group = _Rows(ansatz), ansatz.preordering.group
    tables = [
        rows.table(_whole(term.multiplier, unit), term.monomials)
        for term, unit in zip(ansatz.terms, ansatz.contents, strict=True)
    ]
    free = list(map(rows.image, map(_whole, ansatz.free, ansatz.free_contents)))
    parts = []
    for origin, kept in enumerate(_pruned(tables, free)):
        if not kept:
            continue
        summand = ansatz.summands[origin]
        monomials = [summand.monomials[k] for k in kept]
        table = [[tables[origin][i][j] for j in kept] for i in kept]
        conditions = [_cleared(row) for row in ansatz.conditions(origin, monomials, zeros)]
        null = _vectors(ansatz.null(origin, monomials), monomials)
        for whole in bases.isotypic(monomials, group, ansatz.stabilisers[origin]):
            if basis := bases.vanishing(
                bases.independent(whole, null) if null else whole, conditions
            ):
                columns = [
                    [_product(u, v, table, rows.count) for v in basis[: i + 1]]
                    for i, u in enumerate(basis)
                ]
                parts.append(Part(origin, summand.strict, monomials, basis, columns))
    frees = [[image.get(row, 0) for row in range(rows.count)] for image in free]
    return _live(parts, frees, bool(rows.ideal.rules))


def _vectors(polynomials: Sequence[Polynomial], monomials: Sequence[Monomial]) -> list[Vector]:
    number = {monomial: k for k, monomial in enumerate(monomials)} if polynomials else {}
    return [
        {number.setdefault(m, len(number)): value for m, value in _whole(p, content(p))}
        for p in polynomials
    ]


def _cleared(row: Sequence[int | fmpq]) -> list[int]:
    common = lcm(*[value.denominator for value in row])
    return [int(value * common) for value in row]


def _pruned(tables: list[list[list[Image]]], free: list[Image]) -> list[list[int]]:
    """An equation that holds only diagonal entries, all with one sign, makes them zero."""
    kept = [list(range(len(table))) for table in tables]
    while True:
        mixed, above, below = set().union(*free), set[int](), set[int]()
        for table, alive in zip(tables, kept, strict=True):
            for position, i in enumerate(alive):
                mixed.update(*map(table[i].__getitem__, alive[:position]))
                for row, value in table[i][i].items():
                    (above if value > 0 else below).add(row)
        if not (forced := (above ^ below) - mixed):
            return kept
        kept = [
            [i for i in alive if forced.isdisjoint(table[i][i])]
            for table, alive in zip(tables, kept, strict=True)
        ]


def _product(first: Vector, second: Vector, table: list[list[Image]], height: int) -> Column:
    column = [0] * height
    for i, a in first.items():
        images = table[i]
        for j, b in second.items():
            for row, value in images[j].items():
                column[row] += a * b * value
    return column


def _live(parts: list[Part], free: list[Column], fractions: bool) -> Equations:
    """Without fractions, and without the equations that follow from the others."""
    columns = [*free, *(column for part in parts for line in part.columns for column in line)]
    rows = [_cleared(row) if fractions else row for row in zip(*columns, strict=True) if any(row)]
    if len(rows) > _FEW:
        echelon, _, rank = fmpz_mat(rows).transpose().rref()
        pivots: list[int] = []
        for k in range(len(rows)):
            if len(pivots) < rank and echelon[len(pivots), k]:
                pivots.append(k)
        rows = [rows[k] for k in pivots]
    for k, column in enumerate(columns):
        column[:] = [row[k] for row in rows]
    return Equations(len(rows), parts, free)
