"""Climb the degrees of the Positivstellensatz for one branch."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from fractions import Fraction
from functools import cached_property

from certify.algebra.numbers import Point
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.points.zeros import small_zeros, zeros
from certify.runtime.stages import stage
from certify.sdp.build import families
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.cone import SpectrahedralCone
from certify.sdp.build.families import PAIRS, PUTINAR, SCHMUDGEN, STENGLE, Family, Level
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.restriction import Zero
from certify.sdp.build.symmetry import Group, symmetries
from certify.sdp.engines.choice import seconds
from certify.sdp.engines.problem import Floats
from certify.sdp.exact import refinement
from certify.sdp.exact.solution import Failure, GramSolution, refine, solve
from certify.sdp.exact.vertex import vertex
from certify.search.branch import Branch, Move
from certify.search.conclusion import conclude
from certify.search.factored import Factored, apart
from certify.search.rewrites.homogeneity import grading, is_homogeneous
from certify.search.schedule import Context, Search, delayed, race

Attempt = Generator[float, None, Search | None]


def _suits_projections(cone: SpectrahedralCone) -> bool:
    """One large block. A face makes its equations dense, which only a modest one can bear."""
    block = cone.blocks[-1]
    return len(cone.blocks) == 2 and block.size >= 30 and (block.face is None or block.size <= 60)


class Hierarchy:
    """The relaxations of one simplified branch, and what they share.

    With `matrices`, the proofs hold their tags. With a `vector`, the goal is a form in it.
    """

    def __init__(
        self,
        branch: Branch,
        context: Context,
        symmetric: bool = True,
        matrices: Sequence[Factored] = (),
        vector: Sequence[str] = (),
    ) -> None:
        self.branch, self.context = branch, context
        goal = branch.goal
        self.goal = goal if isinstance(goal, Atom) and ">" in goal.relation else None
        self.goals = [self.goal.polynomial] if self.goal else []
        self.generators, self.equations = branch.generators(), branch.having("=")
        weights = grading(branch)
        fixed = context.options.relaxation is not None or not symmetric
        others = [atom for atom in branch.atoms if atom != self.goal]
        self.group = (
            Group() if fixed else symmetries(self.goals, [*self.generators, *self.equations])
        )
        homogeneous = (
            not (matrices or vector)
            and is_homogeneous(branch, weights)
            and any(
                weights.degree(atom.polynomial) for atom in (*others, *branch.having(">", ">="))
            )
        )
        self.preordering = Preordering(
            apart(self.generators, matrices),
            apart(self.equations, matrices),
            self.goals,
            weights,
            self.group,
            homogeneous,
            vector=vector,
            matrices=[matrix.inequality for matrix in matrices],
        )
        self.lowest = self.preordering.degree_of(self.goals[0]) if self.goals else weights.unit
        self.weights = {x: Fraction(w, weights.unit) for x, w in weights.weights.items()}
        self.thin: list[tuple[str, Ansatz, int, SpectrahedralCone, list[Floats]]] = []
        self.seen: set[object] = set()
        self.places: set[tuple[float, ...]] = set()  # of the zeros
        self.searched = False  # for zeros, beyond the small ones

    def searches(self) -> list[Search]:
        named = self.context.options.relaxation
        if named:
            return [self.climb(families.named(named), None)]
        chain = [STENGLE]
        if len(self.preordering.inequalities) > 4 or self.preordering.matrices:
            chain += [SCHMUDGEN, PAIRS, PUTINAR]
        elif not self.preordering.homogeneous:
            chain += [PUTINAR]
        return [self.climb(f, stronger) for f, stronger in zip(chain, [None, *chain], strict=False)]

    def climb(self, family: Family, stronger: Family | None, start: int | None = None) -> Search:
        fixed, unit = self.context.options.degree, self.preordering.grading.unit
        first = self.lowest if start is None else start
        degrees = range(first, self.context.limits.degree * unit + 1)
        if fixed is not None:
            degrees = range(max(first, fixed * unit), fixed * unit + 1)
        for degree in degrees:
            level = self.level(family, degree)
            if stronger and self.level(stronger, degree).seconds < max(0.05, 2 * level.seconds):
                yield level.seconds / 20  # the stronger family costs little more, so leave it this
                continue
            label = f"{family.name}, degree {Fraction(degree, unit)}"
            if not level.fits_in_memory():
                self.context.tried[label] = "it would not fit in memory"
                return None
            yield level.build_seconds
            ending = yield from self.attempt(label, self.summands(level), level.parts[1])
            if ending:
                # The rest of the proof may be hard, while a higher degree leaves no rest.
                higher = delayed(self.climb(family, stronger, degree + 1), 0.1)
                return (yield from race([ending, higher]))
        return None

    def level(self, family: Family, degree: int) -> Level:
        return Level(self.preordering, family, degree, goal=self.goals[0] if self.goal else None)

    def summands(self, level: Level) -> list[Summand]:
        too_high = self.preordering.homogeneous and self.goal and level.degree > self.lowest
        if too_high and not level.family.denominator:
            return []
        return self.with_goal(level.parts[0], level.denominators)

    def with_goal(self, plain: Sequence[Summand], multipliers: Sequence[Summand]) -> list[Summand]:
        """All summands. Strict are those of the goal, and those that could be the strict term."""
        goal = self.goal
        if goal and goal.relation == ">":
            rest = list(plain)
        else:
            rest = [s._replace(strict=s.may_be_positive()) for s in plain]
        if goal is None:
            return rest
        return [Summand((*s.facts, goal), s.monomials, True) for s in multipliers] + rest

    def attempt(
        self, label: str, summands: list[Summand], multiples: list[tuple[Monomial, Polynomial]]
    ) -> Attempt:
        """Solve one relaxation. On success, the search that finishes the proof."""
        context = self.context
        shape = len(multiples), frozenset((s.facts, tuple(s.monomials)) for s in summands)
        if shape in self.seen or not any(summand.strict for summand in summands):
            return None
        self.seen.add(shape)
        context.budget.check(heavy=sum(len(s.monomials) ** 2 + 200 for s in summands) > 1e5)
        with stage("build"):
            ansatz = Ansatz(self.preordering, summands, multiples)
        cone = yield from self.cone(ansatz)
        outcome: GramSolution | Failure = Failure("no certificate of this form exists", True)
        while any(block.strict for block in cone.blocks):
            cost, known = seconds(cone.equilibrated.sdp), len(self.zeros)
            if short := self.short_solution(ansatz, cone):
                context.budget.report(f"{label}, with few squares: {cone.describe()}")
                outcome = short
                break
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
        context.tried[label] = "the identity says nothing where its denominator vanishes"
        return conclude(self.branch, ansatz, outcome, context)

    def short_solution(self, ansatz: Ansatz, cone: SpectrahedralCone) -> GramSolution | None:
        """Try few squares first, where one term is sure to end the proof."""
        if self.context.options.engine:
            return None
        strict = [k for k, block in enumerate(cone.blocks) if block.strict]
        if self.goal and self.goal.relation == ">":
            anchors = strict if [cone.blocks[k].size for k in strict] == [1] else []
        else:
            others = [
                k for k in strict if self.goal not in ansatz.summands[cone.blocks[k].origin].facts
            ]
            anchors = [
                k
                for k in others
                if cone.blocks[k].monomials[0] == () and cone.blocks[k].face is None
            ]
        with stage("solve"):
            return vertex(cone.equilibrated, anchors[0]) if anchors else None

    def refinements(self) -> Search:
        """Revisit the relaxations that seemed singular: with more zeros, or in higher precision."""
        wait = 0.1
        while wait < 1000:
            yield wait
            wait *= 2
            if not self.thin:
                continue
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
            ending = solution and conclude(self.branch, ansatz, solution, self.context)
            if ending and (proof := (yield from ending)):
                return proof
        return None

    def cone(self, ansatz: Ansatz) -> Generator[float, None, SpectrahedralCone]:
        """Many zeros make this slow, so it has a forecast of its own."""
        with stage("build"):
            rows = sum(zero.point.minimal.degree() for zero in self.zeros)
        pairs = zip(ansatz.summands, ansatz.stabilisers, strict=True)
        cost = (
            2.5e-8 * rows * len(self.group) * sum(len(s.monomials) ** 2 / len(g) for s, g in pairs)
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
        if len(self.goals[0].terms) > 2000 or len(self.preordering.names) > 30:
            self.add_zeros(found, self.diagonal_zeros())
            return found
        self.add_zeros(
            found, small_zeros(-self.goals[0], [*self.generators, *self.equations], self.weights)
        )
        return found

    def diagonal_zeros(self) -> list[Point]:
        """Where a scan would take too long, try the points whose coordinates all agree."""
        atoms = [Atom(self.goals[0], "="), *self.equations]
        atoms += [Atom(atom.polynomial, ">=") for atom in self.generators]
        values = (1, -1) if self.preordering.homogeneous else (0, 1, -1)
        points = [Point.rational(dict.fromkeys(self.branch.variables(), value)) for value in values]
        return [point for point in points if all(map(point.satisfies, atoms))]

    def find_zeros(self) -> Generator[float, None, None]:
        if self.goal and not self.searched:
            yield 0.03 + 5e-4 * len(self.goals[0].terms)
        if self.goal and not self.searched:  # a rival may have searched in the meantime
            self.searched = True
            self.context.budget.report("looking for equality cases")
            constraints = [*self.generators, *self.equations]
            points = zeros(
                -self.goals[0], constraints, self.context.budget.share(0.25), (), self.weights
            )
            self.add_zeros(self.zeros, points)

    def add_zeros(self, found: list[Zero], points: Sequence[Point]) -> None:
        names = [*self.preordering.names, *self.preordering.vector]
        for point in points:
            floats = point.floats()
            for g in self.group.renamings:
                place = tuple(round(floats[g.get(x, x)], 9) for x in names)
                if place not in self.places:
                    self.places.add(place)
                    found.append(Zero(point, g))

    def note_moments(self, ansatz: Ansatz, failure: Failure) -> None:
        """The first moments of the dual solution may lie near a counterexample."""
        if failure.functional is None or self.branch.used or len(self.group) > 1:
            return
        moments = dict(zip(ansatz.relaxation.monomials(), failure.functional.tolist(), strict=True))
        if moments.get((), 0) > 1e-12:
            names = self.preordering.names
            self.context.starts.append({x: moments.get((x,), 0.0) / moments[()] for x in names})
