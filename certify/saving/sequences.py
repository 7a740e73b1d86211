"""The answers of `hankel`, `toeplitz` and `on_set`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mat, fmpq_poly

from certify.algebra.fields import Field
from certify.algebra.polynomials import combine, divide, from_univariate
from certify.answers import sequences
from certify.answers.audit import Audit
from certify.answers.sequences import MomentData
from certify.kernel.errors import InvalidCertificate, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Statement
from certify.kernel.steps import Identity
from certify.programs.modelling.conditions import Representation, fresh_vector
from certify.programs.modelling.optimum import pivots
from certify.programs.modelling.proofs import certified, identity, set_of
from certify.programs.moments.measure import Measure, MomentQuestion, Separation
from certify.programs.moments.truncation import MatrixAtom
from certify.proof.lemmas import UNIT
from certify.results import Status
from certify.saving import points
from certify.saving.drafts import Draft, Fields, plain, undecided

Row = list[fmpq_poly]


def of_measure(result: Measure, limits: Limits) -> Draft:
    assert result._question is not None
    kind, problem = result._question.call, dict(result._question.problem)
    audit = Audit(limits._replace(work=100 * limits.work), 0)
    match result.status:
        case Status.PROVED:
            atoms = _atoms(result._question, result._masses, audit)
            return Draft(kind, problem, {"status": "proved", "atoms": atoms}, {})
        case Status.REFUTED:
            assert result._separation is not None
            evidence = _evidence(result._question, result._separation, audit)
            return Draft(kind, problem, {"status": "refuted"}, evidence)
        case Status.UNKNOWN:
            return undecided(kind, problem)


def _integrals(question: MomentQuestion, audit: Audit) -> MomentData:
    match question.call:
        case "hankel":
            return sequences.hankel(audit, plain(question.problem))
        case "toeplitz":
            return sequences.toeplitz(audit, plain(question.problem))
        case "on_set":
            return sequences.on_set(audit, plain(question.problem))


def _atoms(question: MomentQuestion, masses: Sequence[MatrixAtom], audit: Audit) -> list[Fields]:
    """With intervals that are narrow enough for the checker."""
    integrals = _integrals(question, audit)
    variables = set().union(*(p.variables() for p, _ in integrals.pairs))
    pieces = [
        (mass.field, *piece) for mass in masses for piece in _pieces(question, mass, variables)
    ]
    for places in points.PLACES:
        atoms = [
            {
                "weight": str(from_univariate(weight, points.root_name(coordinates))),
                "point": points.in_field(field, coordinates, places),
            }
            for field, weight, coordinates in pieces
        ]
        try:
            sequences.atoms(audit, integrals, atoms)
        except InvalidCertificate:
            continue
        break
    return atoms


def _pieces(
    question: MomentQuestion, mass: MatrixAtom, variables: set[str]
) -> Iterator[tuple[fmpq_poly, dict[str, fmpq_poly]]]:
    """Scalar weights at points. A matrix weight is split into parts of rank one."""
    size, place = len(mass.weight), mass.point.coordinates
    if question.call == "toeplitz" and "u1" in variables:
        names = [*fresh_vector(size // 2, stem="u"), *fresh_vector(size // 2, stem="w")]
        for pivot, row in _rank_one(mass.field, mass.weight):  # the real form holds each part twice
            yield pivot / 2, place | dict(zip(names, row, strict=True))
    elif question.call == "hankel" and "v1" in variables:
        for pivot, row in _rank_one(mass.field, mass.weight):
            yield pivot, place | dict(zip(fresh_vector(size), row, strict=True))
    else:
        yield mass.weight[0][0], place


def _rank_one(field: Field, matrix: list[Row]) -> Iterator[tuple[fmpq_poly, Row]]:
    """The LDL factors of a positive semidefinite matrix over a number field."""
    for k in range(len(matrix)):
        if pivot := matrix[k][k]:
            inverse = field.inverse(pivot)
            unit = [entry * inverse % field.minimal for entry in matrix[k]]
            yield pivot, unit
            matrix = [
                [(entry - row[k] * unit[j]) % field.minimal for j, entry in enumerate(row)]
                for row in matrix
            ]


def _evidence(question: MomentQuestion, separation: Separation, audit: Audit) -> Fields:
    (given, pairs), limits = _integrals(question, audit), audit.limits
    basis, (separator, terms, vanishing) = [p for p, _ in pairs], separation
    if question.call == "toeplitz":
        (circle,) = set_of(given, limits).facts
        assert isinstance(circle, Atom)
        reduced = [divide(p, circle.polynomial)[1] for p in (*basis, separator)]
        weights = _solved(reduced[:-1], reduced[-1])
        multiple = divide(combine(weights, basis) - separator, circle.polynomial)[0]
        separator, terms = (
            combine(weights, basis),
            Representation(terms.blocks, ((multiple, circle),)),
        )
    else:
        weights = _coefficients(basis, separator)
    proof = identity(Atom(separator, ">="), terms)
    sign = certified(Statement(given, f"{separator} >= 0"), proof, limits)
    evidence = {"separator": {"coefficients": weights, "proof": sign}}
    if vanishing is not None:  # its square is a multiple of the separator
        multiples = ((-divide(vanishing**2, separator)[0], Atom(separator, "=")),)
        statement = Statement((*given, f"{separator} = 0"), f"{vanishing} = 0")
        zero = certified(
            statement, (Identity(UNIT, (Atom(vanishing, "!="),), (), multiples),), limits
        )
        evidence["vanishing"] = {"coefficients": _coefficients(basis, vanishing), "proof": zero}
    return evidence


def _coefficients(monomials: list[Polynomial], target: Polynomial) -> list[fmpq]:
    """A monomial that is listed twice takes its coefficient the first time."""
    left = dict(target.terms)
    return [left.pop(next(iter(m.terms)), fmpq()) for m in monomials]


def _solved(basis: list[Polynomial], target: Polynomial) -> list[fmpq]:
    """Weights that combine the basis to the target."""
    columns = [*basis, target]
    rows = dict.fromkeys(m for p in columns for m in p.terms)
    matrix = fmpq_mat([[p.terms.get(m, 0) for p in columns] for m in rows])
    echelon, weights = matrix.rref()[0], [fmpq()] * len(basis)
    for row, column in enumerate(pivots(matrix)):
        weights[column] = echelon[row, len(basis)]
    return weights
