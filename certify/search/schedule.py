"""Strategies as coroutines, so that the cheapest next step always goes first.

A search yields a forecast, in seconds, before each step. Forecasts depend on sizes and never on
the clock, so the order of the steps is the same on every run.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeVar, cast

from certify.algebra.numbers import Point
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem
from certify.kernel.steps import Identity, Proof
from certify.proof.walk import all_steps
from certify.runtime.budget import Budget, Cores
from certify.search.branch import Branch

T = TypeVar("T")
Search = Generator[float, None, Proof | None]
Attempt = Generator[float, None, Search | None]  # on success, the search that finishes the proof


class Options(NamedTuple):
    """What an expert may fix."""

    degree: int | None = None
    relaxation: str | None = None
    engine: str | None = None


@dataclass
class Context:
    """What all strategies of one search share."""

    budget: Budget
    options: Options
    limits: Limits
    refute: Callable[[Branch, Context], Search]
    problem: Problem | None = None  # whose facts the first branch holds, if there is one
    tried: dict[str, str] = field(default_factory=dict)  # each attempt, and what stopped it
    candidates: list[Point] = field(default_factory=list)  # points that satisfy a branch
    starts: list[dict[str, float]] = field(default_factory=list)  # hints from moments
    unproved: set[object] = field(default_factory=set)  # side questions that stayed open
    counter: count[int] = field(default_factory=lambda: count(1))
    cores: Cores | None = None  # only for the first branch, whose strategies they share out

    def fresh(self) -> str:
        return f"_t{next(self.counter)}"

    def try_briefly(self, branch: Branch, seconds: float) -> Proof | None:
        """Search a side question, leaving no trace in the report."""
        quiet = Context(self.budget, Options(), self.limits, self.refute, counter=self.counter)
        return run(capped(self.refute(branch, quiet), seconds), self.budget)


def run(search: Search, budget: Budget) -> Proof | None:
    try:
        while True:
            budget.check(heavy=next(search) > 0.2)
    except StopIteration as end:
        proof: Proof | None = end.value
        return proof


def capped(search: Generator[float, None, T], seconds: float) -> Generator[float, None, T | None]:
    """Give up before the forecasts add up to more than this."""
    try:
        while (seconds := seconds - (cost := next(search))) >= 0:
            yield cost
    except StopIteration as end:
        return cast(T, end.value)
    return None


def delayed(search: Search, seconds: float) -> Search:
    """Start only after the rivals have used this much."""
    yield seconds
    return (yield from search)


def on_core(search: Search, cores: Cores | None, place: int) -> Search:
    """Once several cores search, only one goes on with this. The first has place 0 to itself."""
    if cores is None:
        return search
    return _while_on(search, cores, place and 1 + place % (cores.count - 1))


def _while_on(search: Search, cores: Cores, number: int) -> Search:
    try:
        while cores.own in (None, number):
            yield next(search)
    except StopIteration as end:
        proof: Proof | None = end.value
        return proof
    return None


def weighted(search: Generator[float, None, T], weight: float) -> Generator[float, None, T]:
    """The search with its forecasts multiplied, which changes its share of a race."""
    try:
        while True:
            yield next(search) * weight
    except StopIteration as end:
        return cast(T, end.value)


def checking_seconds(proof: Proof) -> float:
    """A forecast for writing a proof out and checking it."""
    blocks = [b for step in all_steps(proof) if isinstance(step, Identity) for b in step.blocks]
    terms = sum(len(element.terms) for block in blocks for element in block.basis)
    entries = sum(len(block.basis) ** 2 for block in blocks if block.rows is not None)
    return 2e-4 * len(blocks) + 5e-5 * (terms + entries)


def with_checking(search: Search) -> Search:
    """Count the check of its proof as a step, so that a rival may still find a far shorter one."""
    if proof := (yield from search):
        yield min(checking_seconds(proof), 0.5)  # a longer wait could cost the only proof
    return proof


def in_turn(attempts: Iterator[Attempt], seconds: float) -> Search:
    """Each attempt may offer a search. That one gets this head start on the attempts after it."""
    for attempt in attempts:
        if search := (yield from attempt):
            return (yield from race([search, delayed(in_turn(attempts, 2 * seconds), seconds)]))
    return None


def race(searches: Sequence[Search], handicaps: Sequence[float] = ()) -> Search:
    """The first proof. Whoever will have used least after its next step takes that step.

    A handicap is like a delay, but an enclosing race does not count it as time spent.
    """
    step = dict.fromkeys(range(len(searches)), 0.0)
    due = step | dict(enumerate(handicaps))
    while due:
        turn = min(due, key=due.__getitem__)
        if step[turn]:
            yield step[turn]
        try:
            step[turn] = next(searches[turn])
            due[turn] += step[turn]
        except StopIteration as end:
            if end.value is not None:
                proof: Proof = end.value
                return proof
            del due[turn]
    return None
