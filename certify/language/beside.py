"""Givens that are written beside the claim, as in a/b + b/a >= 2, a, b > 0."""

from __future__ import annotations

from collections.abc import Container

from certify.kernel.syntax import COMPARISONS, Node
from certify.language import doubts
from certify.language.source import brief
from certify.terms import trees


def separated(parts: list[Node], constrained: Container[str]) -> tuple[list[Node], list[Node]]:
    """The claimed and the assumed parts of a list. The `constrained` variables have givens.

    A bound on a variable that nothing constrains cannot be meant as a claim, for it is false.
    """
    bounds = [part for part in parts if _is_bound(part)]
    equations = [part for part in parts if part.op == "=" and part not in bounds]
    claims = [part for part in parts if part not in bounds and part not in equations]
    if not claims and len(equations) == 1:
        claims, equations = equations, []
    conditions = [part for part in parts if part not in claims]
    if not claims or not conditions:
        return parts, []
    text = brief(", ".join(map(trees.unparse, conditions)), 60)
    names = {node.name for part in bounds for node in trees.walk(part) if node.op == "variable"}
    if names and not any(name in constrained for name in names) and _is_one_chain(claims):
        doubts.doubt(f"{text} is read as assumed", "join it with `and` to claim it too")
        return claims, conditions
    doubts.doubt(
        f"{text} is read as part of the claim",
        "write `for` or `if` before it to assume it, or `and` to claim it",
    )
    return parts, []


def _is_bound(node: Node) -> bool:
    if node.op in ("or", "and"):
        return all(map(_is_bound, node.args))
    if node.op not in COMPARISONS or trees.is_constant(node):
        return False
    return all(side.op == "variable" or trees.is_constant(side) for side in node.args)


def _is_one_chain(claims: list[Node]) -> bool:
    links = zip(claims, claims[1:], strict=False)
    return all(a.args and b.args and a.args[-1] is b.args[0] for a, b in links)
