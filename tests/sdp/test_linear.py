"""The small and the large forms of the dense linear algebra give the same answers."""

import numpy as np
import pytest

from certify.sdp.engines import linear


@pytest.fixture(params=[0, 250], ids=["scipy", "numpy"], autouse=True)
def either_library(request, monkeypatch):
    monkeypatch.setattr(linear, "_SMALL", request.param)


def of_rank(rank, height, width):
    random = np.random.default_rng(rank)
    return random.normal(size=(height, rank)) @ random.normal(size=(rank, width))


@pytest.mark.parametrize("rank", [0, 1, 4, 7])
def test_independent_columns_span_the_matrix(rank):
    matrix = of_rank(rank, 7, 11)
    chosen = linear.independent_columns(matrix)
    assert len(chosen) == rank == np.linalg.matrix_rank(np.pad(matrix[:, chosen], (0, 1)))


@pytest.mark.parametrize(
    ("rank", "height", "width"), [(0, 3, 5), (4, 7, 11), (7, 7, 11), (3, 6, 3)]
)
def test_orthonormal_rows(rank, height, width):
    matrix = of_rank(rank, height, width)
    rows, combinations = linear.orthonormal_rows(matrix)
    assert rows @ rows.T == pytest.approx(np.eye(rank))
    assert combinations @ matrix == pytest.approx(rows)
    assert matrix @ rows.T @ rows == pytest.approx(matrix)


def test_pivot_rows_skip_repeats():
    assert sorted(linear.pivot_rows(np.array([[1.0, 1], [3, 3], [2, 2], [0, 1]]))) == [1, 3]


@pytest.mark.parametrize("size", [1, 5, 110])
def test_a_factored_system_is_solved(size):
    root, right = of_rank(size, size, 2 * size), np.arange(1.0, size + 1)
    matrix = root @ root.T + np.eye(size)
    assert matrix @ linear.solve_factored(linear.cholesky(matrix), right) == pytest.approx(right)


def test_qr_projects_onto_the_columns():
    tall, vector = of_rank(5, 40, 5), np.arange(40.0)
    qr, best = linear.QR(tall), np.linalg.lstsq(tall, vector)[0]
    assert linear.substitute(qr.upper, qr.coordinates(vector)) == pytest.approx(best)
    assert qr.combination(qr.coordinates(vector)) == pytest.approx(tall @ best)
