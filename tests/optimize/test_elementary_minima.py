"""Enclosures of minima with exp, log and sin."""

import math

import pytest
import sympy

import certify
from certify.optimize import transcendental
from certify.runtime.budget import OutOfTime


@pytest.mark.parametrize(
    ("objective", "given", "minimum"),
    [("sin(x) + x^2", [], -0.23246557515821562), ("x*log(x)", ["1/4 <= x <= 1"], -1 / math.e)],
)
def test_an_irrational_minimum_is_enclosed(objective, given, minimum, tmp_path):
    best = certify.minimize(objective, given)
    assert best.lower_bound < minimum <= best.upper_bound < best.lower_bound + 1e-6
    certify.save(best, tmp_path / "answer.json")
    assert certify.check(tmp_path / "answer.json").status == "bounded"


def test_a_rational_optimum_is_exact_at_a_closed_term():
    best = certify.maximize("sin(x)", "0 <= x <= 3")
    assert best.attained and best.upper_bound == 1 and best.maximizers == [{"x": sympy.pi / 2}]
    assert "maximizer: x = pi/2" in str(best)


def test_a_limit_is_no_minimum():
    best = certify.minimize("exp(x)")
    assert best.lower_bound == 0 < best.upper_bound < 1e-6
    assert not best.attained and "infimum" in str(best)


def test_no_feasible_point():
    assert certify.minimize("x", "exp(x) <= x").status == "infeasible"


def test_what_needs_polynomials_says_so():
    with pytest.raises(certify.InputError, match="needs polynomials"):
        certify.minimize("exp(x)", order=2)
    with pytest.raises(certify.InputError, match="with sin"):
        certify.optimize.lift("sin(x)")


def test_the_advice_names_no_option_that_is_refused():
    best = certify.minimize("log(x)", time_limit=2)
    assert best.status == "unknown" and "relaxation" not in best.reason.partition("Next")[2]


def test_an_attempt_that_is_cut_short_is_not_called_hopeless(monkeypatch):
    def late(statement, budget, limits):
        budget.deadline = 0
        raise OutOfTime

    monkeypatch.setattr(transcendental, "decide", late)
    assert "a longer time limit" in certify.minimize("exp(x) - x").reason
