"""Answers to semidefinite programs, and their forgeries."""

import pytest
from tampering import GONE, accepted, edited, envelope, rejected, stored, words

from certify.kernel.errors import LimitError, Limits

EXACT = stored("sdp.exact")
EYE = [["1", "0"], ["0", "1"]]


def number(cost, constant, status, primal=None, dual=None):
    """Minimise cost * x, where x >= constant. A side is the bound and the point."""
    entries = [["0", "1", "1", "1", constant], ["1", "1", "1", "1", "1"]]
    answer, evidence = {"status": status}, {}
    for side, found in (("primal", primal), ("dual", dual)):
        if found:
            answer[side], evidence[side] = {"bound": found[0], "point": found[1]}, {"bases": []}
    return envelope("sdp", {"cost": [cost], "sizes": ["-1"], "entries": entries}, answer, evidence)


def test_the_words_give_the_problem_and_the_bounds():
    assert words(EXACT) == [
        "minimise c . x over x in R^2, where x1 F1 + x2 F2 + ... - F0 is positive semidefinite",
        "block sizes: 2, -2",
        "c = (3/2, 2)",
        "F0: -1/10 at (1, 2) of block 1; 1/4 at (1, 1) of block 2",
        "F1: 1 at (1, 1) of block 1; 1 at (1, 1) of block 2",
        "F2: 1 at (2, 2) of block 1; 1 at (2, 2) of block 2",
        "bounded: the optimum is exact",
        "upper bound 91/200, from a primal feasible point",
        "lower bound 91/200, from a dual feasible point",
    ]
    assert accepted(EXACT).audit.notes == [
        f"The {side} point is feasible, and has that value." for side in ("primal", "dual")
    ]
    weak = stored("sdp.dual-infeasible")
    assert words(weak)[3] == "F0: 0"
    assert words(weak)[-3:] == [
        "dual-infeasible",
        "upper bound 0, from a primal feasible point",
        "the dual problem has no feasible point",
    ]
    assert accepted(weak).audit.notes[1] == "The chain against the dual ends in a contradiction."


@pytest.mark.parametrize(
    ("value", "upper", "lower"),
    [
        ("1/999", "1/999", "1/999"),
        ("1/1000", "0.001000000000000", "0.001000000000000"),
        ("2000/3001", "0.6664445184939", "0.6664445184938"),
        ("-20000/3001", "-6.664445184938", "-6.664445184939"),
        (f"1/{3 * 10**9}", "0.0000000003333333333334", "0.0000000003333333333333"),
        (f"{10**20}/3001", "33322225924691769.5", "33322225924691769.4"),
    ],
)
def test_a_long_bound_is_rounded_outwards(value, upper, lower):
    document = number("1", value, "bounded", (value, [value]), (value, [["1"]]))
    assert [line.split()[2].rstrip(",") for line in words(document)[-2:]] == [upper, lower]


def test_bounds_that_differ_are_not_called_exact():
    assert words(number("1", "2", "bounded", ("3", ["3"]), ("2", [["1"]])))[-3] == "bounded"
    assert words(number("1", "2", "one-sided", ("3", ["3"])))[-2] == "one-sided"
    assert words(number("1", "2", "unknown"))[-1] == "unknown: nothing is asserted"


@pytest.mark.parametrize(("count", "is_listed"), [(59, True), (60, False), (61, False)])
def test_a_long_problem_is_not_listed(count, is_listed):
    entries = [["1", str(k), "1", "1", "1"] for k in range(1, count + 1)]
    problem = {"cost": ["1"], "sizes": ["1"] * count, "entries": entries}
    _, sizes, *rest, _ = words(envelope("sdp", problem, {"status": "unknown"}))
    assert sizes == "block sizes: " + ", ".join("1" * min(count, 60)) + ", ..." * (count > 60)
    summary = f'c and the {count} entries of the matrices are under "problem" in the file'
    assert rest[0] == ("c = (1)" if is_listed else summary)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("answer.primal.bound", "9/20", "value of its bound"),
        ("answer.dual.bound", "1/2", "value of its bound"),
        ("answer.primal", {"bound": "19/50", "point": ["1/5", "1/25"]}, "not shown"),
        ("answer.primal", {"bound": "3/8", "point": ["1/4", "0"]}, "not shown"),
        ("answer.primal.point", ["1/4"], "a list of 2"),
        ("answer.dual.point.1", ["2", "0"], "does not meet its equations"),
        ("answer.dual.point.1", ["59/50"], "a list of 2"),
        ("answer.dual.point.0", [["8/25", "-1"], ["-1", "2"]], "not shown"),
        ("answer.dual.point.0", [["8/25", "-1"], ["-3/5", "2"]], "not symmetric"),
        ("answer.dual.point.0", [["1"]], "a list of 2"),
        ("answer.dual.point.1", GONE, "a list of 2"),
        ("answer.dual", GONE, "expected an object"),
        ("answer.dual", "infeasible", "expected an object"),
        ("answer.status", "one-sided", "does not show the status"),
        ("evidence.dual.bases", [*EXACT["evidence"]["dual"]["bases"], EYE], "more bases"),
        ("problem.cost", [], "needs a variable"),
        ("problem.sizes", [], "needs a variable"),
        ("problem.sizes.0", "0", "cannot be 0"),
        ("problem.sizes.0", "--2", "not a natural number"),
        ("problem.entries.0", ["3", "1", "1", "2", "1"], "no matrix or no block"),
        ("problem.entries.0", ["0", "0", "1", "1", "1"], "no matrix or no block"),
        ("problem.entries.0", ["0", "3", "1", "1", "1"], "no matrix or no block"),
        ("problem.entries.0", ["0", "1", "2", "1", "1"], "upper triangle"),
        ("problem.entries.0", ["0", "1", "0", "1", "1"], "upper triangle"),
        ("problem.entries.0", ["0", "1", "1", "3", "1"], "upper triangle"),
        ("problem.entries.0", ["0", "2", "1", "2", "1"], "upper triangle"),
        ("problem.entries.0", ["1", "1", "1", "1", "1"], "repeated"),
        ("problem.entries.0", ["0", "1", "1", "2"], "a list of 5"),
    ],
)
def test_a_forged_enclosure_is_rejected(path, value, cause):
    rejected(edited(EXACT, path, value), cause)


def test_a_point_outside_a_diagonal_block_is_rejected():
    rejected(number("1", "2", "one-sided", ("1", ["1"])), "not shown")
    rejected(number("-1", "2", "one-sided", dual=("-2", [["-1"]])), "not shown")


def test_a_status_needs_its_evidence():
    for status in ("bounded", "one-sided", "infeasible"):
        rejected(number("1", "2", status), "does not show the status")
    for side in ({"primal": ("3", ["3"])}, {"dual": ("2", [["1"]])}):
        rejected(number("1", "2", "bounded", **side), "does not show the status")


def test_a_ray_alone_does_not_show_unboundedness():
    ray = edited(edited(stored("sdp.unbounded"), "answer.primal", GONE), "evidence.primal", GONE)
    rejected(ray, "does not show the status")
    assert words(edited(ray, "answer.status", "dual-infeasible"))[-2] == "dual-infeasible"


def test_blocks_after_a_diagonal_one_keep_their_places():
    entries = [["0", "1", "2", "2", "3"], ["0", "2", "1", "1", "5"], ["0", "3", "1", "1", "7"]]
    entries += [["1", str(b), str(i), str(i), "1"] for b, i in ((1, 1), (1, 2), (2, 1), (3, 1))]
    problem = {"cost": ["1"], "sizes": ["-2", "1", "-1"], "entries": entries}
    dual = {"bound": "31/10", "point": [["2/5", "1/10"], [["7/20"]], ["3/20"]]}
    document = envelope(
        "sdp", problem, {"status": "one-sided", "dual": dual}, {"dual": {"bases": []}}
    )
    assert words(document)[-1].startswith("lower bound 31/10")


@pytest.mark.parametrize(
    ("name", "side", "chain", "bases", "cause"),
    [
        ("infeasible", "primal", [], [], "without a contradiction"),
        ("infeasible", "primal", [[[["0", "0"], ["0", "1"]]]], [EYE], "without a contradiction"),
        ("infeasible", "primal", [[[["0", "1"], ["1", "0"]]]], [EYE], "not shown"),
        ("infeasible", "primal", [[[["2", "1"], ["1", "2"]]]], [EYE], "not orthogonal"),
        ("unbounded", "dual", [["-1"]], [EYE], "negative gain"),
        ("unbounded", "dual", [["1"], ["1"]], [[["1", "0"], ["-1", "2"]]], "goes on"),
        ("dual-infeasible", "dual", [["0", "0"], ["0", "-1"]], [EYE, EYE], "not shown"),
    ],
)
def test_a_forged_chain_is_rejected(name, side, chain, bases, cause):
    document = stored(f"sdp.{name}")
    rejected(edited(document, f"evidence.{side}", {"chain": chain, "bases": bases}), cause)


@pytest.mark.parametrize(("size", "terms"), [("10", 55), ("-10", 10), ("1", 1)])
def test_the_blocks_count_towards_the_limit_on_terms(size, terms):
    problem = {"cost": ["1"], "sizes": [size], "entries": []}
    document = envelope("sdp", problem, {"status": "unknown"})
    accepted(document, Limits(terms=terms))
    with pytest.raises(LimitError, match="terms"):
        accepted(document, Limits(terms=terms - 1))


def test_a_short_file_cannot_ask_for_large_cells():
    problem = {"cost": ["0"], "sizes": ["1400"], "entries": []}
    answer = {"status": "one-sided", "primal": {"bound": "0", "point": ["0"]}}
    with pytest.raises(LimitError, match="work"):
        accepted(envelope("sdp", problem, answer, {"primal": {"bases": []}}))


def priced(constant, x):
    return number("1", str(constant), "one-sided", (str(x), [str(x)]))


@pytest.mark.parametrize(
    ("document", "work"),
    [
        (EXACT, -6395),
        (stored("sdp.infeasible"), -5614),
        (priced(2**1000, 2**4094), -58054),
        (priced(2**1000, 2**4095), -58042),
        (priced(-(2**4095), 2**1000), -39442),
        (edited(priced(1, 2), "problem.sizes", ["1"]), -2764),
    ],
    ids=range(6),
)
def test_the_work_that_is_counted(document, work):
    """Pinned, so that a change to the prices is made on purpose."""
    assert accepted(document).audit.meter.spent == work
