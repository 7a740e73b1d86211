"""Run a search under a time limit that holds even inside native code.

A search starts in the caller's process, so that a small one costs nothing extra. Once it is slow,
or about to make a long native call, it moves to a process that can be killed: a fork, which
carries on from that very point, or else a fresh interpreter, which starts its current phase again.
With `Cores`, it moves to several such processes at once.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, cast

from certify.runtime import stages
from certify.runtime.budget import Budget, Cores, OutOfTime
from certify.runtime.tasks import Phase as Phase
from certify.runtime.tasks import Stopped as Stopped
from certify.runtime.tasks import panic, through_phases

if TYPE_CHECKING:
    from certify.runtime.processes import Inbox
    from certify.runtime.relay import Relay

T = TypeVar("T")

TIMED_OUT = "the time limit was reached"
OUT_OF_MEMORY = "memory ran out"

_PATIENCE = 0.25  # seconds of search in the caller's process
_late_imports: list[str] = []  # what the last fork had to import; the next one inherits it


class _HandedOver(BaseException):
    """Unwinds the caller's copy of a search that goes on elsewhere."""


def guarded(
    task: Callable[[Budget], T | Phase],
    time_limit: float,
    progress: Callable[[str], object] | None = None,
    noted: Callable[[Any], object] = lambda note: None,
    cores: Cores | None = None,
) -> T:
    """The result of the task's last phase. Raises its exception, or `Stopped`.

    `progress` and `noted` are called in the caller's process, wherever the task runs. A task for
    several `cores` has one phase, and reads no input: they would each take a part of a stream.
    """
    guard = _Guard(task, time_limit, progress, noted, cores)
    try:
        return cast(T, guard.run())
    except OutOfTime:
        cause = TIMED_OUT
    except MemoryError:
        cause = OUT_OF_MEMORY
    except Stopped as stopped:
        cause = stopped.cause
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which cannot be imported
            raise
        cause = panic(error)
    finally:
        guard.close()
    raise Stopped(cause, guard.stage, guard.offered())


class _Guard:
    """The monitor of a search that starts in the caller's process."""

    def __init__(
        self,
        task: Callable[[Budget], object],
        time_limit: float,
        progress: Callable[[str], object] | None,
        noted: Callable[[Any], object],
        cores: Cores | None,
    ) -> None:
        self.task = task
        self.budget = Budget(time_limit, self, cores)
        self.cores = cores or Cores(1, lambda result: True)
        # A search normally winds up by itself at the deadline. Leave it a moment for that.
        self.kill_at = self.budget.deadline + 0.04 * max(time_limit, 0) + 0.4
        self.move_at = time.monotonic() + _PATIENCE
        self.modules = len(sys.modules)
        self.progress, self.noted = progress, noted
        self.stage = ""
        self.offered: Callable[[], object] = lambda: None
        self.reports: list[str] = []
        self.offers = 0
        self.stopwatch = stages.running()
        self.outer_stage = self.stopwatch.current if self.stopwatch else ""
        self.pid = os.getpid()
        self.pinned = False  # this phase cannot go to another process
        self.moved = False
        self.restarted = False  # in a fresh interpreter, and not in a fork
        self.inbox: Inbox | None = None
        self.relay: Relay | None = None  # set in the fork alone

    def tick(self, heavy: bool) -> None:
        if self.relay or self.pinned:
            return
        if len(sys.modules) != self.modules:
            # Imports are slow but paid once, and would be paid again after every hand-over.
            self.modules, self.move_at = len(sys.modules), time.monotonic() + _PATIENCE
        if not self.moved and (heavy or time.monotonic() > self.move_at):
            self.hand_over()
        if self.moved:
            raise _HandedOver

    def report(self, stage: str) -> None:
        if self.relay:
            self.relay.report(stage)
        elif not self.moved:
            self.reports.append(stage)
            self.announce(stage)

    def offer(self, result: object) -> None:
        if self.relay:
            self.relay.offer(result)
        elif not self.moved:
            self.offered, self.offers = lambda: result, self.offers + 1

    def begin(self, phase: Phase) -> None:
        if self.relay:
            self.relay.begin(phase)
        elif self.moved:
            raise _HandedOver
        else:
            self.task, self.reports, self.offers, self.pinned = phase.task, [], 0, False
            self.noted(phase.note)

    def announce(self, stage: str) -> None:
        self.stage = stage
        if self.progress:
            self.progress(stage)

    def hand_over(self) -> None:
        from certify.runtime import processes, relay

        self.inbox = processes.Inbox()
        if processes.can_fork():
            while _late_imports:
                with suppress(ImportError):
                    import_module(_late_imports.pop())
            with suppress(OSError):
                if forked := processes.fork(self.inbox, self.cores.count):
                    self.cores.own, self.relay = forked[0], relay.Relay(forked[1])
                    return
        if not self.inbox.children:
            self.restart(self.inbox)
        self.moved = bool(self.inbox.children)
        self.pinned = not self.moved

    def restart(self, inbox: Inbox) -> None:
        """Start the current phase in fresh interpreters, if they can be had and given the task."""
        from certify.runtime import portable, processes, relay

        if (task := portable.pickled(self.task)) is None:
            return
        try:
            children = [processes.spawn(relay.restart, inbox) for _ in range(self.cores.count)]
        except OSError:
            inbox.close()  # fewer would leave a part of the search undone
            return
        times = self.stopwatch.state() if self.stopwatch else None
        for own, child in enumerate(children):
            cores = self.budget.cores and Cores(self.cores.count, self.cores.is_final, own)
            child.send((self.budget.deadline, self.kill_at, times, cores))
            child.send(task)
        self.restarted = True

    def run(self) -> object:
        try:
            result = through_phases(self.task, self.budget, self.begin)
        except BaseException as error:
            if self.relay:
                self.relay.fail(error)
            if not self.moved or isinstance(error, KeyboardInterrupt | SystemExit):
                raise
        else:
            if self.relay:
                self.relay.finish(result)
            if not self.moved:
                return result
        assert self.inbox
        return self.wait(self.inbox)

    def wait(self, inbox: Inbox) -> object:
        """The first final result. Else what stopped a child, or the result of the last one."""
        # A restarted search first says again what it has said here.
        running = dict.fromkeys(inbox.children, self.reports * self.restarted)
        self.offers *= self.restarted
        first, stop = inbox.children[0], None
        while time.monotonic() < self.kill_at + 0.1 and (arrival := inbox.get(self.kill_at)):
            child, message = arrival
            if child not in running:
                continue
            kind, value = message or ("error", Stopped(child.cause_of_death()))
            if kind not in ("result", "error"):
                if child is first or kind in ("report", "modules"):
                    self.hear(kind, value, running[child])
                continue
            del running[child]
            if kind == "result" and self.cores.is_final(value):
                return value
            if kind == "error" and not isinstance(value, Stopped | OutOfTime | MemoryError):
                raise value
            stop = stop or (value if kind == "error" else None)
            if not running and stop:
                raise stop
            if not running:
                return value
        raise OutOfTime

    def hear(self, kind: str, value: Any, repeated_reports: list[str]) -> None:
        import pickle

        if kind == "report" and repeated_reports[:1] == [value]:
            del repeated_reports[0]
        elif kind == "report":
            self.announce(value)
        elif kind == "offer" and self.offers:
            self.offers -= 1
        elif kind == "offer":
            self.offered = partial(pickle.loads, value)
        elif kind == "note":
            self.noted(value)
        elif kind == "times" and self.stopwatch:
            self.stopwatch.restore(value)
        elif kind == "modules":
            _late_imports[:] = value

    def close(self) -> None:
        if os.getpid() != self.pid:
            os._exit(1)  # whatever went wrong, a fork never returns into the application
        self.budget.monitor = None  # no reference cycle keeps an offer alive
        if self.inbox:
            self.inbox.close()
            if self.stopwatch:
                self.stopwatch.switch(self.outer_stage)
