"""Lean theorems through `prove`: their answers, their repairs and the command."""

import io
import json

import pytest

import certify
from certify.cli import main
from certify.prover import repairs
from certify.runtime.budget import OutOfTime

pytestmark = pytest.mark.filterwarnings("ignore::certify.ReadingWarning")


@pytest.mark.parametrize(
    "text",
    [
        "(x : ℝ) : x / x ≤ 1",
        "(x : ℝ) : x / 0 = 0",
        "(x : ℝ) (h : x < 0) : √x = 0",
        "(x : ℝ) : √x ^ 2 ≥ x",
        "(a b : ℝ) : a * b / (a ^ 2 + b ^ 2) ≤ 1 / 2",
        "(a b : ℝ) (h : a * b = 1) : a ^ 2 / (a ^ 2 - a * b + b ^ 2) ≤ 4 / 3",
        "(x : ℝ) (h : 1 ≤ x) (k : x ≤ 2) : 1 / √(3 * x - x ^ 2) ≥ 2 / 3",
        ": (-8 : ℝ) ^ (1 / 3 : ℝ) = 1",
        "(x : ℝ) (h : 0 < x) : Real.log x ≤ x - 1",
        "(q : ℚ) : q ^ 2 ≥ 0",
    ],
)
def test_true_in_lean(text):
    result = certify.prove(theorem := f"theorem t {text}")
    assert result and not result.side_conditions
    assert result.certificate.source == result.theorem == theorem
    assert certify.check(result.certificate, claim=theorem)


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        ("(c : ℝ) (h : 0 ≤ c) : c + 1/c ≥ 2", "(c : ℝ) (h : 0 ≤ c) (hr1 : 0 < c) : c + 1/c ≥ 2"),
        (": ∀ x : ℝ, √x ^ 2 = x", ": ∀ x : ℝ, 0 ≤ x → √x ^ 2 = x"),
        (": ∀ x : ℝ, x / x = 1 ↔ True", ": ∀ x : ℝ, x ≠ 0 → (x / x = 1 ↔ True)"),
        (": (4 : ℝ) ^ (1/2) = 2", ": (4 : ℝ) ^ (1/2 : ℝ) = 2"),
        (": 1/3 > 0", ": (1/3 : ℝ) > 0"),
        ("(x : ℝ) : (x ^ (1/3)) ^ 3 = x", "(x : ℝ) (hr1 : 0 ≤ x) : (x ^ (1/3 : ℝ)) ^ 3 = x"),
        ("(x : Fin 1 → ℝ) : x 0 / x 0 = 1", "(x : Fin 1 → ℝ) (hr1 : x 0 ≠ 0) : x 0 / x 0 = 1"),
    ],
)
def test_false_only_by_a_convention(text, repair):
    result = certify.prove(f"theorem t {text}")
    assert result.status == "refuted" and result.certificate is None
    assert "false only by Lean's conventions" in result.warnings[-1]
    assert result.repair.theorem == f"theorem t {repair}"
    assert certify.check(result.repair.certificate, claim=result.repair.theorem)


@pytest.mark.parametrize(
    "text",
    [
        "(x : ℝ) : 1 / x ≥ 1",
        "(x : ℝ) (h : x = 0) : 1 / x = 1",  # a repair would only contradict the hypothesis
        "(x : ℝ) (h : 0 < x) : x ^ (1/2) ≥ x",
    ],
)
def test_no_repair_is_offered_for_a_false_idea(text):
    result = certify.prove(f"theorem t {text}")
    assert (result.status, result.repair) == ("refuted", None)
    assert "only" not in "".join(result.warnings)


def test_the_counterexample_outlasts_a_repair_that_runs_out_of_time(monkeypatch):
    def slow(*_):
        raise OutOfTime

    monkeypatch.setattr(repairs, "_repaired", slow)
    result = certify.prove("example (x : ℝ) : x / x = 1")
    assert result.counterexample == {"x": 0} and "x⁻¹ is 0 where x = 0" in result.warnings[0]


def test_an_irrational_point_refutes_nothing_about_rationals():
    assert certify.prove("example (q : ℚ) : q ^ 2 ≠ 2").status == "unknown"


def test_hypotheses_that_contradict_each_other():
    hypotheses = "(a b c : ℝ) (h : a * b * c = 1) (k : a ^ 2 + b ^ 2 + c ^ 2 = 1)"
    assert "contradict" in certify.prove(f"example {hypotheses} : a ^ 2 ≥ 0").warnings[0]


def test_strict_refuses_a_collapsed_exponent_and_givens_are_refused():
    with pytest.raises(certify.InputError, match="natural number 0"):
        certify.prove("example (x : ℝ) : x ^ (1/3) = 1", strict=True)
    with pytest.raises(certify.InputError, match="takes no givens"):
        certify.prove("example (x : ℝ) : x > 0", "x > 1")


def test_the_command(tmp_path, capsys, monkeypatch):
    path = tmp_path / "a.lean"
    good, bad = "theorem good (x : ℝ) : x / x ≤ 1 := by sorry\n", "lemma bad (x : ℝ) : x / x = 1\n"
    path.write_text(good + bad, encoding="utf-16")
    assert main(["prove", str(path)]) == 1
    assert "bad (line 2)\nrefuted" in capsys.readouterr().out
    assert main(["prove", str(path), "-o", str(tmp_path / "out.json")]) == 2
    assert main(["prove", str(path), "--theorem", "good", "-o", str(tmp_path / "out.json")]) == 0
    assert main(["check", str(tmp_path / "out.json"), "--claim", good]) == 0
    path.write_text(f"example (n : ℕ) : n ≥ 0 := by simp\n{good}", encoding="utf-8")
    capsys.readouterr()
    assert main(["prove", str(path), "--json"]) == 2
    found = json.loads(capsys.readouterr().out)["theorems"]
    assert [each["status"] for each in found] == ["error", "proved"]
    stream = io.TextIOWrapper(io.BufferedReader(io.BytesIO(bad.encode())))
    monkeypatch.setattr("sys.stdin", stream)
    assert main(["prove", "-"]) == 1
