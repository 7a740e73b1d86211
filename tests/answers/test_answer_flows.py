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


@pytest.mark.parametrize(
    ("statement", "given", "claim"),
    [
        (FLOW.whole(), (), "(0)*(1 - x) + (0)*(-y/x) = 0"),
        (FLOW.zero(X), ("x = 1", "y = 0"), "x = 0"),
        (FLOW.positive(X), PUNCTURED, "x > 0"),
        (FLOW.decreasing(V), PUNCTURED, "(6*x^2*y^2 + 1)*(1 - x) + (4*x^3*y)*(-y/x) < 0"),
        (FLOW.invariance(X * Y, ["a"]), (), "(y)*(1 - x) + (x)*(-y/x) = (a)*(x*y)"),
        (FLOW.inside(X, fmpq(2)), ("x <= 2", "x*y = 0"), "(x < 3) and (x*y = 0)"),
        (FLOW._replace(region=REGION[:1], invariants=()).inside(X, fmpq(2)), ("x <= 2",), "x < 3"),
        (FLOW.bounded(X, fmpq(2), fmpq(5)), ("x <= 2", "x*y = 0"), f"{DISTANCE} <= 5"),
        (FLOW.proper(X, fmpq(3), 2), ("x*y = 0",), f"3*((x)^2 + 1) >= {DISTANCE}"),
        (
            FLOW.above(X, [(fmpq(3), "x", 2), (fmpq(5), "y", 4)]),
            ("x*y = 0",),
            "x >= 3*(x - 1)^2 + 5*y^4",
        ),
    ],
)
def test_a_statement(statement, given, claim):
    assert statement == (given, claim)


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
