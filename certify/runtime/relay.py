"""The child's side of a guarded search: all that it says goes to the caller's process."""

from __future__ import annotations

import os
import pickle
import sys
import time
from contextlib import nullcontext
from typing import NoReturn

from certify.kernel.errors import InputError
from certify.runtime import processes, stages
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.processes import Parent
from certify.runtime.tasks import Phase, Stopped, panic, through_phases

_LIBRARIES = ("certify", "clarabel", "mpmath", "numpy", "scipy", "sympy")


class Relay:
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
            self.finish(Stopped(panic(error)), "error")
        trace = "".join(traceback.format_exception(error))
        try:
            error = pickle.loads(pickle.dumps(error))
        except Exception:
            error = RuntimeError(f"{type(error).__name__}: {error}")
        error.add_note(f"In the process that ran the search:\n{trace}")
        self.finish(error, "error")


def restart(parent: Parent) -> NoReturn:
    deadline, kill_at, times, cores = parent.receive()
    processes.expire(kill_at + 1 - time.monotonic())
    with stages.recording() if times else nullcontext() as stopwatch:
        if stopwatch:
            stopwatch.restore(times)
        relay = Relay(parent)
        try:
            task, budget = pickle.loads(parent.receive()), Budget(0, relay, cores)
            budget.deadline = deadline
            result = through_phases(task, budget, relay.begin)
        except BaseException as error:
            relay.fail(error)
        relay.finish(result)
