"""certify lean"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from certify.cli import options
from certify.files import read_text
from certify.kernel.errors import InputError


def configure(parser: ArgumentParser) -> None:
    text = "a new or empty folder, or an earlier copy of the package"
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help=text)
    text = "answer a goal on standard input; this is what the tactic runs"
    parser.add_argument("--goal", action="store_true", help=text)
    options.add_time_limit(parser)
    options.add_limits(parser)


def run(arguments: Namespace) -> int:
    if arguments.goal == bool(arguments.folder):
        raise InputError("name the folder to write, as in `certify lean certify-lean`, or --goal")
    if arguments.goal:
        return _answer_goal(arguments)
    from certify.tactic.package import write_package

    write_package(Path(arguments.folder))
    path = json.dumps(arguments.folder, ensure_ascii=False)
    print("# Add this to lakefile.toml, and `import Certify`.")
    print(f'[[require]]\nname = "certify"\npath = {path}')
    return 0


def _answer_goal(arguments: Namespace) -> int:
    from certify.tactic.cases import answer
    from certify.tactic.goal import Request

    limits = options.limits(arguments)
    found = answer(Request.from_json(read_text("-", limits)), arguments.time_limit, limits)
    print(json.dumps(found))
    return options.EXIT_STATUS[found["status"]]
