"""One identity to look for, and its cone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from flint import fmpq

from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build import restriction
from certify.sdp.build.builder import GramTerm, Relaxation
from certify.sdp.build.cone import Gram, SpectrahedralCone, levelled, pruned
from certify.sdp.build.matrices import has_tag
from certify.sdp.build.preordering import Preordering, Summand
from certify.sdp.build.restriction import Weakening, Zero


class Ansatz:
    """An identity to look for: summands, multiples of equations and of `extra` polynomials."""

    def __init__(
        self,
        preordering: Preordering,
        summands: Sequence[Summand],
        multiples: Sequence[tuple[Monomial, Polynomial]],
        extra: Sequence[Polynomial] = (),
    ) -> None:
        self.preordering = preordering
        chosen = preordering.representatives(summands)
        self.summands = [summand for summand, _ in chosen]
        self.stabilisers = [stabiliser for _, stabiliser in chosen]
        parities = preordering.parities
        self.multiples = [pair for pair in multiples if not (parities and parities.of(pair[0]))]
        self.terms = [
            GramTerm(preordering.product(s.facts), s.monomials, s.strict) for s in self.summands
        ]
        self.free = [*(monomial(m) * equation for m, equation in self.multiples), *extra]

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self.terms, self.free, self.preordering.ideal, self.preordering.group)

    def cone(
        self, zeros: Sequence[Zero] = (), weakening: Weakening | None = None
    ) -> SpectrahedralCone:
        """The cone, made as small as is known to be safe."""
        cone = pruned(self.relaxation.cone)
        steps: list[Callable[[Gram], Sequence[Gram | None]]] = []
        if weakening:
            steps.append(lambda block: restriction.weakened(block, weakening))
        else:
            steps.append(self._isotypic)
            if self.multiples:
                steps.append(lambda block: [self.modulo(block, block.origin)])
        if zeros:
            steps.append(lambda block: [self._vanishing(block, zeros)])
        blocks = cone.blocks
        for step in steps:
            blocks = [part for block in blocks for part in step(block) if part]
        return levelled(replace(cone, blocks=blocks))

    def _isotypic(self, block: Gram) -> list[Gram]:
        return restriction.isotypic(block, self.preordering.group, self.stabilisers[block.origin])

    def modulo(self, block: Gram, origin: int) -> Gram | None:
        """A block of the summand `origin`, without what the equations make zero."""
        preordering = self.preordering
        if has_tag(block.monomials[0]):
            return block
        present = set().union(*self.summands[origin].monomials)
        power = int(not present.isdisjoint(preordering.vector))
        degree = max(map(preordering.grading.weight, block.monomials)) - power
        multiples = preordering.multiples(degree, sorted(present - {*preordering.vector}), power)
        zero = [monomial(m) * equation for m, equation in multiples]
        zero = [rest for p in zero if (rest := preordering.ideal.divide(p)[1])]
        return restriction.modulo(block, zero) if zero else block

    def _vanishing(self, block: Gram, zeros: Sequence[Zero]) -> Gram | None:
        summand = self.summands[block.origin]
        rows = [
            row
            for zero in zeros
            if not any(zero.annuls(fact.polynomial) for fact in summand.facts)
            for row in self._conditions(zero, block.monomials)
        ]
        return restriction.vanishing(block, rows)

    def _conditions(self, zero: Zero, basis: Sequence[Monomial]) -> list[list[fmpq]]:
        """For a matrix inequality, p' M p vanishes where M p does."""
        if not has_tag(basis[0]):
            return zero.conditions(basis)
        ideal = self.preordering.ideal
        own = [m.tags for m in self.preordering.tagged if not set(m.tags).isdisjoint(basis[0])]
        images = (
            [ideal.normal_form(tuple(sorted(tags + m))) for m in basis] for tags in product(*own)
        )
        return [row for image in images for row in zero.conditions_on(image)]
