"""Exact functionals that are nonnegative on a cone, and so zero on its solutions.

Each exposes a face that holds every solution (Borwein and Wolkowicz). Enough of them leave a cone
in which some block has vanished, and that proves what no solution can do.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.algebra.numbers import from_float
from certify.kernel.polynomial import Monomial
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.cone import Gram, SpectrahedralCone
from certify.sdp.engines.linear import definite, independent_columns
from certify.sdp.engines.problem import Floats, Triplets, triangle
from certify.sdp.exact.solution import Failure, GramSolution, SolvedBlock, solve

_MOST_ENTRIES = 5000  # of all blocks; each is an equation of the dual


def exposed(cone: SpectrahedralCone, budget: Budget) -> Iterator[tuple[list[fmpq], set[int]]]:
    """Functionals on the equations, each with the origins of the blocks that it leaves.

    Each is nonnegative on the face that the earlier ones expose. Origins must be distinct.
    """
    while cone.blocks:
        budget.check(heavy=sum(block.size**2 for block in cone.blocks) > 2000)
        primal = solve(cone, budget)
        if isinstance(primal, Failure) and (functional := _rounded(cone, primal.functional)):
            yield functional, set()
            return
        if sum(block.size * (block.size + 1) // 2 for block in cone.blocks) > _MOST_ENTRIES:
            return
        with stage("build"):
            dual = _dual(cone)
        # A moment matrix is zero on the range of any solution, a face that floats may miss.
        known = _kernels(cone, primal) if isinstance(primal, GramSolution) else {}
        found = solve(_restricted(dual, known), budget)
        if isinstance(found, Failure):
            return
        cone = _restricted(cone, _kernels(dual, found))
        yield found.free, {block.origin for block in cone.blocks}


def _rounded(cone: SpectrahedralCone, functional: Floats | None) -> list[fmpq] | None:
    """One that floats find definite on every block, made exactly zero on the free unknowns."""
    if functional is None or not np.isfinite(functional).all():
        return None
    floats = cone.equilibrated
    scaled = functional[floats.live] * floats.peaks
    if not all(definite(block.adjoint(scaled), 1e-14) for block in floats.sdp.blocks):
        return None
    values = list(map(from_float, functional.tolist()))
    if not len(cone.free.rows):
        return values
    chosen = independent_columns(floats.sdp.free_matrix().T)
    pivots = {row: k for k, row in enumerate(floats.live[chosen].tolist())}
    system = fmpq_mat(cone.width, len(pivots) + 1)
    for row, column, value in zip(*(part.tolist() for part in cone.free), strict=True):
        system[column, pivots.get(row, len(pivots))] += value * (
            1 if row in pivots else values[row]
        )
    echelon, rank = system.rref()
    if rank != len(pivots):
        return None
    for row, k in pivots.items():
        values[row] = -echelon[k, rank]
    return values


def _dual(cone: SpectrahedralCone) -> SpectrahedralCone:
    """The functional is free, and each block is its moment matrix. Monomials just number rows."""
    parts = [_adjoint(block, cone.height) for block in cone.blocks]
    sizes = [integers.bits(part.values) for part in parts]
    lengths = np.zeros(cone.width, np.intp)
    np.maximum.at(lengths, cone.free.columns, [v.bit_length() for v in cone.free.values])
    top = max(*sizes, int(lengths.max(initial=0)))  # all equations are brought to this size
    shifts = (top - lengths[cone.free.columns]).astype(object)
    free = [Triplets(cone.free.columns, cone.free.rows, cone.free.values << shifts)]
    blocks, height = [], cone.width
    for block, part, bits in zip(cone.blocks, parts, sizes, strict=True):
        i, j, _ = triangle(block.size)
        products, numbers = np.zeros((block.size, block.size), np.intp), np.arange(len(i))
        products[i, j] = products[j, i] = numbers
        entries = Triplets(numbers + height, numbers, np.full(len(i), 1 << top, dtype=object))
        rows: list[Monomial] = [(str(k),) for k in range(block.size)]
        blocks.append(Gram(block.origin, rows, products, entries, strict=True))
        free.append(Triplets(part.rows + height, part.columns, -part.values << (top - bits)))
        height += len(i)
    whole = Triplets(*map(np.concatenate, zip(*free, strict=True)))
    return SpectrahedralCone(height, blocks, whole, cone.height)


def _adjoint(block: Gram, height: int) -> Triplets:
    """From a functional to the triangle of its matrix, with the entries off the diagonal twice."""
    i, j, _ = triangle(block.size)
    rows, columns, values = block.coefficients
    if block.face is not None:
        used = np.unique(rows)
        position = np.full(height, -1)
        position[used] = np.arange(len(used))
        dense = block.columns(i, j, position, len(used))
        equations, entries = np.nonzero(dense)
        return Triplets(entries, used[equations], dense[equations, entries])
    order = np.argsort(columns, kind="stable")
    edges = np.searchsorted(columns[order], np.arange(int(block.products.max()) + 2))
    product = block.products[i, j]
    entries = np.arange(len(i)).repeat(np.diff(edges)[product])
    chosen = np.concatenate([order[edges[k] : edges[k + 1]] for k in product])
    return Triplets(entries, rows[chosen], values[chosen] * np.where(i == j, 1, 2)[entries])


def _restricted(cone: SpectrahedralCone, faces: Mapping[int, Integers]) -> SpectrahedralCone:
    blocks = [
        block.restricted(faces[block.origin]) if block.origin in faces else block
        for block in cone.blocks
        if block.origin not in faces or faces[block.origin].shape[1]
    ]
    return replace(cone, blocks=blocks)


def _kernels(cone: SpectrahedralCone, solution: GramSolution) -> dict[int, Integers]:
    """Those of the blocks that are nonzero in a solution, by origin."""
    blocks = {block.origin: block for block in cone.blocks}
    return {s.origin: integers.nullspace(_range(blocks[s.origin], s).T) for s in solution.squares}


def _range(block: Gram, squares: SolvedBlock) -> Integers:
    """Columns that span it, in the coordinates of the block."""
    columns = face_of(squares, block.monomials)
    if block.face is None:
        return columns
    face, image = (fmpq_mat(integers.to_flint(part)) for part in (block.face, columns))
    inside = (face.transpose() * face).solve(face.transpose() * image)
    return integers.from_flint(inside.numer_denom()[0])


def face_of(squares: SolvedBlock, monomials: Sequence[Monomial]) -> Integers:
    """The basis of a solved block, as columns of coefficients."""
    rows = [[int(p.terms.get(m, fmpq()).p) for p in squares.basis] for m in monomials]
    return np.array(rows, dtype=object)
