"""The shortest way to write each polynomial and each identity of a proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import chain, count
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import (
    content,
    factor,
    leading,
    monomial,
    primitive,
    signed_content,
)
from certify.kernel.elementary import Application
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Fact, Or, Problem
from certify.kernel.steps import Identity, Proof, Quotient, Root
from certify.kernel.syntax import COMPARISONS, Node
from certify.proof.walk import all_steps, premises
from certify.render import trees
from certify.render.blocks import common_unit, squares
from certify.render.prose.routine import is_routine
from certify.render.prose.sums import Sums
from certify.terms.trees import TRUE, joined, mirrored, number, unparse, walk

_LONG_TERM = 40  # characters: a longer fact gets a name
_LONG_CLAIM = 30
_LONG_NUMBER = 20  # bits
_SIDES = {name: trees.variable(name) for name in ("LHS", "RHS")}
_BRIEF_TERM = 8  # a longer auxiliary term gets a name if it comes up often
_FACTORED_TERMS, _FACTORED_DEGREE, _FACTORED_VARIABLES = 100, 24, 12
_FACTORED_SQUARES = 300  # nobody reads a longer identity square by square


class WeightedSquare(NamedTuple):
    """weight * facts * base^exponent"""

    weight: fmpq
    facts: tuple[Atom, ...]
    base: Polynomial = ONE
    exponent: int = 2


class Rescaling(NamedTuple):
    """unit * powers * the polynomial of `source`"""

    source: Atom
    unit: fmpq
    powers: Counter[Polynomial]
    positive: frozenset[Polynomial] = frozenset()  # 3 - a*b, where the base is a*b - 3


def summands(identity: Identity) -> list[WeightedSquare]:
    """The strict term first. A "!=" fact is listed twice, since it is squared."""
    strict = [atom for atom in identity.strict for _ in range(1 + (atom.relation == "!="))]
    terms = [WeightedSquare(identity.weight, tuple(strict))]
    terms += [
        WeightedSquare(w, block.facts, base)
        for block in identity.blocks
        for w, base in squares(block)
    ]
    return terms + [WeightedSquare(fmpq(1), (fact,), m, 1) for m, fact in identity.multiples if m]


class Wording:
    """Keeps the terms that auxiliary variables stand for, and the names given to long terms."""

    def __init__(self, problem: Problem, proof: Proof) -> None:
        self.problem = problem
        self.names: dict[Node, Node] = {}
        self.meanings: dict[str, Node] = {}  # of the names
        self.sums = Sums(list(problem.variables), self.meanings)
        self.unexplained: list[Node] = []  # "name = term", for names that have just been given
        self.values: dict[str, Node] = {}
        self.expander = trees.Expander(self.values)
        self.written: dict[Polynomial, tuple[fmpq, Node]] = {}  # by primitive part
        self.named: dict[Polynomial, tuple[fmpq, Node]] = {}  # likewise, the facts with names
        self.reversed: set[Atom] = set()  # facts p > 0 that read as -p < 0
        uses = _uses(proof) if problem.auxiliaries else Counter()
        for name, term in trees.written(problem).items():
            is_tiresome = (len(unparse(term)) - _BRIEF_TERM) * uses[name] > _LONG_TERM + len(
                unparse(term)
            )
            self.values[name] = self.name(term, "t") if is_tiresome else term
        for node in (part for tree in (*problem.given, problem.claim) for part in walk(tree)):
            if node.op in COMPARISONS:
                for left, right in (node.args, node.args[::-1]):
                    if left != number(0):
                        self.remember(_difference(left, right))
        self.name_sides(problem.claim)

    def name_sides(self, claim: Node) -> None:
        """The sides of a long claim are LHS and RHS, which need no explanation."""
        if claim.op not in COMPARISONS or not _SIDES.keys().isdisjoint(self.problem.variables):
            return
        if self.size(_difference(*claim.args)) > _LONG_CLAIM:
            self.meanings.update(zip(_SIDES, claim.args, strict=True))
            named = zip(_SIDES.values(), claim.args, strict=True)
            sides = [name if side.args else side for name, side in named]
            for order in (1, -1):
                polynomial = self.problem.term(_difference(*claim.args[::order]))
                node = _difference(*sides[::order])
                self.written[primitive(polynomial)] = content(polynomial), node

    def define(self, name: str, term: Node) -> None:
        if name in self.values:  # by another branch
            self.expander = trees.Expander(self.values)
        self.values[name] = term

    def size(self, node: Node) -> int:
        return self.sums.size(node)

    def remember(self, node: Node) -> None:
        polynomial = self.problem.term(node)
        self.written.setdefault(primitive(polynomial), (content(polynomial), node))

    def free_letter(self) -> Node:
        """For the variable of a general law."""
        letters = chain("tuvw", (f"u{k}" for k in count(1)))
        return trees.variable(next(x for x in letters if x not in self.problem.variables))

    def name(self, node: Node, letter: str) -> Node:
        if node not in self.names:
            taken = {*self.problem.variables, *(name.name for name in self.names.values())}
            taken = {name.replace("_", "") for name in taken}  # p_1 and p1 look alike in print
            free = (f"{letter}{k}" for k in count(1) if f"{letter}{k}" not in taken)
            self.names[node] = trees.variable(next(free))
            self.meanings[self.names[node].name] = node
            self.unexplained.append(Node("=", (self.names[node], node)))
        return self.names[node]

    def factors(
        self, polynomial: Polynomial, factoring: bool = True
    ) -> tuple[fmpq, list[tuple[Node, int]]]:
        """A constant and powers of terms: the irreducible factors, if that is shorter."""
        if polynomial.degree() == 0:
            return polynomial.constant_term(), []
        unit = signed_content(polynomial)
        if len(polynomial.terms) == 1:
            names = Counter(leading(polynomial))
            return unit, [(self.values.get(x) or trees.variable(x), k) for x, k in names.items()]
        best = unit, [(self.expander.expanded(polynomial * (1 / unit)), 1)]
        if (
            factoring
            and polynomial.degree() in range(2, _FACTORED_DEGREE)
            and len(polynomial.terms) <= _FACTORED_TERMS
            and len(polynomial.variables()) <= _FACTORED_VARIABLES
        ):
            unit, powers = factor(polynomial)
            if sum(k for _, k in powers) > 1:
                other = unit, [(self.expander.expanded(base), k) for base, k in powers]
                return min(other, best, key=lambda way: self.sums.printer.length(_product(*way)))
        return best

    def term(self, polynomial: Polynomial) -> tuple[fmpq, Node]:
        """A positive constant times a term: as the statement has it, expanded, or factored."""
        unit = content(polynomial)
        whole = polynomial * (1 / unit)
        ways = [self.expander.expanded(whole), *self.by_terms(whole)]
        ways.insert(1, trees.total([_product(*self.factors(whole))]))
        shortest = min(dict.fromkeys(ways), key=self.size)
        scale, written = self.written.get(whole, (fmpq(1), shortest))
        if self.size(written) <= self.size(shortest) + _LONG_TERM // 4:
            return unit / scale, written
        return unit, shortest

    def by_terms(self, polynomial: Polynomial) -> list[Node]:
        """Collected by its roots and quotients, with their coefficients factored."""
        groups: dict[Monomial, dict[Monomial, fmpq]] = {}
        for names, value in polynomial.terms.items():
            key = tuple(x for x in names if x in self.values)
            groups.setdefault(key, {})[tuple(x for x in names if x not in self.values)] = value
        if len(groups) in (1, len(polynomial.terms)) or len(groups) > _FACTORED_TERMS:
            return []
        parts = []
        for key, terms in sorted(groups.items()):
            unit, powers = self.factors(Polynomial(terms))
            parts.append(_product(unit, powers + self.factors(monomial(key))[1]))
        return [trees.led(parts)]

    def by_name(self, polynomial: Polynomial) -> tuple[fmpq, list[tuple[Node, int]]] | None:
        for sign in (1, -1) if self.named else ():
            if found := self.named.get(primitive(polynomial * sign)):
                return sign * content(polynomial) * found[0], [(found[1], 1)]
        return None

    def definition(self, step: Root | Quotient | Application) -> Node:
        """The term that a variable of the proof stands for. Its name may have meant another."""
        self.named = {p: name for p, name in self.named.items() if step.name not in p.variables()}
        ways = [trees.definition(step, self.values)]
        if isinstance(step, Quotient) and step.numerator and step.denominator.polynomial:
            (above, top), (below, bottom) = map(self.term, (step.numerator, step.denominator[0]))
            ways.append(trees.product(above / below, [top, *_inverses(bottom)]))
        return min(ways, key=self.size)

    def fact(self, atom: Atom) -> tuple[fmpq, Node]:
        """Its polynomial as a constant times a short term or a name."""
        if atom.polynomial.degree() == 0:
            return atom.polynomial.constant_term(), number(1)
        sign = -1 if atom in self.reversed else 1
        unit, node = self.term(atom.polynomial * sign)
        if self.size(node) > _LONG_TERM:
            node = self.name(node, "p")
            self.named[primitive(atom.polynomial * sign)] = unit / content(atom.polynomial), node
        return unit * sign, node

    def formula(self, fact: Fact, whole: bool = False) -> Node:
        """A short sum is spread over both sides, unless it is to be seen whole."""
        if isinstance(fact, Or):
            return joined("or", [self.conjunction(case) for case in fact.cases])
        if fact.polynomial.degree() == 0:
            return Node(fact.relation, (trees.expanded(fact.polynomial, {}), number(0)))
        term = self.fact(fact)[1]
        if fact in self.reversed:
            return Node(mirrored(fact.relation), (term, number(0)))
        parts = term.args if term.op == "+" and not whole else (term,)
        left = [part for part in parts if part.op != "negative"]
        right = [part.args[0] for part in parts if part.op == "negative"]
        if not left:
            return Node(mirrored(fact.relation), (trees.total(right), number(0)))
        return Node(fact.relation, (trees.total(left), trees.total(right)))

    def conjunction(self, facts: Sequence[Fact]) -> Node:
        return joined("and", list(map(self.formula, facts))) if facts else TRUE

    def equation(
        self, terms: list[WeightedSquare], pivot: Atom | None, ways: Sequence[Rescaling] = ()
    ) -> Node:
        """The terms add up to 0. Move those that are odd in the pivot, or else the first, left.

        `ways` are products that equal the pivot's polynomial.
        """
        left = [term for term in terms if pivot and term.facts.count(pivot) % 2] or terms[:1]
        moved = set(map(id, left))
        right = self.collected([term for term in terms if id(term) not in moved])
        if not pivot:
            weights = {node: -weight for node, weight in self.collected(left).items()}
            unit = _unit(weights, right)
            return Node("=", (_total(weights, unit), _total(right, unit)))
        weights = self.collected([t._replace(facts=_without(t.facts, pivot)) for t in left])
        unit = _unit(weights, right)
        side, (scale, goal) = _total(weights, unit), self.term(-pivot.polynomial)
        is_read = len(right) <= _FACTORED_SQUARES
        if is_read and side == number(1) and _parts(goal) == _parts(_total(right, unit * scale)):
            return Node("=", (goal, goal))
        goals = [(scale, self.names.get(goal, goal)), *map(self.rescaled, ways)]
        scale, goal = min(goals, key=lambda way: self.size(way[1]))
        whole = (common_unit(right.values()) / (unit * scale)).q if is_read else 1
        forms = [
            Node("=", (_scaled(k, side, goal), _total(right, unit * scale / k)))
            for k in dict.fromkeys([fmpq(1), fmpq(whole)])
        ]
        return min(forms, key=self.size) if is_read else forms[0]

    def rescaled(self, way: Rescaling) -> tuple[fmpq, Node]:
        """Minus its value, as a positive constant times a term."""
        unit, node = self.term(-way.source.polynomial)
        unit, factors = unit * way.unit, []
        for base, power in way.powers.items():
            flips = primitive(-base) in way.positive
            scale, term = self.term(-base if flips else base)
            unit *= (-scale if flips else scale) ** power
            factors.append((term, power))
        whole = trees.product(
            unit / abs(unit), [_product(fmpq(1), factors), self.names.get(node, node)]
        )
        return abs(unit), trees.total([whole])

    def collected(self, terms: list[WeightedSquare]) -> dict[Node, fmpq]:
        """The weight of each product."""

        @cache
        def whole(atom: Atom) -> tuple[fmpq, list[tuple[Node, int]]]:
            unit, node = self.fact(atom)
            return unit, [(node, 1)]

        factoring = len(terms) <= _FACTORED_SQUARES
        weights: dict[Node, fmpq] = {}
        for weight, facts, base, exponent in terms:
            powers: Counter[Node] = Counter()
            for atom in facts:
                is_monomial = len(atom.polynomial.terms) == 1 and atom not in self.reversed
                unit, factors = self.factors(atom.polynomial) if is_monomial else whole(atom)
                weight *= unit
                for node, k in factors:
                    powers[node] += k
            unit, factors = self.by_name(base) or self.factors(base, factoring)
            for node, k in factors:
                powers[node] += k * exponent
            powers.pop(number(1), None)
            key = _product(fmpq(1), list(powers.items()))
            weights[key] = weights.get(key, fmpq(0)) + weight * unit**exponent
        return weights


def _uses(proof: Proof) -> Counter[str]:
    """How often each variable occurs in the identities that are not routine."""
    uses: Counter[str] = Counter()
    for step in all_steps(proof):
        if isinstance(step, Identity) and not is_routine(step):
            parts = [fact.polynomial for fact in set(premises(step)) if isinstance(fact, Atom)]
            parts += [element for block in step.blocks for element in block.basis]
            uses.update(name for part in parts for term in part.terms for name in set(term))
    return uses


def _difference(left: Node, right: Node) -> Node:
    first, second = (side.args if side.op == "+" else (side,) for side in (left, right))
    second = tuple(map(trees.signed, second))
    negated = (
        part.args[0] if part.op == "negative" else Node("negative", (part,))
        for part in second
        if part != number(0)
    )
    return trees.total([*(part for part in first if part != number(0)), *negated])


def _unit(left: dict[Node, fmpq], right: dict[Node, fmpq]) -> fmpq:
    """What leaves whole numbers on the left, unless they would lengthen every weight by much."""

    def bits(unit: fmpq) -> int:
        return sum((w / unit).height_bits() for side in (left, right) for w in side.values())

    whole = common_unit(left.values())
    if len(left) == 1 or whole.q.bit_length() < _LONG_NUMBER:
        return whole
    return min(whole, fmpq(1), key=bits)


def _without(facts: tuple[Atom, ...], atom: Atom) -> tuple[Atom, ...]:
    return facts[: facts.index(atom)] + facts[facts.index(atom) + 1 :]


def _parts(term: Node) -> tuple[fmpq, Counter[Node]]:
    weight, factors = trees.weighted(term)
    return weight, Counter(factors)


def _scaled(weight: fmpq, side: Node, goal: Node) -> Node:
    return goal if weight == 1 and side == number(1) else trees.product(weight, [side, goal])


def _inverses(node: Node) -> list[Node]:
    return [] if node == number(1) else [trees.inverse(node)]


def _total(weights: dict[Node, fmpq], unit: fmpq) -> Node:
    return trees.total(trees.product(w / unit, [node]) for node, w in weights.items() if w)


def _product(coefficient: fmpq, powers: list[tuple[Node, int]]) -> Node:
    ordered = sorted(powers, key=lambda pair: (pair[0].op == "+", pair[0].name))
    return trees.product(coefficient, (trees.raised(base, k) for base, k in ordered))
