"""certify batch"""

from __future__ import annotations

import json
import logging
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from certify import batch
from certify.cli import options, progress
from certify.cli.prove import worst
from certify.kernel.errors import InputError

_SHOWN = 5  # errors


def configure(parser: ArgumentParser) -> None:
    text = 'JSON lines or CSV, with "name", "given", and "prove", "minimize", "maximize" or "lean"'
    text += "; or a .lean file"
    parser.add_argument("rows", metavar="ROWS.jsonl", help=text)
    text = "the folder for results.jsonl and the certificates; run again to resume"
    parser.add_argument("-o", "--output", required=True, metavar="FOLDER", help=text)
    text = "worker processes (default: one a core)"
    parser.add_argument("--jobs", type=options.natural, metavar="N", help=text)
    text = "gigabytes for each row (default: a share of the free memory)"
    parser.add_argument("--memory-limit", type=_gigabytes, metavar="GB", help=text)
    text = "run on the Dask cluster at this address, such as tcp://127.0.0.1:8786"
    parser.add_argument("--scheduler", metavar="ADDRESS", help=text)
    text = "also write an answer file for each settled row, refuted ones included"
    parser.add_argument("--save", dest="answers", action="store_true", help=text)
    options.add_search(parser, save=False)


def run(arguments: Namespace) -> int:
    with progress.display(arguments.verbose) as report, _in_one_line(arguments):
        summary = batch.run(
            arguments.rows,
            arguments.output,
            jobs=arguments.jobs,
            time_limit=arguments.time_limit,
            memory_limit=arguments.memory_limit,
            scheduler=arguments.scheduler,
            limits=options.limits(arguments),
            progress=report,
            strict=arguments.strict,
            save=arguments.answers,
        )
    errors = (record for record in batch.results(summary.folder) if record["status"] == "error")
    for record in islice(errors, min(_SHOWN, summary.counts.get("error", 0))):
        print(f"certify: row {record['name'][:60]!r}: {record['reason']}", file=sys.stderr)
    status = worst(summary.counts)
    fields: dict[str, object] = {"status": status, "counts": summary.counts}
    if summary.unused:
        fields["unused_keys"] = summary.unused
    print(json.dumps(options.with_doubts(arguments, fields)) if arguments.json else summary)
    return options.EXIT_STATUS[status]


@contextmanager
def _in_one_line(arguments: Namespace) -> Iterator[None]:
    """Dask logs a lost scheduler at length, and our own message says all that helps."""
    before = logging.root.manager.disable
    if arguments.scheduler and not arguments.verbose:
        logging.disable()
    try:
        yield
    except OSError as error:
        raise InputError(str(error)) from None
    finally:
        logging.disable(before)


def _gigabytes(text: str) -> int:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < 1e9:
        raise ArgumentTypeError("expected a positive number of gigabytes, such as 4 or 1.5")
    return math.ceil(value * 1e9)
