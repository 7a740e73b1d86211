"""Is a polynomial a sum of squares? The squares, or a functional that separates it from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import comb
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from certify.algebra.polynomials import (
    content,
    derivative,
    evaluate,
    monomial,
    monomials,
    primitive,
)
from certify.calls import Job, Progress, last_offer_or, run
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Identity, Proof
from certify.language.source import brief
from certify.optimize.decimals import fraction
from certify.points.refute import counterexample
from certify.programs.modelling.calls import Printed, quiet
from certify.programs.modelling.conditions import (
    Condition,
    form,
    fresh_vector,
    unknown,
)
from certify.programs.modelling.expressions import Unknowns
from certify.programs.modelling.optimum import roundings
from certify.programs.modelling.proofs import fractions, identity, refutation, semidefinite
from certify.programs.modelling.system import JointIdentity, find
from certify.proof.lemmas import UNIT, merged
from certify.results import Status, exact_text, listing
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.expansion import expand
from certify.runtime.guard import Stopped
from certify.sdp.build.preordering import times_vector
from certify.sdp.build.scales import in_units
from certify.sdp.exact.solution import Failure
from certify.search.schedule import Options

Functional = Mapping[Monomial, fmpq]

_LARGE = 2000  # terms that take a while to handle
_WIDE = 60  # monomials of a basis whose moment matrix does


class Hessian(NamedTuple):
    """The polynomial that was tested is v' H v, for the Hessian H of `function`."""

    function: str
    vector: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Squares(Printed):
    """Whether `polynomial` is a sum of squares. Only a proof is truthy.

    If refuted, `functional` is negative on it, and `moment_matrix` on `basis` is PSD. `certificate`
    then proves that the quadratic form of that matrix is nonnegative.
    """

    status: Status
    polynomial: str
    certificate: Certificate | None = None
    functional: dict[str, Fraction] | None = None  # by monomial; those left out are 0
    value: Fraction | None = None  # of the functional on the polynomial
    basis: tuple[str, ...] = ()
    moment_matrix: list[list[Fraction]] | None = None
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    _hessian: Hessian | None = field(default=None, compare=False)

    @property
    def squares(self) -> tuple[tuple[Fraction, str], ...] | None:
        """Pairs (w, p) with w > 0, such that the polynomial is the sum of w * p^2."""
        if not self or self.certificate is None:
            return None
        return tuple(pair for block in self.certificate.blocks for pair in block.squares)

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        return f"<Squares {self.status}: {brief(self.polynomial, 60)}>"

    def __str__(self) -> str:
        lines = [f"{self._verdict()}: {brief(self.polynomial, 300)}"]
        if self and self.certificate:
            lines += ["", self.certificate.summary()]
        if self.functional is not None:
            value = exact_text(self.value)
            lines.append(f"L is nonnegative on squares, but is {value} on this polynomial:")
            values = self.functional.items()
            lines += listing("  ", tuple(f"L({m}) = {exact_text(y)}" for m, y in values))
        lines += [self.reason] if self.reason else []
        return "\n".join([*lines, *(f"warning: {warning}" for warning in self.warnings)])

    def _verdict(self) -> str:
        match self.status:
            case Status.PROVED:
                return "a sum of squares"
            case Status.REFUTED:
                return "not a sum of squares"
            case Status.UNKNOWN:
                return "unknown"


def is_sos(
    polynomial: Any,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Squares:
    """Write a polynomial as a sum of rational squares, or prove that it is no sum of real ones."""
    read = partial(_read, polynomial, False, limits or Limits())
    return run(read, _stopped(Squares(Status.UNKNOWN, "")), time_limit, progress, strict)


def is_sos_convex(
    polynomial: Any,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Squares:
    """`is_sos` of v' H v, for the Hessian H in the alphabetical order of the variables."""
    read = partial(_read, polynomial, True, limits or Limits())
    unread = Squares(Status.UNKNOWN, "", _hessian=Hessian("", ()))
    return run(read, _stopped(unread), time_limit, progress, strict)


def _read(term: object, convex: bool, limits: Limits, budget: Budget) -> Job[Squares]:
    polynomial, hessian = Unknowns(limits).read(term), None
    names = sorted(polynomial.variables())
    budget.check(heavy=len(polynomial.terms) * (len(names) ** 2 if convex else 1) > _LARGE)
    if convex:
        hessian = Hessian(str(polynomial), fresh_vector(len(names), names))
        slopes = [derivative(polynomial, x) for x in names]
        polynomial = form(
            [[derivative(slope, y) for y in names] for slope in slopes], hessian.vector
        )
    blank = Squares(Status.UNKNOWN, str(polynomial), _hessian=hessian)
    condition = Condition(polynomial, vector=hessian.vector if hessian else ())
    return Job(partial(_decide, blank, condition, limits), _stopped(blank))


def _stopped(blank: Squares) -> Callable[[Stopped], Squares]:
    return last_offer_or(partial(replace, blank))


def _decide(blank: Squares, condition: Condition, limits: Limits, budget: Budget) -> Squares:
    polynomial = condition.polynomial
    problem = expand(Statement((), f"{blank.polynomial} >= 0"), limits, budget)
    separate = partial(_separated, blank, condition, limits)
    half = (polynomial.degree() + 1) // 2
    budget.check(heavy=comb(len(polynomial.variables()) + half, half) > _WIDE)

    def by_point(effort: int) -> Squares | None:
        """The value at a point is a functional too."""
        point = counterexample(problem, quiet(budget, 0.2), effort)
        if point is None or point.field.degree > 1:
            return None
        values = dict.fromkeys(condition.vector, fmpq()) | point.rationals
        return separate({m: evaluate(monomial(m), values) for m in _products(_basis(condition))})

    def proved(proof: Proof) -> Squares:
        certificate = Certificate.from_proof(problem, proof)
        return replace(blank, status=Status.PROVED, certificate=certificate)

    if (no := by_point(0)) is not None:
        return no
    found = find([condition], budget)
    if not isinstance(found, Failure):
        return proved(identity(Atom(polynomial, ">="), found.representations[0]))
    if found.infeasible and (no := _by_duality(condition, separate, budget)) is not None:
        return no
    if (no := by_point(1)) is not None:
        return no
    # The prover also imposes exact zeros, which finds faces that the engine alone does not.
    proof = refutation(problem.facts, Options(polynomial.degree(), "putinar"), limits, budget)
    if proof and (squares := _plain(proof, problem)) is not None:
        return proved(squares)
    reason = (
        "Neither rational squares nor a separating functional was found. The polynomial seems to "
        "lie on the boundary of the cone, where it may be a sum of real squares only."
    )
    return replace(blank, reason=reason)


def _plain(proof: Proof, problem: Problem) -> Proof | None:
    """The proof as one sum of squares, if its last step has a multiple of the polynomial as one."""
    step, (goal,) = proof[-1], problem.facts
    if not isinstance(step, Identity) or step.multiples or any(b.facts for b in step.blocks):
        return None
    total = Polynomial.sum(block.sum_of_squares(problem.limits) for block in step.blocks)
    if not isinstance(goal, Atom) or primitive(total) != primitive(-goal.polynomial):
        return None
    factor = content(goal.polynomial) / content(total)
    blocks = merged([block._replace(scale=block.scale * factor) for block in step.blocks])
    return (Identity(UNIT, (goal,), blocks),)


def _basis(condition: Condition) -> list[Monomial]:
    """Every monomial that a square could hold, by degrees alone."""
    polynomial, vector = condition.polynomial, condition.vector
    degrees = [len(m) - 2 * bool(vector) for m in polynomial.terms]
    names = polynomial.variables().difference(vector)
    lowest = degrees[0] // 2 if len(set(degrees)) == 1 else 0
    halves = monomials(names, (max(degrees) + 1) // 2, lowest)
    return times_vector(halves, vector)


def _products(basis: Sequence[Monomial]) -> list[Monomial]:
    products = {tuple(sorted(a + b)) for k, a in enumerate(basis) for b in basis[: k + 1]}
    return sorted(products, key=lambda m: (len(m), m))


def _by_duality(
    condition: Condition, separate: Callable[[Functional], Squares | None], budget: Budget
) -> Squares | None:
    """The dual solution is a functional. If it has no room to be rounded, solve for one."""
    system = JointIdentity([condition], prune=False)
    failure = system.solve(budget)
    if isinstance(failure, Failure) and failure.functional is not None:
        names = [m[1:] for m in system.relaxation.monomials()]
        scaled = failure.functional / (np.abs(failure.functional).max() or 1)
        for values in roundings(scaled, (1, 2, 3, 4, 6, 9, 12, 15)):
            budget.check()
            moments = Polynomial(dict(zip(names, values, strict=True)))
            if (no := separate(in_units(moments, system.units[0]).terms)) is not None:
                return no
    basis = _basis(condition)
    unknowns = {m: unknown("y", k) for k, m in enumerate(_products(basis))}
    matrix = [[monomial([unknowns[tuple(sorted(a + b))]]) for b in basis] for a in basis]
    value = Polynomial({(unknowns[m],): c for m, c in condition.polynomial.terms.items()})
    vector = fresh_vector(len(basis))
    conditions = [Condition(form(matrix, vector), vector=vector), Condition(value + 1, "=")]
    with suppress(OutOfTime):
        found = find(conditions, budget.share(0.5))
        if not isinstance(found, Failure):
            return separate({m: found.values[name] for m, name in unknowns.items()})
    return None


def _separated(
    blank: Squares, condition: Condition, limits: Limits, functional: Functional
) -> Squares | None:
    """The refutation, if this functional is one."""
    polynomial, basis = condition.polynomial, _basis(condition)
    moments = Polynomial({m: functional.get(m, fmpq()) for m in _products(basis)})
    y = (moments * (1 / content(moments))).terms
    value = sum((c * y.get(m, 0) for m, c in polynomial.terms.items()), fmpq())
    if value >= 0:
        return None
    matrix = fmpq_mat([[y.get(tuple(sorted(a + b)), fmpq()) for b in basis] for a in basis])
    certificate = semidefinite(matrix, limits)
    if certificate is None:
        return None
    return replace(
        blank,
        status=Status.REFUTED,
        certificate=certificate,
        functional={str(monomial(m)): fraction(moment) for m, moment in y.items()},
        value=fraction(value),
        basis=tuple(str(monomial(m)) for m in basis),
        moment_matrix=fractions(matrix),
    )
