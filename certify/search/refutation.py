"""Rewrite a branch stage by stage, and run the strategies that the table gives for each."""

from __future__ import annotations

from dataclasses import replace

from certify.search.branch import Branch
from certify.search.rewrites.clearing import clear, forecast
from certify.search.rewrites.coordinates import mark_redundant
from certify.search.rewrites.extrema import drop_extrema
from certify.search.schedule import Context, Search, delayed, on_core, race, with_checking
from certify.search.site import Site
from certify.search.table import STRATEGIES, Core, Stage, Strategy, Turn

_STAGES = list(Stage)


def refute(branch: Branch, context: Context) -> Search:
    """A proof that the facts of the branch contradict each other."""
    return _from_stage(branch, context, _STAGES)


def _from_stage(branch: Branch, context: Context, stages: list[Stage]) -> Search:
    shared, context = context, replace(context, cores=None) if context.cores else context
    _prepare(branch, context, stages[0])
    if branch.refutation or not (branch.atoms or branch.ors):
        return branch.close(branch.refutation)
    site = Site(branch, context)
    rivals: list[Search] = []
    delays: list[float] = []
    for place, strategy in enumerate(STRATEGIES[stages[0]], 1):
        if any(move in branch.used for move in strategy.unless) or not strategy.guard(site):
            continue
        match strategy.delay:
            case Turn.ALONE:
                return branch.close((yield from race(_searches(strategy, site, shared, place))))
            case Turn.FIRST:
                if proof := (yield from race(_searches(strategy, site, shared, place))):
                    return branch.close(proof)
            case float() | int():
                rivals += _searches(strategy, site, shared, place)
                delays += [strategy.delay] * (len(rivals) - len(delays))
    if not stages[1:]:
        # These waits count as time spent, which brings on the rivals of the whole branch.
        return branch.close((yield from race(list(map(delayed, rivals, delays)))))
    later = _from_stage(branch.child(), shared, stages[1:])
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


def _searches(strategy: Strategy, site: Site, shared: Context, place: int) -> list[Search]:
    cores = shared.cores
    if cores and strategy.core is Core.ALL:
        site, cores = Site(site.branch, shared), None
    if strategy.core is Core.FIRST or isinstance(strategy.delay, Turn):
        place = 0
    started = strategy.search(site)
    return [on_core(s, cores, place) for s in (started if isinstance(started, list) else [started])]
