"""Ways to shrink the blocks of a cone before it is solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np
from flint import fmpq, fmpq_poly
from scipy import linalg

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.algebra.numbers import Point
from certify.algebra.polynomials import rename
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.cone import Gram
from certify.sdp.build.symmetry import Group, Permutation, Renaming, idempotents, permute
from certify.sdp.engines.newton import numerical_rank
from certify.sdp.engines.problem import Floats, Indices, Triplets

Weakening = Literal["dsos", "sdsos", "socp"]


def isotypic(block: Gram, group: Group, stabiliser: tuple[Permutation, ...]) -> list[Gram]:
    """Block diagonalisation by a subgroup that permutes the monomials."""
    size = len(block.monomials)
    if len(stabiliser) == 1 or size == 1:
        return [block]
    number = {monomial: k for k, monomial in enumerate(block.monomials)}
    renamings = map(group.renaming, stabiliser)
    images = np.array([[number[permute(m, g)] for m in block.monomials] for g in renamings])
    columns = np.tile(np.arange(size), len(stabiliser))
    parts = []
    for idempotent in idempotents(stabiliser):
        projector = Triplets(images.ravel(), columns, idempotent.repeat(size)).dense(size, size)
        if projector.any():
            face = projector[:, _independent(projector)].astype(np.int64)
            parts.append(block.restricted((face // np.gcd.reduce(face, axis=0)).astype(object)))
    return parts


def _independent(matrix: Floats) -> Indices:
    r, order = linalg.qr(matrix, mode="r", pivoting=True, check_finite=False)
    return np.sort(order[: numerical_rank(r)]).astype(np.intp)


def modulo(block: Gram, multiples: Sequence[Polynomial]) -> Gram | None:
    """Keep a basis that is independent modulo these polynomials, which are zero."""
    number = {monomial: k for k, monomial in enumerate(block.monomials)}
    for multiple in multiples:
        for monomial in multiple.terms:
            number.setdefault(monomial, len(number))
    zero = np.zeros((len(number), len(multiples)))
    for k, multiple in enumerate(multiples):
        peak = max(map(abs, multiple.terms.values()))
        for monomial, value in multiple.terms.items():
            zero[number[monomial], k] = float(value / peak)
    face = np.zeros((len(number), block.size))
    face[: len(block.monomials)] = np.eye(block.size) if block.face is None else block.scaled[1]
    span = linalg.orth(zero, 1e-10)
    kept = _independent(face - span @ (span.T @ face))
    if len(kept) == block.size:
        return block
    return (
        block.restricted(np.eye(block.size, dtype=int)[:, kept].astype(object))
        if len(kept)
        else None
    )


class Zero:
    """A point at which every term of the identity vanishes: `point`, with its names permuted."""

    def __init__(self, point: Point, renaming: Renaming) -> None:
        self.point, self.renaming = point, renaming
        self.coordinates = {x: point.coordinates[renaming.get(x, x)] for x in point.coordinates}
        self.values: dict[Monomial, fmpq_poly] = {(): fmpq_poly([1])}
        self.annulled: dict[Polynomial, bool] = {}

    def annuls(self, polynomial: Polynomial) -> bool:
        if polynomial not in self.annulled:
            self.annulled[polynomial] = not self.point.value(rename(polynomial, self.renaming))
        return self.annulled[polynomial]

    def value(self, monomial: Monomial) -> fmpq_poly:
        if monomial not in self.values:
            product = self.value(monomial[:-1]) * self.coordinates[monomial[-1]]
            self.values[monomial] = product % self.point.minimal
        return self.values[monomial]

    def conditions(self, monomials: Sequence[Monomial]) -> list[list[fmpq]]:
        """A rational polynomial vanishes here if it does in each coordinate of the number field."""
        return self._coordinates([self.value(monomial) for monomial in monomials])

    def conditions_on(self, basis: Sequence[Mapping[Monomial, fmpq]]) -> list[list[fmpq]]:
        """The same for the combinations of some polynomials, given by their terms."""
        zero = fmpq_poly([])
        return self._coordinates(
            [sum((self.value(m) * c for m, c in terms.items()), zero) for terms in basis]
        )

    def _coordinates(self, values: Sequence[fmpq_poly]) -> list[list[fmpq]]:
        return [[value[k] for value in values] for k in range(self.point.minimal.degree())]


def vanishing(block: Gram, conditions: list[list[fmpq]]) -> Gram | None:
    """The block on the combinations of its monomials that meet these linear conditions."""
    if not conditions:
        return block
    matrix: Integers = integers.cleared(conditions)
    if block.face is not None:
        matrix = integers.matmul(matrix, block.face)
    if not matrix.any():
        return block
    kernel = integers.nullspace(matrix)
    return block.restricted(kernel) if kernel.shape[1] else None


def weakened(block: Gram, weakening: Weakening) -> list[Gram]:
    match weakening:
        case "dsos":
            return _dominant(block, scaled=False)
        case "sdsos":
            return _dominant(block, scaled=True)
        case "socp":
            return [block]  # its cones depend on the objective: see optimize/socp.py


def _dominant(block: Gram, scaled: bool) -> list[Gram]:
    """Sums of 2 by 2 blocks (SDSOS), or of squares of u, u + v and u - v (DSOS)."""
    size = len(block.monomials)
    if size == 1:
        return [block]
    pairs = [block.on_monomials(np.array(pair)) for pair in combinations(range(size), 2)]
    if scaled:
        return pairs
    signs = [np.array([[1], [sign]], dtype=object) for sign in (1, -1)]
    singles = [block.on_monomials(np.array([k])) for k in range(size)]
    return singles + [replace(pair, face=sign) for pair in pairs for sign in signs]
