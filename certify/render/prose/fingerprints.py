"""Tell whether two terms are equal once their variables are permuted, without expanding them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from itertools import count
from math import prod
from os import urandom

from flint import fmpq, fmpz

from certify.kernel.syntax import Elementary, Node
from certify.terms.fold import Extremum, Semantics


@cache
def _prime() -> int:
    """Unforeseeable, so that no certificate can be built to make different terms look equal."""
    start = 1 << 127 | int.from_bytes(urandom(16)) | 1
    return next(n for n in count(start, 2) if fmpz(n).is_probable_prime())


def _hashed(*parts: object) -> int:
    from hashlib import blake2b  # it loads OpenSSL, and a short proof takes no fingerprints

    digest = blake2b(repr((_prime(), parts)).encode(), digest_size=17).digest()
    return int.from_bytes(digest) % _prime()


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
        return self.product([int(value.p), self.inverse(int(value.q) % _prime())])

    def sum(self, parts: list[int]) -> int:
        return sum(parts) % _prime()

    def product(self, parts: list[int]) -> int:
        return prod(parts) % _prime()

    def negative(self, part: int) -> int:
        return -part % _prime()

    def inverse(self, part: int) -> int:
        return pow(part, -1, _prime()) if part else 0

    def power(self, base: int, exponent: fmpq) -> int:
        is_natural = exponent.q == 1 and exponent >= 0
        return pow(base, int(exponent.p), _prime()) if is_natural else _hashed(base, str(exponent))

    def absolute(self, part: int) -> int:
        return self.extremum("max", [part, self.negative(part)])

    def extremum(self, op: Extremum, parts: list[int]) -> int:
        return _hashed(op, sorted(parts))

    def pi(self) -> int:
        return _hashed("pi")

    def elementary(self, function: Elementary, part: int) -> int:
        return _hashed(function, part)
