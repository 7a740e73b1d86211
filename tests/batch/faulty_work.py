"""Work for a pool that goes wrong as the row's name says. A worker imports it from here."""

import ctypes
import os
import signal

from certify.batch.outcome import RowResult, solve


def work(task):
    if task.row.name == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if task.row.name == "hang":
        ctypes.PyDLL(None).sleep(600)
    if task.row.name == "memory":
        from flint import fmpz_mat

        fmpz_mat(20_000, 20_000)
    if task.row.name == "threads":
        return RowResult({"status": os.environ["OPENBLAS_NUM_THREADS"]})
    return solve(task)
