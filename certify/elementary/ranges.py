"""Claims with room to spare: bound each function by polynomials on the range of its argument.

This is the method of templates (Magron, Allamigeon, Gaubert and Werner). A range is halved where
sample points show that its template is too loose.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from itertools import islice, product
from random import Random

from flint import arb, fmpq

from certify.algebra.fields import midpoint
from certify.elementary import templates
from certify.elementary.curve import Balls, ball_of, defined, evaluate
from certify.elementary.derivation import Derivation, atoms_of
from certify.elementary.series import scale
from certify.elementary.tangents import polynomially
from certify.elementary.templates import Range
from certify.kernel.elementary import Application
from certify.kernel.statement import Atom, Problem
from certify.proof.lemmas import either
from certify.search.branch import Branch
from certify.search.schedule import Search, capped

Ranges = dict[Application, Range]
_SAMPLES, _CORNERS, _STEPS = 300, 64, 1024
_DEEPEST = 10  # halvings


class SampledBox:
    """Sample points of the bounded variables, each with the values that they determine."""

    def __init__(self, problem: Problem) -> None:
        self.problem, box = problem, _box(problem)
        self.definitions = defined(problem.facts, problem.applications, set(box))
        random = Random(0)
        shares = [
            list(corner) for corner in islice(product((0, _STEPS), repeat=len(box)), _CORNERS)
        ]
        shares += [[random.randrange(_STEPS + 1) for _ in box] for _ in range(_SAMPLES * bool(box))]
        self.points: list[Balls] = []
        for share in shares:
            pairs = zip(box.items(), share, strict=True)
            self.points.append(
                self.completed({x: arb(a + (b - a) * k / _STEPS) for (x, (a, b)), k in pairs})
            )
        self.free = list(box)

    def completed(self, balls: Balls, errors: dict[str, fmpq] | None = None) -> Balls:
        for name, definition in self.definitions.items():
            balls[name] = ball_of(definition, balls) + arb(0, (errors or {}).get(name, 0))
        return balls

    def is_roomy(self, point: Balls, errors: dict[str, fmpq]) -> bool:
        """Whether a fact fails at the point in spite of the errors, if the box lets one tell."""
        balls = self.completed({x: point[x] for x in self.free}, errors)
        atoms = atoms_of([*self.problem.negated_claim, *self.problem.hypotheses])
        if not all(atom.polynomial.variables() <= balls.keys() for atom in atoms):
            return True
        values = [evaluate(atom.polynomial, balls) for atom in atoms if ">" in atom.relation]
        return not values or any(value < 0 or not value.is_finite() for value in values)


def _box(problem: Problem) -> dict[str, tuple[fmpq, fmpq]]:
    ends: dict[str, dict[bool, fmpq]] = {}
    for atom in atoms_of(problem.hypotheses):
        linear = [(m[0], c) for m, c in atom.polynomial.terms.items() if m]
        if ">" in atom.relation and atom.polynomial.degree() == len(linear) == 1:
            ((name, slope),) = linear
            ends.setdefault(name, {})[slope > 0] = -atom.polynomial.constant_term() / slope
    bounded = (x for x in problem.variables if len(ends.get(x, ())) == 2)
    return {x: (ends[x][True], ends[x][False]) for x in bounded}


def by_templates(box: SampledBox, steps: Derivation, degree: int) -> Search:
    problem, ranges = box.problem, Ranges()
    known = atoms_of([*problem.hypotheses, *problem.definitions])
    own = len(known)
    for term in (term for term in problem.applications if term.name in box.definitions):
        balls = (evaluate(term.argument, point) for point in box.points)
        values = [midpoint(ball) for ball in balls if ball.is_finite()]
        if values and min(values) == max(values):
            known += yield from templates.of_constant(
                steps, term, known, box.points[0][term.name], degree
            )
        elif values and (
            found := (yield from _range(steps, term, known, min(values), max(values)))
        ):
            ranges[term] = found
            known += found.ends
            if any(term.name in other.argument.variables() for other in problem.applications):
                known += yield from templates.of_range(steps, term, found, degree)
    if len(known) == own:
        return None
    proof = yield from _refine(box, steps.child(), known[own:], ranges, box.points, degree, 0)
    return proof and steps.close(proof)


def _range(
    steps: Derivation, term: Application, known: list[Atom], least: fmpq, most: fmpq
) -> Generator[float, None, Range | None]:
    """A proved range that holds the values that were seen."""
    grid, ends = scale(most - least) / 64, []
    for side, seen in ((1, least), (-1, most)):
        for margin in (0, (most - least) / 16, (most - least) / 2):
            end = side * grid * ((side * seen - margin) / grid).floor()
            atom = Atom((term.argument - end) * side, ">=")
            branch = Branch([*known, atom.negation()], atom.negation())
            if proof := (yield from capped(steps.context.refute(branch, steps.context), 0.3)):
                ends.append((end, steps.derive(atom, proof)))
                break
        else:
            return None
    return Range(ends[0][0], ends[1][0], (ends[0][1], ends[1][1]))


def _refine(
    box: SampledBox,
    steps: Derivation,
    known: Sequence[Atom],
    ranges: Ranges,
    points: list[Balls],
    degree: int,
    depth: int,
) -> Search:
    yield 2e-5 * len(points) * len(box.definitions)
    fits = {term: templates.fit(term, found, degree) for term, found in ranges.items()}
    errors = {term.name: 2 * fit.error for term, fit in fits.items() if fit}
    tight = [point for point in points if not box.is_roomy(point, errors)]
    if not tight:
        inner, atoms = steps.child(), [*known, *(end for r in ranges.values() for end in r.ends)]
        for term, found in ranges.items():
            atoms += yield from templates.of_range(inner, term, found, degree)
        if proof := (yield from capped(polynomially(box.problem, inner, atoms), 2)):
            return proof
    if not errors or not degree or depth == _DEEPEST:
        return None
    # The template that is too loose by itself at the most points, or else the loosest.
    blame = {
        x: sum(not box.is_roomy(point, {x: error}) for point in tight[:20])
        for x, error in errors.items()
    }
    term = max(
        (t for t in ranges if t.name in errors), key=lambda t: (blame[t.name], errors[t.name])
    )
    proofs = []
    for half in (halves := ranges[term].halves(term)):
        inside = [
            p for p in points if half.low <= midpoint(evaluate(term.argument, p)) <= half.high
        ]
        proof = yield from _refine(
            box, steps, known, {**ranges, term: half}, inside, degree, depth + 1
        )
        if proof is None:
            return None
        proofs.append(proof)
    return either(halves[1].ends[0], proofs[1], proofs[0])
