"""The one path from a cone to exact Gram matrices: solve, reduce to a face, round, factor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.integers import Integers
from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.steps import Block
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.cone import Equilibration, Gram, SpectrahedralCone
from certify.sdp.engines.choice import Centre, Engine, centres
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.problem import Feasibility, Floats
from certify.sdp.exact import faces, refinement
from certify.sdp.exact.factoring import factored, factored_together
from certify.sdp.exact.rounding import IntegerSolution, rounded

_MOST_CRAWLS = 4
_MANY = 64  # blocks of one size: nobody reads so many, so they get the form that checks fastest


class SolvedBlock(NamedTuple):
    """scale * basis' matrix basis, for the term `origin`, and the same as a block without facts."""

    origin: int
    basis: list[Polynomial]
    matrix: Integers
    scale: fmpq
    block: Block

    def peeled(self, indices: Sequence[int]) -> tuple[list[fmpq], Block | None]:
        """Positive weights for the squares of some basis elements, and the block that is left."""
        if len(self.basis) == 1:
            return [self.scale * self.matrix[0, 0]], None
        for shift in (2, 5, 10, 20, 40, 80, 160, 320):
            rest = self.matrix << shift
            taken = [1 << (self.matrix[k, k].bit_length() - 1) for k in indices]
            rest[indices, indices] -= np.array(taken, dtype=object)
            scale = self.scale / (1 << shift)
            if block := factored(rest, self.basis, scale):
                return [scale * weight for weight in taken], block
        raise SolverFailure("a Gram matrix is too nearly singular")


class GramSolution(NamedTuple):
    squares: list[SolvedBlock]
    free: list[fmpq]


class Failure(NamedTuple):
    reason: str
    infeasible: bool = False  # numerically, there is no solution at all
    functional: Floats | None = None  # on the equations; nonnegative on every block
    thin: tuple[SpectrahedralCone, list[Floats]] | None = (
        None  # a cone that may have a tiny interior
    )


def solve(
    cone: SpectrahedralCone, budget: Budget, engine: str | None = None, quick: bool = False
) -> GramSolution | Failure:
    """An exact solution of the greatest rank, if some strict block is nonzero in it.

    With `quick`, only the short projection pass is tried.
    """
    functional = thin = None
    crawls = 0
    while any(block.strict for block in cone.blocks):
        with stage("build"):
            equilibrated = cone.equilibrated
        try:
            outcome = _attempt(equilibrated, partial(_factor, cone, budget), budget, engine, quick)
        except SolverFailure as error:
            return Failure(str(error))
        if isinstance(outcome, GramSolution):
            return outcome
        assert outcome.iterate is not None
        if functional is None:
            functional = -equilibrated.functional(outcome.iterate.dual)
        if outcome.status is Feasibility.INFEASIBLE:
            break
        with stage("round"), np.errstate(all="ignore"):
            smaller = faces.reduced(cone, outcome.iterate)
        if refinement.entries(cone) <= refinement.LARGEST and (thin is None or smaller is None):
            thin = cone, outcome.blocks
        crawls += smaller is not None and _is_crawl(cone, smaller)
        if smaller is None or crawls > _MOST_CRAWLS:
            return Failure(
                "its solutions, if any, lie on a face that was not found", False, functional, thin
            )
        cone = smaller
        budget.report(f"  reduced to a face: {cone.describe()}")
    return Failure("no certificate of this form exists", True, functional, thin)


def _is_crawl(cone: SpectrahedralCone, smaller: SpectrahedralCone) -> bool:
    """Along a chain, each solve may show the face of just one more block."""
    return 100 * len(set(cone.blocks).difference(smaller.blocks)) < len(cone.blocks)


def refine(
    cone: SpectrahedralCone, point: list[Floats], budget: Budget, rounds: int
) -> GramSolution | None:
    """Refine an iterate that looks singular. Each round gains about twelve digits."""
    refinements: list[refinement.Refinement] = []

    def finish(exact: IntegerSolution) -> GramSolution | None:
        for step in reversed(refinements):
            exact = step.restored(exact)
        return _factor(cone, budget, exact)

    for _ in range(rounds):
        with stage("build"):
            refinements.append(
                refinement.Refinement(refinements[-1].cone if refinements else cone, point, budget)
            )
        try:
            outcome = _attempt(
                refinements[-1].cone.equilibrated, finish, budget, Engine.INTERIOR, False
            )
        except SolverFailure:
            return None
        if isinstance(outcome, GramSolution):
            return outcome
        if outcome.status is Feasibility.INFEASIBLE:
            return None
        point = outcome.blocks
    return None


def _anchor(cone: SpectrahedralCone) -> int:
    return next(k for k, block in enumerate(cone.blocks) if block.strict)


def _attempt(
    equilibrated: Equilibration,
    finish: Callable[[IntegerSolution], GramSolution | None],
    budget: Budget,
    engine: str | None,
    quick: bool,
) -> GramSolution | Centre:
    search, tries = centres(equilibrated.sdp, _anchor(equilibrated.cone), budget, engine, quick), 0
    try:
        with np.errstate(all="ignore"):
            while True:
                with stage("solve"):
                    centre = next(search)
                match centre.status:
                    case Feasibility.BOUNDARY | Feasibility.INFEASIBLE:
                        return centre
                    case Feasibility.INTERIOR:
                        tries += 1
                if tries in (1, 2, 3, 5, 8):
                    with stage("round"):
                        exact = rounded(equilibrated, centre.blocks, budget)
                        if exact and (solution := finish(exact)):
                            return solution
    except np.linalg.LinAlgError as error:
        raise SolverFailure(f"floating point failed: {error}") from None


def _factor(cone: SpectrahedralCone, budget: Budget, exact: IntegerSolution) -> GramSolution | None:
    """Scale the solution so that the first entry of the anchor is 1."""
    anchor = _anchor(cone)
    if exact.matrices[anchor][0, 0] <= 0:
        return None
    scale = fmpq(1, exact.matrices[anchor][0, 0])
    element = cache(monomial)
    bases = [basis(block, element) for block in cone.blocks]
    members: dict[int, list[int]] = {}
    for k, elements in enumerate(bases):
        members.setdefault(len(elements), []).append(k)
    found: dict[int, Block | None] = {}
    for own in (own for own in members.values() if len(own) >= _MANY):
        stack = np.array([exact.matrices[k] for k in own])
        found.update(
            zip(own, factored_together(stack, [bases[k] for k in own], scale), strict=True)
        )
    squares = []
    for k, (block, matrix) in enumerate(zip(cone.blocks, exact.matrices, strict=True)):
        budget.check(heavy=len(matrix) > 200)
        factors = found.get(k) or factored(matrix, bases[k], scale)
        if factors is None:
            return None
        squares.append(SolvedBlock(block.origin, bases[k], matrix, scale, factors))
    return GramSolution(squares, [scale * value for value in exact.free])


def basis(block: Gram, element: Callable[[Monomial], Polynomial] = monomial) -> list[Polynomial]:
    if block.face is None:
        return list(map(element, block.monomials))
    return [
        Polynomial({m: fmpq(c) for m, c in zip(block.monomials, column, strict=True) if c})
        for column in block.face.T.tolist()
    ]
