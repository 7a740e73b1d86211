"""What is known of one minimum so far. Nothing enters as a bound unless it was checked exactly."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from certify.algebra.numbers import Point, to_float
from certify.certificate import Certificate
from certify.kernel.errors import InvalidCertificate, LimitError
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import Proof
from certify.optimize.curves import Curve
from certify.optimize.decimals import fraction, outwards
from certify.optimize.enclosure import Enclosure, Order, Outcome
from certify.optimize.moments import Moments
from certify.optimize.objective import Objective
from certify.points.rounding import height
from certify.proof import conditions
from certify.proof.walk import needs
from certify.runtime.stages import stage
from certify.search.schedule import Context

_SHORT = 100  # bits of a value that is reported as it is


class Feasible(NamedTuple):
    """An exactly feasible point, with bounds on its value."""

    point: Point
    low: fmpq
    high: fmpq

    def rank(self) -> tuple[fmpq, int]:
        """The lower value first, and then the shorter numbers."""
        parts = self.point.coordinates.values()
        return self.high, height(value for part in parts for value in part.coeffs())


class Record:
    def __init__(
        self,
        objective: Objective,
        tolerance: fmpq,
        context: Context,
        publish: Callable[[Enclosure], None],
    ) -> None:
        self.objective, self.tolerance, self.context = objective, tolerance, context
        self.publish = publish
        self.lower: fmpq | None = None
        self.certificate: Certificate | None = None
        self.strict: Certificate | None = None  # that no point has the value `lower`
        self.infeasible = False
        self.points: list[Feasible] = []  # the best, and those that tie with it
        self.guess: fmpq | None = None  # the least value at a point that floats find feasible
        self.candidate: fmpq | None = None  # a rational that may be the minimum itself
        self.curve: Curve | None = None
        self.limit: fmpq | None = None  # of the objective along the curve, if it is finite
        self.orders: dict[int, tuple[str, fmpq | None, fmpq | None]] = {}
        self.moments: Moments | None = None
        task, problem = objective.task, objective.problem
        needed, warnings = map(tuple, conditions.remarks(problem))
        self.blank = Enclosure(
            Outcome.UNKNOWN,
            *task,
            warnings=warnings,
            side_conditions=needed,
        )

    @property
    def upper(self) -> fmpq | None:
        return self.points[0].high if self.points else None

    @property
    def reference(self) -> fmpq | None:
        """The value that a lower bound should come close to."""
        return self.guess if self.upper is None else self.upper

    @property
    def ended(self) -> bool:
        """Whether there is no minimum to enclose."""
        return self.infeasible or (self.curve is not None and self.limit is None)

    @property
    def closed(self) -> bool:
        if self.lower is None or self.reference is None:
            return False
        return self.reference - self.lower <= self.slack(self.reference)

    @property
    def pending(self) -> bool:
        """Whether the candidate still waits for its proof."""
        return self.candidate is not None and self.improves(self.candidate)

    @property
    def flat(self) -> bool:
        return self.moments is not None and self.moments.flat

    @property
    def attained(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    def slack(self, value: fmpq) -> fmpq:
        return self.tolerance * self.objective.scale(value)

    def tie(self, value: fmpq) -> fmpq:
        """How near two values are when they count as one minimum."""
        return min(self.tolerance / 10, fmpq(1, 10**9)) * self.objective.scale(value)

    def improves(self, bound: fmpq) -> bool:
        """Whether the bound is better than what is proved, and not known to be false."""
        false = any(top is not None and bound > top for top in (self.upper, self.limit))
        return not (false or self.ended) and (self.lower is None or bound > self.lower)

    def attaining(self, value: fmpq) -> list[Point]:
        return [point for point, low, high in self.points if low == high == value]

    def propose(self, value: fmpq) -> None:
        if self.candidate is None or value < self.candidate:
            self.candidate = value
        self._withdraw()

    def _withdraw(self) -> None:
        if self.candidate is not None and self.upper is not None and self.upper < self.candidate:
            self.candidate = None

    def add(self, found: Feasible) -> None:
        """Keep a point if it is among the best; of two close ones, the better."""
        floats, points = found.point.floats(), [found]
        for old in self.points:
            if any(abs(v - floats[x]) > 1e-4 * (1 + abs(v)) for x, v in old.point.floats().items()):
                points.insert(-1, old)
            elif old.rank() <= found.rank():
                return
        points.sort(key=Feasible.rank)
        best = points[0].high
        self.points = [p for p in points if p.high <= best + self.tie(best)]
        self._withdraw()

    def prove(self, bound: fmpq, proof: Proof) -> bool:
        """Have the kernel check a lower bound, and keep it if it is the best."""
        if self.objective.violation(bound) not in needs(proof) and not self.points:
            self.contradict(proof)
        if self.infeasible:
            return False
        certificate = self.check(self.objective.statement(bound), proof)
        if certificate is not None and (self.lower is None or bound > self.lower):
            self.lower, self.certificate = bound, certificate
            self.context.budget.report(f"  proved the bound {self.objective.sense * bound}")
            self.offer()
        return certificate is not None

    def contradict(self, proof: Proof) -> None:
        """Have the kernel check that no point is feasible."""
        objective = self.objective
        statement = Statement(objective.task.given, "false")
        own = set(objective.facts).difference(Problem(statement, objective.limits).facts)
        if needs(proof) & own:
            statement = objective.emptiness  # the givens by themselves may have solutions
        if certificate := self.check(statement, proof):
            self.infeasible, self.certificate = True, certificate
            self.offer()

    def check(self, statement: Statement, proof: Proof) -> Certificate | None:
        self.context.budget.check()
        try:
            with stage("check"):
                return Certificate.from_proof(Problem(statement, self.objective.limits), proof)
        except (InvalidCertificate, LimitError) as error:
            self.context.tried["checking a proof"] = f"the kernel refused it: {error}"
            return None

    def offer(self) -> None:
        self.publish(self.enclosure("the time ran out"))

    def enclosure(self, cause: str) -> Enclosure:
        """The result as it stands, in the user's sense. `cause` says why the search ended."""
        if self.infeasible:
            return replace(self.blank, status=Outcome.INFEASIBLE, certificate=self.certificate)
        sense, upper = self.objective.sense, None
        points = [] if self.ended else self.points[: 1 if self.strict else None]
        if points and points[0].low == points[0].high and points[0].high.height_bits() < _SHORT:
            upper = points[0].high
        if points and self.attained:
            points, upper = [p for p in points if p.high == self.lower], self.lower
        elif points and upper != points[-1].high:
            digits = max(15, len(str((1 / self.tolerance).ceil())) + 3)
            upper = outwards(points[-1].high, digits, 1)
        ends = [None if end is None else fraction(sense * end) for end in (self.lower, upper)]
        unbounded = self.ended
        status = Outcome.UNKNOWN if self.lower is None else Outcome.BOUNDED
        orders = [
            Order(
                order,
                name,
                None if bound is None else fraction(sense * bound),
                None if estimate is None else to_float(sense * estimate),
            )
            for order, (name, bound, estimate) in sorted(self.orders.items())
        ]
        return replace(
            self.blank,
            status=Outcome.UNBOUNDED if unbounded else status,
            lower_bound=ends[::sense][0],
            upper_bound=ends[::sense][1],
            certificate=self.certificate,
            exact=self.attained or (self.lower is not None and self.lower == self.limit),
            attained=True if self.attained else False if self.strict or unbounded else None,
            strict_certificate=self.strict,
            curve=self.curve if self.lower == self.limit and not self.attained else None,
            orders=tuple(orders),
            moments=self.moments,
            reason=None if unbounded or (self.closed and points) else self._reason(cause),
            _points=tuple(p.point for p in points),
        )

    def _reason(self, cause: str) -> str:
        if self.closed:
            return "No exactly feasible point was found, though floats find one near the bound."
        attempts = [f"{label} ({outcome})" for label, outcome in self.context.tried.items()]
        tried = f" Tried last: {'; '.join(attempts[-3:])}." if attempts else ""
        advice = "another order or relaxation, or none"
        if "time" in cause:
            advice = "a longer time limit"
        elif self.objective.problem.applications:  # these have no relaxations
            advice = "a larger tolerance" if self.lower is not None else "a simpler objective"
        if self.lower is not None:
            gap = "The gap is above the tolerance" if self.points else "No feasible point was found"
            return f"{gap}: {cause}. Next, try {advice}."
        runaway = self.guess is not None and self.guess < -(10**12)
        doubt = " Local search suggests that there is none." if runaway else ""
        return (
            f"No bound was proved: {cause}.{doubt}{tried} "
            f"Next, try {advice}, or bounds on the variables."
        )
