"""certify lyapunov"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from certify import files
from certify.cli import folder, options, progress
from certify.kernel.errors import InputError
from certify.programs.lyapunov import equations
from certify.programs.lyapunov.attraction import region_of_attraction
from certify.programs.lyapunov.stability import lyapunov


def configure(parser: ArgumentParser) -> None:
    text = "equations such as 'x = -x + y' for dx/dt; or a file of them, or of the A in x' = A x"
    parser.add_argument("equations", nargs="+", metavar="EQUATION_OR_FILE", help=text)
    text = "an inequality of the region around the equilibrium; may be repeated (default: global)"
    parser.add_argument("--region", "--given", action="append", default=[], metavar="G", help=text)
    text = "such as 'x = 1, y = 0' (default: the origin)"
    parser.add_argument("--equilibrium", metavar="POINT", help=text)
    options.add_degree(parser, "the degree of V (default: raise it until a V is found)")
    parser.add_argument("--function", metavar="V", help="verify this V, instead of finding one")
    parser.add_argument("--level", metavar="C", help="verify that V <= C is a region of attraction")
    text = "choose the region too, and make the region of attraction large"
    parser.add_argument("--grow", action="store_true", help=text)
    folder.add_folder(parser)
    options.add_search(parser)


def run(arguments: Namespace) -> int:
    limits, (first, *others) = options.limits(arguments), arguments.equations
    inputs = [first] if not others and options.is_file(first) else []
    folder.require_folder(arguments.output, inputs)
    if inputs:
        system = equations.parse(files.read_text(first, limits), files.shown(first), limits)
    else:
        system = equations.Equations()
        for word in arguments.equations:
            system.add(word)
    for word in ("equilibrium", "function"):
        if (value := getattr(arguments, word)) is not None:
            setattr(system, word, value)
    region = system.region + arguments.region
    centre = None if system.equilibrium is None else equations.point(system.equilibrium)
    if arguments.grow and (region or system.function or arguments.level):
        raise InputError("--grow chooses the region, the function and the level: leave them out")
    with progress.display(arguments.verbose) as report:
        common = {"time_limit": arguments.time_limit, "limits": limits, "progress": report}
        if arguments.grow:
            degree = 4 if arguments.degree is None else arguments.degree
            found = region_of_attraction(system.rates, degree, equilibrium=centre, **common)
        else:
            found = lyapunov(
                system.rates,
                arguments.degree,
                equilibrium=centre,
                region=region,
                function=system.function,
                level=arguments.level,
                **common,
            )
    certificates = dict(zip(found.conditions, found.certificates, strict=True))
    folder.finish(arguments, found, found.as_dict(), certificates, inputs)
    return options.EXIT_STATUS[found.status]
