"""Exact points of a cone whose first block is the constant 1: near the optimum, and short.

Both come from fixing free unknowns at simple rationals and solving again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.numbers import from_float
from certify.optimize.backoff import Estimate, Target
from certify.optimize.decimals import TEN, magnitude
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.engines.problem import Floats, Triplets
from certify.sdp.exact.exposing import face_of
from certify.sdp.exact.solution import GramSolution, solve


def on_face(cone: SpectrahedralCone, solution: GramSolution) -> SpectrahedralCone:
    """The cone cut down to the range of a solution. Each block must have an origin of its own."""
    by_origin = {block.origin: block for block in cone.blocks}
    blocks = []
    for squares in solution.squares:
        block = replace(by_origin[squares.origin], face=None)
        blocks.append(block.restricted(face_of(squares, block.monomials)))
    return replace(cone, blocks=blocks)


def recognise(best: Estimate) -> fmpq | None:
    """The simple rational that the supremum seems to be."""
    return best.simple(max(abs(best.value), fmpq(1)))


def aims(best: Estimate, tolerance: float) -> Iterator[fmpq]:
    """Values to aim for: a simple rational at the supremum, then decimals ever further under it."""
    if (simple := recognise(best)) is not None:
        yield simple
    size = max(abs(best.value), fmpq(1, 1000))
    yield from best.backed_off(from_float(tolerance) * size, 10**12 * size, 5, steps=16)


def improvements(
    cone: SpectrahedralCone,
    target: Target,
    start: GramSolution,
    best: Estimate,
    tolerance: float,
    budget: Budget,
) -> Iterator[GramSolution]:
    """Solutions that are better than `start`, the best first."""
    for aim in dict.fromkeys(aims(best, tolerance)):
        if aim <= target.at(start.free):
            break
        budget.report("fixing the objective near its optimum")
        value, found = (aim - target.offset) / target.unit, None
        with suppress(OutOfTime):
            found = solve_fixed(cone, {target.column: value}, budget.share(0.5))
        if found:
            yield found


def shortened(
    cone: SpectrahedralCone,
    solution: GramSolution,
    units: Mapping[int, fmpq],
    kept: Sequence[int],
    budget: Budget,
) -> GramSolution:
    """A solution of the same rank in which the unknowns `units`, times them, have few digits.

    The unknowns `kept` stay as they are.
    """
    cone = on_face(cone, solution)
    determined = _determined(cone, units, kept)
    values = {k: solution.free[k] * unit for k, unit in units.items() if k not in determined}
    peak = max(map(abs, values.values()), default=fmpq())
    if not peak or cone.height > 2000:
        return solution
    top = magnitude(peak)
    for digits in (0, 1, 2, 3, 5, 8) if cone.height < 300 else (2, 4):
        step = TEN ** (top - digits)
        short = {k: _nearest(value, step) for k, value in values.items()}
        if max(v.height_bits() for v in short.values()) >= max(
            v.height_bits() for v in values.values()
        ):
            break
        fixed = {k: value / units[k] for k, value in short.items()}
        with suppress(OutOfTime):
            found = solve_fixed(
                cone, fixed | {k: solution.free[k] for k in kept}, budget.share(0.3)
            )
            if found and _rank(found) == _rank(solution):
                return found
    return solution


def _nearest(value: fmpq, step: fmpq) -> fmpq:
    return (value / step + fmpq(1, 2)).floor() * step


def _rank(solution: GramSolution) -> int:
    return sum(len(squares.basis) for squares in solution.squares)


def _determined(
    cone: SpectrahedralCone, chosen: Mapping[int, fmpq], kept: Sequence[int]
) -> set[int]:
    """Unknowns that follow from the others by the equations in which no Gram matrix occurs."""
    plain = np.ones(cone.height, bool)
    for block in cone.blocks[1:]:
        plain[block.coefficients.rows] = False
    rows, columns, values = (part[plain[cone.free.rows]] for part in cone.free)
    order = sorted(set(columns.tolist()).difference(kept), key=lambda k: (k in chosen, k))
    if not order:
        return set()
    numbers = np.unique(rows, return_inverse=True)[1]
    matrix = np.zeros((numbers.max() + 1, cone.width), dtype=object)
    matrix[numbers, columns] = values
    return {order[k] for k in pivots(fmpq_mat(integers.to_flint(matrix[:, order])))}


def roundings(values: Floats, digits: Sequence[int]) -> Iterator[list[fmpq]]:
    """The vector as decimals, with ever more digits of its largest entry."""
    peak = float(np.abs(values).max(initial=0))
    if not np.isfinite(peak):
        return
    for count in digits:
        step = TEN ** (int(np.floor(np.log10(peak or 1))) - count)
        yield [_nearest(from_float(value), step) for value in values.tolist()]


def pivots(matrix: fmpq_mat) -> list[int]:
    """The columns that do not depend on earlier ones."""
    echelon, rank = matrix.rref()
    return [next(k for k, value in enumerate(row) if value) for row in echelon.tolist()[:rank]]


def solve_fixed(
    cone: SpectrahedralCone, values: Mapping[int, fmpq], budget: Budget
) -> GramSolution | None:
    """An exact solution with these values of free unknowns."""
    if not cone.blocks or not cone.blocks[0].strict:
        return None
    unit, *others = cone.blocks
    common, *numerators = integers.cleared([[fmpq(1), *values.values()]])[0]
    weights = np.zeros(cone.width, dtype=object)
    weights[list(values)] = numerators
    rows, columns, entries = cone.free
    constant = np.zeros(cone.height + 1, dtype=object)
    np.add.at(constant, unit.coefficients.rows, unit.coefficients.values * common)
    np.add.at(constant, rows, entries * weights[columns])
    used = np.flatnonzero(constant)
    if not len(used):
        return GramSolution([], [values.get(k, fmpq()) for k in range(cone.width)])
    left = np.setdiff1d(np.arange(cone.width), list(values))
    stays = np.isin(columns, left)
    free = Triplets(rows[stays], np.searchsorted(left, columns[stays]), entries[stays])
    unit = replace(unit, coefficients=Triplets(used, np.zeros_like(used), constant[used]))
    found = solve(SpectrahedralCone(cone.height, [unit, *others], free, len(left)), budget)
    if not isinstance(found, GramSolution):
        return None
    squares = [
        s._replace(scale=s.scale / common, block=s.block._replace(scale=s.block.scale / common))
        for s in found.squares[1:]
    ]
    solved = {k: value / common for k, value in zip(left.tolist(), found.free, strict=True)}
    solved.update(values)
    return GramSolution([found.squares[0], *squares], [solved[k] for k in range(cone.width)])
