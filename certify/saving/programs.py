"""The answers of SOS programs and of problems over measures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from flint import fmpq, fmpq_mat, fmpz_mat

from certify.algebra.congruence import dominating_basis
from certify.algebra.polynomials import monomial, rename, variables
from certify.answers import functionals
from certify.answers.audit import Audit
from certify.answers.points import Witness
from certify.answers.programs import Posed
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem
from certify.programs.measures.enclosure import Mass, MeasureEnclosure, MeasureStatus
from certify.programs.measures.integrals import PosedMoments
from certify.programs.modelling.proofs import set_of
from certify.programs.modelling.solution import PosedProgram, ProgramStatus, Solution
from certify.saving import points
from certify.saving.drafts import Draft, Fields, plain, undecided


def of_solution(solution: Solution, limits: Limits) -> Draft:
    assert solution._posed is not None
    names = _coefficients(solution._posed, limits)
    problem = _program(solution._posed, names)
    answer: Fields = {"status": solution.status}
    evidence: Fields = {}
    match solution.status:
        case ProgramStatus.SOLVED:
            answer |= {"values": _values(solution, names), "objective": solution.objective}
            answer["bound"], evidence["proofs"] = solution.bound, solution.certificates
        case ProgramStatus.UNBOUNDED:
            assert solution.ray is not None
            answer |= {"values": _values(solution, names), "ray": _values(solution.ray, names)}
            evidence |= {"proofs": solution.certificates, "ray": solution.ray.certificates}
        case ProgramStatus.INFEASIBLE:
            pass
        case ProgramStatus.UNKNOWN:
            return undecided("program", problem)
    if solution._refutation is not None:
        degrees, chain = solution._refutation
        answer["degrees"] = degrees = degrees[: len(solution._posed.requirements)]
        bases = _bases(problem, answer, degrees, chain, limits)
        evidence |= {"functionals": chain, "bases": bases}
    return Draft("program", problem, answer, evidence)


def _coefficients(posed: PosedProgram, limits: Limits) -> dict[str, str]:
    """A name for each unknown number: t for a scalar, and p_0, p_1, ... for a polynomial p."""
    taken = set(variables([*posed.unknowns.values(), *(r.polynomial for r in posed.requirements)]))
    for requirement in posed.requirements:
        taken.update(requirement.vector, set_of(requirement.given, limits).variables)
    names: dict[str, str] = {}
    for stem, polynomial in posed.unknowns.items():
        own = sorted({m[0] for m in polynomial.terms}, key=lambda name: (len(name), name))
        if len(own) == 1 and polynomial == monomial(own) and stem not in taken:
            chosen = [stem]
        else:
            while not (taken | posed.unknowns.keys()).isdisjoint(chosen := _indexed(stem, own)):
                stem += "_"
        names.update(zip(own, chosen, strict=True))
        taken.update(chosen)
    return names


def _indexed(stem: str, unknowns: Sequence[str]) -> list[str]:
    return [f"{stem}_{k}" for k in range(len(unknowns))]


def _program(posed: PosedProgram, names: Mapping[str, str]) -> Fields:
    constraints = [
        {
            "polynomial": rename(requirement.polynomial, names),
            "sign": requirement.relation,
            "given": requirement.given,
            "vector": requirement.vector,
            "degree": requirement.degree,
            "relaxation": requirement.relaxation or "putinar",
        }
        for requirement in posed.requirements
    ]
    objective = None if posed.objective is None else rename(posed.objective, names)
    return {
        "coefficients": list(names.values()),
        "unknowns": {name: rename(p, names) for name, p in posed.unknowns.items()},
        "constraints": constraints,
        _goal(posed.sign): objective,
    }


def _values(solution: Solution, names: Mapping[str, str]) -> Fields:
    return {name: solution._values.get(unknown, 0) for unknown, name in names.items()}


def _bases(
    problem: Fields,
    answer: Fields,
    degrees: list[list[int]],
    chain: Sequence[functionals.Link],
    limits: Limits,
) -> list[fmpq_mat]:
    """The evidence for the matrices, in the order in which the checker meets them."""
    used: list[fmpq_mat] = []

    def bases(matrix: fmpq_mat) -> fmpz_mat:
        used.append(fmpq_mat(basis := dominating_basis(matrix)))
        return basis

    audit = Audit(limits._replace(work=100 * limits.work), 0)
    posed = Posed(audit, plain(problem))
    conditions = posed.memberships(degrees)
    if (bound := answer.get("bound")) is not None:
        conditions.append(posed.beating(fmpq(bound.numerator, bound.denominator)))
    functionals.refute(conditions, posed.coefficients, chain, bases, audit.meter)
    return used


def _goal(sign: int) -> str:
    return "minimize" if sign > 0 else "maximize"


def of_measures(result: MeasureEnclosure, limits: Limits) -> Draft:
    posed, masses = result._posed, result._masses
    assert posed is not None
    constraints = [
        {**form._asdict(), "sign": "=" if is_equation else ">="}
        for form, is_equation in posed.constraints
    ]
    problem = {
        "measures": [support._asdict() for support in posed.supports],
        "constraints": constraints,
        _goal(posed.sign): posed.objective._asdict(),
    }
    evidence: Fields = {"multipliers": result.multipliers, "proofs": result.certificates}
    match result.status:
        case MeasureStatus.BOUNDED | MeasureStatus.INFEASIBLE:
            answer: Fields = {"status": result.status}
        case MeasureStatus.UNKNOWN:
            if masses is None:
                return undecided("measures", problem)
            answer, evidence = {"status": "feasible"}, {}
    answer |= {"lower_bound": result.lower_bound, "upper_bound": result.upper_bound}
    if masses is not None:
        answer["atoms"] = [_atom(mass, posed, limits) for mass in masses]
        evidence["costs"] = [mass.cost for mass in masses]
    return Draft("measures", problem, answer, evidence)


def _atom(mass: Mass, posed: PosedMoments, limits: Limits) -> Fields:
    region = set_of(posed.supports[mass.measure].given, limits)
    excess = posed.objective.integrands[mass.measure] * posed.sign - mass.cost
    point = points.written(mass.point, partial(_settle, region, excess), limits)
    return {"measure": f"mu{mass.measure + 1}", "weight": mass.weight, "point": point}


def _settle(region: Problem, excess: Polynomial, witness: Witness) -> None:
    witness.feasible(region)
    witness.sign(witness.evaluate(excess, witness.coordinates))
