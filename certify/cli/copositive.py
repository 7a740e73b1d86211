"""certify copositive"""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from certify import files
from certify.cli import options, progress
from certify.programs.cones.copositivity import copositive


def configure(parser: ArgumentParser) -> None:
    text = "a symmetric matrix: a CSV, table or JSON file, or text such as '[1 -1; -1 2]'"
    parser.add_argument("matrix", metavar="FILE_OR_MATRIX", help=text)
    text = "try only the cones K_0 to K_R"
    parser.add_argument("--max-level", type=options.natural, metavar="R", help=text)
    options.add_output(parser)
    options.add_search(parser)


def run(arguments: Namespace) -> int:
    limits, word = options.limits(arguments), arguments.matrix
    from_file = options.is_file(word) or not re.search(r"[\[{;\n]", word)
    options.require_output(arguments, [word] if from_file else [])
    matrix = files.read_text(word, limits) if word == "-" else Path(word) if from_file else word
    with progress.display(arguments.verbose) as report:
        result = copositive(
            matrix,
            max_level=arguments.max_level,
            time_limit=arguments.time_limit,
            limits=limits,
            progress=report,
        )
    return options.finish(arguments, result, result.as_dict(), result.certificate)
