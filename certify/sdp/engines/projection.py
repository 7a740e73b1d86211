"""Douglas-Rachford splitting: a few eigendecompositions find an interior point that has room."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.linear import definite
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import Floats, FloatSDP, require_memory


def interior_points(sdp: FloatSDP, budget: Budget, rounds: int) -> Iterator[list[Floats]]:
    """Positive definite blocks that satisfy the equations. The cost is ignored."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    heavy = max(sdp.sizes) > 300 or sdp.height > 3000
    budget.check(heavy)
    faced = [block for block in sdp.blocks if block.face.ndim > 1]
    require_memory(sum(40 * block.count * block.size**2 for block in faced))
    free, packed = len(sdp.free_cost), PackedSDP(sdp)
    matrix = sparse.hstack(
        [packed.compressed(), sdp.free.compressed(sdp.height, free)], format="csr"
    )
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
    floor = 0.03 * float(np.linalg.norm(state)) / np.sqrt(sum(sdp.sizes))
    for count in range(1, rounds + 1):
        budget.check(heavy)
        solution = nearest_solution(state)
        stacks = packed.stacks(solution[:width] / packed.weights)
        if all(definite(stack, floor / 8) for stack in stacks):
            yield packed.blocks(stacks)
        reflected = 2 * solution - state
        lifted = [_raised(s, floor) for s in packed.stacks(reflected[:width] / packed.weights)]
        inside = packed.pack(packed.blocks(lifted)) * packed.weights
        state += 1.5 * (np.append(inside, reflected[width:]) - solution)
        if count % 12 == 0:  # a floor far below the room that there is makes the steps crawl
            floor /= 4


def _raised(stack: Floats, floor: float) -> Floats:
    """The nearest matrices with no eigenvalue below the floor."""
    if stack.shape[1] > 200 and len(stack) == 1 and floor > 1e-5 * np.linalg.norm(stack):
        from scipy import linalg  # unlike NumPy it keeps to single precision, at twice the speed

        values, vectors = linalg.eigh(stack[0].astype(np.float32), driver="evd", check_finite=False)
        below = vectors[:, values < floor] * np.sqrt(floor - values[values < floor])
        return np.asarray(stack + below @ below.T, float)
    values, vectors = np.linalg.eigh(stack)
    return np.asarray(vectors * np.maximum(values, floor)[:, None] @ vectors.mT)
