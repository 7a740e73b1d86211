"""Reading files as people save them, and writing them so that nothing is lost."""

from __future__ import annotations

import codecs
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from certify.kernel.errors import InputError, Limits

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a spreadsheet, a document or a zip archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or a document",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
    b"\x1f\x8b": "compressed",
}


def shown(path: FilePath) -> str:
    """The name of a file in a message."""
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: FilePath, limits: Limits) -> bytes:
    """The contents of a file, or of standard input for "-"."""
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("cannot read standard input: it is closed")
            return _bounded(sys.stdin.buffer, limits)
        if "\0" in os.fspath(path):
            raise InputError(f"{os.fspath(path)!r} is not a file name")
        with open(path, "rb") as stream:
            limits.require("size", os.fstat(stream.fileno()).st_size)
            return _bounded(stream, limits)
    except OSError as error:
        raise InputError(f"cannot read {shown(path)}: {_cause(error)}") from None


def read_text(path: FilePath, limits: Limits) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    return decode(read_bytes(path, limits), shown(path))


def decode(data: bytes, origin: str) -> str:
    for signature, kind in _CONTAINERS.items():
        if data.startswith(signature):
            raise InputError(f"{origin} is {kind}: save it as plain text")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # Valid UTF-8 beside invalid bytes is a damaged file: as Windows-1252 it would be misread.
        if encoding != "utf-8" or not data.decode("utf-8", "ignore").isascii():
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"{origin}, line {line}: the text is not valid {encoding.upper()}; "
                "save the file again as UTF-8"
            ) from None
        # Western text has no long run of such bytes. In a comment, one does no harm.
        if foreign := re.search(rb"(?m)^[^#\n]*?[\xa1-\xff]{4}", data):
            line = data.count(b"\n", 0, foreign.end()) + 1
            raise InputError(
                f"{origin}, line {line}: the text is neither UTF-8 nor Windows-1252; "
                "save the file again as UTF-8"
            ) from None
        text = data.decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{origin} is not a text file: save it as plain text in UTF-8")
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def require_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Fail now if writing `path` would fail later, or would replace one of the `inputs`."""
    if path == "-":
        return
    target = _target(path)
    if os.path.isfile(target) and any(_is_same_file(target, source) for source in inputs):
        raise InputError(f"{shown(path)} is also the input: choose another output path")
    if not _is_stream(path):
        with writing(path):
            descriptor, draft = _draft(target)
            os.close(descriptor)
            os.unlink(draft)


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    """A write that fails inside names this path, which the system's own error often lacks."""
    try:
        yield
    except OSError as error:
        if path == "-" and isinstance(error, BrokenPipeError):
            raise  # the reader has had enough, as `head` does
        name = "standard output" if path == "-" else os.fspath(path)
        raise InputError(f"cannot write {name}: {_cause(error)}") from None


def write_atomically(path: FilePath, contents: str | bytes) -> None:
    """Replace the file all at once, or leave it as it was. "-" is standard output."""
    data = contents.encode() if isinstance(contents, str) else contents
    if path == "-":
        with writing(path):
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        return
    target = _target(path)
    with writing(path):
        if _is_stream(path):
            with open(path, "wb") as device:
                device.write(data)
            return
        descriptor, draft = _draft(target)
        try:
            with open(descriptor, "wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(descriptor)
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)
        except BaseException:
            with suppress(OSError):
                os.unlink(draft)
            raise


def _bounded(stream: BinaryIO, limits: Limits) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 20):
        size += len(chunk)
        limits.require("size", size)
        chunks.append(chunk)
    return b"".join(chunks)


def _unmarked(data: bytes) -> str:
    """Mostly ASCII text in a wide encoding shows itself by where its zero bytes are."""
    head = data[:4096].rstrip(b"\0")
    zeros = "".join("0" if 2 * head[k::4].count(0) > len(head[k::4]) else "x" for k in range(4))
    wide = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
    return wide.get(zeros, "utf-8")


def _target(path: FilePath) -> str:
    """The file that a write replaces. A symbolic link stays, and its file changes."""
    name = os.fspath(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not a file name")
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise InputError(f"cannot write {name}: it is a folder; name a file in it")
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise InputError(f"cannot write {name}: the file is read-only")
    return os.path.realpath(name)


def _is_same_file(target: str, source: FilePath) -> bool:
    try:
        return os.path.samestat(os.stat(target), os.stat(0 if source == "-" else source))
    except (OSError, ValueError):  # an input that is no file cannot be overwritten
        return False


def _is_stream(path: FilePath) -> bool:
    """A device or a pipe must be written to, never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _draft(target: str) -> tuple[int, str]:
    """A new file beside the target. Unlike tempfile's, it has the user's usual permissions."""
    with suppress(FileNotFoundError):
        os.stat(target)  # a name that is too long fails here, and not only at the last step
    draft = os.path.join(os.path.dirname(target), f".certify-{os.urandom(8).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(draft, flags, 0o666), draft


def _cause(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file or folder"
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    return (error.strerror or str(error)).lower()
