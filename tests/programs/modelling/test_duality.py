"""Proved bounds, infeasibility and rays of programs, and the files that hold them."""

import random
from fractions import Fraction

import pytest

import certify
from certify import InputError
from certify.programs import Program


@pytest.fixture
def saved(tmp_path):
    def check(solution):
        certify.save(solution, tmp_path / "answer.json")
        assert certify.check(tmp_path / "answer.json").status == solution.status
        return solution

    return check


def with_t():
    program = Program()
    return program, program.scalar("t")


def test_a_rational_optimum_is_proved_optimal(saved):
    program = Program()
    p = program.polynomial("p", "x", 4)
    program.require("-1 <= p <= 1", given="-1 <= x <= 1")
    solution = saved(program.maximize(p.coefficient("x^4")))
    assert (solution.objective, solution.bound, solution.degrees) == (8, 8, (4, 4))


def test_an_irrational_optimum_lies_between_the_objective_and_the_bound(saved):
    program, t = with_t()
    program.psd([[t, 1], [1, t - 1]])
    solution = saved(program.minimize(t))
    low, high = solution.bound, solution.objective
    assert low * (low - 1) < 1 < high * (high - 1) and high - low < 1e-5
    assert str(low) in str(solution)


@pytest.mark.parametrize(
    ("claim", "given", "relaxation", "optimum"),
    [
        ("x^4 + y^4 + (x + y + 1)^2 + x^2 >= t", (), "dsos", Fraction(-3, 2)),
        ("x^2 + 2*x + 2*x*y + 2*y^2 >= t", (), "sdsos", -2),
        ("x*y >= t", ["0 <= x <= 1", "0 <= y <= 1"], "schmudgen", 0),
        ("-x^2 >= t", "-1 <= x <= 2", "dsos", -4),
        ("x*y >= t", "x^2/10^10 + 10^6*y^2 = 2", None, -100),
        ("x >= t", ["sqrt(x) >= 2", "x != 7"], None, 4),
        ("x > t", "abs(x - 3) <= 1 or x = 5", None, 2),
        ("x^2 + y^2 >= t*x*y", "x*y >= 0", None, 2),
    ],
)
def test_each_kind_of_constraint_has_its_bound(claim, given, relaxation, optimum, saved):
    program, t = with_t()
    program.require(claim, given, relaxation=relaxation)
    solution = saved(program.maximize(t))
    assert solution.objective <= optimum <= solution.bound < solution.objective + 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_random_programs_are_enclosed(seed, saved):
    rng = random.Random(seed)
    terms = [f"({rng.randint(-9, 9)})*x^{i}*y^{j}" for i in range(4) for j in range(4 - i)]
    program, t = with_t()
    program.require(" + ".join(terms) + " >= t", ["x^2 + y^2 <= 2", "x + y >= -1"])
    solution = saved(program.maximize(t))
    assert 0 <= solution.bound - solution.objective < 1e-4 * max(1, abs(solution.bound))


@pytest.mark.parametrize(
    "state",
    [
        lambda p, t: p.sos("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + t"),
        lambda p, t: p.psd([[t, 1], [1, 0]]),
        lambda p, t: p.psd([[t, 1 + t], [1 + t, 2 + t]]),
        lambda p, t: p.require("t = 1 and t = 2"),
        lambda p, t: p.require("0 < t <= 0"),
        lambda p, t: p.require("x*y >= 0", ["x >= 0", "y >= 0"]),
    ],
)
def test_infeasibility_is_proved_even_where_it_is_weak(state, saved):
    program, t = with_t()
    state(program, t)
    solution = saved(program.solve())
    assert solution.status == "infeasible" and not solution and solution.degrees
    with pytest.raises(InputError, match="no solution at these degrees"):
        solution[t]


def test_a_duality_gap_does_not_weaken_the_bound(saved):
    program, t = with_t()
    program.psd([[0, t, 0], [t, program.scalar("s"), 0], [0, 0, t + 1]])
    assert saved(program.minimize(t)).bound == 0


def test_a_program_with_only_irrational_solutions_is_not_infeasible(saved):
    program, t = with_t()
    program.psd([[2, t], [t, 1]])
    program.psd([[2 * t, 2], [2, t]])
    assert saved(program.solve()).status == "unknown"


def test_the_ray_keeps_every_constraint(saved):
    program, t = with_t()
    s = program.scalar("s")
    program.sos("s*x^2 - 2*t*x + s + 1")
    solution = saved(program.maximize(t))
    ray = solution.ray
    assert solution.status == "unbounded" and ray[s] >= ray[t] == 1
    assert certify.check(ray.certificates[0]) and "along the ray" in str(solution)


def test_names_in_a_file_do_not_clash(saved):
    program = Program()
    p, v = program.polynomial("p", "p_0", 2), program.scalar("v1")
    program.psd([[p - program.scalar("p__0"), 0], [0, v]])
    assert saved(program.minimize(v)).bound == 0


def test_a_solution_outlives_a_change_to_its_program(saved):
    program, t = with_t()
    program.sos(t - 1)
    solution = program.minimize(t)
    program.require(program.scalar("s") >= t + 1)
    assert str(saved(solution)) == "solved: objective 1\n  t = 1"
