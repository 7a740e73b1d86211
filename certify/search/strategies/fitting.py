"""Fit a rational guess to each square root of a goal, closely where the goal has little room."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.numbers import from_float, to_float
from certify.algebra.polynomials import coefficients, combine, evaluate, monomial, monomials, rename
from certify.kernel.polynomial import ONE, Polynomial
from certify.proof import signs
from certify.sdp.engines.problem import Floats
from certify.search.hierarchy import Hierarchy
from certify.search.rewrites.homogeneity import Radical

_SAMPLES = 1500
_NOISE = 1e-3  # of a share of the room, where the room is barely above the rounding errors


def _values(polynomial: Polynomial, points: Mapping[str, Floats]) -> Floats:
    total = np.zeros(len(next(iter(points.values()))))
    for names, value in polynomial.terms.items():
        total += to_float(value) * np.prod([points[name] for name in names], axis=0)
    return total


class Fitting:
    """`goal` is linear in the roots, and should be nowhere positive."""

    def __init__(self, hierarchy: Hierarchy, goal: Polynomial, roots: Sequence[Radical]) -> None:
        self.hierarchy, self.roots = hierarchy, roots
        self.names = [x for x in hierarchy.preordering.names if all(x != r.name for r in roots)]
        self.slopes = [coefficients(goal, root.name)[1] for root in roots]
        points = self._sample()
        with np.errstate(all="ignore"):
            for root in roots:
                points[root.name] = np.sqrt(_values(root.radicand, points))
            room = -_values(goal, points)
            sizes = Polynomial({m: abs(value) for m, value in goal.terms.items()})
            good = room > 1e-11 * _values(sizes, {x: np.abs(v) for x, v in points.items()})
            for atom in hierarchy.generators:
                good &= _values(atom.polynomial, points) > 0
        self.points = {name: values[good] for name, values in points.items()}
        self.costs = [np.abs(_values(slope, self.points)) / room[good] for slope in self.slopes]

    def _sample(self) -> dict[str, Floats]:
        """Points at all scales, and at all distances from the equality cases."""
        random, shape = np.random.default_rng(0), (_SAMPLES, len(self.names))
        signed = np.array(
            [not signs.evident(self.hierarchy.branch, monomial([x])) for x in self.names]
        )
        parts = [np.exp(random.normal(size=shape) * random.uniform(0.1, 4, (_SAMPLES, 1)))]
        parts[0] *= np.where(signed, random.choice([-1, 1], shape), 1)
        for zero in self.hierarchy.zeros[:12]:
            floats = zero.point.floats()
            centre = np.array([floats[zero.renaming.get(name, name)] for name in self.names])
            steps = random.normal(size=(150, len(centre))) * 10 ** random.uniform(-3, 0, (150, 1))
            parts.append(np.where(signed, centre + steps, np.abs(centre + steps)))
        return dict(zip(self.names, np.vstack(parts).T, strict=True))

    def guesses(self, degree: int) -> tuple[list[Polynomial], Polynomial] | None:
        """A numerator for each root, and their divisor, if the bounds hold on all samples."""
        homogeneous = self.hierarchy.preordering.homogeneous
        total = Polynomial.sum(monomial([name]) for name in self.names)
        if homogeneous and degree and not signs.evident(self.hierarchy.branch, total):
            return None
        divisor = total**degree if homogeneous else ONE
        families = [self._family(k, degree, divisor) for k in range(len(self.roots))]
        if len(self.costs[0]) < 200 or not all(families):
            return None
        below = _values(divisor, self.points)
        tables = [np.array([_values(p, self.points) / below for p in f]).T for f in families]
        weights = np.ones(len(below))
        for _ in range(25):  # Lawson's iteration towards the least maximum
            solutions = []
            for root, table, cost in zip(self.roots, tables, self.costs, strict=True):
                r = self.points[root.name]
                scale = np.sqrt(weights * cost / r)
                solved = np.linalg.lstsq(table[:, 1:] * scale[:, None], (r - table[:, 0]) * scale)
                solutions.append(np.append(1, solved[0]))
            weights *= np.sqrt(
                np.minimum(self._loss([t @ s for t, s in zip(tables, solutions, strict=True)]), 1e3)
            )
            weights = np.maximum(weights / weights.max(), 1e-12)
        for bits in (1, 2, 3, 4, 6, 8):
            found: dict[str, Polynomial] = {}
            for root, family, solution in zip(self.roots, families, solutions, strict=True):
                guess = combine(
                    map(from_float, (np.rint(solution * 2**bits) / 2**bits).tolist()), family
                )
                for g in self.hierarchy.group.renamings:
                    found.setdefault(g.get(root.name, root.name), rename(guess, g))
            guesses = [found[root.name] for root in self.roots]
            if self._loss([_values(guess, self.points) / below for guess in guesses]).max() < 0.97:
                return guesses, divisor
        return None

    def are_bounds(self, guesses: Sequence[Polynomial]) -> bool:
        """Whether the guesses themselves can stand for the roots, on all samples."""
        total = np.zeros(len(self.costs[0]))
        for root, guess, cost, slope in zip(
            self.roots, guesses, self.costs, self.slopes, strict=True
        ):
            excess = _values(guess, self.points) - self.points[root.name]
            share = cost * excess * np.sign(_values(slope, self.points))
            if share.min() < -_NOISE:
                return False
            total += share
        return bool(total.max() < 1 + _NOISE)

    def _loss(self, guesses: Sequence[Floats]) -> Floats:
        """The share of the room that the errors of the bounds use up."""
        total = np.zeros(len(self.costs[0]))
        for root, w, cost, slope in zip(self.roots, guesses, self.costs, self.slopes, strict=True):
            r = self.points[root.name]
            upper = np.where(w > 0, 1 / (2 * np.abs(w) + 1e-300), 1e100)
            rising = _values(slope, {x: v[:1] for x, v in self.points.items()})[0] > 0
            total += cost * (r - w) ** 2 * (upper if rising else r / (r * r + w * w))
        return total

    def _family(self, k: int, degree: int, divisor: Polynomial) -> list[Polynomial]:
        """A numerator that is exact at the equality cases, then those that vanish there."""
        root, hierarchy = self.roots[k], self.hierarchy
        top, odd = divmod(root.radicand.degree() + 2 * degree, 2)
        homogeneous = hierarchy.preordering.homogeneous
        if odd and homogeneous:
            return []
        stabiliser = [
            g for g in hierarchy.group.renamings if g.get(root.name, root.name) == root.name
        ]
        terms = monomials(self.names, top + odd, top if homogeneous else 0)
        orbits = [{rename(monomial(m), g) for g in stabiliser} for m in terms]
        basis = list(dict.fromkeys(Polynomial.sum(orbit) for orbit in orbits))
        rows = [[fmpq(0)] * (len(basis) + 1)]
        for zero in hierarchy.zeros:
            point = {x: c[0] for x, c in zero.coordinates.items() if c.degree() < 1}
            if point.keys() >= {*self.names, root.name} and evaluate(self.slopes[k], point):
                target = point[root.name] * evaluate(divisor, point)
                rows.append([*(evaluate(element, point) for element in basis), target])
        echelon, rank = fmpq_mat(rows).rref()
        exact = [fmpq(0)] * len(basis)
        for row in echelon.tolist()[:rank]:
            pivot = next(j for j, value in enumerate(row) if value)
            if pivot == len(basis):
                return []
            exact[pivot] = row[-1]
        kernel = integers.nullspace(integers.cleared(rows)[:, :-1])
        return [combine(exact, basis), *(combine(column, basis) for column in kernel.T.tolist())]
