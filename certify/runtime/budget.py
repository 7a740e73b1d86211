"""The time that a search may still use."""

from __future__ import annotations

import time
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple, Protocol

from certify.kernel.errors import InputError


class OutOfTime(Exception):
    """A budget is spent."""


class Monitor(Protocol):
    """What a search tells whoever runs it."""

    def tick(self, heavy: bool) -> None: ...
    def report(self, stage: str) -> None: ...
    def offer(self, result: object) -> None: ...


class Cores:
    """The processes that share one search, once it is slow. A result that `is_final` ends all."""

    def __init__(self, count: int, is_final: Callable[[Any], bool], own: int | None = None) -> None:
        self.count, self.is_final = count, is_final
        self.own = own  # the number of this process; None while it is the only one


class Budget:
    def __init__(
        self, seconds: float, monitor: Monitor | None = None, cores: Cores | None = None
    ) -> None:
        self.deadline = time.monotonic() + seconds
        self.monitor, self.cores = monitor, cores

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def share(self, fraction: float) -> Budget:
        """A budget that ends after this part of the remaining time. Its work is not shared out."""
        return Budget(self.remaining() * fraction, self.monitor)

    def muted(self, indent: str = "") -> Budget:
        """The same time for a side question, whose offers are no answers to the main one."""
        return Budget(self.remaining(), self.monitor and _Muted(self.monitor, indent), self.cores)

    def check(self, heavy: bool = False) -> None:
        """Call this often, and with `heavy` before a native call that may run for over 0.2 s."""
        if self.remaining() <= 0:
            raise OutOfTime
        self.tick(heavy)

    def tick(self, heavy: bool = False) -> None:
        """`check`, for a loop that watches the deadline itself and keeps what it has by then."""
        if self.monitor:
            self.monitor.tick(heavy)

    def report(self, stage: str) -> None:
        """Say in one line what is being tried."""
        if self.monitor:
            self.monitor.report(stage)

    def offer(self, result: object) -> None:
        """Name the picklable result to give if the search is stopped from now on."""
        if self.monitor:
            self.monitor.offer(result)


class _Muted(NamedTuple):
    monitor: Monitor
    indent: str

    def tick(self, heavy: bool) -> None:
        self.monitor.tick(heavy)

    def report(self, stage: str) -> None:
        self.monitor.report(self.indent + stage)

    def offer(self, result: object) -> None:
        """Dropped."""


def require_time_limit(time_limit: object) -> float:
    """A user's time limit as seconds. `math.inf` is no limit."""
    if (
        isinstance(time_limit, bool)
        or not isinstance(time_limit, int | float | Real)  # the test for Real alone is slow
        or not float(time_limit) > 0
    ):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    return float(time_limit)
