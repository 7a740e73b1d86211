"""Problems over measures."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import certify
from certify import InputError
from certify.programs import MomentProblem


@pytest.fixture
def saved(tmp_path):
    def check(result):
        certify.save(result, tmp_path / "answer.json")
        return certify.check(tmp_path / "answer.json").status

    return check


def probability(variables, given=()):
    problem = MomentProblem()
    mu = problem.measure(variables, given)
    problem.require(mu.integral(1) == 1)
    return problem, mu


def test_a_probability_measure_sits_on_the_minimisers(saved):
    problem, mu = probability("x, y", "x^2 + y^2 <= 1")
    best = problem.minimize(mu.integral("x*y"))
    assert best.lower_bound == Fraction(-1, 2) and 0 <= best.upper_bound + Fraction(1, 2) < 1e-6
    atoms = best.atoms(mu)
    assert sum(weight for weight, _ in atoms) == 1
    assert all(point["x"] ** 2 + point["y"] ** 2 <= 1 for _, point in atoms)
    assert saved(best) == "bounded"


def test_cantelli_s_bound_is_exact(saved):
    problem = MomentProblem()
    tail, rest = problem.measure("x", "x >= 2"), problem.measure("x")
    for power, value in enumerate((1, 0, 1)):
        problem.require(tail.integral(f"x^{power}") + rest.integral(f"x^{power}") == value)
    best = problem.maximize(tail.integral(1))
    assert best.exact and best.upper_bound == Fraction(1, 5) and best.reason is None
    assert best.atoms(tail) == [(Fraction(1, 5), {"x": 2})]
    assert best.atoms(rest) == [(Fraction(4, 5), {"x": Fraction(-1, 2)})]
    assert str(best).splitlines()[1:] == [
        "  lower bound 1/5, from 2 atom(s)",
        "  upper bound 1/5, proved at order 1",
    ]
    assert saved(best) == "bounded"


def test_inequalities_constants_and_unions(saved):
    problem, mu = probability("x", "-2 <= x <= -1 or 1 <= x <= 3")
    problem.require(np.float64(2) * mu.integral("x") >= 1)
    problem.require(mu.integral("x^2") / 2 <= 2)
    best = problem.maximize(7 - mu.integral("x^2"))
    assert best.exact and best.upper_bound == 6
    assert saved(best) == "bounded"


def test_the_order_rises_by_itself_unless_it_is_fixed():
    problem, mu = probability("x y z", ["x^2 = 1", "y^2 = 1", "z^2 = 1"])
    objective = mu.integral("x*y + y*z + z*x")
    first, free = problem.minimize(objective, order=1), problem.minimize(objective)
    assert (first.lower_bound, first.order) == (Fraction(-3, 2), 1) and "gap" in first.reason
    assert (free.lower_bound, free.upper_bound, free.order) == (-1, -1, 2)


def test_irrational_atoms_get_exact_weights_on_rational_ones(saved):
    problem, mu = probability("x")
    for power, value in ((1, 0), (2, 2)):
        problem.require(mu.integral(f"x^{power}") == value)
    best = problem.minimize(mu.integral("x^4"))
    assert best.lower_bound == 4 and best.upper_bound - 4 < 4e-6
    for power, value in enumerate((1, 0, 2)):
        assert sum(weight * point["x"] ** power for weight, point in best.atoms(mu)) == value
    assert saved(best) == "bounded"


def test_a_set_without_rational_points(saved):
    problem, mu = probability("x", "x^2 = 2")
    best = problem.minimize(mu.integral("x"))
    assert best.atoms(mu) == [(1, {"x": -sympy.sqrt(2)})]
    assert best.lower_bound < -sympy.sqrt(2) < best.upper_bound < best.lower_bound + 2e-6
    assert saved(best) == "bounded"


def test_moments_of_no_measure_are_infeasible(saved):
    problem, mu = probability("x", "0 <= x <= 1")
    problem.require(mu.integral("x") == "1/2")
    problem.require(mu.integral("x^2") >= 0.6)
    best = problem.minimize(mu.integral("x^3"))
    assert not best and best.status == "infeasible" and best.atoms(mu) is None
    assert (best.lower_bound, best.upper_bound) == (None, None)
    assert saved(best) == "infeasible"


def test_an_empty_support_is_named():
    problem, mu = probability("x", ["x >= 2", "x <= 1"])
    best = problem.minimize(mu.integral("x"))
    assert best.status == "infeasible" and "contradict" in best.warnings[0]


def test_without_a_bound_the_atoms_are_still_an_answer(saved):
    problem, mu = probability("x")
    best = problem.minimize(mu.integral("x^3"))
    assert best.status == "unknown" and best.lower_bound is None and "may be none" in best.reason
    assert sum(weight * point["x"] ** 3 for weight, point in best.atoms(mu)) <= best.upper_bound
    assert saved(best) == "feasible"


def test_the_zero_measure_is_feasible(saved):
    problem = MomentProblem()
    mu = problem.measure("x", "x >= 1")
    best = problem.minimize(mu.integral("x") + 2)
    assert (best.lower_bound, best.upper_bound, best.atoms(mu)) == (2, 2, [])
    assert saved(best) == "bounded"


@pytest.mark.parametrize("seed", range(4))
def test_the_moments_of_a_random_measure_are_enclosed(seed, saved):
    rng = random.Random(seed)
    points = [[Fraction(rng.randint(-9, 9), 10) for _ in "xy"] for _ in range(5)]
    problem, mu = probability("x y", ["-1 <= x <= 1", "-1 <= y <= 1"])

    def mean(i, j):
        return sum(x**i * y**j for x, y in points) / 5

    for i, j in ((1, 0), (0, 1), (2, 0), (1, 1), (0, 2)):
        problem.require(mu.integral(f"x^{i}*y^{j}") == mean(i, j))
    best = problem.minimize(mu.integral("x^3*y + y^4"))
    assert best.lower_bound <= mean(3, 1) + mean(0, 4)
    assert 0 <= best.upper_bound - best.lower_bound < 1e-5
    assert saved(best) == "bounded"


def test_symbols_keep_their_signs():
    x = sympy.Symbol("x", nonnegative=True)
    problem, mu = probability(x)
    assert problem.minimize(mu.integral(x**3)).lower_bound == 0


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda p, mu: mu.integral("x*z"), "holds z, but the variables of this measure are x"),
        (lambda p, mu: mu.integral("1/x"), "not a polynomial"),
        (lambda p, mu: p.measure("y", "y >= z"), "a given holds z"),
        (lambda p, mu: p.measure("y", "psd([[1, y], [y, 1]])"), "cannot use psd"),
        (lambda p, mu: p.measure(""), "needs a variable"),
        (lambda p, mu: p.measure("y y"), "twice"),
        (lambda p, mu: mu.integral("x") * mu.integral("x"), "linear"),
        (lambda p, mu: mu.integral("x") ** 2, "linear"),
        (lambda p, mu: mu.integral("x") + "x", "rational number"),
        (lambda p, mu: mu.integral("x") / 0, "zero"),
        (lambda p, mu: mu.integral("x") > 0, "not strictly"),
        (lambda p, mu: p.require(0 <= mu.integral("x") <= 1), "one comparison"),
        (lambda p, mu: p.require("x >= 0"), "takes a comparison"),
        (lambda p, mu: p.minimize("x"), "rational number"),
        (lambda p, mu: p.minimize(mu.integral("x"), order=0), "positive integer"),
        (lambda p, mu: p.minimize(mu.integral("x"), tolerance=2), "tolerance"),
        (lambda p, mu: probability("x")[0].require(mu.integral(1) == 1), "another problem"),
        (lambda p, mu: p.minimize(0).atoms(probability("x")[1]), "of this problem"),
        (lambda p, mu: MomentProblem().minimize(0), "no measure"),
    ],
)
def test_bad_input_names_its_cause(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake(*probability("x", "0 <= x <= 1"))


def test_a_result_pickles_and_a_stopped_one_saves(saved):
    problem, mu = probability("x", "1 <= x <= 2")
    best = pickle.loads(pickle.dumps(problem.minimize(mu.integral("x"))))
    assert best.atoms(mu) == [(1, {"x": 1})]
    stopped = problem.minimize(mu.integral("x^20 - x^7"), time_limit=1e-4)
    assert stopped.status == "unknown" and "time" in stopped.reason
    assert saved(stopped) == "unknown"
