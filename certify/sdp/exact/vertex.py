"""Short solutions of small cones: few squares, each of one or two basis elements.

A vertex of that linear program uses no more squares, and so no more givens, than it must.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from flint import fmpq

from certify.algebra import integers
from certify.algebra.polynomials import combine
from certify.sdp.build.cone import Equilibration
from certify.sdp.engines.newton import eliminate_free
from certify.sdp.engines.nonnegative import least_squares
from certify.sdp.engines.problem import Floats, triangle
from certify.sdp.exact.factoring import factored
from certify.sdp.exact.solution import GramSolution, SolvedBlock, basis

_MOST_SQUARES = 200


@cache
def _directions(size: int) -> Floats:
    """The rows e_i, then e_i - e_j and e_i + e_j."""
    eye, (i, j) = np.eye(size), np.tril_indices(size, -1)
    return np.vstack([eye, eye[j] - eye[i], eye[j] + eye[i]])


def vertex(equilibrated: Equilibration, anchor: int) -> GramSolution | None:
    """A solution in which the square of the first basis element of block `anchor` has weight 1."""
    cone, sdp = equilibrated.cone, equilibrated.sdp
    if sum(size * size for size in sdp.sizes) > _MOST_SQUARES or not 0 < sdp.height <= 60:
        return None
    parts = []
    for block, operator in zip(cone.blocks, sdp.blocks, strict=True):
        (i, j, weights), exponents = triangle(block.size), block.scaled[2]
        vectors = np.ldexp(_directions(block.size), exponents.min() - exponents)
        parts.append(operator.dense @ (vectors[:, i] * vectors[:, j] * weights).T)
    owners = [(k, row) for k, size in enumerate(sdp.sizes) for row in range(size * size)]
    matrix, rows = np.hstack(parts), eliminate_free(sdp)[0]
    lengths = np.linalg.norm(matrix, axis=0) + 1e-300
    matrix = (matrix if rows is None else rows @ matrix) / lengths
    first = owners.index((anchor, 0))
    target = -matrix[:, first].copy()
    matrix[:, first] = 0
    found = least_squares(matrix, target)
    if np.abs(matrix @ found - target).max(initial=0) > 1e-10:
        return None
    chosen = [owners[index] for index in (*np.flatnonzero(found > 1e-11), first)]
    columns = np.zeros((len(chosen) + cone.width, cone.height), dtype=object)
    np.add.at(columns, (cone.free.columns, cone.free.rows), cone.free.values)
    vectors = [integers.nearest(_directions(sdp.sizes[k])[row]) for k, row in chosen]
    for (k, _), vector, column in zip(chosen, vectors, columns[cone.width :], strict=True):
        cone.blocks[k].image(np.outer(vector, vector), column)
    echelon, _, rank = integers.to_flint(columns.T).rref()
    values = [fmpq(0)] * (len(columns) - 1) + [fmpq(1)]
    for equation in echelon.tolist()[:rank]:
        pivot = next(index for index, value in enumerate(equation) if value)
        values[pivot] = fmpq(-equation[-1], equation[pivot])
    if values[-1] != 1 or min(values[cone.width :]) < 0:
        return None
    squares, one = [], np.ones((1, 1), dtype=object)
    for (k, _), vector, weight in zip(chosen, vectors, values[cone.width :], strict=True):
        square = [combine(vector, basis(cone.blocks[k]))]
        if weight and (block_form := factored(one, square, weight)):
            squares.append(SolvedBlock(cone.blocks[k].origin, square, one, weight, block_form))
    return GramSolution(squares, values[: cone.width])
