"""Tell whether two terms are equal once their variables are permuted, without expanding them."""

from __future__ import annotations

from collections.abc import Mapping
from hashlib import blake2b
from itertools import count
from math import prod
from secrets import randbits

from flint import fmpq, fmpz

from certify.kernel.syntax import Elementary, Node
from certify.terms.fold import Extremum, Semantics

# Unforeseeable, so that no certificate can be built to make different terms look equal.
_PRIME = next(n for n in count(1 << 126 | randbits(126) | 1, 2) if fmpz(n).is_probable_prime())


def _hashed(*parts: object) -> int:
    return int.from_bytes(blake2b(repr((_PRIME, parts)).encode(), digest_size=16).digest()) % _PRIME


class Fingerprint(Semantics[int]):
    """A term's value modulo a prime, with a hash for whatever is not arithmetic.

    A name has the value of its term. If `salted`, it differs from every other name as well.
    """

    def __init__(
        self, renaming: Mapping[str, str], names: Mapping[str, Node], salted: bool
    ) -> None:
        self.renaming, self.names, self.salted = renaming, names, salted
        self.known: dict[str, int] = {}
        self.seen: dict[int, tuple[Node, int]] = {}  # holding a node keeps its id in use

    def value(self, node: Node) -> int:
        if id(node) not in self.seen:
            self.seen[id(node)] = node, super().value(node)
        return self.seen[id(node)][1]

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
