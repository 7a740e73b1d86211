"""A truncated moment sequence: its localising matrices, and the atoms of its measures.

Matrix moments are scalar ones with more variables: entry (i, j) of the moment of x^k is the moment
of v_i v_j x^k.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, count
from operator import add
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly

from certify.algebra.fields import Field, X, real_fields
from certify.algebra.numbers import Point
from certify.algebra.polynomials import combine, monomial, monomials
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.programs.modelling.optimum import pivots
from certify.runtime.budget import Budget
from certify.sdp.build.preordering import times_vector


class MatrixAtom(NamedTuple):
    """An atom with its weight: a matrix, with entries in `field`."""

    field: Field
    point: Point
    weight: list[list[fmpq_poly]]

    def __reduce__(self) -> tuple[object, ...]:
        weight = [[entry.coeffs() for entry in row] for row in self.weight]
        return _restore, (self.field, self.point, weight)


def _restore(field: Field, point: Point, weight: list[list[list[fmpq]]]) -> MatrixAtom:
    return MatrixAtom(field, point, [list(map(fmpq_poly, row)) for row in weight])


class Truncation:
    def __init__(
        self,
        values: Mapping[Monomial, fmpq],
        names: Sequence[str],
        degree: int,
        vector: Sequence[str] = (),
    ) -> None:
        self.values, self.names, self.degree, self.vector = values, names, degree, vector

    def __call__(self, polynomial: Polynomial) -> fmpq:
        return sum((c * self.values[m] for m, c in polynomial.terms.items()), fmpq())

    def basis(self, degree: int) -> list[Monomial]:
        """By rising degree."""
        return times_vector(monomials(self.names, degree), self.vector)

    def matrix(
        self,
        rows: Sequence[Monomial],
        columns: Sequence[Monomial],
        factor: Polynomial = ONE,
        beyond: fmpq | int = 0,
    ) -> fmpq_mat:
        """The moments of factor * row * column. Those past the truncation count as `beyond`."""
        get, terms = self.values.get, factor.terms.items()
        entries = [
            sum((c * get(tuple(sorted(a + b + m)), beyond) for m, c in terms), fmpq())
            for a in rows
            for b in columns
        ]
        return fmpq_mat(len(rows), len(columns), entries)

    def localising(self, factor: Polynomial) -> tuple[list[Monomial], fmpq_mat]:
        basis = self.basis((self.degree - factor.degree()) // 2)
        return basis, self.matrix(basis, basis, factor)

    def kernel(self, factor: Polynomial) -> Iterator[Polynomial]:
        """Polynomials q with L(factor q^2) = 0, each of the least degree, for a PSD matrix."""
        basis, matrix = self.localising(factor)
        echelon, independent = matrix.rref()[0], pivots(matrix)
        elements = [monomial(basis[k]) for k in independent]
        for k in sorted(set(range(len(basis))).difference(independent)):
            weights = [echelon[row, k] for row in range(len(independent))]
            yield monomial(basis[k]) - combine(weights, elements)

    def seen(self, polynomial: Polynomial) -> Polynomial | None:
        """A multiple on which L is not zero, of a polynomial that is linear in the vector."""
        room = self.degree - polynomial.degree() + bool(self.vector)
        multiples = (polynomial * monomial(m) for m in self.basis(room))
        return next((multiple for multiple in multiples if self(multiple)), None)

    def independent(self) -> list[Monomial]:
        """A basis of the polynomials modulo the kernel of the moment matrix."""
        basis, matrix = self.localising(ONE)
        return [basis[k] for k in pivots(matrix)]

    def next_moment(self) -> fmpq_mat:
        """In one variable and after an odd degree, the least that the next moment can be."""
        basis, top = self.independent(), monomial([*self.names] * (self.degree // 2 + 1))
        border = self.matrix(basis, self.basis(0), top)
        return border.transpose() * (self.matrix(basis, basis).solve(border) if basis else border)

    def measures(self, anchors: Sequence[fmpq], budget: Budget) -> Iterator[list[MatrixAtom]]:
        """Atomic measures with these moments. The moment matrix must be PSD.

        The polynomials modulo its kernel carry an inner product, and the atoms are the joint
        eigenvalues of the multiplications by the variables. In one variable, the next moment may
        be free; it is chosen to make one of `anchors` an atom, or else as zero.
        """
        basis = self.independent()
        if not basis:
            yield from [] if any(self.values.values()) else [[]]
            return
        gram = self.matrix(basis, basis)
        choices = []
        for anchor in anchors:
            shifted = monomial(self.names) - anchor
            low, high = (self.matrix(basis, basis, shifted, beyond).det() for beyond in (0, 1))
            choices += [low / (low - high)] if low != high else []
        start = gram.solve(self.matrix(basis, self.basis(0)))
        for beyond in (*choices, fmpq()):
            budget.check(heavy=len(basis) > 20)
            shifts = {
                x: gram.solve(self.matrix(basis, basis, monomial([x]), beyond)) for x in self.names
            }
            commute = all(a * b == b * a for a, b in combinations(shifts.values(), 2))
            if commute and self._is_reproduced(start.transpose() * gram, shifts, start):
                yield _spectrum(start.transpose() * gram, shifts, start, budget)

    def _is_reproduced(self, left: fmpq_mat, shifts: dict[str, fmpq_mat], start: fmpq_mat) -> bool:
        images: dict[Monomial, fmpq_mat] = {(): start}
        heads = self.basis(0)
        for m in monomials(self.names, self.degree):
            if m:
                images[m] = shifts[m[-1]] * images[m[:-1]]
            if left * images[m] != self.matrix(heads, heads, monomial(m)):
                return False
        return True


def _spectrum(
    left: fmpq_mat, shifts: dict[str, fmpq_mat], start: fmpq_mat, budget: Budget
) -> list[MatrixAtom]:
    """The weight of an atom is left * P * start, for the projection P on its eigenspace."""
    for base in count(1):  # a combination of the coordinates that tells the atoms apart
        mixed = reduce(add, (shift * base**k for k, shift in enumerate(shifts.values())))
        minimal = mixed.minpoly()
        if len(shifts) == 1 or minimal.degree() == mixed.nrows():
            break
    powers = [start]
    for _ in range(minimal.degree() - 1):
        powers.append(mixed * powers[-1])
    # minimal(t) / (t - root) has the coefficient minimal.right_shift(k + 1)(root) at t^k.
    quotients = [minimal.right_shift(k + 1) for k in range(len(powers))]

    def projected(row: fmpq_mat) -> list[list[fmpq_poly]]:
        parts, size = [row * power for power in powers], range(start.ncols())
        pairs = list(zip(quotients, parts, strict=True))
        return [[reduce(add, (q * part[i, j] for q, part in pairs)) for j in size] for i in size]

    weights = projected(left)
    firsts = {x: projected(left * shift)[0][0] for x, shift in shifts.items()}
    masses = []
    for field in real_fields(minimal):
        budget.check()
        scale = field.inverse(minimal.derivative() % field.minimal)
        coordinates = dict.fromkeys(shifts, X)
        if len(shifts) > 1:
            inverse = field.inverse(weights[0][0] % field.minimal)
            coordinates = {x: first * inverse for x, first in firsts.items()}
        weight = [[entry * scale % field.minimal for entry in row] for row in weights]
        masses.append(MatrixAtom(field, Point(field, coordinates), weight))
    return sorted(masses, key=lambda mass: list(mass.point.floats().values()))
