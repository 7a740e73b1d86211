"""Sums of squares, copositive matrices and outer approximations."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import certify
from certify import InputError
from certify.programs import epigraph, is_sos_convex, outer_approximation

HORN = [[(1, -1, 1, 1, -1)[i - j] for j in range(5)] for i in range(5)]


def audit(answer):
    """Squares add up; a functional is negative on the polynomial, with a PSD moment matrix."""
    polynomial = sympy.sympify(answer.polynomial)
    certify.check(answer.certificate)
    if answer:
        assert all(weight > 0 for weight, _ in answer.squares)
        total = sum(weight * sympy.sympify(square) ** 2 for weight, square in answer.squares)
        assert sympy.expand(total - polynomial) == 0
        return
    moments = {sympy.sympify(m): value for m, value in answer.functional.items()}
    terms = polynomial.as_coefficients_dict().items()
    assert sum(c * moments.get(m, 0) for m, c in terms) == answer.value < 0
    basis = sympy.sympify(answer.basis)
    matrix = [[moments.get(a * b, 0) for b in basis] for a in basis]
    assert matrix == answer.moment_matrix
    coefficients = (-sympy.Matrix(matrix)).charpoly().all_coeffs()
    assert min(coefficients) >= 0


@pytest.mark.parametrize(
    ("polynomial", "status"),
    [
        ("0", "proved"),
        ("3", "proved"),
        ("x^4 + y^4 + z^4 + w^4 - 4*x*y*z*w", "proved"),
        ("(x^3 - 2)^2*(x^2 + x + 1)", "proved"),
        ("(x^2 + y^2 + 1)*(x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1)", "proved"),
        ("(x - 1000)^2*(y^2 + 1) + (x*y - 1/1000)^2", "proved"),
        ("x^4*y^2 + x^2*y^4 - 3000000*x^2*y^2 + 10^18", "refuted"),
        ("-2", "refuted"),
        ("x^3 + 1", "refuted"),
        ("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1", "refuted"),
        ("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1000", "refuted"),
        ("x^2*y^2 + y^2*z^2 + z^2*x^2 + w^4 - 4*x*y*z*w", "refuted"),
        ("(x^2 - 2)^2 - 1e-30", "refuted"),
    ],
)
def test_is_sos(polynomial, status):
    answer = certify.is_sos(polynomial)
    assert answer.status == status
    audit(answer)


def test_the_moment_matrix_has_every_monomial_of_half_the_degree():
    assert len(certify.is_sos("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1").basis) == 10


def test_scheiderers_quartic_has_neither():
    quartic = "x^4 + x*y^3 + y^4 - 3x^2*y*z - 4x*y^2*z + 2x^2*z^2 + x*z^3 + y*z^3 + z^4"
    answer = certify.is_sos(quartic)
    assert (answer.status, answer.squares, answer.functional) == ("unknown", None, None)


@pytest.mark.parametrize(
    ("polynomial", "convex"),
    [("x + 1", True), ("(x + y)^4 + (x - 2*y)^2", True), ("x^2*y^2", False), ("x^4 - x^2", False)],
)
def test_sos_convexity(polynomial, convex):
    answer = is_sos_convex(polynomial)
    assert answer.status == ("proved" if convex else "refuted")
    audit(answer)
    f = sympy.sympify(polynomial)
    names = sorted(f.free_symbols, key=str)
    v = sympy.Matrix(sympy.symbols(f"v1:{len(names) + 1}"))
    assert sympy.expand(v.dot(sympy.hessian(f, names) * v)) == sympy.sympify(answer.polynomial)


def test_horn_needs_level_one():
    result = certify.copositive(np.array(HORN))
    assert (result.status, result.level, result.psd) == ("proved", 1, None)
    assert certify.check(result.certificate).statement == result.statement
    assert certify.copositive(HORN, max_level=0).status == "unknown"


@pytest.mark.parametrize("seed", range(16))
def test_up_to_order_four_a_matrix_splits_or_is_refuted(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 4)
    half = sympy.Matrix(
        size, size, lambda i, j: rng.randint(0, 2) if i == j else rng.randint(-2, 2)
    )
    matrix = half + half.T
    result = certify.copositive(matrix)
    if result:
        certify.check(result.certificate)
        psd, nonnegative = sympy.Matrix(result.psd), sympy.Matrix(result.nonnegative)
        assert result.level == 0 and psd + nonnegative == matrix
        assert psd.is_positive_semidefinite and min(nonnegative) >= 0
    else:
        vector = sympy.Matrix(result.vector)
        assert min(vector) >= 0 > vector.dot(matrix * vector)


def test_a_split_that_needs_the_engine():
    result = certify.copositive([[1, -1, 2], [-1, 1, -1], [2, -1, 1]])
    assert result.nonnegative == [[0, 0, 1], [0, 0, 0], [1, 0, 0]]


def test_a_violation_far_below_floating_point():
    entry = -Fraction(1, 3) - Fraction(1, 10**40)
    result = certify.copositive([[1 if i == j else entry for j in range(4)] for i in range(4)])
    assert result.status == "refuted" and len(set(result.vector)) == 1


def test_an_asymmetric_matrix_is_refused():
    with pytest.raises(InputError, match="row 1, column 2"):
        certify.copositive([[1, 2], [3, 1]])


def test_half_planes_around_a_disc_are_tangent():
    polygon = outer_approximation("x^2 + y^2 <= 25", 8)
    assert len({half.normal for half in polygon.halfspaces}) == 8
    for (a, b), bound, certificate, reached in polygon.halfspaces:
        certify.check(certificate, claim=str(certificate.statement.prove), given=polygon.given)
        assert reached**2 <= 25 * (a * a + b * b) <= bound**2 < 25.01 * (a * a + b * b)
        claim = sympy.sympify(certificate.statement.prove)
        assert claim.lhs - claim.rhs == a * sympy.Symbol("x") + b * sympy.Symbol("y") - bound


def test_directions_in_space_and_a_projection():
    box = outer_approximation(["x^2 + y^2 + z^2 <= 1"], 6)
    assert [half.bound for half in box.halfspaces] == [1] * 6
    shadow = outer_approximation(["x = 2*s", "s^2 <= 1"], variables="x")
    assert [(half.normal, half.bound) for half in shadow.halfspaces] == [((-1,), 2), ((1,), 2)]


def test_unbounded_and_empty_sets():
    parabola = outer_approximation("y >= x^2", [(0, 1), (2, -1)])
    assert parabola.unbounded == ((0, 1),) and parabola.halfspaces[0].bound == 1
    assert certify.check(outer_approximation("x^2 < 0").empty).statement.prove == "false"


def test_an_epigraph_gives_the_conjugate_function():
    below = epigraph("x^2", directions=5)
    assert len(below.halfspaces) == 5
    for (a, b), bound, _, _ in below.halfspaces:
        assert b < 0 and bound == a * a / (-4 * b)


@pytest.mark.parametrize("directions", [0, [(0, 0)], [(1,)], "north", [("x", 1)]])
def test_bad_directions(directions):
    with pytest.raises(InputError, match="direction"):
        outer_approximation("x^2 + y^2 <= 1", directions)
