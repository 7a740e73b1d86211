"""Both bounds, on data as people have it."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import random_sdps
from flint import fmpq, fmpq_mat
from scipy import sparse

import certify
from certify import InputError
from certify.algebra.ldl import ldl
from certify.programs import SDP
from certify.programs.sdp import bounding, solving
from certify.programs.sdp.problem import solve_file
from certify.runtime.budget import OutOfTime


def exactly(values):
    return np.vectorize(lambda v: Fraction(str(v)), [object])(np.asarray(values))


def is_psd(matrix):
    rows = [[fmpq(v.numerator, v.denominator) for v in row] for row in matrix]
    return ldl(fmpq_mat(rows)) is not None


def closed(cost, *blocks, tolerance=1e-6):
    """The answer. Small blocks are verified again, by other code than the solver's checker."""
    found = SDP(cost, *blocks).solve(tolerance=tolerance)
    assert found and found.reason is None
    size = max(abs(found.lower_bound), abs(found.upper_bound), Fraction(1, 1000))
    assert 0 <= found.upper_bound - found.lower_bound <= size * Fraction(tolerance)
    if max(len(block[0]) for block in blocks) <= 10:
        products = 0
        for block, y in zip(map(exactly, blocks), found.dual, strict=True):
            assert is_psd(np.tensordot(np.array([-1, *found.primal]), block, 1)) and is_psd(y)
            products += np.tensordot(block, np.array(y), 2)
        assert list(products) == [found.lower_bound, *exactly(cost)]
        assert exactly(cost) @ found.primal == found.upper_bound
    return found


@pytest.mark.parametrize("size", [2, 3, 5, 8, 13, 21, 40, 60])
def test_random_floats(size):
    closed(*random_sdps.strictly_feasible(np.random.default_rng(size), [size], min(size, 10)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", random_sdps.FAMILIES)
def test_each_family_is_closed(family, seed):
    closed(*family(np.random.default_rng(seed)))


def test_a_tolerance_beyond_doubles():
    closed(*random_sdps.strictly_feasible(np.random.default_rng(0), [4, 2], 4), tolerance=1e-30)


@pytest.mark.parametrize("cost", ["0.3333333333333333", "1e-400", "7e400"])
def test_a_cost_with_many_digits_keeps_its_exact_optimum(cost):
    found = SDP([cost], [[[0, -1], [-1, 0]], np.eye(2)]).solve()
    assert found.optimal and found.lower_bound == Fraction(cost)


def test_a_large_singular_optimum_is_exact_and_has_certificates():
    found = closed([1], [np.ones((45, 45)), np.eye(45)])
    assert found.optimal and found.upper_bound == 45
    assert [bool(certify.check(proof)) for proof in found.certificates] == [True, True]


def test_a_linear_program_in_floats_is_exact():
    assert closed(*random_sdps.linear(np.random.default_rng(5))).optimal


def test_an_interior_too_thin_for_doubles():
    """x^2 <= 2, and x^2 >= 2 - 1e-24."""
    disc = [[[-1, 0], [0, -2]], [[0, 1], [1, 0]]]
    outside = [[[0, -1], [-1, 0]], [[1, 0], [0, 1 / (2 - Fraction(1, 10**24))]]]
    assert abs(closed([1], disc, outside).upper_bound - 2**0.5) < 1e-6


def test_a_face_with_long_numbers():
    rng = np.random.default_rng(0)
    normal = rng.integers(-(10**7), 10**7, 5)
    basis = np.linalg.svd(normal[None])[2][1:]
    _, (constant, *matrices) = random_sdps.strictly_feasible(rng, [5], 4)
    cost = np.tensordot(matrices, basis.T @ basis, 2)
    closed([*cost, 0], [constant, *matrices, np.outer(normal, normal)])


def test_a_problem_without_costs_or_without_a_constant_is_exact():
    cost, (constant, *matrices) = random_sdps.strictly_feasible(np.random.default_rng(0), [4], 3)
    assert closed(0 * cost, [constant, *matrices]).optimal
    assert closed(cost, [0 * constant, *matrices]).optimal


def test_dependent_matrices_with_other_costs_give_a_ray():
    assert SDP([1, 2], [[[1]], [[1]], [[1]]]).solve().status == "unbounded"
    assert SDP([1], [[[0]], [[0]]]).solve().status == "unbounded"


def test_an_optimum_that_is_not_attained_has_a_short_point():
    found = closed([1, 0], [[[0, -1], [-1, 0]], [[1, 0], [0, 0]], [[0, 0], [0, 1]]])
    assert max(len(str(x)) for x in found.primal) < 40


def test_the_reason_names_the_side_and_the_cause():
    pinned = [[[-1, 0], [0, -2]], [[0, 1], [1, 0]]], [[[0, -2], [-2, 0]], [[2, 0], [0, 1]]]
    reason = SDP([1], *pinned).solve().reason
    assert reason.startswith("No rational primal feasible point") and "no rational face" in reason


def test_the_reason_names_the_weak_bound(monkeypatch):
    def first_dual_point(run, side):
        return run.feasible[side][:1] if side == "dual" else [run.last]

    monkeypatch.setattr(bounding.Run, "candidates", first_dual_point)
    monkeypatch.setattr(bounding.Bounding, "refine", lambda *_: None)
    found = SDP(*random_sdps.strictly_feasible(np.random.default_rng(0), [4], 3)).solve()
    assert found and "The lower bound, from the dual, seems to be the weak one" in found.reason


def test_a_stopped_search_keeps_its_bound_and_can_be_saved(monkeypatch, tmp_path):
    offer = solving._Enclosing.offer

    def offer_and_stop(search):
        offer(search)
        raise OutOfTime

    monkeypatch.setattr(solving._Enclosing, "offer", offer_and_stop)
    monkeypatch.setattr(solving._Enclosing, "step", lambda self, search, _: search(self.budget))
    found = SDP([1], [[[1, 1], [1, 0]], np.eye(2)]).solve()
    assert found.status == "one-sided" and "the time limit was reached" in found.reason
    certify.save(found, tmp_path / "a.json")
    assert certify.check(tmp_path / "a.json").status == "one-sided"


def test_the_time_limit_covers_reading(tmp_path):
    entries = "".join(f"1 1 {k} {k} 1\n" for k in range(1, 5001))
    (tmp_path / "a").write_text(f"1\n1\n-5000\n1\n{entries}a fault that is not reached\n")
    found = solve_file(tmp_path / "a", 1e-6, certify.Limits(), 1e-9, None)
    assert found.status == "unknown" and "time limit" in found.reason
    certify.save(found, tmp_path / "a.json")
    assert certify.check(tmp_path / "a.json").status == "unknown"


def test_arrays_of_any_kind_give_the_same_problem():
    matrices = [[[0.1, -2.5], [-2.5, 0]], [[1e-20, 0], [0, 3]]]
    program = SDP([1], matrices)
    assert program == SDP([1], np.array(matrices)) == SDP([1], np.array(matrices, np.float32))
    assert program == SDP([1], list(map(sparse.csr_array, matrices)))
    for bad, cause in (([[1, 2], [3, 1]], "symmetric"), ([[1, np.inf], [np.inf, 1]], "inf")):
        with pytest.raises(InputError, match=f"F1 of block 1: .*{cause}"):
            SDP([1], [np.eye(2), np.array(bad)])


@pytest.mark.parametrize(
    "arguments",
    [
        random_sdps.many_blocks(np.random.default_rng(0)),
        random_sdps.dual_on_a_face(np.random.default_rng(0)),
        ([1], [[[0, 1], [1, 0]], [[1, 0], [0, 0]]]),
        ([0, 2], [np.zeros((2, 2)), [[1, 0], [0, 0]], [[0, 1], [1, 0]]]),
        ([1, 0], [np.diag([1, 1]), np.diag([0, 0]), np.diag([1, -1])]),
    ],
)
def test_an_answer_survives_pickling_and_saving(tmp_path, arguments):
    found = SDP(*arguments).solve()
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.as_dict()))["status"] == found.status
    certify.save(found, tmp_path / "a.json")
    assert certify.check(tmp_path / "a.json").status == found.status != "unknown"
