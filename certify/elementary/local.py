"""What the models of the functions need of a piece, beyond arithmetic."""

from __future__ import annotations

from abc import abstractmethod
from collections import ChainMap
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import coefficients, monomial, multiply
from certify.elementary.curve import Binomial, Definition
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import NOTHING, Evidence, Rewrite, constant, given, rewritten
from certify.elementary.interval import Interval, Loose
from certify.elementary.models import Arithmetic, TaylorModel, exactly
from certify.elementary.series import Series, padded, scale
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom

_LARGEST_SURD = 10**9


class Ramified(Loose):
    """A root needs the parameter's own root of this order as the parameter."""

    def __init__(self, order: int) -> None:
        self.order = order


class LeadingTerm(NamedTuple):
    """About lead * h^power * series, where the series starts with 1."""

    power: int
    lead: fmpq
    series: Series


class Local(Arithmetic):
    definitions: ChainMap[str, Definition]
    ground: Local  # the same branch at no point in particular, with numbers for its constants

    def __init__(self, steps: Derivation, interval: Interval, order: int, symbolic: bool) -> None:
        super().__init__(steps, interval, order, symbolic)
        self.models: dict[str, TaylorModel] = {}
        self.roots: dict[int, Polynomial] = {}  # of primes
        self.home: Local = self  # the outermost case, in which constants are defined
        narrowness = int((1 / interval.width).floor()).bit_length() if interval.width else 2
        self.bits = 12 + order * min(2 + narrowness + 2 * symbolic, 8)  # of the constants

    @abstractmethod
    def is_constant(self, name: str) -> bool: ...

    def named(self, model: TaylorModel) -> tuple[Polynomial, Evidence]:
        """A new variable with this model, and the variable less the model's polynomial."""
        variable, equation = self.steps.quotient(model.polynomial)
        ((name,),) = variable.terms
        self.models[name] = self.stated(self.equal(variable, model, given(equation)))
        return variable, given(equation)

    def named_guess(self, centre: Polynomial) -> tuple[Polynomial, Evidence]:
        return self.named(exactly(centre, centre, lambda: NOTHING))

    def series(self, polynomial: Polynomial) -> Series:
        return padded(coefficients(polynomial, self.interval.name), self.order)

    def germ(self, polynomial: Polynomial) -> LeadingTerm:
        """Raises `Loose` if the polynomial cannot be told from zero."""
        model = self.expand(polynomial)
        power = self.interval.valuation(model.centre)
        if self.series(self.interval.lowered(model.centre, power))[0].degree():
            model = self.numeric(model)
            power = self.interval.valuation(model.centre)
        if not model.centre or (power and not self.symbolic):
            raise Loose
        series = self.series(self.interval.lowered(model.centre, power))
        lead = series[0].constant_term()
        return LeadingTerm(power - model.shift, lead, [part * (1 / lead) for part in series])

    def guess(self, series: Series, power: int = 0) -> Polynomial:
        """h^power times the series, with numbers no longer than its accuracy calls for."""
        terms = (part * self.interval.monomial(k + power) for k, part in enumerate(series))
        centre = rewritten(Polynomial.sum(terms), self.surds)[0]
        if self.symbolic:
            return centre
        floor = scale(self.interval.largest(centre)) / 2**self.bits
        return self.rounded(centre, max(self.accuracy(centre) / 16, floor))

    def accuracy(self, centre: Polynomial) -> fmpq:
        """About the error of a truncated series, to judge by its last terms."""
        last = {m: c for m, c in centre.terms.items() if len(m) >= max(self.order - 2, 2)}
        return self.interval.largest(Polynomial(last)) / 4

    def surd(self, value: fmpq) -> Polynomial | None:
        """The square root of a positive number, in terms of the roots of primes."""
        whole = value.p * value.q
        if whole > _LARGEST_SURD:
            return None
        factors = [
            self.home.prime_root(int(prime)) ** (int(count) % 2) * fmpq(prime) ** (count // 2)
            for prime, count in whole.factor()
        ]
        return multiply(factors) * fmpq(1, value.q)

    def prime_root(self, prime: int) -> Polynomial:
        if prime not in self.roots:
            radicand = self.steps.lemma(Atom(ONE * prime, ">"), lambda: constant(prime))
            root, sign, equation = self.steps.root(radicand, 2)
            ((name,),) = root.terms
            self.definitions[name] = Binomial(name, 2, ONE * prime, ONE, equation, sign)
            self.models[name] = exactly(root, monomial([name]), lambda: NOTHING)
            self.surds.append(Rewrite(equation, (name, name)))
            self.roots[prime] = root
        return self.roots[prime]
