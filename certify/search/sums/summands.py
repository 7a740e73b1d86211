"""The terms of a claim, its symmetries, and samples on which to try a bound."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from certify.algebra.polynomials import ZERO, rename, variables
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.sdp.build.symmetry import Renaming, symmetries
from certify.sdp.engines.problem import Floats
from certify.search.branch import Branch
from certify.search.rewrites.elimination import age
from certify.search.sums.definitions import Definitions
from certify.search.sums.samples import Points, Sampler

NOISE = 1e-8  # a room below this, relative to the terms, is no guide
_FEWEST_SAMPLES = 60

Vector = tuple[Polynomial, ...]  # one polynomial for each term


class Sum:
    """The claim is that `total` is nonnegative. Its quotients and roots are still variables."""

    def __init__(self, branch: Branch, goal: Atom) -> None:
        self.goal, self.total = goal, -goal.polynomial
        self.givens = [atom for atom in branch.atoms if atom != goal]
        self.definitions = Definitions.among(self.givens)
        present = variables(atom.polynomial for atom in branch.atoms)
        self.names = [x for x in present if not is_auxiliary(x)]
        self.is_defined = len(self.names) + len(self.definitions) == len(present)

    @cached_property
    def constraints(self) -> list[Atom]:
        """The givens, without those that come with a definition."""
        return [atom for atom in self.givens if not self.definitions.is_own(atom)]

    @cached_property
    def terms(self) -> list[Polynomial]:
        """The parts of the total with a quotient or a root that is no constant."""
        varying = {x for x in self.definitions if self.definitions.behind(Polynomial.variable(x))}
        parts: dict[Monomial, dict[Monomial, fmpq]] = {}
        for m, value in self.total.terms.items():
            parts.setdefault(tuple(x for x in m if x in varying), {})[m] = value
        return [Polynomial(part) for key, part in parts.items() if key]

    def separated(self, polynomial: Polynomial) -> dict[str, Polynomial] | None:
        """The parts that depend on one variable each, if only constants are left."""
        parts: dict[str, dict[Monomial, fmpq]] = {name: {} for name in self.names}
        for m, value in polynomial.terms.items():
            names = self.definitions.reach(m) - self.definitions.keys()
            if len(names) > 1:
                return None
            for name in names:
                parts[name][m] = value
        return {name: Polynomial(part) for name, part in parts.items()}

    @cached_property
    def ties(self) -> list[Atom]:
        """The givens about several variables."""
        return [a for a in self.constraints if len(self.definitions.behind(a.polynomial)) > 1]

    def diagonal(self, values: Floats) -> Points:
        """The points whose coordinates all agree."""
        return self.sampler.at(np.repeat(values[:, None], len(self.names), axis=1))

    @cached_property
    def generators(self) -> list[Renaming]:
        """Of the symmetries. A large group is found only if the names give its order away."""
        found = symmetries([self.total], self.givens).generators
        names = sorted(self.names, key=age)
        known = {*self.givens, *(Atom(-p, r) for p, r in self.givens if ">" not in r)}
        for images in (names[1:] + names[:1], names[1::-1] + names[2:]) if len(names) > 4 else ():
            g = self.definitions.extended(dict(zip(names, images, strict=True)))
            moved = (Atom(rename(p, g), relation) for p, relation in self.givens)
            if rename(self.total, g) == self.total and known.issuperset(moved):
                found = [*found, g]
        return found

    def moved(self, terms: Sequence[Polynomial]) -> list[Polynomial]:
        """The terms that a symmetry exchanges; all, if there are none."""
        return [t for t in terms if any(rename(t, g) != t for g in self.generators)] or list(terms)

    def orbits(
        self, terms: Sequence[Polynomial], choices: Iterable[Sequence[Polynomial]]
    ) -> list[Vector]:
        """A basis of the symmetric ways to give each term a combination of its choices."""
        places = {term: k for k, term in enumerate(terms)}
        moves = [(g, [places.get(rename(t, g), -1) for t in terms]) for g in self.generators]
        moves = [(g, place) for g, place in moves if -1 not in place]
        found, seen = [], set[tuple[int, Polynomial]]()
        for start in ((k, choice) for k, own in enumerate(choices) for choice in own):
            if start not in seen:
                orbit, vector = [start], [ZERO] * len(terms)
                seen.add(start)
                for k, choice in orbit:
                    vector[k] += choice
                    images = dict.fromkeys((place[k], rename(choice, g)) for g, place in moves)
                    orbit += [image for image in images if image not in seen]
                    seen.update(images)
                found.append(tuple(vector))
        return [vector for vector in found if any(vector)]

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.names, self.definitions, self.givens)

    def room(self, points: Points) -> Floats:
        return points.relative(self.total)

    @cached_property
    def samples(self) -> Points | None:
        """None if the givens are too hard to satisfy, or if the claim seems false."""
        sampler = self.sampler
        with np.errstate(all="ignore"):
            rows = self._defined(sampler.spread(400))
            if len(rows) < _FEWEST_SAMPLES:
                rows = self._defined(sampler.spread(4000))[:400]
            if len(rows) < _FEWEST_SAMPLES:
                return None
            tight = np.vstack([sampler.lowest(self.room, rows, 3), self._tightest(rows)])
            near = sampler.around(tight, 14)
            rows = np.vstack([rows[:260], tight, near[sampler.is_feasible(near)]])
            points = sampler.at(self._defined(rows))
            return None if (self.room(points) < -NOISE).any() else points

    def _defined(self, rows: Floats) -> Floats:
        return np.asarray(rows[np.isfinite(self.room(self.sampler.at(rows)))])

    def _tightest(self, rows: Floats) -> Floats:
        """The rows with the least room, one of each shape."""
        rows = rows[np.argsort(self.room(self.sampler.at(rows)), kind="stable")[:80]]
        shapes = np.sort(rows / np.abs(rows).max(axis=1, keepdims=True), axis=1).round(1)
        return np.asarray(rows[np.sort(np.unique(shapes, axis=0, return_index=True)[1])[:12]])

    def sign(self, polynomial: Polynomial) -> int:
        """The sign that it has on all samples, or 0."""
        assert self.samples is not None
        with np.errstate(all="ignore"):
            values = np.nan_to_num(self.samples.relative(polynomial))
        return 1 if values.min() > -NOISE else -1 if values.max() < NOISE else 0

    def degree(self, polynomial: Polynomial) -> float | None:
        """The degree of a term that is homogeneous."""
        assert self.samples is not None
        rows = self.samples.rows[:24]
        with np.errstate(all="ignore"):
            low, high = (self.sampler.at(rows * scale).value(polynomial) for scale in (1, 2))
            degrees = np.log2(high / low)[low != 0]
        return round(float(degrees[0]), 6) if len(degrees) and np.ptp(degrees) < 1e-6 else None

    @cached_property
    def has_forms_only(self) -> bool:
        """Whether forms of one degree can do all that other polynomials can."""
        plane = any(r == "=" and p.degree() == 1 and p.constant_term() for p, r in self.constraints)
        return plane or self.degree(self.total) is not None
