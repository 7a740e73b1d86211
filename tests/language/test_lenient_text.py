import pickle
from pathlib import Path

import pytest

from certify import InputError, Limits, ReadingWarning, language
from certify.kernel.errors import LimitError
from certify.kernel.statement import Statement

TERMS = {
    "x**2 + 2x": "x^2 + 2*x",
    "2(x+1)": "2*(x + 1)",
    "(a+b)(a-b)": "(a + b)*(a - b)",
    "a(b+c)": "a*(b + c)",
    "2 x y^2z": "2*x*y^2*z",
    "-2x**2": "-2*x^2",
    "-x²": "-x^2",
    "2**3**2x": "2^9*x",
    "x**-1y": "x^(-1)*y",
    "+x − −y": "x - (-y)",
    "1e-3 + .5 + 5. + 007 + 1.5E+2": "0.001 + 0.5 + 5 + 7 + 150",
    "2.5e-30x": "(2.5*10^(-30))*x",
    "1/1e30": "1/10^30",
    "2e - 3": "2*e - 3",
    "x[1] + x₂ + x_{3} + x[1, 2] + x[1][2] + x[i]": "x_1 + x_2 + x_3 + x_1_2 + x_1_2 + x_i",
    "x₁x₂": "x_1*x_2",
    "2α·β × µ": "2*α*β*μ",
    "x⁻¹ + y¹⁰": "x^(-1) + y^10",
    "𝑥\u00a0+\u2009𝑦\u200b ÷ ２": "x + y/2",
    "½x": "(1/2)*x",
    "|x| + 2|y|": "abs(x) + 2*abs(y)",
    "||x| - |y||": "abs(abs(x) - abs(y))",
    "|x||y|": "abs(x)*abs(y)",
    "|(2|x|) - 1|": "abs(2*abs(x) - 1)",
    "√x + √(x+1) + 2√3/3 + ∛y": "sqrt(x) + sqrt(x + 1) + 2*sqrt(3)/3 + y^(1/3)",
    "Abs(x) + MAX(x,0,5) + Sqrt(y)": "abs(x) + max(x, 0, 5) + sqrt(y)",
    "a[b + {c - 1}]": "a*(b + (c - 1))",
    "2I + 2E*S + N + 2lambda + 2 gamma": "2*I + 2*E*S + N + 2*lambda + 2*gamma",
    "1/2*3x": "1/2*3*x",
    r"$\frac{a}{b+c}$": "a/(b + c)",
    r"\frac12 ab + \frac a2 b + \dfrac1{c}": "(1/2)*a*b + (a/2)*b + 1/c",
    r"\[ \sqrt[3]{abc} + \sqrt2 x + \sqrt{x}^2 \]": "(a*b*c)^(1/3) + sqrt(2)*x + sqrt(x)^2",
    r"x^{2}y^{\frac{1}{3}}": "x^2*y^(1/3)",
    r"\left(a \cdot b\right)\Bigl[c\Bigr]\,d": "(a*b)*c*d",
    r"\left|x\left|y\right|\right| + \lvert z\rvert": "abs(x*abs(y)) + abs(z)",
    r"\min\{a, b\} + \operatorname{abs}(c)": "min(a, b) + abs(c)",
    r"\alpha\beta_1 + \varepsilon + a_1a_2 + ab_{12}": "α*β_1 + ε + a_1*a_2 + a*b_12",
    r"{a + 1 \over b}": "(a + 1)/b",
    r"2\cdot\mathrm{cost}": "2*cost",
    r"\sum_{cyc} \frac{a}{b+c}": "a/(b + c) + b/(c + a) + c/(a + b)",
    r"\sum\limits_{\text{cyc}} xy^2 + z": "(x*y^2 + y*z^2 + z*x^2) + z",
    r"\prod_{cyc(a,b,c)} (a+k)": "(a + k)*(b + k)*(c + k)",
    r"\sum_{sym} a + b + c": "(a + a + b + b + c + c) + b + c",
    "sum_cyc[x,y](x/y)^2": "(x/y + y/x)^2",
    "∑cyc (a-b)²c": "(a - b)^2*c + (b - c)^2*a + (c - a)^2*b",
    "cyc(x1*x2) - x3": "(x1*x2 + x2*x3 + x3*x1) - x3",
}
GIVENS = {
    "0 <= x <= 1": ("0 <= x", "x <= 1"),
    "a ≥ b = c > 0": ("a >= b", "b = c", "c > 0"),
    "a, b, c > 0": ("a > 0", "b > 0", "c > 0"),
    "0 < a, b": ("0 < a", "0 < b"),
    "a,b>0, a+b == 1": ("a > 0", "b > 0", "a + b = 1"),
    "0 < a, b, c < 1": ("0 < a", "0 < b", "0 < c", "a < 1", "b < 1", "c < 1"),
    "0 <= x, x <= 1": ("0 <= x", "x <= 1"),
    "0 <= x; y <= 1": ("0 <= x", "y <= 1"),
    "a >= b, c >= d": ("a >= b", "c >= d"),
    "x > 0, y > 0, and z ≠ 0.": ("x > 0 and y > 0 and z != 0",),
    "x in [0,1]": ("x >= 0", "x <= 1"),
    "x, y ∈ (-1, 1]": ("x > -1", "x <= 1", "y > -1", "y <= 1"),
    r"x \in \left[0, +\infty\right)": ("x >= 0",),
    "x in (-oo, 2)": ("x < 2",),
    "x in {0, 1}": ("x = 0 or x = 1",),
    r"x, y \in \mathbb{R}": (),
    "a, b > 0 OR NOT 0 < a < 1": ("(a > 0 and b > 0) or not (0 < a and a < 1)",),
    "(x > 0) & (y <> 1)": ("x > 0 and y != 1",),
    r"$a > 0$, $b \ne 1$": ("a > 0", "b != 1"),
    r"\begin{align} a &\geqslant b \tag{1} \end{align}": ("a >= b",),
    "False": ("false",),
}
# A text, the part that the carets mark, and a part of the message.
ERRORS = [
    ("cost + x + xcost >= 0", "xcost", "Write x*cost"),
    ("floor(x) <= x", "floor", "not supported"),
    (r"\lfloor x \rfloor \le x", r"\lfloor", "not supported"),
    ("f(x + 1) > 0", "f", "looks like a function"),
    ("p(x) > 0", "p", "looks like a function"),
    ("gamma(x + 1) > 0", "gamma", "gamma*(...)"),
    ("x > 0,5", ",", "0.5"),
    ("x > 1,000", ",", "1000"),
    ("max(x, 0,5) > 0", ",", "0.5"),
    ("x in [0,5, 1]", ",", "0.5"),
    ("x > 1 000", "000", "operator is missing"),
    ("1/2x > 0", "x", "(1/2)*x or 1/(2*x)"),
    ("a/(b+c)(d+1) > 0", "(", "denominator"),
    ("(a+b)2 > 0", "2", "^ for a power"),
    ("e > 2e-3", "2e-3", "2*10^-3 or 2*e-3"),
    ("2½ > x", "½", "mixed number"),
    (r"2\frac{1}{2} > x", r"\frac", "mixed number"),
    ("√2x > 0", "√", "where the root ends"),
    ("√x² > 0", "√", "where the root ends"),
    ("3³√x > 0", "³", "order of the root"),
    ("|2|x| - 1| > 0", "|", "abs("),
    ("x^(1/0) > 0", "^", "divides by zero"),
    ("x²^3 > 0", "^", "two exponents"),
    ("(x + 1 > 0", "(", "never closed"),
    ("x + 1) > 0", ")", "never opened"),
    ("[x + 1) > 0", ")", "] was expected"),
    ("x + > 0", ">", "missing after `+`"),
    ("x > = 0", "=", "two relations"),
    ("x => 0", "=>", "Write >="),
    ("a < b > c", ">", "one way"),
    ("a != b != c", "!=", "one way"),
    ("x > 1 y > 2", "y", "comma"),
    ("x > 0 y > 0", "y", "comma"),
    ("0 <= x, y <= 1", "y", "x, y in [0, 1]"),
    ("x > 0, y > 0 or z > 0", ",", "binds first"),
    ("x > 0, y", "y", "compared with nothing"),
    ("x > 0 and y", "y", "term stands where a formula"),
    ("(x > 0) + 1 > 0", "+", "formula stands where a term"),
    ("x >= y somewhere", "somewhere", "no operator"),
    ("x >= y^3 (2)", "(", "number of an equation"),
    ("x < oo", "oo", "infinity"),
    ("x in Z", "Z", "all variables are real"),
    ("х > 0", "х", "CYRILLIC"),
    ("x ? 0", "?", "UTF-8"),
    ("sqrt x > 0", "sqrt", "needs brackets"),
    ("sqrt(x, 3) > 0", ",", "one argument"),
    ("x + ... + y > 0", "...", "terms out"),
    (r"\sum a \ge 0", r"\sum", "cyc"),
    (r"\sum_{cyc} ab \ge 0", r"\sum_{cyc}", "which variables"),
    (r"\sum_{cyc} abc \ge k", r"\sum_{cyc}", "which variables"),
    (r"\prod_{cyc} a \sum_{cyc} bc", r"\prod_{cyc}", "where this sum or product ends"),
    ("cyc(a-b)(a-c)", "cyc", "where this sum or product ends"),
    (r"speed \ge 0", "speed", r"\mathrm{speed}"),
    ("Σ(a - b)^2 >= 0", "Σ", "cyc"),
    ("Σa^2 >= 0", "Σ", "cyc"),
    ("x[-1] > 0", "[", "an index or a factor"),
    ("x[i + 1] > x[i]", "[", "an index or a factor"),
    ("x^2e-1 > 0", "2e-1", "could be a number"),
    ("x > 1 || y > 1", "||", "`or`"),
    ("__import__('os')", "_", "starts with a letter"),
]


@pytest.mark.filterwarnings("ignore::certify.ReadingWarning")
@pytest.mark.parametrize(("typed", "canonical"), TERMS.items())
def test_terms(typed, canonical):
    assert language.term(typed) == canonical


@pytest.mark.parametrize(("typed", "canonical"), GIVENS.items())
def test_givens(typed, canonical):
    assert language.givens(typed) == canonical


@pytest.mark.parametrize(("typed", "marked", "message"), ERRORS)
def test_an_error_shows_the_line_a_caret_and_the_fix(typed, marked, message):
    with pytest.raises(InputError) as caught:
        language.statement(typed)
    _, line, carets, fix = str(caught.value).split("\n")
    assert line.strip() == typed
    assert line[carets.index("^") : len(carets)] == marked
    assert message in str(caught.value)
    assert fix


def test_canonical_text_is_kept_as_typed():
    claim, given = "((x))*y+1>0.50 or  not x=y", ("x^2+y^2 <= 1 and x>0",)
    assert language.statement(claim, given) == (given, claim)


def test_a_bare_term_is_a_claim_but_no_given():
    assert language.statement("x^2").prove == "x^2 >= 0"
    assert language.statement("2x").prove == "2*x >= 0"
    assert language.statement("false").prove == "false"
    with pytest.raises(InputError, match="given 2: a given must be a formula"):
        language.statement("x", ["x > 0", "x + 1"])
    with pytest.raises(InputError, match="a term is needed"):
        language.task("minimize", "x > 0")


def test_the_givens_can_make_a_name_of_the_claim_a_product():
    with pytest.warns(ReadingWarning, match=r"write x\*y"):
        assert language.statement("xy > 0", "x > 0").prove == "xy > 0"
    assert language.statement("xy > 0", ["x > 0", "y > 0"]).prove == "x*y > 0"


def test_declared_variables():
    assert language.statement("2ab^2 + c", "variables a b c").prove == "2*a*b^2 + c >= 0"
    assert language.statement("ab > a*b", "variables a, b, ab").prove == "ab > a*b"
    assert language.term("variables") == "variables"
    for claim, declared, message in [
        ("abc", "a b c ab", "could be"),
        ("a + d", "a b", "d is not among the variables"),
        ("1/ab", "a b", r"\(1/a\)\*b or 1/\(a\*b\)"),
    ]:
        with pytest.raises(InputError, match=message):
            language.statement(claim, f"variables {declared}")


def test_the_order_of_declaration_is_the_cycle():
    assert language.statement("cyc(a/b)", "variables a c b").prove == "a/b + c/a + b/c >= 0"


def test_reading_a_statement_again_changes_nothing():
    first = pickle.loads(pickle.dumps(language.statement("ab > a*b", "variables a b ab")))
    assert language.statement(first.prove, first.given) == first
    assert language.statement(Statement((), "ab > a*b")) == first


def test_polynomial():
    assert str(language.polynomial("(x+1)²/2")) == "1/2*x^2 + x + 1/2"
    with pytest.raises(InputError, match="divides by x"):
        language.polynomial("1/x")


def test_problem_files(tmp_path):
    path = tmp_path / "problem"
    path.write_text(
        "# title\n\nVARIABLES: a b\nGiven a > 0,  # first\n\tb > 0\n\nProve a^2 + b^2\n  >= 2ab\n"
    )
    expected = ("prove", "a^2 + b^2 >= 2*a*b", ("a > 0", "b > 0"))
    assert language.read_problem(path) == expected
    assert language.statement(path, "ab < 1") == (("a > 0", "b > 0", "a*b < 1"), expected[1])
    assert language.task("prove", path.read_text()) == expected
    path.write_text("maximise x\ngiven x <= 1")
    assert language.read_problem(path) == ("maximize", "x", ("x <= 1",))
    path.write_text("x^2 + 1\n")
    assert language.read_problem(path, goal="minimize") == ("minimize", "x^2 + 1", ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "is empty"),
        ("given x > 0", "no line that starts with prove"),
        ("minimize x", "says `minimize`"),
        ("prove x\nprove y", "line 2: a file holds one problem"),
        ("Schur\nprove x", "line 1: this line starts with no keyword"),
        ("givn x > 0\nprove x", "Did you mean `given`"),
        ("prove x\n\n  + 1/2y", "line 3: it is unclear"),
        ("given x > y\n  z > 1\nprove x", "line 2: this could start a new formula"),
        ("given x > 1\n  -y > 1\nprove x", "line 2: this could start a new formula"),
        ("variables x > 0\nprove x", "`>` is not a name"),
        ("given\nprove x", "line 1: the text is empty"),
    ],
)
def test_bad_problem_files(tmp_path, text, message):
    path = tmp_path / "problem.txt"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        language.statement(path)


def test_every_example_is_read():
    paths = sorted((Path(__file__).parents[2] / "examples").glob("*.txt"))
    assert {language.read_problem(path).goal for path in paths} >= {"prove", "minimize"}


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("1e999999999", "digits"),
        ("1e-" + "9" * 5000, "digits"),
        ("9^9^9^9", "digits"),
        ("9**9**9**9", "digits"),
        ("(" * 100_000 + "x" + ")" * 100_000, "nesting"),
        ("2x + " + "[" * 100_000, "nesting"),
        ("−" * 100_000 + "x", "nesting"),
        ("|" * 100_000, "nesting"),
        ("x" + "**1" * 10_000, "nesting"),
        ("¬" * 100_000 + "false", "nesting"),
        ("sum_sym[a,b,c,d,e,f,g,h,i,j,k,l](a)", "terms"),
        ("cyc(" * 50 + "a*b*c" + ")" * 50, "terms"),
    ],
    ids=range(12),
)
def test_limits(text, limit):
    with pytest.raises(LimitError, match=f"limit on {limit}"):
        language.statement(text)


def test_long_and_deep_texts_below_the_limits():
    terms = [f"{k}*x{k % 997}^2" for k in range(1, 20_000)]
    text = " + ".join(terms)
    assert language.term(text) == text
    assert language.term(text.replace("*", "").replace("^", "**")) == text
    horner = "1 + x*(" * 190 + "1 + x" + ")" * 190
    assert language.term(horner.replace("*", "")) == horner
    with pytest.raises(LimitError, match="nesting"):
        language.term(horner.replace("*", ""), Limits(nesting=100))


def test_an_error_in_a_long_line_shows_only_its_surroundings():
    with pytest.raises(InputError) as caught:
        language.term("x + " * 5000 + "1/2x" + " + x" * 5000)
    assert "1/2x" in str(caught.value)
    assert len(str(caught.value)) < 400
