"""Write the Lake package where a project can require it, and Lake can build it."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from certify.files import shown, write_atomically, writing
from certify.kernel.errors import InputError


def write_package(folder: Path) -> None:
    """The folder is new, empty, or an earlier copy, which this brings up to date."""
    contents = dict(_contents())
    with writing(folder):
        if folder.exists() and any(folder.iterdir()) and not _is_a_copy(folder):
            raise InputError(f"{shown(folder)} holds other files: name a new or an empty folder")
        (folder / "Certify").mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        write_atomically(folder / name, text)


def _contents() -> Iterator[tuple[str, bytes]]:
    package = files("certify") / "lean"
    for name in ("lakefile.toml", "lake-manifest.json", "Certify.lean"):
        yield name, (package / name).read_bytes()
    for source in (package / "Certify").iterdir():
        yield f"Certify/{source.name}", source.read_bytes()


def _is_a_copy(folder: Path) -> bool:
    lakefile = folder / "lakefile.toml"
    has_checker = (folder / "Certify" / "Checker.lean").is_file()
    return has_checker and lakefile.is_file() and b'name = "certify"\n' in lakefile.read_bytes()
