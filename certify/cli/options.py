"""The options that commands share, and what is done with them."""

from __future__ import annotations

import json
import math
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TextIO

from certify import files, language
from certify.kernel.errors import InputError, InvalidCertificate, Limits
from certify.kernel.syntax import RESERVED
from certify.language.symbols import GREEK

if TYPE_CHECKING:
    from certify.certificate import Certificate

RELAXATIONS = ("putinar", "schmudgen", "dsos", "sdsos")
ENGINES = ("clarabel", "interior", "projection")
SUMMARY = "result.json"  # what -o FOLDER writes beside the certificates
EXIT_STATUS = {
    **dict.fromkeys(("proved", "valid", "bounded"), 0),
    **dict.fromkeys(("refuted", "invalid", "infeasible", "unbounded"), 1),
    "error": 2,
    "unknown": 3,
}


def add_given(parser: ArgumentParser) -> None:
    text = "an assumption, such as 'x^2 + y^2 <= 1' or 'a, b, c > 0'; may be repeated"
    parser.add_argument("--given", action="append", default=[], metavar="G", help=text)


def add_output(
    parser: ArgumentParser, metavar: str = "CERT", text: str = "write the certificate here"
) -> None:
    parser.add_argument("-o", "--output", metavar=metavar, help=text)


def add_time_limit(parser: ArgumentParser) -> None:
    text = "give up after this many seconds, or never with inf (default: 60)"
    parser.add_argument("--time-limit", type=seconds, default=60.0, metavar="S", help=text)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def add_verbose(parser: ArgumentParser) -> None:
    parser.add_argument("-v", "--verbose", action="store_true", help="tell what is being tried")


def add_limits(parser: ArgumentParser) -> None:
    text = f"change a limit on the input: {', '.join(Limits._fields)}; may be repeated"
    parser.add_argument(
        "--limit", type=_limit, action="append", default=[], metavar="NAME=N", help=text
    )


def add_degree(parser: ArgumentParser, text: str = "fix the degree of the certificate") -> None:
    parser.add_argument("--degree", type=natural, metavar="D", help=text)


def add_relaxation(parser: ArgumentParser, choices: Sequence[str] = RELAXATIONS) -> None:
    text = "fix the kind of certificate"
    parser.add_argument("--relaxation", type=str.lower, choices=choices, help=text)


def add_engine(parser: ArgumentParser) -> None:
    parser.add_argument("--engine", type=str.lower, choices=ENGINES, help="fix the float solver")


def add_strict(parser: ArgumentParser) -> None:
    text = "refuse input that has a second plausible reading, instead of warning"
    parser.add_argument("--strict", action="store_true", help=text)


def add_search(parser: ArgumentParser, save: bool = True) -> None:
    """What every command that searches takes, with --save if it has one result."""
    if save:
        text = "write problem, answer and evidence here, for `certify check`, whatever the status"
        parser.add_argument("--save", metavar="FILE", help=text)
    add_time_limit(parser)
    add_json(parser)
    add_verbose(parser)
    add_strict(parser)
    add_limits(parser)


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value > 0:
        raise ArgumentTypeError("expected a positive number of seconds, such as 10, 0.5 or inf")
    return value


def natural(text: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", text):
        raise ArgumentTypeError("expected a whole number, 0 or more")
    return int(text)


def _limit(text: str) -> tuple[str, int]:
    name, _, value = text.lower().replace(" ", "").partition("=")
    match = re.fullmatch("([1-9][0-9]{0,17})(?:e([0-9]{1,2}))?", value.replace("_", ""))
    if name not in Limits._fields or not match:
        names = ", ".join(Limits._fields)
        raise ArgumentTypeError(
            f"expected NAME=N, with N a positive integer and NAME among {names}"
        )
    return name, int(match[1]) * 10 ** int(match[2] or 0)


def limits(arguments: Namespace) -> Limits:
    return Limits(**dict(arguments.limit))


def is_file(word: str, given: Iterable[str] = ()) -> bool:
    """Whether an argument names a file. A mistyped name is an error, and never a formula."""
    if word == "-" or (os.path.exists(word) and not os.path.isdir(word)):
        return True
    if len(word) > 1000 or re.search(r"[<>=≤≥≠^*+|{$\n]", word):
        return False
    folder, name = os.path.split(word)
    known = {*RESERVED, *GREEK, *re.findall("[A-Za-z]+", " ".join(given))}
    has_word = any(
        w not in known and w.lower() not in known for w in re.findall("[A-Za-z]{4,}", word)
    )
    is_bare = not re.search(r"[\s(\[]", word)
    is_path = re.match(r"\.{0,2}/|\.+$|~|[A-Za-z]:", word) or (
        len(folder) > 1 and os.path.isdir(folder)
    )
    if not (is_path or re.search(r"\.[A-Za-z][-\w]*$", word) or (has_word and is_bare)):
        return False
    if os.path.isdir(word):
        raise InputError(f"{word} is a folder: name a file in it")
    from difflib import get_close_matches

    try:
        close = get_close_matches(name, os.listdir(folder or "."), 1)
    except OSError:
        close = []
    hint = f"did you mean {os.path.join(folder, close[0])}?" if close else "check the name"
    raise InputError(f"there is no file {word}: {hint}")


def task(word: str, arguments: Namespace, goal: str) -> language.Task:
    """The claim or objective in `word` or in the file that it names, with the --given options.

    Also makes sure, before any search, that the -o file can be written and is not this file.
    """
    from_file = is_file(word, arguments.given)
    require_output(arguments, [word] if from_file else [])
    if from_file:
        return language.read_problem(word, limits(arguments), arguments.given, goal)
    return language.task(goal, word, arguments.given, limits(arguments))


def require_output(arguments: Namespace, inputs: Iterable[str]) -> None:
    output = getattr(arguments, "output", None)
    if output == "-" and getattr(arguments, "json", False):
        raise InputError("-o - and --json would both write to standard output: choose one")
    if output is not None:
        files.require_writable(output, inputs)


def require_save(arguments: Namespace) -> None:
    """Fail before the search if --save could not be written, or would replace another file here."""
    others = dict(vars(arguments))
    if (path := others.pop("save", None)) is None:
        return
    output = others.pop("output", None)
    if path == "-" and arguments.json:
        raise InputError("--save - and --json would both write to standard output: choose one")
    if output is not None and os.path.realpath(output) == os.path.realpath(path):
        raise InputError(f"-o and --save would both write to {path}: choose another path")
    words = [word for value in others.values() for word in _listed(value) if isinstance(word, str)]
    files.require_writable(path, words)


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def finish(
    arguments: Namespace,
    result: object,
    fields: Mapping[str, object],
    certificate: Certificate | None,
) -> int:
    """Save the certificate, `publish` the result, and return the exit status."""
    output = getattr(arguments, "output", None)
    if output is not None and certificate is not None:
        with _keeping(result):
            certificate.save(output)
        fields = {**fields, "certificate": output}
    publish(arguments, result, fields)
    if output not in (None, "-") and not arguments.json:
        note = "certificate saved in" if certificate is not None else "no certificate to save in"
        print(f"{note} {output}", file=sys.stderr)
    return EXIT_STATUS[str(fields["status"])]


def publish(arguments: Namespace, result: object, fields: Mapping[str, object]) -> None:
    """Write the answer file if --save asks, and print the result or its JSON `fields`."""
    path = getattr(arguments, "save", None)
    if path is not None:
        from certify.saving import save

        with _keeping(result):
            save(result, path, limits=limits(arguments))
        fields = {**fields, "saved": path}
    stream = sys.stderr if "-" in (path, getattr(arguments, "output", None)) else sys.stdout
    text = json.dumps(with_doubts(arguments, fields)) if arguments.json else str(result)
    print(text, file=stream, flush=True)
    if _goes_with_errors(stream):  # once is enough
        arguments.doubts[:] = [line for line in arguments.doubts if f"warning: {line}" not in text]
    if path not in (None, "-") and not arguments.json:
        print(f"answer saved in {path}", file=sys.stderr)


def _goes_with_errors(stream: TextIO) -> bool:
    with suppress(AttributeError, OSError, ValueError):
        return os.path.sameopenfile(stream.fileno(), sys.stderr.fileno())
    return stream is sys.stderr


def with_doubts(arguments: Namespace, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The JSON fields, with the doubts about this command's input first among the warnings."""
    warnings = list(dict.fromkeys([*arguments.doubts, *fields.get("warnings", ())]))
    return {**fields, "warnings": warnings} if warnings else dict(fields)


@contextmanager
def _keeping(result: object) -> Iterator[None]:
    """The answer is not lost with a file that cannot be written."""
    try:
        yield
    except (InputError, InvalidCertificate):
        print(result, file=sys.stderr)
        raise
