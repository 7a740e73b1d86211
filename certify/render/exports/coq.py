"""Coq: the statement over R, proved by running a verified checker on the certificate.

checker.v has three rules: Identity, Split, and Cases on a disjunction of two. Every defined
variable is a total function of the others, known by a disjunction: its side condition fails, or
it satisfies its equation. So a definition is a Cases whose first branch closes at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

from flint import fmpq, fmpz

from certify.algebra.polynomials import content, primitive
from certify.kernel.check import Verified
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Definition, Fact, Or
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split
from certify.kernel.syntax import Function, Node, Op
from certify.proof.conditions import conditions
from certify.proof.walk import all_steps
from certify.render import trees
from certify.render.exports.integral import whole
from certify.render.exports.notation import Names, Notation, applied, indented, prelude, wrapped
from certify.render.exports.places import Places
from certify.terms.infix import ATOM, Text, printed

_Operation = Literal[Definition, "quotient"]
_SIGNS = {">=": "Nonnegative", ">": "Positive", "=": "Zero", "!=": "Nonzero"}


class _Reals(Notation):
    spellings = {"!=": "<>", "and": "/\\", "or": "\\/", "not": "~", "false": "False"}

    def inverse(self, part: Text) -> Text:
        return Text(f"(/ {part.within(ATOM)})", "inverse", ATOM, [part])

    def root(self, radicand: Text, order: int) -> Text:
        return applied(f"root {order}", [radicand.within(ATOM)], "^", [radicand])

    def call(self, function: Function, parts: list[Text]) -> Text:
        arguments = [part.within(ATOM) for part in parts]
        match function:
            case "sqrt":
                return applied("sqrt", arguments, function, parts)
            case "abs":
                return applied("Rabs", arguments, function, parts)
            case "min" | "max":
                first, *rest = arguments
                for other in rest[:-1]:
                    first = f"(R{function} {first} {other})"
                head = f"R{function} {first}" if rest else first
                return applied(head, rest[-1:], function, parts)


class _Reflected(_Reals):
    """The checker's own syntax for the same terms."""

    spellings = {**_Reals.spellings, "false": "Absurd"}

    def integer(self, value: fmpz) -> str:
        return _integer(value)

    def variable(self, name: str) -> Text:
        return printed(self.names.of[name] + "'", "variable")

    def root(self, radicand: Text, order: int) -> Text:
        return self.operation(_operation("root", order), "^", [radicand])

    def call(self, function: Function, parts: list[Text]) -> Text:
        match function:
            case "sqrt":
                return self.operation(_operation("root", 2), function, parts)
            case "abs":
                return applied("Abs", [parts[0].within(ATOM)], function, parts)
            case "min" | "max":
                return self.operation(_operation(function, 0), function, parts)

    def operation(self, name: str, op: Op, parts: list[Text]) -> Text:
        first, *rest = (part.within(ATOM) for part in parts)
        return applied(f"Op {name}", [first, _list("T", rest)], op, parts)


class _CoqFile:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, verified.proof
        self.names = Names(self.problem.variables, "R")
        self.reals, self.terms = _Reals(self.names), _Reflected(self.names)
        self.variables = list(self.names.of.values())
        self.defined: list[tuple[str, str, str]] = []  # name, value in R, entry for the checker
        self.next_meaning = 0  # the place of the disjunction about the next defined variable

    def file(self) -> str:
        problem, side = self.problem, conditions(self.problem)
        assumed = [condition for condition in side.values() if not condition.refutation]
        formulas = [*problem.given, *(condition.formula for condition in assumed), problem.claim]
        branch = Places()
        branch.assume([*problem.hypotheses, *(c.atom for c in assumed), *problem.negated_claim])
        meanings = {}
        for auxiliary in problem.auxiliaries.values():
            self.define(auxiliary.name, auxiliary.op, auxiliary.args, auxiliary.order)
            meanings[auxiliary.name] = branch.count
            branch.count += 1 if auxiliary.name in side else len(auxiliary.facts())
        self.next_meaning = branch.count
        branch.count += sum(isinstance(step, Root | Quotient) for step in all_steps(self.proof))
        lines = []
        for auxiliary in problem.auxiliaries.values():
            place, facts = meanings[auxiliary.name], auxiliary.facts()
            if condition := side.get(auxiliary.name):
                if condition.refutation:
                    lines += self.split(Split(condition.atom, condition.refutation), branch)
                lines += self.unfold(place, condition.atom, auxiliary.op, facts[1:], branch)
            else:
                Places(branch.of, place).assume(facts)
        lines += self.branch(self.proof, branch)
        own = [*self.certificate(formulas, lines), *self.theorem(formulas)]
        return prelude("checker.v") + wrapped(own)

    def certificate(self, formulas: list[Node], proof: list[str]) -> list[str]:
        names = [*self.variables, *(name for name, _, _ in self.defined)]
        return [
            "",
            "Module Certificate.",
            "Import Checker.",
            "Local Open Scope term_scope.",
            *(f"Notation {name}' := (Var {i}) (only parsing)." for i, name in enumerate(names, 1)),
            f"Definition statement : formula := {' -> '.join(map(self.terms.write, formulas))}.",
            "Definition definitions : list definition :=",
            *(f"  {entry} ::" for _, _, entry in self.defined),
            "  [].",
            "Definition refutation : proof :=",
            *indented(_suffixed(proof, ".")),
            "End Certificate.",
        ]

    def theorem(self, formulas: list[Node]) -> list[str]:
        *hypotheses, claim = map(self.reals.write, formulas)
        names = [*self.variables, *(name for name, _, _ in self.defined)]
        bound = " ".join(self.variables)
        return [
            "",
            f"Theorem claim : forall {bound} : R," if bound else "Theorem claim :",
            *(f"  {hypothesis} ->" for hypothesis in hypotheses),
            f"  {claim}.",
            "Proof.",
            *([f"  intros {bound}."] if bound else []),
            *(f"  pose ({name} := {value})." for name, value, _ in self.defined),
            f"  change (Checker.holds (Checker.place [{'; '.join(names)}] 0)"
            " Certificate.statement).",
            "  apply (Checker.sound _ Certificate.definitions _ Certificate.refutation).",
            "  - repeat (apply Forall_cons; [exact eq_refl|]). apply Forall_nil.",
            "  - vm_cast_no_check (eq_refl true).",
            "Qed.",
        ]

    def define(self, name: str, op: _Operation, args: Sequence[Polynomial], order: int) -> None:
        nodes = tuple(trees.expanded(arg, {}) for arg in args)
        match op:
            case "root":
                head = "sqrt" if order == 2 else f"root {order}"
                value = f"{head} ({self.reals.write(nodes[0])})"
            case "quotient":
                value = " / ".join(f"({self.reals.write(node)})" for node in nodes)
            case "inverse" | "min" | "max":
                value = self.reals.write(Node(op, nodes))
        first, *rest = map(self.terms.write, nodes)
        index = len(self.variables) + len(self.defined) + 1
        entry = f"Define {index} {_operation(op, order)} ({first}) {_list('T', rest)}"
        self.defined.append((self.names.define(name), value, entry))

    def unfold(
        self, place: int, condition: Atom, op: _Operation, facts: Iterable[Fact], branch: Places
    ) -> list[str]:
        """Rule out that the side condition fails, and so get the facts of the variable."""
        polynomial = condition.polynomial
        if op == "root":
            fails = Atom(-polynomial, ">")
            closing = Identity(fmpq(1), (fails,), (Block((condition,), (ONE,), (fmpq(1),)),))
        else:
            fails = Atom(polynomial, "=")
            multiplier = -polynomial if condition.relation == "!=" else -ONE
            closing = Identity(fmpq(1), (condition,), (), ((multiplier, fails),))
        lines = _applied(f"Cases {place}", self.identity(closing, branch.child([fails])))
        branch.assume(facts)
        return _suffixed(lines, " ;;")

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
                    self.define(step.name, "root", [step.radicand.polynomial], step.order)
                    lines += self.definition(step, step.radicand, "root", branch)
                case Quotient():
                    parts = [step.numerator, step.denominator.polynomial]
                    self.define(step.name, "quotient", parts, 0)
                    lines += self.definition(step, step.denominator, "quotient", branch)
        return lines

    def definition(
        self, step: Root | Quotient, condition: Atom, op: _Operation, branch: Places
    ) -> list[str]:
        self.next_meaning += 1
        return self.unfold(self.next_meaning - 1, condition, op, step.facts(), branch)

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
        step, lines = whole(step), []
        for block in step.blocks:
            head = f"{_listed(block.facts, branch)} {_integer(block.scale.p)}"
            lines += _suffixed(self.block(head, block), " ::")
        for multiplier, fact in step.multiples:
            weight = _integer(content(multiplier).p)
            term = f"{weight} * ({self.terms.polynomial(primitive(multiplier))})"
            lines.append(f"Multiple ({term}) {branch.of[fact]} ::")
        head = f"Identity {_integer(step.weight.p)} {_listed(step.strict, branch)}"
        return _applied(head, _suffixed(lines, " []")) if lines else [f"{head} []"]

    def block(self, head: str, block: Block) -> list[str]:
        basis = list(map(self.terms.polynomial, block.basis))
        weights = [_integer(weight.p) for weight in block.weights]
        if block.rows is None:
            squares = [f"{w} * ({base})^2" for w, base in zip(weights, basis, strict=True)]
            return [f"Squares {head} {_list('T', squares)}"]
        rows = [_row([w, *row]) for w, row in zip(block.weights, block.rows.tolist(), strict=True)]
        remainder = []
        for i, row in enumerate([] if block.remainder is None else block.remainder.tolist()):
            remainder.append(_row([*row[:i], 2 * row[i] - sum(map(abs, row))]))
        matrices = [f"({' :: '.join([*matrix, '[]'])})" for matrix in (rows, remainder)]
        return [f"Block {head} {_list('T', basis)}", *indented(matrices)]


def render(verified: Verified) -> str:
    return _CoqFile(verified).file()


def _operation(op: _Operation, order: int) -> str:
    match op:
        case "root":
            return "Sqrt" if order == 2 else f"(Root {order})"
        case "inverse" | "quotient" | "min" | "max":
            return op.capitalize()


def _integer(value: fmpz) -> str:
    """Coq reads long numbers much faster in hexadecimal."""
    return str(value) if value.bit_length() <= 64 else hex(int(value))


def _list(kind: str, items: Iterable[str]) -> str:
    text = "; ".join(items)
    return f"{kind}[{text}]" if text else "[]"


def _listed(facts: Iterable[Fact], branch: Places) -> str:
    return _list("N", (str(branch.of[fact]) for fact in facts))


def _row(values: list[fmpq]) -> str:
    while len(values) > 1 and not values[-1]:
        values.pop()
    return _list("Z", (_integer(v.p) if v >= 0 else f"({_integer(v.p)})" for v in values))


def _suffixed(lines: list[str], suffix: str) -> list[str]:
    return [*lines[:-1], lines[-1] + suffix]


def _applied(head: str, argument: list[str]) -> list[str]:
    if len(argument) == 1:
        return [f"{head} ({argument[0]})"]
    return [f"{head} (", *indented(_suffixed(argument, ")"))]
