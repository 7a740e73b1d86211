"""Find the coefficients of a bound on samples, and round them to small integers."""

from __future__ import annotations

from collections.abc import Generator
from typing import Protocol

import numpy as np

from certify.algebra import integers
from certify.sdp.engines.problem import Floats
from certify.search.sums.samples import Points
from certify.search.sums.summands import Sum

TOLERANCE = 1e-4  # of a margin, which is relative to the room that the claim has
_SCALES = np.concatenate([np.arange(1, 12, 0.25), 12 * 1.06 ** np.arange(80)])
_ROUNDS = 4


class Fittable(Protocol):
    """Bounds that depend on a vector of coefficients, up to a positive factor."""

    def margins(self, points: Points, vectors: Floats) -> Floats:
        """For each vector and point, the share of the room that the bound leaves."""

    def fit(self, points: Points) -> tuple[Floats, Floats] | None:
        """A good vector, and rows whose products with a change in it say how much that matters."""


def coefficients(
    family: Fittable, claim: Sum, cost: float
) -> Generator[float, None, list[int] | None]:
    """Small integers for which no point was found that breaks the bound."""
    sampler, points = claim.sampler, claim.samples
    assert points is not None
    for _ in range(_ROUNDS):
        yield cost
        with np.errstate(all="ignore"):
            if not (fit := family.fit(points)):
                return None
            vectors = _roundings(*fit)
            least = np.nan_to_num(family.margins(points, vectors), nan=-1).min(axis=1)
            if not (least > -TOLERANCE).any():
                return None
            vector = vectors[np.argmax(least > -TOLERANCE)]
            worst = _worst(family, claim, points, vector)
        if not len(worst):
            return list(map(int, vector))
        points = sampler.at(np.vstack([points.rows, worst]))
    return None


def _worst(family: Fittable, claim: Sum, points: Points, vector: Floats) -> Floats:
    """Points at which the bound fails."""

    def margin(at: Points) -> Floats:
        return np.asarray(family.margins(at, vector[None])[0])

    rows = claim.sampler.lowest(margin, points.rows, 5)
    return np.asarray(rows[margin(claim.sampler.at(rows)) < -TOLERANCE])


def _roundings(vector: Floats, rows: Floats) -> Floats:
    """Integer vectors near the ray, the small ones first.

    An equality case forces linear relations on the coefficients, and a step across them matters
    far more than any other. So the short vectors of a reduced basis keep those relations.
    """
    peak, rows = np.abs(vector).max(), np.clip(np.nan_to_num(rows), -1e12, 1e12)
    metric = np.linalg.qr(rows * peak, mode="r") / len(rows) ** 0.5
    lattice = integers.nearest(np.hstack([np.eye(len(vector)), metric.T]) * 1024)
    basis = integers.from_flint(integers.to_flint(lattice).lll())[:, : len(vector)] // 1024
    basis = basis.astype(float)
    places = np.linalg.lstsq(basis.T, vector / peak)[0]
    vectors = np.rint(np.outer(_SCALES, places)) @ basis
    vectors = vectors[vectors.any(axis=1)].astype(np.int64)
    vectors = np.unique(vectors // np.gcd.reduce(vectors, axis=1)[:, None], axis=0)
    return np.asarray(vectors[np.argsort(np.abs(vectors).sum(axis=1), kind="stable")], float)
