"""What each call returns is saved, and checks with the status that it had."""

import json
import pickle
import random

import pytest

import certify
from certify import smtlib
from certify.optimize import density_bound
from certify.programs import epigraph, hankel, is_sos_convex, on_set, outer_approximation, toeplitz

prove, minimize, maximize = certify.prove, certify.minimize, certify.maximize
MOTZKIN = "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1"
HORN = [
    [1, -1, 1, 1, -1],
    [-1, 1, -1, 1, 1],
    [1, -1, 1, -1, 1],
    [1, 1, -1, 1, -1],
    [-1, 1, 1, -1, 1],
]
EYE, ZERO = [[1, 0], [0, 1]], [[0, 0], [0, 0]]
REAL = "(declare-const x Real) (declare-const y Real) "
NOW = {"time_limit": 1e-9}
CALLS = {
    "prove.proved": lambda: prove("x*y + 1 > 0", "x^2 + y^2 <= 1"),
    "prove.refuted": lambda: prove("x/y + sqrt(x) >= 1", "x > 0"),
    "prove.refuted.algebraic": lambda: prove("x + y < 3", ["x^3 = x + 1", "y^2 = 3"]),
    "prove.refuted.tie": lambda: prove("sqrt(x) + sqrt(4*x) > sqrt(9*x)", "x = 2"),
    "prove.refuted.nested": lambda: prove("sqrt(3 + 2*x) != 1 + x or abs(x) < 1/x", "x^2 = 2"),
    "prove.refuted.closed": lambda: prove("2^(1/3) > 3^(1/4)"),
    "prove.refuted.exp": lambda: prove("exp(x) >= 1 + x + x^2/2"),
    "prove.refuted.pi": lambda: prove("sin(x) < 1", "0 < x < 2"),
    "prove.unknown": lambda: prove(f"{MOTZKIN} >= 0", degree=2, time_limit=0.3),
    "smtlib.unsat": lambda: smtlib.solve(REAL + "(assert (< (* x x) 0))"),
    "smtlib.sat": lambda: smtlib.solve(REAL + "(assert (= (* x x) 2)) (assert (> (/ y x) 1))"),
    "smtlib.unsat.second": lambda: smtlib.solve(
        REAL + "(assert (> x 1)) (check-sat) (assert (< x 0)) (check-sat)"
    ),
    "smtlib.sat.least": lambda: smtlib.solve(REAL + "(assert (>= x 1)) (minimize x) (check-sat)"),
    "minimize.bounded": lambda: minimize("x + y", "x^2 + y^2 <= 2"),
    "minimize.bounded.irrational": lambda: minimize("x^4 - 3*x^2 + x"),
    "minimize.bounded.algebraic": lambda: minimize("x^4 - 4*x^2"),
    "minimize.bounded.open": lambda: minimize("1/x", "x > 0"),
    "minimize.bounded.critical": lambda: minimize("x^2 - 2*x", relaxation="jacobian"),
    "minimize.unbounded": lambda: minimize("x*y + abs(x)", "x >= 1"),
    "minimize.unbounded.root": lambda: minimize("-sqrt(x)"),
    "minimize.infeasible": lambda: minimize("x", ["x >= 1", "x <= 0"]),
    "minimize.infeasible.undefined": lambda: minimize("sqrt(x)", "x <= -1"),
    "maximize.bounded": lambda: maximize("sqrt(x) + sqrt(1 - x)"),
    "maximize.bounded.open": lambda: maximize("x", "x < 1"),
    "maximize.unbounded": lambda: maximize("x", "x*y = 1"),
    "density_bound.bounded.box": lambda: density_bound("x*y", ["0 < x <= 1", "-1 <= y <= 3"], 2),
    "density_bound.bounded.simplex": lambda: density_bound(
        "x*y - z", ["x, y, z >= 0", "x + y + z = 2"], 2
    ),
    "density_bound.bounded.ball": lambda: density_bound("x*y + y^2", "(x - 1)^2 + 3*y^2 <= 2", 2),
    "copositive.proved": lambda: certify.copositive([[1, -1, 2], [-1, 1, -1], [2, -1, 1]]),
    "copositive.proved.horn": lambda: certify.copositive(HORN),
    "copositive.refuted": lambda: certify.copositive([[1, -2], [-2, 1]]),
    "copositive.unknown": lambda: certify.copositive(HORN, max_level=0),
    "is_sos.proved": lambda: certify.is_sos("x^4 - 2*x^2*y + 2*y^2"),
    "is_sos.proved.zero": lambda: certify.is_sos("0"),
    "is_sos.refuted": lambda: certify.is_sos(MOTZKIN),
    "is_sos.refuted.odd": lambda: certify.is_sos("x^3"),
    "is_sos.refuted.constant": lambda: certify.is_sos("-1"),
    "is_sos_convex.proved": lambda: is_sos_convex("x^4 + x^2*v1^2 + v1^4"),
    "is_sos_convex.proved.linear": lambda: is_sos_convex("x + 1"),
    "is_sos_convex.refuted": lambda: is_sos_convex("x^2*y^2 + x^2"),
    "hankel.proved": lambda: hankel([1, 0, 1, 0, 3]),
    "hankel.proved.zero": lambda: hankel([0, 0, 0]),
    "hankel.proved.matrix": lambda: hankel([[[2, 1], [1, 2]], [[1, 0], [0, -2]], [[5, 1], [1, 7]]]),
    "hankel.refuted": lambda: hankel([1, 2, 1]),
    "hankel.refuted.boundary": lambda: hankel([1, 0, 0, 0, 1]),
    "hankel.refuted.matrix": lambda: hankel([EYE, [[0, 2], [2, 0]], EYE]),
    "hankel.refuted.matrix-boundary": lambda: hankel([ZERO, ZERO, [[1, 1], [1, 1]]]),
    "toeplitz.proved": lambda: toeplitz([3, "1 + i/2", "i/3"]),
    "toeplitz.proved.matrix": lambda: toeplitz([[[3, 1j], [-1j, 3]], [[1, 1j], [0, "1/2"]]]),
    "toeplitz.refuted": lambda: toeplitz([1, "i/2", "1 + i/3"]),
    "toeplitz.refuted.matrix": lambda: toeplitz([[[2, 1j], [-1j, 2]], [[1, 3j], [1, "1 + i"]]]),
    "on_set.proved": lambda: on_set([1, "1/2", "1/3", "1/4"], "0 < x < 1"),
    "on_set.proved.plane": lambda: on_set(
        {1: 2, "x": 0, "y": 0, "x^2": 1, "x*y": 1, "y^2": 1}, "x^2 + y^2 = 1"
    ),
    "on_set.refuted": lambda: on_set([1, "1/2", "2/3"], "0 <= x <= 1"),
    "on_set.refuted.equation": lambda: on_set([1, 0, 2], "x^2 = 1"),
    "outer_approximation.bounded": lambda: outer_approximation("x^2 + y^2 <= 2", [(1, 1), (0, -1)]),
    "outer_approximation.unbounded": lambda: outer_approximation("y >= x^2", [(0, 1), (0, -1)]),
    "outer_approximation.infeasible": lambda: outer_approximation("x^2 < 0", 2),
    "epigraph.bounded": lambda: epigraph("x^2", directions=[(2, -1)]),
    "epigraph.bounded.given": lambda: epigraph("abs(x)", "x >= 1", [(0, -1)], height="h"),
}
STOPPED = {
    "prove": lambda: prove("x^2 >= 0", **NOW),
    "smtlib": lambda: smtlib.solve(REAL + "(assert (< (* x x) 0))", **NOW),
    "minimize": lambda: minimize("x^2", **NOW),
    "copositive": lambda: certify.copositive(HORN, **NOW),
    "is_sos": lambda: certify.is_sos(MOTZKIN, **NOW),
    "is_sos_convex": lambda: is_sos_convex("x^4", **NOW),
    "hankel": lambda: hankel([1, 0, 1], **NOW),
    "toeplitz": lambda: toeplitz([1, 0], **NOW),
    "on_set": lambda: on_set([1, 0, 1], "x^2 <= 1", **NOW),
    "outer_approximation": lambda: outer_approximation("x^2 <= 1", **NOW),
    "epigraph": lambda: epigraph("x^2", **NOW),
}


def round_trip(result, folder):
    certify.save(pickle.loads(pickle.dumps(result)), folder / "answer.json")
    return certify.check(folder / "answer.json")


@pytest.mark.parametrize("name", CALLS)
def test_a_result_checks_from_its_file(name, tmp_path):
    answer = round_trip(CALLS[name](), tmp_path)
    assert [answer.kind, answer.status] == name.split(".")[:2]
    assert not hasattr(answer, "statement")
    assert '"statement"' not in (tmp_path / "answer.json").read_text()


@pytest.mark.parametrize("kind", STOPPED)
def test_a_call_that_was_stopped_is_saved_too(kind, tmp_path):
    answer = round_trip(STOPPED[kind](), tmp_path)
    assert (answer.kind, answer.status) == (kind, "unknown")


def test_random_moments_check(tmp_path):
    choose, statuses = random.Random(5), set()
    for _ in range(12):
        size = choose.randint(2, 5)
        circle = [
            6,
            *(complex(choose.randint(-3, 3), choose.randint(-3, 3)) for _ in range(size - 1)),
        ]
        line = [choose.randint(-1, 1) + 3**k * (k % 2 == 0) for k in range(size)]
        for result in (toeplitz(circle), hankel(line)):
            assert round_trip(result, tmp_path).status == result.status
            statuses.add(result.status)
    assert statuses == {"proved", "refuted"}


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("sin(x)^2 != 3/4", "x = pi/3"),
        ("exp(x) != 2", "x = log(2)"),
        ("x^x > 4", "x >= 2"),
        ("tan(x) != 1", "0 < x < 1"),
        ("sin(a) + sin(b) + sin(c) < 3*sqrt(3)/2", "a + b + c = pi, a, b, c > 0"),
    ],
)
def test_a_counterexample_at_a_tie_checks(claim, given, tmp_path):
    assert round_trip(prove(claim, given), tmp_path).status == "refuted"


def test_the_prover_settles_a_tie_that_arithmetic_cannot(monkeypatch, tmp_path):
    monkeypatch.setattr("certify.saving.points._HIGHEST", 1)
    answer = round_trip(prove("sqrt(x)^2/sqrt(3) != x/sqrt(3)", "x = 2"), tmp_path)
    assert list(answer.answer["point"]) == ["coordinates", "zeros"]


def test_the_file_has_the_problem_as_it_was_asked(tmp_path):
    round_trip(certify.copositive("[1 -3/2; -3/2 0]"), tmp_path)
    saved = json.loads((tmp_path / "answer.json").read_text())
    assert list(saved) == ["format", "kind", "problem", "answer", "evidence"]
    assert saved["problem"] == {"matrix": [["1", "-3/2"], ["-3/2", "0"]]}


def test_a_certificate_is_saved_as_a_proved_claim(tmp_path):
    assert round_trip(prove("x^2 >= 0").certificate, tmp_path).status == "proved"


def test_what_is_no_result_is_refused(tmp_path):
    with pytest.raises(certify.InputError, match="the result of a call, not a str"):
        certify.save("answer.json", tmp_path / "answer.json")
    with pytest.raises(certify.InputError, match="a result and then a path"):
        certify.save("answer.json", prove("x^2 >= 0"))
    assert not list(tmp_path.iterdir())
