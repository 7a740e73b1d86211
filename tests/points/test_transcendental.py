"""Counterexamples with elementary functions, and the evaluation that confirms them."""

import pickle
import random
import re

import mpmath
import pytest
import sympy
from flint import fmpq

from certify.algebra.numbers import Point, signs_of
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import ELEMENTARY, parse
from certify.points.refute import counterexample, sides
from certify.runtime.budget import Budget
from certify.terms.evaluation import Evaluation, Undecided, Undefined, enclosure, refutes
from certify.terms.trees import unparse

TRIANGLE = ["a > 0", "b > 0", "c > 0", "a + b + c = pi"]
NOWHERE = Point.rational({})


def found(claim, given=(), effort=2):
    problem = Problem(Statement(tuple(given), claim), Limits())
    return problem, counterexample(problem, Budget(600), effort)


def sign(text):
    evaluation = Evaluation(NOWHERE)
    return evaluation.sign(evaluation.value(parse(text, Limits())))


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x^x >= 0.6922007", ["x > 0"]),
        ("exp(x) <= 1 + x + x^2", ["0 <= x", "x < 1.79329"]),
        ("sin(a) + sin(b) + sin(c) <= 2.59807", TRIANGLE),
        ("p*log(p/q) >= p - q + 0.34*(p - q)^2", ["1 <= p", "p <= 2", "1 <= q", "q <= 2"]),
        ("x + y <= 0.81", ["exp(x) + exp(y) = 3"]),
        ("exp(x) + exp(y) <= 4.056", ["x^2 + y^2 = 1"]),
        ("x + y + z >= 3.6", ["x*y + x*z = pi", "x > 0", "y > 0", "z > 0"]),
        ("log(x) <= x^(1/100) + 100", ["x > 0"]),
        ("sin(x) >= x - x^3/6.000000000000000000001", ["x > 0"]),
        ("asin(sin(x)) = x", []),
        ("pi < 3.14159", []),
    ],
)
def test_a_near_miss_is_refuted(claim, given):
    problem, point = found(claim, given)
    values = {
        sympy.Symbol(x): sympy.sympify(v)
        for x, v in pickle.loads(pickle.dumps(point)).exact().items()
    }

    def gap(comparison):
        left, right = (sympy.sympify(unparse(side), rational=True) for side in comparison.args)
        difference = (left - right).subs(values)
        return (
            0 if sympy.expand(difference) == 0 else int(sympy.sign(difference.evalf(30, maxn=500)))
        )

    assert all(gap(node) in signs_of(node.op) for node in problem.given)
    assert gap(problem.claim) not in signs_of(problem.claim.op)
    assert "is false" in sides(problem, point)[0]


@pytest.mark.parametrize(
    ("claim", "given", "values"),
    [
        ("exp(x) > 1 + x", [], [0]),
        ("sin(x) > 2*x/pi", ["x > 0", "x <= pi/2"], [sympy.pi / 2]),
        ("log(x) < x/exp(1)", [], [sympy.E]),
        ("exp(x) < 2", ["x <= log(2)"], [sympy.log(2)]),
        ("sin(a) + sin(b) + sin(c) < 3*sqrt(3)/2", TRIANGLE, [sympy.pi / 3] * 3),
    ],
)
def test_a_strict_claim_fails_at_its_tie(claim, given, values):
    assert list(found(claim, given)[1].exact().values()) == values


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("exp(x) >= 1 + x", []),
        ("sin(x)^2 + cos(x)^2 = 1", []),
        ("(1 - cos(x))/x^2 < 1/2", ["x > 0"]),
        ("tan(x) > x", ["x > 0", "x <= pi/2"]),
        ("x^y > 0", []),
        ("sin(a) + sin(b) + sin(c) <= 3*sqrt(3)/2", TRIANGLE),
    ],
)
def test_a_true_claim_has_no_counterexample(claim, given):
    assert found(claim, given, effort=1)[1] is None


@pytest.mark.parametrize(
    "text",
    [
        "exp(log(3)) - 3",
        "log(exp(pi)) - pi",
        "2*cos(5*pi/6) + sqrt(3)",
        "sin(-7*pi/6) - 1/2",
        "tan(pi/4) + cos(3*pi)",
        "acos(-1/2) - 2*pi/3",
        "4*atan(-1) + pi",
        "sin(asin(1/3)) - cos(acos(1/3))",
        "(pi + sqrt(2))/pi*pi - pi - sqrt(8)/2",
        "cosh(2)^2 - sinh(2)^2 - 1",
        "4^(1 - pi/pi/2) - 2",
    ],
)
def test_a_plain_tie_is_exact(text):
    assert sign(text) == 0


@pytest.mark.parametrize(
    "text",
    [
        "log(0)",
        "log(3 - pi)",
        "tan(pi/2)",
        "asin(pi/3)",
        "acos(-2)",
        "0^pi",
        "(-1)^pi",
        "0*log(-1)",
    ],
)
def test_outside_a_domain_nothing_is_defined(text):
    with pytest.raises(Undefined):
        sign(text)


def test_a_ball_around_zero_decides_nothing():
    identity = "sin(1)^2 + cos(1)^2 - 1"
    with pytest.raises(Undecided):
        sign(identity)
    assert sign(f"{identity} + 1/10^1000") == 1
    for claim in (f"{identity} > 0", f"{identity} <= 0", f"0/({identity}) > 1"):
        assert not refutes(Problem(Statement((), claim), Limits()), NOWHERE)


def random_term(rng, depth):
    if not depth:
        return rng.choice(["x", "pi", "pi/6", "1", "2", "0", "1/2", "sqrt(2)"])
    a, b = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    forms = [f"({a} + {b})", f"({a} - {b})", f"({a})*({b})", f"({a})/({b})", f"({a})^(x - {b})"]
    return rng.choice([*forms, *forms, f"sqrt({a})", *(f"{name}({a})" for name in ELEMENTARY)])


@pytest.mark.parametrize("seed", range(4))
def test_enclosures_agree_with_mpmath(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(150):
        text, x = random_term(rng, 3), fmpq(rng.randint(-6, 6), rng.randint(1, 4))
        try:
            low, high = enclosure(parse(text, Limits()), Point.rational({"x": x}), 100)
        except (Undefined, Undecided):
            continue
        with mpmath.workdps(120):
            source = re.sub(r"\d+", r"mpf(\g<0>)", text).replace("^", "**")
            value = eval(source, {**vars(mpmath), "x": mpmath.mpf(int(x.p)) / int(x.q)})
            low, high = (mpmath.mpf(int(end.p)) / int(end.q) for end in (low, high))
            assert abs(value - (low + high) / 2) < (1 + abs(value)) / 10**25, (text, x)
        compared += 1
    assert compared > 60
