import re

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
        ("sum_cyc(a^3*b) <= 27", [THREE, "a + b + c = 4"], "(3, 1, 0) and its cyclic shifts"),
        ("a + b + c <= sqrt(18)", "a^2 + b^2 + c^2 <= 6", "(sqrt(2), sqrt(2), sqrt(2))"),
        ("(a^2 - 2)^2 + (a - b)^2 + (b - c)^2 >= 0", [], "(sqrt(2), sqrt(2), sqrt(2))"),
        ("sum_cyc(a^2 + 4/a) >= 9*4^(1/3)", THREE, "(2^(1/3), 2^(1/3), 2^(1/3))"),
        ("(a^2 - a*b - b^2)^2 + c^2 >= 0", THREE, "(1/2 + 1/2*sqrt(5), 1, 0)"),
        ("(a^2 - 2)^2 + (a - b)^2 + (b - c)^2 + 1e-30 >= 0", [], None),
        ("a^2 + b^2 + c^2 >= 0", [], "(0, 0, 0)"),
        ("a^2 + b^2 + c^2 + 1e-30 >= a*b + b*c + c*a", [], None),
        ("a^2 + b^2 + c^2 + 1 > 0", [], None),
    ],
)
def test_the_points_that_are_listed(claim, given, points):
    said = remark(Problem(statement(claim, given), Limits()))
    said = said and re.sub(", and at (its|their) positive multiples", "", " ".join(said.split()))
    assert said == (points and f"Equality holds at (a, b, c) = {points}.")


@pytest.mark.parametrize(
    ("claim", "given", "scales"),
    [
        ("x^2 + y^2 >= 2*x*y", [], True),
        ("x + y^2/x >= 2*max(y, sqrt(x*y))", "0 < y <= x", True),
        ("x^2 + y^2 >= 2*x*y", "x <= 1", False),
        ("x + 1/y >= 2", "x >= y > 0", False),
        ("sqrt(x^2 + 3*y) >= 2*x", "0 < x <= 1, y >= 1", False),
        ("x^2 + y^2 >= 0", [], False),
    ],
)
def test_multiples_are_listed_only_for_a_homogeneous_statement(claim, given, scales):
    said = remark(Problem(statement(claim, given), Limits()))
    assert said.endswith(", and at its positive multiples.") == scales


def test_the_text_the_article_and_the_notebook_agree():
    proved = certify.prove("x + 2/x >= 2*sqrt(2)", "x > 0")
    assert str(proved).endswith("\nEquality holds at x = sqrt(2).")
    assert r"Equality holds at $x$ = $\sqrt{2}$." in proved.certificate.export("latex")
    for shown in proved, proved.certificate:
        assert shown._repr_latex_().count(r"\text{Equality holds at } x \text{ = } \sqrt{2}") == 1


def test_a_refuted_result_lists_none():
    assert "Equality" not in str(certify.prove("x + 1/x >= 2"))
