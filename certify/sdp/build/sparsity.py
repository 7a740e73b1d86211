"""Correlative and term sparsity, both by the cliques of a chordal graph."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TypeVar

from certify.algebra.polynomials import leading
from certify.kernel.polynomial import Monomial, Polynomial

Vertex = TypeVar("Vertex", str, Monomial)


def chordal_cliques(groups: Iterable[Iterable[Vertex]]) -> list[list[Vertex]]:
    """The maximal cliques of a chordal graph in which each group is a clique."""
    neighbours: dict[Vertex, set[Vertex]] = {}
    for group in groups:
        members = set(group)
        for vertex in members:
            neighbours.setdefault(vertex, set()).update(members)
    queue = [(len(near), vertex) for vertex, near in neighbours.items()]
    heapq.heapify(queue)
    cliques: list[list[Vertex]] = []
    holders: dict[Vertex, list[set[Vertex]]] = {}
    while queue:  # eliminate a vertex of least degree
        degree, vertex = heapq.heappop(queue)
        if len(neighbours.get(vertex, ())) != degree:
            continue
        clique = neighbours.pop(vertex)
        if not any(clique <= earlier for earlier in holders.get(vertex, [])):
            cliques.append(sorted(clique))
        for other in clique - {vertex}:
            holders.setdefault(other, []).append(clique)
            neighbours[other] = (neighbours[other] | clique) - {vertex}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return cliques


def variable_cliques(objective: Polynomial, constraints: Sequence[Polynomial]) -> list[list[str]]:
    """Variables interact in a term of the objective, or anywhere in a constraint."""
    supports = {frozenset(monomial) for monomial in objective.terms}
    return chordal_cliques([*supports, *(constraint.variables() for constraint in constraints)])


def term_cliques(polynomial: Polynomial) -> list[list[Monomial]]:
    """Cliques of the monomials whose squares occur, joined where their product occurs too."""
    halves = {m[::2] for m in polynomial.terms if m[::2] == m[1::2]}
    edges: list[tuple[Monomial, ...]] = [(half,) for half in halves]
    for monomial in polynomial.terms:
        for size in range(len(monomial) // 2 + 1):
            for part in halves.intersection(combinations(monomial, size)):
                if (rest := _quotient(monomial, part)) in halves:
                    edges.append((part, rest))
    return chordal_cliques(edges)


def covering_bases(
    polynomials: Sequence[Polynomial], cliques: Sequence[Sequence[str]]
) -> list[list[Monomial]]:
    """For each clique, few monomials whose products give the terms that fall to it.

    A basis holds the divisors of its members, so a shift of the variables keeps its span.
    """
    holders = _holders(cliques)
    bases: list[set[Monomial]] = [{(), *zip(clique, strict=True)} for clique in cliques]
    terms = dict.fromkeys(m for polynomial in polynomials for m in polynomial.terms if len(m) > 2)
    # The half of a square must occur somewhere, so other terms use such halves if they can.
    halves = {part for m in terms if m[::2] == m[1::2] for part in _divisors(m[::2])}
    halves.update(*bases)
    for term in sorted(terms, key=lambda m: (-len(set(m)), -len(m))):
        own = sorted(set.intersection(*(holders[name] for name in term)))
        pairs = [(term[::2], term[1::2])]
        if term[::2] != term[1::2]:
            pairs = [
                (part, _quotient(term, part)) for part in sorted(_divisors(term) & halves)
            ] + pairs
        if not any(u in bases[k] and v in bases[k] for u, v in pairs for k in own):
            first, second = next((pair for pair in pairs if pair[1] in halves), pairs[-1])
            needed = _divisors(first) | _divisors(second)
            min((bases[k] for k in reversed(own)), key=lambda b: len(needed - b)).update(needed)
    return [sorted(basis, key=lambda m: (len(m), m)) for basis in bases]


def multiplier_bases(
    factors: Sequence[Polynomial], bases: Sequence[Sequence[Monomial]]
) -> list[list[Monomial]]:
    """For each factor, the monomials whose squares it may multiply without leaving the bases.

    These are the cofactors, in the bases, of the larger half of its leading monomial.
    """
    halves = [leading(factor)[::2] for factor in factors]
    cofactors: dict[Monomial, dict[Monomial, None]] = {half: {(): None} for half in halves}
    for monomial in dict.fromkeys(m for basis in bases for m in basis if len(m) > 1):
        for part in _divisors(monomial):
            if part in cofactors:
                cofactors[part][_quotient(monomial, part)] = None
    return [sorted(cofactors[half], key=lambda m: (len(m), m)) for half in halves]


def _holders(cliques: Sequence[Sequence[str]]) -> dict[str, set[int]]:
    holders: dict[str, set[int]] = {}
    for k, clique in enumerate(cliques):
        for name in clique:
            holders.setdefault(name, set()).add(k)
    return holders


def _divisors(monomial: Monomial) -> set[Monomial]:
    found: set[Monomial] = {()}
    for name in monomial:
        found.update([(*part, name) for part in found])
    return found


def _quotient(monomial: Monomial, divisor: Monomial) -> Monomial:
    rest = list(monomial)
    for name in divisor:
        rest.remove(name)
    return tuple(rest)
