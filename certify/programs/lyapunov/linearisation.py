"""What the Jacobian at the equilibrium tells: instability, or a quadratic V to try."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import combine, evaluate, primitive
from certify.answers.flows import gradient
from certify.kernel.polynomial import Polynomial
from certify.programs.lyapunov.dynamics import Dynamics


def is_unstable(dynamics: Dynamics) -> bool:
    """Whether an eigenvalue along the surface of the region certainly has a positive real part."""
    matrix = dynamics.jacobian()
    if invariants := dynamics.flow.invariants:
        slopes = [
            [g.get(x, Polynomial({})) for x in dynamics.names] for g in map(gradient, invariants)
        ]
        normals = fmpq_mat([[evaluate(p, dynamics.centre) for p in row] for row in slopes])
        square = normals * normals.transpose()
        if not square.det():
            return False  # the surface need not have a tangent space
        matrix -= matrix * normals.transpose() * square.inv() * normals
    roots: Any = matrix.charpoly().complex_roots()  # balls, with multiplicities
    noise = 1e-3 if dynamics.modelled else 0  # its coefficients may be rounded
    return any(root.real > noise for root, _ in roots)


def quadratics(dynamics: Dynamics) -> Iterator[Polynomial]:
    """The squared distance, then x'Px where A'P + PA = -1 for a stable Jacobian A."""
    yield (distance := dynamics.flow.distance())
    matrix = np.array([list(map(to_float, row)) for row in dynamics.jacobian().tolist()])
    if not np.isfinite(matrix).all() or np.linalg.eigvals(matrix).real.max() > -1e-9:
        return
    from scipy.linalg import solve_continuous_lyapunov

    solution = solve_continuous_lyapunov(matrix.T, -np.eye(len(matrix)))
    # At this scale, rounding P to integers leaves A'P + PA negative definite.
    scale = 10 ** np.ceil(np.log10(2 * len(matrix) * np.linalg.norm(matrix, 2)))
    offsets = list(map(dynamics.flow.offset, dynamics.names))
    rows = [[fmpq(round(v)) for v in row] for row in ((solution + solution.T) * scale / 2).tolist()]
    form = Polynomial.sum(x * combine(row, offsets) for x, row in zip(offsets, rows, strict=True))
    if form and primitive(form) != primitive(distance):
        yield primitive(form)
