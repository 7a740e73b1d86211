"""Is there a measure with these moments? On the line, on the circle, or on a semialgebraic set."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb
from typing import Any

from flint import fmpq, fmpq_mat

from certify import language
from certify.algebra.ldl import negative_direction
from certify.algebra.numbers import exact
from certify.algebra.polynomials import (
    combine,
    monomial,
    monomials,
    multiply,
    primitive,
    to_univariate,
)
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Statement
from certify.kernel.steps import Block
from certify.optimize.decimals import fraction
from certify.programs.modelling.calls import Printed, limited
from certify.programs.modelling.conditions import (
    Condition,
    Representation,
    assigned,
    fresh_vector,
    generic,
)
from certify.programs.modelling.expressions import Expression, monomial_of, number
from certify.programs.modelling.proofs import certified, identity, set_of
from certify.programs.modelling.system import find
from certify.programs.moments.truncation import Mass, Truncation
from certify.proof.lemmas import UNIT
from certify.results import Status, exact_text, listing
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure

Progress = Callable[[str], object] | None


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

    def __bool__(self) -> bool:
        return self.status is Status.PROVED

    def __repr__(self) -> str:
        return f"<Measure {self.status}>"

    def __str__(self) -> str:
        if self.atoms is not None and self.weights is not None:
            pairs = zip(self.atoms, self.weights, strict=True)
            lines = tuple(f"weight {_text(weight)} at {_text(atom)}" for atom, weight in pairs)
            return "\n".join(["proved: a measure has these moments", *listing("  ", lines)])
        return f"{self.status}: {self.reason}"


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_text(part)}" for name, part in value.items())
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else exact_text(value)


def hankel(
    moments: Iterable[Any],
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
) -> Measure:
    """Decide whether m[k] is the integral of x^k over the line: numbers, or symmetric matrices."""
    limits, listed = limits or Limits(), sequence(moments)
    if any(map(is_matrix, listed)):
        blocks = []
        for k, block in enumerate(listed):
            try:
                blocks.append(fmpq_mat(language.matrix(block, limits)))
            except InputError as error:
                raise type(error)(f"moment {k}: {error}") from None
        truncation = of_blocks(blocks)
    else:
        truncation = _of_numbers(listed, "x", limits)
    return limited(partial(_decide, truncation, (), True, limits), time_limit, progress, undecided)


def on_set(
    moments: Mapping[Any, Any] | Iterable[Any],
    given: Any = (),
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
) -> Measure:
    """Test moments against the necessary conditions on a set, and look for atoms in it.

    `moments` maps every monomial up to some degree to a number. In one variable, a list will do.
    """
    limits = limits or Limits()
    texts = language.givens(given, limits)
    problem = set_of(texts, limits)
    if problem.auxiliaries or not all(isinstance(fact, Atom) for fact in problem.facts):
        raise InputError("the set must be given by polynomial comparisons, without `or`")
    if not isinstance(moments, Mapping):
        if len(problem.variables) > 1:
            raise InputError('in several variables, map monomials to moments: {1: 1, "x": 0, ...}')
        truncation = _of_numbers(sequence(moments), next(iter(problem.variables), "x"), limits)
    else:
        values: dict[Monomial, fmpq] = {}
        for term, value in moments.items():
            if (key := monomial_of(term)) in values:
                raise InputError(f"the moment of {monomial(key)} is given twice")
            values[key] = number(value, f"the moment of {term}", limits)
        names = sorted(set(problem.variables).union(*values)) or ["x"]
        degree = max(map(len, values), default=0)
        limits.require("terms", comb(len(names) + degree, degree))
        for m in monomials(names, degree):
            if m not in values:
                raise InputError(
                    f"the moment of {monomial(m)} is missing: give all up to degree {degree}"
                )
        truncation = Truncation(values, names, degree)
    task = partial(_decide, truncation, texts, not isinstance(moments, Mapping), limits)
    return limited(task, time_limit, progress, undecided)


def undecided(reason: str) -> Measure:
    return Measure(Status.UNKNOWN, reason=reason)


def sequence(moments: object) -> list[Any]:
    is_list = isinstance(moments, Iterable) and not isinstance(moments, str | Mapping | set)
    if not (is_list and isinstance(moments, Iterable) and (listed := list(moments))):
        raise InputError("the moments must be a list that starts with the mass, such as [1, 0, 1]")
    return listed


def is_matrix(value: object) -> bool:
    return isinstance(value, list | tuple) or len(getattr(value, "shape", ())) > 0


def _of_numbers(moments: Sequence[Any], name: str, limits: Limits) -> Truncation:
    limits.require("degree", len(moments) - 1)
    values = {(name,) * k: number(value, f"moment {k}", limits) for k, value in enumerate(moments)}
    return Truncation(values, [name], len(moments) - 1)


def of_blocks(blocks: Sequence[fmpq_mat]) -> Truncation:
    size = blocks[0].nrows()
    for k, block in enumerate(blocks):
        if block.nrows() != size:
            raise InputError(f"moment {k} has {block.nrows()} rows, but moment 0 has {size}")
    vector = fresh_vector(size)
    values = {
        tuple(sorted((vector[i], vector[j], *"x" * k))): block[i, j]
        for k, block in enumerate(blocks)
        for i in range(size)
        for j in range(i + 1)
    }
    return Truncation(values, ["x"], len(blocks) - 1, vector)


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
    )


def _decide(
    moments: Truncation, given: tuple[str, ...], bare: bool, limits: Limits, budget: Budget
) -> Measure:
    """With `bare`, atoms are numbers and not points."""
    facts = [f for f in set_of(given, limits).facts if isinstance(f, Atom)]
    signs = [fact for fact in facts if ">" in fact.relation]
    products = [p for size in (0, 1, 2) for p in combinations(signs, size)]
    factors = {p: multiply(fact.polynomial for fact in p) for p in products}
    for equation in (fact for fact in facts if fact.relation == "="):
        for m in moments.basis(moments.degree - equation.polynomial.degree()):
            if value := moments(equation.polynomial * monomial(m)):
                multiplier = monomial(m) * (-1 if value > 0 else 1)
                terms = Representation((), ((multiplier, equation),))
                return separated(
                    multiplier * equation.polynomial, -abs(value), terms, given, limits
                )
    for product, factor in factors.items():
        basis, matrix = moments.localising(factor)
        budget.check(heavy=len(basis) > 40)
        if direction := negative_direction(matrix):
            square = primitive(combine(direction, list(map(monomial, basis))))
            terms = Representation((Block(product, (square,), (UNIT,)),), ())
            return separated(factor * square**2, moments(factor * square**2), terms, given, limits)
    for factor in factors.values():
        for square in map(primitive, moments.kernel(factor)):
            budget.check()
            if multiple := moments.seen(factor * square):
                return Measure(
                    Status.REFUTED,
                    vanishing=Expression(multiple),
                    value=fraction(moments(multiple)),
                    reason=f"{factor * square**2} has the integral 0, so a measure would live "
                    f"where {multiple} = 0. But that has the integral {moments(multiple)}.",
                )
    ends = [
        root
        for fact in (signs if len(moments.names) == 1 else ())
        for root, _ in to_univariate(fact.polynomial).roots()
    ]
    for masses in moments.measures(ends, budget):
        if all(mass.point.satisfies(fact) for mass in masses for fact in facts):
            return _atomic(masses, bare, bool(moments.vector))
    return _by_extension(moments, tuple(facts), given, limits, budget)


def _atomic(masses: list[Mass], bare: bool, blocks: bool) -> Measure:
    points = [mass.point.exact() for mass in masses]
    weights = [[[exact(mass.field, w) for w in row] for row in mass.weight] for mass in masses]
    return Measure(
        Status.PROVED,
        tuple(next(iter(point.values())) if bare else point for point in points),
        tuple(weight if blocks else weight[0][0] for weight in weights),
    )


def _by_extension(
    moments: Truncation,
    facts: tuple[Atom, ...],
    given: tuple[str, ...],
    limits: Limits,
    budget: Budget,
) -> Measure:
    """A separator whose proof needs a higher degree than the moments have."""
    answer = undecided(
        "The necessary conditions hold, but no atoms were found. Moments of a higher degree may "
        "settle it: the rank of the moment matrix must stop growing."
    )
    budget.offer(answer)
    basis = moments.basis(moments.degree)
    separator = generic("p", map(monomial, basis))
    value = generic("p", (ONE * moments.values[m] for m in basis))
    for extra in (2, 4) if facts else ():
        nonnegative = Condition(separator, ">=", facts, degree=moments.degree + extra)
        with suppress(OutOfTime, MemoryError):
            found = find([nonnegative, Condition(value + 1, "=")], budget.share(0.5))
            if not isinstance(found, Failure):
                known = assigned(separator, found.values)
                return separated(known, moments(known), found.representations[0], given, limits)
    return answer
