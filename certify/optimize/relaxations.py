"""One relaxation of one case: its numerical bound and moments, and exact proofs within it."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.language.psd import factor_of
from certify.optimize.backoff import Estimate, Target, estimate
from certify.optimize.moments import Moments
from certify.optimize.socp import second_order
from certify.proof.transport import substitution, transported
from certify.runtime.stages import stage
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.build.families import Family, Level
from certify.sdp.build.matrices import has_tag
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.sparsity import variable_cliques
from certify.sdp.build.zeros import Zero
from certify.sdp.engines.choice import seconds
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.exact.solution import GramSolution, solve
from certify.search.branch import Branch, Move
from certify.search.conclusion import conclude
from certify.search.factored import apart, factored, untagged
from certify.search.rewrites.coordinates import box, rescaling
from certify.search.schedule import Context, Search


class Solved(NamedTuple):
    """The numerical optimum of a relaxation."""

    estimate: Estimate
    moments: Moments


class ScaledCase:
    """A conjunction of facts, in variables that are scaled to about [-1, 1]."""

    def __init__(self, branch: Branch, objective: Polynomial, near: Mapping[str, float]) -> None:
        self.empty = branch.refutation  # a proof that no point is in it
        intervals = box(branch.generators())
        centres = {x: (low + high) / 2 for x, (low, high) in intervals.items()}
        radii = {x: fmpq(2) ** int(np.log2(abs(v))) for x, v in near.items() if 4 < abs(v) < 1e6}
        radii = {x: radius for x, radius in radii.items() if not factor_of(x)}
        radii |= {x: (high - low) / 2 for x, (low, high) in intervals.items()}
        self.old, self.new = rescaling(centres, radii)
        forward = substitution(self.old)
        self.branch, self.objective = branch.mapped(forward, Move.COORDINATES), forward(objective)
        self.matrices = factored(self.branch)
        self.generators = apart(self.branch.generators(), self.matrices)
        self.equations = apart(self.branch.having("="), self.matrices)
        self.constraints = [atom.polynomial for atom in (*self.generators, *self.equations)]

    @cached_property
    def cliques(self) -> list[list[str]]:
        return variable_cliques(self.objective, self.constraints)

    def zeros(self, points: Sequence[Point]) -> list[Zero]:
        """Those points that lie in this case, unless auxiliary variables leave them incomplete."""
        found = []
        for point in points:
            if point.coordinates.keys() >= {*self.branch.variables(), *self.objective.variables()}:
                moved = {x: point.value(p) for x, p in self.new.items() if x in point.coordinates}
                point = Point(point.field, {**point.coordinates, **moved})
                if all(map(point.satisfies, self.branch.atoms)):
                    found.append(Zero(point, {}))
        return found


class Relaxed:
    """Certificates of degree 2 * order for one case."""

    def __init__(self, case: ScaledCase, family: Family, order: int, context: Context) -> None:
        self.case, self.family, self.order, self.context = case, family, order, context
        self.preordering = Preordering(
            case.generators,
            case.equations,
            [case.objective],
            matrices=[matrix.inequality for matrix in case.matrices],
        )
        if family.weakening == "socp":
            self.preordering.parities = None  # its cones mix the classes
        self.level = Level(
            self.preordering, family, 2 * order, case.cliques if family.sparse else ()
        )
        self.seconds = 0.0  # to solve it once

    def adds_products(self) -> bool:
        degrees = [*self.preordering.degrees, *(m.degree() for m in self.preordering.tagged)]
        return sum(sorted(degrees)[:2]) <= 2 * self.order

    def build(
        self, unit: tuple[Atom, ...], extra: Sequence[Polynomial] = (), zeros: Sequence[Zero] = ()
    ) -> tuple[Ansatz, SpectrahedralCone]:
        summands, multiples = self.level.parts
        with stage("build"):
            summands = [Summand(unit, [()], True), *summands]
            ansatz = Ansatz(self.preordering, summands, multiples, extra)
            if self.family.weakening == "socp":
                return ansatz, second_order(ansatz, [self.case.objective, *self.case.constraints])
            return ansatz, ansatz.cone(zeros, self.family.weakening)

    def solve(self) -> Generator[float, None, Solved | None]:
        """The greatest t such that objective - t has a certificate; None if there seems no such."""
        offset, budget = self.case.objective.constant_term(), self.context.budget
        ansatz, cone = self.build((Atom(-self.case.objective + offset, ">="),), [ONE])
        if not any(block.strict for block in cone.blocks):
            return None
        self.seconds = seconds(cone.equilibrated.sdp)
        yield self.seconds
        budget.report(f"{self.family.name}, order {self.order}: {cone.describe()}")
        target = Target(cone.width - 1, ansatz.relaxation.contents[0], offset)
        try:
            best = estimate(cone, target, budget, self.context.options.engine)
        except SolverFailure as failure:
            self.context.tried[f"{self.family.name}, order {self.order}"] = str(failure)
            return None
        means = dict(zip(ansatz.relaxation.monomials(), best.functional.tolist(), strict=True))
        if not (best.relative_error < 1e-2 and means[()] > 0):
            return None
        return Solved(
            best, self._moments(ansatz, cone, {m: v / means[()] for m, v in means.items()})
        )

    def _moments(
        self, ansatz: Ansatz, cone: SpectrahedralCone, means: dict[Monomial, float]
    ) -> Moments:
        kept: dict[tuple[Atom, ...], set[Monomial]] = {}
        for block in [] if self.family.sparse else cone.blocks:
            if not (block.strict or has_tag(block.monomials[0])):
                summand = ansatz.summands[block.origin]
                # With equations, a block leaves out the monomials that the others determine.
                used = summand.monomials if ansatz.multiples else block.monomials
                kept.setdefault(summand.facts, set()).update(used)
        case, preordering, back = self.case, self.preordering, substitution(self.case.new)
        blocks = [(back(preordering.product(facts)), used) for facts, used in kept.items()]
        degrees = [
            *(p.degree() for p in case.constraints),
            *(m.degree() for m in preordering.matrices),
        ]
        step = (max([1, *degrees]) + 1) // 2
        lowest = max(step, (case.objective.degree() + 1) // 2)
        names, ideal = preordering.names, preordering.ideal
        return Moments(self.order, names, means, ideal, case.old, blocks, step, lowest)

    def prove(self, bound: fmpq | None, minimisers: Sequence[Point] = ()) -> Search:
        """Refute that the objective is under the bound; without one, that the case has a point."""
        case, context, branch = self.case, self.context, self.case.branch.child()
        unit: tuple[Atom, ...] = ()
        if bound is not None:
            goal = branch.assume(Atom(-case.objective + bound, ">"))
            assert isinstance(goal, Atom)
            unit = (goal,)
        proof = branch.refutation
        if proof is None:
            yield self.level.build_seconds
            ansatz, cone = self.build(unit, (), case.zeros(minimisers))
            yield 1.5 * self.seconds
            outcome = solve(cone, context.budget, context.options.engine)
            if isinstance(outcome, GramSolution):
                proof = yield from conclude(branch, ansatz, outcome, context)
        proof = proof and untagged(proof, case.matrices)
        return transported(proof, substitution(case.new), {}) if proof and case.new else proof
