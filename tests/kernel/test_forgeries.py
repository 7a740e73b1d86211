"""Certificates that must be rejected, each for its own reason."""

import json

import pytest
import reference
from proof_json import block, cases, certificate, identity, quotient, root, split

from certify.kernel.check import verify
from certify.kernel.errors import InvalidCertificate, Limits

NEGATIVE = "a block has a negative weight"
DOMINANCE = "not diagonally dominant"
SUM = "the terms add up to"
TRIVIAL = identity(block(0))  # closes "1 > 0", whose fact 0 is -1 >= 0


def gram(claim, remainder):
    """Claims that a form in x and y is nonnegative, because `remainder` is its Gram matrix."""
    squares = block(basis=["x", "y"], weights=[], rows=[], remainder=remainder)
    return certificate(f"{claim} >= 0", identity(squares, strict=[0]))


def with_multiple(claim, multiplier):
    return certificate(claim, identity(multiples=[(multiplier, 0)]))


# Each proves a false statement if one check, named as in reference.py, is left out.
ONE_CHECK = [
    ("sum", SUM, certificate("false", identity())),
    ("sum", SUM, certificate("1 > 1.001", identity(block(), weight=f"1/{10**50}"))),
    ("sum", SUM, certificate("x^2 >= 0.000001", identity(block(basis=["x"]), strict=[0]))),
    # Positive on the other side of a multiplier's zero: x = 0 is a counterexample.
    ("sum", SUM, certificate("x >= 1", identity(block(0), strict=[1]), given=["x^2*(x - 1) >= 0"])),
    ("weights", NEGATIVE, certificate("false", identity(block(weights=["-1"])))),
    (
        "weights",
        NEGATIVE,
        certificate("false", identity(block(weights=["1", "-1/2"], rows=[["1"], ["2"]]))),
    ),
    ("scale", NEGATIVE, certificate("false", identity(block(scale="-1")))),
    ("scale", NEGATIVE, certificate("false", identity(block(scale="-1/2"), weight="1/2"))),
    ("strict weight", "must be positive", certificate("false", identity(weight="0"))),
    ("strict weight", "must be positive", certificate("false", identity(weight="-0/7"))),
    ("strict weight", "must be positive", certificate("false", identity(block(), weight="-1"))),
    ("strict fact", "> or !=", certificate("x^2 > 0", identity(block(basis=["x"]), strict=[0]))),
    ("strict fact", "> or !=", certificate("x != x", identity(strict=[0]))),
    ("block fact", ">= or >", certificate("1 = 2", identity(block(0)))),
    ("equation", "relation =", with_multiple("0 > 1", "-1")),
    ("equation", "relation =", with_multiple("0 >= 1", "-1")),
    ("equation", "relation =", with_multiple("1 = 0", "-1")),
    ("dominance", DOMINANCE, gram("0*y - x^2", [["-1"], []])),
    ("dominance", DOMINANCE, gram("0*x - y^2", [[], ["0", "-1"]])),
    ("dominance", DOMINANCE, gram("x^2 + 3*x*y + y^2", [["1"], ["3/2", "1"]])),
    ("dominance", DOMINANCE, gram("x^2 - 3*x*y + y^2", [["1"], ["-3/2", "1"]])),
    ("dominance", DOMINANCE, gram("2*x*y + y^2", [[], ["1", "1"]])),
    ("dominance", DOMINANCE, gram("x^2 + 2*x*y", [["1"], ["1"]])),
    ("closed", "left open", certificate("false")),
    ("closed", "left open", certificate("false", split("-1", ">="), identity(block(0)))),
    ("closed", "left open", certificate("false", split("1", ">=", identity(block(0))))),
    ("closed", "left open", certificate("1 > 0 and 0 > 1", cases(0, [identity(block(1))], []))),
    ("closed", "left open", certificate("0 > 1", root("_r", 2, 0))),
    ("branches", "2 branches", certificate("1 > 0 and 0 > 1", cases(0, [identity(block(1))]))),
    ("branches", "2 branches", certificate("1 > 0 and 0 > 1", cases(0))),
    # The zero polynomial, read as a list of no cases.
    ("or", "not an `or`", certificate("0 > 0", cases(0))),
    (
        "radicand",
        ">= or >",
        certificate(
            "1 = 2", root("_i", 2, 0), identity(block(basis=["_i"]), multiples=[("-1", 2)])
        ),
    ),
    ("order", "positive", certificate("0 > 2", root("_r", 0, 0), identity(multiples=[("1", 2)]))),
    *(
        (
            "denominator",
            "!= or >",
            certificate(claim, quotient("_q", "1", 0), identity(multiples=[("1", 1)])),
        )
        for claim in ("0 > 0", "0 != 0")
    ),
    (
        "fresh",
        "not fresh",
        certificate(
            "0 >= 1",
            quotient("_q", "0", 0),
            quotient("_q", "1", 0),
            identity(multiples=[("-1", 1), ("1", 2)]),
        ),
    ),
    (
        "fresh",
        "not fresh",
        certificate(
            "0 >= 1",
            quotient("_r", "-1", 0),
            root("_r", 2, 0),
            identity(block(2), multiples=[("-1", 1)]),
        ),
    ),
    (
        "fresh",
        "not fresh",
        certificate(
            "0*sqrt(x) >= 1", quotient("_1", "-1", 0), identity(block(2), multiples=[("-1", 4)])
        ),
    ),
    (
        "fresh",
        "not fresh",
        certificate(
            "0 >= 1",
            quotient("_q", "0", 0),
            split("-1", ">=", quotient("_q", "1", 0), identity(multiples=[("-1", 1), ("1", 3)])),
            identity(block(2)),
        ),
    ),
    (
        "scope",
        "not a variable",
        certificate("0 >= 1", quotient("_q", "_q + 1", 0), identity(multiples=[("1", 1)])),
    ),
    (
        "scope",
        "not a variable",
        certificate(
            "0 >= 1",
            split("_q", ">=", quotient("_q", "0", 0), identity(strict=[1], multiples=[("1", 2)])),
            quotient("_q", "-1", 0),
            identity(block(1), multiples=[("-1", 2)]),
        ),
    ),
    (
        "repeated key",
        "repeats a key",
        certificate("1 > 0", TRIVIAL).replace(b'"prove"', b'"prove": "0 > 1", "prove"'),
    ),
]

# Each proves a false statement to a checker that misreads the format in the way named.
MISREADINGS = {
    "a != fact is not squared": (SUM, certificate("1 = 2", identity(block(), strict=[0]))),
    "a lemma proves itself": (
        "no fact 1",
        certificate("false", split("-1", ">=", identity(block(1))), identity(block(0))),
    ),
    "the lemma is assumed in its own proof": (
        SUM,
        certificate("false", split("-1", ">=", identity(block(0))), identity(block(0))),
    ),
    "the negation of a lemma outlives its proof": (
        SUM,
        certificate("false", split("1", ">=", identity(block(0))), identity(block(0))),
    ),
    "the negation of > is strict": (
        "> or !=",
        certificate("false", split("0", ">", identity(strict=[0])), identity(strict=[0])),
    ),
    "a case outlives its branch": (
        SUM,
        certificate("1 > 0 and 0 > 1", cases(0, [identity(block(1))], [identity(block(1))])),
    ),
    "an or is an atom": (">= or >", certificate("1 > 0 and 0 > 1", identity(block(0)))),
    "a case has a number": ("no fact 1", certificate("1 > 0 and 0 > 1", identity(block(1)))),
    "a root makes its radicand nonnegative": (
        "no fact 3",
        certificate("x >= 0", root("_r", 2, 0), identity(block(3), strict=[0])),
    ),
    "a root is positive": (
        "> or !=",
        certificate("0 > 0", root("_r", 1, 0), identity(strict=[1], multiples=[("-1", 2)])),
    ),
    "a remainder is dominant by its lower triangle": (
        "above the diagonal",
        gram("x^2 + 3*x*y + y^2", [["1", "3"], ["0", "1"]]),
    ),
    "roots of all orders are one": (SUM, certificate("sqrt(x) = x^(1/3)", identity(strict=[0]))),
    "min is max": (SUM, certificate("min(x, y) = max(x, y)", identity(strict=[0]))),
    "powers of powers multiply": (SUM, certificate("(x^2)^(1/2) = x", identity(strict=[0]))),
    "^ groups to the left": (SUM, certificate("2^3^2 = 64", identity(strict=[0]))),
    "minus binds tighter than ^": (SUM, certificate("-2^2 = 4", identity(strict=[0]))),
    "/ groups to the right": (SUM, certificate("8/2*2 = 2", identity(strict=[0]))),
    "0^0 is 0": (SUM, certificate("0^0 = 0", identity(strict=[0]))),
    "decimals are floats": (SUM, certificate("0.1 = 0.10000000000000001", identity(strict=[0]))),
    "Greek is Latin": (SUM, certificate("ν = v", identity(strict=[0]))),
    "case does not matter": (SUM, certificate("X = x", identity(strict=[0]))),
}


def changed(**fields):
    return certificate("1 > 0", TRIVIAL | fields)


def changed_block(**fields):
    return certificate("1 > 0", identity(block(0) | fields))


def envelope(**fields):
    return json.dumps(json.loads(changed()) | fields).encode()


NUMBERS = ["1.0", "1e0", "+1", "01", " 1", "1 ", "1\n", "1_0", "1/0", "1/-1", "1/01", "", "١", "１"]
POLYNOMIALS = ["", "-", "x*", "*x", "x*2", "x+1", "x  + 1", "x - -1", "x^-1", "x^1^1", "(x)", "²"]
STATEMENTS = ["х = x", "ο = o", "Α = A", "ｘ = x", "x\u200b = x", "x\u00a0= x", "x = x\n", "x\t= x"]
STATEMENTS += ["x = x\u202e", "x = x\0", "\ud800 = x", "_1 = _1", "x", "x == x", "2x = 2*x", ""]

# These prove nothing false, but the format leaves no room for them.
MALFORMED = [
    *(("not an integer or a fraction", changed(weight=text)) for text in NUMBERS),
    *(("not an integer", changed_block(rows=[[text]])) for text in NUMBERS),
    *(("natural number", changed_block(facts=[t])) for t in ["-1", "-0", "9" * 13, *NUMBERS]),
    *(("must be a string", changed(weight=n)) for n in [1, 1.0, float("nan"), float("inf")]),
    *(("expected a string", changed(weight=value)) for value in [True, None, [], {}]),
    *(("expected a string", changed_block(rows=[[value]])) for value in [True, None, ["1"]]),
    *(
        ("step 1", certificate("x = x", identity(block(basis=[p]), strict=[0])))
        for p in POLYNOMIALS
    ),
    *(("canonical syntax", certificate(text, identity(strict=[0]))) for text in STATEMENTS),
    *(("like _t1", certificate("0 > 1", root(t, 2, 0))) for t in ["t", "_", "_T", "_t\n", "_t*t"]),
    ("like _t1", certificate("0 > 1", root("_" + "t" * 200, 2, 0))),
    ("repeats a monomial", certificate("x*y > 0", identity(block(basis=["x*y - y*x"])))),
    ("repeats a monomial", certificate("x > 0", identity(block(basis=["x^0 + 1"])))),
    ("not a variable", certificate("1 > 0", identity(block(0), block(basis=["0*x"])))),
    (
        "'_r' is not a variable",
        certificate("1 > 0", split("1", ">", root("_r", 2, 0), TRIVIAL), split("_r", ">")),
    ),
    ("no fact 1", changed_block(facts=["1"])),
    ("follows the one that closes", certificate("1 > 0", TRIVIAL, TRIVIAL)),
    ("2 branches", certificate("1 > 0 and 1 > 0", cases(0, *[[identity(block(1))]] * 3))),
    (">= or >", certificate("1 != 0", identity(block(0)))),
    (">= or >", certificate("1 != 0", root("_r", 2, 0))),
    ("relation must be", certificate("1 > 0", split("1", "<", TRIVIAL), TRIVIAL)),
    ("longer than the basis", changed_block(rows=[["1", "0"]])),
    ("longer than the basis", changed_block(remainder=[["0", "0"]])),
    ("needs 1 rows", changed_block(rows=[])),
    ("needs 1 rows", changed_block(rows=[["1"], []])),
    ("needs 1 rows", changed_block(remainder=[])),
    ("weight for each square", changed_block(weights=[])),
    ("weight for each square", changed_block(weights=["1", "0"])),
    ("expected a list", changed_block(rows=["1"])),
    ("expected a list", changed_block(facts="0")),
    ("expected a list", changed(blocks=None)),
    ("expected a list", envelope(proof={})),
    ("expected a list", envelope(statement={"given": "", "prove": "1 > 0"})),
    ("expected a string", envelope(statement={"given": [["false"]], "prove": "1 > 0"})),
    ("expected a string", envelope(statement={"given": [], "prove": None})),
    ("keys: given prove$", envelope(statement={"prove": "1 > 0"})),
    ("keys: format statement proof$", envelope(note="also proves 0 > 1")),
    ("strict, and optionally: blocks multiples", changed(trusted="yes")),
    ("expected an object", changed(blocks=[[]])),
    ("expected an object", changed(multiples=[{"multiplier": "1"}])),
    *(('"rule" must be', changed(rule=rule)) for rule in ["Identity", "axiom", None, ["root"]]),
    ('"rule" must be', certificate("1 > 0", "identity")),
    *(("no certificate", envelope(format=v)) for v in ["certify/0", "certify/01", "x/2", None]),
    *(("newer format: upgrade", envelope(format=v, more=[])) for v in ["certify/3", "certify/10"]),
    ("no certificate", b"[]"),
    *(("not JSON", data) for data in [b"", b"\xff\xfe{", changed()[:-1], changed() + b"{}"]),
]


@pytest.mark.parametrize(("check", "complaint", "data"), ONE_CHECK, ids=[r[0] for r in ONE_CHECK])
def test_each_check_alone_stops_a_forgery(check, complaint, data):
    assert reference.accepts(data, waived=check)
    assert_rejected(complaint, data)


@pytest.mark.parametrize("misreading", MISREADINGS)
def test_misreadings(misreading):
    assert_rejected(*MISREADINGS[misreading])


@pytest.mark.parametrize("row", range(len(MALFORMED)))
def test_malformed(row):
    assert_rejected(*MALFORMED[row])


def assert_rejected(complaint, data):
    with pytest.raises(InvalidCertificate, match=complaint):
        verify(data, Limits())
    assert not reference.accepts(data)


def test_the_certificate_that_the_malformed_ones_start_from_is_valid():
    for data in (changed(), changed_block(rows=[["1"]], remainder=[["0"]]), envelope()):
        assert verify(data, Limits()).problem.statement.prove == "1 > 0"


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([], "proof: the branch is left open: it must end in an identity or in cases"),
        (
            [cases(0, [identity(block(1))], [split("1", ">", identity(block(2))), identity()])],
            "step 1 (cases) branch 2, step 2 (identity): the terms add up to '1', not to 0",
        ),
        (
            [split("1", ">", identity(weight="9" * 50 + "x"))],
            f"step 1 (split), step 1 (identity): '{'9' * 40}' is not an integer or a fraction",
        ),
        ([identity(weight=None)], "step 1 (identity): expected a string, not a NoneType"),
    ],
)
def test_a_rejection_names_the_step_and_the_cause(steps, message):
    with pytest.raises(InvalidCertificate) as rejection:
        verify(certificate("1 > 0 and 0 > 1", *steps), Limits())
    assert str(rejection.value) == message
