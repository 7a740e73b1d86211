"""The steps of one branch, of which only those that the refutation needs are worked out."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence

from certify.algebra.polynomials import ZERO
from certify.elementary.evidence import (
    NOTHING,
    Evidence,
    Rewrite,
    constant,
    contradiction,
    given,
)
from certify.kernel.elementary import Application, Law, LawName, Primitive, instance
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Proof, Quotient, Root, Step
from certify.kernel.work import Meter
from certify.proof.lemmas import Lemma, Reason
from certify.proof.walk import conclusions, mapped, needs
from certify.search.schedule import Context

_TRUE = Atom(ONE, ">")


class Derivation:
    """`terms` has each value of an elementary function that is in scope, by its name."""

    def __init__(self, context: Context, terms: Sequence[Application] = ()) -> None:
        self.context = context
        self.steps: list[Lemma | Step] = []
        self.terms = ChainMap({term.name: term for term in terms})
        self.values = ChainMap({(term.function, term.argument): term for term in terms})
        self.laws: ChainMap[tuple[LawName, tuple[Application, ...], int], Law] = ChainMap()

    def child(self) -> Derivation:
        """For a branch that opens after all the steps of this one."""
        child = Derivation(self.context)
        child.terms, child.values = self.terms.new_child(), self.values.new_child()
        child.laws = self.laws.new_child()
        return child

    def apply(self, function: Primitive, argument: Polynomial = ZERO) -> Application:
        """A side condition must be among the facts."""
        if (function, argument) not in self.values:
            term = Application(self.context.fresh(), function, argument)
            self.terms[term.name] = self.values[function, argument] = term
            self.steps.append(term)
        return self.values[function, argument]

    def pair(self, angle: Polynomial) -> tuple[Application, Application]:
        return self.apply("sin", angle), self.apply("cos", angle)

    def law(self, name: LawName, *terms: Application, order: int = 0) -> Law:
        if (name, terms, order) not in self.laws:
            law = instance(name, terms, order, Meter(self.context.limits, 0))
            self.laws[name, terms, order] = law
            self.steps.append(law)
        return self.laws[name, terms, order]

    def atoms(self, name: LawName, *terms: Application, order: int = 0) -> list[Atom]:
        facts = self.law(name, *terms, order=order).facts
        return [fact for fact in facts if isinstance(fact, Atom)]

    def quotient(self, numerator: Polynomial, denominator: Atom = _TRUE) -> tuple[Polynomial, Atom]:
        """A new variable and its equation. With no denominator it is a name for the numerator."""
        if denominator is _TRUE:
            self.lemma(_TRUE, lambda: constant(1))
        step = Quotient(self.context.fresh(), numerator, denominator)
        self.steps.append(step)
        return Polynomial.variable(step.name), step.facts()[0]

    def root(self, radicand: Atom, order: int) -> tuple[Polynomial, Atom, Atom]:
        """A new variable, its sign and its equation."""
        step = Root(self.context.fresh(), order, radicand)
        self.steps.append(step)
        sign, equation = step.facts()
        return sign.polynomial, sign, equation

    def derive(self, atom: Atom, otherwise: Reason) -> Atom:
        self.steps.append(Lemma(atom, otherwise))
        return atom

    def suppose_not(
        self, atom: Atom, refute: Callable[[Evidence], Evidence], rules: Sequence[Rewrite] = ()
    ) -> Atom:
        """A lemma. `refute` takes its negation to a positive sum that is zero under the rules."""
        return self.derive(atom, lambda: contradiction(refute(given(atom.negation())), rules))

    def lemma(self, atom: Atom, why: Callable[[], Evidence], rules: Sequence[Rewrite] = ()) -> Atom:
        """An inequality whose polynomial is that of the evidence, under the rules."""
        return self.suppose_not(atom, lambda fails: fails + why(), rules)

    def equation(
        self,
        polynomial: Polynomial,
        zero: Evidence = NOTHING,
        rules: Sequence[Rewrite] = (),
    ) -> Atom:
        """The polynomial is that of the zero, under the rules."""
        atom = Atom(polynomial, "=")
        return self.suppose_not(atom, lambda fails: fails + zero.times(-polynomial), rules)

    def squeezed(self, polynomial: Polynomial, both: Callable[[], Evidence]) -> Atom:
        """The equation p = 0, from the product of p >= 0 and -p >= 0."""
        return self.suppose_not(Atom(polynomial, "="), lambda fails: fails + both())

    def close(self, rest: Proof) -> Proof:
        """The steps that `rest` relies on, and then `rest`."""
        used, names, kept = needs(rest), _variables(rest), list(reversed(rest))
        for step in reversed(self.steps):
            if isinstance(step, Lemma):
                if step.atom not in used:
                    continue
                step = step.split()
            elif used.isdisjoint(conclusions(step)) and _defined(step) not in names:
                continue
            kept.append(step)
            used.difference_update(conclusions(step))
            used |= needs((step,))
            names |= _variables((step,))
        return tuple(reversed(kept))


def atoms_of(facts: Sequence[Fact]) -> list[Atom]:
    return [fact for fact in facts if isinstance(fact, Atom)]


def all_atoms(facts: Sequence[Fact]) -> Iterator[Atom]:
    """Those inside each `or` too."""
    for fact in facts:
        if isinstance(fact, Atom):
            yield fact
        else:
            yield from all_atoms([part for case in fact.cases for part in case])


def _defined(step: Step) -> str | None:
    return step.name if isinstance(step, Root | Quotient | Application) else None


def _variables(proof: Proof) -> set[str]:
    """Every variable of the steps."""
    names: set[str] = set()

    def note(polynomial: Polynomial) -> Polynomial:
        names.update(*polynomial.terms)
        return polynomial

    def visit(steps: Proof) -> Proof:
        for step in steps:
            mapped(step, note, visit)
            names.update(term.name for term in (step.terms if isinstance(step, Law) else ()))
        return steps

    visit(proof)
    return names
