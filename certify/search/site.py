"""What a strategy is given."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from certify.kernel.statement import Atom
from certify.search.branch import Branch
from certify.search.hierarchy import Hierarchy
from certify.search.schedule import Context

if TYPE_CHECKING:
    from certify.search.sums.summands import Sum


@dataclass
class Site:
    """One branch at one stage. Rivals share it, so a strategy changes only a child of it."""

    branch: Branch
    context: Context

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """The relaxations of the branch, with its symmetries and its equality cases."""
        return Hierarchy(self.branch, self.context)

    @cached_property
    def sum(self) -> Sum | None:
        """The claim by its terms, if each auxiliary is a quotient or a root."""
        from certify.search.sums.summands import Sum  # a small claim loads no NumPy

        claim = self.goal and Sum(self.branch, self.goal)
        return claim if claim and claim.is_defined and claim.names else None

    @property
    def goal(self) -> Atom | None:
        """The negated claim, if that is one inequality."""
        goal = self.branch.goal
        return goal if isinstance(goal, Atom) and ">" in goal.relation else None
