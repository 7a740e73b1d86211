"""The feasible set of a statement with elementary functions, from the trees of its givens.

The kernel's facts only bound such functions, so the polynomial descent cannot serve here.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from certify import language
from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.polynomials import coefficients, substitute
from certify.algebra.rationals import snap
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.syntax import COMPARISONS, Node
from certify.points.charts import Chart
from certify.points.estimates import Estimates
from certify.points.isolation import isolated, linear_root, occurrences
from certify.points.system import Flags, Floats
from certify.terms import trees
from certify.terms.closed import ClosedPoint, as_term, substituted
from certify.terms.floats import values

Coordinate = fmpq | Node
_MOST_LANDMARKS = 60


class Landscape:
    """A row has the variables of `chart`. The others are `solved` from equations, in this order."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.names = problem, sorted(problem.variables)
        self.solved: dict[str, Node] = {}
        given = list(_conjuncts(problem.given))
        plain = {node: p for node in given if (p := self._polynomial_equation(node)) is not None}
        taken = set().union(*(polynomial.variables() for polynomial in plain.values()))
        rest = [node for node in given if node not in plain and not self._solve(node, taken)]
        atoms = [*self._inequalities(), *(Atom(p, "=") for p in plain.values())]
        self.chart = Chart([x for x in self.names if x not in self.solved], atoms)
        self.given = rest if self.chart.covers else [*rest, *plain]
        ends = [self.chart.bounds[name] for name in self.chart.variables]
        self.low = np.array([-np.inf if low is None else to_float(low) for low, _ in ends])
        self.high = np.array([np.inf if high is None else to_float(high) for _, high in ends])
        self.landmarks = _landmarks([*given, problem.claim])

    def _polynomial_equation(self, node: Node) -> Polynomial | None:
        if node.op != "=":
            return None
        left, right = map(self.problem.term, node.args)
        return left - right if (left - right).variables() <= set(self.names) else None

    def _solve(self, node: Node, taken: set[str]) -> bool:
        """Solve an equation for a variable that no earlier one has used."""
        if node.op != "=":
            return False
        names = [x for x in self.names[::-1] if occurrences(node, x)]
        free = [x for x in names if x not in taken]
        left, right = map(self.problem.term, node.args)
        gap = left - right
        inner = [t.source for t in self.problem.auxiliaries.values() if t.name in gap.variables()]
        outer = [x for x in free if not any(occurrences(source, x) for source in inner)]
        linear = [x for x in outer if len(coefficients(gap, x)) == 2]
        for name in dict.fromkeys([*linear, *free]):
            term = isolated(node, name) or (linear_root(node, name) if name in linear else None)
            if term is not None:
                self.solved[name] = term
                taken.update(names)
                return True
        return False

    def _inequalities(self) -> list[Atom]:
        """The givens, with floats for their constants such as pi, so that bounds show."""
        auxiliaries = self.problem.auxiliaries.values()
        chart = Chart(self.names, [], auxiliaries)
        columns = chart.fill(np.ones((1, len(self.names)))).columns
        constants = {
            term.name: Polynomial.constant(from_float(float(columns[term.name][0])))
            for term in auxiliaries
            if trees.is_constant(term.source) and np.isfinite(columns[term.name][0])
        }
        atoms = [f for f in self.problem.hypotheses if isinstance(f, Atom) and ">" in f.relation]
        return [Atom(substitute(p, constants), relation) for p, relation in atoms]

    def columns(self, rows: Floats) -> dict[str, Floats]:
        columns = {"": np.zeros(len(rows)), **self.chart.fill(rows).columns}
        for name, term in self.solved.items():
            columns[name] = values(term, columns)
        return columns

    def estimates(self, rows: Floats, relative: Flags | None = None) -> tuple[Estimates, Floats]:
        """A reader of terms at the rows, and how far each row is from meeting the givens."""
        flags = np.zeros(len(rows), bool) if relative is None else relative
        estimates, misses = Estimates(self.columns(rows), flags), np.zeros(len(rows))
        for node in self.given:
            low, high = estimates.truth(node)
            strict = node.op in ("<", ">", "!=")
            misses += np.maximum(1e-300 - low if strict else -high, 0)
        return estimates, np.nan_to_num(misses, nan=np.inf, posinf=np.inf)

    def point(self, row: Sequence[Coordinate]) -> Point | None:
        """The exact point with these variables of the chart, if the equations give one."""
        exact = dict(zip(self.chart.variables, row, strict=True))
        floats = np.array([list(map(number, row))]).reshape(1, len(row))
        near = {x: float(column[0]) for x, column in self.columns(floats).items() if x}
        rationals = {x: value for x, value in exact.items() if isinstance(value, fmpq)}
        if len(rationals) == len(exact):
            point = self.chart.complete(rationals, near)
            if point is None or not self.solved:
                return point
            if point.field.degree > 1:
                return None
            exact |= point.rationals
        for name, term in self.solved.items():
            exact[name] = substituted(term, {x: as_term(value) for x, value in exact.items()})
        return _Spelled({x: exact[x] for x in self.names}, near)

    def simplest(self, value: float, tolerance: float) -> Coordinate:
        """A rational this near, or if nearer a landmark, a simple part of pi or a power of e."""
        error = tolerance * max(1, abs(value))
        rational, turn = snap(value, error), snap(value / np.pi, error / np.pi)
        terms = [term for term, place in self.landmarks.items() if abs(place - value) <= error]
        if turn and turn.q <= 12 and abs(turn) < 100:
            terms.append(_times_pi(turn))
        if (
            1e-3 < value < 1e3
            and abs(np.exp(power := round(np.log(value))) - value) <= error
            and power
        ):
            terms.append(Node("exp", (trees.rational(fmpq(power)),)))
        best = min(terms, key=lambda term: abs(number(term) - value), default=None)
        closer = best is not None and abs(number(best) - value) < abs(to_float(rational) - value)
        return best if best and closer else rational


class _Spelled(ClosedPoint):
    """A closed point that users get as SymPy numbers."""

    def exact(self) -> dict[str, Any]:
        numbers = {x: language.to_sympy(term) for x, term in self.terms.items()}
        return {x: Fraction(v.p, v.q) if v.is_Rational else v for x, v in numbers.items()}


def number(value: Coordinate) -> float:
    return to_float(value) if isinstance(value, fmpq) else float(values(value, {}))


def _times_pi(turn: fmpq) -> Node:
    factors = [trees.number(abs(turn.p))] * (abs(turn.p) > 1) + [Node("pi")]
    factors += [Node("inverse", (trees.number(turn.q),))] * (turn.q > 1)
    term = trees.joined("*", factors)
    return term if turn > 0 else Node("negative", (term,))


def _conjuncts(formulas: Sequence[Node]) -> Iterator[Node]:
    for node in formulas:
        yield from _conjuncts(node.args) if node.op == "and" else [node]


def _landmarks(formulas: Sequence[Node]) -> Mapping[Node, float]:
    """The statement's own constants, and the ends that a comparison sets for its one variable."""
    terms = []
    for node in (part for formula in formulas for part in trees.walk(formula)):
        if node.op in COMPARISONS:
            names = {part.name for part in trees.walk(node) if part.op == "variable"}
            terms += [isolated(node, *names)] if len(names) == 1 else []
        elif node.op in ("exp", "log", "sqrt") and trees.is_constant(node):
            terms.append(node)
    irrational = [term for term in terms if term and not _is_rational(term)]
    places = {term: number(term) for term in irrational[:_MOST_LANDMARKS]}
    return {term: place for term, place in places.items() if np.isfinite(place)}


def _is_rational(term: Node) -> bool:
    powers = (part.op == "sqrt" or part.number.q > 1 for part in trees.walk(term) if part.args)
    return trees.is_algebraic(term) and not any(powers)
