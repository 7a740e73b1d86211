import re

import pytest
from handmade import BUILDERS, certificate
from lean_reader import Reader, parse


@pytest.mark.parametrize("name", BUILDERS)
def test_every_term_has_its_type_and_every_identity_holds(name):
    text = certificate(name).export("lean")
    assert Reader(text).identities >= certificate(name).to_json().count('"identity"')
    searches = {"sorry", "axiom", "nlinarith", "linarith", "positivity", "polyrith", "simp"}
    assert searches.isdisjoint(re.findall(r"\w+", text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x + 1 / x ≥ 2", "x + 1 / x ≥ 3"),
        ("x + 1 / x ≥ 2", "x + 1 / x > 2"),
        ("(h1 : x > 0)", "(h1 : x ≥ 0)"),
        ("(x - 1) ^ 2", "(x + 1) ^ 2"),
        ("(1 : ℝ) * (x - 1)", "(-1 : ℝ) * (x - 1)"),
    ],
)
def test_the_reader_notices_a_wrong_proof(old, new):
    text = certificate("reciprocal").export("lean")
    assert old in text
    with pytest.raises(AssertionError):
        Reader(text.replace(old, new))


def test_the_theorem_is_the_claim_with_its_side_conditions():
    reader = Reader(certificate("spellings").export("lean"))
    assert reader.variables == ["x", "y"]
    assert list(reader.hypotheses.values()) == [parse("x + y ≠ 0")]
    assert reader.claim == parse(
        "1 / (x + y) + (y + x)⁻¹ = 4 / (1 + 1) / (y + (1 / 2) * x + x / 2)"
    )


def test_constants_are_real_and_keywords_are_renamed():
    assert "(2 : ℝ) ^ 3" in certificate("constants").export("lean")
    variables = Reader(certificate("names").export("lean")).variables
    assert len(set(variables)) == len(variables)
    assert {"fun", "λ", "root", "Real"}.isdisjoint(variables)
