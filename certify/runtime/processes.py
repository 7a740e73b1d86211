"""Child processes that can be killed, print nothing, and do not outlive their parent.

`multiprocessing` will not do: its daemonic workers may have no children, its spawn runs the user's
main module again, and its fork cannot carry on from the middle of a call.
"""

from __future__ import annotations

import faulthandler
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NoReturn

from certify.runtime import garbage

if sys.platform == "linux":
    import ctypes
    import resource

_GREETING = b"certify child\n"  # whatever an interpreter prints while it starts comes before this
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from certify.runtime.processes import serve; serve(int(sys.argv[1]))"
)
_PR_SET_PDEATHSIG = 1
_POLL = 0.1  # seconds; Windows, and a notebook's interrupt, reach a thread only between waits
_inherited: list[object] = []  # streams that would write the parent's buffers again if dropped


class Parent:
    """A child's end of the connection."""

    def __init__(self, output: IO[bytes], requests: IO[bytes] | None = None) -> None:
        self.output, self.requests = output, requests
        output.write(_GREETING)

    def send(self, message: object) -> None:
        _write(self.output, pickle.dumps(message))

    def receive(self) -> Any:
        """The next request. When there will be no more, the process ends."""
        data = _read(self.requests) if self.requests else None
        return pickle.loads(data) if data else os._exit(0)


class Inbox:
    """The messages of any number of children, in their order of arrival."""

    def __init__(self) -> None:
        self.queue: SimpleQueue[tuple[Child, bytes | None]] = SimpleQueue()
        self.children: list[Child] = []

    def close(self) -> None:
        """Kill the children that are left."""
        for child in list(self.children):
            child.kill()

    def get(self, deadline: float) -> tuple[Child, Any] | None:
        """A child and its message, which is None once it has ended. None at the deadline."""
        while True:
            left = deadline - time.monotonic()
            with suppress(Empty):
                child, data = self.queue.get(timeout=min(max(left, 0), _POLL))
                return child, pickle.loads(data) if data else None
            if left <= 0:
                return None


class Child:
    """A parent's end of the connection."""

    def __init__(self, process: subprocess.Popen[bytes] | _Forked, inbox: Inbox) -> None:
        self.process, self.inbox = process, inbox
        self.reader = threading.Thread(target=self._relay, daemon=True)
        inbox.children.append(self)
        try:
            self.reader.start()
        except RuntimeError as error:
            self.kill()
            raise OSError("no thread can be started") from error

    def send(self, message: object) -> None:
        """If the child has died, the inbox says so."""
        data = pickle.dumps(message)
        assert self.process.stdin
        with suppress(OSError):
            _write(self.process.stdin, data)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()
        if self.reader.is_alive():
            self.reader.join(_POLL)  # a thread left behind would keep the next call from forking
        if self in self.inbox.children:
            self.inbox.children.remove(self)

    def cause_of_death(self) -> str:
        self.kill()
        status = self.process.wait()
        name = next((each.name for each in signal.Signals if each == -status), None)
        if name == "SIGKILL":
            return "the process was killed, probably for lack of memory"
        if name == "SIGABRT":
            return "a native library aborted, probably for lack of memory"
        return f"the process crashed ({name or f'exit status {status}'})"

    def _relay(self) -> None:
        assert self.process.stdout
        try:
            with self.process.stdout as stream:
                if any(line.endswith(_GREETING) for line in stream):
                    while data := _read(stream):
                        self.inbox.queue.put((self, data))
        finally:
            self.inbox.queue.put((self, None))


class _Forked:
    """What `Child` needs of `subprocess.Popen`, for a fork."""

    stdin = None

    def __init__(self, pid: int, stdout: IO[bytes]) -> None:
        self.pid, self.stdout = pid, stdout
        self.status: int | None = None

    def kill(self) -> None:
        if self.status is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        if self.status is None:
            try:
                self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            except ChildProcessError:  # the application ignores SIGCHLD, or reaps by itself
                self.status = 1
        return self.status


def can_fork() -> bool:
    """Another thread may hold a lock, and macOS's own libraries do not survive a fork."""
    if sys.platform != "linux" or len(sys._current_frames()) > 1:
        return False
    if _threads() > 1:
        _rehearse_fork()
    return _threads() == 1


def _threads() -> int:
    """Those of native libraries included, which Python does not know."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task"))
    return 1


def _rehearse_fork() -> None:
    """Run the libraries' fork handlers. A pool that is safe to fork, as OpenBLAS's, then stops."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        pid = ctypes.PyDLL(None).fork()  # not os.fork, whose own handlers may wait for a lock
        if pid == 0:
            os._exit(0)
        if pid > 0:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def fork(inbox: Inbox, count: int) -> tuple[int, Parent] | None:
    """Make all these children or none. Each returns too, with its number, and must `os._exit`."""
    parent_id, made = os.getpid(), list[_Forked]()
    # A signal must not reach a child while it still has the application's handlers.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        for number in range(count):
            pid, descriptor = _fork_with_pipe()
            if not pid:
                _forget_application()
                return number, Parent(_detach(parent_id, descriptor))
            made.append(_Forked(pid, os.fdopen(descriptor, "rb")))
        while made:  # only now, for each starts a thread
            Child(made[0], inbox)
            del made[0]
        return None
    except OSError:
        if os.getpid() != parent_id:
            os._exit(1)
        inbox.close()
        for process in made:
            process.kill()
            process.wait()
            process.stdout.close()
        raise
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _fork_with_pipe() -> tuple[int, int]:
    """What `os.fork` returns, and this side's end of a pipe from the child."""
    reading, writing = os.pipe()
    try:
        pid = os.fork()
    except OSError:
        os.close(reading)
        os.close(writing)
        raise
    os.close(writing if pid else reading)
    return pid, reading if pid else writing


def _forget_application() -> None:
    gc.freeze()  # the parent's garbage, and its finalisers, are the parent's business
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)


def spawn(
    main: Callable[[Parent], object], inbox: Inbox, environment: Mapping[str, str] | None = None
) -> Child:
    """Call `main` in a fresh interpreter. The calling thread must outlive the child."""
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("there is no Python interpreter to start")
    process = subprocess.Popen(
        [sys.executable, "-c", _BOOTSTRAP, str(os.getpid()), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **(environment or {})},
    )
    child = Child(process, inbox)
    child.send(main)
    return child


def serve(parent_id: int) -> NoReturn:
    """The life of a spawned child."""
    parent = Parent(_detach(parent_id, 1), sys.stdin.buffer)
    try:
        parent.receive()(parent)
    finally:
        os._exit(1)  # the pipe must not close before the exit status is settled


def expire(seconds: float) -> None:
    """End this spawned child after a time, even in a native call, in case its parent has died."""
    if sys.platform != "linux":
        faulthandler.dump_traceback_later(min(max(seconds, 1), 1e6), exit=True, file=2)


def _detach(parent_id: int, descriptor: int) -> IO[bytes]:
    """Silence this process and tie it to its parent. Returns a private copy of `descriptor`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent kills its children
    while descriptor <= 2:
        descriptor = os.dup(descriptor)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    _inherited.extend((sys.stdout, sys.stderr))
    sys.stdout = sys.stderr = os.fdopen(nowhere, "w")
    faulthandler.disable()
    garbage.collect_seldom()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent_id:
            os._exit(1)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
            score.write("500")  # when memory runs out, lose the search rather than its caller
    return os.fdopen(descriptor, "wb")


def _write(stream: IO[bytes], data: bytes) -> None:
    stream.write(len(data).to_bytes(8))
    stream.write(data)
    stream.flush()


def _read(stream: IO[bytes]) -> bytes | None:
    """The next message, or None if the stream ends before or inside it."""
    size = int.from_bytes(stream.read(8))
    data = stream.read(size)
    return data if size and len(data) == size else None
