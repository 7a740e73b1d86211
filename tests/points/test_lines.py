"""Exact points on the lines whose coordinates are 0, 1 or t."""

from flint import fmpq

from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.points.lines import point_on_lines, zeros_on_lines


def atoms(*texts):
    return Problem(Statement(texts, "false"), Limits()).hypotheses


def zeros(objective, *given, homogeneous=False):
    goal, *constraints = atoms(f"{objective} >= 0", *given)
    points = zeros_on_lines(goal.polynomial, constraints, "abc", [{}], homogeneous)
    return {tuple(point.values()) for point in map(_readable, points)}


def _readable(point):
    return {name: str(value) for name, value in point.items()}


def test_zeros_with_any_rational_coordinate_are_found():
    assert zeros("(9*a - 2)^2 + (b - 1)^2 + c^2") == {("2/9", "1", "0")}


def test_a_zero_keeps_to_the_constraints():
    assert zeros("(a^2 - 4)^2 + (a - b)^2 + c^2", "a >= 0") == {("2", "2", "0")}
    assert zeros("(a - b)^2 + (b - c)^2", "a + b + c = 5") == {("5/3",) * 3}


def test_the_origin_is_no_zero_of_a_form():
    assert zeros("a^2 + b^2 + c^2", homogeneous=True) == set()


def test_a_point_satisfies_strict_atoms_strictly():
    facts = atoms("a > b", "b > 0", "a*b = 3", "c != 0")
    assert point_on_lines(facts, "abc", [{}]) == {"a": fmpq(3), "b": fmpq(1), "c": fmpq(3)}
    assert point_on_lines(atoms("a >= 0", "-a > 0"), "a", [{}]) is None
