"""From the result of any call to its answer file."""

from __future__ import annotations

from contextlib import suppress
from os import PathLike

from certify.answers.check import FORMAT, verify
from certify.certificate import Certificate
from certify.files import write_atomically
from certify.kernel.errors import InputError, LimitError, Limits
from certify.optimize.density import Density
from certify.optimize.enclosure import Enclosure
from certify.programs.cones.copositivity import Copositivity
from certify.programs.cones.outer import Polyhedron
from certify.programs.cones.squares import Squares
from certify.programs.lyapunov.result import Lyapunov
from certify.programs.measures.enclosure import MeasureEnclosure
from certify.programs.modelling.solution import Solution
from certify.programs.moments.measure import Measure
from certify.programs.sdp.enclosure import Enclosure as SdpEnclosure
from certify.proof.writer import layout
from certify.results import Result
from certify.saving import (
    claims,
    cones,
    densities,
    lyapunov,
    optima,
    programs,
    scripts,
    sdp,
    sequences,
)
from certify.saving.drafts import Draft, plain
from certify.smtlib.solver import Answer


def save(result: object, path: str | PathLike[str], *, limits: Limits | None = None) -> None:
    """Write the problem, the answer and its evidence as one file, which `check` verifies alone.

    `result` is what any call returned, "unknown" included. Pass the `limits` of that call.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"save takes a result and then a path, not a {type(path).__name__}")
    write_atomically(path, to_json(result, limits or Limits()))


def to_json(result: object, limits: Limits) -> str:
    """The text of the file. It has been checked, unless that needs higher limits."""
    text = layout({"format": FORMAT, **plain(_draft(result, limits)._asdict())}) + "\n"
    with suppress(LimitError):  # `check` will name the limit to raise
        verify(text.encode(), limits)
    return text


def _draft(result: object, limits: Limits) -> Draft:
    match result:
        case Copositivity():
            return cones.of_copositivity(result, limits)
        case Result():
            return claims.of_result(result, limits)
        case Certificate():
            return claims.of_certificate(result)
        case Answer():
            return scripts.of_script(result, limits)
        case Enclosure():
            return optima.of_enclosure(result, limits)
        case Density():
            return densities.of_density(result, limits)
        case Squares():
            return cones.of_squares(result)
        case Measure():
            return sequences.of_measure(result, limits)
        case Polyhedron():
            return optima.of_polyhedron(result, limits)
        case Lyapunov():
            return lyapunov.of_lyapunov(result, limits)
        case SdpEnclosure():
            return sdp.of_sdp(result)
        case Solution():
            return programs.of_solution(result, limits)
        case MeasureEnclosure():
            return programs.of_measures(result, limits)
        case _:
            raise InputError(f"save takes the result of a call, not a {type(result).__name__}")
