"""Facial reduction: where a side has no interior, find the face of the cone that holds it.

A face is only a guess. Whatever is found on it is checked against the whole problem.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from certify.programs.sdp.following import Follower
from certify.programs.sdp.pencil import Pencil, Rationals, Side, to_table, zeros
from certify.programs.sdp.points import all_definite
from certify.programs.sdp.reductions import Annihilation, Reduction, nullspace, on_faces
from certify.programs.sdp.scaling import FloatPencil
from certify.runtime.budget import Budget
from certify.sdp.engines.path import CentralPath, PathPoint
from certify.sdp.engines.problem import Feasibility, Floats, Indices
from certify.sdp.engines.sparse import Entries, SparseEquations
from certify.sdp.exact.faces import by_echelon_form, by_lattice, threshold_of


class Exposure(NamedTuple):
    status: Feasibility
    face: Reduction | None = None  # of a side on the boundary, if it was recognised


class Spectrum(NamedTuple):
    """Of a block-diagonal matrix at the end of a central path: orthonormal columns, by cell."""

    range: list[Floats]
    kernel: list[Floats]
    error: float

    @staticmethod
    def of(blocks: list[Floats], gap: float) -> Spectrum:
        spectra = [np.linalg.eigh(block) for block in blocks]
        threshold, error = threshold_of(np.concatenate([values for values, _ in spectra]), gap)
        return Spectrum(
            [vectors[:, values >= threshold] for values, vectors in spectra],
            [vectors[:, values < threshold] for values, vectors in spectra],
            error,
        )


def exposure(pencil: Pencil, side: Side, budget: Budget) -> Exposure:
    """The matrices of the pencil must be independent."""
    problem = FloatPencil(pencil.homogeneous(side))
    path, point, winner = _complementary(problem, budget)
    if winner is not None:
        return Exposure(Feasibility.INTERIOR if winner is side else Feasibility.INFEASIBLE)
    exposing = {Side.PRIMAL: point.primal, Side.DUAL: point.slack}[side]()
    spectrum = Spectrum.of(path.stacking.blocks(exposing)[:-1], point.gap())
    if spectrum.range[-1].size:  # every solution has 0 in place of the constant 1
        return Exposure(Feasibility.INFEASIBLE)
    budget.check(heavy=max(pencil.packing.sides) > 30)
    levels = problem.cell_levels()
    cells = [cell for cell, columns in enumerate(spectrum.range) if columns.size]
    match side:
        case Side.PRIMAL:
            guesses = {k: recognised(spectrum.kernel[k], levels[k], spectrum.error) for k in cells}
            found = {k: u for k, u in guesses.items() if u is not None and u.size}
            face = Annihilation(pencil, found, budget).reduction(budget) if found else None
        case Side.DUAL:
            ranks = {cell: spectrum.range[cell].shape[1] for cell in cells}
            found = _common_kernels(pencil, point.dual[:-1], ranks)
            for k in set(cells).difference(found):
                if (guess := recognised(spectrum.range[k], levels[k], spectrum.error)) is not None:
                    found[k] = guess
            face = on_faces(pencil, found, budget) if found else None
    return Exposure(Feasibility.BOUNDARY, face)


def recognised(
    normals: Floats, levels: Indices, error: float, in_part: bool = True
) -> Rationals | None:
    """Rational columns that span the complement of the normals, in the exact coordinates of Y.

    If it is irrational, `in_part` asks for the rational vectors in it.
    """
    size, count = normals.shape
    if count in (0, size):
        return np.eye(size, size - count, dtype=int).astype(object)
    stretch = levels.max() - levels
    if stretch.max() > 500:
        return None
    found = by_echelon_form(normals, stretch, error)
    return by_lattice(normals, stretch, error) if found is None and in_part else found


def _complementary(
    problem: FloatPencil, budget: Budget
) -> tuple[CentralPath, PathPoint, Side | None]:
    """PSD matrices of the greatest ranks: X orthogonal to the matrices, and a slack in their span.

    Minimise s, where X - s I is orthogonal to them and X has the trace of I. This has an interior
    on both sides. The side that comes last is the one with a definite matrix, if there is one.
    """
    equations, height = _relaxed(problem), problem.pencil.count
    stacking, last = equations.stacking, np.array([len(problem.pencil.packing.sides)])
    (shift_place,) = stacking.positions(last, last * 0, last * 0)
    cost, trace = stacking.padding(), np.eye(1, height + 1, height)[0]
    cost[shift_place] = 1
    path = CentralPath(stacking, stacking.stacks(cost), trace * (sum(stacking.sizes) - 1))
    lowered = stacking.stacks(stacking.identity - cost)
    best = PathPoint.start(stacking, 1, 1, -trace)
    for point, move in Follower(equations, path, budget).steps(best):
        if point.gap() > 2 * best.gap():
            break
        best, primal = point, point.primal()
        shift = stacking.vector(primal)[shift_place]
        if path.target @ point.dual > max(1e-11, shift / 100):
            return path, point, Side.PRIMAL
        margin = 2 * shift + 1e-13 + 10 * move.primal_error
        if all_definite(x - margin * eye for x, eye in zip(primal, lowered, strict=True)):
            return path, point, Side.DUAL
        if point.gap() < 1e-13:
            break
    return path, best, None


def _relaxed(problem: FloatPencil) -> SparseEquations:
    """With a last cell for s, and a last equation for the trace."""
    packing, own, height = problem.pencil.packing, problem.entries, problem.pencil.count
    traces = np.bincount(own.matrix, own.value * (own.row == own.column), height).astype(float)
    origin = np.zeros(height, np.intp)
    shift = Entries(np.arange(height), origin + len(packing.sides), origin, origin, -traces)
    diagonal = packing.row == packing.column
    cell, row = packing.cell[diagonal], packing.row[diagonal]
    trace = Entries(np.full(len(row), height), cell, row, row, np.ones(len(row)))
    entries = Entries._make(map(np.concatenate, zip(own, shift, trace, strict=True)))
    return SparseEquations([*packing.sides, 1], entries, height + 1)


def _common_kernels(
    pencil: Pencil, weights: Floats, ranks: Mapping[int, int]
) -> dict[int, Rationals]:
    """Where the matrices that expose a face share its space, that is exact at any length."""
    used = np.append(False, np.abs(weights) > 1e-4 * np.abs(weights).max(initial=0))
    sides = pencil.packing.sides
    cells = [cell for cell, rank in ranks.items() if rank < sides[cell]]
    concerned = used[pencil.matrix] & np.isin(pencil.packing.cell, cells)[pencil.place]
    sums = {cell: zeros(sides[cell], sides[cell]) for cell in cells}
    for _, cell, support, piece in pencil.only(concerned).pieces():
        sums[cell][np.ix_(support, support)] += to_table(piece * piece)
    kernels = {cell: nullspace(total) for cell, total in sums.items()}
    return {k: u for k, u in kernels.items() if u.shape[1] == sides[k] - ranks[k]}
