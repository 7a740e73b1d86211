"""Lean accepts each export of a valid certificate, and no export of a forged one."""

import re

import pytest
from flint import fmpq, fmpq_mat
from handmade import BUILDERS, certificate, fact, identity, square, t1, u, x

import certify
from certify import Limits
from certify.kernel.check import Verified
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Block, Cases, Quotient, Root, Split
from certify.language import lean
from certify.render.exports.lean import core
from certify.render.exports.notation import prelude

AXIOMS = {"propext", "Classical.choice", "Quot.sound"}
FORGERIES = {}


def own(text):
    return text.removeprefix(core.checker())


def forgery(claim, *given, edit=("", "")):
    """A false statement, with a proof that breaks one condition of one rule."""

    def register(build):
        problem = Problem(Statement(given, claim), Limits())
        text = own(core.render(Verified(problem, tuple(build(*problem.facts)))))
        assert edit[0] in text
        FORGERIES[build.__name__] = text.replace(*edit)

    return register


@forgery("x^2 >= x")
def identity_with_a_wrong_sum(fails):
    return [identity([fails], square(x))]


@forgery("x > 0")
def identity_of_weight_zero(_):
    return [identity([], weight=0)]


@forgery("x > 0", "x >= 0")
def identity_with_a_weak_fact_as_strict(weak, fails):
    return [identity([weak], fact(fails))]


@forgery("x >= 0", "x != 0")
def identity_with_a_fact_of_no_sign(nonzero, fails):
    return [identity([fails], fact(nonzero))]


@forgery("x >= 0", "x != 0")
def identity_with_a_shared_fact_of_no_sign(nonzero, fails):
    half = fact(nonzero)._replace(scale=fmpq(1, 2))
    return [identity([fails], half, half)]


@forgery("x <= 0", "x >= 0")
def identity_with_a_multiple_of_an_inequality(weak, fails):
    return [identity([fails], times=[(-1, weak)])]


@forgery("x^2 + 1 >= 4*x", edit=(".pairs -1", ".pairs 0"))
def identity_with_a_remainder_that_is_not_dominant(fails):
    block = Block((), (ONE, x), (fmpq(0),) * 2, None, fmpq_mat([[1, -2], [-2, 1]]))
    return [identity([fails], block)]


@forgery("x >= 0")
def split_that_assumes_its_lemma(fails):
    closing = identity([fails], fact(lemma := Atom(x, ">=")))
    return [Split(lemma, (identity([lemma.negation()]),)), closing]


@forgery("x >= 0", "x >= 0 or x < 0")
def cases_with_a_second_branch_that_is_open(either, fails):
    (first,), (second,) = either.cases
    return [Cases(either, ((identity([fails], fact(first)),), (identity([second]),)))]


@forgery("x >= 0", "x < 0 or x >= 0")
def cases_with_a_first_branch_that_is_open(either, fails):
    (first,), (second,) = either.cases
    return [Cases(either, ((identity([first]),), (identity([fails], fact(second)),)))]


@forgery("x >= 0", "x != 0")
def root_of_a_number_of_no_sign(nonzero, fails):
    root = Root("_u", 2, nonzero)
    return [root, identity([fails], square(u), times=[(-1, root.facts()[1])])]


@forgery("x <= 1", "x >= 0")
def root_of_order_zero(weak, fails):
    root = Root("_u", 0, weak)
    return [root, identity([fails], times=[(1, root.facts()[1])])]


@forgery("x^3 >= 0", "x >= 0", edit=("sound_with_roots roots", "sound (R := R)"))
def root_in_a_field_that_may_have_none(weak, fails):
    """This statement is true, but the rule is not sound in such a field."""
    root = Root("_u", 2, weak)
    return [root, identity([fails], square(u * x), times=[(-(x**2), root.facts()[1])])]


@forgery("x != 0", "x >= 0")
def quotient_by_a_number_that_may_be_zero(weak, zero):
    quotient = Quotient("_u", ONE, weak)
    return [quotient, identity([], times=[(1, quotient.facts()[0]), (-u, zero)])]


@forgery("x*(1/x) = 1", edit=("(h1 : x ≠ 0)", "(h1 : True)"))
def inverse_without_its_side_condition(differs, _, equation):
    return [identity([differs], times=[(ONE - x * t1, equation)])]


def test_a_file_with_no_import_holds_over_the_rationals_on_the_standard_axioms(project):
    use = "example (x : Rat) (h : x > 0) : x + 1 / x ≥ 2 := claim x h\n#print axioms claim\n"
    output = project.run(certificate("reciprocal").export("lean-core") + use)
    listed = re.fullmatch(r"'claim' depends on axioms: \[(.*)\]\n", output)[1]
    assert set(listed.split(", ")) <= AXIOMS


def test_core_lean_accepts_every_rule_and_auxiliary(project):
    parts = {name: own(certificate(name).export("lean-core")) for name in BUILDERS}
    inverses_inside = certify.prove("sqrt(x^-2/y) + abs(1/sqrt(y)) + max(1/y, x) >= 0")
    parts["inverses inside"] = own(inverses_inside.certificate.export("lean-core"))
    parts["disc"] += "example (x y : ℝ) (h : x ^ 2 + y ^ 2 ≤ 1) : x * y + 1 > 0 := claim x y h"
    errors = project.errors("import Certify.Soundness\nimport Mathlib", parts)
    assert errors == dict.fromkeys(parts, "")


def test_core_lean_reads_the_short_forms_of_the_data(project):
    """One identity with a shared fact, a shared form, packed rows, and a long unit."""
    y, tiny = Polynomial.variable("y"), fmpq(1, 10**70 + 1)
    rows = fmpq_mat([[3, -7, 0, 1], [0, 2, 5, -1], [0, 0, -1, 4], [0, 0, 0, 1]])
    forms = [Block((), (ONE, v, v**2, v**3), (fmpq(1),) * 4, rows) for v in (x, y)]
    total = " + ".join(
        f"({a} + {b}*{v} + {c}*{v}^2 + {d}*{v}^3)^2" for v in "xy" for a, b, c, d in rows.tolist()
    )
    claim = f"x*({total}) + {tiny}*(2 - 3*x)*(x*y - 1) >= 0"
    problem = Problem(Statement(("x >= 0", "x*y = 1"), claim), Limits())
    sign, equation, fails = problem.facts
    blocks = [form._replace(facts=(sign,)) for form in forms]
    step = identity([fails], *blocks, times=[((ONE * 2 - x * 3) * tiny, equation)])
    text = own(certify.Certificate.from_proof(problem, (step,)).export("lean-core"))
    assert text.count("form 0") == 2
    assert all(word in text for word in (".times", "unpack", ".part unit (-3)"))
    wrong = text.replace(".part unit (-3)", ".part unit 3")
    errors = project.errors("import Certify.Soundness", {"right": text, "wrong": wrong})
    assert not errors["right"] and "`decide` proved that" in errors["wrong"]


@pytest.fixture(scope="module")
def rejections(project):
    return project.errors("import Certify.Soundness", FORGERIES)


@pytest.mark.parametrize("name", FORGERIES)
def test_core_lean_rejects_a_forgery(rejections, name):
    misfit = name == "inverse_without_its_side_condition"  # the theorem is not the checked one
    assert ("type mismatch" if misfit else "`decide` proved that the proposition") in rejections[
        name
    ]


def test_the_export_for_mathlib_compiles_against_the_stand_in(project):
    head = prelude("prelude.lean")
    parts = {
        name: certificate(name).export("lean").removeprefix(head).replace("end Certify", "")
        for name in BUILDERS
        if name not in ("matrices", "factored", "chain")  # the imitation of `ring` is slow
    }
    wrong = {
        "stronger": ("x + 1 / x ≥ 2", "x + 1 / x ≥ 3"),
        "weaker": ("(h1 : x > 0)", "(h1 : x ≥ 0)"),
        "another square": ("(x - 1) ^", "(x + 1) ^"),
    }
    parts |= {name: parts["reciprocal"].replace(*edit) for name, edit in wrong.items()}
    errors = project.errors(head, parts)
    assert {name for name, error in errors.items() if error} == set(wrong), errors


THEOREMS = """import Mathlib
open Real

theorem mean (a b : ℝ) (h : 0 ≤ a ∧ b ∈ Set.Icc 0 1) : sqrt (a * b) ≤ 0.5 * (a + b) := by sorry

theorem at_zero : ∀ x₁ : ℝ, x₁ > -1 → x₁ / x₁ + √x₁ * √x₁ ≥ x₁ ^ (1 / 2) * x₁ := by sorry
"""


@pytest.mark.filterwarnings("ignore:1 / 2 is the natural number 0")
def test_a_theorem_that_was_read_from_lean_comes_back_under_its_own_name(project):
    head, restate = prelude("prelude.lean"), prelude("restate.lean")
    parts = {}
    for declaration in lean.declarations(THEOREMS, Limits()):
        text = certify.prove(declaration.source).certificate.export("lean")
        (written,) = re.findall(f"theorem {declaration.name} .*:= by", THEOREMS)
        assert written in text
        proof, _, pasted = text.removeprefix(head).partition(restate)
        own = proof.replace("end Certify", "").replace("theorem claim", "theorem Certify.claim")
        parts[declaration.name] = own + pasted
    errors = project.errors(f"{head}end Certify\n{restate}open Certify", parts)
    assert errors == {"mean": "", "at_zero": ""}
