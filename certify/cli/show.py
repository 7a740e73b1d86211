"""certify show"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from textwrap import indent

from certify.certificate import Certificate, theorem
from certify.certificate.certificate import read
from certify.cli import kinds, options
from certify.kernel.check import verify
from certify.kernel.errors import InputError, Limits
from certify.render.prose import equality, text


def configure(parser: ArgumentParser) -> None:
    source = "a certificate or an answer file, or - for stdin"
    parser.add_argument("certificate", metavar="CERT", help=source)
    routine = "also print the identities of routine steps, such as clearing denominators"
    parser.add_argument("--full", action="store_true", help=routine)
    shorter = "look for a shorter proof first, for up to 3 seconds"
    parser.add_argument("--short", action="store_true", help=shorter)
    options.add_limits(parser)


def run(arguments: Namespace) -> int:
    limits = options.limits(arguments)
    data = read(arguments.certificate, limits)
    if theorem.is_answer(data):
        if arguments.short:
            raise InputError("--short applies only to a certificate")
        print(*_explanation(data, limits, arguments.full), sep="\n\n")
        return 0
    with kinds.expected(arguments.certificate, kinds.CERTIFICATE):
        verified = verify(data, limits)
    if arguments.short:
        verified = Certificate.from_proof(verified.problem, verified.proof).shorten()._verified()
    lines = [text.render(verified, arguments.full), equality.remark(verified.problem)]
    print(*filter(None, lines), sep="\n")
    return 0


def _explanation(data: bytes, limits: Limits, full: bool) -> list[str]:
    """The problem and the answer, what was evaluated, and then each proof."""
    found = theorem.audited(data, limits)
    proofs = [
        f"The proof of {purpose}:\n{indent(text.render(verified, full), '  ')}"
        for purpose, verified in found.audit.proofs
    ]
    notes = "\n".join(dict.fromkeys(found.audit.notes))
    return [str(theorem.summary(found)), *filter(None, [notes]), *proofs]
