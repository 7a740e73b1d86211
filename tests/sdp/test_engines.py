"""The engines agree with each other, and fail politely."""

import numpy as np
import pytest
from flint import fmpq

import certify
from certify.algebra.polynomials import monomials
from certify.kernel.polynomial import ONE, Polynomial
from certify.runtime import memory
from certify.runtime.budget import Budget
from certify.sdp.build.builder import Relaxation
from certify.sdp.build.preordering import GramTerm
from certify.sdp.engines import choice, conic, dual, interior, nonnegative, projection
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.engines.problem import FloatSDP, Operator, Triplets, triangle


def random_sdp(seed, free=0):
    """Primal and dual strictly feasible by construction."""
    random = np.random.default_rng(seed)
    height, blocks = 6, []
    for size in (4, 3, 1, 1):
        i, j, _ = triangle(size)
        products = np.zeros((size, size), np.intp)
        products[i, j] = products[j, i] = np.arange(len(i))
        matrix = random.normal(size=(height, len(i)))
        coefficients = Triplets(*np.nonzero(matrix), matrix.ravel())
        face = random.normal(size=(size, 2)) if size == 3 else np.ones(size)
        blocks.append(Operator(products, coefficients, face, height))
    columns, dual = random.normal(size=(height, free)), random.normal(size=height)
    target = sum(block.apply(np.eye(block.size)) for block in blocks) + columns.sum(axis=1)
    cost = {k: block.adjoint(dual) + np.eye(block.size) for k, block in enumerate(blocks)}
    triplets = Triplets(*np.nonzero(columns), columns.ravel())
    return FloatSDP(blocks, triplets, target, cost, dual @ columns)


@pytest.mark.parametrize("seed", range(6))
def test_optima_agree(seed, monkeypatch):
    sdp = random_sdp(seed, free=seed % 3)
    values = [
        choice.optimum(sdp, Budget(30), name, 1e-9).value for name in ("clarabel", "interior")
    ]
    monkeypatch.setattr(interior, "dense_work", lambda sdp: 1e10)  # forces the Schur complement
    values.append(choice.optimum(sdp, Budget(30), "interior", 1e-9).value)
    assert values == pytest.approx([values[0]] * 3, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_projections_solve_the_equations(seed):
    sdp = random_sdp(seed)
    point = next(projection.interior_points(sdp, Budget(30), 400))
    image = sum(block.apply(x) for block, x in zip(sdp.blocks, point, strict=True))
    assert image == pytest.approx(sdp.target)
    assert all(np.linalg.eigvalsh(x)[0] > 0 for x in point)


@pytest.mark.parametrize("engine", choice.ENGINES)
def test_each_engine_proves(engine):
    claim = "x^4 + 2*y^4 - x^3*y + x*y - x + 2 >= 0"
    assert certify.prove(claim, given=["x + y^2 <= 3"], engine=engine)


def test_a_panic_is_an_unknown(monkeypatch):
    class Panic(BaseException):
        pass

    def panic(*arguments):
        raise Panic("index out of bounds")

    monkeypatch.setattr("clarabel.DefaultSolver", panic)
    # A fresh interpreter would lack the patch.
    monkeypatch.setattr("certify.runtime.guard._Guard.hand_over", lambda guard: None)
    result = certify.prove("x^4 + y^4 + 1 >= x*y", engine="clarabel", degree=4, time_limit=2)
    assert result.status == "unknown"
    assert "index out of bounds" in result.reason


def test_nan_is_not_taken_for_infeasibility():
    sdp = random_sdp(0)
    sdp.target[0] = np.nan
    with pytest.raises(SolverFailure):
        next(conic.iterates(sdp, Budget(30)))


def test_what_would_not_fit_is_skipped(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1000)
    claim = (
        " + ".join(f"x{k}^4" for k in range(9))
        + " + (x0 + 2*x1 + x2*x3 - x4*x5 + x6*x7 - x8)^2 >= 0"
    )
    result = certify.prove(claim, degree=20, time_limit=2)
    assert result.status == "unknown"
    assert "memory" in result.reason


@pytest.mark.parametrize("seed", range(5))
def test_nonnegative_least_squares_matches_scipy(seed):
    from scipy.optimize import nnls

    random = np.random.default_rng(seed)
    matrix, target = random.normal(size=(8, 6)), random.normal(size=8)
    assert nonnegative.least_squares(matrix, target) == pytest.approx(nnls(matrix, target)[0])


@pytest.mark.parametrize("seed", range(3))
def test_the_other_side_gives_the_same_optimum(seed):
    sdp = random_sdp(seed, free=seed % 2)
    best = min(dual.iterates(sdp, Budget(30)), key=choice.relative_error)
    assert best.value == pytest.approx(choice.optimum(sdp, Budget(30), "clarabel", 1e-9).value)


def on_a_face(monomials, size):
    """A Hankel block, restricted to a random face."""
    products = np.add.outer(np.arange(monomials), np.arange(monomials))
    count = 2 * monomials - 1
    coefficients = Triplets(np.arange(count), np.arange(count), np.ones(count))
    face = np.random.default_rng(0).normal(size=(monomials, size))
    return Operator(products, coefficients, face, count)


def test_a_large_face_is_packed_in_chunks():
    block, matrix = on_a_face(200, 3), np.array([[2.0, 1, 0], [1, 3, -1], [0, -1, 4]])
    i, j, weights = triangle(3)
    assert block.dense @ (matrix[i, j] * weights) == pytest.approx(block.apply(matrix))


def test_projections_on_a_face_that_would_not_fit(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    block = on_a_face(200, 199)
    nothing = Triplets(np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    sdp = FloatSDP([block], nothing, np.ones(block.height), {}, np.zeros(0))
    with pytest.raises(SolverFailure, match="memory"):
        next(projection.interior_points(sdp, Budget(30), 1))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("power", [310, 400, -400])
@pytest.mark.parametrize(
    ("claim", "given"),
    [("B*x^4 + y^4 + 1 > x*y", []), ("x*y*z + 3 > x^2*y + y^3", ["x^2 + B*y^2 + z^2 = 1"])],
)
def test_equations_that_underflow(claim, given, power):
    claim, *given = (text.replace("B", f"10^({power})") for text in (claim, *given))
    result = certify.prove(claim, given, engine="interior", degree=4, time_limit=0.5)
    assert result.status != ("refuted" if power > 0 else "proved")


@pytest.mark.parametrize(("size", "floor"), [(5, 0.5), (210, 0.5), (210, 1e-9)])
def test_eigenvalues_are_raised_to_the_floor(size, floor):
    half = np.random.default_rng(0).normal(size=(1, size, size))
    before, after = map(
        np.linalg.eigvalsh, (half + half.mT, projection._raised(half + half.mT, floor))
    )
    assert after == pytest.approx(np.maximum(before, floor), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_quick_pass_finds_modest_room(seed):
    """A Gram matrix of low rank plus the identity. A floor that sinks too fast stalls on it."""
    basis = monomials("abcdefghij", 2)
    root = np.random.default_rng(seed).integers(-3, 4, (16, len(basis)))
    rows = np.vstack([root, np.eye(len(basis), dtype=int)]).tolist()
    f = Polynomial.sum(
        Polynomial(dict(zip(basis, map(fmpq, row), strict=True))) ** 2 for row in rows
    )
    cone = Relaxation([GramTerm(-f, [()], True), GramTerm(ONE, basis)]).cone
    assert next(choice.centres(cone.equilibrated.sdp, 0, Budget(30), None, quick=True)).blocks
