"""A statement, and the sign facts that hold at any counterexample to it."""

from __future__ import annotations

from typing import Literal, NamedTuple

from flint import fmpq

from certify.kernel.elementary import PRIMITIVES, Application, Primitive
from certify.kernel.errors import Limits, ParseError, bounded_stack
from certify.kernel.facts import Atom as Atom
from certify.kernel.facts import Fact as Fact
from certify.kernel.facts import Or as Or
from certify.kernel.facts import Relation as Relation
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.syntax import COMPARISONS, OPERATIONS, Comparison, Elementary, Node, parse
from certify.kernel.work import SHORT, Meter

Definition = Literal["inverse", "root", "min", "max", Primitive]  # abs(p) is max(p, -p)
_ONE, _HALF = fmpq(1), fmpq(1, 2)
_EXPONENTS = {"sqrt": _HALF, "inverse": -_ONE}


class Statement(NamedTuple):
    """Wherever every term is defined and every given holds, `prove` holds."""

    given: tuple[str, ...]
    prove: str


class Auxiliary(NamedTuple):
    """A variable that stands for a term of the statement that is no polynomial."""

    name: str
    op: Definition
    args: tuple[Polynomial, ...]
    order: int  # 2 for a square root, and so on; 0 for the other operations
    source: Node  # as first written: the whole of a min, a max or pi, and otherwise the argument

    def application(self) -> Application:
        """For an elementary function or pi."""
        return Application(self.name, PRIMITIVES[self.op], self.args[0])

    def condition(self) -> Atom | None:
        """What must hold for the term to be defined."""
        match self.op:
            case "inverse":
                return Atom(self.args[0], "!=")
            case "root":
                return Atom(self.args[0], ">=")
            case "min" | "max":
                return None
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                return self.application().condition()

    def facts(self) -> list[Fact]:
        condition = self.condition()
        return [condition, *self.meaning()] if condition else self.meaning()

    def meaning(self) -> list[Fact]:
        """What is known of the variable where the term is defined."""
        value = Polynomial.variable(self.name)
        match self.op:
            case "inverse":
                return [Atom(self.args[0] * value - 1, "=")]
            case "root":
                return [Atom(value, ">="), Atom(value**self.order - self.args[0], "=")]
            case "max":
                return _least_is_zero([value - arg for arg in self.args])
            case "min":
                return _least_is_zero([arg - value for arg in self.args])
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                return [*self.application().facts()]


def _least_is_zero(gaps: list[Polynomial]) -> list[Fact]:
    return [*(Atom(gap, ">=") for gap in gaps), Or(tuple((Atom(gap, "="),) for gap in gaps))]


def is_auxiliary(name: str) -> bool:
    """Whether the variable was defined by the kernel or by a proof, and not by the user."""
    return name[0] == "_"


class Problem:
    """A statement as facts: of the givens, of the negated claim, then of each auxiliary."""

    @bounded_stack()
    def __init__(self, statement: Statement, limits: Limits) -> None:
        self.statement, self.limits = statement, limits
        self.characters = sum(map(len, (*statement.given, statement.prove)))
        self.meter = Meter(limits, 3 * self.characters)
        self.variables: dict[str, Polynomial] = {}
        self.auxiliaries: dict[tuple[Definition, tuple[Polynomial, ...], int], Auxiliary] = {}
        self.given = [parse(text, limits) for text in statement.given]
        self.claim = parse(statement.prove, limits)
        self.hypotheses = [fact for node in self.given for fact in self.formula(node, True)]
        self.negated_claim = self.formula(self.claim, False)
        self.definitions = [fact for term in self.auxiliaries.values() for fact in term.facts()]
        self.facts = self.hypotheses + self.negated_claim + self.definitions
        self.applications = [
            t.application() for t in self.auxiliaries.values() if t.op in PRIMITIVES
        ]

    def formula(self, node: Node, holds: bool) -> list[Fact]:
        """Facts that together say that the formula holds, or that it fails."""
        match node.op:
            case "false":
                return [Atom(Polynomial({}), ">")] if holds else []
            case "not":
                return self.formula(node.args[0], not holds)
            case "and" | "or":
                parts = [self.formula(argument, holds) for argument in node.args]
                if (node.op == "and") == holds:
                    return [fact for part in parts for fact in part]
                return [Or(tuple(map(tuple, parts)))]
            case _ if node.op in COMPARISONS:
                atom = self.comparison(COMPARISONS[node.op], *map(self._term, node.args))
                return [atom if holds else atom.negation()]
            case _:
                raise ParseError("a term stands where a formula must")

    def comparison(self, op: Comparison, left: Polynomial, right: Polynomial) -> Atom:
        match op:
            case "<=":
                return self.comparison(">=", right, left)
            case "<":
                return self.comparison(">", right, left)
            case ">=" | ">" | "=" | "!=":
                return Atom(self.meter.sum((left, -right)) if right else left, op)

    @bounded_stack()
    def term(self, node: Node) -> Polynomial:
        """The term as a polynomial in the variables and the auxiliaries."""
        self.meter = Meter(self.limits, 3 * self.characters)  # earlier calls do not count
        return self._term(node)

    def _term(self, node: Node) -> Polynomial:
        if (op := OPERATIONS.get(node.op)) is None:
            raise ParseError("a formula stands where a term must")
        match op:
            case "number":
                return Polynomial.constant(node.number)
            case "+":
                parts = []
                for part in node.args:  # a loop takes less of the stack than a comprehension
                    parts.append(self.product(part))
                return self.meter.sum(parts)
            case "variable" | "*" | "negative" | "inverse" | "^" | "sqrt":
                return self.product(node)
            case "abs":
                value = self._term(node.args[0])
                return self.auxiliary("max", (value, -value), 0, node)
            case "min" | "max":
                return self.auxiliary(op, tuple(map(self._term, node.args)), 0, node)
            case "pi":
                return self.auxiliary("pi", (Polynomial({}),), 0, node)
            case "pow":
                return self.real_power(self._term(node.args[0]), self._term(node.args[1]), node)
            case "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                return self.elementary(op, self._term(node.args[0]), node.args[0])
            case "sinh" | "cosh" | "tanh":
                return self.elementary(op, self._term(node.args[0]), node.args[0])

    def real_power(self, base: Polynomial, exponent: Polynomial, node: Node) -> Polynomial:
        logarithm = self.elementary("log", base, node.args[0])
        source = Node("*", (node.args[1], Node("log", node.args[:1])))
        return self.elementary("exp", self.meter.product([(exponent, 1), (logarithm, 1)]), source)

    def elementary(self, function: Elementary, p: Polynomial, source: Node) -> Polynomial:
        """The function of the term `source`, whose polynomial is p."""
        match function:
            case "exp" | "log" | "sin" | "cos" | "atan":
                return self.auxiliary(function, (p,), 0, source)
            case "asin" | "acos":
                self.meter.product([(p, 2)])  # pay for the side condition
                return self.auxiliary(function, (p,), 0, source)
            case "sinh" | "cosh":
                rising = self.elementary("exp", p, source)
                falling = self.elementary("exp", -p, Node("negative", (source,)))
                return (rising + falling if function == "cosh" else rising - falling) * _HALF
            case "tan":
                return self.tangent("sin", "cos", p, source)
            case "tanh":
                return self.tangent("sinh", "cosh", p, source)

    def tangent(
        self, sine: Elementary, cosine: Elementary, p: Polynomial, source: Node
    ) -> Polynomial:
        above, below = self.elementary(sine, p, source), self.elementary(cosine, p, source)
        return above * self.auxiliary("inverse", (below,), 0, Node(cosine, (source,)))

    def product(self, node: Node) -> Polynomial:
        """Variables and short numbers are gathered into one monomial, as most terms are no more."""
        value = _ONE
        names: list[str] = []
        powers = []
        while node.op == "negative":
            value, node = -value, node.args[0]
        for factor in node.args if node.op == "*" else (node,):
            op, args, _, number = factor
            if op == "variable":
                names.append(self.variable(factor.name))
            elif op == "^" and args[0].op == "variable" and number.q == 1 and 0 <= number.p < 16:
                names += [self.variable(args[0].name)] * int(number.p)
            elif op == "number" and value.height_bits() < SHORT:
                value *= number
            elif op == "inverse" and _is_divisor(args[0]) and value.height_bits() < SHORT:
                value /= args[0].number
            else:
                powers.append(self.power(factor))
        self.limits.require("degree", len(names))
        monomial = ONE if value is _ONE and not names else Polynomial({tuple(sorted(names)): value})
        return self.meter.product([(monomial, 1), *powers]) if powers else monomial

    def variable(self, name: str) -> str:
        if name not in self.variables:
            self.variables[name] = Polynomial.variable(name)
        return name

    def power(self, node: Node) -> tuple[Polynomial, int]:
        """The term as a base and a natural exponent."""
        if (exponent := exponent_of(node)) is None:
            return self._term(node), 1
        source = node.args[0]
        base = self._term(source)
        if exponent.q > 1:
            self.limits.require("degree", int(exponent.q))
            self.meter.spend(1, int(exponent.q))
            base = self.auxiliary("root", (base,), int(exponent.q), source)
        if exponent < 0 and base and base.degree() == 0:
            base = ONE * (1 / base.constant_term())
        elif exponent < 0:
            base = self.auxiliary("inverse", (base,), 0, source)
        return base, int(abs(exponent.p))

    def auxiliary(
        self, op: Definition, args: tuple[Polynomial, ...], order: int, source: Node
    ) -> Polynomial:
        fresh = Auxiliary(f"_{len(self.auxiliaries) + 1}", op, args, order, source)
        return Polynomial.variable(self.auxiliaries.setdefault((op, args, order), fresh).name)


def exponent_of(node: Node) -> fmpq | None:
    """A square root and an inverse are powers too."""
    return node.number if node.op == "^" else _EXPONENTS.get(node.op)


def _is_divisor(node: Node) -> bool:
    return node.op == "number" and bool(node.number)
