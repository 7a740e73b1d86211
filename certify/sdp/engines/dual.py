"""The same problem from the other side, where the equations leave few unknowns free.

In Shor's relaxation nearly every equation just fixes one entry. So write X = X0 + N z: that is the
dual of a problem with one equation for each z.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines import interior
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import FloatSDP, Iterate, Operator, Triplets, numbering, triangle


def suits(sdp: FloatSDP) -> bool:
    unknowns = sum(sdp.widths) + len(sdp.free_cost)
    plain = all(block.face.ndim == 1 for block in sdp.blocks)
    return plain and sdp.height > 200 and 0 < unknowns - sdp.height < sdp.height / 2


def work(sdp: FloatSDP) -> float:
    unknowns = sum(sdp.widths) + len(sdp.free_cost) - sdp.height
    return sum(unknowns * n * n * (4.0 * n + unknowns / 2 + 200) for n in sdp.sizes)


def iterates(sdp: FloatSDP, budget: Budget) -> Iterator[Iterate]:
    from scipy import sparse

    packed = PackedSDP(sdp)
    width, cost = sum(sdp.widths), np.append(packed.weighted(sdp.cost), sdp.free_cost)
    matrix = sparse.hstack(
        [packed.compressed(), sdp.free.compressed(sdp.height, len(sdp.free_cost))]
    )
    matrix, target = sparse.csc_array(matrix), sdp.target
    # An equation is solved for an unknown that occurs in no other. The rest constrain z.
    owned = np.flatnonzero(np.diff(matrix.indptr) == 1)
    solved, first = np.unique(matrix.indices[matrix.indptr[owned]], return_index=True)
    pivots, others = owned[first], np.setdiff1d(np.arange(len(cost)), owned[first])
    slopes = matrix.data[matrix.indptr[pivots]]
    if sdp.trace is not None:
        row, total = sdp.trace_row()
        row = np.append(row, np.zeros(len(sdp.free_cost)))
        matrix, target = sparse.vstack([matrix, row[None]]), np.append(target, total)
    matrix, hard = sparse.csr_array(matrix), np.setdiff1d(np.arange(len(target)), solved)
    origin = np.zeros(len(cost))
    origin[pivots] = target[solved] / slopes
    parts = [
        sparse.diags_array(-1 / slopes) @ matrix[solved][:, others],
        sparse.eye_array(len(others)),
    ]
    moves = sparse.csr_array(sparse.vstack(parts))[np.argsort(np.append(pivots, others))]
    blocks, edges = [], np.cumsum([0, *sdp.widths])
    for size, start, end in zip(sdp.sizes, edges, edges[1:], strict=False):
        weights, part = triangle(size)[2], moves[start:end].tocoo()
        coefficients = Triplets(part.col, part.row, -part.data / weights[part.row])
        blocks.append(Operator(numbering(size), coefficients, np.ones(size), len(others)))
    ties = (matrix[hard] @ moves).tocoo()
    turned = FloatSDP(
        blocks,
        Triplets(ties.col, ties.row, ties.data),
        -cost @ moves,
        dict(enumerate(packed.unweighted(origin[:width]))),
        (target - matrix @ origin)[hard],
    )
    for other in interior.iterates(turned, budget):
        point = origin + moves @ other.dual
        slack = np.append(
            packed.weighted(dict(enumerate(other.primal))), np.zeros(len(sdp.free_cost))
        )
        dual = np.zeros(len(target))
        dual[hard] = -turned.free_values((slack - cost) @ moves)
        dual[solved] = (cost - slack - dual @ matrix)[pivots] / slopes
        inside = np.append(packed.weighted(dict(enumerate(other.slack))), point[width:])
        yield Iterate(
            other.slack,
            other.primal,
            dual[: sdp.height],
            float(cost @ inside),
            float(target @ dual),
            other.gap,
            float(np.abs(matrix @ inside - target).max()),
            float(np.abs(cost - slack - dual @ matrix).max()),
        )
