"""Whether a measure has given moments: on the line, on the circle, or on a set.

Each question is read as the integrals of some polynomials over a set. A matrix measure is a
scalar one in more variables, since a positive semidefinite weight is a sum of matrices v v*.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise, product
from typing import Any, NamedTuple, get_args

from flint import fmpq, fmpq_poly

from certify.answers.audit import Audit, Finding, givens, listed, mapping, status
from certify.answers.claims import Verdict, unknown
from certify.answers.points import Witness
from certify.kernel.document import array, record, require
from certify.kernel.polynomial import ONE, Polynomial

Complex = tuple[Polynomial, Polynomial]  # the real and the imaginary part
_X, _Y, _ZERO = Polynomial.variable("x"), Polynomial.variable("y"), Polynomial({})


class MomentData(NamedTuple):
    """Is there a measure on the set where `given` holds, with these integrals?"""

    given: tuple[str, ...]
    pairs: list[tuple[Polynomial, fmpq]]


def hankel(audit: Audit, problem: object) -> MomentData:
    pairs = []
    for k, moment in enumerate(_moments(audit, record(problem, "moments")["moments"])):
        for indices, value in moment.items():
            audit.meter.spend(1, k)
            pairs.append(
                (Polynomial({(*sorted(f"v{i}" for i in indices), *"x" * k): fmpq(1)}), value)
            )
    return MomentData((), pairs)


def toeplitz(audit: Audit, problem: object) -> MomentData:
    """With z = x + iy and a = u + iw, entry (i, j) of moment k integrates z^k a_i conj(a_j)."""
    fields = record(problem, "real imaginary")
    real, imaginary = _moments(audit, fields["real"]), _moments(audit, fields["imaginary"])
    require(list(map(list, real)) == list(map(list, imaginary)), "the two parts differ in shape")
    power, pairs = (ONE, _ZERO), []
    for k, moment in enumerate(real):
        for indices, value in moment.items():
            entry = power
            for i, side in zip(indices, (1, -1), strict=False):
                u, w = Polynomial.variable(f"u{i}"), Polynomial.variable(f"w{i}")
                entry = _times(audit, entry, (u, w * side))
            pairs += [(entry[0], value), (entry[1], imaginary[k][indices])]
        power = _times(audit, power, (_X, _Y))
    return MomentData(("x^2 + y^2 = 1",), pairs)


def on_set(audit: Audit, problem: object) -> MomentData:
    fields = record(problem, "moments given")
    moments = mapping(fields["moments"]).items()
    pairs = [(audit.polynomial(text), audit.rational(value)) for text, value in moments]
    return MomentData(audit.formulas(fields["given"]), pairs)


def _moments(audit: Audit, value: object) -> list[dict[tuple[int, ...], fmpq]]:
    """The entries of each moment by row and column, from 1. A number has no indices."""
    moments = array(value)
    audit.limits.require("degree", len(moments) - 1)
    if all(isinstance(moment, str) for moment in moments):
        return [{(): number} for number in audit.vector(moments)]
    size = len(array(moments[0]))
    matrices = [audit.square(moment, size) for moment in moments]
    places = list(product(range(size), repeat=2))
    return [{(i + 1, j + 1): matrix[i, j] for i, j in places} for matrix in matrices]


def _times(audit: Audit, first: Complex, second: Complex) -> Complex:
    ac, ad, bc, bd = (audit.meter.product([(p, 1), (q, 1)]) for p in first for q in second)
    return ac - bd, ad + bc


def measure(
    read: Callable[[Audit, object], MomentData],
    audit: Audit,
    problem: object,
    answer: object,
    evidence: object,
) -> Finding:
    integrals = read(audit, problem)
    words = ["is there a measure with", *(f"  integral of {p} = {m}" for p, m in integrals.pairs)]
    words += givens(integrals.given)
    subject = audit.problem(integrals.given, "false")
    verdict: Verdict = status(answer, get_args(Verdict))
    match verdict:
        case "proved":
            require(evidence == {}, "atoms take no evidence")
            lines = atoms(audit, integrals, record(answer, "status atoms")["atoms"])
            return Finding(verdict, words, ["proved: this measure has them", *lines], subject)
        case "refuted":
            record(answer, "status")
            _separate(audit, integrals, evidence)
            return Finding(verdict, words, ["refuted: no measure has them"], subject)
        case "unknown":
            return unknown(words, answer, evidence)


def atoms(audit: Audit, integrals: MomentData, entries: object) -> list[str]:
    """Irrational atoms come with all their conjugates, so that their sum is a trace."""
    region, lines = audit.problem(integrals.given, "false"), []
    variables = set().union(*(p.variables() for p, _ in integrals.pairs))
    orbits: dict[tuple[int, str], Counter[tuple[fmpq, fmpq]]] = defaultdict(Counter)
    totals = [_ZERO] * len(integrals.pairs)
    for entry in array(entries):
        fields = record(entry, "weight point")
        point = Witness(audit, fields["point"])
        point.feasible(region)
        require(variables <= point.coordinates.keys(), "an atom lacks a coordinate")
        weight = point.term(fields["weight"], point.generator)
        require(point.sign(weight) > 0, "the weight of an atom is not positive")
        values = [
            point.times(weight, point.evaluate(p, point.coordinates)) for p, _ in integrals.pairs
        ]
        require(all(value.keys() <= {()} for value in values), "an atom must be algebraic")
        parts = [value.get((), fmpq_poly([])) for value in values]
        totals = [audit.meter.sum((totals[k], _mean(point, p))) for k, p in enumerate(parts)]
        orbit = orbits[point.modulus.degree(), str([point.modulus, *parts])]
        orbit[min(point.interval), max(point.interval)] += 1
        lines.append(f"  weight {fields['weight']} at {point.words}")
    for (degree, _), orbit in orbits.items():
        require(len(orbit) == degree and len(set(orbit.values())) == 1, "an atom lacks a conjugate")
        require(all(a[1] < b[0] for a, b in pairwise(sorted(orbit))), "conjugate atoms overlap")
    right = totals == [ONE * moment for _, moment in integrals.pairs]
    require(right, "the atoms have other moments")
    audit.notes.append("Each atom lies in the set, and their moments were added up exactly.")
    return lines


def _mean(point: Witness, element: fmpq_poly) -> Polynomial:
    """Over the n roots of m, the sum of p is the top coefficient of p m' mod m, over that of m."""
    modulus, degree = point.modulus, point.modulus.degree()
    remainder = point.exact(element * modulus.derivative()).get((), fmpq_poly([]))
    return ONE * (remainder[degree - 1] / modulus[degree] / degree)


def _separate(audit: Audit, integrals: MomentData, evidence: object) -> None:
    """A nonnegative polynomial with a negative integral, or one whose zeros are too few."""
    fields = record(evidence, "separator", "vanishing")
    separator, value, proof = _combination(audit, integrals, fields["separator"])
    audit.proves("the separator's sign", integrals.given, f"{separator} >= 0", proof)
    audit.notes.append(f"{separator} is nonnegative on the set, and has the integral {value}.")
    if "vanishing" not in fields:
        require(value < 0, "the integral of the separator is not negative")
        return
    require(value == 0, "the integral of the separator is not zero")
    vanishing, other, proof = _combination(audit, integrals, fields["vanishing"])
    audit.proves("the vanishing", [*integrals.given, f"{separator} = 0"], f"{vanishing} = 0", proof)
    require(other, "the polynomial that must vanish has the integral 0")
    audit.notes.append(f"So a measure lives where {vanishing} = 0, whose integral is {other}.")


def _combination(
    audit: Audit, integrals: MomentData, entry: object
) -> tuple[Polynomial, fmpq, Any]:
    """A linear combination of the polynomials, its integral, and the proof that comes with it."""
    fields = record(entry, "coefficients proof")
    weights = audit.vector(listed(fields["coefficients"], len(integrals.pairs)))
    pairs = [(ONE * weights[k], p, value) for k, (p, value) in enumerate(integrals.pairs)]
    polynomial = audit.meter.sum(audit.meter.product([(w, 1), (p, 1)]) for w, p, _ in pairs)
    integral = audit.meter.sum(w * value for w, _, value in pairs)
    return polynomial, integral.constant_term(), fields["proof"]
