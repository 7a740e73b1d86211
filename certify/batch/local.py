"""Worker processes on this machine. One that dies or hangs costs only its row."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module

from certify.batch.outcome import Assignment, RowResult, lost, solve
from certify.runtime import memory, processes
from certify.runtime.guard import TIMED_OUT

_ONE_THREAD = dict.fromkeys(
    (
        "MKL_NUM_THREADS",
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "RAYON_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)
_START = 300  # seconds for a worker's imports, which are slow on a network disk
_SLACK = 3  # seconds past the promised time limit, for writing out a large certificate


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_share(jobs: int) -> int:
    """An equal part of the free memory, but enough for a large row if the machine has that."""
    free = memory.available()
    return max(free // jobs, min(free, 4 * 2**30), 2**30)


class WorkerPool:
    """Workers start when there is a row for them, and stay until `close`."""

    def __init__(
        self, jobs: int, memory_limit: int, work: Callable[[Assignment], RowResult] = solve
    ):
        self.jobs = jobs
        self.main = partial(_serve, work, memory_limit)
        self.inbox = processes.Inbox()
        self.starting: set[processes.Child] = set()
        self.idle: list[processes.Child] = []
        self.busy: dict[processes.Child, tuple[Assignment, float]] = {}  # with the time to kill it

    def close(self) -> None:
        self.inbox.close()

    def run(self, tasks: Iterable[Assignment]) -> Iterator[tuple[Assignment, RowResult]]:
        """Each task with its outcome, as they end."""
        waiting = iter(tasks)
        self.feed(waiting)
        while self.busy:
            ended = self.wait()
            self.feed(waiting)  # first, so that no worker waits for the caller's disk
            if ended:
                yield ended

    def feed(self, waiting: Iterator[Assignment]) -> None:
        while len(self.busy) < self.jobs and (task := next(waiting, None)):
            if self.idle:
                self.assign(self.idle.pop(), task)
            else:
                child = processes.spawn(self.main, self.inbox, _ONE_THREAD)
                self.starting.add(child)
                self.busy[child] = task, time.monotonic() + _START

    def assign(self, child: processes.Child, task: Assignment) -> None:
        child.send(task)
        self.busy[child] = task, time.monotonic() + 1.1 * task.time_limit + 1 + _SLACK

    def wait(self) -> tuple[Assignment, RowResult] | None:
        overdue = min(self.busy, key=lambda child: self.busy[child][1])
        arrival = self.inbox.get(self.busy[overdue][1])
        child, message = arrival or (overdue, None)
        if child not in self.busy:  # it was killed as overdue, or has died while idle
            if child in self.idle:
                self.idle.remove(child)
            child.kill()
            return None
        task, _ = self.busy.pop(child)
        started = child not in self.starting
        self.starting.discard(child)
        if message is None:
            cause = child.cause_of_death() if arrival else TIMED_OUT
            child.kill()
            return task, lost(cause if started else f"no worker could start: {cause}")
        if isinstance(message, str):
            raise OSError(f"no worker can start: {message}")
        if not started:
            self.assign(child, task)
            return None
        self.idle.append(child)
        return task, message


def _serve(
    work: Callable[[Assignment], RowResult], memory_limit: int, parent: processes.Parent
) -> None:
    try:
        import_module("certify.prover")  # before the first row's clock starts
    except Exception as error:
        parent.send(repr(error))
        return
    memory.cap(memory_limit)
    parent.send(True)
    while True:
        parent.send(work(parent.receive()))
