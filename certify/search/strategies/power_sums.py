"""A symmetric claim of low degree needs only a few variables, however many it has.

It is a polynomial in the means m_k of the k-th powers. The relaxation is in these and in one or two
typical variables, and its identity needs to hold only on average over those. The proof has one copy
of each square for each choice of them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations, permutations
from math import factorial, perm, prod
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import monomial, monomials, multiply, rename
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof
from certify.sdp.build.builder import Relaxation
from certify.sdp.build.preordering import GramTerm
from certify.sdp.build.symmetry import Renaming
from certify.sdp.exact.solution import GramSolution, solve
from certify.search.guards import HIGHEST_POWER_SUM
from certify.search.schedule import Search
from certify.search.site import Site
from certify.search.sums.argument import Argument

_TYPICAL = ("s", "t")
_WEIGHTS = {"s": 1, "t": 1} | {f"m{k}": k for k in range(1, HIGHEST_POWER_SUM + 1)}

Partition = tuple[int, ...]


class _Forms(NamedTuple):
    """The atoms by their forms in the means, or in the typical variable s."""

    symmetric: dict[Atom, Polynomial]
    unary: list[Atom]


def by_power_sums(site: Site) -> Search:
    claim = site.sum
    if not claim or _in_means(claim.total, len(claim.names)) is None:
        return None
    n, atoms = len(claim.names), site.branch.having(">=", ">", "=")
    forms = {atom: form for atom in atoms if (form := _in_means(atom.polynomial, n))}
    facts = _Forms(forms, _unary(site.branch.having(">=", ">"), claim.names))
    degree = max(atom.polynomial.degree() for atom in forms)
    for typical in (_TYPICAL[:1], _TYPICAL):
        yield 0.002 * degree**2 * len(typical) ** 2
        terms = list(_terms(facts, claim.goal, typical, degree))
        relaxation = Relaxation([term for _, term in terms], _free(facts, typical, degree, n))
        if isinstance(solution := solve(relaxation.cone, site.context.budget), GramSolution):
            site.context.budget.report("in the means of the powers")
            blocks = [
                own.block._replace(facts=terms[own.origin][0], scale=own.block.scale / content)
                for own in solution.squares
                for content in [relaxation.contents[own.origin]]
            ]
            argument = Argument(claim, site.branch, site.context)
            yield 1e-3 * perm(n, len(typical))
            return _lifted(argument, blocks, typical, facts, relaxation, solution.free)
    return None


@cache
def _distinct(parts: Partition, n: int) -> Polynomial:
    """The sum of x_i^a x_j^b ... over distinct indices, in the means."""
    if not parts:
        return ONE
    last, rest = parts[-1], parts[:-1]
    merged = ((*rest[:k], rest[k] + last, *rest[k + 1 :]) for k in range(len(rest)))
    clashes = Polynomial.sum(_distinct(other, n) for other in merged)
    return _distinct(rest, n) * monomial([f"m{last}"]) * n - clashes


def _partition(m: Monomial) -> Partition:
    return tuple(sorted(Counter(m).values()))


def _in_means(polynomial: Polynomial, n: int) -> Polynomial | None:
    """None unless the polynomial is symmetric in n variables."""
    values: dict[Partition, fmpq] = {}
    numbers: Counter[Partition] = Counter()
    for m, value in polynomial.terms.items():
        if values.setdefault(shape := _partition(m), value) != value:
            return None
        numbers[shape] += 1
    parts = []
    for shape, value in values.items():
        repeats = prod(map(factorial, Counter(shape).values()))
        if numbers[shape] * repeats != perm(n, len(shape)):
            return None
        parts.append(_distinct(shape, n) * (value / repeats))
    return Polynomial.sum(parts)


def _unary(atoms: Sequence[Atom], names: Sequence[str]) -> list[Atom]:
    """The facts that hold of each variable."""
    own = (atom for atom in atoms if len(atom.polynomial.variables()) == 1)
    forms = Counter(Atom(rename(p, dict.fromkeys(names, "s")), relation) for p, relation in own)
    return [atom for atom, number in forms.items() if number == len(names)]


def _weight(m: Monomial) -> int:
    return sum(map(_WEIGHTS.__getitem__, m))


def _monomials(typical: Sequence[str], weight: int) -> list[Monomial]:
    names = [*typical, *(f"m{k}" for k in range(1, weight + 1))]
    return [m for m in monomials(names, weight) if _weight(m) <= weight]


def _terms(
    facts: _Forms, goal: Atom, typical: Sequence[str], degree: int
) -> Iterator[tuple[tuple[Atom, ...], GramTerm]]:
    """The goal first, then a constant, then the products of at most two facts."""
    forms = {a: form for a, form in facts.symmetric.items() if a != goal and a.relation != "="}
    for name in typical:
        moved = (Atom(rename(p, {"s": name}), relation) for p, relation in facts.unary)
        forms |= {atom: atom.polynomial for atom in moved}
    yield (goal,), GramTerm(facts.symmetric[goal], [()], goal.relation == ">")
    if goal.relation != ">":
        yield (), GramTerm(ONE, [()], True)
    for chosen in (c for size in range(3) for c in combinations(forms, size)):
        multiplier = multiply(forms[atom] for atom in chosen)
        if (room := degree - max(map(_weight, multiplier.terms))) >= 0:
            yield chosen, GramTerm(multiplier, _monomials(typical, room // 2))


def _multiples(facts: _Forms, degree: int) -> list[tuple[Polynomial, Atom]]:
    return [
        (monomial(m), atom)
        for atom in facts.symmetric
        if atom.relation == "="
        for m in _monomials((), degree - atom.polynomial.degree())
    ]


def _free(facts: _Forms, typical: Sequence[str], degree: int, n: int) -> list[Polynomial]:
    """The multiples of the equations, and then what is zero on average."""
    free = [h * facts.symmetric[atom] for h, atom in _multiples(facts, degree)]
    for m in _monomials(typical, degree):
        if shape := _partition(tuple(x for x in m if x in typical)):
            average = _distinct(shape, n) * fmpq(1, perm(n, len(shape)))
            free.append(monomial(m) - average * monomial(x for x in m if x not in typical))
    return free


def _lifted(
    argument: Argument,
    blocks: list[Block],
    typical: Sequence[str],
    facts: _Forms,
    relaxation: Relaxation,
    free: Sequence[fmpq],
) -> Proof | None:
    """Define the means, and average the identity over the choices of the typical variables."""
    names, limits = argument.claim.names, argument.context.limits
    degree = max(atom.polynomial.degree() for atom in facts.symmetric)
    sums = (Polynomial.sum(monomial([x] * k) for x in names) for k in range(1, degree + 1))
    means = [argument.quotient(total * fmpq(1, len(names)), ONE) for total in sums]
    named = {f"m{k}": str(mean) for k, mean in enumerate(means, 1)}
    copies = [c for block in blocks for c in _copies(block, typical, names, named, facts)]
    pairs = zip(_multiples(facts, degree), free, relaxation.free_contents, strict=False)
    multiples = [(rename(h, named) * (c / unit), atom) for (h, atom), c, unit in pairs if c]
    values = [
        multiply([b.sum_of_squares(limits), *(a.polynomial for a in b.facts)]) for b in copies
    ]
    total = Polynomial.sum([*values, *(h * atom.polynomial for h, atom in multiples)])
    if (closing := argument.definitions.multiples(-total)) is None:
        return None
    is_strict = argument.claim.goal.relation == ">"
    k = 0 if is_strict else next(k for k, block in enumerate(copies) if not block.facts)
    strict = copies.pop(k)
    weight = strict.sum_of_squares(limits).constant_term()
    identity = Identity(weight, strict.facts, tuple(copies), (*multiples, *closing))
    return argument.branch.close((identity,))


def _copies(
    block: Block, typical: Sequence[str], names: Sequence[str], named: Renaming, facts: _Forms
) -> Iterator[Block]:
    own = [atom.polynomial for atom in block.facts if atom not in facts.symmetric]
    present = [x for x in typical if any(x in p.variables() for p in (*block.basis, *own))]
    for chosen in permutations(names, len(present)):
        image = partial(rename, names=named | dict(zip(present, chosen, strict=True)))
        atoms = (
            a if a in facts.symmetric else Atom(image(a.polynomial), a.relation)
            for a in block.facts
        )
        scale = block.scale / perm(len(names), len(present))
        yield block._replace(facts=tuple(atoms), basis=tuple(map(image, block.basis)), scale=scale)
