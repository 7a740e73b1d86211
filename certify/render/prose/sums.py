"""Cyclic and symmetric sums, which are found by evaluating terms at permuted points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from hashlib import blake2b
from itertools import permutations
from math import factorial, prod

from flint import fmpq

from certify.kernel.syntax import Elementary, Node
from certify.render import trees
from certify.terms.fold import Extremum, Semantics
from certify.terms.infix import Canonical, Text, printed
from certify.terms.trees import joined, number

_PRIME = 2**127 - 1
_MOST_VARIABLES, _MOST_PERMUTED = 8, 4


def summed(kind: str, term: Node) -> Node:
    """The kernel has no such sum, so it is held as a variable that has an argument."""
    return Node("variable", (term,), f"sum_{kind}")


def is_sum(node: Node) -> bool:
    return node.op == "variable" and bool(node.args)


class _Plain(Canonical):
    def value(self, node: Node) -> Text:
        if is_sum(node):
            return printed(f"{node.name}({self.value(node.args[0]).text})", "variable")
        return super().value(node)


def plain(node: Node) -> str:
    """Canonical text, with sums as the reader of claims takes them."""
    return _Plain().text(node).text


def _hashed(*parts: object) -> int:
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=16).digest()) % _PRIME


class Fingerprint(Semantics[int]):
    """A term's value modulo a prime, with a hash for whatever is not arithmetic.

    A name has the value of its term. If `salted`, it differs from every other name as well.
    """

    def __init__(
        self, renaming: Mapping[str, str], names: Mapping[str, Node], salted: bool
    ) -> None:
        self.renaming, self.names, self.salted = renaming, names, salted
        self.known: dict[str, int] = {}

    def variable(self, name: str) -> int:
        if name not in self.known:
            if name in self.names:
                self.known[name] = _hashed(self.value(self.names[name]), self.salted and name)
            else:
                self.known[name] = _hashed(self.renaming.get(name, name))
        return self.known[name]

    def number(self, value: fmpq) -> int:
        return int(value.p % _PRIME) * self.inverse(int(value.q % _PRIME)) % _PRIME

    def sum(self, parts: list[int]) -> int:
        return sum(parts) % _PRIME

    def product(self, parts: list[int]) -> int:
        return prod(parts) % _PRIME

    def negative(self, part: int) -> int:
        return -part % _PRIME

    def inverse(self, part: int) -> int:
        return pow(part, -1, _PRIME) if part else 0

    def power(self, base: int, exponent: fmpq) -> int:
        is_natural = exponent.q == 1 and exponent >= 0
        return pow(base, int(exponent.p), _PRIME) if is_natural else _hashed(base, str(exponent))

    def absolute(self, part: int) -> int:
        return self.extremum("max", [part, self.negative(part)])

    def extremum(self, op: Extremum, parts: list[int]) -> int:
        return _hashed(op, sorted(parts))

    def pi(self) -> int:
        return _hashed("pi")

    def elementary(self, function: Elementary, part: int) -> int:
        return _hashed(function, part)


class Sums:
    """Sums run over all the variables of the statement, in the order of their names."""

    def __init__(self, variables: Sequence[str], names: Mapping[str, Node]) -> None:
        self.order = sorted(variables, key=lambda name: (len(name), name))
        self.names = names
        self.applies = 3 <= len(variables) <= _MOST_VARIABLES
        images = self.order, self.order[1:] + self.order[:1], self.order[1::-1] + self.order[2:]
        self.same, self.turned, self.swapped = (self.at(image, True) for image in images)

    def at(self, image: Sequence[str], salted: bool) -> Fingerprint:
        return Fingerprint(dict(zip(self.order, image, strict=True)), self.names, salted)

    def symmetries(self) -> Iterator[Fingerprint]:
        """At every permutation of a few variables, and at the rotations of more."""
        order = self.order[: _MOST_VARIABLES + 1]
        rotations = (order[k:] + order[:k] for k in range(len(order)))
        images = permutations(order) if len(order) <= _MOST_PERMUTED else rotations
        return (self.at(image, False) for image in images if len(order) <= _MOST_VARIABLES)

    def shortest(self, node: Node) -> Node:
        """The same term or formula, with each sum written in the shortest of the three ways."""
        if not self.applies or not node.args or is_sum(node):
            return node
        if node.op != "+" or len(node.args) < len(self.order):
            return node._replace(args=tuple(map(self.shortest, node.args)))
        ways = [self._gathered(node.args, "cyc", [self.turned])]
        if len(self.order) > 3:
            ways.append(self._gathered(node.args, "sym", [self.turned, self.swapped]))
        inner = node._replace(args=tuple(map(self.shortest, node.args)))
        return min([inner, *filter(None, ways)], key=lambda way: len(plain(way)))

    def _gathered(self, parts: Sequence[Node], kind: str, moves: list[Fingerprint]) -> Node | None:
        """One term stands for each orbit. It is divided by the number of times that it recurs."""
        places = {self.same.value(part): k for k, part in enumerate(parts)}
        if len(places) < len(parts):
            return None
        images = [[places.get(move.value(part), -1) for move in moves] for part in parts]
        size = len(self.order) if kind == "cyc" else factorial(len(self.order))
        groups: dict[int, list[Node]] = {}
        rest, seen = [], set[int]()
        for k, part in enumerate(parts):
            orbit = [] if k in seen else _orbit(k, images)
            if len(orbit) > 1:
                groups.setdefault(size // len(orbit), []).append(part)
                seen.update(orbit)
            elif k not in seen:
                rest.append(self.shortest(part))
        sums = [_divided(summed(kind, joined("+", terms)), n) for n, terms in groups.items()]
        return joined("+", [*sums, *rest]) if sums else None


def _orbit(start: int, images: list[list[int]]) -> list[int]:
    """It is empty if some image is missing."""
    orbit = [start]
    for k in orbit:
        if -1 in images[k]:
            return []
        orbit += [image for image in dict.fromkeys(images[k]) if image not in orbit]
    return orbit


def _divided(term: Node, count: int) -> Node:
    return term if count == 1 else Node("*", (term, trees.inverse(number(count))))
