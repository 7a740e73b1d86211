"""certify sdp"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from certify.cli import folder, options, progress
from certify.programs.sdp.enclosure import SdpStatus
from certify.programs.sdp.problem import solve_file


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
    limits, seconds = options.limits(arguments), arguments.time_limit
    with progress.display(arguments.verbose) as report:
        found = solve_file(arguments.problem, arguments.tolerance, limits, seconds, report)
    # The points and the certificates of a large problem take long to write out.
    is_saved = arguments.output is not None
    proofs = enumerate(found.certificates if is_saved else (), 1)
    fields = found.as_dict() if is_saved or arguments.json else {}
    folder.finish(arguments, found, fields, {f"psd-{k}": proof for k, proof in proofs}, inputs)
    return _exit_status(found.status)


def _exit_status(status: SdpStatus) -> int:
    match status:
        case SdpStatus.BOUNDED:
            return options.EXIT_STATUS["bounded"]
        case SdpStatus.INFEASIBLE | SdpStatus.UNBOUNDED | SdpStatus.DUAL_INFEASIBLE:
            return options.EXIT_STATUS["infeasible"]
        case SdpStatus.ONE_SIDED | SdpStatus.UNKNOWN:
            return options.EXIT_STATUS["unknown"]
