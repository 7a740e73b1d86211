"""From representations to certificates that the kernel has accepted."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.polynomials import monomial
from certify.certificate import Certificate
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Problem, Statement
from certify.kernel.steps import Block, Identity, Proof
from certify.optimize.decimals import fraction
from certify.programs.modelling.calls import quiet
from certify.programs.modelling.conditions import Representation, form, fresh_vector
from certify.proof.cases import cases
from certify.proof.lemmas import UNIT
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.exact.factoring import factored
from certify.search.branch import Branch
from certify.search.refutation import refute
from certify.search.schedule import Context, Options, run

_MOST_CASES = 256


def fractions(matrix: fmpq_mat) -> list[list[Fraction]]:
    return [list(map(fraction, row)) for row in matrix.tolist()]


def identity(atom: Atom, representation: Representation, margin: fmpq = UNIT) -> Proof:
    """Refute the negation of an atom. For ">", the representation leaves out the `margin`."""
    blocks, multiples = representation.blocks, tuple(representation.multiples)
    negation = atom.negation()
    if atom.relation == ">":
        return (Identity(margin, (), (Block((negation,), (ONE,), (UNIT,)), *blocks), multiples),)
    if atom.relation == "=":
        multiples = tuple((-multiplier * atom.polynomial, fact) for multiplier, fact in multiples)
    return (Identity(UNIT, (negation,), blocks, multiples),)


def certified(statement: Statement, proof: Proof, limits: Limits) -> Certificate:
    with stage("check"):
        return Certificate.from_proof(Problem(statement, limits), proof)


def refutation(
    facts: Sequence[Fact], options: Options, limits: Limits, budget: Budget
) -> Proof | None:
    """The prover's refutation of some facts, the last of which is the goal."""
    context = Context(quiet(budget), options, limits, refute)
    return run(refute(Branch(facts, facts[-1]), context), context.budget)


def set_of(given: Sequence[str], limits: Limits) -> Problem:
    """The problem whose facts are those of the givens alone."""
    return Problem(Statement(tuple(given), "false"), limits)


def branches(facts: Sequence[Fact]) -> list[tuple[Atom, ...]]:
    """All the `cases` of the facts, if they are few enough."""
    found = list(islice(cases(facts), _MOST_CASES + 1))
    if len(found) > _MOST_CASES:
        raise InputError(f"the givens fall into more than {_MOST_CASES} cases")
    return found


def quadratic_form(matrix: fmpq_mat, vector: Sequence[str]) -> Polynomial:
    return form([list(map(Polynomial.constant, row)) for row in matrix.tolist()], vector)


def squares_of(matrix: fmpq_mat, vector: Sequence[str]) -> tuple[Block, ...] | None:
    """Blocks that add up to the quadratic form of a symmetric matrix, if it is PSD."""
    numerators, denominator = matrix.numer_denom()
    basis = [monomial([name]) for name in vector]
    block = factored(integers.from_flint(numerators), basis, fmpq(1, denominator))
    return None if block is None else (block,) if block.basis else ()


def semidefinite(matrix: fmpq_mat, limits: Limits) -> Certificate | None:
    """A certificate that the quadratic form of a symmetric matrix is nonnegative, if it is."""
    vector = fresh_vector(matrix.nrows())
    blocks = squares_of(matrix, vector)
    if blocks is None:
        return None
    atom = Atom(quadratic_form(matrix, vector), ">=")
    proof = identity(atom, Representation(blocks, ()))
    return certified(Statement((), f"{atom.polynomial} >= 0"), proof, limits)
