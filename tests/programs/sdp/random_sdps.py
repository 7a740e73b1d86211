"""Seeded families of SDPs that have an optimum. Each gives the arguments of `SDP`."""

import numpy as np


def symmetric(rng, *shape):
    half = rng.standard_normal(shape)
    return half + np.swapaxes(half, -1, -2)


def definite(rng, size):
    half = rng.standard_normal((size, size + 2))
    gram = half @ half.T
    return (gram + gram.T) / 2


def strictly_feasible(rng, sizes, count, density=1.0, x=None):
    x = rng.standard_normal(count) if x is None else x
    cost, blocks = np.zeros(count), []
    for size in sizes:
        kept = rng.random((count, size, size)) < density
        matrices = symmetric(rng, count, size, size) * (kept | kept.swapaxes(1, 2))
        constant = np.tensordot(x, matrices, 1) - definite(rng, size)
        cost += np.tensordot(matrices, definite(rng, size), 2)
        blocks.append([(constant + constant.T) / 2, *matrices])
    return cost, *blocks


def many_blocks(rng):
    return strictly_feasible(rng, rng.integers(1, 7, 15), 20, 0.2)


def sparse(rng):
    return strictly_feasible(rng, [40], 60, 0.002)


def linear(rng):
    return strictly_feasible(rng, [1] * 30, 10)


def badly_scaled(rng):
    cost, *blocks = strictly_feasible(rng, [6, 3], 8)
    weights, scaled = 10 ** rng.uniform(-40, 40, 9), []
    for block in blocks:
        rows = 10 ** rng.uniform(-20, 20, len(block[0]))
        scaled.append([F * np.outer(rows, rows) * w for F, w in zip(block, weights, strict=True)])
    return cost * weights[1:], *scaled


def with_equations(rng):
    """Each is two inequalities, so the primal has no interior."""
    x = rng.standard_normal(8)
    rows = [np.append(a @ x, a)[:, None, None] for a in rng.standard_normal((2, 8))]
    return *strictly_feasible(rng, [6], 8, x=x), *rows, *(-row for row in rows)


def with_dependent_matrices(rng):
    cost, block = strictly_feasible(rng, [5], 4)
    return [*cost, cost[0], 0], [*block, block[1], 0 * block[1]]


def hidden(rng, matrices):
    """In another integer basis."""
    size = len(matrices[0])
    change = np.eye(size, dtype=int)
    for _ in range(size):
        i, j = rng.choice(size, 2, replace=False)
        change[i] += change[j] * rng.choice([-1, 1, 2])
    return [change @ matrix @ change.T for matrix in matrices]


def integer_matrices(rng, count, size):
    half = rng.integers(-3, 4, (count, size, size))
    return half + half.swapaxes(1, 2)


def dual_on_a_face(rng):
    """A combination of the matrices is semidefinite, and has no cost."""
    matrices = np.array([*integer_matrices(rng, 3, 6), np.diag([1, 1, 0, 0, 0, 0])])
    mixing = np.tril(rng.integers(-2, 3, (4, 4)), -1) + np.eye(4, dtype=int)
    matrices = np.tensordot(mixing, matrices, 1)
    constant = np.tensordot(rng.integers(-2, 3, 4), matrices, 1) - 3 * np.eye(6, dtype=int)
    return np.tensordot(matrices, np.diag([0, 0, 1, 1, 1, 1]), 2), hidden(
        rng, [constant, *matrices]
    )


def primal_on_a_face(rng):
    """The first two diagonal entries always add up to 0."""
    matrices = integer_matrices(rng, 8, 6)
    matrices[:4, :2] = matrices[:4, :, :2] = 0
    matrices[:, 0, 0] = -matrices[:, 1, 1]
    constant = np.tensordot(rng.integers(-2, 3, 8), matrices, 1) - np.diag([0, 0, 2, 2, 2, 2])
    return np.trace(matrices, axis1=1, axis2=2), hidden(rng, [constant, *matrices])


FAMILIES = [
    many_blocks,
    sparse,
    linear,
    badly_scaled,
    with_equations,
    with_dependent_matrices,
    dual_on_a_face,
    primal_on_a_face,
]
