"""Find the lemmas whose proofs are earlier ones with the variables permuted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Split
from certify.proof.walk import needs
from certify.render import trees
from certify.render.prose.fingerprints import Fingerprint
from certify.render.prose.wording import Wording

_MOST_TWINS, _MOST_TERMS = 8, 200  # of the lemmas that one is compared with, and of that one


class _Proved(NamedTuple):
    label: int
    atom: Atom
    used: set[Fact]
    values: trees.Values  # as they were then, since another branch may define a name anew


class Twins:
    def __init__(self, wording: Wording, stated: set[Fact]) -> None:
        self.wording, self.stated = wording, stated
        self.symmetries = list(wording.sums.symmetries())  # the first permutes nothing
        self.proved: list[_Proved] = []

    def add(self, label: int, step: Split) -> None:
        if len(self.symmetries) > 1 and len(step.atom.polynomial.terms) <= _MOST_TERMS:
            used, values = needs((step,)), self.wording.values
            own = {x: values[x] for x in _variables([step.atom, *used]) if x in values}
            self.proved.append(_Proved(label, step.atom, used, own))

    def find(self, step: Split) -> int | None:
        """The label of a lemma that becomes this one, and whose premises become known facts."""
        if not self.proved or len(step.atom.polynomial.terms) > _MOST_TERMS:
            return None
        own = _prints(step.atom, self.wording.values, self.symmetries[0])
        for earlier in self.proved[-_MOST_TWINS:]:
            for at in self.symmetries:
                if _prints(earlier.atom, earlier.values, at) == own and self.fits(
                    earlier, at, step
                ):
                    return earlier.label
        return None

    def fits(self, earlier: _Proved, at: Fingerprint, step: Split) -> bool:
        """Its quotients and roots too must become terms that are known to be defined."""
        same, values = self.symmetries[0], self.wording.values
        facts = [*needs((step,)), *self.stated]
        defined = {same.value(values[x]) for x in _variables([step.atom, *facts]) if x in values}
        known = {_prints(fact, values, same) for fact in facts}
        return defined.issuperset(map(at.value, earlier.values.values())) and known.issuperset(
            _prints(fact, earlier.values, at) for fact in earlier.used
        )


def _variables(facts: Iterable[Fact]) -> set[str]:
    names: set[str] = set()
    for fact in facts:
        if isinstance(fact, Or):
            names |= _variables(part for case in fact.cases for part in case)
        else:
            names |= fact.polynomial.variables()
    return names


def _prints(fact: Fact, values: trees.Values, at: Fingerprint) -> object:
    """What identifies the fact, once its variables have been permuted."""
    if isinstance(fact, Or):
        return frozenset(frozenset(_prints(f, values, at) for f in case) for case in fact.cases)
    value = at.value(trees.expanded(fact.polynomial, values))
    return fact.relation, value if ">" in fact.relation else at.absolute(value)
