import re
import shutil
import subprocess

import pytest
from handmade import BUILDERS, LONG_FACTOR, certificate

from certify import Limits
from certify.render.exports.integral import integral
from certify.render.exports.notation import prelude

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="coqc is not installed")
CHECKER = prelude("checker.v")
STANDARD_AXIOMS = {"sig_forall_dec", "sig_not_dec", "functional_extensionality_dep", "classic"}


def compiled(text, folder):
    (folder / "Claim.v").write_text(text)
    return subprocess.run(["coqc", "Claim.v"], cwd=folder, capture_output=True, text=True)


def axioms(output):
    return {name.split(".")[-1] for name in re.findall(r"(?m)^([\w.]+)\s+:", output)}


def theorem(name):
    text = certificate(name).export("coq")
    return " ".join(text[text.index("Theorem claim") : text.rindex("Proof.")].split())


@needs_coq
def test_coq_accepts_every_rule_on_the_axioms_of_the_reals_alone(tmp_path):
    own = {name: certificate(name).export("coq").removeprefix(CHECKER) for name in BUILDERS}
    modules = "".join(f"Module M_{name}.\n{text}End M_{name}.\n" for name, text in own.items())
    run = compiled(f"{CHECKER}{modules}Print Assumptions M_powers.claim.\n", tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert "sig_forall_dec" in axioms(run.stdout) and axioms(run.stdout) <= STANDARD_AXIOMS


@needs_coq
@pytest.mark.parametrize(
    "edits",
    [
        {"x + 1 / x >= 2": "x + 1 / x >= 3"},
        {"x + 1 / x >= 2": "x + 1 / x > 2", "x' + 1 / x' >= 2": "x' + 1 / x' > 2"},
    ],
    ids=["in the theorem", "in the certificate too"],
)
def test_coq_rejects_a_statement_made_false(edits, tmp_path):
    text = certificate("reciprocal").export("coq")
    for old, new in edits.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    run = compiled(text, tmp_path)
    assert run.returncode and int(re.search(r"line (\d+)", run.stderr)[1]) > CHECKER.count("\n")


@pytest.mark.parametrize("name", BUILDERS)
def test_nothing_is_assumed_and_no_solver_is_called(name):
    words = set(re.findall(r"[\w']+", certificate(name).export("coq")))
    assert words.isdisjoint({"Admitted", "admit", "Axiom", "Parameter", "psatz", "sos", "nra"})


def test_the_theorem_is_the_claim_as_written():
    assert theorem("reciprocal") == "Theorem claim : forall x : R, x > 0 -> x + 1 / x >= 2."
    assert theorem("infeasible") == "Theorem claim : forall x : R, x^2 < 0 -> False."


def test_side_conditions_are_assumed_unless_plainly_implied():
    assert "x >= 0 -> sqrt x <> 0 -> y >= 0 -> z <> 0 ->" in theorem("powers")
    assert theorem("nested").count("->") == 1


def test_long_ldl_numbers_give_way_to_a_short_factor():
    block = integral(LONG_FACTOR)
    assert block.sum_of_squares(Limits()) == LONG_FACTOR.sum_of_squares(Limits())
    assert max(weight.height_bits() for weight in LONG_FACTOR.weights) > 64
    assert all(
        v.q == 1 and abs(v) < 2**32 for v in block.rows.entries() + block.remainder.entries()
    )
