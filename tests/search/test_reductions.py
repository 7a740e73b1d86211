"""Each reduction, made to go first, lifts the proof of its subproblems to one of the claim."""

import pytest

import certify
from certify import language
from certify.kernel.statement import Problem
from certify.runtime.budget import Budget
from certify.search import refutation
from certify.search.branch import Branch
from certify.search.rewrites.clearing import clear
from certify.search.schedule import Context, Options, run
from certify.search.site import Site
from certify.search.strategies import cases, conjugates, orders, substitution


@pytest.mark.parametrize(
    ("reduction", "claim", "given"),
    [
        (orders.by_order, "a^3 + b^3 + c^3 >= a^2*b + b^2*c + c^2*a", ["a, b, c > 0"]),
        (conjugates.by_squaring, "sqrt(x^2 + y^2 + 1) >= x - y^2", []),
        (conjugates.by_squaring, "sqrt(x^2 + y^2) <= 1 + x^2 + y^4", []),
        (conjugates.by_squaring, "(x^3 + 8)^(2/3) <= x^2 + 4", ["x >= 0"]),
        (conjugates.by_squaring, "(x^2 + y^2 + 1)^(1/3) > x - y^2 - x^2", []),
        (substitution.by_ratios, "a^2 + b^2 + c^2 >= a + b + c", ["a, b, c > 0", "a*b*c = 1"]),
        (cases.by_signs, "(x - 1)*(x + y - 2) >= 0", ["x*y + 1 >= x + y"]),
        (substitution.by_substitution, "z + x + 1 >= 0", ["z = x^2 + x*y + y^4 + y^2"]),
    ],
)
def test_the_kernel_accepts_the_lift(reduction, claim, given):
    problem = Problem(language.statement(claim, given), certify.Limits())
    context = Context(Budget(120), Options(), problem.limits, refutation.refute)
    branch = Branch(problem.facts, *problem.negated_claim)
    clear(branch, context)
    assert not branch.refutation
    proof = branch.close(run(reduction(Site(branch, context)), context.budget))
    assert proof
    assert certify.check(certify.Certificate.from_proof(problem, proof))
