"""The time limit of a call, for the readers that run inside it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf

from certify.runtime.budget import Budget

_budget: ContextVar[Budget | None] = ContextVar("reading budget", default=None)


@contextmanager
def within(budget: Budget) -> Iterator[None]:
    """Whatever is read inside checks this budget as it goes."""
    token = _budget.set(budget)
    try:
        yield
    finally:
        _budget.reset(token)


def budget() -> Budget:
    """That of the call, or one without end outside any."""
    return _budget.get() or Budget(inf)


def check(heavy: bool = False) -> None:
    """`Budget.check`, if there is a budget. `heavy` comes before a long step that has no checks."""
    if running := _budget.get():
        running.check(heavy)
