"""The answers of SOS programs."""

import pytest
from flint import fmpq
from tampering import GONE, accepted, edited, envelope, rejected, stored, words

from certify.answers.audit import Audit
from certify.answers.programs import Posed
from certify.kernel.errors import LimitError, Limits

SOLVED, FEASIBLE, INFEASIBLE, UNBOUNDED = (
    f"program.{label}" for label in ("solved", "feasible", "infeasible", "unbounded")
)
FIRST = "problem.constraints.0"


def test_the_words():
    assert words(stored(SOLVED)) == [
        "find the numbers t",
        "require -t + x >= 0 given (0 <= x and x <= 1) or x = 3",
        "maximize t",
        "solved: these values meet every constraint",
        "  t = 0",
        "the objective is 0",
        "no solution with identities of degree 2/2 (putinar) has an objective better than 0",
    ]
    assert words(stored(FEASIBLE)) == [
        "find the numbers p_0, p_1",
        "where p = p_1*x + p_0",
        "require p_1*x + p_0 - 2*x - 1 = 0",
        "require p_0*v1^2 + 2*v1*v2 + v2^2 >= 0, as a form in v1, v2",
        "solved: these values meet every constraint",
        "  p = 2*x + 1",
    ]
    assert words(stored(UNBOUNDED))[3:] == [
        "unbounded: these values meet every constraint",
        "  t = 13/5",
        "and do so plus any positive multiple of these, which change the objective by 1",
        "  t = 1",
    ]
    infeasible = "infeasible: no values meet the constraints with identities of degree 0 (putinar)"
    assert words(stored(INFEASIBLE))[-1] == infeasible
    assert "functionals" in accepted(stored(INFEASIBLE)).audit.notes[0]
    purposes = [purpose for purpose, _ in accepted(stored(UNBOUNDED)).audit.proofs]
    assert purposes == ["constraint 1", "constraint 1 along the ray"]


@pytest.mark.parametrize(
    ("name", "path", "value", "cause"),
    [
        (SOLVED, "answer.bound", "-1/1000000", "is positive"),
        (SOLVED, "answer.objective", "1/1000000", "wrong objective"),
        (SOLVED, "answer.values.t", "1/1000000", "the proof of constraint 1 fails"),
        (SOLVED, "answer.values.s", "1", "keys"),
        (SOLVED, "answer.bound", GONE, "keys"),
        (SOLVED, "answer.degrees", [["2"]], "has no degree"),
        (SOLVED, "answer.degrees", [[]], "has no degree"),
        (SOLVED, "answer.degrees", [["2", "2", "2"]], "more degrees than cases"),
        (SOLVED, "answer.degrees", [], "a list of 1"),
        (SOLVED, "evidence.functionals", [["4", "0"]], "a list of 3"),
        (SOLVED, "evidence.functionals", [["4", "t", "4"]], "not a variable"),
        (SOLVED, "evidence.functionals", [["0", "4", "4"]], "multiples of an equation"),
        (SOLVED, "evidence.bases", [[["1", "0"], ["0", "1"]]] * 2, "more bases"),
        (SOLVED, "problem.minimize", "t", "one objective"),
        (SOLVED, "problem.maximize", "t + x", "the objective varies"),
        (SOLVED, "problem.maximize", "t^2", "multiplied"),
        (SOLVED, f"{FIRST}.polynomial", "x - t*t", "multiplied"),
        (SOLVED, f"{FIRST}.given", ["x >= t"], "share a name"),
        (SOLVED, f"{FIRST}.vector", ["x"], "share a name"),
        (SOLVED, f"{FIRST}.vector", ["t"], "share a name"),
        (SOLVED, f"{FIRST}.vector", ["v"], "no quadratic form"),
        (SOLVED, f"{FIRST}.sign", "!=", "expected one of"),
        (SOLVED, f"{FIRST}.relaxation", "any", "expected one of"),
        (FEASIBLE, "answer.bound", "0", "keys"),
        (FEASIBLE, "answer.objective", "0", "keys"),
        (FEASIBLE, "answer.values.p_1", "3", "the proof of constraint 1 fails"),
        (FEASIBLE, "problem.unknowns", {"p q": "p_0"}, "not the name"),
        (INFEASIBLE, f"{FIRST}.polynomial", "t*v1^2 + 2*v1*v2 + v2^2", "is positive"),
        (INFEASIBLE, f"{FIRST}.polynomial", "t*v1^2 + v2", "no quadratic form"),
        (INFEASIBLE, f"{FIRST}.sign", ">", "expected one of"),
        (UNBOUNDED, "problem.maximize", "-t", "does not improve"),
        (UNBOUNDED, "problem.maximize", "1", "does not improve"),
        (UNBOUNDED, "problem.maximize", GONE, "does not improve"),
        (UNBOUNDED, "answer.ray.t", "2", "along the ray fails"),
        (UNBOUNDED, "answer.values.t", "1", "the proof of constraint 1 fails"),
    ],
)
def test_a_forgery_is_rejected(name, path, value, cause):
    rejected(edited(stored(name), path, value), cause)


def test_the_sense_of_the_objective_counts():
    for name in (SOLVED, UNBOUNDED):
        turned = edited(edited(stored(name), "problem.maximize", GONE), "problem.minimize", "t")
        rejected(turned)
        assert accepted(edited(turned, "problem.minimize", "-t"))
    assert accepted(edited(stored(UNBOUNDED), "problem.maximize", "t/1000 - 5"))


def test_a_bound_needs_an_objective():
    document = edited(stored(SOLVED), "problem.maximize", GONE)
    rejected(edited(document, "answer.objective", GONE), "keys: status values")


def test_a_constant_in_the_objective_counts():
    document = edited(stored(SOLVED), "problem.maximize", "t + 3")
    assert accepted(edited(edited(document, "answer.objective", "3"), "answer.bound", "3"))


def test_an_equation_stays_one_along_the_ray():
    document = stored(UNBOUNDED)
    constraints, evidence = document["problem"]["constraints"], document["evidence"]
    constraints[0] |= {"polynomial": "(t - 13/5)*(x^2 + 1)", "sign": "="}
    evidence["proofs"] = [[{"rule": "identity", "weight": "1", "strict": ["0"]}]]
    rejected(document, "along the ray fails")


@pytest.mark.parametrize("relaxation", ["schmudgen", "dsos", "sdsos"])
def test_a_bound_names_its_relaxation(relaxation):
    document = edited(stored(INFEASIBLE), f"{FIRST}.relaxation", relaxation)
    constraint = document["problem"]["constraints"][0]
    constraint |= {"polynomial": "-1", "vector": []}
    document["evidence"] = {"functionals": [["1"]], "bases": []}
    assert words(document)[-1].endswith(f"degree 0 ({relaxation})")


def test_the_work_is_counted():
    def spent(count):
        problem, audit = stored(SOLVED)["problem"], Audit(Limits(), 0)
        problem["coefficients"] += [f"s{k}" for k in range(count)]
        return Posed(audit, problem), audit.meter.spent

    posed, start = spent(14)
    assert spent(14 + 16 * 20)[1] == start + 20
    posed.at(posed.objective, {"t": fmpq(1)})
    assert posed.audit.meter.spent == start + 1
    assert len(list(posed.cases(posed.constraints[0].facts))) == 2
    assert posed.audit.meter.spent == start + 1 + (1 + 2 + 1)


def test_values_need_no_bound():
    document = stored(SOLVED)
    for path in ("answer.bound", "answer.degrees", "evidence.functionals", "evidence.bases"):
        document = edited(document, path, GONE)
    assert words(document)[-1] == "the objective is 0"


def one_constraint(polynomial, proof, given=(), sign=">="):
    constraint = {"polynomial": polynomial, "sign": sign, "given": list(given), "vector": []}
    constraints = [{**constraint, "relaxation": "putinar"}]
    problem = {"coefficients": [], "unknowns": {}, "constraints": constraints}
    return envelope("program", problem, {"status": "solved", "values": {}}, {"proofs": [proof]})


def identity(strict, facts, square):
    block = {"facts": facts, "basis": [square], "weights": ["1"]}
    return {"rule": "identity", "weight": "1", "strict": strict, "blocks": [block]}


def test_without_givens_the_proof_must_be_a_sum_of_squares():
    plain = identity(["0"], [], "x")
    assert accepted(one_constraint("x^2", [plain]))
    split = {"rule": "split", "polynomial": "x", "relation": ">=", "otherwise": [plain]}
    rejected(one_constraint("x^2", [split, plain]), "a sum of squares")
    assert accepted(one_constraint("x^2", [split, plain], ["not false"]))
    # These multiply by the negated claim: (-1)^2 + (-1)*1 = 0, and 1 + (-1)*1 = 0.
    rejected(one_constraint("1", [identity(["0", "0"], ["0"], "1")]), "a sum of squares")
    rejected(one_constraint("1", [identity([], ["0"], "1")]), "a sum of squares")
    rejected(one_constraint("x^2", [identity(["0"] * 3, [], "x^3")]), "a sum of squares")
    rejected(one_constraint("1", [identity(["0"], ["0", "0"], "1")]), "a sum of squares")
    mixed = identity(["0"], ["0", "0"], "1")
    mixed["blocks"].append({"facts": [], "basis": [], "weights": []})
    rejected(one_constraint("1", [mixed]), "a sum of squares")
    assert accepted(one_constraint("1", [identity([], ["0"], "1")], sign=">"))


def test_unknown_asserts_nothing():
    document = envelope("program", stored(SOLVED)["problem"], {"status": "unknown"})
    assert words(document)[2:] == ["maximize t", "unknown: nothing is asserted"]


@pytest.mark.parametrize(
    ("polynomial", "given", "fixed", "least"),
    [
        ("x^4 + t", [], "6", 4),
        ("t - t", [], "0", 0),
        ("t*x^2", ["x^3 >= 0", "x != 1", "0 >= 0"], "6", 2),
        ("t*x^2", ["x^3 >= 1"], "0", 3),
        ("t*x^2 + x", ["x^3 >= 0"], "0", 3),
        ("t*x^2 + x", ["x >= 0"], "0", 2),
        ("t*x^2 + x", ["x >= 0"], "5", 5),
        ("t", ["1 >= 0"], GONE, 0),
        ("t + x", ["0 >= 0"], "4", 1),
        ("t + x", ["x >= 0"], GONE, 1),
    ],
)
def test_infeasibility_cannot_be_had_by_a_low_degree(polynomial, given, fixed, least):
    document = edited(stored(INFEASIBLE), "evidence", {"functionals": [], "bases": []})
    document["problem"]["constraints"][0] |= {
        "polynomial": polynomial,
        "given": given,
        "vector": [],
    }
    document = edited(edited(document, f"{FIRST}.degree", "0"), f"{FIRST}.degree", fixed)
    rejected(edited(document, "answer.degrees", [[str(least)]]), "no contradiction")
    if least:
        rejected(edited(document, "answer.degrees", [[str(least - 1)]]), "too low")


def test_a_degree_has_its_limit():
    with pytest.raises(LimitError, match="degree"):
        accepted(edited(stored(INFEASIBLE), "answer.degrees", [["99999999"]]))
