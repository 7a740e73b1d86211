"""Building, walking and printing the kernel's trees."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq, fmpz

from certify.kernel.errors import Limits
from certify.kernel.syntax import COMPARISONS, FUNCTIONS, Node, Op, parse

FALSE = Node("false")
TRUE = Node("not", (FALSE,))

_OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _MINUS, _POWER, _ATOM = range(9)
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
    return node.number if node.op == "number" else parse(f"x^({unparse(node)})", limits).number


def joined(op: Op, parts: Sequence[Node]) -> Node:
    """A sum, a product, an `and` or an `or`. One part is itself."""
    return parts[0] if len(parts) == 1 else Node(op, tuple(parts))


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in the order of the text."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += node.args[::-1]


def is_constant(node: Node) -> bool:
    return all(part.op != "variable" for part in walk(node))


def renamed(node: Node, names: Mapping[str, str]) -> Node:
    if node.op == "variable":
        return Node("variable", name=names.get(node.name, node.name))
    return node._replace(args=tuple(renamed(argument, names) for argument in node.args))


def unparse(node: Node) -> str:
    """Canonical text, from which the kernel's parser gives the same tree back."""
    return _text(node, _OR)


def _text(node: Node, floor: int) -> str:
    """The text, in brackets if it binds less tightly than `floor`."""
    op = node.op
    parts: list[str] = []
    if op == "variable":
        return node.name
    if op == "number":
        text = _digits(node.number)
        binding = _PRODUCT if "/" in text else _MINUS if text[0] == "-" else _ATOM
    elif op == "+":
        for part in node.args:
            minus = bool(parts) and part.op == "negative"
            text = _text(part.args[0] if minus else part, _PRODUCT)
            if parts:
                text = (" - " if minus else " + ") + (f"({text})" if text[0] == "-" else text)
            parts.append(text)
        text, binding = "".join(parts), _SUM
    elif op in ("*", "inverse"):
        for part in node.args if op == "*" else (node,):
            if part.op == "inverse":
                parts += ["/" if parts else "1/", _text(part.args[0], _POWER)]
            else:
                parts += ["*", _text(part, _POWER)] if parts else [_text(part, _MINUS)]
        text, binding = "".join(parts), _PRODUCT
    elif op == "negative":
        text, binding = "-" + _text(node.args[0], _POWER), _MINUS
    elif op == "^":
        exponent = node.number if node.number.q == 1 and node.number >= 0 else f"({node.number})"
        text, binding = f"{_text(node.args[0], _ATOM)}^{exponent}", _POWER
    elif op == "not":
        text, binding = "not " + _text(node.args[0], _ATOM), _NOT
    elif op == "false":
        return op
    else:
        binding = _RELATION if op in COMPARISONS else {"or": _OR, "and": _AND}.get(op, _ATOM)
        for part in node.args:
            parts.append(_text(part, _OR if op in FUNCTIONS else max(binding + 1, _NOT)))
        text = f"{op}({', '.join(parts)})" if op in FUNCTIONS else f" {op} ".join(parts)
    return text if binding >= floor else f"({text})"


def _digits(value: fmpq) -> str:
    """A decimal where there is a finite one, since only decimals parse to single numbers."""
    if value.q == 1:
        return str(value)
    places = value.q.bit_length()
    scaled = abs(value) * fmpz(10) ** places
    if scaled.q != 1:
        return str(value)
    digits = str(scaled).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
