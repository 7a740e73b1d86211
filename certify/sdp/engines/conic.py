"""Clarabel as an engine: for many small blocks, and for linear and second-order cone programs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import FloatSDP, Iterate


def iterates(sdp: FloatSDP, budget: Budget) -> Iterator[Iterate]:
    """Clarabel shows only its last iterate."""
    yield solved(sdp, budget, 1e-11)


def solved(sdp: FloatSDP, budget: Budget, tolerance: float) -> Iterate:
    """Our dual is Clarabel's primal, so its cones hold the slack."""
    import clarabel  # it loads SciPy, which takes longer than most proofs do
    from scipy import sparse

    budget.check(heavy=sum(width**3 for width in sdp.widths) + 1e5 * sdp.height > 1e8)
    free, packed = len(sdp.free_cost), PackedSDP(sdp)
    matrix = sparse.hstack([sdp.free.compressed(sdp.height, free), packed.compressed()])
    target = sdp.target
    if sdp.trace is not None:
        row, total = sdp.trace_row()
        matrix = sparse.vstack([matrix, sparse.csr_array(np.append(np.zeros(free), row)[None])])
        target = np.append(target, total)
    cost = np.append(sdp.free_cost, packed.weighted(sdp.cost))
    if not (np.isfinite(matrix.data).all() and np.isfinite(target).all()):
        raise SolverFailure("the problem does not fit in floating point")  # Clarabel: "infeasible"
    cones = [clarabel.ZeroConeT(free)] if free else []
    for size, run in groupby(sdp.sizes):
        count = len(list(run))
        if size == 1:
            cones.append(clarabel.NonnegativeConeT(count))
        else:
            # Its upper triangle by columns is our lower triangle by rows.
            cones += [clarabel.PSDTriangleConeT(size)] * count
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.chordal_decomposition_enable = False
    settings.max_threads = 1  # a thread pool would not survive a fork
    settings.time_limit = max(budget.remaining(), 0.001)
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.iterative_refinement_enable = tolerance < 1e-7
    quadratic = sparse.csc_matrix((len(target), len(target)))
    try:
        solver = clarabel.DefaultSolver(
            quadratic, -target, sparse.csc_matrix(matrix.T), cost, cones, settings
        )
        solution = solver.solve()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic is no Exception
        raise SolverFailure(f"Clarabel failed: {error}") from None
    budget.check()
    primal, slack, dual = (np.array(part) for part in (solution.z, solution.s, solution.x))
    if not all(np.isfinite(part).all() for part in (primal, slack, dual)):
        raise SolverFailure(f"Clarabel ended with the status {solution.status}")
    return Iterate(
        packed.unweighted(primal[free:]),
        packed.unweighted(slack[free:]),
        dual[: sdp.height],
        float(cost @ primal),
        float(target @ dual),
        abs(float(primal @ slack)) / sum(sdp.sizes),
        float(np.abs(matrix @ primal - target).max(initial=0)),
        float(np.abs(matrix.T @ dual + slack - cost).max(initial=0)),
    )
