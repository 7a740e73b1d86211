"""Is there a measure with these moments? On the line, on the circle, or on a semialgebraic set."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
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
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Statement
from certify.kernel.steps import Block
from certify.language import pace
from certify.optimize.decimals import fraction
from certify.programs.modelling.conditions import (
    Condition,
    Representation,
    assigned,
    fresh_vector,
    generic,
)
from certify.programs.modelling.expressions import Expression, monomial_of, number
from certify.programs.modelling.reading import with_givens
from certify.programs.modelling.system import find
from certify.programs.moments.measure import (
    Measure,
    MomentQuestion,
    Separation,
    job,
    separated,
    stopped,
    undecided,
)
from certify.programs.moments.truncation import MatrixAtom, Truncation
from certify.proof.lemmas import UNIT
from certify.results import Status
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.expansion import expand
from certify.sdp.exact.solution import Failure

Factors = dict[tuple[Atom, ...], Polynomial]  # products of inequalities

_LARGE = 500  # moments whose matrices take a while to build


def hankel(
    moments: Iterable[Any],
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Measure:
    """Decide whether m[k] is the integral of x^k over the line: numbers, or symmetric matrices."""
    read = partial(_read_line, moments, limits or Limits())
    return run(read, stopped(MomentQuestion("hankel", {})), time_limit, progress, strict)


def on_set(
    moments: Mapping[Any, Any] | Iterable[Any],
    given: Any = (),
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Measure:
    """Test moments against the necessary conditions on a set, and look for atoms in it.

    `moments` maps every monomial up to some degree to a number. In one variable, a list will do.
    """
    read = partial(_read_set, moments, given, limits or Limits())
    return run(read, stopped(MomentQuestion("on_set", {})), time_limit, progress, strict)


def _read_line(moments: object, limits: Limits, budget: Budget) -> Job[Measure]:
    listed = sequence(moments)
    if any(map(is_matrix, listed)):
        blocks = [_block(block, k, limits) for k, block in enumerate(listed)]
        truncation = of_blocks(list(map(fmpq_mat, blocks)))
        question = MomentQuestion("hankel", {"moments": blocks})
    else:
        truncation = _of_numbers(listed, "x", limits)
        question = MomentQuestion("hankel", {"moments": list(truncation.values.values())})
    return job(question, partial(_decide, truncation, (), True, limits))


def _block(value: object, index: int, limits: Limits) -> list[list[fmpq]]:
    try:
        return language.matrix(value, limits)
    except InputError as error:
        raise type(error)(f"moment {index}: {error}") from None


def _read_set(moments: object, given: Any, limits: Limits, budget: Budget) -> Job[Measure]:
    terms, texts = with_givens(moments if isinstance(moments, Mapping) else (), given, limits)
    problem = expand(Statement(texts, "false"), limits, budget)
    if problem.auxiliaries or not all(isinstance(fact, Atom) for fact in problem.facts):
        raise InputError("the set must be given by polynomial comparisons, without `or`")
    if isinstance(moments, Mapping):
        pairs = zip(terms, moments.values(), strict=True)
        truncation = _of_monomials(pairs, problem.variables, limits)
    elif len(problem.variables) > 1:
        raise InputError('in several variables, map monomials to moments: {1: 1, "x": 0, ...}')
    else:
        truncation = _of_numbers(sequence(moments), next(iter(problem.variables), "x"), limits)
    values = {str(monomial(m)): value for m, value in truncation.values.items()}
    search = partial(_decide, truncation, texts, not isinstance(moments, Mapping), limits)
    return job(MomentQuestion("on_set", {"moments": values, "given": texts}), search)


def _of_monomials(
    moments: Iterable[tuple[str, object]], variables: Iterable[str], limits: Limits
) -> Truncation:
    values: dict[Monomial, fmpq] = {}
    for term, value in moments:
        pace.check()
        if (key := monomial_of(term)) in values:
            raise InputError(f"the moment of {monomial(key)} is given twice")
        values[key] = number(value, f"the moment of {term}", limits)
    names = sorted(set(variables).union(*values)) or ["x"]
    degree = max(map(len, values), default=0)
    limits.require("terms", comb(len(names) + degree, degree))
    for m in monomials(names, degree):
        if m not in values:
            raise InputError(
                f"the moment of {monomial(m)} is missing: give all up to degree {degree}"
            )
    return Truncation(values, names, degree)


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


def _decide(
    moments: Truncation, given: tuple[str, ...], bare: bool, limits: Limits, budget: Budget
) -> Measure:
    """With `bare`, atoms are numbers and not points."""
    facts = [
        f for f in expand(Statement(given, "false"), limits, budget).facts if isinstance(f, Atom)
    ]
    signs = [fact for fact in facts if ">" in fact.relation]
    budget.check(heavy=len(moments.values) * (1 + len(signs)) ** 2 > _LARGE)
    products = [p for size in (0, 1, 2) for p in combinations(signs, size)]
    factors = {p: multiply(fact.polynomial for fact in p) for p in products}
    if outside := _by_equations(moments, facts) or _by_squares(moments, factors, budget):
        return separated(
            outside.separator, moments(outside.separator), outside.terms, given, limits
        )
    if (boundary := _by_rank(moments, factors, budget)) is not None:
        return boundary
    ends = [
        root
        for fact in (signs if len(moments.names) == 1 else ())
        for root, _ in to_univariate(fact.polynomial).roots()
    ]
    for masses in moments.measures(ends, budget):
        if all(mass.point.satisfies(fact) for mass in masses for fact in facts):
            return _atomic(masses, bare, bool(moments.vector))
    return _by_extension(moments, tuple(facts), given, limits, budget)


def _by_equations(moments: Truncation, facts: list[Atom]) -> Separation | None:
    for equation in (fact for fact in facts if fact.relation == "="):
        for m in moments.basis(moments.degree - equation.polynomial.degree()):
            if value := moments(equation.polynomial * monomial(m)):
                multiplier = monomial(m) * (-1 if value > 0 else 1)
                terms = Representation((), ((multiplier, equation),))
                return Separation(multiplier * equation.polynomial, terms)
    return None


def _by_squares(moments: Truncation, factors: Factors, budget: Budget) -> Separation | None:
    for product, factor in factors.items():
        basis, matrix = moments.localising(factor)
        budget.check(heavy=len(basis) > 40)
        if direction := negative_direction(matrix):
            square = primitive(combine(direction, list(map(monomial, basis))))
            return Separation(factor * square**2, _one_square(product, square))
    return None


def _by_rank(moments: Truncation, factors: Factors, budget: Budget) -> Measure | None:
    for product, factor in factors.items():
        for square in map(primitive, moments.kernel(factor)):
            budget.check()
            if multiple := moments.seen(factor * square):
                null = factor * square**2
                return Measure(
                    Status.REFUTED,
                    vanishing=Expression(multiple),
                    value=fraction(moments(multiple)),
                    reason=f"{null} has the integral 0, so a measure would live "
                    f"where {multiple} = 0. But that has the integral {moments(multiple)}.",
                    _separation=Separation(null, _one_square(product, square), multiple),
                )
    return None


def _one_square(product: tuple[Atom, ...], square: Polynomial) -> Representation:
    return Representation((Block(product, (square,), (UNIT,)),), ())


def _atomic(masses: list[MatrixAtom], bare: bool, blocks: bool) -> Measure:
    points = [mass.point.exact() for mass in masses]
    weights = [[[exact(mass.field, w) for w in row] for row in mass.weight] for mass in masses]
    return Measure(
        Status.PROVED,
        tuple(next(iter(point.values())) if bare else point for point in points),
        tuple(weight if blocks else weight[0][0] for weight in weights),
        _masses=tuple(masses),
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
