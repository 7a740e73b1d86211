"""That conditions on unknown numbers have no solution at given degrees, by linear functionals.

A condition asks for a polynomial, affine in the unknowns, to be a sum of squares times products of
givens plus multiples of equations. A link has a functional for each condition that is nonnegative
on all such sums. If their values on the polynomials add up to a constant, it cannot be negative.
If it is zero, each square that a solution uses lies in a kernel, and the next link need only be
nonnegative there.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_mat

from certify.answers.matrices import Bases, kernel_by
from certify.kernel.document import require
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.work import Meter

Sign = Literal[">=", ">", "="]
Relaxation = Literal["putinar", "schmudgen", "dsos", "sdsos"]
Link = Sequence[Polynomial]  # a functional takes each monomial to its coefficient here


class Membership(NamedTuple):
    """`polynomial` `sign` 0 follows from the `facts` by an identity of this degree.

    With a `vector`, the identity is a quadratic form in it, and the degree leaves it out.
    """

    polynomial: Polynomial
    sign: Sign
    facts: tuple[Atom, ...] = ()
    vector: tuple[str, ...] = ()
    relaxation: Relaxation = "putinar"
    degree: int = 0

    def variables(self) -> set[str]:
        given = (polynomial.variables() for polynomial, _ in self.facts)
        return self.polynomial.variables().union(self.vector, *given)


class _Squares(NamedTuple):
    """`weight` times squares of combinations of the `rows`, which are in terms of the `basis`."""

    weight: Polynomial
    basis: list[Monomial]
    rows: fmpq_mat | None = None  # at first, each monomial by itself


def refute(
    conditions: Sequence[Membership],
    unknowns: Collection[str],
    chain: Sequence[Link],
    bases: Bases,
    meter: Meter,
) -> None:
    """Raise InvalidCertificate unless the chain shows that no values meet all the conditions."""
    cones = [_Cone(condition, unknowns, meter) for condition in conditions]
    contradiction = False
    for link in chain:
        parts = []
        for cone, functional in zip(cones, link, strict=True):
            contradiction |= cone.restrict(functional, bases)
            parts.append(cone.value(functional))
        total = meter.sum(parts)
        require(not total.degree(), "the value of a functional depends on the unknowns")
        require(total.constant_term() <= 0, "the value of a functional is positive")
        contradiction |= total.constant_term() < 0
    require(contradiction, "the functionals end in no contradiction")


class _Cone:
    """The identities that a solution can still use for one condition."""

    def __init__(self, condition: Membership, unknowns: Collection[str], meter: Meter) -> None:
        self.condition, self.unknowns, self.meter = condition, unknowns, meter
        self.names = sorted(condition.variables().difference(unknowns, condition.vector))
        weights = self.weights() if condition.sign != "=" else []
        self.squares = [squares for weight in weights for squares in self.blocks(weight)]

    def weights(self) -> list[Polynomial]:
        """1 and the givens. Then all their products, or that of the two bounds of a variable."""
        facts = dict.fromkeys(self.condition.facts)
        signs = [p for p, relation in facts if relation in (">=", ">")]
        products = [ONE]
        if self.condition.relaxation == "schmudgen":
            for sign in signs:
                fit = [p for p in products if p.degree() + sign.degree() <= self.condition.degree]
                self.meter.spend(len(products))
                products += [self.meter.product([(p, 1), (sign, 1)]) for p in fit]
            return products
        bounds: dict[frozenset[str], list[Polynomial]] = {}
        for sign in signs:
            if sign.degree() == len(sign.variables()) == 1:
                bounds.setdefault(frozenset(sign.variables()), []).append(sign)
        return [ONE, *signs, *(pair[0] * pair[1] for pair in bounds.values() if len(pair) == 2)]

    def blocks(self, weight: Polynomial) -> Iterator[_Squares]:
        basis = self.monomials((self.condition.degree - weight.degree()) // 2, 1)
        self.meter.spend(len(basis) ** 2 // 4)
        pairs = (list(pair) for pair in combinations(basis, 2))
        match self.condition.relaxation:
            case "putinar" | "schmudgen":
                yield _Squares(weight, basis)
            case "sdsos":
                yield from (_Squares(weight, [monomial]) for monomial in basis)
                yield from (_Squares(weight, pair) for pair in pairs)
            case "dsos":
                yield from (_Squares(weight, [monomial]) for monomial in basis)
                yield from (_Squares(weight, p, fmpq_mat([[1, s]])) for p in pairs for s in (1, -1))

    def monomials(self, degree: int, power: int) -> list[Monomial]:
        """Those up to this degree, times those of this power in the vector if there is one."""
        if degree < 0:
            return []
        vector, names = self.condition.vector, self.names
        self.meter.spend(comb(len(names) + degree, degree) * (len(vector) ** power + 1), degree)
        heads = list(combinations_with_replacement(vector, power)) or [()]
        tails = (m for d in range(degree + 1) for m in combinations_with_replacement(names, d))
        return [tail + head for tail in tails for head in heads]

    def restrict(self, functional: Polynomial, bases: Bases) -> bool:
        """Check that the functional is nonnegative, and keep its kernels.

        Whether it is positive, by the constant that a strict inequality has to spare.
        """
        for equation, relation in self.condition.facts:
            room = self.condition.degree - equation.degree() if relation == "=" else -1
            means = (self.mean(functional, equation, m) for m in self.monomials(room, 2))
            require(not any(means), "a functional is not zero on the multiples of an equation")
        self.squares = [self.kernel(squares, functional, bases) for squares in self.squares]
        margin = functional.constant_term() if self.condition.sign == ">" else 0
        require(margin >= 0, "a functional is negative on the margin of a strict inequality")
        return bool(margin > 0)

    def kernel(self, squares: _Squares, functional: Polynomial, bases: Bases) -> _Squares:
        weight, basis, rows = squares
        self.meter.spend(1 + len(basis) ** 2 // 4, self.condition.degree)
        products = [tuple(sorted(first + second)) for first in basis for second in basis]
        means = {m: self.mean(functional, weight, m) for m in set(products)}
        matrix = fmpq_mat(len(basis), len(basis), [means[m] for m in products])
        if rows is not None:
            bits = self.meter.height(means.values()) + 2 * self.meter.height(rows.entries())
            self.meter.spend(len(basis) ** 2 * rows.nrows() // 50, 0, bits)
            matrix = rows * matrix * rows.transpose()
        if not any(matrix.entries()):
            return squares
        kernel = fmpq_mat(kernel_by(bases, matrix))
        return squares._replace(rows=kernel if rows is None else kernel * rows)

    def mean(self, functional: Polynomial, weight: Polynomial, monomial: Monomial) -> fmpq:
        """The value of the functional on weight * monomial."""
        total = fmpq()
        for names, coefficient in weight.terms.items():
            total += coefficient * functional.terms.get(tuple(sorted(names + monomial)), 0)
            self.meter.spend(1, self.condition.degree, total.height_bits())
        return total

    def value(self, functional: Polynomial) -> Polynomial:
        """The value on the polynomial of the condition, in terms of the unknowns."""
        parts = []
        for names, coefficient in self.condition.polynomial.terms.items():
            unknown = tuple(name for name in names if name in self.unknowns)
            rest = tuple(name for name in names if name not in self.unknowns)
            parts.append(Polynomial({unknown: self.mean(functional, ONE, rest) * coefficient}))
        return self.meter.sum(parts)
