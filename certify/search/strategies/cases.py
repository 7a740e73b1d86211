"""Case splits: on an `or`, on the sides of an equation, and on the factors of an equation."""

from __future__ import annotations

from math import inf, prod

from certify.kernel.statement import Atom, Fact, is_auxiliary
from certify.kernel.steps import Cases, Proof
from certify.proof.lemmas import either
from certify.proof.walk import needs
from certify.search.branch import Branch, Move
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context, Search, capped, race, weighted
from certify.search.site import Site


def has_or(site: Site) -> bool:
    return bool(site.branch.ors)


def by_cases(site: Site) -> Search:
    """Split on an `or`. Where there are many cases, also try to do without them."""
    branch, context = site.branch, site.context
    count = prod(len(fact.cases) for fact in branch.ors[:30])
    if count < 8 or branch.goal in branch.ors:
        return (yield from _cases(branch, context))
    relaxed = branch.child()
    relaxed.ors = []
    if Move.CASES in branch.used:
        return context.try_briefly(relaxed, 0.004) or (yield from _cases(branch, context))
    return (yield from race([context.refute(relaxed, context), _cases(branch, context)]))


def _cases(branch: Branch, context: Context) -> Search:
    # Simple cases first: the signs of x and y often settle that of x + y.
    fact = min(branch.ors, key=lambda fact: (fact != branch.goal, _width(fact)))
    proofs: list[Proof] = []
    for case in fact.cases:
        child = branch.child(move=Move.CASES)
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


def _width(fact: Fact) -> float:
    """The most terms in one of its atoms. What is nested keeps its order, innermost first."""
    if isinstance(fact, Atom):
        is_nested = sum(map(is_auxiliary, fact.polynomial.variables())) > 1
        return inf if is_nested else len(fact.polynomial.terms)
    return max((_width(part) for case in fact.cases for part in case), default=0)


def _split(branch: Branch, atom: Atom, context: Context) -> Search:
    """Refute the branch where the atom holds, and where it fails."""
    holds = yield from context.refute(branch.child(atom, move=Move.REDUCTION), context)
    if holds is None or atom not in needs(holds):
        return holds
    fails = yield from context.refute(branch.child(atom.negation(), move=Move.REDUCTION), context)
    return fails and either(atom, holds, fails)


def claims_equation(site: Site) -> bool:
    return isinstance(site.branch.goal, Atom) and site.branch.goal.relation == "!="


def by_sides(site: Site) -> Search:
    """Prove an equation as two inequalities."""
    goal = site.branch.goal
    assert isinstance(goal, Atom)
    return _split(site.branch, Atom(goal.polynomial, ">="), site.context)


def has_product(site: Site) -> bool:
    return bool(_vanishing_factors(site.branch))


def has_few_products(site: Site) -> bool:
    count = len(_vanishing_factors(site.branch))
    return 0 < count <= 3 or (count > 0 and Move.ZEROS in site.branch.used)


def by_factors(site: Site) -> Search:
    """Split on whether the simplest factor of an equation is zero."""
    return _split(site.branch, _vanishing_factors(site.branch)[0], site.context)


def claims_product(site: Site) -> bool:
    return bool(site.goal and len(factors(site.goal.polynomial)[1]) > 1)


def by_signs(site: Site) -> Search:
    """Split on the sign of a factor of the goal, which lowers its degree."""
    assert site.goal is not None
    simplest = factors(site.goal.polynomial)[1][0][0]
    return weighted(_split(site.branch, Atom(simplest, ">"), site.context), 0.3)


def falls_apart(site: Site) -> bool:
    return _components(site.branch) != [site.branch]


def by_components(site: Site) -> list[Search]:
    """Without the goal, a part is refuted only if the givens contradict each other."""
    context, goal = site.context, site.branch.goal
    return [
        capped(context.refute(part, context), 0.1 if goal and not part.goal else inf)
        for part in _components(site.branch)
    ]


def _components(branch: Branch) -> list[Branch]:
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


def _vanishing_factors(branch: Branch) -> list[Atom]:
    """For each reducible equation, that its simplest factor is zero."""
    equations = sorted(
        branch.having("="), key=lambda a: (a.polynomial.degree(), len(a.polynomial.terms))
    )
    powers = [factors(equation.polynomial)[1] for equation in equations]
    return [Atom(parts[0][0], "=") for parts in powers if len(parts) > 1]
