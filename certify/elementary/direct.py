"""Taylor models of exp, sin, cos and pi, straight from the kernel's bounds."""

from __future__ import annotations

from itertools import count
from math import factorial

from flint import arb, fmpq

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import ZERO, monomial
from certify.elementary import identities
from certify.elementary.evidence import NOTHING, Evidence, given, growth, square, total
from certify.elementary.identities import HALF
from certify.elementary.interval import Loose
from certify.elementary.local import Local
from certify.elementary.models import TaylorModel
from certify.elementary.series import above, nearest, scale
from certify.kernel.elementary import Application
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom

_LARGEST = 400  # argument whose series is summed
_SUM, _NEXT, _REST = (monomial([name]) for name in ("sum", "next", "rest"))


def pi(local: Local, term: Application) -> TaylorModel:
    lower, upper = local.steps.atoms("machin", term, order=local.bits // 6 + 1)
    return between(local, term.value(), 0, lower, upper)


def between(
    local: Local, polynomial: Polynomial, shift: int, lower: Atom, upper: Atom
) -> TaylorModel:
    """From two facts that bound h^shift times the polynomial."""
    shifted = polynomial * local.interval.monomial(shift)
    low, high = shifted - lower.polynomial, shifted + upper.polynomial
    sides = {1: given(lower), -1: given(upper)}
    model = TaylorModel(
        polynomial, shift, (high + low) * HALF, (high - low) * HALF, sides.__getitem__
    )
    return model if local.symbolic else local.stated(local.truncated(model, 1))


def special_value(local: Local, term: Application) -> TaylorModel | None:
    """exp at 0 and at a logarithm, and sin and cos at the multiples of pi/4 and pi/6."""
    steps, (_, function, argument) = local.steps, term
    if function not in ("exp", "sin", "cos") or len(argument.terms) > 1:
        return None
    names, weight = next(iter(argument.terms.items()), ((), fmpq(0)))
    inner = steps.terms.get(names[0]) if len(names) == 1 else None
    if not argument:
        equation = identities.at_zero(steps, term)
    elif inner and inner.function == "log" and function == "exp" and weight == 1:
        equation = identities.exp_of_log(steps, inner).equation
    elif inner and inner.function == "pi" and function != "exp" and (2 * weight).q == 1:
        equation = identities.quarter_turns(steps, int(2 * weight))[function == "cos"]
    elif inner and inner.function == "pi" and function != "exp" and weight.q in (3, 4, 6):
        equation = _familiar_angle(local, term, weight)
    else:
        return None
    return local.equal(
        term.value(), local.enclose(term.value() - equation.polynomial), given(equation)
    )


def _familiar_angle(local: Local, term: Application, weight: fmpq) -> Atom:
    """The point z = (cos, sin) and its guess v have the same power z^k, a quarter turn.

    As z^k - v^k = (z - v) g and g is not zero, z is v.
    """
    steps, angle, times = local.steps, term.argument, int((2 * weight).q)
    z = [part.value() for part in steps.pair(angle)[::-1]]
    v = [_half_surd(local, ball) for ball in arb.sin_cos_pi_fmpq(weight)[::-1]]
    rules = [
        rule
        for k in range(times - 1, 0, -1)
        for rule in identities.angle_sum(steps, angle * k, angle)
    ]
    turns = identities.quarter_turns(steps, int(2 * weight * times))
    g, power = [ONE, ZERO], v
    for _ in range(times - 1):
        g, power = [a + b for a, b in zip(_times(g, z), power, strict=True)], _times(power, v)
    size = local.ground.show(Atom(g[0] ** 2 + g[1] ** 2, ">"))
    own, other = [a - b for a, b in zip(z, v, strict=True)][:: 1 if term.function == "cos" else -1]
    zero = total(given(equation).times(-equation.polynomial) for equation in turns)
    return steps.suppose_not(
        Atom(own, "="), lambda fails: (fails + square(other)) * size + zero, [*rules, *local.surds]
    )


def _half_surd(local: Local, ball: arb) -> Polynomial:
    root = local.surd(nearest(midpoint(4 * ball**2), fmpq(1)))
    assert root is not None
    return root * (HALF if ball > 0 else -HALF)


def _times(first: list[Polynomial], second: list[Polynomial]) -> list[Polynomial]:
    """As complex numbers."""
    (a, b), (c, d) = first, second
    return [a * c - b * d, a * d + b * c]


def composed(local: Local, term: Application) -> TaylorModel:
    """The argument is a constant c plus a small z, and the addition law separates them."""
    steps, (_, function, argument) = local.steps, term
    if not argument.degree():
        return _taylor(local, term)
    inner = local.enclose(argument)
    if inner.shift:
        return _decaying(local, term) if function == "exp" else _anywhere(local, term)
    start = local.series(inner.centre)[0]
    small, zero = _small_part(local, inner, start)
    if function != "exp" and _reach(local, small) > local.order // 3 + 1:
        return _anywhere(local, term)
    for part in [steps.apply("exp", small)] if function == "exp" else steps.pair(small):
        if small.degree() and part.name not in local.models:
            local.models[part.name] = _taylor(local, part)
    whole = steps.apply(function, start + small)
    if whole == term and not start:
        return local.models[term.name]
    zero, value = identities.congruent(steps, term, whole, zero), whole.value()
    if start and small:
        if function == "exp":
            equation = identities.exp_sum(steps, start, small)
        else:
            equation = identities.angle_sum(steps, start, small)[function == "cos"].equation
        zero, value = zero + given(equation), value - equation.polynomial
    model = local.truncated(local.expand(value), local.order)
    return local.stated(local.equal(term.value(), model, zero))


def _small_part(local: Local, inner: TaylorModel, start: Polynomial) -> tuple[Polynomial, Evidence]:
    """A single term z, and the argument less start + z."""
    rest = inner.centre - start
    if inner.exact and len(rest.terms) <= 1:
        return rest, inner.exact()
    if not inner.radius and len(rest.terms) <= 1:
        gap = inner.polynomial - inner.centre
        return rest, given(local.steps.squeezed(gap, lambda: inner.sides(1) * inner.sides(-1)))
    small, zero = local.named(inner._replace(polynomial=inner.polynomial - start, centre=rest))
    return small, zero.times(-1)


def _reach(local: Local, small: Polynomial) -> fmpq:
    model = local.numeric(local.expand(small))
    return local.interval.largest(model.centre) + local.interval.largest(model.radius)


def _anywhere(local: Local, term: Application) -> TaylorModel:
    """A sine or a cosine of which nothing is known."""
    return between(local, term.value(), 0, *term.facts())


def _order(local: Local, term: Application) -> int:
    """The odd order of a Taylor polynomial that is as close as the piece calls for."""
    reach, is_number = _reach(local, term.argument), not term.argument.degree()
    if reach > _LARGEST:
        raise Loose
    model = local.expand(term.argument)
    if local.symbolic and (power := local.interval.valuation(model.centre)):
        return max(1, (local.order - 1) // power) | 1
    bits = local.bits + (2 * int(reach.ceil()) if is_number and term.function == "exp" else 0)
    remainder = above(reach) ** 2 / 2
    tolerance = max(fmpq(1, 2**bits), 0 if local.symbolic else local.accuracy(model.centre) / 8)
    for order in count(1, 2):
        if remainder <= tolerance or (order >= local.order - 1 and not is_number):
            return order
        remainder = above(remainder * above(reach) ** 2 / ((order + 2) * (order + 3)))
    raise AssertionError


def _taylor(local: Local, term: Application) -> TaylorModel:
    """By the Taylor polynomial at 0, with Lagrange's remainder."""
    order, value = _order(local, term), term.value()
    lower, upper = local.steps.atoms("remainder", term, order=order)
    half, weight = term.argument ** ((order + 1) // 2), fmpq(1, factorial(order + 1))
    polynomial = value - (lower.polynomial - upper.polynomial) * HALF
    symbols = {"sum": local.enclose(polynomial), "next": local.enclose(half * half * weight)}
    factor, excess = fmpq(1), NOTHING
    if term.function == "exp":
        factor, ceiling = _ceiling(local, term, upper, symbols)
        excess = ceiling * square(half) * weight
    size, sides = local.truncated(symbols["next"], 0), {1: given(lower), -1: given(upper)}
    symbols["rest"] = TaylorModel(
        value - polynomial,
        0,
        ZERO,
        size.radius * factor,
        lambda side: sides[side] + excess + size.sides(-1) * factor,
    )
    return local.enclose(_SUM + _REST, symbols)


def _ceiling(
    local: Local, term: Application, upper: Atom, symbols: dict[str, TaylorModel]
) -> tuple[fmpq, Evidence]:
    """A number K, and K - 1 - exp(z) >= 0. The remainder of exp is bounded by exp itself."""
    model = local.numeric(symbols["sum"])
    size = local.interval.largest(model.centre) + local.interval.largest(model.radius)
    bound = 4 * scale(size + 1)
    small = local.show(Atom(ONE * HALF - _NEXT, ">="), symbols)
    room = local.show(Atom(ONE * (bound / 2) - _SUM - _NEXT, ">="), symbols)
    positive = given(Atom(term.value(), ">"))
    lemma = local.steps.suppose_not(
        Atom(ONE * bound - term.value(), ">="),
        lambda fails: fails * HALF + positive * small + room + given(upper),
    )
    return bound + 1, given(lemma)


def outgrows(local: Local, exponent: Polynomial, sign: Evidence, order: int) -> Evidence:
    """order! exp(q) - q^order, for an odd order and a q that `sign` shows to be nonnegative."""
    (bound,) = local.steps.atoms("taylor", local.steps.apply("exp", exponent), order=order)
    lower = total(sign**k * fmpq(1, factorial(k)) for k in range(order))
    return (given(bound) + lower) * factorial(order)


def _decaying(local: Local, term: Application) -> TaylorModel:
    """exp(-q) is at most n!/q^n, which is below every power of h where q has a pole."""
    steps, interval, exponent = local.steps, local.interval, -term.argument
    shift, weight, power, rest = local.floor(exponent)
    if not weight or power >= shift:
        raise Loose
    sign, order = local.show(Atom(exponent, ">")), -(-local.order // (shift - power)) | 1
    exact = factorial(order) / weight**order
    bound = interval.monomial(order * (shift - power), above(exact, 6))
    positive = Atom(term.value(), ">")
    zero = identities.exp_product(steps, [term.argument, exponent])[1]
    growing = outgrows(local, exponent, sign, order)

    def refute(fails: Evidence) -> Evidence:
        least, lift = interval.term(power, weight), interval.term(shift * order)
        spare = interval.term(shift * order, (above(exact, 6) - exact) * weight**order)
        rising = growth(least, rest(), order) + lift * growing
        unit = zero.times(interval.monomial(shift * order, fmpq(-factorial(order))))
        return fails * least**order + spare + given(positive) * rising + unit

    upper = steps.suppose_not(Atom(bound - term.value(), ">="), refute)
    return between(local, term.value(), 0, positive, upper)
