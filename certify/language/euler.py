"""The letter e, which is Euler's number in one problem and a variable in the next."""

from __future__ import annotations

from collections.abc import Container, Sequence

from certify.kernel.syntax import Node
from certify.language import doubts
from certify.terms import trees

_E = Node("variable", name="e")


def is_constant(
    targets: Sequence[Node], given: Sequence[Node], variables: Container[str], in_words: bool
) -> bool:
    """Whether an undeclared e is Euler's number. Where it could be either, a doubt says so."""
    nodes = [*targets, *given]
    parts = [part for node in nodes for part in trees.walk(node)]
    is_base = any(part.op == "pow" and part.args[0] == _E for part in parts)
    is_bounded = any(_variables(part) == {"e"} for node in given for part in _conjuncts(node))
    has_neighbour = "d" in variables or "f" in variables
    is_free = in_words or not all(map(trees.is_algebraic, nodes))
    if is_free and not is_bounded and (is_base or not has_neighbour):
        doubts.doubt(
            "e is read as Euler's number",
            "write exp(...) to say so, or declare a variable with `variables e ...`",
        )
        return True
    if is_base or not (has_neighbour or any("e" in _variables(node) for node in given)):
        doubts.doubt(
            "e is read as a variable",
            "write exp(1) for Euler's number, or declare it with `variables e ...`",
        )
    return False


def with_constant(node: Node) -> Node:
    """The tree with exp in place of e."""
    if node == _E:
        return Node("exp", (trees.number(1),))
    if node.op == "^" and node.args[0] == _E:
        return Node("exp", (trees.rational(node.number),))
    if node.op == "pow" and node.args[0] == _E:
        return Node("exp", (with_constant(node.args[1]),))
    return node._replace(args=tuple(map(with_constant, node.args)))


def _variables(node: Node) -> set[str]:
    return {part.name for part in trees.walk(node) if part.op == "variable"}


def _conjuncts(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "and" else (node,)
