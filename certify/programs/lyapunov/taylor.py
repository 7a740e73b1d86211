"""Taylor polynomials for a field with elementary functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import flint
from flint import arb, ctx, fmpq

from certify.algebra.polynomials import monomial, substitute
from certify.algebra.rationals import snap
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Auxiliary


def polynomial(term: Auxiliary, order: int) -> Polynomial:
    """The Taylor polynomial at 0, taken at the term's argument."""
    powers = enumerate(_coefficients(term, fmpq(0), order))
    return Polynomial.sum(term.args[0] ** k * c for k, c in powers)


def model(
    rates: Mapping[str, Polynomial], auxiliaries: Iterable[Auxiliary], centre: Mapping[str, fmpq]
) -> dict[str, Polynomial]:
    """The rates with Taylor polynomials for their auxiliaries. It only guides the search."""
    order = 7 if len(rates) <= 2 else 5 if len(rates) == 3 else 3
    images = {x: monomial([x]) + value for x, value in centre.items()}
    for term in auxiliaries:
        argument = _truncated(substitute(term.args[0], images), order)
        start, total = argument.constant_term(), Polynomial({})
        for coefficient in reversed(_coefficients(term, start, order)):
            total = _truncated(total * (argument - start), order) + coefficient
        images[term.name] = total
    back, models = {x: monomial([x]) - value for x, value in centre.items()}, {}
    for x, rate in rates.items():
        centred = _truncated(substitute(rate, images), max(order + 1, rate.degree()))
        models[x] = substitute(centred - centred.constant_term(), back)
    return models


def _truncated(polynomial: Polynomial, degree: int) -> Polynomial:
    return Polynomial({m: value for m, value in polynomial.terms.items() if len(m) <= degree})


def _coefficients(term: Auxiliary, start: fmpq, order: int) -> list[fmpq]:
    """Those that are irrational are rounded."""
    with ctx.workprec(128):
        floats = map(float, _series(term, flint.arb_series([start, 1], prec=order + 1)).coeffs())
        return [snap(value, 1e-13 * max(abs(value), 1)) for value in floats]


def _series(term: Auxiliary, argument: Any) -> Any:
    match term.op:
        case "inverse":
            return 1 / argument
        case "root":
            return (argument.log() / term.order).exp()
        case "pi":
            return 0 * argument + arb.pi()
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan":
            return getattr(argument, term.op)()
        case "min" | "max":
            raise ValueError("a kink has no Taylor polynomial")
