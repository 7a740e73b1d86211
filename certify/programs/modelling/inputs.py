"""The input of a program or of a problem over measures, which arrives a piece at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from certify import language
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.language import doubts
from certify.language.source import brief
from certify.programs.modelling.expressions import Expression, Unknowns, names_of
from certify.programs.modelling.proofs import set_of


class ProgramInput(Unknowns):
    """Each piece is read knowing the names before it. Doubts and the signs of symbols are kept."""

    def __init__(self, limits: Limits, strict: bool) -> None:
        super().__init__(limits)
        self.strict = strict
        self.declared: set[str] = set()
        self.doubts: list[str] = []
        self.signs: dict[str, set[str]] = {}  # each sign of a SymPy symbol, with its variable

    def polynomial(self, value: object) -> Polynomial:
        if isinstance(value, Polynomial):
            return value
        with self._reading():
            (text,), signs = language.terms([value], (), self.limits, self._known())
            self._keep(signs)
            return language.polynomial(text, self.limits)

    def declare(self, variables: object) -> list[str]:
        """As `names_of`. From now on they are variables beyond doubt."""
        is_many = isinstance(variables, Iterable) and not isinstance(variables, str)
        listed = list(cast(Iterable[object], variables)) if is_many else variables
        names = names_of(listed)
        self.declared.update(names)
        for symbol in cast(list[object], listed if is_many else [listed]):
            if not isinstance(symbol, str | Expression):
                self.polynomial(symbol)  # for its sign
        return names

    def comparisons(self, claim: object, given: object) -> tuple[list[Atom], tuple[str, ...]]:
        """The comparisons that a claim joins by `and`, and its givens."""
        with self._reading():
            statement = language.statement(claim, given, self.limits, self._known())
        problem, text = set_of((statement.prove,), self.limits), brief(statement.prove)
        if problem.auxiliaries:
            raise InputError(f"{text} does not compare polynomials")
        atoms = [f for f in problem.hypotheses if isinstance(f, Atom) and f.relation != "!="]
        if not atoms or len(atoms) < len(problem.hypotheses):
            raise InputError(f"{text} is not one of >=, >, <=, < and =, or several joined by `and`")
        return [Atom(self.resolve(p), relation) for p, relation in atoms], statement.given

    def givens(self, given: object, present: Iterable[str]) -> tuple[str, ...]:
        """With the signs of their symbols, and of the variables that are `present` beside them."""
        with self._reading():
            texts = language.terms([], given, self.limits, self._known())[1]
        names = set_of(texts, self.limits).variables
        if named := [name for name in names if name in self.unknowns]:
            raise InputError(
                f"the unknown {named[0]} occurs in a given, where an unknown multiplier would "
                "multiply it: state that constraint with require"
            )
        self.variables.update(names)
        used = {*names, *present}
        return (*texts, *(s for s, own in self.signs.items() if own <= used and s not in texts))

    def _keep(self, signs: Iterable[str]) -> None:
        for sign in signs:
            names = set(set_of((sign,), self.limits).variables)
            if names.isdisjoint(self.unknowns):
                self.signs[sign] = names
            else:
                doubts.doubt(f"the sign of a symbol, {sign}, is no constraint", "require it")

    def _known(self) -> list[str]:
        return [*self.unknowns, *self.declared]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with doubts.collect(self.strict) as found:
            yield
        news = [line for line in found if line not in self.doubts]
        self.doubts += news
        doubts.issue(news)
