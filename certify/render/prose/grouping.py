"""Take out the factors that the terms on the right side of an identity share."""

from __future__ import annotations

from collections import Counter

from flint import fmpq

from certify.kernel.syntax import Node
from certify.render import trees
from certify.render.blocks import common_unit
from certify.render.prose.sums import is_sum, plain

_MOST_TERMS = 300
_GAIN = 8  # characters that a pair of brackets must save


def grouped(formula: Node) -> Node:
    """An equation, perhaps compared with 0."""
    left, right = formula.args
    parts = (left, _side(right)) if formula.op == "=" else (grouped(left), right)
    return formula._replace(args=parts)


def _side(side: Node) -> Node:
    """Squares and facts stay whole, so that each term's sign can still be seen."""
    terms = [_term(part) for part in (side.args if side.op == "+" else (side,))]
    if not 1 < len(terms) <= _MOST_TERMS:
        return terms[0] if len(terms) == 1 else side
    rest, groups = list(map(trees.weighted, terms)), []
    sizes = {x: len(plain(x)) + 1 for _, factors in rest for x in factors if x.op != "inverse"}
    while sizes:
        counts = Counter(x for _, factors in rest for x in dict.fromkeys(factors))
        common = max(sizes, key=lambda x: sizes[x] * (counts[x] - 1))
        members = [term for term in rest if common in term[1]]
        shared = [x for x in sizes if counts[x] and all(f.count(x) == 1 for _, f in members)]
        if sum(map(sizes.__getitem__, shared)) * (len(members) - 1) < _GAIN:
            break
        unit = _unit([weight for weight, _ in members])
        inner = [trees.product(w / unit, (x for x in f if x not in shared)) for w, f in members]
        groups.append(trees.product(unit, [*shared, trees.led(inner)]))
        rest = [term for term in rest if common not in term[1]]
    if not groups:
        return side._replace(args=tuple(terms))
    return trees.led([*groups, *(trees.product(*term) for term in rest)])


def _unit(weights: list[fmpq]) -> fmpq:
    """Their common factor, unless taking it out makes the numbers longer."""
    units = common_unit(weights), fmpq(1)
    return min(units, key=lambda unit: sum(len(str(w / unit)) - 1 for w in (*weights, unit**2)))


def _term(term: Node) -> Node:
    """Within a sum that stands alone or has a weight."""
    if is_sum(term) and term.name.startswith("sum"):
        return term._replace(args=(_side(term.args[0]), *term.args[1:]))
    if term.op == "*" and len(trees.weighted(term)[1]) == 1:
        return term._replace(args=tuple(map(_term, term.args)))
    return term
