"""Consequences of the kernel's laws that several searches need."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from certify.algebra.polynomials import ZERO, monomial
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import NOTHING, Evidence, Rewrite, contradiction, given, rewritten
from certify.kernel.elementary import Application
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Or
from certify.kernel.steps import Cases, Proof

HALF = fmpq(1, 2)


def rule(equation: Atom, term: Application, power: int = 1) -> Rewrite:
    return Rewrite(equation, (term.name,) * power)


def congruent(
    steps: Derivation, first: Application, second: Application, zero: Evidence
) -> Evidence:
    """first - second, given that `zero` is the difference of their arguments."""
    if first == second:
        return NOTHING
    (either,) = steps.law("congruence", first, second).facts
    assert isinstance(either, Or)
    gap, equal = first.argument - second.argument, Atom(first.value() - second.value(), "=")

    def otherwise() -> Proof:
        apart = given(Atom(gap, "!=")) + zero.times(-gap)
        together = given(equal.negation()) + given(equal).times(-equal.polynomial)
        return (Cases(either, (contradiction(apart), contradiction(together))),)

    return given(steps.derive(equal, otherwise))


def at_zero(steps: Derivation, term: Application) -> Atom:
    """exp(0) = 1, sin(0) = 0 or cos(0) = 1."""
    above, below = steps.atoms("remainder", term, order=1)
    return steps.squeezed(above.polynomial, lambda: given(above) * given(below))


def exp_of_log(steps: Derivation, logarithm: Application) -> Rewrite:
    exponential = steps.apply("exp", logarithm.value())
    return rule(steps.atoms("log", logarithm, exponential)[0], exponential)


def exp_sum(steps: Derivation, first: Polynomial, second: Polynomial) -> Atom:
    """exp(first + second) - exp(first) exp(second) = 0"""
    terms = (steps.apply("exp", argument) for argument in (first, second, first + second))
    return steps.atoms("exp-sum", *terms)[0]


def exp_product(steps: Derivation, exponents: Sequence[Polynomial]) -> tuple[Polynomial, Evidence]:
    """The exponential of the sum, and the product of the exponentials less that."""
    if not exponents:
        return ONE, NOTHING
    exponent, zero = exponents[0], NOTHING
    for other in exponents[1:]:
        zero = zero.times(steps.apply("exp", other).value())
        zero += given(exp_sum(steps, exponent, other)).times(-1)
        exponent += other
    result = steps.apply("exp", exponent)
    return (result.value(), zero) if exponent else (ONE, zero + given(at_zero(steps, result)))


def tangent(steps: Derivation, at: Polynomial, of: Polynomial) -> tuple[Polynomial, Evidence]:
    """exp(of) - exp(at) (1 + of - at), which convexity makes nonnegative."""
    base, value = steps.apply("exp", at).value(), steps.apply("exp", of).value()
    (line,) = steps.atoms("taylor", steps.apply("exp", of - at), order=1)
    why = given(Atom(base, ">")) * given(line) + given(exp_sum(steps, at, of - at))
    return value - base * (of - at + 1), why


def angle_sum(steps: Derivation, first: Polynomial, second: Polynomial) -> list[Rewrite]:
    """The rules that expand the sine and the cosine of the sum."""
    pair = steps.pair(first + second)
    equations = steps.atoms("angle-sum", *steps.pair(first), *steps.pair(second), *pair)
    return list(map(rule, equations, pair))


def pythagoras(steps: Derivation, angle: Polynomial) -> Rewrite:
    """The rule that removes the square of the sine."""
    sine, cosine = steps.pair(angle)
    return rule(steps.atoms("pythagoras", sine, cosine)[0], sine, 2)


def quarter_turns(steps: Derivation, count: int) -> list[Atom]:
    """The equations that give the sine and the cosine of count * pi/2."""
    if not count:
        return [at_zero(steps, term) for term in steps.pair(ZERO)]
    pi = steps.apply("pi")
    right = pi.value() * HALF
    if count == 1:
        return steps.atoms("right-angle", pi, *steps.pair(right))
    if count < 0:
        rules = [*reflected(steps, right * -count), *_turns(steps, -count)]
    else:
        half = count // 2
        rules = angle_sum(steps, right * half, right * (count - half))
        rules += [rule for k in dict.fromkeys((half, count - half)) for rule in _turns(steps, k)]
    values = (0, 1, 0, -1)[count % 4], (1, 0, -1, 0)[count % 4]
    pairs = zip(steps.pair(right * count), values, strict=True)
    return [steps.equation(term.value() - value, rules=rules) for term, value in pairs]


def _turns(steps: Derivation, count: int) -> list[Rewrite]:
    angle = steps.apply("pi").value() * (HALF * count)
    return list(map(rule, quarter_turns(steps, count), steps.pair(angle)))


def reflected(steps: Derivation, angle: Polynomial) -> list[Rewrite]:
    """sin(-x) = -sin(x) and cos(-x) = cos(x), as x and -x add up to 0."""
    (s, c), (sine, cosine) = (term.value() for term in steps.pair(angle)), steps.pair(-angle)
    pairs = zip(angle_sum(steps, angle, -angle), quarter_turns(steps, 0), strict=True)
    first, second = (given(law.equation).times(-1) + given(value) for law, value in pairs)
    circle = given(pythagoras(steps, angle).equation)
    odd = first.times(c) + second.times(-s) + circle.times(-sine.value())
    even = first.times(s) + second.times(c) + circle.times(-cosine.value())
    return [
        rule(steps.equation(sine.value() + s, odd), sine),
        rule(steps.equation(cosine.value() - c, even), cosine),
    ]


def log_relation(
    steps: Derivation, sides: Sequence[list[Application]], rules: Sequence[Rewrite]
) -> Atom | None:
    """Two sums of logarithms are equal if the rules make the products of their arguments equal."""
    zero, gap = NOTHING, ZERO
    for side, sign in zip(sides, (1, -1), strict=True):
        if side:
            part = exp_product(steps, [log.value() for log in side])[1]
        else:
            part = given(at_zero(steps, steps.apply("exp"))).times(-1)
        gap += monomial(steps.apply("exp", log.value()).name for log in side) * sign
        zero += part.times(-sign)
    inverses = [exp_of_log(steps, log) for log in dict.fromkeys(sides[0] + sides[1])]
    rest, more = rewritten(gap, [*inverses, *rules])
    left, right = (Polynomial.sum(log.value() for log in side) for side in sides)
    return None if rest or left == right else _injective(steps, left, right, zero + more)


def _injective(steps: Derivation, first: Polynomial, second: Polynomial, zero: Evidence) -> Atom:
    """first = second, where `zero` is exp(first) - exp(second)."""

    def order(at: Polynomial, of: Polynomial, gap: Evidence) -> Evidence:
        line, base = tangent(steps, at, of)[1], steps.apply("exp", at).facts()[0]
        return given(steps.suppose_not(Atom(at - of, ">="), lambda f: f * given(base) + line + gap))

    above, below = order(first, second, zero), order(second, first, zero.times(-1))
    return steps.squeezed(first - second, lambda: above * below)
