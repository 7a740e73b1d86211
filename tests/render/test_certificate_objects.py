import json
import pickle

import pytest
from handmade import BUILDERS, certificate, identity

from certify import InputError, InvalidCertificate, Limits
from certify.certificate import Certificate, check
from certify.cli import main
from certify.export import FORMATS, export
from certify.kernel.statement import Problem, Statement


@pytest.fixture
def saved(tmp_path):
    certificate("minimum").save(tmp_path / "c.json")
    return tmp_path / "c.json"


@pytest.mark.parametrize("name", BUILDERS)
def test_files_and_pickles_round_trip(name, tmp_path):
    original = certificate(name)
    original.save(tmp_path / "c.json")
    assert (tmp_path / "c.json").read_bytes().isascii()
    assert Certificate.load(tmp_path / "c.json") == original
    assert b"flint" not in pickle.dumps(original)
    assert check(pickle.loads(pickle.dumps(original))).statement == BUILDERS[name][0]


def test_a_wrong_proof_makes_no_certificate():
    problem = Problem(Statement((), "x >= 0"), Limits())
    with pytest.raises(InvalidCertificate):
        Certificate.from_proof(problem, (identity(problem.facts),))


def test_check_trusts_no_earlier_verdict(saved):
    loaded = Certificate.load(saved)
    loaded._statement = loaded.statement._replace(given=())
    with pytest.raises(InvalidCertificate):
        check(loaded)


def test_check_compares_the_claim(saved):
    given = ["0<=y and z>=0", "(x) >= 0"]
    assert "prove min(x, y, z) >= 0" in str(check(saved, claim="min(x,y,z)>=0", given=given))
    with pytest.raises(InvalidCertificate, match="proves min"):
        check(saved, claim="min(x, y, z) > 0", given=given)
    with pytest.raises(InvalidCertificate, match="assumes x >= 0"):
        check(saved, claim="min(x, y, z) >= 0", given=given[:1])
    with pytest.raises(InvalidCertificate, match="lacks the given x > 5"):
        check(saved, claim="min(x, y, z) >= 0", given=[*given, "x > 5"])
    with pytest.raises(InputError, match="name the claim"):
        check(saved, given=given)


def test_bad_arguments_are_named(saved):
    for call in (lambda: check(None), lambda: export(None, "coq")):
        with pytest.raises(InputError, match="path or a Certificate"):
            call()
    with pytest.raises(InputError, match="choose one of coq"):
        export(saved, "isabelle")
    with pytest.raises(InputError, match="name the folder"):
        export(saved, "matrices")


@pytest.mark.parametrize("to", FORMATS)
def test_an_invalid_certificate_is_never_exported(to, saved, tmp_path):
    data = json.loads(saved.read_text())
    data["statement"]["prove"] = "min(x, y, z) >= 1"
    saved.write_text(json.dumps(data))
    assert main(["export", str(saved), "--to", to, "-o", str(tmp_path / "out")]) == 1
    forged = Certificate(Statement((), "x >= 1"), data["proof"], Limits())
    with pytest.raises(InvalidCertificate):
        forged.export(to, tmp_path / "out")
    assert list(tmp_path.iterdir()) == [saved]


@pytest.mark.parametrize("to", FORMATS)
def test_the_command_exports_and_spares_its_input(to, saved, tmp_path, capsys):
    before = saved.read_text()
    assert main(["export", str(saved), "--to", to, "-o", str(saved)]) == 2
    assert main(["export", str(saved), "--to", to, "-o", str(tmp_path / "no" / "out")]) == 2
    assert main(["export", str(saved), "--to", to, "-o", str(tmp_path / "out")]) == 0
    assert saved.read_text() == before and capsys.readouterr().out == ""
    if to != "matrices":
        assert main(["export", str(saved), "--to", to]) == 0
        assert capsys.readouterr().out == (tmp_path / "out").read_text(encoding="utf-8")


def test_the_command_shows(saved, capsys):
    assert main(["show", str(saved)]) == 0
    shown = capsys.readouterr().out
    assert shown.startswith(f"{certificate('minimum')}\nEquality holds at")
    assert main(["show", str(saved), "--full"]) == 0
    assert len(capsys.readouterr().out) > len(shown)
