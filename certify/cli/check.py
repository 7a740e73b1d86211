"""certify check"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from certify import files
from certify.certificate.certificate import read
from certify.certificate.theorem import CheckedAnswer, Theorem, check_contents, statements
from certify.cli import kinds, options
from certify.kernel.errors import InputError, InvalidCertificate
from certify.kernel.statement import Statement

Report = dict[str, Any]


def configure(parser: ArgumentParser) -> None:
    text = "a certificate or an answer file, or - for stdin"
    parser.add_argument("certificates", nargs="+", metavar="CERT", help=text)
    text = "also fail unless this is proved: a claim, or a problem, SMT-LIB or Lean file"
    parser.add_argument("--claim", metavar="CLAIM_OR_FILE", help=text)
    text = "as --claim, but a refutation or `sat` will do too"
    parser.add_argument("--about", metavar="CLAIM_OR_FILE", help=text)
    options.add_given(parser)
    options.add_json(parser)
    options.add_strict(parser)
    options.add_limits(parser)


def run(arguments: Namespace) -> int:
    if [*arguments.certificates, arguments.claim, arguments.about].count("-") > 1:
        raise InputError("standard input can be read only once")
    if arguments.given and arguments.claim is None and arguments.about is None:
        raise InputError("--given is compared only together with --claim: name the claim too")
    claims, subjects = (_statements(w, arguments) for w in (arguments.claim, arguments.about))
    paths = _without_summaries(arguments.certificates, arguments)
    reports = list(map(partial(_check, claims, subjects, arguments), paths))
    worst = max(reports, key=lambda report: options.EXIT_STATUS[report["status"]])
    if arguments.json:
        several = {"status": worst["status"], "certificates": reports}
        fields = several if len(arguments.certificates) > 1 else worst
        print(json.dumps(options.with_doubts(arguments, fields)))
    return options.EXIT_STATUS[worst["status"]]


def _statements(word: str | None, arguments: Namespace) -> list[Statement]:
    if word is None:
        return []
    if kinds.is_script(word) and options.is_file(word):
        from certify.smtlib import translation

        if arguments.given:
            raise InputError("--given does not apply to an SMT-LIB file")
        limits = options.limits(arguments)
        *_, last = translation.statements(files.read_text(word, limits), limits)
        return [last]  # the one that `prove` goes by
    from certify.language import lean

    claim = Path(word) if word.lower().endswith(".lean") and options.is_file(word) else word
    if lean.is_lean(claim):
        return statements(claim, arguments.given, options.limits(arguments))
    task = options.task(word, arguments, "prove")
    return [Statement(task.given, task.text)]


def _without_summaries(paths: list[str], arguments: Namespace) -> list[str]:
    """`check FOLDER/*.json` also names the summary that -o puts beside the certificates."""
    named = set(map(os.path.abspath, paths))
    kept = []
    for path in paths:
        listed = _listed_in(path, arguments)
        if listed and named.issuperset(listed) and named.isdisjoint(_summaries(listed)):
            print(f"{path}: skipped: it only lists the certificates beside it", file=sys.stderr)
        else:
            kept.append(path)
    return kept


def _listed_in(path: str, arguments: Namespace) -> list[str]:
    """The certificates that a summary names, or none for any other file."""
    folder, name = os.path.split(os.path.abspath(path))
    if name == options.SUMMARY:
        with suppress(ValueError, KeyError, TypeError, RecursionError):
            fields = json.loads(read(path, options.limits(arguments)))
            if "format" not in fields:
                return [os.path.join(folder, each) for each in fields["certificates"]]
    return []


def _summaries(paths: list[str]) -> list[str]:
    return [path for path in paths if os.path.basename(path) == options.SUMMARY]


def _check(
    claims: list[Statement], subjects: list[Statement], arguments: Namespace, path: str
) -> Report:
    """One bad file does not keep the others from being checked."""
    name, limits = files.shown(path), options.limits(arguments)
    try:
        checked = check_contents(read(path, limits), limits, claims, subjects)
    except InputError as error:
        print(f"certify: {error if name in str(error) else f'{name}: {error}'}", file=sys.stderr)
        return {"status": "error", "file": path, "reason": str(error)}
    except InvalidCertificate as error:
        if not arguments.json:
            print(f"{name}: invalid: {error}")
        return {"status": "invalid", "file": path, "reason": str(error)}
    heading, fields = _contents(checked)
    if not arguments.json:
        warnings = (f"warning: {warning}" for warning in checked.warnings)
        print(f"{name}: {heading}", *str(checked).split("\n"), *warnings, sep="\n  ")
    remarks = {"side_conditions": checked.side_conditions, "warnings": checked.warnings}
    return {"status": "valid", "file": path, **fields, **remarks}


def _contents(checked: Theorem | CheckedAnswer) -> tuple[str, Report]:
    """An answer has neither the heading nor the key that scripts take for a proof."""
    match checked:
        case Theorem():
            return "valid", {"statement": checked.statement._asdict()}
        case CheckedAnswer():
            fields = {"kind": checked.kind, "problem": checked.problem, "answer": checked.answer}
            return f"valid answer, {checked.status}", fields
