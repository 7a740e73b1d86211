"""Each way of proving has a claim that needs it, and a false twin that it must not prove."""

import runpy
from pathlib import Path

import mpmath
import pytest

import certify
from certify.elementary import search
from certify.kernel.statement import Problem, Statement
from certify.proof.conditions import side_conditions
from certify.runtime.budget import Budget
from certify.search import refutation
from certify.search.schedule import Context, Options, capped, run

TRIANGLE = ["a > 0", "b > 0", "c > 0", "a + b + c = pi"]
# The givens, the claim with a gap for a number, the number, and one that makes the claim false.
CLAIMS = {
    "Taylor": ([], "exp(x) >= 1 + {}*x", "1", "1.001"),
    "tangent at 1": (["x > 0"], "log(x) <= x - {}", "1", "1.001"),
    "double angle": ([], "cos(2*x) = 1 - {}*sin(x)^2", "2", "1"),
    "the angle 0": (["x >= 1"], "cos(x - x)*exp(x) >= {}*x", "2", "3"),
    "reflection": ([], "sin(pi/2 - x) = {}*cos(x)", "1", "-1"),
    "product of exponentials": ([], "exp(2*x - y)*exp(y) = exp(x)^{}", "2", "3"),
    "sum of logarithms": (["x > 0", "y > 0"], "log(4*x/y) = log(x) - log(y) + {}*log(2)", "2", "1"),
    "monotonic": (["x < y"], "exp(x) < exp(y - {})", "0", "0.001"),
    "powers": (["a > 0", "b > 0"], "a^a*b^b >= {}*a^b*b^a", "1", "1.001"),
    "point of contact": ([], "exp(x) + exp(y) >= {}*exp((x + y)/2)", "2", "2.001"),
    "sum of logarithms as the centre": (
        ["a > 0", "b > 0", "a + b = 1"],
        "a*log(a) + b*log(b) >= -log({})",
        "2",
        "1.999",
    ),
    "chord": ([], "(cos(x) - cos(y))^2 <= {}*(x - y)^2", "1", "0.99"),
    "triangle": (TRIANGLE, "cos(a) + cos(b) + cos(c) <= {}", "3/2", "1.499"),
    "constant": ([], "exp(pi) - pi > {}", "19.999", "20"),
    "constant angle": ([], "4*atan(1/5) - atan(1/239) < pi/4 + {}", "10^(-9)", "(-10^(-9))"),
    "high contact": (["x >= 0", "x <= 1"], "tan(x) >= x + {}*x^3", "1/3", "0.3334"),
    "contact at pi/2": (["x >= 0", "x <= pi/2"], "sin(x) >= {}*x/pi", "2", "2.001"),
    "contact at pi/6": (["x >= 0", "x <= pi/6"], "sin(x) <= {}", "1/2", "0.4999"),
    "pole": (["x > 0", "x < pi/2"], "tan(x) > {}*x", "1", "1.001"),
    "growth at infinity": (["x >= 0"], "exp(x) >= {}*x^4", "1/5", "1/4"),
    "logarithm at 0": (["x > 0", "x <= 1/8"], "x*log(x) >= -{}", "0.3", "0.25"),
    "logarithm at infinity": (["x >= 30"], "log(x) <= {}*sqrt(x)", "0.7", "0.6"),
    "logarithms that cancel": (["x >= 8"], "log(x + 1) - log(x) >= {}/(2*x + 1)", "2", "2.001"),
    "oscillation": (["x >= 2"], "sin(x)/x <= {}", "0.46", "0.45"),
    "branch point": (["x >= 0.9", "x <= 1"], "acos(x) >= {}*sqrt(2 - 2*x)", "1", "1.001"),
    "kink": (["x >= -1", "x <= 1"], "abs(sinh(x)) <= {}*abs(x)", "1.2", "1.17"),
    "composition": (["x >= 0", "x <= 1"], "cos(sin(x)) >= {}", "0.66", "0.67"),
    "ratio": (["b > 0", "a > b", "a < 2*b"], "log(a/b) > {}*(a - b)/(a + b)", "2", "2.001"),
    "templates": (
        ["x >= 0", "x <= 1", "y >= 0", "y <= 1"],
        "atan(x*y) - x*y^2 <= {}",
        "0.3",
        "0.2",
    ),
}
TRAPS = [
    (["x >= 0"], "log(x) >= -1000"),
    (["x > 0", "x < pi"], "tan(x) > 0"),
    (["x > 0", "x < 2"], "tan(x) >= x"),
    (["x > 0"], "x^x >= 1"),
    ([], "0^0 = 0"),
    (["x < 0"], "x^3 >= 0*exp(x)"),
    ([], "asin(sin(x)) = x"),
    ([], "acos(cos(x)) = x"),
    ([], "atan(tan(x)) = x"),
    ([], "log(x^2) = 2*x*0 + log(x^2 + 1)"),
    ([], "exp(x) >= 1 + x + x^2/2"),
    ([], "sin(x) <= x"),
    ([], "sin(x) >= x - x^3/6"),
    ([], "cos(x) <= 1 - x^2/2"),
    (["x >= 0"], "sin(x) < x"),
    ([], "exp(x) > 1 + x"),
]


def searched(claim, given, forecast):
    """What the search finds by itself, with no hunt for a counterexample beside it."""
    problem, budget = Problem(Statement(tuple(given), claim), certify.Limits()), Budget(600)
    context = Context(budget, Options(), problem.limits, refutation.refute)
    return run(capped(search.refute(problem, context), forecast), budget)


@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_is_proved_and_its_twin_refuted(name, tmp_path):
    given, claim, true, false = CLAIMS[name]
    result = certify.prove(claim.format(true), given, time_limit=300)
    assert result.status == "proved" and '"certify/2"' in result.certificate.to_json()
    assert certify.prove(claim.format(false), given).status == "refuted"
    if len(result.certificate.to_json()) < 60_000:
        result.certificate.export("python", tmp_path / "verify.py")
        runpy.run_path(str(tmp_path / "verify.py"), run_name="__main__")


@pytest.mark.parametrize(("given", "claim"), TRAPS)
def test_a_trap_is_not_proved(given, claim):
    assert certify.prove(claim, given, time_limit=2).status != "proved"
    assert "exp" not in claim or searched(claim, given, 1.2) is None


@pytest.mark.parametrize(
    ("claim", "conditions"),
    [
        ("log(x) <= x", ["x > 0"]),
        ("x^y > 0", ["x > 0"]),
        ("tan(x)^2 >= 0", ["cos(x) != 0"]),
        ("asin(x) <= 2", ["1 - x^2 >= 0"]),
        ("log(1 + exp(x)) + tanh(x) + 1/(2 + cos(x)) + acos(sin(x)) + 1/pi >= -1", []),
    ],
)
def test_a_domain_is_a_side_condition(claim, conditions):
    assert side_conditions(Problem(Statement((), claim), certify.Limits())) == conditions


def test_a_negative_base_of_a_real_power_leaves_no_point():
    assert "leaves no point" in certify.prove("(-2)^x > 5").warnings[0]


def test_a_proof_names_its_bounds():
    text = certify.prove("exp(-x) >= 1 - x").certificate.summary()
    assert "Since exp(t) >= 1 + t at t = -x, " in text
    long = certify.prove("tan(x) > x", ["x > 0", "x < pi/2"]).certificate
    assert "Lagrange's remainder" in long.summary() and "_t" not in str(long)


@pytest.mark.parametrize("to", ["latex", "sympy", "matrices"])
def test_the_other_exports_take_the_functions(to, tmp_path):
    proof = certify.prove("(1 + x)^r >= 1 + r*x + 0*pi", ["x > -1", "r >= 1"]).certificate
    assert "log" in proof.export(to, tmp_path / "out")
    if to == "sympy":
        runpy.run_path(str(tmp_path / "out"), run_name="__main__")


def test_random_claims_agree_with_mpmath():
    trial = runpy.run_path(str(Path(__file__).parents[2] / "fuzz" / "elementary_claims.py"))[
        "trial"
    ]
    with mpmath.workdps(80):
        outcomes = [trial(seed, 1) for seed in range(20)]
    assert [complaint for _, complaint in outcomes if complaint] == []
    assert {status for status, _ in outcomes} >= {"proved", "refuted"}
