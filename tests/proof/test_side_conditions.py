import random

import pytest

from certify import Limits, language
from certify.kernel.check import refute
from certify.kernel.statement import Problem, Statement
from certify.proof.conditions import conditions, side_conditions, warnings
from certify.proof.signs import TermSigns
from certify.proof.writer import encode


def problem(claim, given=()):
    return Problem(language.statement(claim, given), Limits())


@pytest.mark.parametrize(
    ("claim", "given", "expected"),
    [
        ("x/2 + sqrt(2) + |y|", (), []),
        ("1/x + x^-2 + sqrt(y)", (), ["x != 0", "y >= 0"]),
        ("1/sqrt(x)", (), ["x > 0"]),
        ("x^(-1/3)", (), ["x > 0"]),
        ("(1/x)^0", (), ["x != 0"]),
        ("x", "1/y > 0", ["y != 0"]),
        ("1/(x^2 + 1) + sqrt(|x| + (x - y)^2)", (), []),
        ("1/(x^2 + y^2)", (), ["x^2 + y^2 != 0"]),
        ("a/(b + c) + sqrt(a*b)", "a, b, c > 0", []),
        ("a/(b + c) + sqrt(a*b)", "a, b, c >= 0", ["b + c != 0"]),
        ("1/sqrt(x)", "x >= 0", ["x != 0"]),
        ("1/(2 - x) + sqrt(3 - 3x) + 1/(1 - x)", "x <= 1", ["1 - x != 0"]),
        ("sqrt(x - 2)", "x >= 1", ["x - 2 >= 0"]),
        ("1/(y - x)", "x != y", []),
        ("1/x", "x > 0 or x = 0", ["x != 0"]),
        ("1/max(x, 1) + 1/min(x, 1)", (), ["min(x, 1) != 0"]),
        ("1/((x - y)^2 + 1)", (), []),
        ("1/((x + 1)^2 - 2x)", (), []),
        ("1/(a + b - c + d)", ["a + b > c", "d >= 0"], []),
        ("1/(1 + 1/x) + 1/sqrt(x) + 1/|x| + 1/min(x, 2)", "x = 3", []),
        ("sqrt(x) + 1/(x + 1)", (), ["x >= 0"]),
        ("sqrt(x^3)", (), ["x^3 >= 0"]),
    ],
)
def test_side_conditions(claim, given, expected):
    assert side_conditions(problem(claim, given)) == expected


@pytest.mark.parametrize(
    ("claim", "given", "warning"),
    [
        ("x < 0 or sqrt(x) >= 0", (), "x >= 0 comes from inside an `or`"),
        ("x != 0", "x = 0 or 1/x > 0", "x != 0 comes from inside an `or`"),
        ("not (x > 0 and 1/x < 0)", (), "inside an `or`"),
        ("1/0 > 0", (), "0 != 0 leaves no point"),
        ("1/(x - x) > 0", (), "leaves no point"),
        ("sqrt(-1 - x^2) < 0", (), "leaves no point"),
        ("sqrt(x) < 0", "x < 0", "leaves no point"),
    ],
)
def test_warnings(claim, given, warning):
    (found,) = warnings(problem(claim, given))
    assert warning in found


def test_nested_denominators_are_expanded_once(monkeypatch):
    nested, sums, plain = problem("1/(1 + " * 150 + "x" + ")" * 150), [], TermSigns.sum
    monkeypatch.setattr(TermSigns, "sum", lambda *given: sums.append(1) or plain(*given))
    assert len(side_conditions(nested)) == len(sums) == 150


def test_no_warning_for_a_condition_that_holds_outside_the_or():
    assert not warnings(problem("y > 0 or 1/x > 0", "x > 0"))
    assert not warnings(problem("y > 0 or 1/x > 0", "y/x > 0"))
    assert not warnings(problem("y/x > 0", "y > 0 or 1/x > 0"))


def random_term(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "z", "x", "0", "1", "2"])
    shapes = "{}+{} {}+{} {}-{} {}*{} {}/{} -{} {}^2 {}^3 {}^0 {}^(-1/3) sqrt{} abs{}"
    shape = rng.choice([*shapes.split(), "min({},{})", "max({},{})"])
    return shape.format(*(f"({random_term(rng, rng.randrange(depth))})" for _ in range(2)))


def test_the_kernel_accepts_the_proof_of_each_condition_that_is_left_out():
    rng, proved = random.Random(0), 0
    givens = ["x > 0", "x >= 1", "y <= 0", "y < -1", "z != 0", "z = 2", "x > y", "x*z >= 1"]
    for _ in range(400):
        claim = f"1/({random_term(rng, 4)}) > sqrt({random_term(rng, 3)})"
        whole = Problem(Statement(tuple(rng.sample(givens, 3)), claim), Limits())
        found, known = conditions(whole), list(whole.hypotheses)
        assert bool(side_conditions(whole)) == any(not c.refutation for c in found.values())
        for auxiliary in whole.auxiliaries.values():
            if (condition := found.get(auxiliary.name)) and condition.refutation:
                whole.facts = [*known, condition.atom.negation()]
                refute(whole, encode(condition.refutation, whole.facts))
                proved += 1
            known += auxiliary.facts()
    assert proved > 400
