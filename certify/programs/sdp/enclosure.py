"""Enclose the optimum of an SDP between the values of exactly feasible points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from flint import fmpq

from certify.algebra.numbers import to_float
from certify.algebra.rationals import snap
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.optimize.backoff import Estimate, Target
from certify.optimize.decimals import decimal, fraction
from certify.programs.modelling import optimum, solving
from certify.programs.modelling.calls import Printed, quiet
from certify.programs.modelling.conditions import form, fresh_vector
from certify.programs.modelling.system import estimated
from certify.programs.sdp import infeasibility
from certify.programs.sdp.pencil import DualCone, Pencil, certificates
from certify.programs.sdp.sdpa import Data
from certify.results import exact_text
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.exact.solution import Failure, GramSolution, solve

Blocks = list[list[list[Fraction]] | list[Fraction]]


@dataclass(frozen=True, repr=False)
class Enclosure(Printed):
    """lower_bound <= the dual optimum <= the primal optimum <= upper_bound. Truthy with both."""

    lower_bound: Fraction | None = None  # F0 . dual
    upper_bound: Fraction | None = None  # c . primal
    primal: list[Fraction] | None = None
    dual: Blocks | None = None
    primal_infeasibility: list[Blocks] | None = None  # a chain of matrices Y
    dual_infeasibility: list[list[Fraction]] | None = None  # a chain of vectors x
    certificates: tuple[Certificate, ...] = ()  # that the matrices in all of these are PSD
    reason: str | None = None

    @property
    def status(self) -> str:
        """One of bounded, infeasible, unbounded, dual-infeasible, one-sided and unknown."""
        if self.primal_infeasibility:
            return "infeasible"
        if self.dual_infeasibility:
            has_ray = len(self.dual_infeasibility) == 1 and self.primal is not None
            return "unbounded" if has_ray else "dual-infeasible"
        sides = (self.primal is not None) + (self.dual is not None)
        return ("unknown", "one-sided", "bounded")[sides]

    @property
    def optimal(self) -> bool:
        """Whether the bounds are equal, which proves both points optimal."""
        return self.lower_bound is not None and self.lower_bound == self.upper_bound

    def __bool__(self) -> bool:
        return self.status == "bounded"

    def __repr__(self) -> str:
        return f"<Enclosure {self.status}>"

    def __str__(self) -> str:
        lines = [self.status + ": the optimum is exact" * self.optimal]
        for name, side, bound in (
            ("lower", "dual", self.lower_bound),
            ("upper", "primal", self.upper_bound),
        ):
            if bound is not None:
                text = _short(bound, -1 if side == "dual" else 1)
                lines.append(f"  {name} bound {text}, from a {side} feasible point")
        for side, chain in (
            ("primal", self.primal_infeasibility),
            ("dual", self.dual_infeasibility),
        ):
            if chain:
                steps = "one ray" if len(chain) == 1 else f"a chain of {len(chain)} steps"
                lines.append(f"  the {side} problem has no feasible point, by {steps}")
        return "\n".join(lines + [self.reason] if self.reason else lines)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        fields = {
            "status": self.status,
            "optimal": self.optimal,
            **vars(self),
            "certificates": None,
        }
        return {key: _texts(value) for key, value in fields.items() if value is not None}


def _texts(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_texts, value))
    return exact_text(value) if isinstance(value, Fraction) else value


def _short(bound: Fraction, side: int) -> str:
    """Exactly, or as a decimal that is rounded outwards."""
    return exact_text(bound) if bound.denominator < 1000 else decimal(bound, side)


def enclose(data: Data, tolerance: float, limits: Limits, budget: Budget) -> Enclosure:
    search = _Enclosing(Pencil(data), tolerance, limits, budget)
    for step, share in (
        (search.estimate, 0.4),
        (search.dual, 0.6),
        (search.primal, 0.6),
        (search.infeasible, 0.9),
    ):
        with suppress(OutOfTime, MemoryError):
            step(quiet(budget, share))
    return search.result()


class _Enclosing:
    def __init__(self, pencil: Pencil, tolerance: float, limits: Limits, budget: Budget) -> None:
        self.pencil, self.tolerance, self.limits, self.budget = pencil, tolerance, limits, budget
        self.cone = DualCone(pencil, pencil.cost)
        self.target = Target(0, -self.cone.unit)
        self.numerical: Estimate | None = None
        self.best = Enclosure()
        self.proofs: dict[str, tuple[Certificate, ...]] = {}

    def record(self, side: str, proofs: tuple[Certificate, ...], **fields: Any) -> None:
        self.proofs[side] = proofs
        self.best = replace(self.best, **fields)
        self.budget.offer(self.result())

    def result(self) -> Enclosure:
        best, reason = self.best, None
        if best.status in ("unknown", "one-sided"):
            lacking = " or ".join(s for s in ("primal", "dual") if getattr(best, s) is None)
            reason = (
                f"No rational {lacking} feasible point was found, and no proof that none exists. "
                "A longer time limit may help."
            )
        elif best.lower_bound is not None and best.upper_bound is not None:
            size = max(Fraction(1), abs(best.lower_bound), abs(best.upper_bound))
            if (best.upper_bound - best.lower_bound) / size > 100 * self.tolerance:
                reason = "The bounds stay apart: there may be a duality gap, or too little time."
        proofs = tuple(proof for side in sorted(self.proofs)[::-1] for proof in self.proofs[side])
        return replace(best, certificates=proofs, reason=reason)

    def estimate(self, budget: Budget) -> None:
        """The multipliers of the dual's equations are a primal point, if it survives rounding."""
        budget.report(f"solving in floating point: {self.cone.whole.describe()}")
        self.numerical = found = estimated(self.cone.whole, self.target, budget)
        if found is None or found.relative_error > 1e-5:
            return
        scales = np.array(list(map(to_float, self.cone.scales)))
        weights = found.functional[: len(scales)] * scales
        if weights[0] >= 0 or not np.isfinite(x := weights[1:] / -weights[0]).all():
            return
        error = 1e-5 * max(1.0, np.abs(x).max())
        allowed = self.tolerance * max(abs(to_float(found.value)), 1e-3)
        simple = [snap(value, error) for value in x.tolist()]
        for point in (simple, *optimum.roundings(x, range(2, 17))):
            budget.check()
            if abs(to_float(self.value(point) - found.value)) <= allowed and self.take_primal(
                point
            ):
                return

    def value(self, point: Sequence[fmpq]) -> fmpq:
        return sum((c * x for c, x in zip(self.pencil.cost, point, strict=True)), fmpq())

    def take_primal(self, point: Sequence[fmpq]) -> bool:
        proofs = certificates(self.pencil.combination([fmpq(-1), *point]), self.limits)
        bound, known = fraction(self.value(point)), self.best.upper_bound
        if proofs is None or (known is not None and known <= bound):
            return False
        self.record("primal", proofs, primal=list(map(fraction, point)), upper_bound=bound)
        return True

    def dual(self, budget: Budget) -> None:
        for solution in self.dual_solutions(budget):
            cells = self.cone.cells(solution)
            value, *products = self.pencil.products(cells)
            proofs = certificates(cells, self.limits) if products == self.pencil.cost else None
            if proofs is not None:
                shown = self.pencil.shown(cells)
                self.record("dual", proofs, dual=shown, lower_bound=fraction(value))

    def dual_solutions(self, budget: Budget) -> Iterator[GramSolution]:
        budget.report("looking for a dual feasible point")
        start = solve(self.cone.cone, budget)
        if isinstance(start, Failure):
            return
        yield start
        cone, best = optimum.on_face(self.cone.cone, start), self.numerical
        if (
            best is None
            or best.relative_error > 1e-8
            or cone.describe() != self.cone.whole.describe()
        ):
            best = estimated(cone, self.target, budget)
        if best is not None:
            better = optimum.improvements(cone, self.target, start, best, self.tolerance, budget)
            yield from islice(better, 1)

    def primal(self, budget: Budget) -> None:
        """As a program, where rounding failed or where a small one may have an exact optimum."""
        small = sum(side**2 for side in self.pencil.sides) <= 200
        if self.best.optimal or (self.best.primal is not None and not small):
            return
        budget.report("looking for a primal feasible point")
        requirements = []
        for cell in self.pencil.symbolic(-1):
            vector = fresh_vector(len(cell))
            requirements.append(solving.Requirement(form(cell, vector), ">=", vector=vector))
        objective = self.pencil.objective()
        found = solving.solve(requirements, objective, 1, self.tolerance, self.limits, budget)
        if found.status != "unknown":
            self.take_primal([found._values.get(x, fmpq()) for x in self.pencil.unknowns])

    def infeasible(self, budget: Budget) -> None:
        pencil = self.pencil
        if self.best.primal is None:
            budget.report("looking for a proof that the primal is infeasible")
            if links := infeasibility.of_primal(pencil, self.limits, budget):
                proofs = tuple(proof for link in links for proof in link.certificates)
                chain = [pencil.shown(link.cells) for link in links]
                self.record("primal", proofs, primal_infeasibility=chain)
        if self.best.dual is None:
            budget.report("looking for a proof that the dual is infeasible")
            if links := infeasibility.of_dual(pencil, self.limits, budget):
                proofs = tuple(proof for link in links for proof in link.certificates)
                rays = [[link.values.get(x, fmpq()) for x in pencil.unknowns] for link in links]
                self.record("dual", proofs, dual_infeasibility=[[*map(fraction, x)] for x in rays])
