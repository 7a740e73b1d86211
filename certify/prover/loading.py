"""The search imports its larger parts on first use. A process that forks imports them first.

Otherwise each of its children, such as the workers of a pool, would import them again.
"""

import gc
import os
from functools import cache
from importlib import import_module

from certify.search import strategies

_PARTS = (
    "points.descent",
    "points.refute",
    "runtime.processes",
    "runtime.relay",
    "sdp.build.builder",
    "sdp.build.restriction",
    "sdp.build.scales",
    "search.numerics",
)
_LIBRARIES = ("numpy.ma", "numpy.random", "queue")  # SciPy is for large claims alone


@cache
def load_search() -> None:
    from pkgutil import iter_modules

    for module in iter_modules(strategies.__path__, f"{strategies.__name__}."):
        import_module(module.name)
    for name in (*(f"certify.{part}" for part in _PARTS), *_LIBRARIES):
        import_module(name)
    if gc.isenabled():
        gc.collect()  # the imports have made that due


def before_forks() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=load_search)
