"""A pencil in floating point, equilibrated by powers of two so that nothing overflows."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from flint import fmpq

from certify.algebra.numbers import from_float, to_float
from certify.programs.sdp.pencil import Pencil, Rationals, rationals
from certify.sdp.engines.path import CentralPath
from certify.sdp.engines.problem import Floats, Indices
from certify.sdp.engines.sparse import Entries, SparseEquations

TWO = fmpq(2)


def split(values: Rationals) -> tuple[Floats, Indices]:
    """Mantissas and exponents, however large or small the values are."""
    try:
        floats = values.astype(float)
        if np.count_nonzero(np.abs(floats) > 1e-300) == np.count_nonzero(values):
            mantissas, exponents = np.frexp(floats)
            return mantissas, exponents.astype(np.intp)
    except OverflowError:
        pass
    shifts = [value.p.bit_length() - value.q.bit_length() for value in values]
    near = [float(value / TWO**shift) for value, shift in zip(values, shifts, strict=True)]
    mantissas, exponents = np.frexp(near)
    return mantissas, exponents + np.array(shifts, np.intp)


def dyadic(values: Floats, exponents: Indices) -> Rationals:
    """The nearest integers, each times 2 to its exponent."""
    powers = {exponent: TWO**exponent for exponent in np.unique(exponents).tolist()}
    pairs = zip(np.rint(values).tolist(), exponents.tolist(), strict=True)
    return rationals([powers[exponent] * int(value) for value, exponent in pairs])


class FloatPencil:
    """The engines' problem: minimise C . X, where X is PSD and Ak . X = target[k].

    With D = 2^levels, Ak is 2^weights[k] D Fk D and C is -2^weights[0] D F0 D. So the dual point is
    2^size D X D, and the primal point comes from the engines' dual vector.
    """

    def __init__(self, pencil: Pencil, sweeps: int = 8) -> None:
        self.pencil, packing = pencil, pencil.packing
        cell, i, j = (part[pencil.place] for part in (packing.cell, packing.row, packing.column))
        first, second = packing.tops[cell] + i, packing.tops[cell] + j
        mantissas, exponents = split(pencil.value)
        self.weights, self.levels = _equilibrated(pencil, first, second, exponents - 1, sweeps)
        exponents += self.weights[pencil.matrix] + self.levels[first] + self.levels[second]
        entries = Entries(pencil.matrix - 1, cell, i, j, np.ldexp(mantissas, exponents))
        self.constant = entries.where(pencil.matrix == 0)
        self.entries = entries.where(pencil.matrix > 0)
        mantissas, exponents = split(pencil.cost)
        exponents += self.weights[1:]
        self.size = int(exponents[mantissas != 0].max()) if mantissas.any() else 0
        self.target = np.ldexp(mantissas, exponents - self.size)
        self.unit = TWO ** (self.size - int(self.weights[0]))  # of the objective

    @cached_property
    def equations(self) -> SparseEquations:
        return SparseEquations(self.pencil.packing.sides, self.entries, self.pencil.count)

    @cached_property
    def path(self) -> CentralPath:
        stacking = self.equations.stacking
        cost = stacking.padding() - self.equations.symmetric(self.constant)
        return CentralPath(stacking, stacking.stacks(cost), self.target)

    @cached_property
    def positions(self) -> Indices:
        """Of each packed place, in a vector of the stacking."""
        packing = self.pencil.packing
        return self.equations.stacking.positions(packing.cell, packing.row, packing.column)

    @cached_property
    def exponents(self) -> Indices:
        """Y over X, for each packed place."""
        packing = self.pencil.packing
        tops = packing.tops[packing.cell]
        rows, columns = self.levels[tops + packing.row], self.levels[tops + packing.column]
        return np.asarray(rows + columns + self.size)

    def cell_levels(self) -> list[Indices]:
        return np.split(self.levels, self.pencil.packing.tops[1:])

    def objective(self, value: float) -> fmpq:
        """The pencil's objective, for this value of the engines'."""
        return self.pencil.offset - from_float(value) * self.unit

    def in_units(self, value: fmpq) -> float:
        return to_float(value / self.unit)

    def residual(self, y: Rationals) -> tuple[Floats, int]:
        """Of the equations at an exact dual point, over a power of two; and its exponent."""
        mantissas, exponents = split(self.pencil.residual(y))
        exponents += self.weights[1:] - self.size
        top = int(exponents[mantissas != 0].max()) if mantissas.any() else 0
        return np.ldexp(mantissas, exponents - top), top


def _equilibrated(
    pencil: Pencil, first: Indices, second: Indices, exponents: Indices, sweeps: int
) -> tuple[Indices, Indices]:
    """Ruiz's method on the exponents: each matrix, and each row, gets a largest entry near 1."""

    def peaks(owners: Indices, values: Floats, count: int) -> Floats:
        found = np.full(count, -np.inf)
        np.maximum.at(found, owners, values)
        return np.where(np.isfinite(found), found, 0)

    count, levels = pencil.count + 1, np.zeros(sum(pencil.packing.sides))
    both = np.append(first, second)
    for _ in range(sweeps):
        sizes = exponents + levels[first] + levels[second]
        sizes -= peaks(pencil.matrix, sizes, count)[pencil.matrix]
        change = peaks(both, np.tile(sizes, 2), len(levels)) / 2
        levels -= change
        if np.abs(change).max(initial=0) < 0.5:
            break
    whole = np.rint(levels).astype(np.intp)
    sizes = (exponents + whole[first] + whole[second]).astype(float)
    return -peaks(pencil.matrix, sizes, count).astype(np.intp), whole
