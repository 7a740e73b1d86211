"""The terms that dots leave out, as in x_1 + ... + x_5.

The terms on both sides must differ only in whole numbers: indices, exponents and coefficients.
Each of those runs in equal steps, which the terms further left must bear out.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import fmpq

from certify.kernel.syntax import Node
from certify.language import doubts
from certify.terms import trees

DOTS = Node("variable", name="...")
_DIGITS = re.compile("(?<![0-9])(?:0|[1-9][0-9]{0,8})(?![0-9])")
_ONE = trees.number(1)


class NoPattern(Exception):
    """Why the terms beside the dots do not settle those between."""


class _Count(NamedTuple):
    """A whole number in a term."""

    value: int
    is_index: bool = False
    counts: bool = False  # it is an index or an exponent


def is_dots(node: Node) -> bool:
    return node is DOTS or (node.op == "negative" and node.args[0] is DOTS)


def between(
    before: list[Node], dots: Node, after: list[Node], spend: Callable[[int], None]
) -> list[Node]:
    """The terms in place of the dots. `spend` is told their size before they are made."""
    if not before or not after:
        raise NoPattern("a term must stand on each side of them")
    if len({node.op == "negative" for node in (before[-1], dots, after[0])}) > 1:
        raise NoPattern("the signs beside them differ")
    shape, first, last = _aligned(before[-1], after[0])
    period = _period(first, last)
    ends = [_unwrapped(a, b, period) for a, b in zip(first, last, strict=True)]
    steps = _steps(shape, before[:-1], first, ends)
    lengths = {fmpq(end - a.value, s) for a, end, s in zip(first, ends, steps, strict=True) if s}
    if len(lengths) != 1 or (length := lengths.pop()).q != 1 or length < 1:
        raise NoPattern("equal steps do not lead from the term before them to the one after")
    spend(int(length) * sum(1 for _ in trees.walk(shape)))

    terms = [_instance(shape, _moved(first, steps, k, period)) for k in range(1, int(length))]
    if terms and not _is_settled(shape, before, first, steps):
        doubts.doubt(
            f"the dots are read as going on in equal steps, with {trees.unparse(terms[0])}",
            "write the terms out for another rule",
        )
    return terms


def _is_settled(shape: Node, before: list[Node], first: list[_Count], steps: list[int]) -> bool:
    """Indices and exponents count in ones, but 1/2 + ... + 1/64 may well halve its terms."""
    moving = [(count, step) for count, step in zip(first, steps, strict=True) if step]
    if any(count.counts and (count.is_index or abs(step) == 1) for count, step in moving):
        return True
    return len(before) > 2 and _counts(before[-3], shape) is not None


def _moved(first: list[_Count], steps: list[int], times: int, period: int) -> Iterator[int]:
    for count, step in zip(first, steps, strict=True):
        value = count.value + times * step
        yield value - period if count.is_index and 0 < period < value else value


def _aligned(left: Node, right: Node) -> tuple[Node, list[_Count], list[_Count]]:
    """The fuller of two terms, as x^2 is beside x, and the counts of both."""
    for shape in (right, left):
        first, last = _counts(left, shape), _counts(right, shape)
        if first is not None and last is not None:
            return shape, first, last
    if any(re.search(r"_[a-z]$|^n$", node.name) for node in trees.walk(right)):
        raise NoPattern("their number must be fixed, as by n = 4")
    raise NoPattern("the terms beside them differ in more than their numbers")


def _period(first: list[_Count], last: list[_Count]) -> int:
    """After how many the indices start again, as in x_1*x_2 + ... + x_5*x_1, or else 0."""
    moves = {b.value - a.value for a, b in zip(first, last, strict=True) if a.is_index}
    top = max((count.value for count in last if count.is_index), default=0)
    return top if moves and max(moves) - min(moves) == top and min(moves) < 0 else 0


def _unwrapped(first: _Count, last: _Count, period: int) -> int:
    return last.value + (period if first.is_index and last.value < first.value else 0)


def _steps(shape: Node, earlier: list[Node], first: list[_Count], ends: list[int]) -> list[int]:
    """The step of each count. It is 1, unless the term further left shows another."""
    signs = [(end > a.value) - (end < a.value) for a, end in zip(first, ends, strict=True)]
    moving = [count for count, sign in zip(first, signs, strict=True) if sign]
    if not earlier:
        return signs
    second = _counts(earlier[-1], shape)
    if second is None:
        is_start = all(count.value <= 1 for count in moving)
        is_foreign = _stems(earlier[-1]).isdisjoint(_stems(shape))
        if is_start or (is_foreign and any(count.is_index for count in moving)):
            return signs
        raise NoPattern("the terms before them follow no one rule")
    steps = [a.value - b.value for a, b in zip(first, second, strict=True)]
    third = _counts(earlier[-2], shape) if len(earlier) > 1 else None
    is_even = third is None or steps == [
        b.value - c.value for b, c in zip(second, third, strict=True)
    ]
    if not is_even or [bool(step) for step in steps] != [bool(sign) for sign in signs]:
        raise NoPattern("the terms before them do not run in equal steps")
    return steps


def _stems(node: Node) -> set[str]:
    return {_DIGITS.sub("", part.name) for part in trees.walk(node) if part.op == "variable"}


def _is_whole(node: Node, op: str) -> bool:
    return node.op == op and node.number.q == 1


def _counts(node: Node, shape: Node) -> list[_Count] | None:
    """The numbers that turn the shape into the node. An exponent or a coefficient 1 is unseen."""
    if _is_whole(shape, "number"):
        return [_Count(int(node.number))] if _is_whole(node, "number") else None
    if shape.op == "variable":
        if node.op != "variable" or _DIGITS.split(node.name) != _DIGITS.split(shape.name):
            return None
        return [_Count(int(digits), True, True) for digits in _DIGITS.findall(node.name)]
    if _is_whole(shape, "^"):
        base, exponent = (node.args[0], int(node.number)) if _is_whole(node, "^") else (node, 1)
        if node == _ONE and shape.args[0].op != "number":
            base, exponent = shape.args[0], 0
        counts = _counts(base, shape.args[0])
        return None if counts is None else [*counts, _Count(exponent, counts=True)]
    parts = node.args
    if shape.op == "*":
        parts = _factors(node, shape)
    elif (node.op, node.number) != (shape.op, shape.number):
        return None
    if len(parts) != len(shape.args):
        return None
    found = list(map(_counts, parts, shape.args))
    return None if None in found else [count for counts in found for count in counts or ()]


def _factors(node: Node, shape: Node) -> tuple[Node, ...]:
    """The factors of the node, with the 1 that x has beside 2*x, and beside x/2."""
    factors = node.args if node.op == "*" else (node,)
    if len(factors) < len(shape.args) and shape.args[-1].op == "inverse" != factors[-1].op:
        return (*factors, Node("inverse", (_ONE,)))
    return (_ONE, *factors) if len(factors) < len(shape.args) else factors


def _instance(shape: Node, counts: Iterator[int]) -> Node:
    if _is_whole(shape, "number"):
        return trees.number(next(counts))
    if shape.op == "variable":
        return Node("variable", name=_DIGITS.sub(lambda _: str(next(counts)), shape.name))
    parts = tuple(_instance(part, counts) for part in shape.args)
    if _is_whole(shape, "^"):
        return trees.power(parts[0], fmpq(next(counts)))
    return shape._replace(args=parts)
