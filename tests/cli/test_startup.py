"""What a small task leaves unloaded."""

import json
import subprocess
import sys

import pytest

DISC = ["x*y + 1 > 0", "--given", "x^2 + y^2 <= 1"]
GOAL = {"variables": ["x0"], "definitions": [], "given": ["x0 > 1"], "prove": "x0^2 > x0"}
HEAVY = {
    *("dask", "matplotlib", "mpmath", "multiprocessing", "numpy", "scipy", "sympy"),
    *(f"certify.{name}" for name in ("answers", "batch", "elementary", "optimize", "programs")),
    *(f"certify.language.{name}" for name in ("lenient", "matrices", "prose")),
    "certify.language.lean.translation",
    "certify.render.formats",
    "certify.runtime.processes",
    "certify.saving",
    "certify.smtlib.solver",
}
# A busy machine must not make a small search look slow, and so move it to another process.
PATIENT = "from certify.runtime import guard; guard._PATIENCE = 600"


def last_words(code, *arguments, stdin=""):
    command = [sys.executable, "-c", f"import sys; {PATIENT}; {code}", *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def loaded_by(*arguments, stdin=""):
    code = "from certify.cli import main; assert not main(); print(*sys.modules)"
    return last_words(code, *arguments, stdin=stdin)


def test_a_small_claim_loads_no_other_reader_and_no_export(tmp_path):
    loaded = loaded_by("prove", *DISC, "-o", tmp_path / "disc.json")
    assert "certify.prover" in loaded
    assert not loaded & {*HEAVY, "certify.render.exports", "certify.cli.check"}


def test_the_tactic_loads_no_reader_and_no_prose():
    loaded = loaded_by("lean", "--goal", stdin=json.dumps(GOAL))
    assert "certify.render.exports.lean.data" in loaded
    assert not loaded & {*HEAVY, "certify.language.reader", "certify.render.prose"}


@pytest.mark.parametrize(("call", "kept"), [("main()", False), ("main(sys.argv[1:])", True)])
def test_only_the_command_itself_changes_how_garbage_is_collected(call, kept):
    code = (
        "import gc; from certify.cli import main;"
        "state = gc.get_threshold(), gc.get_freeze_count();"
        f"{call}; print(state == (gc.get_threshold(), gc.get_freeze_count()))"
    )
    assert last_words(code, "prove", *DISC) == {str(kept)}
