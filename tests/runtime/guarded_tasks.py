"""Tasks for the guard's tests. A fresh interpreter imports them from here."""

import ctypes
import os
import signal
import time
from dataclasses import dataclass
from functools import partial

from certify import InputError, InvalidCertificate
from certify.calls import Job, last_offer_or
from certify.language import doubts, pace
from certify.runtime import memory
from certify.runtime.stages import stage


def stall():
    """Like a long flint call, this holds the interpreter's lock and never checks a budget."""
    while True:
        ctypes.PyDLL(None).sleep(600)


def light(budget):
    budget.check()
    return os.getpid()


def slow(budget):
    start = os.getpid()
    while os.getpid() == start:
        budget.check()
        time.sleep(0.01)
    return os.getpid()


def heavy(budget):
    budget.report("first")
    start = os.getpid()
    budget.check(heavy=True)
    budget.report("second")
    print("noise", flush=True)
    os.write(2, b"noise")
    return start, os.getpid()


def swallowing(budget):
    try:
        budget.check(heavy=True)
    except BaseException:
        return "the caller's copy"
    return "the child's copy"


def stuck(budget):
    budget.offer("early")
    budget.check(heavy=True)
    budget.offer(os.getpid())
    budget.report(str(os.getpid()))
    with stage("solve"):
        stall()


def winding_up(budget):
    budget.check(heavy=True)
    time.sleep(max(0, budget.remaining()) + 0.02)
    return "best so far"


def exhausting(budget):
    from flint import fmpz_mat

    budget.offer("kept")
    budget.check(heavy=True)
    memory.cap(2**30)
    fmpz_mat(100_000, 100_000)


def killed(budget):
    budget.check(heavy=True)
    os.kill(os.getpid(), signal.SIGKILL)


def refusing(budget):
    budget.check(heavy=True)
    raise InputError("bad input")


def failing(budget):
    class Local(Exception):
        pass

    budget.check(heavy=True)
    raise Local("cannot be pickled")


def staged(budget):
    with stage("build"):
        time.sleep(0.02)
        with stage("solve"):
            budget.check(heavy=True)
            ballast = b"x" * 200_000_000
            time.sleep(0.05)
    with stage("check"):
        time.sleep(0.03)
    return len(ballast)


@dataclass(frozen=True)
class Answer:
    text: str = ""
    reader: int = 0
    searcher: int = 0
    reason: str | None = None
    warnings: tuple[str, ...] = ()


def read(words, how, search, budget):
    words = words if hasattr(words, "fileno") else list(words)  # a stream is read late
    if how != "light":
        pace.check(heavy=True)
    doubts.doubt("kx is one variable", "write k*x")
    if how == "stuck":
        stall()
    answer = partial(Answer, " ".join(words), os.getpid())
    return Job(partial(search, answer), last_offer_or(answer))


def answering(answer, budget):
    budget.check(heavy=True)
    return answer(os.getpid(), warnings=("its own",))


def never_answering(answer, budget):
    budget.check(heavy=True)
    stall()


def forging(answer, budget):
    budget.check(heavy=True)
    raise InvalidCertificate("the identity is false")


def on_cores(endings, budget):
    """Each core ends in its own way."""
    budget.check(heavy=True)
    budget.offer(budget.cores.own)
    budget.report(str(os.getpid()))
    match ending := endings[budget.cores.own]:
        case "stall":
            stall()
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "refuse":
            raise InputError("bad input")
        case "late":
            time.sleep(0.3)
    return ending
