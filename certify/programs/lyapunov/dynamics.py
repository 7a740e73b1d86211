"""A vector field with its equilibrium and a region around it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from certify import language
from certify.algebra.numbers import Point, to_float
from certify.algebra.polynomials import coefficients, evaluate, monomial, multiply, substitute
from certify.answers.flows import Flow, gradient, smoothness
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Problem, Statement
from certify.kernel.syntax import parse
from certify.language.reader import Canonical
from certify.language.source import brief
from certify.programs.lyapunov import taylor
from certify.programs.modelling.expressions import Expression, Unknowns, names_of, number
from certify.programs.modelling.proofs import set_of
from certify.runtime.budget import Budget
from certify.runtime.expansion import expand
from certify.sdp.build.scales import Units, in_units, units_for
from certify.terms.evaluation import Undecided, enclosure, feasible, refutes

_FEW = 6  # variables


class Cleared(NamedTuple):
    """A term with inverses, times the `factors`, is `numerator` plus the `multiples`."""

    numerator: Polynomial
    factors: tuple[Atom, ...]
    multiples: tuple[tuple[Polynomial, Atom], ...]


class Dynamics:
    """dx/dt = rates[x], checked to vanish at `centre`, which lies inside `region`."""

    def __init__(
        self,
        rates: dict[str, str],
        equilibrium: object,
        region: tuple[str, ...],
        limits: Limits,
        budget: Budget,
    ) -> None:
        self.rates, self.names, self.limits = rates, list(rates), limits
        budget.check(heavy=len(rates) > _FEW)
        expand(Statement((*region, *(f"{f} = 0" for f in rates.values())), "false"), limits, budget)
        self.centre = self._equilibrium(equilibrium)
        self._set_region(region)
        self._check_rates()
        problem = Problem(self.flow.whole(), limits)
        self.auxiliaries = list(problem.auxiliaries.values())
        self.exact = {x: problem.term(parse(text, limits)) for x, text in rates.items()}
        self.polynomials = self.exact
        # The `polynomials` are then a Taylor model, and have no inverses.
        self.modelled = any(term.op != "inverse" for term in self.auxiliaries)
        self.inverses = [] if self.modelled else self.auxiliaries
        if self.modelled:
            self.polynomials = taylor.model(self.exact, self.auxiliaries, self.centre)
        self.values = dict(self.centre)  # at the equilibrium, with the inverses
        self.signs: list[Atom] = []  # that each denominator keeps its sign there
        for inverse in self.inverses:
            value = evaluate(inverse.args[0], self.values)
            self.values[inverse.name] = 1 / value
            self.signs.append(Atom(inverse.args[0] * (1 if value > 0 else -1), ">"))

    @property
    def large(self) -> bool:
        """Whether a V with all coefficients unknown is costly."""
        return len(self.names) > _FEW

    def within(self, formula: str) -> Dynamics:
        """The same system on the part of its region where a formula in canonical syntax holds."""
        other = copy(self)
        other._set_region((*self.flow.region, formula))
        return other

    def _equilibrium(self, equilibrium: object) -> dict[str, fmpq]:
        if equilibrium is None:
            equilibrium = [0] * len(self.names)
        if isinstance(equilibrium, Mapping):
            names, values = _states(equilibrium), list(equilibrium.values())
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
        atoms = self._constraints(region)
        self.bounds = tuple(atom for atom in atoms if atom.relation != "=")
        self.equations = tuple(atom for atom in atoms if atom.relation == "=")
        self.flow = Flow(self.rates, self.centre, region, tuple(p for p, _ in self.equations))
        self.units: Units = {}
        self.units = units_for(self.moved(atom.polynomial, 1) for atom in atoms)

    def _constraints(self, region: tuple[str, ...]) -> list[Atom]:
        problem = set_of(region, self.limits)
        self.require_known(problem.variables, "the region")
        atoms = [f for f in problem.facts if isinstance(f, Atom) and f.relation != "!="]
        if problem.auxiliaries or len(atoms) < len(problem.facts):
            raise InputError(
                "the region must be given by polynomial inequalities and equations, without `or`"
            )
        for polynomial, relation in atoms:
            sign, text = Point.rational(self.centre).sign(polynomial), brief(str(polynomial))
            if relation == "=" and sign:
                raise InputError(
                    f"the equilibrium {self.place()} must satisfy the equations of the region, "
                    f"but {text} is not zero there"
                )
            if relation != "=" and sign <= 0:
                raise InputError(
                    f"the equilibrium {self.place()} must lie strictly inside the region, "
                    f"but {text} is not positive there"
                )
        return atoms

    def _check_rates(self) -> None:
        point, place = Point.rational(self.centre), self.place()
        for x, text in self.rates.items():
            problem = Problem(Statement((), f"{text} = 0"), self.limits)
            self.require_known(problem.variables, f"the rate of {x}")
            if None in map(smoothness, problem.auxiliaries.values()):
                raise InputError(
                    f"the rate of {x} is no quotient of polynomials and smooth functions: "
                    f"{brief(text)}"
                )
            if not feasible(problem, point):
                raise InputError(f"the rate of {x} is undefined at {place}")
            for term in filter(smoothness, problem.auxiliaries.values()):
                needs = self.flow.smooth(term, language.unparse(term.source))
                if refutes(Problem(needs, self.limits), point):
                    raise InputError(f"the rate of {x} is not smooth at {place}")
            try:
                low, high = enclosure(problem.claim.args[0], point)
            except Undecided:
                raise InputError(f"the rate of {x} is not plainly zero at {place}") from None
            if low or high:
                value = low if low == high else f"about {to_float(low):.6g}"
                raise InputError(
                    f"{place} is not an equilibrium: the rate of {x} is {value} there. "
                    "Give a point where every rate is zero, with equilibrium= or --equilibrium."
                )

    def require_known(self, names: Mapping[str, object] | set[str], where: str) -> None:
        if others := sorted(set(names).difference(self.names)):
            raise InputError(f"{others[0]} occurs in {where}, but has no rate: give it a value")

    def place(self) -> str:
        return ", ".join(f"{x} = {value}" for x, value in self.centre.items())

    def moved(self, polynomial: Polynomial, sign: int) -> Polynomial:
        """With sign 1, into `units` about the equilibrium; with sign -1, back."""
        images = {x: monomial([x]) + sign * value for x, value in self.centre.items() if value}
        if sign > 0:
            return in_units(substitute(polynomial, images), self.units)
        return substitute(in_units(polynomial, self.units, -1), images)

    def centred(self, facts: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(Atom(self.moved(p, 1), relation) for p, relation in facts)

    def change(self, function: Polynomial) -> Polynomial:
        """The derivative along the flow, in the variables and the inverses."""
        slopes = gradient(function)
        return Polynomial.sum(slopes[x] * f for x, f in self.polynomials.items() if x in slopes)

    def cleared(self, term: Polynomial) -> Cleared:
        return _cleared(term, self.inverses, self.signs)

    def jacobian(self) -> fmpq_mat:
        """At the equilibrium, where the numerator of each rate is zero."""
        rows = []
        for rate in self.polynomials.values():
            numerator, factors, _ = self.cleared(rate)
            divisor = evaluate(multiply(fact.polynomial for fact in factors), self.values)
            slopes = {x: evaluate(p, self.values) for x, p in gradient(numerator).items()}
            rows.append([slopes.get(x, 0) / divisor for x in self.names])
        return fmpq_mat(rows)


def read(
    field: object,
    equilibrium: object,
    region: object,
    function: object,
    limits: Limits,
    budget: Budget,
) -> tuple[Dynamics, Polynomial | None]:
    """A user's system, and the V that comes with it. The texts are read as one problem."""
    if not isinstance(field, Mapping) or not field:
        raise InputError('the field must map each variable to its rate, as in {"x": "-x^3"}')
    names = _states(field)
    terms = [*field.values(), *map(Canonical, names), *([] if function is None else [function])]
    terms = [Canonical(Unknowns(limits).read(v)) if isinstance(v, Expression) else v for v in terms]
    texts, region = language.terms(terms, region, limits, names)
    dynamics = Dynamics(dict(zip(names, texts, strict=False)), equilibrium, region, limits, budget)
    if function is None:
        return dynamics, None
    expand(Statement((), f"{texts[-1]} = 0"), limits, budget)
    polynomial = language.polynomial(Canonical(texts[-1]), limits)
    dynamics.require_known(polynomial.variables(), "the function")
    return dynamics, polynomial


def _states(keys: Iterable[object]) -> list[str]:
    return names_of(
        [key if isinstance(key, Expression) else language.variable(key) for key in keys]
    )


def _cleared(term: Polynomial, inverses: list[Auxiliary], positive: list[Atom]) -> Cleared:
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
