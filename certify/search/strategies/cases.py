"""Case splits: on an `or`, on a sign, and on the factors of an equation."""

from __future__ import annotations

from math import prod

from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Cases, Proof
from certify.proof.lemmas import either, needs
from certify.search.branch import Branch
from certify.search.rewrites.coordinates import box
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context, Search, race


def by_cases(branch: Branch, context: Context) -> Search:
    """Split on an `or`. Where there are many cases, also try to do without them."""
    count = prod(len(fact.cases) for fact in branch.ors[:30])
    if count < 8:
        return (yield from _cases(branch, context))
    relaxed = branch.child()
    relaxed.ors = []
    if "cases" in branch.used:
        return context.try_briefly(relaxed, 0.004) or (yield from _cases(branch, context))
    return (yield from race([context.refute(relaxed, context), _cases(branch, context)]))


def _cases(branch: Branch, context: Context) -> Search:
    fact = next((fact for fact in branch.ors if fact == branch.goal), branch.ors[0])
    proofs: list[Proof] = []
    for case in fact.cases:
        child = branch.child(strategy="cases")
        child.ors.remove(fact)
        held = [child.assume(part) for part in case]
        if fact == branch.goal:
            child.goal = held[0] if len(held) == 1 else None
        yield 2e-4
        proof = yield from context.refute(child, context)
        if proof is None or needs(proof).isdisjoint(case):
            return proof
        proofs.append(proof)
    return (Cases(fact, tuple(proofs)),)


def by_split(branch: Branch, atom: Atom, context: Context, strategy: str) -> Search:
    """Refute the branch where the atom holds, and where it fails."""
    holds = yield from context.refute(branch.child(atom, strategy=strategy), context)
    if holds is None or atom not in needs(holds):
        return holds
    fails = yield from context.refute(branch.child(atom.negation(), strategy=strategy), context)
    return fails and either(atom, holds, fails)


def by_denominator(branch: Branch, context: Context) -> Search:
    """Split on the sign of a nonzero factor of the goal, which lowers its degree."""
    if isinstance(branch.goal, Atom) and len(powers := factors(branch.goal.polynomial)[1]) > 1:
        return (yield from by_split(branch, Atom(powers[0][0], ">"), context, "denominator"))
    return None


def by_halves(branch: Branch, context: Context) -> Search:
    """Cut the box across the variable on which the goal depends most."""
    intervals = box(branch.generators())
    if not intervals or not isinstance(branch.goal, Atom) or len(intervals) > 8:
        return None
    terms = branch.goal.polynomial.terms.items()
    name = max(intervals, key=lambda x: sum(abs(c) * m.count(x) * (len(m) - 1) for m, c in terms))
    half = Atom(Polynomial.variable(name) - (intervals[name][0] + intervals[name][1]) / 2, ">=")
    context.budget.report("cutting the box in two")
    return (yield from by_split(branch, half, context, "halves"))


def components(branch: Branch) -> list[Branch]:
    """Facts that share no variable have a common solution if each group has one."""
    leader = {name: name for name in branch.variables()}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    firsts = {}
    for atom in sorted(branch.atoms, key=lambda atom: atom != branch.goal):
        firsts[atom], *others = sorted(atom.polynomial.variables())
        for name in others:
            leader[find(name)] = find(firsts[atom])
    groups: dict[str, dict[Atom, None]] = {}
    for atom, name in firsts.items():
        groups.setdefault(find(name), {})[atom] = None
    if len(groups) == 1:
        return [branch]
    parts = []
    for group in groups.values():
        if len(group) > 1 or next(iter(group)).polynomial.degree() > 1:  # else it has a solution
            parts.append(branch.child())
            parts[-1].atoms, parts[-1].goal = group, branch.goal if branch.goal in group else None
    return parts


def vanishing_factors(branch: Branch) -> list[Atom]:
    """For each reducible equation, that its simplest factor is zero."""
    equations = sorted(
        branch.having("="), key=lambda a: (a.polynomial.degree(), len(a.polynomial.terms))
    )
    powers = [factors(equation.polynomial)[1] for equation in equations]
    return [Atom(parts[0][0], "=") for parts in powers if len(parts) > 1]
