"""The runner of public calls, with reading and searching in either process."""

import os
import sys
from functools import partial

import guarded_tasks as tasks
import pytest

from certify import InputError
from certify.calls import last_offer_or, run
from certify.language.doubts import ReadingWarning
from certify.runtime import processes
from certify.runtime.budget import Cores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks")
DOUBT = "kx is one variable; write k*x"


@pytest.fixture(params=["fork", "spawn"])
def method(request, monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: request.param == "fork")
    return request.param


def call(how, search=tasks.answering, words=("a", "b"), time_limit=60, strict=False):
    read = partial(tasks.read, words, how, search)
    return run(read, last_offer_or(tasks.Answer), time_limit, strict=strict)


@pytest.mark.parametrize("how", ["light", "heavy"])
def test_a_doubt_reaches_the_answer_and_the_user_once(method, how):
    with pytest.warns(ReadingWarning) as caught:
        answer = call(how)
    assert [(str(w.message), w.filename) for w in caught] == [(DOUBT, __file__)]
    assert answer.warnings == (DOUBT, "its own")
    assert answer.searcher != os.getpid()
    assert answer.reader == (os.getpid() if how == "light" else answer.searcher)


def test_strict_refuses_in_a_child_too(method):
    with pytest.raises(InputError, match="kx is one variable"):
        call("heavy", strict=True)


def test_reading_that_never_ends_is_stopped(method):
    assert call("stuck", time_limit=0.2) == tasks.Answer(
        reason="No answer was found: the time limit was reached."
    )


def test_a_stopped_search_keeps_what_a_child_read(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: True)
    with pytest.warns(ReadingWarning):
        answer = call("heavy", tasks.never_answering, time_limit=0.5)
    assert (answer.text, answer.warnings) == ("a b", (DOUBT,))
    assert "time limit" in answer.reason


def test_an_iterator_is_never_read_twice(method):
    with pytest.warns(ReadingWarning):
        answer = call("heavy", words=iter(["a", "b"]))
    assert answer.text == "a b"
    assert answer.searcher != os.getpid()


@pytest.mark.parametrize("how", ["light", "heavy"])
def test_several_cores_read_a_stream_once(method, how):
    reading, writing = os.pipe()
    os.write(writing, b"a\nb\n")
    os.close(writing)
    with open(reading) as stream, pytest.warns(ReadingWarning) as caught:
        read = partial(tasks.read, stream, how, tasks.answering)
        answer = run(read, last_offer_or(tasks.Answer), 60, cores=Cores(2, bool))
    assert (answer.text.split(), len(caught)) == (["a", "b"], 1)
    assert answer.searcher not in (os.getpid(), answer.reader)


def test_a_rejected_proof_is_an_honest_unknown(method):
    with pytest.warns(ReadingWarning):
        assert "kernel rejected" in call("light", tasks.forging).reason
