"""Elementary functions as they are printed."""

import pytest

from certify import InputError, ReadingWarning, language

pytestmark = pytest.mark.filterwarnings("error::certify.ReadingWarning")

TERMS = {
    "ln(x) + arctan(x) + Sin(x) + tg x": "log(x) + atan(x) + sin(x) + tan(x)",
    r"\sin^2 x + \cos^{2}(x) + tan²x": "sin(x)^2 + cos(x)^2 + tan(x)^2",
    r"\sin 2x \cos \pi x + \ln ab": "sin(2*x)*cos(pi*x) + log(a*b)",
    r"\sin x^2 + \cos\frac{x}{2} + \sin|x|": "sin(x^2) + cos(x/2) + sin(abs(x))",
    r"\frac{\sin x}{x} + \sin x \cdot y": "sin(x)/x + sin(x)*y",
    r"\log_2 x + \log_{a+1}(x)": "log(x)/log(2) + log(x)/log(a + 1)",
    "log10(x) + log_2(x) + log₃ x": "log(x)/log(10) + log(x)/log(2) + log(x)/log(3)",
    "cot x + sec(x)": "cos(x)/sin(x) + 1/cos(x)",
    r"2π + \frac\pi2 + Pi": "2*pi + pi/2 + pi",
    r"\sin 30^\circ": "sin(30*pi/180)",
    r"a^ab^b + 2^{-x} + x^{\sqrt2}": "a^a*b^b + 2^(-x) + x^sqrt(2)",
    "2sin + log² + exp": "2*sin + log^2 + exp",
    "exp(-x^2)/ sin (x)": "exp(-x^2)/ sin (x)",
}


@pytest.mark.parametrize(("typed", "canonical"), TERMS.items())
def test_terms(typed, canonical):
    assert language.term(typed) == canonical


@pytest.mark.parametrize(
    ("typed", "canonical", "doubt"),
    [
        ("e^x + e^2 + 1/e", "exp(x) + exp(2) + 1/exp(1)", "Euler's number"),
        ("log(x)/e", "log(x)/exp(1)", "Euler's number"),
        ("e^2", "e^2", "read as a variable"),
        (r"\sin x/2", "sin(x)/2", "argument of sin"),
        ("sin x y", "sin(x*y)", "argument of sin"),
        (r"\ln x (1 + x)", "log(x)*(1 + x)", "argument of log"),
        (r"\ln(1+x)^2", "log(1 + x)^2", "exponent after"),
        (r"\sin^{-1} x", "asin(x)", "reciprocal"),
        ("x + y + 2^xy", "x + y + 2^x*y", "ending"),
        ("lg x", "log(x)/log(10)", "base 10"),
        ("$lnx$", "log(x)", r"read as ln\(x\)"),
    ],
)
def test_doubts(typed, canonical, doubt):
    with pytest.warns(ReadingWarning, match=doubt):
        assert language.term(typed) == canonical


def test_a_declared_name_is_a_variable():
    assert language.statement("e^x > 0", "variables e x").prove == "e^x > 0"
    assert language.statement("sin(x + 1) > 0", "variables sin x").prove == "sin*(x + 1) > 0"
    assert language.statement("abs(sin(x)) < e", "e > 1").prove == "abs(sin(x)) < e"


@pytest.mark.parametrize(
    ("typed", "message"),
    [("log(x, 2)", "one argument"), (r"\sin + 1", "lacks"), (r"\ln^{-1} x", "reciprocal")],
)
def test_refusals(typed, message):
    with pytest.raises(InputError, match=message):
        language.term(typed)
