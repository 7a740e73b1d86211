"""Whether a minimum plainly exists. This only chooses a word: "minimum" or "infimum"."""

from __future__ import annotations

from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.optimize.objective import Objective
from certify.points.region import atoms_of
from certify.proof.conditions import conditions


def has_minimum(objective: Objective) -> bool:
    """Weierstrass: the feasible set is closed, and bounded where the objective is."""
    problem = objective.problem
    assumed = [atom for _, atom, evident in conditions(problem).values() if evident is None]
    if any(atom.relation in (">", "!=") for atom in atoms_of([*problem.hypotheses, *assumed])):
        return False
    atoms = [fact for fact in objective.facts if isinstance(fact, Atom)]
    capped = [objective.polynomial, *(-p for p, _ in atoms), *(p for p, r in atoms if r == "=")]
    bounded = {(name, side) for p in capped for name in _coercive(p) for side in (1, -1)}
    linear = [p for p in capped if p.degree() == 1]
    while found := {end for p in linear for end in _ends(p, bounded)} - bounded:
        bounded |= found
    return all((name, side) in bounded for name in problem.variables for side in (1, -1))


def _coercive(polynomial: Polynomial) -> set[str]:
    """All its variables, if positive even powers of them outgrow the other terms. Else none."""
    names, degree = polynomial.variables(), polynomial.degree()
    top = {m: value for m, value in polynomial.terms.items() if len(m) == degree}
    positive = all(v > 0 and all(m.count(x) % 2 == 0 for x in m) for m, v in top.items())
    return set(names) if positive and all((x,) * degree in top for x in names) else set()


def _ends(linear: Polynomial, bounded: set[tuple[str, int]]) -> set[tuple[str, int]]:
    """The sides on which variables are bounded, as `linear` is bounded above."""
    upwards = {(m[0], 1 if value > 0 else -1) for m, value in linear.terms.items() if m}
    falling = {(name, side) for name, side in upwards if (name, -side) not in bounded}
    return set() if len(falling) > 1 else falling or upwards
