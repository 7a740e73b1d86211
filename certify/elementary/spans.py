"""A stretch of the parameter x, and the local parameter h in which it is expanded."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, fmpq

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import monomial
from certify.elementary import piece
from certify.elementary.curve import Parametrisation
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import Evidence, constant, given, growth
from certify.elementary.expansions import Expansion
from certify.elementary.interval import POINT, Interval
from certify.elementary.models import exactly
from certify.elementary.series import above
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom


class Place(NamedTuple):
    """A constant, or without one an infinite end. Near a critical place nothing may be rounded."""

    value: Polynomial | None
    ball: arb
    is_critical: bool


class Span(NamedTuple):
    """From a place, in the direction `side`, to a rational cut.

    `near` is side * (x - place) >= 0 or > 0, and `far` is side * (cut - x) >= 0 or > 0.
    """

    place: Place
    side: int
    cut: fmpq
    near: Atom | None
    far: Atom


def refute_span(
    curve: Parametrisation, outer: Derivation, span: Span, order: int, degree: int
) -> piece.Draft:
    """The distance from the place, or 1/|x| from infinity, is h^degree."""
    steps, x = outer.child(), monomial([curve.parameter])
    place, side, cut, near, far = span
    if place.value is None or near is None:
        length, middle = 1 / abs(cut), arb(2 * cut)
        near, beyond, inverse = _reciprocal(steps, far, x * -side, abs(cut))
    else:
        distance, middle = (arb(cut) - place.ball) * side, (place.ball + cut) / 2
        is_rational = not place.value.degree()
        length = (
            abs(cut - place.value.constant_term())
            if is_rational
            else above(midpoint(distance) * 33 / 32, 6)
        )
        beyond = given(far)
    width = length if degree == 1 else above(midpoint(arb(length).root(degree)) * 65 / 64, 6)
    h, weak, equation = steps.root(near, degree)
    ((name,),) = h.terms
    interval = Interval(name, width, Atom(h, near.relation), Atom(ONE * width - h, ">="))
    local = Expansion(steps, interval, order * degree, place.is_critical, curve.definitions)
    spare = ONE * width**degree - near.polynomial - beyond.value()
    beyond += (
        local.ground.show(Atom(spare, ">=")) if spare.degree() else constant(spare.constant_term())
    )
    steps.suppose_not(
        interval.far,
        lambda fails: growth(constant(width), fails, degree) + beyond + given(equation).times(-1),
    )
    if near.relation == ">":
        steps.suppose_not(
            interval.near,
            lambda fails: given(near) + fails * given(weak) ** (degree - 1) + given(equation),
        )
    if place.value is None:
        zero = given(equation).times(x) + given(inverse).times(-side)
        local.models[curve.parameter] = exactly(x, ONE * -side, lambda: zero, degree)
    else:
        centre = local.expand(place.value + h**degree * side)
        model = local.equal(x, centre, given(equation).times(-side))
        local.models[curve.parameter] = local.stated(model)
    return piece.refute(curve, local, middle)


def _reciprocal(
    steps: Derivation, far: Atom, size: Polynomial, least: fmpq
) -> tuple[Atom, Evidence, Atom]:
    """With g = 1/size, where size >= least > 0: g > 0, 1/least - g >= 0, and the equation."""
    positive = steps.lemma(Atom(size, ">"), lambda: given(far) + constant(least))
    g, equation = steps.quotient(ONE, positive)
    sign = steps.suppose_not(
        Atom(g, ">"), lambda fails: constant(1) + fails * given(positive) + given(equation)
    )
    return sign, (given(sign) * given(far) + given(equation).times(-1)) * (1 / least), equation


def refute_point(
    curve: Parametrisation,
    outer: Derivation,
    place: Place,
    bounds: tuple[Atom, Atom] | None,
    order: int,
) -> piece.Draft:
    """`bounds` are x >= place and x <= place. A problem without variables has none."""
    steps, x = outer.child(), monomial([curve.parameter])
    local = Expansion(steps, POINT, order, place.is_critical, curve.definitions)
    if bounds and place.value is not None:
        equation = steps.squeezed(x - place.value, lambda: given(bounds[0]) * given(bounds[1]))
        local.models[curve.parameter] = local.equal(x, local.expand(place.value), given(equation))
    return piece.refute(curve, local, place.ball)
