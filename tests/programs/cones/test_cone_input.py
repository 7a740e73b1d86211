"""Doubts, the signs of SymPy symbols, and the time limit, in the calls on cones and moments."""

from fractions import Fraction

import pytest
import sympy

import certify
from certify.programs import epigraph, is_sos_convex, on_set, outer_approximation

X = sympy.Symbol("x", positive=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: certify.is_sos("x^2 + xy^2", **options),
        lambda **options: is_sos_convex("x^2 + xy^2", **options),
        lambda **options: outer_approximation("x^2 + xy^2 <= 1", 1, **options),
        lambda **options: epigraph("x^2 + xy^2", directions=[(0, 0, -1)], **options),
        lambda **options: on_set({1: 1}, "x^2 + xy^2 <= 1", **options),
    ],
)
def test_a_doubt_is_named_or_else_refused(call):
    with pytest.warns(certify.ReadingWarning, match="xy") as issued:
        result = call()
    assert list(result.warnings) == [str(warning.message) for warning in issued]
    assert f"warning: {result.warnings[0]}" in str(result)
    with pytest.raises(certify.InputError, match="xy"):
        call(strict=True)


@pytest.mark.filterwarnings("ignore::certify.ReadingWarning")
def test_the_sign_of_a_symbol_is_kept():
    assert on_set({1: 1, X: -1, X**2: 1}, [X > 0]).status == "refuted"
    assert on_set([1, -1, 1], [X > 0, X < 5]).status == "refuted"
    for found in (
        outer_approximation([X > 0, X**2 <= 1], [(-1,)]),
        outer_approximation([X > 0, "x^2 <= 1"], [(-1,)], variables=[X]),
        epigraph(X, [X > 0], [(0, -1)]),
    ):
        assert 0 <= found.halfspaces[0].bound < Fraction(1, 1000)


def test_a_sign_that_cannot_be_recovered_is_a_doubt():
    with pytest.raises(certify.InputError, match="true"):
        on_set([1, -1, 1], [X > 0], strict=True)


@pytest.mark.filterwarnings("error")
def test_listed_variables_raise_no_doubt():
    found = outer_approximation("e^2 + dx^2 + x^2 <= 1", [(1, 0, 0)], variables="e, dx, x")
    assert found.halfspaces[0].bound == 1
