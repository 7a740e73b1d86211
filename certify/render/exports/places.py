"""Where a verified checker keeps each fact. It nests a long disjunction to the right."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable

from certify.kernel.statement import Fact, Or


class Places:
    """The facts of one branch, numbered in the order in which they were assumed."""

    def __init__(self, of: ChainMap[Fact, int] | None = None, count: int = 0) -> None:
        self.of, self.count = ChainMap() if of is None else of, count

    def assume(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            if isinstance(fact, Or) and len(fact.cases) == 1:
                self.assume(fact.cases[0])
            else:
                self.of[fact] = self.count
                self.count += 1

    def child(self, facts: Iterable[Fact]) -> Places:
        places = Places(self.of.new_child(), self.count)
        places.assume(facts)
        return places
