"""The two Lyapunov inequalities as conditions, and their proofs.

A polynomial is positive away from the equilibrium if it is at least a margin: a sum of even powers
of single variables, with a positive coefficient for each variable. The conditions are stated with
the equilibrium moved to the origin, where pruning removes the monomials that cannot occur.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from math import comb
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import content, monomial, monomials, substitute
from certify.answers.flows import gradient
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Problem, Statement
from certify.kernel.steps import Block, Cases, Identity, Proof, Split
from certify.optimize.decimals import outwards
from certify.points.refute import counterexample
from certify.programs.lyapunov import remainders, sectors
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.lyapunov.remainders import Remainders
from certify.programs.modelling.conditions import (
    Condition,
    Found,
    Representation,
    assigned,
    degree_of,
    generic,
)
from certify.programs.modelling.proofs import identity, refutation
from certify.programs.modelling.system import find
from certify.proof.lemmas import UNIT
from certify.proof.transport import transported
from certify.prover import decide
from certify.runtime.budget import Budget, OutOfTime
from certify.sdp.build.scales import in_units
from certify.sdp.build.symmetry import Parities
from certify.sdp.exact.solution import Failure
from certify.search.schedule import Options

_SMALL = 200  # terms of a V whose conditions are built in no time
_SHARES = (fmpq(1, 8), fmpq(1, 128), fmpq(1, 2**16))


class Dominance(NamedTuple):
    """A `lemma` that some polynomial less its margin is nonnegative, in the user's coordinates."""

    lemma: Atom
    proof: Proof  # refutes the negation of the lemma
    powers: list[tuple[fmpq, str, int]]  # the margin: weights of (x - centre)^exponent
    cleared: bool = True  # for -dV/dt: whether the polynomial is only its numerator


class Candidate(NamedTuple):
    """V, and the dominance of V and of -dV/dt where each was found with a full margin."""

    function: Polynomial
    positive: Dominance | None = None
    decreasing: Dominance | None = None


class Inequalities:
    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.names = dynamics.names
        self.surface = dynamics.centred(dynamics.equations)

    def decrease(self, function: Polynomial) -> Polynomial:
        """The numerator of -dV/dt. Both it and V are about the origin."""
        dynamics = self.dynamics
        change = dynamics.change(dynamics.moved(function, -1))
        return dynamics.moved(-dynamics.cleared(change).numerator, 1)

    def template(self, degree: int) -> Polynomial:
        """Averaging keeps V valid, so it may share the sign symmetries of the system."""
        dynamics = self.dynamics
        invariants = [dynamics.flow.offset(x) * rate for x, rate in dynamics.polynomials.items()]
        invariants += [monomial([inverse.name]) for inverse in dynamics.inverses]
        invariants += [p for p, _ in (*dynamics.signs, *dynamics.bounds, *dynamics.equations)]
        parities = Parities(dynamics.moved(p, 1) for p in invariants)
        basis = (m for m in monomials(self.names, degree, 2) if not parities.of(m))
        return generic("V", map(monomial, basis))

    def margin(self, owner: str, polynomial: Polynomial) -> Polynomial:
        """A margin with unknown coefficients, within the degree of the polynomial."""
        top = degree_of(polynomial)
        powers = range(2, max(top, 2) + 1, 2)
        return generic(owner, (monomial([x] * k) for x in self.names for k in powers))

    def is_full(self, margin: Polynomial) -> bool:
        return margin.variables() >= set(self.names)

    def nonzero(self, margin: Polynomial) -> list[Condition]:
        """The coefficients of each variable add up to 1 or more, which also fixes a scale."""
        sums = ({m[:1]: c for m, c in margin.terms.items() if m[1] == x} for x in self.names)
        return [Condition(Polynomial(terms) - 1) for terms in sums]

    def search(self, degree: int, extra: int, budget: Budget) -> Candidate | None:
        """A V of this degree that is positive everywhere, and does not increase on the region."""
        budget.check(heavy=comb(len(self.names) + degree, degree) > _SMALL)
        function = self.template(degree)
        decrease, bounds = self.decrease(function), self.dynamics.centred(self.dynamics.bounds)
        margins = self.margin("p", function), self.margin("d", decrease)
        conditions = [
            self.on(function - margins[0], (), 0),
            self.on(decrease - margins[1], bounds, extra),
            *self.nonzero(margins[0]),
        ]
        found = find(conditions, budget, signed(*margins))
        if isinstance(found, Failure):
            return None
        plain = in_units(assigned(function, found.values), self.dynamics.units, -1)
        found = found.scaled(1 / content(plain))
        whole = self.dynamics.moved(assigned(function, found.values), -1)
        return Candidate(whole, *(self.read(found, k, conditions[k], margins[k]) for k in (0, 1)))

    def examine(self, function: Polynomial, budget: Budget) -> Candidate:
        """A known V, with as much of its dominance as is found."""
        dynamics, flow, candidate = self.dynamics, self.dynamics.flow, Candidate(function)
        budget.check(heavy=len(function.terms) > _SMALL or function.degree() > 12)
        centred = dynamics.moved(function, 1)
        with suppress(OutOfTime):
            if dynamics.large:
                positive = self.by_prover(str(function), centred, flow.surface(), budget)
            else:
                positive = self.by_squares(centred, (), budget)
            candidate, decrease = Candidate(function, positive), self.decrease(centred)
            term = f"-({flow.change(function)})"
            if dynamics.modelled and len(self.names) > 1:
                found = self.of_elementary(function, term, decrease, budget)
            elif dynamics.large or dynamics.modelled:
                found = self.by_prover(term, decrease, flow.region, budget)
            else:
                found = self.by_squares(decrease, dynamics.bounds, budget)
            return candidate._replace(decreasing=found)
        return candidate

    def of_elementary(
        self, function: Polynomial, term: str, model: Polynomial, budget: Budget
    ) -> Dominance | None:
        """For -dV/dt, which is the `term` and near the `model`."""
        dynamics, region = self.dynamics, self.dynamics.flow.region
        if counterexample(Problem(Statement(region, f"{term} >= 0"), dynamics.limits), budget, 1):
            return None
        if remainders.is_trigonometric(dynamics):
            return self.by_remainders(function, remainders.of_taylor(dynamics), budget)
        fits = sectors.of_fits(dynamics, budget) if dynamics.bounds and not dynamics.large else ()
        found = self.by_remainders(function, fits, budget)
        return found or self.by_prover(term, model, region, budget)

    def by_squares(
        self, polynomial: Polynomial, bounds: tuple[Atom, ...], budget: Budget
    ) -> Dominance | None:
        """For a known polynomial about the origin. One program finds the margin and the proof."""
        margin, facts = self.margin("d", polynomial), self.dynamics.centred(bounds)
        for extra in (0, 2, 4)[: 1 + bool(bounds) + (bool(bounds) and len(self.names) <= 3)]:
            condition = self.on(polynomial - margin, facts, extra)
            found = find([condition], budget, signed(margin))
            if not isinstance(found, Failure) and (full := self.read(found, 0, condition, margin)):
                return full
        return None

    def by_remainders(
        self, function: Polynomial, choices: Iterable[Remainders], budget: Budget
    ) -> Dominance | None:
        """`by_squares` for -dV/dt, with a variable for the remainder of each function."""
        dynamics, margin = self.dynamics, self.margin("d", monomial(self.names[:1] * 4))
        for rates, facts, meanings, steps in choices:
            decrease = -Polynomial.sum(slope * rates[x] for x, slope in gradient(function).items())
            bounds = dynamics.centred([*dynamics.bounds, *facts])
            condition = self.on(dynamics.moved(decrease, 1) - margin, bounds, 0)
            found = find([condition], budget, signed(margin))
            if isinstance(found, Failure) or not (full := self.read(found, 0, condition, margin)):
                continue
            if (start := steps(budget)) is None:
                return None
            meaning = partial(substitute, images=meanings)
            lemma = Atom(meaning(full.lemma.polynomial), ">=")
            proof = (*start, *transported(full.proof, meaning, {}))
            return Dominance(lemma, proof, full.powers, cleared=False)
        return None

    def by_prover(
        self, term: str, like: Polynomial, given: tuple[str, ...], budget: Budget
    ) -> Dominance | None:
        """The prover knows sparsity and elementary functions, but must be told the margin.

        That is a share of the lowest even powers in a polynomial `like` the term, about the origin.
        """
        dynamics, lowest = self.dynamics, dict[str, Polynomial]()
        for m, value in sorted(like.terms.items()):
            if len(set(m)) == 1 and len(m) % 2 == 0 and value > 0:
                lowest.setdefault(m[0], monomial(m) * outwards(value, 2, -1))
        for share in _SHARES if lowest.keys() >= set(self.names) else ():
            margin = Polynomial.sum(lowest.values()) * share
            statement = Statement(given, f"{term} >= {dynamics.moved(margin, -1)}")
            result = decide(statement, budget, limits=dynamics.limits)
            if result.certificate is not None:
                problem, proof, _ = result.certificate._verified()
                (negation,) = problem.negated_claim
                assert isinstance(negation, Atom)
                return Dominance(negation.negation(), proof, self.powers(margin), cleared=False)
            if result.counterexample is None:
                break
        return None

    def on(self, polynomial: Polynomial, facts: tuple[Atom, ...], extra: int) -> Condition:
        """Multipliers vanish at the equilibrium, so they need degree 2 at least."""
        own = degree_of(polynomial)
        degree = max([own, *(fact.polynomial.degree() + 2 for fact in facts)])
        return Condition(polynomial, ">=", (*facts, *self.surface), degree=degree + extra)

    def read(
        self, found: Found, index: int, condition: Condition, margin: Polynomial
    ) -> Dominance | None:
        known, back = assigned(margin, found.values), partial(self.dynamics.moved, sign=-1)
        if not self.is_full(known):
            return None
        lemma = Atom(back(assigned(condition.polynomial, found.values)), ">=")
        proof = identity(lemma, found.representations[index].mapped(back))
        return Dominance(lemma, proof, self.powers(known))

    def powers(self, margin: Polynomial) -> list[tuple[fmpq, str, int]]:
        terms = sorted(in_units(margin, self.dynamics.units, -1).terms.items())
        return [(weight, m[0], len(m)) for m, weight in terms]

    def positive(
        self, problem: Problem, dominance: Dominance, against: Fact | None = None
    ) -> Proof:
        """Refute the negated claim, or a fact `against` it. The last given excludes the centre."""
        lemma, otherwise, powers, _ = dominance
        against = against or problem.negated_claim[0]
        assert isinstance(against, Atom)
        known = [Block((atom,), (ONE,), (UNIT,)) for atom in (lemma, against)]
        roots = [self.dynamics.flow.offset(x) ** (exponent // 2) for _, x, exponent in powers]
        squares = [Block((), (r,), (p[0],)) for r, p in zip(roots, powers, strict=True)]

        def case(nonzero: Fact) -> Proof:
            assert isinstance(nonzero, Atom)
            (name,) = nonzero.polynomial.variables()
            k = next(k for k, (_, x, _) in enumerate(powers) if x == name)
            weight, _, exponent = powers[k]
            rest = (*known, *squares[:k], *squares[k + 1 :])
            return (Identity(weight, (nonzero,) * (exponent // 2), rest),)

        elsewhere = problem.hypotheses[-1]
        if isinstance(elsewhere, Atom):
            return Split(lemma, otherwise), *case(elsewhere)
        cases = tuple(case(atom) for (atom,) in elsewhere.cases)
        return Split(lemma, otherwise), Cases(elsewhere, cases)

    def decreasing(
        self, problem: Problem, function: Polynomial, dominance: Dominance, budget: Budget
    ) -> Proof | None:
        if not dominance.cleared:
            return self.positive(problem, dominance)
        dynamics = self.dynamics
        change = dynamics.change(function)
        numerator, factors, multiples = dynamics.cleared(change)
        steps: list[Split] = []
        for k, sign in enumerate(dynamics.signs):
            earlier = [fact for inverse in dynamics.inverses[:k] for fact in inverse.facts()]
            facts = [*dynamics.bounds, *dynamics.equations, *earlier, *dynamics.signs[:k]]
            proof = refutation([*facts, sign.negation()], Options(), problem.limits, budget)
            if proof is None:
                return None
            steps.append(Split(sign, proof))
        if dynamics.inverses:
            atom = Atom(numerator, ">=")
            product = Block((*factors, Atom(change, ">=")), (ONE,), (UNIT,))
            opposite = tuple((-multiplier, equation) for multiplier, equation in multiples)
            steps.append(Split(atom, identity(atom, Representation((product,), opposite))))
        return *steps, *self.positive(problem, dominance, Atom(numerator, ">="))


def signed(*margins: Polynomial) -> list[str]:
    return [m[0] for margin in margins for m in margin.terms]
