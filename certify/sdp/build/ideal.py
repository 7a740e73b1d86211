"""Reduction modulo equations whose leading monomials share no variable.

Such equations are a Groebner basis as they stand. Any others get free multipliers. The product
of two tags of a matrix inequality reduces to its entry.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from certify.kernel.polynomial import Monomial, Polynomial
from certify.sdp.build.matrices import MatrixInequality, has_tag
from certify.sdp.build.symmetry import Group, permute


class Rule(NamedTuple):
    equation: Polynomial
    head: Monomial
    tail: dict[Monomial, fmpq]  # what the head equals


def _head(equation: Polynomial, roots: Sequence[str]) -> Monomial:
    """The largest monomial: lexicographic in the roots, last first, and then graded."""
    return max(
        equation.terms, key=lambda m: ([m.count(x) for x in reversed(roots)], len(m), m[::-1])
    )


def _without(monomial: Monomial, head: Monomial) -> Monomial | None:
    rest = list(monomial)
    for name in head:
        if name not in rest:
            return None
        rest.remove(name)
    return tuple(rest)


class Ideal:
    def __init__(
        self,
        equations: Sequence[Polynomial] = (),
        group: Group | None = None,
        roots: Sequence[str] = (),
        matrices: Sequence[MatrixInequality] = (),
        reducing: bool = True,
    ) -> None:
        self.rules: dict[str, Rule] = {}  # by the first variable of the head, or by both tags
        self.forms: dict[Monomial, dict[Monomial, fmpq]] = {}
        heads = {equation: _head(equation, roots) for equation in equations}
        taken: set[str] = set()
        for equation in sorted(heads, key=lambda e: (len(set(heads[e])), len(e.terms))):
            head = heads[equation]
            if reducing and head and not taken.intersection(head):
                taken.update(head)
                unit = -1 / equation.terms[head]
                tail = {m: value * unit for m, value in equation.terms.items() if m != head}
                self.rules[head[0]] = Rule(equation, head, tail)
        while group and (broken := self._asymmetric(group)):
            del self.rules[broken]
        used = {rule.equation for rule in self.rules.values()}
        self.others = [equation for equation in heads if equation not in used]
        for tags, entry in (pair for matrix in matrices for pair in matrix.entries()):
            self.rules["".join(tags)] = Rule(Polynomial({tags: fmpq(1)}) - entry, tags, entry.terms)

    def _asymmetric(self, group: Group) -> str | None:
        tails = {rule.head: rule.tail for rule in self.rules.values()}
        for name, rule in self.rules.items():
            for g in group.generators:
                image = {permute(m, g): value for m, value in rule.tail.items()}
                if tails.get(permute(rule.head, g)) != image:
                    return name
        return None

    def divisor(self, monomial: Monomial) -> tuple[Rule, Monomial] | None:
        """A rule that applies, and the cofactor of its head."""
        if has_tag(monomial) and (pairing := self.rules.get("".join(monomial[:2]))):
            return pairing, monomial[2:]
        for name in monomial:
            rule = self.rules.get(name)
            if rule and (rest := _without(monomial, rule.head)) is not None:
                return rule, rest
        return None

    def normal_form(self, monomial: Monomial) -> dict[Monomial, fmpq]:
        waiting = [monomial]
        while waiting:
            current = waiting[-1]
            if current in self.forms:
                waiting.pop()
            elif (found := self.divisor(current)) is None:
                self.forms[current] = {current: fmpq(1)}
            else:
                parts = [(tuple(sorted(found[1] + m)), c) for m, c in found[0].tail.items()]
                missing = [part for part, _ in parts if part not in self.forms]
                waiting += missing
                if not missing:
                    total: dict[Monomial, fmpq] = {}
                    for part, weight in parts:
                        for m, value in self.forms[part].items():
                            total[m] = total[m] + weight * value if m in total else weight * value
                    self.forms[current] = {m: value for m, value in total.items() if value}
        return self.forms[monomial]

    def divide(self, polynomial: Polynomial) -> tuple[dict[Polynomial, Polynomial], Polynomial]:
        """The cofactor of each equation, and the normal form that remains."""
        cofactors: dict[Polynomial, list[Polynomial]] = {}
        remainder = []
        while polynomial:
            quotients: dict[Monomial, tuple[Rule, dict[Monomial, fmpq]]] = {}
            standard = {}
            for monomial, value in polynomial.terms.items():
                if found := self.divisor(monomial):
                    rule, rest = found
                    quotients.setdefault(rule.head, (rule, {}))[1][rest] = value
                else:
                    standard[monomial] = value
            remainder.append(Polynomial(standard))
            parts = []
            for (equation, head, tail), terms in quotients.values():
                cofactors.setdefault(equation, []).append(
                    Polynomial(terms) * (1 / equation.terms[head])
                )
                parts.append(Polynomial(terms) * Polynomial(tail))
            polynomial = Polynomial.sum(parts)
        return {e: Polynomial.sum(parts) for e, parts in cofactors.items()}, Polynomial.sum(
            remainder
        )
