"""Short texts that ask for long work are refused, and long plain texts are not."""

from itertools import count, islice
from pathlib import Path

import pytest
from flint import fmpz
from proof_json import block, cases, certificate, identity, quotient, root, split

from certify.kernel.check import refute, verify
from certify.kernel.errors import InvalidCertificate, LimitError, Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import parse

PRIMES = list(islice((n for n in count(2) if fmpz(n).is_prime()), 2000))
SIX = "(a + b + c + d + e + f)"
LESS_WORK = Limits(work=20_000)  # refuses in the same way as the default, and sooner


def total(pattern, values):
    return "(" + "+".join(pattern.replace("#", str(value)) for value in values) + ")"


def squares(size, copies=1, basis=None, **fields):
    entry = block(basis=basis or [f"x^{k}" for k in range(size)], **fields)
    return certificate("x*y >= 0", identity(*[entry] * copies))


def nested(depth):
    steps = [identity(block(0))]
    for _ in range(depth):
        steps = [split("1", ">", *steps), identity(block(0))]
    return steps


REFUSED_AT_ONCE = [
    ("degree", f"{SIX}^99999"),
    ("degree", "x^(1/99999)"),
    ("degree", "x^9^9"),
    ("degree", "x^7500*(x + 1)^3000"),
    ("degree", "*".join(["x^15"] * 1000)),
    ("terms", f"{SIX}^1999"),
    ("terms", total("x#", range(1500)) + "^2"),
    ("terms", "x" + "+x" * 1_000_001),
    ("digits", "9^9^9^9"),
    ("digits", "9^9^9"),
    ("digits", "(-1)^9^9"),
    ("digits", "x^(0*9^9999)"),
    ("digits", "x^(0*9^900*9^900)"),
    ("digits", "(9^999*x + 1)^999"),
    ("digits", "1" * 100_001),
    ("work", f"{SIX}^37"),
    ("work", total("x#", range(1000)) + "^2"),
    ("work", total("x#", range(150)) + "^3"),
    ("work", "(9^9000*x + 7^9000*y + 1)^9"),
    ("work", total("x^#/(# + 1)^40", PRIMES[:100]) + "^3"),
    ("nesting", "(" * 100_000 + "x" + ")" * 100_000),
    ("nesting", "abs(" * 100_000),
    ("nesting", "-" * 100_000 + "x"),
    ("nesting", "not " * 100_000 + "x"),
    ("nesting", "x" + "^1" * 100_000),
]
REFUSED_IN_SUM = [
    total("(a + b + c + d + #)^9", range(200)),
    total("(x + #)^100", range(200)),
    total("x#*9^9000", range(200)),
    total("1/#^100", PRIMES[:200]),
    total("x#^2000", range(1000)),
    total("x#^(1/2000)", range(1000)),
    "*".join(f"(x{k} + 1)" for k in range(40)),
    "1 + (" * 100 + f"{SIX}^7" + ")" * 100,
    "2*(" * 90 + f"{SIX}^7" + ")" * 90,
    "*".join([f"{SIX}^3"] * 9),
]
PROOFS = [
    ("nesting", b"[" * 100_000),
    ("nesting", b'{"a":' * 100_000),
    ("nesting", certificate("1 > 0", *nested(201))),
    ("degree", squares(1, basis=["x^999999999"])),
    ("degree", squares(1, basis=["x^7500*y^7500"])),
    ("degree", certificate("0 > 1", root("_r", 999999999, 0))),
    ("degree", certificate("x <= 0", identity(strict=[0] * 10001))),
    ("digits", certificate("false", identity(weight="1" * 100_001))),
    ("digits", certificate("false", identity(weight="1/" + "1" * 100_001))),
    ("terms", squares(1, basis=["x" + " - x" * 1_000_000])),
    ("terms", squares(1, basis=["x"] * 1500, weights=[], rows=[])),
    ("terms", squares(1, weights=["1"] * 1500, rows=[[]] * 1500)),
    ("work", squares(1, basis=["x"] * 1000, remainder=[[]] * 1000)),
    ("work", squares(1, 30, basis=["x"] * 150, weights=[], rows=[])),
    ("work", squares(1, basis=["x^2000"] * 1000)),
    ("work", squares(1, basis=[f"x^{k}" for k in range(900, 980)], weights=[], rows=[])),
    ("work", squares(50, weights=["7" * 9000], rows=[["1"] * 50])),
    ("work", squares(50, weights=["1"], rows=[[f"1/{p**60}" for p in PRIMES[:50]]])),
    ("work", squares(1, basis=[f"1/{p**60}*x^{p}" for p in PRIMES[:50]], remainder=[[]] * 50)),
    ("work", certificate(f"{SIX} <= 0", identity(strict=[0] * 500))),
    ("work", certificate(f"{SIX}^7 != 0", identity(multiples=[("a", 0)] * 200))),
    ("work", certificate(f"{SIX}^7 < 0", *(root(f"_r{k}", 2, 0) for k in range(200)))),
    ("work", certificate("0 > 1", *(root(f"_r{k}", 2000, 0) for k in range(500)))),
    ("work", certificate(f"{SIX}^7 <= 0", *(quotient(f"_q{k}", "1", 0) for k in range(200)))),
]


@pytest.mark.parametrize("row", range(len(REFUSED_AT_ONCE)))
def test_one_large_term(row):
    limit, term = REFUSED_AT_ONCE[row]
    with pytest.raises(LimitError, match=f"limit on {limit} .*--limit {limit}=N"):
        Problem(Statement((), f"{term} >= 0"), Limits())


@pytest.mark.parametrize("row", range(len(REFUSED_IN_SUM)))
def test_many_terms_that_each_fit(row):
    with pytest.raises(LimitError, match="limit on work"):
        Problem(Statement((), f"{REFUSED_IN_SUM[row]} >= 0"), LESS_WORK)


def test_many_givens_that_each_fit():
    assert Problem(Statement((f"{SIX}^7 >= 0",), "false"), LESS_WORK).facts
    with pytest.raises(LimitError, match="limit on work"):
        Problem(Statement((f"{SIX}^7 >= 0",) * 100, "false"), LESS_WORK)


@pytest.mark.parametrize("row", range(len(PROOFS)))
def test_proofs(row):
    limit, data = PROOFS[row]
    with pytest.raises(LimitError, match=f"limit on {limit}"):
        verify(data, LESS_WORK)


def test_opening_a_long_case_again_and_again_is_work():
    long = " and ".join(["false"] * 8000)
    again = split("1", ">", cases(1, *[[identity(block(0))]] * 2))
    data = certificate("false", *[again] * 3000, given=["0 >= 1", f"{long} or false"])
    with pytest.raises(LimitError, match="limit on work"):
        verify(data, LESS_WORK)


@pytest.mark.parametrize(
    ("limit", "needed", "term"),
    [
        ("size", 9, "x + 1"),
        ("nesting", 3, "((-x))"),
        ("nesting", 3, "min(1, abs(x^2))"),
        ("nesting", 3, "x^1^1^1"),
        ("nesting", 3, "not not (x)"),
        ("nesting", 3, "--(x)"),
        ("degree", 5, "x^2*y^3"),
        ("degree", 6, "(x*y + 1)^2*(x + 1)^2"),
        ("degree", 7, "x^(1/7)"),
        ("digits", 4, "1234"),
        ("terms", 10, "(a + b + c)^3"),
        ("terms", 9, "(a + b + c)*(d + e + f)"),
        ("terms", 8, "(a + b)^3 + (c + d)^3"),
        ("terms", 41, "(a^2 + a*b + b^2)^20"),
        ("terms", 41, "(x^2 + x + 1)^20"),
        ("terms", 41, "(a + b)^20*(a + 2*b)^20"),
    ],
)
def test_limits_are_exact_and_can_be_raised(limit, needed, term):
    statement = Statement((), f"{term} > 0")
    assert Problem(statement, Limits(**{limit: needed})).facts
    with pytest.raises(LimitError, match=rf"limit on {limit} \({needed - 1}\)"):
        Problem(statement, Limits(**{limit: needed - 1}))


def test_denominators_that_grow_in_a_sum_reach_the_limit_on_digits():
    statement = Statement((), total("1/#", PRIMES[:200]) + " > 0")  # of 513 digits
    assert Problem(statement, Limits(digits=550)).facts
    with pytest.raises(LimitError, match="digits"):
        Problem(statement, Limits(digits=450))


def test_limits_on_a_file_are_exact():
    data = certificate("1 > 0", *nested(3))
    assert verify(data, Limits(size=len(data), nesting=3))
    for limit, allowed in (("size", len(data) - 1), ("nesting", 2)):
        with pytest.raises(LimitError, match=limit):
            verify(data, Limits(**{limit: allowed}))


def test_nesting_up_to_the_limit_fits_on_the_stack():
    assert verify(certificate("1 > 0", *nested(200)), Limits())
    for opening in ("1 + x*(", "1 - 1/(", "abs("):
        assert Problem(Statement((), opening * 200 + "x" + ")" * 200 + " > 0"), Limits()).facts


def test_a_raised_limit_on_nesting_ends_in_our_own_error():
    limits, steps = Limits(nesting=10**6), nested(5000)
    with pytest.raises(LimitError, match="nesting"):
        parse("(" * 5000, limits)
    with pytest.raises(LimitError, match="nesting"):
        Problem(Statement((), "1 - 1/sqrt(" * 210 + "x" + ")^3" * 210 + " > 0"), limits)
    with pytest.raises(LimitError, match="nesting"):
        refute(Problem(Statement((), "1 > 0"), limits), steps)


def test_earlier_expansions_do_not_count_against_later_ones():
    problem = Problem(Statement((), f"{SIX}^7 >= 0"), LESS_WORK)
    assert all(len(problem.term(problem.claim.args[0]).terms) == 792 for _ in range(10))


def plain_certificates(n):
    claim = total("x#^2", range(n)) + " >= 0"
    names = [f"x{k}" for k in range(n)]
    yield certificate(claim, identity(block(basis=names), strict=[0]))
    dense = [block(basis=[name], rows=[["1"]], remainder=[["0"]]) for name in names]
    yield certificate(claim, identity(*dense, strict=[0]))
    given = [f"{name} >= 0" for name in names]
    closing = identity(*map(block, range(n)), strict=[n])
    yield certificate(" + ".join(names) + " >= 0", closing, given=given)
    closing = identity(*(block(2 + 3 * k) for k in range(n)), strict=[0])
    yield certificate(total("sqrt(x/#)", range(1, n + 1)) + " >= 0", closing)
    lemmas = [split("1", ">", identity(block(k + 1))) for k in range(n)]
    yield certificate("1 > 0", *lemmas, identity(block(0)))
    side = round(n**0.5)
    rows = [["1234567"] * side] * side
    square = block(basis=names[:side], rows=rows, scale="0")
    yield certificate(total("0*x#", range(side)) + " < 1", identity(square, block(0)))


def test_plain_certificates_of_any_length_earn_all_their_work():
    """So their cost is at most proportional to their length."""
    for data in plain_certificates(600):
        assert verify(data, Limits(work=500))


def test_numbers_may_be_longer_than_python_converts():
    number = "7" * 5000
    steps = identity(block(0, weights=[f"1/{number}"]), block(rows=[[number]], scale="0"))
    assert verify(certificate(f"{number} > 0", steps), Limits())
    with pytest.raises(InvalidCertificate, match="add up to '777"):
        verify(certificate("false", identity(weight=number)), Limits())


def test_the_page_on_limits_states_the_defaults():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` | {value:,} |" in page for name, value in Limits()._asdict().items())
