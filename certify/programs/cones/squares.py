"""Is a polynomial a sum of squares? The squares, or a functional that separates it from them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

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
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Identity, Proof
from certify.language.source import brief
from certify.optimize.decimals import fraction
from certify.points.refute import counterexample
from certify.programs.modelling.calls import Printed, limited, quiet
from certify.programs.modelling.conditions import (
    Condition,
    form,
    fresh_vector,
    times_vector,
    unknown,
)
from certify.programs.modelling.expressions import Scope
from certify.programs.modelling.optimum import roundings
from certify.programs.modelling.proofs import fractions, identity, refutation, semidefinite
from certify.programs.modelling.scales import in_units
from certify.programs.modelling.system import System, find
from certify.proof.lemmas import UNIT
from certify.results import Status, exact_text, listing
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.assembly import merged
from certify.sdp.exact.solution import Failure
from certify.search.schedule import Options

Functional = Mapping[Monomial, fmpq]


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
        verdict = {"proved": "a sum of squares", "refuted": "not a sum of squares"}
        lines = [f"{verdict.get(self.status, self.status)}: {brief(self.polynomial, 300)}"]
        if self and self.certificate:
            lines += ["", self.certificate.summary()]
        if self.functional is not None:
            value = exact_text(self.value)
            lines.append(f"L is nonnegative on squares, but is {value} on this polynomial:")
            values = self.functional.items()
            lines += listing("  ", tuple(f"L({m}) = {exact_text(y)}" for m, y in values))
        return "\n".join(lines + [self.reason] if self.reason else lines)


def is_sos(
    polynomial: Any,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
) -> Squares:
    """Write a polynomial as a sum of rational squares, or prove that it is no sum of real ones."""
    return _ask(polynomial, False, time_limit, limits or Limits(), progress)


def is_sos_convex(
    polynomial: Any,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
) -> Squares:
    """`is_sos` of v' H v, for the Hessian H in the alphabetical order of the variables."""
    return _ask(polynomial, True, time_limit, limits or Limits(), progress)


def _ask(
    term: object,
    convex: bool,
    time_limit: float,
    limits: Limits,
    progress: Callable[[str], object] | None,
) -> Squares:
    polynomial = Scope(limits).read(term)
    names = sorted(polynomial.variables())
    vector = fresh_vector(len(names), names) if convex else ()
    if convex:
        hessian = [[derivative(derivative(polynomial, x), y) for y in names] for x in names]
        polynomial = form(hessian, vector)
    task = partial(_decide, Condition(polynomial, vector=vector), limits)
    unknown_for = partial(Squares, Status.UNKNOWN, str(polynomial))
    return limited(task, time_limit, progress, lambda why: unknown_for(reason=why))


def _decide(condition: Condition, limits: Limits, budget: Budget) -> Squares:
    polynomial = condition.polynomial
    problem = Problem(Statement((), f"{polynomial} >= 0"), limits)
    separate = partial(_separated, condition, limits)

    def by_point(effort: int) -> Squares | None:
        """The value at a point is a functional too."""
        point = counterexample(problem, quiet(budget, 0.2), effort)
        if point is None or point.field.degree > 1:
            return None
        values = dict.fromkeys(condition.vector, fmpq()) | point.rationals
        return separate({m: evaluate(monomial(m), values) for m in _products(_basis(condition))})

    def proved(proof: Proof) -> Squares:
        return Squares(Status.PROVED, str(polynomial), Certificate.from_proof(problem, proof))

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
    return Squares(Status.UNKNOWN, str(polynomial), reason=reason)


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
    system = System([condition], prune=False)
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


def _separated(condition: Condition, limits: Limits, functional: Functional) -> Squares | None:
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
    return Squares(
        Status.REFUTED,
        str(polynomial),
        certificate,
        {str(monomial(m)): fraction(moment) for m, moment in y.items()},
        fraction(value),
        tuple(str(monomial(m)) for m in basis),
        fractions(matrix),
    )
