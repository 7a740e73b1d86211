"""certify lyapunov, copositive and sdp."""

import io
import json
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([*map(str, words), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return run


def test_lyapunov_saves_a_certificate_for_each_condition(run):
    status, fields = run("lyapunov", EXAMPLES / "van-der-pol.ode", "--degree", 4, "-o", "out")
    assert status == 0 and fields == json.loads(Path("out/result.json").read_text())
    assert fields["certificates"] == [f"{name}.json" for name in fields["conditions"]]
    theorems = {name: certify.check(Path("out", name)) for name in fields["certificates"]}
    assert theorems["bounded.json"].statement.given == (
        f"{fields['function']} <= {fields['level']}",
    )


@pytest.mark.parametrize(
    "saved",
    [
        "x' = -x + y\ny' = -x\n   - y^3\n".encode("utf-16"),
        "# a comment\r\n\r\n  dx/dt = −x + y\r\n  dy/dt = −x − y³;\r\nEquilibrium: (0, 0)".encode(),
        b'{"x": "-x + y", "y": "-x - y^3"}',
    ],
)
def test_lyapunov_reads_files_as_people_save_them(run, saved):
    Path("system").write_bytes(saved)
    assert run("lyapunov", "system") == run("lyapunov", "x = -x + y", "y = -x - y^3")
    assert run("lyapunov", "system")[1]["function"] == "x^2 + y^2"


@pytest.mark.parametrize(
    "text",
    ["A\n0;1\n-2;-0,5\n", "sep=,\n0,1\n-2,-.5", "A = [0 1; -2 -1/2]", "[[0, 1], [-2, -0.5]]"],
)
def test_lyapunov_reads_the_matrix_of_a_linear_system(run, text):
    Path("a.csv").write_text(text)
    status, fields = run("lyapunov", "a.csv")
    assert status == 0 and fields["field"] == {"x1": "x2", "x2": "-2*x1 - 1/2*x2"}


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        (["x = 1 - x", "--equilibrium", "x = 1"], 0, "proved"),
        (["x = -x + x^3", "--grow", "--degree", 2], 0, "level"),
        (["x = -x", "--function", "-x^2"], 1, "counterexample"),
        (["x = x"], 3, "unstable"),
        (["x = 1 - x"], 2, "not an equilibrium"),
        (["x = -x", "x = -2x"], 2, "stated twice"),
        (["x = -x", "-y"], 2, "no equation"),
        (["-x"], 2, "no equation"),
        (["x = -x", "--grow", "--level", 1], 2, "--grow"),
        (["x = -x", "-o", "missing/deeper"], 2, "missing"),
        (["missing.ode"], 2, "no file"),
    ],
)
def test_lyapunov_statuses(run, words, code, said):
    status, fields = run("lyapunov", *words)
    assert status == code and said in json.dumps(fields)


def test_copositive(run):
    status, fields = run("copositive", EXAMPLES / "horn.csv", "-o", "horn.json")
    assert (status, fields["level"]) == (0, 1) and certify.check("horn.json")
    assert run("copositive", EXAMPLES / "horn.csv", "--max-level", 0)[0] == 3
    status, fields = run("copositive", "[1 -2; -2 1]")
    assert (status, fields["vector"]) == (1, ["1", "1"])
    Path("a.csv").write_text("1;2\n2;two\n")
    status, fields = run("copositive", "a.csv")
    assert status == 2 and "row 2, column 2" in fields["reason"]


@pytest.mark.parametrize(
    ("command", "name"),
    [("copositive", "horn.csv"), ("lyapunov", "van-der-pol.ode"), ("sdp", "pentagon.dat-s")],
)
def test_standard_input(run, monkeypatch, command, name):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO((EXAMPLES / name).read_bytes())))
    assert run(command, "-") == run(command, EXAMPLES / name)


def test_sdp_encloses_the_lovasz_number_of_the_pentagon(run):
    status, fields = run("sdp", EXAMPLES / "pentagon.dat-s", "-o", "out")
    low, high = Fraction(fields["lower_bound"]), Fraction(fields["upper_bound"])
    assert status == 0 and low**2 < 5 < high**2 and high - low < 1e-5
    assert [bool(certify.check(Path("out", name))) for name in fields["certificates"]] == [True] * 2


def test_the_output_never_replaces_the_input(run):
    text = "1\n1\n1\n1\n1 1 1 1 1\n"
    Path("result.json").write_text(text)
    assert (
        run("sdp", "result.json", "-o", ".")[0]
        == run("sdp", "result.json", "-o", "result.json")[0]
        == 2
    )
    assert Path("result.json").read_text() == text
