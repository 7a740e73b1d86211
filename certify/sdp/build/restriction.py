"""Ways to shrink the blocks of a cone before it is solved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from flint import fmpq

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.kernel.polynomial import Polynomial
from certify.sdp.build import bases
from certify.sdp.build.cone import Gram, SpectrahedralCone, levelled, pruned
from certify.sdp.build.families import Weakening
from certify.sdp.build.symmetry import Group, Permutation
from certify.sdp.engines import linear


def restricted(
    cone: SpectrahedralCone, parts: Callable[[Gram], Iterable[Gram]]
) -> SpectrahedralCone:
    """Prune the cone, and replace each block that is left by its parts."""
    blocks = [part for block in pruned(cone).blocks for part in parts(block)]
    return levelled(replace(cone, blocks=blocks))


def isotypic(block: Gram, group: Group, stabiliser: tuple[Permutation, ...]) -> list[Gram]:
    """Block diagonalisation by a subgroup that permutes the monomials."""
    if len(stabiliser) == 1 or len(block.monomials) == 1:
        return [block]
    parts = []
    for basis in bases.isotypic(block.monomials, group, stabiliser):
        face = np.zeros((len(block.monomials), len(basis)), dtype=object)
        for column, vector in enumerate(basis):
            face[list(vector), column] = list(vector.values())
        parts.append(block.restricted(face))
    return parts


def modulo(block: Gram, multiples: Sequence[Polynomial]) -> Gram | None:
    """Keep a basis that is independent modulo these polynomials, which are zero."""
    if not multiples:
        return block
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
    span = linear.orthonormal_rows(zero.T)[0].T
    kept = np.sort(linear.independent_columns(face - span @ (span.T @ face)))
    if len(kept) == block.size:
        return block
    return (
        block.restricted(np.eye(block.size, dtype=int)[:, kept].astype(object))
        if len(kept)
        else None
    )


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
