"""Search a statement that spells out the value of 1/0 or of a negative radicand, as Lean's do.

Such a case is split off first, and the hypotheses alone mostly refute it. What remains has the
facts of plain quotients and roots, for which the strategies are made.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from certify.algebra.polynomials import rename, variables
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Or, Problem, is_auxiliary
from certify.kernel.steps import Block, Cases, Identity, Proof, Split
from certify.proof.lemmas import UNIT, Lemma, assemble, clash
from certify.proof.transport import transported
from certify.search.branch import Branch
from certify.search.schedule import Context, Search, capped, delayed, race

_SIDE_SECONDS = 1.0  # for showing that a case cannot occur


class _Inverse(NamedTuple):
    """`term = 0 and value = 0 or term*value = 1`."""

    term: Polynomial
    value: Polynomial

    def definition(self) -> Or:
        return Or(((Atom(self.term, "="), Atom(self.value, "=")), (self.equation(),)))

    def equation(self) -> Atom:
        return Atom(self.term * self.value - 1, "=")

    def condition(self) -> Atom:
        return Atom(self.term, "!=")

    def lemma(self, is_regular: bool) -> Split:
        """The equation for the value, where the condition holds or where it fails."""
        vanishes, equation = Atom(self.term, "="), self.equation()
        if is_regular:
            cases = clash(self.condition(), vanishes), clash(equation.negation(), equation)
            return Split(equation, (Cases(self.definition(), cases),))
        zero = Atom(self.value, "=")
        absurd = (Identity(UNIT, (), (), ((ONE, equation), (-self.value, vanishes))),)
        return Split(zero, (Cases(self.definition(), (clash(zero.negation(), zero), absurd)),))


class _PositivePart(NamedTuple):
    """`value = max(term, 0)`."""

    term: Polynomial
    value: Polynomial

    def definition(self) -> Or:
        return Or(((Atom(self.value - self.term, "="),), (Atom(self.value, "="),)))

    def condition(self) -> Atom:
        return Atom(self.term, ">=")

    def lemma(self, is_regular: bool) -> Split:
        """With gaps g and h to the greater and the lesser argument, g^2 + (h - g) g = g h."""
        gaps = [self.value - self.term, self.value][:: 1 if is_regular else -1]
        order = self.condition() if is_regular else self.condition().negation()
        equation, other = (Atom(gap, "=") for gap in gaps)
        block = Block((order, Atom(gaps[0], ">=")), (ONE,), (UNIT,))
        tie = (Identity(UNIT, (equation.negation(),), (block,), ((-gaps[0], other),)),)
        cases = (clash(equation.negation(), equation), tie)[:: 1 if is_regular else -1]
        return Split(equation, (Cases(self.definition(), tuple(cases)),))


_Piece = _Inverse | _PositivePart


def by_pieces(problem: Problem, context: Context) -> Search | None:
    """The search, if the problem has such terms."""
    pieces = {min(piece.value.variables()): piece for piece in _pieces(problem)}
    if not pieces:
        return None
    uses = {each.name: variables(each.args) for each in problem.auxiliaries.values()}
    uses |= {name: sorted(piece.term.variables()) for name, piece in pieces.items()}
    try:
        order = [name for name in TopologicalSorter(uses).static_order() if name in uses]
    except CycleError:
        return None
    # The strategies take the number of an auxiliary variable for its age.
    names = {name: f"_{number}" for number, name in enumerate(order, 1)}
    return _renamed(problem, [pieces[name] for name in order if name in pieces], names, context)


def _pieces(problem: Problem) -> Iterator[_Piece]:
    for fact in problem.hypotheses:
        match fact:
            case Or(((Atom(term, "="), Atom(value, "=")), (Atom(),))) if term.degree():
                is_variable = [value] == list(map(Polynomial.variable, value.variables()))
                if is_variable and _Inverse(term, value).definition() == fact:
                    yield _Inverse(term, value)
            case _:
                pass
    radicands = {each.args[0] for each in problem.auxiliaries.values() if each.op == "root"}
    for each in problem.auxiliaries.values():
        value = Polynomial.variable(each.name)
        is_part = each.op == "max" and len(each.args) == 2 and not each.args[1]
        if is_part and value in radicands and each.args[0].degree():
            yield _PositivePart(each.args[0], value)


def _renamed(
    problem: Problem, pieces: list[_Piece], names: Mapping[str, str], context: Context
) -> Search:
    image = partial(rename, names=names)

    def moved(fact: Fact) -> Fact:
        if isinstance(fact, Or):
            return Or(tuple(tuple(map(moved, case)) for case in fact.cases))
        return Atom(image(fact.polynomial), fact.relation)

    pieces = [type(piece)(image(piece.term), image(piece.value)) for piece in pieces]
    claim, definitions = list(map(moved, problem.negated_claim)), {p.definition() for p in pieces}
    facts = [
        x for x in map(moved, problem.hypotheses + problem.definitions) if x not in definitions
    ]
    proof = yield from _Splitter(claim, context).refute(facts, pieces)
    back = partial(rename, names={new: old for old, new in names.items()})
    return proof and transported(proof, back, {})


class _Splitter(NamedTuple):
    claim: list[Fact]  # negated
    context: Context

    def refute(self, facts: list[Fact], pieces: Sequence[_Piece]) -> Search:
        steps: list[Split] = []
        for position, piece in enumerate(pieces):
            condition, regular = piece.condition(), piece.lemma(True)
            side = capped(self.impossible(facts, condition.negation()), _SIDE_SECONDS)
            whole = self.degenerate(facts, piece, pieces[position + 1 :])
            if not (otherwise := (yield from race([side, delayed(whole, 0.03)]))):
                return None
            steps += [Split(condition, otherwise), regular]
            facts = [*facts, condition, regular.atom]
        goal = self.claim[0] if len(self.claim) == 1 else None
        proof = yield from self.context.refute(Branch(facts + self.claim, goal), self.context)
        return proof and _pruned(steps, proof)

    def degenerate(self, facts: list[Fact], piece: _Piece, later: Sequence[_Piece]) -> Search:
        lemma = piece.lemma(False)
        proof = yield from self.refute([*facts, piece.condition().negation(), lemma.atom], later)
        return proof and _pruned([lemma], proof)

    def impossible(self, facts: list[Fact], case: Atom) -> Search:
        """Refute the case without the claim, by the facts that are no younger than its terms."""
        newest = max(map(_age, case.polynomial.variables()))
        older = [fact for fact in facts if max(map(_age, _names(fact)), default=0) <= newest]
        return self.context.refute(Branch(older, case), self.context)


def _pruned(steps: Sequence[Split], rest: Proof) -> Proof:
    return assemble([Lemma(*step) for step in steps], rest)


def _age(name: str) -> int:
    return int(name[1:]) if is_auxiliary(name) else 0


def _names(fact: Fact) -> set[str]:
    if isinstance(fact, Atom):
        return fact.polynomial.variables()
    return {name for case in fact.cases for part in case for name in _names(part)}
