"""What kind of file a command was given, and what to do with one of another kind."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from certify import smtlib
from certify.kernel.errors import InputError, InvalidCertificate

CERTIFICATE = "a certificate: use certify check, show or export"
_ANSWER = "an answer file: use certify check or show; to export a proof, first write it with -o"
_SUMMARY = "a summary: name one of the certificates that it lists"
_BY_SUFFIX = {
    ".ode": "a vector field: use certify lyapunov",
    ".dat-s": "a semidefinite program: use certify sdp",
}
_SCRIPT = r"(?:\s|;.*\n)*+\(\s*(?:set-(?:logic|info|option)|(?:declare|define)-[a-z]+|assert)\s"


def start_of(path: str) -> str:
    """The first part of a plain file, or what has arrived on standard input. It stays unread."""
    if path == "-":
        data: bytes = getattr(getattr(sys.stdin, "buffer", None), "peek", bytes)()
        return data.decode(errors="ignore")
    if os.path.isfile(path):
        with suppress(OSError), open(path, encoding="utf-8-sig", errors="ignore") as file:
            return file.read(1 << 16)
    return ""


def is_script(path: str) -> bool:
    """Whether the file is SMT-LIB, by its name or by its first command."""
    return path.lower().endswith(smtlib.SUFFIXES) or bool(re.match(_SCRIPT, start_of(path)))


@contextmanager
def expected(path: str, kind: str = "") -> Iterator[None]:
    """A failure inside is put down to the file, if that is plainly of some other kind."""
    try:
        yield
    except (InputError, InvalidCertificate):
        if os.path.isfile(path) and (found := _kind(path)) not in (None, kind):
            raise InputError(f"{path} is {found}") from None
        raise


def _kind(path: str) -> str | None:
    start = start_of(path)
    if not start.lstrip().startswith("{"):
        return _BY_SUFFIX.get(os.path.splitext(path)[1].lower())
    if found := re.search(r'"format"\s*:\s*"certify(-answer)?', start):
        return _ANSWER if found[1] else CERTIFICATE
    return _SUMMARY if '"certificates"' in start else None
