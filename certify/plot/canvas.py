"""What the pictures share: the axes, the window, and terms and formulas on a grid."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import Node, parse
from certify.language.source import brief
from certify.sdp.engines.problem import Floats
from certify.terms.floats import values

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, PALE, RED, GREY, ORANGE = "#1f5fa8", "#cfe0f3", "#c4302b", "#6f7780", "#e08a00"
STEPS = 401

Window = list[tuple[float, float]]
Grid = dict[str, Floats]


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("pictures need matplotlib: install certify's extra `plot`") from None
    return pyplot.subplots(figsize=(6.4, 4.8), layout="constrained")[1]


def finish(ax: Axes, title: str, x: str, y: str) -> Axes:
    ax.set_title("\n".join(brief(line, 75) for line in title.split("\n")), fontsize=10)
    ax.set(xlabel=x, ylabel=y)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False, fontsize=9
        )
    return ax


def tree(text: str) -> Node:
    return parse(text, Limits())


def mesh(names: Sequence[str], window: Window, steps: int = STEPS) -> Grid:
    lines = [np.linspace(low, high, steps) for low, high in window]
    return dict(zip(names, np.meshgrid(*lines), strict=True))


class Shape:
    """The set where some formulas hold: an area, cut by the curves of its equations."""

    def __init__(self, given: Iterable[str]) -> None:
        self.formulas: list[Node] = []
        self.equations: list[Node] = []
        waiting = list(map(tree, given))
        for node in waiting:
            if node.op == "and":
                waiting += node.args
            elif node.op == "=":
                self.equations.append(node._replace(op=">="))
            else:
                self.formulas.append(node)

    def margin(self, grid: Grid) -> Floats:
        """Nonnegative on the area."""
        margins = [np.nan_to_num(values(node, grid), nan=-1.0) for node in self.formulas]
        return reduce(np.minimum, margins or [np.ones_like(next(iter(grid.values())))])

    def near(self, grid: Grid) -> Any:
        """The points of the grid that are in the set, or next to its curves."""
        inside = self.margin(grid) >= 0
        for equation in self.equations:
            signs = np.sign(values(equation, grid))
            steps = [np.diff(signs, axis=k, prepend=signs.take([0], k)) for k in range(signs.ndim)]
            inside &= (np.abs(steps) > 0).any(axis=0) | (signs == 0)
        return inside

    def window(self, names: Sequence[str], marks: Sequence[Sequence[float]], pad: float) -> Window:
        """Around the set where it seems bounded, and always around the marked points."""
        points = np.array(marks, float).reshape(-1, len(names))
        centre = points.mean(axis=0) if len(points) else np.zeros(len(names))
        seen = [points]
        for reach in 4.0 ** np.arange(-4, 8):
            grid = mesh(names, [(c - reach, c + reach) for c in centre], 201)
            inside = self.near(grid)
            cloud = np.column_stack([grid[x][inside] for x in names])
            far = np.abs(cloud - centre).max(axis=1)
            if len(cloud) and far.max() < 0.98 * reach:
                seen.append(
                    cloud[far > reach / 4] if seen[1:] else cloud
                )  # finer grids saw the rest
            elif len(cloud):
                seen, last = [points], cloud
                if reach >= 4**7:  # unbounded: show the part nearest to the centre
                    seen += [self._nearest(names, centre, last)]
        whole = np.vstack(seen) if sum(map(len, seen)) else centre + np.array([[-2.0], [2.0]])
        low, high = whole.min(axis=0), whole.max(axis=0)
        room = np.where(high > low, high - low, (high - low).max() or 2.0) * pad
        return list(zip((low - room).tolist(), (high + room).tolist(), strict=True))

    def _nearest(self, names: Sequence[str], centre: Floats, fallback: Floats) -> Floats:
        for reach in 2.0 ** np.arange(1, 14):
            grid = mesh(names, [(c - reach, c + reach) for c in centre], 101)
            if (inside := self.near(grid)).sum() > 10:
                return np.column_stack([grid[x][inside] for x in names])
        return fallback

    def draw(self, ax: Axes, grid: Grid, label: str, fill: bool = True) -> None:
        x, y = grid.values()
        margin = self.margin(grid)
        if fill and not self.equations and margin.max() > 0:
            ax.contourf(x, y, margin, [0, np.inf], colors=[PALE])
            ax.fill([], [], facecolor=PALE, edgecolor=BLUE, label=label)
        elif self.equations or self.formulas:
            ax.plot([], [], color=BLUE, label=label)
        curves = [np.where(margin >= 0, values(e, grid), np.nan) for e in self.equations]
        for height in curves or [margin]:
            zero_line(ax, grid, height, colors=BLUE, linewidths=1.6)


def zero_line(ax: Axes, grid: Grid, height: Floats, **style: Any) -> bool:
    """Draw where the height changes its sign, if it does."""
    if changes := bool((height < 0).any() and (height > 0).any()):
        ax.contour(*grid.values(), height, [0], **style)
    return changes


def checked(window: object, size: int) -> Window:
    """A user's window: (low, high) for each variable."""
    try:
        ends = np.array(window, float).reshape(size, 2)
    except (TypeError, ValueError):
        ends = np.zeros((size, 2))
    if not (np.isfinite(ends).all() and (ends[:, 0] < ends[:, 1]).all()):
        raise InputError(f"the window must be a pair (low, high) for each of the {size} variables")
    return [(low, high) for low, high in ends.tolist()]


def require_plane(names: Sequence[str], what: str, sizes: Sequence[int] = (2,)) -> None:
    if len(names) not in sizes:
        allowed = " or ".join(map(str, sizes))
        raise InputError(f"{what} is drawn in {allowed} variables, but this one has {len(names)}")
