"""The two Lyapunov inequalities as conditions, and their proofs.

A polynomial is positive away from the equilibrium if it is at least a margin: a sum of even powers
of single variables, with a positive coefficient for each variable. The conditions are stated with
the equilibrium moved to the origin, where pruning removes the monomials that cannot occur.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq_mat

from certify.algebra.polynomials import content, derivative, evaluate, monomial, monomials, multiply
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem
from certify.kernel.steps import Block, Identity, Proof, Split
from certify.programs.lyapunov.dynamics import Dynamics, cleared
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    Representation,
    assigned,
    degree_of,
    generic,
)
from certify.programs.modelling.proofs import branches, by_cases, identity, refutation
from certify.programs.modelling.scales import in_units
from certify.programs.modelling.system import find
from certify.proof.lemmas import UNIT
from certify.runtime.budget import Budget
from certify.sdp.build.symmetry import Parities
from certify.sdp.exact.solution import Failure
from certify.search.schedule import Options


class Dominance(NamedTuple):
    """A polynomial is `margin` plus the terms of `representation`."""

    margin: Polynomial  # about the origin
    representation: Representation


class Candidate(NamedTuple):
    """V, and the dominance of V and of -dV/dt where each was found with a full margin."""

    function: Polynomial
    positive: Dominance | None = None
    decreasing: Dominance | None = None


class Inequalities:
    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.rates, self.inverses = dynamics.quotients()
        self.values = dict(dynamics.centre)  # at the equilibrium, with the inverses
        self.signs: list[Atom] = []
        for inverse in self.inverses:
            value = evaluate(inverse.args[0], self.values)
            self.values[inverse.name] = 1 / value
            self.signs.append(Atom(inverse.args[0] * (1 if value > 0 else -1), ">"))

    def change(self, function: Polynomial) -> Polynomial:
        return Polynomial.sum(derivative(function, x) * rate for x, rate in self.rates.items())

    def decrease(self, function: Polynomial) -> Polynomial:
        """The numerator of -dV/dt. Both it and V are about the origin."""
        change = self.change(self.dynamics.moved(function, -1))
        return self.dynamics.moved(-cleared(change, self.inverses, self.signs).numerator, 1)

    def is_unstable(self) -> bool:
        """Whether the linearisation certainly has an eigenvalue in the open right half-plane."""
        rows = []
        for rate in self.rates.values():
            numerator, factors, _ = cleared(rate, self.inverses, self.signs)
            divisor = evaluate(multiply(fact.polynomial for fact in factors), self.values)
            rows.append(
                [evaluate(derivative(numerator, x), self.values) / divisor for x in self.rates]
            )
        roots: Any = fmpq_mat(rows).charpoly().complex_roots()  # balls, with multiplicities
        return any(root.real > 0 for root, _ in roots)

    def template(self, degree: int) -> Polynomial:
        """Averaging keeps V valid, so it may share the sign symmetries of the system."""
        invariants = [self.dynamics.offset(x) * rate for x, rate in self.rates.items()]
        invariants += [monomial([inverse.name]) for inverse in self.inverses]
        invariants += [atom.polynomial for atom in (*self.signs, *self.dynamics.bounds)]
        parities = Parities(self.dynamics.moved(p, 1) for p in invariants)
        basis = (m for m in monomials(self.rates, degree, 2) if not parities.of(m))
        return generic("V", map(monomial, basis))

    def margin(self, owner: str, polynomial: Polynomial) -> Polynomial:
        """A margin with unknown coefficients, within the degree of the polynomial."""
        top = degree_of(polynomial)
        powers = range(2, max(top, 2) + 1, 2)
        return generic(owner, (monomial([x] * k) for x in self.rates for k in powers))

    def is_full(self, margin: Polynomial) -> bool:
        return margin.variables() >= self.rates.keys()

    def nonzero(self, margin: Polynomial) -> list[Condition]:
        """The coefficients of each variable add up to 1 or more, which also fixes a scale."""
        sums = ({m[:1]: c for m, c in margin.terms.items() if m[1] == x} for x in self.rates)
        return [Condition(Polynomial(terms) - 1) for terms in sums]

    def centred(self, facts: Sequence[Atom]) -> tuple[Atom, ...]:
        return tuple(Atom(self.dynamics.moved(p, 1), relation) for p, relation in facts)

    def search(self, degree: int, extra: int, budget: Budget) -> Candidate | None:
        """A V of this degree that is positive everywhere, and does not increase on the region."""
        function = self.template(degree)
        decrease = self.decrease(function)
        margins = self.margin("p", function), self.margin("d", decrease)
        conditions = [
            Condition(function - margins[0]),
            self.on(decrease - margins[1], self.centred(self.dynamics.bounds), extra),
            *self.nonzero(margins[0]),
        ]
        found = find(conditions, budget, signed(*margins))
        if isinstance(found, Failure):
            return None
        plain = in_units(assigned(function, found.values), self.dynamics.units, -1)
        found = found.scaled(1 / content(plain))
        whole = self.dynamics.moved(assigned(function, found.values), -1)
        return Candidate(whole, *(self.read(found, k, m) for k, m in enumerate(margins)))

    def dominance(
        self, polynomial: Polynomial, facts: tuple[Atom, ...], extra: int, budget: Budget
    ) -> Dominance | None:
        """For a known polynomial and facts, about the origin."""
        margin = self.margin("d", polynomial)
        found = find([self.on(polynomial - margin, facts, extra)], budget, signed(margin))
        return None if isinstance(found, Failure) else self.read(found, 0, margin)

    def on(self, polynomial: Polynomial, facts: tuple[Atom, ...], extra: int) -> Condition:
        """Multipliers vanish at the equilibrium, so they need degree 2 at least."""
        own = degree_of(polynomial)
        degree = max([own, *(fact.polynomial.degree() + 2 for fact in facts)])
        return Condition(polynomial, ">=", facts, degree=degree + extra)

    def read(self, found: Found, index: int, margin: Polynomial) -> Dominance | None:
        known = assigned(margin, found.values)
        return Dominance(known, found.representations[index]) if self.is_full(known) else None

    def above_margin(self, polynomial: Polynomial, dominance: Dominance) -> tuple[Atom, Proof]:
        """The polynomial is at least its margin; in the user's coordinates."""
        back = partial(self.dynamics.moved, sign=-1)
        atom = Atom(polynomial - back(dominance.margin), ">=")
        return atom, identity(atom, dominance.representation.mapped(back))

    def positive(self, problem: Problem, polynomial: Polynomial, dominance: Dominance) -> Proof:
        """Refute -polynomial >= 0, where the last given says that the point is another one."""
        lemma, otherwise = self.above_margin(polynomial, dominance)
        known = [Block((atom,), (ONE,), (UNIT,)) for atom in (lemma, Atom(-polynomial, ">="))]
        terms = sorted(in_units(dominance.margin, self.dynamics.units, -1).terms.items())
        elsewhere = problem.hypotheses[-1:]

        def case(nonzero: Atom) -> Proof:
            (name,) = nonzero.polynomial.variables()
            power, weight = next((m, c) for m, c in terms if m[0] == name)
            rest = [
                (self.dynamics.offset(m[0]) ** (len(m) // 2), c) for m, c in terms if m != power
            ]
            squares = [Block((), (square,), (c,)) for square, c in rest]
            return (Identity(weight, (nonzero,) * (len(power) // 2), (*known, *squares)),)

        cases = by_cases(elsewhere, (case(atom) for (atom,) in branches(elsewhere)))
        return Split(lemma, otherwise), *cases

    def decreasing(
        self, problem: Problem, function: Polynomial, dominance: Dominance, budget: Budget
    ) -> Proof | None:
        change = self.change(function)
        numerator, factors, multiples = cleared(change, self.inverses, self.signs)
        steps: list[Split] = []
        for k, sign in enumerate(self.signs):
            earlier = [fact for inverse in self.inverses[:k] for fact in inverse.facts()]
            facts = [*self.dynamics.bounds, *earlier, *self.signs[:k], sign.negation()]
            proof = refutation(facts, Options(), problem.limits, budget)
            if proof is None:
                return None
            steps.append(Split(sign, proof))
        if self.inverses:
            atom = Atom(numerator, ">=")
            product = Block((*factors, Atom(change, ">=")), (ONE,), (UNIT,))
            opposite = tuple((-multiplier, equation) for multiplier, equation in multiples)
            steps.append(Split(atom, identity(atom, Representation((product,), opposite))))
        return *steps, *self.positive(problem, -numerator, dominance)


def signed(*margins: Polynomial) -> list[str]:
    return [m[0] for margin in margins for m in margin.terms]
