"""certify lyapunov"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from certify import calls, files
from certify.cli import folder, options, progress
from certify.kernel.errors import InputError
from certify.programs.lyapunov import attraction, equations, stability
from certify.programs.lyapunov.result import Lyapunov
from certify.runtime.budget import Budget


def configure(parser: ArgumentParser) -> None:
    text = "equations such as 'x = -x + y' for dx/dt; or a file of them, or of the A in x' = A x"
    parser.add_argument("equations", nargs="+", metavar="EQUATION_OR_FILE", help=text)
    text = "an inequality or an equation of the region; may be repeated (default: global)"
    parser.add_argument("--region", "--given", action="append", default=[], metavar="G", help=text)
    text = "such as 'x = 1, y = 0' (default: the origin)"
    parser.add_argument("--equilibrium", metavar="POINT", help=text)
    options.add_degree(parser, "the degree of V (default: raise it until a V is found)")
    parser.add_argument("--function", metavar="V", help="verify this V, instead of finding one")
    parser.add_argument("--level", metavar="C", help="verify that V <= C is a region of attraction")
    text = "make the region of attraction large; with --function, find its largest level"
    parser.add_argument("--grow", action="store_true", help=text)
    folder.add_folder(parser)
    options.add_search(parser)


def run(arguments: Namespace) -> int:
    limits, (first, *others) = options.limits(arguments), arguments.equations
    inputs = [first] if not others and options.is_file(first) else []
    folder.require_folder(arguments.output, inputs)
    text = files.read_text(first, limits) if inputs else None
    unread = partial(stability.unread, "region_of_attraction" if arguments.grow else "lyapunov")
    with progress.display(arguments.verbose) as report:
        found = calls.run(partial(_read, arguments, text), unread, arguments.time_limit, report)
    certificates = dict(zip(found.conditions, found.certificates, strict=True))
    folder.finish(arguments, found, found.as_dict(), certificates, inputs)
    return options.EXIT_STATUS[found.status]


def _read(arguments: Namespace, text: str | None, budget: Budget) -> calls.Job[Lyapunov]:
    limits, degree = options.limits(arguments), arguments.degree
    if text is None:
        system = equations.WrittenSystem()
        for word in arguments.equations:
            system.add(word)
    else:
        budget.check(heavy=len(text) > 10_000)
        system = equations.parse(text, files.shown(arguments.equations[0]), limits)
    for word in ("equilibrium", "function"):
        if (value := getattr(arguments, word)) is not None:
            setattr(system, word, value)
    centre = None if system.equilibrium is None else equations.point(system.equilibrium)
    posed = system.rates, centre, system.region + arguments.region, system.function
    if not arguments.grow:
        return stability.job(*posed, arguments.level, degree, limits, budget)
    if arguments.level:
        raise InputError("--grow chooses the level: leave one of them out")
    return attraction.job(*posed, 4 if degree is None else degree, 10, limits, budget)
