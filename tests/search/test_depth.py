import numpy as np
import pytest
from scipy.optimize import linprog

from certify.search.sums.depth import deepest


@pytest.mark.parametrize("seed", range(12))
def test_the_depth_is_that_which_the_simplex_method_finds(seed):
    random = np.random.default_rng(seed)
    rows, normal = random.normal(size=(60, 5)), np.eye(5)[0]
    rows[:, 0] += 1 + seed / 3  # the early cones are empty
    sides, plane = np.column_stack([-rows, np.ones(60)]), np.append(normal, 0)[None]
    depth = -linprog(-np.eye(6)[-1], sides, np.zeros(60), plane, [1], bounds=(None, None)).fun
    found = deepest(rows, np.ones(60), normal)
    assert (found is None) == (depth < 0)
    if found is not None:
        assert normal @ found == pytest.approx(1)
        assert (rows @ found).min() == pytest.approx(depth, rel=1e-3)


def test_rows_that_are_not_finite_have_no_deepest_point():
    assert deepest(np.array([[1.0, np.nan]]), np.ones(1), np.ones(2)) is None
