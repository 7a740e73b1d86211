"""Sets in the plane: an outer approximation, and a region of attraction."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from certify.kernel.errors import InputError, Limits
from certify.plot import canvas
from certify.plot.canvas import BLUE, GREY, ORANGE, Shape
from certify.programs.cones.outer import Polyhedron
from certify.programs.lyapunov.stability import Lyapunov
from certify.programs.modelling.proofs import set_of
from certify.terms.floats import values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def outer(polyhedron: Polyhedron, *, window: Any = None, ax: Axes | None = None) -> Axes:
    """Draw a result of `outer_approximation` or `epigraph`. Of a projection, the polygon alone."""
    if not isinstance(polyhedron, Polyhedron):
        raise InputError("plot.outer takes a result of outer_approximation or epigraph")
    names = polyhedron.variables
    canvas.require_plane(names, "an outer approximation")
    is_whole = set_of(polyhedron.given, Limits()).variables.keys() <= set(names)
    shape = Shape(polyhedron.given if is_whole else ["false"])
    lines = np.array([[*h.normal, h.bound] for h in polyhedron.halfspaces], float).reshape(-1, 3)
    lines /= np.hypot(lines[:, 0], lines[:, 1])[:, None]
    pairs = [
        pair
        for pair in map(np.array, combinations(lines, 2))
        if abs(np.linalg.det(pair[:, :2])) > 1e-9
    ]
    crossings = [np.linalg.solve(pair[:, :2], pair[:, 2]) for pair in pairs]
    corners = [
        p.tolist()
        for p in crossings
        if (lines[:, :2] @ p - lines[:, 2]).max() < 1e-9 * (1 + abs(p).max())
    ]
    frame = shape.window(names, corners, 0.15) if window is None else canvas.checked(window, 2)
    grid, ax = canvas.mesh(names, frame), canvas.axes(ax)
    if is_whole:
        shape.draw(ax, grid, "the set")
    for a, b, bound in lines:
        foot = (a * bound, b * bound)
        ax.axline(foot, (foot[0] - b, foot[1] + a), color=GREY, linewidth=0.5, alpha=0.6)
    if len(lines):
        slack = np.min(
            [bound - a * grid[names[0]] - b * grid[names[1]] for a, b, bound in lines], axis=0
        )
        canvas.zero_line(ax, grid, slack, colors=ORANGE, linewidths=1.8)
        ax.plot([], [], color=ORANGE, label=f"{len(lines)} certified half-planes")
    ax.set(xlim=frame[0], ylim=frame[1])
    return canvas.finish(ax, ", ".join(polyhedron.given), *names)


def attraction(found: Lyapunov, *, window: Any = None, ax: Axes | None = None) -> Axes:
    """Draw a result of `lyapunov` or `region_of_attraction`: the flow, and the levels of V."""
    if not isinstance(found, Lyapunov):
        raise InputError("plot.attraction takes a result of lyapunov or region_of_attraction")
    names = list(found.field)
    canvas.require_plane(names, "a vector field")
    centre = [float(found.equilibrium[x]) for x in names]
    basin = () if found.level is None else (f"{found.function} <= {found.level}",)
    frame = (
        Shape(found.region).window(names, [centre], 0.3)
        if window is None
        else canvas.checked(window, 2)
    )
    grid, ax = canvas.mesh(names, frame), canvas.axes(ax)
    if basin:
        Shape(basin).draw(ax, grid, "certified region of attraction")
    if found.function is not None:
        heights = values(canvas.tree(str(found.function)), grid)
        top = float(found.level or np.median(heights))
        levels = top * (np.arange(1, 5 if basin else 8) / 5) ** 2
        ax.contour(*grid.values(), heights, levels, colors=BLUE, linewidths=0.6, alpha=0.7)
        ax.plot([], [], color=BLUE, linewidth=0.6, label="levels of V")
    if found.region != basin and canvas.zero_line(
        ax, grid, Shape(found.region).margin(grid), colors=ORANGE, linestyles="--"
    ):
        ax.plot([], [], color=ORANGE, linestyle="--", label="given region")
    u, v = (np.ma.masked_invalid(values(canvas.tree(f), grid)) for f in found.field.values())
    ax.streamplot(
        grid[names[0]], grid[names[1]], u, v, color=GREY, linewidth=0.6, density=1.1, arrowsize=0.8
    )
    ax.plot(*centre, "o", color="black", markersize=5, zorder=5, label="equilibrium")
    ax.set(xlim=frame[0], ylim=frame[1])
    return canvas.finish(ax, ",   ".join(f"d{x}/dt = {found.field[x]}" for x in names), *names)
