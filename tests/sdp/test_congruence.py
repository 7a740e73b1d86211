"""Matrices are shown semidefinite at any size, rank and condition, and no others are."""

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.congruence import NotSemidefinite, dominating_basis
from certify.algebra.polynomials import monomial
from certify.answers.matrices import kernel
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.sdp.exact.factoring import factored


def gram(size, rank, nudge=0, bits=0, graded=0):
    """A random Gram matrix times 2^bits, plus `nudge` on the diagonal, with uneven scales."""
    rng = np.random.default_rng(size + rank)
    half = rng.integers(-9, 10, (size, rank)).astype(object)
    matrix = (half @ half.T << bits) + nudge * np.eye(size, dtype=int)
    shifts = rng.integers(0, graded + 1, size).astype(object)
    return matrix << (shifts[:, None] + shifts)


SEMIDEFINITE = {
    "zero": (gram(42, 0), 42),
    "definite": (gram(45, 50), 0),
    "singular": (gram(45, 20), 25),
    "ones": (41 * np.eye(41, dtype=int).astype(object) - 1, 1),
    "nearly singular": (gram(42, 30, 1, 150), 0),
    "graded": (gram(6, 4, graded=900), 2),
    "long": (gram(8, 5, 1, 3000), 0),
}


@pytest.mark.parametrize("name", SEMIDEFINITE)
def test_a_basis_shows_the_kernel(name):
    matrix, nullity = SEMIDEFINITE[name]
    exact = fmpq_mat(integers.to_flint(matrix))
    rows = kernel(exact, dominating_basis(exact))
    assert rows.nrows() == nullity and not any((rows * exact).entries())


@pytest.mark.parametrize("name", SEMIDEFINITE)
def test_the_squares_add_up_to_the_form(name):
    matrix = SEMIDEFINITE[name][0]
    names = [f"v{k}" for k in range(len(matrix))]
    block = factored(matrix, [monomial([name]) for name in names], fmpq(1))
    terms = (monomial([names[i], names[j]]) * fmpq(v) for (i, j), v in np.ndenumerate(matrix) if v)
    assert block.sum_of_squares(Limits()) == Polynomial.sum(terms)
    assert all(weight > 0 for weight in block.weights)


@pytest.mark.parametrize(
    "matrix",
    [gram(42, 30, -1), gram(42, 30, -1, 150), np.array([[0, 1 << 2000], [1 << 2000, 0]])],
)
def test_a_negative_eigenvalue_is_seen_however_small(matrix):
    with pytest.raises(NotSemidefinite):
        dominating_basis(fmpq_mat(integers.to_flint(matrix)))
    assert factored(matrix, [monomial([f"v{k}"]) for k in range(len(matrix))], fmpq(1)) is None
