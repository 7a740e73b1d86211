"""Equations that the flow keeps: the derivative of each is a combination of them all."""

from __future__ import annotations

from certify import language
from certify.kernel.polynomial import Polynomial
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.modelling.conditions import Condition
from certify.programs.modelling.system import find
from certify.runtime.budget import Budget
from certify.sdp.exact.solution import Failure


def cofactors(dynamics: Dynamics, invariant: Polynomial, budget: Budget) -> list[str] | None:
    """The factor of each equation in that combination, as a term with the field's denominators."""
    numerator, factors, _ = dynamics.cleared(dynamics.change(invariant))
    if not numerator:
        return ["0"] * len(dynamics.equations)
    divisors = {}
    for inverse, sign in zip(dynamics.inverses, dynamics.signs, strict=True):
        opposite = "" if sign.polynomial == inverse.args[0] else "*(-1)"
        divisors[sign] = f"/({language.unparse(inverse.source)}){opposite}"
    quotient = "".join(divisors[fact] for fact in factors)
    for extra in (0, 2):
        condition = Condition(numerator, "=", dynamics.equations, degree=numerator.degree() + extra)
        if not isinstance(found := find([condition], budget), Failure):
            parts = {fact: part for part, fact in found.representations[0].multiples}
            return [f"({parts.pop(fact, 0)}){quotient}" for fact in dynamics.equations]
    return None
