"""The tangent line trick, for a sum of terms in one variable each, where the variables have a sum.

Each term is bounded by its tangent at the point where all the variables are equal.
"""

from __future__ import annotations

from flint import fmpq

from certify.algebra.polynomials import ZERO, monomial
from certify.elementary import sweep
from certify.elementary.curve import Binomial, Parametrisation, defined
from certify.elementary.derivation import Derivation, atoms_of
from certify.elementary.evidence import NOTHING
from certify.elementary.expansions import Expansion
from certify.elementary.interval import POINT, Loose
from certify.elementary.models import exactly
from certify.elementary.relations import Relations
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem
from certify.search.branch import Branch
from certify.search.schedule import Search


def by_tangent_lines(relations: Relations) -> Search:
    problem, steps = relations.problem, relations.steps.child()
    goals = atoms_of(problem.negated_claim)
    if len(problem.negated_claim) != len(goals) or len(goals) != 1 or len(relations.linear) != 1:
        return None
    (goal,), equation = goals, relations.linear[0].equation
    slope, *others = {equation.polynomial.terms.get((x,), fmpq(0)) for x in problem.variables}
    if others or ">" not in goal.relation or not (parts := _separated(problem, goal.polynomial)):
        return None
    whole = Polynomial.sum(problem.variables.values()) - equation.polynomial * (1 / slope)
    known, lines = atoms_of([*problem.hypotheses, *problem.definitions]), []
    for name, part in parts.items():
        ends = (Atom(whole - monomial([name]), relation) for relation in (">", ">="))
        known += [next(filter(relations.holds, ends), known[0])]
        try:
            line, surds = _tangent(
                Parametrisation(name, known, problem.applications),
                steps,
                part,
                whole * fmpq(1, len(parts)),
            )
        except Loose:
            return None
        known += surds
        lines.append(Atom(line - part, ">="))
        curve = Parametrisation(name, [*known, lines[-1].negation()], list(steps.terms.values()))
        if not (proof := (yield from sweep.refute(curve, steps.child()))):
            return None
        steps.derive(lines[-1], proof)
    constants = defined(known, list(steps.terms.values()), set()).keys()
    facts = [atom for atom in known if atom.polynomial.variables() <= constants]
    proof = yield from steps.context.refute(
        Branch([*facts, equation, *lines, goal], goal), steps.context
    )
    return proof and relations.steps.close(steps.close(proof))


def _separated(problem: Problem, polynomial: Polynomial) -> dict[str, Polynomial] | None:
    """The terms that depend on each variable, if none depends on two."""
    constants = defined(problem.definitions, problem.applications, set())
    owners = {
        name: x
        for x in problem.variables
        for name in (x, *defined(problem.definitions, problem.applications, {x}))
    }
    parts = dict.fromkeys(problem.variables, ZERO)
    for names, value in polynomial.terms.items():
        found = {owners.get(name, "") for name in names if name not in constants}
        if len(found) > 1 or "" in found:
            return None
        for owner in found:
            parts[owner] += monomial(names) * value
    return parts if all(parts.values()) else None


def _tangent(
    curve: Parametrisation, steps: Derivation, part: Polynomial, point: Polynomial
) -> tuple[Polynomial, list[Atom]]:
    """The exact tangent, and the facts about the roots of primes that it brings in.

    It is read off a Taylor model on a tiny interval, whose own proof is never written out.
    """
    x, name = monomial([curve.parameter]), steps.context.fresh()
    local = Expansion(
        steps, POINT._replace(name=name, width=fmpq(1, 2**20)), 4, True, curve.definitions
    )
    local.models[curve.parameter] = exactly(x, point + monomial([name]), lambda: NOTHING)
    model = local.expand(part)
    if model.shift or local.interval.valuation(model.radius, 2) < 2:
        raise Loose
    value, slope, *_ = local.series(model.centre)
    roots = (local.definitions[min(root.variables())] for root in local.roots.values())
    surds = [
        atom for d in roots if isinstance(d, Binomial) for atom in (d.sign, d.equation) if atom
    ]
    return value + slope * (x - point), surds
