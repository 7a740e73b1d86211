"""Consequences of the kernel's laws that several searches need."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from certify.algebra.polynomials import ZERO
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
    known = (count // 2, count - count // 2) if count > 0 else (-count, 0)
    rules = [
        rule(equation, term)
        for k in dict.fromkeys(known)
        for equation, term in zip(quarter_turns(steps, k), steps.pair(right * k), strict=True)
    ]
    laws = angle_sum(steps, right * known[0], right * (known[1] if count > 0 else count))
    sine, cosine = steps.pair(right * count)
    values = (0, 1, 0, -1)[count % 4], (1, 0, -1, 0)[count % 4]
    gaps = sine.value() - values[0], cosine.value() - values[1]
    if count < 0:  # the sum is 0, so the laws are linear equations in what is sought
        return [
            steps.equation(gap, rules=_solved(steps, laws, rules, sine, cosine)) for gap in gaps
        ]
    return [steps.equation(gap, rules=[*laws, *rules]) for gap in gaps]


def _solved(
    steps: Derivation, laws: list[Rewrite], known: list[Rewrite], *unknowns: Application
) -> list[Rewrite]:
    """Each law has one of the unknowns, once the known values are put in."""
    rules = []
    for equation, _ in laws:
        rest, zero = rewritten(equation.polynomial, known)
        (unknown,) = (term for term in unknowns if term.name in rest.variables())
        why = given(equation) + zero.times(-1)
        rules.append(rule(steps.equation(rest, why), unknown))
    return rules
