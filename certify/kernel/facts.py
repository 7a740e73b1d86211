"""What is known at a point of a proof: the sign of a polynomial, or one of several cases."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from certify.kernel.polynomial import Polynomial

Relation = Literal[">=", ">", "=", "!="]
RELATIONS: dict[str, Relation] = {name: name for name in get_args(Relation)}


class Atom(NamedTuple):
    """polynomial `relation` 0."""

    polynomial: Polynomial
    relation: Relation

    def negation(self) -> Atom:
        match self.relation:
            case ">=":
                return Atom(-self.polynomial, ">")
            case ">":
                return Atom(-self.polynomial, ">=")
            case "=":
                return Atom(self.polynomial, "!=")
            case "!=":
                return Atom(self.polynomial, "=")


class Or(NamedTuple):
    """All the facts of at least one case hold."""

    cases: tuple[tuple[Fact, ...], ...]


Fact = Atom | Or
