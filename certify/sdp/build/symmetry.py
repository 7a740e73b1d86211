"""Permutations and sign changes of the variables that leave a set of facts as it is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, lru_cache
from math import gcd
from operator import add, sub
from typing import TypeVar

from flint import fmpz_mat

from certify.algebra.polynomials import rename, variables
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom

Permutation = tuple[int, ...]
Renaming = dict[str, str]
Item = TypeVar("Item", bound=Hashable)

_LARGEST_GROUP = 130  # beyond this a subgroup serves
_MOST_VARIABLES = 16


class Group:
    """A permutation group on named variables. The first element is the identity."""

    def __init__(self, names: Sequence[str] = (), generators: Sequence[Permutation] = ()) -> None:
        self.names = tuple(names)
        self.elements = _closure(len(names), generators)
        self.generators = [self.renaming(generator) for generator in generators]
        self._moved: dict[tuple[Atom, tuple[str, ...]], Atom] = {}

    def __len__(self) -> int:
        return len(self.elements)

    def renaming(self, element: Permutation) -> Renaming:
        return {name: self.names[image] for name, image in zip(self.names, element, strict=True)}

    @cached_property
    def renamings(self) -> list[Renaming]:
        return [self.renaming(element) for element in self.elements]

    def moved(self, fact: Atom, renaming: Renaming) -> Atom:
        """The image under one of `generators` or `renamings`. The same facts come many times."""
        if (key := (fact, tuple(renaming.values()))) not in self._moved:
            self._moved[key] = Atom(rename(fact.polynomial, renaming), fact.relation)
        return self._moved[key]

    def orbit(self, item: Item, act: Callable[[Item, Renaming], Item]) -> list[Item]:
        found, seen = [item], {item}
        for known in found:
            for generator in self.generators:
                image = act(known, generator)
                if image not in seen:
                    seen.add(image)
                    found.append(image)
        return found


def permute(monomial: Monomial, renaming: Renaming) -> Monomial:
    return tuple(sorted(map(renaming.get, monomial, monomial)))


def _closure(size: int, generators: Sequence[Permutation]) -> list[Permutation]:
    found = [tuple(range(size))]
    seen = set(found)
    for element in found:
        for generator in generators:
            product = _compose(generator, element)
            if product not in seen and len(found) <= _LARGEST_GROUP:
                seen.add(product)
                found.append(product)
    return found


def symmetries(fixed: Sequence[Polynomial], atoms: Sequence[Atom]) -> Group:
    """Permutations that fix each of `fixed`, and permute the atoms (equations up to sign)."""
    names = variables([*fixed, *(atom.polynomial for atom in atoms)])
    if not 1 < len(names) <= _MOST_VARIABLES or any(len(p.terms) > 5000 for p in fixed):
        return Group()
    colours = _colours(fixed, atoms, names)
    known = {*atoms, *(Atom(-a.polynomial, a.relation) for a in atoms if ">" not in a.relation)}

    def preserves(images: list[int]) -> bool:
        renaming = {name: names[image] for name, image in zip(names, images, strict=True)}
        return all(
            Atom(rename(a.polynomial, renaming), a.relation) in known for a in atoms
        ) and all(rename(p, renaming) == p for p in fixed)

    def extend(images: list[int], tries: list[int]) -> list[int] | None:
        i, image = len(images) - 1, images[-1]
        if any(
            (colours[i][k], colours[k][i]) != (colours[image][other], colours[other][image])
            for k, other in enumerate(images)
        ):
            return None
        if len(images) == len(names):
            tries[0] -= 1
            return images if preserves(images) else None
        for candidate in range(len(names)):
            found = candidate not in images and tries[0] > 0 and extend([*images, candidate], tries)
            if found:
                return found
        return None

    generators: list[Permutation] = []
    group = Group()
    for i in reversed(range(len(names))):  # along a chain of stabilisers
        for j in range(i + 1, len(names)):
            if not generators or all(element[i] != j for element in group.elements):
                images = extend([*range(i), j], [50])
                if (
                    images
                    and len(larger := Group(names, [*generators, tuple(images)])) <= _LARGEST_GROUP
                ):
                    generators.append(tuple(images))
                    group = larger
    return group


def _colours(
    fixed: Sequence[Polynomial], atoms: Sequence[Atom], names: list[str]
) -> list[list[int]]:
    """For each ordered pair of variables, a number that symmetries keep."""
    index = {name: i for i, name in enumerate(names)}
    colours = [[0] * len(names) for _ in names]
    tagged = [(k, p) for k, p in enumerate(fixed)]
    tagged += [(-1 - (">" in atom.relation), atom.polynomial) for atom in atoms]
    for tag, polynomial in tagged:
        for monomial, value in polynomial.terms.items():
            base = hash(
                (tag, len(polynomial.terms), len(monomial), abs(value.p) if tag == -1 else value.p)
            )
            powers = [(index[name], monomial.count(name)) for name in dict.fromkeys(monomial)]
            for i, a in powers:
                for j, b in powers:
                    colours[i][j] += hash((base, a, b)) ** 2
    return colours


@lru_cache(maxsize=64)
def idempotents(elements: tuple[Permutation, ...]) -> list[list[int]]:
    """Integer multiples of one small idempotent in each simple part of the rational group algebra.

    An invariant Gram matrix is the group average of one that lives on their images.
    """
    if len(elements) == 2:
        return [[1, 1], [1, -1]]
    number = {element: k for k, element in enumerate(elements)}
    involutions = [t for t in elements[1:] if _compose(t, t) == elements[0]]
    found = []
    for idempotent in _central_idempotents(elements):
        used: list[Permutation] = []
        for t in involutions:
            if all(_compose(t, u) == _compose(u, t) for u in used):
                moved = [idempotent[number[_compose(t, g)]] for g in elements]
                halves = [list(map(sign, idempotent, moved)) for sign in (sub, add)]
                if any(halves[0]) and any(halves[1]):
                    idempotent = min(halves, key=lambda half: half[0])
                    used.append(t)
        found.append(idempotent)
    return found


def _central_idempotents(elements: tuple[Permutation, ...]) -> list[list[int]]:
    """The eigenvectors of a central element whose eigenvalues are distinct integers."""
    classes = _rational_classes(elements)
    label = {g: k for k, members in enumerate(classes) for g in members}
    weights = [(2 * len(elements) + 1) ** k for k in range(len(classes))]
    matrix = fmpz_mat(
        [
            [sum([weights[label[_compose(first[0], h)]] for h in second]) for second in classes]
            for first in classes
        ]
    )
    found = []
    for root, _ in sorted(matrix.charpoly().roots(), reverse=True):
        kernel = (matrix - matrix**0 * root).nullspace()[0]
        values = [int(kernel[k, 0]) for k in range(len(classes))]
        unit = gcd(*values) * (1 if values[0] > 0 else -1)
        found.append([values[label[g]] // unit for g in elements])
    return found


def _rational_classes(elements: tuple[Permutation, ...]) -> list[list[Permutation]]:
    """The conjugacy classes, merged where they generate the same cyclic group."""
    inverses = [tuple(map(g.index, range(len(g)))) for g in elements]
    classes: list[list[Permutation]] = []
    for g in elements:
        if all(g not in members for members in classes):
            powers = [g]
            while powers[-1] != elements[0]:
                powers.append(_compose(powers[-1], g))
            images = (
                _compose(_compose(h, power), inverse)
                for k, power in enumerate(powers, 1)
                if gcd(k, len(powers)) == 1
                for h, inverse in zip(elements, inverses, strict=True)
            )
            classes.append(list(dict.fromkeys(images)))
    return classes


def _compose(first: Permutation, second: Permutation) -> Permutation:
    return tuple(map(first.__getitem__, second))


class Parities:
    """Monomials fall into classes by the sign changes that keep the given polynomials."""

    def __init__(self, polynomials: Iterable[Polynomial]) -> None:
        self.bits: dict[str, int] = defaultdict(lambda: 1 << len(self.bits))
        self.echelon: dict[int, int] = {}
        for polynomial in polynomials:
            for monomial in polynomial.terms:
                if rest := self.of(monomial):
                    self.echelon[rest.bit_length()] = rest

    def of(self, monomial: Monomial) -> int:
        mask = label = 0
        for name in monomial:
            mask ^= self.bits[name]
        while mask:
            top = mask.bit_length()
            if top not in self.echelon:
                label |= 1 << (top - 1)
            mask ^= self.echelon.get(top, 1 << (top - 1))
        return label

    def classes(self, monomials: Iterable[Monomial]) -> list[list[Monomial]]:
        found: dict[int, list[Monomial]] = {}
        for monomial in monomials:
            found.setdefault(self.of(monomial), []).append(monomial)
        return list(found.values())
