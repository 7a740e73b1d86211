"""Certificates for proof assistants, papers and other programs."""

from __future__ import annotations

from os import PathLike

from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.render.formats import FORMATS, require_target, write

__all__ = ["FORMATS", "export"]


def export(
    certificate: Certificate | str | PathLike[str],
    to: str,
    path: str | PathLike[str] | None = None,
    *,
    limits: Limits | None = None,
    theorem: str | None = None,
) -> str:
    """The text of the export, which is also written to `path` if there is one.

    For "matrices", `path` is the folder to write, and the text is its manifest. A certificate
    that the kernel does not accept raises InvalidCertificate, and nothing is written.
    For "lean", `theorem` is the Lean text from which a saved certificate was proved.
    """
    if not isinstance(certificate, Certificate | str | PathLike):
        kind = type(certificate).__name__
        raise InputError(f"export takes a path or a Certificate (result.certificate), not {kind}")
    if theorem is not None and to != "lean":
        raise InputError(f"a theorem is needed only by the export to lean, not by that to {to}")
    require_target(to, path, [] if isinstance(certificate, Certificate) else [certificate])
    if not isinstance(certificate, Certificate):
        certificate = Certificate.load(certificate, limits)
    return write(certificate._verified(), to, path, theorem or certificate.source)
