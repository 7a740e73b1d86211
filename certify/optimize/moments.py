"""The dual solution of a relaxation: moment matrices, their ranks, and the points in them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import monomial, monomials
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.proof.transport import substitution
from certify.sdp.build.ideal import Ideal
from certify.sdp.engines.problem import Floats

_RANK = 1e-4  # the least eigenvalue that counts, where the variables are of size 1
_LARGEST = 400  # side of a matrix whose rank is taken


class Matrix(NamedTuple):
    """Entry (i, j) of `values` is the mean of weight * basis[i] * basis[j]."""

    weight: str
    basis: tuple[str, ...]
    values: Floats


class Moments:
    """The pseudo-moments of one order. They are floats, and prove nothing."""

    def __init__(
        self,
        order: int,
        names: Sequence[str],
        means: Mapping[Monomial, float],
        ideal: Ideal,
        images: Mapping[str, Polynomial],
        blocks: Sequence[tuple[Polynomial, set[Monomial]]],
        step: int,
        lowest: int,
    ) -> None:
        """`means` are of standard monomials, in the scaled variables that `images` lead to.

        `blocks` are the weights with their monomials. Flatness compares orders `step` apart, of
        which the higher is at least `lowest`.
        """
        self.order, self.variables = order, tuple(names)
        self._means, self._ideal, self._images = dict(means), ideal, images
        self._blocks, self._step, self._lowest = blocks, step, lowest

    def __repr__(self) -> str:
        return f"<Moments of order {self.order}: ranks {list(self.ranks)}>"

    @cached_property
    def matrix(self) -> Matrix:
        """The moment matrix, on the monomials that the relaxation constrains."""
        return self._localised(ONE, self._squared)

    @cached_property
    def localising(self) -> tuple[Matrix, ...]:
        """A matrix for each inequality, or product of inequalities, that the relaxation uses."""
        return tuple(self._localised(*block) for block in self._blocks if block[0] != ONE)

    @cached_property
    def ranks(self) -> tuple[int, ...]:
        """The numerical ranks of the moment matrices of order 0, 1, and so on."""
        return tuple(factor.shape[1] for factor in self._factors)

    @cached_property
    def flat(self) -> bool:
        """Whether a matrix has rank one or is a flat extension, which makes the order exact."""
        ranks, step = self.ranks, self._step
        return any(
            ranks[t] == 1 or (t >= step and ranks[t] == ranks[t - step])
            for t in range(self._lowest, len(ranks))
        )

    @cached_property
    def points(self) -> list[dict[str, float]]:
        """The atoms of the first matrix that has the rank of the one before, if there is one."""
        ranks = self.ranks
        level = [t for t in range(1, len(ranks)) if ranks[t] == ranks[t - 1]]
        if not level:
            return []
        factor, lower = self._factors[level[0]], monomials(self.variables, level[0] - 1)
        row = {m: k for k, m in enumerate(monomials(self.variables, level[0]))}
        inverse = np.linalg.pinv(factor[: len(lower)])
        # Multiplication by each variable. These matrices commute, so they share eigenvectors.
        shifts = np.array(
            [inverse @ factor[[row[_times(m, (x,))] for m in lower]] for x in self.variables]
        )
        mixed = np.tensordot(np.random.default_rng(0).uniform(size=len(shifts)), shifts, 1)
        vectors = np.linalg.eigh(mixed + mixed.T)[1]
        return self._unscaled(np.einsum("ik,xij,jk->kx", vectors, shifts, vectors))

    def starts(self, count: int) -> list[dict[str, float]]:
        """The atoms, the mean, and samples of the Gaussian with the same first two moments."""
        rows = np.array([[self._mean((name,)) for name in self.variables]])
        if len(self.ranks) > 1 and self.ranks[1] > 1:
            second = self._gram(monomials(self.variables, 1, 1))
            values, vectors = np.linalg.eigh(second - rows.T @ rows)
            noise = np.random.default_rng(0).normal(size=(count, len(values)))
            rows = np.vstack([rows, rows + noise * np.sqrt(values.clip(0)) @ vectors.T])
        return [*self.points, *self._unscaled(rows)]

    @cached_property
    def _squared(self) -> set[Monomial]:
        return next((kept for weight, kept in self._blocks if weight == ONE), {()})

    @cached_property
    def _factors(self) -> list[Floats]:
        """V with M = V V', for each order whose monomials are all constrained."""
        factors = []
        for order in range(self.order + 1):
            basis = monomials(self.variables, order)
            if len(basis) > _LARGEST or not self._within(basis, self._squared):
                break
            values, vectors = np.linalg.eigh(self._gram(basis))
            if values[0] < -_RANK * values[-1]:
                break  # the weaker cones do not make it semidefinite
            large = values > _RANK * min(values[-1], 10) + 1e-9 * values[-1]
            factors.append(vectors[:, large] * np.sqrt(values[large]))
        return factors

    def _within(self, terms: Sequence[Monomial], kept: set[Monomial]) -> bool:
        return all(self._ideal.normal_form(m).keys() <= kept for m in terms)

    def _mean(self, names: Monomial) -> float:
        if names not in self._means:
            form = self._ideal.normal_form(names).items()
            self._means[names] = sum(to_float(c) * self._means.get(m, 0.0) for m, c in form)
        return self._means[names]

    def _gram(self, basis: Sequence[Monomial]) -> Floats:
        return np.array([[self._mean(_times(a, b)) for a in basis] for b in basis])

    def _unscaled(self, rows: Floats) -> list[dict[str, float]]:
        images = [self._images.get(x, Polynomial.variable(x)) for x in self.variables]
        radii = [to_float(p.terms[x,]) for x, p in zip(self.variables, images, strict=True)]
        rows = rows * radii + [to_float(p.constant_term()) for p in images]
        return [dict(zip(self.variables, row, strict=True)) for row in rows.tolist()]

    def _localised(self, weight: Polynomial, kept: set[Monomial]) -> Matrix:
        image = substitution(self._images)
        basis = [
            m
            for m in monomials(self.variables, max(map(len, kept)))
            if self._within(list(image(monomial(m)).terms), kept)
        ]
        entries = {}
        for product in dict.fromkeys(_times(a, b) for a in basis for b in basis):
            terms = image(monomial(product) * weight).terms.items()
            entries[product] = sum(to_float(c) * self._mean(m) for m, c in terms)
        values = np.array([[entries[_times(a, b)] for a in basis] for b in basis], float)
        return Matrix(str(weight), tuple(str(monomial(m)) for m in basis), values)


def _times(first: Monomial, second: Monomial) -> Monomial:
    return tuple(sorted(first + second))
