"""The formats that a verified proof can be written in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from os import PathLike

from certify.files import require_writable, write_atomically
from certify.kernel.check import Verified
from certify.kernel.errors import InputError, bounded_stack
from certify.render.exports import matrices, python, symbolic
from certify.render.exports.coq import file as coq
from certify.render.exports.lean import core, mathlib
from certify.render.prose import latex

Path = str | PathLike[str]

_RENDERERS: dict[str, Callable[[Verified], str]] = {
    "coq": coq.render,
    "lean": mathlib.render,
    "lean-core": core.render,
    "latex": latex.render,
    "sympy": symbolic.render,
    "python": python.render,
}
FORMATS = (*_RENDERERS, "matrices")


def require_target(to: str, path: Path | None, inputs: Sequence[Path] = ()) -> None:
    """Refuse an unknown format, or a place that cannot be written, before any work is done."""
    if to not in FORMATS:
        raise InputError(f"cannot export to {to!r}: choose one of {', '.join(FORMATS)}")
    if to == "matrices":
        matrices.require_replaceable(path or "")
    elif path is not None:
        require_writable(path, inputs)


@bounded_stack()
def write(verified: Verified, to: str, path: Path | None, source: str | None = None) -> str:
    """The text, which is also written to `path`. That of "matrices" is the folder's manifest.

    `source` is the text of the Lean theorem that the statement was read from.
    """
    if to == "matrices":
        files = matrices.render(verified)
        matrices.write(files, path or "")
        return files[matrices.MANIFEST]
    text = mathlib.render(verified, source) if to == "lean" else _RENDERERS[to](verified)
    if path is not None:
        write_atomically(path, text)
    return text
