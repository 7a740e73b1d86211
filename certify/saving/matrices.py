"""The evidence that matrices are positive semidefinite."""

from __future__ import annotations

from flint import fmpq_mat, fmpz_mat

from certify.algebra.congruence import dominating_basis


def semidefinite(matrix: fmpq_mat) -> fmpq_mat:
    """What `answers.matrices.semidefinite` reads. Raises NotSemidefinite for any other matrix."""
    return fmpq_mat(dominating_basis(matrix))


class RecordedBases:
    """`Bases` that keeps, in `used`, what `answers.matrices.StoredBases` reads."""

    def __init__(self) -> None:
        self.used: list[fmpq_mat] = []

    def __call__(self, matrix: fmpq_mat) -> fmpz_mat:
        basis = dominating_basis(matrix)
        self.used.append(fmpq_mat(basis))
        return basis
