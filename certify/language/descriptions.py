"""What a description such as "positive" or "the sides of a triangle" says of some terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, pairwise

from flint import fmpq

from certify.kernel.errors import Limits
from certify.kernel.syntax import COMPARISONS, Comparison, Node, parse
from certify.language import phrases
from certify.terms import trees

Meaning = Callable[[list[Node]], list[Node]]  # from terms to the formulas that describe them

_ZERO = trees.number(0)
_HERON = "(a + b + c)*(a + b - c)*(b + c - a)*(c + a - b)"
_SIDES = {
    "": "a > 0; b > 0; c > 0; a + b > c; b + c > a; c + a > b",
    "acute": "a^2 + b^2 > c^2; b^2 + c^2 > a^2; c^2 + a^2 > b^2",
    "obtuse": "a^2 + b^2 < c^2 or b^2 + c^2 < a^2 or c^2 + a^2 < b^2",
    "right": "a^2 + b^2 = c^2 or b^2 + c^2 = a^2 or c^2 + a^2 = b^2",
    "equilateral": "a = b; b = c",
    "isosceles": "a = b or b = c or c = a",
}
_ANGLES = _SIDES | {
    "": "a > 0; b > 0; c > 0; a + b + c = pi",
    "acute": "a < pi/2; b < pi/2; c < pi/2",
    "obtuse": "a > pi/2 or b > pi/2 or c > pi/2",
    "right": "a = pi/2 or b = pi/2 or c = pi/2",
}
_MEASURES = {
    "perimeter": "a + b + c = v",
    "semiperimeter": "a + b + c = 2*v",
    "area": f"v > 0; 16*v^2 = {_HERON}",
    "circumradius": f"v > 0; v^2*{_HERON} = a^2*b^2*c^2",
    "inradius": "v > 0; 4*v^2*(a + b + c) = (a + b - c)*(b + c - a)*(c + a - b)",
}


class Misfit(Exception):
    """Why a description does not fit its terms."""


def _sign(relation: Comparison, terms: list[Node]) -> list[Node]:
    return [Node(relation, (term, _ZERO)) for term in terms]


def _several(terms: list[Node]) -> list[Node]:
    if not 2 <= len(terms) <= 200:
        raise Misfit(f"this is said of 2 to 200 terms, not of {len(terms)}")
    return terms


def _distinct(terms: list[Node]) -> list[Node]:
    return [Node("!=", pair) for pair in combinations(_several(terms), 2)]


def _not_all_equal(terms: list[Node]) -> list[Node]:
    return [trees.joined("or", [Node("!=", pair) for pair in pairwise(_several(terms))])]


def not_all_zero(terms: Sequence[Node]) -> list[Node]:
    squares = [trees.power(term, fmpq(2)) for term in _several(list(terms))]
    return [Node(">", (trees.joined("+", squares), _ZERO))]


def no_two_zero(terms: list[Node]) -> list[Node]:
    return [formula for pair in combinations(_several(terms), 2) for formula in not_all_zero(pair)]


def _count(count: int, terms: list[Node]) -> list[Node]:
    if len(terms) != count:
        raise Misfit(f"the words speak of {count} terms, but there are {len(terms)}")
    return []


def nothing(terms: list[Node]) -> list[Node]:
    return []


ADJECTIVES: dict[str, Meaning] = {
    phrases.NO_TWO_ZERO: no_two_zero,
    phrases.NOT_ALL_ZERO: not_all_zero,
    phrases.NOT_ALL_EQUAL: _not_all_equal,
    phrases.DISTINCT: _distinct,
    **{pattern: partial(_sign, COMPARISONS[sign]) for sign, pattern in phrases.SIGNS.items()},
    **{word: partial(_count, k) for k, word in enumerate(phrases.NUMBERS) if k > 1},
    phrases.PLAIN: nothing,
}


def triangle(shape: str | None, of_angles: bool, terms: list[Node]) -> list[Node]:
    table = _ANGLES if of_angles else _SIDES
    _count(3, terms)
    return _filled(table[""], terms) + (_filled(table[shape], terms) if shape else [])


def measure(name: str, terms: list[Node]) -> list[Node]:
    """The terms are the three sides, and the measure."""
    _count(4, terms)
    formulas = _filled(_MEASURES[name], terms)
    return [formula for formula in formulas if not trees.is_constant(formula)]


def total(kind: str, relation: Comparison, terms: list[Node]) -> list[Node]:
    """The last term is compared with the sum, the product or the squares of the others."""
    *parts, value = terms
    parts = [trees.power(part, fmpq(1 + (kind == "squares"))) for part in _several(parts)]
    return [Node(relation, (trees.joined("*" if kind == "product" else "+", parts), value))]


def between(is_strict: bool, terms: list[Node]) -> list[Node]:
    """The last two terms are the ends, in either order."""
    *parts, low, high = terms
    less: Comparison = "<" if is_strict else "<="
    if low.op == high.op == "number":
        low, high = sorted((low, high), key=lambda end: end.number)
    elif (low.op, high.op) != ("negative", "number") or low.args[0].op != "number":
        low, high = Node("min", (low, high)), Node("max", (low, high))
    return [Node(less, pair) for part in parts for pair in ((low, part), (part, high))]


def _filled(templates: str, terms: list[Node]) -> list[Node]:
    values = dict(zip("abcv", terms, strict=False))

    def fill(node: Node) -> Node:
        if node.op == "variable":
            return values[node.name]
        return node._replace(args=tuple(map(fill, node.args)))

    return [fill(parse(text, Limits())) for text in templates.split("; ")]


def simplest(formula: Node, given: Sequence[Node], claims: Sequence[Node]) -> list[Node]:
    """What is left of a given of `not_all_zero`, beside the other givens and the claim.

    Authors write it so that a denominator is nonzero, which is assumed anyway.
    """
    terms = [square.args[0] for square in formula.args[0].args]
    denominators = (p.args[0] for claim in claims for p in trees.walk(claim) if p.op == "inverse")
    if any(_vanishes(denominator, terms) for denominator in denominators):
        return []
    if all(Node(">=", (t, _ZERO)) in given or Node("<=", (_ZERO, t)) in given for t in terms):
        return [Node(">", (trees.joined("+", terms), _ZERO))]
    return [formula]


def _vanishes(node: Node, zeros: Iterable[Node]) -> bool:
    """Whether the term is plainly zero, or undefined, where all the `zeros` are zero."""
    if node in zeros:
        return True
    if node.op in ("*", "negative", "sqrt", "abs") or (node.op == "^" and node.number > 0):
        return any(_vanishes(part, zeros) for part in node.args)
    return node.op == "+" and all(_vanishes(part, zeros) for part in node.args)
