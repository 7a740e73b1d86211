"""The files in the folders named frozen must open for ever. Add to them; never edit or remove one.

Each test of coverage reads its list from the code, so a new rule, law or kind needs a new file.
"""

import json
import shutil
from pathlib import Path
from typing import get_args

import pytest

import certify
from certify import batch
from certify.answers import claims, measures, optima, programs, scripts, sdp
from certify.answers.check import Kind
from certify.batch.outcome import RowStatus
from certify.kernel.elementary import LAWS, PRIMITIVES
from certify.kernel.errors import Limits
from certify.kernel.facts import Relation
from certify.kernel.statement import Problem
from certify.kernel.steps import RULES, Block
from certify.kernel.syntax import OPERATIONS
from certify.terms.trees import walk

TESTS = Path(__file__).parent
CERTIFICATES = sorted(TESTS.glob("frozen/*.json"))
ANSWERS = sorted(TESTS.glob("answers/frozen/*.json"))
BATCH = TESTS / "frozen/batch"  # test_batch.py opens that of release 1.0


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def objects(paths):
    """Every JSON object in these files."""
    found = []
    for path in paths:
        json.loads(path.read_bytes(), object_hook=lambda part: found.append(part) or part)
    return found


def values(key, paths=CERTIFICATES):
    return {part[key] for part in objects(paths) if key in part}


@each(CERTIFICATES)
def test_a_certificate_opens(path):
    certificate, stored = certify.Certificate.load(path), json.loads(path.read_bytes())
    given, claim = stored["statement"]["given"], stored["statement"]["prove"]
    assert certify.check(path, claim=claim, given=given).statement == certificate.statement
    assert json.loads(certificate.to_json()) == stored
    assert claim in str(certificate)


@each(ANSWERS)
def test_an_answer_opens(path):
    answer, stored = certify.check(path), json.loads(path.read_bytes())
    assert (answer.problem, answer.answer) == (stored["problem"], stored["answer"])
    assert (answer.kind, answer.status) == (stored["kind"], stored["answer"]["status"])
    assert str(answer)


def test_the_batch_opens_and_has_no_row_left_to_do(tmp_path):
    folder = shutil.copytree(BATCH, tmp_path / "copy")
    records = list(batch.results(folder))
    summary = batch.run(folder / "rows.jsonl", folder, save=True)
    assert (summary.resumed, summary.retired) == (len(records), 0)
    assert (folder / "results.jsonl").read_bytes() == (BATCH / "results.jsonl").read_bytes()
    for record in records:
        if record["status"] in ("proved", "bounded", "infeasible"):
            assert certify.check(folder / record["certificate"]).statement
        assert certify.check(folder / record["answer_file"]).status == record["status"]


def test_the_certificates_have_every_rule_law_and_form():
    assert values("format") == {"certify/1", "certify/2"}
    assert values("rule") == set(RULES)
    assert values("law") == set(LAWS)
    assert values("function") == set(PRIMITIVES)
    assert values("relation") == set(get_args(Relation))
    keys = {key for part in objects(CERTIFICATES) for key in part}
    assert keys >= {*Block._fields, "multiples", "domain", "order"}


def test_their_statements_have_every_operation():
    problems = [Problem(certify.check(path).statement, Limits()) for path in CERTIFICATES]
    trees = [tree for problem in problems for tree in (*problem.given, problem.claim)]
    assert {node.op for tree in trees for node in walk(tree)} >= set(OPERATIONS)


def test_the_answers_have_every_kind():
    assert values("kind", ANSWERS) == set(get_args(Kind))


@pytest.mark.parametrize(
    ("kind", "statuses"),
    [
        ("prove", claims.Verdict),
        ("smtlib", scripts.Satisfiability),
        ("minimize", optima.Ending),
        ("maximize", optima.Ending),
        ("sdp", sdp.SdpVerdict),
        ("program", programs.Outcome),
        ("measures", measures.Ending),
    ],
)
def test_the_answers_have_every_status_that_asserts_something(kind, statuses):
    paths = [path for path in ANSWERS if path.name.startswith(f"{kind}.")]
    assert values("status", paths) >= set(get_args(statuses)) - {"unknown"}


def test_the_batch_has_every_status_that_is_kept():
    statuses = {record["status"] for record in batch.results(BATCH)}
    assert statuses == set(RowStatus) - {"unknown", "error"}
