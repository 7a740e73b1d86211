"""The text of the Lean exports. Those in tests/lean compile them."""

import re

import pytest
from handmade import BUILDERS, certificate

import certify
from certify import Certificate, InputError, Limits
from certify.export import export
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import Identity
from certify.proof.lemmas import UNIT


def theorem(name, to):
    text = certificate(name).export(to)
    return " ".join(text[text.index("theorem claim") :].partition(":=")[0].split())


@pytest.mark.parametrize("name", BUILDERS)
def test_nothing_is_assumed_and_nothing_searches(name):
    searches = {"sorry", "axiom", "nlinarith", "linarith", "positivity", "polyrith", "simp"}
    assert searches.isdisjoint(re.findall(r"\w+", certificate(name).export("lean")))
    core = set(re.findall(r"\w+", certificate(name).export("lean-core")))
    assert core.isdisjoint({"import", "sorry", "axiom", "native_decide", "native"})
    assert "\n    (by decide +kernel)" in certificate(name).export("lean-core")


@pytest.mark.parametrize("to", ["lean", "lean-core"])
@pytest.mark.parametrize("name", BUILDERS)
def test_every_exponent_has_a_type(name, to):
    own = " ".join(certificate(name).export(to).partition("theorem claim")[2].split())
    assert own.count("^") == len(re.findall(r"\^ \(\d+ : Nat\)", own))


def test_the_theorem_is_the_claim_with_its_side_conditions():
    claim = "1 / (x + y) + ((y + x)⁻¹) = 4 / (1 + 1) / (y + (1 / 2) * x + x / 2)"
    assert theorem("spellings", "lean") == f"theorem claim (x y : ℝ) (h1 : x + y ≠ 0) : {claim}"
    assert theorem("spellings", "lean-core").endswith(f"(x y : R) (h1 : x + y ≠ 0) : {claim}")


def test_a_field_has_variables_for_roots_and_extrema():
    assert "(h2 : 0 ≤ t1 ∧ t1 ^ (2 : Nat) = x)" in theorem("nested", "lean-core")
    assert "(h1 : x ≥ t1 ∧ x = t1) : t1 = x" in theorem("single", "lean-core")
    assert "-- t1 is sqrt(x)\n" in certificate("nested").export("lean-core")


def test_roots_are_assumed_only_if_the_proof_takes_its_own():
    assuming = {name for name in BUILDERS if "HasRoots" in theorem(name, "lean-core")}
    taking = {name for name in BUILDERS if '"rule": "root"' in certificate(name).to_json()}
    assert assuming == taking
    assert "definitions" in assuming and "nested" not in assuming


def test_constants_are_real_and_keywords_are_renamed():
    assert "(2 : ℝ) ^ (3 : Nat)" in theorem("constants", "lean")
    variables = re.search(r"\((.*?) : ℝ\)", theorem("names", "lean"))[1].split()
    assert len(set(variables)) == len(variables)
    assert {"fun", "λ", "root", "Real"}.isdisjoint(variables)


@pytest.mark.parametrize("to", ["lean", "lean-core"])
@pytest.mark.parametrize(
    ("term", "named"),
    [("exp(x)", "exp"), ("tanh(x)", "tanh"), ("pi", "pi"), ("2^x", "a power with a real exponent")],
)
def test_an_elementary_function_is_refused_by_name(term, named, to):
    problem = Problem(Statement((), f"{term} >= {term}"), Limits())
    proved = Certificate.from_proof(problem, (Identity(UNIT, (problem.facts[0],)),))
    with pytest.raises(InputError, match=f"cannot state {named},"):
        proved.export(to)


def test_a_saved_certificate_takes_its_theorem_from_the_file_that_it_was_proved_from(tmp_path):
    theorem = "lemma square {x : ℝ} : x * x ≥ 0"
    file = f"theorem other (y : ℝ) : y ≤ |y| := by sorry\n{theorem} := by nlinarith\n"
    certify.prove(theorem).certificate.save(saved := tmp_path / "square.json")
    assert theorem not in export(saved, "lean")
    assert f"\n{theorem} := by\n" in export(saved, "lean", theorem=file)
    with pytest.raises(InputError, match="proves none of these"):
        export(saved, "lean", theorem=file.replace("≥ 0", "> 0"))
