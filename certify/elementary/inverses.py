"""Taylor models of quotients, roots, logarithms and angles.

Each is guessed as a power series. The guess is put into the defining equation, and the residual
bounds the error, as in Newton's method.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import factorial

from flint import arb, ctx, fmpq, fmpq_poly

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import ZERO, monomial
from certify.elementary import identities, series
from certify.elementary.curve import Binomial
from certify.elementary.direct import between, outgrows
from certify.elementary.evidence import (
    Evidence,
    constant,
    contradiction,
    given,
    growth,
    rewritten,
    square,
    total,
)
from certify.elementary.identities import HALF
from certify.elementary.interval import Loose
from certify.elementary.local import Local, Ramified
from certify.elementary.models import Floor, Sides, TaylorModel, exactly
from certify.elementary.series import above, below
from certify.kernel.elementary import LAWS, Application
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Proof

_WIDEST = fmpq(33, 10)  # error of an angle that its chord still bounds


def _number(local: Local, compute: Callable[[], arb]) -> fmpq:
    with ctx.workprec(local.bits + 8):
        ball = compute()
    if not ball.is_finite():
        raise Loose
    return midpoint(ball)


def _positive(local: Local, polynomial: Polynomial) -> Floor:
    floor = local.floor(polynomial)
    if not floor.weight:
        raise Loose
    return floor


def _solved(
    local: Local, guess: TaylorModel, residual: Polynomial, slopes: dict[int, Floor], law: Sides
) -> TaylorModel:
    """With e the error of the guess, law(side) shows side * (slope * e - residual) >= 0."""
    interval, term = local.interval, local.interval.term
    size = local.truncated(local.numeric(local.expand(residual)), 0)
    ((names, largest),) = size.radius.terms.items() or [((), fmpq(0))]
    powers = {len(names) + f.shift - size.shift - f.power for f in slopes.values()}
    if largest and (len(powers) > 1 or min(powers) < 0):
        raise Loose
    power, weight = max(0, *powers), above(largest / min(f.weight for f in slopes.values()), 6)
    radius = interval.monomial(power, weight)
    error = guess.polynomial * interval.monomial(guess.shift) - guess.centre

    def refute(side: int, fails: Evidence) -> Evidence:
        slope = slopes[side]
        beyond = (
            fails * term(slope.power, slope.weight) + (fails + term(power, weight)) * slope.rest()
        )
        spare = term(len(names) + slope.shift, weight * slope.weight - largest)
        known = term(size.shift) * law(side) + size.sides(side)
        return term(size.shift) * beyond + term(slope.shift) * known + spare

    lemmas = {
        side: local.steps.suppose_not(Atom(radius + error * side, ">="), partial(refute, side))
        for side in (1, -1)
    }
    if not radius:
        zero = given(local.steps.squeezed(error, lambda: given(lemmas[1]) * given(lemmas[-1])))
        return exactly(guess.polynomial, guess.centre, lambda: zero, guess.shift)
    return guess._replace(radius=radius, sides=lambda side: given(lemmas[side]))


def _guess(polynomial: Polynomial, shift: int, centre: Polynomial) -> TaylorModel:
    return TaylorModel(polynomial, shift, centre, ZERO, lambda side: Evidence())


def binomial(local: Local, definition: Binomial) -> TaylorModel:
    try:
        return _expanded_binomial(local, definition)
    except Ramified:
        raise
    except Loose:
        if definition.sign is None:
            raise
    return _small_root(local, definition, definition.sign)


def _expanded_binomial(local: Local, definition: Binomial) -> TaylorModel:
    name, order, top, bottom, equation, sign = definition
    upper, lower = local.germ(top), local.germ(bottom)
    if sign and upper.lead / lower.lead < 0:
        raise Loose
    power, ramified = divmod(upper.power - lower.power, order)
    if ramified:
        raise Ramified(order)
    exponent, lead = fmpq(1, order), _root(local, upper.lead / lower.lead, order)
    ratio = series.product(
        series.power(upper.series, exponent), series.power(lower.series, -exponent)
    )
    shift, side = max(0, -power), 1 if lower.lead > 0 else -1
    centre = local.guess([part * lead for part in ratio], max(0, power))
    slope, lift = _positive(local, bottom * side), local.interval.monomial(shift * order)
    if sign:
        slope = _times_powers(local, slope, centre, local.interval.term(shift) * given(sign), order)
    residual = (top * lift - bottom * centre**order) * side
    return _solved(
        local,
        _guess(monomial([name]), shift, centre),
        residual,
        {1: slope, -1: slope},
        lambda s: given(equation).times(lift * (s * side)),
    )


def _root(local: Local, value: fmpq, order: int) -> Polynomial:
    if order == 1:
        return ONE * value
    exact = fmpq(value.p.root(order), value.q.root(order))
    if exact**order == value:
        return ONE * exact
    surd = local.surd(value) if local.symbolic and order == 2 else None
    return surd or ONE * _number(local, lambda: arb(value).root(order))


def _times_powers(
    local: Local, slope: Floor, centre: Polynomial, root: Evidence, order: int
) -> Floor:
    """The slope times (t^n - P^n)/(t - P), which is at least P^(n-1)."""
    floor, term = _positive(local, centre), local.interval.term

    def rest() -> Evidence:
        least = term(floor.power, floor.weight)
        whole = least + floor.rest()
        more = growth(least, floor.rest(), order - 1)
        more += total(root**k * whole ** (order - 1 - k) for k in range(1, order))
        return term(slope.power, slope.weight) * more + slope.rest() * (least ** (order - 1) + more)

    weight = slope.weight * floor.weight ** (order - 1)
    return Floor(slope.shift, weight, slope.power + floor.power * (order - 1), rest)


def _small_root(local: Local, definition: Binomial, sign: Atom) -> TaylorModel:
    """Where the radicand may vanish, a root is only known to be small."""
    name, order, top, bottom, equation, _ = definition
    if bottom.degree():
        raise Loose
    factor, root = 1 / bottom.constant_term(), monomial([name])
    model = local.numeric(local.expand(top * factor))
    size = local.interval.largest(model.centre) + local.interval.largest(model.radius)
    bound = above(_number(local, lambda: arb(size * 9 / 8).root(order)), 6) if size else size
    room = local.show(Atom(ONE * bound**order - top * factor, ">="))
    upper = local.steps.suppose_not(
        Atom(ONE * bound - root, ">="),
        lambda fails: growth(constant(bound), fails, order) + room + given(equation).times(-factor),
    )
    return between(local, root, 0, sign, upper)


def _tangents(local: Local, term: Application, guess: Polynomial) -> Sides:
    """With p = exp(t), Y = exp(y) and e = t - y: Y e <= p - Y <= p e."""
    steps, rules = local.steps, [identities.exp_of_log(local.steps, term)]
    pairs = {1: (term.value(), guess), -1: (guess, term.value())}
    lines = {side: identities.tangent(steps, *pair) for side, pair in pairs.items()}
    return lambda side: lines[side][1] + rewritten(lines[side][0], rules)[1].times(-1)


def logarithm(local: Local, term: Application) -> TaylorModel:
    steps, argument = local.steps, term.argument
    power, lead, ratio = local.germ(argument)
    if lead < 0:
        raise Loose
    if power:
        return _divergent(local, term, -power)
    if lead == 1 or not local.symbolic:
        start = ONE * _number(local, lambda: arb(lead).log())
    else:
        local.home.steps.lemma(Atom(ONE * lead, ">"), lambda: constant(lead))
        start = local.home.steps.apply("log", ONE * lead).value()
    rate = series.product(series.derivative(ratio), series.power(ratio, fmpq(-1)))
    centre = local.guess(series.integral(rate, start))
    guess, zero = local.named_guess(centre)
    value, law = steps.apply("exp", guess).value(), _tangents(local, term, guess)
    slopes = {1: argument, -1: value}
    return _solved(
        local,
        _guess(term.value(), 0, centre),
        argument - value,
        {side: _positive(local, slope) for side, slope in slopes.items()},
        lambda side: law(side) + zero.times(slopes[side] * side),
    )


def _divergent(local: Local, term: Application, growth_rate: int) -> TaylorModel:
    """Where p grows like h^-rate, |log p| lies between a constant and a small multiple of 1/h."""
    steps, interval, p = local.steps, local.interval, term.argument
    side, order = (1 if growth_rate > 0 else -1), (abs(growth_rate) + 2) | 1
    size, model = term.value() * side, local.numeric(local.expand(p))
    lowest, highest = (_extreme(local, model, s) for s in (1, -1))
    if lowest <= 0:
        raise Loose
    near, far = (lowest, highest) if side > 0 else (1 / highest, 1 / lowest)
    reach = interval.width ** abs(growth_rate)
    least = below(_number(local, lambda: arb(near / reach).log()) - fmpq(1, 16), 6)
    need = far * factorial(order) * interval.width**order / reach * 9 / 8
    most = above(_number(local, lambda: arb(need).root(order)), 6)

    value, law = (
        steps.apply("exp", ONE * (least * side)).value(),
        _tangents(local, term, ONE * (least * side)),
    )
    room, slope = local.show(Atom((p - value) * side, ">=")), Atom(p if side > 0 else value, ">")
    lower = steps.suppose_not(
        Atom(size - least, ">="), lambda f: f * given(slope) + law(side) + room
    )

    lift, inverse = (
        interval.monomial(order, fmpq(factorial(order))),
        identities.exp_of_log(steps, term),
    )
    factor = constant(1) if side > 0 else given(Atom(p, ">"))
    gap = ONE * most**order - lift * p if side > 0 else p * most**order - lift
    spare, zero = local.show(Atom(gap, ">=")), given(inverse.equation)
    if side < 0:
        unit = identities.exp_product(steps, [term.value(), size])[1]
        zero = unit + zero.times(-steps.apply("exp", size).value())
    upper = Atom(ONE * most - size * interval.monomial(1), ">=")
    inner = steps.child()
    sign = inner.suppose_not(
        Atom(size, ">"), lambda f: f * interval.term(1) + given(upper.negation()) + constant(most)
    )
    growing = outgrows(local, size, given(sign), order)

    def otherwise() -> Proof:
        rising = growth(constant(most), given(upper.negation()), order)
        whole = (rising + interval.term(order) * growing) * factor + spare + zero.times(-lift)
        return inner.close(contradiction(whole))

    steps.derive(upper, otherwise)
    lifted = Atom(lower.polynomial * interval.monomial(1), ">=")
    steps.lemma(lifted, lambda: given(lower) * interval.term(1))
    return between(local, term.value(), 1, *[lifted, upper][::side])


def _extreme(local: Local, model: TaylorModel, side: int) -> fmpq:
    """The least (side 1) or the greatest (side -1) of a model over its lowest power of h."""
    if model.radius and local.interval.valuation(model.radius) < local.interval.valuation(
        model.centre
    ):
        raise Loose
    return side * local.interval.minorant(model.centre * side - model.radius, local.order).least


def angle(local: Local, term: Application) -> TaylorModel:
    """The sine and the cosine of the angle are algebraic, and their errors make a chord."""
    steps, value = local.steps, term.value()
    ends = _circle(local, term)
    sine, cosine = (part.value() for part in steps.pair(value))
    y, x = (local.series(local.expand(part).centre) for part in (sine, cosine))
    rising, falling = (
        series.product(x, series.derivative(y)),
        series.product(y, series.derivative(x)),
    )
    rate = [a - b for a, b in zip(rising, falling, strict=True)]
    centre = local.guess(series.integral(rate, _direction(local, term, y[0], x[0])))
    guess, zero = local.named_guess(centre)
    gaps = [
        own - other.value() for own, other in zip((sine, cosine), steps.pair(guess), strict=True)
    ]
    sizes = [local.stated(local.truncated(local.numeric(local.expand(gap)), 0)) for gap in gaps]
    chord = _chord(local, value, guess, ends, gaps)
    total_size = TaylorModel(
        ZERO, 0, ZERO, (sizes[0].radius + sizes[1].radius) * 2, lambda s: Evidence()
    )
    least, power, rest = local.interval.minorant(-total_size.radius)
    radius, error = local.interval.monomial(power, -least), value - centre

    def refute(side: int, fails: Evidence) -> Evidence:
        whole, both = local.interval.terms(radius), local.interval.terms(total_size.radius)
        parts = [local.interval.terms(size.radius) for size in sizes]
        spare = rest() * (whole + both) + parts[0] ** 2 + parts[1] ** 2 + parts[0] * parts[1] * 8
        squares = total(size.sides(1) * size.sides(-1) for size in sizes) * 3
        named = zero.times(-(error + value - guess))
        return growth(whole, fails, 2) + spare + squares + given(chord) + named

    lemmas = {
        side: steps.suppose_not(Atom(radius + error * side, ">="), partial(refute, side))
        for side in (1, -1)
    }
    return TaylorModel(value, 0, centre, radius, lambda side: given(lemmas[side]))


def _circle(local: Local, term: Application) -> list[Atom]:
    """Define the sine and the cosine of the angle, and return the two ends of its range."""
    steps, (_, function, p) = local.steps, term
    sine, cosine = steps.pair(term.value())
    equation, sign, *ends = steps.atoms(LAWS[function], term, sine, cosine, steps.apply("pi"))
    solved, other = (cosine, sine) if function == "acos" else (sine, cosine)
    inner = local.enclose(p)
    short, zero = local.named(inner) if len(p.terms) > 1 or p.degree() > 1 else (p, Evidence())
    factor = other.value() if function == "atan" else ONE
    linear = steps.equation(solved.value() - short * factor, given(equation) + zero.times(-factor))
    top, bottom = (ONE, short * short + 1) if function == "atan" else (ONE - short * short, ONE)
    (circle,) = steps.atoms("pythagoras", sine, cosine)
    why = given(circle) + given(linear).times(-solved.value() - short * factor)
    quadratic = steps.equation(bottom * other.value() ** 2 - top, why)
    local.definitions[other.name] = Binomial(other.name, 2, top, bottom, quadratic, sign)
    local.definitions[solved.name] = Binomial(solved.name, 1, short * factor, ONE, linear)
    return ends


def _direction(local: Local, term: Application, sine: Polynomial, cosine: Polynomial) -> Polynomial:
    """The angle at h = 0."""
    turns = {(ZERO, ONE): 0, (ONE, ZERO): 1, (ZERO, -ONE): 2, (-ONE, ZERO): -1}.get((sine, cosine))
    if turns is not None and local.symbolic:
        return local.steps.apply("pi").value() * (HALF * turns)
    y, x = (local.numeric(local.expand(part)).centre.constant_term() for part in (sine, cosine))
    return ONE * _number(
        local, lambda: arb.atan2(arb(abs(y) if term.function == "acos" else y), arb(x))
    )


def _chord(
    local: Local, value: Polynomial, guess: Polynomial, ends: list[Atom], gaps: list[Polynomial]
) -> Atom:
    """An arc d of at most 3.3 has d^2 <= 3 chord^2, by the Taylor bound of order 8 on cos d."""
    steps, arc = local.steps, value - guess
    within = []
    for end, side in zip(ends, (1, -1), strict=True):
        atom = Atom(arc * side + _WIDEST, ">=")
        room = local.show(Atom(atom.polynomial - end.polynomial, ">="))
        within.append(given(steps.lemma(atom, partial(Evidence.__add__, room, given(end)))))
    (bound,) = steps.atoms("taylor", steps.apply("cos", arc), order=8)
    rules = identities.angle_sum(steps, arc, guess)
    rules += [identities.pythagoras(steps, arc), identities.pythagoras(steps, guess)]
    # 6 (1 - T(d)) - d^2 is d^2 times a cubic in 3.3^2 - d^2, with positive coefficients.
    cubic = fmpq_poly([2, fmpq(-1, 4), fmpq(1, 120), fmpq(-1, 6720)])
    weights = fmpq_poly(cubic(fmpq_poly([_WIDEST**2, -1]))).coeffs()

    def why() -> Evidence:
        inside = total((within[0] * within[1]) ** k * weight for k, weight in enumerate(weights))
        return given(bound) * 6 + square(arc) * inside

    return steps.lemma(Atom((gaps[0] ** 2 + gaps[1] ** 2) * 3 - arc**2, ">="), why, rules)
