"""`certify lean`, which needs no Lean."""

import io
import json

import pytest

from certify import Limits
from certify.cli import main
from certify.tactic.cases import answer
from certify.tactic.goal import Request


def ask(prove, *given, seconds=60):
    return answer(Request(["x", "y", "z"], [], list(given), prove), seconds, Limits())


def test_a_quotient_by_zero_is_zero():
    assert ask("x*(1/x) = 1") == {"status": "refuted", "counterexample": {"x": "0"}}
    assert ask("x*(1/x) <= 1")["status"] == "proved"


def test_a_denominator_that_the_proof_does_not_use_is_not_split():
    assert ".cases" not in ask("(x/y)^2 >= 0", "1/z >= x")["proof"]
    assert ".cases" in ask("x/y >= 0", "x >= 0", "y > 0")["proof"]


def test_running_out_of_time_names_the_option():
    found = ask("x^4*y^2 + x^2*y^4 + z^6 >= 3*x^2*y^2*z^2 - (x - y)^2*z^4", seconds=1e-4)
    assert found["status"] == "unknown" and "certify.timeLimit" in found["reason"]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"prove": "x >= 0"}',
        '{"variables": [], "definitions": [], "given": [], "prove": 1}',
        '{"variables": [], "definitions": [], "given": [], "prove": "x^2 >= 0"}',
        '{"variables": ["x"], "definitions": [], "given": [], "prove": "exp(x) > 0"}',
        '{"variables": ["x"], "definitions": [], "given": [], "prove": "abs(x) >= 0"}',
        '{"variables": ["x"], "given": [], "prove": "x >= 0",'
        ' "definitions": [{"name": "x", "term": "sqrt(x)", "law": "x >= 0"}]}',
    ],
)
def test_a_goal_that_the_tactic_did_not_send_is_bad_input(text, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert main(["lean", "--goal"]) == 2
    assert "write the Lake package again" in capsys.readouterr().err


def test_the_package_is_written_again_but_never_over_other_files(tmp_path, capsys):
    folder = tmp_path / "package"
    assert main(["lean", str(folder)]) == 0
    assert f"path = {json.dumps(str(folder))}" in capsys.readouterr().out
    (folder / "Certify.lean").write_text("old")
    assert main(["lean", str(folder)]) == 0
    assert (folder / "Certify.lean").read_text() == "import Certify.Tactic\n"
    (tmp_path / "lakefile.toml").write_text("mine")
    assert main(["lean", str(tmp_path)]) == 2
    assert (tmp_path / "lakefile.toml").read_text() == "mine"
