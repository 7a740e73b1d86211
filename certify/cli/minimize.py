"""certify minimize"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from certify.cli import kinds, options, progress
from certify.cli.prove import solve_script

RELAXATIONS = (*options.RELAXATIONS, "shor", "socp", "jacobian")


def configure(parser: ArgumentParser) -> None:
    text = "an objective, a problem file, a .smt2 file, or - for standard input"
    parser.add_argument("objective", metavar="TERM_OR_FILE", help=text)
    options.add_given(parser)
    options.add_output(parser)
    options.add_search(parser)
    text = "stop when the bounds agree to this relative gap (default: 1e-6)"
    parser.add_argument("--tolerance", type=float, default=1e-6, metavar="T", help=text)
    text = "fix the order of the hierarchy: half the degree of the certificate"
    parser.add_argument("--order", type=options.natural, metavar="K", help=text)
    options.add_relaxation(parser, RELAXATIONS)
    text = "add the products of linear givens to the relaxations shor and socp"
    parser.add_argument("--rlt", action="store_true", help=text)
    options.add_engine(parser)


def run(arguments: Namespace, goal: str = "minimize") -> int:
    word, given = arguments.objective, arguments.given
    from_file = options.is_file(word, given)
    if from_file and kinds.is_script(word):
        return solve_script(word, arguments, needs_objective=True)
    options.require_output(arguments, [word] if from_file else [])
    objective = Path(word) if from_file else word  # the call reads it, within its time limit
    if word == "-":
        _, objective, given = options.task(word, arguments, goal)
    from certify.optimize import maximize, minimize

    with kinds.expected(word), progress.display(arguments.verbose) as report:
        best = (minimize if goal == "minimize" else maximize)(
            objective,
            given,
            time_limit=arguments.time_limit,
            tolerance=arguments.tolerance,
            order=arguments.order,
            relaxation=arguments.relaxation,
            rlt=arguments.rlt,
            engine=arguments.engine,
            limits=options.limits(arguments),
            progress=report,
        )
    return options.finish(arguments, best, best.as_dict(), best.certificate)
