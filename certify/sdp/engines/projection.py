"""Douglas-Rachford splitting: a few eigendecompositions find an interior point that has room."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.linear import definite
from certify.sdp.engines.problem import Floats, FloatSDP, require_memory


def interior_points(sdp: FloatSDP, budget: Budget, rounds: int) -> Iterator[list[Floats]]:
    """Positive definite blocks that satisfy the equations. The cost is ignored."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    heavy = max(sdp.sizes) > 300 or sdp.height > 3000
    budget.check(heavy)
    faced = [block for block in sdp.blocks if block.face.ndim > 1]
    require_memory(sum(40 * block.count * block.size**2 for block in faced))
    free = len(sdp.free_cost)
    matrix = sparse.hstack([sdp.compressed(), sdp.free.compressed(sdp.height, free)], format="csr")
    normal = (matrix @ matrix.T).tocsc()
    lengths = normal.diagonal() + 1e-300
    orthogonal = normal.nnz <= sdp.height
    factor = None if orthogonal else splu((normal + sparse.diags_array(1e-13 * lengths)).tocsc())

    def nearest_solution(vector: Floats) -> Floats:
        residual = sdp.target - matrix @ vector
        dual = residual / lengths if factor is None else factor.solve(residual)
        return np.asarray(vector + matrix.T @ dual)

    width = sum(sdp.widths)
    state = nearest_solution(np.zeros(width + free))
    floor = 0.1 * float(np.linalg.norm(state)) / np.sqrt(sum(sdp.sizes))
    for count in range(1, rounds + 1):
        budget.check(heavy)
        solution = nearest_solution(state)
        blocks = sdp.unpack(solution[:width])
        if all(definite(block, floor / 8) for block in blocks):
            yield blocks
        reflected = 2 * solution - state
        lifted = {}
        for k, block in enumerate(sdp.unpack(reflected[:width])):
            values, vectors = np.linalg.eigh(block)
            lifted[k] = vectors * np.maximum(values, floor) @ vectors.T
        state += 1.5 * (np.append(sdp.pack(lifted), reflected[width:]) - solution)
        if count % 8 == 0:
            floor /= 4
