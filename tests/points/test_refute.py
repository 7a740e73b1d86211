import math
from fractions import Fraction

import pytest
import sympy

from certify.algebra.numbers import Point
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.points.refute import counterexample, feasible_point, sides
from certify.runtime.budget import Budget
from certify.terms.evaluation import feasible, refutes

POSITIVE = "a >= 0; b >= 0; c >= 0"


def problem(claim, given=""):
    return Problem(Statement(tuple(filter(None, given.split("; "))), claim), Limits())


def found(claim, given="", effort=2):
    task = problem(claim, given)
    attempts = (counterexample(task, Budget(20), level) for level in range(effort + 1))
    point = next(filter(None, attempts), None)
    assert point is None or (refutes(task, point) and set(point.coordinates) == set(task.variables))
    return point


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("1 > 2", ""),
        ("false", "x - x = 0"),
        ("x^2 > 0", ""),
        ("y > 0", "x^2*y >= 0; y != 0"),
        ("a/(b + c) + b/(a + c) + c/(a + b) > 3/2", POSITIVE),
        ("a + b + c >= 3 + 1/10^30", f"{POSITIVE}; a*b*c = 1"),
        ("sqrt(a + b) + sqrt(b + c) + sqrt(c + a) < sqrt(6*(a + b + c))", "a > 0; b > 0; c > 0"),
        ("x = y or x < 0", ""),
        ("max(x, y) > abs(x)", "x >= 17/3"),
        ("false", "x^2 = 2; y^2 = 3; z = x*y"),
    ],
)
def test_the_scan_refutes_plain_mistakes(claim, given):
    assert found(claim, given, effort=0)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("(11*x - 4)^2 + (13*y + 5)^2 >= 1/10^40", ""),
        ("(x^2 - 2)^2 + (y^3 - x)^2 > 0", ""),
        ("(x^2 - 2)^4 + (y - x)^2 > 0", ""),
        ("(x^2 - 5)^2 + (y - x^3)^2 >= 1/10^40", ""),
        ("(x - 1)^2 + y^2 >= (x - 1)/10^30", ""),
        ("(x - 1)^4 + (y - 2)^2 >= (x - 1)^2/10^30", ""),
        ("x^2 + y^2 + 1 >= x^3/10^40", ""),
        ("x^2 + y^2 >= 1/10^50", "x > 0; y > 0"),
        ("(x - 3)^2 + (y - 7)^2 >= 1/10^30", "x > 3; y != 7"),
        ("x^2 + (x*y - 3)^2 >= 1/10^30", ""),
        ("x^2 + (x*y - 1 - x)^2 + (z - y^2)^2 >= 1/10^12", ""),
        ("a/(a + b) + b/(b + c) + c/(c + a) >= 1 + 1/10^25", "a > 0; b > 0; c > 0"),
        ("x + y < sqrt(2)", "x^2 + y^2 <= 1"),
        ("x + 2*y <= sqrt(5) - 1/10^25", "x^2 + y^2 < 1"),
        ("false", "x^2 + y^2 <= 3; x*y >= 3/2"),
        ("false", "(x - 123.456)^2 + (y + 0.0789)^2 < 1/10^18"),
        ("false", "(x^2 - 2)^2 + (y^2 - 3)^2 = 0"),
        ("false", "x^3 + y^2 = 5; x*y + y^3 = 7"),
        ("x < 1.1", "x^2 + y^2 + z^2 = 5; x^3 + y^3 + z^3 = 4; y > z"),
        ("u + v < 3", "u + v + sqrt(u*v) = 5; u > 2*v; v > 1/7"),
        ("a*b*c < 1/(3*sqrt(3))", "a^2 + b^2 + c^2 = 1"),
        ("abs(x - 17.3) + abs(y + x/7) > 0", ""),
        ("x < 40 or y < 50 or x + y > 90.001", ""),
        ("min(x - 5.5, 5.6 - x, y - x^2, 31 - y) < 1/100", ""),
        ("x^5 - x - 1 != 0", ""),
        ("false", "x^2 + y^2 <= 1; x*y >= 1/2; x > 0"),
        ("z >= x", "x^2 + 2*y^2 <= 3; 8*x^2*y^2 >= 9; z > 1"),
        ("x*y < sqrt(10^700)", "y <= 1; x > 0"),
        ("1/(a + b)^2 + 1/(b + c)^2 + 1/(c + a)^2 > 9/8", f"{POSITIVE}; a*b + b*c + c*a = 2"),
        ("(1 + 2*a*b)/(a + b)^2 + (a - b)^4 + c > 5/8", f"{POSITIVE}; a*b + c = 2; c <= 0"),
    ],
)
def test_hard_counterexamples(claim, given):
    assert found(claim, given)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("a + b + c >= 3", f"{POSITIVE}; a*b*c = 1"),
        ("sqrt(a) + sqrt(b) <= sqrt(2*(a + b))", ""),
        ("x^2 + (x*y - 1)^2 > 0", ""),
        ("x/x = 1", ""),
        ("x >= 0 or sqrt(x) > 0", ""),
        ("(x - 1/3)^2 + 1/10^40 > 0", ""),
        ("false", "x^2 + y^2 <= 1; x*y >= 1/2 + 1/10^30"),
        ("sqrt(2) + sqrt(3) = sqrt(5 + 2*sqrt(6))", ""),
    ],
)
def test_true_claims_have_none(claim, given, monkeypatch):
    monkeypatch.setattr("certify.points.refute.ROUNDS", 3)
    assert found(claim, given) is None


def test_small_numbers_are_preferred():
    assert found("x^2 + y^2 >= 1", "x >= 1/2").exact() == {"x": Fraction(1, 2), "y": 0}
    assert found("x < 1534567 or x > 2456789").exact() == {"x": 2_000_000}


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x + y <= 1.414", "x^2 + y^2 = 1"),
        ("a*b*c >= 5.7 or a < 1.2", "a + b + c = 6; a^2 + b^2 + c^2 = 14"),
        (
            " + ".join(f"x{k} + y{k}" for k in range(8)) + " <= 11.3",
            "; ".join(f"x{k}^2 + y{k}^2 = 1" for k in range(8)),
        ),
    ],
)
def test_points_on_quadrics_are_rational(claim, given):
    assert found(claim, given).field.degree == 1


def test_algebraic_where_no_rational_point_exists():
    x, y = found("x + y <= 2.4", "x^2 + y^2 = 3").exact().values()
    assert sympy.simplify(x**2 + y**2) == 3


def test_a_start_leads_into_a_narrow_well():
    task = problem("1/(1/10^6 + (x - 731.5)^2 + (y + 412.25)^2) + 1/(1 + x^2 + y^2) < 10^5")
    point = counterexample(task, Budget(20), 1, [{"x": 731.49, "y": -412.26}])
    assert refutes(task, point)


def test_a_spent_budget_gives_none():
    assert counterexample(problem("(7*x - 3)^2 > 0"), Budget(0), 2) is None


def test_the_search_is_repeatable():
    first, second = (found("x^3 + y^3 <= 40.5", "x^4 + y^4 <= 111").exact() for _ in range(2))
    assert first == second


def test_sides():
    task = problem("x^2 > 1/4 or sqrt(x) >= 1")
    first, second = sides(task, Point.rational({"x": Fraction(1, 2)}))
    assert first.endswith("is false: the left side is 1/4, the right side is 1/4")
    assert second.endswith("the left side is about 0.7071067812, the right side is 1")


def test_sides_show_enough_digits_to_differ():
    (line,) = sides(problem("sqrt(x) >= sqrt(x) + 1/10^15"), Point.rational({"x": 2}))
    assert "1.4142135623730950488" in line and "1.4142135623730960488" in line


@pytest.mark.parametrize(
    ("given", "near"),
    [
        ("", {"x": math.pi, "y": 0.25}),
        ("x^2 + y^2 <= 1", {"x": math.cos(1), "y": math.sin(1) + 1e-9}),
        ("x^2 + y^2 < 1", {"x": math.cos(1), "y": math.sin(1)}),
        ("x^3 + y^3 = 2; y > 0", {"x": 0.3, "y": (2 - 0.027) ** (1 / 3)}),
        ("x^2 + y^2 = 4; x*y = 1", {"x": 1.9318516525781366, "y": 0.5176380902050415}),
        ("x >= 1 or y >= 2", {"x": -math.e, "y": 2 - 1e-12}),
        ("x^2 + y^2 <= 1; x*y >= 1/2", {"x": 0.70710678, "y": 0.70710679}),
    ],
)
def test_feasible_points_are_near(given, near):
    task = problem("x + y >= 0", given)
    point = feasible_point(task, near, Budget(20))
    assert feasible(task, point)
    assert point.floats() == pytest.approx(near, abs=1e-7)


def test_feasible_points_snap_and_avoid_poles():
    snapped = feasible_point(problem("x >= y"), {"x": 1 / 3 + 1e-10, "y": -1e-12}, Budget(20))
    assert snapped.exact() == {"x": Fraction(1, 3), "y": 0}
    beside = feasible_point(problem("x/x >= 0"), {"x": 0.0}, Budget(20))
    assert 0 < abs(beside.exact()["x"]) < 1e-6
    assert feasible_point(problem("x >= 0", "x^2 < 0"), {"x": 0.0}, Budget(20)) is None
