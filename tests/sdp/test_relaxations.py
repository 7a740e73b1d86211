"""Bases, symmetries, ideals and the exact stage."""

import random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from certify import Limits, language
from certify.algebra import integers
from certify.algebra.ldl import ldl, negative_direction
from certify.algebra.polynomials import monomial, monomials
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.runtime.budget import Budget
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.builder import Relaxation
from certify.sdp.build.cone import pruned
from certify.sdp.build.ideal import Ideal
from certify.sdp.build.preordering import GramTerm, Preordering, Summand
from certify.sdp.build.sparsity import chordal_cliques
from certify.sdp.build.symmetry import symmetries
from certify.sdp.exact.factoring import factored
from certify.sdp.exact.solution import Failure, solve


def polynomial(text):
    return language.polynomial(text, Limits())


def plain_cone(text):
    f = polynomial(text)
    basis = monomials(f.variables(), f.degree() // 2)
    return pruned(Relaxation([GramTerm(-f, [()], True), GramTerm(ONE, basis)]).cone)


def test_the_basis_is_cut_to_the_newton_polytope():
    cone = plain_cone("x^4*y^2 + x^2*y^4 + 3*x^2*y^2 + 1")
    assert set(cone.blocks[1].monomials) == {(), ("x", "y"), ("x", "x", "y"), ("x", "y", "y")}


def test_motzkin_is_no_sum_of_squares():
    outcome = solve(plain_cone("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1"), Budget(30))
    assert isinstance(outcome, Failure)
    assert outcome.infeasible


@pytest.mark.parametrize(
    ("text", "rank"),
    [("(x^2 - 3*x*y + 2)^2 + (7*x - y^2)^2", 2), ("(x^2 - 2)^2 + (y - x^2)^2*y^2", 2)],
)
def test_singular_gram_matrices_are_found_exactly(text, rank):
    squares = solve(plain_cone(text), Budget(30)).squares[1]
    assert squares.block.sum_of_squares(Limits()) == polynomial(text)
    assert len(squares.basis) >= rank


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("a^3 + b^3 + c^3", 6),
        ("a^2*b + b^2*c + c^2*a", 3),
        ("a*b + b*c + c*d + d*a", 8),
        ("a + b + c + d + e", 120),
        ("a + 2*b + 3*c", 1),
    ],
)
def test_the_symmetry_group(text, order):
    assert len(symmetries([polynomial(text)], [])) == order


def test_givens_break_symmetry():
    assert len(symmetries([polynomial("x + y")], [Atom(polynomial("x - 1"), ">=")])) == 1


def test_symmetry_splits_blocks():
    f = polynomial("a^4 + b^4 + c^4 + d^4 + (a + b + c + d)^4")
    preordering = Preordering([], [], [f], group=symmetries([f], []), homogeneous=True)
    summands = [Summand((Atom(-f, ">"),), [()], True), *preordering.summands(4, 0)]
    sizes = sorted(block.size for block in Ansatz(preordering, summands, []).cone().blocks[1:])
    assert sizes == [1, 2, 2]  # the multiplicities of S4's representations in quadratic forms


def test_division_by_an_ideal():
    equations = [polynomial("r^2 - x*y - 1"), polynomial("2*s^3 - r*x")]
    f = polynomial("(r + s + x)^6")
    cofactors, rest = Ideal(equations, roots=["r", "s"]).divide(f)
    assert Polynomial.sum(h * e for e, h in cofactors.items()) + rest == f
    assert all(m.count("r") < 2 and m.count("s") < 3 for m in rest.terms)


def test_a_cycle_gets_chords():
    cliques = chordal_cliques(["ab", "bc", "cd", "de", "ea"])
    assert [len(clique) for clique in cliques] == [3, 3, 3]


@pytest.mark.parametrize("seed", range(10))
def test_ldl_and_negative_directions(seed):
    generator = random.Random(seed)
    factor = fmpq_mat([[generator.randint(-2, 2) for _ in range(5)] for _ in range(3)])
    matrix = factor.transpose() * factor
    factors = ldl(matrix)
    rows = [fmpq_mat([row]) for row in factors.rows]
    parts = (row.transpose() * row * d for d, row in zip(factors.pivots, rows, strict=True))
    assert sum(parts, fmpq_mat(5, 5)) == matrix
    assert negative_direction(matrix) is None
    matrix -= fmpq_mat([[int(i == j) for j in range(5)] for i in range(5)]) / 10**30
    assert ldl(matrix) is None
    vector = fmpq_mat([negative_direction(matrix)])
    assert (vector * matrix * vector.transpose())[0, 0] < 0


def test_large_blocks_are_stored_compactly():
    factor = np.random.default_rng(0).integers(-9, 9, (40, 30))
    matrix = (factor.T @ factor).astype(object)
    basis = [monomial([f"x{k}"]) for k in range(30)]
    block = factored(matrix, basis, fmpq(1, 3))
    assert block.remainder is not None
    assert block.gram() == fmpq_mat(matrix[::-1, ::-1].tolist()) / 3
    assert factored(matrix - 10**4 * np.eye(30, dtype=int).astype(object), basis, fmpq(1)) is None


def test_integer_kernels_are_short():
    matrix = np.array([[1000003, 1000004, 1000005, 0]], dtype=object)
    kernel = integers.nullspace(matrix)
    assert not (matrix @ kernel).any()
    assert sorted(int(np.abs(column).sum()) for column in kernel.T)[:2] == [1, 4]
