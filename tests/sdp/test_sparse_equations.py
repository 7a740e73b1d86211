"""The Schur complement from sparse entries is the one from dense matrices."""

import numpy as np
import pytest

from certify.sdp.engines.sparse import Entries, SparseEquations


@pytest.mark.parametrize(
    ("sizes", "density"),
    [([60], 0.003), ([30, 14, 1, 1], 0.01), ([4] * 30, 0.05), ([2] * 90, 0.02), ([1] * 99, 0.5)],
)
def test_sparse_and_dense_equations_agree(sizes, density):
    rng, height, listed = np.random.default_rng(0), 40, []
    for k in range(height):
        for block, size in enumerate(sizes):
            chosen = np.triu(rng.random((size, size)) < (density if k > 2 else 0.9))
            listed += [(k, block, i, j) for i, j in np.argwhere(chosen)]
    entries = Entries(*np.array(listed).T, rng.standard_normal(len(listed)))
    equations = SparseEquations(sizes, entries, height)
    equations.is_dense, stacking = False, equations.stacking
    factors = stacking.padded([np.eye(n) + rng.random((n, n)) / n for n in sizes], filler=1.0)
    sparse, dense = equations.scaled(factors, False), equations.dense.scaled(factors, False)
    assert np.allclose(sparse.factor, dense.factor)
    y = rng.standard_normal(height)
    assert np.allclose(sparse.adjoint(y), x := dense.adjoint(y))
    assert np.allclose(sparse.apply(x), dense.apply(x))
    assert np.allclose(sparse.step(x, y)[0], dense.step(x, y)[0])
