"""What the kernel offers to the rest of the package, and does not need for a check."""

import pytest

from certify.kernel.errors import Limits, ParseError
from certify.kernel.statement import Problem, Statement, is_auxiliary
from certify.kernel.syntax import BINDING, RESERVED, parse


def test_an_auxiliary_is_known_by_its_first_character():
    assert [is_auxiliary(name) for name in ("_1", "x_1", "x_")] == [True, False, False]


def test_the_table_of_precedence():
    levels = ["or", "and", "not", ">= > <= < = !=", "+", "* inverse", "negative", "^ pow"]
    assert {op: k for k, ops in enumerate(levels, 1) for op in ops.split()} == BINDING


def test_the_reserved_names():
    assert " ".join(RESERVED) == "sqrt abs min max and or not false true pi"
    with pytest.raises(ParseError, match=r"expected '\(' but"):
        parse("sqrt + 1", Limits())


def test_any_part_of_a_term_can_be_expanded_and_no_formula():
    problem = Problem(Statement((), "x/y > 0"), Limits())
    assert str(problem.term(problem.claim.args[0].args[1])) == "_1"
    with pytest.raises(ParseError, match="a formula stands"):
        problem.term(problem.claim)
