"""The choice of an engine, and the two questions that engines are asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from functools import partial
from math import sqrt
from typing import NamedTuple

import numpy as np

from certify.runtime.budget import Budget
from certify.sdp.engines import banded, conic, dual, interior, projection
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.linear import definite
from certify.sdp.engines.packing import PackedSDP
from certify.sdp.engines.problem import (
    Feasibility,
    Floats,
    FloatSDP,
    Iterate,
    require_memory,
    scalar,
)


class Engine(StrEnum):
    CLARABEL = "clarabel"
    INTERIOR = "interior"
    DUAL_SIDE = "dual side"  # applies to few problems, so users cannot name it
    PROJECTION = "projection"  # ignores the cost, so it only finds centres


ENGINES = tuple(engine.value for engine in Engine if engine is not Engine.DUAL_SIDE)


class Centre(NamedTuple):
    """What is known of the positive definite solutions of homogeneous equations."""

    status: Feasibility
    blocks: list[Floats]
    iterate: Iterate | None = None


def _works(sdp: FloatSDP) -> dict[Engine, float]:
    """Rough operations an iteration, for each engine that applies."""
    works: dict[Engine, float] = {
        Engine.INTERIOR: min(interior.dense_work(sdp), interior.schur_work(sdp)),
        Engine.CLARABEL: sum(30.0 * width**3 + 1e5 for width in sdp.widths)
        + 2e4 * sdp.height
        + 1e8,
    }
    if dual.suits(sdp):
        works[Engine.DUAL_SIDE] = dual.work(sdp)
    return works


def seconds(sdp: FloatSDP) -> float:
    """A rough forecast of the time to solve, for ordering attempts."""
    work = min(_works(sdp).values())
    return 1e-3 + 4e-4 * len(sdp.blocks) + 1e-5 * sqrt(work) + 2e-10 * work


def iterates(sdp: FloatSDP, budget: Budget, engine: str | None) -> Iterator[Iterate]:
    """Ever better iterates, from the engine that suits the problem unless one is named."""
    works = _works(sdp)
    chosen = min(works, key=works.__getitem__) if engine is None else Engine(engine)
    match chosen:
        case Engine.CLARABEL:
            run, needed = conic.iterates, sum(100 * width**2 for width in sdp.widths)
        case Engine.INTERIOR | Engine.PROJECTION:
            run = interior.iterates
            needed = 40 * max(sdp.height, *(block.count for block in sdp.blocks)) ** 2
        case Engine.DUAL_SIDE:
            run = dual.iterates
            needed = 40 * sum(sdp.widths) * (sum(sdp.widths) + len(sdp.free_cost) - sdp.height)
    require_memory(needed)
    if engine is None and works[chosen] > 1e11 * max(budget.remaining(), 0.1):
        raise SolverFailure("it is too large for the time that is left")
    try:
        yield from run(sdp, budget)
    except np.linalg.LinAlgError:
        return  # rounding errors have taken over; the iterates so far stand


def optimum(sdp: FloatSDP, budget: Budget, engine: str | None, tolerance: float) -> Iterate:
    """The iterate with the least error. The caller judges whether that is small enough."""
    best, least = None, np.inf
    for iterate in iterates(sdp, budget, None if engine == Engine.PROJECTION else engine):
        error = relative_error(iterate)
        if error < least:
            best, least = iterate, error
        if error < tolerance or error > 1e6 * least:
            break
    if best is None:
        raise SolverFailure("the engine gave no iterate")
    # On degenerate problems the engines stall at different places, and a small one is cheap.
    if engine is None and 100 * tolerance < least < 1e-3 and max(sdp.sizes) <= 10:
        with suppress(SolverFailure):
            return min(best, conic.solved(sdp, budget, 1e-11), key=relative_error)
    return best


def relative_error(iterate: Iterate) -> float:
    gap = abs(iterate.value - iterate.bound) / max(1e-3, abs(iterate.value))
    return max(gap, iterate.primal_error, iterate.dual_error)


def centres(
    sdp: FloatSDP, anchor: int, budget: Budget, engine: str | None, quick: bool = False
) -> Iterator[Centre]:
    """Interior points of {X PSD: the blocks add up to 0}; then, last, what stopped the search.

    The block `anchor` is known to be nonzero in every solution that matters.
    """
    if engine == Engine.PROJECTION or quick:
        search = partial(projection.interior_points, budget=budget, rounds=60 if quick else 400)
        yield from _anchored(sdp, anchor, search)
        raise SolverFailure("projections found no interior point")
    if engine is None and sdp.sizes[anchor] == 1:
        if banded.suits(sdp) and (system := banded.BandedSystem(_fixed(sdp, anchor))).is_narrow():
            yield from _along_band(system, anchor, budget)
            return
        works = _works(sdp)
        if works[Engine.CLARABEL] == min(works.values()):
            yield from _anchored(sdp, anchor, partial(_coarsely, budget=budget))
    # Minimise s, where X - s I solves the equations and X has the trace of I. At s = 0 the
    # central path ends in the analytic centre of the solutions, which has the greatest rank.
    count = len(sdp.blocks)
    packed = PackedSDP(sdp)
    column = -packed.apply(2.0 - packed.twice)
    relaxed = replace(
        sdp,
        blocks=[*sdp.blocks, scalar(column)],
        cost={count: np.ones((1, 1))},
        trace=np.append(np.ones(count), 0.0),
    )
    last = None
    for iterate in iterates(relaxed, budget, engine):
        *blocks, slack = iterate.primal
        shift = max(float(slack[0, 0]), 0.0)
        if (
            iterate.bound > 1e-11 + 10 * sum(sdp.sizes) * iterate.dual_error
            and iterate.bound > shift / 100
        ):
            yield Centre(Feasibility.INFEASIBLE, blocks, iterate)
            return
        if last is not None and iterate.gap > 2 * last.gap:
            break
        last = iterate
        margin = 2 * shift + 1e-14 + 10 * iterate.primal_error
        if shift < 0.5 and all(definite(block, margin) for block in blocks):
            yield Centre(
                Feasibility.INTERIOR, [x - shift * np.eye(len(x)) for x in blocks], iterate
            )
        if iterate.gap < 1e-13:
            break
    if last is None:
        raise SolverFailure("the engine gave no iterate")
    yield Centre(Feasibility.BOUNDARY, last.primal[:count], last)


def _fixed(sdp: FloatSDP, anchor: int) -> FloatSDP:
    """The problem for the other blocks, once the anchor is the identity."""
    target = -sdp.blocks[anchor].apply(np.eye(sdp.sizes[anchor]))
    return replace(sdp, blocks=sdp.blocks[:anchor] + sdp.blocks[anchor + 1 :], target=target)


def _inserted(blocks: list[Floats], anchor: int, block: Floats) -> list[Floats]:
    return [*blocks[:anchor], block, *blocks[anchor:]]


def _anchored(
    sdp: FloatSDP, anchor: int, search: Callable[[FloatSDP], Iterable[list[Floats]]]
) -> Iterator[Centre]:
    for blocks in search(_fixed(sdp, anchor)) if len(sdp.blocks) > 1 else ():
        yield Centre(Feasibility.INTERIOR, _inserted(blocks, anchor, np.eye(sdp.sizes[anchor])))


def _along_band(system: banded.BandedSystem, anchor: int, budget: Budget) -> Iterator[Centre]:
    """A fixed anchor keeps the band narrow, which the shift s of `centres` would not."""
    last, status = None, Feasibility.BOUNDARY
    with suppress(np.linalg.LinAlgError):  # rounding errors have taken over
        for stacks, iterate in banded.iterates(system, budget):
            last = iterate._replace(
                primal=_inserted(iterate.primal, anchor, np.ones((1, 1))),
                slack=_inserted(iterate.slack, anchor, np.zeros((1, 1))),
            )
            # With a solution X, the bound is at most the dual error times the trace of X.
            if last.bound > 1e-6 + 1e3 * system.stacking.order * last.dual_error:
                status = Feasibility.INFEASIBLE
                break
            if all(definite(stack, 1e-12 + 30 * last.primal_error) for stack in stacks):
                yield Centre(Feasibility.INTERIOR, last.primal, last)
    if last is None:
        raise SolverFailure("the engine gave no iterate")
    yield Centre(status, last.primal, last)


def _coarsely(sdp: FloatSDP, budget: Budget) -> Iterator[list[Floats]]:
    """Without an objective, Clarabel needs few iterations to find a point that has room."""
    iterate = conic.solved(sdp, budget, 1e-5)
    if all(definite(x, 10 * iterate.primal_error) for x in iterate.primal):
        yield iterate.primal
