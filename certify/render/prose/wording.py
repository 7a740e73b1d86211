"""The shortest way to write each polynomial and each identity of a proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import chain, count
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content, factor, leading, primitive
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Or, Problem
from certify.kernel.steps import Identity, Proof
from certify.kernel.syntax import COMPARISONS, Node
from certify.proof.walk import all_steps, premises
from certify.render import trees
from certify.render.blocks import common_unit, squares
from certify.render.prose.fingerprints import Fingerprint
from certify.render.prose.routine import is_routine
from certify.render.prose.sums import Sums, length
from certify.terms.trees import TRUE, joined, mirrored, number, unparse, walk

_LONG_TERM = 40  # characters: a longer fact gets a name
_BRIEF_TERM = 10  # a longer auxiliary term gets a name if it comes up often
_FACTORED_TERMS, _FACTORED_DEGREE, _FACTORED_VARIABLES = 100, 24, 12
_FACTORED_SQUARES = 300  # nobody reads a longer identity square by square


class Summand(NamedTuple):
    """weight * facts * base^exponent"""

    weight: fmpq
    facts: tuple[Atom, ...]
    base: Polynomial = ONE
    exponent: int = 2


def summands(identity: Identity) -> list[Summand]:
    """The strict term first. A "!=" fact is listed twice, since it is squared."""
    strict = [atom for atom in identity.strict for _ in range(1 + (atom.relation == "!="))]
    terms = [Summand(identity.weight, tuple(strict))]
    terms += [
        Summand(w, block.facts, base) for block in identity.blocks for w, base in squares(block)
    ]
    return terms + [Summand(fmpq(1), (fact,), m, 1) for m, fact in identity.multiples if m]


class Wording:
    """Keeps the terms that auxiliary variables stand for, and the names given to long terms."""

    def __init__(self, problem: Problem, proof: Proof) -> None:
        self.problem = problem
        self.names: dict[Node, Node] = {}
        self.meanings: dict[str, Node] = {}  # of the names
        self.sums = Sums(list(problem.variables), self.meanings)
        self.unexplained: list[Node] = []  # "name = term", for names that have just been given
        self.values: dict[str, Node] = {}
        self.written: dict[Polynomial, tuple[fmpq, Node]] = {}  # by primitive part
        self.reversed: set[Atom] = set()  # facts p > 0 that read as -p < 0
        uses = _uses(proof) if problem.auxiliaries else Counter()
        for name, term in trees.written(problem).items():
            is_tiresome = (len(unparse(term)) - _BRIEF_TERM) * uses[name] > 2 * _LONG_TERM
            self.values[name] = self.name(term, "t") if is_tiresome else term
        for node in (part for tree in (*problem.given, problem.claim) for part in walk(tree)):
            if node.op in COMPARISONS:
                for left, right in (node.args, node.args[::-1]):
                    if left != number(0):
                        self.remember(_difference(left, right))

    def size(self, node: Node) -> int:
        return length(self.sums.shortest(node))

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
        unit = content(polynomial) * (1 if polynomial.terms[leading(polynomial)] > 0 else -1)
        best = unit, [(trees.expanded(polynomial * (1 / unit), self.values), 1)]
        if len(polynomial.terms) == 1:
            names = Counter(leading(polynomial))
            return unit, [(self.values.get(x) or trees.variable(x), k) for x, k in names.items()]
        if (
            factoring
            and polynomial.degree() in range(2, _FACTORED_DEGREE)
            and len(polynomial.terms) <= _FACTORED_TERMS
            and len(polynomial.variables()) <= _FACTORED_VARIABLES
        ):
            unit, powers = factor(polynomial)
            other = unit, [(trees.expanded(base, self.values), k) for base, k in powers]
            return min(other, best, key=lambda way: len(unparse(_product(*way))))
        return best

    def term(self, polynomial: Polynomial) -> tuple[fmpq, Node]:
        """A positive constant times a term: as the statement has it, expanded, or factored."""
        unit = content(polynomial)
        whole = polynomial * (1 / unit)
        ways = [trees.expanded(whole, self.values), trees.total([_product(*self.factors(whole))])]
        shortest = min(ways, key=self.size)
        scale, written = self.written.get(whole, (fmpq(1), shortest))
        if self.size(written) <= self.size(shortest) + _LONG_TERM // 4:
            return unit / scale, written
        return unit, shortest

    def fact(self, atom: Atom) -> tuple[fmpq, Node]:
        """Its polynomial as a constant times a short term or a name."""
        if atom.polynomial.degree() == 0:
            return atom.polynomial.constant_term(), number(1)
        sign = -1 if atom in self.reversed else 1
        unit, node = self.term(atom.polynomial * sign)
        return unit * sign, self.name(node, "p") if self.size(node) > _LONG_TERM else node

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

    def prints(self, fact: Fact, at: Fingerprint) -> object:
        """What identifies the fact, once its variables have been permuted."""
        if isinstance(fact, Or):
            return frozenset(frozenset(self.prints(f, at) for f in case) for case in fact.cases)
        value = at.value(trees.expanded(fact.polynomial, self.values))
        return fact.relation, value if ">" in fact.relation else at.absolute(value)

    def conjunction(self, facts: Sequence[Fact]) -> Node:
        return joined("and", list(map(self.formula, facts))) if facts else TRUE

    def equation(self, terms: list[Summand], pivot: Atom | None) -> Node:
        """The terms add up to 0. Move those that are odd in the pivot, or else the first, left."""
        left = [term for term in terms if pivot and term.facts.count(pivot) % 2] or terms[:1]
        moved = set(map(id, left))
        right = self.collected([term for term in terms if id(term) not in moved])
        if pivot:
            weights = self.collected(
                [term._replace(facts=_without(term.facts, pivot)) for term in left]
            )
            scale, goal = self.term(-pivot.polynomial)
        else:
            weights, scale = {k: -w for k, w in self.collected(left).items()}, fmpq(1)
        unit = common_unit(weights.values())
        side = _total(weights, unit)
        if pivot:
            inline = side == number(1) and goal not in self.names
            side = goal if inline else trees.product(1, [side, self.fact(pivot)[1]])
        return Node("=", (side, _total(right, unit * scale)))

    def collected(self, terms: list[Summand]) -> dict[Node, fmpq]:
        """The weight of each product."""
        fact, factoring = cache(self.fact), len(terms) <= _FACTORED_SQUARES
        weights: dict[Node, fmpq] = {}
        for weight, facts, base, exponent in terms:
            powers: Counter[Node] = Counter()
            for unit, node in map(fact, facts):
                weight *= unit
                powers[node] += 1
            unit, factors = self.factors(base, factoring)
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
    return trees.total([*first, *negated])


def _without(facts: tuple[Atom, ...], atom: Atom) -> tuple[Atom, ...]:
    return facts[: facts.index(atom)] + facts[facts.index(atom) + 1 :]


def _total(weights: dict[Node, fmpq], unit: fmpq) -> Node:
    return trees.total(trees.product(w / unit, [node]) for node, w in weights.items() if w)


def _product(coefficient: fmpq, powers: list[tuple[Node, int]]) -> Node:
    ordered = sorted(powers, key=lambda pair: (pair[0].op == "+", pair[0].name))
    return trees.product(coefficient, (trees.raised(base, k) for base, k in ordered))
