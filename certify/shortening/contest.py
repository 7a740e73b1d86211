"""Of all the proofs that are found in time, keep the one with the shortest text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from certify.kernel.check import Verified, refute
from certify.kernel.errors import InvalidCertificate, LimitError, bounded_stack
from certify.kernel.statement import Problem
from certify.kernel.steps import Proof
from certify.proof.writer import encode
from certify.render.prose import text
from certify.render.prose.narrative import Narrator
from certify.runtime.budget import Budget, OutOfTime
from certify.search import refutation
from certify.search.branch import Branch
from certify.search.schedule import Context, Options, capped, race, run
from certify.search.site import Site
from certify.search.table import STRATEGIES, Stage, Turn
from certify.shortening.proofs import shortened

_SHORT = 450  # characters of proof: no argument by lemmas is shorter
_FORECAST = 0.3  # seconds for one strategy
_PROMISING = 2  # times the best length, up to which another proof is shortened in its turn


def shortest(verified: Verified, budget: Budget) -> object:
    """The best proof as JSON, which the kernel has accepted, or None. Each is offered in turn."""
    contest = _Contest(verified.problem, budget)
    with suppress(LimitError), bounded_stack():
        narrator, contest.least = _told(verified)
        contest.seen.add(contest.least)
        contest.enter(shortened(narrator, budget.share(0.75)))
        for proof in _other_proofs(verified.problem, budget) if contest.least > _SHORT else ():
            if other := contest.enter(proof):
                contest.enter(shortened(other, budget.share(0.6)))
    return contest.best


class _Contest:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.best: object = None
        self.least = 0
        self.seen: set[int] = set()  # lengths

    def enter(self, proof: Proof) -> Narrator | None:
        """The proof as it was told, if it is new and may be worth more work."""
        data = encode(proof, self.problem.facts)
        try:
            narrator, length = _told(refute(self.problem, data))
        except (InvalidCertificate, LimitError):  # it may exceed a limit that the original keeps
            return None
        if length < self.least:
            self.best, self.least = data, length
            self.budget.offer(data)
        is_promising = length not in self.seen and length < _PROMISING * self.least
        self.seen.add(length)
        return narrator if is_promising else None


def _told(verified: Verified) -> tuple[Narrator, int]:
    narrator = Narrator(verified)
    return narrator, len(text.typeset(narrator.tell()))


def _other_proofs(problem: Problem, budget: Budget) -> Iterator[Proof]:
    """By the strategies that bound the claim term by term, which usually lose the race."""
    if problem.applications or len(problem.negated_claim) != 1:
        return
    for strategy in STRATEGIES[Stage.WRITTEN]:
        if strategy.delay is Turn.ALONE or budget.remaining() <= 0:
            continue
        share = budget.share(0.5).muted()  # what a search offers is no proof
        context = Context(share, Options(), problem.limits, refutation.refute, problem)
        site = Site(Branch(problem.facts, problem.negated_claim[0]), context)
        with suppress(OutOfTime, LimitError):
            if not (site.branch.ors or site.branch.refutation) and strategy.guard(site):
                started = strategy.search(site)
                search = race(started if isinstance(started, list) else [started])
                if proof := site.branch.close(run(capped(search, _FORECAST), context.budget)):
                    yield proof
