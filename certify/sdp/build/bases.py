"""Bases for the squares of one summand, adapted to its symmetries and to the zeros."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd

from certify.kernel.polynomial import Monomial
from certify.sdp.build.symmetry import Group, Permutation, idempotents, permute

Vector = dict[int, int]  # the nonzero coefficients, by the position of their monomial


def isotypic(
    monomials: Sequence[Monomial], group: Group, stabiliser: tuple[Permutation, ...]
) -> list[list[Vector]]:
    """One basis for each kind of representation of a subgroup that permutes the monomials."""
    if len(stabiliser) == 1 or len(monomials) == 1:
        return [[{k: 1} for k in range(len(monomials))]]
    number = {monomial: k for k, monomial in enumerate(monomials)}
    renamings = list(map(group.renaming, stabiliser))
    orbits: dict[int, list[list[int]]] = {}  # for each member, its images
    for monomial in monomials:
        images = [number[permute(monomial, g)] for g in renamings]
        orbits.setdefault(min(images), []).append(images)
    found = (
        [vector for orbit in orbits.values() for vector in _image(idempotent, orbit)]
        for idempotent in idempotents(stabiliser)
    )
    return list(filter(None, found))


def _image(idempotent: Sequence[int], orbit: list[list[int]]) -> list[Vector]:
    """A basis of the projections of one orbit."""
    if len(set(idempotent)) == 1 or len(orbit) == 1:
        return list(filter(None, [_projection(idempotent, orbit[0])]))
    return independent(_projection(idempotent, images) for images in orbit)


def _projection(idempotent: Sequence[int], images: Sequence[int]) -> Vector:
    total: Vector = {}
    for weight, k in zip(idempotent, images, strict=True):
        total[k] = total.get(k, 0) + weight
    return _primitive(total)


def independent(vectors: Iterable[Vector], null: Sequence[Vector] = ()) -> list[Vector]:
    """Those that are no combination of the earlier ones and of `null`."""
    echelon: dict[int, Vector] = {}
    kept = []
    for position, vector in enumerate((*null, *vectors)):
        rest = vector
        while rest and (other := echelon.get(pivot := max(rest))):
            rest = combination(rest, other[pivot], other, -rest[pivot])
        if rest:
            echelon[max(rest)] = rest
            kept += [vector] * (position >= len(null))
    return kept


def vanishing(basis: list[Vector], conditions: Iterable[Sequence[int]]) -> list[Vector]:
    """A basis of the combinations that meet these linear conditions on the coefficients."""
    for condition in conditions:
        values = [sum([condition[k] * c for k, c in vector.items()]) for vector in basis]
        if any(values):
            pairs = list(zip(values, basis, strict=True))
            unit, pivot = min((p for p in pairs if p[0]), key=lambda p: (abs(p[0]), len(p[1])))
            basis = [
                combination(vector, unit, pivot, -value) if value else vector
                for value, vector in pairs
                if vector is not pivot
            ]
    return basis


def combination(first: Vector, a: int, second: Vector, b: int) -> Vector:
    """The primitive multiple of a * first + b * second."""
    total = {k: a * c for k, c in first.items()}
    for k, c in second.items():
        total[k] = total.get(k, 0) + b * c
    return _primitive(total)


def _primitive(vector: Vector) -> Vector:
    common = gcd(*vector.values())
    return {k: c // common for k, c in vector.items() if c}
