"""Put a few classical bounds beside the algebra, and leave the rest to the polynomial search.

The bounds are Taylor polynomials at 0, and the tangents of exp. Those say that exp is convex and
rising and that log is concave, and give the inequalities of Jensen, Young, Gibbs and Bernoulli.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, permutations

from certify.algebra.polynomials import ZERO, variables
from certify.elementary import identities
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import Evidence, Rewrite, given, rewritten
from certify.elementary.relations import Relations
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Problem
from certify.search.branch import Branch
from certify.search.schedule import Search

Bounds = Callable[[Relations, Derivation], list[Atom]]
_MOST_PAIRED, _MOST_CENTRES = 6, 40


def by_bounds(relations: Relations, bounds: Bounds) -> Search:
    steps = relations.steps.child()
    proof = yield from polynomially(
        relations.problem, steps, [*relations.atoms, *bounds(relations, steps)]
    )
    return proof and relations.steps.close(proof)


def polynomially(problem: Problem, steps: Derivation, atoms: Sequence[Atom]) -> Search:
    """Search the problem with these further atoms, each function's value being a mere variable."""
    goal = problem.negated_claim[0] if len(problem.negated_claim) == 1 else None
    on_circle = variables(atom.polynomial for atom in atoms if atom.relation == "=")
    circular = (
        t for t in problem.applications if t.function in ("sin", "cos") and t.name in on_circle
    )
    implied = {fact for term in circular for fact in term.facts()}
    facts: list[Fact] = [fact for fact in (*problem.facts, *atoms) if fact not in implied]
    proof = yield from steps.context.refute(Branch(facts, goal), steps.context)
    return proof and steps.close(proof)


def nothing(relations: Relations, steps: Derivation) -> list[Atom]:
    return []


def signs(relations: Relations, steps: Derivation) -> list[Atom]:
    return relations.signs


def taylor(order: int, relations: Relations, steps: Derivation) -> list[Atom]:
    """The bounds at 0 up to an odd order, and for a logarithm the tangents at 1."""
    logs = [term.value() for term in relations.terms("log")]
    atoms = [_tangent(steps, *pair) for log in logs for pair in ((ZERO, log), (log, ZERO))]
    for exponent in (exponent for exponent in relations.exponents if exponent not in logs):
        atoms += steps.atoms("taylor", steps.apply("exp", exponent), order=order)
        atoms.append(_tangent(steps, exponent, ZERO))
    for term in relations.problem.applications:
        if term.function in ("sin", "cos"):
            orders = range(1 + (term.function == "cos"), order + 2, 2)
            atoms += [atom for n in orders for atom in steps.atoms("taylor", term, order=n)]
        if term.function == "sin":  # its Taylor bounds say nothing at 0
            atoms += steps.atoms("remainder", term, order=1)
    return [*atoms, *relations.signs]


def chords(relations: Relations, steps: Derivation) -> list[Atom]:
    """A chord of the circle is no longer than its arc."""
    atoms = []
    for first, second in combinations(relations.angles[:_MOST_PAIRED], 2):
        (bound,) = steps.atoms("taylor", steps.apply("cos", first - second), order=2)
        rules = identities.angle_sum(steps, first - second, second)
        rules += [identities.pythagoras(steps, angle) for angle in (first - second, second)]
        gaps = (
            a.value() - b.value()
            for a, b in zip(steps.pair(first), steps.pair(second), strict=True)
        )
        atom = Atom((first - second) ** 2 - Polynomial.sum(gap**2 for gap in gaps), ">=")
        atoms.append(steps.lemma(atom, partial(Evidence.__mul__, given(bound), 2), rules))
    return atoms


def paired(with_zero: bool, relations: Relations, steps: Derivation) -> list[Atom]:
    """The tangent at each exponent, as a bound at each other one."""
    exponents = [*relations.exponents[:_MOST_PAIRED], *[ZERO] * with_zero]
    return [_tangent(steps, *pair) for pair in permutations(dict.fromkeys(exponents), 2)]


def centred(centre: tuple[Polynomial, ...], relations: Relations, steps: Derivation) -> list[Atom]:
    """With this sum as the point of contact, at which every other term is bounded."""
    point, units = Polynomial.sum(centre), _units(relations)
    opposite = [-part for part in centre if part not in units]
    first = identities.exp_product(steps, [part for part in centre if part in units])[1]
    zero = identities.exp_product(steps, [point, *opposite])[1] + first.times(-1)
    rest, more = rewritten(zero.value(), _plain(steps, [*centre, *opposite]))
    atoms = [steps.equation(rest, zero + more.times(-1))] if rest else []
    logs = [term.value() for term in relations.terms("log")]
    for exponent in relations.exponents:
        if exponent not in (*centre, *opposite):
            pair = (exponent, point) if exponent in logs else (point, exponent)
            atoms.append(_tangent(steps, *pair))
    return [*atoms, *steps.apply("exp", point).facts()]


def centres(relations: Relations) -> Iterator[Bounds]:
    signed = [unit * sign for unit in _units(relations) for sign in (1, -1)]
    pairs = [pair for pair in combinations(signed, 2) if Polynomial.sum(pair)]
    sums: list[tuple[Polynomial, ...]] = [*((part,) for part in signed), *pairs]
    for centre in sums[:_MOST_CENTRES]:
        if any(e not in centre and -e not in centre for e in relations.exponents):
            yield partial(centred, centre)


def _units(relations: Relations) -> list[Polynomial]:
    """The logarithms and the constant exponents."""
    constants = [exponent for exponent in relations.exponents if exponent and not exponent.degree()]
    return [*(term.value() for term in relations.terms("log")), *constants]


def _plain(steps: Derivation, exponents: Sequence[Polynomial]) -> list[Rewrite]:
    """The rules that give exp(0) and exp(log p), for those that are among the exponents."""
    logs = [t for t in steps.terms.values() if t.function == "log" and t.value() in exponents]
    rules = [identities.exp_of_log(steps, log) for log in logs]
    if ZERO in exponents:
        rules.append(
            identities.rule(identities.at_zero(steps, steps.apply("exp")), steps.apply("exp"))
        )
    return rules


def _tangent(steps: Derivation, at: Polynomial, of: Polynomial) -> Atom:
    if at:
        line, why = identities.tangent(steps, at, of)
    else:
        (bound,) = steps.atoms("taylor", steps.apply("exp", of), order=1)
        line, why = bound.polynomial, given(bound)
    rest, zero = rewritten(line, _plain(steps, [at, of]))
    return steps.lemma(Atom(rest, ">="), lambda: why + zero.times(-1))
