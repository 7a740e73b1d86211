"""Core Lean: the statement in any ordered field, proved by running a verified checker.

Such a field has no roots, `abs`, `min` or `max`, so each is a variable with its definition.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from importlib.resources import files
from typing import NamedTuple

from flint import fmpq

from certify.kernel.check import Verified
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Fact, Problem
from certify.kernel.steps import Block, Cases, Identity, Proof, Root, Split
from certify.kernel.syntax import Comparison, Elementary, Node
from certify.proof.conditions import SideCondition, conditions
from certify.proof.lemmas import UNIT
from certify.proof.walk import all_steps
from certify.render import trees
from certify.render.exports.lean.data import inversion, refutation
from certify.render.exports.lean.notation import Lean, refusal, require_algebraic
from certify.render.exports.notation import Names, indented, is_root, lowered, wrapped
from certify.terms.fold import Extremum, Junction, Logic
from certify.terms.trees import joined, number, unparse

_CLASSES = (
    "{R : Type _} [Lean.Grind.Field R] [LE R] [LT R]",
    "    [Std.IsLinearOrder R] [Std.LawfulOrderLT R] [Lean.Grind.OrderedRing R]",
)
_CHECKER = ("Polynomial", "Checker", "Soundness")
_OPTIONS = ("maxHeartbeats 0", "maxRecDepth 1000000", "linter.unusedVariables false")


def checker() -> str:
    """The checker with its proof of soundness, which begins every export."""
    folder = files("certify") / "lean" / "Certify"
    texts = [(folder / f"{name}.lean").read_text("utf-8") for name in _CHECKER]
    return "".join(re.sub(r"\Aimport .*\n", "", text) for text in texts)


def render(verified: Verified) -> str:
    require_algebraic(verified)
    problem, side = verified.problem, conditions(verified.problem)
    inverses = [term for term in problem.auxiliaries.values() if term.op == "inverse"]
    defined = [term for term in problem.auxiliaries.values() if term.op != "inverse"]
    assumed = [side[term.name] for term in inverses if not side[term.name].refutation]
    formulas = [*problem.given, *map(_definition, defined), *(c.formula for c in assumed)]
    formulas = [_named(lowered(formula), problem) for formula in (*formulas, problem.claim)]
    facts: list[Fact] = [*problem.hypotheses, *(f for term in defined for f in term.meaning())]
    facts += [*(condition.atom for condition in assumed), *problem.negated_claim]
    variables = [*problem.variables, *(term.name for term in defined)]
    proof = _with_conditions(verified.proof, problem, side)
    reflect = _Reflected(variables).truth
    statement = reduce(lambda rest, f: f"(.imp {f} {rest})", map(reflect, reversed(formulas)))
    return checker() + wrapped(
        [
            "",
            *(f"set_option {option}" for option in _OPTIONS),
            "",
            f"noncomputable def statement : Certify.Formula := {statement}",
            "",
            "noncomputable def refutation : Certify.Proof :=",
            *indented(refutation(variables, inverses, facts, proof)),
            "",
            *_theorem(
                problem, defined, formulas, any(isinstance(s, Root) for s in all_steps(proof))
            ),
        ]
    )


def _theorem(
    problem: Problem, defined: list[Auxiliary], formulas: list[Node], takes_roots: bool
) -> list[str]:
    names, terms = Names(problem.variables, "R"), trees.written(problem)
    notes = [f"-- {names.define(term.name)} is {unparse(terms[term.name])}" for term in defined]
    lean, bound = Lean(names, "R"), list(names.of.values())
    hypotheses = {names.fresh("h"): lean.text(formula).text for formula in formulas[:-1]}
    binders = ["(roots : Certify.HasRoots R)"] * takes_roots
    binders += [f"({' '.join(bound)} : R)"] if bound else []
    binders += [f"({name} : {text})" for name, text in hypotheses.items()]
    sound = "Certify.sound_with_roots roots" if takes_roots else "Certify.sound (R := R)"
    return [
        *(note if len(note) < 100 else note[:95] + "..." for note in notes),
        f"theorem claim {_CLASSES[0]}",
        _CLASSES[1],
        *(f"    {binder}" for binder in binders),
        f"    : {lean.text(formulas[-1]).text} :=",
        f"  {sound} [{', '.join(bound)}] statement refutation",
        f"    (by decide +kernel) {' '.join(hypotheses)}",  # a line break would end the tactic
    ]


def _definition(term: Auxiliary) -> Node:
    """The formula whose facts are the `meaning` of the auxiliary."""
    value, source = trees.variable(term.name), term.source
    match term.op:
        case "root":
            equation = Node("=", (Node("^", (value,), number=fmpq(term.order)), source))
            return Node("and", (Node("<=", (number(0), value)), equation))
        case "max":
            negated = [Node("negative", source.args)] if source.op == "abs" else []
            return _one_is_equal([(value, other) for other in (*source.args, *negated)])
        case "min":
            return _one_is_equal([(other, value) for other in source.args])
        case "inverse":
            raise TypeError("an inverse is a term of the field")
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
            raise refusal(term.op)


def _one_is_equal(sides: list[tuple[Node, Node]]) -> Node:
    """In each pair the first is at least the second, and in one they are equal."""
    attained = joined("or", [Node("=", pair) for pair in sides])
    return Node("and", (*(Node(">=", pair) for pair in sides), attained))


def _named(node: Node, problem: Problem) -> Node:
    """With a variable for each root, `abs`, `min` and `max`."""
    if is_root(node) or node.op in ("abs", "min", "max"):
        (name,) = problem.term(node).variables()
        return trees.variable(name)
    return node._replace(args=tuple(_named(argument, problem) for argument in node.args))


def _with_conditions(proof: Proof, problem: Problem, side: dict[str, SideCondition]) -> Proof:
    """First derive each side condition, and the equation of each inverse."""
    for term in reversed(problem.auxiliaries.values()):
        match term.op:
            case "inverse":
                _, atom, evident = side[term.name]
                absurd = (Identity(UNIT, (atom,), (), ((-atom.polynomial, atom.negation()),)),)
                proof = (Cases(inversion(term), (evident or absurd, proof)),)
            case "root":
                atom = side[term.name].atom
                proof = (Split(atom, (_is_a_power(atom, term),)), *proof)
            case "min" | "max":
                pass
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                raise refusal(term.op)
    return proof


def _is_a_power(radicand: Atom, term: Auxiliary) -> Identity:
    """The radicand is not negative, being a power of its root."""
    root, (half, odd) = Polynomial.variable(term.name), divmod(term.order, 2)
    power = Block((Atom(root, ">="),) * odd, (root**half,), (UNIT,))
    equation = Atom(root**term.order - radicand.polynomial, "=")
    return Identity(UNIT, (radicand.negation(),), (power,), ((-ONE, equation),))


class _Term(NamedTuple):
    """A term of `Certify.Term`. `undone` is what it is the negative or the inverse of."""

    text: str
    head: str = ""
    undone: str = ""


class _Reflected(Logic[_Term, str]):
    """The checker's data for the very tree that Lean parses from the printed formula."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.numbers = {name: i for i, name in enumerate(variables)}

    def number(self, value: fmpq) -> _Term:
        return _Term(f"(.num {value})")

    def variable(self, name: str) -> _Term:
        return _Term(f"(.var {self.numbers[name]})")

    def sum(self, parts: list[_Term]) -> _Term:
        return _chain(parts, "add", "neg", "sub")

    def product(self, parts: list[_Term]) -> _Term:
        return _chain(parts, "mul", "inv", "div")

    def negative(self, part: _Term) -> _Term:
        return _Term(f"(.neg {part.text})", "neg", part.text)

    def inverse(self, part: _Term) -> _Term:
        return _Term(f"(.inv {part.text})", "inv", part.text)

    def power(self, base: _Term, exponent: fmpq) -> _Term:
        return _Term(f"(.pow {base.text} {exponent})")

    def absolute(self, part: _Term) -> _Term:
        raise TypeError("an absolute value has a variable")

    def extremum(self, op: Extremum, parts: list[_Term]) -> _Term:
        raise TypeError("an extremum has a variable")

    def pi(self) -> _Term:
        raise refusal("pi")

    def elementary(self, function: Elementary, part: _Term) -> _Term:
        raise refusal(function)

    def comparison(self, op: Comparison, left: _Term, right: _Term) -> str:
        match op:
            case "<=":
                return f"(.le {left.text} {right.text})"
            case "<":
                return f"(.lt {left.text} {right.text})"
            case "=":
                return f"(.eq {left.text} {right.text})"
            case ">=":
                return self.comparison("<=", right, left)
            case ">":
                return self.comparison("<", right, left)
            case "!=":
                return self.negation(self.comparison("=", left, right))

    def junction(self, op: Junction, parts: list[str]) -> str:
        return reduce(lambda rest, part: f"(.{op} {part} {rest})", reversed(parts))

    def negation(self, part: str) -> str:
        return f"(.not {part})"

    def falsehood(self) -> str:
        return ".absurd"


def _chain(parts: list[_Term], operation: str, opposite: str, inverse: str) -> _Term:
    """a + (-b) is printed as a - b, and a * b⁻¹ as a / b."""
    text = parts[0].text
    for part in parts[1:]:
        if part.head == opposite:
            text = f"(.{inverse} {text} {part.undone})"
        else:
            text = f"(.{operation} {text} {part.text})"
    return _Term(text)
