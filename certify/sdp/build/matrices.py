"""Matrix inequalities as generators of a quadratic module, after Scherer and Hol.

Each row i of a matrix M gets a tag e_i, and e_i e_j is rewritten to M_ij. The square of
p_1 e_1 + ... + p_n e_n is then p' M p, so that matrix multipliers are ordinary Gram blocks. With
the tags of two matrices it is a form in their Kronecker product, which is semidefinite too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Monomial, Polynomial


class MatrixInequality(NamedTuple):
    """The symmetric matrix with these rows is positive semidefinite."""

    tags: tuple[str, ...]
    rows: tuple[tuple[Polynomial, ...], ...]

    def degree(self) -> int:
        return max(entry.degree() for row in self.rows for entry in row)

    def entries(self) -> Iterator[tuple[Monomial, Polynomial]]:
        """The lower triangle, each entry with the product of its tags."""
        for i, row in enumerate(self.rows):
            for j in range(i + 1):
                yield tuple(sorted((self.tags[i], self.tags[j]))), row[j]

    def support(self) -> Polynomial:
        """A polynomial with the sign symmetries of the inequality."""
        return Polynomial.sum(monomial(tags) * entry for tags, entry in self.entries())

    def twin(self) -> MatrixInequality:
        """The same under other tags, for a product with itself."""
        return self._replace(tags=tuple(tag.replace(".", "'.") for tag in self.tags))


def matrix_products(
    matrices: Sequence[MatrixInequality], depth: int
) -> Iterator[tuple[MatrixInequality, ...]]:
    """Each matrix, and if the depth allows, each pair."""
    yield from ((matrix,) for matrix in matrices)
    if depth > 1:
        yield from combinations(matrices, 2)
        yield from ((matrix, matrix.twin()) for matrix in matrices)


def tagged(name: str, rows: Sequence[Sequence[Polynomial]]) -> MatrixInequality:
    tags = tuple(f"#{name}.{i}" for i in range(len(rows)))
    return MatrixInequality(tags, tuple(map(tuple, rows)))


def has_tag(names: Monomial) -> bool:
    """A tag sorts before every variable."""
    return bool(names) and names[0][0] == "#"
