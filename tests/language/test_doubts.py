"""Doubts are collected, issued or refused, and never lost."""

import pytest

from certify import InputError
from certify.language import doubts


def test_a_doubt_that_nobody_collects_is_a_warning_at_the_users_line():
    with pytest.warns(doubts.ReadingWarning, match="^this; or that$") as caught:
        doubts.doubt("this", "or that")
    assert caught[0].filename == __file__


def test_doubts_are_collected_once_each_and_passed_outwards():
    with doubts.collect() as outer:
        with doubts.collect() as inner:
            doubts.doubt("a", "b")
            doubts.doubt("a", "b")
        assert (inner, outer) == (["a; b"], [])
        doubts.issue(inner)
    assert outer == ["a; b"]


def test_strict_reaches_inner_calls():
    with pytest.raises(InputError, match="a; b"), doubts.collect(strict=True), doubts.collect():
        doubts.doubt("a", "b")
