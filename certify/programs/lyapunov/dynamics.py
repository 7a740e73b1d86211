"""A vector field with its equilibrium and a region around it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from typing import NamedTuple

from flint import fmpq

from certify import language
from certify.algebra.numbers import Point
from certify.algebra.polynomials import coefficients, derivative, monomial, substitute
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Problem, Statement
from certify.kernel.syntax import parse
from certify.language.source import brief
from certify.programs.modelling.expressions import Expression, names_of, number
from certify.programs.modelling.proofs import set_of
from certify.programs.modelling.scales import Units, in_units, units_for
from certify.terms.evaluation import Evaluation, Undefined


class Cleared(NamedTuple):
    """A term with inverses, times the `factors`, is `numerator` plus the `multiples`."""

    numerator: Polynomial
    factors: tuple[Atom, ...]
    multiples: tuple[tuple[Polynomial, Atom], ...]


class Dynamics:
    """dx/dt = rates[x], checked to vanish at `centre`, which lies strictly inside `region`."""

    def __init__(self, field: object, equilibrium: object, region: object, limits: Limits) -> None:
        if not isinstance(field, Mapping) or not field:
            raise InputError('the field must map each variable to its rate, as in {"x": "-x^3"}')
        self.limits, self.names = limits, names_of(list(field))
        rates = [v.to_sympy() if isinstance(v, Expression) else v for v in field.values()]
        texts, self.region = language.terms([*rates, *self.names], region, limits)
        self.rates = dict(zip(self.names, texts, strict=False))
        self.centre = self._equilibrium(equilibrium)
        self._set_region(self.region)
        self._check_rates()

    def within(self, region: str) -> Dynamics:
        """The same system on another region, in canonical syntax."""
        other = copy(self)
        other._set_region((region,))
        return other

    def _equilibrium(self, equilibrium: object) -> dict[str, fmpq]:
        if equilibrium is None:
            equilibrium = [0] * len(self.names)
        if isinstance(equilibrium, Mapping):
            names, values = names_of(list(equilibrium)), list(equilibrium.values())
        elif isinstance(equilibrium, Iterable) and not isinstance(equilibrium, str | set):
            names, values = self.names, list(equilibrium)
        else:
            raise InputError('the equilibrium must be a list, or a mapping such as {"x": 1}')
        if sorted(names) != sorted(self.names) or len(values) != len(names):
            raise InputError(f"the equilibrium needs a value for each of {', '.join(self.names)}")
        given = dict(zip(names, values, strict=True))
        return {x: number(given[x], f"{x} at the equilibrium", self.limits) for x in self.names}

    def _set_region(self, region: tuple[str, ...]) -> None:
        """The region sets the units, so that its size is near 1."""
        self.region = region
        self.bounds = self._bounds()
        self.units: Units = {}
        self.units = units_for(self.moved(atom.polynomial, 1) for atom in self.bounds)

    def _bounds(self) -> tuple[Atom, ...]:
        problem = set_of(self.region, self.limits)
        self.require_known(problem.variables, "the region")
        atoms = tuple(f for f in problem.facts if isinstance(f, Atom) and ">" in f.relation)
        if problem.auxiliaries or len(atoms) < len(problem.facts):
            raise InputError("the region must be given by polynomial inequalities, without `or`")
        for atom in atoms:
            if Point.rational(self.centre).sign(atom.polynomial) <= 0:
                raise InputError(
                    f"the equilibrium {self.place()} must lie strictly inside the region, "
                    f"but {brief(str(atom.polynomial))} is not positive there"
                )
        return atoms

    def _check_rates(self) -> None:
        evaluation = Evaluation(Point.rational(self.centre))
        for x, text in self.rates.items():
            problem = Problem(Statement((), f"{text} = 0"), self.limits)
            self.require_known(problem.variables, f"the rate of {x}")
            if any(term.op != "inverse" for term in problem.auxiliaries.values()):
                raise InputError(f"the rate of {x} is no quotient of polynomials: {brief(text)}")
            try:
                value = evaluation.value(parse(text, self.limits))
            except Undefined:
                raise InputError(f"the rate of {x} is undefined at {self.place()}") from None
            if value != 0:
                raise InputError(
                    f"{self.place()} is not an equilibrium: the rate of {x} is {value} there"
                )

    def require_known(self, names: Mapping[str, object] | set[str], where: str) -> None:
        if others := sorted(set(names).difference(self.names)):
            raise InputError(f"{others[0]} occurs in {where}, but has no rate: give it a value")

    def place(self) -> str:
        return ", ".join(f"{x} = {value}" for x, value in self.centre.items())

    def elsewhere(self) -> str:
        return " or ".join(f"{x} != {value}" for x, value in self.centre.items())

    def offset(self, name: str) -> Polynomial:
        return monomial([name]) - self.centre[name]

    def distance(self) -> Polynomial:
        """The square of the distance from the equilibrium."""
        return Polynomial.sum(self.offset(x) ** 2 for x in self.names)

    def moved(self, polynomial: Polynomial, sign: int) -> Polynomial:
        """With sign 1, into `units` about the equilibrium; with sign -1, back."""
        images = {x: monomial([x]) + sign * value for x, value in self.centre.items() if value}
        if sign > 0:
            return in_units(substitute(polynomial, images), self.units)
        return substitute(in_units(polynomial, self.units, -1), images)

    def change(self, function: Polynomial | None = None) -> str:
        """dV/dt as text, with the rates as they were written. Without V, just their sum."""
        return " + ".join(
            f"({derivative(function, x) if function is not None else 1})*({rate})"
            for x, rate in self.rates.items()
        )

    def quotients(self) -> tuple[dict[str, Polynomial], list[Auxiliary]]:
        """The rates as polynomials in the inverses, which are numbered as in `change`."""
        problem = Problem(Statement((), f"{self.change()} < 0"), self.limits)
        rates = {x: problem.term(parse(text, self.limits)) for x, text in self.rates.items()}
        return rates, list(problem.auxiliaries.values())


def cleared(term: Polynomial, inverses: list[Auxiliary], positive: list[Atom]) -> Cleared:
    """Multiply the inverses away, by the facts `positive` that each denominator has a sign."""
    factors: list[Atom] = []
    multiples: list[tuple[Polynomial, Atom]] = []
    for inverse, fact in reversed(list(zip(inverses, positive, strict=True))):
        (d,), w = inverse.args, monomial([inverse.name])
        parts = coefficients(term, inverse.name)
        power = len(parts) - 1
        sign = 1 if fact.polynomial == d else (-1) ** power
        # d^power w^k = d^(power - k) (1 + (d w - 1)(1 + d w + ... + (d w)^(k - 1)))
        raised = [part * d ** (power - k) * sign for k, part in enumerate(parts)]
        series = [Polynomial.sum((d * w) ** j for j in range(k)) for k in range(power + 1)]
        multiplier = Polynomial.sum(a * b for a, b in zip(raised, series, strict=True))
        multiples = [(h * fact.polynomial**power, equation) for h, equation in multiples]
        multiples.append((multiplier, Atom(d * w - ONE, "=")))
        term = Polynomial.sum(raised)
        factors += [fact] * power
    return Cleared(term, tuple(factors), tuple(pair for pair in multiples if pair[0]))
