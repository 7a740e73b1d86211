"""Saved Lyapunov functions and regions of attraction: their words, and forgeries of them."""

import pytest
from tampering import GONE, accepted, edited, envelope, rejected, stored, words

from certify.kernel.errors import LimitError

STABLE = "proved: the equilibrium is stable, and attracts every point"


def system(field, region=(), **more):
    names = ["x", "y"][: len(field)]
    zeros = ["0"] * len(field)
    return {"variables": names, "field": field, "equilibrium": zeros, "region": [*region], **more}


def unknown(problem, kind="lyapunov"):
    return envelope(kind, problem, {"status": "unknown"})


def refuted(problem, condition, x, **more):
    answer = {"status": "refuted", "condition": condition, "point": {"coordinates": {"x": x}}}
    return envelope("lyapunov", problem, {**answer, **more})


def test_the_words_of_a_region():
    assert words(stored("lyapunov.local")) == [
        "dx/dt = -(x - 1)/x",
        "equilibrium x = 1",
        "region x >= 1/2",
        "region x <= 2",
        "function V = x^2 - 2*x + 1",
        f"{STABLE} where V <= 1/4",
        "V = x^2 - 2*x + 1",
        "those points lie within the distance sqrt(1/4) of it",
    ]
    assert "level 1/2" in words(stored("lyapunov.level"))
    assert accepted(stored("lyapunov.local")).audit.notes


@pytest.mark.parametrize(
    ("name", "status", "line"),
    [
        ("lyapunov.global", "proved", STABLE),
        ("lyapunov.proper", "proved", STABLE),
        ("lyapunov.surface", "proved", STABLE.replace(":", ": among the solutions on y = 0,")),
        ("lyapunov.unlevelled", "proved", "proved: the equilibrium is asymptotically stable"),
        ("lyapunov.unknown", "unknown", "unknown: nothing is asserted"),
        ("region_of_attraction.cubic", "proved", f"{STABLE} where V <= 99/100"),
        ("region_of_attraction.unknown", "unknown", "unknown: nothing is asserted"),
    ],
)
def test_what_is_said(name, status, line):
    assert accepted(stored(name)).finding.status == status
    assert line in words(stored(name))


@pytest.mark.parametrize(
    ("name", "path", "value", "cause"),
    [
        ("lyapunov.global", "problem.field.1", "-x + y^3", "dV/dt < 0"),
        ("lyapunov.global", "answer.function", "x^2 - y^2", "V > 0"),
        ("lyapunov.global", "answer.function", "x^2 + y^2 + 1", "not zero at the equilibrium"),
        ("lyapunov.global", "answer.function", "x^2 + z^2", "out of place"),
        ("lyapunov.global", "problem.function", "x^2 + 2*y^2", "not that of the problem"),
        ("lyapunov.global", "evidence.growth.powers.1", GONE, "has no power"),
        ("lyapunov.global", "evidence.growth.powers.0.0", "0", "not positive"),
        ("lyapunov.global", "evidence.growth.powers.0.0", "5", "radially unbounded"),
        ("lyapunov.global", "evidence.growth.powers.0.1", "x + y", "not the name"),
        ("lyapunov.global", "evidence.growth.powers.0.2", "3", "odd"),
        ("lyapunov.global", "evidence.growth.powers.0.2", "0", "not positive"),
        ("lyapunov.global", "evidence.growth.powers.0.2", "2/3", "not whole"),
        ("lyapunov.global", "evidence.growth.powers", [["1", x, "2"] for x in "xyz"], "no power"),
        ("lyapunov.global", "problem.level", "1", "no function"),
        ("lyapunov.unlevelled", "problem.level", "1", "keys"),
        ("lyapunov.unlevelled", "answer.level", "1", "keys"),
        ("lyapunov.local", "evidence.smooth.0.term", "y", "not the one of the field"),
        ("lyapunov.global", "evidence.growth.factor", "1", "keys"),
        ("lyapunov.proper", "evidence.growth.factor", "1/100", "radially unbounded"),
        ("lyapunov.proper", "evidence.growth.exponent", "1", "radially unbounded"),
        ("lyapunov.local", "answer.level", "1/3", "being in the region"),
        ("lyapunov.local", "answer.level", "0", "not positive"),
        ("lyapunov.local", "answer.radius_squared", "1/5", "being bounded"),
        ("lyapunov.local", "answer.radius_squared", GONE, "keys"),
        ("lyapunov.local", "problem.region.0", "x >= 0", "being smooth"),
        ("lyapunov.local", "evidence.smooth.0.term", "x + 0/x", "not the one of the field"),
        ("lyapunov.local", "evidence.smooth", [], "a list of 1"),
        ("lyapunov.local", "problem.region", [], "asks for global"),
        ("lyapunov.level", "problem.level", "1/3", "not that of the problem"),
        ("lyapunov.level", "problem.level", GONE, "asks for global"),
        ("lyapunov.level", "answer", {"status": "proved", "function": "x^2"}, "keys"),
        ("lyapunov.unlevelled", "kind", "region_of_attraction", "needs a level"),
        ("lyapunov.surface", "problem.field.1", "y + x", "being kept"),
        ("lyapunov.surface", "evidence.invariants", [], "a list of 1"),
        ("lyapunov.surface", "evidence.invariants.0.cofactors", [], "a list of 1"),
        ("lyapunov.surface", "evidence.invariants.0.cofactors.0", "1 + 0/y", "cofactor"),
        ("lyapunov.refuted", "kind", "region_of_attraction", "expected one of"),
        ("region_of_attraction.cubic", "answer.level", "1", "dV/dt < 0"),
        ("region_of_attraction.cubic", "problem.level", "99/100", "keys"),
        ("region_of_attraction.given", "problem.function", "2*x^2", "not that of the problem"),
    ],
)
def test_a_forgery_is_rejected(name, path, value, cause):
    rejected(edited(stored(name), path, value), cause)


def test_a_global_function_answers_the_question_of_attraction_too():
    assert STABLE in words(edited(stored("lyapunov.global"), "kind", "region_of_attraction"))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (system([]), "needs a variable"),
        (system(["1 - x"]), "rate of x is not zero"),
        (system(["-x^2/x"]), "denominator is zero"),
        (system(["-k*x"]), "k has no value"),
        (system(["-abs(x)"]), "need not be smooth"),
        (system(["min(x, 0)"]), "need not be smooth"),
        (system(["-x"], ["x >= 0"]), "not inside"),
        (system(["-x"], ["x > 1"]), "not inside"),
        (system(["-x"], ["x = -1"]), "not inside"),
        (system(["-x"], ["x < 1 or x > 2"]), "cases"),
        (system(["-x"], ["sqrt(x) < 1"]), "not given by polynomials"),
        (system(["-x"], ["y < 1"]), "y has no value"),
        (system(["-x"], level="1"), "no function"),
        (system(["-x"], function="x^2", level="-1"), "not positive"),
        ({**system(["-x"]), "equilibrium": []}, "a list of 1"),
        ({**system(["-x"]), "field": []}, "a list of 1"),
    ],
)
def test_a_problem_must_have_an_equilibrium_inside_its_region(problem, cause):
    rejected(unknown(problem), cause)


@pytest.mark.parametrize(
    ("problem", "condition", "x", "more", "said"),
    [
        (system(["-x"], function="x^2 + 1"), "zero", "0", {}, "V is not zero"),
        (system(["-x"], function="x^3"), "positive", "-1", {}, "V is not positive"),
        (system(["x"], function="x^2"), "decreasing", "1", {}, "dV/dt is not negative"),
        (
            system(["-x"], ["x < 1", "x > -3"], function="x^2", level="4"),
            *("inside-region", "2", {}, "the level set leaves the region"),
        ),
        (
            system(["-x/(1 + x)"]),
            *("smooth", "-1", {"term": "1 + x"}, "the field needs 1 + x != 0, which fails"),
        ),
        (
            system(["-x*sqrt(1 + x)/(2 + x)"]),
            *("smooth", "-1", {"term": "1 + x"}, "the field needs 1 + x > 0, which fails"),
        ),
        (
            system(["-log(1 + x)"]),
            *("smooth", "-1", {"term": "1 + x"}, "the field needs 1 + x > 0, which fails"),
        ),
        (
            system(["-asin(x)"]),
            *("smooth", "1", {"term": "x"}, "the field needs (x)^2 < 1, which fails"),
        ),
    ],
)
def test_a_failure_needs_its_point(problem, condition, x, more, said):
    document = refuted(problem, condition, x, **more)
    assert accepted(document).finding.status == "refuted"
    assert words(document)[-1] == f"refuted: {said} at x = {x}; the equilibrium may still be stable"
    rejected(refuted(problem, condition, "0" if x != "0" else "1", **more), "at the point")


@pytest.mark.parametrize(
    ("problem", "condition", "more", "cause"),
    [
        (system(["x"]), "decreasing", {}, "no function"),
        (system(["x"], ["x < 1"], function="x^2"), "inside-region", {}, "no level"),
        (system(["x"], ["x < 1"], function="x^2"), "decreasing", {}, "a given fails"),
        (system(["x"], function="x^2", level="1/2"), "decreasing", {}, "a given fails"),
        (system(["x"], function="x^2"), "decreasing", {"term": "x"}, "only smoothness"),
        (system(["x/(1 - x)"]), "smooth", {}, "only smoothness"),
        (system(["x/(2 - x)"]), "smooth", {"term": "1 - x"}, "not the one of the field"),
        (system(["x/(1 - x)"]), "smooth", {"term": "x - 1"}, "not the one of the field"),
        (system(["sin(x - x^2)"]), "smooth", {"term": "x - x^2"}, "not the one of the field"),
    ],
)
def test_a_failure_is_of_what_the_user_gave(problem, condition, more, cause):
    rejected(refuted(problem, condition, "1", **more), cause)


def test_an_exponent_is_limited():
    with pytest.raises(LimitError, match="degree"):
        accepted(edited(stored("lyapunov.global"), "evidence.growth.powers.0.2", "1" + "0" * 5000))


def test_the_gradient_is_paid_for():
    def spent(function):
        return accepted(unknown(system(["-x", "-y"], function=function))).audit.meter.spent

    assert spent("x^16*y^16") - spent("x^16*x^16") == 3


def test_a_level_restricts_only_a_region_without_inequalities():
    assert accepted(
        refuted(system(["x"], ["x < 2"], function="x^2", level="1/2"), "decreasing", "1")
    )


def test_an_argument_may_need_two_conditions():
    document = refuted(system(["-x*sqrt(1 - x)/(1 - x)"]), "smooth", "2", term="1 - x")
    assert "needs 1 - x > 0 and 1 - x != 0," in words(document)[-1]
    assert accepted(refuted(system(["x/(1 - x)/(2 - x)"]), "smooth", "2", term="2 - x"))
    assert accepted(refuted(system(["x/(1 - x)/(2 - x)"]), "smooth", "1", term="1 - x"))


def test_every_equation_is_named():
    assert "on y = 0 and z = 0, the" in words(stored("lyapunov.surfaces"))[-2]
