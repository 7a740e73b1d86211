"""certify prove"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from certify import smtlib
from certify.cli import options, progress
from certify.kernel.errors import InputError


def configure(parser: ArgumentParser) -> None:
    text = "a claim, a problem file, an SMT-LIB file (.smt2), or - for standard input"
    parser.add_argument("claim", metavar="CLAIM_OR_FILE", help=text)
    options.add_given(parser)
    options.add_output(parser)
    options.add_search(parser)
    options.add_degree(parser)
    options.add_relaxation(parser)
    options.add_engine(parser)


def run(arguments: Namespace) -> int:
    if arguments.claim.lower().endswith(smtlib.SUFFIXES) and options.is_file(arguments.claim):
        return solve_script(arguments)
    task = options.task(arguments.claim, arguments, "prove")
    from certify.prover import prove  # only now, so that bad input is reported at once

    with progress.display(arguments.verbose) as report:
        result = prove(
            task.text,
            task.given,
            time_limit=arguments.time_limit,
            degree=arguments.degree,
            relaxation=arguments.relaxation,
            engine=arguments.engine,
            limits=options.limits(arguments),
            progress=report,
        )
    return options.finish(arguments, result, result.as_dict(), result.certificate)


def solve_script(arguments: Namespace) -> int:
    for option in ("given", "degree", "relaxation", "engine"):
        if getattr(arguments, option, None) not in (None, []):
            raise InputError(f"--{option} does not apply to an SMT-LIB file")
    options.require_output(arguments, [arguments.claim])
    with progress.display(arguments.verbose) as report:
        answer = smtlib.solve_file(
            arguments.claim,
            time_limit=arguments.time_limit,
            limits=options.limits(arguments),
            progress=report,
        )
    if not arguments.json:
        reasons = [each.result.reason for each in (*answer.earlier, answer) if each.result.reason]
        for line in (*dict.fromkeys(reasons), *(f"warning: {line}" for line in answer.warnings)):
            print(line, file=sys.stderr)
    return options.finish(arguments, answer, answer.as_dict(), answer.result.certificate)
