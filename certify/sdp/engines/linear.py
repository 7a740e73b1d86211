"""Dense linear algebra. SciPy is slow to import, so NumPy alone serves the small matrices."""

from __future__ import annotations

import numpy as np

from certify.sdp.engines.problem import Floats, Indices

_RANK_TOLERANCE = 1e-11
_SMALL = 250  # rows of a square matrix


def _is_small(matrix: Floats) -> bool:
    return int(matrix.size * min(matrix.shape)) <= 4 * _SMALL**3


def _threshold(largest: float) -> float:
    return _RANK_TOLERANCE * max(largest, 1e-3)


def independent_columns(matrix: Floats) -> Indices:
    """As many as the numerical rank, each the furthest from the span of those before it."""
    if not _is_small(matrix):
        from scipy.linalg import lapack

        factored, order = lapack.dgeqp3(matrix, 64 * matrix.shape[1])[:2]
        pivots = np.abs(np.diagonal(factored))
        return np.asarray(order[: np.count_nonzero(pivots > _threshold(pivots[0]))] - 1, np.intp)
    rest, chosen, least = np.array(matrix.T, float, order="C"), list[int](), 0.0
    for _ in range(min(matrix.shape)):  # Gram-Schmidt
        squares = np.vecdot(rest, rest)
        k = int(squares.argmax())
        least = least or _threshold(squares[k] ** 0.5) ** 2
        if not squares[k] > least:
            break
        chosen.append(k)
        rest -= (rest @ rest[k])[:, None] * (rest[k] / squares[k])
    return np.array(chosen, np.intp)


def pivot_rows(tall: Floats) -> Indices:
    """As many independent rows as there are columns, by partial pivoting."""
    if not _is_small(tall):
        from scipy.linalg import lapack

        order = np.arange(len(tall))
        for row, other in enumerate(lapack.dgetrf(tall)[1]):
            order[row], order[other] = order[other], order[row]
        return order[: tall.shape[1]]
    rest, unused, chosen = np.array(tall.T, order="C"), np.ones(len(tall)), []
    for _ in range(min(tall.shape)):
        column, rest = rest[0], rest[1:]
        k = int(np.where(unused, np.abs(column), -1).argmax())
        unused[k] = 0
        chosen.append(k)
        if column[k]:
            rest -= rest[:, k, None] * (column / column[k])
    return np.array(chosen, np.intp)


def orthonormal_rows(matrix: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows that span those of the matrix, and the combinations that give them."""
    if not matrix.size:
        return matrix[:0], np.zeros((0, len(matrix)))
    factor = (
        np.asarray(np.linalg.qr(matrix.T, mode="r")) if _is_small(matrix) else QR(matrix.T).upper
    )
    pivots, chosen = np.abs(np.diagonal(factor)), np.arange(len(matrix))
    if len(pivots) < len(matrix) or pivots.min() < 1e-3 * max(pivots.max(), 1e-3):
        chosen = independent_columns(factor)  # pivoting is slow, so it waits for a sign of need
        factor = np.asarray(np.linalg.qr(factor[:, chosen], mode="r"))
    combinations = np.zeros((len(chosen), len(matrix)))
    combinations[:, chosen] = np.linalg.inv(factor).T
    return combinations @ matrix, combinations


class QR:
    """A tall matrix as Q times the triangular `upper`. A large Q is slow to form, so it is not."""

    def __init__(self, tall: Floats) -> None:
        self.reflections = None
        if _is_small(tall) or len(tall) < tall.shape[1]:
            self.q, upper = np.linalg.qr(tall)
        else:
            from scipy.linalg import lapack

            self.reflections = lapack.dgeqrt(min(tall.shape[1], 32), tall)[:2]
            upper = np.triu(self.reflections[0][: tall.shape[1]])
        self.height, self.upper = len(tall), np.asfortranarray(upper, float)

    def coordinates(self, vector: Floats) -> Floats:
        """Q' times the vector."""
        if self.reflections is None:
            return np.asarray(vector @ self.q)
        return self._reflected(vector, "T")[: len(self.upper)]

    def combination(self, coordinates: Floats) -> Floats:
        """Q times the coordinates."""
        if self.reflections is None:
            return np.asarray(self.q @ coordinates)
        return self._reflected(np.pad(coordinates, (0, self.height - len(coordinates))), "N")

    def _reflected(self, vector: Floats, transposed: str) -> Floats:
        from scipy.linalg import lapack

        assert self.reflections
        return np.asarray(
            lapack.dgemqrt(*self.reflections, vector[:, None], trans=transposed)[0][:, 0]
        )


def cholesky(matrix: Floats) -> Floats:
    """An upper factor, of a slightly larger matrix where rounding errors hide definiteness."""
    bump = 1e-14
    while bump < 1e-3:
        try:
            if len(matrix) <= _SMALL:
                return np.asarray(np.linalg.cholesky(matrix, upper=True), float)
            from scipy import linalg

            return np.asarray(linalg.cholesky(matrix, check_finite=False))
        except np.linalg.LinAlgError:
            matrix[np.diag_indices_from(matrix)] += bump * np.diagonal(matrix) + 1e-300
            bump *= 30
    raise np.linalg.LinAlgError("the Schur complement is not positive definite")


def substitute(upper: Floats, right: Floats, transposed: bool = False) -> Floats:
    """Solve a triangular system."""
    if len(upper) > _SMALL:
        from scipy.linalg import blas

        return np.asarray(blas.dtrsv(upper, right, trans=int(transposed)))
    if transposed:  # turned about, it is upper triangular again
        return substitute(upper.T[::-1, ::-1], right[::-1])[::-1]
    # NumPy has no such solver. Its general one exchanges no rows here, but its work is cubic.
    if len(upper) <= 48:
        return np.asarray(np.linalg.solve(upper, right), float)
    tail = substitute(upper[-48:, -48:], right[-48:])
    return np.append(substitute(upper[:-48, :-48], right[:-48] - upper[:-48, -48:] @ tail), tail)


def solve_factored(upper: Floats, right: Floats) -> Floats:
    """Solve a system whose Cholesky factor this is."""
    return substitute(upper, substitute(upper, right, transposed=True))


def definite(block: Floats, margin: float) -> bool:
    """Whether all eigenvalues, of one block or of a stack, exceed the margin."""
    if block.shape[-1] == 1:
        return bool(block.min() > margin)
    try:
        np.linalg.cholesky(block - margin * np.eye(block.shape[-1]))
    except np.linalg.LinAlgError:
        return False
    return True
