"""The variables of a problem as functions of one of them, and their values as balls."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import arb

from certify.algebra.polynomials import coefficients
from certify.elementary.derivation import atoms_of
from certify.kernel.elementary import Application
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Or

Balls = dict[str, arb]


class Binomial(NamedTuple):
    """The variable t with `equation`: below * t^order - above = 0. Above order 1, t >= 0."""

    name: str
    order: int
    above: Polynomial
    below: Polynomial
    equation: Atom
    sign: Atom | None = None


Definition = Binomial | Application


def inputs(definition: Definition) -> set[str]:
    if isinstance(definition, Application):
        return definition.argument.variables()
    return definition.above.variables() | definition.below.variables()


class Parametrisation:
    """Facts whose variables depend on the parameter alone, once each `or` has been split.

    `definitions` has them in the order of dependence, and `conditions` the atoms that define none.
    """

    def __init__(self, parameter: str, facts: Sequence[Fact], terms: Sequence[Application]) -> None:
        self.parameter, self.facts, self.terms = parameter, facts, terms
        self.definitions = defined(facts, terms, {parameter})
        self._cases: list[Parametrisation] | None = None
        atoms, known = atoms_of(facts), {parameter, *self.definitions}
        spent: set[Atom | None] = {fact for term in terms for fact in term.facts()}
        for definition in self.definitions.values():
            if isinstance(definition, Binomial):
                weaker = definition.equation._replace(relation=">=")
                spent |= {definition.equation, weaker, definition.sign}
        usable = [a for a in atoms if a not in spent and a.polynomial.variables() <= known]
        self.conditions = sorted(usable, key=lambda atom: len(atom.polynomial.terms))
        self.next_or = next((fact for fact in facts if isinstance(fact, Or)), None)

    def cases(self) -> list[Parametrisation]:
        """One for each case of the next `or`."""
        if self._cases is None:
            rest = [fact for fact in self.facts if fact is not self.next_or]
            cases = self.next_or.cases if self.next_or else ()
            self._cases = [
                Parametrisation(self.parameter, [*rest, *case], self.terms) for case in cases
            ]
        return self._cases

    def determined(self) -> set[str]:
        """The variables that depend on the parameter alone, to judge by the first cases."""
        return self.cases()[0].determined() if self.next_or else {self.parameter, *self.definitions}

    def at(self, value: arb, known: Balls | None = None) -> Balls:
        """NaN where a term is undefined."""
        balls = {self.parameter: value, **(known or {})}
        for name, definition in self.definitions.items():
            if name not in balls:
                balls[name] = ball_of(definition, balls)
        return balls

    def suspects(self, balls: Balls) -> list[Atom]:
        """The conditions that fail at the point, and then those that may."""
        verdicts = [(atom, _verdict(atom, balls)) for atom in self.conditions]
        return [atom for sought in (False, None) for atom, v in verdicts if v is sought]

    def has_room(self, value: arb, known: Balls | None = None) -> bool:
        """Whether in each case some fact fails with a margin, and so nearby as well."""
        balls = self.at(value, known)
        if any(_verdict(atom, balls) is False for atom in self.conditions):
            return True
        return bool(self.next_or) and all(case.has_room(value, balls) for case in self.cases())

    def is_plain(self, value: arb) -> bool:
        """Whether there is room, and no case of an `or` begins or ends at the point."""
        return self.has_room(value) and not self._has_kink(self.at(value), self.conditions)

    def _has_kink(self, balls: Balls, outer: list[Atom]) -> bool:
        verdicts = [(atom in outer, _verdict(atom, balls)) for atom in self.conditions]
        if (False, None) in verdicts:
            return True
        value = balls[self.parameter]
        cases = () if any(verdict is False for _, verdict in verdicts) else self.cases()
        return any(case._has_kink(case.at(value, balls), outer) for case in cases)


def defined(
    facts: Sequence[Fact], terms: Sequence[Application], free: set[str]
) -> dict[str, Definition]:
    """The variables that the free ones determine, in the order of their dependence."""
    definitions: dict[str, Definition] = {}
    atoms = atoms_of(facts)
    while found := _next_definition(atoms, terms, free.union(definitions)):
        definitions[found.name] = found
    return definitions


def _next_definition(
    atoms: Sequence[Atom], terms: Sequence[Application], known: set[str]
) -> Definition | None:
    for term in terms:
        if term.name not in known and term.argument.variables() <= known:
            return term
    applied = {term.name for term in terms}
    for atom in atoms:
        unknown = atom.polynomial.variables() - known
        if atom.relation == "=" and len(unknown) == 1 and not unknown & applied:
            (name,) = unknown
            above, *middle, below = coefficients(atom.polynomial, name)
            sign = _sign(name, atoms) if middle else None
            if not any(middle) and (sign or not middle):
                return Binomial(name, len(middle) + 1, -above, below, atom, sign)
    return None


def _sign(name: str, atoms: Iterable[Atom]) -> Atom | None:
    variable = Polynomial.variable(name)
    return next((a for a in atoms if a.polynomial == variable and ">" in a.relation), None)


def evaluate(polynomial: Polynomial, balls: Mapping[str, arb]) -> arb:
    result = arb(0)
    for names, value in polynomial.terms.items():
        term = arb(value)
        for name in names:
            term *= balls[name]
        result += term
    return result


def ball_of(definition: Definition, balls: Mapping[str, arb]) -> arb:
    if isinstance(definition, Application):
        if definition.function == "pi":
            return arb.pi()
        value: arb = getattr(evaluate(definition.argument, balls), definition.function)()
        return value
    ratio = evaluate(definition.above, balls) / evaluate(definition.below, balls)
    if definition.order > 1 and ratio.is_finite() and ratio.contains(0):
        return arb(0, ratio.abs_upper().root(definition.order)) if ratio.rad() else ratio
    return ratio.root(definition.order)


def _verdict(atom: Atom, balls: Balls) -> bool | None:
    """None where the polynomial may be zero. An undefined term counts as holding."""
    value = evaluate(atom.polynomial, balls)
    if value.is_finite() and value.contains(0):
        return None
    match atom.relation:
        case ">=" | ">":
            return not value < 0
        case "=":
            return not value.is_finite()
        case "!=":
            return True
