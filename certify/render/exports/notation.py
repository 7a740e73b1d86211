"""Writing terms and formulas in the syntax of another language."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from importlib.resources import files

from flint import fmpq

from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import COMPARISONS, Node
from certify.render import trees
from certify.terms.trees import joined, power

LONGEST_SUM = 100  # other parsers recurse once for each term of a sum
_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)


class Names:
    """ASCII identifiers that are distinct, and that no target language has a meaning for.

    Keywords change with a language's version and libraries, so no list of them is relied on:
    only a letter with an index is kept, and every other name gets a trailing underscore.
    """

    def __init__(self, variables: Iterable[str], reserved: str = "") -> None:
        self.taken = set(reserved.split())
        self.counts: dict[str, int] = {}
        self.of = {name: name for name in variables}
        kept = {name for name in self.of if re.fullmatch("[A-Za-z][0-9_]*", name)} - self.taken
        self.taken |= kept
        for name in self.of:
            if name not in kept:
                spelt = "".join(map(spell, name)) + "_"
                while spelt in self.taken:
                    spelt += "_"
                self.taken.add(spelt)
                self.of[name] = spelt

    def fresh(self, letter: str) -> str:
        while True:
            self.counts[letter] = self.counts.get(letter, 0) + 1
            if (name := f"{letter}{self.counts[letter]}") not in self.taken:
                return name

    def define(self, name: str) -> str:
        """A new identifier, which this auxiliary variable has from now on."""
        self.of[name] = self.fresh("t")
        return self.of[name]


def spell(letter: str) -> str:
    """The English name of a Greek letter. Any other character is itself."""
    if letter.isascii():
        return letter
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()


def lowered(node: Node) -> Node:
    """The same value from natural numbers, natural powers, roots, inverses and short sums."""
    if node.op == "number":
        return node if node.number.q == 1 else trees.product(node.number, [])
    args = tuple(map(lowered, node.args))
    if node.op == "^":
        base = trees.root(args[0], int(node.number.q))
        base = trees.inverse(base) if node.number < 0 else base
        return power(base, fmpq(abs(node.number.p)))
    while node.op == "+" and len(args) > LONGEST_SUM:
        parts = [args[i : i + LONGEST_SUM] for i in range(0, len(args), LONGEST_SUM)]
        args = tuple(joined("+", part) for part in parts)
    return node._replace(args=args)


def is_root(node: Node) -> bool:
    return node.op == "sqrt" or (node.op == "^" and node.number.q > 1)


class Notation:
    """Infix arithmetic. A subclass spells the rest. The text has exactly the shape of the tree."""

    caret = "^"
    juxtaposes = True  # f x, not f(x)
    spellings: dict[str, str]  # of relations and connectives, where they are not canonical

    def __init__(self, names: Names) -> None:
        self.names = names

    def write(self, node: Node) -> str:
        return self.text(lowered(node))

    def polynomial(self, polynomial: Polynomial) -> str:
        return self.write(trees.expanded(polynomial, {}))

    def text(self, node: Node, floor: int = _SUM) -> str:
        """A lowered tree, in brackets if it binds less tightly than `floor`."""
        text, binding = self._bound(node)
        return text if binding >= floor else f"({text})"

    def atom(self, node: Node) -> str:
        return self.text(node, _ATOM)

    def _bound(self, node: Node) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "number":
            return self.number(node), _ATOM
        if op == "variable":
            return self.variable(node.name), _ATOM
        if op == "+":
            rest = (self._link(arg, "negative", "+-", _PRODUCT) for arg in args[1:])
            return self.text(args[0], _PRODUCT) + "".join(rest), _SUM
        if op == "*":
            rest = (self._link(arg, "inverse", "*/", _POWER) for arg in args[1:])
            return self.text(args[0], _SIGNED) + "".join(rest), _PRODUCT
        if op == "negative":
            return f"-{self.text(args[0], _POWER)}", _SIGNED
        if op == "^" and not is_root(node):
            return f"{self.base(args[0])}{self.caret}{node.number}", _POWER
        if op in COMPARISONS:
            return self.comparison(op, *args), _SUM
        if op in ("and", "or", "not", "false"):
            return self.connective(op, args), _SUM
        return self.call(node), _POWER if self.juxtaposes and op != "inverse" else _ATOM

    def _link(self, node: Node, opposite: str, signs: str, floor: int) -> str:
        """A later part of a sum or a product, with the sign that joins it."""
        is_opposite = node.op == opposite
        text = self.text(node.args[0] if is_opposite else node, floor)
        return f" {signs[is_opposite]} {f'({text})' if text[0] == '-' else text}"

    def number(self, node: Node) -> str:
        return str(node.number)

    def variable(self, name: str) -> str:
        return self.names.of[name]

    def base(self, node: Node) -> str:
        return self.atom(node)

    def comparison(self, relation: str, left: Node, right: Node) -> str:
        return f"{self.text(left)} {self.spellings.get(relation, relation)} {self.text(right)}"

    def connective(self, op: str, args: tuple[Node, ...]) -> str:
        if op in ("false", "not"):
            return " ".join([self.spellings[op], *map(self.atom, args)])
        parts = (self.text(arg) if arg.op in COMPARISONS else self.atom(arg) for arg in args)
        return f" {self.spellings[op]} ".join(parts)

    def call(self, node: Node) -> str:
        """A root, abs, min or max; or an inverse, in brackets."""
        raise NotImplementedError


def wrapped(lines: Iterable[str]) -> str:
    """Break long lines at spaces. A continuation is indented more deeply than its first line."""
    broken = []
    for line in lines:
        margin = " " * (len(line) - len(line.lstrip()))
        words = line.split()
        current = margin + " ".join(words[:1])
        for word in words[1:]:
            if len(current) + len(word) >= max(100, len(margin) + 60):
                broken.append(current)
                current = f"{margin}     "
            current += " " + word
        broken.append(current)
    return "\n".join(broken) + "\n"


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def prelude(name: str) -> str:
    """A file of this package with which every export to one language begins."""
    return files("certify.render.exports").joinpath(name).read_text(encoding="utf-8")
