"""Clear several quotients with one multiplication, by the least common denominator."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import coefficients, monomial, multiply
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Proof
from certify.proof.lemmas import Product, rescaled
from certify.search.branch import Branch
from certify.search.rewrites.elimination import positive_multiplier
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context


class _Quotient(NamedTuple):
    """`equation` is unit * (below * name - above), where `below` is the product of the powers."""

    equation: Atom
    unit: fmpq
    above: Polynomial
    below: Polynomial
    powers: dict[Polynomial, int]


def clear_quotients(branch: Branch, solved: Sequence[tuple[Atom, str]], context: Context) -> None:
    """Each equation is linear in its name, with a nonzero slope, and holds none of the others."""
    quotients = {name: _quotient(equation, name) for equation, name in solved}
    for equation, _ in solved:
        branch.retire(equation)
    for atom in [a for a in branch.atoms if not a.polynomial.variables().isdisjoint(quotients)]:
        _clear(branch, atom, quotients, context)


def _quotient(equation: Atom, name: str) -> _Quotient:
    constant, slope = coefficients(equation.polynomial, name)
    content, powers = factors(slope) if slope.degree() else (slope, ())
    unit = content.constant_term()
    return _Quotient(equation, unit, constant * (-1 / unit), slope * (1 / unit), dict(powers))


def _clear(branch: Branch, atom: Atom, quotients: dict[str, _Quotient], context: Context) -> None:
    parts: dict[Monomial, dict[Monomial, fmpq]] = {}
    for m, value in atom.polynomial.terms.items():
        own = tuple([x for x in m if x in quotients])
        parts.setdefault(own, {})[tuple([x for x in m if x not in quotients])] = value
    below = {own: _denominator(own, quotients) for own in parts}
    common: dict[Polynomial, int] = {}
    for powers in below.values():
        common |= {base: max(power, common.get(base, 0)) for base, power in powers.items()}
    left, extra = positive_multiplier(branch, common, atom.relation, context)
    size = prod(len(base.terms) ** min(power, 3) for base, power in common.items())
    context.budget.check(heavy=size * len(atom.polynomial.terms) > 1e6)
    cofactors = {}
    for own, terms in parts.items():
        context.budget.check()
        missing = (base ** (power - below[own].get(base, 0)) for base, power in common.items())
        cofactors[own] = multiply([Polynomial(terms), extra, *missing])
    values = (multiply([*(quotients[x].above for x in own), c]) for own, c in cofactors.items())
    new = Atom(Polynomial.sum(values), atom.relation)

    def otherwise() -> Proof:
        return rescaled(atom, left, new, Product(), _multiples(cofactors, quotients))

    branch.replace(atom, new, otherwise)


def _denominator(names: Monomial, quotients: dict[str, _Quotient]) -> dict[Polynomial, int]:
    powers: dict[Polynomial, int] = {}
    for name in names:
        powers |= {base: k + powers.get(base, 0) for base, k in quotients[name].powers.items()}
    return powers


def _multiples(
    cofactors: dict[Monomial, Polynomial], quotients: dict[str, _Quotient]
) -> list[tuple[Polynomial, Atom]]:
    """A product of terms below * name becomes that of the terms above, one factor at a time."""
    found: dict[str, list[Polynomial]] = {}
    for own, cofactor in cofactors.items():
        for k, name in enumerate(own):
            done = (quotients[x].above for x in own[:k])
            waiting = (quotients[x].below * monomial([x]) for x in own[k + 1 :])
            found.setdefault(name, []).append(multiply([*done, *waiting, cofactor]))
    return [
        (Polynomial.sum(parts) * (1 / quotients[name].unit), quotients[name].equation)
        for name, parts in found.items()
    ]
