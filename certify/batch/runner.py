"""One run of a batch: enrol the rows, keep what is done, and work through the rest."""

from __future__ import annotations

import math
import pickle
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO

from certify import files
from certify.batch.cluster import Cluster
from certify.batch.folder import RESULTS, BatchFolder, Record
from certify.batch.local import WorkerPool, cores, memory_share
from certify.batch.outcome import Assignment, RowStatus, failed
from certify.batch.rows import BatchRow, Source, read_rows
from certify.kernel.errors import InputError, Limits
from certify.language import doubts
from certify.language.source import brief
from certify.runtime.budget import require_time_limit

_BAR = 20


@dataclass(frozen=True)
class Summary:
    """How a batch ended. The results themselves are in the folder."""

    folder: Path
    counts: dict[str, int]  # rows by status, those of earlier runs included
    resumed: int  # rows whose earlier result was kept
    retired: int  # certificates that belong to no row any more
    seconds: float
    unused: tuple[str, ...] = ()  # keys of the rows that were not read

    def __str__(self) -> str:
        total = sum(self.counts.values())
        rows = f"{total} {'row' if total == 1 else 'rows'}"
        lines = [f"{rows} in {self.seconds:.1f} s: {_tally(self.counts)}"]
        if self.unused:
            lines.append(f"keys that were not used: {brief(', '.join(self.unused), 300)}")
        if self.resumed:
            lines.append(f"kept from an earlier run: {self.resumed}")
        if self.retired:
            lines.append(f"old certificates moved to {self.folder / 'retired'}: {self.retired}")
        return "\n".join([*lines, f"results: {self.folder / RESULTS}"])


def run(
    rows: Source,
    folder: str | PathLike[str],
    *,
    jobs: int | None = None,
    time_limit: float = 60,
    memory_limit: int | None = None,
    scheduler: str | None = None,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
    strict: bool = False,
    save: bool = False,
) -> Summary:
    """Work through a file of rows, or an iterable of dictionaries, and resume if run before.

    `time_limit` (seconds) and `memory_limit` (bytes) are for each row. `scheduler` is the address
    of a Dask scheduler. With `strict`, a row with a doubtful reading is an error. With `save`, each
    settled row gets an answer file.
    """
    start, seconds, limits = time.monotonic(), require_time_limit(time_limit), limits or Limits()
    for name, value in (("jobs", jobs), ("memory_limit", memory_limit)):
        if value is not None and (type(value) is not int or value < 1):
            raise InputError(f"{name} must be a positive whole number, not {value!r}")
    output = BatchFolder(Path(folder))
    if isinstance(rows, str | PathLike) and output.journal.exists():
        files.require_writable(output.journal, inputs=[rows])
    # The rows wait on disk, so that memory does not grow with them.
    with tempfile.TemporaryFile() as spool:
        unused = _enrol(rows, output, spool, limits, strict)
        template = Assignment("", BatchRow(""), seconds, limits, strict, save)
        with output.opened(), closing(_workers(jobs, memory_limit, scheduler)) as workers:
            retired = output.resume(partial(_reusable, template))
            resumed, began = output.counts.total(), time.monotonic()

            def show() -> None:
                if progress:
                    progress(_bar(output.counts, len(output.offsets), resumed, began))

            show()
            for task, outcome in workers.run(_tasks(spool, output, template)):
                output.add(task, outcome)
                show()
            output.compact()
    counts = {str(status): output.counts[status] for status in RowStatus if output.counts[status]}
    return Summary(output.path, counts, resumed, retired, time.monotonic() - start, unused)


def _enrol(
    rows: Source, output: BatchFolder, spool: IO[bytes], limits: Limits, strict: bool
) -> tuple[str, ...]:
    """Read all the rows, before the folder is touched. Returns the keys that were not used."""
    unused: dict[str, bool] = {}
    complaint, is_valid = "", False
    for row in read_rows(rows, limits, unused):
        pickle.dump((output.enrol(row), row), spool)
        complaint, is_valid = complaint or row.complaint, is_valid or not row.complaint
    if not output.offsets:
        raise InputError("there are no rows")
    if not is_valid and output.has_results():
        raise InputError(f"no row is valid, so {output.path} is left as it was; {complaint}")
    with doubts.collect(strict) as found:
        if keys := ", ".join(f'"{key}"' for key, has_formula in unused.items() if has_formula):
            taken = f"the formulas under {brief(keys, 200)} are not read"
            doubts.doubt(taken, 'if they are conditions, write them under "given"')
    doubts.issue(found)
    return tuple(unused)


def _workers(
    jobs: int | None, memory_limit: int | None, scheduler: str | None
) -> WorkerPool | Cluster:
    if scheduler is not None:
        return Cluster(scheduler, jobs, memory_limit)
    jobs = jobs or cores()
    return WorkerPool(jobs, memory_limit or memory_share(jobs))


def _tasks(spool: IO[bytes], output: BatchFolder, template: Assignment) -> Iterator[Assignment]:
    spool.seek(0)
    for _ in range(len(output.offsets)):
        key, row = pickle.load(spool)
        task = template._replace(key=key, row=row)
        if row.complaint:
            output.add(task, failed(row.complaint))
        elif output.pending(key):
            yield task


def _reusable(task: Assignment, record: Record) -> bool:
    """An error or a crash is tried again, and so is an open row when there is more time."""
    if record["status"] not in tuple(RowStatus):
        return False
    lacks_answer = task.save and "answer_file" not in record
    if (lacks_answer and record["status"] != RowStatus.UNKNOWN) or (
        task.strict and "warnings" in record
    ):
        return False
    time_limit = task.time_limit
    earlier, seconds = record.get("time_limit", math.inf), record.get("seconds")
    match RowStatus(record["status"]):
        case RowStatus.PROVED | RowStatus.REFUTED | RowStatus.INFEASIBLE | RowStatus.UNBOUNDED:
            return True
        case RowStatus.BOUNDED:
            return seconds is not None and (seconds < 0.8 * earlier or earlier >= time_limit)
        case RowStatus.UNKNOWN:
            return seconds is not None and earlier >= time_limit
        case RowStatus.ERROR:
            return False


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{counts[status]} {status}" for status in RowStatus if counts.get(status))


def _bar(counts: Counter[str], total: int, resumed: int, began: float) -> str:
    done = counts.total()
    line = f"[{'#' * (_BAR * done // total):{_BAR}}] {done}/{total} {_tally(counts)}".rstrip()
    if resumed < done < total:
        left = round((time.monotonic() - began) * (total - done) / (done - resumed))
        line += f"; {left // 60}:{left % 60:02} left"
    return line
