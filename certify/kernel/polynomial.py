"""Sparse polynomials over the rationals, in named variables.

flint stores every exponent of every term, which makes a thousand variables cost a thousand times
one. So terms live in a dictionary, and flint is called for large products only.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import chain
from operator import mul

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Monomial = tuple[str, ...]  # sorted names, with repeats: x^2*y is ("x", "x", "y")
_NOUGHT, _UNIT = fmpq(0), fmpq(1)


class Polynomial:
    """Immutable. `terms` maps monomials to nonzero coefficients."""

    __slots__ = ("_degree", "_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, fmpq]) -> None:
        self.terms = dict(terms) if all(terms.values()) else {m: c for m, c in terms.items() if c}
        self._hash: int | None = None
        self._degree: int | None = None

    @staticmethod
    def constant(value: fmpq | int) -> Polynomial:
        return Polynomial({(): fmpq(value)})

    @staticmethod
    @lru_cache(maxsize=256)
    def variable(name: str) -> Polynomial:
        return Polynomial({(name,): fmpq(1)})

    @staticmethod
    def sum(parts: Iterable[Polynomial]) -> Polynomial:
        total: dict[Monomial, fmpq] = {}
        for part in parts:
            for monomial, value in part.terms.items():
                total[monomial] = total[monomial] + value if monomial in total else value
        return Polynomial(total)

    @staticmethod
    def from_flint(polynomial: fmpq_mpoly) -> Polynomial:
        """The context must be one that `to_flint` made."""
        names = _names(polynomial.context().names())
        return Polynomial(
            {
                tuple(chain.from_iterable(map(mul, names, map(int, exponents)))): value
                for exponents, value in zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
            }
        )

    def to_flint(self, names: Iterable[str]) -> fmpq_mpoly:
        order = tuple(sorted(names))
        return _context(order).from_dict(
            {tuple(map(monomial.count, order)): value for monomial, value in self.terms.items()}
        )

    def suits_flint(self, other: Polynomial) -> bool:
        """Whether flint multiplies these two faster, the conversions included."""
        large = len(self.terms) > 12 and len(other.terms) > 12
        return large and len(self.variables() | other.variables()) <= 50

    def variables(self) -> set[str]:
        return set().union(*self.terms)

    def degree(self) -> int:
        if self._degree is None:
            self._degree = max(map(len, self.terms), default=0)
        return self._degree

    def constant_term(self) -> fmpq:
        return self.terms.get((), _NOUGHT)

    def __add__(self, other: Polynomial | fmpq | int) -> Polynomial:
        addend = other if isinstance(other, Polynomial) else Polynomial.constant(other)
        return Polynomial.sum((self, addend))

    def __neg__(self) -> Polynomial:
        return Polynomial({monomial: -value for monomial, value in self.terms.items()})

    def __sub__(self, other: Polynomial | fmpq | int) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial | fmpq | int) -> Polynomial:
        if not isinstance(other, Polynomial):
            if not isinstance(other, fmpq):
                other = fmpq(other)  # once, and not for each term
            if other == _UNIT:
                return self
            return Polynomial({monomial: value * other for monomial, value in self.terms.items()})
        if not other.degree():
            return self * other.constant_term()
        if not self.degree():
            return other * self.constant_term()
        if self.suits_flint(other):
            names = self.variables() | other.variables()
            return Polynomial.from_flint(self.to_flint(names) * other.to_flint(names))
        total: dict[Monomial, fmpq] = {}
        for first, a in self.terms.items():
            for second, b in other.terms.items():
                monomial = tuple(sorted(first + second))
                total[monomial] = total[monomial] + a * b if monomial in total else a * b
        return Polynomial(total)

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent < 0:
            raise ValueError("a polynomial has no negative powers")
        if exponent <= 2:
            return self * self if exponent == 2 else self if exponent == 1 else ONE
        if len(self.terms) == 1:
            ((monomial, value),) = self.terms.items()
            repeated = tuple(sorted(monomial * exponent)) if monomial else ()
            return Polynomial({repeated: value**exponent})
        return Polynomial.from_flint(self.to_flint(self.variables()) ** exponent)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset([(m, value.p, value.q) for m, value in self.terms.items()]))
        return self._hash

    def __reduce__(self) -> tuple[type[Polynomial], tuple[dict[Monomial, fmpq]]]:
        return Polynomial, (self.terms,)  # the hash of a name differs between processes

    def __repr__(self) -> str:
        """The expanded form, in canonical syntax."""
        parts = []
        for monomial in sorted(self.terms, key=lambda monomial: (-len(monomial), monomial)):
            value = spelt(self.terms[monomial])
            size = value.lstrip("-")
            runs = [(name, monomial.count(name)) for name in dict.fromkeys(monomial)]
            factors = [name if count == 1 else f"{name}^{count}" for name, count in runs]
            product = "*".join(factors if size == "1" and factors else [size, *factors])
            parts += ["-" if value[0] == "-" else "+", product]
        return parts[0].strip("+") + " ".join(parts[1:]) if parts else "0"


@lru_cache(maxsize=64)
def _context(names: tuple[str, ...]) -> fmpq_mpoly_ctx:
    escaped = tuple(name.encode("unicode_escape").decode() for name in names)  # ASCII only
    return fmpq_mpoly_ctx.get(escaped, "degrevlex")


def _names(escaped: Iterable[str]) -> list[Monomial]:
    return [(name.encode().decode("unicode_escape") if "\\" in name else name,) for name in escaped]


def spelt(value: fmpq) -> str:
    """As `str`, which flint makes slow on short numbers and Python refuses on long ones."""
    if value.height_bits() > 1000:
        return str(value)
    numerator, denominator = int(value.p), int(value.q)
    return str(numerator) if denominator == 1 else f"{numerator}/{denominator}"


ONE = Polynomial.constant(1)
