"""The test of semidefiniteness by a change of basis."""

import pytest
from flint import fmpq, fmpq_mat, fmpz_mat

from certify.answers.audit import Audit
from certify.answers.matrices import (
    StoredBases,
    kernel,
    kernel_by,
    pay_for_congruence,
    semidefinite,
)
from certify.kernel.errors import InvalidCertificate, LimitError, Limits

EYE = [[1, 0], [0, 1]]


def audit(**limits):
    return Audit(Limits(**limits), 0)


@pytest.mark.parametrize(
    ("matrix", "basis", "rows"),
    [
        ([[2, 1], [1, 2]], EYE, []),
        ([[1, 2], [2, 5]], [[1, 0], [-2, 1]], []),
        ([[1, 2], [2, 4]], [[1, 0], [-2, 1]], [[-2, 1]]),
        ([[0, 0], [0, 0]], [[1, 2], [3, 4]], [[1, 2], [3, 4]]),
        ([[fmpq(1, 2), fmpq(1, 3)], [fmpq(1, 3), fmpq(1, 2)]], EYE, []),
    ],
)
def test_the_zero_rows_span_the_kernel(matrix, basis, rows):
    assert kernel(fmpq_mat(matrix), fmpz_mat(basis)).tolist() == rows


@pytest.mark.parametrize(
    ("matrix", "basis", "cause"),
    [
        ([[1, 2], [2, 1]], EYE, "not shown"),
        ([[1, -2], [-2, 1]], EYE, "not shown"),
        ([[2, 3], [3, 4]], EYE, "not shown"),
        ([[-1, 0], [0, 1]], EYE, "not shown"),
        ([[1, 1], [1, 1]], EYE, "not shown"),  # weak dominance would hide a kernel
        ([[1, 0], [0, -1]], [[1, 0], [0, 0]], "not invertible"),
        ([[0, 1], [1, 0]], [[1, 0], [2, 0]], "not invertible"),
        ([[1, 0], [0, -1]], [[1, 0]], "size of its matrix"),
        ([[1, 0], [0, 1]], [[1], [0]], "size of its matrix"),
        ([[1, 0], [0, 1]], [[1]], "size of its matrix"),
        ([[1, 0], [0, 1]], [[1, 0], [0, 1], [0, 0]], "size of its matrix"),
        ([[1]], EYE, "size of its matrix"),
        ([[2, 1], [0, 2]], EYE, "not symmetric"),
    ],
)
def test_a_basis_that_shows_nothing_is_rejected(matrix, basis, cause):
    with pytest.raises(InvalidCertificate, match=cause):
        kernel(fmpq_mat(matrix), fmpz_mat(basis))


def test_a_number_needs_no_basis():
    assert kernel_by(None, fmpq_mat([[3]])).tolist() == []
    assert kernel_by(None, fmpq_mat([[0]])).tolist() == [[1]]
    assert kernel_by(None, fmpq_mat(0, 0)).nrows() == 0
    with pytest.raises(InvalidCertificate, match="not shown"):
        kernel_by(None, fmpq_mat([[-1]]))


def test_a_basis_is_read_from_its_rows():
    semidefinite(audit(), fmpq_mat([[4, 2], [2, 1]]), [["1", "0"], ["-1/2", "1"]])
    with pytest.raises(InvalidCertificate, match="not shown"):
        semidefinite(audit(), fmpq_mat([[4, 2], [2, 0]]), [["1", "0"], ["-1/2", "1"]])
    with pytest.raises(InvalidCertificate, match="a list of 2"):
        semidefinite(audit(), fmpq_mat([[4, 2], [2, 1]]), [["1"]])


def test_stored_bases_are_used_in_order_and_all():
    bases = StoredBases(audit(), [[["2"]], [["3"]]])
    assert bases(fmpq_mat([[1]])).tolist() == [[2]]
    with pytest.raises(InvalidCertificate, match="more bases"):
        bases.finish()
    assert bases(fmpq_mat([[1]])).tolist() == [[3]]
    bases.finish()
    with pytest.raises(InvalidCertificate, match="missing"):
        bases(fmpq_mat([[1]]))


def test_long_numbers_are_paid_for():
    size = 30
    eye = [[str(int(i == j)) for j in range(size)] for i in range(size)]
    matrix = fmpq_mat([[int(i == j) for j in range(size)] for i in range(size)])
    semidefinite(audit(work=0), matrix, eye)
    with pytest.raises(LimitError, match="work"):
        semidefinite(audit(work=0), matrix * 2**20_000, eye)


def test_the_price_of_a_congruence():
    meter = audit().meter
    matrix = fmpq_mat(20, 20, [2**3000] * 400)
    pay_for_congruence(meter, matrix, fmpz_mat(20, 20, [2**1058] * 400))
    assert meter.spent == 17080
