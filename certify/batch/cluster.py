"""Workers on a Dask cluster. Nothing but the rows and their outcomes is shared with them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import islice
from typing import Any

from certify.batch.local import WorkerPool, memory_share
from certify.batch.outcome import Assignment, RowResult, checked, lost
from certify.kernel.errors import InputError

_CONNECT = 10  # seconds
_idle: dict[int | None, list[WorkerPool]] = {}  # on a Dask worker, by memory limit


class Cluster:
    """Like `WorkerPool`. `jobs` bounds the rows in flight, or else the cluster's size does."""

    def __init__(self, address: str, jobs: int | None, memory_limit: int | None) -> None:
        try:
            self.dask: Any = import_module("distributed")
        except ImportError:
            raise InputError(
                'a scheduler needs Dask: run pip install ".[dask]" in certify\'s folder'
            ) from None
        self.address, self.jobs, self.memory_limit = address, jobs, memory_limit
        try:
            self.client = self.dask.Client(address, timeout=_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def close(self) -> None:
        with suppress(Exception):  # the cluster may be gone
            if self.client.status == "running":
                self.client.run(_release, on_error="ignore", callback_timeout=_CONNECT)
        with suppress(Exception):
            self.client.close()

    def run(self, tasks: Iterable[Assignment]) -> Iterator[tuple[Assignment, RowResult]]:
        waiting = iter(tasks)
        running: dict[Any, Assignment] = {}
        # Not `with_results`: that waits for ever for a result whose transfer has failed.
        ended = self.dask.as_completed(loop=self.client.loop)
        while True:
            with self.connection():
                window = self.jobs or 4 * sum(self.client.nthreads().values()) + 16
            for task in islice(waiting, max(0, window - len(running))):
                with self.connection():
                    future = self.client.submit(_solve, task, self.memory_limit, pure=False)
                    ended.add(future)
                running[future] = task
            if not running:
                return
            with self.connection():
                futures = ended.next_batch()
                outcomes = self.gather(futures)
            for future, outcome in zip(futures, outcomes, strict=True):
                task = running.pop(future)
                yield task, checked(task, outcome)

    def gather(self, futures: list[Any]) -> list[RowResult]:
        try:
            return list(self.client.gather(futures))
        except self.dask.KilledWorker:
            if len(futures) == 1:
                return [lost("every Dask worker that took the row died")]
            return [outcome for future in futures for outcome in self.gather([future])]

    @contextmanager
    def connection(self) -> Iterator[None]:
        """Dask reports a lost scheduler by many kinds of error, depending on the moment."""
        try:
            yield
        except Exception as error:
            raise OSError(
                f"the cluster at {self.address} failed ({type(error).__name__}); make sure that "
                "it is up and has certify on every node, and run again to resume"
            ) from error


def _solve(task: Assignment, memory_limit: int | None) -> RowResult:
    """A row runs in a process of its own, which can be killed while the Dask worker lives on."""
    idle = _idle.setdefault(memory_limit, [])
    try:
        pool = idle.pop()
    except IndexError:
        threads = import_module("distributed").get_worker().state.nthreads
        pool = WorkerPool(1, memory_limit or memory_share(threads))
    try:
        ((_, outcome),) = pool.run([task])
    except BaseException:
        pool.close()
        raise
    idle.append(pool)
    return outcome


def _release() -> None:
    for idle in list(_idle.values()):
        with suppress(IndexError):
            while True:
                idle.pop().close()
