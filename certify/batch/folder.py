"""The folder of a batch, as docs/batches.md specifies it. Every later version must open it."""

from __future__ import annotations

import codecs
import hashlib
import json
import os
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from certify import files
from certify.batch.outcome import Assignment, RowResult, RowStatus
from certify.batch.rows import BatchRow
from certify.kernel.errors import InputError

FORMAT = "certify-batch/1"
RESULTS = "results.jsonl"

Record = dict[str, Any]

_FILE_NAME = re.compile(r"[a-z0-9_-]*-([0-9a-f]{20})\.json")
_PENDING = -1
# The folder for each kind of file, and the keys of a result that give its path and its digest.
_FILES = {"certificates": ("certificate", "sha256"), "answers": ("answer_file", "answer_sha256")}


def results(folder: str | os.PathLike[str]) -> Iterator[Record]:
    """The lines of a batch's results.jsonl, also while the batch is running."""
    path = Path(folder) / RESULTS
    if not path.is_file():
        raise InputError(f"{folder} is not the folder of a batch: it has no {RESULTS}")
    return (record for _, record in _records(path))


class BatchFolder:
    """`offsets` has each row's id, in the order of the rows, with the place of its result."""

    def __init__(self, path: Path) -> None:
        self.path, self.journal = path, path / RESULTS
        self.offsets: dict[str, int] = {}
        self.repeats: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()

    @contextmanager
    def opened(self) -> Iterator[None]:
        with ExitStack() as stack:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                stack.enter_context(_exclusive(self.path))
                self.journal.open("ab").close()
            except OSError as error:
                raise InputError(
                    f"cannot write to the folder {self.path}: {error.strerror}"
                ) from None
            yield

    def enrol(self, row: BatchRow) -> str:
        """Give a row its id, which changes whenever the row does."""
        content = [row.name, "" if row.complaint else row.goal, row.text, row.given]
        key = _digest(json.dumps(content).encode())[:20]
        if key in self.offsets:
            self.repeats[key] += 1
            key = _digest(json.dumps([*content, self.repeats[key]]).encode())[:20]
        self.offsets[key] = _PENDING
        return key

    def pending(self, key: str) -> bool:
        return self.offsets.get(key, _PENDING) == _PENDING

    def has_results(self) -> bool:
        return self.journal.is_file() and any(True for _ in _records(self.journal))

    def resume(self, reusable: Callable[[Record], bool]) -> int:
        """Keep the results that still stand. Returns how many certificates were set aside."""
        for offset, record in _records(self.journal):
            key = record["id"]
            if key not in self.offsets and record["status"] != RowStatus.ERROR:
                self.append(self.retired() / RESULTS, record)
            elif self.offsets.get(key) == _PENDING and reusable(record) and self.has_files(record):
                self.offsets[key] = offset
                self.counts[record["status"]] += 1
        self.compact()
        self.retire("answers", ".answer.old")
        return self.retire("certificates", ".old")

    def retired(self) -> Path:
        return _made(self.path / "retired")

    def retire(self, kind: str, suffix: str) -> int:
        if kind != "certificates" and not (self.path / kind).is_dir():
            return 0
        with os.scandir(_made(self.path / kind)) as entries:
            matches = (_FILE_NAME.fullmatch(entry.name) for entry in entries)
            stale = [match[0] for match in matches if match and self.pending(match[1])]
        for name in stale:
            with files.writing(target := self.retired() / f"{name}{suffix}"):
                os.replace(self.path / kind / name, target)
        return len(stale)

    def has_files(self, record: Record) -> bool:
        try:
            return all(
                _digest((self.path / _file_path(kind, record["name"], record["id"])).read_bytes())
                == record.get(digest)
                for kind, (key, digest) in _FILES.items()
                if key in record
            )
        except OSError:
            return False

    def add(self, task: Assignment, outcome: RowResult) -> None:
        """The files come first, so that no result ever points to a missing one."""
        record = {"name": task.row.name, **outcome.fields}
        for kind, data in (("certificates", outcome.certificate), ("answers", outcome.answer)):
            if data:
                name, (key, digest) = _file_path(kind, task.row.name, task.key), _FILES[kind]
                _made(self.path / kind)
                with self.replacing(self.path / name) as file:
                    file.write(data)
                record |= {key: name, digest: _digest(data)}
        self.offsets[task.key] = self.append(
            self.journal, record | {"id": task.key, "format": FORMAT}
        )
        self.counts[record["status"]] += 1

    @staticmethod
    def append(path: Path, record: Record) -> int:
        """Returns the offset of the new line."""
        with files.writing(path), path.open("ab") as journal:
            offset = journal.tell()
            journal.write(json.dumps(record).encode() + b"\n")
        return offset

    def compact(self) -> None:
        """Rewrite the results with one line a finished row, in the order of the rows."""
        with self.replacing(self.journal) as new, self.journal.open("rb") as old:
            for key, offset in self.offsets.items():
                if offset != _PENDING:
                    old.seek(offset)
                    self.offsets[key] = new.tell()
                    new.write(old.readline().removeprefix(codecs.BOM_UTF8).strip() + b"\n")
            new.flush()
            os.fsync(new.fileno())

    @contextmanager
    def replacing(self, path: Path) -> Iterator[IO[bytes]]:
        """Streams, and does not wait for the disk: a digest finds what a power cut has damaged."""
        part = self.path / ".part"
        try:
            with files.writing(path):
                with part.open("wb") as file:
                    yield file
                os.replace(part, path)
        except BaseException:
            part.unlink(missing_ok=True)
            raise


def _records(path: Path) -> Iterator[tuple[int, Record]]:
    offset = 0
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            start, offset = offset, offset + len(line)
            try:
                record = json.loads(line)
            except (ValueError, RecursionError):
                torn = not line.endswith(b"\n") and line.startswith((b"{", b"\0"))
                if torn or not line.strip():
                    continue
                record = None
            version = record.get("format") if isinstance(record, dict) else None
            if version != FORMAT and re.fullmatch("certify-batch/[1-9][0-9]*", str(version)):
                raise InputError(f"{path} is in the newer format {version}: upgrade certify")
            if version != FORMAT or any(
                not isinstance(record.get(key), str) for key in ("name", "status", "id")
            ):
                raise InputError(
                    f"line {number} of {path} is not the result of a batch: "
                    "choose another folder, or delete the line"
                )
            yield start, record


def _made(folder: Path) -> Path:
    with files.writing(folder):
        folder.mkdir(exist_ok=True)
    return folder


def _file_path(kind: str, name: str, key: str) -> str:
    """The id keeps the files apart; the name is there for people."""
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9_]+", plain.lower()))[:60]
    return f"{kind}/{stem or 'row'}-{key}.json"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@contextmanager
def _exclusive(path: Path) -> Iterator[None]:
    """The system lifts this lock when the process ends, however it ends."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network disks have no locks
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another batch is writing to {path}") from None
        yield
    finally:
        os.close(descriptor)
