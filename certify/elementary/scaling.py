"""A claim in two variables that keeps its truth when both are scaled is one about their ratio."""

from __future__ import annotations

from functools import partial
from math import lcm

from certify.algebra.polynomials import monomial
from certify.elementary import identities, sweep
from certify.elementary.curve import Parametrisation
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import Evidence, Rewrite, constant, given, rewritten
from certify.elementary.relations import Relations
from certify.kernel.elementary import Application
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Auxiliary
from certify.proof.lemmas import Product, rescaled
from certify.search.schedule import Search


class _Mixed(Exception):
    """A polynomial has terms of different weights."""


def by_ratio(relations: Relations) -> Search:
    problem = relations.problem
    facts = [fact for fact in problem.facts if isinstance(fact, Atom)]
    if len(problem.variables) != 2 or len(facts) < len(problem.facts):
        return None
    positive = (x for x in reversed(problem.variables) if relations.holds(Atom(monomial([x]), ">")))
    if (unit := next(positive, None)) is None:
        return None
    steps, (other,) = relations.steps.child(), problem.variables.keys() - {unit}
    weight = lcm(*(auxiliary.order or 1 for auxiliary in problem.auxiliaries.values()))
    scaling = _Scaling(steps, unit, weight)
    ratio = scaling.scaled(other, weight)
    try:
        for auxiliary in problem.auxiliaries.values():
            scaling.auxiliary(auxiliary)
        curve = Parametrisation(ratio, list(map(scaling.divided, facts)), scaling.terms)
    except _Mixed:
        return None
    proof = yield from sweep.refute(curve, steps)
    return proof and relations.steps.close(proof)


class _Scaling:
    """`rules` write each variable as a power of s, or of g = 1/s, times one that has no weight.

    The variable `unit` is s^weight, and a logarithm gains a multiple of log(s).
    """

    def __init__(self, steps: Derivation, unit: str, weight: int) -> None:
        self.steps, positive = steps, Atom(monomial([unit]), ">")
        s, weak, root = steps.root(positive, weight)
        self.rising = steps.suppose_not(
            Atom(s, ">"), lambda f: given(positive) + f * given(weak) ** (weight - 1) + given(root)
        )
        g, inverse = steps.quotient(ONE, self.rising)
        self.falling = steps.suppose_not(
            Atom(g, ">"), lambda fails: constant(1) + fails * given(self.rising) + given(inverse)
        )
        (self.s,), (self.g,) = s.variables(), g.variables()
        self.rules = [Rewrite(root, (unit,)), Rewrite(inverse, min((s * g).terms))]
        self.terms: list[Application] = []

    def power(self, weight: int) -> Product:
        return Product(facts=(self.rising if weight > 0 else self.falling,) * abs(weight))

    def scaled(self, name: str, weight: int) -> str:
        power = self.power(weight)
        positive = self.steps.lemma(Atom(power.value(), ">"), lambda: Evidence((power,)))
        variable, equation = self.steps.quotient(monomial([name]), positive)
        self.rules.insert(0, Rewrite(equation, (name,)))
        return min(variable.variables())

    def split(self, polynomial: Polynomial) -> tuple[int, Polynomial, Evidence]:
        """The weight, what is left without it, and the zero that makes up the difference."""
        image, zero = rewritten(polynomial, self.rules)
        weight, *others = {m.count(self.s) - m.count(self.g) for m in image.terms} or {0}
        terms = {
            tuple(x for x in m if x not in (self.s, self.g)): c for m, c in image.terms.items()
        }
        rest, logarithm = Polynomial(terms), self.steps.values.get(("log", monomial([self.s])))
        if others or (logarithm and logarithm.name in rest.variables()):
            raise _Mixed
        return weight, rest, zero

    def divided(self, atom: Atom) -> Atom:
        weight, rest, zero = self.split(atom.polynomial)
        new = Atom(rest, atom.relation)
        why = partial(rescaled, atom, Product(), new, self.power(weight), zero.multiples)
        return atom if new == atom else self.steps.derive(new, why)

    def auxiliary(self, auxiliary: Auxiliary) -> None:
        weight, rest, zero = self.split(auxiliary.args[0])
        match auxiliary.op:
            case "inverse":
                self.scaled(auxiliary.name, -weight)
            case "root" if weight % auxiliary.order == 0:
                self.scaled(auxiliary.name, weight // auxiliary.order)
            case "log":
                self.logarithm(auxiliary.application(), weight)
            case "exp" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi" if not weight:
                self.weightless(auxiliary.application(), rest, zero)
            case "root" | "min" | "max" | "exp" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                raise _Mixed

    def weightless(self, term: Application, argument: Polynomial, zero: Evidence) -> None:
        if domain := term.condition():
            self.divided(domain)
        self.terms.append(new := self.steps.apply(term.function, argument))
        if new != term:
            link = identities.congruent(self.steps, term, new, zero)
            self.rules.insert(0, identities.rule(link.multiples[0][1], term))

    def logarithm(self, term: Application, weight: int) -> None:
        steps, rest = self.steps, self.divided(Atom(term.argument, ">")).polynomial
        own = [steps.apply("log", rest)] if rest != ONE else []
        scale = [steps.apply("log", monomial([self.s]))] * abs(weight)
        sides = ([term], own + scale) if weight > 0 else ([term, *scale], own)
        self.terms += own
        if equation := identities.log_relation(steps, sides, self.rules):
            self.rules.insert(0, identities.rule(equation, term))
