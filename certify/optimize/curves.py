"""Rational curves that stay feasible for all large t, and the limit of the objective on them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import product
from math import log
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from certify.algebra.fields import X, root_bound, sign
from certify.algebra.numbers import Point
from certify.algebra.polynomials import from_univariate
from certify.algebra.rationals import nearby, snap
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import is_auxiliary
from certify.kernel.syntax import Elementary
from certify.optimize.objective import Objective
from certify.points.charts import Chart
from certify.terms.evaluation import Undefined
from certify.terms.fold import Ordered

_UNIT = fmpq_poly([1])
_HIGHEST = 400  # degree of a term along a curve


class Curve(NamedTuple):
    """For every t >= `start` the point `coordinates` is feasible, with the objective `value`."""

    parameter: str
    start: int
    coordinates: dict[str, str]
    value: str

    def __str__(self) -> str:
        point = ", ".join(f"{name} = {text}" for name, text in self.coordinates.items())
        return f"{point} for {self.parameter} >= {self.start}"


class Ratio(NamedTuple):
    """A rational function of t in lowest terms, with a monic denominator."""

    top: fmpq_poly
    bottom: fmpq_poly = _UNIT

    def plus(self, other: Ratio) -> Ratio:
        top = self.top * other.bottom + other.top * self.bottom
        return _lowest(top, self.bottom * other.bottom)

    def times(self, other: Ratio) -> Ratio:
        return _lowest(self.top * other.top, self.bottom * other.bottom)

    def negative(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def power(self, exponent: int) -> Ratio:
        degree = max(self.top.degree(), self.bottom.degree()) * abs(exponent)
        if degree > _HIGHEST or (exponent < 0 and self.top.is_zero()):
            raise Undefined
        top, bottom = self if exponent >= 0 else self[::-1]
        return _lowest(top ** abs(exponent), bottom ** abs(exponent))

    def limit(self) -> fmpq | None:
        """The value at infinity, if it is finite."""
        return None if self.top.degree() > self.bottom.degree() else self.top[self.bottom.degree()]

    def text(self, name: str) -> str:
        top, bottom = (str(from_univariate(part, name)) for part in self)
        if bottom == "1":
            return top
        return "/".join(f"({part})" if " " in part else part for part in (top, bottom))


Path = dict[str, Ratio]


def _lowest(top: fmpq_poly, bottom: fmpq_poly) -> Ratio:
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return Ratio(top // common, bottom // common)


def _term(coefficient: fmpq | int, exponent: int, offset: fmpq | int = 0) -> Ratio:
    return Ratio(X).power(exponent).times(Ratio(_UNIT * coefficient)).plus(Ratio(_UNIT * offset))


class Germ(Ordered[Ratio]):
    """Terms and formulas along a path. Every sign that was asked for holds from `start` on.

    Raises `Undefined` where a term is undefined, or is no rational function.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.start = path, 1
        for coordinate in path.values():
            self.sign(Ratio(coordinate.bottom))

    def sign(self, value: Ratio) -> int:
        for part in value:
            if len({sign(c) for c in part.coeffs() if c}) > 1:  # else it has no positive root
                self.start = max(self.start, int(root_bound(part).floor()) + 1)
        return sign(value.top.leading_coefficient())

    def number(self, value: fmpq) -> Ratio:
        return Ratio(_UNIT * value)

    def variable(self, name: str) -> Ratio:
        return self.path[name]

    def sum(self, parts: list[Ratio]) -> Ratio:
        return reduce(Ratio.plus, parts)

    def product(self, parts: list[Ratio]) -> Ratio:
        return reduce(Ratio.times, parts)

    def negative(self, part: Ratio) -> Ratio:
        return part.negative()

    def inverse(self, part: Ratio) -> Ratio:
        return self.power(part, fmpq(-1))

    def power(self, base: Ratio, exponent: fmpq) -> Ratio:
        if exponent.q > 1:
            if self.sign(base) < 0:
                raise Undefined
            base = Ratio(*(_root(part, int(exponent.q)) for part in base))
        if exponent < 0 or exponent.q > 1:
            self.sign(base)
        return base.power(int(exponent.p))

    def pi(self) -> Ratio:
        raise Undefined

    def elementary(self, function: Elementary, part: Ratio) -> Ratio:
        raise Undefined


def _root(power: fmpq_poly, order: int) -> fmpq_poly:
    unit, factors = power.factor()
    root = _UNIT * fmpq(abs(unit).p.root(order), unit.q.root(order))
    for base, multiplicity in factors:
        root *= base ** (multiplicity // order)
    if root**order != power:
        raise Undefined
    return root


class Followed(NamedTuple):
    """A feasible path on which the objective falls to `limit`, or without one to minus infinity."""

    path: Path
    curve: Curve
    limit: fmpq | None

    def end(self) -> Point | None:
        """Where the path tends, unless that is infinity."""
        limits = {
            x: value for x, ratio in self.path.items() if (value := ratio.limit()) is not None
        }
        return Point.rational(limits) if len(limits) == len(self.path) else None

    def point(self, t: int) -> Point:
        return Point.rational({x: top(t) / bottom(t) for x, (top, bottom) in self.path.items()})


def follow(objective: Objective, chart: Chart, path: Path) -> Followed | None:
    """Complete the path through the equations that are linear in a variable, and verify it."""
    path, problem = dict(path), objective.problem
    try:
        for name, parts in chart.steps:
            if len(parts) == 2:
                constant, slope = (_along(part, path) for part in parts)
                if not slope.top.is_zero():
                    path[name] = constant.negative().times(slope.power(-1))
        germ = Germ(path)
        if not all(map(germ.truth, problem.given)):
            return None
        value = germ.value(objective.term)
    except Undefined:
        return None
    limit = value.limit()
    # The objective must fall, or else a point of the path is at least as good as its limit.
    if limit is None and value.top.leading_coefficient() > 0:
        return None
    if limit is not None and (value.top - value.bottom * limit).leading_coefficient() <= 0:
        return None
    name = next(name for k in range(1, len(path) + 2) if (name := "t" * k) not in path)
    coordinates = {x: path[x].text(name) for x in problem.variables}
    text = (value if objective.sense > 0 else value.negative()).text(name)
    return Followed(path, Curve(name, germ.start, coordinates, text), limit)


def _along(polynomial: Polynomial, path: Path) -> Ratio:
    total = Ratio(_UNIT * 0)
    for names, value in polynomial.terms.items():
        total = total.plus(reduce(Ratio.times, (path[x] for x in names), Ratio(_UNIT * value)))
    return total


def escapes(end: Mapping[str, float], bases: list[dict[str, fmpq]]) -> Iterator[Path]:
    """Guesses at the curve on which a descent ran off to `end`. `bases` are feasible points."""
    reach = max(map(abs, end.values()))
    names = [name for name in end if not is_auxiliary(name)]
    for degree, tolerance in product((1, 2, 3, 4, 6), (0.3, 1e-2, 1e-7)) if reach > 20 else ():
        t = reach ** (1 / degree)
        terms = {}
        for name in names:
            exponent = round(log(abs(end[name]) or 1, t))
            size = end[name] / t**exponent if exponent > -30 else 0.0
            terms[name] = snap(size, tolerance * abs(size)), max(exponent, -30)
        yield {x: _term(*terms[x]) for x in names}
        for base in bases:
            yield {x: _term(c, k, base[x] * (k > 0)) for x, (c, k) in terms.items()}
            yield {x: _term(c * (k == degree), 1, base[x]) for x, (c, k) in terms.items()}


def approaches(end: Mapping[str, float], bases: list[dict[str, fmpq]]) -> Iterator[Path]:
    """Straight paths towards `end`, which a strict inequality or a denominator may exclude."""
    for tolerance in (1e-3, 1e-8):
        goal = {x: nearby(v, tolerance) for x, v in end.items() if not is_auxiliary(x)}
        for base in bases:
            yield {x: _term(base[x] - value, -1, value) for x, value in goal.items()}
        for name, side in product(list(goal)[:6], (1, -1)):
            yield {x: _term(side * (x == name), -1, value) for x, value in goal.items()}


def monomial_paths(names: list[str]) -> Iterator[Path]:
    """Each coordinate is 0 or a signed small power of t; the simplest first."""
    terms = [_term(0, 0), *(_term(side, k) for k in (1, 0, -1, 2, -2, 3) for side in (1, -1))]
    for top in range(1, len(terms)):
        for chosen in product(range(top + 1), repeat=len(names)):
            if top in chosen:
                yield {name: terms[k] for name, k in zip(names, chosen, strict=True)}
