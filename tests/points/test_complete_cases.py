import math
import random

import pytest
from flint import fmpq, fmpq_poly

from certify.algebra.numbers import Point
from certify.algebra.polynomials import from_univariate, monomials
from certify.kernel import check
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.proof.writer import encode
from certify.runtime.budget import Budget
from certify.search.strategies import quadratic, univariate

RELATIONS = (">=", ">", "=", "!=")


def satisfiable(method, *givens):
    """The method's answer, once the kernel or exact evaluation has confirmed it."""
    problem = Problem(Statement(givens, "false"), Limits())
    if method is quadratic:
        answer = quadratic.refute(*problem.facts)
    else:
        answer = univariate.refute(problem.facts, Budget(60))
    if isinstance(answer, Point):
        assert all(map(answer.satisfies, problem.facts))
    else:
        check.refute(problem, encode(answer, problem.facts))
    return isinstance(answer, Point)


@pytest.mark.parametrize(
    ("givens", "expected"),
    [
        (["0 > 0"], False),
        (["1 = 0", "x > 0"], False),
        (["0 != 0"], False),
        (["2 > 0"], True),
        (["(x^2 - 2)^2*(x^4 - x + 1) < 0"], False),
        (["(x^2 - 2)^2*(x^4 - x + 1) <= 0"], True),
        (["(x^3 - x - 1)^2*(x^2 + x + 1) + 1/10^60 <= 0"], False),
        (["(x^3 - x - 1)^2*(x^2 + x + 1) - 1/10^60 < 0"], True),
        (["x >= 0", "x <= 2", "(x^2 - 2)^2*(x + 1) + 1/10^40 <= 0"], False),
        (["x >= -1", "(x^2 - 2)^2*(x + 3) + 1/10^40 <= 0"], False),
        (["x <= 2", "(x^2 - 2)^2*(3 - x) + 1/10^40 <= 0"], False),
        (["x^2 = 2", "x^3 > 0", "x < 1.41421356237309504880"], False),
        (["x^2 = 2", "x^3 > 0", "x < 1.41421356237309504881"], True),
        (["x^2 >= 2", "x^2 <= 2", "x^4 != 4"], False),
        (["x^2*(x - 1) >= 0", "x < 1"], True),
        (["x^2*(x - 1) >= 0", "x < 1", "x^2 > 0"], False),
        (["x >= 1", "x <= 1", "x^3 != 1"], False),
        (["x^2*(x - 1)^2 > 0", "x^2 <= x"], True),
    ],
)
def test_one_variable(givens, expected):
    assert satisfiable(univariate, *givens) is expected


def test_random_atoms_in_one_variable():
    rng, answers = random.Random(0), []
    for _ in range(200):
        pool = [
            fmpq_poly([rng.randint(-4, 4) for _ in range(rng.randint(1, 5))] + [rng.randint(1, 3)])
            for _ in range(3)
        ]
        givens = []
        for _ in range(rng.randint(1, 5)):
            powers = [f ** rng.randint(1, 3) for f in rng.sample(pool, rng.randint(1, 2))]
            polynomial = from_univariate(math.prod(powers) * fmpq(rng.choice([-3, 1]), 2), "x")
            givens.append(f"{polynomial} {rng.choice(RELATIONS)} 0")
        answers.append(satisfiable(univariate, *givens))
    assert 50 < sum(answers) < 150


@pytest.mark.parametrize(("margin", "expected"), [("+ 1/10^6", False), ("- 1/10^6", True)])
def test_many_double_roots_and_a_tiny_margin(margin, expected):
    product = "*".join(f"(x - {2 * k})" for k in range(30))
    assert satisfiable(univariate, f"({product})^2 {margin} <= 0") is expected


def test_many_pieces():
    product = "*".join(f"(x - {k})" for k in range(20))
    assert not satisfiable(univariate, f"{product} > 0", f"(x^2 + 1)*{product} <= 0")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("(3*x - 1)^2 + (x - 7*y)^2 + 1/10^50 <= 0", False),
        ("(3*x - 1)^2 + (x - 7*y)^2 <= 0", True),
        ("(3*x - 1)^2 + (x - 7*y)^2 < 0", False),
        ("(x - y)^2 + 1 + x/10^50 < 0", True),
        ("x^2 + y^2 = 3", True),
        ("x^2 + y^2 = -3", False),
        ("x*y + 5 < 0", True),
        ("x - x != 0", False),
        ("x^2 - x != 0", True),
        ("0 > 0", False),
    ],
)
def test_one_quadratic(given, expected):
    assert satisfiable(quadratic, given) is expected


def test_random_quadratics():
    rng, answers = random.Random(1), []

    def sparse(degree):
        basis = monomials("xyz", degree)
        return Polynomial({m: fmpq(rng.randint(-2, 2)) for m in rng.sample(basis, 3)})

    for _ in range(400):
        polynomial = Polynomial.sum(-(sparse(1) ** 2) for _ in range(rng.randint(0, 4)))
        polynomial += sparse(2) * rng.choice([0, 0, 1])
        answers.append(satisfiable(quadratic, f"{polynomial} {rng.choice(RELATIONS)} 0"))
    assert 50 < sum(answers) < 350


def test_sparse_quadratic_in_many_variables():
    chain = " + ".join(f"(x{k} - x{k + 1} + 1)^2" for k in range(300))
    assert not satisfiable(quadratic, f"{chain} < 0")
    assert satisfiable(quadratic, f"{chain} <= 0")
