"""Solve an equation for a variable, as a term in the others. Of two branches, one is taken."""

from __future__ import annotations

from flint import fmpq

from certify.kernel.syntax import OPERATIONS, Node, Op
from certify.terms import trees
from certify.terms.closed import substituted

_PAIRS: list[tuple[Op, Op]] = [("exp", "log"), ("sin", "asin"), ("cos", "acos"), ("tan", "atan")]
_INVERSES = dict(_PAIRS) | {second: first for first, second in _PAIRS}


def occurrences(node: Node, name: str) -> int:
    return sum(part.op == "variable" and part.name == name for part in trees.walk(node))


def isolated(comparison: Node, name: str) -> Node | None:
    """Where the two sides are equal, if the variable occurs once: each operation is undone."""
    if occurrences(comparison, name) != 1:
        return None
    side, other = sorted(comparison.args, key=lambda part: -occurrences(part, name))
    while side.op != "variable":
        place = next(k for k, part in enumerate(side.args) if occurrences(part, name))
        if (undone := _undone(side, place, other)) is None:
            return None
        side, other = side.args[place], undone
    return other


def linear_root(comparison: Node, name: str) -> Node:
    """The same for a variable in which the equation is linear, from its values at 0 and 1."""
    gap = _minus(*comparison.args)
    first, second = (substituted(gap, {name: trees.number(k)}) for k in (0, 1))
    return _over(first, _minus(first, second))


def _undone(node: Node, place: int, value: Node) -> Node | None:
    """The argument at this place, if the node has the value."""
    others = [part for k, part in enumerate(node.args) if k != place]
    match op := OPERATIONS[node.op]:
        case "+":
            return _minus(value, trees.joined("+", others))
        case "*":
            return _over(value, trees.joined("*", others))
        case "negative" | "inverse":
            return Node(op, (value,))
        case "^":
            return trees.power(value, 1 / node.number) if node.number else None
        case "sqrt":
            return trees.power(value, fmpq(2))
        case "pow":
            logarithm = Node("log", (value,))
            if place:
                return _over(logarithm, Node("log", tuple(others)))
            return Node("exp", (_over(logarithm, others[0]),))
        case "abs" | "min" | "max":
            return value
        case "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
            return Node(_INVERSES[op], (value,))
        case "sinh" | "cosh" | "tanh" | "number" | "variable" | "pi":
            return None


def _minus(first: Node, second: Node) -> Node:
    return Node("+", (first, Node("negative", (second,))))


def _over(first: Node, second: Node) -> Node:
    return Node("*", (first, Node("inverse", (second,))))
