"""Terms and formulas as TeX mathematics."""

from __future__ import annotations

import re

from certify.kernel.syntax import COMPARISONS, Node
from certify.render.exports.notation import is_root, spell
from certify.terms.trees import unparse, walk

_UNBROKEN = 45  # characters: a longer term gets no fraction bar or root sign, so that it can break
_DIGITS = 20
_SYMBOLS = {">=": r"\ge", "<=": r"\le", "!=": r"\ne", "and": r"\land", "or": r"\lor"}


def tex(node: Node) -> str:
    """Inline mathematics that TeX can break wherever it is long."""
    op, args = node.op, node.args
    if op == "number":
        top, _, bottom = unparse(node).partition("/")
        return _digits(top) + (f"/{_digits(bottom)}" if bottom else "")
    if op == "variable":
        return _name(node.name)
    if op == "+":
        return " ".join([_operand(args[0], True), *map(signed, args[1:])])
    if op in ("*", "inverse"):
        return _product(args if op == "*" else (node,))
    if op == "negative":
        return "-" + _operand(args[0])
    if op in ("^", "sqrt"):
        return _power(node)
    if op == "abs":
        inner = tex(args[0])
        return rf"\left|{inner}\right|" if _is_short(node) else rf"\bigl|{inner}\bigr|"
    if op in ("min", "max"):
        return f"\\{op}" + _bracketed(r",\allowbreak ".join(map(tex, args)), node)
    if op == "false":
        return r"\bot"
    if op == "not":
        return r"\lnot " + _bracketed(tex(args[0]), node)
    parts = (_bracketed(tex(a), a) if a.op in ("and", "or") else tex(a) for a in args)
    symbol = _SYMBOLS.get(op, op)
    return (f" {symbol} " if op in COMPARISONS else rf" \;{symbol}\; ").join(parts)


def signed(term: Node) -> str:
    """A term of a sum other than the first."""
    return f"- {_operand(term.args[0])}" if term.op == "negative" else f"+ {_operand(term)}"


def _operand(node: Node, is_first: bool = False) -> str:
    text = tex(node)
    return _bracketed(text, node) if node.op == "+" or (text[0] == "-" and not is_first) else text


def _product(args: tuple[Node, ...]) -> str:
    if args[0].op == "negative":
        return "-" + _operand(Node("*", (args[0].args[0], *args[1:])))
    weight, rest = Node("*", args[:2]), args[2:]
    is_fraction = [part.op for part in walk(weight)] == ["*", "number", "inverse", "number"]
    if is_fraction and rest and all(arg.op != "inverse" for arg in rest):
        text = tex(weight)
        return _joined([text if text[0] == "\\" else f"({text})", *map(_factor, rest)], args)
    above = [arg for arg in args if arg.op != "inverse"]
    below = [arg.args[0] for arg in args if arg.op == "inverse"]
    if not below:
        return _joined(list(map(_factor, above)), args)
    top, bottom = (_joined(list(map(_factor, side)), args) or "1" for side in (above, below))
    if all(_is_short(Node("*", tuple(side))) for side in (above, below)):
        top, bottom = (tex(s[0]) if len(s) == 1 else t for s, t in ((above, top), (below, bottom)))
        return rf"\frac{{{top}}}{{{bottom}}}"
    bottom = f"({bottom})" if len(below) > 1 or below[0].op == "inverse" else bottom
    return rf"{top}/\allowbreak {bottom}"


def _joined(factors: list[str], args: tuple[Node, ...]) -> str:
    gap = r"\," if _is_short(Node("*", args)) else r"\,\allowbreak "
    rest = (r" \cdot " + f if re.match(r"[0-9]|\\frac", f) else gap + f for f in factors[1:])
    return "".join([*factors[:1], *rest])


def _factor(node: Node) -> str:
    text = tex(node)
    return _bracketed(text, node) if node.op in ("+", "*", "negative", "inverse") else text


def _power(node: Node) -> str:
    base = node.args[0]
    inner = tex(base)
    if is_root(node) and _is_short(base) and (node.op == "sqrt" or node.number.p == 1):
        order = "" if node.op == "sqrt" or node.number.q == 2 else f"[{node.number.q}]"
        return rf"\sqrt{order}{{{inner}}}"
    is_bare = base.op == "variable" or (base.op == "number" and base.number.q == 1)
    inner = inner if is_bare or base.op == "abs" else _bracketed(inner, base)
    return f"{inner}^{{{'1/2' if node.op == 'sqrt' else node.number}}}"


def _bracketed(text: str, node: Node) -> str:
    if r"\frac" not in text and r"\sqrt" not in text:
        return f"({text})"
    return rf"\left({text}\right)" if _is_short(node) else rf"\Bigl({text}\Bigr)"


def _is_short(node: Node) -> bool:
    return len(unparse(node)) <= _UNBROKEN


def _digits(text: str) -> str:
    return r"\allowbreak ".join(text[i : i + _DIGITS] for i in range(0, len(text), _DIGITS))


def _name(name: str) -> str:
    """x1 and x_1 both get a subscript, as they would in a paper."""
    stem = name.rstrip("0123456789")
    index = name[len(stem) :]
    if len(index) > _DIGITS or not index:
        stem, index = name, ""
    letters = [
        r"\_" if letter == "_" else letter if letter.isascii() else f"\\{spell(letter)} "
        for letter in (stem.removesuffix("_") if index else stem)
    ]
    words = ("".join(letters[i : i + _DIGITS]) for i in range(0, len(letters), _DIGITS))
    text = r"\allowbreak ".join(rf"\mathit{{{word}}}" for word in words)
    return (letters[0] if len(letters) == 1 else text) + (f"_{{{index}}}" if index else "")
