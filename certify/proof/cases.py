"""Split every `or` of some facts, and join the refutations of the cases again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import inf

from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Cases, Proof


def cases(facts: Sequence[Fact], most: float = inf) -> Iterator[tuple[Atom, ...]]:
    """Conjunctions that cover the facts. An `or` that would make more than `most` is left out."""
    union = _next_union(facts, most)
    if union is None:
        yield tuple(fact for fact in facts if isinstance(fact, Atom))
        return
    for part in _parts(facts, union):
        yield from cases(part, most / len(union.cases))


def joined(facts: Sequence[Fact], proofs: Iterable[Proof], most: float = inf) -> Proof:
    """One refutation from a refutation of each of the `cases`, in their order."""
    waiting, union = iter(proofs), _next_union(facts, most)
    if union is None:
        return next(waiting)
    room = most / len(union.cases)
    return (Cases(union, tuple([joined(part, waiting, room) for part in _parts(facts, union)])),)


def _next_union(facts: Sequence[Fact], most: float) -> Or | None:
    return next((f for f in facts if isinstance(f, Or) and len(f.cases) <= most), None)


def _parts(facts: Sequence[Fact], union: Or) -> list[list[Fact]]:
    rest = [fact for fact in facts if fact != union]
    return [[*rest, *case] for case in union.cases]
