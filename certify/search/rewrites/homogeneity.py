"""Degrees for root variables, and homogenisation through an equation."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import coefficients
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Identity
from certify.proof.lemmas import UNIT, Product, ratio
from certify.sdp.build.grading import Grading
from certify.search.branch import Branch
from certify.search.rewrites.elimination import age, substitute_equal


class RootEquation(NamedTuple):
    """`equation` says that slope * name^order = radicand."""

    name: str
    order: int
    slope: Polynomial
    radicand: Polynomial
    equation: Atom


def radicals(branch: Branch) -> list[RootEquation]:
    """The auxiliary variables that are roots, innermost first."""
    found: dict[str, RootEquation] = {}
    for equation in branch.having("="):
        names = sorted((x for x in equation.polynomial.variables() if is_auxiliary(x)), key=age)
        for name in reversed(names):
            constant, *middle, slope = coefficients(equation.polynomial, name)
            if middle and constant and not any(middle) and name not in found:
                if not slope.degree():
                    constant, slope = constant * (1 / slope.constant_term()), ONE
                found[name] = RootEquation(name, len(middle) + 1, slope, -constant, equation)
                break
    ordered: list[RootEquation] = []
    while ready := [r for r in found.values() if found.keys().isdisjoint(r.radicand.variables())]:
        ordered += ready
        for radical in ready:
            del found[radical.name]
    return ordered


def grading(branch: Branch, whole: bool = False) -> Grading:
    """A root weighs its share of the radicand's degree; with `whole`, rounded up."""
    weights: dict[str, Fraction] = {}
    for radical in radicals(branch):
        if radical.slope == ONE:
            degree = max(sum(weights.get(x, 1) for x in m) for m in radical.radicand.terms)
            share = Fraction(degree, radical.order)
            weights[radical.name] = Fraction(ceil(share)) if whole else share
    unit = lcm(*(weight.denominator for weight in weights.values()))
    return Grading({name: int(weight * unit) for name, weight in weights.items()}, unit)


def is_homogeneous(branch: Branch, weights: Grading) -> bool:
    relevant = (a for a in branch.atoms if a.relation != "!=" and a not in branch.implied)
    return all(weights.is_form(atom.polynomial) for atom in relevant)


def homogenise(branch: Branch) -> bool:
    """Where a form equals a constant, multiply by its powers until every fact is a form."""
    if not branch.having("="):
        return False
    for weights in (grading(branch), grading(branch, whole=True)):
        for equation in sorted(branch.having("="), key=lambda atom: atom.polynomial.degree()):
            constant = equation.polynomial.constant_term()
            if not constant or len(equation.polynomial.variables()) < 2:
                continue
            form = ONE - equation.polynomial * (1 / constant)  # equal to 1
            step = weights.degree(form)
            others = [atom for atom in branch.atoms if atom != equation]
            if (
                not step
                or not weights.is_form(form)
                or any(is_auxiliary(x) for x in form.variables())
            ):
                continue
            if all(
                len({weights.weight(m) % step for m in a.polynomial.terms}) == 1 for a in others
            ):
                _homogenise(branch, equation, form, others, weights)
                return True
    return False


def _homogenise(
    branch: Branch, equation: Atom, form: Polynomial, others: list[Atom], weights: Grading
) -> None:
    step = weights.degree(form)
    branch.retire(equation)
    for atom in others:
        parts: dict[int, dict[Monomial, fmpq]] = {}
        top = weights.degree(atom.polynomial)
        for m, value in atom.polynomial.terms.items():
            parts.setdefault((top - weights.weight(m)) // step, {})[m] = value
        if len(parts) > 1:
            total = Polynomial({})
            for power in range(max(parts), -1, -1):
                total = total * form + Polynomial(parts.get(power, {}))
            substitute_equal(branch, atom, total, equation)
    positive = Atom(form, ">")
    negation = positive.negation()
    multiple = (ONE * ratio(form - 1, equation.polynomial), equation)
    proof = (Identity(UNIT, (), (Product().block(negation),), (multiple,)),)
    branch.derive(positive, proof)
