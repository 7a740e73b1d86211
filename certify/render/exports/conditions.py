"""The side conditions of a statement, with a proof of each that the givens plainly imply.

A theorem in a proof assistant has to assume the others.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import leading, monomial
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.steps import Block, Identity
from certify.kernel.syntax import Node
from certify.render import trees
from certify.terms.trees import number


class Condition(NamedTuple):
    formula: Node
    atom: Atom
    refutation: Identity | None  # of its negation, from the givens and the earlier auxiliaries


def conditions(problem: Problem) -> dict[str, Condition]:
    """By the name of the auxiliary variable that needs it."""
    known = dict.fromkeys(fact for fact in problem.hypotheses if isinstance(fact, Atom))
    found = {}
    for auxiliary in problem.auxiliaries.values():
        facts = [fact for fact in auxiliary.facts() if isinstance(fact, Atom)]
        if auxiliary.op in ("inverse", "root"):
            sides = (trees.argument(auxiliary, problem), number(0))
            formula = Node(facts[0].relation, sides)
            found[auxiliary.name] = Condition(formula, facts[0], _refutation(facts[0], known))
        known.update(dict.fromkeys(facts))
    return found


class _Term(NamedTuple):
    """weight * facts * square^2, which is positive if it has `strict` factors."""

    block: Block
    strict: tuple[Atom, ...] | None


def _refutation(atom: Atom, known: dict[Atom, None]) -> Identity | None:
    if atom.relation == ">=":
        for terms in _decompositions(atom.polynomial, known):
            return Identity(fmpq(1), (atom.negation(),), tuple(term.block for term in terms))
        return None
    if atom in known:
        return Identity(fmpq(1), (atom,), (), ((-atom.polynomial, atom.negation()),))
    for sign in (1, -1):
        for terms in _decompositions(atom.polynomial * sign, known):
            for term in terms:
                if term.strict is not None:
                    others = tuple(other.block for other in terms if other is not term)
                    multiple = (ONE * -sign, atom.negation())
                    return Identity(term.block.weights[0], term.strict, others, (multiple,))
    return None


def _decompositions(polynomial: Polynomial, known: dict[Atom, None]) -> list[list[_Term]]:
    """Ways to write it as monomials of known sign, with at most one multiple of a fact."""
    ways = [_monomials(polynomial, known)]
    for fact in known:
        if ">" in fact.relation and len(fact.polynomial.terms) > 1:
            first = leading(fact.polynomial)
            weight = polynomial.terms.get(first, fmpq(0)) / fact.polynomial.terms[first]
            if weight > 0:
                rest = _monomials(polynomial - fact.polynomial * weight, known)
                strict = (fact,) if fact.relation == ">" else None
                term = _Term(Block((fact,), (ONE,), (weight,)), strict)
                ways.append(None if rest is None else [term, *rest])
    return [way for way in ways if way is not None]


def _monomials(polynomial: Polynomial, known: dict[Atom, None]) -> list[_Term] | None:
    terms = []
    for names, weight in polynomial.terms.items():
        term = _monomial(names, weight, known)
        if term is None:
            return None
        terms.append(term)
    return terms


def _monomial(names: Monomial, weight: fmpq, known: dict[Atom, None]) -> _Term | None:
    facts, halved, strict, positive = [], [], [], True
    for name in dict.fromkeys(names):
        pairs, odd = divmod(names.count(name), 2)
        signs = [Atom(Polynomial.variable(name), relation) for relation in (">", ">=", "!=")]
        above, not_below, nonzero = (sign if sign in known else None for sign in signs)
        halved += [name] * pairs
        if odd and (sign := above or not_below):
            facts.append(sign)
        elif odd:
            return None
        if above:
            strict += [above] * names.count(name)
        elif nonzero and not odd:
            strict += [nonzero] * pairs
        else:
            positive = False
    block = Block(tuple(facts), (monomial(halved),), (weight,))
    return _Term(block, tuple(strict) if positive else None) if weight > 0 else None
