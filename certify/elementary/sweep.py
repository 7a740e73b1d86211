"""Claims in one variable: cover its range with pieces, and refute the facts on each.

A place where no fact fails with a margin is critical: a point of equality, a pole, or infinity.
The pieces beside it are expanded about it exactly. The rest of the range is covered from left to
right, each piece as wide as its order allows.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

from flint import arb, ctx, fmpq

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import monomial
from certify.elementary.curve import Parametrisation
from certify.elementary.derivation import Derivation
from certify.elementary.interval import Loose
from certify.elementary.local import Ramified
from certify.elementary.piece import Draft
from certify.elementary.places import (
    PRECISION,
    End,
    critical_places,
    domain,
    without_distant_bounds,
)
from certify.elementary.series import nearest, scale
from certify.elementary.spans import Place, Span, refute_point, refute_span
from certify.kernel.polynomial import ONE
from certify.kernel.statement import Atom
from certify.kernel.steps import Split
from certify.search.schedule import Search

T = TypeVar("T")
Attempt = Generator[float, None, T]
ORDERS = (4, 6, 8, 12, 16, 24, 32)
_USUAL = 4  # levels of order; the higher ones are tried only where these fail
_HALVINGS = 40  # of one piece
_MOST_PIECES = 400
_HIGHEST_ROOT = 12


class _Stuck(Exception):
    """No piece at this point can be refuted."""


class _Piece(NamedTuple):
    """`draft` refutes the facts until the next piece, which starts with `after`."""

    draft: Draft
    after: Atom | None


def refute(curve: Parametrisation, steps: Derivation) -> Search:
    """Where the facts fail beyond a distant bound too, one piece at infinity replaces many."""
    if (wider := without_distant_bounds(curve)) and (proof := (yield from _refute(wider, steps))):
        return proof
    return (yield from _refute(curve, steps))


def _refute(curve: Parametrisation, steps: Derivation) -> Search:
    try:
        pieces = yield from _Sweep(curve, steps).pieces()
    except _Stuck:
        return None
    *others, last = pieces
    splits = (Split(piece.after, piece.draft()) for piece in others if piece.after)
    return steps.close((*splits, *last.draft()))


class _Sweep:
    def __init__(self, curve: Parametrisation, steps: Derivation) -> None:
        self.curve, self.steps, self.x = curve, steps, monomial([curve.parameter])
        self.level, self.count = 2, 0

    def pieces(self) -> Attempt[list[_Piece]]:
        if not self.curve.parameter:
            return [_Piece((yield from self.point(Place(None, arb(0), False), None)), None)]
        yield 0.01
        low, high = domain(self.curve, self.steps)
        places = [low.place, *critical_places(self.curve, self.steps, low, high), high.place]
        pieces: list[_Piece] = []
        start = low.atom
        for place, following in pairwise(places):
            if place.is_critical and start and start.relation == ">=":
                beyond = Atom(start.polynomial, ">")
                pieces.append(
                    _Piece((yield from self.point(place, (start, beyond.negation()))), beyond)
                )
                start = beyond
            end = self.end(following, high.atom if following is high.place else None)
            pieces += yield from self.gap(End(place, start), End(following, end))
            start = end and end.negation()
        if start and high.atom and high.atom != end:
            pieces.append(_Piece((yield from self.point(high.place, (start, high.atom))), None))
        return pieces

    def end(self, place: Place, bound: Atom | None) -> Atom | None:
        """The fact that keeps x below the place."""
        if place.value is None or (bound and not place.is_critical):
            return bound
        return Atom(place.value - self.x, ">" if place.is_critical else ">=")

    def attempt(self, make: Callable[[], Draft], order: int) -> Attempt[Draft | None]:
        yield 0.0002 * order**2
        try:
            with ctx.workprec(PRECISION):
                return make()
        except Ramified:
            raise
        except Loose:
            return None

    def point(self, place: Place, bounds: tuple[Atom, Atom] | None) -> Attempt[Draft]:
        for order in (*ORDERS[::2], 128):
            for is_critical in (place.is_critical, not place.is_critical):
                at = place._replace(is_critical=is_critical)
                make = partial(refute_point, self.curve, self.steps, at, bounds, order)
                if draft := (yield from self.attempt(make, 2)):
                    return draft
        raise _Stuck

    def span(self, span: Span, level: int) -> Attempt[Draft | None]:
        degree = 1
        while degree <= _HIGHEST_ROOT:
            make = partial(refute_span, self.curve, self.steps, span, ORDERS[level], degree)
            try:
                return (yield from self.attempt(make, ORDERS[level]))
            except Ramified as need:
                degree *= need.order
        return None

    def gap(self, low: End, high: End) -> Attempt[list[_Piece]]:
        """The pieces between two neighbouring places."""
        pieces, last = [], []
        start, position = (
            low.atom,
            midpoint(low.place.ball) if low.place.value is not None else None,
        )
        end, limit = high.atom, midpoint(high.place.ball) if high.place.value is not None else None
        if low.place.is_critical:
            draft, position = yield from self.beside(low, 1, high)
            start = Atom(self.x - position, ">")
            if position == limit:
                return [_Piece(draft, end and end.negation())]
            pieces.append(_Piece(draft, start))
        elif low.place.value is not None:
            position = low.place.value.constant_term()
        assert position is not None and start is not None
        if high.place.is_critical:
            reached = End(Place(ONE * position, arb(position), False), start)
            draft, limit = yield from self.beside(high, -1, reached)
            last = [_Piece(draft, end and end.negation())]
            end = Atom(ONE * limit - self.x, ">=")
        elif high.place.value is not None:
            limit = high.place.value.constant_term()
        assert limit is not None and end is not None
        return [*pieces, *(yield from self.plain(position, start, limit, end)), *last]

    def beside(self, own: End, side: int, other: End) -> Attempt[tuple[Draft, fmpq]]:
        """The widest piece at a critical place that a moderate order allows, and its cut."""

        def span(halvings: int) -> Span:
            cut = _cut(own.place, side, other.place, halvings)
            reaches = other.atom and other.place.value == ONE * cut
            far = Atom((ONE * cut - self.x) * side, ">=" if side > 0 else ">")
            return Span(
                own.place, side, cut, own.atom, other.atom if other.atom and reaches else far
            )

        for level, halvings in _by_cost():
            if draft := (yield from self.span(span(halvings), level)):
                break
        else:
            raise _Stuck
        while halvings and level + 1 < _USUAL:
            if not (wider := (yield from self.span(span(halvings - 1), level + 1))):
                break
            draft, level, halvings = wider, level + 1, halvings - 1
        return draft, span(halvings).cut

    def plain(self, position: fmpq, start: Atom, limit: fmpq, end: Atom) -> Attempt[list[_Piece]]:
        pieces, width = [], 2 * scale(limit - position)
        while position < limit:
            self.count += 1
            if self.count > _MOST_PIECES:
                raise _Stuck
            span = partial(self.plain_span, position, start, limit, end)
            draft, width = yield from self.widest(span, min(width, 2 * scale(limit - position)))
            position, start = span(width).cut, span(width).far.negation()
            pieces.append(_Piece(draft, start))
            width *= 2
        return pieces

    def plain_span(self, position: fmpq, start: Atom, limit: fmpq, end: Atom, width: fmpq) -> Span:
        cut = nearest(position + width, width / 4)
        place = Place(ONE * position, arb(position), False)
        if cut + width / 4 >= limit:
            return Span(place, 1, limit, start, end)
        return Span(place, 1, cut, start, Atom(ONE * cut - self.x, ">="))

    def widest(self, span: Callable[[fmpq], Span], width: fmpq) -> Attempt[tuple[Draft, fmpq]]:
        """The order goes up where that doubles the width, and down where that costs nothing."""
        for halvings in range(_HALVINGS):
            with ctx.workprec(PRECISION):
                if not self.curve.has_room(arb(span(width).cut)) and halvings > 4:
                    raise _Stuck
            if draft := (yield from self.span(span(width), self.level)):
                break
            width /= 2
            self.level += halvings % 6 == 5 and self.level + 1 < len(ORDERS)
        else:
            raise _Stuck
        while span(2 * width) != span(width):
            for level in range(self.level + 1, min(self.level + 3, _USUAL + (self.level > 2))):
                if wider := (yield from self.span(span(2 * width), level)):
                    draft, width, self.level = wider, 2 * width, level
                    break
            else:
                break
        if self.level and (plainer := (yield from self.span(span(width), self.level - 1))):
            draft, self.level = plainer, self.level - 1
        return draft, width


def _by_cost() -> Iterator[tuple[int, int]]:
    """Levels and numbers of halvings, the cheaper first."""
    pairs = [
        (level, halvings)
        for level in range(len(ORDERS) - 1)
        for halvings in (0, 1, 2, 3, 5, 8, 12, 20)
    ]
    return iter(sorted(pairs, key=lambda pair: (pair[0] + 2 * pair[1], pair)))


def _cut(place: Place, side: int, other: Place, halvings: int) -> fmpq:
    """A short rational on the way from a place to the other, which it reaches if it may."""
    is_plain = other.value is not None and not other.is_critical
    if place.value is None:
        known = other.value.constant_term() if is_plain and other.value is not None else None
        if known is not None and known * side < 0 and not halvings:
            return known
        farthest = max(fmpq(1), -side * midpoint(other.ball))
        return -side * 2 * scale(farthest) * (1 << halvings)
    if is_plain and other.value is not None and not halvings:
        return other.value.constant_term()
    start = midpoint(place.ball)
    length = fmpq(8) if other.value is None else scale(abs(midpoint(other.ball) - start) * 3 / 4)
    while other.value is not None and length * 9 / 8 >= abs(midpoint(other.ball) - start):
        length /= 2
    length /= 2 ** (halvings - is_plain)
    return nearest(start + side * length, length / 8)
