"""The range of a curve's parameter, and the critical places in it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from flint import arb, ctx, fmpq

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import ZERO, coefficients, monomial, to_univariate
from certify.elementary.curve import Balls, Parametrisation, evaluate, inputs
from certify.elementary.derivation import Derivation
from certify.elementary.spans import Place
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.proof.lemmas import Product, rescaled

PRECISION = 400  # bits
_DENOMINATORS = (1, 2, 3, 4, 5, 6)
_REACH = 12  # of the simple numbers that are tried as critical places
_MOST_PLACES = 24
_DISTANT, _LITTLE = 8, fmpq(1, 2**20)


class End(NamedTuple):
    """A place, and the fact that keeps the parameter on one side of it."""

    place: Place
    atom: Atom | None


def _constants(curve: Parametrisation) -> Balls:
    known: set[str] = set()
    for name, definition in curve.definitions.items():
        if inputs(definition) <= known:
            known.add(name)
    return {name: ball for name, ball in curve.at(arb(0)).items() if name in known}


def _place(curve: Parametrisation, value: Polynomial, constants: Balls) -> Place:
    """An end with little room is best expanded about exactly, as the error then vanishes there."""
    ball = evaluate(value, constants)
    is_plain = curve.is_plain(ball) and curve.has_room(ball + arb(0, _LITTLE))
    return Place(value, ball, not is_plain)


def _zero(
    curve: Parametrisation, polynomial: Polynomial, constants: Balls
) -> tuple[Polynomial, fmpq] | None:
    """The zero and the slope of a polynomial that is linear in the parameter."""
    offset, *rest = coefficients(polynomial, curve.parameter)
    if len(rest) != 1 or rest[0].degree() or not offset.variables() <= constants.keys():
        return None
    return offset * (-1 / rest[0].constant_term()), rest[0].constant_term()


def domain(curve: Parametrisation, steps: Derivation) -> tuple[End, End]:
    """By the tightest linear bounds. Where they leave no room, the upper one is dropped."""
    ends = {side: End(Place(None, arb(0), True), None) for side in (1, -1)}
    with ctx.workprec(PRECISION):
        constants = _constants(curve)
        for atom in curve.conditions:
            if ">" in atom.relation and (found := _zero(curve, atom.polynomial, constants)):
                place, side = _place(curve, found[0], constants), 1 if found[1] > 0 else -1
                known = ends[side]
                is_stricter = known.place.value == place.value and atom.relation == ">"
                if not known.atom or (place.ball - known.place.ball) * side > 0 or is_stricter:
                    is_critical = place.is_critical or found[0].degree() > 0
                    bound = _monic(steps, atom, abs(found[1]))
                    ends[side] = End(place._replace(is_critical=is_critical), bound)
        low, high = ends[1], ends[-1]
        if low.atom and high.atom and not low.place.ball < high.place.ball:
            high = End(Place(None, arb(0), True), None)
    return low, high


def without_distant_bounds(curve: Parametrisation) -> Parametrisation | None:
    """The curve without its bounds far from 0, if there seems to be room beyond them."""
    wider = curve
    for atom in curve.conditions:
        found = _zero(curve, atom.polynomial, {}) if ">" in atom.relation else None
        if found and (end := found[0].constant_term()) * found[1] <= -_DISTANT * abs(found[1]):
            rest = Parametrisation(
                curve.parameter, [f for f in wider.facts if f != atom], curve.terms
            )
            with ctx.workprec(PRECISION):
                if all(rest.has_room(arb(end * fmpq(5, 4) ** k)) for k in range(24)):
                    wider = rest
    return None if wider is curve else wider


def _monic(steps: Derivation, atom: Atom, slope: fmpq) -> Atom:
    new = Atom(atom.polynomial * (1 / slope), atom.relation)
    if new == atom:
        return atom
    return steps.derive(new, partial(rescaled, atom, Product(), new, Product(slope)))


def critical_places(curve: Parametrisation, steps: Derivation, low: End, high: End) -> list[Place]:
    """The simple numbers among them, in rising order. The whole line is cut at 0 at least."""
    found: dict[fmpq, Place] = {}
    with ctx.workprec(PRECISION):
        constants = _constants(curve)
        if any(term.function in ("sin", "cos") for term in curve.terms):
            constants[steps.apply("pi").name] = arb.pi()
        for value in _candidates(curve, steps, constants):
            ball = evaluate(value, constants)
            is_inside = (not low.atom or ball > low.place.ball) and (
                not high.atom or ball < high.place.ball
            )
            if is_inside and len(found) < _MOST_PLACES and not curve.is_plain(ball):
                found.setdefault(midpoint(ball), Place(value, ball, True))
    if not (found or low.atom or high.atom):
        return [Place(ZERO, arb(0), False)]
    return [found[key] for key in sorted(found)]


def _candidates(
    curve: Parametrisation, steps: Derivation, constants: Balls
) -> Iterator[Polynomial]:
    yield from (ONE * value for value in _rationals(curve))
    for name in constants:
        if name in steps.terms:
            unit, step = monomial([name]), fmpq(1, 12 if steps.terms[name].function == "pi" else 1)
            yield from (
                unit * (step * k) for k in range(-4 * int(step.q), 4 * int(step.q) + 1) if k
            )


def _rationals(curve: Parametrisation) -> list[fmpq]:
    """Simple fractions, and the rational zeros of the problem's polynomials."""
    values = [fmpq(p, q) for q in _DENOMINATORS for p in range(-_REACH * q, _REACH * q + 1)]
    polynomials = [atom.polynomial for atom in curve.conditions]
    for polynomial in polynomials + [term.argument for term in curve.terms]:
        if polynomial.variables() == {curve.parameter}:
            factors = to_univariate(polynomial).factor()[1]
            values += [-base[0] / base[1] for base, _ in factors if base.degree() == 1]
    return sorted(set(values), key=lambda value: (value.height_bits(), abs(value), value))
