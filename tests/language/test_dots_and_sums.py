import pytest

from certify import InputError, ReadingWarning, language
from certify.language import pace
from certify.runtime.budget import Budget, OutOfTime

pytestmark = pytest.mark.filterwarnings("error::certify.ReadingWarning")

TERMS = {
    r"x_1 + \cdots + x_4": "x_1 + x_2 + x_3 + x_4",
    "1 - x1 - ... - x3": "1 - x1 - x2 - x3",
    "x₁² + x₃² + ⋯ + x₇²": "x_1^2 + x_3^2 + x_5^2 + x_7^2",
    "1 + x + ... + x^4": "1 + x + x^2 + x^3 + x^4",
    "x^4 + x^3 + ... + 1": "x^4 + x^3 + x^2 + x + 1",
    "x + 2x^2 + ... + 4x^4": "x + 2*x^2 + 3*x^3 + 4*x^4",
    "1 + 1/2 + 1/3 + ... + 1/5": "1 + 1/2 + 1/3 + 1/4 + 1/5",
    "x_1x_2 + ... + x_4x_1": "x_1*x_2 + x_2*x_3 + x_3*x_4 + x_4*x_1",
    "x_1/(x_2 + x_3) + ... + x_4/(x_1 + x_2)": (
        "x_1/(x_2 + x_3) + x_2/(x_3 + x_4) + x_3/(x_4 + x_1) + x_4/(x_1 + x_2)"
    ),
    r"2(1+a_1)\cdots(1+a_3)": "2*(1 + a_1)*(1 + a_2)*(1 + a_3)",
    r"\max(x_1, \dots, x_3)": "max(x_1, x_2, x_3)",
    r"\sum_{i=1}^{3} x_i^2 + 1": "(x_1^2 + x_2^2 + x_3^2) + 1",
    r"\sum\limits_{k=2}^3 kx^k": "2*x^2 + 3*x^3",
    r"\prod_{i=1}^2 (1 + x_{2i})": "(1 + x_2)*(1 + x_4)",
    r"\sum_{1\le i<j\le 3} x_ix_j": "x_1*x_2 + x_1*x_3 + x_2*x_3",
    r"\sum_{i=1}^2 \sum_{j=i}^2 a_{ij}": "(a_11 + a_12) + a_22",
    r"\sum_{i=1}^2 a_i \sum_{i=1}^2 b_i": "(a_1 + a_2)*(b_1 + b_2)",
    "∑_{i=0}^{1} |x_i|": "abs(x_0) + abs(x_1)",
}
GIVENS = {
    "x1, ..., x3 > 0": ("x1 > 0", "x2 > 0", "x3 > 0"),
    r"0 < a_1 \le \dots \le a_3": ("0 < a_1", "a_1 <= a_2", "a_2 <= a_3"),
    "x_i < x_{i+1} for i = 1, 2": ("x_1 < x_2", "x_2 < x_3"),
    r"x \in \mathbb{R}_{\ge 0}": ("x >= 0",),
    r"x \in \mathbb{R}_0^+": ("x >= 0",),
    r"x \in \mathbb{R^-}": ("x < 0",),
    r"x \in \mathbb{R} \setminus \{0\}": ("x != 0",),
    "x in R+": ("x > 0",),
    "x in (-oo, 0) ∪ {1}": ("x < 0 or x = 1",),
    "(x, y) in [0, 1]^2": ("x >= 0", "x <= 1", "y >= 0", "y <= 1"),
}


@pytest.mark.parametrize(("typed", "canonical"), TERMS.items())
def test_terms(typed, canonical):
    assert language.term(typed) == canonical


@pytest.mark.parametrize(("typed", "canonical"), GIVENS.items())
def test_givens(typed, canonical):
    assert language.givens(typed) == canonical


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("x_1 + ... + x_n", "n = 4"),
        (r"\sum_{i=1}^n x_i", "must be fixed"),
        ("x_1 - x_2 + ... + x_5", "signs"),
        ("x_1 - x_2 + x_3 + ... + x_5", "no one rule"),
        ("1 + 2 + 4 + ... + 64", "equal steps"),
        ("x_1 + x_3 + ... + x_6", "equal steps"),
        ("x_1 + x_2 + ...", "each side"),
        ("0.333...", "each side"),
        (r"\sum_{i=1}^3 x_i + y_i", "no range"),
        (r"\prod_{i=1}^3 x_i / y", "where this sum or product ends"),
        (r"\sum_{i=3}^1 x_i", "no terms"),
        ("x_{i+1}", "no natural number"),
        (r"\sum_{i=1}^{999999999} x_i", "limit on terms"),
        ("x_1 + ... + x_999999999", "limit on terms"),
    ],
)
def test_what_leaves_the_terms_open_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        language.term(typed)


@pytest.mark.parametrize(
    ("typed", "doubt"),
    [
        ("1 + 1/4 + ... + 1/100", "equal steps, with 1/7"),
        (r"\sum_{i=1}^3 x_i x_{i+1}", "x_4 = x_1"),
        (r"x_1 + \dots + x_3 + \sum_i x_i^2", "from 1 to 3"),
        (r"\prod_{cyc} (a+b)/(abc)", "covering all"),
    ],
)
def test_a_guess_is_named(typed, doubt):
    with pytest.warns(ReadingWarning, match=doubt):
        language.term(typed)


def test_a_size_may_be_a_given_of_its_own():
    assert language.statement("x_1 + ... + x_n > 0", "n = 3") == ((), "x_1 + x_2 + x_3 > 0")
    assert language.statement("x_n > n", "n = 3") == (("n = 3",), "x_n > n")


class Watcher:
    """Stops a reader as soon as it announces a long step."""

    def tick(self, heavy):
        if heavy:
            raise OutOfTime


@pytest.mark.parametrize(
    ("read", "value"),
    [
        (language.term, "sum_sym[a,b,c,d,e,f,g,h](a^2*b)"),
        (language.term, r"\sum_{i=1}^{100000} x_i"),
        (language.term, "x_1 + ... + x_100000"),
        (language.term, "2x + " * 10_000 + "1"),
        (language.polynomial, "(a + b + c + d + f + g)^25"),
        (language.matrix, ("1," * 399 + "1\n") * 400),
    ],
    ids=range(6),
)
def test_a_long_reading_can_be_stopped_before_it_starts(read, value):
    with pace.within(Budget(1000, Watcher())), pytest.raises(OutOfTime):
        read(value)
