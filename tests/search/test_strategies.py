"""Each strategy has a claim that needs it, and a false twin that must not be proved."""

import os
import subprocess
import sys

import pytest

import certify
from certify import language
from certify.kernel.statement import Problem
from certify.runtime.budget import Budget
from certify.search.branch import Branch
from certify.search.strategies.written import by_reading

POSITIVE, ORTHANT = ["a, b, c > 0"], ["a, b, c >= 0"]


def cyclic(term, n):
    return " + ".join(term.replace("x", f"x{k}").replace("y", f"x{(k + 1) % n}") for k in range(n))


def positive(n):
    return [f"x{k} > 0" for k in range(n)]


def total(term, n):
    return f"{cyclic(term, n)} = {n}"


TRUE = {
    "plain": ("x^4 + y^4 + 2 >= 3*x*y - x/5", []),
    "strict": ("x^2 + (x*y - 1)^2 > 0", []),
    "strict on an open set": ("a/(a + b) + b/(b + c) + c/(c + a) > 1", POSITIVE),
    "infeasible": ("false", ["x^2 + y^2 <= 1", "x + y >= 2"]),
    "free multipliers": ("x*y + z >= -2", ["x^2 + y^2 + z^2 = 2", "x^2*y + z^2 = y"]),
    "products of givens": ("x*y*z >= 0", ["x >= y^2", "y >= z^2", "z >= x^2"]),
    "denominator": ("x^4*y^2 + y^4*z^2 + z^4*x^2 >= 3*x^2*y^2*z^2", []),
    "real but not rational squares": (
        "x^4 + x*y^3 + y^4 - 3*x^2*y*z - 4*x*y^2*z + 2*x^2*z^2 + x*z^3 + y*z^3 + z^4 >= 0",
        [],
    ),
    "odd power of a given": ("x + y >= 0", ["(x + y)^3 >= 0"]),
    "irrational zeros": ("(x^2 + y^2 + z^2)^2 >= 3*(x^3*y + y^3*z + z^3*x)", []),
    "homogenising": ("a*b + b*c + c*a <= 3*a*b*c + 9/4", [*ORTHANT, "a + b + c = 3"]),
    "an equation of degree three": ("a + b + c >= 3", [*POSITIVE, "a*b*c = 1"]),
    "a graph": ("y >= 1", ["y^61 = x", "x >= 1"]),
    "unknown sign of a denominator": ("(x^2 + 1)/(x - y) != 0", []),
    "proved sign of a denominator": ("x*y/(x^2 - x*y + y^2) <= 1", []),
    "nested quotients": ("1/(1 + 1/x) < 1", ["x > 0"]),
    "abs, min and max": ("max(x, y) - min(x, y) = abs(x - y)", []),
    "or": ("x*y <= 0 or x + y >= 2*sqrt(abs(x*y)) or x < 0", []),
    "an equation as the claim": ("x = y", ["x^2 + y^2 = 2*x*y"]),
    "roots": ("sqrt(a + b) + sqrt(b + c) + sqrt(c + a) <= sqrt(6*(a + b + c))", ORTHANT),
    "many roots": (f"{cyclic('sqrt(x^2 + y^2) - sqrt(2)*x', 6)} >= 0", positive(6)),
    "many quotients": (f"{cyclic('1/(1 + x^2)', 30)} >= 15", [*positive(30), total("x", 30)]),
    "many quotients, strictly": (f"{cyclic('x^3/(x^2 + y^2) - x/3', 9)} > 0", positive(9)),
    "many cube roots": (f"{cyclic('(x + 7)^(1/3)', 9)} <= 18", [*positive(9), total("x", 9)]),
    "tangents in squares": (f"{cyclic('2/x + x', 9)} >= 27", [*positive(9), total("x^2", 9)]),
    "weighted roots": ("a*sqrt(a^2 + 3*b^2) + b*sqrt(b^2 + 3*a^2) >= 4*a*b", ["a, b > 0"]),
    "roots of quotients": ("sqrt(a/(b + c)) + sqrt((b + c)/a) >= 2", POSITIVE),
    "roots of monomials": ("sqrt(a) + 2*sqrt(b) >= 3*(a*b^2)^(1/6)", ["a, b >= 0"]),
    "equal roots": ("sqrt(a*b/c)*c = sqrt(a*b*c)", POSITIVE),
    "an irrational constant": ("x + y <= sqrt(2)", ["x^2 + y^2 <= 1"]),
    "a fractional power as a given": ("x < 2.3669", ["x^(17/10) = 13/3 - 1/100"]),
    "a sign that is learnt after a term vanishes": (
        "sqrt(a)/(b + c) + sqrt(b)/(a + c) + sqrt(c)/(a + b) >= 1",
        [*ORTHANT, "a + b + c = 3"],
    ),
    "a box": ("x*y*(x - y) <= 250", ["0 <= x <= 10", "0 <= y <= 10"]),
    "bad scaling": ("(x - 10^7)^4 + (10^9*y)^2 + 1 >= 2*(x - 10^7)^2", []),
    "a margin below doubles": ("x^2*y <= 0.384900179459750509672765853668", ["x^2 + y^2 <= 1"]),
    "a fact that returns to an earlier form": ("max(y + 1, z) >= 1.25*y", ["z > x^(3/2) + y^2"]),
    "an equation as the negated claim": ("(x^2)^2 + (x + 1)^2 + 2*x^2*(x + 1) + 1e-12 != 0", []),
    "a false constant in the claim": ("1 = 2 and abs(x) != x", ["x > 2", "max(x, 2*x) <= 0"]),
    "a lone root": ("sqrt(sqrt(0.5)) + sqrt(3*y) >= sqrt(sqrt(0.5) + 3*y)", []),
    "a tiny slack": ("x + sqrt(y) + 1e-12 >= 2*sqrt(x*sqrt(y))", ["x > 2", "y >= 1"]),
    "an idle given": ("z^2 + y^2 + 1e-12 >= 2*z*y", ["z < 2"]),
    "a hard part of an or": ("z^2 + (2 + y)^2 + 1e-12 >= 2*z*(2 + y) or x > 0", ["5 >= z + x*z"]),
    "a far zero": ("2*x^2*y^2 + x^2 + 10^6*(y^2 + 1) + 10^-6 >= 2000*x*(y^2 + 1) + x*y/500", []),
    "a chain": (
        " + ".join(f"{k + 2}*(x{k + 1} - x{k}^2)^2 + x{k}^2 - 2*x{k} + 1" for k in range(20)),
        [],
    ),
}

FALSE = {
    "the zeros of a denominator": ("y >= 1", ["x^2*(y - 1) >= 0"]),
    "a cleared negative denominator": ("x >= y", ["x/y >= 2"]),
    "a cyclic claim in one order": ("a^3*b + b^3*c + c^3*a >= a*b^3 + b*c^3 + c*a^3", ORTHANT),
    "a squared root": ("x >= sqrt(y)", ["x^2 >= y"]),
    "a tangent that crosses": (f"{cyclic('1/(3 + x^2)', 6)} <= 3/2", [*positive(6), total("x", 6)]),
    "an equality case": ("a^3 + b^3 + c^3 > 3*a*b*c", POSITIVE),
    "a variable that the branch drops": ("max(5, 2*y) - 1e-12 > (5 + 2*y)/2", ["x^2 != y"]),
    "just past the margin": ("x^2*y <= 0.384900179459750509672765853667", ["x^2 + y^2 <= 1"]),
}


@pytest.mark.parametrize("name", TRUE)
def test_proved(name):
    result = certify.prove(*TRUE[name])
    assert result, result.reason
    assert certify.check(result.certificate).statement == result.statement


@pytest.mark.parametrize("name", FALSE)
def test_refuted(name):
    assert certify.prove(*FALSE[name]).status == "refuted"


@pytest.mark.parametrize(
    ("claim", "given", "read"),
    [
        ("(x - 10^9)^6*(y^2 + 1) + (x*y - z^7)^2 >= 0", [], True),
        ("1 < 2*((x - y)^2 + 1)", [], True),
        ("a*(b - c)^2 + (a + b)*sqrt(c)^3/3 >= 0", ORTHANT, True),
        ("-(-x)^2*3 <= 0", [], True),
        ("(x - y)^2 + 1 > 1", [], False),
        ("x^2*(y^2 - 1) >= 0", [], False),
        ("-x^2*(y^2 + 1) >= 0", [], False),
        ("a*(b - c)^3 >= 0", ORTHANT, False),
    ],
)
def test_squares_as_written(claim, given, read):
    problem = Problem(language.statement(claim, given), certify.Limits())
    proof = by_reading(problem, Branch(problem.facts, *problem.negated_claim), Budget(60))
    assert (proof is not None) == read
    assert not read or certify.check(certify.Certificate.from_proof(problem, proof))


@pytest.mark.parametrize("relaxation", ["putinar", "schmudgen", "dsos", "sdsos"])
def test_a_fixed_relaxation(relaxation):
    given = ["x^2 + y^2 <= 1", "x + y >= 0"]
    assert certify.prove("x*y + x + 2 >= 0", given, relaxation=relaxation, degree=2)


def test_a_fixed_degree_is_not_raised():
    claim = "x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2"
    result = certify.prove(claim, degree=6, time_limit=3)
    assert result.status == "unknown"
    assert "degree 6" in result.reason
    assert certify.prove(claim, degree=8)


def test_dsos_is_weaker_than_sos():
    claim = "(x + y + z)^2 + (x + y + 2*z)^2 + (x^2 + y^2 + z^2)/100 >= 0"
    assert not certify.prove(claim, relaxation="dsos", degree=2, time_limit=3)
    assert certify.prove(claim, relaxation="putinar", degree=2)


@pytest.mark.parametrize("options", [{"degree": -1}, {"relaxation": "sos"}, {"engine": "mosek"}])
def test_bad_options(options):
    with pytest.raises(certify.InputError, match=next(iter(options))):
        certify.prove("x^2 >= 0", **options)


@pytest.mark.parametrize("claim", ["x*y >= 5", "x^2 + y^2 >= 2*x*y"])
def test_contradictory_givens_are_reported(claim):
    result = certify.prove(claim, ["x^2 + y^2 <= 1", "x + y >= 2"])
    assert any("contradict" in warning for warning in result.warnings)
    assert not certify.prove("x^2 + y^2 >= 2*x*y", ["x^2 + y^2 <= 1"]).warnings


def test_progress_names_each_attempt():
    lines = []
    certify.prove(*TRUE["denominator"], progress=lines.append)
    assert any("degree 8" in line and "blocks" in line for line in lines)


def test_unused_givens_stay_out_of_the_proof():
    result = certify.prove("x + y >= 1", ["x >= 1", "y >= 0", "x + 2*y <= 9", "x*y <= 7"])
    assert str(result.certificate).count("9") == str(result.certificate).count("7") == 1


def test_the_certificate_does_not_depend_on_the_hash_seed():
    claims = [TRUE[name] for name in ("homogenising", "roots", "irrational zeros", "a box")]
    script = f"import certify\nfor c in {claims!r}: print(certify.prove(*c).certificate)"
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


def test_each_part_of_an_and_is_proved_once():
    result = certify.prove("x^2 + 1 >= 2*x and y^2 + 1 >= 2*x*y", ["x^2 <= 1"])
    assert result.certificate.to_json().count('"cases"') == 1
