"""Taylor models with their proofs: a polynomial in h, and a bound on the rest."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import ZERO, coefficients, monomial, multiply, substitute
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import (
    NOTHING,
    Evidence,
    Rewrite,
    constant,
    given,
    rewritten,
    total,
)
from certify.elementary.interval import Interval, Loose
from certify.elementary.series import above, below, nearest, scale
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom

Sides = Callable[[int], Evidence]
_MOST_TERMS = 4000  # of an expansion


class TaylorModel(NamedTuple):
    """The error h^shift * polynomial - centre is at most `radius` in size.

    The centre is a polynomial in h, and perhaps in constants such as pi. The radius is one in h.
    sides(1) shows radius + error >= 0, and sides(-1) radius - error >= 0. If the error is zero,
    `exact` may give it as multiples of equations.
    """

    polynomial: Polynomial
    shift: int
    centre: Polynomial
    radius: Polynomial
    sides: Sides
    exact: Callable[[], Evidence] | None = None


def exactly(
    polynomial: Polynomial, centre: Polynomial, zero: Callable[[], Evidence], shift: int = 0
) -> TaylorModel:
    return TaylorModel(polynomial, shift, centre, ZERO, lambda side: zero().times(side), zero)


class Floor(NamedTuple):
    """h^shift times the polynomial is weight * h^power, plus the polynomial of `rest`."""

    shift: int
    weight: fmpq
    power: int
    rest: Callable[[], Evidence]


class Arithmetic(ABC):
    """Models of polynomials, from those of their variables.

    Where `symbolic` is set, h is positive and the centres are exact, so that terms can cancel at
    h = 0. Otherwise they are rounded.
    """

    def __init__(self, steps: Derivation, interval: Interval, order: int, symbolic: bool) -> None:
        self.steps, self.interval, self.order, self.symbolic = steps, interval, order, symbolic
        self.surds: list[Rewrite] = []  # that remove the squares of constant roots from a centre
        self.monomials: dict[Monomial, TaylorModel] = {}
        self.sizes: dict[Monomial, TaylorModel] = {}

    @abstractmethod
    def variable(self, name: str) -> TaylorModel: ...

    @abstractmethod
    def numerically(self, name: str) -> TaylorModel:
        """Of a constant that centres have."""

    def enclose(
        self, polynomial: Polynomial, symbols: Mapping[str, TaylorModel] = {}
    ) -> TaylorModel:
        return self.stated(self.truncated(self.expand(polynomial, symbols), self.order))

    def expand(
        self, polynomial: Polynomial, symbols: Mapping[str, TaylorModel] = {}
    ) -> TaylorModel:
        """With nothing rounded or cut off. `symbols` are names that stand for modelled terms."""
        self.steps.context.budget.check()
        h, images = self.interval.name, {name: model.polynomial for name, model in symbols.items()}
        meant = substitute(polynomial, images)
        polynomial, models = self._grouped(polynomial, symbols)
        poles = {m: sum(models[x].shift for x in m if x in models) for m in polynomial.terms}
        shift = max([0, *(pole - m.count(h) for m, pole in poles.items())])
        shifted = Polynomial.sum(
            self.interval.lowered(monomial(m + (h,) * shift), poles[m]) * value
            for m, value in polynomial.terms.items()
        )
        loose = {x: model for x, model in models.items() if not model.exact}
        images = {x: model.centre for x, model in models.items()}
        whole = substitute(shifted, images | {x: images[x] + monomial([x]) for x in loose})
        if len(whole.terms) > _MOST_TERMS:
            raise Loose
        whole, surds = rewritten(whole, self.surds)
        centre = Polynomial({m: c for m, c in whole.terms.items() if loose.keys().isdisjoint(m)})
        radius, errors = self._absolute(whole - centre, loose)

        @cache
        def zero() -> Evidence:
            actual = {x: self._error(model) for x, model in loose.items()}
            multiples = tuple((substitute(m, actual), eq) for m, eq in surds.multiples)
            return self._substitution(shifted, models) + Evidence((), multiples)

        if not loose:
            return exactly(meant, centre, zero, shift)
        return TaylorModel(
            meant, shift, centre, radius, lambda side: errors(side) + zero().times(side)
        )

    def _grouped(
        self, polynomial: Polynomial, symbols: Mapping[str, TaylorModel]
    ) -> tuple[Polynomial, dict[str, TaylorModel]]:
        """A product of three or more long models gets a symbol, and so is cut off early."""
        names = sorted(polynomial.variables() - {self.interval.name})
        models = {x: symbols.get(x) or self.variable(x) for x in names}
        models = {x: model for x, model in models.items() if model.centre != monomial([x])}
        long = {x for x, m in models.items() if not m.exact or len(m.centre.terms) > 2}
        terms = {}
        for m, value in polynomial.terms.items():
            group = tuple(x for x in m if x in long and x not in symbols)
            if len(group) > 2:
                models["*".join(group)] = self._monomial(group)
                m = tuple(sorted(["*".join(group), *(x for x in m if x not in group)]))
            terms[m] = value
        polynomial = Polynomial(terms)
        return polynomial, {x: models[x] for x in sorted(polynomial.variables()) if x in models}

    def _monomial(self, names: Monomial) -> TaylorModel:
        if len(names) == 1:
            return self.variable(names[0])
        if names not in self.monomials:
            symbols = {"first": self._monomial(names[:-1]), "last": self.variable(names[-1])}
            self.monomials[names] = self.enclose(monomial(symbols), symbols)
        return self.monomials[names]

    def _error(self, model: TaylorModel) -> Polynomial:
        return model.polynomial * self.interval.monomial(model.shift) - model.centre

    def _substitution(self, polynomial: Polynomial, models: Mapping[str, TaylorModel]) -> Evidence:
        """What is lost when each exact model is replaced by its centre."""
        actual = {x: self._error(model) + model.centre for x, model in models.items()}
        zero = NOTHING
        for name, model in models.items():
            if model.exact:
                polynomial, *higher = coefficients(polynomial, name)
                carried = quotient = ZERO
                for coefficient in reversed(higher):
                    carried = carried * model.centre + coefficient
                    quotient = quotient * monomial([name]) + carried
                polynomial += carried * model.centre
                zero += model.exact().times(substitute(quotient, actual))
        return zero

    def _absolute(
        self, polynomial: Polynomial, loose: Mapping[str, TaylorModel]
    ) -> tuple[Polynomial, Sides]:
        """A bound on a polynomial in h, constants and errors, term by term."""
        h = self.interval.name
        groups: dict[tuple[Monomial, Monomial], dict[Monomial, fmpq]] = {}
        for m, value in polynomial.terms.items():
            key = (
                tuple(x for x in m if x in loose),
                tuple(x for x in m if x != h and x not in loose),
            )
            groups.setdefault(key, {})[(h,) * m.count(h)] = value
        parts = [
            ([*(loose[x] for x in errors), *([self._size(fixed)] if fixed else [])], terms)
            for (errors, fixed), terms in groups.items()
        ]
        radius = Polynomial.sum(
            multiply(
                [Polynomial({m: abs(c) for m, c in terms.items()}), *(f.radius for f in factors)]
            )
            for factors, terms in parts
        )

        def sides(side: int) -> Evidence:
            return total(
                _bounded(factors, sign) * self.interval.terms(Polynomial(chosen))
                for factors, terms in parts
                for sign in (1, -1)
                if (chosen := {m: abs(c) for m, c in terms.items() if c * side * sign > 0})
            )

        return radius, sides

    def _size(self, names: Monomial) -> TaylorModel:
        """Of a product of constants: a model whose centre is zero."""
        if names not in self.sizes:
            if len(names) == 1:
                model = self.truncated(self.numerically(names[0]), 0)
            else:
                factors = [self._size(names[:-1]), self._size(names[-1:])]
                radius = factors[0].radius * factors[1].radius
                both = TaylorModel(monomial(names), 0, ZERO, radius, partial(_bounded, factors))
                model = self.truncated(both, 0)
            self.sizes[names] = self.stated(model)
        return self.sizes[names]

    def truncated(self, model: TaylorModel, order: int) -> TaylorModel:
        """With the powers of h from `order` on left to the radius, which is one short term."""
        h, terms = self.interval.name, model.centre.terms
        order += order and self._excess(model)
        kept = Polynomial({m: value for m, value in terms.items() if m.count(h) < order})
        if kept == model.centre and not model.radius:
            return model
        if not self.symbolic:
            kept = self.rounded(kept, self.interval.largest(model.radius + model.centre - kept))
        size, dropped = self._absolute(model.centre - kept, {})
        least, power, rest = self.interval.minorant(-size - model.radius)
        weight = above(-least, 6)

        def sides(side: int) -> Evidence:
            spare = self.interval.term(power, weight + least)
            return model.sides(side) + dropped(side) + rest() + spare

        return TaylorModel(
            model.polynomial, model.shift, kept, self.interval.monomial(power, weight), sides
        )

    def rounded(self, polynomial: Polynomial, error: fmpq) -> Polynomial:
        """Short coefficients, which change the value by a fraction of the error."""
        if not error:
            return polynomial
        grid, unit = scale(error) / 32, scale(self.interval.width or fmpq(1))
        return Polynomial(
            {m: nearest(c, grid / unit ** len(m)) for m, c in polynomial.terms.items()}
        )

    def _excess(self, model: TaylorModel) -> int:
        """The powers of h that both sides of the model have in common."""
        parts = model.centre, model.radius
        return min(model.shift, *(self.interval.valuation(part, model.shift) for part in parts))

    def stated(self, model: TaylorModel) -> TaylorModel:
        """With a lemma for each side, so that its uses share one proof."""
        excess = self._excess(model)
        if model.exact and not excess:
            return model
        centre, radius = (
            self.interval.lowered(part, excess) for part in (model.centre, model.radius)
        )
        error = model.polynomial * self.interval.monomial(model.shift - excess) - centre

        def refute(side: int, fails: Evidence) -> Evidence:
            return fails * self.interval.term(excess) + model.sides(side)

        lemmas = {
            side: self.steps.suppose_not(Atom(radius + error * side, ">="), partial(refute, side))
            for side in (1, -1)
        }
        return TaylorModel(
            model.polynomial, model.shift - excess, centre, radius, lambda s: given(lemmas[s])
        )

    def equal(self, polynomial: Polynomial, model: TaylorModel, zero: Evidence) -> TaylorModel:
        """The model of another polynomial. `zero` is that less the modelled one."""

        def lift() -> Evidence:
            return zero.times(self.interval.monomial(model.shift))

        if exact := model.exact:
            return exactly(polynomial, model.centre, lambda: exact() + lift(), model.shift)
        return model._replace(
            polynomial=polynomial, sides=lambda side: model.sides(side) + lift().times(side)
        )

    def numeric(self, model: TaylorModel) -> TaylorModel:
        """With numbers for the constants of the centre."""
        names = sorted(model.centre.variables() - {self.interval.name})
        if not names:
            return model
        inner = self.expand(model.centre, {x: self.numerically(x) for x in names})
        radius = model.radius + inner.radius
        return TaylorModel(
            model.polynomial,
            model.shift,
            inner.centre,
            radius,
            lambda s: model.sides(s) + inner.sides(s),
        )

    def floor(self, polynomial: Polynomial, symbols: Mapping[str, TaylorModel] = {}) -> Floor:
        """Raises `Loose` unless the polynomial is positive, or is bounded below by exactly zero."""
        model = self.numeric(self.expand(polynomial, symbols))
        lowest = model.centre - model.radius
        least, power, rest = self.interval.minorant(lowest, self.order + 2)
        if lowest and (least <= 0 or (power and self.interval.near.relation != ">")):
            raise Loose
        weight = below(least, 4)
        gap = self._error(model) + model.centre - self.interval.monomial(power, weight)
        spare = self.interval.term(power, least - weight)
        lemma = self.steps.lemma(Atom(gap, ">="), lambda: model.sides(1) + rest() + spare)
        return Floor(model.shift, weight, power, lambda: given(lemma))

    def show(self, atom: Atom, symbols: Mapping[str, TaylorModel] = {}) -> Evidence:
        """An inequality as a lemma, or `Loose`."""
        shift, weight, power, rest = self.floor(atom.polynomial, symbols)
        if not weight and atom.relation == ">":
            raise Loose
        meant = substitute(atom.polynomial, {x: model.polynomial for x, model in symbols.items()})

        def refute(fails: Evidence) -> Evidence:
            return fails * self.interval.term(shift) + self.interval.term(power, weight) + rest()

        return given(self.steps.suppose_not(Atom(meant, atom.relation), refute))


def _bounded(factors: list[TaylorModel], sign: int) -> Evidence:
    """The product of the radii, plus `sign` times the product of the errors."""
    if not factors:
        return constant(1 + sign)
    *others, last = factors
    if not others:
        return last.sides(sign)
    same, opposite = (
        _bounded(others, 1) * last.sides(sign),
        _bounded(others, -1) * last.sides(-sign),
    )
    return (same + opposite) * fmpq(1, 2)
