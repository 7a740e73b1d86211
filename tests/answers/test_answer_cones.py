"""Copositive matrices, sums of squares, and moment sequences."""

import pytest
from tampering import GONE, accepted, edited, envelope, rejected, stored, words


def identity(strict, *blocks, weight="1"):
    blocks = [{"facts": facts, "basis": [p], "weights": [w]} for facts, p, w in blocks]
    return {"rule": "identity", "weight": weight, "strict": strict, "blocks": blocks}


def test_a_matrix_must_be_square_and_symmetric():
    document = stored("copositive.refuted")
    rejected(edited(document, "problem.matrix.0.1", "-3"), "not symmetric")
    rejected(edited(document, "problem.matrix.0", ["1"]), "a list of 2")
    rejected(edited(document, "problem.matrix", []), "needs a row")


def test_a_vector_must_be_nonnegative():
    document = stored("copositive.refuted")
    assert words(document)[1:] == ["  1  -2", "  -2  1", "refuted: x'Ax < 0 at x1 = 1, x2 = 1"]
    point = {"x1": "-1", "x2": "-1"}
    rejected(edited(document, "answer.point.coordinates", point), "a given fails")


def test_the_level_is_checked():
    horn = stored("copositive.proved.horn")
    assert words(horn)[-1] == "A lies in the cone K_1"
    rejected(edited(horn, "answer.level", "0"), "of the stated shape")
    rejected(edited(horn, "answer.level", "2"), "of the stated shape")
    rejected(edited(horn, "evidence.proof", []), "the proof of copositivity fails")
    assert words(edited(horn, "answer.level", GONE))[-1] == "proved: A is copositive"


def test_a_level_allows_no_other_fact():
    """The square is multiplied by a fact that a split has added."""
    one = identity(["1"], ([], "x1", "1"), (["2"], "x1", "0"))
    lemma = {"rule": "split", "polynomial": "1", "relation": ">"}
    lemma["otherwise"] = [identity([], (["2"], "1", "1"))]
    answer = {"status": "proved", "level": "0"}
    proof = [lemma, one]
    document = envelope("copositive", {"matrix": [["1"]]}, answer, {"proof": proof})
    rejected(document, "of the stated shape")
    assert accepted(edited(document, "evidence.proof.1.blocks.1", GONE))


def test_the_nonnegative_part_is_checked():
    blocks = ([], "x1 - x2", "2"), (["0", "1"], "1", "2")
    part = [["0", "1/2"], ["1/2", "0"]]
    answer = {"status": "proved", "level": "0", "nonnegative": part}
    problem = {"matrix": [["1", "-1/2"], ["-1/2", "1"]]}
    document = envelope(
        "copositive", problem, answer, {"proof": [identity(["2"], *blocks, weight="2")]}
    )
    assert words(document)[-3:] == [
        "A is a positive semidefinite matrix plus",
        "  0  1/2",
        "  1/2  0",
    ]
    rejected(edited(document, "answer.nonnegative.0.0", "1"), "does not show")
    rejected(edited(document, "answer.nonnegative.0.0", "-1/2"), "a negative entry")
    rejected(edited(document, "answer.level", GONE), "the keys: status")


def squares(polynomial, *proof):
    return envelope("is_sos", {"polynomial": polynomial}, {"status": "proved"}, {"proof": proof})


def test_a_proof_of_nonnegativity_is_no_sum_of_squares():
    assert accepted(squares("x^2", identity(["0"], ([], "x", "1"))))
    rejected(squares("x^2", identity(["0", "0"], (["0"], "x", "1"))), "of the stated shape")
    rejected(squares("x^2", identity(["0"], ([], "x", "1"), (["0"], "1", "0"))), "stated shape")
    root = {"rule": "root", "name": "_r", "order": "1", "radicand": "0"}
    multiples = [{"multiplier": "0", "fact": "2"}]
    last = {**identity(["0"], ([], "x", "1")), "multiples": multiples}
    rejected(squares("x^2", root, last), "of the stated shape")


def separated(polynomial, functional, *roots, vector=None):
    proof = [identity(["0"], *(([], root, "1") for root in roots))]
    problem = {"polynomial": polynomial, **({} if vector is None else {"vector": vector})}
    evidence = {"functional": functional, "proof": proof}
    kind = "is_sos" if vector is None else "is_sos_convex"
    return envelope(kind, problem, {"status": "refuted"}, evidence)


def test_a_functional_must_be_negative_on_the_polynomial():
    document = separated("x^2 - 1/2", {"1": "1"}, "v1")
    assert "L is -1/2 on it" in accepted(document).audit.notes[0]
    rejected(separated("x^2", {"x": "1"}), "not negative")
    rejected(separated("x^2 - 1/2", {"2": "1"}, "v1"), "given on monomials")
    rejected(separated("x^2 - 1/2", {"-1": "1"}, "v1"), "given on monomials")


def test_the_basis_has_every_monomial_that_a_square_could_hold():
    rejected(separated("x^4 + 1", {"x^4": "-1"}), "L(square) >= 0")
    rejected(separated("x^4 + 1", {"1": "-1"}), "L(square) >= 0")
    rejected(separated("x^4", {"x^4": "-1"}), "L(square) >= 0")
    rejected(separated("(x^2 + x*y + y^2)^2", {"x^3*y": "-1"}), "L(square) >= 0")
    assert accepted(separated("-x^4", {"x^4": "1"}, "v1"))
    assert accepted(separated("y^2 - x^2", {"x^2": "1"}, "v1"))
    for k, name in enumerate("abcde", 1):
        assert accepted(separated("-a^2 - b^2 - c^2 - d^2 - e^2", {f"{name}^2": "1"}, f"v{k}"))
    assert accepted(separated("1 - x^4", {"x^4": "1"}, "v3"))
    assert accepted(separated("x^2 - x^4", {"x^4": "1"}, "v3"))


def test_the_hessian_is_derived():
    functional = {"b^2": "1", "b^2*y": "1", "b^2*y^2": "1"}
    found = accepted(separated("x^2*y - y^3 + x", functional, "v2 + v6", vector=["a", "b"]))
    assert "L is -6 on it" in found.audit.notes[0]
    document = stored("is_sos_convex.refuted")
    rejected(edited(document, "problem.vector", ["v1", "x"]), "names of its own")
    rejected(edited(document, "problem.vector", ["v1"]), "a list of 2")
    assert accepted(separated("y^2 - x^2", {"a^2": "1"}, "v1", vector=["a", "b"]))


def atom(weight, x, root=None, **others):
    point = {"coordinates": {"x": x, **others}}
    if root:
        point["root"] = {"polynomial": root[0], "between": list(root[1:])}
    return {"weight": weight, "point": point}


def measure(moments, *atoms):
    return envelope("hankel", {"moments": moments}, {"status": "proved", "atoms": list(atoms)})


def test_atoms_must_have_the_moments():
    document = measure(["2", "1"], atom("3/2", "1"), atom("1/2", "-1"))
    assert words(document) == [
        *("is there a measure with", "  integral of 1 = 2", "  integral of x = 1"),
        *("proved: this measure has them", "  weight 3/2 at x = 1", "  weight 1/2 at x = -1"),
    ]
    assert accepted(document).audit.notes
    rejected(edited(document, "problem.moments.1", "0"), "other moments")
    rejected(measure(["0", "2"], atom("1", "1"), atom("-1", "-1")), "is not positive")
    rejected(measure(["0"], atom("0", "1")), "is not positive")
    rejected(measure(["1", "0"], atom("1", "pi")), "must be algebraic")
    rejected(edited(document, "answer.atoms.0.point.coordinates", {}), "lacks a coordinate")
    assert accepted(edited(document, "answer.atoms.0.point.coordinates.z", "1"))
    rejected(edited(stored("on_set.proved"), "problem.given", ["x < 1/2"]), "a given fails")


def test_irrational_atoms_come_with_their_conjugates():
    """A trace would give one atom at sqrt(2) the mean 0."""
    above, below = ("t^2 - 2", "1", "2"), ("t^2 - 2", "-1", "-2")
    both = atom("1", "t", above), atom("1", "t", below)
    assert accepted(measure(["2", "0", "4"], *both))
    assert accepted(measure(["4", "0", "8"], *both, *both))
    rejected(measure(["1", "0"], both[0]), "lacks a conjugate")
    rejected(measure(["2", "0"], both[0], both[0]), "lacks a conjugate")
    rejected(measure(["3", "0"], *both, both[0]), "lacks a conjugate")
    rejected(measure(["3", "0"], *both, atom("1", "t", ("t^2 - 2", "1", "3"))), "lacks a conjugate")
    rejected(measure(["2", "0"], both[0], atom("1", "-t", below)), "lacks a conjugate")
    rejected(measure(["2", "0"], *(atom("1", "abs(t)", r) for r in (above, below))), "conjugate")
    rejected(measure(["2", "0"], both[0], atom("1", "t", ("t^2 - 2", "1.4", "3"))), "overlap")
    rejected(measure(["2", "0"], both[0], atom("1", "t", ("t^2 - 2", "3", "0"))), "overlap")
    rejected(measure(["2", "0"], both[0], atom("1", "t", ("t^2 - 2", "-2", "1"))), "overlap")


def test_the_integrals_are_derived_from_the_moments():
    document = stored("toeplitz.proved")
    assert "given x^2 + y^2 = 1" in words(document)
    rejected(edited(document, "problem.imaginary.1", "-1/2"), "other moments")
    rejected(edited(document, "problem.imaginary.2", GONE), "differ in shape")
    rejected(edited(document, "problem.real.2", GONE), "differ in shape")
    rejected(edited(stored("hankel.proved.matrix"), "problem.moments.1", "1"), "expected a list")
    rejected(edited(stored("hankel.proved.matrix"), "problem.moments.0", [["1"]]), "a list of 1")
    assert words(stored("hankel.proved.matrix")).count("  integral of v1*v2*x^2 = 1") == 2


def test_a_separator_needs_a_negative_integral():
    document = stored("hankel.refuted")
    assert accepted(document).audit.notes[0].endswith("has the integral -3.")
    assert accepted(edited(document, "problem.moments.2", "7/2"))
    rejected(edited(document, "problem.moments.2", "4"), "is not negative")
    rejected(edited(document, "evidence.separator.coefficients.0", "3"), "the separator's sign")


def test_on_the_boundary_a_polynomial_must_vanish():
    document = stored("hankel.refuted.boundary")
    assert accepted(document).audit.notes[1].endswith("x^4 = 0, whose integral is 1.")
    rejected(edited(document, "problem.moments.2", "1/2"), "is not zero")
    rejected(edited(document, "problem.moments.2", "-1"), "is not zero")
    rejected(edited(document, "problem.moments.4", "0"), "has the integral 0")
    rejected(edited(document, "evidence.vanishing.coefficients.0", "1"), "the vanishing")


@pytest.mark.parametrize("name", ["is_sos.proved", "hankel.refuted", "prove.proved"])
def test_unknown_asserts_nothing_and_takes_nothing(name):
    document = edited(stored(name), "answer", {"status": "unknown"})
    rejected(document, "takes no evidence")
    found = accepted(edited(document, "evidence", {})).finding
    assert (found.status, found.answer) == ("unknown", ["unknown: nothing is asserted"])
