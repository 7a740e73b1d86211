"""A task that never returns would hang these tests, so none needs to assert on a clock."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import guarded_tasks as tasks
import pytest

from certify import InputError
from certify.runtime import memory, processes, stages
from certify.runtime.budget import Cores, require_time_limit
from certify.runtime.guard import OUT_OF_MEMORY, TIMED_OUT, Stopped, guarded

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes through /proc")


def children():
    return {pid for path in Path("/proc/self/task").glob("*/children") for pid in _words(path)}


def _words(path):
    try:
        return path.read_text().split()
    except OSError:
        return []


def alive(pid):
    return _words(Path(f"/proc/{pid}/stat"))[2:3] not in ([], ["Z"])


@pytest.fixture(params=["fork", "spawn"])
def method(request, monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: request.param == "fork")
    before = children(), set(os.listdir("/proc/self/fd")), signal.getsignal(signal.SIGINT)
    yield request.param
    assert children() <= before[0]
    assert set(os.listdir("/proc/self/fd")) <= before[1]
    assert signal.getsignal(signal.SIGINT) == before[2]


def script(folder, text):
    path = folder / "script.py"
    path.write_text(f"from certify.runtime.guard import *\nimport guarded_tasks as tasks\n{text}")
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-u", path], env=environment, **pipes)


def test_a_small_task_starts_no_process():
    assert guarded(tasks.light, 60) == os.getpid()


def test_a_slow_task_moves_by_itself(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: True)
    assert guarded(tasks.slow, 60) != os.getpid()


def test_a_fork_carries_on_and_a_restart_repeats_no_report(method, capfd):
    lines = []
    start, end = guarded(tasks.heavy, 60, lines.append)
    assert end != os.getpid()
    assert start == (os.getpid() if method == "fork" else end)
    assert lines == ["first", "second"]
    assert capfd.readouterr() == ("", "")


def test_a_task_that_catches_everything_cannot_hide_the_hand_over(method):
    assert guarded(tasks.swallowing, 60) == "the child's copy"


def test_a_native_call_is_killed_and_the_last_offer_kept(method):
    with stages.recording() as stopwatch, pytest.raises(Stopped) as caught:
        guarded(tasks.stuck, 0.3 if method == "fork" else 2)
    stopped = caught.value
    assert stopped.cause == TIMED_OUT
    assert stopped.stage == str(stopped.offered)
    assert not alive(stopped.offered)
    assert stopwatch.seconds["solve"] > 0


def test_a_search_may_wind_up_just_after_the_deadline(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: True)
    assert guarded(tasks.winding_up, 0.5) == "best so far"


def test_a_flint_abort_is_an_honest_stop(method):
    with pytest.raises(Stopped, match="memory") as caught:
        guarded(tasks.exhausting, 60)
    assert caught.value.offered == "kept"


def test_a_kill_is_an_honest_stop(method):
    with pytest.raises(Stopped, match="killed"):
        guarded(tasks.killed, 60)


def test_exceptions_reach_the_caller(method):
    with pytest.raises(InputError, match="^bad input$"):
        guarded(tasks.refusing, 60)
    with pytest.raises(RuntimeError, match="Local: cannot be pickled"):
        guarded(tasks.failing, 60)


def test_stops_in_the_callers_process():
    class PanicException(BaseException):
        pass

    def raising(error):
        def task(budget):
            budget.offer(7)
            raise error

        with pytest.raises(Stopped) as caught:
            guarded(task, 60)
        assert caught.value.offered == 7
        return caught.value.cause

    assert raising(MemoryError()) == OUT_OF_MEMORY
    assert "index out of bounds" in raising(PanicException("index out of bounds"))
    with pytest.raises(Stopped, match=TIMED_OUT):
        guarded(tasks.light, 0)


def test_a_failing_progress_callback_leaves_no_process(method):
    with pytest.raises(ZeroDivisionError):
        guarded(tasks.stuck, 600, lambda line: 1 / 0)


def test_stage_times_and_peak_memory_cross_the_hand_over(method):
    with stages.recording() as stopwatch:
        size = guarded(tasks.staged, 60)
    least = {"build": 0.02, "solve": 0.05, "check": 0.03}
    assert all(stopwatch.seconds[name] >= seconds for name, seconds in least.items())
    assert memory.peak() > size


def test_without_any_process_the_search_goes_on_in_the_callers(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: False)
    monkeypatch.setattr(sys, "executable", "")
    assert guarded(tasks.heavy, 60) == (os.getpid(), os.getpid())


def shared(*endings, time_limit=600):
    cores = Cores(len(endings), bool)
    return guarded(partial(tasks.on_cores, endings), time_limit, cores=cores)


def test_a_small_task_takes_no_second_core():
    assert guarded(tasks.light, 60, cores=Cores(2, bool)) == os.getpid()


@pytest.mark.parametrize("other", ["stall", "die", ""])
def test_a_final_result_of_any_core_counts(method, other):
    assert shared(other, "late") == shared("late", other) == "late"


def test_cores_that_all_fail(method):
    assert shared("", "", "") == ""
    with pytest.raises(Stopped, match="killed"):
        shared("", "die")
    with pytest.raises(InputError, match="bad input"):
        shared("stall", "refuse")
    with pytest.raises(Stopped, match=TIMED_OUT):
        shared("", "stall", time_limit=0.3)


def test_no_core_is_left_out_when_processes_run_short(method, monkeypatch):
    def only_once(start):
        def limited(*arguments):
            monkeypatch.setattr(processes, start.__name__, refuse)
            return start(*arguments)

        monkeypatch.setattr(processes, start.__name__, limited)

    def refuse(*arguments):
        raise OSError("no more processes")

    only_once(processes._fork_with_pipe)
    only_once(processes.spawn)
    cores = Cores(2, bool)
    assert guarded(tasks.heavy, 60, cores=cores) == (os.getpid(), os.getpid())
    assert cores.own is None


def cause_of_stop(_):
    try:
        guarded(tasks.stuck, 0.3)
    except Stopped as stopped:
        return stopped.cause


def test_in_threads():
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(cause_of_stop, range(2))) == [TIMED_OUT] * 2


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_in_a_daemonic_worker_after_an_earlier_call(start):
    guarded(tasks.heavy, 60)
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert pool.map(cause_of_stop, [0]) == [TIMED_OUT]


def test_the_main_module_runs_once_and_its_exit_handlers_too(tmp_path):
    text = (
        "import atexit, signal, threading\n"
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN)\n"
        "atexit.register(print, 'exit')\n"
        "print('main')\n"
        "guarded(tasks.heavy, 60)\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "guarded(tasks.heavy, 60)\n"
    )
    assert script(tmp_path, text).communicate() == ("main\nexit\n", "")


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_ending_the_caller_ends_the_search(tmp_path, method, number, count):
    text = (
        "import signal\n"
        "from certify.runtime import processes\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"processes.can_fork = lambda: {method == 'fork'}\n"
        f"guarded(tasks.stuck, 600, print, cores=Cores({count}, bool))\n"
    )
    with script(tmp_path, text) as caller:
        searchers = [int(caller.stdout.readline()) for _ in range(count)]
        caller.send_signal(number)
        assert caller.wait(60) == -number
    for _ in range(600):
        if any(map(alive, searchers)):
            time.sleep(0.05)
    assert not any(map(alive, searchers))


def test_a_native_thread_forbids_a_fork_but_the_pool_of_blas_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    text = (
        "import ctypes, numpy\n"
        "from certify.runtime.processes import can_fork\n"
        "numpy.ones((300, 300)) @ numpy.ones((300, 300))\n"
        "print(can_fork())\n"
        "libc = ctypes.CDLL(None)\n"
        "libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None)\n"
        "print(can_fork())\n"
    )
    assert script(tmp_path, text).communicate() == ("True\nFalse\n", "")


def test_available_memory_respects_a_cap(tmp_path):
    text = "from certify.runtime import memory\nmemory.cap(2**28)\nprint(memory.available())"
    assert 2**27 < int(script(tmp_path, text).communicate()[0]) < 2**28


@pytest.mark.parametrize("value", [0, -1, float("nan"), "10", None, True])
def test_bad_time_limits(value):
    with pytest.raises(InputError, match="time limit"):
        require_time_limit(value)
