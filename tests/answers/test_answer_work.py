"""A short file cannot ask for long work, and what each check is charged stays as it is."""

import json

import pytest
from tampering import accepted, edited, envelope, stored
from test_answer_cones import atom, identity, measure, separated
from test_answer_optima import mean, runaway
from test_answer_points import ROOT_TWO, refutation

from certify.kernel.errors import LimitError, Limits

LONG = "7" * 400
HIGH = {"polynomial": f"t^40 - 2 - 1/{LONG}", "between": ["1.01", f"1.02 + 1/{LONG}"]}
SUM = "(a + b + c + d + 1)^6"
CANCELLED = [
    {"multiplier": "x^2 + x + 1", "fact": "0"},
    {"multiplier": "-x^2 - x - 1", "fact": "0"},
]
COSTLY = {
    "rational": refutation("x^20 + x*y < 1/x", x=LONG, y=f"1/{LONG}"),
    "field": refutation("x^3 + 1/x^2 < 0", root=HIGH, x="t^39"),
    "symbols": refutation("(sqrt(2)*x + pi)^18 < 0 or sqrt(1 + 10^-300) < 1", x="1"),
    "curve": runaway("-sqrt(x)", f"-(t + {LONG})^3", start=LONG, x=f"(t + {LONG})^6"),
    "statement": refutation(f"{SUM} < {SUM}", a="0", b="0", c="0", d="0"),
    "proof": envelope(
        "prove",
        {"given": [f"{SUM} = 0"], "prove": "x^2 >= 0"},
        {"status": "proved"},
        {"proof": [{**identity(["1"], ([], "x", "1")), "multiples": CANCELLED}]},
    ),
    "box": mean("box", "x^40*y^2", "1/123"),
    "ball": mean("ball", "x^41", "0", axes=[LONG, "1"]),
    "functional": edited(
        separated("-x^20", {"x^20": LONG}), "evidence.proof", [identity(["0"], ([], "v1", LONG))]
    ),
    "basis": separated("1 - x^8", {"x^8": "1", "x^7": "0"}, "v5"),
    "moments": edited(
        separated("-x^2 + y^2", {"x^2": LONG, "y^2": "0"}),
        "evidence.proof",
        [identity(["0"], ([], "v1", LONG))],
    ),
    "high": mean("box", "x^65", "0"),
    "fine": refutation("sqrt(1 + 10^-3000) < 1"),
    "hessian": envelope(
        "is_sos_convex", {"polynomial": f"{LONG}*x^20", "vector": ["v"]}, {"status": "unknown"}
    ),
    "line": measure(["1"] * 40, atom("1", "1")),
    "circle": stored("toeplitz.proved.matrix"),
}
WORK = {
    "rational": -8360,
    "field": 664846,
    "symbols": 301,
    "curve": -10732,
    "statement": 196,
    "proof": 29,
    "box": -3525,
    "ball": 5745,
    "functional": -14776,
    "basis": -3047,
    "moments": -14949,
    "high": -3345,
    "fine": 4441,
    "hessian": -3004,
    "line": -1660,
    "circle": -13374,
}


@pytest.mark.parametrize("name", COSTLY)
def test_the_charges_are_pinned(name):
    assert accepted(COSTLY[name]).audit.meter.spent == WORK[name]


@pytest.mark.parametrize(
    ("document", "name", "needed"),
    [
        (refutation("x^2 < 0", x=LONG), "digits", 798),
        (refutation("x^2 < 0", x=str(2**1331)), "digits", 799),
        (refutation("x^2 < 0", root=HIGH, x="t^39"), "degree", 40),
        (runaway("-y + 0*x^2", "-t", ["x^4 > 0"], x="t^4", y="t"), "degree", 8),
        (measure(["1"] * 8, atom("1", "1")), "degree", 7),
        (separated("1 - x^8", {"x^8": "1"}, "v5"), "terms", 15),
    ],
)
def test_a_limit_holds_exactly(document, name, needed):
    assert accepted(document, Limits(**{name: needed}))
    with pytest.raises(LimitError, match=name):
        accepted(document, Limits(**{name: needed - 1}))


@pytest.mark.parametrize(
    "document",
    [
        refutation("x^9000 < 0", x=LONG),
        refutation("x^500 < 0", x="pi + sqrt(2) + sqrt(3) + 1"),
        refutation("x < 0", root={**ROOT_TWO, "polynomial": "t^9000 - 2"}, x="t"),
        runaway("-x^9000", "-t", x="t^9000"),
        separated("a*b*c*d*e*f*g*h - a^60", {"a^60": "1"}),
        edited(stored("copositive.proved"), "answer.level", "999999999999"),
    ],
)
def test_a_short_file_that_asks_for_much_is_refused(document):
    assert len(json.dumps(document)) < 2000
    with pytest.raises(LimitError):
        accepted(document, Limits(work=5000))


def test_all_the_statements_of_a_file_share_one_allowance():
    def script(count):
        query, answer = {"given": ["(a + b + c + d + 1)^8 > 0"]}, COSTLY["statement"]["answer"]
        queries = [{**answer, "status": "sat"}] * count
        parts = [query] * count, {"status": "sat", "queries": queries}, {"queries": [{}] * count}
        return envelope("smtlib", {"queries": parts[0]}, *parts[1:])

    limits = Limits(work=8000)
    assert accepted(script(1), limits)
    with pytest.raises(LimitError, match="work"):
        accepted(script(9), limits)
