"""certify show"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from certify.certificate import Certificate
from certify.cli import options
from certify.render.prose import text


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a file, or - for stdin")
    routine = "also print the identities of routine steps, such as clearing denominators"
    parser.add_argument("--full", action="store_true", help=routine)
    options.add_limits(parser)


def run(arguments: Namespace) -> int:
    certificate = Certificate.load(arguments.certificate, options.limits(arguments))
    print(text.render(certificate._verified(), arguments.full))
    return 0
