"""Writing terms and formulas in the syntax of another language."""

from __future__ import annotations

import re
import unicodedata
from abc import abstractmethod
from collections.abc import Iterable, Sequence

from flint import fmpq, fmpz

from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import Node, Op
from certify.render import trees
from certify.terms.infix import ATOM, POWER, Infix, Text, printed
from certify.terms.trees import joined, power

LONGEST_SUM = 100  # other parsers recurse once for each term of a sum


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


class Notation(Infix):
    """Infix arithmetic on lowered trees, with the target's names."""

    times, over, caret = " * ", " / ", "^"

    def __init__(self, names: Names) -> None:
        self.names = names

    def write(self, node: Node) -> str:
        return self.text(lowered(node)).text

    def polynomial(self, polynomial: Polynomial) -> str:
        return self.expanded(polynomial).text

    def expanded(self, polynomial: Polynomial) -> Text:
        return self.value(lowered(trees.expanded(polynomial, {})))

    def number(self, value: fmpq) -> Text:
        return printed(self.integer(value.p), "number")

    def integer(self, value: fmpz) -> str:
        return str(value)

    def variable(self, name: str) -> Text:
        return printed(self.names.of[name], "variable")

    def power(self, base: Text, exponent: fmpq) -> Text:
        if exponent.q > 1:
            return self.root(base, int(exponent.q))
        return printed(f"{self.base(base)}{self.caret}{exponent}", "^", [base])

    def base(self, part: Text) -> str:
        return part.within(ATOM)

    @abstractmethod
    def root(self, radicand: Text, order: int) -> Text:
        """Of an order above 2."""


def applied(head: str, arguments: Iterable[str], op: Op, parts: Sequence[Text]) -> Text:
    """`f x y`, which needs brackets only as an argument or under a power."""
    return Text(" ".join([head, *arguments]), op, POWER, parts)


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
    from importlib.resources import files  # slow to load, and the tactic needs no prelude

    return files("certify.render.exports").joinpath(name).read_text(encoding="utf-8")
