"""Whole problems as contests, forums and textbooks print them. The texts are model-written."""

import pytest

import certify
from certify import InputError, language
from certify.language import doubts

POSITIVE = "a > 0; b > 0; c > 0"
SIDES = f"{POSITIVE}; a + b > c; b + c > a; c + a > b"
HERON = "(a + b + c)*(a + b - c)*(b + c - a)*(c + a - b)"

# Each statement, as "givens |- claim", with texts that mean it beyond doubt.
CLEAR = {
    f"{POSITIVE}; a*b*c = 1 |- a + b + c >= 3": [
        "Let a, b and c be positive real numbers such that abc=1. Prove that a+b+c >= 3.",
        r"Let $a$, $b$, $c$ be three positive reals with $abc=1$. Show that \[a+b+c\geq 3.\]",
        r"Let $ a,b,c > 0 $ and $ abc = 1 $ . Prove that : $ a+b+c\ge 3 $",
        r"Suppose $a,b,c\in\mathbb{R}^+$ satisfy $abc=1$. Then $a+b+c\geqslant3$.",
        "Given a,b,c>0 and abc=1, prove that a+b+c>=3",
        "Positive numbers a, b, c satisfy the condition abc = 1. Prove the inequality a+b+c ≥ 3.",
        "Let a,b,c be positive numbers whose product is one. Then a+b+c>=3.",
        "If a, b, c are positive and abc = 1, then we have a + b + c >= 3",
        "Prove that if a, b, c > 0 and abc = 1 then a + b + c >= 3.",
        "Prove that for all positive a, b, c with abc = 1, a + b + c >= 3.",
        "Show that a+b+c >= 3 holds for all positive reals a, b, and c s.t. abc = 1.",
        "Prove that any positive reals a, b, c with product 1 satisfy a + b + c >= 3.",
        "Problem 3. Let a,b,c>0. Suppose further that abc=1. Prove: a+b+c>=3",
        "(a) Let a,b,c>0: abc=1. How to prove that a+b+c>=3?",
        "Let a,b,c>0\nabc=1\nProve that\na+b+c>=3",
        "a,b,c>0 with abc=1, a+b+c>=3",
        "a+b+c>=3 with a,b,c>0, abc=1",
        r"a,b,c>0,\ abc=1 \implies a+b+c \ge 3",
        r"$a+b+c\ge3 \quad (a,b,c>0,\ abc=1)$",
    ],
    "x > 0 |- x + 1/x >= 2": [
        "x + 1/x >= 2 for all x > 0",
        "x + 1/x >= 2, where x is a positive real number.",
        "x + 1/x >= 2 whenever x > 0",
        "x + 1/x >= 2 (x > 0)",
        "x + 1/x >= 2 [x > 0]",
        "For x > 0, x + 1/x >= 2",
        "For every positive x, x + 1/x is at least 2.",
        "x > 0 => x + 1/x >= 2",
        "x > 0 implies that x + 1/x >= 2",
        "∀x ∈ ℝ⁺: x + 1/x ≥ 2",
        r"\forall x>0,\ x+\frac1x\ge2",
        r"(\forall x \in (0, \infty))\ x+\frac1x\ge2",
        r"x+\frac{1}{x}\ge 2 \quad \text{for all } x \in \mathbb{R}_{>0}",
        "∀ x : ℝ, x > 0 → x + 1/x ≥ 2",
        r"\forall x \, (x > 0 \to x + 1/x \ge 2)",
        "Is it true that x + 1/x >= 2 for any x greater than zero?",
        "x + 1/x >= 2 on (0, oo)",
        "Let x be a positive real. Prove that x + 1/x >= 2.",
    ],
    f"{SIDES} |- a < b + c": [
        "Let a, b, c be the sides of a triangle. Prove that a < b + c.",
        "If a, b, c are the lengths of the sides of triangle ABC, then a < b + c.",
        r"In $\triangle ABC$ with side-lengths $a,b,c$, prove that $a<b+c$.",
        "Prove that the sides a, b, c of any triangle satisfy a < b + c.",
        "a < b + c, where a, b and c form a triangle",
    ],
    f"{SIDES}; S > 0; 16*S^2 = {HERON} |- a*b >= 2*S": [
        "In a triangle with sides a, b, c and area S, ab >= 2S.",
        "Let a, b, c be the sides of a triangle, and S its area. Prove that ab >= 2S.",
    ],
    "A > 0; B > 0; C > 0; A + B + C = pi; A < pi/2; B < pi/2; C < pi/2 |- cos(A) > 0": [
        r"Let $A,B,C$ be the angles of an acute triangle. Then $\cos A>0$."
    ],
    "a != b; a > 0; b > 0 |- a/b + b/a > 2": [
        "Let a, b be distinct positive reals. Prove that a/b + b/a > 2.",
        "For distinct, positive a and b we have a/b + b/a > 2.",
    ],
    "a >= 0; b >= 0; c >= 0; a + b > 0; a + c > 0; b + c > 0 |- a*b + b*c + c*a > 0": [
        "Let a, b, c be non-negative, no two of which are 0. Prove ab + bc + ca > 0."
    ],
    "a >= 0; b >= 0 |- 1/(a + b) > 0": ["Let a, b >= 0, not both zero. Then 1/(a + b) > 0."],
    "a^2 + b^2 > 0 |- 1/(a^2 + 1) > 0": ["Let a, b be not both zero. Then 1/(a^2 + 1) > 0."],
    "x > 0; y < 0 |- x*y < 0": [
        "Let x be positive and y negative. Prove that xy is negative.",
        "Let x > 0 and y be negative. Then xy < 0.",
    ],
    "0 < a; 0 < b; a < 1; b < 1 |- a*b < 1": [
        "Let $0<a,b<1$. Prove $ab<1$.",
        "If 0<a,b<1 then ab is less than 1.",
    ],
    "a*x + b*y = 1 |- a^2 + b^2 > 0": ["Let a,b,x,y be reals with ax + by = 1. Then a^2+b^2>0."],
    " |- e^2 >= 0": ["Let e be real. Prove that e^2 >= 0."],
    "a > 0; b > 0; c > 0; k > 0 |- k*a + k*b + k*c > 0": [
        r"Let a, b, c > 0 and k > 0. Prove \sum_{cyc} ka > 0."
    ],
    "x_1 > 0; x_2 > 0; x_3 > 0 |- x_1 + x_2 + x_3 > 0": [
        r"Let $x_1,\ldots,x_3$ be positive. Prove $x_1+\cdots+x_3>0$.",
        r"Let $x_i>0$ for $i=1,\dots,3$. Prove $\sum_{i=1}^3 x_i>0$.",
        r"Let $x_1,\dots,x_n>0$. Prove $\sum_{k=1}^{n} x_k>0$. (n=3)",
    ],
}
# A text, the statement that is read, and a part of the doubt.
DOUBTFUL = [
    ("a/b + b/a >= 2, a,b > 0", "a > 0; b > 0 |- a/b + b/a >= 2", "read as assumed"),
    ("a^3 + b^3 >= 2ab^2, a, b > 0", "a > 0; b > 0 |- a^3 + b^3 >= 2*a*b^2", "read as assumed"),
    ("Let a > 0. Prove: (a) a^3 > 0", "a > 0 |- a^3 > 0", "read as a label"),
    ("a,b>0, ab=1, a+b>=2", "a > 0; b > 0; a*b = 1 |- a + b >= 2", "read as assumed"),
    ("x + y = 2, x*y <= 1", " |- x + y = 2 and x*y <= 1", "part of the claim"),
    ("For x>0, x^2>=2, x^3>=2", "x > 0; x^2 >= 2 |- x^3 >= 2", "x^2>=2 is read as assumed"),
    ("If k < 0 then kx^2 <= 0", "k < 0 |- k*x^2 <= 0", "kx is read as k*x"),
    ("Let x be between 1 and 0. Then x >= 0", "0 <= x; x <= 1 |- x >= 0", "with its ends"),
    (r"If $x\in\mathbb{R}_+$ then $x\ge0$", "x > 0 |- x >= 0", "without 0"),
    ("Prove x^2 >= 0. When does equality hold?", " |- x^2 >= 0", "left unanswered"),
    ("In triangle ABC, prove a < b + c", f"{SIDES} |- a < b + c", "read as the sides"),
    ("Let a,b,c be sides of a triangle. Then R > 0", f"{SIDES} |- R > 0", "unrelated"),
    ("Let a<1 and b<1 be positive. Then ab<1", "a < 1; b < 1; b > 0 |- a*b < 1", "not covering"),
    (r"a,b,c>0: \sum a/b \ge 3", f"{POSITIVE} |- a/b + b/c + c/a >= 3", "read as cyclic"),
]
# A text, and the part of it that the error marks.
REFUSED = [
    ("Let a, b be positive integers. Prove a + b >= 2.", "integers"),
    ("Let n be odd. Prove n^2 >= 1.", "odd"),
    ("Let a, b be coprime. Prove a^2 + b^2 > 0.", "coprime"),
    ("Prove x^2 > 0 for some x", "some"),
    ("Prove that x^2 > 0 unless x = 0", "unless"),
    ("Prove that x^2 > 0 only if x != 0", "only"),
    ("Prove that x^2 >= x does not hold", "does"),
    ("∀ n : ℕ, n^2 ≥ n", "ℕ"),
    ("Disprove x^2 >= x", "Disprove"),
    ("Let x > 0. Then x^3 > 0, so x^3 + 1 > 0", "so"),
    ("Let a be such that ax^2 + 1 > 0 for all x. Prove a >= 0.", "x"),
    ("Prove x^3 >= 0 if x >= 0 and x^3 <= 0 if x <= 0", "if"),
    ("x^3 >= 0 for x >= 0, x^3 <= 0 for x <= 0", "for"),
    ("Prove x^2 >= 0. If x > 0, x^3 > 0.", "If"),
    ("If x > 0, x^3 > 0. If x < 0, x^3 < 0.", "x^3 > 0"),
    ("Suppose that if x > 0 then y > 0. Prove y > 0.", "Prove"),
    ("Let x > 0 and y > 1 or y < 0. Prove x > 0.", "y > 1 or y < 0"),
    ("x > 0 => y > 0 => z > 0", "=>"),
    ("For x > 0,5, x^2 > 0", ","),
    ("Let x > 0, y > 0", "y > 0"),
    ("Let a, b be the sides of a triangle. Then a > 0.", "a, b"),
    ("Let a, b, c be two reals. Then a^2 >= 0.", "a, b, c"),
    ("x + y > 0 on [0, 1]", "on"),
]


def read(text, *given, goal="prove"):
    with doubts.collect() as found:
        task = language.task(goal, text, given)
    return f"{'; '.join(task.given)} |- {task.text}", found


@pytest.mark.parametrize(
    ("text", "meant"), [(text, meant) for meant, texts in CLEAR.items() for text in texts]
)
def test_a_clear_text_is_read_with_no_doubt(text, meant):
    assert read(text) == (meant, [])


@pytest.mark.parametrize(("text", "meant", "doubt"), DOUBTFUL)
def test_a_second_reading_is_named(text, meant, doubt):
    statement, (line,) = read(text)
    assert statement == meant
    assert doubt in line


@pytest.mark.parametrize(("text", "marked"), REFUSED)
def test_what_is_not_understood_is_refused_by_name(text, marked):
    with pytest.raises(InputError) as caught:
        read(text)
    _, line, carets, _ = str(caught.value).split("\n")
    assert line[carets.index("^") : len(carets)] == marked


def test_a_bound_with_givens_may_be_claimed():
    statement, (line,) = read("x*y >= 0, x >= 0", "x > 1")
    assert statement == "x > 1 |- x*y >= 0 and x >= 0"
    assert "part of the claim" in line


def test_givens_in_words():
    assert read("ab <= 1", "a, b are positive reals with sum 2") == (
        "a > 0; b > 0; a + b = 2 |- a*b <= 1",
        [],
    )
    assert read("y > 0", "x > 1 => y > 1")[0] == "not (x > 1) or y > 1 |- y > 0"
    for given in ("x > 0 if y > 0", "a x^2 + 1 > 0 for all x", "if y > 0 then x > 0"):
        with pytest.raises(InputError):
            read("x > 0", given)


def test_an_equivalence_is_both_implications():
    assert certify.prove("Prove that x^2 > 1 if and only if |x| > 1.").status == "proved"
    assert certify.prove("x > 1 <=> x^2 > 1").status == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        "Find the minimum value of x + 1/x for x > 0.",
        "Let x be positive. Find the least value of P = x + 1/x.",
        "minimize x + 1/x subject to x > 0",
    ],
)
def test_objectives_in_words(tmp_path, text):
    assert read(text, goal="minimize") == ("x > 0 |- x + 1/x", [])
    (tmp_path / "problem").write_text(text)
    assert language.read_problem(tmp_path / "problem").goal == "minimize"
    with pytest.raises(InputError, match="minimize"):
        read(text)


@pytest.mark.parametrize(
    ("measure", "claim"),
    [("area v", "v = 6"), ("circumradius v", "v = 5/2"), ("inradius v", "v = 1")],
)
def test_the_measures_of_a_known_triangle(measure, claim):
    text = f"In a triangle with sides a, b, c and {measure}, if a=3, b=4, c=5 then {claim}."
    result = certify.prove(text)
    assert result.status == "proved" and not result.warnings
