"""Iterative refinement: the same SDP, in exact coordinates in which an iterate is the identity.

Doubles then see about ten more digits of the optimum, or of an interior that is very thin.
"""

from __future__ import annotations

import numpy as np

from certify.programs.sdp.pencil import Pencil, Rationals, Side, zeros
from certify.programs.sdp.reductions import Reduction, on_faces, substituted, unchanged
from certify.programs.sdp.scaling import FloatPencil, dyadic
from certify.runtime.budget import Budget
from certify.sdp.engines.path import PathPoint
from certify.sdp.engines.problem import Floats, Indices, Triplets


def is_affordable(pencil: Pencil) -> bool:
    """The matrices become dense."""
    return pencil.count * pencil.packing.width <= 3_000_000


def recentred(problem: FloatPencil, point: PathPoint, budget: Budget) -> Reduction:
    pencil, everything = problem.pencil, np.arange(problem.pencil.count)
    budget.check(heavy=pencil.count * pencil.packing.width > 20_000)
    table = zeros(pencil.count, pencil.count + 1)
    table[:, :1] = _exactly(-point.dual[:, None], problem.weights[1:] - problem.weights[0])
    factors = zip(problem.path.stacking.blocks(_roots(point)), problem.cell_levels(), strict=True)
    faces = {cell: _exactly(factor, levels) for cell, (factor, levels) in enumerate(factors)}
    reduction = on_faces(pencil, faces, budget)
    reduction.lifts[Side.PRIMAL] = unchanged  # the faces are whole
    for _ in range(5):
        table[:, 1:], is_orthonormal = _orthonormalising(reduction.pencil)
        budget.check()
        step = substituted(reduction.pencil, everything[:0], everything, table)
        step.lifts[Side.DUAL] = unchanged  # the table is invertible
        reduction, table = reduction.then(step), zeros(*table.shape)
        if is_orthonormal:
            break
    return reduction


def _roots(point: PathPoint) -> list[Floats]:
    """Triangular roots of the scaling matrices G G', which leave the padding apart."""
    return [np.asarray(np.linalg.qr(g.mT, mode="r")).mT for g in point.factors]


def _exactly(rows: Floats, exponents: Indices) -> Rationals:
    """Each row times 2 to its exponent, to the precision of its largest entry."""
    tops = np.frexp(np.abs(rows).max(axis=1))[1] - 53
    grid = np.repeat(tops + exponents, rows.shape[1])
    return dyadic(np.ldexp(rows, -tops[:, None]).ravel(), grid).reshape(rows.shape)


def _orthonormalising(pencil: Pencil) -> tuple[Rationals, bool]:
    """Columns that make the matrices nearly orthonormal, and whether doubles sufficed."""
    from scipy import linalg

    problem = FloatPencil(pencil, sweeps=0)
    entries = Triplets(
        pencil.place[pencil.matrix > 0], problem.entries.matrix, problem.entries.value
    )
    padded = np.vstack(
        [entries.dense(pencil.packing.width, pencil.count), 1e-13 * np.eye(pencil.count)]
    )
    inverse = linalg.solve_triangular(np.linalg.qr(padded, mode="r"), np.eye(pencil.count))
    bits = pencil.count.bit_length() + 8
    grid = np.repeat(problem.weights[1:] - bits, pencil.count)
    table = dyadic(np.ldexp(inverse, bits).ravel(), grid).reshape(inverse.shape)
    return table, bool(np.abs(inverse).max() < 1e11)
