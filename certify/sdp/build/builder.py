"""From a polynomial identity with unknown sums of squares to its coefficient equations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from certify.algebra.integers import Integers
from certify.algebra.polynomials import content
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.cone import Gram, SpectrahedralCone
from certify.sdp.build.ideal import Ideal
from certify.sdp.build.preordering import GramTerm
from certify.sdp.build.symmetry import Group, permute
from certify.sdp.engines.packing import Packing
from certify.sdp.engines.problem import Indices, Triplets

Keys = NDArray[np.uint64]
_APART = np.uint64(0x9E3779B97F4A7C15)  # odd, so its multiples tell the products of blocks apart


@lru_cache(maxsize=2**16)
def _key(name: str) -> int:
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest())


def _keys(monomials: Any) -> Keys:
    """Hashes that add when monomials multiply, whatever the number of variables."""
    return np.array([sum(map(_key, m)) & (2**64 - 1) for m in monomials], np.uint64)


class Relaxation:
    """The terms, plus unknown multiples of the `free` polynomials, add up to zero.

    The sum is taken modulo the rules of `ideal`, and averaged over `group`. In `cone`, each
    multiplier and free polynomial is divided by its content: see `contents` and `free_contents`.
    """

    def __init__(
        self,
        terms: Sequence[GramTerm],
        free: Sequence[Polynomial] = (),
        ideal: Ideal | None = None,
        group: Group | None = None,
    ) -> None:
        self.terms, self.free = terms, free
        self.ideal, self.group = ideal or Ideal(), group or Group()
        # A free polynomial is built like a term whose only square is 1.
        parts = [*terms, *(GramTerm(polynomial, [()]) for polynomial in free)]
        contents = [content(part.multiplier) for part in parts]
        self.contents, self.free_contents = contents[: len(terms)], contents[len(terms) :]
        self._basis = [m for part in parts for m in part.monomials]
        self._factors = [m for part in parts for m in part.multiplier.terms]
        whole = [
            int((value / unit).p)
            for part, unit in zip(parts, contents, strict=True)
            for value in part.multiplier.terms.values()
        ]
        packing, basis = Packing([len(part.monomials) for part in parts]), _keys(self._basis)
        sums = basis[packing.first] + basis[packing.second]
        entries, products = _numbered(sums + packing.block.astype(np.uint64) * _APART)
        owners = packing.block[entries]
        counts = owners.searchsorted(np.arange(len(parts) + 1))
        tables = packing.blocks(packing.stacks(products - counts[packing.block]))
        columns, factors = _spread(np.array([len(part.multiplier.terms) for part in parts]), owners)
        keys = sums[entries[columns]] + _keys(self._factors)[factors]
        _, sources, rows = np.unique(keys, return_index=True, return_inverse=True)
        entry = entries[columns[sources]]
        self._sources = packing.first[entry], packing.second[entry], factors[sources]
        whole_map = Triplets(rows, columns, np.array(whole, dtype=object)[factors])
        self._reduced: list[Monomial] | None = None
        if self.ideal.rules or len(self.group) > 1:
            whole_map = self._reduce(whole_map)
        rows, columns, values = whole_map
        edges = columns.searchsorted(counts).tolist()
        local = columns - counts[np.minimum(owners[columns], len(terms))]
        blocks = []
        for k, term in enumerate(terms):
            span = slice(edges[k], edges[k + 1])
            coefficients = Triplets(rows[span], local[span], values[span])
            blocks.append(Gram(k, term.monomials, tables[k], coefficients, strict=term.strict))
        span = slice(edges[len(terms)], None)
        height = len(sources if self._reduced is None else self._reduced)
        self.cone = SpectrahedralCone(
            height, blocks, Triplets(rows[span], local[span], values[span]), len(free)
        )

    def monomials(self) -> list[Monomial]:
        """The monomial of each equation; under a group, one of its orbit."""
        if self._reduced is not None:
            return self._reduced
        basis, sources = self._basis, zip(*(part.tolist() for part in self._sources), strict=True)
        return [tuple(sorted(basis[i] + basis[j] + self._factors[k])) for i, j, k in sources]

    def _reduce(self, whole: Triplets) -> Triplets:
        """Send each monomial to its normal form, and add up the equations of each orbit."""
        monomials = self.monomials()
        weights: Integers | None = None
        lengths = np.ones(len(monomials), np.intp)
        if self.ideal.rules:
            forms = [self.ideal.normal_form(monomial) for monomial in monomials]
            lengths = np.array([len(form) for form in forms], np.intp)
            monomials = [m for form in forms for m in form]
            weights = _whole([value for form in forms for value in form.values()])
        number: dict[Monomial, int] = {}
        self._reduced = []
        for monomial in monomials:
            if monomial not in number:
                number.update(
                    dict.fromkeys(self.group.orbit(monomial, permute), len(self._reduced))
                )
                self._reduced.append(monomial)
        targets = np.array([number[monomial] for monomial in monomials], np.intp)
        source, entry = _spread(lengths, whole.rows)
        values = whole.values[source] if weights is None else whole.values[source] * weights[entry]
        height = max(len(self._reduced), 1)
        places, inverse = np.unique(
            whole.columns[source] * height + targets[entry], return_inverse=True
        )
        totals = np.zeros(len(places), dtype=object)
        np.add.at(totals, inverse, values)
        stays = totals != 0
        return Triplets(places[stays] % height, places[stays] // height, totals[stays])


def _numbered(keys: Keys) -> tuple[Indices, Indices]:
    """Where each distinct key first occurs, in order; and for each key, its place in that list."""
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = firsts.argsort()
    return firsts[order], order.argsort()[inverse]


def _spread(lengths: Indices, chosen: Indices) -> tuple[Indices, Indices]:
    """Runs of these lengths lie end to end. Each k, paired with each place in run `chosen[k]`."""
    repeats = lengths[chosen]
    source = np.arange(len(chosen)).repeat(repeats)
    return source, np.arange(len(source)) + (lengths.cumsum()[chosen] - repeats.cumsum())[source]


def _whole(values: list[fmpq]) -> Integers:
    common = fmpz(1)
    for value in values:
        common = common.lcm(value.q)
    return np.array([int((value * common).p) for value in values], dtype=object)
