"""Moment cones. Atoms are integrated again, and separators evaluated again."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import certify
from certify import InputError
from certify.programs import hankel, on_set, toeplitz

x, y = sympy.symbols("x y")


def reproduces(measure, moments):
    assert measure, measure
    weights = [np.atleast_2d(np.array(weight, complex)) for weight in measure.weights]
    assert all(np.linalg.eigvalsh(weight).min() > -1e-12 for weight in weights)
    for k, moment in enumerate(moments):
        total = sum(w * complex(z) ** k for w, z in zip(weights, measure.atoms, strict=True))
        assert np.allclose(total, np.array(moment, complex), rtol=1e-9, atol=1e-9)


def integral(polynomial, moments):
    terms = sympy.Poly(polynomial.to_sympy(), x).terms()
    return sum(c * moments[k] for (k,), c in terms)


def test_the_normal_distribution_gives_gauss_hermite_nodes():
    measure = hankel([1, 0, 1, 0, 3])
    assert measure.atoms == (-sympy.sqrt(3), 0, sympy.sqrt(3))
    assert measure.weights == (Fraction(1, 6), Fraction(2, 3), Fraction(1, 6))


def test_the_boundary_is_decided_by_rank():
    answer = hankel([1, 0, 0, 0, 1])
    assert (answer.status, answer.separator, str(answer.vanishing)) == ("refuted", None, "x^4")
    assert hankel([1, 0, 0, 0, 0]).atoms == (0,)
    assert hankel([0, 0, 0]).atoms == ()
    assert hankel([0, 1]).status == "refuted"


@pytest.mark.parametrize("given", [(), "x >= 0", "-1 <= x <= 2"])
def test_one_variable_is_always_decided(given):
    rng, seen = random.Random(1), set()
    for _ in range(40):
        atoms = [rng.choice([-1, 0, 0, 1, 2, Fraction(1, 2)]) for _ in range(rng.randint(1, 4))]
        moments = [sum(Fraction(atom) ** k for atom in atoms) for k in range(rng.randint(1, 6))]
        moments[rng.choice([-1, -1, 0])] += rng.choice([-1, 0, 1])
        answer = on_set(moments, given)
        seen.add((answer.status, answer.separator is None))
        if answer.status != "refuted":
            reproduces(answer, moments)
            low, high = {(): (-np.inf, np.inf), "x >= 0": (0, np.inf)}.get(given, (-1, 2))
            assert all(low <= float(atom) <= high for atom in answer.atoms)
        elif answer.separator is not None:
            certify.check(answer.certificate, claim=f"{answer.separator} >= 0", given=given)
            assert integral(answer.separator, moments) == answer.value < 0
        else:
            assert integral(answer.vanishing, moments) == answer.value != 0
    assert {("proved", True), ("refuted", False)} <= seen


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_block_hankel(count):
    vectors = {-1: [1, 2], 0: [1, 0], 2: [1, -1]}
    moments = [sum(np.outer(v, v) * t**k for t, v in vectors.items()) for k in range(count)]
    reproduces(hankel(moments), moments)


def test_block_hankel_without_a_measure():
    one, zero = np.eye(2, dtype=int), np.zeros((2, 2), int)
    outside = hankel([one, [[0, 2], [2, 0]], one])
    assert outside.value < 0 and certify.check(outside.certificate)
    boundary = hankel([[[1, 0], [0, 0]], zero, one])
    assert boundary.status == "refuted" and boundary.separator is None


@pytest.mark.parametrize(
    "moments",
    [
        [2],
        [1, 0, 0],
        [1, -1, 1],
        [1, 0.6 + 0.8j],
        [3, 1 + 1j, -1j],
        [0, 0],
        [[[2, 1j], [-1j, 2]], [[1, 0], [1, 0]]],
        [[[1, 1j], [-1j, 1]], [[1j, -1], [1, 1j]], [[-1, -1j], [1j, -1]]],
    ],
)
def test_toeplitz_atoms_lie_on_the_circle(moments):
    measure = toeplitz(moments)
    reproduces(measure, moments)
    assert np.allclose([abs(complex(atom)) for atom in measure.atoms], 1)


def test_toeplitz_separator():
    moments = [1, sympy.Rational(4, 5) * sympy.I, sympy.Rational(1, 2) + sympy.I / 3]
    answer = toeplitz([1, "4i/5", moments[2]])
    certify.check(answer.certificate, claim=f"{answer.separator} >= 0")
    z = sympy.Symbol("z")
    on_circle = answer.separator.to_sympy().subs({x: (z + 1 / z) / 2, y: (z - 1 / z) / 2 / sympy.I})
    parts = {k: sympy.expand(on_circle).coeff(z, k) for k in range(-2, 3)}
    total = sum(c * (moments[k] if k >= 0 else moments[-k].conjugate()) for k, c in parts.items())
    assert sympy.expand(total) == answer.value < 0
    assert toeplitz([np.eye(2), [[0, 2], [0, 0]]]).status == "refuted"


def test_flat_moments_in_the_plane_give_their_atoms():
    points = [(-sympy.sqrt(2), 1), (0, -1), (sympy.sqrt(2), 1)]
    terms = sorted(sympy.itermonomials([x, y], 4), key=str)
    moments = {m: sum(m.subs({x: a, y: b}) for a, b in points) for m in terms}
    measure = on_set(moments, "x^2 + y^2 <= 3")
    assert [(p["x"], p["y"]) for p in measure.atoms] == points and set(measure.weights) == {1}
    for given in ("x^2 + y^2 <= 2.99", "y = 1"):
        answer = on_set(moments, given)
        certify.check(answer.certificate, claim=f"{answer.separator} >= 0", given=given)


def test_a_separator_of_lower_degree_than_its_proof():
    answer = on_set({1: 1, "x": 2, "y": 0}, "x^2 + y^2 <= 1")
    assert answer.status == "refuted" and certify.check(answer.certificate)


def test_necessary_conditions_alone_prove_nothing():
    assert on_set({1: 1, "x": 0, "y": 0}, "x^2 + y^2 = 1").status == "unknown"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hankel([]), "starts with the mass"),
        (lambda: hankel([1, "x"]), "moment 1"),
        (lambda: hankel([[[1]], [[1, 0], [0, 1]]]), "moment 1 has 2 rows"),
        (lambda: toeplitz([1j]), "must be real"),
        (lambda: toeplitz([1, "z"]), "moment 1"),
        (lambda: on_set({1: 1, "x^2": 1}), "moment of x is missing"),
        (lambda: on_set({1: 1, "2*x": 1}), "monomial"),
        (lambda: on_set([1, 0], "x >= y"), "several variables"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
