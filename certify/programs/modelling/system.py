"""Conditions on unknown coefficients, as one polynomial identity.

Each condition is multiplied by a tag variable of its own, so that their coefficients never mix.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from math import comb

from flint import fmpq

from certify.algebra.polynomials import monomial, variables
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block
from certify.programs.modelling import diagonals, optimum
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    Representation,
    by_unknown,
    split,
    times_vector,
)
from certify.programs.modelling.scales import Units, in_units, units_for
from certify.runtime import memory
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.builder import Relaxation, Term
from certify.sdp.build.cone import SpectrahedralCone, pruned
from certify.sdp.build.optimum import Optimum
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.restriction import dominant
from certify.sdp.exact.assembly import merged
from certify.sdp.exact.solution import Failure, GramSolution, solve

OBJECTIVE = "?"


class System:
    """The cone of some conditions. The unknowns `signed` are nonnegative, and positive if they can.

    With an `objective`, the unknown OBJECTIVE is equal to it.
    """

    def __init__(
        self,
        conditions: Sequence[Condition],
        signed: Collection[str] = (),
        objective: Polynomial | None = None,
        prune: bool = True,
    ) -> None:
        self.count = len(conditions)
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
            self.units.append(units := _units(condition))
            for name, part in by_unknown(in_units(condition.polynomial, units)).items():
                parts.setdefault(name, {}).update({(f"#{k}", *m): -c for m, c in part.items()})
            facts = tuple(Atom(in_units(p, units), relation) for p, relation in condition.facts)
            preordering, summands, multiples = _ansatz(condition._replace(facts=facts))
            tag = monomial([f"#{k}"])
            terms += [Term(tag * preordering.product(s.facts), s.monomials) for s in summands]
            free += [tag * monomial(m) * equation.polynomial for m, equation in multiples]
            self._summands += [(k, summand) for summand in summands]
            self._multiples += [(k, *multiple) for multiple in multiples]
        constant = Term(Polynomial(parts.pop("")), [()], strict=True)
        self._signed = [name for name in parts if name in signed]
        self.columns = {x: k for k, x in enumerate(x for x in parts if x not in signed)}
        self.relaxation = Relaxation(
            [constant, *terms, *(Term(Polynomial(parts[x]), [()]) for x in self._signed)],
            [*(Polynomial(parts[x]) for x in self.columns), *free],
        )
        cone = pruned(self.relaxation.cone) if prune else self.relaxation.cone
        blocks = []
        for block in cone.blocks:
            is_sum = 0 < block.origin <= len(terms)
            kind = conditions[self._summands[block.origin - 1][0]].relaxation if is_sum else None
            blocks += dominant(block, kind == "sdsos") if kind in ("dsos", "sdsos") else [block]
        self._origins = [block.origin for block in blocks]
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

    def target(self) -> optimum.Target:
        return optimum.Target(self.columns[OBJECTIVE], self.unit(self.columns[OBJECTIVE]))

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
            origin = self._origins[squares.origin]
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
    system = System(conditions, signed)
    solution = system.solve(budget)
    if isinstance(solution, Failure):
        return solution
    return system.read(system.shortened(solution, budget) if short else solution)


def least(conditions: Sequence[Condition], objective: Polynomial, budget: Budget) -> Optimum | None:
    """The numerical minimum, where one is plainly found."""
    system = System(conditions, (), objective)
    found = optimum.estimate(system.cone, system.target(), budget)
    return found if found and found.error < 1e-4 else None


def _units(condition: Condition) -> Units:
    if condition.relaxation == "dsos":  # diagonal dominance depends on the units
        return {}
    parts = map(Polynomial, by_unknown(condition.polynomial).values())
    return units_for([*parts, *(fact.polynomial for fact in condition.facts)])


def _ansatz(condition: Condition) -> tuple[Preordering, list[Summand], list[tuple[Monomial, Atom]]]:
    """The summands and the multiples of equations that may add up to the polynomial."""
    vector = condition.vector
    support = Polynomial({split(m)[1]: fmpq(1) for m in condition.polynomial.terms})
    facts = [f for f in dict.fromkeys(condition.facts) if f.polynomial and f.relation != "!="]
    equations = [fact for fact in facts if fact.relation == "="]
    inequalities = [fact for fact in facts if fact.relation != "=" and fact.polynomial.degree()]
    polynomials = [support, *(fact.polynomial for fact in facts)]
    names = [name for name in variables(polynomials) if name not in vector]
    forms = all(len(set(map(len, p.terms))) <= 1 for p in polynomials)
    degree = max(support.degree() - 2 * bool(vector), 0)
    if not forms:
        degree = max(degree, *(p.degree() for p in polynomials[1:]), condition.degree * bool(facts))
        degree += degree % 2
    side = comb(len(names) + degree // 2, degree // 2) * max(len(vector), 1)
    if side > 500 and 40 * side**2 > memory.available():
        raise MemoryError
    others = [support, *(equation.polynomial for equation in equations)]
    preordering = Preordering(inequalities, [], others, homogeneous=forms)
    parities = preordering.parities
    assert parities is not None
    summands = []
    if condition.relation == ">=":
        depth = len(inequalities) if condition.relaxation == "schmudgen" else 1
        summands = preordering.summands(degree, depth, names)
        if depth == 1:
            summands = preordering.with_intervals(summands, degree)
    parts = [
        Summand(summand.facts, part)
        for summand in summands
        for part in parities.classes(times_vector(summand.monomials, vector))
    ]
    multiples = [
        (m, equation)
        for equation in equations
        for m in times_vector(
            preordering.monomials(degree - equation.polynomial.degree(), names), vector, 2
        )
        if not parities.of(m)
    ]
    return preordering, parts, multiples
