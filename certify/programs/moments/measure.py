"""What the tests of moment sequences answer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple

from flint import fmpq

from certify.calls import Job, last_offer_or
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Statement
from certify.optimize.decimals import fraction
from certify.programs.modelling.calls import Printed
from certify.programs.modelling.conditions import Representation
from certify.programs.modelling.expressions import Expression
from certify.programs.modelling.proofs import certified, identity
from certify.programs.moments.truncation import MatrixAtom
from certify.results import Status, exact_text, listing
from certify.runtime.budget import Budget
from certify.runtime.guard import Stopped


class MomentQuestion(NamedTuple):
    """The call, and its problem as an answer file has it: empty until it has been read."""

    call: Literal["hankel", "toeplitz", "on_set"]
    problem: Mapping[str, Any]


class Separation(NamedTuple):
    """`terms` add up to the separator. On the boundary, `vanishing` is zero wherever that is."""

    separator: Polynomial
    terms: Representation
    vanishing: Polynomial | None = None


@dataclass(frozen=True, repr=False)
class Measure(Printed):
    """Proved, and truthy: the `atoms` with their `weights` have exactly these moments.

    Refuted outside the closure of the cone: `certificate` proves `separator` nonnegative on the
    set, but the moments give it a negative `value`. Refuted on the boundary: every measure would
    live where `vanishing` is zero, but the moments give it a nonzero `value`.
    """

    status: Status
    atoms: tuple[Any, ...] | None = None
    weights: tuple[Any, ...] | None = None
    separator: Expression | None = None
    certificate: Certificate | None = None
    vanishing: Expression | None = None
    value: Fraction | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    # For answer files.
    _question: MomentQuestion | None = field(default=None, compare=False)
    _masses: tuple[MatrixAtom, ...] = field(default=(), compare=False)
    _separation: Separation | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        return f"<Measure {self.status}>"

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.reason}"]
        if self.atoms is not None and self.weights is not None:
            pairs = zip(self.atoms, self.weights, strict=True)
            atoms = tuple(f"weight {_text(weight)} at {_text(atom)}" for atom, weight in pairs)
            lines = ["proved: a measure has these moments", *listing("  ", atoms)]
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_text(part)}" for name, part in value.items())
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else exact_text(value)


def undecided(reason: str) -> Measure:
    return Measure(Status.UNKNOWN, reason=reason)


def separated(
    separator: Polynomial,
    value: fmpq,
    terms: Representation,
    given: tuple[str, ...],
    limits: Limits,
) -> Measure:
    assert value < 0
    proof = identity(Atom(separator, ">="), terms)
    certificate = certified(Statement(given, f"{separator} >= 0"), proof, limits)
    return Measure(
        Status.REFUTED,
        separator=Expression(separator),
        certificate=certificate,
        value=fraction(value),
        reason=f"{separator} is nonnegative{' on the set' * bool(given)}, "
        f"but the moments give it the integral {value}.",
        _separation=Separation(separator, terms),
    )


def job(question: MomentQuestion, search: Callable[[Budget], Measure]) -> Job[Measure]:
    """However the search ends, its answer holds the question."""
    return Job(partial(_answered, question, search), stopped(question))


def stopped(question: MomentQuestion) -> Callable[[Stopped], Measure]:
    return partial(_answered, question, last_offer_or(undecided))


def _answered(
    question: MomentQuestion, answer: Callable[[Any], Measure], argument: object
) -> Measure:
    return replace(answer(argument), _question=question)
