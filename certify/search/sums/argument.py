"""Lemmas about single terms, and the simpler claim that they leave."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from copy import copy
from functools import partial
from math import inf

from flint import fmpq, fmpq_poly

from certify.algebra.polynomials import ZERO, rename, variables
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Proof, Quotient, Root
from certify.proof.lemmas import UNIT, Lemma, Multiples, Product, ratio
from certify.proof.transport import transported
from certify.sdp.build.symmetry import Renaming
from certify.search.branch import Branch, Move
from certify.search.products import binomial_excess, contradiction, of, power
from certify.search.rewrites.homogeneity import RootEquation
from certify.search.schedule import Context, Search, capped, delayed, race
from certify.search.sums.definitions import Definitions
from certify.search.sums.summands import Sum

Proving = Generator[float, None, Product | None]
SIGN_SECONDS = 0.3
_FEW_TERMS = 6
_LARGEST_ORBIT = 200


def _carrying(start: Polynomial, end: Polynomial, generators: list[Renaming]) -> Renaming | None:
    """A product of the generators that takes one polynomial to the other."""
    found: dict[Polynomial, Renaming] = {start: {}}
    waiting = [start] if sorted(start.terms.values()) == sorted(end.terms.values()) else []
    for polynomial in waiting:
        for g in generators if end not in found and len(found) < _LARGEST_ORBIT else ():
            if (image := rename(polynomial, g)) not in found:
                found[image] = g | {x: g.get(y, y) for x, y in found[polynomial].items()}
                waiting.append(image)
    return found.get(end)


class Argument:
    """A child of the claim's branch. Each lemma is returned as a product with its value."""

    def __init__(self, claim: Sum, branch: Branch, context: Context) -> None:
        self.claim, self.context = claim, context
        self.branch = branch.child()
        self.givens, self.definitions = list(claim.givens), Definitions(claim.definitions)
        self.inverses: dict[Polynomial, str] = {}
        self.proofs: list[tuple[Atom, Proof]] = []  # of the lemmas that took a search

    def case(self, atom: Atom) -> Argument:
        """A child that assumes the atom, and shares the proofs of lemmas."""
        child = copy(self)
        child.branch, child.givens = self.branch.child(atom), [*self.givens, atom]
        return child

    def define(self, step: Root | Quotient) -> Polynomial:
        self.branch.define(step)
        self.givens += step.facts()
        self.definitions.update(Definitions.among(step.facts()))
        return Polynomial.variable(step.name)

    def root(self, positive: Polynomial, order: int) -> Polynomial:
        """A new positive variable. The radicand must be evidently positive."""
        above = self.evident(positive)
        assert above is not None
        radicand = Atom(positive, ">")
        if above.facts != (radicand,):  # a root needs the fact in this very scale
            otherwise = contradiction([above, of(radicand.negation())])
            self.branch.steps.append(Lemma(radicand, otherwise))
        self.givens.append(radicand)
        name = self.define(Root(self.context.fresh(), order, radicand))
        self.learn_sign(self.definitions[str(name)])
        return name

    def quotient(self, numerator: Polynomial, positive: Polynomial) -> Polynomial:
        """A new variable. The denominator is a positive constant, or is known to be positive."""
        held = self.branch.learn_evidently(Atom(positive, ">")) or self.branch.find(positive, ">")
        assert held is not None
        self.givens.append(held)
        scaled = numerator * ratio(held.polynomial, positive)
        return self.define(Quotient(self.context.fresh(), scaled, held))

    def inverse(self, polynomial: Polynomial) -> Generator[float, None, Polynomial | None]:
        """One over a polynomial that can be shown positive."""
        if not polynomial.degree():
            return ONE * (1 / polynomial.constant_term())
        if polynomial not in self.inverses:
            if not (below := (yield from self.prove(Atom(polynomial, ">"), SIGN_SECONDS))):
                return None
            name = self.quotient(ONE, polynomial)
            self.sign_of_quotient(name, Product(), below)
            self.inverses[polynomial] = str(name)
        return Polynomial.variable(self.inverses[polynomial])

    def sign_of_quotient(self, name: Polynomial, above: Product, below: Product) -> Product:
        """A quotient of positive products is positive."""
        positive, equation = Atom(name, ">"), self.definitions[str(name)].equation
        scale = ratio(below.value() * name - above.value(), equation.polynomial)
        parts = [above, below.times(of(positive.negation()))]
        return self.held(positive, contradiction(parts, [(ONE * scale, equation)]))

    def learn_signs(self) -> Generator[float, None, None]:
        """Prove the signs of variables that the givens force but do not state."""
        for value in map(Polynomial.variable, self.claim.names):
            if not self.branch.find(value, ">", ">=") and self.claim.sign(value) > 0:
                atom = Atom(value, ">=")
                proof = self.likewise(atom) or (
                    yield from capped(self.refute(self.givens, atom.negation()), SIGN_SECONDS)
                )
                if proof:
                    self.proofs.append((atom, proof))
                    self.givens += self.held(atom, proof).facts
        for radical in self.definitions.values():
            self.learn_sign(radical)

    def learn_sign(self, radical: RootEquation) -> None:
        """A quotient or a root of what is evidently positive is positive."""
        name, order, slope, radicand, equation = radical
        value = Polynomial.variable(name)
        above, below = self.evident(radicand), self.evident(slope)
        if above and below and order == 1 and slope != ONE:
            self.sign_of_quotient(value, above, below)
        elif above and slope == ONE and (weak := self.branch.find(value, ">=")):
            positive = Atom(value, ">")
            base = Product(ratio(value, weak.polynomial), (weak,))
            parts = [above, power(base, order - 1).times(of(positive.negation()))]
            self.held(positive, contradiction(parts, [(ONE, equation)]))

    def evident(self, polynomial: Polynomial) -> Product | None:
        """The polynomial as a positive product, if its coefficients and the facts show that."""
        if not polynomial.degree():
            return Product(polynomial.constant_term()) if polynomial.constant_term() > 0 else None
        if self.branch.find(polynomial, "!=") and not self.branch.find(polynomial, ">"):
            weak = Atom(polynomial, ">=")
            if held := self.branch.find(*weak) or self.branch.learn_evidently(weak):
                self.branch.strengthen(held)
        strict = Atom(polynomial, ">")
        fact = self.branch.find(*strict) or self.branch.learn_evidently(strict)
        return fact and Product(ratio(polynomial, fact.polynomial), (fact,))

    def held(self, atom: Atom, otherwise: Proof) -> Product:
        """Add a lemma."""
        fact = self.branch.derive(atom, otherwise)
        return Product(ratio(atom.polynomial, fact.polynomial), (fact,))

    def prove(self, atom: Atom, seconds: float = inf, extra: Sequence[Atom] = ()) -> Proving:
        """An inequality, from the givens and the extra facts."""
        polynomial, relation = atom
        if not polynomial.degree():
            value = polynomial.constant_term()
            return Product(value) if value > 0 or (value == 0 and relation == ">=") else None
        if positive := self.evident(polynomial):
            return positive
        if fact := self.branch.find(polynomial, relation) or self.branch.learn_evidently(atom):
            return Product(ratio(polynomial, fact.polynomial), (fact,))
        proof = self.likewise(atom) or (yield from capped(self.search(atom, extra), seconds))
        if proof is None:
            return None
        self.proofs.append((atom, proof))
        return self.held(atom, proof)

    def prove_all(
        self, atoms: Iterable[Atom], seconds: float = inf
    ) -> Generator[float, None, list[Product] | None]:
        products = []
        for atom in atoms:
            if (product := (yield from self.prove(atom, seconds))) is None:
                return None
            products.append(product)
        return products

    def positive(self, polynomial: Polynomial) -> Proving:
        """Where the givens allow it to vanish, the negated claim may not."""
        atom = Atom(polynomial, ">")
        return (yield from self.prove(atom, SIGN_SECONDS)) or (
            yield from self.prove(atom, SIGN_SECONDS, [self.claim.goal])
        )

    def likewise(self, atom: Atom) -> Proof | None:
        """The image of an earlier lemma's proof under a symmetry."""
        generators = [self.definitions.extended(g) for g in self.claim.generators]
        for earlier, proof in self.proofs:
            if earlier.relation == atom.relation:
                g = _carrying(earlier.polynomial, atom.polynomial, generators)
                moved = g is not None and transported(proof, partial(rename, names=g), {})
                if fitted := moved and self.branch.child(atom.negation()).fitted(moved):
                    return fitted
        return None

    def search(self, atom: Atom, extra: Sequence[Atom]) -> Search:
        """With the facts about the lemma's own variables, and soon after with all."""
        names = variables(fact.polynomial for fact in (atom, *extra))
        own = self.about(names)
        # That a quotient is defined may be all that keeps a polynomial from zero.
        whole = self.givens if atom.relation == ">" else self.about([*names, *self.shared])
        questions = [own] if own == whole else [own, whole]
        searches = [self.refute([*facts, *extra], atom.negation()) for facts in questions]
        return race([delayed(search, 0.05 * k) for k, search in enumerate(searches)])

    @property
    def shared(self) -> list[str]:
        """The variables that the givens tie together."""
        return [*self.claim.names, *variables(a.polynomial for a in self.claim.constraints)]

    def about(self, names: Iterable[str]) -> list[Atom]:
        reached = self.definitions.reach(names)
        return [atom for atom in self.givens if atom.polynomial.variables() <= reached]

    def refute(self, facts: Iterable[Atom], goal: Atom) -> Search:
        question = Branch(facts, goal)
        question.used = (Move.TERMWISE,)
        return self.context.refute(question, self.context)

    def mean(self, first: Product, count: int, second: Product, mean: Polynomial) -> Product | None:
        """count * first + second >= n * mean, where mean^n = first^count * second.

        Here n = count + 1. If the right side exceeded the left side s, its n-th power would
        exceed s^n, which is n^n mean^n plus a multiple of (first - second)^2.
        """
        x, y, n = first.value(), second.value(), count + 1
        if count > 1 and len((x + y + mean).terms) > _FEW_TERMS:
            return self.mean_by_names(first, count, second, mean)
        if (multiples := self.definitions.multiples((x**count * y - mean**n) * n**n)) is None:
            return None
        total, lemma = Atom(x * count + y, ">="), Atom(x * count + y - mean * n, ">=")
        if not lemma.polynomial:
            return Product(fmpq(0))
        parts = [Product(UNIT * count).times(first), second, of(total.negation())]
        left, excess = self.held(total, contradiction(parts)), of(lemma.negation())
        parts = binomial_excess(excess, left, n)
        gap = fmpq_poly([1, count]) ** n - fmpq_poly([0] * count + [n**n])
        for k, weight in enumerate((gap // fmpq_poly([1, -2, 1])).coeffs()):
            square = Product(weight, (), x - y)
            parts.append(square.times(power(first, k)).times(power(second, n - 2 - k)))
        return self.held(lemma, contradiction(parts, multiples))

    def mean_by_names(
        self, first: Product, count: int, second: Product, mean: Polynomial
    ) -> Product | None:
        """The same, in new variables: the powers of long polynomials would be huge."""
        values = first.value(), second.value(), mean
        names = [self.quotient(value, ONE) for value in values]
        roots = [self.definitions[str(name)] for name in names]
        links = [(ONE * (1 / root.slope.constant_term()), root.equation) for root in roots]
        x, y = (
            self.held(sign, contradiction([product, of(sign.negation())], [link]))
            for product, name, link in zip((first, second), names, links, strict=False)
            for sign in [Atom(name, ">=")]
        )
        if not (named := self.mean(x, count, y, names[2])):
            return None
        lemma = Atom(values[0] * count + values[1] - mean * (count + 1), ">=")
        multiples = [(h * k, e) for (h, e), k in zip(links, (-count, -1, count + 1), strict=True)]
        return self.held(lemma, contradiction([named, of(lemma.negation())], multiples))

    def finish_with(
        self, parts: Sequence[Product], weight: fmpq | int = 0, given: Atom | None = None
    ) -> Search:
        """What is left is the sum of the parts, the goal among them, and a multiple of a given."""
        rest, multiples = Polynomial.sum(part.value() for part in parts), []
        if given and weight:
            rest += given.polynomial * weight
            if given.relation == "=":
                multiples.append((ONE * weight, given))
            else:
                parts = [*parts, Product(fmpq(weight), (given,))]
        return self.finish(parts, Product(), rest, multiples)

    def finish(
        self, parts: Sequence[Product], factor: Product, rest: Polynomial, multiples: Multiples = ()
    ) -> Search:
        """The parts, the goal among them, and the multiples add up to factor * rest."""
        if rest.degree() and (hidden := self.definitions.multiples(-rest * factor.value())):
            rest, multiples = ZERO, [*multiples, *hidden]
        if not rest.degree():
            if rest.constant_term() > 0:
                return None
            parts = [*parts, factor.times(Product(-rest.constant_term()))]
            strict = any(part.is_positive() for part in parts)
            return self.branch.close(contradiction(parts, multiples)) if strict else None
        goal = Atom(rest, ">" if any(part.is_positive() for part in parts) else ">=")
        otherwise = contradiction([*parts, factor.times(of(goal.negation()))], multiples)
        (held,) = self.held(goal, otherwise).facts
        facts = self.about([*rest.variables(), *self.shared])
        return self.branch.close((yield from self.refute(facts, held)))
