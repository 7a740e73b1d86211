"""Write a small identity with fewer squares and shorter numbers."""

from __future__ import annotations

from flint import fmpq_mat

from certify.algebra.ldl import squares
from certify.algebra.polynomials import monomial
from certify.kernel.steps import Block, Identity

_MOST_SQUARES = 24  # longer identities are not read by people


def shortened(identity: Identity) -> Identity:
    if sum(len(block.basis) for block in identity.blocks) > _MOST_SQUARES:
        return identity
    return identity._replace(blocks=tuple(map(_shortest, identity.blocks)))


def _length(block: Block) -> int:
    terms = [value for square in block.basis for value in square.terms.values()]
    return sum(8 + value.height_bits() for value in (*terms, *block.weights))


def _shortest(block: Block) -> Block:
    """The same sum of squares: as it is, by LDL on its monomials, or as squares of binomials."""
    if block.rows is not None or len(block.basis) < 2:
        return block
    names = sorted({m for square in block.basis for m in square.terms}, key=lambda m: (-len(m), m))
    if len(names) > 10:
        return block
    change = fmpq_mat([[square.terms.get(m, 0) for m in names] for square in block.basis])
    gram = change.transpose() * block.gram() * change
    elements, rows = [monomial(m) for m in names], gram.tolist()
    forms = [block]
    if change.rank() < len(block.basis) and (by_ldl := squares(gram, elements)):
        forms.append(by_ldl)
    spare = [2 * row[i] - sum(map(abs, row)) for i, row in enumerate(rows)]
    if min(spare) >= 0:
        pairs = [
            (elements[j] + elements[i] * (1 if row[j] > 0 else -1), abs(row[j]))
            for i, row in enumerate(rows)
            for j in range(i)
        ]
        pairs = [pair for pair in (*pairs, *zip(elements, spare, strict=True)) if pair[1]]
        forms.append(Block((), tuple(s for s, _ in pairs), tuple(w for _, w in pairs)))
    return min(forms, key=_length)._replace(facts=block.facts)
