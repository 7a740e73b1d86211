"""Refinement leaves hundreds of digits in a point. Small problems get theirs with fewer."""

from __future__ import annotations

from flint import fmpq

from certify.optimize.decimals import outwards
from certify.programs.sdp.bounding import Attempt, Bounding
from certify.programs.sdp.pencil import Rationals, Side, rationals
from certify.runtime.budget import Budget

_WIDEST = 300  # places; nobody reads the points of larger problems


def shorten(bounding: Bounding, budget: Budget) -> None:
    if bounding.pencil.packing.width > _WIDEST or bounding.gap() == 0:
        return
    for side, (base, point) in list(bounding.refined.items()):
        for digits in (3, 8, 12, 16, 24, 32):
            budget.check()
            short = _rounded(base, side, point, digits, budget)
            if short is None:
                continue
            kept = bounding.best[side]
            bounding.take(side, base.problem.lifts[side](short), loss=bounding.allowance() / 8)
            if bounding.best[side] is not kept:
                break


def _rounded(
    base: Attempt, side: Side, point: Rationals, digits: int, budget: Budget
) -> Rationals | None:
    """To so many significant digits in each entry."""
    short = rationals([outwards(value, digits, 1) if value else fmpq() for value in point])
    match side:
        case Side.PRIMAL:
            return short
        case Side.DUAL:
            return base.projected(short, budget)
