"""When Python looks for cyclic garbage. A search makes many small objects, and few cycles."""

import gc
from functools import cache

_SELDOM = 50_000  # new objects between collections


def collect_seldom() -> None:
    """For a process of our own. An application keeps its settings."""
    gc.set_threshold(_SELDOM, 20)


@cache
def collect_once() -> None:
    """The first call's imports make a full collection due. Else every fork would pay for it."""
    if gc.isenabled() and 0 < gc.get_threshold()[0] < _SELDOM:
        gc.collect()
