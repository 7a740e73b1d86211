"""The evidence that matrices are positive semidefinite."""

from __future__ import annotations

from flint import fmpq_mat

from certify.algebra.congruence import dominating_basis


def semidefinite(matrix: fmpq_mat) -> fmpq_mat:
    """What `answers.matrices.semidefinite` reads. Raises NotSemidefinite for any other matrix."""
    return fmpq_mat(dominating_basis(matrix))
