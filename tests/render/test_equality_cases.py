import pytest

import certify
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem
from certify.language import statement
from certify.render.prose.equality import remark

THREE = "a, b, c >= 0"


@pytest.mark.parametrize(
    ("claim", "given", "points"),
    [
        ("sum_cyc(a*(a-b)*(a-c)) >= 0", THREE, "(1, 1, 1), and at (1, 1, 0) in any order"),
        ("sum_cyc(a*(a-b)*(a-c)) >= 0", "a, b, c > 0", "(1, 1, 1)"),
        ("sum_cyc(a/(b+c)) >= 3/2", THREE, "(1, 1, 1)"),
        ("(a*b*c)^(1/3) <= 1/3", [THREE, "a + b + c = 1"], "(1/3, 1/3, 1/3)"),
        ("sum_cyc(a^2*b) <= 4", [THREE, "a + b + c = 3"], "(1, 0, 2) and its cyclic shifts"),
        ("a^2 + b^2 + c^2 >= 0", [], "(0, 0, 0)"),
        ("a^2 + b^2 + c^2 + 1e-30 >= a*b + b*c + c*a", [], None),
        ("a^2 + b^2 + c^2 + 1 > 0", [], None),
    ],
)
def test_the_points_that_are_listed(claim, given, points):
    said = remark(Problem(statement(claim, given), Limits()))
    assert said == (points and f"Equality holds at (a, b, c) = {points}.")


def test_a_proved_result_says_it_and_a_refuted_one_does_not():
    proved = certify.prove("x + 1/x >= 2", "x > 0")
    assert str(proved).endswith("\nEquality holds at x = 1.")
    assert "Equality holds at x = 1." in proved._repr_latex_()
    assert "Equality" not in str(certify.prove("x + 1/x >= 2"))
