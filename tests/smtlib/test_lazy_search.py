"""The searches for scripts, each alone. Every proof goes through the kernel."""

import math
import random
from collections import Counter
from itertools import combinations

import pytest
import random_scripts

from certify import Certificate, Limits, smtlib
from certify.kernel.statement import Problem, Statement
from certify.runtime.budget import Budget
from certify.search.refutation import refute
from certify.search.schedule import Context, Options, capped, run
from certify.smtlib.search import lazy, projection, solutions
from certify.terms.evaluation import refutes


def no_sdp(branch, context):
    yield 0


def refutation(given):
    problem, budget = Problem(Statement(tuple(given), "false"), Limits()), Budget(math.inf)
    search = lazy.refute(problem.facts, Context(budget, Options(), Limits(), no_sdp))
    proof = run(capped(search, 2), budget)
    return proof and Certificate.from_proof(problem, proof)


def solution(given):
    problem, budget = Problem(Statement(tuple(given), "false"), Limits()), Budget(math.inf)
    point = run(capped(solutions.solve(problem, budget), 2), budget)
    assert point is None or refutes(problem, point)
    return point


NAMES = [f"x{k}" for k in range(14)]
TERMS = ["x", "y", "z", "x", "y", "x*y", "x^2", "y*z", "x*y*z", "y^3"]
RELATIONS = ["<", "<=", ">", ">=", "=", "!="]
BALL = " + ".join(f"{x}^2" for x in NAMES)


@pytest.mark.parametrize(
    ("given", "last", "twin"),
    [
        (["x + y = 2", "x - y >= 1"], "y > 1/2", "y >= 1/2"),
        (["x >= 0", "x <= y", "x != y"], "y <= 0", "y <= 1"),
        ([f"{BALL} < 1"], f"{'*'.join(NAMES)} > 1", f"{'*'.join(NAMES)} > 0"),
        (["x*y = 0", "x > 0 or y > 0", "x + y > 1"], "x = y", "x >= y"),
        (["y^2 = 2", "y > 0", "t > 0"], "t*y^3 < 2.8*t", "t*y^3 < 2.9*t"),
        (["m = 0 or m = 1", "m*a + b > 0", "b <= 0"], "a + b <= 0", "a + b <= 1"),
    ],
)
def test_refuted_with_no_sdp(given, last, twin):
    assert refutation([*given, last]) and not refutation([*given, twin])


def test_a_long_chain_of_implications_does_not_nest():
    chain = [f"p{k} <= 0 or p{k + 1} > 0" for k in range(210)]
    assert refutation(["p0 > 0", *chain, "p210 <= 0"])


def test_splits_that_a_refutation_does_not_need_are_dropped():
    idle = [f"{x} > 1 or {x} < -1" for x in NAMES]
    hard = ["a > 1 or b > 1", "a < 0 or b > 1", "a > 1 or b < 0", "a < 0 or b < 0"]
    cases = [refutation(given).to_json().count('"cases"') for given in (hard, idle + hard)]
    assert cases[0] == cases[1]


@pytest.mark.parametrize(("relation", "is_refuted"), [(">", True), (">=", False)])
def test_a_linear_variable_is_projected_away(relation, is_refuted):
    given = ("a > 0", "u*a^3 < 7", "(1 + a^2)*v <= 1", f"2*a*v {relation} 1", "a*v < 9", "a = 1")
    problem, budget = Problem(Statement(given, "false"), Limits()), Budget(math.inf)
    proof = run(
        projection.refute(problem.facts, Context(budget, Options(), Limits(), refute)), budget
    )
    assert bool(proof and Certificate.from_proof(problem, proof)) == is_refuted


def spheres(count):
    points = [[f"{x}{k}" for x in "xyz"] for k in range(count)]
    given = [" + ".join(f"{x}^2" for x in point) + " = 1" for point in points]
    for first, second in combinations(points, 2):
        given.append(
            " + ".join(f"({a} - {b})^2" for a, b in zip(first, second, strict=True)) + " >= 1"
        )
    return given


@pytest.mark.parametrize(
    ("given", "degree"),
    [
        (spheres(9), 1),
        (["a*m + b*n = 7", "a*n - b*m = 1/3", "m + n = 5", "a > b or m < 0", "n >= 3"], 1),
        (["u^2 = s - 1", "v^2 = s + 1", "w^2 = s", "q*u = 5", "q > 40*s"], 4),
    ],
)
def test_solutions_land_on_the_equations(given, degree):
    assert solution(given).field.degree == degree


def test_random_facts_agree_with_z3():
    rng, answers = random.Random(0), Counter()

    def atom():
        terms = [f"{rng.choice([-2, -1, 1, 3])}*{x}" for x in rng.sample(TERMS, rng.randint(1, 2))]
        return f"{' + '.join(terms)} {rng.choice(RELATIONS)} {rng.randint(-2, 2)}"

    for _ in range(80):
        given = [" or ".join(atom() for _ in range(rng.randint(1, 2))) for _ in range(7)]
        expected, _ = random_scripts.z3_on_statement(Statement(tuple(given), "false"))
        is_refuted = bool(refutation(given))
        assert not (is_refuted and expected == "sat")
        answers[expected, is_refuted] += 1
    assert answers["unsat", True] >= 0.8 * (answers["unsat", True] + answers["unsat", False]) > 10


def test_a_script_gets_these_searches():
    names = " ".join(NAMES)
    text = "".join(f"(declare-const {x} Real)" for x in NAMES)
    text += (
        f"(assert (< (+ {' '.join(f'(* {x} {x})' for x in NAMES)}) 1))(assert (> (* {names}) 1))"
    )
    assert smtlib.solve(text).answer == "unsat"
