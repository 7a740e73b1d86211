"""Round an interior point to a grid, as coarse as its room allows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from certify.algebra import integers
from certify.algebra.integers import Integers
from certify.runtime.budget import Budget
from certify.sdp.build.cone import Equilibration
from certify.sdp.engines.linear import definite
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import Floats, Indices
from certify.sdp.exact.projection import Projector


class IntegerSolution(NamedTuple):
    """An exact integer solution of the equations. Definiteness is still to be shown."""

    matrices: list[Integers]
    free: Integers


def rounded(
    equilibrated: Equilibration, point: list[Floats], budget: Budget
) -> IntegerSolution | None:
    """The coarsest rounding that still looks positive definite after the projection."""
    sdp, cone = equilibrated.sdp, equilibrated.cone
    packed = PackedSDP(sdp)
    x, exponents = packed.pack(point), np.concatenate([block.scaled[2] for block in cone.blocks])
    sizes = _sizes(packed, x, exponents)
    units = np.ldexp(1.0, sizes[packed.first] + sizes[packed.second])
    level = x / units
    least = min(np.linalg.eigvalsh(stack)[:, 0].min() for stack in packed.stacks(level))
    if not least > 0:
        return None
    projector = Projector(equilibrated, packed, units, budget)
    coarsest = max(0, int(-np.log2(least)) - (3 if len(point) < 50 and sdp.height < 50 else -4))
    free, free_size = np.zeros(cone.width), 2 * int(sizes.min())
    if len(free) and projector.absorbers:  # otherwise the square system finds them
        free = sdp.free_values(-packed.apply(x))
    for precision in (coarsest + extra for extra in (0, 2, 4, 6, 9, 13, 20, 30)):
        budget.check(projector.heavy)
        grid = np.rint(np.ldexp(level, precision))
        free_grid = np.rint(np.ldexp(free, precision - free_size))
        trial = projector.estimate(grid, np.ldexp(free_grid, free_size))
        if all(definite(stack, 0.2 * least * 2.0**precision) for stack in packed.stacks(trial)):
            true = sizes + exponents
            shifts = true[packed.first] + true[packed.second], free_size - equilibrated.free_bits
            shift = np.concatenate(shifts)
            whole = integers.nearest(np.concatenate([grid, free_grid]))
            whole <<= (shift - shift.min()).astype(object)
            if (exact := projector.exact(whole)) is None:
                return None
            return IntegerSolution(packed.blocks(packed.stacks(exact)), exact[len(x) :])
    return None


def _sizes(packed: PackedSDP, x: Floats, exponents: Indices) -> Indices:
    """Entries are rounded relative to their diagonal, in steps of a power of two.

    A block whose exact diagonal is nearly level gets one step for all.
    """
    true = np.rint(np.log2(x[packed.twice == 1]) / 2).astype(np.intp) + exponents
    low = np.minimum.reduceat(true, packed.tops[:-1])
    is_level = np.maximum.reduceat(true, packed.tops[:-1]) - low <= 2
    return np.where(is_level.repeat(packed.sizes), low.repeat(packed.sizes), true) - exponents
