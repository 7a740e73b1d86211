"""A file is known by its contents, and one of the wrong kind is named as such."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from certify import cli

EXAMPLES = Path(__file__).parents[2] / "examples"
SCRIPT = "; no square is negative\n(declare-const x Real) (assert (< (* x x) 0)) (check-sat)"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("script.txt").write_text(SCRIPT)
    return lambda *words: (cli.main(list(words)), *capsys.readouterr())


@pytest.mark.parametrize("path", ["-", "script.txt"])
def test_a_script_needs_no_suffix(run, path, monkeypatch):
    stream = io.BufferedReader(io.BytesIO(SCRIPT.encode()))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
    assert run("prove", path, "-o", "proof.json")[:2] == (0, "unsat\n")
    assert run("check", "proof.json", "--claim", "script.txt")[0] == 0


def test_a_claim_in_brackets_is_no_script(run):
    Path("claim.txt").write_text("(set - 1)^2 >= 0")
    assert run("prove", "claim.txt")[1].startswith("proved")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("export answer.json --to coq", "answer.json is an answer file"),
        ("show out/result.json", "is a summary"),
        ("prove proof.json", "is a certificate: use certify check"),
        ("minimize proof.json", "is a certificate"),
        ("prove van-der-pol.ode", "use certify lyapunov"),
        ("prove pentagon.dat-s", "use certify sdp"),
        ("minimize script.txt", "has no objective"),
        ("prove x>0 --timeout 5", "did you mean --time-limit?"),
    ],
)
def test_a_slip_is_named(run, words, said):
    for name in ("van-der-pol.ode", "pentagon.dat-s"):
        shutil.copy(EXAMPLES / name, name)
    assert run("prove", "x^2 >= 0", "-o", "proof.json", "--save", "answer.json")[0] == 0
    assert run("lyapunov", "x = -x", "-o", "out")[0] == 0
    status, _, errors = run(*words.split())
    assert status == 2 and said in errors


def test_a_forged_certificate_stays_invalid(run):
    run("prove", "x^2 >= 0", "-o", "proof.json")
    Path("proof.json").write_text(Path("proof.json").read_text().replace("x^2 >=", "x^3 >="))
    assert run("show", "proof.json")[0] == run("export", "proof.json", "--to", "coq")[0] == 1


def test_a_claim_that_was_not_read_in_time_has_no_text(run):
    assert run("prove", "x^2 >= 0", "--time-limit", "1e-9")[1].startswith("unknown\n")


def test_a_doubt_is_said_once_where_both_streams_meet():
    command = [sys.executable, "-m", "certify", "prove", "xy^2 >= 0"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.stdout.count("xy is read as one variable") == 1
