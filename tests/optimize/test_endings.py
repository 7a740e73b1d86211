"""Problems without a minimum."""

from fractions import Fraction

import pytest
import sympy
from flint import fmpq_poly

import certify
from certify.kernel.syntax import parse
from certify.optimize.curves import Germ, Ratio
from certify.terms.evaluation import Undefined

T = sympy.Symbol("t", positive=True)


def along(text, curve):
    read = {x: sympy.sympify(value, {"t": T}) for x, value in curve.coordinates.items()}
    return sympy.sympify(text).subs(read)


def assert_feasible(given, curve):
    for text in given:
        left, equals, right = text.partition(" = ")
        formula = along(f"Eq({left}, {right})" if equals else text, curve)
        assert all(formula.subs(T, curve.start + k) for k in (0, 1, 10**6))


@pytest.mark.parametrize("given", [["x >= 1", "x <= 0"], ["x^2 + y^2 <= 1", "x + y >= 2"]])
@pytest.mark.parametrize("relaxation", [None, "putinar"])
def test_infeasible(given, relaxation):
    best = certify.minimize("x", given, relaxation=relaxation)
    assert (best.status, best.lower_bound, best.upper_bound) == ("infeasible", None, None)
    certify.check(best.certificate, claim="false", given=given)


def test_an_objective_that_is_defined_at_no_feasible_point():
    best = certify.minimize("sqrt(x)", ["x < 0"])
    assert best.status == "infeasible"
    assert certify.check(best.certificate).statement.prove == "sqrt(x) < sqrt(x)"


@pytest.mark.parametrize(
    ("objective", "given"),
    [
        ("x^3 - 3*x", []),
        ("(y - x^2)^2 - x", []),
        ("x + y", ["x - 3*y >= 1", "x - 3*y <= 2"]),
        ("-x", ["y^2 = x^3"]),
        ("-1/(x - 1)", ["x > 1"]),
        ("x^2 - y", ["x*y = 5"]),
    ],
)
def test_unbounded_along_an_exact_curve(objective, given):
    best = certify.minimize(objective, given)
    assert (best.status, best.lower_bound, best.certificate) == ("unbounded", None, None)
    assert sympy.limit(along(objective, best.curve), T, sympy.oo) == -sympy.oo
    assert_feasible(given, best.curve)


@pytest.mark.parametrize(
    ("objective", "given", "infimum"),
    [("x^2 + (x*y - 1)^2", [], 0), ("x", ["x > 2"], 2), ("1/x + 1/3", ["x > 0"], Fraction(1, 3))],
)
def test_an_infimum_that_is_not_attained(objective, given, infimum):
    best = certify.minimize(objective, given)
    assert (best.status, best.exact, best.attained) == ("bounded", True, False)
    assert best.lower_bound == infimum < best.upper_bound < infimum + Fraction(1, 10**6)
    assert sympy.sympify(objective).subs(best.minimizers[0]) <= best.upper_bound
    assert "not attained" in str(best)
    certify.check(best.strict_certificate, claim=f"{objective} > {infimum}", given=given)
    assert sympy.limit(along(objective, best.curve), T, sympy.oo) == infimum
    assert_feasible(given, best.curve)


def test_a_distant_wall_is_not_mistaken_for_no_wall():
    best = certify.minimize("x", ["x >= -10^40"])
    assert best.status == "bounded" and best.lower_bound <= -(10**40) <= best.upper_bound


def test_a_curve_starts_after_every_change_of_sign():
    germ = Germ({"x": Ratio(fmpq_poly([0, 1]))})
    assert germ.truth(parse("sqrt((x - 900)^2) >= 5 and 1/(x - 70) > 0", certify.Limits()))
    assert germ.start >= 905
    for term in ("sqrt(-x)", "1/(x - x)", "sqrt(x^2 + 1)"):
        with pytest.raises(Undefined):
            germ.value(parse(term, certify.Limits()))


def test_a_free_variable_and_a_constant_objective():
    assert certify.minimize("x^2", ["y >= 1"]).lower_bound == 0
    best = certify.minimize("x - x + 3", ["x^2 = 2"])
    assert best.lower_bound == best.upper_bound == 3 and best.minimizers[0]["x"] ** 2 == 2


def test_a_feasible_set_that_is_one_singular_point():
    best = certify.minimize("x*y^2 + 1", ["4*x^2 + y^2 = 0"])
    assert best.lower_bound == best.upper_bound == 1 and best.curve is None


def test_no_bound_comes_with_a_reason():
    best = certify.minimize("x^2*y^2*(x^2 + y^2 - 3)", relaxation="putinar")
    assert (best.status, best.lower_bound, best.upper_bound) == ("unknown", None, -1)
    assert not best and "order 3" in best.reason


@pytest.mark.parametrize(
    ("objective", "given", "word"),
    [
        ("x*y", ["x^2 + y^2 < 4"], "supremum"),
        ("x - x^3", ["0 <= x <= 1"], "maximum"),
        ("x - x^3 + y", ["x >= 0", "y >= 0", "x + 2*y = 1"], "maximum"),
        ("x + y", ["x^2 + y^2 <= 1"], "maximum"),
        ("x - x^4", [], "maximum"),
        ("x - x^3 - y^2 - (y*z - 1)^2", ["0 <= x <= 1"], "supremum"),
    ],
)
def test_a_maximum_is_named_only_where_one_is_known_to_exist(objective, given, word):
    best = certify.maximize(objective, given, order=2)
    assert best.attained is not True
    assert word in repr(best)
