"""`psd(M)` in canonical syntax, which has no matrices.

Where it is assumed, it becomes M = L D L' with a unit lower triangular L and a diagonal D >= 0.
Where it is claimed, it becomes v' M v >= 0. The entries of L, D and v are fresh variables, over
which a statement ranges as over any other, so its meaning stays the same.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, count
from math import isqrt
from typing import NamedTuple

from flint import fmpq

from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import Node
from certify.terms import trees

_MARK = "[psd]"  # no name, so the kernel refuses a call that was never translated
_FRESH = re.compile(r"(psd[0-9]+)_(?:([dv])[0-9]+|l[0-9]+_[0-9]+)")
_LARGEST = 60  # rows; the translation has about n^3/6 terms
_ZERO = trees.number(0)

Rows = Sequence[Sequence[Node]]


class MatrixNames(NamedTuple):
    """The fresh variables of one matrix. Indices start at 0, and names at 1."""

    stem: str

    def pivot(self, k: int) -> str:
        return f"{self.stem}_d{k + 1}"

    def lower(self, i: int, k: int) -> list[str]:
        """Entry (i, k) of L, for i >= k, as a product."""
        return [] if i == k else [f"{self.stem}_l{i + 1}_{k + 1}"]

    def direction(self, i: int) -> str:
        return f"{self.stem}_v{i + 1}"

    def products(self, i: int, j: int) -> list[list[str]]:
        """Entry (i, j) of L D L', for i >= j, as a sum of products."""
        return [[self.pivot(k), *self.lower(i, k), *self.lower(j, k)] for k in range(j + 1)]


def factor_of(name: str) -> MatrixNames | None:
    """The matrix in whose L or D the variable stands, going by its name."""
    match = _FRESH.fullmatch(name)
    return MatrixNames(match[1]) if match and match[2] != "v" else None


def is_direction(name: str) -> bool:
    match = _FRESH.fullmatch(name)
    return bool(match and match[2] == "v")


def call(rows: Rows, limits: Limits) -> Node:
    """What stands for psd(rows) until `MatrixTranslation.formula` replaces it."""
    if not rows or any(len(row) != len(rows) for row in rows):
        raise InputError("psd needs a square matrix, such as psd([[a, b], [b, c]])")
    if len(rows) > _LARGEST:
        raise InputError(f"psd takes a matrix of at most {_LARGEST} rows, not {len(rows)}")
    for i, j in combinations(range(len(rows)), 2):
        if not _are_equal(rows[i][j], rows[j][i], limits):
            raise InputError(
                f"the matrix of psd is not symmetric: row {i + 1}, column {j + 1} differs from "
                f"row {j + 1}, column {i + 1}"
            )
    entries = Node("+", tuple(entry for row in rows for entry in row))
    return Node("=", (Node("variable", name=_MARK), entries))


def _are_equal(first: Node, second: Node, limits: Limits) -> bool:
    if first == second:
        return True
    problem = Problem(Statement((), "false"), limits)
    return problem.term(first) == problem.term(second)


class MatrixTranslation:
    """Gives each matrix of one problem variables of its own, apart from the `taken` names."""

    def __init__(self, taken: Iterable[str]) -> None:
        used = {match[1] for name in taken if (match := _FRESH.fullmatch(name))}
        self._stems = (stem for k in count(1) if (stem := f"psd{k}") not in used)

    def formula(self, node: Node, assumed: bool) -> Node:
        """The formula without `psd`. A given is `assumed`, and a claim is not."""
        if node.op in ("and", "or", "not"):
            inner = assumed != (node.op == "not")
            return node._replace(args=tuple([self.formula(part, inner) for part in node.args]))
        if node.op != "=" or node.args[0].name != _MARK:
            return node
        entries = node.args[1].args
        if len(entries) == 1:
            return Node(">=", (entries[0], _ZERO))
        size, names = isqrt(len(entries)), MatrixNames(next(self._stems))
        rows = [entries[i * size : (i + 1) * size] for i in range(size)]
        return _factored(rows, names) if assumed else _form(rows, names)


def _factored(rows: Rows, names: MatrixNames) -> Node:
    equations = [
        Node("=", (row[j], trees.joined("+", list(map(_product, names.products(i, j))))))
        for i, row in enumerate(rows)
        for j in range(i + 1)
    ]
    signs = [Node(">=", (_product([names.pivot(k)]), _ZERO)) for k in range(len(rows))]
    return Node("and", (*equations, *signs))


def _form(rows: Rows, names: MatrixNames) -> Node:
    terms = []
    for i, row in enumerate(rows):
        for j in range(i + 1):
            twice = [trees.number(2)] * (i != j)
            pair = _product([names.direction(j), names.direction(i)])
            if row[j] != _ZERO:
                terms.append(Node("*", (*twice, row[j], *(pair.args if twice else [pair]))))
    return Node(">=", (trees.joined("+", terms or [_ZERO]), _ZERO))


def _product(names: Sequence[str]) -> Node:
    powers = [
        trees.power(Node("variable", name=name), fmpq(names.count(name)))
        for name in dict.fromkeys(names)
    ]
    return trees.joined("*", powers)
