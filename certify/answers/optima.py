"""The infimum or supremum of a term, over the points where all is defined and the givens hold."""

from __future__ import annotations

from typing import Any, Literal, get_args

from flint import fmpq

from certify.answers.audit import Audit, Finding, boolean, givens, mapping, spoken, status
from certify.answers.curves import Trajectory
from certify.answers.points import Witness
from certify.kernel.document import array, record, require

Ending = Literal["bounded", "infeasible", "unbounded", "unknown"]


def minimize(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    return _optimize(1, audit, problem, answer, evidence)


def maximize(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    return _optimize(-1, audit, problem, answer, evidence)


def _optimize(
    sense: int, audit: Audit, problem: object, answer: object, evidence: object
) -> Finding:
    fields = record(problem, "objective given")
    objective, given = audit.term(fields["objective"]), audit.formulas(fields["given"])
    extreme = Extreme(audit, sense, objective, given)
    ending, lines = extreme.check(answer, evidence)
    words = [f"{'minimize' if sense > 0 else 'maximize'} {objective}", *givens(given)]
    return Finding(ending, words, lines, extreme.subject)


class Extreme:
    """The infimum for the sense 1, and the supremum for -1."""

    def __init__(self, audit: Audit, sense: int, objective: str, given: tuple[str, ...]) -> None:
        self.audit, self.sense, self.objective, self.given = audit, sense, objective, given
        self.subject = audit.problem(given, f"{objective} >= 0")
        self.proved, self.reached = ("lower_bound", "upper_bound")[::sense]
        self.beyond, self.short = (">", "<")[::sense]
        self.noun = "infimum" if sense > 0 else "supremum"

    def check(self, answer: object, evidence: object) -> tuple[Ending, list[str]]:
        """The status, and what was verified in words."""
        ending: Ending = status(answer, get_args(Ending))
        optional, proofs = f"{self.reached} points conditional", dict(mapping(evidence))
        match ending:
            case "infeasible":
                record(answer, "status")
                self.emptiness(self.given, proofs)
                lines = ["infeasible: no point is feasible"]
            case "unbounded":
                curve = self.curve(record(answer, "status curve")["curve"], None)
                lines = [f"unbounded: the objective is {curve}"]
            case "bounded":
                fields = record(answer, f"status {self.proved}", f"{optional} exact attained curve")
                lines = [*self.bounded(fields, proofs), *self.conditional(fields, proofs)]
            case "unknown":
                fields = record(answer, "status", optional)
                lines = [f"unknown: no {self.proved.replace('_', ' ')} is asserted"]
                lines += [*self.points(fields), *self.conditional(fields, proofs)]
        require(not proofs, "the evidence has a proof that the answer does not use")
        return ending, lines

    def bounded(self, fields: dict[str, Any], proofs: dict[str, object]) -> list[str]:
        bound = self.audit.rational(fields[self.proved])
        self.proves(self.given, f"{self.beyond}= {bound}", proofs, "bound")
        lines = [f"{self.noun} {self.beyond}= {spoken(bound)}", *self.points(fields)]
        if "curve" in fields:
            lines.append(
                f"the objective tends to {bound}: it is {self.curve(fields['curve'], bound)}"
            )
        met = self.reached in fields and self.audit.rational(fields[self.reached]) == bound
        exact = boolean(fields.get("exact", False))
        require(not exact or met or "curve" in fields, "nothing shows that the bound is exact")
        lines += [f"the {self.noun} is exactly {bound}"] * exact
        if "attained" not in fields:
            return lines
        if boolean(fields["attained"]):
            require(met, "no point attains the bound")
            return [*lines, "it is attained"]
        require(exact, "a bound that is not exact says nothing of whether the optimum is attained")
        self.proves(self.given, f"{self.beyond} {bound}", proofs, "strict")
        return [*lines, "it is not attained"]

    def points(self, fields: dict[str, Any]) -> list[str]:
        """Each is feasible, and has a value as good as the bound that is said to be reached."""
        points = array(fields.get("points", []))
        require(bool(points) == (self.reached in fields), f"{self.reached} goes with points")
        if not points:
            return []
        bound = self.audit.rational(fields[self.reached])
        worse = self.audit.problem(self.given, f"{self.objective} {self.beyond} {bound}")
        lines = [f"{self.noun} {self.short}= {spoken(bound)}, which the objective reaches at"]
        for point in points:
            witness = Witness(self.audit, point)
            witness.refutes(worse, f"the objective at a point does not reach {bound}")
            lines.append(f"  {witness.words}")
        self.audit.notes.append("Each point is feasible, and its value was compared exactly.")
        return lines

    def curve(self, curve: object, limit: fmpq | None) -> str:
        """A feasible curve on which the objective tends to the limit, or with none runs away."""
        path = Trajectory(self.audit, curve)
        path.feasible(self.subject)
        value = path.term(self.objective, path.coordinates)
        require(value == path.value, "the objective has another value along the curve")
        runs_away = self.sense * value.top.leading_coefficient() < 0
        right = value.limit() == limit and (limit is not None or runs_away)
        require(right, "the objective has another limit along the curve")
        self.audit.notes.append(
            "The curve is feasible: each sign on it is fixed from its start on."
        )
        return path.words

    def conditional(self, fields: dict[str, Any], proofs: dict[str, object]) -> list[str]:
        """A bound, or emptiness, under further equations."""
        if "conditional" not in fields:
            return []
        parts = record(fields["conditional"], "equations", "bound")
        equations = self.audit.formulas(parts["equations"])
        if "bound" in parts:
            relation = f"{self.beyond}= {self.audit.rational(parts['bound'])}"
            self.proves(self.given + equations, relation, proofs, "conditional")
            outcome = f"the objective is {relation}"
        else:
            self.emptiness(self.given + equations, proofs)
            outcome = "no point is feasible"
        return [f"{outcome} where also", *(f"  {equation}" for equation in equations)]

    def emptiness(self, given: tuple[str, ...], proofs: dict[str, object]) -> None:
        """The givens have no solution, or the objective is defined at none."""
        if "undefined" in proofs:
            self.proves(given, f"< {self.objective}", proofs, "undefined")
        else:
            self.audit.proves("emptiness", given, "false", _taken(proofs, "empty"))

    def proves(
        self, given: tuple[str, ...], relation: str, proofs: dict[str, object], key: str
    ) -> None:
        purpose = f"objective {relation}"
        self.audit.proves(purpose, given, f"{self.objective} {relation}", _taken(proofs, key))


def _taken(proofs: dict[str, object], key: str) -> object:
    require(key in proofs, f'the evidence lacks the proof "{key}"')
    return proofs.pop(key)
