"""The statements that Lyapunov's theorem needs, word for word."""

import pytest
from flint import fmpq

from certify.answers.flows import Flow, smoothness
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement

X, Y = Polynomial.variable("x"), Polynomial.variable("y")
V = X**3 * Y**2 * 2 + X
REGION = ("x < 3", "x*y = 0")
FLOW = Flow({"x": "1 - x", "y": "-y/x"}, {"x": fmpq(1), "y": fmpq(0)}, REGION, (X * Y,))
PUNCTURED = (*REGION, "x != 1 or y != 0")
DISTANCE = "x^2 + y^2 - 2*x + 1"


def test_the_conditions_on_the_function():
    assert FLOW.whole() == ((), "(0)*(1 - x) + (0)*(-y/x) = 0")
    assert FLOW.zero(X) == (("x = 1", "y = 0"), "x = 0")
    assert FLOW.positive(X) == (PUNCTURED, "x > 0")
    assert FLOW.decreasing(V) == (PUNCTURED, "(6*x^2*y^2 + 1)*(1 - x) + (4*x^3*y)*(-y/x) < 0")


def test_each_equation_has_a_cofactor():
    flow = FLOW._replace(invariants=(X, Y))
    claim = "(y)*(1 - x) + (x)*(-y/x) = (a)*(x) + (b)*(y)"
    assert flow.invariance(X * Y, ["a", "b"]) == ((), claim)
    with pytest.raises(ValueError):
        flow.invariance(X, ["a"])


def test_the_conditions_on_a_level():
    given = ("x <= 2", "x*y = 0")
    assert FLOW.inside(X, fmpq(2)) == (given, "(x < 3) and (x*y = 0)")
    assert FLOW._replace(region=REGION[:1]).inside(X, fmpq(2)) == (given, "x < 3")
    assert FLOW.bounded(X, fmpq(2), fmpq(5)) == (given, f"{DISTANCE} <= 5")


def test_the_two_kinds_of_growth():
    assert FLOW.proper(X, fmpq(3), 2) == (("x*y = 0",), f"3*((x)^2 + 1) >= {DISTANCE}")
    powers = [(fmpq(3), "x", 2), (fmpq(5), "y", 4)]
    assert FLOW.above(X, powers) == (("x*y = 0",), "x >= 3*(x - 1)^2 + 5*y^4")


@pytest.mark.parametrize(
    ("term", "needs"),
    [
        ("1/x", "x + 1 != 0"),
        ("sqrt(x)", "x + 1 > 0"),
        ("log(x)", "x + 1 > 0"),
        ("asin(x)", "(x + 1)^2 < 1"),
        ("acos(x)", "(x + 1)^2 < 1"),
        *((term, "") for term in ("exp(x)", "sin(x)", "cos(x)", "atan(x)", "pi")),
        *((term, None) for term in ("min(x, 1)", "max(x, 1)")),
    ],
)
def test_where_an_operation_is_smooth(term, needs):
    (auxiliary,) = Problem(Statement((), f"{term} = 0"), Limits()).auxiliaries.values()
    if needs:
        assert FLOW.smooth(auxiliary, "x + 1") == (REGION, needs)
    else:
        assert smoothness(auxiliary) == needs
