"""The exact linear algebra on the matrices of a semidefinite program."""

import pytest
from flint import fmpq, fmpq_mat

from certify.answers.pencils import SdpData, against_primal, lower_bound
from certify.kernel.errors import InvalidCertificate

ONE = fmpq(1)
# F0 = 0, F1 = diag(1, 0) and F2 = diag(0, 1/2).
DATA = SdpData([ONE, ONE], [-2], [{}, {(0, 0, 0): ONE}, {(0, 1, 1): ONE / 2}])


def diagonal(*values):
    return [fmpq_mat([[value]]) for value in values]


def test_a_diagonal_block_is_many_cells():
    assert SdpData([], [3, 1, -2, -1], []).sides() == [3, 1, 1, 1, 1]


def test_a_combination_is_exact():
    assert DATA.combination([ONE, ONE / 3, ONE / 5]) == diagonal(ONE / 3, ONE / 10)


@pytest.mark.parametrize("values", [(0, 2), (1, 1), (2, 2), (1, 3)])
def test_a_dual_point_meets_every_equation(values):
    assert lower_bound(DATA, diagonal(1, 2), None) == 0
    with pytest.raises(InvalidCertificate, match="equations"):
        lower_bound(DATA, diagonal(*values), None)


@pytest.mark.parametrize("values", [(0, 1), (1, 0)])
def test_a_link_is_orthogonal_to_every_matrix(values):
    with pytest.raises(InvalidCertificate, match="not orthogonal"):
        against_primal(DATA, diagonal(*values))


def test_a_point_has_a_coordinate_for_each_cost():
    with pytest.raises(ValueError, match="zip"):
        DATA.objective([ONE])
