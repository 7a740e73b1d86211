"""Minima, maxima, curves, half-spaces, density bounds and scripts."""

import pytest
from flint import fmpq
from tampering import GONE, accepted, edited, envelope, rejected, stored, stored_names, words

TINY = fmpq(1, 10**9)
WITH_BOUNDS = [n for n in stored_names("minimize", "maximize") if ".bounded" in n]


def moved(document, path, step):
    value = document
    for key in path.split("."):
        value = value[int(key) if key.isdigit() else key]
    return edited(document, path, str(fmpq(value) + step))


def modest(document):
    """Without what follows from the two bounds together."""
    answer = {
        k: v for k, v in document["answer"].items() if k not in ("exact", "attained", "curve")
    }
    evidence = {k: v for k, v in document["evidence"].items() if k != "strict"}
    return {**document, "answer": answer, "evidence": evidence}


@pytest.mark.parametrize("name", WITH_BOUNDS)
def test_no_bound_can_be_improved(name):
    document = modest(stored(name))
    assert accepted(document)
    rejected(moved(document, "answer.lower_bound", TINY))
    rejected(moved(document, "answer.upper_bound", -TINY))


def test_a_reached_bound_may_be_weakened_but_is_then_not_the_optimum():
    weaker = moved(stored("minimize.bounded"), "answer.upper_bound", TINY)
    rejected(weaker, "nothing shows that the bound is exact")
    rejected(edited(weaker, "answer.exact", False), "no point attains")
    assert "exactly" not in " ".join(words(modest(weaker)))


def test_a_maximum_is_exact_only_where_the_bounds_meet():
    rejected(edited(stored("maximize.bounded"), "answer.exact", True), "nothing shows")


def test_points_and_their_bound_go_together():
    document = modest(stored("minimize.bounded.algebraic"))
    rejected(edited(document, "answer.points", []), "upper_bound goes with points")
    rejected(edited(document, "answer.upper_bound", GONE), "upper_bound goes with points")
    rejected(edited(document, "answer.points.1.coordinates.x", "1"), "does not reach -4")
    alone = edited(edited(document, "answer.points", GONE), "answer.upper_bound", GONE)
    assert words(alone) == ["minimize x^4 - 4*x^2", "infimum >= -4"]
    rejected(edited(alone, "answer.exact", True), "nothing shows")
    outside = {"x": "-2", "y": "0"}
    rejected(edited(stored("minimize.bounded"), "answer.points.0.coordinates", outside), "a given")


def test_attained_or_not():
    closed, left_open = stored("minimize.bounded"), stored("minimize.bounded.open")
    rejected(edited(closed, "answer.attained", False), 'lacks the proof "strict"')
    rejected(edited(closed, "answer.attained", "no"), "true or false")
    rejected(edited(left_open, "answer.attained", True), "no point attains")
    rejected(edited(left_open, "answer.curve", GONE), "nothing shows")
    rejected(edited(left_open, "answer.exact", False), "not exact says nothing")
    rejected(edited(left_open, "answer.attained", GONE), "does not use")


def test_an_unknown_minimum_may_have_points():
    answer = {"status": "unknown", "upper_bound": "1/999", "points": [{"coordinates": {"x": "0"}}]}
    document = envelope("minimize", {"objective": "x", "given": []}, answer)
    assert words(document)[1:] == [
        "unknown: no lower bound is asserted",
        "infimum <= 1/999, which the objective reaches at",
        "  x = 0",
    ]
    about = words(edited(document, "answer.upper_bound", "1/1000"))[2]
    assert about.startswith("infimum <= 1/1000 (about 0.00100000000),")
    rejected(edited(document, "answer.upper_bound", "-1"))
    rejected(edited(document, "answer.lower_bound", "-1"))


def test_a_conditional_bound_is_checked_and_worded_as_one():
    document = stored("minimize.bounded.critical")
    assert words(document)[-2:] == ["the objective is >= -1 where also", "  x - 1 = 0"]
    rejected(moved(document, "answer.conditional.bound", TINY))
    rejected(edited(document, "answer.conditional.equations", []))
    empty = stored("minimize.infeasible")
    answer = {"status": "unknown", "conditional": {"equations": ["x <= 0"]}}
    document = edited(edited(empty, "problem.given", ["x >= 1"]), "answer", answer)
    assert words(document)[-2:] == ["no point is feasible where also", "  x <= 0"]
    rejected(edited(document, "evidence", {}), 'lacks the proof "empty"')


def test_an_objective_cannot_smuggle_in_a_formula():
    document = stored("minimize.bounded")
    rejected(edited(document, "problem.objective", "1 > 0 or x"), "canonical syntax")
    rejected(edited(document, "problem.objective", "x > 0"), "is not a term")
    rejected(edited(document, "problem.given", ["x"]), "is not a formula")


def test_optima_in_words():
    assert words(stored("minimize.bounded"))[2:] == [
        "infimum >= -2",
        "infimum <= -2, which the objective reaches at",
        "  x = -1, y = -1",
        "the infimum is exactly -2",
        "it is attained",
    ]
    left_open = stored("maximize.bounded.open")
    assert words(left_open)[:3] == ["maximize x", "given x < 1", "supremum <= 1"]
    assert words(left_open)[-3:] == [
        "the objective tends to 1: it is (t - 1/20)/t on the curve x = (t - 1/20)/t for t >= 1",
        "the supremum is exactly 1",
        "it is not attained",
    ]
    assert [note.split()[1] for note in accepted(left_open).audit.notes] == ["point", "curve"]
    assert [purpose for purpose, _ in accepted(stored("minimize.infeasible")).audit.proofs] == [
        "emptiness"
    ]


def runaway(objective, value, given=(), start="1", kind="minimize", **coordinates):
    curve = {"parameter": "t", "start": start, "coordinates": coordinates, "value": value}
    problem = {"objective": objective, "given": list(given)}
    return envelope(kind, problem, {"status": "unbounded", "curve": curve})


@pytest.mark.parametrize(
    ("objective", "value", "x"),
    [
        ("x", "-t/3", "-t/3"),
        ("1/x", "-t^2/(2*t + 1)", "-(2*t + 1)/t^2"),
        ("x - x^2 + 1/x", "(t^2 - t^3 + 1)/t", "t"),
        ("-sqrt(x)", "-2/3*(t + 1)^2/t", "4/9*(t + 1)^4/t^2"),
        ("-x^(1/3)", "-(2*t + 1)", "(2*t + 1)^3"),
        ("sqrt(x - t0) - abs(x)", "-t", "t"),
        ("min(x, 0, 1/x^2)", "-t", "-t"),
    ],
)
def test_a_curve_shows_that_there_is_no_bound(objective, value, x):
    assert accepted(runaway(objective, value, x=x, t0="t"))
    rejected(runaway(objective, f"{value} - 1", x=x, t0="t"), "another value")
    rejected(runaway(objective, value, kind="maximize", x=x, t0="t"), "another limit")


def test_a_curve_must_run_away():
    assert accepted(runaway("x", "t/3", kind="maximize", x="t/3"))
    rejected(runaway("x", "-1 - 1/t", x="-1 - 1/t"), "another limit")
    rejected(runaway("x", "t/3", x="t/3"), "another limit")


def test_a_curve_must_tend_to_the_bound():
    def along(x):
        curve = {"parameter": "t", "start": "1", "coordinates": {"x": x}, "value": x}
        return edited(stored("maximize.bounded.open"), "answer.curve", curve)

    assert accepted(along("2*t/(2*t + 1)"))
    rejected(along("t/(2*t + 1)"), "another limit")
    rejected(along("-t"), "another limit")


def test_a_curve_is_feasible_from_its_start_on():
    document = runaway("-x", "-t", ["x > 3", "x*y = 1"], "4", x="t", y="1/t")
    assert words(document)[-1].endswith("is -t on the curve x = t, y = 1/t for t >= 4")
    rejected(runaway("-x", "-t", ["x > 3"], "3", x="t"), "may change its sign")
    rejected(runaway("-x", "-t", ["x > 3"], "2", x="t"), "may change its sign")
    rejected(runaway("-x", "-t", ["x < 3"], "4", x="t"), "a given fails")
    rejected(runaway("-x", "-t", ["(x - 2)*(x - 3) > 0"], x="t"), "may change its sign")
    rejected(runaway("-x", "-t", x="t", y="1/(t - 2)"), "may change its sign")
    rejected(runaway("-x + 1/y", "-t", x="t", y="0"), "a denominator is zero")
    rejected(runaway("-sqrt(x)", "-1", x="t"), "not a rational function")
    rejected(runaway("-sqrt(x)", "-t", x="2*t^2"), "not a rational function")
    rejected(runaway("-exp(x)", "-t", x="t"), "exp is not a rational function")
    assert accepted(runaway("-x", "-t", ["x^2 + 1 > 0"], "0", x="t"))


def test_half_spaces_are_tied_to_their_directions_and_their_set():
    document = stored("outer_approximation.bounded")
    assert words(document)[:4] == [
        "enclose the set of x, y",
        "given x^2 + y^2 <= 2",
        "x + y:",
        "  supremum <= 2",
    ]
    rejected(moved(document, "answer.directions.1.upper_bound", -TINY))
    rejected(edited(document, "problem.directions.1", ["0", "1"]))
    rejected(edited(document, "problem.directions.1", ["0"]), "a list of 2")
    rejected(edited(document, "problem.variables", ["y", "x"]))
    rejected(edited(document, "problem.variables", ["x", "x"]), "repeats")
    partly = edited(document, "answer.directions.1", {"status": "unknown"})
    partly = edited(partly, "evidence.directions.1", {})
    rejected(partly, "make the status unknown")
    assert accepted(edited(partly, "answer.status", "unknown"))
    rejected(edited(document, "answer.status", "unknown"), "make the status bounded")
    none, problem = {"directions": []}, {**document["problem"], "directions": []}
    assert accepted(envelope("outer_approximation", problem, {"status": "unknown", **none}, none))


def test_an_epigraph_is_tied_to_its_function():
    document = stored("epigraph.bounded")
    assert words(document)[1] == "given t >= x^2"
    rejected(edited(document, "problem.function", "x^2/2"))
    rejected(edited(document, "problem.variables", []), "needs a height")


@pytest.mark.parametrize("name", stored_names("density_bound"))
def test_a_density_has_one_mean(name):
    document = stored(name)
    rejected(moved(document, "answer.upper_bound", -TINY), "another mean")
    rejected(moved(document, "answer.upper_bound", TINY), "another mean")
    rejected(edited(document, "answer.root", "0"), "the density is zero")
    rejected(edited(document, "answer.domain.image.x", "5*x"), "the givens on the domain")
    rejected(edited(document, "answer.domain.image.x", GONE), "has no image")
    rejected(edited(document, "answer.domain.image.x", "w"), "out of place")
    rejected(edited(document, "problem.given", ["x > 0 or y > 0"]), "without `or`")
    rejected(edited(document, "problem.given", ["1/x > 0"]), "polynomial givens")


def mean(shape, objective, value, coordinates="xy", axes=()):
    """With no givens, the claim is 0 = 0, whose negation follows the facts of the shape."""
    facts = {"box": 2 * len(coordinates), "simplex": len(coordinates) + 1, "ball": 1}[shape]
    image = {x: x for x in coordinates}
    domain = {"shape": shape, "coordinates": list(coordinates), "image": image, "axes": list(axes)}
    answer = {"status": "bounded", "upper_bound": value, "root": "2", "domain": domain}
    proof = [{"rule": "identity", "weight": "1", "strict": [str(facts)]}]
    return envelope(
        "density_bound", {"objective": objective, "given": []}, answer, {"proof": proof}
    )


def test_the_moments_of_the_standard_shapes():
    assert accepted(mean("box", "x^4*y^2 + x*y^2 + x^3", "1/15"))
    assert accepted(mean("simplex", "x^2*y^3", "1/210"))
    assert accepted(mean("simplex", "x", "1/4", "xyz"))
    assert accepted(mean("simplex", "3", "3", ""))
    assert accepted(mean("ball", "x^2 + x^2*y", "1/20", "xyz", ["1/4", "1", "1"]))
    assert accepted(mean("ball", "x^6*y^2", "3/16", axes=["2", "3"]))
    rejected(mean("ball", "x^2", "-1/4", axes=["-1", "1"]), "an axis must be positive")
    rejected(mean("ball", "x^2", "0", axes=["0", "1"]), "an axis must be positive")
    rejected(mean("box", "1", "1", axes=["1", "1"]), "a list of 0")


@pytest.mark.parametrize(
    ("shape", "axes", "given"),
    [
        ("box", [], ("-1 < x and x < 1",)),
        ("simplex", [], ("x > 0", "0 + x < 1")),
        ("ball", ["2/3"], ("0 + x^2/(2/3) < 1",)),
    ],
)
def test_the_givens_are_proved_inside_the_shape(shape, axes, given):
    found = accepted(mean(shape, "1", "1", "x", axes))
    assert found.audit.proofs[0][1].problem.statement.given == given
    assert found.finding.status == "bounded" and found.audit.notes
    assert found.finding.answer[-1] == f"on a {shape} in the set"


def test_a_script_has_the_status_of_its_last_check():
    document = stored("smtlib.unsat.second")
    assert words(document) == [
        *("check-sat", "  assert x > 1", "sat: the assertions hold at x = 2"),
        *("check-sat", "  assert x > 1", "  assert x < 0"),
        "unsat: the assertions have no solution",
    ]
    rejected(edited(document, "answer.queries.0.point.coordinates.x", "1"), "a given fails")
    unknown = edited(document, "answer.queries.0", {"status": "unknown"})
    assert accepted(unknown).finding.status == "unsat"
    nothing = {"queries": []}
    rejected(envelope("smtlib", nothing, {"status": "", **nothing}, nothing), "needs a check-sat")


def test_a_script_may_ask_for_an_optimum():
    document, best = stored("smtlib.sat.least"), stored("maximize.unbounded")
    rejected(moved(document, "answer.queries.1.lower_bound", TINY))
    document = edited(document, "problem.queries.1", {"maximize": best["problem"]})
    document = edited(
        edited(document, "answer.queries.1", best["answer"]), "evidence.queries.1", {}
    )
    assert "maximize x" in words(document)
