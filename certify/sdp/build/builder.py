"""From a polynomial identity with unknown sums of squares to its coefficient equations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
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
from certify.sdp.build.preordering import GramTerm as GramTerm
from certify.sdp.build.symmetry import Group, permute
from certify.sdp.engines.problem import Indices, Triplets

Keys = NDArray[np.uint64]


@cache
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
        self._parts = [*terms, *(GramTerm(polynomial, [()]) for polynomial in free)]
        self._firsts: list[Indices] = []
        contents, tables, keys, columns, values = [], [], [], [], []
        for multiplier, monomials, _ in self._parts:
            basis = _keys(monomials)
            if len(basis) == 1:
                sums, first, table = basis + basis, np.zeros(1, np.intp), np.zeros(1, np.intp)
            else:
                sums, first, table = np.unique(basis[:, None] + basis, True, True)
            self._firsts.append(first)
            tables.append(table.reshape(len(basis), -1))
            contents.append(content(multiplier))
            whole = [int((value / contents[-1]).p) for value in multiplier.terms.values()]
            keys.append((sums[:, None] + _keys(multiplier.terms)).ravel())
            columns.append(np.arange(len(sums)).repeat(len(whole)))
            values.append(np.array(whole * len(sums), dtype=object))
        self.contents, self.free_contents = contents[: len(terms)], contents[len(terms) :]
        self._starts = np.cumsum([0, *map(len, keys)])
        _, self._sources, rows = np.unique(np.concatenate(keys), True, True)
        counts = np.cumsum([0, *map(len, self._firsts)])
        columns = [column + count for column, count in zip(columns, counts, strict=False)]
        whole_map = Triplets(rows, np.concatenate(columns), np.concatenate(values))
        self._reduced: list[Monomial] | None = None
        if self.ideal.rules or len(self.group) > 1:
            whole_map = self._reduce(whole_map)
        edges = np.searchsorted(whole_map.columns, counts)
        blocks = []
        for k, term in enumerate(terms):
            row, column, value = (part[edges[k] : edges[k + 1]] for part in whole_map)
            coefficients = Triplets(row, column - counts[k], value)
            blocks.append(Gram(k, term.monomials, tables[k], coefficients, strict=term.strict))
        row, column, value = (part[edges[len(terms)] :] for part in whole_map)
        height = len(self._sources if self._reduced is None else self._reduced)
        self.cone = SpectrahedralCone(
            height, blocks, Triplets(row, column - counts[len(terms)], value), len(free)
        )

    def monomials(self) -> list[Monomial]:
        """The monomial of each equation; under a group, one of its orbit."""
        if self._reduced is not None:
            return self._reduced
        owners = np.searchsorted(self._starts, self._sources, side="right") - 1
        factors = [list(part.multiplier.terms) for part in self._parts]
        firsts = [first.tolist() for first in self._firsts]
        found = []
        for k, offset in zip(
            owners.tolist(), (self._sources - self._starts[owners]).tolist(), strict=True
        ):
            product, term = divmod(offset, len(factors[k]))
            basis = self._parts[k].monomials
            i, j = divmod(firsts[k][product], len(basis))
            found.append(tuple(sorted(basis[i] + basis[j] + factors[k][term])))
        return found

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
        repeats = lengths[whole.rows]
        source = np.arange(len(repeats)).repeat(repeats)
        within = np.arange(len(source)) - (np.cumsum(repeats) - repeats)[source]
        entry = (np.cumsum(lengths) - lengths)[whole.rows][source] + within
        values = whole.values[source] if weights is None else whole.values[source] * weights[entry]
        height = max(len(self._reduced), 1)
        places, inverse = np.unique(
            whole.columns[source] * height + targets[entry], return_inverse=True
        )
        totals = np.zeros(len(places), dtype=object)
        np.add.at(totals, inverse, values)
        stays = totals != 0
        return Triplets(places[stays] % height, places[stays] // height, totals[stays])


def _whole(values: list[fmpq]) -> Integers:
    common = fmpz(1)
    for value in values:
        common = common.lcm(value.q)
    return np.array([int((value * common).p) for value in values], dtype=object)
