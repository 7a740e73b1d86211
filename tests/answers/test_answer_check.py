"""The envelope, and what must hold for the stored answers of every kind."""

import json
from typing import get_args

import pytest
from tampering import (
    GONE,
    accepted,
    edited,
    envelope,
    paths,
    rejected,
    stored,
    stored_names,
    words,
)

from certify.answers.check import Kind, verify
from certify.kernel.errors import InvalidCertificate, LimitError, Limits

DECIDED = [name for name in stored_names() if stored(name)["answer"]["status"] != "unknown"]


def test_every_kind_has_two_stored_answers():
    kinds = [stored(name)["kind"] for name in DECIDED]
    assert [kind for kind in get_args(Kind) if kinds.count(kind) < 2] == []


@pytest.mark.parametrize("name", stored_names())
def test_a_stored_answer_checks(name):
    document = stored(name)
    found = accepted(document)
    assert (found.kind, found.fields) == (name.split(".")[0], document)
    assert found.finding.status == document["answer"]["status"]


@pytest.mark.parametrize("name", DECIDED)
def test_an_answer_fails_for_another_problem(name):
    """Within one status, the same evidence may rightly answer two problems: x > 0 and 2*x > 0."""
    document, others = stored(name), map(stored, stored_names(name.split(".")[0]))
    others = [other for other in others if other["problem"] != document["problem"]]
    status = document["answer"]["status"]
    differing = [other for other in others if other["answer"]["status"] not in (status, "unknown")]
    assert others
    for other in differing or others:
        rejected(edited(document, "problem", other["problem"]))
    rejected(edited(document, "problem", {}))


@pytest.mark.parametrize("name", DECIDED)
def test_an_answer_fails_without_any_piece_of_its_evidence(name):
    """The pieces are the keys of objects, and the items of lists that are no single numbers."""
    document = stored(name)
    for path in paths(document["evidence"], ("evidence",)):
        holder = document
        for step in path:
            holder = holder[step]
        if not isinstance(holder, str):
            rejected(edited(document, path, GONE))
    rejected(edited(document, "evidence", GONE))


@pytest.mark.parametrize("name", stored_names())
@pytest.mark.parametrize("part", ["problem", "answer", "evidence"])
def test_nothing_in_a_file_goes_unread(name, part):
    rejected(edited(stored(name), (part, "remark"), "all is well"))


@pytest.mark.parametrize("name", DECIDED)
def test_an_answer_fails_with_another_status(name):
    document = stored(name)
    statuses = {stored(other)["answer"]["status"] for other in stored_names(document["kind"])}
    for status in statuses - {document["answer"]["status"], "unknown"} | {"certain"}:
        rejected(edited(document, "answer.status", status))


def test_the_envelope_is_strict():
    document = stored("prove.proved")
    rejected(edited(document, "format", "certify/1"), "is no answer")
    rejected(edited(document, "format", "certify-answer/2"), "upgrade certify")
    rejected(edited(document, "format", "certify-answer/2x"), "is no answer")
    rejected(edited(document, "format", "answer"), "is no answer")
    rejected(edited(document, "kind", "guess"), "expected one of prove")
    rejected(edited(document, "statement", {}), "expected an object with the keys")
    rejected(edited(document, "problem.prove", "x >="), "not in canonical syntax")
    rejected([], "expected an object")
    with pytest.raises(InvalidCertificate, match="not JSON"):
        verify(b"{", Limits())


def test_a_file_has_a_limit_on_its_size():
    data = json.dumps(stored("prove.proved")).encode()
    assert verify(data, Limits(size=len(data)))
    with pytest.raises(LimitError, match="size"):
        verify(data, Limits(size=len(data) - 1))


def test_a_deep_file_ends_in_our_own_error():
    with pytest.raises(LimitError, match="nesting"):
        verify(b"[" * 100_000, Limits())


@pytest.mark.parametrize("kind", get_args(Kind))
def test_a_problem_that_was_not_read_has_no_answer(kind):
    assert words(envelope(kind, {}, {"status": "unknown"})) == [
        "the call was stopped before it had read its problem",
        "unknown: nothing is asserted",
    ]
    rejected(envelope(kind, {}, {"status": "proved"}))
