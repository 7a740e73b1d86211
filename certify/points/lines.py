"""Exact zeros on the lines where each coordinate is 0, 1 or t. Most equality cases lie there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Literal

from flint import fmpq, fmpq_poly

from certify.algebra.fields import sign
from certify.algebra.numbers import signs_of
from certify.algebra.polynomials import evaluate
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom

Line = tuple[Literal["0", "1", "t"], ...]

_MOST_TERMS = 1200  # over all lines
_ZERO, _ONE = fmpq(0), fmpq(1)
_SAMPLES = [fmpq(1), fmpq(-1), fmpq(2), fmpq(1, 2), fmpq(10), fmpq(1, 10)]


def zeros_on_lines(
    objective: Polynomial,
    constraints: Sequence[Atom],
    names: Sequence[str],
    symmetries: Sequence[Mapping[str, str]],
    homogeneous: bool,
) -> Iterator[dict[str, fmpq]]:
    """Some rational points, up to symmetry and scale. Strict constraints count as weak."""
    equations = [*(p for p, relation in constraints if relation == "="), objective]
    bounds = [p for p, relation in constraints if ">" in relation]
    for entries in _lines(names, symmetries, homogeneous, len(objective.terms)):
        line = dict(zip(names, entries, strict=True))
        for t in _common_roots(equations, line, _SAMPLES[:3]):
            point = _point(line, t)
            is_new = t or not homogeneous or "1" in entries  # the origin says nothing of forms
            if is_new and all(evaluate(bound, point) >= 0 for bound in bounds):
                yield point


def point_on_lines(
    atoms: Sequence[Atom], names: Sequence[str], symmetries: Sequence[Mapping[str, str]]
) -> dict[str, fmpq] | None:
    """A point that satisfies the atoms, among a few on each line."""
    equations = [p for p, relation in atoms if relation == "="]
    others = sorted((a for a in atoms if a.relation != "="), key=lambda a: -len(a.polynomial.terms))
    terms = sum(len(atom.polynomial.terms) for atom in atoms)
    for entries in _lines(names, symmetries, False, terms):
        line = dict(zip(names, entries, strict=True))
        places = _common_roots(equations, line, _SAMPLES)
        for polynomial, relation in others:
            if places:
                along, signs = _restricted(polynomial, line), signs_of(relation)
                places = [t for t in places if sign(along(t)) in signs]
        if places:
            return _point(line, places[0])
    return None


def _point(line: Mapping[str, str], t: fmpq) -> dict[str, fmpq]:
    values = {"0": _ZERO, "1": _ONE, "t": t}
    return {name: values[entry] for name, entry in line.items()}


def _lines(
    names: Sequence[str], symmetries: Sequence[Mapping[str, str]], homogeneous: bool, terms: int
) -> Iterator[Line]:
    """One of each orbit. Where they would be too many, fewer kinds of coordinate."""
    kinds: Line = ("t", "0", "1")
    most = _MOST_TERMS * len(symmetries) * (1 + homogeneous) // (terms + 20)
    while len(kinds) ** len(names) > max(1, min(most, 100)):
        kinds = kinds[:-1]
    place = {name: k for k, name in enumerate(names)}
    orders = [[place[g.get(name, name)] for name in names] for g in symmetries]
    seen: set[Line] = set()
    for line in product(kinds, repeat=len(names)):
        if "t" in line and line not in seen:
            yield line
            swapped: Line = tuple("1" if e == "t" else "t" if e == "1" else e for e in line)
            for image in (line, swapped) if homogeneous else (line,):
                seen.update(tuple(map(image.__getitem__, order)) for order in orders)


def _common_roots(
    polynomials: Sequence[Polynomial], line: Mapping[str, str], samples: list[fmpq]
) -> list[fmpq]:
    """The rational ones, or the samples if the whole line consists of roots."""
    common = fmpq_poly([])
    for polynomial in polynomials:
        if (common := common.gcd(_restricted(polynomial, line))).degree() == 0:
            return []
    return [root for root, _ in common.roots()] if common else samples


def _restricted(polynomial: Polynomial, line: Mapping[str, str]) -> fmpq_poly:
    absent = {name for name, entry in line.items() if entry == "0"}
    moving = {name for name, entry in line.items() if entry == "t"}
    values = [_ZERO] * (polynomial.degree() + 1)
    for monomial, value in polynomial.terms.items():
        if absent.isdisjoint(monomial):
            values[sum(map(moving.__contains__, monomial))] += value
    return fmpq_poly(values)
