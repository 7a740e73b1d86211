"""The statement, proved by running a verified checker on the certificate.

checker.v has four rules: Identity, Split, Cases on a disjunction of two, and Recall of a law that
elementary.v proves. Every defined variable is a total function of the others, known by a
disjunction: its side condition fails, or it satisfies its equation. So a definition is a Cases
whose first branch closes at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from certify.algebra.polynomials import content, primitive
from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import ONE
from certify.kernel.statement import Atom, Auxiliary, Fact, Or
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split
from certify.kernel.syntax import Node
from certify.proof.conditions import conditions
from certify.proof.lemmas import UNIT
from certify.proof.walk import all_steps
from certify.render.exports.coq.notation import integer, listed
from certify.render.exports.coq.table import Table
from certify.render.exports.integral import integral, whole
from certify.render.exports.notation import Names, indented, prelude, wrapped
from certify.render.exports.places import Places

_SIGNS = {">=": "Nonnegative", ">": "Positive", "=": "Zero", "!=": "Nonzero"}


def render(verified: Verified) -> str:
    return _CoqFile(verified).file()


class _CoqFile:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, verified.proof
        self.table = Table(Names(self.problem.variables, "R"))
        self.terms = self.table.terms
        self.next_meaning = 0  # the place of the disjunction about the next root or quotient

    def file(self) -> str:
        problem, side = self.problem, conditions(self.problem)
        assumed = [condition for condition in side.values() if not condition.refutation]
        formulas = [*problem.given, *(condition.formula for condition in assumed), problem.claim]
        branch = Places()
        branch.assume([*problem.hypotheses, *(c.atom for c in assumed), *problem.negated_claim])
        places = [self.define(auxiliary, branch) for auxiliary in problem.auxiliaries.values()]
        self.next_meaning = branch.count
        branch.count += sum(isinstance(step, Root | Quotient) for step in all_steps(self.proof))
        lines = []
        for auxiliary, place in zip(problem.auxiliaries.values(), places, strict=True):
            if (condition := side.get(auxiliary.name)) and condition.refutation:
                lines += self.split(Split(condition.atom, condition.refutation), branch)
            lines += self.meaning(auxiliary, place, branch)
        lines += self.branch(self.proof, branch)
        laws = prelude("elementary.v") if self.table.applied else ""
        own = [*self.certificate(formulas, lines), *self.theorem(formulas)]
        return prelude("checker.v") + laws + wrapped(own)

    def certificate(self, formulas: list[Node], proof: list[str]) -> list[str]:
        table = self.table
        names = enumerate([*table.variables, *table.defined], 1)
        return [
            "",
            "Module Certificate.",
            "Import Checker Elementary." if table.applied else "Import Checker.",
            "Local Open Scope term_scope.",
            *(f"Notation {name}' := (Var {i}) (only parsing)." for i, name in names),
            f"Definition statement : formula := {' -> '.join(map(self.terms.write, formulas))}.",
            *_sequence("definitions : list definition", [d.entry for d in table.defined.values()]),
            *(_sequence("laws : list instance", table.laws) if table.applied else []),
            "Definition refutation : proof :=",
            *indented(_suffixed(proof, ".")),
            "End Certificate.",
        ]

    def theorem(self, formulas: list[Node]) -> list[str]:
        table = self.table
        *hypotheses, claim = map(table.reals.write, formulas)
        names, bound = "; ".join([*table.variables, *table.defined]), " ".join(table.variables)
        sound = "Elementary.sound _ Certificate.laws" if table.applied else "Checker.sound _"
        return [
            "",
            f"Theorem claim : forall {bound} : R," if bound else "Theorem claim :",
            *(f"  {hypothesis} ->" for hypothesis in hypotheses),
            f"  {claim}.",
            "Proof.",
            *([f"  intros {bound}."] if bound else []),
            *(f"  pose ({name} := {defined.value})." for name, defined in table.defined.items()),
            f"  change (Checker.holds (Checker.place [{names}] 0) Certificate.statement).",
            f"  apply ({sound} Certificate.definitions _ Certificate.refutation).",
            "  - apply Checker.all_defined. exact eq_refl.",
            "  - vm_cast_no_check (eq_refl true).",
            "Qed.",
        ]

    def define(self, auxiliary: Auxiliary, branch: Places) -> int:
        """Enter it in the table, and give the first place of what the checker knows of it."""
        place = branch.count
        match auxiliary.op:
            case "inverse" | "root" | "min" | "max":
                self.table.define(auxiliary.name, auxiliary.op, auxiliary.args, auxiliary.order)
                branch.count += 1 if auxiliary.condition() else len(auxiliary.facts())
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                self.table.apply(auxiliary.application())
        return place

    def meaning(self, auxiliary: Auxiliary, place: int, branch: Places) -> list[str]:
        """Get the facts of the auxiliary, once its side condition is known."""
        match auxiliary.op:
            case "inverse" | "root":
                condition, *facts = auxiliary.facts()
                assert isinstance(condition, Atom)
                return self.unfold(place, condition, condition.negation(), facts, branch)
            case "min" | "max":
                Places(branch.of, place).assume(auxiliary.facts())
                return []
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                return self.bounds(auxiliary.application(), branch)

    def unfold(
        self, place: int, condition: Atom, fails: Atom, facts: Iterable[Fact], branch: Places
    ) -> list[str]:
        """The disjunction in this place is: `fails`, or else the facts. Rule out the first."""
        closing = self.identity(_contradiction(condition, fails), branch.child([fails]))
        branch.assume(facts)
        return _suffixed(_applied(f"Cases {place}", closing), " ;;")

    def branch(self, proof: Proof, branch: Places) -> list[str]:
        lines = []
        for step in proof:
            match step:
                case Identity():
                    lines += self.identity(step, branch)
                case Split():
                    lines += self.split(step, branch)
                case Cases():
                    lines += self.cases(step, branch)
                case Root():
                    radicand = step.radicand.polynomial
                    self.table.define(step.name, "root", [radicand], step.order)
                    lines += self.definition(step, step.radicand, Atom(-radicand, ">"), branch)
                case Quotient():
                    below = step.denominator.polynomial
                    self.table.define(step.name, "quotient", [step.numerator, below])
                    lines += self.definition(step, step.denominator, Atom(below, "="), branch)
                case Application():
                    self.table.apply(step)
                    lines += self.bounds(step, branch)
                case Law():
                    lines += self.law(step, branch)
        return lines

    def definition(
        self, step: Root | Quotient, condition: Atom, fails: Atom, branch: Places
    ) -> list[str]:
        self.next_meaning += 1
        return self.unfold(self.next_meaning - 1, condition, fails, step.facts(), branch)

    def bounds(self, term: Application, branch: Places) -> list[str]:
        branch.assume(facts := term.facts())
        return [f"Recall {self.table.bounds(term)} ;;"] if facts else []

    def law(self, step: Law, branch: Places) -> list[str]:
        recall = f"Recall {self.table.law(step)} ;;"
        condition = step.terms[0].condition()
        if condition is None or step.name == "congruence":  # which holds outside the domain too
            branch.assume(step.facts)
            return [recall]
        branch.count += 1
        place = branch.count - 1
        return [recall, *self.unfold(place, condition, condition.negation(), step.facts, branch)]

    def split(self, step: Split, branch: Places) -> list[str]:
        head = f"Split {_SIGNS[step.atom.relation]} ({self.terms.polynomial(step.atom.polynomial)})"
        lines = _applied(head, self.branch(step.otherwise, branch.child([step.atom.negation()])))
        branch.assume([step.atom])
        return _suffixed(lines, " ;;")

    def cases(self, step: Cases, branch: Places) -> list[str]:
        lines, cases = [], step.fact.cases
        for i, proof in enumerate(step.branches[:-1]):
            head = f"Cases {branch.of[Or(cases[i:])]}"
            lines += _suffixed(_applied(head, self.branch(proof, branch.child(cases[i]))), " ;;")
            branch.assume([Or(cases[i + 1 :])])
        return lines + self.branch(step.branches[-1], branch)

    def identity(self, step: Identity, branch: Places) -> list[str]:
        step, lines = whole(step, integral), []
        for block in step.blocks:
            head = f"{_places(block.facts, branch)} {integer(block.scale.p)}"
            lines += _suffixed(self.block(head, block), " ::")
        for multiplier, fact in step.multiples:
            weight = integer(content(multiplier).p)
            term = f"{weight} * ({self.terms.polynomial(primitive(multiplier))})"
            lines.append(f"Multiple ({term}) {branch.of[fact]} ::")
        head = f"Identity {integer(step.weight.p)} {_places(step.strict, branch)}"
        return _applied(head, _suffixed(lines, " []")) if lines else [f"{head} []"]

    def block(self, head: str, block: Block) -> list[str]:
        basis = list(map(self.terms.polynomial, block.basis))
        weights = [integer(weight.p) for weight in block.weights]
        if block.rows is None:
            squares = [f"{w} * ({base})^2" for w, base in zip(weights, basis, strict=True)]
            return [f"Squares {head} {listed('T', squares)}"]
        rows = [_row([w, *row]) for w, row in zip(block.weights, block.rows.tolist(), strict=True)]
        remainder = []
        for i, row in enumerate([] if block.remainder is None else block.remainder.tolist()):
            remainder.append(_row([*row[:i], 2 * row[i] - sum(map(abs, row))]))
        matrices = [f"({' :: '.join([*matrix, '[]'])})" for matrix in (rows, remainder)]
        return [f"Block {head} {listed('T', basis)}", *indented(matrices)]


def _contradiction(condition: Atom, fails: Atom) -> Identity:
    """`fails` is the negation of the condition, or of one that is weaker."""
    if fails.relation == "=":
        multiplier = -condition.polynomial if condition.relation == "!=" else -ONE
        return Identity(UNIT, (condition,), (), ((multiplier, fails),))
    strict, weak = (fails, condition) if fails.relation == ">" else (condition, fails)
    return Identity(UNIT, (strict,), (Block((weak,), (ONE,), (UNIT,)),))


def _sequence(head: str, entries: Iterable[str]) -> list[str]:
    return [f"Definition {head} :=", *(f"  {entry} ::" for entry in entries), "  []."]


def _places(facts: Sequence[Fact], branch: Places) -> str:
    return listed("N", (branch.of[fact] for fact in facts))


def _row(values: list[fmpq]) -> str:
    while len(values) > 1 and not values[-1]:
        values.pop()
    return listed("Z", (integer(v.p) if v >= 0 else f"({integer(v.p)})" for v in values))


def _suffixed(lines: list[str], suffix: str) -> list[str]:
    return [*lines[:-1], lines[-1] + suffix]


def _applied(head: str, argument: list[str]) -> list[str]:
    if len(argument) == 1:
        return [f"{head} ({argument[0]})"]
    return [f"{head} (", *indented(_suffixed(argument, ")"))]
