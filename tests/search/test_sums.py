"""Each bound on the terms of a sum, run alone: it proves its claim, and never the false twin."""

import numpy as np
import pytest
from flint import fmpq

import certify
from certify import language
from certify.kernel.statement import Problem
from certify.runtime.budget import Budget
from certify.search import refutation
from certify.search.branch import Branch
from certify.search.rewrites.extrema import drop_extrema
from certify.search.schedule import Context, Options, capped, run
from certify.search.site import Site
from certify.search.strategies import means
from certify.search.table import STRATEGIES, Stage

ROWS = {row.name: row for row in STRATEGIES[Stage.WRITTEN]}
POSITIVE = ["a, b, c > 0"]


def cyclic(term, n=3):
    names = "abc" if n == 3 else [f"x{k}" for k in range(n)]
    return "(" + " + ".join(term.format(*names[k:], *names[:k]) for k in range(n)) + ")"


def signs(n, relation=">"):
    return [f"x{k} {relation} 0" for k in range(n)]


def unit_product(n):
    return [*signs(n), "*".join(f"x{k}" for k in range(n)) + " = 1"]


def site_of(claim, given):
    problem = Problem(language.statement(claim, given), certify.Limits())
    context = Context(Budget(300), Options(), problem.limits, refutation.refute, problem)
    return Site(Branch(problem.facts, *problem.negated_claim), context)


def alone(name, claim, given):
    site, row = site_of(claim, given), ROWS[name]
    assert row.guard(site)
    proof = run(capped(row.search(site), 20), site.context.budget)
    return proof and certify.Certificate.from_proof(site.context.problem, proof)


S = "(a^2 + b*c + c^3 + 1/a)"
# The claim holds with the first number, and just fails with the second.
CLAIMS = [
    ("Hölder", cyclic("{0}/sqrt({0}^2 + 15*{1}*{2})") + " >= {}", POSITIVE, "3/4", "0.7501"),
    ("Hölder", cyclic("{0}/({1} + {2})", 5) + " >= {}", signs(5), "5/2", "2.501"),
    ("Hölder", cyclic("sqrt({0}/({0} + {1}))") + " <= 3/sqrt({})", POSITIVE, "2", "2.001"),
    ("Hölder", cyclic("({0} + 7*{1})^(1/3)") + " <= {}", [*POSITIVE, "a+b+c = 3"], "6", "5.999"),
    ("Hölder", "a/sqrt(b) + 4*b/sqrt(4*a) >= {}*sqrt(a + b)/2", ["a, b > 0"], "3", "5"),
    ("fudging", cyclic("{0}/({1} + {2})") + " >= {}", POSITIVE, "3/2", "1.501"),
    ("fudging", cyclic("sqrt({0}/({1} + {2}))") + " >= {}", POSITIVE, "2", "2.001"),
    ("fudging", cyclic("{0}/({0} + {1})") + " > {}", POSITIVE, "1", "1.001"),
    ("fudging", cyclic("{0}^3/({0}^2 + {1}^2)") + " >= (a + b + c)/{}", POSITIVE, "2", "1.999"),
    ("fudging", "sqrt(a^2 + 3*b^2) + sqrt(b^2 + 3*a^2) >= {}*(a + b)", [], "2", "2.001"),
    (
        "lines by cases",
        cyclic("{0}/(1 + {0}^2)") + " <= {}",
        ["a + b + c = 1"],
        "9/10",
        "0.8999",
    ),
    (
        "lines by cases",
        cyclic("({0} + 1/{0})^10") + " >= {}*(10/3)^10",
        [*POSITIVE, "a + b + c = 1"],
        "3",
        "3.001",
    ),
    ("unit product", cyclic("1/sqrt(1 + 8*{0})") + " >= {}", [*POSITIVE, "a*b*c = 1"], "1", "1.01"),
    ("unit product", cyclic("1/sqrt(1 + {0})") + " >= {}", [*POSITIVE, "a*b*c = 512"], "1", "1.01"),
    (
        "pairs",
        cyclic("sqrt({0}*{1})") + " >= {}*" + cyclic("{0}*{1}/({0} + {1})"),
        POSITIVE,
        "2",
        "2.001",
    ),
    ("unit product", cyclic("{0}", 7) + " >= {}", unit_product(7), "7", "7.001"),
    ("means", "a^2025 + b^2025 + c^2025 >= {}", [*POSITIVE, "a + b + c = 3"], "3", "3.001"),
    ("means", "a^99 + b^99 + c^99 >= {}*a^90*b^5*c^4", POSITIVE, "1", "2"),
    ("means", "x^200 + {} >= 200*x", [], "199", "198.9"),
    ("means", "x^200 + {} > 200*x", ["x > 0"], "200", "199"),
    ("shifted power", "(1 + x)^100 >= {} + 100*x", ["x >= -1"], "1", None),
    ("subterms", f"{S}^8 + {{}} >= 8*{S}", POSITIVE, "7", None),
    ("subterms", "(a/b + b/c + c/a)^7 >= {}*(a/b + b/c + c/a)", POSITIVE, "729", "730"),
    (
        "power sums",
        f"{{}}*{cyclic('{0}^4', 18)} >= {cyclic('{0}', 18)}*{cyclic('{0}^3', 18)}",
        [],
        "18",
        "17.99",
    ),
    (
        "power sums",
        f"{cyclic('{0}^3', 9)} + {{}} > {cyclic('{0}^2', 9)}^2",
        [*signs(9, ">="), cyclic("{0}", 9) + " = 1"],
        "1/10",
        "0",
    ),
]


@pytest.mark.parametrize(("name", "claim", "given", "holds", "fails"), CLAIMS)
def test_a_strategy_by_itself(name, claim, given, holds, fails):
    assert certify.check(alone(name, claim.format(holds), given))
    assert fails is None or alone(name, claim.format(fails), given) is None


def test_a_year_as_the_exponent_takes_few_squares():
    result = certify.prove("a^2024/b^2023 + 2023*b >= 2024*a", ["a, b > 0"])
    assert result.certificate.to_json().count('"basis"') < 40
    assert certify.prove("a^2024/b^2023 + 2023*b >= 2024*a").status == "refuted"


def test_the_squares_on_a_line_add_up():
    for length in range(2, 40):
        for mean in range(1, length):
            total = np.zeros(length + 1, dtype=object)
            squares = means._on_line((0,), (length,), fmpq(length - mean), fmpq(mean))
            for weight, (p,), (q,) in squares:
                assert weight > 0
                assert (p + q) % 2 == 0
                total[[p, (p + q) // 2, q]] += [weight, -2 * weight, weight]
            assert dict(filter(lambda pair: pair[1], enumerate(total))) == {
                0: length - mean,
                mean: -length,
                length: mean,
            }
            assert len(squares) <= 2 * length.bit_length()


def test_weights_are_small_integers():
    lines = []
    claim = cyclic("{0}/({0}^3 + 26*{0}*{1}*{2})^(1/3)") + " >= 1"
    assert certify.prove(claim, POSITIVE, progress=lines.append)
    assert "Hölder's inequality with the weights a, ..." in lines


def test_samples_satisfy_the_givens_and_reach_the_equality_case():
    given = [*POSITIVE, "a + b + c = 1/a + 1/b + 1/c", "a <= 5"]
    a, b, c = site_of("1/(a + 2) + 1/(b + 2) + 1/(c + 2) <= 2", given).sum.samples.rows.T
    assert np.allclose(a + b + c, 1 / a + 1 / b + 1 / c, rtol=1e-12)
    assert (a <= 5).all()
    assert np.min(abs(a - 1) + abs(b - 1) + abs(c - 1)) < 1e-3


@pytest.mark.parametrize(
    ("given", "cases"),
    [
        ("min(x, y) >= 1", 0),
        ("max(abs(x - 3), abs(y - 3)) < 1", 0),
        ("abs(x - 3) + abs(y - 3) < 1", 2),
        ("max(x, y) >= 1", 1),
    ],
)
def test_an_extremum_needs_cases_only_on_its_hard_side(given, cases):
    givens = [given, "x*y >= 1/2"]
    branch = site_of("x + y >= 1", givens).branch
    drop_extrema(branch)
    assert len(branch.ors) == cases
    assert certify.prove("x + y >= 1", givens)
