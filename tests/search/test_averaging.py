import pytest

import certify
from certify import language
from certify.kernel.statement import Problem
from certify.runtime.budget import Budget
from certify.search.branch import Branch
from certify.search.refutation import refute
from certify.search.schedule import Context, Options, capped, run
from certify.search.site import Site
from certify.search.strategies.averaging import by_average

FIRST, SECOND = "sqrt(a^2 + 3*b^2)", "sqrt(b^2 + 3*a^2)"


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        (f"max({FIRST}, {SECOND}) >= a + b", True),
        (f"3*(a + b) <= 3*max({FIRST}, {SECOND})", True),
        (f"min(-{FIRST}, -{SECOND}) <= -a - b", True),
        (f"{FIRST} >= a + b or {SECOND} >= a + b", True),
        (f"max({FIRST}, {SECOND}) >= 1.001*(a + b)", False),
        (f"min({FIRST}, {SECOND}) >= a + b", False),
        (f"{FIRST} >= 1.001*(a + b) or {SECOND} >= 1.001*(a + b)", False),
    ],
)
def test_the_mean_stands_in_for_the_largest(claim, holds):
    problem = Problem(language.statement(claim, "a, b >= 0"), certify.Limits())
    context = Context(Budget(300), Options(), problem.limits, refute, problem)
    goal = problem.negated_claim[0] if len(problem.negated_claim) == 1 else None
    branch = Branch(problem.facts, goal)
    branch.ors.clear()  # it needs no cases
    proof = run(capped(by_average(Site(branch, context)), 20), context.budget)
    assert bool(proof and certify.Certificate.from_proof(problem, proof)) == holds
