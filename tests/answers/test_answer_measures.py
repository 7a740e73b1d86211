"""The answers of problems over measures."""

import pytest
from tampering import GONE, accepted, edited, envelope, rejected, stored, words

BOUNDED, INFEASIBLE, IRRATIONAL = (
    f"measures.{label}" for label in ("bounded", "infeasible", "irrational")
)


def test_the_words():
    assert words(stored(BOUNDED)) == [
        "a measure mu1 in x, given x >= 2",
        "a measure mu2 in x",
        "require integral(1, mu1) + integral(1, mu2) = 1",
        "require integral(x, mu1) + integral(x, mu2) = 0",
        "require integral(-x^2, mu1) + integral(-x^2, mu2) >= -1",
        "maximize integral(1, mu1)",
        "bounded: no measures that meet the constraints do better than 1/5",
        "feasible: these atoms meet the constraints, and do as well as 1/5",
        "  mu2 has the weight 4/5 at x = -1/2",
        "  mu1 has the weight 1/5 at x = 2",
    ]
    assert words(stored(INFEASIBLE))[0] == "a measure mu1 in x, given 0 <= x, given x <= 1"
    assert words(stored(IRRATIONAL))[2] == "minimize 1 + integral(x, mu1)"
    assert words(stored(INFEASIBLE))[-1] == "infeasible: no measures meet the constraints"
    audit = accepted(stored(BOUNDED)).audit
    assert [purpose for purpose, _ in audit.proofs] == ["the slack on mu1", "the slack on mu2"]
    assert "atoms" in audit.notes[0]


@pytest.mark.parametrize(
    ("name", "path", "value", "cause"),
    [
        (BOUNDED, "answer.upper_bound", "199999/1000000", "do not give the bound"),
        (BOUNDED, "answer.lower_bound", "200001/1000000", "do less well"),
        (IRRATIONAL, "answer.lower_bound", "-419/1000", "do not give the bound"),
        (IRRATIONAL, "answer.upper_bound", "-4143/10000", "do less well"),
        (IRRATIONAL, "evidence.costs", ["-14143/10000"], "cost of an atom is too low"),
        (IRRATIONAL, "problem.minimize.constant", "0", "do not give the bound"),
        (IRRATIONAL, "problem.minimize.constant", "2", "do less well"),
        (BOUNDED, "evidence.costs", ["-1/1000", "-1"], "cost of an atom is too low"),
        (BOUNDED, "evidence.costs", ["0"], "a list of 2"),
        (BOUNDED, "evidence.multipliers.2", "-1/1000", "a multiplier is negative"),
        (BOUNDED, "evidence.multipliers.0", "0", "the slack on mu1 fails"),
        (BOUNDED, "problem.constraints.1.sign", ">=", "a multiplier is negative"),
        (BOUNDED, "problem.constraints.1.sign", ">", "expected one of"),
        (BOUNDED, "problem.constraints.0.integrands", ["1"], "a list of 2"),
        (BOUNDED, "problem.maximize.integrands", ["y", "0"], "out of place"),
        (BOUNDED, "problem.measures.0.given", ["x >= y"], "stray variable"),
        (BOUNDED, "problem.measures.0.given", ["x >= 1"], "the slack on mu1 fails"),
        (BOUNDED, "problem.minimize", {}, "keys"),
        (BOUNDED, "answer.atoms.0.measure", "mu1", "a given fails"),
        (BOUNDED, "answer.atoms.0.measure", "mu3", "expected one of"),
        (BOUNDED, "answer.atoms.0.weight", "0", "not positive"),
        (BOUNDED, "answer.atoms.0.weight", "1", "break constraint 1"),
        (BOUNDED, "answer.atoms.0.point.coordinates", {"x": "0"}, "break constraint 2"),
        (BOUNDED, "answer.atoms.0.point.coordinates", {"x": "-1/2", "y": "0"}, "other variables"),
        (BOUNDED, "answer.atoms.0.point.coordinates", {}, "other variables"),
        (BOUNDED, "answer.atoms", GONE, "keys"),
        (INFEASIBLE, "problem.constraints.1.constant", "-3/2", "no contradiction"),
        (INFEASIBLE, "answer.lower_bound", "0", "keys"),
    ],
)
def test_a_forgery_is_rejected(name, path, value, cause):
    rejected(edited(stored(name), path, value), cause)


def test_the_least_contradiction_is_enough():
    assert accepted(edited(stored(INFEASIBLE), "problem.constraints.1.constant", "-1501/1000"))


def atoms_alone(name, bound):
    document = edited(stored(name), "answer.status", "feasible")
    for path in (f"answer.{bound}", "evidence.multipliers", "evidence.proofs"):
        document = edited(document, path, GONE)
    return document


def test_each_side_stands_alone():
    document = stored(BOUNDED)
    for path in ("answer.lower_bound", "answer.atoms", "evidence.costs"):
        document = edited(document, path, GONE)
    assert words(document)[-1].startswith("bounded")
    assert words(atoms_alone(BOUNDED, "upper_bound"))[-3].startswith("feasible")


def test_atoms_may_leave_room_in_an_inequality_only():
    document = atoms_alone(BOUNDED, "upper_bound")
    assert accepted(edited(document, "problem.constraints.2.constant", "1001/1000"))
    rejected(edited(document, "problem.constraints.2.constant", "999/1000"), "constraint 3")
    rejected(edited(document, "problem.constraints.1.constant", "1/1000"), "constraint 2")
    rejected(edited(document, "problem.constraints.1.constant", "-1/1000"), "constraint 2")


def test_an_irrational_moment_is_not_taken_for_its_rational_part():
    document = atoms_alone(IRRATIONAL, "lower_bound")
    rejected(edited(document, "problem.constraints.0.integrands", ["1 + x"]), "not rational")
    assert accepted(edited(document, "problem.constraints.0.integrands", ["x^2/2"]))


def test_an_inequality_may_go_unused():
    unused = {"integrands": ["0"], "constant": "0", "sign": ">="}
    document = stored(IRRATIONAL)
    document["problem"]["constraints"].append(unused)
    document["evidence"]["multipliers"].append("0")
    assert words(document)[2] == "require 0 >= 0"


def test_unknown_asserts_nothing():
    document = envelope("measures", stored(BOUNDED)["problem"], {"status": "unknown"})
    assert words(document)[-2:] == ["maximize integral(1, mu1)", "unknown: nothing is asserted"]
