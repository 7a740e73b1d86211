import math
from fractions import Fraction

import numpy as np
import pytest

from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.points.descent import local_minima
from certify.points.system import FloatSystem
from certify.points.zeros import small_zeros, zeros
from certify.runtime.budget import Budget

POSITIVE = ("a >= 0", "b >= 0", "c >= 0")


def parts(objective, *givens):
    problem = Problem(Statement(givens, f"{objective} >= 0"), Limits())
    return -problem.negated_claim[0].polynomial, problem.hypotheses + problem.definitions


def exact_zeros(objective, *givens, weights=None):
    polynomial, constraints = parts(objective, *givens)
    points = zeros(polynomial, constraints, Budget(30), weights=weights)
    for point in points:
        assert point.sign(polynomial) == 0
        assert all(map(point.satisfies, constraints))
    return points


def tuples(points, names):
    return {tuple(point.exact()[name] for name in names) for point in points}


def test_derivatives_match_differences():
    polynomials = [parts("x^3*y - 2*x*y*z + z^2 + 5")[0], parts("0")[0], parts("y^4 - x")[0]]
    system, point, step = FloatSystem(polynomials, "xyz"), np.array([[0.7, -1.3, 2.1]]), 1e-6
    ahead, behind = (system.evaluate(point + side * step * np.eye(3)) for side in (1, -1))
    slopes, bends = ((ahead[k] - behind[k]) / (2 * step) for k in (0, 2))
    assert system.evaluate(point)[2][0] == pytest.approx(slopes[system.columns, system.rows])
    assert system.hessians(point)[0] == pytest.approx(bends[system.seconds, system.firsts])


def test_minima_are_accurate_and_sorted():
    minima = local_minima(*parts("x*y^2", "x^2 + y^2 <= 1"), Budget(30))
    assert [value for value, _ in minima] == sorted(value for value, _ in minima)
    for value, point in minima[:2]:
        assert value == pytest.approx(-2 / 27**0.5, abs=1e-13)
        assert point["x"] == pytest.approx(-(3**-0.5), abs=1e-11)
    assert minima[0][1]["y"] == pytest.approx(-minima[1][1]["y"])


def test_minima_on_equations_and_at_vertices():
    value, _ = local_minima(*parts("a + 2*b + 4*c", *POSITIVE, "a*b*c = 1"), Budget(30))[0]
    assert value == pytest.approx(6, abs=1e-10)
    _, point = local_minima(*parts("-a - 2*b", *POSITIVE, "a + b + c <= 4", "b <= 1"), Budget(30))[
        0
    ]
    assert point == pytest.approx({"a": 3, "b": 1, "c": 0}, abs=1e-10)


def test_minima_of_degenerate_input():
    assert local_minima(*parts("x", "x^2 < -1"), Budget(30)) == []
    assert local_minima(*parts("3"), Budget(30)) == [(3.0, {})]
    assert local_minima(*parts("3", "1 = 0"), Budget(30)) == []
    assert local_minima(*parts("x^3"), Budget(30))[0][0] < -1e20
    assert local_minima(*parts("10^400*(x - 2)^2"), Budget(30))[0][1] == pytest.approx({"x": 2})


def test_a_start_is_followed():
    objective = parts("(x^2 - 10^4)^2 + (y - x)^2")
    ((_, point),) = local_minima(*objective, Budget(30), [{"x": -90, "y": -90}], count=0)
    assert point == pytest.approx({"x": -100, "y": -100})


def test_many_sparse_variables():
    objective = " + ".join(f"(x{k} - x{k + 1})^2 + (x{k}^2 - 2)^2" for k in range(200))
    bounds = [f"x{k} {side}" for k in range(201) for side in (">= 1/2", "<= 5/4")]
    value, _ = local_minima(*parts(objective, *bounds), Budget(30))[0]
    assert value == pytest.approx(200 * (7 / 16) ** 2)


def test_small_zeros_of_a_form_are_normalised():
    schur = "a*(a - b)*(a - c) + b*(b - c)*(b - a) + c*(c - a)*(c - b)"
    expected = {(1, 1, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)}
    assert tuples(small_zeros(*parts(schur, *POSITIVE)), "abc") == expected
    assert tuples(exact_zeros(schur, *POSITIVE), "abc") == expected


def test_small_zeros_compute_roots_and_quotients():
    objective = "(sqrt(a + b) - sqrt(2))^2 + (1/(a + 2*b) - 1/3)^2"
    (point,) = small_zeros(*parts(objective))
    assert point.field.degree == 2
    assert list(point.floats().values()).count(pytest.approx(math.sqrt(2))) == 2


def test_rational_zeros_off_the_grid():
    points = exact_zeros("(13*x - 5)^4 + (101*y + 47)^2")
    assert tuples(points, "xy") == {(Fraction(5, 13), Fraction(-47, 101))}


@pytest.mark.parametrize(
    ("objective", "givens", "degree"),
    [
        ("(a^2 + b^2 + c^2)^2 - 3*(a^3*b + b^3*c + c^3*a)", (), 3),
        ("(x^2 - 2)^4 + (y^2 - 3)^2", (), 4),
        ("(x^2 - 2)^6 + (y - x)^4", (), 2),
        ("(x^3 - x - 1)^2 + (y^4 - x)^2", (), 12),
        ("(1/(x + y) - z)^2 + (x - y)^4 + (x*y - 5)^2", (), 2),
        ("1 - 2*x*y", ("x^2 + y^2 <= 1",), 2),
        ("sqrt(x) + (y^3 - 5)^2", (), 3),
    ],
)
def test_algebraic_zeros(objective, givens, degree):
    assert max(point.field.degree for point in exact_zeros(objective, *givens)) == degree


def test_points_on_a_curve_of_zeros():
    assert len(exact_zeros("(x^2 + 3*y^2 - 11)^2")) >= 3


def test_weights_leave_out_the_origin():
    points = exact_zeros("2*(a + b) - (sqrt(a) + sqrt(b))^2", weights={"_1": 0.5, "_2": 0.5})
    assert tuples(points, "ab") == {(1, 1)}


def test_a_near_zero_is_no_zero():
    assert exact_zeros("(x - 1)^2 + (y^2 - 2)^2 + 1/10^30") == []
