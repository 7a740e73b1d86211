"""Whether a task that has begun here would do the same in a fresh interpreter."""

from __future__ import annotations

import io
import os
import pickle
from collections.abc import Iterator
from typing import Any


def pickled(task: object) -> bytes | None:
    """None if the task holds anything that cannot be read a second time, or elsewhere."""
    stream = io.BytesIO()
    try:
        _Pickler(stream).dump(task)
    except Exception:  # the user's own objects fail in any way that they like
        return None
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if (
            isinstance(value, Iterator)  # many do pickle, but without the items already taken
            or getattr(value, "__module__", None) == "__main__"
            or (isinstance(value, os.PathLike) and _is_stream(value))
        ):
            raise pickle.PicklingError
        return NotImplemented


def _is_stream(path: os.PathLike[str]) -> bool:
    private = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return private or not os.path.isfile(path)
