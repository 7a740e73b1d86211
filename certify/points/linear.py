"""The linear algebra of a Newton step from many points at once, dense or sparse."""

from __future__ import annotations

from typing import Any

import numpy as np

from certify.points.system import Floats, FloatSystem, Indices

DENSE = 48  # variables


def accumulate(entries: Floats, places: Indices, width: int) -> Floats:
    """Add up the entries of each row by their places."""
    flat = (np.arange(len(entries))[:, None] * width + places).ravel()
    totals = np.bincount(flat, entries.ravel(), len(entries) * width)
    return totals.astype(float, copy=False).reshape(len(entries), width)


class Dense:
    """A stack of Jacobians J, and optionally of Hessians H."""

    def __init__(
        self, system: FloatSystem, jacobian: Floats, hessians: Floats | None = None
    ) -> None:
        n = system.width
        self.jacobian = np.zeros((len(jacobian), system.height, n))
        self.jacobian[:, system.rows, system.columns] = jacobian
        self.hessian = None
        if hessians is not None:
            places = system.columns[system.firsts] * n + system.seconds
            self.hessian = accumulate(hessians, places, n * n).reshape(-1, n, n)

    def times(self, steps: Floats) -> Floats:
        return (self.jacobian @ steps[:, :, None])[:, :, 0]

    def solve(self, weights: Floats, shift: Floats, forces: Floats) -> Floats:
        """Solve (H + J' weights J + shift) d = J' forces, with more shift if indefinite."""
        transposed = self.jacobian.transpose(0, 2, 1)
        matrix = (transposed * weights[:, None, :]) @ self.jacobian
        if self.hessian is not None:
            matrix += self.hessian
            shift = shift - 1.5 * np.minimum(np.linalg.eigvalsh(matrix)[:, 0], 0)
        diagonal = np.einsum("sii->si", matrix)
        diagonal += shift[:, None] + 1e-15 * abs(diagonal)
        try:
            return np.asarray(np.linalg.solve(matrix, transposed @ forces[:, :, None]))[:, :, 0]
        except np.linalg.LinAlgError:
            return (np.linalg.pinv(matrix) @ transposed @ forces[:, :, None])[:, :, 0]


class Sparse:
    """The same, as block diagonal matrices."""

    def __init__(
        self, system: FloatSystem, jacobian: Floats, hessians: Floats | None = None
    ) -> None:
        n = self.width = system.width
        self.jacobian = _blocks(jacobian, system.rows, system.columns, system.height, n)
        self.hessian = None
        if hessians is not None:
            self.hessian = _blocks(hessians, system.columns[system.firsts], system.seconds, n, n)

    def times(self, steps: Floats) -> Floats:
        return np.asarray(self.jacobian @ steps.ravel()).reshape(len(steps), -1)

    def solve(self, weights: Floats, shift: Floats, forces: Floats) -> Floats:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        used = np.flatnonzero(weights)
        rows = self.jacobian[used]
        matrix = rows.T @ diags_array(weights.ravel()[used]) @ rows
        if self.hessian is not None:
            matrix = matrix + self.hessian
        for _ in range(8):
            diagonal = np.repeat(shift, self.width) + 1e-15 * abs(matrix.diagonal())
            try:
                shifted = (matrix + diags_array(diagonal)).tocsc()
                factors = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1)
            except RuntimeError:
                return np.zeros((len(shift), self.width))
            # Without row exchanges the pivots have the signs of the eigenvalues.
            indefinite = (factors.U.diagonal()[factors.perm_c] < 0).reshape(len(shift), -1).any(1)
            if not indefinite.any():
                break
            shift = np.where(indefinite, np.maximum(8 * shift, 1e-4), shift)
        return np.asarray(factors.solve(self.jacobian.T @ forces.ravel())).reshape(len(shift), -1)


def _blocks(entries: Floats, rows: Indices, columns: Indices, height: int, width: int) -> Any:
    from scipy.sparse import csr_array

    block = np.arange(len(entries))[:, None]
    places = (block * height + rows).ravel(), (block * width + columns).ravel()
    return csr_array((entries.ravel(), places), shape=(len(block) * height, len(block) * width))


def linearise(
    system: FloatSystem, jacobian: Floats, hessians: Floats | None = None
) -> Dense | Sparse:
    return (Dense if system.width <= DENSE else Sparse)(system, jacobian, hessians)
