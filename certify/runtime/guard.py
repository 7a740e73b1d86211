"""Run a search under a time limit that holds even inside native code.

A search starts in the caller's process, so that a small one costs nothing extra. Once it is slow,
or about to make a long native call, it moves to a process that can be killed: a fork, which
carries on from that very point, or else a fresh interpreter, which starts its current phase again.
"""

from __future__ import annotations

import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar, cast

from certify.kernel.errors import InputError
from certify.runtime import stages
from certify.runtime.budget import Budget, OutOfTime

if TYPE_CHECKING:
    from certify.runtime.processes import Inbox, Parent

T = TypeVar("T")

TIMED_OUT = "the time limit was reached"
OUT_OF_MEMORY = "memory ran out"

_PATIENCE = 0.25  # seconds of search in the caller's process
_LIBRARIES = ("certify", "clarabel", "mpmath", "numpy", "scipy", "sympy")
_late_imports: list[
    str
] = []  # modules that the last fork had to import; the next one inherits them


class Stopped(Exception):
    """A search ended without a result."""

    def __init__(self, cause: str, stage: str = "", offered: Any = None) -> None:
        super().__init__(cause, stage, offered)
        self.cause, self.stage, self.offered = cause, stage, offered

    def __str__(self) -> str:
        return f"{self.cause} during: {self.stage}" if self.stage else self.cause


class Phase(NamedTuple):
    """Returned by a task that goes on with another. The picklable `note` reaches the caller."""

    task: Callable[[Budget], object]
    note: object


class _HandedOver(BaseException):
    """Unwinds the caller's copy of a search that goes on elsewhere."""


def guarded(
    task: Callable[[Budget], T | Phase],
    time_limit: float,
    progress: Callable[[str], object] | None = None,
    noted: Callable[[Any], object] = lambda note: None,
) -> T:
    """The result of the task's last phase. Raises its exception, or `Stopped`.

    `progress` and `noted` are called in the caller's process, wherever the task runs.
    """
    guard = _Guard(task, time_limit, progress, noted)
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
        cause = _panic(error)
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
    ) -> None:
        self.task = task
        self.budget = Budget(time_limit, self)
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
        self.relay: _Relay | None = None  # set in the fork alone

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
        from certify.runtime import processes

        self.inbox = processes.Inbox()
        if processes.can_fork():
            while _late_imports:
                with suppress(ImportError):
                    import_module(_late_imports.pop())
            with suppress(OSError):
                other = processes.fork(self.inbox)
                if isinstance(other, processes.Parent):
                    self.relay = _Relay(other)
                    return
        if not self.inbox.children:
            self.restart(self.inbox)
        self.moved = bool(self.inbox.children)
        self.pinned = not self.moved

    def restart(self, inbox: Inbox) -> None:
        """Start the current phase in a fresh interpreter, if one can be had and given the task."""
        from certify.runtime import portable, processes

        if (task := portable.pickled(self.task)) is not None:
            with suppress(OSError):
                child = processes.spawn(_restart, inbox)
                times = self.stopwatch.state() if self.stopwatch else None
                child.send((self.budget.deadline, self.kill_at, times))
                child.send(task)
                self.restarted = True

    def run(self) -> object:
        try:
            result = _through_phases(self.task, self.budget, self.begin)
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
        if self.restarted:
            return self.wait(self.inbox, self.reports, self.offers)
        return self.wait(self.inbox, [], 0)

    def wait(self, inbox: Inbox, repeated_reports: list[str], repeated_offers: int) -> object:
        """The child's result. A restarted search first says again what it has said here."""
        while time.monotonic() < self.kill_at + 0.1 and (arrival := inbox.get(self.kill_at)):
            child, message = arrival
            if message is None:
                raise Stopped(child.cause_of_death())
            kind, value = message
            if kind == "result":
                return value
            if kind == "error":
                raise value
            if kind == "report" and repeated_reports[:1] == [value]:
                del repeated_reports[0]
            elif kind == "report":
                self.announce(value)
            elif kind == "offer" and repeated_offers:
                repeated_offers -= 1
            elif kind == "offer":
                self.offered = partial(pickle.loads, value)
            elif kind == "note":
                self.noted(value)
            elif kind == "times" and self.stopwatch:
                self.stopwatch.restore(value)
            elif kind == "modules":
                _late_imports[:] = value
        raise OutOfTime

    def close(self) -> None:
        if os.getpid() != self.pid:
            os._exit(1)  # whatever went wrong, a fork never returns into the application
        self.budget.monitor = None  # no reference cycle keeps an offer alive
        if self.inbox:
            self.inbox.close()
            if self.stopwatch:
                self.stopwatch.switch(self.outer_stage)


class _Relay:
    """The monitor of a search in a child process."""

    def __init__(self, parent: Parent) -> None:
        self.parent = parent
        self.modules = set(sys.modules)
        if stopwatch := stages.running():
            stopwatch.listener = lambda times: parent.send(("times", times))
            stopwatch.switch(stopwatch.current)

    def tick(self, heavy: bool) -> None:
        """The search can be killed already."""

    def report(self, stage: str) -> None:
        self.parent.send(("report", stage))

    def offer(self, result: object) -> None:
        # Most offers are never needed, so the parent keeps them pickled.
        self.parent.send(("offer", pickle.dumps(result)))

    def begin(self, phase: Phase) -> None:
        self.parent.send(("note", phase.note))

    def finish(self, result: object, kind: str = "result") -> NoReturn:
        try:
            new = [name for name in sys.modules if name not in self.modules]
            self.parent.send(("modules", [x for x in new if x.partition(".")[0] in _LIBRARIES]))
            self.parent.send((kind, result))
        except Exception as error:
            self.parent.send(("error", error))
        finally:
            os._exit(0)

    def fail(self, error: BaseException) -> NoReturn:
        import traceback

        if isinstance(error, OutOfTime | MemoryError | InputError):
            self.finish(error, "error")
        if not isinstance(error, Exception):
            self.finish(Stopped(_panic(error)), "error")
        trace = "".join(traceback.format_exception(error))
        try:
            error = pickle.loads(pickle.dumps(error))
        except Exception:
            error = RuntimeError(f"{type(error).__name__}: {error}")
        error.add_note(f"In the process that ran the search:\n{trace}")
        self.finish(error, "error")


def _through_phases(
    task: Callable[[Budget], object], budget: Budget, begin: Callable[[Phase], None]
) -> object:
    while isinstance(result := task(budget), Phase):
        begin(result)
        task = result.task
    return result


def _restart(parent: Parent) -> NoReturn:
    from certify.runtime import processes

    deadline, kill_at, times = parent.receive()
    processes.expire(kill_at + 1 - time.monotonic())
    with stages.recording() if times else nullcontext() as stopwatch:
        if stopwatch:
            stopwatch.restore(times)
        relay = _Relay(parent)
        try:
            task, budget = pickle.loads(parent.receive()), Budget(0, relay)
            budget.deadline = deadline
            result = _through_phases(task, budget, relay.begin)
        except BaseException as error:
            relay.fail(error)
        relay.finish(result)


def _panic(error: BaseException) -> str:
    return f"a native library failed ({type(error).__name__}: {error})"
