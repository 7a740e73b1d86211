"""The floating-point problem that every engine takes, and the iterates that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.runtime import memory
from certify.sdp.engines.failure import SolverFailure

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Feasibility(Enum):
    """What floating point says of the PSD solutions of some equations."""

    INTERIOR = auto()  # one is positive definite
    BOUNDARY = auto()  # all seem singular
    INFEASIBLE = auto()


def require_memory(needed: float) -> None:
    if needed > 1e8 and needed > memory.available():
        raise SolverFailure(f"it would need {needed / 2**30:.1f} GB of memory")


class Triplets(NamedTuple):
    """A sparse matrix. Repeated positions add up."""

    rows: Indices
    columns: Indices
    values: NDArray[Any]

    @staticmethod
    def joined(parts: Sequence[Triplets]) -> Triplets:
        return Triplets(*map(np.concatenate, zip(*parts, strict=True)))

    def dense(self, height: int, width: int) -> Floats:
        flat = np.bincount(self.rows * width + self.columns, self.values, height * width)
        return flat.astype(float, copy=False).reshape(height, width)

    def compressed(self, height: int, width: int) -> Any:
        from scipy import sparse

        return sparse.csr_array((self.values, (self.rows, self.columns)), shape=(height, width))


@lru_cache(maxsize=64)
def triangle(size: int) -> tuple[Indices, Indices, Floats]:
    """Entries i >= j by rows, and the weights that make their vector an isometry."""
    i, j = np.tril_indices(size)
    return i, j, np.where(i == j, 1.0, np.sqrt(2.0))


@lru_cache(maxsize=64)
def numbering(size: int) -> Indices:
    """Where each entry of a symmetric matrix lies in its triangle."""
    i, j, _ = triangle(size)
    numbers = np.empty((size, size), np.intp)
    numbers[i, j] = numbers[j, i] = np.arange(len(i))
    return numbers


def unpack(vector: Floats, size: int) -> Floats:
    """The symmetric matrices whose weighted triangles lie along the last axis."""
    return (vector / triangle(size)[2]).take(numbering(size), axis=-1)


@dataclass(eq=False)
class Operator:
    """The linear map from one block X to the equations.

    X is lifted to F X F', where F is `face`, or the diagonal matrix of `face` if that is a vector.
    Entries with the same number in `products` are added, and `coefficients` takes the sums to
    equations.
    """

    products: Indices
    coefficients: Triplets
    face: Floats
    height: int

    @property
    def size(self) -> int:
        return int(self.face.shape[-1])

    @cached_property
    def count(self) -> int:
        return int(self.products.max()) + 1

    def lift(self, block: Floats) -> Floats:
        if self.face.ndim == 1:
            return block * np.outer(self.face, self.face)
        return self.face @ block @ self.face.T

    def lower(self, lifted: Floats) -> Floats:
        if self.face.ndim == 1:
            return lifted * np.outer(self.face, self.face)
        return self.face.T @ lifted @ self.face

    def apply(self, block: Floats) -> Floats:
        sums = np.bincount(self.products.ravel(), self.lift(block).ravel())
        rows, columns, values = self.coefficients
        return np.bincount(rows, values * sums[columns], self.height).astype(float, copy=False)

    def adjoint(self, dual: Floats) -> Floats:
        rows, columns, values = self.coefficients
        sums = np.bincount(columns, values * dual[rows], self.count).astype(float, copy=False)
        return self.lower(sums[self.products])

    def packed(self, coefficients: Floats) -> Floats:
        """The matrix on the weighted triangle, for these dense rows of `coefficients`."""
        i, j, weights = triangle(self.size)
        if self.face.ndim == 1:
            return coefficients[:, self.products[i, j]] * (weights * self.face[i] * self.face[j])
        # A row is lifted to a whole matrix on the monomials, so take a few at a time.
        chunks = np.array_split(coefficients, 1 + len(coefficients) * self.products.size // 10**7)
        return np.vstack([self.lower(rows[:, self.products])[:, i, j] * weights for rows in chunks])

    @cached_property
    def dense(self) -> Floats:
        return self.packed(self.coefficients.dense(self.height, self.count))


def scalar(column: Floats) -> Operator:
    """A block of size one with this column."""
    rows = np.flatnonzero(column)
    coefficients = Triplets(rows, np.zeros_like(rows), column[rows])
    return Operator(np.zeros((1, 1), np.intp), coefficients, np.ones(1), len(column))


@dataclass(eq=False)
class FloatSDP:
    """Minimise cost . X + free_cost . u, where X is PSD and the blocks and u add up to `target`.

    With `trace`, the traces of the blocks, so weighted, must also add up to the total of its
    weights times their sizes, as they do for the identity.
    """

    blocks: list[Operator]
    free: Triplets
    target: Floats
    cost: dict[int, Floats]
    free_cost: Floats
    trace: Floats | None = None

    @property
    def height(self) -> int:
        return len(self.target)

    @cached_property
    def sizes(self) -> list[int]:
        return [block.size for block in self.blocks]

    @cached_property
    def widths(self) -> list[int]:
        return [size * (size + 1) // 2 for size in self.sizes]

    def free_matrix(self) -> Floats:
        return self.free.dense(self.height, len(self.free_cost))

    def free_values(self, rest: Floats) -> Floats:
        """Free unknowns whose image is nearest to `rest`."""
        if self.height * len(self.free_cost) < 1e5:
            return np.asarray(np.linalg.lstsq(self.free_matrix(), rest)[0])
        from scipy import sparse
        from scipy.sparse.linalg import splu

        columns = self.free.compressed(self.height, len(self.free_cost))
        factor = splu((columns.T @ columns + 1e-12 * sparse.eye_array(columns.shape[1])).tocsc())
        values = np.zeros(columns.shape[1])
        for _ in range(4):  # refinement undoes the regularisation
            values += factor.solve((rest - columns @ values) @ columns)
        return values

    def trace_row(self) -> tuple[Floats, float]:
        """The equation that `trace` asks for, on the weighted triangles."""
        assert self.trace is not None
        ones = np.concatenate([triangle(size)[2] == 1 for size in self.sizes])
        return ones * np.repeat(self.trace, self.widths), float(self.trace @ self.sizes)


class Iterate(NamedTuple):
    primal: list[Floats]
    slack: list[Floats]  # cost minus the adjoint of `dual`
    dual: Floats  # one number an equation; that of the trace is left out
    value: float  # of the primal objective
    bound: float  # of the dual objective
    gap: float  # the mean of primal . slack
    primal_error: float
    dual_error: float
