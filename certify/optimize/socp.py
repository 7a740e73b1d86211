"""The second-order cone weakening of Shor's relaxation, after Kim and Kojima.

Of X - x x' being semidefinite it keeps u' (X - x x') u >= 0 for the eigenvectors u of each
quadratic form. In a certificate, that is a sum of squares of combinations of 1 and u'x.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from flint import fmpq

from certify.algebra import integers
from certify.algebra.numbers import to_float
from certify.algebra.polynomials import combine, primitive
from certify.algebra.rationals import recognised
from certify.kernel.polynomial import ONE, Polynomial
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.build.cone import SpectrahedralCone, pruned

_GRID = 2**24


def second_order(ansatz: Ansatz, quadratics: Sequence[Polynomial]) -> SpectrahedralCone:
    """The cone of an ansatz of degree 2, with its one matrix replaced by blocks of size 2 or 1."""
    cone, ideal = pruned(ansatz.relaxation.cone), ansatz.preordering.ideal
    forms = [Polynomial.variable(name) for name in ansatz.preordering.names]
    forms += [form for quadratic in quadratics for form in _eigenvectors(quadratic)]
    reduced = (ideal.divide(form)[1] for form in forms)
    forms = list(dict.fromkeys(primitive(p - p.constant_term()) for p in reduced if p.degree()))
    # Rounded eigenvectors miss their form by a little, which the squares of x + y and x - y absorb.
    pairs = dict.fromkeys(pair for p in forms for pair in combinations(sorted(p.variables()), 2))
    spans = [[ONE, form] for form in forms]
    spans += [[Polynomial({(x,): fmpq(1), (y,): fmpq(s)})] for x, y in pairs for s in (1, -1)]
    blocks = []
    for block in cone.blocks:
        if block.size == 1:
            blocks.append(block)
            continue
        present = set(block.monomials)
        for span in spans:
            if kept := [p for p in span if p.terms.keys() <= present]:
                rows = [[p.terms.get(m, fmpq(0)) for m in block.monomials] for p in kept]
                blocks.append(block.restricted(integers.cleared(rows).T))
    return replace(cone, blocks=blocks)


def _eigenvectors(quadratic: Polynomial) -> Iterator[Polynomial]:
    terms = {m: value for m, value in quadratic.terms.items() if len(m) == 2}
    if all(x == y for x, y in terms):
        return
    names, peak = sorted(set().union(*terms)), max(map(abs, terms.values()))
    matrix = np.zeros((len(names), len(names)))
    for (x, y), value in terms.items():
        matrix[names.index(x), names.index(y)] = to_float(value / peak)
    values, vectors = np.linalg.eigh(matrix + matrix.T)
    for vector in vectors.T[abs(values) > 1e-12]:
        entries = (vector / vector[abs(vector).argmax()]).tolist()
        simple = [v for v in (recognised(entry, 1e-10) for entry in entries) if v is not None]
        if len(simple) < len(entries):
            simple = [fmpq(round(entry * _GRID), _GRID) for entry in entries]
        yield combine(simple, [Polynomial.variable(name) for name in names])
