"""The phases of a guarded task, and how it ends without a result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from certify.runtime.budget import Budget


class Stopped(Exception):
    """A search ended without a result."""

    def __init__(self, cause: str, stage: str = "", offered: Any = None) -> None:
        super().__init__(cause, stage, offered)
        self.cause, self.stage, self.offered = cause, stage, offered

    def __str__(self) -> str:
        return f"{self.cause} during: {self.stage}" if self.stage else self.cause


class Phase(NamedTuple):
    """Returned by a task that goes on with another. The picklable `note` reaches the caller."""

    task: Callable[[Budget], object]
    note: object


def through_phases(
    task: Callable[[Budget], object], budget: Budget, begin: Callable[[Phase], None]
) -> object:
    while isinstance(result := task(budget), Phase):
        begin(result)
        task = result.task
    return result


def panic(error: BaseException) -> str:
    return f"a native library failed ({type(error).__name__}: {error})"
