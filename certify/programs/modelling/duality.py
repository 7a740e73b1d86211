"""Proofs that a program has no solution at its degrees, by exact linear functionals.

A bound on the objective is the same thing, with one more constraint that asks to beat it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from certify.algebra.congruence import NotSemidefinite, dominating_basis
from certify.algebra.polynomials import ZERO, variables
from certify.answers import functionals
from certify.answers.functionals import Link, Membership
from certify.kernel.errors import InvalidCertificate, LimitError
from certify.kernel.work import Meter
from certify.programs.modelling.requirements import Stated
from certify.programs.modelling.system import JointIdentity, level_of
from certify.runtime.budget import Budget
from certify.runtime.stages import stage
from certify.sdp.build.cone import pruning
from certify.sdp.exact.exposing import exposed


class Refutation(NamedTuple):
    """What `answers.functionals.refute` has accepted."""

    degrees: list[list[int]]  # of each case of each requirement
    chain: list[Link]


def refutation(stated: Stated, budget: Budget) -> Refutation | None:
    chain = _chain(stated, budget)
    if chain is None:
        return None
    conditions = []
    degrees: list[list[int]] = [[] for _ in stated.requirements]
    for case in stated.cases:
        polynomial, sign, _, vector, _, relaxation = stated.requirements[case.owner]
        degree, facts = level_of(case.condition).degree, case.condition.facts
        conditions.append(
            Membership(polynomial, sign, facts, vector, relaxation or "putinar", degree)
        )
        degrees[case.owner].append(degree)
    unknowns = {x for x in variables(c.polynomial for c in conditions) if x[0] == "?"}
    meter = Meter(stated.covers.limits, 0)
    try:
        with stage("check"):
            functionals.refute(conditions, unknowns, chain, dominating_basis, meter)
    except (InvalidCertificate, LimitError, NotSemidefinite):
        return None
    return Refutation(degrees, chain)


def _chain(stated: Stated, budget: Budget) -> list[Link] | None:
    """Links until the constant or a margin is shown to be zero."""
    system = JointIdentity(stated.conditions, stated.margins, budget=budget)
    chain: list[Link] = []
    for functional, has_ended in _functionals(system, budget):
        parts = iter(system.functionals(functional))
        chain.append([ZERO if case.empty else next(parts) for case in stated.cases])
        if has_ended:
            return chain
    return None


def _functionals(system: JointIdentity, budget: Budget) -> Iterator[tuple[list[fmpq], bool]]:
    """First those that pruning stands for, which cost nothing."""
    whole, needed = system.relaxation.cone, system.positive_terms()
    for signs, kept in pruning(whole):
        left = {block.origin for block, k in zip(whole.blocks, kept, strict=True) if len(k)}
        yield list(map(fmpq, signs.tolist())), not needed <= left
    for functional, origins in exposed(system.cone, budget):
        yield functional, not needed <= {system.origins[origin] for origin in origins}
