"""Programs with unknown coefficients, and the questions that they answer."""

from certify.programs.cones.outer import epigraph, outer_approximation
from certify.programs.cones.squares import is_sos_convex
from certify.programs.lyapunov.attraction import region_of_attraction
from certify.programs.measures.problem import MomentProblem
from certify.programs.modelling.expressions import Expression
from certify.programs.modelling.program import Program
from certify.programs.modelling.solution import Solution
from certify.programs.moments.circle import toeplitz
from certify.programs.moments.sequences import hankel, on_set
from certify.programs.sdp.problem import SDP

__all__ = [
    "SDP",
    "Expression",
    "MomentProblem",
    "Program",
    "Solution",
    "epigraph",
    "hankel",
    "is_sos_convex",
    "on_set",
    "outer_approximation",
    "region_of_attraction",
    "toeplitz",
]
