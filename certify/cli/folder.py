"""Output for the commands that give several certificates."""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import count

from certify import files
from certify.certificate import Certificate
from certify.cli import options
from certify.cli.options import SUMMARY
from certify.kernel.errors import InputError, Limits


def add_folder(parser: ArgumentParser) -> None:
    options.add_output(parser, "FOLDER", f"write the certificates and {SUMMARY} into this folder")


def require_folder(folder: str | None, inputs: Iterable[str]) -> None:
    """Fail before the search, if the results could not be saved after it."""
    if folder is None:
        return
    if folder == "-" or os.path.isfile(folder):
        raise InputError(f"-o takes a folder, since there are several certificates, not {folder}")
    target = os.path.join(folder, SUMMARY) if os.path.isdir(folder) else os.path.normpath(folder)
    files.require_writable(target, inputs)


def finish(
    arguments: Namespace,
    result: object,
    fields: Mapping[str, object],
    certificates: Mapping[str, Certificate],
    inputs: Collection[str],
) -> None:
    """Print the result or its JSON `fields`, and save them with the certificates."""
    folder = arguments.output
    texts = {f"{name}.json": certificate.to_json() for name, certificate in certificates.items()}
    if folder is not None:
        fields = {**fields, "certificates": list(texts)}
    options.publish(arguments, result, fields)
    if folder is None:
        return
    summary = json.dumps(options.with_doubts(arguments, fields)) + "\n"
    for name in texts:
        if os.path.isdir(folder):
            files.require_writable(os.path.join(folder, name), inputs)
    with files.writing(folder):
        os.makedirs(folder, exist_ok=True)
        _set_aside(folder, texts, inputs)
    # The summary goes first, so that it names whatever an interrupted run leaves behind.
    for name, text in {SUMMARY: summary, **texts}.items():
        files.write_atomically(os.path.join(folder, name), text)
    if not arguments.json:
        print(f"{SUMMARY} and {len(texts)} certificates saved in {folder}", file=sys.stderr)


def _set_aside(folder: str, texts: Mapping[str, str], inputs: Collection[str]) -> None:
    """Move an earlier run's files into a new folder, unless this run writes them all again."""
    read = {os.path.realpath(path) for path in inputs}
    paths = {name: os.path.join(folder, name) for name in _listed(folder)}
    paths = {name: path for name, path in paths.items() if os.path.realpath(path) not in read}
    if all(_holds(path, texts.get(name)) for name, path in paths.items()):
        return
    free = (os.path.join(folder, f"earlier-{k}") for k in count(1))
    os.mkdir(aside := next(path for path in free if not os.path.lexists(path)))
    for name in (*paths, SUMMARY):
        os.replace(os.path.join(folder, name), os.path.join(aside, name))
    print(f"the earlier results in {folder} were moved to {aside}", file=sys.stderr)


def _listed(folder: str) -> list[str]:
    """The files of the folder that its summary names as certificates."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        names = json.loads(files.read_text(os.path.join(folder, SUMMARY), Limits()))["certificates"]
        return [name for name in os.listdir(folder) if name in names and name != SUMMARY]
    return []


def _holds(path: str, text: str | None) -> bool:
    with open(path, "rb") as file:
        return text is not None and file.read() == text.encode()
