import json
from collections import Counter
from fractions import Fraction

import pytest
import random_scripts

import certify
from certify import smtlib
from certify.algebra.numbers import Point
from certify.cli import main
from certify.language.doubts import ReadingWarning

XY = "(declare-const x Real)\n(declare-const y Real)\n(declare-const p Bool)\n"


@pytest.mark.parametrize(
    "assertion",
    [
        "false",
        "(and p (not p))",
        "(< (+ (* x x) (* y y)) (* 2 x y))",
        "(< (ite (< x 0) (- x) x) 0)",
        "(and (> x 0) (< (+ x (/ 1 x)) 2))",
        "(and (= x y) (distinct (/ x 0) (/ y 0)))",
    ],
)
def test_unsat_comes_with_a_certificate(assertion):
    found = smtlib.solve(f"{XY}(assert {assertion})")
    assert (str(found), found.model) == ("unsat", None)
    assert certify.check(found.result.certificate).statement.prove == "false"


@pytest.mark.parametrize(
    "assertion",
    ["true", "(and p (< 0 x y 0.001))", "(= (* x x) 2)", "(= (/ x 0) 7)", "(distinct (/ x x) 1)"],
)
def test_sat_comes_with_a_model(assertion):
    text = f"{XY}(assert {assertion})"
    found = smtlib.solve(text)
    assert found.answer == "sat" and list(found.model) == ["x", "y", "p"]
    assert random_scripts.z3_accepts(text, str(found).removeprefix("sat\n"))


def test_a_solution_that_fails_the_script_is_not_reported(monkeypatch):
    def wrong(statement, *_, **__):
        return certify.Result(certify.Status.REFUTED, statement, _point=Point.rational({"x": 0}))

    monkeypatch.setattr("certify.smtlib.solver.decide", wrong)
    found = smtlib.solve(f"{XY}(assert (> x 0))")
    assert (found.answer, found.model, found.result.counterexample) == ("unknown", None, None)


def test_no_time_is_unknown():
    found = smtlib.solve(f"{XY}(assert (> x 0))", time_limit=1e-9)
    assert str(found) == "unknown" and "time" in found.result.reason


def test_a_long_script_is_read_in_another_process():
    assert smtlib.solve(f"{XY};{'-' * 30_000}\n(assert (= x 0.5))").model["x"] == Fraction(1, 2)


def test_random_scripts_agree_with_z3():
    answers = Counter()
    for seed in range(40):
        text = random_scripts.script(seed, depth=1)
        found = smtlib.solve(text, time_limit=0.5)
        assert {found.answer, random_scripts.z3_answer(text)} != {"sat", "unsat"}, text
        answers[found.answer] += 1
    assert answers["sat"] and answers["unsat"]


def test_each_check_sat_is_answered():
    found = smtlib.solve(
        f"{XY}(assert (= (* 2 x) 1))(push)(assert (< x 0))(check-sat)(pop)"
        "(check-sat)(get-value (x (* x  x) (> x 1)))(get-value (z))"
    )
    assert [each.answer for each in (*found.earlier, found)] == ["unsat", "sat"]
    assert str(found).startswith("unsat\nsat\n(")
    assert "((x (/ 1.0 2.0))\n ((* x x) (/ 1.0 4.0))\n ((> x 1) false))" in str(found)
    assert str(found).endswith('(error "line 4: z is neither declared nor supported")')


def test_an_assertion_after_the_last_check_is_a_doubt():
    text = f"{XY}(check-sat)\n(assert false)"
    with pytest.warns(ReadingWarning, match="line 5"):
        assert smtlib.solve(text).answer == "sat"
    with pytest.raises(certify.InputError, match="line 5"):
        smtlib.solve(text, strict=True)


@pytest.mark.parametrize(
    ("assertion", "answer"),
    [
        ("(< (exp x) (+ 1 x))", "unsat"),
        ("(and (> x 0) (> (log x) (- x 1)))", "unsat"),
        ("(and (>= x 0) (> (* 2 (sqrt x)) (+ x 1)))", "unsat"),
        ("(and (= x y) (distinct (sqrt x) (sqrt y)))", "unsat"),
        ("(and (< (sin x) (- 0.9)) (< 0 x 7))", "sat"),
        ("(and (= (sin x) 1) (< 0 x 2))", "sat"),
        ("(= (sqrt x) 3)", "sat"),
    ],
)
def test_functions(assertion, answer):
    assert smtlib.solve(f"{XY}(assert {assertion})").answer == answer


def test_a_function_has_some_value_outside_its_domain():
    found = smtlib.solve(f"{XY}(assert (< (sqrt x) 0))")
    assert found.model["x"] < 0 and "outside its domain" in found.result.warnings[0]


def test_a_script_may_define_the_names_of_functions():
    text = "(declare-const pi Real)(define-fun exp ((x Real)) Real x)(assert (< (exp pi) 0))"
    assert smtlib.solve(text).model["pi"] < 0


def test_an_objective_is_enclosed():
    found = smtlib.solve(f"{XY}(assert (>= x 3))(minimize (* x x))(check-sat)(get-objectives)")
    assert (found.answer, found.model["x"], found.optimum.lower_bound) == ("sat", 3, 9)
    assert "(objectives\n  ((* x x) 9.0)\n)" in str(found)
    assert smtlib.solve(f"{XY}(assert (< x x))(maximize x)").answer == "unsat"


@pytest.mark.parametrize("name", ["script.smt2", "script.SMT"])
def test_the_command(name, tmp_path, capsys):
    path = tmp_path / name
    path.write_text(f"{XY}(assert (and p (= (* 2 x) (- 1))))\r\n(check-sat)", encoding="utf-16")
    assert main(["prove", str(path)]) == 1
    assert "(define-fun x () Real (- (/ 1.0 2.0)))" in capsys.readouterr().out
    main(["prove", str(path), "--json"])
    assert json.loads(capsys.readouterr().out)["model"] == {"x": "-1/2", "y": "0", "p": True}
