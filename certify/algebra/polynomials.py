"""Operations on polynomials beyond the ring operations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import combinations_with_replacement

from flint import fmpq, fmpq_poly, fmpz

from certify.kernel.polynomial import ONE, Monomial, Polynomial

ZERO = Polynomial({})
_NOUGHT, _UNIT = fmpq(0), fmpq(1)


def monomial(names: Iterable[str]) -> Polynomial:
    return Polynomial({tuple(sorted(names)): fmpq(1)})


def monomials(names: Iterable[str], degree: int, lowest: int = 0) -> list[Monomial]:
    """All monomials with degrees from `lowest` to `degree`, by rising degree."""
    order = sorted(names)
    return [m for d in range(lowest, degree + 1) for m in combinations_with_replacement(order, d)]


def variables(polynomials: Iterable[Polynomial]) -> list[str]:
    return sorted(set().union(*(polynomial.variables() for polynomial in polynomials)))


def multiply(factors: Iterable[Polynomial]) -> Polynomial:
    result = ONE
    for factor in factors:
        result = factor if result is ONE else result * factor
    return result


def leading(polynomial: Polynomial) -> Monomial:
    """The first monomial in graded lexicographic order."""
    degree = polynomial.degree()
    return min([m for m in polynomial.terms if len(m) == degree])


def content(polynomial: Polynomial) -> fmpq:
    """The positive rational that leaves coprime integer coefficients when divided out."""
    return reduce(fmpq.gcd, polynomial.terms.values(), _NOUGHT) or _UNIT


def signed_content(polynomial: Polynomial) -> fmpq:
    """The content, with the sign of the leading coefficient."""
    is_negative = polynomial and polynomial.terms[leading(polynomial)].p < 0
    return -content(polynomial) if is_negative else content(polynomial)


def primitive(polynomial: Polynomial) -> Polynomial:
    """The positive multiple with coprime integer coefficients."""
    common = content(polynomial)
    return polynomial if common == 1 else polynomial * (1 / common)


def derivative(polynomial: Polynomial, name: str) -> Polynomial:
    return Polynomial(
        {
            m[: m.index(name)] + m[m.index(name) + 1 :]: value * m.count(name)
            for m, value in polynomial.terms.items()
            if name in m
        }
    )


def coefficients(polynomial: Polynomial, name: str) -> list[Polynomial]:
    """The coefficients of name^0, name^1, and so on."""
    parts: dict[int, dict[Monomial, fmpq]] = {0: {}}
    for m, value in polynomial.terms.items():
        power = m.count(name)
        parts.setdefault(power, {})[tuple(x for x in m if x != name) if power else m] = value
    return [Polynomial(parts.get(power, {})) for power in range(max(parts) + 1)]


def rename(polynomial: Polynomial, names: Mapping[str, str]) -> Polynomial:
    """Rename variables, one to one."""
    get = names.get
    return Polynomial({tuple(sorted(map(get, m, m))): c for m, c in polynomial.terms.items()})


def substitute(polynomial: Polynomial, images: Mapping[str, Polynomial]) -> Polynomial:
    """Replace variables by polynomials, all at once."""
    present = sorted(polynomial.variables())
    if not any(name in images for name in present):
        return polynomial
    values = [images[name] if name in images else Polynomial.variable(name) for name in present]
    if len(present) > 40 or len(polynomial.terms) <= 2:
        # A flint context with many variables would make every term as long as all of them.
        value_of = dict(zip(present, values, strict=True))
        return Polynomial.sum(
            multiply(value_of[x] ** m.count(x) for x in dict.fromkeys(m)) * value
            for m, value in polynomial.terms.items()
        )
    names = variables(values) or present
    return Polynomial.from_flint(
        polynomial.to_flint(present).compose(*(value.to_flint(names) for value in values))
    )


def evaluate(polynomial: Polynomial, point: Mapping[str, fmpq]) -> fmpq:
    total = fmpq(0)
    for m, value in polynomial.terms.items():
        for name in m:
            value *= point[name]
        total += value
    return total


def divide(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder. The remainder is zero exactly when the divisor divides."""
    names = variables([dividend, divisor]) or ["x"]
    quotient, remainder = divmod(dividend.to_flint(names), divisor.to_flint(names))
    return Polynomial.from_flint(quotient), Polynomial.from_flint(remainder)


@lru_cache(maxsize=256)
def factor(polynomial: Polynomial) -> tuple[fmpq, tuple[tuple[Polynomial, int], ...]]:
    """A constant and the powers of primitive irreducible factors, smallest first."""
    if polynomial.degree() == 0:
        return polynomial.constant_term(), ()
    unit, powers = polynomial.to_flint(polynomial.variables()).factor()
    factors = [(Polynomial.from_flint(base), int(power)) for base, power in powers]
    return fmpq(unit), tuple(sorted(factors, key=lambda f: (len(f[0].terms), sorted(f[0].terms))))


def to_univariate(polynomial: Polynomial) -> fmpq_poly:
    values = [fmpq(0)] * (polynomial.degree() + 1)
    for m, value in polynomial.terms.items():
        values[len(m)] = value
    return fmpq_poly(values)


def from_univariate(polynomial: fmpq_poly, name: str) -> Polynomial:
    return Polynomial({(name,) * power: value for power, value in enumerate(polynomial.coeffs())})


def combine(weights: Iterable[fmpq | fmpz | int], basis: Sequence[Polynomial]) -> Polynomial:
    """The linear combination of the basis."""
    return Polynomial.sum(b * fmpq(w) for w, b in zip(weights, basis, strict=True) if w)
