"""Facial reduction by linear programming, which sees through the free unknowns.

A combination of the equations that holds only diagonal entries, all with one sign, makes them zero.
`pruned` finds this where one equation is enough.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.build.cone import SpectrahedralCone, pruned


def reduced(cone: SpectrahedralCone, budget: Budget) -> SpectrahedralCone:
    """Without the monomials that this shows to be unused. The blocks must have no faces yet."""
    from scipy import sparse
    from scipy.optimize import linprog

    while cone.blocks:
        sdp = cone.equilibrated.sdp
        budget.check(heavy=sdp.height > 2000)
        mixed, squares, owners = [sdp.free.compressed(sdp.height, cone.width)], [], []
        for block, operator in zip(cone.blocks, sdp.blocks, strict=True):
            coefficients = operator.coefficients.compressed(sdp.height, operator.count).tocsc()
            is_mixed = np.zeros(operator.count, bool)
            is_mixed[block.products[np.tril_indices(block.size, -1)]] = True
            diagonal = np.diagonal(block.products)
            owners.append(np.flatnonzero(~is_mixed[diagonal]))
            mixed.append(coefficients[:, np.flatnonzero(is_mixed)])
            squares.append(coefficients[:, diagonal[owners[-1]]])
        zero, positive = sparse.hstack(mixed).T, sparse.hstack(squares).T
        count = positive.shape[0]
        found = linprog(
            np.append(np.zeros(sdp.height), -np.ones(count)),
            sparse.hstack([-positive, sparse.eye_array(count)]),
            np.zeros(count),
            sparse.hstack([zero, sparse.csr_array((zero.shape[0], count))]),
            np.zeros(zero.shape[0]),
            [(-1e4, 1e4)] * sdp.height + [(0, 1)] * count,
        )
        if not found.success or not (unused := found.x[sdp.height :] > 0.5).any():
            break
        parts = np.split(unused, np.cumsum(list(map(len, owners)))[:-1])
        blocks = []
        for block, owned, part in zip(cone.blocks, owners, parts, strict=True):
            kept = np.setdiff1d(np.arange(block.size), owned[part])
            blocks += [block.on_monomials(kept)] if len(kept) else []
        cone = replace(cone, blocks=blocks)
        cone = pruned(cone) if blocks else cone
    return cone
