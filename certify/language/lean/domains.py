"""Where Lean's functions are ours, and the proofs that the hypotheses keep a term there."""

from __future__ import annotations

import re
from typing import Literal, get_args

from flint import fmpq

from certify.algebra.numbers import Point
from certify.kernel.check import refute
from certify.kernel.errors import InvalidCertificate, Limits
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.syntax import Comparison, Node
from certify.language import pace
from certify.proof.conditions import conditions
from certify.proof.writer import encode
from certify.terms import trees

Partial = Literal["inverse", "sqrt", "^", "log", "pow", "tan", "asin", "acos"]
PARTIAL: dict[str, Partial] = {name: name for name in get_args(Partial)}
ZERO, ONE, PI = trees.number(0), trees.number(1), Node("pi")
HALF = fmpq(1, 2)


def is_total(node: Node) -> bool:
    """Whether the operation has the same value in Lean and here, whatever its arguments are."""
    match node.op:
        case "inverse":
            return node.args[0].op == "number" and bool(node.args[0].number)
        case "^":
            return bool(node.number.q == 1)  # a negative exponent has become an inverse
        case "sqrt" | "log" | "pow" | "tan" | "asin" | "acos":
            return False
        case "number" | "variable" | "+" | "*" | "negative" | "abs" | "min" | "max":
            return True
        case "pi" | "exp" | "sin" | "cos" | "atan" | "sinh" | "cosh" | "tanh":
            return True
        case ">=" | ">" | "<=" | "<" | "=" | "!=" | "and" | "or" | "not" | "false":
            return True


def needs(node: Node) -> list[Node]:
    """The side conditions of an operation that is not total. Each is `t != 0` or `t >= 0`."""
    term = node.args[0]
    match PARTIAL[node.op]:
        case "inverse":
            return [compared(term, "!=", ZERO)]
        case "sqrt" | "^":
            return [compared(term, ">=", ZERO)]
        case "log" | "pow":
            return [compared(term, "!=", ZERO), compared(term, ">=", ZERO)]
        case "tan":
            return [compared(Node("cos", (term,)), "!=", ZERO)]
        case "asin" | "acos":
            return [compared(Node("+", (ONE, side)), ">=", ZERO) for side in (term, minus(term))]


def is_evident(given: tuple[str, ...], condition: Node, limits: Limits) -> bool:
    """Whether the rule of signs gives a proof of the side condition that the kernel accepts."""
    if condition.op == "!=" and condition.args[0].op == "cos":  # it has no zero within ±π/2
        (angle,), right = condition.args[0].args, times(PI, Node("inverse", (trees.number(2),)))
        gaps = [Node("log", (Node("+", (right, side)),)) for side in (angle, minus(angle))]
        if all(is_evident(given, each, limits) for gap in gaps for each in needs(gap)):
            return True
    problem = _expanded(Statement(given, trees.unparse(condition)), limits)
    (negation,) = problem.negated_claim
    assert isinstance(negation, Atom)
    if not negation.polynomial.degree():
        return not Point.rational({}).satisfies(negation)
    needing = trees.unparse(Node("inverse" if condition.op == "!=" else "sqrt", condition.args[:1]))
    *_, last = conditions(Problem(Statement(given, f"{needing} = 0"), limits)).values()
    try:
        return bool(last.refutation and refute(problem, encode(last.refutation, problem.facts)))
    except InvalidCertificate:
        return False


def _expanded(statement: Statement, limits: Limits) -> Problem:
    text = " ".join((*statement.given, statement.prove))
    pace.check(heavy=len(text) > 1000 or bool(re.search(r"\)\^([5-9]|[0-9]{2})", text)))
    return Problem(statement, limits)


def power_of_negative(size: Node, exponent: fmpq) -> Node:
    """Mathlib's (-size)^exponent, which is cos(π exponent) size^exponent."""
    factor = _cosine(exponent)
    return ZERO if factor == ZERO else times(factor, trees.power(size, exponent))


def _cosine(turn: fmpq) -> Node:
    """cos(π turn), in square roots where that is short."""
    turn = abs(turn - 2 * ((turn + 1) / 2).floor())
    if turn > HALF:
        return minus(_cosine(1 - turn))
    if turn.q <= 3:
        return trees.rational({1: fmpq(1), 2: fmpq(0), 3: HALF}[int(turn.q)])
    if turn.q in (4, 6):
        return times(
            Node("sqrt", (trees.number(turn.q // 2),)), Node("inverse", (trees.number(2),))
        )
    if turn.q == 5:
        top = Node("sqrt", (trees.number(5),)), trees.rational(fmpq(3 - 2 * turn.p))
        return times(Node("+", top), Node("inverse", (trees.number(4),)))
    return Node("cos", (times(trees.rational(turn), PI),))


def compared(left: Node, op: Comparison, right: Node) -> Node:
    return Node(op, (left, right))


def times(*factors: Node) -> Node:
    return Node("*", factors)


def minus(term: Node) -> Node:
    return Node("negative", (term,))
