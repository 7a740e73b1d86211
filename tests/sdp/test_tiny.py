"""Tiny relaxations: the exact simplex method, its pricing, and the equations that it is given."""

import random
from itertools import permutations

import numpy as np
import pytest

import certify
from certify.algebra.polynomials import monomials
from certify.kernel.errors import Limits
from certify.kernel.statement import Atom, Problem, Statement
from certify.sdp.build import bases, restriction
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.symmetry import Group, idempotents
from certify.sdp.tiny.equations import equations
from certify.sdp.tiny.generation import Miss, Vertex, vertex
from certify.sdp.tiny.pricing import NONE, Pricer
from certify.sdp.tiny.simplex import Simplex, is_combination

ORTHANT = ["a >= 0", "b >= 0", "c >= 0"]


def polynomial(text):
    (atom,) = Problem(Statement((f"{text} >= 0",), "false"), Limits()).hypotheses
    return atom.polynomial


def deepest(moments):
    pricer = Pricer([[[1]] * len(row) for row in moments], [1])
    return pricer.deeper(moments, pricer.sparse(moments))


def squares_for(text, degree):
    """The ansatz for -f + squares = 0."""
    f = polynomial(text)
    summands = [
        Summand((Atom(-f, ">"),), [()], True),
        Summand((), monomials(f.variables(), degree)),
    ]
    return Ansatz(Preordering([], [], [f]), summands, [])


@pytest.mark.parametrize("seed", range(30))
def test_the_weights_of_a_solution_add_up_to_the_target(seed):
    rng = random.Random(seed)
    height = rng.randint(1, 6)
    columns = [[rng.randint(-4, 4) for _ in range(height)] for _ in range(height + 3)]
    hidden = [rng.randint(-3, 3), *(rng.randint(0, 3) for _ in columns[1:])]
    target = [int(value) for value in np.array(hidden) @ np.array(columns)]
    simplex = Simplex(target, [(0, columns[0])], [1] * height)
    while not simplex.is_solved():
        best = max(range(1, len(columns)), key=lambda k: np.dot(simplex.prices, columns[k]))
        assert np.dot(simplex.prices, columns[best]) > 0
        simplex.enter(best, columns[best])
    weights = simplex.weights()
    assert all(weight > 0 for k, weight in weights if k)
    assert [sum(w * columns[k][i] for k, w in weights) for i in range(height)] == target


def test_a_combination_has_no_negative_weight():
    assert is_combination([3, 1], [[1, 0], [1, 1]])
    assert not is_combination([1, 3], [[1, 0], [1, 1]])


@pytest.mark.parametrize("seed", range(40))
def test_pricing_finds_a_direction_just_where_the_matrix_is_indefinite(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 7))
    factor = rng.integers(-3, 4, (size, size))
    matrix = factor @ factor.T - seed % 2 * 2 * np.eye(size)
    least = np.linalg.eigvalsh(matrix)[0]
    found = deepest([list(row[: i + 1]) for i, row in enumerate(matrix)])
    if least < -1e-6:
        assert np.array(found.vector) @ matrix @ np.array(found.vector) < 0
    elif least > 1e-6:
        assert found == NONE


def test_pricing_passes_a_singular_leading_block():
    assert deepest([[1.0], [-1.0, 1.0], [-0.5, -0.5, 0.0]]).depth < -0.3


@pytest.mark.parametrize(
    "text", ["(x + y + z)^2 + (x + y + 2*z)^2 + (x^2 + y^2 + z^2)/100", "(x - 2*y + 3)^2"]
)
def test_a_vertex_is_an_exact_sum_of_squares(text):
    ansatz = squares_for(text, 1)
    found = vertex(equations(ansatz, []))
    assert isinstance(found, Vertex)
    total = polynomial("0")
    for origin, block in found.squares:
        multiplier = ansatz.terms[origin].multiplier * (1 / ansatz.contents[origin])
        assert block.weights[0] > 0
        total += multiplier * block.basis[0] ** 2 * block.weights[0]
    assert not total


def test_motzkins_polynomial_has_no_vertex():
    ansatz = squares_for("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1", 3)
    assert vertex(equations(ansatz, [])) is Miss.INFEASIBLE


def test_both_builders_prune_alike():
    ansatz = squares_for("x^4*y^2 + x^2*y^4 - x^2*y^2 + x*y + 1", 3)
    cone = restriction.restricted(ansatz.relaxation.cone, lambda block: [block])
    parts = equations(ansatz, []).parts
    assert [part.monomials for part in parts] == [block.monomials for block in cone.blocks]


@pytest.mark.parametrize(
    ("generators", "ranks"),
    [
        ([(1, 0, 2)], [4, 6]),
        ([(1, 2, 0)], [4, 6]),
        ([(1, 0, 2), (1, 2, 0)], [1, 3, 3]),
    ],
)
def test_cubic_forms_fall_into_their_isotypic_parts(generators, ranks):
    group = Group("abc", generators)
    parts = bases.isotypic(monomials("abc", 3, 3), group, tuple(group.elements))
    assert sorted(map(len, parts)) == ranks


@pytest.mark.parametrize(("size", "count"), [(3, 3), (4, 5), (5, 7)])
def test_a_symmetric_group_has_an_idempotent_for_each_partition(size, count):
    assert len(idempotents(tuple(permutations(range(size))))) == count


def test_a_vanishing_basis_meets_its_conditions():
    conditions = [[1, 1, 1, 1], [2, 0, 3, 0], [3, 1, 4, 1]]
    basis = bases.vanishing([{k: 1} for k in range(4)], conditions)
    assert len(basis) == len(bases.independent(basis)) == 2
    assert not any(sum(row[k] * c for k, c in v.items()) for row in conditions for v in basis)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("a*(a-b)*(a-c) + b*(b-a)*(b-c) + c*(c-a)*(c-b) >= 0", ORTHANT),
        ("a^2*b + b^2*c + c^2*a >= 3*a*b*c", ORTHANT),
        ("x*y + 1 > 0", ["x^2 + y^2 <= 1"]),
        ("x + y <= 2", ["2*x^2 + 3*y^2 = 3"]),
        ("x*y*z <= 1", ["x*y + y*z + z*x = 3", "x + y + z = 3"]),
    ],
)
def test_small_claims_need_no_float_solve(monkeypatch, claim, given):
    monkeypatch.setattr("certify.search.numerics.solve", None)
    assert certify.prove(claim, given).status == "proved"


@pytest.mark.parametrize("miss", [Miss.UNLIKELY, Miss.UNFINISHED])
def test_floats_take_over_where_no_vertex_is_found(monkeypatch, miss):
    monkeypatch.setattr("certify.search.hierarchy.vertex", lambda *given: miss)
    assert certify.prove("x^4 + y^4 + 1 > x*y", degree=4).status == "proved"
