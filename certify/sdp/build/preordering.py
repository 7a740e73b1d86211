"""Relaxations over the quadratic module or the preordering of a set of facts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from math import comb
from typing import NamedTuple

from certify.algebra.polynomials import monomials, to_univariate, variables
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.sdp.build.grading import Grading
from certify.sdp.build.ideal import Ideal
from certify.sdp.build.matrices import MatrixInequality, has_tag, matrix_products
from certify.sdp.build.symmetry import Group, Parities, Permutation, Renaming, permute


class Summand(NamedTuple):
    """The product of `facts` times an unknown sum of squares."""

    facts: tuple[Atom, ...]
    monomials: list[Monomial]
    strict: bool = False

    def may_be_positive(self) -> bool:
        """Whether it is made of strict facts alone."""
        return all(f.relation == ">" for f in self.facts) and not has_tag(self.monomials[0])


class GramTerm(NamedTuple):
    """A nonzero `multiplier` times an unknown sum of squares of combinations of `monomials`."""

    multiplier: Polynomial
    monomials: list[Monomial]
    strict: bool = False


def times_vector(
    basis: Sequence[Monomial], vector: Sequence[str], degree: int = 1
) -> list[Monomial]:
    """Each monomial times each form of this degree in the vector, if there is a vector."""
    heads = monomials(vector, degree, degree) or [()]
    return [tuple(sorted(m + head)) for m in basis for head in heads]


class Preordering:
    """Inequalities and equations, with the structure that all their relaxations share.

    Each of `objectives` is one more polynomial of the identity; it counts for the variables and
    for the symmetries. With `homogeneous`, all of them are forms and so is the identity.
    With a `vector`, the identity is a quadratic form in those variables, and degrees leave them
    out. Without `reducing`, every equation gets a free multiplier.
    """

    def __init__(
        self,
        inequalities: Sequence[Atom],
        equations: Sequence[Atom],
        objectives: Sequence[Polynomial],
        grading: Grading | None = None,
        group: Group | None = None,
        homogeneous: bool = False,
        *,
        vector: Sequence[str] = (),
        matrices: Sequence[MatrixInequality] = (),
        reducing: bool = True,
    ) -> None:
        self.inequalities, self.equations = list(inequalities), list(equations)
        self.grading, self.group = grading or Grading(), group or Group()
        self.homogeneous, self.vector, self.matrices = homogeneous, vector, matrices
        polynomials = [*(atom.polynomial for atom in (*inequalities, *equations)), *objectives]
        self.tagged = [*matrices, *(matrix.twin() for matrix in matrices)]
        polynomials += [matrix.support() for matrix in self.tagged]
        self.names = [x for x in variables(polynomials) if x not in vector and not has_tag((x,))]
        self._reducing, roots = reducing, list(self.grading.weights)
        self.ideal = Ideal(
            [e.polynomial for e in equations], self.group, roots, self.tagged, reducing
        )
        self.parities: Parities | None = Parities(polynomials)
        self.degrees = [self.grading.degree(atom.polynomial) for atom in inequalities]
        self._monomials: dict[tuple[int, tuple[str, ...]], list[Monomial]] = {}
        self._sets: dict[tuple[frozenset[Monomial], Permutation], frozenset[Monomial]] = {}
        self._counts: list[int] = []
        self._products: dict[tuple[Atom, ...], Polynomial] = {(): ONE}
        self._images: list[dict[Atom, Atom]] = []
        if len(self.group) > 1:
            self._images = [
                {atom: self.group.moved(atom, g) for atom in inequalities}
                for g in self.group.renamings
            ]

    def degree_of(self, objective: Polynomial) -> int:
        return max(self.grading.degree(objective) - 2 * self.grading.unit * bool(self.vector), 0)

    def monomials(self, degree: int, names: Sequence[str] | None = None) -> list[Monomial]:
        """Standard monomials up to this degree; in the homogeneous case, of just this degree."""
        key = degree, tuple(self.names if names is None else names)
        if key not in self._monomials:
            degrees = [degree] if self.homogeneous and degree >= 0 else range(degree + 1)
            self._monomials[key] = [
                m for d in degrees for m in self.grading.monomials(key[1], d, self.ideal)
            ]
        return self._monomials[key]

    def count(self, degree: int) -> int:
        """About how many `monomials` there are, from the Hilbert series."""
        if degree < 0:
            return 0
        if degree >= len(self._counts):
            self._counts = self._series(2 * degree + 4)
        return self._counts[degree]

    def _series(self, length: int) -> list[int]:
        series = [1] + [0] * (length - 1)
        weights = [self.grading.weight((name,)) for name in self.names]
        for weight in filter(None, weights if self.homogeneous else [*weights, 1]):
            for degree in range(weight, length):
                series[degree] += series[degree - weight]
        for equation in self.equations if self._reducing else ():
            step = self.grading.degree(equation.polynomial)
            lower = [0] * step + series
            series = [max(a - b, 0) if step else 2 * a for a, b in zip(series, lower, strict=False)]
        return series

    def sizes(self, degree: int, depth: int) -> list[tuple[int, int]]:
        """The block sizes of `summands` and how often each occurs, without listing them."""
        products = {(0, 0): 1}  # by number of factors and degree
        for step, available in ((k, len(list(run))) for k, run in groupby(sorted(self.degrees))):
            for (factors, total), number in list(products.items()):
                for more in range(1, min(available, depth - factors) + 1):
                    if total + more * step > degree:
                        break
                    key = factors + more, total + more * step
                    products[key] = products.get(key, 0) + number * comb(available, more)
        return [
            (self.count((degree - total) // 2), number)
            for (_, total), number in products.items()
            if not (self.homogeneous and (degree - total) % 2)
        ]

    def with_intervals(
        self, summands: Sequence[Summand], degree: int, replacing: bool = True
    ) -> list[Summand]:
        """Add the product of the two bounds of a variable. At even degrees it implies them."""
        bounds: dict[tuple[str, Monomial], list[Summand]] = {}
        for summand in summands:
            if len(summand.facts) == 1 and summand.facts[0].polynomial.degree() == 1:
                first, *others = summand.facts[0].polynomial.variables()
                if not others:
                    bounds.setdefault((first, summand.monomials[-1]), []).append(summand)
        room, products = (degree - 2 * self.grading.unit) // 2, []
        replaced: set[tuple[Atom, ...]] = set()
        for pair in bounds.values():
            basis = [m for m in pair[0].monomials if self.grading.weight(m) <= room]
            if len(pair) == 2 and basis:
                products.append(Summand(pair[0].facts + pair[1].facts, basis))
                implied = len(basis) == len(pair[0].monomials) and _is_interval(*products[-1].facts)
                if replacing and implied:
                    replaced.update(summand.facts for summand in pair)
        return [summand for summand in summands if summand.facts not in replaced] + products

    def summands(
        self,
        degree: int,
        depth: int,
        names: Sequence[str] | None = None,
        among: Sequence[int] | None = None,
    ) -> list[Summand]:
        """Products of up to `depth` inequalities, with squares that keep within the degree.

        `names` and `among` confine them to some variables and some of the inequalities.
        """
        pool = range(len(self.inequalities)) if among is None else among
        products: list[tuple[tuple[int, ...], int]] = [((), degree)]
        for chosen, left in products:
            if len(chosen) < depth:
                later = [
                    k for k in pool if (not chosen or k > chosen[-1]) and self.degrees[k] <= left
                ]
                products += [((*chosen, k), left - self.degrees[k]) for k in later]
        return [
            Summand(tuple(self.inequalities[k] for k in chosen), basis)
            for chosen, left in products
            if not (self.homogeneous and left % 2) and (basis := self.monomials(left // 2, names))
        ]

    def matrix_summands(self, degree: int, depth: int) -> list[Summand]:
        """The products of up to `depth` facts of which one or two are matrices."""
        found = []
        for factors in matrix_products(self.matrices, depth):
            left = degree - sum(matrix.degree() for matrix in factors)
            for facts, basis, _ in self.summands(left, depth - len(factors)):
                for matrix in factors:
                    basis = times_vector(basis, matrix.tags)
                found.append(Summand(facts, basis))
        return found

    def times_vector(self, summands: list[Summand]) -> list[Summand]:
        if not self.vector:
            return summands
        return [s._replace(monomials=times_vector(s.monomials, self.vector)) for s in summands]

    def on_cliques(
        self, cliques: Sequence[Sequence[str]], degree: int, depth: int = 1
    ) -> tuple[list[Summand], list[tuple[Monomial, Polynomial]]]:
        """Summands and multiples in the variables of one clique at a time. Needs no group."""
        supports = [atom.polynomial.variables() for atom in self.inequalities]
        by_first: dict[str, list[int]] = {}
        for k, support in enumerate(supports):
            by_first.setdefault(min(support), []).append(k)
        summands: list[Summand] = []
        multiples: list[tuple[Monomial, Polynomial]] = []
        for clique in cliques:
            among = [k for x in clique for k in by_first.get(x, []) if supports[k].issubset(clique)]
            plain = self.summands(degree, depth, clique, sorted(among))
            summands += self.with_intervals(plain, degree) if depth == 1 else plain
            multiples += self.multiples(degree, clique)
        return summands, list(dict.fromkeys(multiples))

    def multiples(
        self, degree: int, names: Sequence[str] | None = None, power: int = 2
    ) -> list[tuple[Monomial, Polynomial]]:
        """Monomials, of this `power` in the vector, times the equations that no rule covers."""
        return [
            (m, equation)
            for equation in self.ideal.others
            if names is None or equation.variables() <= set(names)
            for m in times_vector(
                self.monomials(degree - self.grading.degree(equation), names), self.vector, power
            )
        ]

    def product(self, facts: tuple[Atom, ...]) -> Polynomial:
        if facts not in self._products:
            last = facts[-1].polynomial
            self._products[facts] = self.product(facts[:-1]) * last if facts[1:] else last
        return self._products[facts]

    def _moved(
        self, members: frozenset[Monomial], element: Permutation, g: Renaming
    ) -> frozenset[Monomial]:
        if (members, element) not in self._sets:
            self._sets[members, element] = frozenset([permute(m, g) for m in members])
        return self._sets[members, element]

    def representatives(
        self, summands: Sequence[Summand]
    ) -> list[tuple[Summand, tuple[Permutation, ...]]]:
        """Split by sign symmetry, and keep one summand of each orbit, with its stabiliser."""
        found: list[tuple[Summand, tuple[Permutation, ...]]] = []
        seen = set()
        for summand in summands:
            parts = (
                self.parities.classes(summand.monomials) if self.parities else [summand.monomials]
            )
            for part in parts:
                if len(self.group) == 1:
                    found.append((summand._replace(monomials=part), ((),)))
                    continue
                facts, members = frozenset(summand.facts), frozenset(part)
                if (facts, members) in seen:
                    continue
                stabiliser = []
                for element, g, image in zip(
                    self.group.elements, self.group.renamings, self._images, strict=True
                ):
                    moved = frozenset(image.get(fact, fact) for fact in facts)
                    key = moved, self._moved(members, element, g)
                    seen.add(key)
                    if key == (facts, members):
                        stabiliser.append(element)
                found.append((summand._replace(monomials=part), tuple(stabiliser)))
        return found


def _is_interval(first: Atom, second: Atom) -> bool:
    """Whether two linear bounds leave an interval with an inside. Only then is each implied."""
    (a, b), (c, d) = (
        (to_univariate(atom.polynomial)[1], atom.polynomial.constant_term())
        for atom in (first, second)
    )
    return bool(a * c < 0 and b / abs(a) + d / abs(c) > 0)
