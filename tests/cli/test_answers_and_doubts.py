"""--save, `check` and `show` on answer files, and doubts about the input of each command."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import certify
from certify import cli

FROZEN = Path(__file__).parents[1] / "answers" / "frozen"
SCRIPT = "(declare-const x Real) (assert (< (* x x) {})) (check-sat)"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (cli.main(list(map(str, words))), *capsys.readouterr())


@pytest.mark.parametrize(
    ("words", "code", "kind", "status"),
    [
        (["prove", "x^2 >= 0"], 0, "prove", "proved"),
        (["prove", "x^2 > 0"], 1, "prove", "refuted"),
        (["prove", "x^2 >= 0", "--time-limit", "1e-9"], 3, "prove", "unknown"),
        (["minimize", "x^2 - x", "--time-limit", "inf"], 0, "minimize", "bounded"),
        (["maximize", "x"], 1, "maximize", "unbounded"),
        (["copositive", "[1 -2; -2 1]"], 1, "copositive", "refuted"),
        (["lyapunov", "x = -x"], 0, "lyapunov", "proved"),
        (["sdp", FROZEN.parents[2] / "examples" / "pentagon.dat-s"], 0, "sdp", "bounded"),
    ],
)
def test_each_command_saves_its_answer(run, words, code, kind, status):
    done, out, _ = run(*words, "--save", "a.json", "--json")
    assert (done, json.loads(out)["saved"]) == (code, "a.json")
    done, out, _ = run("check", "a.json", "--json")
    report = json.loads(out)
    assert (done, report["kind"], report["answer"]["status"]) == (0, kind, status)
    assert "statement" not in report
    assert run("show", "a.json")[0] == 0


def test_check_prints_the_problem_and_the_answer(run):
    run("prove", "1/y > x", "--given", "x = 1, y^2 = 1", "--given", "x = y", "--save", "a.json")
    assert run("check", "a.json")[1].splitlines() == [
        "a.json: valid answer, refuted",
        *("  given x = 1", "  given y^2 = 1", "  given x = y", "  claim 1/y > x"),
        *("  where y != 0", "  refuted: the claim fails at x = 1, y = 1"),
    ]


def test_show_gives_each_proof(run):
    out = run("show", FROZEN / "minimize.bounded.open.json")[1]
    assert "The curve is feasible" in out
    assert "The proof of objective >= 0:" in out and "The proof of objective > 0:" in out


def test_a_refutation_never_passes_for_a_proof(run):
    run("prove", "x^2 > 0", "--save", "no.json", "-o", "none.json")
    run("prove", "x^2 >= 0", "--save", "yes.json")
    assert not Path("none.json").exists()
    assert run("check", "yes.json", "--claim", "x² ≥ 0")[0] == 0
    assert run("check", "yes.json", "--claim", "x^2 > 0")[0] == 1
    assert "proves no claim" in run("check", "no.json", "--claim", "x^2 > 0")[1]
    assert run("check", "no.json", "--about", "x^2 > 0")[0] == 0
    assert run("check", "no.json", "--about", "x^2 > 1")[0] == 1
    assert run("check", FROZEN / "minimize.unbounded.root.json", "--about", "-sqrt(x) >= 0")[0] == 1
    assert run("export", "no.json", "--to", "coq")[0] == 2
    with pytest.raises(certify.InvalidCertificate):
        certify.check("no.json", claim="x^2 > 0")


def test_an_answer_is_tied_to_its_script(run):
    for name, bound in (("unsat", 0), ("sat", 2)):
        Path(f"{name}.smt2").write_text(SCRIPT.format(bound))
        run("prove", f"{name}.smt2", "--save", f"{name}.json", "-o", "proof.json")
    assert run("check", "unsat.json", "proof.json", "--claim", "unsat.smt2")[0] == 0
    assert run("check", "unsat.json", "--claim", "sat.smt2")[0] == 1
    assert run("check", "sat.json", "--claim", "sat.smt2")[0] == 1
    assert run("check", "sat.json", "--about", "sat.smt2")[0] == 0
    assert run("check", "sat.json", "--about", "unsat.smt2")[0] == 1
    assert run("check", "sat.json", "--about", "sat.smt2", "--given", "x > 0")[0] == 2


def test_a_proof_is_tied_to_its_lean_theorem(run):
    theorem = "theorem t (a : ℝ) (h : 0 < a) : 0 < a + {} := by sorry"
    Path("t.lean").write_text(theorem.format(1), encoding="utf-8")
    run("prove", "t.lean", "-o", "t.json")
    assert run("check", "t.json", "--claim", "t.lean")[0] == 0
    assert run("check", "t.json", "--claim", theorem.format(2))[0] == 1
    Path("none.lean").write_text("-- no theorem")
    assert run("check", "t.json", "--claim", "none.lean")[0] == 2


def test_save_is_tested_before_the_search_and_replaces_no_input(run):
    Path("p.txt").write_text("prove x^2 >= 0")
    assert "also the input" in run("prove", "p.txt", "--save", "p.txt")[2]
    assert "both write" in run("prove", "p.txt", "--save", "a.json", "-o", "./a.json")[2]
    assert "both write" in run("prove", "p.txt", "--save", "-", "--json")[2]
    assert run("prove", "p.txt", "--save", "no/such/a.json")[:2] == (2, "")
    assert Path("p.txt").read_text() == "prove x^2 >= 0"
    assert json.loads(run("prove", "p.txt", "--save", "-")[1])["kind"] == "prove"


def test_a_whole_folder_checks_beside_its_summary(run):
    run("lyapunov", "x = -x", "-o", "L")
    paths = sorted(Path("L").glob("*.json"))
    status, out, err = run("check", *paths)
    assert (status, out.count(": valid")) == (0, len(paths) - 1)
    assert "result.json: skipped" in err
    assert run("check", "L/result.json")[0] == 1
    assert run("check", *paths[1:])[0] == 1  # a certificate that it lists is missing


@pytest.mark.parametrize(
    "words",
    [
        ["prove", "kx^2 >= 0", "--given", "k < 0"],
        ["minimize", "kx^2", "--given", "k < 0"],
        ["maximize", "-kx^2", "--given", "k < 0"],
        ["lyapunov", "k = -k", "--region", "k < 1", "--function", "e^2*0 + k^2"],
        ["check", FROZEN / "prove.proved.json", "--claim", "kx^2 >= 0", "--given", "k < 0"],
    ],
)
def test_a_doubt_is_on_standard_error_and_in_json_or_else_refused(run, words, recwarn):
    _, out, err = run(*words, "--json")
    doubt = json.loads(out)["warnings"][0]
    assert err.count(f"warning: {doubt}") == 1 and not recwarn.list
    status, out, _ = run(*words, "--json", "--strict")
    assert status == 2 and doubt in json.loads(out)["reason"]


def test_checking_any_kind_of_answer_loads_no_solver():
    code = "import sys; from certify.cli import main; assert not main(); print(*sys.modules)"
    words = [sys.executable, "-c", code, "check", *sorted(FROZEN.glob("*.json"))]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "certify.answers.check" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "mpmath", "clarabel", "certify.saving"}
