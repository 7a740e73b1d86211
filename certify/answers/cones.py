"""Whether a matrix is copositive, and whether a polynomial or its Hessian is a sum of squares."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import Any, get_args

from flint import fmpq, fmpq_mat

from certify.answers.audit import Audit, Finding, mapping, names, status
from certify.answers.claims import Verdict, counterexample, unknown
from certify.kernel import document
from certify.kernel.check import Verified
from certify.kernel.document import natural, record, require
from certify.kernel.errors import InvalidCertificate
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity


def copositive(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    matrix = audit.symmetric(record(problem, "matrix")["matrix"])
    given, claim = [f"x{k + 1} >= 0" for k in range(matrix.nrows())], f"{form(matrix, 'x')} >= 0"
    words = ["is x'Ax >= 0 for all x >= 0, where A is", *_rows(matrix)]
    verdict: Verdict = status(answer, get_args(Verdict))
    match verdict:
        case "proved":
            proof = record(evidence, "proof")["proof"]
            verified = audit.proves("copositivity", given, claim, proof)
            lines = _level(audit, matrix, record(answer, "status", "level nonnegative"), verified)
            return Finding(verdict, words, ["proved: A is copositive", *lines])
        case "refuted":
            point = counterexample(audit, audit.problem(given, claim), answer, evidence)
            return Finding(verdict, words, [f"refuted: x'Ax < 0 at {point}"])
        case "unknown":
            return unknown(words, answer, evidence)


def _level(audit: Audit, matrix: fmpq_mat, fields: dict[str, Any], verified: Verified) -> list[str]:
    """A lies in K_r if (x1 + ... + xn)^r x'Ax is a sum of squares times products of the xi."""
    if "level" not in fields:
        record(fields, "status")
        return []
    level, problem = natural(fields["level"]), verified.problem
    audit.limits.require("degree", level)
    total = Atom(Polynomial({(f"x{k + 1}",): fmpq(1) for k in range(matrix.nrows())}), ">")
    identity = _plain(verified, [*problem.negated_claim, *[total] * level], set(problem.hypotheses))
    lines = [f"A lies in the cone K_{level}"]
    if "nonnegative" in fields:
        part = audit.symmetric(fields["nonnegative"], matrix.nrows())
        require(min(part.entries()) >= 0, "the nonnegative part has a negative entry")
        squares = (b.sum_of_squares(audit.limits) for b in identity.blocks if not b.facts)
        fits = audit.meter.sum(squares) == form(matrix - part, "x") * identity.weight
        require(fits, "the proof does not show A less its nonnegative part semidefinite")
        lines += ["A is a positive semidefinite matrix plus", *_rows(part)]
    return lines


def _plain(verified: Verified, strict: list[Fact], factors: Collection[Fact]) -> Identity:
    """The last identity, if it writes the product of `strict` by squares and the `factors`."""
    last = verified.proof[-1]
    if (
        isinstance(last, Identity)
        and list(last.strict) == strict
        and not last.multiples
        and all(fact in factors for block in last.blocks for fact in block.facts)
    ):
        return last
    raise InvalidCertificate("the proof does not end in a sum of squares of the stated shape")


def is_sos(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    text = record(problem, "polynomial")["polynomial"]
    polynomial = audit.polynomial(text)
    return _squares(audit, f"is this a sum of squares: {text}", polynomial, [], answer, evidence)


def is_sos_convex(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    fields = record(problem, "polynomial vector")
    polynomial = audit.polynomial(fields["polynomial"])
    variables = sorted(polynomial.variables())
    vector = names(fields["vector"], len(variables))
    require(set(vector).isdisjoint(variables), "the vector needs names of its own")
    along, parts = dict(zip(variables, vector, strict=True)), []
    for m, value in polynomial.terms.items():  # differentiate at each pair of its factors
        audit.meter.spend(comb(len(m), 2), len(m), value.height_bits())
        for i, j in combinations(range(len(m)), 2):
            rest = (*m[:i], along[m[i]], *m[i + 1 : j], along[m[j]], *m[j + 1 :])
            parts.append(Polynomial({tuple(sorted(rest)): 2 * value}))
    question = f"is v'Hv a sum of squares, for the Hessian H of {fields['polynomial']}"
    return _squares(audit, question, audit.meter.sum(parts), vector, answer, evidence)


def _squares(
    audit: Audit,
    question: str,
    polynomial: Polynomial,
    vector: list[str],
    answer: object,
    evidence: object,
) -> Finding:
    verdict: Verdict = status(record(answer, "status"), get_args(Verdict))
    match verdict:
        case "proved":
            proof = record(evidence, "proof")["proof"]
            verified = audit.proves("the sum of squares", (), f"{polynomial} >= 0", proof)
            _plain(verified, verified.problem.negated_claim, ())
            return Finding(verdict, [question], ["proved: it is a sum of squares"])
        case "refuted":
            _separate(audit, polynomial, vector, record(evidence, "functional proof"))
            return Finding(verdict, [question], ["refuted: it is no sum of squares"])
        case "unknown":
            return unknown([question], answer, evidence)


def _separate(
    audit: Audit, polynomial: Polynomial, vector: list[str], evidence: dict[str, Any]
) -> None:
    """A functional that is negative on the polynomial, and on no square that could occur in it."""
    scope, moments = polynomial.variables().union(vector), {}
    for text, number in mapping(evidence["functional"]).items():
        terms = document.polynomial(text, scope, audit.meter).terms
        require(list(terms.values()) == [1], "a functional is given on monomials")
        moments[next(iter(terms))] = audit.rational(number)
    parts = (Polynomial.constant(c * moments.get(m, 0)) for m, c in polynomial.terms.items())
    value = audit.meter.sum(parts).constant_term()
    require(value < 0, "the functional is not negative on the polynomial")
    basis = _halves(audit, polynomial, vector)
    bits = max(moment.height_bits() for moment in moments.values())
    audit.meter.spend(len(basis) ** 2, polynomial.degree(), bits)
    matrix = fmpq_mat([[moments.get(tuple(sorted(a + b)), 0) for b in basis] for a in basis])
    audit.proves("L(square) >= 0", (), f"{form(matrix, 'v')} >= 0", evidence["proof"])
    audit.notes.append(f"A linear functional L is {value} on it, but nonnegative on each square.")


def _halves(audit: Audit, polynomial: Polynomial, vector: Sequence[str]) -> list[Monomial]:
    """Every monomial that a square could hold. The polynomial is a quadratic form in `vector`."""
    degrees = {len(m) - 2 * bool(vector) for m in polynomial.terms}
    variables = sorted(polynomial.variables().difference(vector))
    lowest, highest = min(degrees) // 2 if len(degrees) == 1 else 0, (max(degrees) + 1) // 2
    basis: list[Monomial] = []
    for degree in range(lowest, highest + 1):
        for half in combinations_with_replacement(variables, degree):
            basis += [(*half, v) for v in vector] or [half]
            audit.limits.require("terms", comb(len(basis) + 1, 2))
    return basis


def form(matrix: fmpq_mat, stem: str) -> Polynomial:
    """The quadratic form of a symmetric matrix, in the variables stem1, stem2, and so on."""
    terms = {}
    for i, row in enumerate(matrix.tolist()):
        for j in range(i + 1):
            monomial = tuple(sorted((f"{stem}{i + 1}", f"{stem}{j + 1}")))
            terms[monomial] = row[j] if i == j else 2 * row[j]
    return Polynomial(terms)


def _rows(matrix: fmpq_mat) -> list[str]:
    return ["  " + "  ".join(map(str, row)) for row in matrix.tolist()]
