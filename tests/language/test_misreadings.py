"""Text that looks like one claim and could be read as another."""

import re

import pytest

import certify
from certify import InputError, ReadingWarning, language
from certify.language import doubts

pytestmark = pytest.mark.filterwarnings("error::certify.ReadingWarning")


@pytest.mark.parametrize(
    ("claim", "given", "read", "doubt"),
    [
        ("kx^2 >= 0", "k < 0", "kx^2 >= 0", r"write k\*x"),
        ("x^2 + xy^2 >= 0", (), "x^2 + xy^2 >= 0", r"write x\*y"),
        ("x_1y^2 >= 0", (), "x_1y^2 >= 0", r"write x_1\*y"),
        ("xy+yz+zx >= 0", (), "xy+yz+zx >= 0", "xy, yz and zx are each"),
        ("abc + mgh >= 0", (), "abc + mgh >= 0", "abc and mgh"),
        ("dx^2 + x^2 >= 0", (), "dx^2 + x^2 >= 0", "variables dx"),
        ("x + xx >= 0", (), "x + x*x >= 0", r"read as x\*x"),
        ("a2 + b2 >= 2*a*b", (), "a2 + b2 >= 2*a*b", r"write a\^2"),
        ("x2 - 2x + 1 >= 0", (), "x2 - 2*x + 1 >= 0", r"write x\^2"),
        ("sqrtx <= 1 + x", (), "sqrtx <= 1 + x", r"write sqrt\(x\)"),
        ("lnx <= x - 1", (), "lnx <= x - 1", r"write ln\(x\)"),
        ("1.5x10^3 > 1000", (), "1.5*x10^3 > 1000", r"write 1.5\*10"),
        ("max(x,1,000) >= 1000", (), "max(x, 1, 0) >= 1000", "two numbers"),
        ("x > 0.1(6)", (), "x > 0.1*6", "repeating decimal"),
        ("(a) x^2 >= 0", (), "a*x^2 >= 0", "label"),
        ("(b) -x^2 <= 0", (), "b - x^2 <= 0", "label"),
        ("2. x^2 >= 1", (), "2*x^2 >= 1", "label"),
        ("e^2 > 7", (), "e^2 > 7", "Euler"),
        ("x + y >= 0", "[x y] >= 0", "x + y >= 0", "vector"),
        ("x + y >= 0", "[x -y] >= 0", "x + y >= 0", "vector"),
        ("[x] <= x", (), "x <= x", "integer"),
        ("x \ne y", (), "x*e*y >= 0", r"if it was \\ne"),
        ("$\frac{a}{b} > 0$", (), "r*a*c*a*b > 0", r"if it was \\frac"),
        ("x1 >= x_1", (), "x1 >= x_1", "two different variables"),
        ("alpha >= α", (), "alpha >= α", "two different variables"),
    ],
)
def test_the_reading_is_named_and_strict_refuses_it(claim, given, read, doubt):
    with doubts.collect() as found:
        assert language.statement(claim, given).prove == read
    assert re.search(doubt, found[0])
    with pytest.raises(InputError, match=doubt):
        certify.prove(claim, given, strict=True)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("mass*speed^2 + cost + m*a*s >= price*tax", "t > 0"),
        ("theta^2 + t^2 + mu + rho_1 + eps >= lat + lon", ()),
        ("x1 + x2 + y1 >= x_max + v_in*dt + Δx", ()),
        ("x2 + x3 >= 0", ()),
        ("a2^2 + b2^2 >= 0", ()),
        ("dx^2 + x^2 >= e", "variables x dx e"),
        ("a + b + c + d + e >= 0", ()),
        ("abs(x) <= e", "abs(2*x) <= e"),
        ("x > 0", "x in [0,100]"),
        ("(a) - x^2 <= 0", ()),
    ],
)
def test_ordinary_text_raises_no_doubt(claim, given):
    assert language.statement(claim, given).prove == claim


@pytest.mark.parametrize(
    ("claim", "read"),
    [
        ("a^2+b^2+c^2 >= ab+bc+ca", "a^2 + b^2 + c^2 >= a*b + b*c + c*a"),
        ("x1^2 + x2^2 >= 2x1x2", "x1^2 + x2^2 >= 2*x1*x2"),
        ("x_1 + y + x_1y^2 > 0", "x_1 + y + x_1*y^2 > 0"),
    ],
)
def test_letters_that_all_occur_alone_are_a_product(claim, read):
    assert language.statement(claim).prove == read


def test_known_names_are_variables_and_factors():
    assert language.term("dx + d*x", known=["dx"]) == "dx + d*x"
    assert language.term("ty^2 + y", known=["t"]) == "t*y^2 + y"
    with pytest.warns(ReadingWarning, match=r"t\*y"):
        assert language.term("ty^2", known=["t"]) == "ty^2"
    assert language.variable("e") == "e"


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        (r"\phi \varphi \ge 0", ()),
        (r"\epsilon > 0", r"\varepsilon > 1"),
        (r"\theta_1 > \vartheta_1", ()),
        (r"\varrho > 0", "ρ > 1"),
        ("ϕ*φ >= 0", ()),
        ("ϵ*ε >= 0", ()),
        ("ℓ*l >= 0", ()),
        (r"\ell > 0", "l > 1"),
        ("𝐱 > 0", "x > 1"),
    ],
)
def test_two_letters_never_become_one(claim, given):
    with pytest.raises(InputError, match="different letters"):
        language.statement(claim, given)


def test_one_letter_may_have_two_spellings():
    assert language.statement("𝑥 > 0", "x > 1").prove == "x > 0"
    assert language.statement(r"\phi > 0", "φ > 1").prove == "φ > 0"
    assert language.statement(r"\phi_1 > \varphi_2").prove == "φ_1 > φ_2"


def test_a_repeating_decimal_is_refused():
    with pytest.raises(InputError, match="repeating decimal"):
        language.statement("x > 0.(3)")


def test_the_answer_carries_the_doubt():
    with pytest.warns(ReadingWarning) as caught:
        result = certify.prove("kx^2 >= 0", "k < 0")
    assert result.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__
