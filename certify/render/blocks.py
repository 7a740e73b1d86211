"""The blocks of a certificate, as Python numbers and as SymPy objects."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz

from certify.algebra.ldl import ldl
from certify.algebra.polynomials import combine
from certify.kernel import steps
from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.errors import InvalidCertificate
from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import Node
from certify.proof.walk import all_steps
from certify.render import trees
from certify.terms.trees import unparse

Matrix = tuple[tuple[Fraction, ...], ...]


class Factors(NamedTuple):
    """gram[permutation[i], permutation[j]] is entry i, j of lower * diag(diagonal) * lower'."""

    permutation: list[int]
    lower: fmpq_mat
    diagonal: list[fmpq]


class SymbolicBlock(NamedTuple):
    """A `Block` in SymPy: column `basis`, matrices `gram`, `L` and `D`, unexpanded `squares`."""

    basis: Any
    multiplier: Any
    gram: Any
    permutation: tuple[int, ...]
    L: Any
    D: Any
    squares: tuple[Any, ...]


class Block:
    """multiplier * basis' gram basis, one nonnegative part of an identity.

    Terms are canonical text, and numbers are Fractions. Each attribute is computed on demand.
    """

    def __init__(self, block: steps.Block, values: trees.Values) -> None:
        self._block, self._values = block, values

    @cached_property
    def basis(self) -> tuple[str, ...]:
        return tuple(unparse(self._tree(element)) for element in self._block.basis)

    @cached_property
    def multiplier(self) -> str:
        """A product of terms that are nonnegative at this point of the proof."""
        return unparse(self._multiplier)

    @cached_property
    def gram(self) -> Matrix:
        return tuple(map(_fractions, self._block.gram().tolist()))

    @property
    def permutation(self) -> tuple[int, ...]:
        """With its rows and columns in this order, `gram` is L diag(D) L'."""
        return tuple(self._factors.permutation)

    @cached_property
    def L(self) -> Matrix:
        """Unit lower triangular."""
        return tuple(map(_fractions, self._factors.lower.tolist()))

    @cached_property
    def D(self) -> tuple[Fraction, ...]:
        """The diagonal: as many positive numbers as the rank, then zeros."""
        return _fractions(self._factors.diagonal)

    @cached_property
    def squares(self) -> tuple[tuple[Fraction, str], ...]:
        """Pairs (w, p) such that basis' gram basis is the sum of w * p^2."""
        pairs = squares(self._block)
        weights = _fractions(weight for weight, _ in pairs)
        return tuple(zip(weights, (unparse(self._tree(base)) for _, base in pairs), strict=True))

    def to_sympy(self) -> SymbolicBlock:
        import sympy

        from certify.language import to_sympy

        size = len(self._block.basis)
        return SymbolicBlock(
            sympy.Matrix(size, 1, [to_sympy(self._tree(element)) for element in self._block.basis]),
            to_sympy(self._multiplier),
            sympy.Matrix(self.gram),
            self.permutation,
            sympy.Matrix(self.L),
            sympy.diag(*self.D),
            tuple(
                sympy.Rational(int(weight.p), int(weight.q)) * to_sympy(self._tree(base)) ** 2
                for weight, base in squares(self._block)
            ),
        )

    def __repr__(self) -> str:
        return f"<Block of size {len(self._block.basis)} with multiplier {self.multiplier}>"

    @cached_property
    def _factors(self) -> Factors:
        return factors(self._block)

    @property
    def _multiplier(self) -> Node:
        return trees.product(1, (self._tree(atom.polynomial) for atom in self._block.facts))

    def _tree(self, polynomial: Polynomial) -> Node:
        return trees.expanded(polynomial, self._values)


def blocks(verified: Verified) -> tuple[Block, ...]:
    values, found = trees.written(verified.problem), []
    for step in all_steps(verified.proof):
        match step:
            case steps.Root() | steps.Quotient() | Application():
                values = {**values, step.name: trees.definition(step, values)}
            case steps.Identity():
                found += [Block(block, values) for block in step.blocks]
            case steps.Split() | steps.Cases() | Law():
                pass
    return tuple(found)


def squares(block: steps.Block) -> list[tuple[fmpq, Polynomial]]:
    """Positive weights and the polynomials to square, with numbers as short as the block's."""
    basis = block.basis
    bases = basis if block.rows is None else [combine(row, basis) for row in block.rows.tolist()]
    pairs = list(zip(block.weights, bases, strict=True))
    for i, row in enumerate([] if block.remainder is None else block.remainder.tolist()):
        for j, entry in enumerate(row[:i]):
            if entry:
                pairs.append((abs(entry), basis[j] + (basis[i] if entry > 0 else -basis[i])))
        pairs.append((2 * row[i] - sum(map(abs, row)), basis[i]))
    return [(w * block.scale, base) for w, base in pairs if w and block.scale and base]


def factors(block: steps.Block) -> Factors:
    found, size = ldl(block.gram()), len(block.basis)
    if found is None:
        raise InvalidCertificate("a Gram matrix is not positive semidefinite")
    lower = fmpq_mat(size, size)
    for i, index in enumerate(found.order):
        lower[i, i] = 1
        for k, row in enumerate(found.rows[:i]):
            lower[i, k] = row[index]
    return Factors(found.order, lower, found.pivots + [fmpq(0)] * (size - len(found.pivots)))


def common_unit(values: Iterable[fmpq]) -> fmpq:
    """The largest rational of which all are whole multiples."""
    numerator, denominator = fmpz(0), fmpz(1)
    for value in values:
        numerator, denominator = numerator.gcd(value.p), denominator.lcm(value.q)
    return fmpq(numerator or 1, denominator)


def _fractions(values: Iterable[fmpq]) -> tuple[Fraction, ...]:
    return tuple(Fraction(int(value.p), int(value.q)) for value in values)
