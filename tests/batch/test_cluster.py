"""A real `dask scheduler` and two `dask worker`s, on the loopback address only."""

import json
import logging
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from unittest.mock import Mock

import pytest

import certify
from certify import InputError, batch
from certify.batch.cluster import Cluster
from certify.cli import main

distributed = pytest.importorskip("distributed")

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The address, the scheduler and the workers. Each runs in a folder of its own."""
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / f"{name}.log").open("w"))
            command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
            process = subprocess.Popen(command, cwd=tmp_path / name, stdout=log, stderr=log)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", card)
        for _ in range(1200):
            if card.exists() and card.read_text().rstrip().endswith("}"):
                break
            assert scheduler.poll() is None, (tmp_path / "scheduler.log").read_text()
            time.sleep(0.1)
        address = json.loads(card.read_text())["address"]
        flags = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        workers = [start(name, "worker", address, *flags) for name in ("first", "second")]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


def test_a_worker_and_then_the_scheduler_are_killed_midway(cluster, tmp_path):
    address, scheduler, workers = cluster
    rows = [{"name": f"r{k}", "prove": f"x^2 + {k * k} >= {2 * k}*x"} for k in range(60)]
    rows += [{"prove": "x > 0"}, {"prove": "x >"}, {"maximize": "1/3 - x^2"}]
    folder = tmp_path / "out"

    def killing(process, moment):
        return lambda line: f" {moment}/" in line and process.kill()

    summary = batch.run(rows, folder, scheduler=address, progress=killing(workers[0], 10))
    assert workers[0].wait(10) and workers[1].poll() is None
    assert summary.counts == {"proved": 60, "bounded": 1, "refuted": 1, "error": 1}, [
        record.get("reason") for record in batch.results(folder)
    ]
    for row, record in zip(rows[:60], batch.results(folder), strict=False):
        assert certify.check(folder / record["certificate"], claim=row["prove"])

    folder = tmp_path / "again"
    with pytest.raises(OSError, match="run again to resume"):
        batch.run(rows, folder, scheduler=address, progress=killing(scheduler, 10))
    resumed = batch.run(rows, folder, jobs=1)
    assert resumed.counts == summary.counts and resumed.resumed >= 10


def test_a_row_that_outlives_its_workers_is_lost_alone():
    def gather(futures):
        if "fatal" in futures:
            raise distributed.KilledWorker("fatal", Mock(), 3)
        return futures

    cluster = Mock(dask=distributed, client=Mock(gather=gather))
    cluster.gather = partial(Cluster.gather, cluster)
    first, fatal, last = cluster.gather(["first", "fatal", "last"])
    assert (first, fatal.fields["status"], last) == ("first", "unknown", "last")


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[dask\]"):
        batch.run([{"prove": "1 > 0"}], tmp_path, scheduler="tcp://127.0.0.1:8786")


def test_a_lost_scheduler_is_one_line(tmp_path, monkeypatch, capsys, caplog):
    def lost():
        logging.getLogger("distributed.client").error("Failed to reconnect")
        raise distributed.comm.CommClosedError("in <TCP (closed)>")

    monkeypatch.setattr(distributed, "Client", lambda *_, **__: Mock(nthreads=lost))
    monkeypatch.setattr(distributed, "as_completed", Mock())
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    (tmp_path / "rows").write_text('{"prove": "1 > 0"}')
    words = ["batch", str(tmp_path / "rows"), "-o", str(tmp_path / "out"), "--scheduler", "mock"]
    assert main(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("certify: the cluster at mock failed") and not caplog.records
