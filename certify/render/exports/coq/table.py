"""What the checker is told before the proof: the defined variables, and the instances of laws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from certify.algebra.polynomials import substitute
from certify.kernel.elementary import Application, Law, Primitive
from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import Node
from certify.render import trees
from certify.render.exports.coq.notation import Operation, Reals, Reflected, listed, operation
from certify.render.exports.notation import Names


class Defined(NamedTuple):
    place: int
    value: str  # in R
    entry: str  # for the checker


class Table:
    """Every function is total in Coq, so one table serves all the branches of a proof."""

    def __init__(self, names: Names) -> None:
        self.names, self.variables = names, list(names.of.values())
        self.reals, self.terms = Reals(names), Reflected(names)
        self.defined: dict[str, Defined] = {}  # by Coq's names
        self.applied: dict[tuple[Primitive, Polynomial], str] = {}
        self.laws: dict[str, int] = {}

    def define(self, name: str, op: Operation, args: Sequence[Polynomial], order: int = 0) -> None:
        nodes = tuple(trees.expanded(arg, {}) for arg in args)
        first, *rest = map(self.terms.write, nodes)
        index = len(self.variables) + len(self.defined) + 1
        entry = f"Define {index} {operation(op, order)} ({first}) {listed('T', rest)}"
        defined = Defined(len(self.defined), self._value(op, nodes, order), entry)
        self.defined[self.names.define(name)] = defined

    def apply(self, term: Application) -> None:
        """The checker knows a value by its function and argument, so equal ones share a name."""
        argument = Polynomial({}) if term.function == "pi" else term.argument
        in_coq = {x: Polynomial.variable(self.names.of[x]) for x in argument.variables()}
        key = term.function, substitute(argument, in_coq)
        if key not in self.applied:
            self.define(term.name, term.function, [argument])
            self.applied[key] = self.names.of[term.name]
        self.names.of[term.name] = self.applied[key]

    def bounds(self, term: Application) -> int:
        """The number of the instance that gives the facts of an application."""
        return self._instance(f"Bounds {term.function.capitalize()} {self._argument(term)}", [term])

    def law(self, step: Law) -> int:
        """The number of the instance that gives its facts, if the first term is defined."""
        return self._instance(self._statement(step), step.terms)

    def _instance(self, statement: str, terms: Sequence[Application]) -> int:
        places = listed("N", (self.defined[self.names.of[term.name]].place for term in terms))
        return self.laws.setdefault(f"Law ({statement}) {places}", len(self.laws))

    def _statement(self, step: Law) -> str:
        f = step.terms[0].function.capitalize()
        p, q = self._argument(step.terms[0]), self._argument(step.terms[len(step.terms) // 2])
        match step.name:
            case "exp-sum":
                return f"ExpSum {p} {q}"
            case "angle-sum":
                return f"AngleSum {p} {q}"
            case "pythagoras":
                return f"Pythagoras {p}"
            case "congruence":
                return f"Congruence {f} {p} {q}"
            case "taylor" | "remainder":
                return f"{step.name.capitalize()} {f} {step.order // 2} {p}"
            case "positive":
                return f"Positivity {f} {p}"
            case "right-angle":
                return "RightAngle"
            case "machin":
                return f"Machin {step.order}"
            case "log" | "asin" | "acos" | "atan":
                return f"Undoes {f} {p}"

    def _argument(self, term: Application) -> str:
        return f"({self.terms.polynomial(term.argument)})"

    def _value(self, op: Operation, nodes: tuple[Node, ...], order: int) -> str:
        match op:
            case "root":
                head = "sqrt" if order == 2 else f"root {order}"
                return f"{head} ({self.reals.write(nodes[0])})"
            case "quotient":
                return " / ".join(f"({self.reals.write(node)})" for node in nodes)
            case "inverse" | "min" | "max":
                return self.reals.write(Node(op, nodes))
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                return self.reals.write(trees.applied(op, nodes[0]))
