"""Climb the degrees of the Positivstellensatz for one branch."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from certify.algebra.numbers import Point
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.points.lines import point_on_lines, zeros_on_lines
from certify.runtime.stages import stage
from certify.sdp.build import families
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.families import PAIRS, PUTINAR, SCHMUDGEN, STENGLE, Family, Level
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.symmetry import Group, symmetries
from certify.sdp.build.zeros import Zero
from certify.sdp.tiny.equations import Equations, Part, equations, is_tiny
from certify.sdp.tiny.generation import Miss, Vertex, vertex
from certify.search.branch import Branch, Move
from certify.search.conclusion import INCONCLUSIVE, conclude
from certify.search.factored import Factored, apart
from certify.search.rewrites.homogeneity import grading, is_homogeneous
from certify.search.schedule import Attempt, Context, Search, capped, delayed, race

if TYPE_CHECKING:
    from certify.search.numerics import Numerics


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
        self.seen: set[object] = set()
        self.deferred: list[tuple[str, Ansatz]] = []  # for floats, where a vertex may not do

    @cached_property
    def numerics(self) -> Numerics:
        from certify.search.numerics import Numerics  # a small claim loads no NumPy

        return Numerics(self.branch, self.context, self.preordering, self.goal)

    @property
    def zeros(self) -> list[Zero]:
        return self.numerics.zeros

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
            label = f"{family.name}, degree {fmpq(degree, unit)}"
            if not level.fits_in_memory():
                self.context.tried[label] = "it would not fit in memory"
                return None
            if self.seen and self.is_satisfiable:
                return None
            yield level.build_seconds
            ending = yield from self.attempt(label, self.summands(level), level.parts[1])
            if ending:
                # The rest of the proof may be hard, while a higher degree leaves no rest.
                higher = delayed(self.climb(family, stronger, degree + 1), 0.1)
                return (yield from race([ending, higher]))
        return None

    @cached_property
    def is_satisfiable(self) -> bool:
        """Many side questions are false, and would climb until their time is up."""
        atoms, names = list(self.branch.atoms), self.branch.variables()
        if len(names) > 8 or sum(len(atom.polynomial.terms) for atom in atoms) > 500:
            return False
        values = point_on_lines(atoms, names, self.group.renamings)
        if values is not None and {*self.branch.used} <= {Move.COORDINATES}:  # no side question
            self.context.candidates.append(Point.rational(values))
        return values is not None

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
        found = self.vertex(label, ansatz) if self.suits_vertex(ansatz) else Miss.UNFINISHED
        if found is Miss.UNFINISHED:
            return (yield from self.numerics.attempt(label, ansatz))
        if found is not Miss.INFEASIBLE:
            self.deferred.append((label, ansatz))
        if isinstance(found, Vertex):
            context.tried[label] = INCONCLUSIVE
            return conclude(self.branch, ansatz, found, context)
        context.tried[label] = "no certificate of this form exists"
        context.budget.report(f"{label}: {context.tried[label]}")
        return None

    def suits_vertex(self, ansatz: Ansatz) -> bool:
        """An expert's choice of a solver or of a smaller cone is kept to."""
        _, named, engine = self.context.options
        return not (engine or (named and families.named(named).weakening)) and is_tiny(ansatz)

    def vertex(self, label: str, ansatz: Ansatz) -> Vertex | Miss:
        with stage("build"):
            system = equations(ansatz, self.plain_zeros)
        with stage("solve"):
            anchor = self.anchor(ansatz, system)
            found = vertex(system, anchor)
            if anchor and isinstance(found, Miss):
                found = vertex(system)
        if isinstance(found, Vertex):
            self.context.budget.report(f"{label}, with few squares: {system.describe()}")
        return found

    def anchor(self, ansatz: Ansatz, system: Equations) -> Part | None:
        """A term that is sure to end the proof, where the goal's own terms do not."""
        if self.goal and self.goal.relation == ">":
            return None
        for part in system.parts:
            is_constant = part.monomials[0] == () and part.basis[0].keys() == {0}
            if part.strict and is_constant and self.goal not in ansatz.summands[part.origin].facts:
                return part
        return None

    @cached_property
    def plain_zeros(self) -> list[Zero]:
        """The equality cases that are found without floats."""
        if not self.goal:
            return []
        names, renamings = self.preordering.names, self.group.renamings
        constraints, homogeneous = [*self.generators, *self.equations], self.preordering.homogeneous
        found: dict[tuple[object, ...], Zero] = {}
        for values in zeros_on_lines(self.goals[0], constraints, names, renamings, homogeneous):
            point, parts = Point.rational(values), {x: (v.p, v.q) for x, v in values.items()}
            for g in renamings:
                if (place := tuple([parts[g.get(x, x)] for x in names])) not in found:
                    found[place] = Zero(point, g, self.goals[0])
        return list(found.values())

    def refinements(self) -> Search:
        """Revisit the relaxations that gave no proof, with more care."""
        wait = 0.1
        while wait < 1000:
            yield wait
            wait *= 2
            endings = []
            while self.deferred:
                if ending := (yield from self.numerics.attempt(*self.deferred.pop(0))):
                    endings.append(capped(ending, wait))
            if proof := (yield from race([*endings, self.numerics.refinement()])):
                return proof
        return None
