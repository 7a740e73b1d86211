"""`psd(M)` as a given and as a claim."""

import random
from fractions import Fraction

import pytest
import sympy

import certify
from certify import InputError

PAIR = "psd([[a, b], [b, c]])"
ELLIPTOPE = "psd([[1, x, y], [x, 1, z], [y, z, 1]])"
CURVED = "psd([[1 - 4*x*y, x], [x, 4 - x^2 - y^2]])"
CHOI = "[[x^2 + 2*y^2, -x*y, -x*z], [-x*y, y^2 + 2*z^2, -y*z], [-x*z, -y*z, z^2 + 2*x^2]]"


def pencil(size, seed):
    """The identity plus random symmetric matrices times x, y and z."""
    rng, matrix = random.Random(seed), sympy.eye(size)
    for symbol in sympy.symbols("x y z"):
        part = sympy.Matrix(size, size, lambda i, j: rng.randint(-2, 2))
        matrix += (part + part.T) * symbol
    return matrix


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("a*c >= b^2", PAIR),
        ("a + c >= 2*b", PAIR),
        ("a + c > 0", [PAIR, "b != 0"]),
        ("x >= 0", "psd([[x]])"),
        ("1 + 2*x*y*z >= x^2 + y^2 + z^2", ELLIPTOPE),
        ("x + y + z >= -3/2", ELLIPTOPE),
        ("x*y >= -2", [CURVED, "0 <= x <= 100"]),
        ("y >= 2", ["psd([[y - x, 1], [1, x]])", "x^2 + z^2 = 1"]),
        ("x*y >= 1", "psd([[1/x, 1/x/y], [1/x/y, 1/y]])"),
        ("false", "psd([[x, 1], [1, -x]])"),
        ("psd([[1, x], [x, 1]])", "-1 <= x <= 1"),
        ("psd([[1 + x^2, x], [x, 1]]) and psd([[0, 0], [0, 0]])", ()),
        (f"psd({CHOI})", ()),  # no sum of squares
        ("psd([[c, -b], [-b, a]])", PAIR),
        ("psd([[a*p, b*q], [b*q, c*r]])", [PAIR, "psd([[p, q], [q, r]])"]),
        ("not psd([[1, x], [x, 1]])", "x > 1"),
        ("x^2 > 1", "not psd([[1, x], [x, 1]])"),
        ("x^2 <= 4", "psd([[1, x], [x, 1]]) or psd([[2, x], [x, 2]])"),
    ],
)
def test_true_claims_are_proved(claim, given):
    result = certify.prove(claim, given)
    assert certify.check(result.certificate).statement == result.statement


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("a*c > b^2", PAIR),
        ("a > 0", [PAIR, "c = 1"]),  # a zero pivot
        ("x + y + z >= -1.499", ELLIPTOPE),
        ("psd([[1, x], [x, 1]])", "-1 <= x <= 1.001"),
        ("psd([[0, 0], [0, x]])", ()),  # its leading minors are nonnegative
        ("not psd([[1, x], [x, 1]])", "x >= 1"),
        ("x > 1", "not psd([[1, x], [x, 1]])"),
        ("psd1_d1 >= 0", PAIR),  # the user's own variable
        ("a = p", [PAIR, "psd([[p, q], [q, r]])"]),
    ],
)
def test_false_claims_are_refuted(claim, given):
    assert certify.prove(claim, given).status == "refuted"


@pytest.mark.parametrize("seed", range(8))
def test_a_constant_matrix_has_the_verdict_of_its_eigenvalues(seed):
    rng = random.Random(seed)
    factor = sympy.Matrix(2, 4, lambda i, j: rng.randint(-1, 1))
    matrix = factor.T * factor - sympy.diag(0, 0, sympy.Rational(seed % 2, 100), 0)
    verdicts = [certify.prove(f"psd({matrix})"), certify.prove("false", f"psd({matrix})")]
    expected = ["proved", "refuted"] if matrix.is_positive_semidefinite else ["refuted", "proved"]
    assert [verdict.status for verdict in verdicts] == expected


@pytest.mark.parametrize(("objective", "size"), [("x + y + z", 4), ("x*y - z^2", 5)])
def test_a_minimum_over_a_spectrahedron(objective, size, tmp_path):
    matrix = pencil(size, size)
    best = certify.minimize(objective, f"psd({matrix})")
    assert best.upper_bound - best.lower_bound < 1e-6
    point = {name: value for name, value in best.minimizers[0].items() if name in "xyz"}
    assert matrix.subs(point).is_positive_semidefinite
    certify.save(best, tmp_path / "best.json")
    certify.check(tmp_path / "best.json")


def test_the_orders_of_the_matrix_hierarchy():
    first = certify.minimize("x*y", CURVED, order=1, relaxation="putinar")
    second = certify.minimize("x*y", CURVED, order=2, relaxation="putinar")
    assert first.lower_bound == -2 and abs(second.lower_bound + Fraction("1.8926304")) < 1e-5
    assert len(second.minimizers) == 2 and second.moments.flat


@pytest.mark.parametrize(
    ("given", "cause"),
    [("psd([[1, x], [2*x, 1]])", "row 1, column 2"), ("psd([[1, x]])", "square")],
)
def test_a_bad_matrix_is_named(given, cause):
    with pytest.raises(InputError, match=cause):
        certify.prove("x <= 1", given)
