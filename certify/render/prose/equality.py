"""Simple points at which a proved inequality is an equality. Each is verified as it is printed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, permutations
from math import prod

from flint import fmpq

from certify.algebra.numbers import Point
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.syntax import Node
from certify.render import trees
from certify.render.prose.candidates import Surd, candidates
from certify.render.prose.narrative import Line
from certify.render.prose.text import typeset
from certify.terms.evaluation import Evaluation, Undecided, Undefined
from certify.terms.trees import number

Values = tuple[Surd, ...]
Words = list[str | Node]
_LONGEST, _MOST_VARIABLES, _MOST_LISTED, _WIDEST_FIELD = 600, 6, 3, 64
_ORBITS = " in any order", " and its cyclic shifts"


def equality_cases(problem: Problem) -> list[Line]:
    """A sentence that lists some, or no line. It never says that there are no others."""
    if problem.claim.op not in (">=", "<=") or not _is_small(problem):
        return []
    names = sorted(problem.variables, key=lambda name: (len(name), name))
    if not (found := list(islice(_orbits(problem, names), _MOST_LISTED))):
        return []
    listed = [part for words in found for part in (", and at ", *words)][1:]
    opening = "Equality holds at ", *_listed(list(map(trees.variable, names))), " = "
    whose = "its" if len(found) == 1 and found[0][-1] not in _ORBITS else "their"
    has_rays = found != [_origin(names)] and _is_homogeneous(problem)
    return [Line(0, (*opening, *listed, f", and at {whose} positive multiples" * has_rays + "."))]


def remark(problem: Problem) -> str | None:
    """The sentence in plain text."""
    return typeset(equality_cases(problem)) or None


def _is_small(problem: Problem) -> bool:
    """Printing has no time limit, so the evaluations must be quick."""
    orders = (term.order for term in problem.auxiliaries.values() if term.op == "root")
    return (
        0 < len(problem.variables) <= _MOST_VARIABLES
        and problem.characters <= _LONGEST
        and not problem.applications
        and prod(orders) <= _WIDEST_FIELD
    )


def _is_homogeneous(problem: Problem) -> bool:
    """Whether a positive factor on all variables keeps the sign of each comparison."""
    weights = dict.fromkeys(problem.variables, fmpq(1))

    def degrees(*polynomials: Polynomial) -> set[fmpq]:
        return {sum(map(weights.__getitem__, m), fmpq(0)) for p in polynomials for m in p.terms}

    for term in problem.auxiliaries.values():
        if len(inner := degrees(*term.args)) != 1:
            return False
        weights[term.name] = inner.pop() / (-1 if term.op == "inverse" else term.order or 1)
    facts = *problem.hypotheses, *problem.negated_claim
    return all(isinstance(fact, Atom) and len(degrees(fact.polynomial)) <= 1 for fact in facts)


def _orbits(problem: Problem, names: list[str]) -> Iterator[Words]:
    """One point of a ray, and one of all its permutations or shifts, if these are points too."""
    seen: set[tuple[float, ...]] = set()
    for point in candidates(problem, names):
        if not any(ray := _direction(point)) or ray in seen or not _is_tight(problem, names, point):
            continue
        shifts = {point[k:] + point[:k] for k in range(len(point))}
        ways = zip((set(permutations(point)), shifts), _ORBITS, strict=True)
        tight = (w for w in ways if all(_is_tight(problem, names, p) for p in w[0] - {point}))
        orbit, words = next(tight, ({point}, ""))
        seen.update(tuple(s * x for x in _direction(other)) for other in orbit for s in (1, -1))
        yield [*_listed([value.node() for value in point]), *[words] * (len(orbit) > 1)]
    if not seen and _is_tight(problem, names, (Surd(fmpq(0)),) * len(names)):
        yield _origin(names)


def _origin(names: list[str]) -> Words:
    return _listed([number(0)] * len(names))


def _direction(point: Values) -> tuple[float, ...]:
    values = list(map(float, point))
    return tuple(round(value / (max(map(abs, values)) or 1), 9) for value in values)


def _is_tight(problem: Problem, names: list[str], point: Values) -> bool:
    values = dict(zip(names, point, strict=True))
    evaluation = Evaluation(Point.rational({x: value.centre for x, value in values.items()}))
    try:
        evaluation.variables |= {
            x: evaluation.value(v.node()) for x, v in values.items() if v.weight
        }
        is_given = all(map(evaluation.truth, problem.given))
        return is_given and evaluation.truth(problem.claim._replace(op="="))
    except (Undefined, Undecided):
        return False


def _listed(parts: list[Node]) -> Words:
    inner = [word for part in parts for word in (", ", part)][1:]
    return inner if len(parts) == 1 else ["(", *inner, ")"]
