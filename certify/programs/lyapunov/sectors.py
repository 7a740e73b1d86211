"""Remainders for any function of one argument, on the range that the region gives that argument.

With u the argument less its value at the equilibrium, g(u) = g(0) + u*q(u) + r for a fitted
polynomial q. The remainder lies in a sector, r^2 <= (width*u)^2, which is a claim in one variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.polynomial import polynomial as fitting

from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.polynomials import evaluate, monomial, substitute
from certify.kernel.elementary import Law
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Proof, Split, Step
from certify.kernel.syntax import Node, parse
from certify.optimize.decimals import TEN, magnitude, outwards
from certify.programs.lyapunov.dynamics import Dynamics
from certify.programs.lyapunov.remainders import Remainders
from certify.programs.modelling.conditions import Condition, fresh_vector, unknown
from certify.programs.modelling.proofs import refutation, set_of
from certify.programs.modelling.system import least
from certify.proof.walk import mapped
from certify.prover import decide
from certify.runtime.budget import Budget
from certify.search.schedule import Options
from certify.terms import floats, trees
from certify.terms.evaluation import Undecided, enclosure

_U = "u"
_DEGREES = (0, 2, 4, 6)  # of q
_ROOM = 1.25  # for the prover, between the error of a fit and the width of its sector


class _Unsuited(Exception):
    """A function has several arguments, an unbounded one, or no rational value at the centre."""


class _Function(NamedTuple):
    """A part of a rate: `term`, with the `argument` for its variable."""

    term: Node
    argument: Polynomial
    centre: fmpq  # the argument at the equilibrium
    value: fmpq  # the term there
    low: fmpq
    high: fmpq


class _Sector(NamedTuple):
    """The function is within `radius` of the `model`. Both are polynomials in its variable."""

    function: _Function
    model: Polynomial
    radius: Polynomial

    def statement(self) -> Statement:
        term, _, _, _, low, high = self.function
        claim = f"({self.radius})^2 >= ({trees.unparse(term)} - ({self.model}))^2"
        return Statement((f"{_U} >= {low}", f"{_U} <= {high}"), claim)


def of_fits(dynamics: Dynamics, budget: Budget) -> Iterator[Remainders]:
    """With ever closer fits."""
    parts: dict[Node, str] = {}
    with suppress(_Unsuited):
        outline = {
            x: _outline(parse(rate, dynamics.limits), dynamics, parts)
            for x, rate in dynamics.rates.items()
        }
        functions = {name: _function(node, dynamics, budget) for node, name in parts.items()}
        field = Problem(dynamics.flow.whole(), dynamics.limits)
        for degree in _DEGREES:
            sectors = {name: _fitted(function, degree) for name, function in functions.items()}
            images, meanings, facts = {}, {}, []
            for node, name in parts.items():
                function, *polynomials = sectors[name]
                model, radius = (substitute(p, {_U: function.argument}) for p in polynomials)
                images[name], meanings[name] = model + monomial([name]), field.term(node) - model
                facts.append(Atom(radius**2 - monomial([name, name]), ">="))
            rates = {x: substitute(_expanded(t, dynamics), images) for x, t in outline.items()}
            steps = partial(_steps, list(sectors.values()), dynamics, field)
            yield Remainders(rates, facts, meanings, steps)


def _expanded(node: Node, dynamics: Dynamics) -> Polynomial:
    return set_of((), dynamics.limits).term(node)


def _is_polynomial(node: Node, dynamics: Dynamics) -> bool:
    problem = set_of((), dynamics.limits)
    problem.term(node)
    return not problem.auxiliaries


def _variables(node: Node) -> set[str]:
    return {part.name for part in trees.walk(node) if part.op == "variable"}


def _outline(node: Node, dynamics: Dynamics, parts: dict[Node, str]) -> Node:
    """The term, with a fresh variable for each largest part that has one argument."""
    if _is_polynomial(node, dynamics):
        return node
    is_power = node.op == "^" and node.number.q == 1 and node.number >= 0
    if len(_variables(node)) > 1 and (is_power or node.op in ("+", "*", "negative")):
        return node._replace(args=tuple(_outline(part, dynamics, parts) for part in node.args))
    name = fresh_vector(1, [*dynamics.names, *parts.values()], "r")[0]
    return Node("variable", name=parts.setdefault(node, name))


def _function(node: Node, dynamics: Dynamics, budget: Budget) -> _Function:
    if len(names := sorted(_variables(node))) == 1:
        term, argument = trees.renamed(node, {names[0]: _U}), monomial(names)
    elif names and len(node.args) == 1 and _is_polynomial(node.args[0], dynamics):
        term = node._replace(args=(Node("variable", name=_U),))
        argument = _expanded(node.args[0], dynamics)
    else:
        raise _Unsuited
    centre = evaluate(argument, dynamics.centre)
    try:
        value, above = enclosure(term, Point.rational({_U: centre}))
    except Undecided:
        raise _Unsuited from None
    if value != above:
        raise _Unsuited
    below, above = (_reach((argument - centre) * side, dynamics, budget) for side in (-1, 1))
    return _Function(term, argument, centre, value, centre - below, centre + above)


def _reach(polynomial: Polynomial, dynamics: Dynamics, budget: Budget) -> fmpq:
    """A short number just above the greatest value on the region. `_steps` proves that."""
    bound, centred = monomial([unknown("bound")]), dynamics.moved(polynomial, 1)
    facts = dynamics.centred((*dynamics.bounds, *dynamics.equations))
    for degree in (0, centred.degree() + 2):
        if best := least([Condition(bound - centred, ">=", facts, degree=degree)], bound, budget):
            return outwards(max(-best.value, fmpq(0)) * fmpq(1001, 1000) + fmpq(1, 10**6), 3, 1)
    raise _Unsuited


def _fitted(function: _Function, degree: int) -> _Sector:
    """Least squares at Chebyshev's points, for the slopes of the chords from the centre."""
    term, _, centre, value, low, high = function
    length = high - low
    shares = to_float((low - centre) / length) + (1 + np.cos(np.linspace(0, np.pi, 200))) / 2
    shares = shares[abs(shares) > 1e-4]  # nearer to the centre, the slopes are noise
    offsets = shares * to_float(length)
    slopes = (floats.values(term, {_U: offsets + to_float(centre)}) - to_float(value)) / offsets
    if not 0 < (size := abs(slopes).max()) < 1e100:
        raise _Unsuited
    fit = fitting.polyfit(shares, slopes, degree)
    error = max(abs(fitting.polyval(shares, fit) - slopes).max(), size / 10**4)
    width = outwards(from_float(_ROOM * error), 2, 1)
    u, model = monomial([_U]) - centre, Polynomial.constant(value)
    for k, coefficient in enumerate(fit):
        unit = TEN ** (magnitude(width / length**k) - 2)
        model += u ** (k + 1) * (unit * (from_float(coefficient) / length**k / unit).floor())
    return _Sector(function, model, u * width)


def _steps(
    sectors: list[_Sector], dynamics: Dynamics, field: Problem, budget: Budget
) -> Proof | None:
    """For each function, the range of its argument and then its sector."""
    steps: list[Step] = []
    for sector in sectors:
        _, argument, _, _, low, high = sector.function
        for end in (Atom(argument - low, ">="), Atom(-argument + high, ">=")):
            facts = [*dynamics.bounds, *dynamics.equations, end.negation()]
            if (proof := refutation(facts, Options(), dynamics.limits, budget.share(0.3))) is None:
                return None
            steps.append(Split(end, proof))
        result = decide(sector.statement(), budget, limits=dynamics.limits)
        if result.certificate is None:
            return None
        lemma, proof, _ = result.certificate._verified()
        (negation,) = lemma.negated_claim
        assert isinstance(negation, Atom)
        steps += _carried((Split(negation.negation(), proof),), lemma, argument, field)
    return tuple(steps)


def _carried(proof: Proof, lemma: Problem, argument: Polynomial, field: Problem) -> Proof:
    """With the argument for the lemma's variable, and the field's auxiliaries for its own."""
    images, names = {_U: argument}, {}
    image = partial(substitute, images=images)
    for (op, arguments, order), term in lemma.auxiliaries.items():
        names[term.name] = field.auxiliaries[op, tuple(map(image, arguments)), order].name
        images[term.name] = monomial([names[term.name]])

    def renamed(step: Step) -> Step:
        if not isinstance(step, Law):
            return step
        terms = (term._replace(name=names.get(term.name, term.name)) for term in step.terms)
        return step._replace(terms=tuple(terms))

    def carry(steps: Proof) -> Proof:
        return tuple(renamed(mapped(step, image, carry)) for step in steps)

    return carry(proof)
