"""The elementary functions in the kernel: each law is true, and each of its checks is needed."""

import random
from itertools import product

import mpmath
import pytest
import reference
from proof_json import apply, block, cases, certificate, identity, law

from certify.kernel import check
from certify.kernel.elementary import LAWS, Law
from certify.kernel.errors import InvalidCertificate, LimitError, Limits, ParseError
from certify.kernel.statement import Or, Problem, Statement
from certify.kernel.syntax import parse

# A claim that names the terms of a law, the terms, and the orders that it has.
INSTANCES = [
    ("exp(x) + exp(2*y) + exp(x + 2*y)", "exp-sum", "_1 _2 _3", [0]),
    ("tan(x) + sin(y) + cos(y) + sin(x + y) + cos(x + y)", "angle-sum", "_1 _2 _4 _5 _6 _7", [0]),
    ("sin(x*y) + cos(x*y)", "pythagoras", "_1 _2", [0]),
    ("atan(x) + atan(y)", "congruence", "_1 _2", [0]),
    ("exp(2*x)", "taylor", "_1", [1, 3, 5, 7]),
    ("sin(2*x)", "taylor", "_1", [1, 3, 5, 7]),
    ("cos(2*x)", "taylor", "_1", [0, 2, 4, 6]),
    ("exp(x - y)", "remainder", "_1", [1, 3, 5]),
    ("sin(x - y)", "remainder", "_1", [1, 3, 5]),
    ("cos(x - y)", "remainder", "_1", [1, 3, 5]),
    ("sin(x) + pi", "positive", "_1 _2", [0]),
    ("cos(x) + pi", "positive", "_1 _2", [0]),
    ("pi + sin(pi/2) + cos(pi/2)", "right-angle", "_1 _2 _3", [0]),
    ("pi", "machin", "_1", [0, 1, 2, 9]),
    ("exp(log(x))", "log", "_1 _2", [0]),
    ("sin(asin(x/4)) + cos(asin(x/4)) + pi", "asin", "_1 _2 _3 _4", [0]),
    ("sin(acos(x/4)) + cos(acos(x/4)) + pi", "acos", "_1 _2 _3 _4", [0]),
    ("sin(atan(x)) + cos(atan(x)) + pi", "atan", "_1 _2 _3 _4", [0]),
]
ABSURD = identity(strict=[0])  # fact 0 is 0 > 0


def absurd(term, *steps, version=2):
    return certificate(f"{term} > 0", *steps, ABSURD, given=["false"], version=version)


def accepted(data):
    try:
        check.verify(data, Limits())
    except InvalidCertificate:
        return False
    return True


def plain(fact):
    """As the second checker holds it."""
    if isinstance(fact, Or):
        return [list(map(plain, case)) for case in fact.cases], "or"
    names = dict.fromkeys(fact.polynomial.variables())
    return reference.Checker().polynomial(str(fact.polynomial), names), fact.relation


def value(polynomial, point):
    terms = polynomial.terms.items()
    return sum(mpmath.mpf(int(c.p)) / int(c.q) * mpmath.fprod(map(point.get, m)) for m, c in terms)


def holds(fact, point):
    if isinstance(fact, Or):
        return any(all(holds(part, point) for part in case) for case in fact.cases)
    size = mpmath.chop(value(fact.polynomial, point), 1e-50)
    return {">=": size >= 0, ">": size > 0, "=": size == 0, "!=": size != 0}[fact.relation]


def points(problem):
    """Random ones, and the special ones at which a strict bound would fail."""
    rng = random.Random(0)
    special = [0, 1, -1, 4, -4, mpmath.pi, mpmath.pi / 2, -mpmath.pi / 2, 40, -40]
    drawn = [(rng.uniform(-7, 7), rng.uniform(-7, 7)) for _ in range(30)]
    for x, y in [*product(special, special[:2]), *drawn]:
        point = {"x": mpmath.mpf(x), "y": mpmath.mpf(y)}
        for term in problem.auxiliaries.values():
            if term.condition() and not holds(term.condition(), point):
                break
            known = {"pi": lambda _: +mpmath.pi, "inverse": lambda p: 1 / p}
            function = known.get(term.op) or getattr(mpmath, term.op)
            point[term.name] = function(value(term.args[0], point))
        else:
            yield point


def test_every_law_has_an_instance():
    assert {name for _, name, _, _ in INSTANCES} == set(LAWS)


@pytest.mark.parametrize(("term", "name", "terms", "orders"), INSTANCES)
def test_a_law_is_true_and_is_the_one_that_the_format_states(term, name, terms, orders):
    for order in orders:
        entry = law(name, terms, order or None)
        verified = check.verify(absurd(term, entry), Limits())
        step, start = verified.proof[0], reference.Translation(["false"], f"{term} > 0")
        assert isinstance(step, Law) and (step.name, step.order) == (name, order)
        assert list(map(plain, step.facts)) == reference.Checker().law(entry, [], start.scope)
        assert list(map(plain, verified.problem.facts)) == start.facts
        with mpmath.workdps(80):
            facts, tried = (
                [*step.facts, *verified.problem.definitions],
                list(points(verified.problem)),
            )
            assert len(tried) > 10 and all(holds(f, point) for point in tried for f in facts)


@pytest.mark.parametrize(("term", "name", "terms", "orders"), INSTANCES)
def test_both_checkers_take_the_same_terms_and_orders(term, name, terms, orders):
    names, wider = terms.split(), f"{term} + sin(z) + cos(z) + exp(z) + log(z) + asin(z) + sqrt(z)"
    others = [*reference.Translation([], f"{wider} > 0").scope, "_99"]
    lists = [
        [*names[:k], other, *names[k + 1 :]] for k in range(len(names) + 1) for other in others
    ]
    entries = [law(name, " ".join(listed), orders[0]) for listed in [*lists, names[1:], names[:-1]]]
    entries += [law(name, terms, order) for order in range(5)]
    entries += [law(other, terms, orders[0]) for other in [*LAWS, "other"]]
    verdicts = [
        (accepted(data := absurd(wider, entry)), reference.accepts(data)) for entry in entries
    ]
    assert set(verdicts) == {(True, True), (False, False)}


@pytest.mark.parametrize(
    "text",
    [
        "sinh(x) - 2*cosh(x*y) > tanh(1 - x)",
        "x^y^z >= (x + 1)^(2*log(y))",
        "x^(4^(1/2)) + x^(2^-1) + x^-pi + 2^sqrt(4) + x^(0*y) + x^(1 + 1/y) > 0",
        "exp + log*sin(sin) - exp(exp) = e^cos",
        "tan(pi*x)/acos(x^2) < atan(asin(1))",
    ],
)
def test_both_checkers_find_the_same_facts(text):
    facts = Problem(Statement((), text), Limits()).facts
    assert list(map(plain, facts)) == reference.Translation([], text).facts


def forged(claim, *steps, given=()):
    return certificate(claim, *steps, given=given, version=2)


FORGERIES = [
    (  # exp(x) >= 1 + x + x^2/2 fails below 0
        "parity",
        forged("exp(x) >= 1 + x + x^2/2", law("taylor", "_1", 2), identity(block(2), strict=[0])),
    ),
    (
        "parity",
        forged("cos(x) >= 1 - x", law("remainder", "_1", 0), identity(block(3), strict=[0])),
    ),
    (
        "law argument",
        forged(
            "sin(x)^2 + cos(y)^2 <= 1",
            law("pythagoras", "_1 _2"),
            identity(strict=[0], multiples=[("-1", 5)]),
        ),
    ),
    (
        "law function",
        forged(
            "sin(x)^2 + exp(x)^2 <= 1",
            law("pythagoras", "_1 _2"),
            identity(strict=[0], multiples=[("-1", 4)]),
        ),
    ),
    (
        "law argument",
        forged(
            "exp(x)*exp(y) >= exp(x*y)",
            law("exp-sum", "_1 _2 _3"),
            identity(strict=[0], multiples=[("-1", 4)]),
        ),
    ),
    (
        "law function",
        forged(
            "sin(x) >= cos(x)",
            law("congruence", "_1 _2"),
            cases(5, [identity(strict=[6])], [identity(strict=[0], multiples=[("1", 6)])]),
        ),
    ),
    (  # naming log(x) would prove x > 0
        "domain",
        forged(
            "x + 0*pi > 0",
            apply("_l", "log", "x"),
            apply("_e", "exp", "_l"),
            law("log", "_l _e"),
            identity(block(0), strict=[3], multiples=[("-1", 4)]),
        ),
    ),
    (  # log(0) is not defined either
        "domain",
        forged(
            "x + 0*pi > 0",
            apply("_l", "log", "x", 0),
            apply("_e", "exp", "_l"),
            law("log", "_l _e"),
            identity(block(1), strict=[4], multiples=[("-1", 5)]),
            given=["x >= 0"],
        ),
    ),
    (
        "fresh",
        forged("log(x) > 0", apply("_1", "exp", "x"), identity(block(0), strict=[2])),
    ),
]


@pytest.mark.parametrize(("stopped_by", "data"), FORGERIES)
def test_a_forgery_is_stopped_by_one_check(stopped_by, data):
    assert reference.accepts(data, waived=stopped_by)
    assert not reference.accepts(data) and not accepted(data)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (absurd("pi", version=1), 'must be "certify/2"'),
        (absurd("x"), 'must be "certify/1"'),
        (absurd("x", apply("_a", "exp", "x"), version=1), "cases, root or quotient"),
        (absurd("x", law("machin", "_1"), version=1), "cases, root or quotient"),
        (absurd("pi", {"rule": "other"}), "quotient, apply or law"),
        (absurd("pi", apply("_a", "tan", "1")), "'tan' cannot be applied"),
        (absurd("pi", apply("_a", "exp", "_a")), "not a variable of this branch"),
        (absurd("pi", apply("_a", "exp", "1", 0)), "the domain must be"),
        (absurd("pi", apply("_a", "asin", "2")), "the domain must be"),
        (absurd("pi", apply("a", "exp", "1")), "must be like _t1"),
        (absurd("pi", law("machin", "")), "needs terms"),
        (absurd("pi + x", law("machin", "x")), "not the value of an elementary function"),
        (absurd("pi", law("euler", "_1")), "there is no law 'euler'"),
        (absurd("log(x)", law("taylor", "_1", 1)), "log has no Taylor bound"),
    ],
)
def test_a_malformed_step_is_named(data, complaint):
    with pytest.raises(InvalidCertificate, match=complaint):
        check.verify(data, Limits())
    assert not reference.accepts(data)


def test_an_applied_function_is_known_in_its_own_branch_alone():
    steps = [apply("_a", "asin", "x", 2), apply("_b", "acos", "x", 2), apply("_c", "pi", "x")]
    assert accepted(absurd("asin(x)", *steps, law("machin", "_c", 1)))
    inner = {"rule": "split", "polynomial": "x", "relation": ">", "otherwise": [*steps, ABSURD]}
    assert accepted(absurd("asin(x)", inner, *steps))
    assert not accepted(absurd("asin(x)", inner, law("machin", "_c", 1)))


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("degree", absurd("exp(1)", law("taylor", "_1", 99_999))),
        ("work", absurd("pi", *[law("machin", "_1", 9_000)] * 3)),
        ("work|terms", absurd("exp(a + b + c + d + e + f)", law("taylor", "_1", 99))),
    ],
    ids=["order", "series", "expansion"],
)
def test_a_short_law_cannot_ask_for_long_work(limit, data):
    with pytest.raises(LimitError, match=f"limit on ({limit})"):
        check.verify(data, Limits(work=50_000))


def test_an_exponent_may_not_divide_by_zero():
    for text in ("x^(1/0)", "x^(0^-1)", "x^(1/(1 - 1))"):
        with pytest.raises(ParseError, match="divides by zero"):
            parse(text, Limits())
