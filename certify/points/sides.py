"""The two sides of each comparison at a point, for a person to read."""

from __future__ import annotations

from flint import fmpq

from certify.algebra.numbers import Point
from certify.kernel.statement import Problem
from certify.kernel.syntax import Node
from certify.terms.evaluation import Evaluation, Undecided, comparisons
from certify.terms.trees import unparse

WIDTH = 60  # characters of a comparison or of a fraction


def sides(problem: Problem, point: Point) -> tuple[str, ...]:
    """One line for each comparison of the claim, at a counterexample."""
    evaluation, lines = Evaluation(point), []
    for comparison in comparisons(problem.claim):
        text = unparse(comparison)
        if len(text) > WIDTH:
            text = f"{text[: WIDTH // 2].rstrip()} ... {text[-WIDTH // 2 :].lstrip()}"
        verdict = "true" if evaluation.truth(comparison) else "false"
        try:
            left, right = _values(evaluation, comparison)
        except Undecided:  # a side is too large to write out, or too near zero
            balls = (evaluation.ball(evaluation.value(side), 256) for side in comparison.args)
            left, right = (f"about {ball.str(10, radius=False)}" for ball in balls)
        lines.append(f"{text} is {verdict}: the left side is {left}, the right side is {right}")
    return tuple(lines)


def _values(evaluation: Evaluation, comparison: Node) -> list[str]:
    """With enough digits to tell different sides apart."""
    tie = not evaluation.compare(*map(evaluation.value, comparison.args))
    for digits in (10, 20, 40, 80, 160, 320):
        bounds = [evaluation.enclosure(side, 4 * digits) for side in comparison.args]
        short = [low == high and len(str(low)) <= WIDTH for low, high in bounds]
        if tie or all(short) or len({_decimal(low, digits) for low, _ in bounds}) > 1:
            break
    return [
        str(low) if exact else f"about {_decimal(low, digits)}"
        for (low, _), exact in zip(bounds, short, strict=True)
    ]


def _decimal(value: fmpq, digits: int) -> str:
    """At any magnitude, and without touching mpmath's global precision."""
    import mpmath

    return str(mpmath.nstr(mpmath.fdiv(int(value.p), int(value.q), dps=digits + 5), digits))
