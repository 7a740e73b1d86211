import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import faulty_work
import pytest

import certify
from certify import InputError, Limits, batch
from certify.batch import local, runner
from certify.batch.outcome import Assignment, RowResult, checked, solve
from certify.batch.rows import BatchRow
from certify.cli import main

TRUE = {"name": "true", "prove": "x^2 + 1 >= 2*x"}
FALSE = {"name": "false", "prove": "x^2 >= x"}


class Inline:
    """Stands in for the workers, whose start is slow, and notes the rows that it is given."""

    def __init__(self):
        self.names, self.work = [], solve

    def run(self, tasks):
        for task in tasks:
            self.names.append(task.row.name)
            yield task, self.work(task)

    def close(self):
        pass


@pytest.fixture
def workers(monkeypatch):
    inline = Inline()
    monkeypatch.setattr(runner, "_workers", lambda *_: inline)
    return inline


def statuses(folder):
    return [(record["name"], record["status"]) for record in batch.results(folder)]


def test_every_kind_of_row(tmp_path, capfd):
    rows = [
        TRUE,
        FALSE,
        {"name": "bad", "prove": "x >"},
        {"name": "low", "minimize": "(x - 1)^2 + 2"},
        {"name": "high", "maximize": "x", "given": ["x^2 <= 4"]},
        {"name": "torn"},
    ]
    lines = []
    summary = batch.run(iter(rows), tmp_path, jobs=2, progress=lines.append)
    assert summary.counts == {"proved": 1, "bounded": 2, "refuted": 1, "error": 2}
    true, false, bad, low, high, _ = batch.results(tmp_path)
    assert certify.check(tmp_path / true["certificate"], claim=TRUE["prove"])
    assert 0 < Fraction(false["counterexample"]["x"]) < 1
    assert bad["reason"]
    assert (low["lower_bound"], high["upper_bound"]) == ("2", "2")
    assert len(list(tmp_path.rglob("*.json"))) == 3
    assert "0/6" in lines[0] and "6/6" in lines[-1]
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux only")
def test_a_crash_a_hang_and_an_overrun_cost_one_row_each(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    names = ["hang", "crash", "memory", "threads", "true"]
    tasks = [
        Assignment(
            name, BatchRow(name, "prove", TRUE["prove"]), 0.01 if name == "hang" else 60, Limits()
        )
        for name in names
    ]
    with closing(local.WorkerPool(2, 10**9, faulty_work.work)) as pool:
        ended = {task.key: outcome.fields for task, outcome in pool.run(tasks)}
    assert [ended[name]["status"] for name in names] == [*["unknown"] * 3, "1", "proved"]
    for name, cause in zip(names, ["time limit", "SIGSEGV", "memory"], strict=False):
        assert cause in ended[name]["reason"]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_killed_midway_it_resumes(tmp_path, number, workers):
    rows = [{"name": f"r{k}", "prove": f"x^2 + {k} >= 0"} for k in range(300)]
    (tmp_path / "rows").write_text("\n".join(map(json.dumps, rows)))
    command = [sys.executable, "-m", "certify", "batch", "rows", "-o", "out", "--jobs", "1", "-v"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " 5/300" in line)
        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(InputError, match="another batch"):
                batch.run(rows, tmp_path / "out")
        finally:
            process.send_signal(number)
            process.send_signal(signal.SIGCONT)
    summary = batch.run(rows, tmp_path / "out")
    assert summary.resumed >= 5 and summary.resumed + len(workers.names) == 300
    assert statuses(tmp_path / "out") == [(row["name"], "proved") for row in rows]
    assert len(list((tmp_path / "out").rglob("*.json"))) == 300


def test_a_cut_at_any_byte_of_the_results_is_mended(tmp_path, workers):
    batch.run([TRUE, FALSE], tmp_path)
    whole = (tmp_path / "results.jsonl").read_bytes()
    for size in [*range(0, len(whole), 37), whole.index(b"\n"), len(whole) - 1]:
        (tmp_path / "results.jsonl").write_bytes(whole[:size])
        batch.run([TRUE, FALSE], tmp_path)
        lines = (tmp_path / "results.jsonl").read_text().splitlines()
        assert [json.loads(line)["status"] for line in lines] == ["proved", "refuted"]


def test_only_edited_and_damaged_rows_are_done_again(tmp_path, workers):
    rows = [{**TRUE, "name": name} for name in ("kept", "edited", "damaged", "deleted", "removed")]
    batch.run(rows, tmp_path)
    paths = {record["name"]: tmp_path / record["certificate"] for record in batch.results(tmp_path)}
    paths["damaged"].write_text("{}")
    paths["deleted"].unlink()
    workers.names.clear()
    summary = batch.run([rows[0], {**FALSE, "name": "edited"}, *rows[2:4]], tmp_path)
    assert workers.names == ["edited", "damaged", "deleted"]
    assert (summary.counts, summary.resumed) == ({"proved": 3, "refuted": 1}, 1)
    assert [name for name, _ in statuses(tmp_path)] == ["kept", "edited", "damaged", "deleted"]
    assert len([certify.check(path) for path in tmp_path.rglob("*.json")]) == 3
    assert certify.check(tmp_path / "retired" / f"{paths['removed'].name}.old")


def test_more_time_reopens_unknown_rows(tmp_path, workers):
    workers.work = lambda task: RowResult({"status": "unknown", "seconds": 1, "time_limit": 1})
    batch.run([TRUE], tmp_path, time_limit=1)
    workers.work = solve
    assert batch.run([TRUE], tmp_path, time_limit=1).counts == {"unknown": 1}
    assert batch.run([TRUE], tmp_path, time_limit=30).counts == {"proved": 1}


def test_names_neither_escape_nor_collide(tmp_path, workers):
    names = ["../up", str(tmp_path / "abs"), "a", "A", "a", "a", ".", "CON", "\0\n", "\ud800"]
    names += ["x" * 999, "results.jsonl", "名"]
    folder = tmp_path / "out"
    batch.run([{**TRUE, "name": name} for name in names], folder)
    records = list(batch.results(folder))
    assert [record["name"] for record in records] == names
    assert os.listdir(tmp_path) == ["out"]
    files = {f"certificates/{name.lower()}" for name in os.listdir(folder / "certificates")}
    assert sorted(record["certificate"] for record in records) == sorted(files)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('{"name": "mine", "status": "proved"}', "not the result of a batch"),
        ("my notes", "not the result of a batch"),
        ('{"format": "certify-batch/2"}', "upgrade"),
    ],
)
def test_a_foreign_results_file_is_left_alone(tmp_path, workers, line, complaint):
    (tmp_path / "results.jsonl").write_text(line)
    with pytest.raises(InputError, match=complaint):
        batch.run([TRUE], tmp_path)
    assert (tmp_path / "results.jsonl").read_text() == line


def test_bad_arguments_are_reported_before_any_work(tmp_path, workers):
    journal = tmp_path / "results.jsonl"
    journal.write_text(json.dumps(TRUE))
    for rows, folder, options, complaint in [
        (journal, tmp_path, {}, "also the input"),
        ([TRUE], journal / "below", {}, "cannot write"),
        ([], tmp_path / "new", {}, "no rows"),
        (tmp_path / "missing", tmp_path / "new", {}, "cannot read"),
        ([TRUE], tmp_path / "new", {"jobs": 0}, "jobs"),
    ]:
        with pytest.raises(InputError, match=complaint):
            batch.run(rows, folder, **options)
    assert workers.names == [] and os.listdir(tmp_path) == ["results.jsonl"]


def test_the_exit_status_is_that_of_the_worst_row(tmp_path, workers, capsys):
    for rows, status in [([TRUE], 0), ([TRUE, FALSE], 1), ([TRUE, FALSE, {"prove": "x >"}], 2)]:
        (tmp_path / "rows").write_text("\n".join(map(json.dumps, rows)))
        assert main(["batch", str(tmp_path / "rows"), "-o", str(tmp_path / "out")]) == status
    output = capsys.readouterr()
    assert "1 proved, 1 refuted, 1 error" in output.out and "row-3" in output.err


def test_the_client_rejects_what_a_certificate_does_not_show():
    def task(goal, text):
        return Assignment("", BatchRow("a", goal, text, ("-1 <= x <= 1",)), 60, Limits())

    proof, bound = task("prove", "x^2 <= 1"), task("minimize", "x/2")
    proved, bounded = solve(proof), solve(bound)
    assert (checked(proof, proved), checked(bound, bounded)) == (proved, bounded)
    forged = proved.certificate.replace(b"x^2 <= 1", b"x^2 <= 0")
    for asked, outcome in [
        (task("prove", "x^2 <= 0"), proved),
        (task("prove", "x^2 <= 0"), proved._replace(certificate=forged)),
        (proof._replace(row=proof.row._replace(given=())), proved),
        (proof, proved._replace(certificate=None)),
        (bound, bounded._replace(fields={**bounded.fields, "lower_bound": "0"})),
        (bound, bounded._replace(fields={**bounded.fields, "status": "infeasible"})),
    ]:
        rejected = checked(asked, outcome)
        assert (rejected.fields["status"], rejected.certificate) == ("error", None)


def test_a_folder_of_the_first_release_opens(tmp_path, workers):
    """The files under frozen/ must never change."""
    frozen = shutil.copytree(Path(__file__).parent / "frozen", tmp_path / "frozen")
    before = (frozen / "results.jsonl").read_bytes()
    summary = batch.run(frozen / "rows.jsonl", frozen)
    assert workers.names == [] and summary.counts == {"proved": 3, "bounded": 2, "refuted": 1}
    assert (frozen / "results.jsonl").read_bytes() == before
    assert len([certify.check(path) for path in frozen.rglob("*.json")]) == 5


def test_a_file_with_no_valid_row_leaves_a_finished_folder_alone(workers, tmp_path):
    batch.run([TRUE, FALSE], tmp_path / "out")
    before = (tmp_path / "out/results.jsonl").read_bytes()
    (tmp_path / "wrong.csv").write_text("year,sales\n2020,3\n")
    with pytest.raises(InputError, match="left as it was; line 1"):
        batch.run(tmp_path / "wrong.csv", tmp_path / "out")
    assert (tmp_path / "out/results.jsonl").read_bytes() == before


def test_the_results_of_other_rows_are_set_aside(workers, tmp_path):
    batch.run([TRUE, FALSE], tmp_path)
    batch.run([TRUE], tmp_path)
    assert statuses(tmp_path / "retired") == [("false", "refuted")]


def test_answers_are_saved_for_refuted_rows_too(workers, tmp_path):
    rows = [TRUE, FALSE, {"name": "low", "minimize": "x^2 + 1"}]
    batch.run(rows, tmp_path)
    assert batch.run(rows, tmp_path, save=True).resumed == 0
    paths = [tmp_path / record["answer_file"] for record in batch.results(tmp_path)]
    assert [certify.check(path).status for path in paths] == ["proved", "refuted", "bounded"]
    paths[1].write_text("{}")
    assert batch.run(rows, tmp_path, save=True).resumed == 2
    assert certify.check(paths[1]).status == "refuted"


def test_an_answer_from_the_cluster_must_be_about_its_row():
    task = Assignment("", BatchRow("a", "prove", "x^2 >= x"), 10, Limits(), save=True)
    found = solve(task)
    assert found.answer and checked(task, found) == found
    other = task._replace(row=BatchRow("a", "prove", "x^2 >= 0"))
    assert checked(other, found).fields["status"] == "error"


def test_doubts_are_in_their_rows_and_unused_keys_in_the_summary(workers, tmp_path):
    rows = [{**TRUE, "source": "notes"}, {**FALSE, "domain": "integers", "source": "notes"}]
    summary = batch.run(rows, tmp_path)
    assert str(summary).count("source") == 1 and summary.unused == ("source", "domain")
    assert ["warnings" in record for record in batch.results(tmp_path)] == [False, True]
    assert batch.run(rows, tmp_path, strict=True).counts == {"proved": 1, "error": 1}
    with pytest.warns(certify.ReadingWarning, match='"note"'):
        batch.run([{**TRUE, "note": "x > 0"}], tmp_path)


def test_a_lean_file_is_a_batch(workers, tmp_path):
    (tmp_path / "a.lean").write_text(
        "import Mathlib\ntheorem good (x : ℝ) : x / x ≤ 1 := by sorry\n"
        "lemma bad (x : ℝ) : x / x = 1 := by sorry\nexample (n : ℕ) : n ≥ 0 := by simp",
        encoding="utf-8",
    )
    workers.work = lambda task: checked(task, solve(task))
    batch.run(tmp_path / "a.lean", tmp_path / "out", save=True)
    assert statuses(tmp_path / "out") == [
        ("good", "proved"),
        ("bad", "refuted"),
        ("row-3", "error"),
    ]
    assert "x ≠ 0" in list(batch.results(tmp_path / "out"))[1]["repair"]


def test_a_failed_write_names_its_path(workers, tmp_path):
    (tmp_path / "certificates").write_text("")
    with pytest.raises(InputError, match="cannot write .*certificates"):
        batch.run([TRUE], tmp_path)
