"""certify prove"""

from __future__ import annotations

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify import files, smtlib
from certify.cli import kinds, options, progress
from certify.kernel.errors import InputError
from certify.language import lean

if TYPE_CHECKING:
    from certify.results import Result


def configure(parser: ArgumentParser) -> None:
    text = "a claim, a Lean theorem, a problem file, a .lean or .smt2 file, or - for standard input"
    parser.add_argument("claim", metavar="CLAIM_OR_FILE", help=text)
    text = "of a Lean file, take only this theorem, or the one that starts on this line"
    parser.add_argument("--theorem", metavar="NAME", help=text)
    options.add_given(parser)
    options.add_output(parser)
    text = "spend up to 3 more seconds on a shorter proof"
    parser.add_argument("--short", action="store_true", help=text)
    text = "share the search for a hard claim among N processes (default: 1)"
    parser.add_argument("--jobs", type=options.natural, metavar="N", help=text)
    options.add_search(parser)
    options.add_degree(parser)
    options.add_relaxation(parser)
    options.add_engine(parser)


def run(arguments: Namespace) -> int:
    with kinds.expected(arguments.claim):
        return _run(arguments)


def _run(arguments: Namespace) -> int:
    word = arguments.claim
    from_file = options.is_file(word, arguments.given)
    if from_file and kinds.is_script(word):
        return solve_script(word, arguments)
    options.require_output(arguments, [word] if from_file else [])
    claim = Path(word) if from_file and word != "-" else word
    if lean.is_lean(kinds.start_of(word) if word == "-" else claim):
        text = files.read_text(word, options.limits(arguments)) if from_file else word
        return _prove_theorems(text, arguments)
    if arguments.theorem is not None:
        raise InputError("--theorem applies only to a Lean file")
    given = arguments.given
    if word == "-":
        _, claim, given = options.task(word, arguments, "prove")
    result = _prove(claim, given, arguments)
    return options.finish(arguments, result, result.as_dict(), result.certificate)


def _prove(claim: object, given: object, arguments: Namespace) -> Result:
    from certify.prover import prove  # only now, so that bad usage is reported at once

    with progress.display(arguments.verbose) as report:
        result = prove(
            claim,
            given,
            time_limit=arguments.time_limit,
            degree=arguments.degree,
            relaxation=arguments.relaxation,
            engine=arguments.engine,
            limits=options.limits(arguments),
            progress=report,
            jobs=1 if arguments.jobs is None else arguments.jobs,
        )
    if arguments.short and result.certificate is not None:
        return replace(result, certificate=result.certificate.shorten())
    return result


def _prove_theorems(text: str, arguments: Namespace) -> int:
    found = lean.declarations(text, options.limits(arguments))
    if arguments.theorem is not None:
        found = [each for each in found if arguments.theorem in (each.name, str(each.line))]
        if not found:
            raise InputError(f"there is no theorem {arguments.theorem}")
    if len(found) == 1:
        result = _prove(found[0], arguments.given, arguments)
        return options.finish(arguments, result, result.as_dict(), result.certificate)
    if arguments.given or arguments.output or arguments.save:
        raise InputError(
            f"there are {len(found)} theorems: choose one with --theorem NAME, "
            "or run `certify batch FILE -o FOLDER`"
        )
    records = [_report(declaration, arguments) for declaration in found]
    status = worst(record["status"] for record in records)
    if arguments.json:
        print(json.dumps({"status": status, "theorems": records}))
    return options.EXIT_STATUS[status]


def _report(declaration: lean.Declaration, arguments: Namespace) -> dict[str, Any]:
    """One theorem of many. If it is refused, the others still get their answers."""
    try:
        result = _prove(declaration, (), arguments)
        text, fields = str(result), result.as_dict()
    except InputError as error:
        text, fields = f"error: {error}", {"status": "error", "reason": str(error)}
    if not arguments.json:
        print(f"{declaration.name or 'example'} (line {declaration.line})\n{text}\n", flush=True)
    return {"name": declaration.name, "line": declaration.line, **fields}


def worst(statuses: Iterable[str]) -> str:
    """An error comes before a refutation, that before an unknown, and that before a proof."""
    return max(statuses, key=lambda status: (0, 3, 1, 2).index(options.EXIT_STATUS[status]))


def solve_script(path: str, arguments: Namespace, needs_objective: bool = False) -> int:
    for option in ("given", "theorem", "short", "degree", "order", "relaxation", "engine", "jobs"):
        value = getattr(arguments, option, None)
        if value is not False and value not in (None, []):
            raise InputError(f"--{option} does not apply to an SMT-LIB file")
    options.require_output(arguments, [path])
    text = files.read_text(path, options.limits(arguments))
    if needs_objective and not re.search(r"\(\s*m(?:in|ax)imize\b", text):
        raise InputError(
            f"{files.shown(path)} has no objective: add (minimize TERM) or (maximize TERM), "
            "or use certify prove"
        )
    with progress.display(arguments.verbose) as report:
        answer = smtlib.solve(
            text,
            time_limit=arguments.time_limit,
            limits=options.limits(arguments),
            progress=report,
        )
    if not arguments.json:
        reasons = [each.result.reason for each in (*answer.earlier, answer) if each.result.reason]
        for line in (*dict.fromkeys(reasons), *map("warning: {}".format, answer.result.warnings)):
            print(line, file=sys.stderr)
    return options.finish(arguments, answer, answer.as_dict(), answer.result.certificate)
