"""The trusted part: from a Lean theorem to a statement that holds exactly when it does."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from certify import InputError, Limits
from certify.algebra.numbers import Point
from certify.kernel.statement import Problem
from certify.language import doubts, lean
from certify.language.lean.conventions import AtPoint
from certify.proof.conditions import side_conditions


def read(text):
    with doubts.collect() as found:
        return lean.read(text, Limits()), found


def lines(text):
    given, claim = read(text)[0].statement
    return [*given, claim]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{a : ℝ} ⦃b : Real⦄ (h : 0 < a ∧ 1 <= b) : a / b ≤ 1", ["0 < a", "1 <= b", "a/b <= 1"]),
        (": ∀ x : ℝ, 0 < x → ∀ y > x, x⁻¹ > 0", ["0 < x", "y > x", "1/x > 0"]),
        (": ∀ (x : ℝ) (_ : x ≠ 0), -x ^ 2 < 0", ["x != 0", "-x^2 < 0"]),
        ("(x : ℝ) : x > 0 ↔ ¬ x ≤ 0", ["(x > 0 and not (x <= 0)) or (not (x > 0) and x <= 0)"]),
        ("(x : ℝ) (h : x ∈ Set.Ico 0 (1/2)) : False", ["x >= 0", "x < 1/2", "false"]),
        ("(x : ℝ) : x ∉ Set.Ioi 1 ∨ True", ["not false"]),
        (
            "(x : ℝ) : √(|x|) * |x - abs x| ≥ max |x| 1",
            ["sqrt(abs(x))*abs(x - abs(x)) >= max(abs(x), 1)"],
        ),
        ("(x : ℝ) (h : 0 < x) : √x ^ 2 = √x⁻¹ * 0.5", ["0 < x", "sqrt(x)^2 = sqrt(1/x)*0.5"]),
        ("(x y : ℝ≥0) : x - y ≤ (x - y : ℝ)", ["x >= 0", "y >= 0", "x - y <= x - y"]),
        ("(x y : NNReal) : x - y ≤ x", ["x >= 0", "y >= 0", "max(x - y, 0) <= x"]),
        ("(x : ℝ) : x ^ (1/3) = x ^ (2 - 3)", ["x^0 = x^0"]),
        ("(x : ℝ) (h : 0 < x) : x ^ ((1:ℝ)/3) = x ^ (-2 : ℤ)", ["0 < x", "x^(1/3) = (1/x)^2"]),
        ("(x : ℝ) : x ^ (3/2 : ℝ) ≥ ((7/2 : ℕ) : ℝ)", ["max(x, 0)^(3/2) >= 3"]),
        ("(x : ℝ) : x / 0 = 0", ["(0 = 0 and inv1 = 0) or 0*inv1 = 1", "x*inv1 = 0"]),
        ("(x : ℝ) : 1 / (x ^ 2 + 1) ≤ 1", ["1/(x^2 + 1) <= 1"]),
        (
            "(x : Fin 3 → ℝ) : ∑ i, x i * x (i + 1) + 1 ≥ 0",
            ["(x_0*x_1 + x_1*x_2 + x_2*x_0) + 1 >= 0"],
        ),
        (
            "(x : Fin 2 → ℝ) (h : ∀ i, 0 < x i) : 0 < ∏ i : Fin 2, x i",
            ["0 < x_0", "0 < x_1", "0 < x_0*x_1"],
        ),
        ("(a : ℕ → ℝ) (h : ∀ i < 2, a i = i) : a 5 = 0", ["a_0 = 0", "a_1 = 1", "a_5 = 0"]),
        ("(x : ℝ) : ∑ i in Finset.range 3, x ^ i ≥ 0", ["x^0 + x + x^2 >= 0"]),
        ("(x : ℝ) : ∑ i ∈ Finset.Icc (1 : ℕ) 3, 1 / i ≤ x", ["1 <= x"]),
        ("(x : ℝ) : ∑ i ∈ Finset.range 0, x ≤ ∏ i ∈ Finset.Ioo 1 2, x", ["0 <= 1"]),
        ("(h : ∃ x : ℝ, x * x < 0) : ¬ ∃ y : ℝ, y > 0", ["x*x < 0", "not (y > 0)"]),
        ("(x₁ x1 x' min : ℝ) (n : ℕ) : x₁ + x1 = x' + min", ["x1_1 + x1 = xp + min_1"]),
        ("(x : ℝ) (h : 0 < x) : ∀ x : ℝ, x > 0", ["0 < x", "x_1 > 0"]),
        (
            "(x : ℝ) (h : 0 < x) : Real.log x < x ^ x * Real.exp Real.pi",
            ["0 < x", "log(x) < x^x*exp(pi)"],
        ),
        ("(x : ℝ) (h : x ≠ 0) : Real.log x < 1", ["x != 0", "log(abs(x)) < 1"]),
        (
            "(x : ℝ) (h : 0 < x) (k : x < Real.pi / 2) : x < Real.tan x",
            ["0 < x", "x < pi/2", "x < tan(x)"],
        ),
    ],
)
def test_translations(text, expected):
    found = lines(f"theorem t {text} := by nlinarith [sq_nonneg (x - 1)]")
    assert found == expected


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("example (x : ℝ) : x ^ (1/3) ≥ 0", "1/3 is the natural number 0"),
        ("example (x : ℝ) : x ^ (-1/2) ≥ 0", "-1/2 is the integer -1"),
        ("example : 1/3 < 1", "no real number in it, so it is about ℕ"),
        ("example (a b : ℝ) : ab ≤ a * b", "ab has no binder"),
        ("example (x y : ℝ≥0) : x - y ≤ x", "cut off at 0"),
        ("example : π > 3", "open Real"),
        ('local notation "x" => 2\nexample : (1 : ℝ) > 0', "notation"),
    ],
)
def test_doubts(text, doubt):
    assert doubt in "\n".join(read(text)[1])


def test_no_doubt_where_the_types_are_plain():
    assert read("open Real\nexample (x : ℝ) : x ^ (4/2) + (7/2 : ℕ) + π ≥ sqrt (1/3)")[1] == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("(n : ℕ) (x : ℝ) : x ^ n ≥ 0", "`n` has type ℕ"),
        (": ∀ x y, x ^ 2 + y ^ 2 ≥ 2 * x * y", "nothing makes `x` a real number"),
        ("(x : ℝ) : ∃ y : ℝ, y > x", "∃ asks for a value of `y`"),
        ("(x : ℝ) (h : ∀ y : ℝ, y ^ 2 ≥ x) : x ≤ 0", "∀ asks for a value of `y`"),
        ("(x : ℝ) : (∀ y : ℝ, y ^ 2 ≥ x) ↔ x ≤ 0", "∀ asks for a value"),
        ("(a : ℕ → ℝ) (h : ∀ i, a i > 0) : a 0 > 0", "∀ asks for a value of `i`"),
        ("(z : ℂ) : z = z", "`ℂ` is not supported as a type"),
        ("(f : ℝ → ℝ) : f 0 = 0", "function on ℝ"),
        ("[Field K] (x : K) : x = x", "instance binder"),
        ("(x : ℝ) : ⌊x⌋ ≤ x", "`⌊` is not supported"),
        ("(x : ℝ) : Int.floor x ≤ x", "`Int.floor` is not supported as a function"),
        ("(x : ℝ) : Irrational x", "`Irrational` is not supported as a proposition"),
        ("(x : ℝ) : (if x > 0 then x else 0) ≥ 0", "`if` is not supported"),
        ("(x : ℝ) : x ∈ Set.univ", "`Set.univ` is not supported as a set"),
        ("(x : ℝ) : 0 < x < 1", "does not chain"),
        ("(x : ℝ) : 2x ≥ 0", "Write \\* for a product"),
        ("(x : ℝ) : x (x + 1) ≥ 0", "takes no argument"),
        ("(x : ℝ) : x ^ 0.5 ≥ 0", "no decimals"),
        ("(x : ℝ) : x % 2 ≥ 0", "%"),
        ("(x : ℝ) : (x : ℕ) ≥ 0", "type ℝ, where Lean expects ℕ"),
        ("(x : ℝ) : ∑ i ∈ Finset.Icc 1 3, i * x ≥ 0", "index `i` is in ℝ"),
        ("(x : ℝ) : ∑ i, x ≥ 0", "must run through"),
        ("(x : ℝ) : (x > 0", "expected `\\)`"),
        ("(x : ℝ) : x > 0 /- open", "never closed"),
        ("(x : ℝ) : x ^ 9 ^ 9 ^ 9 > 0", "digits"),
        ("(x : ℝ) : ∑ i ∈ Finset.range 999999999, x > 0", "terms"),
        pytest.param(f"(x : ℝ) : {'(' * 5000}x > 0", "nesting|stack", id="deep"),
    ],
)
def test_the_rest_is_refused_by_name(text, complaint):
    with pytest.raises(InputError, match=complaint), doubts.collect():
        lean.read(f"theorem t {text}", Limits(terms=5000))


FILE = """\ufeffimport Mathlib
/- theorem hidden : False /- nested -/ -/
def twice (x : ℝ) := 2 * x
section
open Real
variable {a b : ℝ} (ha : 0 < a) (hb : 0 < b) {G : Type*} [Group G]
/-- A doc string. -/
@[simp] private theorem first : sqrt (a ^ 2) -- why not
    ≥ a := by
  have : "theorem" = "theorem" := rfl
  sorry
include ha in
lemma second (hb : b = 1) : a > 0 := sorry
theorem third (ha : a = 1) : a > 0 := sorry
end
theorem fourth (x : ℝ) : twice x ≥ x := by sorry
set_option autoImplicit false
example : a > (0 : ℝ) := by sorry
"""


def test_a_file_with_many_theorems():
    found = lean.declarations(FILE.replace("\n", "\r\n"), Limits())
    names = [("first", 8), ("second", 13), ("third", 14), ("fourth", 16), ("", 18)]
    assert [(each.name, each.line) for each in found] == names
    assert [lines(each.source) for each in found[:3]] == [
        ["sqrt(a^2) >= a"],
        ["0 < a", "b = 1", "a > 0"],
        ["a = 1", "a > 0"],
    ]
    first = lean.translate(found[0], Limits())
    assert (first.signature, first.opens) == (": sqrt (a ^ 2) ≥ a", ("Real",))
    with pytest.raises(InputError, match="fourth, line 16: `twice` is defined in the file"):
        lean.translate(found[3], Limits())
    with pytest.raises(InputError, match="`a` has no binder"):
        lean.translate(found[4], Limits())
    with pytest.raises(InputError, match="5 theorems"):
        read(FILE)
    assert lean.matching(FILE, first.statement, Limits()).name == "first"


@pytest.mark.parametrize(
    "text",
    [
        "lemma + x >= 0",
        "--x >= x",
        "example(x + 1) >= 0",
        "Theorem 1: x^2 >= 0",
        "# lemma a: b\nx > 0",
    ],
)
def test_other_text_is_not_lean(text):
    assert not lean.is_lean(text)


def value(term, x):
    """In Lean's meaning."""
    theorem, _ = read(f"example (x : ℝ) : x + ({term}) = 0")
    case = AtPoint(Point.rational({"x": x}))
    return (
        float(
            case.evaluation.ball(case.evaluation.value(case.rewritten(theorem.claim.args[0])), 80)
        )
        - x
    )


@pytest.mark.parametrize(
    "exponent",
    [
        "1/2",
        "1/3",
        "2/3",
        "4/3",
        "-1/3",
        "3/4",
        "5/6",
        "1/5",
        "2/5",
        "7/5",
        "1/7",
        "-5/2",
        "3",
        "-2",
    ],
)
def test_a_real_power_is_the_real_part_of_the_complex_one(exponent):
    for x in (-8, -1, 2):
        expected = (complex(x) ** float(Fraction(exponent))).real
        assert value(f"x ^ ({exponent} : ℝ)", x) == pytest.approx(expected, abs=1e-12)
    assert value(f"x ^ ({exponent} : ℝ)", 0) == 0


@pytest.mark.parametrize(
    ("term", "x", "expected"),
    [
        ("Real.log x", 0, 0),
        ("Real.log x", -2, math.log(2)),
        ("Real.logb x 5", 1, 0),
        ("Real.arcsin x", 2, math.pi / 2),
        ("Real.arccos x", -2, math.pi),
        ("Real.tan (x * Real.pi / 2)", 1, 0),
        ("x ^ x", 0, 1),
        ("x ^ (x - 1)", 0, 0),
        ("x ^ (x + 4)", -1, -1),
    ],
)
def test_functions_outside_their_domains(term, x, expected):
    assert value(term, x) == pytest.approx(expected)


def random_term(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "x", "y", "0", "1", "2"])
    first, second = (f"({random_term(rng, rng.randrange(depth))})" for _ in range(2))
    shapes = ["{} / {}", "{} - {}", "{} * {}", "√{}", "{}⁻¹", "|{}|", "{} ^ (2/3 : ℝ)", "{} ^ 2"]
    return rng.choice(shapes).format(first, second)


def test_the_statement_has_the_value_of_the_theorem_at_every_point():
    rng, conventions = random.Random(0), 0
    for _ in range(60):
        hypothesis = rng.choice(["0 < x", "0 ≤ x", "x ≠ y", "y < x", "x⁻¹ ≥ 0"])
        theorem, _ = read(
            f"example (x y : ℝ) (h : {hypothesis}) : x * y + {random_term(rng, 4)} = 0"
        )
        problem = Problem(theorem.statement, Limits())
        assert side_conditions(problem) == []
        for x, y in itertools.product((-1, 0, 1, 4), repeat=2):
            case = AtPoint(Point.rational({"x": x, "y": y}))
            if not all(map(case.holds, theorem.given)):
                continue
            ours, leans = case.evaluation, case.rewritten(theorem.claim.args[0])
            for definition in (g for g in problem.given if g.op == "or"):
                term, name = (equation.args[0] for equation in definition.args[0].args)
                divisor = ours.value(term)
                ours.variables[name.name] = ours.inverse(divisor) if ours.sign(divisor) else divisor
            gap = ours.sum([ours.value(problem.claim.args[0]), ours.negative(ours.value(leans))])
            assert ours.ball(gap, 200).contains(0), theorem.source
            conventions += bool(case.failing)
    assert conventions > 100
