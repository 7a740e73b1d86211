"""Race the search for a proof against the search for a counterexample."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from flint import fmpq, fmpq_poly

from certify.algebra.fields import sign
from certify.algebra.numbers import Point, signs_of
from certify.algebra.polynomials import variables
from certify.certificate import Certificate
from certify.kernel.errors import InvalidCertificate, Limits
from certify.kernel.statement import Atom, Problem, Statement, is_auxiliary
from certify.kernel.steps import Proof
from certify.points.lines import point_on_lines
from certify.points.sides import sides
from certify.proof import conditions
from certify.proof.walk import needs
from certify.prover import loading
from certify.prover.piecewise import by_pieces
from certify.results import Result, Status
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.expansion import expand
from certify.runtime.guard import TIMED_OUT, Stopped
from certify.runtime.stages import stage
from certify.search.branch import Branch
from certify.search.refutation import refute
from certify.search.schedule import Context, Options, Search, on_core, race, run
from certify.search.strategies.written import by_reading
from certify.terms.evaluation import feasible, refutes

Rivals = Callable[[Problem, Context], list[Search]]  # further searches for one kind of problem
_SCAN_WAITS = 7  # of 0.01 s: the head start of a small claim's proof, unless it meets a point
CONTRADICTORY = "the givens contradict each other, so any claim follows from them"

loading.before_forks()


def decide(
    statement: Statement,
    budget: Budget,
    options: Options | None = None,
    limits: Limits | None = None,
    rivals: Rivals | None = None,
) -> Result:
    """`prove`, as one step of a larger search. It leaves that search's offers alone."""
    return decide_alone(statement, options or Options(), limits or Limits(), budget.muted(), rivals)


def stopped(statement: Statement, stop: Stopped) -> Result:
    """The answer when `decide_alone` is stopped."""
    if isinstance(stop.offered, Result):
        return stop.offered
    return Result(Status.UNKNOWN, statement, reason=_reason(stop.offered or {}, str(stop)))


def decide_alone(
    statement: Statement,
    options: Options,
    limits: Limits,
    budget: Budget,
    rivals: Rivals | None = None,
) -> Result:
    """The search of one call. It offers what it has tried, and then its proof."""
    problem = expand(statement, limits, budget)
    context = Context(budget, options, problem.limits, refute, problem)
    needed, warnings = map(tuple, conditions.remarks(problem))
    result = partial(Result, statement=statement, warnings=warnings, side_conditions=needed)
    try:
        proof = _search(problem, context, rivals(problem, context) if rivals else [])
        if proof:
            with stage("check"):
                certificate = Certificate.from_proof(problem, proof)
            budget.offer(result(Status.PROVED, certificate=certificate))
            if _contradictory(problem, proof, context):
                warnings += (CONTRADICTORY,)
            return result(Status.PROVED, certificate=certificate, warnings=warnings)
        cause = "no strategy is left"
    except Refuted as found:
        return replace(refutation(problem, found.point), warnings=warnings, side_conditions=needed)
    except OutOfTime:
        cause = TIMED_OUT
    except InvalidCertificate as error:
        cause = f"the kernel rejected the proof that was found ({error}); please report this"
    return result(Status.UNKNOWN, reason=_reason(context.tried, cause))


def refutation(problem: Problem, point: Point) -> Result:
    """The answer for a point that was found to refute the problem."""
    values, lines = point.exact(), sides(problem, point)
    return Result(Status.REFUTED, problem.statement, None, values, lines, _point=point)


class Refuted(Exception):
    """Ends a search with a point that has been verified."""

    def __init__(self, point: Point) -> None:
        self.point = point


def _search(problem: Problem, context: Context, rivals: list[Search]) -> Proof | None:
    @cache
    def scan() -> None:
        if found := _counterexample(problem, context.budget, 0):
            raise Refuted(found)

    def look(effort: int, budget: Budget) -> None:
        scan()  # its points are the simplest
        while context.candidates:
            for point in _completions(context.candidates.pop(0), problem):
                budget.check()
                if refutes(problem, point):
                    raise Refuted(point)
        budget.report("looking for a counterexample")
        starts = [s for s in context.starts if s.keys() >= problem.variables.keys()]
        if found := _counterexample(problem, budget, effort, starts[-4:]):
            raise Refuted(found)

    def hunt() -> Search:
        effort = 1 + problem.characters / 1500
        for _ in range(_SCAN_WAITS):
            yield 0.01
            if context.candidates:
                scan()
        scan()
        yield 0.06 * effort
        look(1, context.budget.share(0.1))
        yield 0.6 * effort  # most proofs are found by now, and the next look is a long one
        for wait in (0.6, 6, 60, 600):
            yield wait * effort
            look(2, context.budget.share(min(0.1, wait / max(context.budget.remaining(), 1e-3))))
        return None

    def attempt() -> Search:
        own = _proof_search(problem, context)
        proof = yield from race([*rivals, own]) if rivals else own
        if proof is None:
            look(1, context.budget)
            look(2, context.budget.share(0.9 if context.options == Options() else 0.05))
        return proof

    if not _is_small(problem):
        scan()
    return run(race([attempt(), hunt()]), context.budget)


def _is_small(problem: Problem) -> bool:
    """Whether the first steps towards a proof cost about as little as a scan of small points."""
    if problem.applications or problem.characters > 1000 or len(problem.variables) > 6:
        return False
    return all(isinstance(fact, Atom) and fact.polynomial.degree() <= 16 for fact in problem.facts)


def _counterexample(
    problem: Problem, budget: Budget, effort: int, starts: Sequence[Mapping[str, float]] = ()
) -> Point | None:
    from certify.points.refute import counterexample  # a small claim loads no NumPy

    return counterexample(problem, budget, effort, starts)


def _proof_search(problem: Problem, context: Context) -> Search:
    cores = context.budget.cores
    if problem.applications:
        from certify.elementary import search

        return (yield from on_core(search.refute(problem, context), cores, 0))
    goal = problem.negated_claim[0] if len(problem.negated_claim) == 1 else None
    branch = Branch(problem.facts, goal)
    if context.options == Options() and (read := by_reading(problem, branch, context.budget)):
        return read
    if pieces := by_pieces(problem, context):
        return (yield from on_core(pieces, cores, 0))
    return (yield from refute(branch, replace(context, cores=cores) if cores else context))


def _completions(point: Point, problem: Problem) -> Iterator[Point]:
    """A point of a branch says nothing of the variables that the branch had dropped."""
    known = point.coordinates
    for value in (0,) if known.keys() >= problem.variables.keys() else (0, 1, 2, -1):
        yield Point(point.field, {x: known.get(x, fmpq_poly([value])) for x in problem.variables})


def _contradictory(problem: Problem, proof: Proof, context: Context) -> bool:
    """Whether the givens were shown to have no solution, though the claim is not `false`."""
    if not problem.negated_claim or not problem.hypotheses:
        return False
    if needs(proof).isdisjoint(problem.negated_claim):
        return True
    if problem.characters > 20_000 or _are_plainly_feasible(problem):
        return False
    givens = Problem(Statement(problem.statement.given, "false"), problem.limits)
    try:
        if _counterexample(givens, context.budget, 0):
            return False
        return bool(context.try_briefly(Branch(givens.facts), 0.02))
    except OutOfTime:
        return False


def _are_plainly_feasible(problem: Problem) -> bool:
    """Whether the givens hold at one of a few simple points."""
    givens = [fact for fact in problem.hypotheses if isinstance(fact, Atom)]
    names, ones = variables(atom.polynomial for atom in givens), dict.fromkeys(problem.variables, 1)
    if len(givens) < len(problem.hypotheses) or any(map(is_auxiliary, names)) or len(names) > 8:
        return feasible(problem, Point.rational(ones))
    at_ones = (sign(sum(p.terms.values(), fmpq())) in signs_of(op) for p, op in givens)
    return all(at_ones) or point_on_lines(givens, names, [{}]) is not None


def _reason(tried: dict[str, str], cause: str) -> str:
    """What was tried, what stopped it, and what to try next."""
    attempts = [f"{label} ({outcome})" for label, outcome in tried.items()]
    earlier = f"{len(attempts) - 4} smaller relaxations; " if len(attempts) > 4 else ""
    listed = f"Tried: {earlier}{'; '.join(attempts[-4:])}. " if attempts else ""
    advice = "a longer time limit" if "time" in cause else "another degree or relaxation, or none"
    return (
        f"No proof and no counterexample was found: {cause}. {listed}Next, try {advice}, "
        "bounds on the variables, or a split of the claim into simpler ones."
    )
