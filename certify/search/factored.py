"""Matrix inequalities among the facts of a branch, where `psd` has written them as M = L D L'.

A relaxation treats the product of two tags as an entry of M. The kernel knows no tags, but
p' M p is the sum of the d_k (L_k' p)^2, up to multiples of the equations for the entries.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count, takewhile
from typing import NamedTuple

from certify.algebra.polynomials import ZERO, monomial
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof, Step
from certify.language.psd import MatrixNames, factor_of
from certify.proof.transport import substitution
from certify.proof.walk import mapped
from certify.sdp.build.matrices import MatrixInequality, has_tag, tagged
from certify.search.branch import Branch


class Factored(NamedTuple):
    names: MatrixNames
    inequality: MatrixInequality
    pivots: list[Atom]  # that each entry of D is nonnegative
    equations: list[Atom]  # for each of the entries of M


def factored(branch: Branch) -> list[Factored]:
    """Those whose facts still stand as they were written, up to a change of the other variables."""
    stems = dict.fromkeys(filter(None, map(factor_of, branch.variables())))
    return [found for names in stems if (found := _read(branch, names))]


def apart(atoms: Iterable[Atom], matrices: Sequence[Factored]) -> list[Atom]:
    """The atoms that a relaxation needs beside the matrices."""
    own = {atom for matrix in matrices for atom in (*matrix.pivots, *matrix.equations)}
    return [atom for atom in atoms if atom not in own]


def _read(branch: Branch, names: MatrixNames) -> Factored | None:
    signs = (Atom(Polynomial.variable(names.pivot(k)), ">=") for k in count())
    pivots = list(takewhile(branch.atoms.__contains__, signs))
    stated = {_part(atom.polynomial, names): atom for atom in branch.having("=")}
    size, facts = len(pivots), []
    rows = [[ZERO] * size for _ in range(size)]
    for i, j in ((row, column) for row in range(size) for column in range(row + 1)):
        product = Polynomial.sum(map(monomial, names.products(i, j)))
        if (equation := stated.get(-product)) is None:
            return None
        rows[i][j] = rows[j][i] = equation.polynomial + product
        facts.append(equation)
    return Factored(names, tagged(names.stem, rows), pivots, facts) if pivots else None


def _part(polynomial: Polynomial, names: MatrixNames) -> Polynomial:
    """The terms that hold an entry of L or D."""
    terms = polynomial.terms.items()
    return Polynomial({m: value for m, value in terms if names in map(factor_of, m)})


def untagged(proof: Proof, matrices: Sequence[Factored]) -> Proof:
    """The proof from the facts about L and D."""

    def step(old: Step) -> Step:
        if isinstance(old, Identity):
            for matrix in matrices:
                twin = matrix._replace(inequality=matrix.inequality.twin())
                old = _identity(_identity(old, matrix), twin)
            return old
        return mapped(old, lambda polynomial: polynomial, lambda inner: tuple(map(step, inner)))

    return tuple(map(step, proof)) if matrices else proof


def _identity(identity: Identity, matrix: Factored) -> Identity:
    products = (tags for tags, _ in matrix.inequality.entries())
    equations, multiples = dict(zip(products, matrix.equations, strict=True)), []
    for multiplier, fact in identity.multiples:
        tags = next(filter(has_tag, fact.polynomial.terms), ())
        if tags in equations:
            # The fact is c (e_i e_j - M_ij), and the statement has M_ij - (L D L')_ij.
            multiplier, fact = multiplier * -fact.polynomial.terms[tags], equations[tags]
        multiples.append((_paired(multiplier, matrix), fact))
    blocks = tuple(part for block in identity.blocks for part in _blocks(block, matrix))
    return identity._replace(blocks=blocks, multiples=tuple(multiples))


def _paired(multiplier: Polynomial, matrix: Factored) -> Polynomial:
    """With the entries of L D L' for the products of tags, which a Kronecker product leaves."""
    index = {tag: i for i, tag in enumerate(matrix.inequality.tags)}
    if multiplier.variables().isdisjoint(index):
        return multiplier
    parts = []
    for names, value in multiplier.terms.items():
        rest = [name for name in names if name not in index]
        pair = sorted((index[name] for name in names if name in index), reverse=True)
        products = matrix.names.products(*pair) if pair else [[]]
        parts += [monomial([*rest, *product]) * value for product in products]
    return Polynomial.sum(parts)


def _blocks(block: Block, matrix: Factored) -> Iterator[Block]:
    """One for each column of L. Plain squares with and without tags may share a block."""
    tags, names = matrix.inequality.tags, matrix.names
    own = [not p.variables().isdisjoint(tags) for p in block.basis]
    if not any(own):
        yield block
        return
    if not all(own):
        yield _chosen(block, [not flag for flag in own])
        block = _chosen(block, own)
    for k, pivot in enumerate(matrix.pivots):
        column = {e: monomial(names.lower(i, k)) if i >= k else ZERO for i, e in enumerate(tags)}
        basis = tuple(map(substitution(column), block.basis))
        part = block._replace(facts=(*block.facts, pivot), basis=basis)
        if any(basis):
            yield part if part.rows is not None else _chosen(part, list(map(bool, basis)))


def _chosen(block: Block, flags: Sequence[bool]) -> Block:
    """Some of the squares of a plain block."""
    basis, weights = tuple(compress(block.basis, flags)), tuple(compress(block.weights, flags))
    return block._replace(basis=basis, weights=weights)
