"""Coq derives from each law exactly the facts that the kernel does."""

import re

import pytest
from flint import fmpq
from handmade import fact, identity, x, y
from test_coq_export import CHECKER, STANDARD_AXIOMS, axioms, compiled, needs_coq

from certify import Certificate, Limits
from certify.kernel.elementary import LAWS, Application, instance
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Or, Problem, Statement
from certify.kernel.steps import Cases, Split
from certify.kernel.work import Meter
from certify.render.exports.notation import prelude

PRELUDE = CHECKER + prelude("elementary.v")
P, Q, ZERO = x * fmpq(2, 3) - 1, x * y, Polynomial({})
FIRST = Polynomial.variable("_a0")
PI = ("pi", Q)  # at any argument


def pair(angle):
    return [("sin", angle), ("cos", angle)]


INSTANCES = [
    ("exp-sum", [("exp", P), ("exp", Q), ("exp", P + Q)], 0),
    ("exp-sum", [("exp", P), ("exp", P), ("exp", P * 2)], 0),  # two names for one value
    ("angle-sum", [*pair(P), *pair(Q), *pair(P + Q)], 0),
    ("angle-sum", [*pair(P), *pair(ZERO), *pair(P)], 0),
    ("pythagoras", pair(P), 0),
    ("congruence", [("atan", P), ("atan", Q)], 0),
    ("congruence", [("log", x), ("log", x)], 0),
    *(("taylor", [(f, P)], order) for f in ("exp", "sin") for order in (1, 3, 5, 7)),
    *(("taylor", [("cos", P)], order) for order in (0, 2, 4, 6)),
    *(("remainder", [(f, Q)], order) for f in ("exp", "sin", "cos") for order in (1, 3, 9)),
    *(("positive", [(f, P), PI], 0) for f in ("sin", "cos")),
    ("right-angle", [PI, *pair(FIRST * fmpq(1, 2))], 0),
    *(("machin", [PI], order) for order in (0, 7)),
    ("log", [("log", x), ("exp", FIRST)], 0),
    *((f, [(f, y), *pair(FIRST), PI], 0) for f in ("asin", "acos", "atan")),
]


def absurd(atom):
    """The refutation of an atom together with its negation."""
    other = atom.negation()
    if atom.relation in ("=", "!="):
        nonzero, zero = (atom, other) if atom.relation == "!=" else (other, atom)
        return identity([nonzero], times=[(-atom.polynomial, zero)])
    strict, weak = (atom, other) if atom.relation == ">" else (other, atom)
    return identity([strict], fact(weak))


def restated(known, closing):
    """Steps that hold only if the checker has this very fact."""
    if isinstance(known, Or):
        branches = tuple((*restated(atom, closing), closing) for (atom,) in known.cases)
        return [Split(Atom(ONE, ">"), (Cases(known, branches),))]
    return [Split(known, (absurd(known),))]


def using(name, calls, order):
    problem = Problem(Statement(("x > 0", "y^2 <= 1"), "pi >= pi"), Limits())
    closing = identity([problem.negated_claim[0]])
    terms = tuple(Application(f"_a{i}", *call) for i, call in enumerate(calls))
    law = instance(name, terms, order, Meter(Limits(), 0))
    facts = [*(bound for term in terms for bound in term.facts()), *law.facts]
    checks = [step for known in facts for step in restated(known, closing)]
    return Certificate.from_proof(problem, (*terms, law, *checks, closing))


def trivially(claim, *given):
    problem = Problem(Statement(given, claim), Limits())
    return Certificate.from_proof(problem, (identity([problem.negated_claim[0]]),))


EVERY_FUNCTION = (
    "exp(x) + log(y) + sin(pi*x) + cos(x)^-2 + tan(x) + asin(x) + acos(x/2) + atan(sqrt(y))"
    " + sinh(x) + cosh(-x) + tanh(abs(x)) + y^x + 2^(-x) + log(1 + x^2)"
)


def test_every_law_has_an_instance_here():
    assert {name for name, _, _ in INSTANCES} == set(LAWS)


@needs_coq
def test_coq_accepts_every_law_and_function_on_the_axioms_of_the_reals_alone(tmp_path):
    certificates = [using(*entry) for entry in INSTANCES]
    certificates.append(trivially(f"{EVERY_FUNCTION} >= {EVERY_FUNCTION}", "y > 0"))
    texts = [certificate.export("coq").removeprefix(PRELUDE) for certificate in certificates]
    modules = "".join(f"Module M{i}.\n{text}End M{i}.\n" for i, text in enumerate(texts))
    run = compiled(f"{PRELUDE}{modules}Print Assumptions M0.claim.\n", tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert axioms(run.stdout) <= STANDARD_AXIOMS


@needs_coq
def test_coq_rejects_a_law_that_is_misquoted(tmp_path):
    edits = [
        (("taylor", [("sin", P)], 3), "Taylor Sin 1", "Taylor Sin 0"),
        (("taylor", [("exp", P)], 1), "Taylor Exp 0", "Taylor Log 0"),
        (("exp-sum", [("exp", P), ("exp", Q), ("exp", P + Q)], 0), "ExpSum (", "ExpSum (1 + "),
    ]
    modules = ""
    for i, (entry, old, new) in enumerate(edits):
        text = using(*entry).export("coq").removeprefix(PRELUDE)
        assert text.count(old) == 1
        text = text.replace(old, new).replace("Qed.", "Fail Qed. Abort.")
        modules += f"Module M{i}.\n{text}End M{i}.\n"
    assert compiled(PRELUDE + modules, tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("claim", "theorem"),
    [
        ("log(x) >= log(x)", "forall x : R, x > 0 -> ln x >= ln x."),
        ("2^x + pi >= pi + 2^x", "forall x : R, Rpower 2 x + PI >= PI + Rpower 2 x."),
        ("tan(x)^2 <= tan(x)^2", "forall x : R, cos x <> 0 -> (tan x)^2 <= (tan x)^2."),
    ],
)
def test_the_theorem_has_the_standard_library_s_functions_and_their_domains(claim, theorem):
    text = trivially(claim).export("coq")
    assert " ".join(re.search(r"(?s)Theorem claim :(.*)Proof\.", text)[1].split()) == theorem


def test_a_polynomial_export_has_no_laws():
    assert "Module Elementary" not in trivially("x >= x").export("coq")
