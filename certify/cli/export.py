"""certify export"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from certify import files
from certify.cli import kinds, options
from certify.export import FORMATS, export


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a file, or - for stdin")
    parser.add_argument("--to", required=True, type=str.lower, choices=FORMATS, help="the target")
    text = "write here, not to standard output; a folder for matrices"
    options.add_output(parser, "PATH", text)
    text = "for --to lean: keep the name and the statement of the theorem that was proved"
    parser.add_argument("--theorem", metavar="FILE.lean", help=text)
    options.add_limits(parser)


def run(arguments: Namespace) -> int:
    output = "-" if arguments.output is None else arguments.output
    limits, path = options.limits(arguments), arguments.theorem
    if path is not None and os.path.isfile(output):
        files.require_writable(output, [path])
    theorem = None if path is None else files.read_text(path, limits)
    with kinds.expected(arguments.certificate, kinds.CERTIFICATE):
        export(arguments.certificate, arguments.to, output, limits=limits, theorem=theorem)
    return 0
