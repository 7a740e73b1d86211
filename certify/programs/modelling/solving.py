"""Solve the constraints of a program, and certify each with the values put in."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import monomial
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Relation, Statement
from certify.optimize.backoff import Estimate
from certify.optimize.decimals import fraction
from certify.programs.modelling import optimum
from certify.programs.modelling.calls import Printed, quiet
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    assigned,
    degree_of,
    owners,
    split,
    unknown,
)
from certify.programs.modelling.expressions import Expression, Unknowns
from certify.programs.modelling.proofs import branches, by_cases, certified, identity, set_of
from certify.programs.modelling.system import JointIdentity, estimated
from certify.results import exact_text, listing
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure

_RAISES = (0, 2, 4)  # of the degree, where the user has not fixed it


class Requirement(NamedTuple):
    """`polynomial` `relation` 0, wherever the givens hold."""

    polynomial: Polynomial
    relation: Relation
    given: tuple[str, ...] = ()
    vector: tuple[str, ...] = ()
    degree: int | None = None
    relaxation: str | None = None


@dataclass(frozen=True, repr=False)
class Solution(Printed):
    """Rational values for the unknowns, and a certificate for each constraint, in their order.

    `status` is "solved", "unbounded" or "unknown". `solution[term]` is the value of any term.
    """

    status: str
    certificates: tuple[Certificate, ...] = ()
    objective: Fraction | None = None  # its exact value at these coefficients
    estimate: float | None = None  # the numerical optimum; not certified
    slack: float | None = None  # how much worse `objective` is than `estimate`
    reason: str | None = None
    _values: dict[str, fmpq] = field(default_factory=dict)
    _scope: Unknowns | None = None

    def __bool__(self) -> bool:
        return self.status == "solved"

    def __getitem__(self, term: Any) -> Any:
        """A Fraction for a term without variables, and otherwise an `Expression`."""
        if self.status == "unknown" or self._scope is None:
            raise InputError(f"there are no values. {self.reason}")
        whole = self._scope.read(term)
        value = Expression(assigned(whole, self._values))
        return value if any(split(m)[1] for m in whole.terms) else value.to_fraction()

    __iter__ = None  # or Python would ask for solution[0], solution[1], ... without end

    def _in(self, scope: Unknowns) -> Solution:
        return replace(self, _scope=scope)

    def __repr__(self) -> str:
        return f"<Solution {self.status}>"

    def __str__(self) -> str:
        lines = [self.status]
        if self.objective is not None:
            lines[0] += f": objective {exact_text(self.objective)}"
            if self.slack:
                lines[0] += f", {self.slack:.1e} short of the numerical optimum"
        if self.status != "unknown" and self._scope:
            unknowns = self._scope.unknowns.items()
            lines += listing("  ", tuple(f"{x} = {assigned(p, self._values)}" for x, p in unknowns))
        return "\n".join(lines + [self.reason] if self.reason else lines)


def solve(
    requirements: Sequence[Requirement],
    objective: Polynomial | None,
    sign: int,
    tolerance: float,
    limits: Limits,
    budget: Budget,
) -> Solution:
    """Meet the requirements, and make sign * objective small."""
    cost = objective * sign if objective is not None and owners(objective) else None
    automatic = any(r.given and r.degree is None for r in requirements)
    for extra in _RAISES if automatic else (0,):
        stated = _Stated(requirements, extra, limits)
        system = JointIdentity(stated.conditions, stated.margins.values(), cost)
        start = system.solve(budget)
        if not isinstance(start, Failure):
            if stated.is_strict(system.read(start)):
                break
            start = Failure("the strict inequalities hold only with equality", True)
    if isinstance(start, Failure):
        cause = "numerically, the program is infeasible" if start.infeasible else start.reason
        advice = "a higher degree for the unknowns or the constraints, or weaker constraints"
        return Solution("unknown", reason=f"No exact solution was found: {cause}. Try {advice}.")

    def answer(found: Found, best: Estimate | None = None, reason: str | None = None) -> Solution:
        value = None if objective is None else assigned(objective, found.values).constant_term()
        slack = estimate = None
        if best is not None and value is not None:
            estimate, slack = to_float(-sign * best.value), to_float(sign * value + best.value)
            slack = 0.0 if slack < 0 or optimum.recognise(best) == -sign * value else slack
        exact = None if value is None else fraction(value)
        certificates = stated.certificates(found)
        return Solution("solved", certificates, exact, estimate, slack, reason, found.values)

    if cost is None:
        return answer(system.read(system.shortened(start, budget)))
    first = answer(system.read(start), reason="These values are feasible, but not optimised.")
    budget.offer(first)
    cone, target = optimum.on_face(system.cone, start), system.target()
    best = estimated(cone, target, budget)
    if (best is None or best.relative_error > 1e-6) and _has_ray(
        requirements, extra, cost, limits, budget
    ):
        reason = "These values are feasible, and the objective improves without end along a ray."
        return replace(first, status="unbounded", objective=None, reason=reason)
    if best is None:
        return first
    better = optimum.improvements(cone, target, start, best, tolerance, budget)
    end = next((point for point in better if stated.is_strict(system.read(point))), start)
    found = system.read(system.shortened(end, budget))
    if best.relative_error > 1e-4:
        return answer(found, reason="The numerical optimum is unreliable, and may not be attained.")
    return answer(found, best)


def _has_ray(
    requirements: Sequence[Requirement],
    extra: int,
    cost: Polynomial,
    limits: Limits,
    budget: Budget,
) -> bool:
    def linear(polynomial: Polynomial) -> Polynomial:
        return polynomial - assigned(polynomial, {})

    rays = [
        r._replace(polynomial=linear(r.polynomial), relation="=" if r.relation == "=" else ">=")
        for r in requirements
    ]
    stated = _Stated([*rays, Requirement(linear(cost) + 1, "=")], extra, limits)
    system = JointIdentity(stated.conditions)
    with suppress(OutOfTime):
        ray = system.solve(quiet(budget, 0.4))
        return not isinstance(ray, Failure) and bool(stated.certificates(system.read(ray)))
    return False


class _Stated:
    """Requirements as conditions: one for each case of the givens, with a margin if strict."""

    def __init__(self, requirements: Sequence[Requirement], extra: int, limits: Limits) -> None:
        self.requirements, self.limits = requirements, limits
        self.facts = [set_of(r.given, limits).facts for r in requirements]
        self.margins = {k: unknown("", k) for k, r in enumerate(requirements) if r.relation == ">"}
        self.conditions: list[Condition] = []
        self.starts = [0]
        for k, (polynomial, relation, _, vector, degree, relaxation) in enumerate(requirements):
            if relation == ">":
                polynomial, relation = polynomial - monomial([self.margins[k]]), ">="
            own = degree_of(polynomial) - 2 * bool(vector)
            for atoms in branches(self.facts[k]):
                least = max([own, *(atom.polynomial.degree() for atom in atoms)])
                chosen = least + extra if degree is None else degree
                self.conditions.append(
                    Condition(polynomial, relation, atoms, vector, chosen, relaxation)
                )
            self.starts.append(len(self.conditions))

    def is_strict(self, found: Found) -> bool:
        return all(found.values[margin] for margin in self.margins.values())

    def certificates(self, found: Found) -> tuple[Certificate, ...]:
        certificates = []
        for k, requirement in enumerate(self.requirements):
            atom = Atom(assigned(requirement.polynomial, found.values), requirement.relation)
            margin = found.values[self.margins[k]] if k in self.margins else fmpq()
            parts = found.representations[self.starts[k] : self.starts[k + 1]]
            proof = by_cases(self.facts[k], (identity(atom, part, margin) for part in parts))
            statement = Statement(requirement.given, f"{atom.polynomial} {atom.relation} 0")
            certificates.append(certified(statement, proof, self.limits))
        return tuple(certificates)
