from fractions import Fraction

import pytest
import sympy as sp
from handmade import BUILDERS, certificate

import certify
from certify.language import to_sympy
from certify.render.prose import text
from certify.render.prose.narrative import Narrator


def test_a_single_identity_reads_as_a_direct_proof():
    assert str(certificate("disc")).splitlines() == [
        "given x^2 + y^2 <= 1",
        "prove x*y + 1 > 0",
        "",
        "    x*y + 1 = 1/2 + 1/2*(x + y)^2 + 1/2*(1 - x^2 - y^2) > 0",
    ]


def test_routine_steps_are_one_line_unless_asked_for():
    assert certificate("reciprocal").summary().splitlines() == [
        "(1) Suppose that x + 1/x < 2.",
        "(2) By (1) and the givens, clearing denominators, (x - 1)^2 < 0.",
        "But (x - 1)^2 >= 0: a contradiction.",
    ]
    assert "Lemma" in text.render(certificate("reciprocal")._verified(), full=True)


def test_a_long_proof_is_summarised():
    assert certificate("chain").summary().startswith("The proof has 40 identities, 39 lemmas")
    assert str(certificate("chain")).count("Lemma") == 39


def assert_displays_hold(proof, full):
    """With names and auxiliary terms written out, both sides agree wherever they are defined."""
    names, count = {}, 0
    lines = Narrator(proof._verified()).tell(full)
    for line in lines:
        if line.parts[0] in ("Let ", "where "):
            name, term = map(to_sympy, line.parts[1].args)
            names[name] = term.xreplace(names)
    for line in lines:
        if line.displayed:
            left, terms, _ = text.sides(line.parts[0])
            gap = (to_sympy(left) - sum(map(to_sympy, terms))).xreplace(names)
            point = {v: sp.Rational(k + 2, 3) for k, v in enumerate(sp.ordered(gap.free_symbols))}
            assert abs(gap.xreplace(point).evalf(40)) < 1e-20
            count += 1
    return count


@pytest.mark.parametrize("full", [False, True])
def test_every_displayed_equation_is_true(full):
    assert sum(assert_displays_hold(certificate(name), full) for name in BUILDERS) > 40


@pytest.mark.parametrize("name", BUILDERS)
def test_no_internal_name_shows(name):
    words = str(certificate(name)).replace("(", " ").replace("*", " ").split()
    assert not any(word.startswith("_") for word in words)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("a(a-b)(a-c) + b(b-c)(b-a) + c(c-a)(c-b) >= 0", "a, b, c >= 0"),
        ("a/(b+c) + b/(c+a) + c/(a+b) >= 3/2", "a, b, c > 0"),
    ],
    ids=["Schur", "Nesbitt"],
)
def test_the_classics_take_a_few_lines(claim, given):
    proof = certify.prove(claim, given=[given]).certificate
    assert len(proof.summary().splitlines()) <= 10 and "(a - b)^2" in proof.summary()
    assert assert_displays_hold(proof, False) >= 1


def test_a_block_in_fractions():
    block = certificate("disc").blocks[1]
    assert (block.basis, block.multiplier) == (("1",), "1 - x^2 - y^2")
    assert block.gram == ((Fraction(1, 2),),) and type(block.gram[0][0]) is Fraction
    assert block.squares == ((Fraction(1, 2), "1"),)
    assert certificate("nested").blocks[0].multiplier == "sqrt(1 + sqrt(x))"


@pytest.mark.parametrize("name", ["matrices", "definitions", "factored"])
def test_the_forms_of_a_block_agree(name):
    for block in certificate(name).blocks:
        basis, _, gram, order, lower, diagonal, squares = block.to_sympy()
        assert gram.extract(order, order) == lower * diagonal * lower.T
        assert lower.is_lower and set(lower.diagonal() if order else [1]) == {1}
        assert sp.expand(sum(basis.T * gram * basis) - sum(squares)) == 0
        assert sum(pivot > 0 for pivot in block.D) == gram.rank()
        assert all(weight > 0 for weight, _ in block.squares)
