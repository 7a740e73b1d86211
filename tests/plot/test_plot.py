"""Pictures show the results' own points and lines."""

import numpy as np
import pytest

import certify
from certify import InputError, plot
from certify.programs import outer_approximation

Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.fixture
def ax():
    axes = Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata()


def test_equality_cases_on_a_curve(ax):
    plot.claim(certify.prove("x*y <= 1", "x^2 + y^2 = 2"), ax=ax)
    assert sorted(line(ax, "equality").tolist()) == [[-1, -1], [1, 1]]
    assert -3 < ax.get_xlim()[0] < -np.sqrt(2)


@pytest.mark.parametrize(
    ("claim", "given"),
    [("sqrt(x) + 1/x >= 2", "x > 0"), ("x^2 != 4", ()), ("x >= y or x*y < 50", "x >= 100")],
)
def test_the_counterexample_is_in_view(ax, claim, given):
    result = certify.prove(claim, given)
    plot.claim(result, ax=ax)
    ((x, y),) = line(ax, "counterexample")
    assert x == float(result.counterexample["x"])
    assert ax.get_xlim()[0] < x < ax.get_xlim()[1] and ax.get_ylim()[0] < y < ax.get_ylim()[1]


def test_bounds_by_order(ax):
    best = certify.maximize("x*y + x", "x^2 + y^2 <= 1")
    plot.bounds(best, ax=ax)
    steps = [[s.order, float(s.bound)] for s in best.orders if s.bound is not None]
    assert line(ax, "certified bound").tolist() == steps
    assert line(ax, "value at")[0, 1] == float(best.lower_bound)


def test_the_window_holds_the_polygon(ax):
    plot.outer(outer_approximation("(x - 50)^2 + y^2 <= 1", 4), ax=ax)
    assert 48 < ax.get_xlim()[0] < 49 and 51 < ax.get_xlim()[1] < 52


@pytest.mark.parametrize("region", [(), "(x - 1)^2 + y^2 <= 1"])
def test_attraction(ax, region):
    found = certify.lyapunov({"x": "1 - x + y", "y": "-y"}, equilibrium=[1, 0], region=region)
    plot.attraction(found, ax=ax)
    assert line(ax, "equilibrium").tolist() == [[1, 0]]
    labels = ax.get_legend_handles_labels()[1]
    assert ("certified region of attraction" in labels) == bool(region)


def test_what_cannot_be_drawn():
    with pytest.raises(InputError, match="has 3"):
        plot.claim(certify.prove("x^2 + y^2 + z^2 >= 0"))
    with pytest.raises(InputError, match="window"):
        plot.claim(certify.prove("x^2 >= 0"), window=(1, 0))
    with pytest.raises(InputError, match="takes a result"):
        plot.bounds("x^2")


def test_elementary_functions_are_drawn():
    ax = plot.claim(certify.prove("exp(x) >= 1 + x"))
    (marks,) = [line for line in ax.lines if line.get_label() == "equality"]
    assert marks.get_xydata().tolist() == [[0, 0]]
    ax = plot.claim(certify.prove("cos(x) > 0", "0 <= x <= pi/2"))
    (marks,) = [line for line in ax.lines if line.get_label() == "counterexample"]
    assert marks.get_xdata()[0] == pytest.approx(1.5707963)
    found = certify.lyapunov({"x": "y", "y": "-sin(x) - y"}, region="x^2 + y^2 <= 4")
    assert "sin(x)" in plot.attraction(found).get_title()
