"""Doubts: where the input has a second plausible reading, the answer says which was taken.

A reader calls `doubt`. A public call reads inside `collect`, puts the lines in its answer, and
hands them to `issue`. A doubt that nobody collects is issued at once, so none is ever lost.
"""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

from certify.kernel.errors import InputError

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class ReadingWarning(UserWarning):
    """The input has a second plausible reading. The message says which one was taken."""


class DoubtError(InputError):
    """A doubt that was raised under `strict`."""


class _Collector(NamedTuple):
    lines: list[str]
    strict: bool


_collector: ContextVar[_Collector | None] = ContextVar("doubts", default=None)


def doubt(taken: str, other: str) -> None:
    """Name the reading that was `taken`, and say how to get the `other`."""
    issue([f"{taken}; {other}"])


@contextlib.contextmanager
def collect(strict: bool = False) -> Iterator[list[str]]:
    """The doubts raised inside, each once. Under `strict`, here or further out, one is an error."""
    outer = _collector.get()
    collector = _Collector([], strict or bool(outer and outer.strict))
    token = _collector.set(collector)
    try:
        yield collector.lines
    finally:
        _collector.reset(token)


def issue(lines: Iterable[str]) -> None:
    """Pass doubts on to whoever collects them, or else to the user as a `ReadingWarning`."""
    collector = _collector.get()
    for line in lines:
        if collector is None:
            warnings.warn(line, ReadingWarning, stacklevel=_level_of_user())
        elif collector.strict:
            raise DoubtError(f"strict reading refuses this doubt: {line}")
        elif line not in collector.lines:
            collector.lines.append(line)


def _level_of_user() -> int:
    """How far up the stack the nearest line outside certify is."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_code.co_filename.startswith((_PACKAGE, contextlib.__file__)):
        frame, level = frame.f_back, level + 1
    return level
