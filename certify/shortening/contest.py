"""Of all the proofs that are found in time, keep the one with the shortest text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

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
from certify.search.rewrites.clearing import clear, forecast
from certify.search.rewrites.coordinates import mark_redundant
from certify.search.schedule import Context, Options, Search, capped, race, run
from certify.search.site import Site
from certify.search.table import STRATEGIES, Stage, Strategy, Turn
from certify.shortening.proofs import burden, shortened

_SHORT = 450  # characters of proof: no argument by lemmas is shorter
_LONG = 2000  # such an argument is likely to be shorter, so it is sought first
_FORECAST = 0.3  # seconds for one strategy
_PROMISING = 30  # times the best length, up to which a proof is worth shortening
Start = Callable[[Site], Search | list[Search]]


def shortest(verified: Verified, budget: Budget) -> object:
    """The best proof as JSON, which the kernel has accepted, or None. Each is offered in turn."""
    contest = _Contest(verified.problem, budget)
    with suppress(LimitError), bounded_stack():
        narrator, told = _told(verified)
        contest.original, contest.least = len(told), burden(told)
        contest.keep(narrator, len(told))
        contest.entered.append(encode(verified.proof, verified.problem.facts))
        if is_long := contest.least > _LONG:
            contest.search(_termwise(), budget.share(0.7))
        contest.search([_by_relaxations, _by_interior], budget.share(0.3))
        contest.polish(budget.share(1 if is_long else 0.75))
        if contest.least > _SHORT and not is_long:
            contest.search(_termwise(), budget.share(0.7))
        contest.polish(budget)
    return contest.best


class _Contest:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.best: object = None
        self.original, self.least = 0, 0.0  # its length, and the least burden
        self.entered: list[object] = []  # as JSON
        self.seen: set[int] = set()  # lengths
        self.waiting: dict[int, Narrator] = {}  # to be shortened, by their lengths

    def keep(self, narrator: Narrator, length: int) -> None:
        if length not in self.seen:
            self.seen.add(length)
            self.waiting[length] = narrator

    def enter(self, proof: Proof) -> tuple[Narrator, int] | None:
        """The proof as it was told, and its length, if it is new."""
        data = encode(proof, self.problem.facts)
        if data in self.entered:
            return None
        self.entered.append(data)
        try:
            narrator, told = _told(refute(self.problem, data))
        except (InvalidCertificate, LimitError):  # it may exceed a limit that the original keeps
            return None
        if len(told) < self.original and burden(told) < self.least:
            self.best, self.least = data, burden(told)
            self.budget.offer(data)
        return narrator, len(told)

    def search(self, starts: Sequence[Start], budget: Budget) -> None:
        for start in starts:
            share = budget.share(0.6)
            if (proof := _found(self.problem, start, share)) and (told := self.enter(proof)):
                self.keep(*told)

    def polish(self, budget: Budget) -> None:
        """The shortest first, with most of the time."""
        while self.waiting and budget.remaining() > 0:
            length = min(self.waiting)
            narrator = self.waiting.pop(length)
            if length < _PROMISING * self.least:
                self.enter(shortened(narrator, budget.share(0.6 if self.waiting else 0.85)))


def _told(verified: Verified) -> tuple[Narrator, str]:
    narrator = Narrator(verified)
    return narrator, text.typeset(narrator.tell())


def _found(problem: Problem, start: Start, budget: Budget) -> Proof | None:
    """What one strategy proves by itself, if that is quick."""
    if problem.applications or len(problem.negated_claim) != 1 or budget.remaining() <= 0:
        return None
    share = budget.muted()  # what a search offers is no proof
    context = Context(share, Options(), problem.limits, refutation.refute, problem)
    site = Site(Branch(problem.facts, problem.negated_claim[0]), context)
    with suppress(OutOfTime, LimitError):
        if not (site.branch.ors or site.branch.refutation):
            started = start(site)
            search = race(started if isinstance(started, list) else [started])
            return site.branch.close(run(capped(search, _FORECAST), share))
    return None


def _by_relaxations(site: Site) -> Search:
    """One identity, with no cases and no new coordinates, whatever won the race at first."""
    branch = site.branch.child()
    yield forecast(branch)
    clear(branch, site.context)
    if branch.refutation or branch.goal not in branch.atoms:
        return branch.close(branch.refutation)
    mark_redundant(branch)
    return branch.close((yield from race(Site(branch, site.context).hierarchy.searches())))


def _by_interior(site: Site) -> Search:
    """It is long, but has the greatest rank: its squares span those of all others of its shape."""
    return _by_relaxations(
        Site(site.branch, replace(site.context, options=Options(engine="interior")))
    )


def _guarded(strategy: Strategy, site: Site) -> Search | list[Search]:
    return strategy.search(site) if strategy.guard(site) else []


def _termwise() -> list[Start]:
    """The strategies that bound the claim term by term, which usually lose the race."""
    return [partial(_guarded, s) for s in STRATEGIES[Stage.WRITTEN] if s.delay is not Turn.ALONE]
