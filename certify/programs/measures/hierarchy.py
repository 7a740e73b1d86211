"""Lasserre's hierarchy for the generalised problem of moments.

The dual has a multiplier for each constraint. Where the multiples of the constraints stay under
the cost on every support, integrating shows that their constants bound the objective.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from flint import fmpq

from certify.algebra.numbers import from_float, to_float
from certify.algebra.polynomials import combine, monomial, monomials
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.optimize.backoff import Estimate
from certify.optimize.decimals import fraction, outwards
from certify.optimize.moments import Moments
from certify.points.descent import Start
from certify.programs.measures.atoms import AtomSearch
from certify.programs.measures.enclosure import MeasureEnclosure, MeasureStatus
from certify.programs.measures.integrals import PosedMoments
from certify.programs.modelling import solving
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import assigned, unknown
from certify.programs.modelling.requirements import Covers, Requirement, Stated
from certify.programs.modelling.solving import FeasibleProgram
from certify.programs.modelling.system import level_of
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.build.ideal import Ideal
from certify.sdp.exact.solution import Failure

_PATIENCE = 1.0  # forecast seconds for an order, after one that gained nothing
_MOST_STALLS = 3


def enclose(
    posed: PosedMoments, order: int | None, tolerance: float, limits: Limits, budget: Budget
) -> MeasureEnclosure:
    return _Climb(posed, tolerance, Covers(limits, budget)).run(order)


class _Climb:
    """Bounds are on the signed objective, without its constant."""

    def __init__(self, posed: PosedMoments, tolerance: float, covers: Covers) -> None:
        self.posed, self.tolerance = posed, tolerance
        self.covers, self.budget = covers, covers.budget
        self.names = [unknown("multiplier", k) for k in range(len(posed.constraints))]
        self.multipliers = [monomial([name]) for name in self.names]
        self.cost = combine([form.constant for form, _ in posed.constraints], self.multipliers)
        self.pool = AtomSearch(posed, covers)
        self.lower: fmpq | None = None
        self.obstacle: str | None = None  # that stopped the last order, if it was not infeasible
        warnings = tuple(
            f"the givens of measure {number} contradict each other, so it is zero"
            for number, support in enumerate(posed.supports, 1)
            if covers[support.given].is_empty
        )
        self.proved = MeasureEnclosure(MeasureStatus.UNKNOWN, warnings=warnings)

    def run(self, order: int | None) -> MeasureEnclosure:
        stalls = 0
        for stated in self.orders(order):
            seconds = sum(level_of(condition).seconds for condition in stated.conditions)
            is_dear = self.lower is not None and seconds > _PATIENCE
            if stalls >= (1 if is_dear else _MOST_STALLS):
                return self.result(self.obstacle or "higher orders gain nothing")
            self.budget.report(f"order {_order(stated)}")
            before = self.lower
            self.attempt(stated)
            if self.proved.status == MeasureStatus.INFEASIBLE or self.is_closed():
                break
            stalls = 0 if self.has_risen(before) else stalls + 1
        return self.result(self.obstacle or "this order gives no more")

    def orders(self, order: int | None) -> Iterator[Stated]:
        posed, degree = self.posed, order and 2 * order
        requirements = [
            Requirement(posed.slack(k, self.multipliers), ">=", support.given, degree=degree)
            for k, support in enumerate(posed.supports)
        ]
        signed = zip(self.multipliers, posed.constraints, strict=True)
        requirements += [Requirement(m, ">=") for m, (_, is_equation) in signed if not is_equation]
        can_rise = order is None and any(support.given for support in posed.supports)
        for extra in count(0, 2) if can_rise else [0]:
            yield Stated(requirements, extra, self.covers)

    def attempt(self, stated: Stated) -> None:
        """Prove what this order can, and look for atoms where its moments point."""
        budget, best = self.budget, None
        start = solving.feasible(stated, self.cost or None, budget)
        starts: list[list[Start]] = [[] for _ in self.posed.supports]
        self.obstacle = None
        if not isinstance(start, Failure):
            best = start.estimate(budget) if self.cost else None
        elif not start.infeasible:
            self.obstacle = f"at order {_order(stated)}, {start.reason}"
        is_reliable = best is not None and best.relative_error <= 1e-6
        if not is_reliable and self.cost and (ray := solving.ray(stated, self.cost, budget)):
            self.keep(MeasureStatus.INFEASIBLE, stated, ray.certificates, ray._values)
            return
        if not isinstance(start, Failure):
            self.certify(start, best)
            starts = starts if best is None else self.starts(start, best)
        budget.report("looking for atoms")
        with suppress(OutOfTime):
            for _ in self.pool.search(starts, self.slacks(), quiet(budget, 0.3)):
                budget.offer(self.result("the time ran out"))
                if self.is_closed():
                    break

    def certify(self, start: FeasibleProgram, best: Estimate | None) -> None:
        if self.lower is not None and (best is None or best.value <= self.lower):
            return
        # Half of the tolerance is left for the atoms.
        end = start.start if best is None else start.improved(best, self.tolerance / 2, self.budget)
        found = start.system.read(end)
        bound = -assigned(self.cost, found.values).constant_term()
        if self.lower is None or bound > self.lower:
            certificates = start.stated.certificates(found)
            self.lower = bound
            self.keep(MeasureStatus.BOUNDED, start.stated, certificates, found.values)

    def keep(
        self,
        status: MeasureStatus,
        stated: Stated,
        certificates: Sequence[Certificate],
        values: dict[str, fmpq],
    ) -> None:
        self.proved = replace(
            self.proved,
            status=status,
            certificates=tuple(certificates[: len(self.posed.supports)]),
            multipliers=tuple(fraction(values.get(name, fmpq())) for name in self.names),
            order=_order(stated),
        )
        self.budget.offer(self.result("the time ran out"))

    def slacks(self) -> list[Polynomial]:
        """Optimal measures lie where these vanish, if the bound is tight."""
        numbers = self.proved.multipliers or [0] * len(self.names)
        constants = [ONE * fmpq(number.numerator, number.denominator) for number in numbers]
        return [self.posed.slack(k, constants) for k in range(len(self.posed.supports))]

    def starts(self, start: FeasibleProgram, best: Estimate) -> list[list[Start]]:
        """For each measure, the atoms that its moments show, or else their mean."""
        functionals = start.system.functionals(list(map(from_float, best.functional.tolist())))
        found: list[list[Start]] = [[] for _ in self.posed.supports]
        for case, functional in zip(start.stated.live, functionals, strict=False):
            if case.owner < len(found) and (mass := functional.constant_term()) > 0:
                names = sorted(self.posed.supports[case.owner].variables)
                order = level_of(case.condition).degree // 2
                means = {m: to_float(value / mass) for m, value in functional.terms.items()}
                blocks = [(ONE, set(monomials(names, order)))]
                moments = Moments(order, names, means, Ideal(), {}, blocks, 1, 1)
                found[case.owner] += moments.points or moments.starts(0)
        return found

    def exceeds(self, value: fmpq, other: fmpq) -> bool:
        size = max(abs(value + self.posed.sign * self.posed.objective.constant), fmpq(1, 1000))
        return bool(value - other > from_float(self.tolerance) * size)

    def has_risen(self, before: fmpq | None) -> bool:
        return self.lower is not None and (before is None or self.exceeds(self.lower, before))

    def is_closed(self) -> bool:
        upper, lower = self.pool.value, self.lower
        return upper is not None and lower is not None and not self.exceeds(upper, lower)

    def result(self, cause: str) -> MeasureEnclosure:
        if self.proved.status == MeasureStatus.INFEASIBLE:
            return self.proved
        sign, constant = self.posed.sign, self.posed.objective.constant
        lower, upper = (
            None if end is None else end + sign * constant for end in (self.lower, self.pool.value)
        )
        if upper is not None and upper != lower and upper.height_bits() > 100:
            upper = outwards(upper, 15, 1)
        ends = [None if end is None else fraction(sign * end) for end in (lower, upper)][::sign]
        return replace(
            self.proved,
            lower_bound=ends[0],
            upper_bound=ends[1],
            reason=None if self.is_closed() else self.reason(cause),
            _masses=self.pool.masses,
        )

    def reason(self, cause: str) -> str:
        if self.lower is None:
            return (
                f"No bound was proved: {cause}. There may be none. "
                "Next, try bounds on the masses and on the variables."
            )
        if self.pool.value is None:
            return f"No exactly feasible atoms were found: {cause}."
        return f"The gap is above the tolerance: {cause}."


def _order(stated: Stated) -> int:
    return max(((level_of(c).degree + 1) // 2 for c in stated.conditions), default=0)
