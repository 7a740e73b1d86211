"""What keeps a small claim quick: few lemmas, no needless climbing, and late imports."""

import json
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import certify
from certify.search import strategies, table

ORTHANT = ["a >= 0", "b >= 0", "c >= 0"]


def steps(claim, given):
    return json.loads(certify.prove(claim, given).certificate.to_json())["proof"]


def test_each_denominator_takes_one_lemma_and_clearing_them_one_more():
    proof = steps("a/(b + c) + b/(a + c) + c/(a + b) >= 3/2", ORTHANT)
    assert [step["rule"] for step in proof] == ["split"] * 4 + ["identity"]


@pytest.mark.parametrize(
    ("term", "bound"),
    [
        ("1/(a*b) + 1/(b*c) + 1/(c*a)", "9/(a*b + b*c + c*a)"),
        ("(a/b + 1)*(b/c + 1)*(c/a + 1)", "8"),
        ("(a/(a + b))^2 + (b/(a + b))^2", "1/2"),
        ("1/(1/a + 1/b)", "a*b/(a + b + c)"),
        ("a/(-b) - b/a + 2*(a^2 + b^2)/(a*b)", "2"),
        ("a/(2*b + 2*c) + (b + c)/(2*a)", "1"),
    ],
)
def test_quotients_of_all_shapes_are_cleared(term, bound):
    positive = ["a > 0", "b > 0", "c > 0"]
    assert certify.prove(f"{term} >= {bound}", positive).status == "proved"
    assert certify.prove(f"{term} >= 2*({bound})", positive).status == "refuted"


def test_a_denominator_of_unknown_sign_is_squared():
    assert certify.prove("a/b*(a*b) + c/d*(c*d) + (a/b - c/d)^2 >= 2*a*c").status == "proved"


def test_a_positive_multiplier_needs_no_lemma_of_its_own():
    proof = steps("a*b + b*c + c*a - 2*a*b*c <= 7/27", [*ORTHANT, "a + b + c = 1"])
    assert [step["rule"] for step in proof] == ["split", "split", "identity"]


def test_a_false_claim_does_not_climb_the_degrees():
    stages = []
    result = certify.prove("a^3 + b^3 + c^3 >= 4*a*b*c", ORTHANT, progress=stages.append)
    assert result.status == "refuted"
    assert sum("degree" in stage for stage in stages) <= 1


def test_each_late_strategy_exists():
    names = re.findall(r'_later\("(\w+)\.(\w+)"\)', Path(table.__file__).read_text("utf-8"))
    assert len(names) > 10
    for module, function in names:
        assert callable(getattr(import_module(f"{strategies.__name__}.{module}"), function))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_fork_inherits_the_whole_search():
    code = """
import os, sys, certify
assert certify.prove("x^4 + y^4 + 1 > x*y") and "numpy" not in sys.modules
if not os.fork():
    before = set(sys.modules)
    certify.prove("(a^2 + b^2 + c^2)^2 >= 3*(a^3*b + b^3*c + c^3*a)", engine="interior")
    certify.prove("x^4 + y^4 > 5*x*y - 3")
    print(sorted(set(sys.modules) - before), "scipy" in sys.modules, flush=True)
    os._exit(0)
os.wait()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[] False\n", "")
