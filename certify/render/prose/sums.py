"""Cyclic and symmetric sums and cyclic products, written as the reader of claims takes them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from math import factorial
from operator import is_

from flint import fmpq

from certify.kernel.syntax import Node
from certify.language.names import family
from certify.render import trees
from certify.render.blocks import common_unit
from certify.render.prose.fingerprints import Fingerprint
from certify.terms.infix import CanonicalPrinter, Text, printed
from certify.terms.trees import joined

_MOST_VARIABLES, _MOST_PERMUTED = 8, 4
_MOST_COMPARED = 300  # terms: of more, the gathered form is taken without writing the other
_GAIN = 8  # characters that a sum sign must save


def is_sum(node: Node) -> bool:
    """The kernel has no such sum, so it is held as a variable with arguments.

    They are the term, and then the variables to permute, if these are listed.
    """
    return node.op == "variable" and bool(node.args)


class _Plain(CanonicalPrinter):
    """It prints each node once, since the ways to write a sum share their terms."""

    def __init__(self) -> None:
        self.seen: dict[int, tuple[Node, Text]] = {}  # holding a node keeps its id in use

    def value(self, node: Node) -> Text:
        if id(node) not in self.seen:
            self.seen[id(node)] = node, self.big(node) if is_sum(node) else super().value(node)
        return self.seen[id(node)][1]

    def big(self, node: Node) -> Text:
        listed = ",".join(part.name for part in node.args[1:])
        sign = f"{node.name}[{listed}]" if listed else node.name
        return printed(f"{sign}({self.value(node.args[0]).text})", "variable")

    def length(self, node: Node) -> int:
        return len(self.text(node).text)


def plain(node: Node) -> str:
    """Canonical text, but for its sums."""
    return _Plain().text(node).text


class Sums:
    """The sums of one proof all run over the same variables."""

    def __init__(self, variables: Sequence[str], names: Mapping[str, Node]) -> None:
        self.order, self.names = _range(variables), names
        self.is_usual = self.order == family(variables)
        self.applies = 3 <= len(self.order) <= _MOST_VARIABLES
        self.printer = _Plain()
        # By the id of a node, which holding the node keeps in use.
        self.short: dict[tuple[int, bool], tuple[Node, Node]] = {}
        self.within: dict[int, tuple[Node, frozenset[str]]] = {}
        images = self.order, self.order[1:] + self.order[:1], self.order[1::-1] + self.order[2:]
        self.same, self.turned, self.swapped = (self.at(image, True) for image in images)

    def at(self, image: Sequence[str], salted: bool) -> Fingerprint:
        return Fingerprint(dict(zip(self.order, image, strict=True)), self.names, salted)

    def symmetries(self) -> Iterator[Fingerprint]:
        """At every permutation of a few variables, and at the rotations of more."""
        order = self.order
        if len(order) <= _MOST_VARIABLES:
            rotations = (order[k:] + order[:k] for k in range(len(order)))
            images = permutations(order) if len(order) <= _MOST_PERMUTED else rotations
            yield from (self.at(image, False) for image in images)

    def shortest(self, node: Node) -> Node:
        """The same term or formula, with each sum written in the shortest of the three ways.

        The range is listed unless it is the usual one, or if the formula alone suggests another.
        """
        if not self.applies:
            return node
        short = self._shortest(node, [] if self.is_usual else self.order)
        seen = family(self._variables(short).difference(self.names))
        return self._shortest(node, self.order) if 2 < len(seen) < len(self.order) else short

    def size(self, node: Node) -> int:
        return self.printer.length(self.shortest(node))

    def _variables(self, node: Node) -> frozenset[str]:
        if not node.args:
            return frozenset([node.name] if node.name else [])
        if id(node) not in self.within:
            self.within[id(node)] = node, frozenset().union(*map(self._variables, node.args))
        return self.within[id(node)][1]

    def _shortest(self, node: Node, listed: list[str]) -> Node:
        if not node.args or is_sum(node):
            return node
        if (key := (id(node), bool(listed))) not in self.short:
            self.short[key] = node, self._rewritten(node, listed)
        return self.short[key][1]

    def _rewritten(self, node: Node, listed: list[str]) -> Node:
        length, best = self.printer.length, None
        if node.op in ("+", "*") and len(node.args) >= 3:
            gather = self._gathered if node.op == "+" else self._multiplied
            best = min(gather(node.args, listed), key=length, default=None)
        if best and len(node.args) > _MOST_COMPARED:
            return best
        parts = tuple(self._shortest(part, listed) for part in node.args)
        inner = node if all(map(is_, parts, node.args)) else node._replace(args=parts)
        return best if best and length(best) + _GAIN <= length(inner) else inner

    def _multiplied(self, parts: Sequence[Node], listed: list[str]) -> Iterator[Node]:
        """One factor stands for all its cyclic shifts."""
        long = {k: part for k, part in enumerate(parts) if part.args and part.op != "inverse"}
        if len(long) < len(self.order):
            return
        places = {self.same.value(part): k for k, part in long.items()}
        images = [[places.get(self.turned.value(part), -1)] for part in parts]
        for k, part in long.items() if len(places) == len(long) else ():
            if len(orbit := _orbit(k, images, 1)) == len(self.order) and k == min(orbit):
                whole = Node("variable", (part, *map(trees.variable, listed)), "prod_cyc")
                kept = (whole if j == k else x for j, x in enumerate(parts) if j not in orbit[1:])
                yield joined("*", [self._shortest(x, listed) for x in kept])

    def _gathered(self, parts: Sequence[Node], listed: list[str]) -> Iterator[Node]:
        """One term stands for each orbit. It is divided by the number of times that it recurs."""
        places = {self.same.value(part): k for k, part in enumerate(parts)}
        if len(places) < len(parts):
            return
        moves = self.turned, self.swapped
        images = [[places.get(move.value(part), -1) for move in moves] for part in parts]
        size, variables = len(self.order), tuple(map(trees.variable, listed))
        for name, count, used in (("sum_cyc", size, 1), ("sum_sym", factorial(size), 2)):
            terms, seen = [], set[int]()
            for k, part in enumerate(parts):
                if k not in seen and len(orbit := _orbit(k, images, used)) > 1:
                    weight, factors = trees.weighted(part)
                    terms.append((weight * len(orbit) / count, factors))
                    seen.update(orbit)
            left = (part for k, part in enumerate(parts) if terms and k not in seen)
            rest = [trees.signed(self._shortest(part, listed)) for part in left]
            for unit in _units([weight for weight, _ in terms]):
                body = trees.led([trees.product(w / unit, factors) for w, factors in terms])
                whole = trees.product(unit, [Node("variable", (body, *variables), name)])
                yield trees.led([whole, *rest])


def _range(variables: Sequence[str]) -> list[str]:
    """The longest run of consecutive names, such as a b c beside k, or else all the names."""
    order, runs = sorted(variables, key=lambda name: (len(name), name)), list[list[str]]()
    for name in order:
        if runs and family([runs[-1][-1], name]):
            runs[-1].append(name)
        else:
            runs.append([name])
    longest = max(runs, key=len, default=[])
    return longest if len(longest) > 2 else order


def _orbit(start: int, images: list[list[int]], used: int) -> list[int]:
    """Under the first `used` moves. It is empty if some image is missing."""
    orbit, seen = [start], {start}
    for k in orbit:
        for image in images[k][:used]:
            if image < 0:
                return []
            if image not in seen:
                seen.add(image)
                orbit.append(image)
    return orbit


def _units(weights: list[fmpq]) -> list[fmpq]:
    """The factors that may stand in front of a sum."""
    if not weights:
        return []
    sign = fmpq(-1 if max(weights) < 0 else 1)
    return list(dict.fromkeys([sign * common_unit(weights), sign]))
