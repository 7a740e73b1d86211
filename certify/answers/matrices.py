"""That a rational symmetric matrix M is positive semidefinite, by a change of basis.

The evidence is an invertible integer matrix T such that each row of T M T' is zero or strictly
diagonally dominant. Then T M T' is positive definite but for its zero rows, by Gershgorin's
theorem. So M is semidefinite, and the same rows of T span its kernel.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq_mat, fmpz_mat

from certify.answers.audit import Audit
from certify.kernel.document import array, require
from certify.kernel.work import Meter, arithmetic

Bases = Callable[[fmpq_mat], fmpz_mat]  # names T for each matrix in turn, and is not believed


def semidefinite(audit: Audit, matrix: fmpq_mat, evidence: object) -> None:
    """Check a matrix against the rows of T."""
    kernel(matrix, _basis(audit, matrix, evidence))


def kernel(matrix: fmpq_mat, basis: fmpz_mat) -> fmpz_mat:
    """Rows that span the kernel. Raises unless the basis shows the matrix to be semidefinite."""
    size = matrix.nrows()
    require(matrix == matrix.transpose(), "a matrix is not symmetric")
    require(basis.nrows() == basis.ncols() == size, "a basis does not have the size of its matrix")
    moved = basis * matrix.numer_denom()[0] * basis.transpose()
    zero = []
    for i, row in enumerate(moved.tolist()):
        if 2 * row[i] <= sum(map(abs, row)):
            require(not any(row), "a matrix is not shown to be positive semidefinite")
            zero.append(i)
    # Without a zero row, T M T' is invertible, and so is T.
    require(not zero or basis.rank() == size, "a basis is not invertible")
    return fmpz_mat(len(zero), size, [basis[i, j] for i in zero for j in range(size)])


def kernel_by(bases: Bases, matrix: fmpq_mat) -> fmpz_mat:
    """`kernel`. A single number needs no evidence, and nor does an empty matrix."""
    size = matrix.nrows()
    return kernel(matrix, bases(matrix) if size > 1 else fmpz_mat(size, size, [1] * size))


class StoredBases:
    """`Bases` from a list in a file. `finish` checks that all were used."""

    def __init__(self, audit: Audit, evidence: object) -> None:
        self.audit, self.waiting = audit, array(evidence)[::-1]

    def __call__(self, matrix: fmpq_mat) -> fmpz_mat:
        require(self.waiting, "the basis for a matrix is missing")
        return _basis(self.audit, matrix, self.waiting.pop())

    def finish(self) -> None:
        require(not self.waiting, "there are more bases than matrices")


def pay_for_congruence(meter: Meter, matrix: fmpq_mat, basis: fmpq_mat | fmpz_mat) -> None:
    size = matrix.nrows()
    bits = meter.height(matrix.entries()) + 2 * meter.height(fmpq_mat(basis).entries())
    meter.spend(size**2 * arithmetic(bits) + size**3 * (1 + bits // 64) // 500)


def _basis(audit: Audit, matrix: fmpq_mat, evidence: object) -> fmpz_mat:
    basis = audit.square(evidence, matrix.nrows())
    pay_for_congruence(audit.meter, matrix, basis)
    return basis.numer_denom()[0]
