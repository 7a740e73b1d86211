"""Systems as people type them."""

import pytest

from certify import InputError, Limits
from certify.programs.lyapunov.equations import parse


@pytest.mark.parametrize("text", ["x' = y, y' = -x - y", "dx/dt = y; dy/dt = -x - y;"])
def test_several_equations_on_a_line(text):
    assert parse(text, "a.ode", Limits()).rates == {"x": "y", "y": "-x - y"}


def test_a_parameter_is_not_taken_for_a_rate():
    assert list(parse("x' = -k*x, k = 0", "a.ode", Limits()).rates) == ["x"]


def test_a_second_derivative_is_named():
    with pytest.raises(InputError, match="second derivative"):
        parse("x' = y\ny'' = -x", "a.ode", Limits())
