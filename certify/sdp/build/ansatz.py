"""One identity to look for, and its cone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from flint import fmpq

from certify.algebra.polynomials import content, monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.families import Weakening
from certify.sdp.build.matrices import has_tag
from certify.sdp.build.preordering import GramTerm, Preordering, Summand
from certify.sdp.build.zeros import Zero

if TYPE_CHECKING:  # these need NumPy, which a tiny ansatz does without
    from certify.sdp.build.builder import Relaxation
    from certify.sdp.build.cone import Gram, SpectrahedralCone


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
    def contents(self) -> list[fmpq]:
        """The equations divide each multiplier by its content."""
        return [content(term.multiplier) for term in self.terms]

    @cached_property
    def free_contents(self) -> list[fmpq]:
        return list(map(content, self.free))

    @cached_property
    def relaxation(self) -> Relaxation:
        from certify.sdp.build.builder import Relaxation

        return Relaxation(self.terms, self.free, self.preordering.ideal, self.preordering.group)

    def cone(
        self, zeros: Sequence[Zero] = (), weakening: Weakening | None = None
    ) -> SpectrahedralCone:
        """The cone, made as small as is known to be safe."""
        from certify.sdp.build import restriction

        def parts(block: Gram) -> list[Gram]:
            if weakening:
                return restriction.weakened(block, weakening)
            whole = restriction.isotypic(block, group, self.stabilisers[block.origin])
            smaller = (restriction.modulo(b, self.null(b.origin, b.monomials)) for b in whole)
            return list(filter(None, smaller))

        def vanishing(block: Gram) -> Gram | None:
            conditions = self.conditions(block.origin, block.monomials, zeros)
            return restriction.vanishing(block, conditions)

        group = self.preordering.group
        return restriction.restricted(
            self.relaxation.cone, lambda block: filter(None, map(vanishing, parts(block)))
        )

    def null(self, origin: int, monomials: Sequence[Monomial]) -> list[Polynomial]:
        """What the equations make zero, up to the degree of these monomials of a summand."""
        preordering = self.preordering
        if not self.multiples or has_tag(monomials[0]):
            return []
        present = set().union(*self.summands[origin].monomials)
        power = int(not present.isdisjoint(preordering.vector))
        degree = max(map(preordering.grading.weight, monomials)) - power
        multiples = preordering.multiples(degree, sorted(present - {*preordering.vector}), power)
        zero = [monomial(m) * equation for m, equation in multiples]
        return [rest for p in zero if (rest := preordering.ideal.divide(p)[1])]

    def conditions(
        self, origin: int, monomials: Sequence[Monomial], zeros: Sequence[Zero]
    ) -> list[list[fmpq]]:
        """Linear conditions on the coefficients of each square of a summand."""
        facts = self.summands[origin].facts
        return [
            row
            for zero in zeros
            if not any(zero.annuls(fact.polynomial) for fact in facts)
            for row in self._conditions(zero, monomials)
        ]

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
