"""certify sdp"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from certify.cli import folder, options, progress
from certify.programs.sdp.problem import SDP

_EXIT_STATUS = {**options.EXIT_STATUS, "dual-infeasible": 1, "one-sided": 3}


def configure(parser: ArgumentParser) -> None:
    text = "a sparse SDPA file (.dat-s), or - for standard input"
    parser.add_argument("problem", metavar="FILE", help=text)
    text = "how far each bound may lie from the optimum, relative to its size (default: 1e-6)"
    parser.add_argument("--tolerance", type=float, default=1e-6, metavar="T", help=text)
    folder.add_folder(parser)
    options.add_search(parser)


def run(arguments: Namespace) -> int:
    inputs = [arguments.problem]
    folder.require_folder(arguments.output, inputs)
    program = SDP.read(arguments.problem, options.limits(arguments))
    with progress.display(arguments.verbose) as report:
        found = program.solve(
            tolerance=arguments.tolerance, time_limit=arguments.time_limit, progress=report
        )
    certificates = {f"psd-{k}": proof for k, proof in enumerate(found.certificates, 1)}
    folder.finish(arguments, found, found.as_dict(), certificates, inputs)
    return _EXIT_STATUS[found.status]
