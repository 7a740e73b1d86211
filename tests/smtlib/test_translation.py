"""The trusted part: reading a script, translating it, and evaluating a model on it."""

import math
from collections import Counter
from fractions import Fraction

import pytest
import random_scripts
import sympy
from flint import fmpq_poly

from certify import InputError, Limits
from certify.algebra.fields import real_fields
from certify.algebra.numbers import Point
from certify.kernel.statement import Problem
from certify.runtime.budget import Budget
from certify.smtlib.model import ScriptModel
from certify.smtlib.script import read_script
from certify.smtlib.translation import statements, translate

XY = "(declare-const x Real)\n(declare-const y Real)\n"


def read(text, limits=None):
    return read_script(text, limits or Limits(), Budget(math.inf))[-1]


def givens(text):
    statement = translate(read(text)).statement
    assert statement.prove == "false"
    return list(statement.given)


def model(text, solution):
    script = read(text)
    solution = solution if isinstance(solution, Point) else Point.rational(solution)
    return ScriptModel(script, translate(script).names, solution)


@pytest.mark.parametrize(
    ("assertion", "expected"),
    [
        ("(< 0 x y 1.50)", ["0 < x", "x < y", "y < 3/2"]),
        ("(not (=> (> x 0) (> y 0) (= x y)))", ["x > 0", "y > 0", "x != y"]),
        ("(distinct x y 1)", ["x != y", "x != 1", "y != 1"]),
        ("(= (- x (- y 1) (* (- 2) y)) (/ x 2 (/ 1 3)))", ["x - (y - 1) - (-2)*y = x/2/(1/3)"]),
        ("(let ((x y) (y x)) (< x y))", ["y < x"]),
        ("(and (let ((x 1)) (< x y)) (< x 2))", ["1 < y", "x < 2"]),
        ("(> (^ (- x) 2) (abs -1))", ["(-x)^2 > 1"]),
        ("(> (/ x y) 0)", ["q1 > 0", "y = 0 or q1*y = x"]),
        ("(> (ite (< x y) x y) 0)", ["ite1 > 0", "x < y and ite1 = x or x >= y and ite1 = y"]),
        ("(or (! (< x 0) :named n) (not n))", ["x < 0 or x >= 0"]),
        ("true", []),
        ("(< (exp x) (arctan real.pi) 1e-2)", ["exp(x) < atan(pi)", "atan(pi) < 1/100"]),
        ("(and (> x 0) (< (log x) (/ (sqrt x) x)))", ["x > 0", "log(x) < sqrt(x)/x"]),
        ("(and (> x 0) (< (pow x y) (^ x (/ 1 3))))", ["x > 0", "x^y < x^(1/3)"]),
        ("(< (sqrt x) 1)", ["root1 < 1", "x < 0 or root1 >= 0 and root1^2 = x"]),
        ("(< (log x) 1)", ["log1 < 1", "x <= 0 or exp(log1) = x"]),
    ],
)
def test_translations(assertion, expected):
    assert givens(f"{XY}(assert {assertion})") == expected


@pytest.mark.parametrize(
    ("assertion", "answer"),
    [
        ("(= (/ x 0) 7)", "sat"),
        ("(and (= y 0) (distinct (/ x y) (/ x 0)))", "unsat"),
        ("(and (= x 1) (= y 0) (distinct (/ x y) (/ 1 (* 2 y))))", "unsat"),
        ("(distinct (/ 1 0) (/ 2 0))", "sat"),
        ("(distinct (/ x x) 1)", "sat"),
        ("(and (= y 0) (distinct (/ x y) (* x (/ 1 y))))", "sat"),
    ],
)
def test_division_by_zero_is_an_unspecified_function(assertion, answer):
    statement = translate(read(f"{XY}(assert {assertion})")).statement
    assert random_scripts.z3_on_statement(statement)[0] == answer


def test_random_scripts_and_their_translations_are_equisatisfiable():
    compared = Counter()
    for seed in range(120):
        text = random_scripts.script(seed)
        script = read(text)
        statement, names, _ = translate(script)
        answer, solution = random_scripts.z3_on_statement(statement)
        if "unknown" not in (answer, expected := random_scripts.z3_answer(text)):
            assert answer == expected, text
            compared[answer] += 1
        if solution is not None:
            found = ScriptModel(script, names, Point.rational(solution))
            assert found.satisfies_script(), text
            assert random_scripts.z3_accepts(text, str(found)), text
    assert min(compared["sat"], compared["unsat"]) >= 20


def test_names_stay_apart():
    names = ["|a b|", "a.b", "a_b_1", "min", "pi", "q1", "|1|", "α"]
    text = "".join(f"(declare-const {name} Real)" for name in names)
    statement = translate(read(f"{text}(assert (< (/ 1 (+ {' '.join(names)})) 1))")).statement
    assert len(Problem(statement, Limits()).variables) == len(names) + 1


def test_a_function_sees_the_names_of_its_definition():
    text = f"{XY}(define-fun f ((y Real)) Real (- x y))(assert (let ((x 5)) (> (f x) y)))"
    assert givens(text) == ["x - 5 > y"]


@pytest.mark.parametrize("step", ["(+ t t)", "(* 2 (+ t 1))", "(+ t y)"])
def test_long_chains_of_let_neither_recurse_nor_explode(step):
    text = f"{XY}(assert (let ((t x)) {f'(let ((t {step})) ' * 1200}(> t 0){')' * 1202}"
    statement = translate(read(text)).statement
    assert sum(map(len, statement.given)) < 200 * len(text)
    assert givens(text)[0].endswith("> 0")


@pytest.mark.parametrize(("bound", "answer"), [("(< x 0)", "unsat"), ("(> x 0)", "sat")])
def test_abbreviations_keep_the_meaning(bound, answer):
    lets = "(let ((t (+ t t)) (b (xor b (not b) (not b)))) " * 14
    text = f"{XY}(assert (let ((t x) (b {bound})) {lets}(and b (> t 0)){')' * 16}"
    statement = translate(read(text)).statement
    assert any(given.startswith("let") for given in statement.given)
    assert random_scripts.z3_on_statement(statement)[0] == answer


def test_text_as_people_save_it():
    text = "\ufeff; title\r\n(Declare-Const\u00a0x\tREAL)(ASSERT (NOT (≥ (− x) 0)))"
    assert givens(text + '(set-info :a "x "" ) ;")(check-sat)(get-model)(exit) )') == ["-x < 0"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("(declare-const n Int)", "line 3: the sort Int is not supported"),
        ("(declare-const n (_ BitVec 8))", "BitVec"),
        ("(declare-fun f (Real) Real)", "with arguments is not supported"),
        ("(assert (forall ((z Real)) (> z 0)))", "quantifiers"),
        ("(assert (> (atan2 x y) 0))", "atan2 is neither"),
        ("(assert (> (to_int x) 0))", "integer"),
        ("(assert (> (^ x 0) 0))", "exponent"),
        ("(assert (> (^ x y) 0))", "exponent"),
        ("(push 1)(pop 2)", "more levels than were pushed"),
        ("(push x)", "number of levels"),
        ("(push)(declare-const z Real)(pop)(assert (> z 0))", "z is neither declared"),
        ("(reset)(assert (> x 0))", "x is neither declared"),
        ("(minimize x)(maximize y)", "second objective"),
        ("(declare-sort U 0)", "declare-sort is not supported"),
        ("(check-sat x)", r"expected \(check-sat\)"),
        ("(assert (> z 0))", "z is neither declared"),
        ("(assert (> X 0))", "X is neither declared"),
        ("(assert (> x 1/3))", "numbers are written like"),
        ("(assert (+ x 1))", "sort Bool"),
        ("(assert (= x true))", "must all be of sort Real"),
        ("(assert (ite x true false))", "condition"),
        ("(assert (not true false))", "not takes 1"),
        ("(assert (x 1))", "x takes"),
        ("(assert (let ((a 1) (a 2)) true))", "bound twice"),
        ("(define-fun f ((a Real)) Real (f a))", "f is neither declared"),
        ("(declare-const x Real)", "already defined"),
        ("(assert (> x 0)", r"line 3: this \( is never closed"),
        ("(assert (> |x 0))", "never closed"),
        (")", "closes nothing"),
        ("x > 0", "expected a command"),
        ("", "neither an assert nor a check-sat"),
        pytest.param("(assert " + "(not " * 100_000 + "true" + ")" * 100_001, "nesting", id="deep"),
        pytest.param(
            "(assert (let ((t 9)) " + "(let ((t (* t t))) " * 60 + "(> t x)" + ")" * 62,
            "digits",
            id="tower",
        ),
    ],
)
def test_errors_name_the_cause(text, complaint):
    with pytest.raises(InputError, match=complaint):
        givens(XY + text)


def test_exponential_definitions_meet_a_limit():
    text = XY + "(define-fun f0 ((a Real)) Real (+ a 1))"
    for k in range(60):
        text += f"(define-fun f{k + 1} ((a Real)) Real (f{k} (f{k} a)))"
    with pytest.raises(InputError, match="terms"):
        read(text, Limits(terms=10_000))


def test_a_model_cannot_give_one_division_two_values():
    text = f"{XY}(assert (distinct (/ x 0) (/ y 0)))"
    quotients = {"q1": Fraction(1), "q2": Fraction(2)}
    assert not model(text, {"x": Fraction(3), "y": Fraction(3), **quotients}).satisfies_script()
    assert model(text, {"x": Fraction(3), "y": Fraction(4), **quotients}).satisfies_script()


def test_algebraic_models():
    text = f"{XY}(assert (and (= (* x x) 2) (< x 0) (= (* y x) (- x 2))))"
    negative, positive = real_fields(fmpq_poly([-2, 0, 1]))
    values = {"x": fmpq_poly([0, 1]), "y": fmpq_poly([1, -1])}
    found = model(text, Point(negative, values))
    assert found.satisfies_script()
    assert found.assignment() == {"x": -sympy.sqrt(2), "y": 1 + sympy.sqrt(2)}
    assert "(define-fun x () Real (root-obj (+ (^ x 2) (- 2)) 1))" in str(found)
    assert random_scripts.z3_accepts(text, str(found))
    assert not model(text, Point(positive, values)).satisfies_script()


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("(assert a)(check-sat)(assert b)(check-sat)", ["a", "ab"]),
        ("(assert a)(push 1)(assert b)(check-sat)(pop 1)(check-sat)", ["ab", "a"]),
        ("(push 3)(assert a)(pop 1)(assert b)(check-sat)(pop 2)(check-sat)", ["b", ""]),
        ("(push)(assert a)(push 0)(assert b)(pop 0)(check-sat)(pop)(check-sat)", ["ab", ""]),
        ("(assert a)(check-sat-assuming (b))(check-sat)", ["ab", "a"]),
        ("(assert a)(check-sat)(reset)(declare-const a Bool)(check-sat)", ["a", ""]),
        ("(set-option :global-declarations true)(assert a)(reset-assertions)(assert b)", ["b"]),
        ("(push)(declare-const c Real)(pop)(declare-const c Bool)(assert c)", ["c"]),
    ],
)
def test_each_query_has_the_assertions_in_force(commands, expected):
    found = statements(f"(declare-const a Bool)(declare-const b Bool){commands}", Limits())
    assert ["".join(given[0] for given in each.given) for each in found] == expected


def test_a_reserved_word_between_bars_is_a_name():
    text = "(declare-const |let| Real)(assert (let ((y |let|)) (> y 1)))"
    assert givens(text) == ["let > 1"]
