"""Simple points at which a proved inequality is an equality. Each is verified exactly."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, permutations, product
from math import gcd, prod

from flint import fmpq, fmpq_poly

from certify.algebra.numbers import Point
from certify.kernel.statement import Atom, Problem
from certify.terms.evaluation import Evaluation, Undecided, Undefined

Values = tuple[fmpq, ...]
_LONGEST, _MOST_VARIABLES, _MOST_LISTED = 600, 6, 3
_WIDEST_FIELD, _HIGHEST_DEGREE = 64, 100
_ENTRIES = {1: (1, 0, -1), 2: (1, 0, 2, -1, 3), 3: (1, 0, 2, -1), 4: (1, 0, 2)}
_SCALES = [fmpq(1), fmpq(2), fmpq(1, 2), fmpq(3), fmpq(1, 3)]


def remark(problem: Problem) -> str | None:
    """A sentence that lists some. It never says that there are no others."""
    if problem.claim.op not in (">=", "<=") or not _is_small(problem):
        return None
    names = sorted(problem.variables, key=lambda name: (len(name), name))
    if not (found := list(islice(_orbits(problem, names), _MOST_LISTED))):
        return None
    return f"Equality holds at {_listed(names)} = {', and at '.join(found)}."


def _is_small(problem: Problem) -> bool:
    """Printing has no time limit, so the evaluations must be quick."""
    orders = (term.order for term in problem.auxiliaries.values() if term.op == "root")
    return (
        0 < len(problem.variables) <= _MOST_VARIABLES
        and problem.characters <= _LONGEST
        and not problem.applications
        and prod(orders) <= _WIDEST_FIELD
    )


def _orbits(problem: Problem, names: list[str]) -> Iterator[str]:
    """One point of a ray, and one of all its permutations or shifts, if these are points too."""
    seen: set[Values] = set()
    for ray in product(_ENTRIES.get(len(names), (1, 0)), repeat=len(names)):
        points = _on_ray(problem, names, ray) if gcd(*ray) == 1 else []
        point = next((p for p in points if p in seen or _is_tight(problem, names, p)), None)
        if point is None or point in seen:
            continue
        shifts = {point[k:] + point[:k] for k in range(len(point))}
        ways = (set(permutations(point)), " in any order"), (shifts, " and its cyclic shifts")
        tight = (w for w in ways if all(_is_tight(problem, names, other) for other in w[0]))
        orbit, words = next(tight, ({point}, ""))
        seen |= orbit | {tuple(-value for value in other) for other in orbit}
        yield _listed(list(map(str, point))) + words * (len(orbit) > 1)
    origin = (fmpq(0),) * len(names)
    if not seen and _is_tight(problem, names, origin):
        yield _listed(["0"] * len(names))


def _on_ray(problem: Problem, names: list[str], ray: tuple[int, ...]) -> list[Values]:
    """Where it meets a given equation, or else a few simple multiples."""
    scales = _SCALES if len(set(ray)) == 1 else _SCALES[:1]
    lines = {name: fmpq_poly([0, entry]) for name, entry in zip(names, ray, strict=True)}
    for fact in problem.hypotheses:
        if isinstance(fact, Atom) and fact.relation == "=":
            p = fact.polynomial
            if p.variables() <= lines.keys() and p.degree() <= _HIGHEST_DEGREE:
                terms = (
                    prod(map(lines.__getitem__, m), start=fmpq_poly([c]))
                    for m, c in p.terms.items()
                )
                if along := sum(terms, fmpq_poly()):
                    scales = sorted(root for root, _ in along.roots() if root > 0)
    return [tuple(scale * entry for entry in ray) for scale in scales]


def _is_tight(problem: Problem, names: list[str], point: Values) -> bool:
    evaluation = Evaluation(Point.rational(dict(zip(names, point, strict=True))))
    try:
        is_given = all(map(evaluation.truth, problem.given))
        return is_given and evaluation.truth(problem.claim._replace(op="="))
    except (Undefined, Undecided):
        return False


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
