"""Certificates for proof assistants, papers and other programs."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike

from certify.certificate import Certificate
from certify.files import require_writable, write_atomically
from certify.kernel.check import Verified
from certify.kernel.errors import InputError, Limits, bounded_stack
from certify.render.exports import coq, lean, matrices, python, symbolic
from certify.render.prose import latex

__all__ = ["FORMATS", "export"]

_RENDERERS: dict[str, Callable[[Verified], str]] = {
    "coq": coq.render,
    "lean": lean.render,
    "latex": latex.render,
    "sympy": symbolic.render,
    "python": python.render,
}
FORMATS = (*_RENDERERS, "matrices")


def export(
    certificate: Certificate | str | PathLike[str],
    to: str,
    path: str | PathLike[str] | None = None,
    *,
    limits: Limits | None = None,
) -> str:
    """The text of the export, which is also written to `path` if there is one.

    For "matrices", `path` is the folder to write, and the text is its manifest. A certificate
    that the kernel does not accept raises InvalidCertificate, and nothing is written.
    """
    if to not in FORMATS:
        raise InputError(f"cannot export to {to!r}: choose one of {', '.join(FORMATS)}")
    if not isinstance(certificate, Certificate | str | PathLike):
        kind = type(certificate).__name__
        raise InputError(f"export takes a path or a Certificate (result.certificate), not {kind}")
    if to == "matrices":
        matrices.require_replaceable(path or "")
    elif path is not None:
        require_writable(path, [] if isinstance(certificate, Certificate) else [certificate])
    if not isinstance(certificate, Certificate):
        certificate = Certificate.load(certificate, limits)
    verified = certificate._verified()
    with bounded_stack():
        if to == "matrices":
            files = matrices.render(verified)
            matrices.write(files, path or "")
            return files[matrices.MANIFEST]
        text = _RENDERERS[to](verified)
    if path is not None:
        write_atomically(path, text)
    return text
