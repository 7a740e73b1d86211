"""SMT-LIB terms as a graph in which equal terms are one node."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Literal, NamedTuple

from flint import fmpq

from certify.kernel.errors import Limits
from certify.runtime.budget import Budget

Arithmetic = Literal["+", "*", "-", "/", "^", "abs"]
Total = Literal["pi", "exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "min", "max"]
Partial = Literal["root", "log", "tan", "asin", "acos", "pow"]  # unspecified outside a domain
Order = Literal["=", "<", "<=", ">", ">="]
Op = Literal[
    "number",
    "variable",
    "parameter",
    "true",
    "false",
    "not",
    "and",
    "or",
    "ite",
    Arithmetic,
    Order,
    Total,
    Partial,
]


class Sort(StrEnum):
    REAL = "Real"
    BOOL = "Bool"


class Vertex(NamedTuple):
    """A term whose `args` are the numbers of earlier nodes.

    "-" is unary, "/" and the comparisons are binary, and "^" and "root" have their exponent in
    `number`. The arguments of "=" are real.
    """

    op: Op
    sort: Sort
    args: tuple[int, ...] = ()
    name: str = ""
    number: fmpq = fmpq(0)


class Graph:
    """`let` can nest terms very deeply, so every pass is a loop over rising node numbers."""

    def __init__(self, limits: Limits, budget: Budget) -> None:
        self.limits, self.budget = limits, budget
        self.nodes: list[Vertex] = []
        self.numbers: dict[Vertex, int] = {}
        self.work = 0

    def add(self, term: Vertex) -> int:
        self.spend()
        number = self.numbers.setdefault(term, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(term)
        return number

    def spend(self, steps: int = 1) -> None:
        """Count steps against the limits: a few definitions can expand exponentially."""
        self.work += steps
        if self.work % 1000 < steps:
            self.budget.check()
        self.limits.require("terms", self.work)

    def below(self, roots: Iterable[int]) -> list[int]:
        """The nodes that these depend on, themselves included, arguments first."""
        seen = set(roots)
        waiting = list(seen)
        while waiting:
            fresh = set(self.nodes[waiting.pop()].args) - seen
            seen |= fresh
            waiting += fresh
        return sorted(seen)

    def substitute(self, body: int, parameters: Sequence[int], arguments: Sequence[int]) -> int:
        images = dict(zip(parameters, arguments, strict=True))
        for number in self.below([body]):
            if number not in images:
                term = self.nodes[number]
                images[number] = self.add(term._replace(args=tuple(images[a] for a in term.args)))
        return images[body]
