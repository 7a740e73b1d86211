"""Claims in many variables, each of which meets only a few others."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpq

import certify
from certify.algebra.polynomials import monomial
from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.runtime.budget import Budget
from certify.sdp.build.builder import Relaxation
from certify.sdp.build.preordering import GramTerm
from certify.sdp.build.sparsity import covering_bases, multiplier_bases
from certify.sdp.engines import banded, conic
from certify.sdp.engines.choice import Centre
from certify.sdp.engines.problem import Feasibility
from certify.sdp.exact import projection
from certify.sdp.exact.factoring import factored_together
from certify.sdp.exact.solution import Failure, GramSolution, solve

NAMES = [f"x{k}" for k in range(70)]
A, B, C = map(Polynomial.variable, "abc")


def test_bases_hold_only_what_the_terms_need():
    bases = covering_bases([(A * B - C) ** 2 + A * C], [["a", "b", "c"]])
    assert bases == [[(), ("a",), ("b",), ("c",), ("a", "b")]]
    assert multiplier_bases([A * (ONE - A), C], bases) == [[(), ("b",)], [()]]


def test_a_square_goes_to_the_clique_that_multiplies_it():
    bases = covering_bases([(A - B * B) ** 2 + C * C], [["a", "b"], ["b", "c"]])
    assert [("b", "b") in basis for basis in bases] == [True, False]


@pytest.fixture
def without_clarabel(monkeypatch):
    monkeypatch.delattr(conic, "solved")


def valley(margin):
    """Rosenbrock's function with its zero at the origin, plus the margin; and its cone."""
    pairs = list(zip(NAMES, NAMES[1:], strict=False))
    terms = [GramTerm(ONE, [(), (a,), (b,), (a, a)]) for a, b in pairs]
    steps = [(monomial([a]), monomial([b])) for a, b in pairs]
    f = Polynomial.sum((b - a * 2 - a * a) ** 2 * 3 + a * a for a, b in steps) + margin
    return f, Relaxation([GramTerm(-f, [()], True), *terms]).cone


@pytest.mark.parametrize("margin", [0, 1])
def test_the_band_finds_exact_squares(margin, without_clarabel):
    f, cone = valley(margin)
    solution = solve(cone, Budget(60))
    assert isinstance(solution, GramSolution)
    assert Polynomial.sum(s.block.sum_of_squares(Limits()) for s in solution.squares[1:]) == f


def test_the_band_sees_that_there_are_none(without_clarabel):
    failure = solve(valley(-1)[1], Budget(60))
    assert isinstance(failure, Failure)
    assert failure.infeasible


def test_the_constant_term_does_not_widen_the_band():
    sdp = valley(1)[1].equilibrated.sdp
    sdp.blocks.pop(0)
    system = banded.BandedSystem(sdp)
    assert system.height - system.inner == 1
    assert system.width < 25


def test_a_chain_on_a_box(monkeypatch, without_clarabel):
    monkeypatch.setattr(projection, "_MANY_HARD", 10)
    monkeypatch.setattr(projection, "_MOST_HARD", 10)  # so a second round must absorb the rest
    triples = zip(NAMES, NAMES[1:], NAMES[2:], strict=False)
    claim = " + ".join(f"({a}*{b})^2 - 2*{a}*{b}*{c} + {a}*{c} - {b}^3 + 1" for a, b, c in triples)
    stages = []
    given = [f"0 <= {name} <= 1" for name in NAMES]
    assert certify.prove(f"{claim} + 9 >= 0", given, time_limit=60, progress=stages.append)
    relaxations = [stage for stage in stages if "blocks" in stage]
    assert relaxations[-1].startswith("term sparsity on cliques: blocks")


@pytest.mark.parametrize("size", [1, 2, 5])
def test_blocks_factored_together(size):
    random = np.random.default_rng(size)
    roots = random.integers(1, 10 ** random.integers(1, 8, (20, 1, 1)), (20, size, size))
    stack = (roots @ roots.mT + np.eye(size, dtype=int) * roots[:, :1, :1] ** 2).astype(object)
    stack[3, 0, 0] = -1
    basis = [monomial([name]) for name in NAMES[:size]]
    blocks = factored_together(stack, [basis] * 20, fmpq(1, 3))
    assert [k for k, block in enumerate(blocks) if block is None] == [3]
    for matrix, block in zip(stack, blocks, strict=True):
        if block:
            assert (block.gram() * 3).tolist() == matrix[::-1, ::-1].tolist()


def test_faces_are_not_chased_one_block_at_a_time(monkeypatch):
    names = [f"x{k}" for k in range(150)]
    f = Polynomial.sum(monomial([name]) ** 2 for name in names)
    terms = [GramTerm(ONE, [(name,)]) for name in names]
    sizes = []

    def one_fewer(cone, iterate):
        sizes.append(len(cone.blocks))
        return replace(cone, blocks=cone.blocks[:-1])

    centre = Centre(Feasibility.BOUNDARY, [], SimpleNamespace(dual=0.0))
    monkeypatch.setattr("certify.sdp.exact.solution._attempt", lambda *arguments: centre)
    monkeypatch.setattr("certify.sdp.exact.faces.reduced", one_fewer)
    failure = solve(Relaxation([GramTerm(-f, [()], True), *terms]).cone, Budget(60))
    assert not failure.infeasible
    assert sizes == [151, 150, 149, 148, 147]
