"""A claim in one or two variables, with its feasible set and its zeros or its counterexample."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Atom, Problem
from certify.plot import canvas
from certify.plot.canvas import BLUE, GREY, ORANGE, PALE, RED, Grid, Shape
from certify.points.transcendental import equality_cases
from certify.points.zeros import zeros
from certify.results import Result
from certify.runtime.budget import Budget
from certify.sdp.engines.problem import Floats
from certify.terms.evaluation import feasible
from certify.terms.floats import values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def claim(result: Result, *, window: Any = None, ax: Axes | None = None) -> Axes:
    """Draw a result of `prove`, by how much its larger side exceeds the other."""
    if not isinstance(result, Result):
        raise InputError("plot.claim takes a result of certify.prove")
    problem = Problem(result.statement, Limits())
    names = sorted(problem.variables)
    canvas.require_plane(names, "a claim", (1, 2))
    shape = Shape(result.statement.given)
    if result.counterexample is not None:
        marks = [[float(result.counterexample[x]) for x in names]]
        style: dict[str, Any] = {"marker": "X", "color": RED, "label": "counterexample"}
    else:
        marks = _equality_cases(problem, names)
        style = {"marker": "o", "color": ORANGE, "label": "equality"}
    frame = (
        shape.window(names, marks, 0.12) if window is None else canvas.checked(window, len(names))
    )
    grid = canvas.mesh(names, frame)
    margin = values(problem.claim, grid)
    label = "margin of the claim"
    if problem.claim.op in (">=", ">", "<=", "<"):
        label = "right side − left side" if "<" in problem.claim.op else "left side − right side"
    ax = canvas.axes(ax)
    if len(names) == 1:
        _curve(ax, grid, margin, shape)
        heights = values(problem.claim, {names[0]: np.array([x for (x,) in marks])})
        marks = [[x, height] for (x,), height in zip(marks, heights.tolist(), strict=True)]
    else:
        _surface(ax, grid, margin, shape, label)
        ax.set_ylim(frame[1])
    if marks:
        ax.plot(*np.transpose(marks), ls="", ms=9, mec="white", zorder=5, **style)
    ax.set_xlim(frame[0])
    title = f"{result.status}: {result.statement.prove}"
    title += f"\ngiven {', '.join(result.statement.given)}" * bool(result.statement.given)
    return canvas.finish(ax, title, names[0], names[1] if names[1:] else label)


def _equality_cases(problem: Problem, names: list[str]) -> list[list[float]]:
    if len(problem.negated_claim) != 1 or not isinstance(goal := problem.negated_claim[0], Atom):
        return []
    if problem.applications:
        return [[point[x] for x in names] for point in equality_cases(problem)]
    facts = [f for f in problem.hypotheses + problem.definitions if isinstance(f, Atom)]
    points = zeros(-goal.polynomial, facts, Budget(2)) if goal.relation == ">" else []
    return [
        [point.floats()[x] for x in names]
        for point in points
        if point.coordinates.keys() >= set(names) and feasible(problem, point)
    ]


def _curve(ax: Axes, grid: Grid, margin: Floats, shape: Shape) -> None:
    (x,), inside = grid.values(), shape.near(grid)
    if not inside.all():
        across = ax.get_xaxis_transform()
        ax.fill_between(x, 0, 1, where=inside, color=PALE, transform=across, label="feasible set")
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.plot(x, margin, color=GREY, linestyle=":")
    ax.plot(x, np.where(inside, margin, np.nan), color=BLUE, linewidth=2)
    if len(shown := margin[inside & np.isfinite(margin)]) > 10:
        low, high = min(np.quantile(shown, 0.01), 0), max(np.quantile(shown, 0.95), 0)
        if high > low:
            ax.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))


def _surface(ax: Axes, grid: Grid, margin: Floats, shape: Shape, label: str) -> None:
    from matplotlib.colors import AsinhNorm

    x, y = grid.values()
    area = shape.margin(grid)
    sizes = np.abs(margin[(area >= 0) & np.isfinite(margin)])
    top = (float(np.quantile(sizes, 0.95)) if len(sizes) else 0.0) or 1.0
    # The scale is stretched near zero, where the claim is decided.
    norm = AsinhNorm(float(np.quantile(np.append(sizes, top), 0.2)) or top, -top, top)
    extent = (x.min(), x.max(), y.min(), y.max())
    image = ax.imshow(
        margin,
        "RdBu",
        norm,
        alpha=np.where(area >= 0, 0.9, 0.2),
        origin="lower",
        extent=extent,
        aspect="auto",
    )
    ticks = [float(f"{tick:.2g}") for tick in norm.inverse(np.linspace(0.04, 0.96, 7)[4:])]
    ticks = [*(-tick for tick in ticks), 0.0, *ticks]
    ax.figure.colorbar(image, ax=ax, label=label, ticks=ticks, format="%g").minorticks_off()
    if canvas.zero_line(ax, grid, margin, colors=RED, linewidths=1, linestyles="--"):
        ax.plot([], [], color=RED, linestyle="--", linewidth=1, label="the claim turns false")
    shape.draw(ax, grid, "feasible set", fill=False)
