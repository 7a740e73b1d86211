"""Syntax trees for the polynomials and the defined variables of a proof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import groupby, starmap

from flint import fmpq, fmpz

from certify.kernel.elementary import Application, Primitive
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Auxiliary, Problem, is_auxiliary
from certify.kernel.steps import Quotient, Root
from certify.kernel.syntax import Node
from certify.terms.trees import joined, number, power

Values = Mapping[str, Node]  # the terms that some variables stand for
_ONE = number(1)


def variable(name: str) -> Node:
    return Node("variable", name=name)


def root(radicand: Node, order: int) -> Node:
    return power(radicand, fmpq(1, order))


def inverse(denominator: Node) -> Node:
    return Node("inverse", (denominator,))


def raised(base: Node, exponent: int) -> Node:
    if base.op == "inverse":
        return inverse(power(base.args[0], fmpq(exponent)))
    return power(base, fmpq(exponent))


def product(coefficient: fmpq | int, factors: Iterable[Node]) -> Node:
    """The coefficient first and the inverses last, under a minus sign if it is negative."""
    size = abs(fmpq(coefficient))
    flat = [part for node in factors for part in (node.args if node.op == "*" else [node])]
    parts = sorted((node for node in flat if node != _ONE), key=lambda n: n.op == "inverse")
    if size.q > 1:
        parts.insert(0, inverse(number(size.q)))
    if size.p != 1 or not parts or parts[0].op == "inverse":
        parts.insert(0, number(size.p))
    node = joined("*", parts)
    return Node("negative", (node,)) if coefficient < 0 else node


def total(terms: Iterable[Node]) -> Node:
    parts = list(terms) or [number(0)]
    if parts[0].op == "negative" and parts[0].args[0].op == "*":  # -a*b, not -(a*b)
        first, *rest = parts[0].args[0].args
        parts[0] = Node("*", (Node("negative", (first,)), *rest))
    return joined("+", parts)


def led(terms: list[Node]) -> Node:
    """Their sum, with a positive term first if there is one."""
    first = next((k for k, term in enumerate(terms) if term.op != "negative"), 0)
    return total([*terms[first : first + 1], *terms[:first], *terms[first + 1 :]])


def weighted(term: Node) -> tuple[fmpq, list[Node]]:
    """Its coefficient and its other factors."""
    if term.op == "number":
        return term.number, []
    if term.op == "inverse" and term.args[0].op == "number" and term.args[0].number:
        return 1 / term.args[0].number, []
    if term.op not in ("negative", "*"):
        return fmpq(1), [term]
    weight, factors = fmpq(-1 if term.op == "negative" else 1), []
    for part, others in map(weighted, term.args):
        weight *= part
        factors += others
    return weight, factors


def signed(term: Node) -> Node:
    """-a*b as -(a*b), which is how a term after the first is subtracted."""
    is_hidden = term.op == "*" and term.args[0].op == "negative"
    return product(*weighted(term)) if is_hidden else term


class _Hashed(Node):
    """A tree that works out its hash once, as a key that is looked up often should."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


class Expander:
    """Writes equal terms as one object, so that what is known of one is known of all."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.terms: dict[tuple[Monomial, fmpz, fmpz], Node] = {}
        self.powers: dict[Monomial, list[Node]] = {}

    def expanded(self, polynomial: Polynomial) -> Node:
        """By falling degree, except that a positive term leads if there is one."""
        terms = sorted(polynomial.terms.items(), key=lambda term: (-len(term[0]), term[0]))
        terms = sorted(terms, key=lambda term: term[1] < 0) if terms and terms[0][1] < 0 else terms
        return _Hashed(*total(starmap(self.term, terms)))

    def term(self, monomial: Monomial, value: fmpq) -> Node:
        key = monomial, value.p, value.q  # flint hashes fractions slowly
        if (node := self.terms.get(key)) is None:
            if monomial not in self.powers:
                self.powers[monomial] = [_Hashed(*x) for x in _powers(monomial, self.values)]
            node = self.terms[key] = _Hashed(*product(value, self.powers[monomial]))
        return node


def expanded(polynomial: Polynomial, values: Values) -> Node:
    return Expander(values).expanded(polynomial)


def _powers(monomial: Monomial, values: Values) -> Iterator[Node]:
    for name, run in groupby(sorted(monomial, key=is_auxiliary)):
        yield raised(values.get(name) or variable(name), len(list(run)))


def argument(auxiliary: Auxiliary, problem: Problem) -> Node:
    """The radicand or the denominator, as the statement has it."""
    if problem.term(auxiliary.source) == auxiliary.args[0]:
        return auxiliary.source
    (name,) = auxiliary.args[0].variables()  # x^(-1/2) is the inverse of a root
    order = next(other.order for other in problem.auxiliaries.values() if other.name == name)
    return root(auxiliary.source, order)


def written(problem: Problem) -> dict[str, Node]:
    """The term of the statement that each auxiliary variable stands for."""
    terms = {}
    for auxiliary in problem.auxiliaries.values():
        match auxiliary.op:
            case "inverse":
                terms[auxiliary.name] = inverse(argument(auxiliary, problem))
            case "root":
                terms[auxiliary.name] = root(auxiliary.source, auxiliary.order)
            case "min" | "max":
                terms[auxiliary.name] = auxiliary.source
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                terms[auxiliary.name] = applied(auxiliary.op, auxiliary.source)
    return terms


def definition(step: Root | Quotient | Application, values: Values) -> Node:
    """The term that a variable of the proof stands for."""
    match step:
        case Root():
            return root(expanded(step.radicand.polynomial, values), step.order)
        case Quotient():
            top, bottom = step.numerator, step.denominator.polynomial
            if bottom and bottom.degree() == 0:
                return expanded(top * (1 / bottom.constant_term()), values)
            return product(1, [expanded(top, values), inverse(expanded(bottom, values))])
        case Application():
            return applied(step.function, expanded(step.argument, values))


def applied(function: Primitive, argument: Node) -> Node:
    return Node("pi") if function == "pi" else Node(function, (argument,))
