"""The exact facts of each elementary term and law, and that balls find every one of them true."""

import json

import pytest
from flint import arb, ctx, fmpq
from proof_json import block, certificate, identity

from certify.kernel.check import refute, verify
from certify.kernel.elementary import LAWS, Application, instance
from certify.kernel.errors import InvalidCertificate, LimitError, Limits, ParseError
from certify.kernel.facts import Or
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import Node, parse
from certify.kernel.work import Meter


def problem(claim, *given):
    return Problem(Statement(given, claim), Limits())


def told(facts):
    return "; ".join(
        " | ".join(map(told, fact.cases)) if isinstance(fact, Or) else f"{fact[0]} {fact[1]} 0"
        for fact in facts
    )


SINE = "_1 + 1 >= 0; -_1 + 1 >= 0"


@pytest.mark.parametrize(
    ("term", "value", "auxiliaries", "facts"),
    [
        ("exp(x)", "_1", {"exp(x)": "x"}, "_1 > 0"),
        ("log(x)", "_1", {"log(x)": "x"}, "x > 0"),
        ("sin(x)", "_1", {"sin(x)": "x"}, SINE),
        ("cos(x)", "_1", {"cos(x)": "x"}, SINE),
        ("asin(x)", "_1", {"asin(x)": "x"}, "-x^2 + 1 >= 0"),
        ("acos(x)", "_1", {"acos(x)": "x"}, "-x^2 + 1 >= 0"),
        ("atan(x)", "_1", {"atan(x)": "x"}, ""),
        ("pi", "_1", {"pi(0)": "pi"}, "_1 - 3 > 0; -_1 + 4 > 0"),
        ("sinh(x)", "1/2*_1 - 1/2*_2", {"exp(x)": "x", "exp(-x)": "-x"}, "_1 > 0; _2 > 0"),
        ("cosh(x)", "1/2*_1 + 1/2*_2", {"exp(x)": "x", "exp(-x)": "-x"}, "_1 > 0; _2 > 0"),
        ("x^y", "_2", {"log(x)": "x", "exp(_1*y)": "y*log(x)"}, "x > 0; _2 > 0"),
        ("2^(1 + y)", "_2", {"log(2)": "2", "exp(_1*y + _1)": "(1 + y)*log(2)"}, "2 > 0; _2 > 0"),
        ("tan(x)", "_1*_3", {"sin(x)": "x", "cos(x)": "x", "inverse(_2)": "cos(x)"}, None),
        (
            "tanh(x)",
            "1/2*_1*_3 - 1/2*_2*_3",
            {"exp(x)": "x", "exp(-x)": "-x", "inverse(1/2*_1 + 1/2*_2)": "cosh(x)"},
            None,
        ),
    ],
)
def test_what_a_statement_says_of_a_term(term, value, auxiliaries, facts):
    found = problem(f"0 >= {term}")
    assert told(found.negated_claim) == f"{value} > 0"
    sources = {f"{t.op}({t.args[0]})": (t.source, t.order) for t in found.auxiliaries.values()}
    assert sources == {call: (parse(text, Limits()), 0) for call, text in auxiliaries.items()}
    assert facts in (None, told(found.definitions))
    assert len(found.applications) == sum("inverse" not in call for call in auxiliaries)


def test_a_function_s_name_is_a_variable_unless_it_is_applied():
    exp = Node("variable", name="exp")
    assert parse("exp*exp(exp)", Limits()) == Node("*", (exp, Node("exp", (exp,))))
    assert parse("x^(4^(1/2))", Limits()).op == parse("x^sqrt(4)", Limits()).op == "pow"
    assert parse("x^(0^0 + 0^2 + 2^-1)", Limits()).number == fmpq(3, 2)
    for text in ("exp(x, y)", "sqrt", "x^(1/0)", "x^(0^-1)", "x^(y > 0)", "pi(x)"):
        with pytest.raises(ParseError):
            parse(text, Limits())


def law(name, calls, order=0, meter=None):
    """`calls` are such as "a=log(p) b=exp(a)"."""
    terms = []
    for call in calls.split():
        variable, _, rest = call.partition("=")
        function, _, argument = rest.partition("(")
        polynomial = -problem(f"({argument} >= 0").negated_claim[0].polynomial
        terms.append(Application(variable, function, polynomial))
    return instance(name, tuple(terms), order, meter or Meter(Limits(), 0))


TURN = "s=sin(a) c=cos(a) k=pi(0)"
INSTANCES = [
    ("exp-sum", "a=exp(p) b=exp(q) c=exp(p+q)", 0),
    ("angle-sum", "a=sin(p) b=cos(p) c=sin(q) d=cos(q) s=sin(p+q) t=cos(p+q)", 0),
    ("pythagoras", "s=sin(p) c=cos(p)", 0),
    ("congruence", "a=atan(p) b=atan(q)", 0),
    *(("taylor", f"a={f}(p)", n) for f in ("exp", "sin") for n in (1, 3, 5)),
    *(("taylor", "a=cos(p)", n) for n in (0, 2, 4)),
    *(("remainder", f"a={f}(p)", n) for f in ("exp", "sin", "cos") for n in (1, 3)),
    ("positive", "a=sin(p) k=pi(0)", 0),
    ("positive", "a=cos(p) k=pi(0)", 0),
    ("right-angle", "k=pi(0) s=sin(k/2) c=cos(k/2)", 0),
    ("machin", "k=pi(0)", 0),
    ("machin", "k=pi(1)", 1),
    ("log", "a=log(p) b=exp(a)", 0),
    *((f, f"a={f}(p) {TURN}", 0) for f in ("asin", "acos", "atan")),
]
FACTS = [
    "-a*b + c = 0",
    "-a*d - b*c + s = 0; a*c - b*d + t = 0",
    "c^2 + s^2 - 1 = 0",
    "p - q != 0 | a - b = 0",
    "a - p - 1 >= 0",
    "-1/6*p^3 - 1/2*p^2 + a - p - 1 >= 0",
    "-1/120*p^5 - 1/24*p^4 - 1/6*p^3 - 1/2*p^2 + a - p - 1 >= 0",
    "-a*p + p^2 >= 0",
    "1/6*p^4 + a*p - p^2 >= 0",
    "1/120*p^6 - 1/6*p^4 - a*p + p^2 >= 0",
    "-a + 1 >= 0",
    "1/2*p^2 + a - 1 >= 0",
    "1/24*p^4 - 1/2*p^2 - a + 1 >= 0",
    "1/2*a*p^2 + 1/2*p^2 + a - p - 1 >= 0; 1/2*a*p^2 + 1/2*p^2 - a + p + 1 >= 0",
    "1/24*a*p^4 + 1/24*p^4 - 1/6*p^3 - 1/2*p^2 + a - p - 1 >= 0; "
    "1/24*a*p^4 + 1/24*p^4 + 1/6*p^3 + 1/2*p^2 - a + p + 1 >= 0",
    "1/2*p^2 + a - p >= 0; 1/2*p^2 - a + p >= 0",
    "1/24*p^4 + 1/6*p^3 + a - p >= 0; 1/24*p^4 - 1/6*p^3 - a + p >= 0",
    "1/2*p^2 + a - 1 >= 0; 1/2*p^2 - a + 1 >= 0",
    "1/24*p^4 + 1/2*p^2 + a - 1 >= 0; 1/24*p^4 - 1/2*p^2 - a + 1 >= 0",
    "-p >= 0 | -k + p >= 0 | a > 0",
    "-1/2*k - p >= 0 | -1/2*k + p >= 0 | a > 0",
    "s - 1 = 0; c = 0",
    "k - 87112/27783 >= 0; -k + 68/21 >= 0",
    "k - 198037417616/63038098935 >= 0; -k + 64162748/20420505 >= 0",
    "b - p = 0",
    "-p + s = 0; c >= 0; a + 1/2*k >= 0; -a + 1/2*k >= 0",
    "c - p = 0; s >= 0; a >= 0; -a + k >= 0",
    "-c*p + s = 0; c > 0; a + 1/2*k > 0; -a + 1/2*k > 0",
]


def test_every_law_has_an_instance():
    assert {name for name, _, _ in INSTANCES} == set(LAWS)


@pytest.mark.parametrize("index", range(len(INSTANCES)))
def test_the_facts_of_a_law(index):
    assert told(law(*INSTANCES[index]).facts) == FACTS[index]


def ball(polynomial, values):
    total = arb(0)
    for monomial, coefficient in polynomial.terms.items():
        term = arb(coefficient)
        for name in monomial:
            term *= values[name]
        total += term
    return total


def may_hold(fact, values):
    if isinstance(fact, Or):
        return any(all(may_hold(part, values) for part in case) for case in fact.cases)
    value = ball(fact.polynomial, values)
    return {">=": not value < 0, ">": value > 0, "=": 0 in value, "!=": 0 not in value}[fact[1]]


@pytest.mark.parametrize("row", INSTANCES)
def test_no_ball_refutes_a_law(row):
    step, tried = law(*row), 0
    with ctx.workprec(200):
        for p in (fmpq(k, 7) for k in (-70, -23, -12, -5, -1, 0, 2, 6, 10, 21, 30, 90)):
            values = {"p": arb(p), "q": arb(fmpq(2, 7))}
            for name, function, argument in step.terms:
                at = ball(argument, values)
                values[name] = arb.pi() if function == "pi" else getattr(at, function)()
            if all(value.is_finite() for value in values.values()):
                tried += 1
                assert all(may_hold(fact, values) for fact in step.facts)
    assert tried >= 5


@pytest.mark.parametrize("row", INSTANCES)
def test_a_law_speaks_of_its_own_terms_and_orders_only(row):
    name, _, order = row
    terms, meter = law(*row).terms, Meter(Limits(), 0)
    wrong = [(), terms + terms[:1]]
    for k, term in enumerate(terms):
        others = [term._replace(function="pi" if term.function == "log" else "log")]
        if term.function != "pi" and name not in ("taylor", "remainder", "positive", "congruence"):
            others.append(term._replace(argument=term.argument + 1))
        wrong += [(*terms[:k], other, *terms[k + 1 :]) for other in others[: 2 if k else 1]]
    for other in wrong:
        with pytest.raises(InvalidCertificate):
            instance(name, other, order, meter)
    if name != "machin":
        with pytest.raises(InvalidCertificate):
            instance(name, terms, order + 1, meter)


def test_laws_are_paid_for():
    long, meter = "7" * 400, Meter(Limits(), 0)
    law("pythagoras", f"s=sin({long}*p^20+1) c=cos({long}*p^20+1)", 0, meter)
    assert meter.spent == 28
    with pytest.raises(LimitError, match="degree"):
        law("machin", "k=pi(0)", 5, Meter(Limits(degree=4), 0))
    spent = [problem(f"{f}(x + y + z + 1) > 0").meter.spent for f in ("atan", "asin", "acos")]
    assert [work - spent[0] for work in spent] == [0, 33, 33]


def apply(function, argument, **more):
    return {"rule": "apply", "name": "_a", "function": function, "argument": argument, **more}


def run(*steps):
    """The facts are x > 0, 1 - x^2 >= 0, the negated claim, and _1 > 0."""
    closing = identity(block(2, basis=["1"]), strict=[3])
    return refute(problem("exp(x) > 0", "x > 0", "1 >= x^2"), [*steps, closing])


def test_a_function_is_applied_within_its_domain_only():
    for step in (apply("sin", "x"), apply("log", "x", domain="0"), apply("acos", "x", domain="1")):
        assert run(step).proof[0] == ("_a", step["function"], Polynomial.variable("x"))
    for step in (
        apply("log", "x"),
        apply("log", "-x", domain="0"),
        apply("log", "-x^2 + 1", domain="1"),
        apply("asin", "x"),
        apply("asin", "2*x", domain="1"),
        apply("exp", "x", domain="0"),
        apply("tan", "x"),
        apply("exp", "_a"),
        apply("exp", "x", name="_1"),
    ):
        with pytest.raises(InvalidCertificate):
            run(step)


def test_an_application_is_paid_for():
    steps = apply("atan", "x"), apply("asin", "x", domain="1"), apply("acos", "x", domain="1")
    assert [run(step).work - run().work for step in steps] == [-7, -5, -5]


def test_a_law_adds_its_facts_about_applications():
    taylor = {"rule": "law", "law": "taylor", "terms": ["_1"], "order": "1"}
    assert refute(problem("exp(x) >= 1 + x"), [taylor, identity(block(2, basis=["1"]), strict=[0])])
    assert run(apply("exp", "2*x"), {**taylor, "terms": ["_a"]})
    assert (
        run(apply("pi", "0"), {"rule": "law", "law": "machin", "terms": ["_a"]}).proof[1].order == 0
    )
    root = {"rule": "root", "name": "_a", "order": "2", "radicand": "0"}
    for change in ({"terms": ["_a"]}, {"terms": ["x"]}, {"terms": ["_b"]}, {"law": "euler"}):
        with pytest.raises(InvalidCertificate):
            run(root, {**taylor, **change})


def test_only_a_statement_that_needs_them_has_the_new_rules_and_the_new_format():
    closing = identity(block(0), strict=[1])
    new = json.loads(certificate("exp(x) > 0", closing))
    old = json.loads(certificate("x > 0", identity(block(1), strict=[0]), given=["x > 0"]))
    assert verify(json.dumps({**new, "format": "certify/2"}).encode(), Limits())
    for document in (
        new,
        {**old, "format": "certify/2"},
        {**old, "proof": [apply("exp", "x"), *old["proof"]]},
    ):
        with pytest.raises(InvalidCertificate, match="format must be|cases, root or quotient"):
            verify(json.dumps(document).encode(), Limits())
