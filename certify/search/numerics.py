"""Solve the relaxations of one branch in floating point, and round them."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from fractions import Fraction
from functools import cached_property

from certify.algebra.numbers import Point
from certify.kernel.statement import Atom
from certify.points.zeros import small_zeros, zeros
from certify.runtime.stages import stage
from certify.sdp.build import families
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.build.preordering import Preordering
from certify.sdp.build.zeros import Zero
from certify.sdp.engines.choice import seconds
from certify.sdp.engines.problem import Floats
from certify.sdp.exact import refinement
from certify.sdp.exact.solution import Failure, GramSolution, refine, solve
from certify.search.branch import Branch, Move
from certify.search.conclusion import INCONCLUSIVE, conclude
from certify.search.schedule import Attempt, Context, Search


def _suits_projections(cone: SpectrahedralCone) -> bool:
    """One large block. A face makes its equations dense, which only a modest one can bear."""
    block = cone.blocks[-1]
    return len(cone.blocks) == 2 and block.size >= 30 and (block.face is None or block.size <= 60)


class Numerics:
    """Holds what the solves of one hierarchy share: the zeros, and the cones that seemed thin."""

    def __init__(
        self, branch: Branch, context: Context, preordering: Preordering, goal: Atom | None
    ) -> None:
        self.branch, self.context, self.preordering, self.goal = branch, context, preordering, goal
        self.constraints = [*branch.generators(), *branch.having("=")]
        grading = preordering.grading
        self.weights = {x: Fraction(w, grading.unit) for x, w in grading.weights.items()}
        self.thin: list[tuple[str, Ansatz, int, SpectrahedralCone, list[Floats]]] = []
        self.places: set[tuple[float, ...]] = set()  # of the zeros
        self.searched = False  # for zeros, beyond the small ones

    def attempt(self, label: str, ansatz: Ansatz) -> Attempt:
        context = self.context
        cone = yield from self.cone(ansatz)
        outcome: GramSolution | Failure = Failure("no certificate of this form exists", True)
        while any(block.strict for block in cone.blocks):
            cost, known = seconds(cone.equilibrated.sdp), len(self.zeros)
            if _suits_projections(cone) and not context.options.engine:
                yield 2e-9 * cone.blocks[1].size ** 3
                context.budget.report(f"{label}, by projections: {cone.describe()}")
                outcome = solve(cone, context.budget, quick=True)
                if isinstance(outcome, GramSolution):
                    break
            if cost > 0.3 and len(cone.blocks) < 100:
                yield from self.find_zeros()
            if len(self.zeros) == known:
                yield cost
                context.budget.report(f"{label}: {cone.describe()}")
                context.tried[label] = "unfinished"
                context.budget.offer(context.tried)
                outcome = solve(cone, context.budget, context.options.engine)
                if isinstance(outcome, GramSolution):
                    break
                self.note_moments(ansatz, outcome)
                if not outcome.infeasible:
                    yield from self.find_zeros()
                if len(self.zeros) == known:
                    break
            cone = yield from self.cone(ansatz)
        if isinstance(outcome, Failure):
            context.tried[label] = outcome.reason
            context.budget.report(f"{label}: {outcome.reason}")
            if outcome.thin and Move.SIGN not in self.branch.used:
                self.thin.append((label, ansatz, len(self.zeros), *outcome.thin))
            return None
        context.tried[label] = INCONCLUSIVE
        return conclude(self.branch, ansatz, outcome, context)

    def refinement(self) -> Search:
        """Revisit a relaxation that seemed singular: with more zeros, or in higher precision."""
        if not self.thin:
            return None
        label, ansatz, known, cone, point = self.thin.pop(0)
        yield from self.find_zeros()
        solution: GramSolution | Failure | None = None
        if len(self.zeros) > known:
            self.context.budget.report(f"{label}, with the equality cases")
            solution = solve((yield from self.cone(ansatz)), self.context.budget)
        if not isinstance(solution, GramSolution):
            yield 2e-5 * refinement.entries(cone)
            self.context.budget.report(f"{label}, in higher precision")
            solution = refine(cone, point, self.context.budget, 4)
        return solution and (yield from conclude(self.branch, ansatz, solution, self.context))

    def cone(self, ansatz: Ansatz) -> Generator[float, None, SpectrahedralCone]:
        """Many zeros make this slow, so it has a forecast of its own."""
        with stage("build"):
            rows = sum(zero.degree for zero in self.zeros)
        pairs = zip(ansatz.summands, ansatz.stabilisers, strict=True)
        cost = (
            2.5e-8
            * rows
            * len(self.preordering.group)
            * sum(len(s.monomials) ** 2 / len(g) for s, g in pairs)
        )
        if cost > 0.01:
            yield cost
        named = self.context.options.relaxation
        with stage("build"):
            return ansatz.cone(self.zeros, families.named(named).weakening if named else None)

    @cached_property
    def zeros(self) -> list[Zero]:
        """Equality cases of the goal, where every term of an identity must vanish."""
        found: list[Zero] = []
        if not self.goal:
            return found
        if len(self.goal.polynomial.terms) > 2000 or len(self.preordering.names) > 30:
            self.add_zeros(found, self.diagonal_zeros(self.goal))
            return found
        self.add_zeros(found, small_zeros(-self.goal.polynomial, self.constraints, self.weights))
        return found

    def diagonal_zeros(self, goal: Atom) -> list[Point]:
        """Where a scan would take too long, try the points whose coordinates all agree."""
        atoms = [Atom(goal.polynomial, "=")]
        atoms += [Atom(p, "=" if relation == "=" else ">=") for p, relation in self.constraints]
        values = (1, -1) if self.preordering.homogeneous else (0, 1, -1)
        points = [Point.rational(dict.fromkeys(self.branch.variables(), value)) for value in values]
        return [point for point in points if all(map(point.satisfies, atoms))]

    def find_zeros(self) -> Generator[float, None, None]:
        if self.goal and not self.searched:
            yield 0.03 + 5e-4 * len(self.goal.polynomial.terms)
        if self.goal and not self.searched:  # a rival may have searched in the meantime
            self.searched = True
            self.context.budget.report("looking for equality cases")
            points = zeros(
                -self.goal.polynomial,
                self.constraints,
                self.context.budget.share(0.25),
                (),
                self.weights,
            )
            self.add_zeros(self.zeros, points)

    def add_zeros(self, found: list[Zero], points: Sequence[Point]) -> None:
        names = [*self.preordering.names, *self.preordering.vector]
        for point in points:
            floats = point.floats()
            for g in self.preordering.group.renamings:
                place = tuple(round(floats[g.get(x, x)], 9) for x in names)
                if place not in self.places:
                    self.places.add(place)
                    found.append(Zero(point, g))

    def note_moments(self, ansatz: Ansatz, failure: Failure) -> None:
        """The first moments of the dual solution may lie near a counterexample."""
        if failure.functional is None or self.branch.used or len(self.preordering.group) > 1:
            return
        moments = dict(zip(ansatz.relaxation.monomials(), failure.functional.tolist(), strict=True))
        if moments.get((), 0) > 1e-12:
            names = self.preordering.names
            self.context.starts.append({x: moments.get((x,), 0.0) / moments[()] for x in names})
