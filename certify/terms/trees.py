"""Building, walking and printing the kernel's trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from flint import fmpq, fmpz

from certify.algebra.numbers import signs_of
from certify.kernel.errors import Limits, ParseError
from certify.kernel.syntax import COMPARISONS, ELEMENTARY, Comparison, Node, Op, parse
from certify.terms.infix import CANONICAL

FALSE = Node("false")
TRUE = Node("not", (FALSE,))

_PLAIN_EXPONENT = 20  # 1e-20 is written out, and 1e-21 stays a power of ten


def number(value: fmpq | fmpz | int) -> Node:
    return Node("number", number=fmpq(value))


def rational(value: fmpq) -> Node:
    """The tree that the kernel reads from "-3/2"."""
    top = number(value.p) if value >= 0 else Node("negative", (number(-value.p),))
    return top if value.q == 1 else Node("*", (top, Node("inverse", (number(value.q),))))


def decimal(text: str, limits: Limits) -> Node:
    """The exact value of an unsigned decimal such as 1.5e-3."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    limits.require("digits", len(text))
    shift = int(fmpz(exponent.lstrip("+") or "0"))
    limits.require("digits", len(mantissa) + abs(shift))
    value = fmpq(fmpz(whole + decimals), fmpz(10) ** len(decimals))
    if abs(shift) <= _PLAIN_EXPONENT:
        return number(value * fmpq(10) ** shift)
    scale = power(number(10), fmpq(shift))
    return scale if value == 1 else Node("*", (number(value), scale))


def power(base: Node, exponent: fmpq) -> Node:
    if exponent == fmpq(1, 2):
        return Node("sqrt", (base,))
    return base if exponent == 1 else Node("^", (base,), number=exponent)


def constant(node: Node, limits: Limits) -> fmpq:
    """The value of a rational constant, as the kernel works out an exponent, or a ParseError."""
    if node.op == "number":
        return node.number
    raised = parse(f"x^({unparse(node)})", limits)
    if raised.op != "^":
        raise ParseError("an exponent must be a rational constant")
    return raised.number


def joined(op: Op, parts: Sequence[Node]) -> Node:
    """A sum, a product, an `and` or an `or`. One part is itself."""
    return parts[0] if len(parts) == 1 else Node(op, tuple(parts))


def mirrored(op: Comparison) -> Comparison:
    """The comparison with its sides exchanged."""
    return _with_signs(-sign for sign in signs_of(op))


def opposite(op: Comparison) -> Comparison:
    """The comparison that holds where this one fails."""
    return _with_signs({-1, 0, 1}.difference(signs_of(op)))


def _with_signs(signs: Iterable[int]) -> Comparison:
    ordered = tuple(sorted(signs))
    return next(op for op in COMPARISONS.values() if signs_of(op) == ordered)


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in the order of the text."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += node.args[::-1]


def is_constant(node: Node) -> bool:
    return all(part.op != "variable" for part in walk(node))


def is_algebraic(node: Node) -> bool:
    """Whether it has no elementary function, no real power and no pi."""
    return all(part.op not in (*ELEMENTARY, "pow", "pi") for part in walk(node))


def renamed(node: Node, names: Mapping[str, str]) -> Node:
    if node.op == "variable" and not node.args:
        return Node("variable", name=names.get(node.name, node.name))
    return node._replace(args=tuple(renamed(argument, names) for argument in node.args))


def unparse(node: Node) -> str:
    """Canonical text, from which the kernel's parser gives the same tree back."""
    return CANONICAL.text(node).text
