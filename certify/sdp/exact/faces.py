"""Recover a rational face of the PSD cone from the end of the central path."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from certify.algebra import integers, rationals
from certify.algebra.integers import Integers
from certify.sdp.build.cone import Gram, SpectrahedralCone
from certify.sdp.engines.linear import independent_columns
from certify.sdp.engines.packing import Packing
from certify.sdp.engines.problem import Floats, Indices, Iterate


def reduced(cone: SpectrahedralCone, iterate: Iterate) -> SpectrahedralCone | None:
    """The cone on the face that the slack exposes. None if no rational face is seen."""
    packing = Packing([block.size for block in cone.blocks])
    slack = packing.pack(iterate.slack[: len(cone.blocks)])
    spectra = list(map(np.linalg.eigh, packing.stacks(slack)))
    everything = np.concatenate([values for values, _ in spectra], axis=None)
    threshold, tolerance = threshold_of(everything, iterate.gap)
    exposed = {
        members[slot]: vectors[slot][:, values[slot] >= threshold]
        for members, (values, vectors) in zip(packing.members.values(), spectra, strict=True)
        for slot in np.flatnonzero(values[:, -1] >= threshold).tolist()
    }
    for find in (by_echelon_form, by_lattice):
        changed: dict[int, Gram | None] = {}
        for k, kernel in exposed.items():
            block = cone.blocks[k]
            if kernel.shape[1] == block.size:
                changed[k] = None
            elif (face := find(kernel, _stretch(block), tolerance)) is not None:
                changed[k] = block.restricted(face) if face.shape[1] else None
        if changed:
            blocks = (changed.get(k, block) for k, block in enumerate(cone.blocks))
            return replace(cone, blocks=[block for block in blocks if block])
    return None


def threshold_of(values: Floats, gap: float) -> tuple[float, float]:
    """The least eigenvalue of the slack that is surely not zero, and the error of its vector."""
    ordered = np.append(np.sort(np.maximum(values, gap / 100))[::-1], gap)
    ordered = np.maximum(ordered, 1e-300)
    ratios = ordered[1:] / ordered[:-1]
    # Eigenvalues near the root of the gap vanish on both sides; a later round settles them.
    ratios[ordered[:-1] < min(ordered[0], 30 * np.sqrt(gap))] = np.inf
    cut = int(np.argmin(ratios))
    # Where complementarity is strict the error is about the ratio; at worst, its root.
    return float(ordered[cut] * (1 - 1e-9)), min(2e-3, max(1e-9, 3 * np.sqrt(ratios[cut])))


def _stretch(block: Gram) -> Indices:
    exponents = block.scaled[2]
    return np.asarray(exponents.max() - exponents)


def by_echelon_form(kernel: Floats, stretch: Indices, tolerance: float) -> Integers | None:
    """Integer columns that span the complement of `kernel`, once its rows are times 2^stretch.

    A rational subspace has a rational reduced echelon form.
    """
    pivots = independent_columns(kernel.T)
    echelon = np.linalg.solve(kernel.T[:, pivots], kernel.T)
    echelon[np.abs(echelon) < tolerance] = 0
    rows = []
    for row, pivot in zip(echelon, pivots, strict=True):
        # In floating-point coordinates each entry carries a power of two; undo it.
        factors = np.ldexp(1.0, stretch - stretch[pivot])
        exact = _common_fraction(row * factors, tolerance * factors)
        if exact is None:
            return None
        rows.append(exact)
    return integers.nullspace(np.array(rows))


def _common_fraction(values: Floats, errors: Floats) -> Integers | None:
    """Integers proportional to the values, if the fit is too good to be chance."""
    denominator = 1
    while True:
        scaled = values * denominator
        misses = np.abs(scaled - np.rint(scaled))
        bad = np.flatnonzero(misses > np.minimum(errors * denominator, 0.02))
        if not len(bad):
            return integers.nearest(scaled)
        index = bad[np.argmin(errors[bad])]
        factor = rationals.denominator(float(scaled[index]), float(errors[index]) * denominator)
        if factor is None or denominator * factor > 1e8:
            return None
        denominator *= factor


def by_lattice(kernel: Floats, stretch: Indices, tolerance: float) -> Integers | None:
    """The integer vectors orthogonal to an irrational kernel are the short ones of a lattice."""
    size, rank = kernel.shape
    if size > 60:
        return None
    normals = np.linalg.qr(np.ldexp(kernel, stretch[:, None]))[0]
    for error in (tolerance**2, tolerance**1.5, tolerance):
        weight = 1 / max(error, 1e-12)
        lattice = integers.nearest(np.hstack([np.eye(size), normals * weight]) * 1024)
        short = integers.from_flint(integers.to_flint(lattice).lll())
        lengths = np.linalg.norm(short.astype(float), axis=1) / 1024
        # The Gram-Schmidt lengths jump where the true relations end.
        steps = np.abs(np.diagonal(np.linalg.qr(short.astype(float).T, mode="r"))) / 1024
        jumps = [steps[k:].min() / lengths[:k].max(initial=1) for k in range(size - rank + 1)]
        count = int(np.argmax(jumps))
        if jumps[count] > 6 and (count or size <= 2 * rank + 1):
            return np.asarray(short[:count, :size].T // 1024)
    return None
