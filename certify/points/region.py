"""The set where a problem's facts hold, as floats see it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from certify.algebra.numbers import Point
from certify.algebra.polynomials import ZERO
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Auxiliary, Fact, Or, Problem
from certify.points.charts import Batch, Chart, homogeneous
from certify.points.descent import Descent, simplified
from certify.points.linear import DENSE
from certify.points.system import Flags, Floats, FloatSystem
from certify.terms.evaluation import feasible, refutes

NO, PERHAPS, YES = 0, 1, 2
SPHERE, NOTHING = -2, -1


class Region:
    """The counterexamples to a problem, or without `refuting` all points that its givens allow."""

    def __init__(self, problem: Problem, refuting: bool) -> None:
        self.problem, self.refuting = problem, refuting
        self.variables = sorted(problem.variables)
        self.conditions = problem.hypotheses + (problem.negated_claim if refuting else [])
        self.chart = self.chart_of([fact for fact in self.conditions if isinstance(fact, Atom)])
        self.names = self.chart.names
        self.terms = sum(len(atom.polynomial.terms) for atom in atoms_of(problem.facts)) + 1
        self.rejected: set[tuple[object, ...]] = set()

    def chart_of(self, atoms: Sequence[Atom]) -> Chart:
        return Chart(self.variables, atoms, self.problem.auxiliaries.values())

    def contains(self, point: Point) -> bool:
        """The exact test."""
        key = tuple(point.rationals.values()) if point.field.degree == 1 else None
        if key in self.rejected:
            return False
        inside = (refutes if self.refuting else feasible)(self.problem, point)
        if not inside and key is not None:
            self.rejected.add(key)
        return inside

    def verdicts(self, batch: Batch, test_ties: bool = False) -> Floats:
        """NO, PERHAPS or YES for each point. A strict atom that looks like a tie gets PERHAPS with
        `test_ties`, or if its coefficients are long enough to hide a margin from floats."""
        verdicts = self._verdicts(self.conditions, batch, test_ties)
        return verdicts * np.isfinite(batch.points()).all(1) if verdicts.any() else verdicts

    def _verdicts(self, facts: Sequence[Fact], batch: Batch, test_ties: bool) -> Floats:
        total = batch.monomial(()) * YES
        for fact in reversed(facts):  # the claim comes last, and most often rules out all points
            if isinstance(fact, Or):
                part = np.max([self._verdicts(case, batch, test_ties) for case in fact.cases], 0)
            else:
                values = batch.relative(fact.polynomial)
                tie = YES if "=" in fact.relation and fact.relation != "!=" else NO
                if len(fact.polynomial.terms) > 1 and (test_ties or delicate(fact.polynomial)):
                    tie = PERHAPS if fact.relation != "=" else YES
                sure = abs(values) if fact.relation == "!=" else values
                part = np.where(
                    values == 0, tie, (sure > 0) * (NO if fact.relation == "=" else YES)
                )
            total = np.minimum(total, part)
            if not total.any():
                break
        return total

    @cached_property
    def facts(self) -> list[Fact]:
        """Everything that holds in the region, with each `!=` of the statement as two cases."""
        definitions = [
            f for f in self.problem.definitions if isinstance(f, Or) or f.relation != "!="
        ]
        return [*map(_sided, self.conditions), *definitions]

    @cached_property
    def atoms(self) -> list[Atom]:
        """Those of the facts, then two that no case has: for `SPHERE` and `NOTHING`."""
        sphere = Polynomial({(name, name): fmpq(1) for name in self.variables}) - len(
            self.variables
        )
        return [
            *dict.fromkeys(atoms_of(self.facts)),
            Atom(sphere * int(self.conical), "="),
            Atom(ZERO, ">="),
        ]

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        return list(map(simplified, self.atoms))

    @cached_property
    def system(self) -> FloatSystem:
        return FloatSystem(self.polynomials, self.names)

    @cached_property
    def equal(self) -> Flags:
        return np.array([atom.relation == "=" for atom in self.atoms], bool)

    @cached_property
    def strict(self) -> Flags:
        return np.array([atom.relation == ">" for atom in self.atoms], bool)

    @cached_property
    def stated(self) -> Flags:
        """The atoms that do not merely tie a `min` or a `max` to its arguments."""
        terms = self.problem.auxiliaries.values()
        return ~self.among(
            [fact for term in terms if term.op in ("min", "max") for fact in term.facts()]
        ) | self.among(self.conditions)

    @cached_property
    def conical(self) -> bool:
        """Whether scaling a point keeps it in the region, and a sphere is affordable."""
        weights = dict.fromkeys(self.variables, 1.0)
        for term in self.problem.auxiliaries.values():
            degree = sum(weights[name] for name in next(iter(term.args[0].terms), ()))
            weights[term.name] = _weight(term, degree)
        polynomials = (atom.polynomial for atom in atoms_of(self.facts))
        return len(self.variables) <= DENSE and all(homogeneous(p, weights) for p in polynomials)

    def descent(self, points: Floats, chosen: Flags) -> Descent:
        """From these points, each held to its `chosen` atoms."""
        return Descent(self.system, points, chosen & self.equal, chosen & ~self.equal)

    def among(self, facts: Sequence[Fact]) -> Flags:
        chosen = set(atoms_of(list(map(_sided, facts))))
        return np.array([atom in chosen for atom in self.atoms], bool)

    def cases(self, points: Floats, random: np.random.Generator | None = None) -> Flags:
        """For each point, the atoms of one case of every `or`: the nearest, or now and then any."""
        batch, place = (
            Batch(self.names, points),
            {atom: k for k, atom in enumerate(self.atoms[:SPHERE])},
        )

        def choose(facts: Sequence[Fact]) -> tuple[Flags, Floats]:
            chosen, miss = np.zeros((len(points), len(self.atoms)), bool), np.zeros(len(points))
            for fact in facts:
                if isinstance(fact, Atom):
                    values = np.nan_to_num(batch.relative(fact.polynomial))
                    chosen[:, place[fact]] = True
                    miss += abs(values) if fact.relation == "=" else np.maximum(-values, 0)
                    miss += 1e-15 * (fact.relation == ">") * (values == 0)
                    continue
                options, misses = map(np.array, zip(*map(choose, fact.cases), strict=True))
                if random is not None:
                    misses = misses + random.random(misses.shape) * (
                        np.arange(len(points)) % 3 == 2
                    )
                best = misses.argmin(0), np.arange(len(points))
                chosen, miss = chosen | options[best], miss + misses[best]
            return chosen, miss

        if all(isinstance(fact, Atom) for fact in self.facts):
            return np.tile(np.arange(len(self.atoms)) < len(place), (len(points), 1))
        return choose(self.facts)[0]


def _weight(term: Auxiliary, degree: float) -> float:
    """The degree of an auxiliary whose arguments are homogeneous of this one."""
    match term.op:
        case "inverse":
            return -degree
        case "root":
            return degree / term.order
        case "min" | "max":
            return degree
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
            return np.nan if degree else 0


def delicate(polynomial: Polynomial) -> bool:
    return any(value.height_bits() > 24 for value in polynomial.terms.values())


def atoms_of(facts: Sequence[Fact]) -> Iterator[Atom]:
    for fact in facts:
        if isinstance(fact, Atom):
            yield fact
        else:
            for case in fact.cases:
                yield from atoms_of(case)


def _sided(fact: Fact) -> Fact:
    if isinstance(fact, Or):
        return Or(tuple(tuple(map(_sided, case)) for case in fact.cases))
    if fact.relation == "!=":
        return Or(((Atom(fact.polynomial, ">"),), (Atom(-fact.polynomial, ">"),)))
    return fact
