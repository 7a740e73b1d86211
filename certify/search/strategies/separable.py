"""Lines under each term of a sum f(a) + f(b) + ..., where one given is a sum g(a) + g(b) + ....

If f >= slope * g + level for each variable, the given does the rest. Where a tangent crosses the
graph, the ranges of the variables are cut, and each case gets lines of its own. This is branch and
bound on the Lagrangian dual. It runs on a grid, and each line is then a lemma in one variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpq

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import evaluate
from certify.algebra.rationals import snap
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import either
from certify.sdp.engines.problem import Floats
from certify.search.products import of
from certify.search.schedule import Search
from certify.search.site import Site
from certify.search.sums.argument import SIGN_SECONDS, Argument
from certify.search.sums.summands import Sum

_MOST_CASES = 150
_LEMMA_SECONDS = 1.0
_EXACT = 1e-11

Ranges = tuple[tuple[int, int], ...]  # of places on the grid, with both ends


class _Lines(NamedTuple):
    slope: fmpq
    levels: list[fmpq]


class _Cut(NamedTuple):
    name: str
    value: fmpq
    above: _Cut | _Lines
    below: _Cut | _Lines


class _Grid:
    """The claim is sum(f) + constant >= 0, and the tie is sum(g) + offset >= 0 or = 0."""

    def __init__(self, claim: Sum, f: dict[str, Polynomial], g: dict[str, Polynomial]) -> None:
        self.claim, self.f, self.g, self.tie = claim, f, g, claim.ties[0]
        self.values = _grid_values(claim)
        points = claim.diagonal(self.values)
        self.heights = np.array([points.value(p) for p in f.values()])
        self.steps = np.array([points.value(p) for p in g.values()])
        self.constant = points.value(claim.total - Polynomial.sum(f.values()))[0]
        self.offset = points.value(self.tie.polynomial - Polynomial.sum(g.values()))[0]
        self.allowed = np.isfinite(self.heights + self.steps)
        for atom in claim.givens:
            names = claim.definitions.behind(atom.polynomial)
            if len(names) == 1 and ">" in atom.relation:
                fails = points.relative(atom.polynomial) < -1e-14
                self.allowed[claim.names.index(names[0])] &= ~fails
        self.heights[~self.allowed], self.steps[~self.allowed] = np.inf, 0
        self.noise, self.cases = _EXACT * max(1, abs(self.constant)), 0

    def exact(self, place: int) -> fmpq:
        return snap(self.values[place], 1e-14 * abs(self.values[place]))

    def ranges(self) -> Ranges | None:
        """Where the tie leaves room for each variable."""
        room = np.where(self.allowed, np.inf, -np.inf)
        for sign in (1, -1) if self.tie.relation == "=" else (1,):
            most = np.where(self.allowed, sign * self.steps, -np.inf).max(axis=1, keepdims=True)
            room = np.minimum(room, sign * (self.steps + self.offset) + most.sum() - most)
        reachable, loose = room >= -_EXACT, room > _EXACT
        reachable[:, 1:] |= loose[:, :-1]  # the true end lies before the next point
        reachable[:, :-1] |= loose[:, 1:]
        places = [np.flatnonzero(row) for row in reachable & self.allowed]
        return (
            tuple((int(own[0]), int(own[-1])) for own in places) if all(map(len, places)) else None
        )

    def minima(self, slope: float, ranges: Ranges) -> tuple[Floats, list[int]]:
        """The levels of the lines with this slope, and where they touch."""
        table = self.heights - slope * self.steps
        places = [
            a + int(row[a : b + 1].argmin()) for row, (a, b) in zip(table, ranges, strict=True)
        ]
        return table[np.arange(len(places)), places], places

    def room(self, slope: float, ranges: Ranges) -> float:
        return float(self.minima(slope, ranges)[0].sum() + self.constant - slope * self.offset)

    def best_slopes(self, ranges: Ranges) -> tuple[float, float]:
        """The room is concave in the slope. These enclose its maximum."""
        low, high = -40.0 if self.tie.relation == "=" else 0.0, 40.0
        for _ in range(40):
            middle = (low + high) / 2
            places = self.minima(np.sinh(middle), ranges)[1]
            rising = self.steps[np.arange(len(places)), places].sum() + self.offset < 0
            low, high = (middle, high) if rising else (low, middle)
        return float(np.sinh(low)), float(np.sinh(high))

    def plan(self, ranges: Ranges) -> _Cut | _Lines | None:
        self.cases += 1
        low, high = self.best_slopes(ranges)
        before, after = self.minima(low, ranges)[1], self.minima(high, ranges)[1]
        room = self.room(low, ranges)
        for slope in self.slopes(low, room, ranges, before) if room > -1e4 * self.noise else ():
            if lines := self.lines(slope, ranges):
                return lines
        k = max(range(len(ranges)), key=lambda k: abs(before[k] - after[k]))
        first, last = sorted((before[k], after[k]))
        if last - first < 30 or self.cases > _MOST_CASES:
            return None
        third = (last - first) // 3
        places = range(first + third, last - third, third // 60 + 1)
        place = min(places, key=lambda place: self.exact(place).height_bits())
        start, end = ranges[k]
        below = self.plan((*ranges[:k], (start, place), *ranges[k + 1 :]))
        above = below and self.plan((*ranges[:k], (place, end), *ranges[k + 1 :]))
        return below and above and _Cut(self.claim.names[k], self.exact(place), above, below)

    def slopes(self, best: float, room: float, ranges: Ranges, places: list[int]) -> Iterator[fmpq]:
        """Simple slopes where there is room, and then those of tangents at simple points."""
        for digits in range(12):
            slope = snap(best, abs(best) * 3.0**-digits)
            if self.room(to_float(slope), ranges) > max(room / 3, 1e5 * self.noise):
                yield slope
                return
        for name, place in zip(self.claim.names, places, strict=True):
            centre = snap(self.values[place], 0.03 * abs(self.values[place]))
            if point := self.claim.definitions.completed({name: centre}):
                parts = (self.f[name], self.g[name])
                rise, run = (self.claim.definitions.change(p, point, {name: ONE}) for p in parts)
                if rise is not None and run:
                    yield rise.constant_term() / run.constant_term()
        yield snap(best, 1e-4)

    def lines(self, slope: fmpq, ranges: Ranges) -> _Lines | None:
        levels, places = self.minima(to_float(slope), ranges)
        room = self.room(to_float(slope), ranges)
        if room < -self.noise or (slope < 0 and self.tie.relation != "="):
            return None
        if room > self.noise:
            share = room / len(levels)
            return _Lines(slope, [snap(level - 0.55 * share, 0.4 * share) for level in levels])
        exact = []
        for name, place in zip(self.claim.names, places, strict=True):
            if not (point := self.claim.definitions.completed({name: self.exact(place)})):
                return None
            exact.append(evaluate(self.f[name] - self.g[name] * slope, point))
        return _Lines(slope, exact)


def _grid_values(claim: Sum) -> Floats:
    """Simple fractions and all scales, in a unit at which the tie can hold."""
    digits = np.array([1, 1.5, 2, 3, 4, 5, 7]), np.arange(100, 1000) / 100
    tens = 10.0 ** np.arange(-7, 8), 10.0 ** np.arange(-1, 2)
    coarse = np.concatenate([np.outer(*pair).ravel() for pair in zip(digits, tens, strict=True)])
    simple = [p / q for q in range(1, 13) for p in range(6 * q)]
    tie = np.abs(claim.diagonal(coarse).relative(claim.ties[0].polynomial))
    size = coarse[np.nan_to_num(tie, nan=2).argmin()]
    unit = to_float(snap(size, size / 3)) if 1e-4 < size < 1e4 else 1
    linear = [p for p, _ in claim.constraints if p.degree() == len(p.variables()) == 1]
    ends = [to_float(-p.constant_term() / p.terms[tuple(p.variables())]) for p in linear]
    values = np.concatenate([coarse, simple]) * unit
    values = np.sort(np.concatenate([-values, values, ends]))
    return np.asarray(values[np.append(True, np.diff(values) > 1e-13 * np.abs(values[1:]))])


def by_lines(site: Site) -> Search:
    claim = site.sum
    if not claim or len(claim.ties) != 1 or claim.ties[0].relation == "!=":
        return None
    f, g = claim.separated(claim.total), claim.separated(claim.ties[0].polynomial)
    if not f or not g:
        return None
    yield 0.01 * len(f)
    with np.errstate(all="ignore"):
        grid = _Grid(claim, f, g)
        ranges = grid.ranges()
        plan = ranges and grid.plan(ranges)
    if not ranges or not plan:
        return None
    site.context.budget.report("bounding each term by a line, case by case")
    argument = Argument(claim, site.branch, site.context)
    for bound in _implied_bounds(grid, ranges):
        if held := (yield from argument.prove(bound, SIGN_SECONDS, argument.claim.ties)):
            argument.givens += held.facts
    return (yield from _prove(argument, grid, plan))


def _implied_bounds(grid: _Grid, ranges: Ranges) -> Iterator[Atom]:
    """Where the tie cuts a range short."""
    for k, (name, ends) in enumerate(zip(grid.claim.names, ranges, strict=True)):
        for sign, place in zip((1, -1), ends, strict=True):
            if 0 <= place - sign < len(grid.values) and grid.allowed[k, place - sign]:
                yield Atom((Polynomial.variable(name) - grid.exact(place)) * sign, ">=")


def _prove(argument: Argument, grid: _Grid, plan: _Cut | _Lines) -> Search:
    match plan:
        case _Cut(name, value, above, below):
            atom = Atom(Polynomial.variable(name) - value, ">=")
            fails = yield from _prove(argument.case(atom.negation()), grid, below)
            holds = fails and (yield from _prove(argument.case(atom), grid, above))
            return argument.branch.close(fails and holds and either(atom, holds, fails))
        case _Lines(slope, levels):
            triples = zip(grid.f.values(), grid.g.values(), levels, strict=True)
            lemmas = [Atom(f - g * slope - level, ">=") for f, g, level in triples]
            if not (parts := (yield from argument.prove_all(lemmas, _LEMMA_SECONDS))):
                return None
            return (yield from argument.finish_with([of(grid.claim.goal), *parts], slope, grid.tie))
