"""The python, sympy and matrices exports."""

import ast
import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from handmade import BUILDERS, certificate

from certify import InputError

add_up = runpy.run_path(str(Path(__file__).parents[2] / "examples/add_up_matrices.py"))["add_up"]


def executed(text):
    namespace = {"__name__": "__main__"}
    exec(text, namespace)
    return namespace


def identities(name):
    return certificate(name).to_json().count('"identity"')


@pytest.mark.parametrize("name", BUILDERS)
def test_the_script_verifies(name, capsys):
    assert executed(certificate(name).export("python"))["CLAIM"] == BUILDERS[name][0].prove
    assert capsys.readouterr().out.startswith("valid\n")


def test_the_script_needs_fractions_alone(tmp_path):
    text = certificate("spellings").export("python", tmp_path / "claim.py")
    imports = [n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert list(map(ast.unparse, imports)) == ["from fractions import Fraction"]
    command = [sys.executable, "-I", "-S", "-O", tmp_path / "claim.py"]
    assert "where x + y != 0" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        ("disc", "x*y + 1 > 0", "x*y > 0", "does not add up"),
        ("disc", '"weight": "1/2"', '"weight": "0"', "not positive"),
        ("disc", '"weights": ["1/2"]', '"weights": ["-1/2"]', "not a sum of squares"),
        ("reciprocal", '["x > 0"]', '["x >= 0"]', "wrong relation"),
        ("matrices", '["9"]', '["1"]', "not a sum of squares"),
        ("definitions", '"name": "_u"', '"name": "x"', "not fresh"),
        ("definitions", '"radicand": "0"', '"radicand": "1"', "wrong relation"),
        ("definitions", '"order": "2"', '"order": "0"', "order"),
        ("definitions", '"polynomial": "z"', '"polynomial": "sqrt(z)"', "not a polynomial"),
        ("minimum", '"fact": "7"', '"fact": "0"', "disjunction"),
        ("disc", "BRANCHES = [", "BRANCHES = [[], ", "left open"),
    ],
)
def test_the_script_rejects(name, old, new, complaint):
    text = certificate(name).export("python")
    assert old in text
    with pytest.raises(SystemExit, match=complaint):
        executed(text.replace(old, new))


@pytest.mark.parametrize("name", BUILDERS)
def test_sympy_identities_hold_exactly(name):
    module = executed(certificate(name).export("sympy"))
    assert len(module["identities"]) == identities(name)
    for identity in module["identities"]:
        assert sp.expand(identity.lhs - identity.rhs) == 0
    assert not sp.Tuple(module["claim"], *module["identities"]).atoms(sp.Float)


def test_sympy_has_the_claim_and_unexpanded_squares():
    module, (x, y) = executed(certificate("spellings").export("sympy")), sp.symbols("x y")
    assert [condition.doit() for condition in module["side_conditions"]] == [sp.Ne(x + y, 0)]
    assert module["claim"].lhs.doit() == 2 / (x + y)
    assert list(module["definitions"].values()) == [1 / (x + y)]
    assert executed(certificate("disc").export("sympy"))["identities"][0].has((x + y) ** 2)


@pytest.mark.parametrize("name", BUILDERS)
def test_matrices_add_up(name, tmp_path):
    manifest = json.loads(certificate(name).export("matrices", tmp_path / "out"))
    assert manifest["statement"]["prove"] == BUILDERS[name][0].prove
    assert add_up(tmp_path / "out") == identities(name)


@pytest.mark.parametrize("file", ["gram.csv", "D.csv", "basis.txt", "multiplier.txt"])
def test_changed_matrices_do_not(file, tmp_path):
    certificate("disc").export("matrices", tmp_path)
    (tmp_path / "block-1" / file).write_text("7\n")
    with pytest.raises(AssertionError):
        add_up(tmp_path)


def test_a_folder_is_replaced_only_if_it_is_an_export(tmp_path):
    folder = tmp_path / "out"
    certificate("disc").export("matrices", folder)
    certificate("infeasible").export("matrices", folder)
    assert sorted(path.name for path in folder.iterdir()) == ["block-1", "manifest.json"]
    (folder / "block-1" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        certificate("disc").export("matrices", folder)
    assert (folder / "block-1" / "notes.txt").read_text() == "mine"
    assert list(tmp_path.iterdir()) == [folder]


def test_a_failed_write_leaves_the_old_folder(tmp_path, monkeypatch):
    old, rename = certificate("disc").export("matrices", tmp_path / "out"), Path.rename

    def failing(source, target):
        if source.name == "new":
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(InputError, match="No space"):
        certificate("infeasible").export("matrices", tmp_path / "out")
    assert (tmp_path / "out" / "manifest.json").read_text() == old
    assert len(list(tmp_path.iterdir())) == 1
