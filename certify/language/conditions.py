"""The side conditions of a statement: where its terms are defined."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content
from certify.kernel.errors import bounded_stack
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.syntax import Node
from certify.language.source import brief
from certify.language.symbols import GREEK
from certify.terms.trees import unparse

Signs = frozenset[int]  # the signs that a term may have

_ANY = frozenset((-1, 0, 1))
_SIGNS = {">=": _ANY - {-1}, ">": _ANY - {-1, 0}, "=": _ANY - {-1, 1}, "!=": _ANY - {0}}
_LOW = 6


class _Condition(NamedTuple):
    term: Node
    needed: Signs
    possible: Signs  # as far as the givens plainly show
    only_in_or: bool

    def __str__(self) -> str:
        relation = next(relation for relation, signs in _SIGNS.items() if signs == self.needed)
        return f"{unparse(self.term)} {relation} 0"


def side_conditions(problem: Problem) -> list[str]:
    """What the terms need in order to be defined, unless the givens plainly imply it."""
    return list(map(str, _conditions(problem)))


def warnings(problem: Problem) -> list[str]:
    """Where the statement probably says something else than its author thinks."""
    found = []
    for condition in _conditions(problem):
        text = brief(str(condition), 100)
        if not condition.needed & condition.possible:
            found.append(f"the side condition {text} leaves no point, so the claim says nothing")
        elif condition.only_in_or:
            found.append(
                f"the side condition {text} comes from inside an `or`, "
                "but it restricts the whole claim, the other cases included"
            )
    spellings: dict[str, str] = {}
    for name in problem.variables:
        other = spellings.setdefault(GREEK.get(name, name).replace("_", ""), name)
        if other != name:
            found.append(f"{other} and {name} are two different variables")
        if name.startswith("sqrt") and (name[4:].isdigit() or name[4:] in problem.variables):
            found.append(f"{name} is a variable; the root is written sqrt({name[4:]})")
    return found


@bounded_stack()
def _conditions(problem: Problem) -> list[_Condition]:
    if not any(term.op in ("inverse", "root") for term in problem.auxiliaries.values()):
        return []
    signs = _PlainSigns(problem)
    found: dict[Polynomial | str, _Condition] = {}
    for formula in (*problem.given, problem.claim):
        for term, needed, in_or in _requirements(formula):
            if term.op == "number" and term.number > 0:
                continue
            key, possible = signs.of(term)
            known = found.get(key) or _Condition(term, _ANY, possible, True)
            if not known.possible <= needed:
                # What is needed outside any `or` as well comes as no surprise.
                only_in_or = in_or if not known.needed <= needed else in_or and known.only_in_or
                known = known._replace(needed=known.needed & needed, only_in_or=only_in_or)
            found[key] = known
    return [condition for condition in found.values() if condition.needed != _ANY]


def _requirements(formula: Node) -> Iterator[tuple[Node, Signs, bool]]:
    """Each term that needs a sign, the signs allowed, and whether it stands inside an `or`."""
    waiting = [(formula, False, False)]
    while waiting:
        node, negated, in_or = waiting.pop()
        in_or |= node.op == "or" or (node.op == "and" and negated)
        if (needed := _needed(node)) != _ANY:
            term = node.args[0]
            while needed == _SIGNS["!="] and (term.op in ("sqrt", "abs") or _is_power(term)):
                term = term.args[0]  # which is zero at the same points
            yield term, needed, in_or
        waiting += [(part, negated != (node.op == "not"), in_or) for part in node.args[::-1]]


def _needed(node: Node) -> Signs:
    """The signs of its argument for which an operation is defined."""
    needed = _ANY
    if node.op == "inverse" or (node.op == "^" and node.number < 0):
        needed &= _SIGNS["!="]
    if node.op == "sqrt" or (node.op == "^" and node.number.q > 1):
        needed &= _SIGNS[">="]
    return needed


def _is_power(node: Node) -> bool:
    return node.op == "^" and node.number > 0


class _PlainSigns:
    """The rule of signs, starting from the givens that bound a term by a constant."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.seen: dict[int, tuple[Signs, int | None]] = {}
        self.bounds: dict[Polynomial, list[tuple[fmpq, Signs]]] = {}
        for fact in problem.hypotheses:
            if isinstance(fact, Atom):
                shape, offset = _shape(fact.polynomial)
                signs = _SIGNS[fact.relation]
                self.bounds.setdefault(shape, []).append((offset, signs))
                self.bounds.setdefault(-shape, []).append((-offset, _product([signs, _sign(-1)])))

    def of(self, term: Node) -> tuple[Polynomial | str, Signs]:
        """What identifies the term, and its signs."""
        signs, height = self.bottom_up(term)
        if height is None:
            return unparse(term), signs
        polynomial = self.problem.term(term)
        return polynomial, self.narrowed(signs, polynomial)

    def bottom_up(self, node: Node) -> tuple[Signs, int | None]:
        """The signs, and the height of a polynomial's tree.

        Only low trees are expanded, so that nesting cannot repeat an expansion many times.
        """
        if id(node) not in self.seen:
            parts = list(map(self.bottom_up, node.args))
            signs = self.by_structure(node.op, [signs for signs, _ in parts], node.number)
            heights = [height for _, height in parts if height is not None]
            is_polynomial = len(heights) == len(parts) and (
                _needed(node) == _ANY or node.args[0].op == "number"
            )
            height = max(heights, default=0) + 1 if is_polynomial else None
            if height and height <= _LOW and len(signs) > 1 and node.op in ("variable", "+", "*"):
                signs = self.narrowed(signs, self.problem.term(node))
            self.seen[id(node)] = signs, height
        return self.seen[id(node)]

    def narrowed(self, signs: Signs, polynomial: Polynomial) -> Signs:
        shape, offset = _shape(polynomial)
        if not shape:
            return _sign(offset)
        for other, known in self.bounds.get(shape, ()):
            signs &= _sum([known, _sign(offset - other)])
        return signs or _ANY  # givens that contradict each other are the prover's to report

    @staticmethod
    def by_structure(op: str, parts: list[Signs], number: fmpq) -> Signs:
        if op in ("number", "variable"):
            return _sign(number) if op == "number" else _ANY
        if op in ("+", "*", "negative"):
            return _sum(parts) if op == "+" else _product([*parts, _sign(1 if op == "*" else -1)])
        if op in ("min", "max"):
            pick = min if op == "min" else max
            return frozenset(range(pick(map(min, parts)), pick(map(max, parts)) + 1))
        if op == "^" and number == 0:
            return _sign(1)
        is_odd = op == "inverse" or (op == "^" and number.q == 1 and number.p % 2 == 1)
        signs = parts[0] if is_odd else frozenset(map(abs, parts[0]))
        return signs - {0} or _ANY if op == "inverse" or number < 0 else signs


def _shape(polynomial: Polynomial) -> tuple[Polynomial, fmpq]:
    """A positive multiple of the polynomial, as a primitive part plus a constant."""
    offset = polynomial.constant_term()
    scale = 1 / content(polynomial - offset)
    return (polynomial - offset) * scale, offset * scale


def _sign(value: fmpq | int) -> Signs:
    return frozenset([(value > 0) - (value < 0)])


def _sum(parts: Iterable[Signs]) -> Signs:
    total = _sign(0)
    for part in parts:
        pairs = [(a, b) for a in total for b in part]
        total = _ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)
    return total


def _product(parts: Iterable[Signs]) -> Signs:
    total = _sign(1)
    for part in parts:
        total = frozenset(a * b for a in total for b in part)
    return total
