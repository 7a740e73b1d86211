"""Exact proofs that a side of an SDP is infeasible, even where it is only just so.

A proof is a chain of matrices Z, each with a gain t, such that Z . X = -t for every feasible X.
Each link is a feasible point of another SDP, in which t is one more cell.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra.congruence import dominating_basis
from certify.answers.matrices import Bases
from certify.answers.pencils import Chain, Link, SdpData, against_dual, against_primal
from certify.kernel.errors import Limits
from certify.kernel.work import Meter
from certify.programs.sdp.bounding import feasible_point
from certify.programs.sdp.pencil import Packing, Pencil, Rationals, Side, rationals, to_table, zeros
from certify.programs.sdp.reductions import Annihilation, nullspace, on_faces
from certify.runtime.budget import Budget


def chain(data: SdpData, pencil: Pencil, side: Side, budget: Budget) -> list[list[fmpq]] | None:
    """Packed matrices Y against the primal, or vectors x against the dual. The checker agrees."""
    checked, cone, points = unmetered_chain(data, dominating_basis), pencil.homogeneous(side), []
    find = {Side.PRIMAL: _orthogonal, Side.DUAL: _combination}[side]
    while not checked.is_absurd:
        faces = {k: face for k, face in enumerate(checked.faces) if face.nrows() < face.ncols()}
        if (point := find(cone, faces, budget)) is None:
            return None
        points.append(list(point))
        checked.add(link(data, side, points[-1]))
    return points


def unmetered_chain(data: SdpData, bases: Bases) -> Chain:
    """The limit on work is for files. A search has its time limit."""
    return Chain(data.sides(), bases, Meter(Limits(), 10**18))


def link(data: SdpData, side: Side, point: list[fmpq]) -> Link:
    match side:
        case Side.PRIMAL:
            return against_primal(data, Packing(data.sides()).cells(rationals(point)))
        case Side.DUAL:
            return against_dual(data, point)


def _orthogonal(cone: Pencil, faces: dict[int, fmpq_mat], budget: Budget) -> Rationals | None:
    """A matrix orthogonal to the cone's, without its gain, that is PSD and nonzero on the faces."""
    kernels = {cell: nullspace(to_table(face)) for cell, face in faces.items()}
    equations = Annihilation(cone, kernels, budget)
    reduction = equations.reduction(budget)
    assert reduction is not None  # the equations are homogeneous
    pencil = reduction.pencil
    diagonal = np.flatnonzero(pencil.packing.row == pencil.packing.column)
    trace = np.full(len(diagonal), pencil.count + 1), diagonal, zeros(len(diagonal)) + 1
    normalised = replace(pencil, cost=rationals([*pencil.cost, fmpq(1)]))
    normalised = normalised.with_entries((pencil.matrix, pencil.place, pencil.value), trace)
    found = feasible_point(normalised, Side.DUAL, budget, refined=True)
    return None if found is None else equations.completed(found, budget)[:-1]


def _combination(cone: Pencil, faces: dict[int, fmpq_mat], budget: Budget) -> Rationals | None:
    """Weights that make the cone's matrices PSD on the faces, with a trace of at least 1."""
    pencil = on_faces(cone, {k: to_table(face).T for k, face in faces.items()}, budget).pencil
    packing = pencil.packing
    diagonal = pencil.only((packing.row == packing.column)[pencil.place])
    normalised = replace(pencil, packing=Packing([*packing.sides, 1])).with_entries(
        (pencil.matrix, pencil.place, pencil.value),
        (diagonal.matrix, packing.width, diagonal.value),
        ([0], packing.width, zeros(1) + 1),
    )
    return feasible_point(normalised, Side.PRIMAL, budget, refined=True)
