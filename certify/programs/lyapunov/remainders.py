"""A field with elementary functions as a polynomial one, in further variables that are small."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from certify.algebra.polynomials import evaluate, monomial, substitute
from certify.kernel.elementary import instance
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Proof
from certify.kernel.work import Meter
from certify.programs.lyapunov import taylor
from certify.programs.lyapunov.dynamics import Dynamics
from certify.runtime.budget import Budget


class Remainders(NamedTuple):
    """Each function is a polynomial plus a variable, the remainder, which the `facts` bound."""

    rates: dict[str, Polynomial]
    facts: list[Atom]
    meanings: dict[str, Polynomial]  # of each remainder, in the auxiliaries of the field
    steps: Callable[[Budget], Proof | None]  # that give the facts, with those meanings


def is_trigonometric(dynamics: Dynamics) -> bool:
    """Whether all functions are sines or cosines, of polynomials that vanish at the equilibrium."""
    return all(
        term.op in ("sin", "cos")
        and term.args[0].variables() <= dynamics.centre.keys()
        and not evaluate(term.args[0], dynamics.centre)
        for term in dynamics.auxiliaries
    )


def of_taylor(dynamics: Dynamics) -> Iterator[Remainders]:
    """For a trigonometric field, at rising orders. The kernel's law bounds them everywhere."""
    return (_of_order(dynamics, order) for order in (3, 5, 7, 9))


def _of_order(dynamics: Dynamics, order: int) -> Remainders:
    laws, images, meanings = [], {}, {}
    for term in dynamics.auxiliaries:
        laws.append(instance("remainder", (term.application(),), order, Meter(dynamics.limits, 0)))
        name, start = monomial([term.name]), taylor.polynomial(term, order)
        images[term.name], meanings[term.name] = name + start, name - start
    rates = {x: substitute(rate, images) for x, rate in dynamics.exact.items()}
    bounds = [fact for law in laws for fact in law.facts if isinstance(fact, Atom)]
    facts = [Atom(substitute(p, images), relation) for p, relation in bounds]
    return Remainders(rates, facts, meanings, lambda budget: tuple(laws))
