"""Run a public call: read the input and search, under one time limit, and name every doubt."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar, cast

from certify.kernel.errors import InvalidCertificate
from certify.language import doubts, pace
from certify.runtime.budget import Budget, Cores, require_time_limit
from certify.runtime.guard import Phase, Stopped, guarded
from certify.runtime.stages import stage

T = TypeVar("T")
Progress = Callable[[str], object] | None


class Job(NamedTuple, Generic[T]):
    """What is left of a call once its input is read. Both parts must pickle."""

    search: Callable[[Budget], T]
    stopped: Callable[[Stopped], T]  # the answer if the search is stopped


def run(
    read: Callable[[Budget], Job[T]],
    unread: Callable[[Stopped], T],
    time_limit: float,
    progress: Progress = None,
    strict: bool = False,
    cores: Cores | None = None,
) -> T:
    """The answer to the job that `read` returns, or `unread` if the reading itself is stopped.

    Doubts about the input lead the answer's `warnings`, and are issued in the caller's process.
    """
    seconds, stopped = require_time_limit(time_limit), unread
    lines: list[str] = []

    def noted(note: tuple[Callable[[Stopped], T], list[str]]) -> None:
        nonlocal stopped
        stopped, lines[:] = note
        doubts.issue(lines)

    try:
        if cores is None:
            result: T = guarded(partial(_read, read, strict), seconds, progress, noted)
        else:  # one process reads the input, and only the search is shared
            clock = Budget(seconds)
            search, note = guarded(partial(_read_only, read, strict), seconds, progress)
            noted(note)
            result = guarded(search, clock.remaining(), progress, cores=cores)
    except Stopped as stop:
        result = stopped(stop)
    except InvalidCertificate as error:
        cause = f"the kernel rejected the proof that was found ({error}); please report this"
        result = stopped(Stopped(cause))
    return warned(result, lines)


def _read(read: Callable[[Budget], Job[T]], strict: bool, budget: Budget) -> Phase:
    with doubts.collect(strict) as found, pace.within(budget), stage("parse"):
        job = read(budget)
    return Phase(job.search, (job.stopped, found))


def _read_only(read: Callable[[Budget], Job[T]], strict: bool, budget: Budget) -> tuple[Any, ...]:
    return tuple(_read(read, strict, budget))


def last_offer_or(unknown: Callable[..., T]) -> Callable[[Stopped], T]:
    """The usual answer of a stopped search: its last offer, or else `unknown(reason=...)`."""
    return partial(_last_offer_or, unknown)


def _last_offer_or(unknown: Callable[..., T], stop: Stopped) -> T:
    if stop.offered is not None:
        return cast(T, stop.offered)
    return unknown(reason=f"No answer was found: {stop}.")


def warned(result: T, lines: Iterable[str]) -> T:
    """A copy of the result, with these lines first among its `warnings`."""
    answer: Any = result
    if not (lines := tuple(lines)) or not hasattr(result, "warnings"):
        return result
    answer = copy(answer)
    vars(answer)["warnings"] = tuple(dict.fromkeys((*lines, *answer.warnings)))  # it is frozen
    return cast(T, answer)
