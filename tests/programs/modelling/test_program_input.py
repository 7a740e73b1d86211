"""A program is read as it was meant, or the doubt is named."""

import warnings

import pytest
import sympy

import certify
from certify import InputError, ReadingWarning
from certify.programs import Program


def test_an_unknown_glued_to_a_variable_is_a_doubt():
    program = Program()
    program.scalar("t")
    with pytest.warns(ReadingWarning, match="ty"):
        program.sos("ty^2 + 1")
    assert "ty" in program.solve().warnings[0] and "warning: " in str(program.solve())
    strict = Program(strict=True)
    strict.scalar("t")
    with pytest.raises(InputError, match="ty"):
        strict.sos("ty^2 + 1")


def test_it_is_a_product_once_the_variable_has_occurred_alone():
    program = Program()
    t = program.scalar("t")
    with warnings.catch_warnings(action="ignore"):
        program.sos("ty^2 - 2y + 1")
    assert program.minimize(t).objective == 1


@pytest.mark.parametrize("sign", [{"positive": True}, {"negative": False}])
@pytest.mark.parametrize("as_expression", [True, False])
def test_the_sign_of_a_symbol_is_a_given(sign, as_expression):
    x, program = sympy.Symbol("x", **sign), Program()
    t = program.scalar("t")
    claim = t <= x**3 if as_expression else x**3 >= sympy.Symbol("t")
    with warnings.catch_warnings(action="ignore"):
        program.require(claim, given=[x >= 0])
    solution = program.maximize(t)
    assert solution.objective == 0
    assert {"x > 0", "x >= 0"} & set(solution.certificates[0].statement.given)


def test_a_sign_goes_only_where_its_symbol_does():
    x, program = sympy.Symbol("x", positive=True), Program()
    p = program.polynomial("p", [x], 1)
    program.require(p >= 0)
    program.require(p.coefficient("x") >= 1)
    assert [c.statement.given for c in program.solve().certificates] == [("x > 0",), ()]


def test_a_chain_is_a_constraint_for_each_link():
    program = Program()
    program.sos("x^2")
    g = program.scalar("g")
    assert program.require("0 <= g <= 1") == 1
    assert (program.minimize(g).objective, program.maximize(g).objective) == (0, 1)
    assert len(program.solve().certificates) == 3
    with pytest.raises(InputError, match="is not one of"):
        program.require("g <= 0 or g >= 1")


@pytest.mark.parametrize(
    "given", [["x >= 2", "x <= 1"], ["x*y*z >= 2", "x^2 + y^2 + z^2 <= 1"], ["1 > 2"], "x^2 < 0"]
)
def test_contradictory_givens_require_nothing(given):
    program = Program()
    t = program.scalar("t")
    program.require("x >= t", given)
    solution = program.maximize(t)
    assert solution.status == "unbounded" and "contradict" in solution.warnings[0]
    certify.check(solution.certificates[0])


def test_an_empty_case_requires_nothing():
    program = Program()
    t = program.scalar("t")
    program.require("x >= t", "x >= 5 or (x*y*z >= 2 and x^2 + y^2 + z^2 <= 1)")
    solution = program.maximize(t)
    assert (solution.objective, solution.bound, solution.warnings) == (5, 5, ())


def test_two_bounds_on_one_side_both_count():
    program = Program()
    t = program.scalar("t")
    program.require("x >= t", ["x >= 1", "x >= 2"])
    assert program.maximize(t).objective == 2


def test_a_variable_may_cancel_at_the_solution():
    program = Program()
    t = program.scalar("t")
    program.psd([[t]], given="x = 0")
    assert program.minimize(t).objective == 0
