"""Points of a constraint set: choose the free variables, and solve equations for the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from certify.algebra.fields import simplest
from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.polynomials import coefficients, substitute
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Auxiliary, is_auxiliary
from certify.points.system import Flags, Floats, Indices, float_coefficients
from certify.terms.floats import elementary

Bounds = tuple[fmpq | None, fmpq | None]
ROUNDING = 1e-13  # of a value, relative to the sizes of its terms
AXIS_POINTS = 20
LARGEST_FIELD = 32
_SMALL = [(1, 1), (2, 1), (1, 2), (3, 1), (3, 2), (1, 3), (4, 1), (2, 3), (5, 1), (1, 4), (10, 1)]
_SMALL += [(1, 10), (4, 3), (3, 4), (6, 1), (5, 2), (1, 5), (100, 1), (1, 100)]


class Batch:
    """Float values of polynomials at many points, with no set-up cost."""

    def __init__(self, names: Sequence[str], points: Floats) -> None:
        self.columns: dict[str, Floats] = dict(zip(names, points.T.copy(), strict=True))
        self.monomials: dict[Monomial, Floats] = {(): np.ones(len(points))}

    def monomial(self, monomial: Monomial) -> Floats:
        known = self.monomials.get(monomial)
        if known is None:
            if len(monomial) == 1:
                return self.columns[monomial[0]]
            half = len(monomial) // 2
            known = self.monomial(monomial[:half]) * self.monomial(monomial[half:])
            self.monomials[monomial] = known
        return known

    def relative(self, polynomial: Polynomial) -> Floats:
        """The values over the sums of the sizes of their terms; 0 where rounding explains them."""
        return self.value(polynomial, relative=True)

    def value(self, polynomial: Polynomial, relative: bool = False) -> Floats:
        floats, unit = float_coefficients(polynomial)
        if len(floats) < 2:
            term = self.monomial(next(iter(polynomial.terms), ())) * sum(floats)
            return np.sign(term) if relative else term * to_float(unit)
        table, weights = np.array(list(map(self.monomial, polynomial.terms))), np.array(floats)
        values, sizes = weights @ table, abs(weights) @ abs(table) + 1e-300
        values[abs(values) < ROUNDING * sizes] = 0
        return np.asarray(values / sizes if relative else values * to_float(unit))

    def points(self) -> Floats:
        return np.array(list(self.columns.values())).reshape(-1, len(self.monomials[()])).T


def look_rational(rows: Floats) -> Flags:
    multiples = rows * (2**5 * 3**3 * 5**2 * 7 * 11 * 13)
    return np.asarray((abs(multiples - multiples.round()) < 1e-5).all(1))


def homogeneous(polynomial: Polynomial, weights: Mapping[str, float]) -> bool:
    degrees = (sum(map(weights.__getitem__, monomial)) for monomial in polynomial.terms)
    first = next(degrees, 0)
    return all(abs(degree - first) < 1e-9 for degree in degrees)


def is_bound(atom: Atom) -> bool:
    """Whether the atom compares one variable with a number."""
    terms = atom.polynomial.terms
    return ">" in atom.relation and len(terms) - (() in terms) == 1 == atom.polynomial.degree()


class SolvedEquation(NamedTuple):
    """An equation as a polynomial in one variable."""

    name: str
    parts: list[Polynomial]


class Chart:
    """`auxiliaries` are computed from their definitions, and are no part of an exact point."""

    def __init__(
        self, names: Sequence[str], atoms: Sequence[Atom], auxiliaries: Iterable[Auxiliary] = ()
    ) -> None:
        self.auxiliaries = list(auxiliaries)
        self.variables = list(names)
        self.largest_degree = LARGEST_FIELD  # of a point that `complete` gives
        self.names = [*names, *(term.name for term in self.auxiliaries)]
        self.bounds = _bounds(names, atoms)
        equations = [p for p, relation in atoms if relation == "="]
        self.steps = _triangular([p for p in equations if p.variables() <= self.bounds.keys()])
        solved = {step.name for step in self.steps}
        defined = {fact for term in self.auxiliaries if equations for fact in term.facts()}
        stated = [p for p in equations if defined.isdisjoint([Atom(p, "="), Atom(p, ">=")])]
        self.covers = len(stated) <= len(solved)  # completing a point satisfies every equation
        self.free = [name for name in names if name not in solved]

    def simplest(self, name: str, value: fmpq, radius: fmpq) -> fmpq:
        """The simplest number this near to the value, within the bounds of the variable."""
        (low, high), ends = self.bounds[name], [value - radius, value + radius]
        if low is not None:
            ends = [max(end, low) for end in ends]
        if high is not None:
            ends = [min(end, high) for end in ends]
        return simplest(*ends)

    def grid(self, count: int) -> tuple[Indices, Floats]:
        """Small rational points, simplest first: their indices for `rationals`, and as floats."""
        grid = _grid(len(self.free), count)
        place = {name: k for k, name in enumerate(self.free)}
        if self.steps:
            # A solved variable takes its sign from its index, and its value where any would do.
            grid = np.column_stack([grid, np.ones(len(grid), np.intp)])
            if any(len(s.parts) > 2 and self.bounds[s.name] == (None, None) for s in self.steps):
                grid = np.repeat(grid, 2, 0)
                grid[1::2, -1] = 2
            grid = np.vstack([0 * grid[:1], grid])
        indices = grid[:, [place.get(name, -1) for name in self.variables]]
        axes = np.array([_axis(*self.bounds[name])[1] for name in self.variables])
        return indices, axes.reshape(-1, AXIS_POINTS)[np.arange(len(self.variables)), indices]

    def rationals(self, indices: Indices) -> dict[str, fmpq]:
        pairs = zip(self.variables, indices.tolist(), strict=True)
        return {name: _axis(*self.bounds[name])[0][index] for name, index in pairs}

    def sample(self, count: int, seed: int, deviation: float) -> Floats:
        """Random points within the bounds, whose logarithms have about this deviation."""
        random = np.random.default_rng(seed)
        shape = count, len(self.variables)
        low, high = np.array([_float_bounds(*self.bounds[x]) for x in self.variables]).T
        deviations = deviation * random.uniform(0.2, 1.5, (count, 1))
        sizes = np.exp(
            deviations * (random.normal(size=shape) + random.normal(size=(count, 1)) / 2)
        )
        signs = random.choice([-1.0, 1.0], shape)
        # Extremes like equal coordinates, so some points get only one or two values.
        picks = random.integers(0, min(2, shape[1]), shape) * (np.arange(count)[:, None] % 8 > 0)
        for part in (sizes, signs):
            part[::4] = np.take_along_axis(part, picks, 1)[::4] * random.normal(1, 0.01, shape)[::4]
        inside = low + (high - low) * random.beta(0.7, 0.7, shape)
        points = np.where(low > -np.inf, low + sizes, np.where(high < np.inf, high - sizes, 0))
        free = signs * sizes
        points = np.where((low < -1) & (free > low) | (high > 1) & (free < high), free, points)
        points = np.where((low > -np.inf) & (points < low), low + sizes, points)
        points = np.where((high < np.inf) & (points > high), high - sizes, points)
        return np.where(np.isfinite(inside), inside, points)

    def starts(
        self,
        count: int,
        given: Sequence[Mapping[str, float]],
        seed: int = 0,
        deviation: float = 0.8,
    ) -> Floats:
        """The given points, completed, then `count` others that are defined where possible."""
        points = self.sample(len(given) + 3 * count + 1, seed, deviation)
        if not seed:
            points[len(given)] = [_axis(*self.bounds[x])[1][1] for x in self.variables]
        for row, start in zip(points, given, strict=False):
            row[:] = [start.get(name, old) for name, old in zip(self.variables, row, strict=True)]
        filled = self.fill(points).points()
        low, high = np.array([_float_bounds(*self.bounds[x]) for x in self.variables]).T
        own, undefined = filled[:, : len(low)], ~np.isfinite(filled).all(1)
        flaws = undefined | ((own < low) | (own > high)).any(1)
        flaws[: len(given)] = False
        if undefined.any():
            filled[undefined] = self.fill(points[undefined], lenient=True).points()
        for row, start in zip(filled, given, strict=False):
            row[:] = [start.get(name, old) for name, old in zip(self.names, row, strict=True)]
        filled[~np.isfinite(filled)] = 1
        return filled[np.argsort(flaws, kind="stable")[: len(given) + count]]

    def fill(self, points: Floats, lenient: bool = False) -> Batch:
        """Compute what the equations and the definitions fix. It is NaN where undefined.

        If `lenient`, an equation without a root is skipped, and a negative radicand counts as 0.
        """
        batch = Batch(self.variables, points)
        for name, parts in self.steps:
            near = batch.columns[name]
            root = _nearest_root(list(map(batch.value, parts)), near)
            batch.columns[name] = np.where(np.isnan(root), near, root) if lenient else root
        for term in self.auxiliaries:
            batch.columns[term.name] = _defined(term, list(map(batch.value, term.args)), lenient)
        return batch

    def complete(self, values: Mapping[str, fmpq], near: Mapping[str, float]) -> Point | None:
        """The exact point with these free variables, on the roots nearest to `near`."""
        point = Point.rational(values)
        for name, parts in self.steps:
            equation = list(map(point.value, parts))
            while equation and equation[-1].is_zero():
                equation.pop()
            if not equation:
                continue
            if len(equation) == 1 or (len(equation) - 1) * point.field.degree > LARGEST_FIELD:
                return None
            target = from_float(float(np.nan_to_num(near[name])))
            roots = list(point.field.roots(equation))
            if not roots:
                return None
            field, image, root = min(roots, key=lambda r: abs(r[0].approximate(r[2], 60) - target))
            if field.degree > self.largest_degree:
                return None
            coordinates = point.coordinates
            if field is not point.field:
                coordinates = {x: fmpq_poly(value(image)) for x, value in coordinates.items()}
            point = Point(field, {**coordinates, name: root})
        return point


def _defined(term: Auxiliary, arguments: list[Floats], lenient: bool) -> Floats:
    match term.op:
        case "inverse":
            return np.where(arguments[0] == 0, np.nan, 1 / arguments[0])
        case "root":
            return np.maximum(arguments[0], 0 if lenient else -np.inf) ** (1 / term.order)
        case "max":
            return np.asarray(np.max(arguments, 0))
        case "min":
            return np.asarray(np.min(arguments, 0))
        case "pi":
            return np.full_like(arguments[0], np.pi)
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan":
            return elementary(term.op, arguments[0])


def _nearest_root(parts: list[Floats], near: Floats) -> Floats:
    order = len(parts) - 1
    if order == 1:
        root = -parts[0] / parts[1]
    elif order == 2:
        c, b, a = parts
        square = b * b - 4 * a * c
        gap = np.sqrt(np.where(abs(square) < ROUNDING * b * b, 0, square)) / abs(2 * a)
        root = np.where(a == 0, -c / b, np.copysign(gap, near + b / (2 * a)) - b / (2 * a))
    elif not any(part.any() for part in parts[1:-1]):
        power = -parts[0] / parts[-1]
        root = np.copysign(
            (abs(power) if order % 2 else power) ** (1 / order), power if order % 2 else near
        )
    else:
        root, table = near, np.array(parts[::-1])
        slopes = table[:-1] * np.arange(order, 0, -1)[:, None]
        for _ in range(10):
            root = root - np.nan_to_num(np.polyval(table, root) / np.polyval(slopes, root))
    return np.where(np.any(parts, 0), np.where(np.isinf(root), np.nan, root), near)


def _triangular(equations: list[Polynomial]) -> list[SolvedEquation]:
    """Peel off equations that have a variable of their own.

    If none has one, substitute a linear equation into the others, or else give up the hardest.
    """
    waiting = [(p, p.variables()) for p in equations if p.degree()]
    steps: list[SolvedEquation] = []
    while waiting:
        uses = Counter(name for _, names in waiting for name in names)
        own = [sorted(name for name in names if uses[name] == 1) for _, names in waiting]
        if any(own):
            pairs = list(zip(waiting, own, strict=True))
            steps += [_solved(p, names) for (p, _), names in pairs if names]
            waiting = [entry for entry, names in pairs if not names]
            continue
        waiting.sort(key=lambda entry: entry[0].degree())
        (first, names), *others = waiting
        if first.degree() > 1 or sum(len(p.terms) for p, _ in waiting) > 2000:
            waiting.pop()
            continue
        steps.append(_solved(first, sorted(names)))
        name, (rest, slope) = steps[-1]
        images = [substitute(p, {name: rest * (-1 / slope.constant_term())}) for p, _ in others]
        waiting = [(p, p.variables()) for p in images if p.degree()]
    return steps[::-1]


def _solved(equation: Polynomial, names: list[str]) -> SolvedEquation:
    last = sorted(names, key=lambda name: (is_auxiliary(name), name), reverse=True)[:8]
    return min((SolvedEquation(name, coefficients(equation, name)) for name in last), key=_cost)


def _cost(step: SolvedEquation) -> tuple[bool, int, int, int]:
    """Defined variables come first, then those that keep a point rational."""
    parts = step.parts
    return (
        not is_auxiliary(step.name),
        len(parts),
        parts[-1].degree() and parts[0].degree(),
        -len(parts[-1].terms),
    )


def _bounds(names: Sequence[str], atoms: Sequence[Atom]) -> dict[str, Bounds]:
    bounds: dict[str, Bounds] = dict.fromkeys(names, (None, None))
    for polynomial, _ in filter(is_bound, atoms):
        (name,) = polynomial.variables()
        if name in bounds:
            slope, (low, high) = polynomial.terms[name,], bounds[name]
            end = -polynomial.constant_term() / slope
            if slope > 0:
                bounds[name] = (end if low is None else max(low, end), high)
            else:
                bounds[name] = (low, end if high is None else min(high, end))
    return bounds


def _float_bounds(low: fmpq | None, high: fmpq | None) -> tuple[float, float]:
    return -np.inf if low is None else to_float(low), np.inf if high is None else to_float(high)


@lru_cache(maxsize=256)
def _axis(low: fmpq | None, high: fmpq | None) -> tuple[list[fmpq], Floats]:
    """Simple numbers within the bounds, and the bounds themselves."""
    sizes = [fmpq(*pair) for pair in _SMALL]
    small = [fmpq(0), *(side * size for size in sizes for side in (1, -1))]
    ends = [end for end in (low, high) if end is not None]
    if low is not None and high is not None:
        more = [low + (high - low) * size / (1 + size) for size in sizes]
    else:
        more = [end + (size if high is None else -size) for end in ends for size in sizes]
    inside = [v for v in small if (low is None or v >= low) and (high is None or v <= high)]
    values = (list(dict.fromkeys([*inside[:2], *ends, *inside[2:], *more])) * AXIS_POINTS)[
        :AXIS_POINTS
    ]
    return values, np.array(list(map(to_float, values)))


@lru_cache(maxsize=64)
def _grid(width: int, count: int) -> Indices:
    """An index on each axis: a full cube of the lowest, equal ones, and scattered ones."""
    side = min(AXIS_POINTS, int((0.7 * count) ** (1 / max(width, 1))))
    cube = np.arange(side**width)[:, None] // side ** np.arange(width)[::-1] % side
    cube = cube[np.lexsort((cube.sum(1), cube.max(1, initial=0)))]
    equal = np.repeat(np.arange(side, min(AXIS_POINTS, count // 4))[:, None], width, 1)
    rest = max(count - len(cube) - len(equal), 0) if side < AXIS_POINTS else 0
    # Scattered well enough, and cheaper to import than a generator of random numbers.
    scatter = np.sin(np.arange(rest * width).reshape(rest, width) + 1.0) * 1e5 % 1
    tops = np.linspace(np.log(side + 1), np.log(AXIS_POINTS), rest)[:, None]
    return np.vstack([cube, equal, (scatter * np.exp(tops)).astype(np.intp) % AXIS_POINTS])
