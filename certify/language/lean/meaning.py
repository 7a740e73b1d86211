"""A typed theorem as our trees, in which 1/0 and the root of a negative number are still Lean's.

Arithmetic in ℕ, ℤ and Fin n is worked out, and sums and quantifiers over indices are expanded.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

from flint import fmpq

from certify.kernel.errors import Limits, ParseError
from certify.kernel.syntax import LETTERS, RESERVED, Node, Op
from certify.language.lean.discrete import IntegerArithmetic
from certify.language.lean.domains import ONE, ZERO
from certify.language.lean.parser import SUPPORTED
from certify.language.lean.typed import (
    BoundName,
    Builtin,
    Compared,
    Compound,
    Fin,
    Numbers,
    Proposition,
    Quantified,
    Value,
    is_discrete,
)
from certify.language.source import Source
from certify.terms import trees
from certify.terms.fold import Junction

_OPPOSITES: dict[str, Op] = {"-": "negative", "/": "inverse"}
_BIG_OPERATORS: dict[str, tuple[Op, Node]] = {"∑": ("+", ZERO), "∏": ("*", ONE)}
_LEGIBLE = str.maketrans(
    dict(zip("₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ'", "0123456789aeoxhklmnpstiruvjp", strict=True))
)


class Variable(NamedTuple):
    lean: str  # such as x₁, or a 0
    kind: Numbers

    def real(self) -> str:
        return self.lean if self.kind is Numbers.REAL else f"({self.lean} : ℝ)"


class Meaning:
    """`polarity` is 1 where a proposition is claimed, -1 where it is assumed, and 0 under ↔."""

    def __init__(self, source: Source, limits: Limits, names: set[str]) -> None:
        self.limits, self.integers = limits, IntegerArithmetic(source, limits)
        self.error = self.integers.error
        self.taken = {*RESERVED, *names}
        self.variables: dict[str, Variable] = {}
        self.instances: dict[BoundName, dict[int | None, Node]] = {}  # by the index

    def theorem(self, proposition: Proposition) -> tuple[list[Node], Node]:
        """The hypotheses and the conclusion."""
        given: list[Node] = []
        while isinstance(proposition, Quantified) and proposition.is_universal:
            if any(self.integers.is_index(each) for each in proposition.binders):
                break
            (hypotheses,) = self.cases(proposition, proposition.binders, 1)
            given, proposition = given + hypotheses, proposition.body
        claim = self.formula(proposition, 1)
        signs = [
            Node(">=", (Node("variable", name=name), ZERO))
            for name, variable in self.variables.items()
            if variable.kind is Numbers.NONNEGATIVE
        ]
        conjuncts = _junction("and", signs + given)
        parts = conjuncts.args if conjuncts.op == "and" else (conjuncts,)
        return [part for part in parts if part != trees.TRUE], claim

    def formula(self, proposition: Proposition, polarity: int) -> Node:
        self.integers.spend()
        match proposition:
            case Compared(op, _, left, right):
                if is_discrete(left.slot.final()):
                    return trees.TRUE if self.integers.holds(proposition) else trees.FALSE
                return Node(op, (self.term(left), self.term(right)))
            case Compound():
                return self.compound(proposition, polarity)
            case Quantified(is_universal, _, binders, body):
                parts = []
                for assumed in self.cases(proposition, binders, polarity):
                    inner = self.formula(body, polarity)
                    if is_universal:
                        parts.append(_junction("or", [*map(_negation, assumed), inner]))
                    else:
                        parts.append(_junction("and", [*assumed, inner]))
                return _junction("and" if is_universal else "or", parts)

    def compound(self, compound: Compound, polarity: int) -> Node:
        match compound.op:
            case "and" | "or":
                return _junction(compound.op, [self.formula(x, polarity) for x in compound.parts])
            case "not":
                return _negation(self.formula(compound.parts[0], -polarity))
            case "iff":
                sides = [self.formula(part, 0) for part in compound.parts]
                neither = _junction("and", list(map(_negation, sides)))
                return _junction("or", [_junction("and", sides), neither])

    def cases(
        self, at: Quantified, binders: Sequence[BoundName | Proposition], polarity: int
    ) -> Iterator[list[Node]]:
        """Bind the names to each choice of indices in turn, and yield what is assumed there."""
        assumed: list[Node] = []
        for position, binder in enumerate(binders):
            if not isinstance(binder, BoundName):
                assumed.append(self.formula(binder, -polarity if at.is_universal else polarity))
            elif self.integers.is_index(binder):
                for _ in self.integers.each(binder):
                    for rest in self.cases(at, binders[position + 1 :], polarity):
                        yield assumed + rest
                return
            elif polarity == (1 if at.is_universal else -1):
                self.instances[binder] = {}
            else:
                cause = f"this {'∀' if at.is_universal else '∃'} asks for a value of "
                cause += f"`{binder.name.text}` to be found, which is not supported"
                raise self.error(at.syntax, cause, "Only claims for all values are read.")
        yield assumed

    def term(self, value: Value) -> Node:
        self.integers.spend()
        kind = value.slot.final()
        if is_discrete(kind):
            return trees.rational(fmpq(self.integers.value(value)))
        match value.op:
            case "number":
                return trees.decimal(value.syntax.text, self.limits)
            case "local":
                return self.variable(value)
            case "cast":
                return self.term(self.integers.uncast(value))
            case "ascription":
                return self.term(value.args[0])
            case "chain":
                return self.chain(value)
            case "negative":
                self.integers.require(value, "negation", kind is not Numbers.NONNEGATIVE)
                return Node("negative", (self.term(value.args[0]),))
            case "^":
                return self.power(value)
            case "∑" | "∏":
                parts = [self.term(value.args[0]) for _ in self.integers.each(*value.binders)]
                op, neutral = _BIG_OPERATORS[value.op]
                return trees.joined(op, parts) if parts else neutral
            case "call":
                return self.call(value, value.function, tuple(map(self.term, value.args)))

    def call(self, value: Value, function: Builtin, args: tuple[Node, ...]) -> Node:
        match function:
            case "inverse" | "sqrt" | "abs" | "min" | "max" | "pi" | "exp" | "log" | "sin" | "cos":
                return Node(function, args)
            case "tan" | "asin" | "acos" | "atan" | "sinh" | "cosh" | "tanh":
                return Node(function, args)
            case "logb":
                return Node("*", (Node("log", args[1:]), Node("inverse", (Node("log", args[:1]),))))
            case "pred" | "succ":
                raise self.error(value.syntax, "the ends of this set must be integers", SUPPORTED)

    def chain(self, value: Value) -> Node:
        first, *rest = map(self.term, value.args)
        operators, parts = value.syntax.operators, [first]
        self.integers.require(value, "% that is supported", "%" not in operators)
        for operator, part in zip(operators, rest, strict=True):
            parts.append(Node(_OPPOSITES[operator], (part,)) if operator in _OPPOSITES else part)
            if operator == "-" and value.slot.final() is Numbers.NONNEGATIVE:
                self.integers.note_truncation(value)
                parts = [Node("max", (Node("+", tuple(parts)), ZERO))]
        return trees.joined("+" if operators[0] in "+-" else "*", parts)

    def power(self, value: Value) -> Node:
        base, kind = self.term(value.args[0]), value.args[1].slot.final()
        is_real = kind is Numbers.REAL and value.slot.final() is not Numbers.RATIONAL
        is_whole = kind in (Numbers.NATURAL, Numbers.INTEGER)
        self.integers.require(value, f"power with an exponent in {kind}", is_real or is_whole)
        raised = self.term(value.args[1])
        try:
            exponent = trees.constant(raised, self.limits)
        except ParseError:
            exponent = None
        if exponent is None:
            return Node("pow", (base, raised))
        return trees.power(Node("inverse", (base,)) if exponent < 0 else base, abs(exponent))

    def variable(self, value: Value) -> Node:
        (local,), kind = value.binders, value.slot.final()
        assert not isinstance(kind, Fin)
        if local not in self.instances:
            fix = "Give an end of its set a type, as in Finset.Icc (1 : ℕ) 3."
            raise self.error(local.name, f"the index `{local.name.text}` is in {kind}", fix)
        index = int(self.integers.value(value.args[0])) if value.args else None
        known, lean = self.instances[local], local.name.text
        if index not in known:
            name = self.name(lean if index is None else f"{lean}_{index}", index is None)
            self.variables[name] = Variable(lean if index is None else f"{lean} {index}", kind)
            known[index] = Node("variable", name=name)
        return known[index]

    def name(self, wanted: str, is_own: bool) -> str:
        """A name of ours. One that the theorem writes itself is kept for that variable."""
        name = re.sub(f"[^{LETTERS}0-9_]", "", wanted.translate(_LEGIBLE))[:100]
        name = name if re.match(f"[{LETTERS}]", name) else f"v{name}"
        is_free = is_own and name == wanted and name not in (*RESERVED, *self.variables)
        return name if is_free else fresh(name, self.taken, bare=True)


def fresh(stem: str, taken: set[str], bare: bool = False) -> str:
    """The stem itself if it may be `bare`, or else with a number. The name is then taken."""
    numbered = (f"{stem}{'_' * bare}{k}" for k in count(1))
    name = next(name for name in chain([stem] * bare, numbered) if name not in taken)
    taken.add(name)
    return name


def _negation(formula: Node) -> Node:
    return formula.args[0] if formula.op == "not" else Node("not", (formula,))


def _junction(op: Junction, parts: list[Node]) -> Node:
    """Flat, and without the parts that are plainly true or false."""
    neutral, decisive = (trees.TRUE, trees.FALSE) if op == "and" else (trees.FALSE, trees.TRUE)
    flat = [each for part in parts for each in (part.args if part.op == op else (part,))]
    if decisive in flat:
        return decisive
    return trees.joined(op, [part for part in flat if part != neutral] or [neutral])
