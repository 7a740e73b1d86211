from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from sympy import (
    Abs,
    And,
    Eq,
    Float,
    Implies,
    Max,
    Min,
    Ne,
    Not,
    Or,
    Piecewise,
    Rational,
    Symbol,
    sqrt,
)

import certify
from certify import InputError, Limits, ReadingWarning, language
from certify.kernel.syntax import parse

x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (x**2 - 3 * x * y / 2 + 1, "x^2 - 3*x*y/2 + 1 >= 0"),
        (-x / y**2 < 1 / sqrt(x), "-x/y^2 < 1/sqrt(x)"),
        (x ** Rational(2, 3) > y**0.25, "x^(2/3) > y^(1/4)"),
        (Eq(Abs(x), Max(x, y)), "abs(x) = max(x, y)"),
        (Ne(Min(x, y), Rational(-1, 3)), "min(x, y) != -1/3"),
        (Not(And(x > 0, y > 0)), "not (x > 0 and y > 0)"),
        (Or(x > 0, y > 0), "x > 0 or y > 0"),
        (Implies(x > 1, x > 0), "not (x > 1) or x > 0"),
        (0.1 * x <= 0.1 + 0.2, "0.1*x <= 0.30000000000000004"),
        (x > Float("0.1234567890123456789012345"), "x > 0.1234567890123456789012345"),
        (x > -1e-30, "x > -10^(-30)"),
        (sympy.Poly(x**2 + 1), "x^2 + 1 >= 0"),
        (sympy.IndexedBase("v")[1, 2] > Symbol(r"\alpha_{1}"), "v_1_2 > α_1"),
        (SimpleNamespace(_sympy_=lambda: x + 1), "x + 1 >= 0"),
        (sympy.false, "false"),
        (sympy.true, "not false"),
        (x ** (1 / 3) > y ** (-2 / 7), "x^(1/3) > 1/y^(2/7)"),
        (sympy.exp(-x) * sympy.E < sympy.pi, "exp(1)*exp(-x) < pi"),
        (sympy.cot(x) > sympy.log(y), "cos(x)/sin(x) > log(y)"),
        (2**x > x ** sqrt(2), "2^x > x^sqrt(2)"),
        (Fraction(-1, 3), "-1/3 >= 0"),
        (Decimal("0.10"), "0.1 >= 0"),
        (np.float32(0.1), "0.1 >= 0"),
        (np.int64(7), "7 >= 0"),
    ],
)
def test_objects(value, text):
    assert language.statement(value).prove == text


def test_names_of_symbols_are_never_ambiguous():
    assert language.term(Symbol("xy") + x * y) == "x*y + xy"
    assert language.statement("xy > 0", [x > y]).prove == "x*y > 0"


def test_signs_of_symbols_become_givens():
    p, n = Symbol("p", positive=True), Symbol("n", nonpositive=True)
    assert language.statement(sqrt(p**2) + n > x, "p > 0").given == ("p > 0", "n <= 0")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (x == 1, "Eq"),
        (sympy.floor(x), "floor is not supported"),
        (sympy.Function("sin")(x), "sin is not supported"),
        (sympy.I * x, "create a Symbol"),
        (x ** (2**0.5), "no simple fraction"),
        (Piecewise((sqrt(x), x >= 0), (0, True)), "not defined everywhere"),
        (1 / Piecewise((x, x >= 0), (1, True)) > 0, "not defined everywhere"),
        (Symbol("a + b"), "another name"),
        (Symbol("min"), "another name"),
        (Symbol("k", integer=True), "all reals"),
        (Symbol("k", imaginary=True), "not real"),
        (x + Symbol("x", real=True), "two different symbols"),
        (sympy.Dummy("d") - sympy.Dummy("d"), "two different symbols"),
        (And(x, y > 0), "formula"),
        (float("nan"), "not a real number"),
        (1j, "not a real number"),
        (Float(10) ** 999999, "limit on digits"),
        (None, "not NoneType"),
        ([x > 0], "not list"),
    ],
)
def test_bad_objects(value, message):
    with pytest.raises(InputError, match=message):
        language.statement(value)


@pytest.mark.parametrize(
    "value",
    [
        (x - y) ** 3 / (1 + x**2) - Rational(2, 7) * sqrt(x) * Abs(y),
        sympy.pi * x**y + sympy.exp(x) * sympy.tanh(y) + sympy.asin(x) / sympy.log(y),
        Or(Eq(Min(x, y), 1), And(x ** Rational(-1, 3) > 0, Ne(Max(x, 2), y))),
    ],
)
def test_to_sympy_inverts_the_conversion(value):
    text = language.term(value) if value.is_Add else language.statement(value).prove
    assert language.to_sympy(parse(text, Limits())) == value


def test_polynomials_to_sympy():
    assert language.to_sympy(language.polynomial((x - y / 2) ** 2)) == x**2 - x * y + y**2 / 4


@pytest.mark.parametrize(
    ("assumption", "given"),
    [
        ({"negative": False}, ("s >= 0",)),
        ({"positive": False}, ("s <= 0",)),
        ({"nonpositive": False}, ("s > 0",)),
        ({"zero": False}, ("s != 0",)),
        ({"extended_positive": True}, ("s > 0",)),
        ({"real": True}, ()),
    ],
)
def test_a_denied_sign_is_a_sign(assumption, given):
    assert language.statement(Symbol("s", **assumption) ** 3 + x >= 0).given == given


def test_a_sign_that_is_lost_is_named(recwarn):
    p = Symbol("p", positive=True)
    assert language.statement(p**3 >= x, [p > 0]).given == ("not false", "p > 0")
    assert not recwarn
    with pytest.warns(ReadingWarning, match="write it as text"):
        language.statement("p^3 >= 0", [p > 0])
    with pytest.warns(ReadingWarning, match="without p > 0"):
        language.polynomial(p**3)


def test_a_float_that_was_a_fraction_is_named():
    with pytest.warns(ReadingWarning, match=r"Rational\(1, 3\)"):
        assert language.term(x + 1 / 3) == "x + 0.3333333333333333"


def test_piecewise():
    huber = Piecewise((x**2 / 2, Abs(x) <= 1), (Abs(x) - Rational(1, 2), True))
    assert certify.prove(huber <= x**2 / 2).status == "proved"
    assert certify.prove(huber >= x**2 / 2).status == "refuted"
    assert certify.prove(x * sympy.sign(x) >= 0).status == "proved"
    assert certify.prove(x >= 1, [Piecewise((x, x > 0), (-1, True)) >= 1]).status == "proved"
    assert certify.prove(Piecewise((x, x > 0)) > 0).status == "proved"
    assert certify.minimize(Piecewise((x + 1, x >= 0), (2 - x, True))).lower_bound == 1
    with pytest.raises(InputError, match="Piecewise may stand"):
        language.term(huber)
