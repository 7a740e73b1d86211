"""Correlative and term sparsity, both by the cliques of a chordal graph."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TypeVar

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
                rest = list(monomial)
                for name in part:
                    rest.remove(name)
                if tuple(rest) in halves:
                    edges.append((part, tuple(rest)))
    return chordal_cliques(edges)
