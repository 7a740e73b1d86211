"""Rewrite a branch stage by stage, and run the strategies that the table gives for each."""

from __future__ import annotations

from certify.search.branch import Branch
from certify.search.rewrites.clearing import clear, forecast
from certify.search.rewrites.coordinates import mark_redundant
from certify.search.rewrites.extrema import drop_extrema
from certify.search.schedule import Context, Search, delayed, race, with_checking
from certify.search.site import Site
from certify.search.table import STRATEGIES, Stage, Strategy, Turn


def refute(branch: Branch, context: Context) -> Search:
    """A proof that the facts of the branch contradict each other."""
    return _from_stage(branch, context, list(Stage))


def _from_stage(branch: Branch, context: Context, stages: list[Stage]) -> Search:
    _prepare(branch, context, stages[0])
    if branch.refutation or not (branch.atoms or branch.ors):
        return branch.close(branch.refutation)
    site = Site(branch, context)
    rivals: list[Search] = []
    delays: list[float] = []
    for strategy in STRATEGIES[stages[0]]:
        if any(move in branch.used for move in strategy.unless) or not strategy.guard(site):
            continue
        match strategy.delay:
            case Turn.ALONE:
                return branch.close((yield from race(_searches(strategy, site))))
            case Turn.FIRST:
                if proof := (yield from race(_searches(strategy, site))):
                    return branch.close(proof)
            case float() | int():
                rivals += _searches(strategy, site)
                delays += [strategy.delay] * (len(rivals) - len(delays))
    if not stages[1:]:
        # These waits count as time spent, which brings on the rivals of the whole branch.
        return branch.close((yield from race(list(map(delayed, rivals, delays)))))
    later = _from_stage(branch.child(), context, stages[1:])
    if rivals:
        later = race([delayed(with_checking(later), forecast(branch)), *rivals], [0, *delays])
    return branch.close((yield from later))


def _prepare(branch: Branch, context: Context, stage: Stage) -> None:
    match stage:
        case Stage.WRITTEN:
            drop_extrema(branch)
        case Stage.CLEARED:
            clear(branch, context)
            if branch.goal not in branch.atoms:
                branch.goal = None  # a true constant
        case Stage.PRUNED:
            mark_redundant(branch)


def _searches(strategy: Strategy, site: Site) -> list[Search]:
    started = strategy.search(site)
    return started if isinstance(started, list) else [started]
