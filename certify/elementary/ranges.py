"""Claims with room to spare: bound each function by polynomials on the range of its argument.

This is the method of templates (Magron, Allamigeon, Gaubert and Werner), with interpolation at
Chebyshev's points for the templates.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from itertools import islice, product
from random import Random

from flint import arb, fmpq, fmpq_mat, fmpq_poly

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import combine
from certify.elementary import identities, sweep
from certify.elementary.curve import Balls, Curve, ball_of, defined, evaluate
from certify.elementary.derivation import Derivation, atoms_of
from certify.elementary.evidence import Evidence, Rewrite, given
from certify.elementary.series import above, nearest, scale
from certify.elementary.tangents import polynomially
from certify.kernel.elementary import Application
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem
from certify.search.branch import Branch
from certify.search.schedule import Search, capped

Found = Generator[float, None, list[Atom]]
_SAMPLES, _GRID = 200, 160


def samples(problem: Problem) -> list[Balls]:
    """The corners of the box and random points in it, with all that the bounded variables fix."""
    ends: dict[str, dict[bool, fmpq]] = {}
    for atom in atoms_of(problem.hypotheses):
        linear = [(m[0], c) for m, c in atom.polynomial.terms.items() if m]
        if ">" in atom.relation and atom.polynomial.degree() == len(linear) == 1:
            ((name, slope),) = linear
            ends.setdefault(name, {})[slope > 0] = -atom.polynomial.constant_term() / slope
    box = {x: pair for x, pair in ends.items() if len(pair) == 2 and x in problem.variables}
    random = Random(0)
    shares = [list(corner) for corner in islice(product((0, 1024), repeat=len(box)), 64)]
    shares += [[random.randrange(1025) for _ in box] for _ in range(_SAMPLES * bool(box))]
    definitions, points = defined(problem.facts, problem.applications, set(box)), []
    for share in shares:
        pairs = zip(box.items(), share, strict=True)
        balls = {x: arb(end[True] + (end[False] - end[True]) * k / 1024) for (x, end), k in pairs}
        for name, definition in definitions.items():
            balls[name] = ball_of(definition, balls)
        points.append(balls)
    return points


def by_templates(problem: Problem, outer: Derivation, points: list[Balls], degree: int) -> Search:
    steps, atoms = outer.child(), list[Atom]()
    for term in problem.applications:
        if term.name in points[0]:
            known = [f for f in problem.facts if f not in problem.negated_claim]
            atoms += yield from _Templates(steps, term, [*atoms_of(known), *atoms]).bounds(
                points, degree
            )
    proof = (yield from polynomially(problem, steps, atoms)) if atoms else None
    return proof and outer.close(proof)


class _Templates:
    def __init__(self, steps: Derivation, term: Application, known: list[Atom]) -> None:
        self.steps, self.term, self.known = steps, term, known

    def bounds(self, points: list[Balls], degree: int) -> Found:
        balls = (evaluate(self.term.argument, point) for point in points)
        values = [midpoint(ball) for ball in balls if ball.is_finite()]
        if not values or not points[0][self.term.name].is_finite() and min(values) == max(values):
            return []
        if min(values) == max(values):
            return (yield from self.of_constant(midpoint(points[0][self.term.name]), degree))
        for margin in (0, fmpq(1, 16)):
            width = max(values) - min(values)
            grid = scale(width) / 64
            low, high = (
                ((min(values) - margin * width) / grid).floor() * grid,
                ((max(values) + margin * width) / grid).ceil() * grid,
            )
            if ends := (yield from self.range(low, high)):
                return (yield from self.of_range(low, high, ends, degree))
        return []

    def of_constant(self, value: fmpq, degree: int) -> Found:
        grid, atoms = scale(value) / 2 ** (12 + 4 * degree), []
        for side in (1, -1):
            atom = Atom((self.term.value() - nearest(value, grid)) * side + grid, ">=")
            curve = Curve("", [*self.known, atom.negation()], list(self.steps.terms.values()))
            if proof := (yield from sweep.refute(curve, self.steps.child())):
                atoms.append(self.steps.derive(atom, proof))
        return atoms

    def range(self, low: fmpq, high: fmpq) -> Found:
        context, argument = self.steps.context, self.term.argument
        ends = [Atom(argument - low, ">="), Atom(-argument + high, ">=")]
        for end in ends:
            branch = Branch([*self.known, end.negation()], end.negation())
            if not (proof := (yield from capped(context.refute(branch, context), 1))):
                return []
            self.steps.derive(end, proof)
        return ends

    def of_range(self, low: fmpq, high: fmpq, ends: list[Atom], degree: int) -> Found:
        """The bounds are proved of a new variable u, which is the argument."""
        steps, term = self.steps, self.term
        fit = _fit(term.function, low, high, degree)
        if fit is None:
            return []
        u, equation = steps.quotient(term.argument)
        zero = given(equation)
        inside = [
            steps.lemma(
                Atom(end.polynomial + (u - term.argument) * side, ">="),
                _plus(given(end), zero.times(side)),
            )
            for end, side in zip(ends, (1, -1), strict=True)
        ]
        copy = Application("", term.function, u)
        if domain := copy.condition():
            branch = Branch([*inside, domain.negation()], domain.negation())
            if not (proof := steps.context.try_briefly(branch, 0.1)):
                return []
            steps.derive(domain, proof)
        copy = steps.apply(term.function, u)
        link, atoms = identities.congruent(steps, term, copy, zero.times(-1)), []
        for side in (1, -1):
            own = Atom((copy.value() - _at(fit[0], u)) * side + fit[1], ">=")
            curve = Curve(min(u.variables()), [*inside, own.negation()], [copy])
            if proof := (yield from sweep.refute(curve, steps.child())):
                atom = Atom((term.value() - _at(fit[0], term.argument)) * side + fit[1], ">=")
                why = _plus(given(steps.derive(own, proof)), link.times(side))
                atoms.append(steps.lemma(atom, why, [Rewrite(equation, (*u.variables(),))]))
        return atoms


def _plus(first: Evidence, second: Evidence) -> Callable[[], Evidence]:
    return lambda: first + second


def _at(polynomial: fmpq_poly, argument: Polynomial) -> Polynomial:
    return combine(polynomial.coeffs(), [argument**k for k in range(polynomial.length())])


def _fit(function: str, low: fmpq, high: fmpq, degree: int) -> tuple[fmpq_poly, fmpq] | None:
    """A polynomial with short coefficients near the function, and a little more than its error."""
    nodes = [
        (low + high) / 2
        + (high - low)
        / 2
        * nearest(midpoint(arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * degree + 2))), fmpq(1, 256))
        for k in range(degree + 1)
    ]
    grid = [low + (high - low) * k / _GRID for k in range(_GRID + 1)]
    balls = {x: getattr(arb(x), function)() for x in (*nodes, *grid)}
    if not all(ball.is_finite() for ball in balls.values()):
        return None
    values = {x: midpoint(ball) for x, ball in balls.items()}
    powers = fmpq_mat([[x**k for k in range(degree + 1)] for x in nodes])
    fit = fmpq_poly(powers.solve(fmpq_mat([[values[x]] for x in nodes])).entries())
    errors = [values[x] - fit(x) for x in grid]
    error, reach = (max(errors) - min(errors)) / 2, scale(max(abs(low), abs(high)))
    fit += (max(errors) + min(errors)) / 2
    short = [nearest(c, scale(error) / 256 / (2 * reach) ** k) for k, c in enumerate(fit.coeffs())]
    return fmpq_poly(short), above(error * 9 / 8, 4)
