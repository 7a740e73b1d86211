"""Polynomials above and below one function on a range, by interpolation at Chebyshev's points."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import combine
from certify.elementary import identities, sweep
from certify.elementary.curve import Parametrisation
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import Evidence, Rewrite, given
from certify.elementary.series import above, nearest, scale
from certify.kernel.elementary import Application
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.search.branch import Branch

Found = Generator[float, None, list[Atom]]
_GRID = 48


class Range(NamedTuple):
    """`ends` are the facts that keep an argument between the two numbers."""

    low: fmpq
    high: fmpq
    ends: tuple[Atom, Atom]

    def halves(self, term: Application) -> tuple[Range, Range]:
        middle = (self.low + self.high) / 2
        beyond = Atom(term.argument - middle, ">")
        lower = Range(self.low, middle, (self.ends[0], beyond.negation()))
        return lower, Range(middle, self.high, (beyond, self.ends[1]))


class Fit(NamedTuple):
    """A polynomial with short coefficients, and a little more than its error."""

    polynomial: fmpq_poly
    error: fmpq

    def bound(self, term: Application, side: int) -> Atom:
        powers = [term.argument**k for k in range(self.polynomial.length())]
        gap: Polynomial = term.value() - combine(self.polynomial.coeffs(), powers)
        return Atom(gap * side + self.error, ">=")


def fit(term: Application, span: Range, degree: int) -> Fit | None:
    low, high, _ = span
    angles = (fmpq(2 * k + 1, 2 * degree + 2) for k in range(degree + 1))
    shares = (nearest(midpoint(arb.cos_pi_fmpq(angle)), fmpq(1, 256)) for angle in angles)
    nodes = [(low + high) / 2 + (high - low) / 2 * share for share in shares]
    grid = [low + (high - low) * k / _GRID for k in range(_GRID + 1)]
    balls = {x: getattr(arb(x), term.function)() for x in (*nodes, *grid)}
    if not all(ball.is_finite() for ball in balls.values()):
        return None
    values = {x: midpoint(ball) for x, ball in balls.items()}
    powers = fmpq_mat([[x**k for k in range(degree + 1)] for x in nodes])
    exact = fmpq_poly(powers.solve(fmpq_mat([[values[x]] for x in nodes])).entries())
    errors = [values[x] - exact(x) for x in grid]
    error, reach = (max(errors) - min(errors)) / 2, 2 * scale(max(abs(low), abs(high)))
    centred = (exact + (max(errors) + min(errors)) / 2).coeffs()
    short = [nearest(c, scale(error) / 128 / reach**k) for k, c in enumerate(centred)]
    return Fit(fmpq_poly(short), above(error * 5 / 4, 4))


def of_constant(
    steps: Derivation, term: Application, known: list[Atom], ball: arb, degree: int
) -> Found:
    if not ball.is_finite():
        return []
    grid, atoms = scale(midpoint(ball)) / (1 << 12 + 4 * degree), []
    for side in (1, -1):
        atom = Atom((term.value() - nearest(midpoint(ball), grid)) * side + grid, ">=")
        curve = Parametrisation("", [*known, atom.negation()], list(steps.terms.values()))
        if proof := (yield from sweep.refute(curve, steps.child())):
            atoms.append(steps.derive(atom, proof))
    return atoms


def of_range(steps: Derivation, term: Application, span: Range, degree: int) -> Found:
    """The bounds are proved of a new variable u, which is the argument."""
    if (found := fit(term, span, degree)) is None:
        return []
    u, equation = steps.quotient(term.argument)
    (name,), zero, inside = u.variables(), given(equation), []
    for end, side in zip(span.ends, (1, -1), strict=True):
        atom = Atom(end.polynomial + (u - term.argument) * side, ">=")
        inside.append(steps.lemma(atom, partial(Evidence.__add__, given(end), zero.times(side))))
    if domain := term._replace(argument=u).condition():
        branch = Branch([*inside, domain.negation()], domain.negation())
        if not (proof := steps.context.try_briefly(branch, 0.1)):
            return []
        steps.derive(domain, proof)
    copy = steps.apply(term.function, u)
    link, atoms = identities.congruent(steps, term, copy, zero.times(-1)), []
    for side in (1, -1):
        own = found.bound(copy, side)
        curve = Parametrisation(name, [*inside, own.negation()], [copy])
        if proof := (yield from sweep.refute(curve, steps.child())):
            why = partial(Evidence.__add__, given(steps.derive(own, proof)), link.times(side))
            atoms.append(steps.lemma(found.bound(term, side), why, [Rewrite(equation, (name,))]))
    return atoms
