"""Counterexamples: exact signs at rational, algebraic and transcendental points."""

import pytest
from flint import arb
from tampering import GONE, accepted, edited, envelope, rejected, stored, words

from certify.answers.audit import Audit
from certify.answers.points import Witness
from certify.answers.reals import Unsettled
from certify.kernel.errors import Limits

ROOT_TWO = {"polynomial": "t^2 - 2", "between": ["1.4", "1.5"]}
SQUARE = {"rule": "identity", "weight": "1", "strict": []}


def refutation(claim, given=(), root=None, more=None, **coordinates):
    point = {"coordinates": coordinates, **({"root": root} if root else {}), **(more or {})}
    problem = {"given": list(given), "prove": claim}
    return envelope("prove", problem, {"status": "refuted", "point": point})


def assert_sign(term, sign, **point):
    """Each relation is refuted exactly where it fails."""
    signs = {">=": (0, 1), ">": (1,), "=": (0,), "!=": (-1, 1), "<=": (-1, 0), "<": (-1,)}
    for relation, holding in signs.items():
        document = refutation(f"{term} {relation} 0", **point)
        if sign in holding:
            rejected(document, "the claim holds at the point")
        else:
            assert accepted(document).finding.status == "refuted"


@pytest.mark.parametrize(
    ("term", "sign"),
    [
        ("x - 3/2", 0),
        ("x^2 - 2", 1),
        ("1 - x", -1),
        ("x - 1.4", 1),
        ("1/x - 2/3", 0),
        ("1/(1 - x) + 2", 0),
        ("abs(1 - x) - 1/2", 0),
        ("min(2, x, 3) - x", 0),
        ("max(1, x, -4) - x", 0),
        ("min(x, 3/2) - max(x, 3/2)", 0),
        ("sqrt(x - 3/2)", 0),
        ("sqrt(x) - 1.2247", 1),
        ("x^(1/3) - 1.1448", -1),
        ("x^(1/3) - sqrt(x)", -1),
        ("(x - 3/2)*sqrt(5)", 0),
        ("sqrt(x + 1/2) - sqrt(2)", 0),
        ("sqrt(2)*sqrt(3) - 2.4494", 1),
        ("max(sqrt(3)*sqrt(x), 1) - sqrt(x)*sqrt(3)", 0),
        ("abs(sqrt(2))*sqrt(3) - abs(sqrt(3))*sqrt(2)", 0),
        ("1/sqrt(2) - 0.7071", 1),
        ("1/sqrt(2) - 0.7072", -1),
        ("sqrt(1 + 10^-40) - 1", 1),
        ("sqrt(1 - 10^-4000) - 1", -1),
        ("sqrt(1/4) + 1^(1/3) - x", 0),
        ("1/(1 + sqrt(2)) - 0.42", -1),
        ("max(sqrt(2), 1)*max(sqrt(3), 1) - sqrt(2)*sqrt(3)", 0),
        ("max(sqrt(3), 1)*max(sqrt(2), 1) - sqrt(2)*sqrt(3)", 0),
        ("exp(sqrt(2) + x) - exp(x + sqrt(2) + 0*pi + (x - 3/2))", 0),
        ("exp(x) - 4.4816", 1),
        ("exp(x) - 4.4817", -1),
        ("log(x) - 0.4055", -1),
        ("log(x - 1) + 0.6932", 1),
        ("sin(x) - 0.9975", -1),
        ("sin(x) - 0.9974", 1),
        ("cos(x) - 0.0708", -1),
        ("cos(x) - 0.0707", 1),
        ("atan(x) - 0.9827", 1),
        ("asin(x - 1) - 0.5236", -1),
        ("acos(x - 1) - 1.0471", 1),
        ("asin(x - 1/2) - 1.5707", 1),
        ("acos(1/2 - x) - 3.1415", 1),
        ("pi - 3.1416", -1),
        ("x^x - 1.8371", 1),
        ("exp(x - 3/2)/3 - 1/3", 0),
        ("sin(pi*x) + 1", 0),
        ("cos(pi*x)", 0),
        ("cos(pi/3) - sin(pi/6)", 0),
        ("sin(pi + 1) + 0.8414", -1),
        ("sin(pi^2) + 0.4303", -1),
        ("sin(sqrt(2)) - 0.9877", 1),
        ("sin(1/pi) - 0.3129", 1),
        ("sin(pi/5) - 0.5877", 1),
        ("sin(2*pi/3) - 0.866", 1),
        ("sin(-pi/3) + 0.866", -1),
        ("sin(pi/4) - sqrt(1/2)", 0),
        ("sin(5*pi/6) + sin(13*pi/6) + cos(0) + cos(pi) + sin(0) - 1", 0),
        ("sin(log(2)) - 0.6389", 1),
        ("asin(1/2) + asin(-1) + atan(1) + atan(0) + acos(1/2) - pi/4", 0),
        ("atan(-1) + acos(0) + acos(1) + log(1) - pi/4", 0),
        ("atan(1/2) - 0.4636", 1),
        ("asin(1/3) - 0.3398", 1),
        ("asin(sqrt(1/3)) - 0.6154", 1),
        ("acos(1/3) - 1.231", -1),
        ("sin(asin(1/3)) + cos(acos(1/6)) - 1/2", 0),
        ("sin(atan(3)) - 0.9487", -1),
        ("asin(sin(3)) - 0.1416", -1),
        ("log(exp(x)) - x", 0),
        ("exp(log(x)) - x", 0),
        ("exp(40*log(x)) - 11057332", 1),
        ("exp(-2*log(x)) - 4/9", 0),
        ("exp(-log(x)) - 2/3", 0),
        ("exp(15*log(x)) - x^15", 0),
        ("exp(x*log(x)) - sqrt(x)^3", 0),
        ("exp(1/log(x)) - 11.7786", 1),
        ("exp(pi) - 23.1406", 1),
        ("exp(x)*exp(-x) - 1", 0),
        ("cosh(x)^2 - sinh(x)^2 - 1", 0),
        ("tan(x)*cos(x) - sin(x)", 0),
        ("pi*exp(1)/(2*pi*exp(1)) - 1/2", 0),
        ("1/(pi*exp(1)) - 1/pi/exp(1)", 0),
        ("1/pi - 0.3183", 1),
        ("1/pi + sqrt(2) - 1.7326", -1),
        ("sin(pi/3) - sqrt(3/4)", 0),
        ("1/(1/pi*exp(1)) - pi/exp(1)", 0),
        ("log(1/(pi*exp(1))) - log(1/pi/exp(1))", 0),
        ("1/pi - 0.3184", -1),
    ],
)
def test_signs_at_a_rational_point(term, sign):
    assert_sign(term, sign, x="3/2")


@pytest.mark.parametrize(
    ("term", "sign"),
    [
        ("x^2 - 2", 0),
        ("x^3 - 2*x", 0),
        ("x - 1", 1),
        ("x - 1.6", -1),
        ("1/x - x/2", 0),
        ("1/(x + 1) - x + 1", 0),
        ("sqrt(x) - 1.1", 1),
        ("sin(x*pi) + 0.5", -1),
        ("sqrt(x^2 - 2)", 0),
        ("exp(x*log(2)) - 2.3", 1),
    ],
)
def test_signs_at_an_algebraic_point(term, sign):
    assert_sign(term, sign, root=ROOT_TWO, x="t")


def test_coordinates_may_be_closed_terms():
    assert_sign("a + b + c - pi", 0, a="pi/3", b="pi/3 - 1/2", c="pi/3 + 1/2")
    assert_sign("cos(a) - 1/2", 0, a="pi/3")
    rejected(refutation("false", a="b", b="1"), "the variable b has no value")
    rejected(refutation("false", a="1 > 0"), "is not a term")
    rejected(edited(refutation("false"), "answer.point.coordinates", []), "expected an object")


def test_a_ball_that_touches_zero_decides_nothing():
    witness = Witness(Audit(Limits(), 0), {"coordinates": {"x": "pi", "y": "-pi"}})
    assert list(map(witness.sign, witness.coordinates.values())) == [1, -1]
    precisions = []
    witness.enclosure = lambda value, bits: precisions.append(bits) or arb(0)
    with pytest.raises(Unsettled):
        witness.sign(witness.coordinates["x"])
    assert precisions == [64, 256, 1024, 4096, 16384, 65536, 262144]


def test_the_interval_must_settle_each_sign():
    for claim in ("x <= 1.41", "x >= 1.49"):
        rejected(refutation(claim, root=ROOT_TWO, x="t"), "not settled")
    narrow = {"polynomial": "t^2 - 2", "between": ["1.415", "1.414"]}
    assert accepted(refutation("x <= 1.41", root=narrow, x="t"))


@pytest.mark.parametrize(
    ("polynomial", "between", "cause"),
    [
        ("t^2 + 1", ["-1", "1"], "does not change sign"),
        ("t^2 - 1", ["1", "2"], "does not change sign"),
        ("t^2 - 2", ["1.42", "1.43"], "does not change sign"),
        ("t^2 - 2", ["-1", "1"], "does not change sign"),
        ("s*t - 1", ["0", "2"], "one variable"),
        ("0", ["0", "2"], "one variable"),
        ("sqrt(t) - 1", ["0", "2"], "is not a polynomial"),
        ("t - 1", ["0", "t"], "out of place"),
        ("t - 1", ["0", "1", "2"], "a list of 2"),
    ],
)
def test_a_root_must_exist(polynomial, between, cause):
    root = {"polynomial": polynomial, "between": between}
    rejected(refutation("x^2 >= 0", root=root, x="t"), cause)


def test_a_polynomial_need_not_be_irreducible():
    root = {"polynomial": "(t^2 - 2)*(t - 3)", "between": ["1.41", "1.42"]}
    assert_sign("1/(x - 3) + 0.6", -1, root=root, x="t")
    rejected(refutation("1/(x^2 - 2) < 0", root=root, x="t"), "not settled")
    assert_sign("2*x - 1", 0, root={"polynomial": "2*t - 1", "between": ["0", "1"]}, x="t")


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ("1/x", "a denominator is zero"),
        ("0*(1/x)", "a denominator is zero"),
        ("sqrt(x - 1/2)", "the base of a root is negative"),
        ("log(x)", "log is not positive"),
        ("log(x - 1)", "log is not positive"),
        ("x^x", "log is not positive"),
        ("asin(x + 1.01)", "asin is not between"),
        ("acos(x - 1.01)", "acos is not between"),
        ("tan(pi/2)", "a denominator is zero"),
        ("y", "the variable y has no value"),
    ],
)
def test_every_term_must_be_defined_even_where_it_does_not_matter(term, cause):
    rejected(refutation("false", [f"x = 0 or {term} > 0"], x="0"), cause)


def test_a_point_takes_no_evidence():
    rejected(edited(refutation("false"), "evidence", {"proof": []}), "takes no evidence")


def test_the_givens_must_hold():
    assert accepted(refutation("x > 5 and x > 0", ["x > 2 or x < 2 and x > 0", "x != 0"], x="1"))
    rejected(refutation("false", ["x > 0", "x > 2 or x < 2 and x > 1"], x="1"), "a given fails")
    rejected(refutation("x > 5 or x > 0", x="1"), "the claim holds")


def test_a_tie_of_roots_needs_their_exact_values():
    document = stored("prove.refuted.tie")
    assert accepted(document)
    rejected(edited(document, "answer.point.radicals", GONE), "not settled")
    cube = {"polynomial": "t^3 - 2", "between": ["1.2", "1.3"]}
    assert_sign("4^(1/3) - 2^(2/3)", 0, root=cube, more={"radicals": ["t^2", "t"]})


def test_a_high_power_is_not_multiplied_out():
    rejected(refutation("exp(16*log(x)) != x^16", x="2"), "not settled")


def test_a_wrong_radical_is_not_used():
    assert_sign("sqrt(2) - 1", 1, root=ROOT_TWO, more={"radicals": ["-t", "1", "0"]})
    assert_sign("sqrt(1/9) - 1/3", 0, more={"radicals": ["1/3"]})


def test_any_other_tie_needs_a_proof():
    """The proof multiplies the fact _1^2 - 2 = 0 by itself."""
    proof = [{**SQUARE, "strict": ["0"], "multiples": [{"multiplier": "2 - _1^2", "fact": "3"}]}]
    assert_sign("sqrt(x)^2 - 2", 0, more={"zeros": {"sqrt(2)^2 - 2": proof}}, x="2")
    rejected(refutation("sqrt(x)^2 != 2", x="2"), "not settled")
    rejected(refutation("false", more={"zeros": {"sqrt(2)^2 - 3": proof}}), "a tie at the point")
    rejected(refutation("false", more={"zeros": {"sqrt(-2)^2 + 2": proof}}), "is negative")


def test_the_proof_of_a_tie_may_assume_the_root():
    proof = [{**SQUARE, "strict": ["3"], "multiples": [{"multiplier": "2 - t^2", "fact": "0"}]}]
    found = accepted(refutation("false", root=ROOT_TWO, more={"zeros": {"t^2 - 2": proof}}))
    ((_, verified),) = found.audit.proofs
    assert verified.problem.statement.given == ("t^2 - 2 = 0", "7/5 < t", "t < 3/2")


def test_a_point_in_words():
    document = refutation("x > y", ["x > 0"], ROOT_TWO, x="t", y="2")
    assert words(document) == [
        "given x > 0",
        "claim x > y",
        "refuted: the claim fails at x = t, y = 2, "
        "where t is a root of t^2 - 2 between 1.4 and 1.5",
    ]
    assert "the givens hold and the claim fails" in accepted(document).audit.notes[0]
    assert words(refutation("1 > 2"))[-1].endswith("at the point with no coordinates")


@pytest.mark.parametrize("name", ["x\ny", "_1", "pi", "x" * 201, ""])
def test_a_coordinate_has_the_name_of_a_variable(name):
    rejected(refutation("false", **{name: "1"}), "is not the name of a variable")
    assert accepted(refutation("false", **{"x" * 200: "1"}))
