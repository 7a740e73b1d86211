"""Lean's values where ours have none: 1/0 and log 0 are 0, and so is the root of -1.

A `Rewriter` takes trees in Lean's meaning to trees that have the same value in ours.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from certify.algebra.numbers import Point
from certify.kernel.errors import Limits
from certify.kernel.statement import Statement, exponent_of
from certify.kernel.syntax import Node
from certify.language import pace
from certify.language.lean.domains import (
    HALF,
    ONE,
    PARTIAL,
    PI,
    ZERO,
    compared,
    is_evident,
    is_total,
    minus,
    needs,
    power_of_negative,
    times,
)
from certify.language.lean.meaning import fresh
from certify.terms import trees
from certify.terms.evaluation import Evaluation


class Rewriter(ABC):
    """`definitions` are the givens that the new trees need."""

    def __init__(self) -> None:
        self.definitions: dict[Node, None] = {}

    def statement(self, given: Iterable[Node], claim: Node) -> Statement:
        *rewritten, claim = map(self.rewritten, (*given, claim))
        texts = dict.fromkeys(map(trees.unparse, (*rewritten, *self.definitions)))
        return Statement(tuple(texts), trees.unparse(claim))

    def rewritten(self, node: Node) -> Node:
        pace.check()
        new = node._replace(args=tuple(map(self.rewritten, node.args)))
        return new if is_total(node) else self.partial(node, new)

    def define(self, *cases: Node) -> None:
        self.definitions[trees.joined("or", cases)] = None

    @abstractmethod
    def partial(self, old: Node, new: Node) -> Node:
        """An operation with a side condition, before and after its arguments were rewritten."""


class Plain(Rewriter):
    """Covers the points at which no convention is needed."""

    def partial(self, old: Node, new: Node) -> Node:
        return new


class Total(Rewriter):
    """Covers every point. A term stays plain only if the kernel accepts that it is defined.

    `open` has the side conditions, in Lean's meaning, that the hypotheses do not make evident.
    """

    def __init__(self, given: Sequence[Node], taken: set[str], limits: Limits) -> None:
        super().__init__()
        self.taken, self.limits = taken, limits
        self.stands_for: dict[str, Node] = {}  # each new variable's term, in Lean's meaning
        self.open: dict[Node, None] = {}
        self.done: dict[Node, Node] = {}
        self.about: dict[str, list[str]] = {}  # by variable, the givens that need no convention
        for formula in given:
            if all(map(is_total, trees.walk(formula))):
                text = trees.unparse(formula)
                for name in _variables(formula):
                    self.about.setdefault(name, []).append(text)

    def partial(self, old: Node, new: Node) -> Node:
        if new not in self.done:
            pairs = zip(needs(old), needs(new), strict=True)
            unsure = [each for each, rewritten in pairs if not self.is_evident(rewritten)]
            self.open |= dict.fromkeys(unsure)
            may_vanish = any(condition.op == "!=" for condition in unsure)
            self.done[new] = self.everywhere(old, new, may_vanish) if unsure else new
        return self.done[new]

    def is_evident(self, condition: Node) -> bool:
        given = (text for name in _variables(condition) for text in self.about.get(name, ()))
        return is_evident(tuple(dict.fromkeys(given)), condition, self.limits)

    def everywhere(self, old: Node, new: Node, may_vanish: bool) -> Node:
        term = new.args[0]
        match PARTIAL[new.op]:
            case "inverse":
                inverse = self.variable("inv", old)
                zero = _all(compared(term, "=", ZERO), compared(inverse, "=", ZERO))
                self.define(zero, compared(times(term, inverse), "=", ONE))
                return inverse
            case "sqrt" | "^":
                exponent = exponent_of(new) or HALF
                above = trees.power(Node("max", (term, ZERO)), exponent)
                below = power_of_negative(Node("max", (minus(term), ZERO)), exponent)
                return above if below == ZERO else Node("+", (above, below))
            case "log":
                return Node("log", (self.size(old, term) if may_vanish else Node("abs", (term,)),))
            case "tan":
                cosines = (Node("inverse", (Node("cos", each.args),)) for each in (old, new))
                return times(Node("sin", (term,)), self.partial(*cosines))
            case "asin" | "acos":
                return Node(new.op, (Node("max", (Node("min", (term, ONE)), minus(ONE))),))
            case "pow":
                return self.real_power(old, *new.args)

    def size(self, old: Node, term: Node) -> Node:
        """|term|, or 1 where that is 0."""
        size = self.variable("size", Node("exp", (Node("log", old.args[:1]),)))
        zero = _all(compared(term, "=", ZERO), compared(size, "=", ONE))
        self.define(zero, compared(size, "=", term), compared(size, "=", minus(term)))
        self.define(compared(size, ">", ZERO))
        return size

    def real_power(self, old: Node, base: Node, exponent: Node) -> Node:
        power, size = self.variable("pow", old), Node("pow", (self.size(old, base), exponent))
        turned, at_zero = (
            times(Node("cos", (times(PI, exponent),)), size),
            compared(base, "=", ZERO),
        )
        self.define(
            _all(compared(base, ">", ZERO), compared(power, "=", size)),
            _all(compared(base, "<", ZERO), compared(power, "=", turned)),
            _all(at_zero, compared(exponent, "=", ZERO), compared(power, "=", ONE)),
            _all(at_zero, compared(exponent, "!=", ZERO), compared(power, "=", ZERO)),
        )
        return power

    def variable(self, stem: str, term: Node) -> Node:
        name = fresh(stem, self.taken)
        self.stands_for[name] = term
        return Node("variable", name=name)


class AtPoint(Rewriter):
    """Covers the points that need the same conventions as this one.

    `failing` has the side conditions that fail here, each with the term that needed it and the
    value that Lean gives to that term.
    """

    def __init__(self, point: Point) -> None:
        super().__init__()
        self.evaluation = Evaluation(point)
        self.failing: dict[Node, tuple[Node, Node]] = {}

    def holds(self, formula: Node) -> bool:
        """At the point, in Lean's meaning."""
        return self.evaluation.truth(self.rewritten(formula))

    def partial(self, old: Node, new: Node) -> Node:
        for position, (original, condition) in enumerate(zip(needs(old), needs(new), strict=True)):
            if not self.evaluation.truth(condition):
                self.define(compared(condition.args[0], "=" if condition.op == "!=" else "<", ZERO))
                value = self.conventional(new, position)
                self.failing.setdefault(original, (old, value))
                return value
        return new

    def conventional(self, new: Node, failed: int) -> Node:
        """The value where the side condition with this position in `needs` fails."""
        term = new.args[0]
        match PARTIAL[new.op]:
            case "inverse" | "tan":
                return ZERO
            case "sqrt" | "^":
                return power_of_negative(minus(term), exponent_of(new) or HALF)
            case "log":
                return Node("log", (minus(term),)) if failed else ZERO
            case "asin" | "acos":
                return Node(new.op, (ONE if failed else minus(ONE),))
            case "pow" if failed:
                turn = Node("cos", (times(PI, new.args[1]),))
                return times(turn, Node("pow", (minus(term), new.args[1])))
            case "pow":
                is_one = self.evaluation.truth(compared(new.args[1], "=", ZERO))
                self.define(compared(new.args[1], "=" if is_one else "!=", ZERO))
                return ONE if is_one else ZERO


def _all(*formulas: Node) -> Node:
    return Node("and", formulas)


def _variables(node: Node) -> list[str]:
    return list(dict.fromkeys(part.name for part in trees.walk(node) if part.op == "variable"))
