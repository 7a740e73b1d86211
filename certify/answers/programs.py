"""An SOS program: values that meet each constraint, a ray, a bound, or that there are no values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from flint import fmpq

from certify.answers import claims, functionals
from certify.answers.audit import Audit, Finding, listed, mapping, member, names, spoken, status
from certify.answers.functionals import Membership, Relaxation, Sign
from certify.answers.matrices import StoredBases
from certify.kernel import document
from certify.kernel.document import array, natural, record, require
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Identity, Proof

Outcome = Literal["solved", "unbounded", "infeasible", "unknown"]
Values = Mapping[str, fmpq]
_SENSES = {"minimize": 1, "maximize": -1}


class ProgramConstraint(NamedTuple):
    """`polynomial` `sign` 0 for all values of the variables that satisfy the givens."""

    polynomial: Polynomial
    sign: Sign
    given: tuple[str, ...]
    vector: tuple[str, ...]
    relaxation: Relaxation
    degree: int  # that the user asked for, or 0
    facts: list[Fact]


def program(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    posed = Posed(audit, problem)
    outcome: Outcome = status(answer, get_args(Outcome))
    match outcome:
        case "solved":
            lines = _solved(posed, answer, evidence)
        case "unbounded":
            lines = _unbounded(posed, answer, evidence)
        case "infeasible":
            fields = record(answer, "status degrees")
            cones = posed.refute(fields["degrees"], [], record(evidence, "functionals bases"))
            lines = [f"infeasible: no values meet the constraints {cones}"]
        case "unknown":
            return claims.unknown(posed.words(), answer, evidence)
    return Finding(outcome, posed.words(), lines)


def _solved(posed: Posed, answer: object, evidence: object) -> list[str]:
    is_bounded = posed.goal and "bound" in mapping(answer)
    keys = "status values" + " objective" * bool(posed.goal) + " bound degrees" * bool(is_bounded)
    fields = record(answer, keys)
    parts = record(evidence, "proofs functionals bases" if is_bounded else "proofs")
    values = posed.meet(fields["values"], parts["proofs"])
    lines = ["solved: these values meet every constraint", *posed.shown(values)]
    if posed.goal:
        value = posed.audit.rational(fields["objective"])
        require(posed.at(posed.objective, values) == Polynomial.constant(value), "wrong objective")
        lines.append(f"the objective is {spoken(value)}")
    if is_bounded:
        bound = posed.audit.rational(fields["bound"])
        cones = posed.refute(fields["degrees"], [posed.beating(bound)], parts)
        lines.append(f"no solution {cones} has an objective better than {spoken(bound)}")
    return lines


def _unbounded(posed: Posed, answer: object, evidence: object) -> list[str]:
    fields, parts = record(answer, "status values ray"), record(evidence, "proofs ray")
    values = posed.meet(fields["values"], parts["proofs"])
    ray = posed.meet(fields["ray"], parts["ray"], is_ray=True)
    rate = posed.at(posed.objective, ray, is_ray=True).constant_term()
    require(rate * posed.sense < 0, "the objective does not improve along the ray")
    return [
        "unbounded: these values meet every constraint",
        *posed.shown(values),
        f"and do so plus any positive multiple of these, which change the objective by {rate}",
        *posed.shown(ray),
    ]


class Posed:
    """The user's program. Each polynomial in it is affine in the unknown numbers."""

    def __init__(self, audit: Audit, problem: object) -> None:
        fields = record(problem, "coefficients unknowns constraints", "minimize maximize")
        self.audit, self.coefficients = audit, dict.fromkeys(names(fields["coefficients"]))
        declared = mapping(fields["unknowns"])
        self.unknowns = {name: self.affine(declared[name]) for name in names(list(declared))}
        self.constraints = list(map(self.constraint, array(fields["constraints"])))
        goals = [goal for goal in _SENSES if goal in fields]
        require(len(goals) < 2, "a program has one objective")
        self.goal = "".join(goals)
        self.sense = _SENSES.get(self.goal, 0)
        self.objective = self.affine(fields.get(self.goal, "0"))
        require(self.objective.variables() <= self.coefficients.keys(), "the objective varies")

    def affine(self, text: object) -> Polynomial:
        polynomial = self.audit.polynomial(text)
        counts = (sum(name in self.coefficients for name in m) for m in polynomial.terms)
        require(max(counts, default=0) < 2, "two unknowns are multiplied")
        return polynomial

    def constraint(self, value: object) -> ProgramConstraint:
        fields = record(value, "polynomial sign given vector relaxation", "degree")
        given, vector = self.audit.formulas(fields["given"]), tuple(names(fields["vector"]))
        polynomial, region = self.affine(fields["polynomial"]), self.audit.problem(given, "false")
        apart = [*self.coefficients, *vector, *region.variables]
        self.audit.meter.spend(len(apart) // 16)
        require(len(set(apart)) == len(apart), "unknowns, vector and givens share a name")
        powers = {sum(name in vector for name in m) for m in polynomial.terms}
        require(not vector or powers <= {2}, "a constraint is no quadratic form in its vector")
        sign, relaxation = fields["sign"], member(fields["relaxation"], get_args(Relaxation))
        sign = member(sign, (">=",) if vector else get_args(Sign))
        degree = natural(fields.get("degree", "0"))
        return ProgramConstraint(polynomial, sign, given, vector, relaxation, degree, region.facts)

    def at(self, polynomial: Polynomial, values: Values, is_ray: bool = False) -> Polynomial:
        """With the values put in. For a ray, without the part that has no unknown."""
        parts = []
        for monomial, coefficient in polynomial.terms.items():
            factor = next((values[x] for x in monomial if x in values), fmpq(not is_ray))
            self.audit.meter.spend(1, len(monomial), factor.height_bits())
            rest = tuple(name for name in monomial if name not in values)
            parts.append(Polynomial({rest: coefficient * factor}))
        return self.audit.meter.sum(parts)

    def meet(self, numbers: object, proofs: object, is_ray: bool = False) -> Values:
        """Read the values, and check each constraint at them. A ray need not be strict."""
        fields = record(numbers, " ".join(self.coefficients))
        values = {name: self.audit.rational(fields[name]) for name in self.coefficients}
        pairs = zip(self.constraints, listed(proofs, len(self.constraints)), strict=True)
        for number, (constraint, proof) in enumerate(pairs, 1):
            sign = ">=" if is_ray and constraint.sign == ">" else constraint.sign
            claim = f"{self.at(constraint.polynomial, values, is_ray)} {sign} 0"
            purpose = f"constraint {number}" + " along the ray" * is_ray
            steps = self.audit.proves(purpose, constraint.given, claim, proof).proof
            if not constraint.given and sign == ">=":
                require(_is_sum_of_squares(steps), f"{purpose} is not shown to be a sum of squares")
        return values

    def beating(self, bound: fmpq) -> Membership:
        return Membership((-self.objective + bound) * self.sense, ">")

    def memberships(self, degrees: Sequence[Sequence[int]]) -> list[Membership]:
        """A condition for each case of each constraint."""
        found = []
        for constraint, row in zip(self.constraints, degrees, strict=True):
            polynomial, sign, _, vector, relaxation, _, facts = constraint
            remaining = self.cases(facts)
            for degree, atoms in zip(row, remaining, strict=False):
                self.audit.limits.require("degree", degree)
                require(degree >= self.least_degree(constraint, atoms), "a degree is too low")
                found.append(Membership(polynomial, sign, atoms, vector, relaxation, degree))
            require(next(remaining, None) is None, "a case of the givens has no degree")
        return found

    def least_degree(self, constraint: ProgramConstraint, atoms: Sequence[Atom]) -> int:
        """Any program is infeasible at too low a degree. Forms need only that of the polynomial."""
        others = {*self.coefficients, *constraint.vector}
        own = {sum(name not in others for name in m) for m in constraint.polynomial.terms}
        given = [set(map(len, p.terms)) for p, relation in atoms if p and relation != "!="]
        if not given or all(len(degrees) <= 1 for degrees in (own, *given)):
            return max(own, default=0)
        return max(own.union([constraint.degree], *given))

    def cases(self, facts: Sequence[Fact]) -> Iterator[tuple[Atom, ...]]:
        """The first `or` is split first, and the facts of its case go last."""
        self.audit.meter.spend(len(facts))
        for fact in facts:
            if isinstance(fact, Or):
                rest = [other for other in facts if other != fact]
                for case in fact.cases:
                    yield from self.cases([*rest, *case])
                return
        yield tuple(fact for fact in facts if isinstance(fact, Atom))

    def refute(self, degrees: object, more: list[Membership], parts: Mapping[str, object]) -> str:
        """Check that the constraints and `more` have no solution, and give the degrees in words."""
        table = [list(map(natural, array(row))) for row in listed(degrees, len(self.constraints))]
        conditions = self.memberships(table)
        require(len(conditions) == sum(map(len, table)), "there are more degrees than cases")
        conditions += more
        chain = [self.link(conditions, link) for link in array(parts["functionals"])]
        bases = StoredBases(self.audit, parts["bases"])
        functionals.refute(conditions, self.coefficients, chain, bases, self.audit.meter)
        bases.finish()
        self.audit.notes.append("Linear functionals exclude every identity of these degrees.")
        rows = zip(self.constraints, table, strict=True)
        shown = (f"{'/'.join(map(str, row))} ({c.relaxation})" for c, row in rows)
        return f"with identities of degree {', '.join(shown)}"

    def link(self, conditions: Sequence[Membership], value: object) -> list[Polynomial]:
        found = []
        for condition, text in zip(conditions, listed(value, len(conditions)), strict=True):
            scope = condition.variables().difference(self.coefficients)
            found.append(document.polynomial(text, scope, self.audit.meter))
        return found

    def shown(self, values: Values) -> list[str]:
        return [f"  {name} = {self.at(p, values)}" for name, p in self.unknowns.items()]

    def words(self) -> list[str]:
        lines = [f"find the numbers {', '.join(self.coefficients)}"]
        lines += [f"where {x} = {p}" for x, p in self.unknowns.items() if str(p) != x]
        for polynomial, sign, given, vector, *_ in self.constraints:
            region = f" given {', '.join(given)}" if given else ""
            region += f", as a form in {', '.join(vector)}" if vector else ""
            lines.append(f"require {polynomial} {sign} 0{region}")
        return lines + [f"{self.goal} {self.objective}"] * bool(self.goal)


def _is_sum_of_squares(proof: Proof) -> bool:
    """With the negated claim as the only fact, such an identity says just that."""
    first = proof[0]
    if not isinstance(first, Identity):
        return False
    return len(first.strict) == 1 and not any(block.facts for block in first.blocks)
