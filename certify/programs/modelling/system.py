"""Conditions on unknown coefficients, as one polynomial identity.

Each condition is multiplied by a tag variable of its own, so that their coefficients never mix.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

from flint import fmpq

from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block
from certify.optimize.backoff import Estimate, Target, estimate
from certify.programs.modelling import diagonals, optimum
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    Representation,
    by_unknown,
    split,
)
from certify.proof.lemmas import merged
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.builder import Relaxation
from certify.sdp.build.cone import SpectrahedralCone, pruned
from certify.sdp.build.families import Family, Level, named
from certify.sdp.build.preordering import GramTerm, Preordering, Summand
from certify.sdp.build.restriction import weakened
from certify.sdp.build.scales import Units, in_units, units_for
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.exact.solution import Failure, GramSolution, solve

OBJECTIVE = "?"


class JointIdentity:
    """The cone of some conditions. The unknowns `signed` are nonnegative, and positive if they can.

    With an `objective`, the unknown OBJECTIVE is equal to it.
    """

    def __init__(
        self,
        conditions: Sequence[Condition],
        signed: Collection[str] = (),
        objective: Polynomial | None = None,
        prune: bool = True,
        budget: Budget | None = None,
    ) -> None:
        self.count, self._budget = len(conditions), budget or Budget(inf)
        if objective is not None:
            conditions = [*conditions, Condition(objective - monomial([OBJECTIVE]), "=")]
        if not any(split(m)[0] == "" for c in conditions for m in c.polynomial.terms) or not any(
            c.relation == ">=" for c in conditions
        ):
            conditions = [*conditions, Condition(ONE)]  # a cone needs a constant and a block
        with stage("build"):
            self._build(conditions, set(signed), prune)

    def _build(self, conditions: Sequence[Condition], signed: set[str], prune: bool) -> None:
        parts: dict[str, dict[Monomial, fmpq]] = {"": {}}
        terms, free = [], []
        self.units: list[Units] = []
        self._summands: list[tuple[int, Summand]] = []
        self._multiples: list[tuple[int, Monomial, Atom]] = []
        for k, condition in enumerate(conditions):
            self._budget.check(heavy=len(condition.polynomial.terms) > 5000)
            self.units.append(units := _units(condition))
            for name, part in by_unknown(in_units(condition.polynomial, units)).items():
                parts.setdefault(name, {}).update({(f"#{k}", *m): -c for m, c in part.items()})
            facts = tuple(Atom(in_units(p, units), relation) for p, relation in condition.facts)
            ansatz = _ansatz(condition._replace(facts=facts), self._budget)
            tag = monomial([f"#{k}"])
            terms += [term._replace(multiplier=tag * term.multiplier) for term in ansatz.terms]
            free += [tag * multiple for multiple in ansatz.free]
            self._summands += [(k, summand) for summand in ansatz.summands]
            self._multiples += [(k, m, Atom(equation, "=")) for m, equation in ansatz.multiples]
        constant = GramTerm(Polynomial(parts.pop("")), [()], strict=True)
        self._signed = [name for name in parts if name in signed]
        self.columns = {x: k for k, x in enumerate(x for x in parts if x not in signed)}
        self._budget.check(heavy=sum(len(t.monomials) ** 2 + 200 for t in terms) > 1e5)
        self.relaxation = Relaxation(
            [constant, *terms, *(GramTerm(Polynomial(parts[x]), [()]) for x in self._signed)],
            [*(Polynomial(parts[x]) for x in self.columns), *free],
        )
        cone = pruned(self.relaxation.cone) if prune else self.relaxation.cone
        blocks = []
        for block in cone.blocks:
            is_sum = 0 < block.origin <= len(terms)
            family = is_sum and _family(conditions[self._summands[block.origin - 1][0]])
            blocks += weakened(block, family.weakening) if family and family.weakening else [block]
        self.origins = [block.origin for block in blocks]
        self.cone: SpectrahedralCone = replace(
            cone, blocks=[replace(b, origin=k) for k, b in enumerate(blocks)]
        )

    def solve(self, budget: Budget) -> GramSolution | Failure:
        blocks = self.cone.blocks
        # Small cones are reduced faster by the engine itself.
        if (
            self.columns
            and sum(b.size**2 for b in blocks) > 600
            and all(b.face is None for b in blocks)
        ):
            self.cone = diagonals.reduced(self.cone, budget)
        budget.report(f"solving: {self.cone.describe()}")
        return solve(self.cone, budget)

    def unit(self, column: int) -> fmpq:
        """What a free unknown of the cone is to be multiplied by."""
        return self.relaxation.contents[0] / self.relaxation.free_contents[column]

    def target(self) -> Target:
        """The negated objective."""
        return Target(self.columns[OBJECTIVE], -self.unit(self.columns[OBJECTIVE]))

    def positive_terms(self) -> set[int]:
        """Those that a solution wants nonzero: the constant, and the `signed` unknowns."""
        first = 1 + len(self._summands)
        return {0, *range(first, first + len(self._signed))}

    def functionals(self, values: Sequence[fmpq]) -> list[Polynomial]:
        """A functional on the equations as one for each condition, with its values as terms."""
        parts: list[dict[Monomial, fmpq]] = [{} for _ in self.units]
        for (tag, *names), value in zip(self.relaxation.monomials(), values, strict=True):
            parts[int(tag[1:])][tuple(names)] = value
        return [in_units(Polynomial(p), units) for p, units in zip(parts, self.units, strict=True)]

    def shortened(self, solution: GramSolution, budget: Budget) -> GramSolution:
        units = {k: self.unit(k) for name, k in self.columns.items() if name != OBJECTIVE}
        kept = [self.columns[OBJECTIVE]] if OBJECTIVE in self.columns else []
        return optimum.shortened(self.cone, solution, units, kept, budget)

    def read(self, solution: GramSolution) -> Found:
        free = [value * self.unit(k) for k, value in enumerate(solution.free)]
        values = dict(zip(self.columns, free, strict=False)) | dict.fromkeys(self._signed, fmpq())
        contents = self.relaxation.contents
        blocks: dict[int, list[Block]] = {}
        for squares in solution.squares[1:]:
            origin = self.origins[squares.origin]
            factor = contents[0] / contents[origin]
            if origin > len(self._summands):
                name = self._signed[origin - len(self._summands) - 1]
                values[name] = squares.block.gram()[0, 0] * factor
            else:
                k, summand = self._summands[origin - 1]
                scale = squares.block.scale * factor
                block = squares.block._replace(facts=summand.facts, scale=scale)
                blocks.setdefault(k, []).append(block)
        multiples: dict[int, dict[Atom, dict[Monomial, fmpq]]] = {}
        for (k, m, equation), value in zip(self._multiples, free[len(self.columns) :], strict=True):
            if value:
                multiples.setdefault(k, {}).setdefault(equation, {})[m] = value
        representations = [
            Representation(
                merged(blocks.get(k, [])),
                tuple((Polynomial(terms), fact) for fact, terms in multiples.get(k, {}).items()),
            ).mapped(partial(in_units, units=self.units[k], power=-1))
            for k in range(self.count)
        ]
        return Found(values, representations)


def find(
    conditions: Sequence[Condition],
    budget: Budget,
    signed: Collection[str] = (),
    short: bool = True,
) -> Found | Failure:
    """Exact values that meet the conditions."""
    system = JointIdentity(conditions, signed, budget=budget)
    solution = system.solve(budget)
    if isinstance(solution, Failure):
        return solution
    return system.read(system.shortened(solution, budget) if short else solution)


def estimated(cone: SpectrahedralCone, target: Target, budget: Budget) -> Estimate | None:
    with suppress(SolverFailure):
        return estimate(cone, target, budget)
    return None


def least(
    conditions: Sequence[Condition], objective: Polynomial, budget: Budget
) -> Estimate | None:
    """The numerical supremum of the negated objective, where one is plainly found."""
    system = JointIdentity(conditions, (), objective, budget=budget)
    found = estimated(system.cone, system.target(), budget)
    return found if found and found.relative_error < 1e-4 else None


def _units(condition: Condition) -> Units:
    if condition.relaxation == "dsos":  # diagonal dominance depends on the units
        return {}
    parts = map(Polynomial, by_unknown(condition.polynomial).values())
    return units_for([*parts, *(fact.polynomial for fact in condition.facts)])


def _family(condition: Condition) -> Family:
    family = named(condition.relaxation or "putinar")
    return family._replace(intervals=family.depth == 1)


def level_of(condition: Condition) -> Level:
    """The relaxation in which the polynomial is to lie."""
    support = Polynomial({split(m)[1]: fmpq(1) for m in condition.polynomial.terms})
    facts = [f for f in dict.fromkeys(condition.facts) if f.polynomial and f.relation != "!="]
    equations = [fact for fact in facts if fact.relation == "="]
    inequalities = [fact for fact in facts if fact.relation != "=" and fact.polynomial.degree()]
    polynomials = [fact.polynomial for fact in facts]
    forms = all(len(set(map(len, p.terms))) <= 1 for p in (support, *polynomials))
    preordering = Preordering(
        inequalities,
        equations,
        [support],
        None,
        None,
        forms,
        vector=condition.vector,
        reducing=False,
    )
    degree = preordering.degree_of(support)
    if not forms:
        degree = max(degree, *(p.degree() for p in polynomials), condition.degree * bool(facts))
        degree += degree % 2
    return Level(preordering, _family(condition), degree)


def _ansatz(condition: Condition, budget: Budget) -> Ansatz:
    level = level_of(condition)
    budget.check(heavy=level.build_seconds > 0.05)
    if condition.relation == "=":
        return Ansatz(level.preordering, [], level.preordering.multiples(level.degree))
    if not level.fits_in_memory():
        raise MemoryError
    return Ansatz(level.preordering, *level.parts)
