"""Points whose coordinates are closed terms, such as pi/3."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq, fmpq_poly

from certify.algebra.fields import RATIONALS
from certify.algebra.numbers import Point
from certify.kernel.syntax import Node
from certify.terms import trees


class ClosedPoint(Point):
    """`terms` has every coordinate, and `coordinates` those that are given as rationals."""

    def __init__(self, values: Mapping[str, fmpq | Node], near: Mapping[str, float]) -> None:
        rationals = {x: fmpq_poly([v]) for x, v in values.items() if isinstance(v, fmpq)}
        super().__init__(RATIONALS, rationals)
        self.values, self.near = dict(values), dict(near)
        self.terms = {x: as_term(value) for x, value in values.items()}

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.values, self.near)

    def __repr__(self) -> str:
        return f"ClosedPoint({ {x: trees.unparse(term) for x, term in self.terms.items()} })"

    def floats(self) -> dict[str, float]:
        return dict(self.near)


def as_term(value: fmpq | Node) -> Node:
    return trees.rational(value) if isinstance(value, fmpq) else value


def substituted(node: Node, terms: Mapping[str, Node]) -> Node:
    if node.op == "variable":
        return terms.get(node.name, node)
    return node._replace(args=tuple(substituted(argument, terms) for argument in node.args))
