import pickle
import random
from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpq_poly

from certify.algebra.fields import X, isolate, real_fields, simplest
from certify.algebra.numbers import Point
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import parse
from certify.terms.evaluation import Evaluation, Undecided, Undefined, enclosure, refutes

ROOT_TWO = Point(real_fields(X**2 - 2)[1], {"x": X, "y": fmpq_poly([3])})


def holds(text, point=ROOT_TWO):
    return Evaluation(point).truth(parse(text, Limits()))


def test_simplest_has_the_least_denominator():
    rng = random.Random(0)
    for _ in range(200):
        low = fmpq(rng.randint(-300, 300), rng.randint(1, 60))
        high = low + fmpq(rng.randint(0, 5), 100)
        best = simplest(low, high)
        assert low <= best <= high
        assert all((low * q).ceil() > high * q for q in range(1, int(best.q)))


def test_isolation_agrees_with_sympy():
    rng, x = random.Random(1), sympy.Symbol("x")
    for _ in range(40):
        base = fmpq_poly([rng.randint(-9, 9) for _ in range(rng.randint(1, 8))] + [1])
        polynomial = base**2 * (X + rng.randint(-3, 3)) + fmpq(rng.choice([-1, 1]), 10**12)
        reference = sympy.Poly(list(map(int, polynomial.numer().coeffs()[::-1])), x)
        intervals = isolate(polynomial)
        assert len(intervals) == reference.count_roots()
        assert all(polynomial(low) * polynomial(high) < 0 for low, high in intervals)
        assert intervals == sorted(intervals)


def test_adjoined_roots_keep_the_embedding():
    negative, positive = real_fields(X**2 - 2)
    equation = [-X, 0 * X, X**0]
    assert list(negative.roots(equation)) == []
    values = [float(field.approximate(root, 60)) for field, _, root in positive.roots(equation)]
    assert values == pytest.approx([-(2**0.25), 2**0.25])
    ((field, generator, root),) = positive.roots([2 * X**0, -2 * X, X**0])
    assert generator == root and field.sign(root) > 0


def test_signs_far_below_double_precision():
    below = fmpq(int(sympy.sqrt(2).evalf(220) * 10**200), 10**200)
    x = Polynomial.variable("x")
    assert [ROOT_TWO.sign(p) for p in (x - below, x * x - 2, x - below - fmpq(1, 10**200))] == [
        1,
        0,
        -1,
    ]


def test_exact_coordinates():
    assert ROOT_TWO.exact() == {"x": sympy.sqrt(2), "y": Fraction(3)}
    assert Point(real_fields(X**3 + 2)[0], {"x": X + 1}).exact() == {"x": 1 - sympy.cbrt(2)}
    for field in real_fields(X**3 - 3 * X + 1):
        point = Point(field, {"x": X, "y": 1 - X**2})
        assert {x: float(v) for x, v in point.exact().items()} == pytest.approx(point.floats())


def test_points_pickle():
    for point in (ROOT_TWO, Point.rational({"x": Fraction(1, 3)})):
        assert pickle.loads(pickle.dumps(point)).exact() == point.exact()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("x", "sqrt(2)"),
        ("sqrt(8) + sqrt(18)", "5*x"),
        ("x + sqrt(y)", "sqrt(5 + 2*sqrt(6))"),
        ("(2^(1/3) - 1)^(1/3)", "(1/9)^(1/3) - (2/9)^(1/3) + (4/9)^(1/3)"),
        ("1/(sqrt(y) - x)", "sqrt(y) + x"),
        ("(x/7)^(-3/2)", "sqrt(343/(2*x))"),
        ("max(sqrt(y), x, 1) + min(sqrt(12), 2*sqrt(y))", "abs(-sqrt(27))"),
        ("sqrt(sqrt(2) - x) + 0^0", "1"),
    ],
)
def test_ties_are_exact(left, right):
    assert holds(f"{left} = {right}")
    assert holds(f"{left} + 1/10^300 > {right} and not {left} - 1/10^300 >= {right}")


def test_a_near_tie_of_small_radicals_is_no_tie():
    assert holds("sqrt(10^20) + sqrt(10^20 + 3) < sqrt(10^20 + 1) + sqrt(10^20 + 2)")


@pytest.mark.parametrize(
    "text",
    [
        "y > 0 or 1/(x^2 - 2) > 0",
        "y < 0 and sqrt(1 - x) > 0",
        "(-y)^(1/3) < 0",
        "0*(sqrt(8) - 2*x)^(-1) = 0",
        "(1/(y - 3))^0 = 1",
        "min(0, (y - 3)^(-1/2)) = 0",
    ],
)
def test_an_undefined_term_anywhere_excludes_the_point(text):
    with pytest.raises(Undefined):
        holds(text)
    for claim in (text, f"not ({text})"):
        assert not refutes(Problem(Statement((), claim), Limits()), ROOT_TWO)


def test_an_undecided_tie_is_no_counterexample():
    primes = list(sympy.primerange(60))
    left, right = (" + ".join(f"sqrt({k * p})" for p in primes) for k in (4, 1))
    with pytest.raises(Undecided):
        holds(f"{left} = 2*({right})")
    assert not refutes(Problem(Statement((), f"{left} = 2*({right})"), Limits()), ROOT_TWO)


def test_enclosures():
    low, high = enclosure(parse("x + sqrt(y)", Limits()), ROOT_TWO, 100)
    assert (low**2 - 5) ** 2 < 24 < (high**2 - 5) ** 2 and high - low < fmpq(1, 2**95)
    assert enclosure(parse("x^2/y", Limits()), ROOT_TWO) == (fmpq(2, 3), fmpq(2, 3))
