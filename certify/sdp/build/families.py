"""Families of relaxations: what each holds at a degree, and what that will cost."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import comb, prod
from typing import Literal, NamedTuple

from certify.kernel.polynomial import Monomial, Polynomial
from certify.runtime import memory
from certify.sdp.build.matrices import matrix_products
from certify.sdp.build.preordering import Preordering, Summand

Weakening = Literal["dsos", "sdsos", "socp"]
ALL = 10**6
_WEAKENINGS: dict[str, Weakening] = {"dsos": "dsos", "sdsos": "sdsos", "socp": "socp"}
_BYTES_A_SECOND = 5e8  # of building


class Family(NamedTuple):
    """A sequence of relaxations, one for each degree."""

    name: str
    depth: int = 1  # the most inequalities in one product
    intervals: bool = False  # whether the two bounds of a variable are multiplied
    denominator: bool = False  # whether the goal has an unknown multiplier
    weakening: Weakening | None = None  # a smaller cone in place of all sums of squares
    sparse: bool = False  # whether each summand keeps to one clique of variables


PUTINAR = Family("Putinar", intervals=True)
SPARSE = Family("sparse Putinar", sparse=True)
PAIRS = Family("products of two givens", 2)
SCHMUDGEN = Family("Schmüdgen", ALL)
STENGLE = Family("Positivstellensatz", ALL, denominator=True)


def named(relaxation: str) -> Family:
    """The family that a user asks for, as the textbooks define it."""
    depth = ALL if relaxation in ("schmudgen", "jacobian") else 1
    return Family(relaxation, depth, weakening=_WEAKENINGS.get(relaxation))


def describe(sizes: Iterable[int], height: int) -> str:
    """The blocks and the number of equations of a relaxation, for a report."""
    order = sorted(sizes, reverse=True)
    shown = ", ".join(map(str, order[:6])) + (f", ... ({len(order)})" if order[6:] else "")
    return f"{'blocks ' + shown if order else 'no blocks'}; {height} equations"


class Level:
    """The relaxation of one family at one degree. Its forecasts need only the sizes.

    A sparse family needs the `cliques`, and one with a denominator the `goal`, if there is one.
    """

    def __init__(
        self,
        preordering: Preordering,
        family: Family,
        degree: int,
        cliques: Sequence[Sequence[str]] = (),
        goal: Polynomial | None = None,
    ) -> None:
        self.preordering, self.family, self.degree = preordering, family, degree
        self.cliques, self.goal = cliques, goal if family.denominator else None

    @cached_property
    def parts(self) -> tuple[list[Summand], list[tuple[Monomial, Polynomial]]]:
        """The summands and the multiples of equations, without the goal's."""
        preordering, family, degree = self.preordering, self.family, self.degree
        if family.sparse:
            return preordering.on_cliques(self.cliques, degree, family.depth)
        summands = preordering.summands(degree, family.depth)
        if family.intervals:
            summands = preordering.with_intervals(summands, degree, family.weakening is None)
        summands += preordering.matrix_summands(degree, family.depth)
        return preordering.times_vector(summands), preordering.multiples(degree)

    @property
    def denominators(self) -> list[Summand]:
        """The summands of the goal's multiplier."""
        if self.goal is None:
            return [Summand((), self.preordering.monomials(0))]
        return self.preordering.summands(self._room, self.family.depth)

    @property
    def build_seconds(self) -> float:
        return self._forecast[0]

    @property
    def seconds(self) -> float:
        """To build and to solve."""
        return self._forecast[1]

    def fits_in_memory(self) -> bool:
        seconds = self.build_seconds
        return seconds <= 0.5 or seconds * _BYTES_A_SECOND <= memory.available()

    @property
    def _room(self) -> int:
        """The degree that the goal leaves to its multiplier."""
        assert self.goal is not None
        return self.degree - self.preordering.degree_of(self.goal)

    def _shape(self) -> tuple[list[tuple[int, int]], int]:
        """The block sizes, each with how often it occurs, and the number of monomials."""
        preordering, degree, depth = self.preordering, self.degree, self.family.depth
        if self.family.sparse:
            half = degree // (2 * preordering.grading.unit)
            sizes = [(comb(len(clique) + half, half), 1) for clique in self.cliques]
            monomials = sum(comb(len(clique) + 2 * half, 2 * half) for clique in self.cliques)
            return [*sizes, (1, len(preordering.inequalities))], monomials
        sizes = preordering.sizes(degree, depth)
        for factors in matrix_products(preordering.matrices, depth):
            left = degree - sum(matrix.degree() for matrix in factors)
            rows = prod(len(matrix.tags) for matrix in factors)
            sizes += [(n * rows, k) for n, k in preordering.sizes(left, depth - len(factors))]
        side = len(preordering.vector) or 1
        sizes = [(size * side, number) for size, number in sizes]
        return sizes, preordering.count(degree) * side * (side + 1) // 2

    @cached_property
    def _forecast(self) -> tuple[float, float]:
        """A fit to measured times."""
        ideal, order = self.preordering.ideal, len(self.preordering.group)
        sizes, monomials = self._shape()
        entries = products = sum(number * size**2 for size, number in sizes)
        if self.goal is not None:
            more = self.preordering.sizes(self._room, self.family.depth)
            products += sum(number * size**2 for size, number in more) * len(self.goal.terms)
            sizes += more
        blocks = entries if self.family.weakening else sum(number for _, number in sizes)
        rules = len(self.preordering.equations) - len(ideal.others)
        build = 1.5e-3 + (2e-5 + 1e-4 / order) * blocks + 3e-7 * products / order**0.5
        build += 5e-7 * products * rules / order
        build += 1e-5 * monomials * ((order > 1) + rules + 4 * len(ideal.others))
        height = monomials / order
        return build, 3 * build + 3e-10 * entries / order * height * (height + 300)
