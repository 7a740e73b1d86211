from fractions import Fraction

import pytest
import sympy as sp
from handmade import BUILDERS, certificate
from reading_back import displays_that_hold

import certify
from certify.render.prose import text


def test_a_single_identity_reads_as_a_direct_proof():
    assert str(certificate("disc")).splitlines() == [
        "given x^2 + y^2 <= 1",
        "prove x*y + 1 > 0",
        "",
        "    2*(x*y + 1) = 1 + (x + y)^2 + (1 - x^2 - y^2) > 0",
    ]


def test_routine_steps_are_one_line_unless_asked_for():
    assert certificate("reciprocal").summary().splitlines() == [
        "Clearing denominators, it suffices that (x - 1)^2 >= 0, which is plain."
    ]
    assert "Lemma" in text.render(certificate("reciprocal")._verified(), full=True)


def test_a_long_proof_is_summarised():
    assert certificate("chain").summary().startswith("The proof has 40 identities, 39 lemmas")
    assert str(certificate("chain")).count("Lemma") == 39


@pytest.mark.parametrize("full", [False, True])
def test_every_displayed_equation_is_true(full):
    assert sum(displays_that_hold(certificate(name), full) for name in BUILDERS) > 40


@pytest.mark.parametrize("name", BUILDERS)
def test_no_internal_name_shows(name):
    words = str(certificate(name)).replace("(", " ").replace("*", " ").split()
    assert not any(word.startswith("_") for word in words)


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


def test_a_law_is_not_told_in_a_roundabout_way():
    assert "x != x" not in str(certify.prove("sin(x) < x", "x > 0").certificate)
    told = str(certify.prove("a^n >= 1", "a >= 1, n >= 0").certificate)
    assert "exp(0) >= 1 and" not in told
