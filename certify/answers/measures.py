"""A problem over measures: a bound by multipliers, atoms on the other side, or no measures at all.

If the multiples of the constraints stay under the cost on every support, then integrating gives
the bound. With no cost, a positive bound shows that no measures meet the constraints.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from flint import fmpq

from certify.answers import claims
from certify.answers.audit import Audit, Finding, listed, mapping, member, names, spoken, status
from certify.answers.points import Witness
from certify.kernel.document import array, record, require
from certify.kernel.polynomial import Polynomial

Ending = Literal["bounded", "feasible", "infeasible", "unknown"]
_SIDES = {"minimize": ("lower_bound", "upper_bound"), "maximize": ("upper_bound", "lower_bound")}


class _Form(NamedTuple):
    """`constant` plus the integral of each of the `integrands` against its measure."""

    integrands: list[Polynomial]
    constant: fmpq

    def integrals(self) -> str:
        parts = [f"integral({p}, mu{k})" for k, p in enumerate(self.integrands, 1) if p]
        return " + ".join(parts) or "0"


def measures(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    posed = _MeasureProblem(audit, problem)
    ending: Ending = status(answer, get_args(Ending))
    proved, reached = _SIDES[posed.goal]
    match ending:
        case "bounded":
            has_atoms = "atoms" in mapping(answer)
            fields = record(answer, f"status {proved}" + f" {reached} atoms" * has_atoms)
            parts = record(evidence, "multipliers proofs" + " costs" * has_atoms)
            bound = audit.rational(fields[proved])
            least = posed.dual(parts, posed.sense) + posed.sense * posed.objective.constant
            require(posed.sense * bound <= least, "the multipliers do not give the bound")
            lines = [
                f"bounded: no measures that meet the constraints do better than {spoken(bound)}"
            ]
            lines += posed.primal(fields, parts) if has_atoms else []
        case "feasible":
            lines = posed.primal(
                record(answer, f"status {reached} atoms"), record(evidence, "costs")
            )
        case "infeasible":
            record(answer, "status")
            parts = record(evidence, "multipliers proofs")
            require(posed.dual(parts, 0) > 0, "the multipliers give no contradiction")
            lines = ["infeasible: no measures meet the constraints"]
        case "unknown":
            return claims.unknown(posed.words(), answer, evidence)
    return Finding(ending, posed.words(), lines)


class _MeasureProblem:
    def __init__(self, audit: Audit, problem: object) -> None:
        self.goal = "maximize" if "maximize" in mapping(problem) else "minimize"
        fields = record(problem, f"measures constraints {self.goal}")
        self.audit, self.sense = audit, 1 if self.goal == "minimize" else -1
        supports = [record(entry, "variables given") for entry in array(fields["measures"])]
        self.variables = [names(support["variables"]) for support in supports]
        self.givens = [audit.formulas(support["given"]) for support in supports]
        self.regions = [audit.problem(given, "false") for given in self.givens]
        for region, variables in zip(self.regions, self.variables, strict=True):
            require(region.variables.keys() <= set(variables), "a given has a stray variable")
        rows = [record(entry, "integrands constant sign") for entry in array(fields["constraints"])]
        self.constraints = [(self.form(row), member(row["sign"], (">=", "="))) for row in rows]
        self.objective = self.form(record(fields[self.goal], "integrands constant"))

    def form(self, fields: dict[str, object]) -> _Form:
        texts = listed(fields["integrands"], len(self.variables))
        integrands = list(map(self.audit.polynomial, texts, self.variables))
        return _Form(integrands, self.audit.rational(fields["constant"]))

    def dual(self, parts: dict[str, object], weight: int) -> fmpq:
        """What `weight` times the integrals of the objective is at least."""
        multipliers = self.audit.vector(parts["multipliers"], len(self.constraints))
        pairs = list(zip(multipliers, self.constraints, strict=True))
        require(all(m >= 0 or sign == "=" for m, (_, sign) in pairs), "a multiplier is negative")
        for k, proof in enumerate(listed(parts["proofs"], len(self.givens))):
            paid = [self.times(form.integrands[k], -m) for m, (form, _) in pairs]
            slack = self.audit.meter.sum([self.objective.integrands[k] * weight, *paid])
            self.audit.proves(f"the slack on mu{k + 1}", self.givens[k], f"{slack} >= 0", proof)
        return self.dot([(-m, form.constant) for m, (form, _) in pairs])

    def primal(self, fields: dict[str, object], parts: dict[str, object]) -> list[str]:
        """Check that the atoms meet the constraints, and are as good as the answer says."""
        atoms = [record(atom, "measure weight point") for atom in array(fields["atoms"])]
        weights = self.audit.vector([atom["weight"] for atom in atoms])
        require(all(weight > 0 for weight in weights), "a weight is not positive")
        costs, columns, lines = self.audit.vector(parts["costs"], len(atoms)), [], []
        labels = [f"mu{k + 1}" for k in range(len(self.givens))]
        for atom, weight, cost in zip(atoms, weights, costs, strict=True):
            point = Witness(self.audit, atom["point"])
            columns.append(self.moments(labels.index(member(atom["measure"], labels)), point, cost))
            lines.append(f"  {atom['measure']} has the weight {weight} at {point.words}")
        for j, (form, sign) in enumerate(self.constraints):
            total = (
                self.dot([(w, c[j]) for w, c in zip(weights, columns, strict=True)]) + form.constant
            )
            require(
                total == 0 if sign == "=" else total >= 0, f"the atoms break constraint {j + 1}"
            )
        value = self.audit.rational(fields[_SIDES[self.goal][1]])
        most = self.dot(list(zip(weights, costs, strict=True)))
        require(self.sense * (value - self.objective.constant) >= most, "the atoms do less well")
        self.audit.notes.append("The atoms lie in their sets, and meet each constraint exactly.")
        return [
            f"feasible: these atoms meet the constraints, and do as well as {spoken(value)}",
            *lines,
        ]

    def moments(self, measure: int, point: Witness, cost: fmpq) -> list[fmpq]:
        """The integrand of each constraint at a point of the support. It must be rational."""
        values = point.coordinates
        require(values.keys() == set(self.variables[measure]), "an atom has other variables")
        point.feasible(self.regions[measure])
        excess = self.objective.integrands[measure] * self.sense - cost
        require(point.sign(point.evaluate(excess, values)) <= 0, "the cost of an atom is too low")
        found = []
        for form, _ in self.constraints:
            moment = point.evaluate(form.integrands[measure], values)
            guess = moment[()][0] if () in moment else fmpq()
            require(moment == point.constant(guess), "a moment of an atom is not rational")
            found.append(guess)
        return found

    def times(self, polynomial: Polynomial, factor: fmpq) -> Polynomial:
        return self.audit.meter.product([(polynomial, 1), (Polynomial.constant(factor), 1)])

    def dot(self, pairs: list[tuple[fmpq, fmpq]]) -> fmpq:
        products = (self.times(Polynomial.constant(first), second) for first, second in pairs)
        return self.audit.meter.sum(products).constant_term()

    def words(self) -> list[str]:
        lines = [
            f"a measure mu{k} in {', '.join(variables)}" + "".join(f", given {g}" for g in given)
            for k, (variables, given) in enumerate(zip(self.variables, self.givens, strict=True), 1)
        ]
        lines += [
            f"require {form.integrals()} {sign} {-form.constant}" for form, sign in self.constraints
        ]
        offset = f"{self.objective.constant} + " * bool(self.objective.constant)
        return [*lines, f"{self.goal} {offset}{self.objective.integrals()}"]
