"""Lean 4: every fact from an explicit term, and each identity by one `linear_combination`."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Fact, Or, Relation
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split
from certify.kernel.syntax import Node
from certify.language.lean import matching
from certify.proof.conditions import conditions
from certify.render import trees
from certify.render.blocks import squares
from certify.render.exports.lean.congruence import RING, Congruence
from certify.render.exports.lean.notation import Lean, raised, refusal, require_algebraic
from certify.render.exports.lean.pasted import restated
from certify.render.exports.notation import (
    LONGEST_SUM,
    Names,
    indented,
    lowered,
    prelude,
    wrapped,
)
from certify.terms.fold import Extremum
from certify.terms.trees import joined, mirrored, number

_NUMBERS = "(by norm_num1)"
_SQUARE = f"(weighted_square {_NUMBERS})"
_NEGATIONS = {"<=": "not_le.mp", "<": "not_lt.mp", "!=": "Classical.not_not.mp"}


class _Extremum(NamedTuple):
    """How to get from "value = variable" to its bounds, and to the equation of a case."""

    bound: str
    both: str
    oriented: str


_EXTREMA: dict[Extremum, _Extremum] = {
    "max": _Extremum("le_of_eq", "max_le_iff", "(Eq.symm {})"),
    "min": _Extremum("ge_of_eq", "le_min_iff", "{}"),
}


class _Disjunction(NamedTuple):
    """`lemma` turns `proof` into "the first case, or the others"; `assume` takes up a case."""

    proof: str
    lemma: str
    assume: Callable[[int, str, _Scope], list[str]]


class _Scope(NamedTuple):
    atoms: ChainMap[Atom, str]
    disjunctions: ChainMap[Or, _Disjunction]

    def child(self) -> _Scope:
        return _Scope(self.atoms.new_child(), self.disjunctions.new_child())

    def weak(self, atom: Atom, lemma: str) -> str:
        """A proof of the atom, weakened by the lemma if it is strict."""
        return f"({lemma} {self.atoms[atom]})" if atom.relation == ">" else self.atoms[atom]


class _LeanFile:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, verified.proof
        self.side = conditions(self.problem)
        open_conditions = [c.formula for c in self.side.values() if not c.refutation]
        self.assumed = [*self.problem.given, *open_conditions]
        self.names = Names(self.problem.variables)
        self.lean = Lean(self.names, "ℝ")
        self.equations: dict[str, str] = {}  # "value = variable", for each defined variable
        self.congruence = Congruence(self.problem, self.equations).of

    def file(self) -> str:
        problem = self.problem
        hypotheses = [(self.names.fresh("h"), lowered(formula)) for formula in self.assumed]
        bound = " ".join(self.names.of.values())
        head = [f"theorem claim ({bound} : ℝ)" if bound else "theorem claim"]
        head += [f"    ({name} : {self.lean.text(formula).text})" for name, formula in hypotheses]
        head.append(f"    : {self.lean.write(problem.claim)} := by")
        lines, scope = [], _Scope(ChainMap(), ChainMap())
        for auxiliary in problem.auxiliaries.values():
            lines += self.define(auxiliary.name, self.value(auxiliary))
        for name, formula in hypotheses:
            lines += self.assume(formula, True, name, scope)
        lines += self.contradict(lowered(problem.claim), scope)
        for auxiliary in problem.auxiliaries.values():
            lines += self.meaning(auxiliary, scope)
        lines += self.branch(self.proof, scope)
        return prelude("prelude.lean") + wrapped([*head, *indented(lines), "", "end Certify"])

    def value(self, auxiliary: Auxiliary) -> str:
        args = tuple(trees.expanded(arg, {}) for arg in auxiliary.args)
        match auxiliary.op:
            case "root":
                return self.lean.write(trees.root(args[0], auxiliary.order))
            case "inverse" | "min" | "max":
                return self.lean.write(Node(auxiliary.op, args))
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                raise refusal(auxiliary.op)

    def meaning(self, term: Auxiliary, scope: _Scope) -> list[str]:
        """Derive the facts of the auxiliary."""
        condition, lines = self.side.get(term.name), []
        if condition and condition.refutation:
            lines = self.split(Split(condition.atom, condition.refutation), scope)
        match term.op:
            case "root":
                return lines + self.root(
                    Root(term.name, term.order, self.side[term.name].atom), scope
                )
            case "inverse":
                step = Quotient(term.name, ONE, self.side[term.name].atom)
                return lines + self.quotient(step, "inverse_equation", scope)
            case "min" | "max":
                return self.extremum(term, _EXTREMA[term.op], scope)
            case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
                raise refusal(term.op)

    def define(self, name: str, value: str) -> list[str]:
        variable = self.names.define(name)
        equation = self.equations[name] = self.names.fresh("d")
        exists = f"∃ {variable} : ℝ, {value} = {variable}"
        return [f"obtain ⟨{variable}, {equation}⟩ : {exists} := ⟨_, rfl⟩"]

    def quotient(self, step: Quotient, lemma: str, scope: _Scope) -> list[str]:
        proof = f"({lemma} {scope.weak(step.denominator, 'ne_of_gt')} {self.equations[step.name]})"
        return self.have(step.facts()[0], f"fact_eq {proof} rfl rfl {RING}", scope)

    def root(self, step: Root, scope: _Scope) -> list[str]:
        equation, facts = self.equations[step.name], step.facts()
        arguments = f"{scope.weak(step.radicand, 'le_of_lt')} {equation}"
        kind, order = ("sqrt", "") if step.order == 2 else ("root", f" {_NUMBERS}")
        proof = f"fact_eq ({kind}_equation {arguments}{order}) rfl rfl {RING}"
        sign = self.have(facts[0], f"{kind}_sign {arguments}", scope)
        return sign + self.have(facts[1], proof, scope)

    def extremum(self, auxiliary: Auxiliary, lemmas: _Extremum, scope: _Scope) -> list[str]:
        *bounds, attained = auxiliary.facts()
        atoms = [bound for bound in bounds if isinstance(bound, Atom)]
        equation = self.equations[auxiliary.name]
        rest, lines = f"({lemmas.bound} {equation})", []
        for count, atom in enumerate(atoms, 1):
            own = rest
            if count < len(atoms):
                both = f"({lemmas.both}.mp {rest})"
                own, rest = f"(And.left {both})", f"(And.right {both})"
            lines += self.have(atom, f"fact_le {own} rfl rfl {RING}", scope)

        def assume(index: int, proof: str, scope: _Scope) -> list[str]:
            proof = lemmas.oriented.format(proof)
            atom = Atom(atoms[index].polynomial, "=")
            return self.have(atom, f"fact_eq {proof} rfl rfl {RING}", scope)

        if isinstance(attained, Or):
            scope.disjunctions[attained] = _Disjunction(equation, f"{auxiliary.op}_either", assume)
        return lines

    def have(self, atom: Atom, proof: str, scope: _Scope) -> list[str]:
        name = scope.atoms[atom] = self.names.fresh("h")
        return [f"have {name} : {self.lean.text(_formula(atom)).text} := {proof}"]

    def contradict(self, formula: Node, scope: _Scope) -> list[str]:
        """Turn the goal `formula` into False."""
        name = self.names.fresh("h")
        opening = f"refine Classical.byContradiction fun {name} => ?_"
        return [opening, *self.assume(formula, False, name, scope)]

    def assume(self, node: Node, holds: bool, proof: str, scope: _Scope) -> list[str]:
        """Derive the kernel's facts from a proof that the formula holds, or that it fails."""
        if node.op == "not":
            proof = proof if holds else f"(Classical.not_not.mp {proof})"
            return self.assume(node.args[0], not holds, proof, scope)
        facts: Sequence[Fact] = self.problem.formula(node, holds)
        if node.op in ("and", "or") and (node.op == "and") == holds:
            both = proof if holds else f"(not_or.mp {proof})"
            first = self.assume(node.args[0], holds, f"(And.left {both})", scope)
            rest = joined(node.op, node.args[1:])
            return first + self.assume(rest, holds, f"(And.right {both})", scope)
        if not facts:
            return []
        if isinstance(facts[0], Or):
            scope.disjunctions[facts[0]] = _Disjunction(
                proof,
                "id" if holds else "not_and_or.mp",
                lambda index, case, inner: self.assume(node.args[index], holds, case, inner),
            )
            return []
        if node.op == "false":
            return self.have(facts[0], f"fact_false {proof}", scope)
        return self.have(facts[0], self.comparison(node, holds, proof, facts[0].relation), scope)

    def comparison(self, node: Node, holds: bool, proof: str, relation: Relation) -> str:
        sides = node.args[::-1] if ">" in node.op else node.args
        if not holds and (lemma := _NEGATIONS.get(node.op.replace(">", "<"))):
            proof, sides = f"({lemma} {proof})", sides if node.op == "!=" else sides[::-1]
        kind = {">=": "le", ">": "lt", "=": "eq", "!=": "ne"}[relation]
        return f"fact_{kind} {proof} {' '.join(map(self.congruence, sides))} {RING}"

    def branch(self, proof: Proof, scope: _Scope) -> list[str]:
        lines = []
        for step in proof:
            match step:
                case Identity():
                    lines += self.identity(step, scope)
                case Split():
                    lines += self.split(step, scope)
                case Cases():
                    lines += self.cases(step, scope)
                case Root():
                    head = "Real.sqrt" if step.order == 2 else f"root {step.order}"
                    value = f"{head} {self.factor(step.radicand.polynomial)}"
                    lines += self.define(step.name, value) + self.root(step, scope)
                case Quotient():
                    parts = (step.numerator, step.denominator.polynomial)
                    lines += self.define(step.name, " / ".join(map(self.factor, parts)))
                    lines += self.quotient(step, "quotient_equation", scope)
                case Application():
                    raise refusal(step.function)
                case Law():
                    raise refusal(step.terms[0].function)
        return lines

    def split(self, step: Split, scope: _Scope) -> list[str]:
        inner, name = scope.child(), self.names.fresh("h")
        formula, fails = _formula(step.atom), step.atom.negation()
        proof = self.comparison(formula, False, name, fails.relation)
        lines = [f"refine Classical.byContradiction fun {name} => ?_"]
        lines += self.have(fails, proof, inner) + self.branch(step.otherwise, inner)
        return self.have(step.atom, "by", scope) + indented(lines)

    def cases(self, step: Cases, scope: _Scope) -> list[str]:
        rest, lemma, assume = scope.disjunctions[step.fact]
        lines = []
        for index, proof in enumerate(step.branches[:-1]):
            first, others, inner = self.names.fresh("h"), self.names.fresh("h"), scope.child()
            lines.append(f"rcases {lemma} {rest} with {first} | {others}")
            opening, *more = assume(index, first, inner) + self.branch(proof, inner)
            lines += [f"· {opening}", *indented(more)]
            rest = others
        lines += assume(len(step.branches) - 1, rest, scope)
        return lines + self.branch(step.branches[-1], scope)

    def identity(self, step: Identity, scope: _Scope) -> list[str]:
        text, proof = self.factor(ONE * step.weight), _NUMBERS
        for atom in step.strict:
            factor, sign = self.factor(atom.polynomial), scope.atoms[atom]
            if atom.relation == "!=":
                factor, sign = f"({factor} * {factor})", f"(mul_self_pos.mpr {sign})"
            text, proof = f"{text} * {factor}", f"(mul_pos {proof} {sign})"
        positive = self.names.fresh("s")
        lines, names = [f"have {positive} : 0 < {text} := {proof}"], []
        for block in step.blocks:
            if pair := self.block(block, scope):
                names.append(self.names.fresh("s"))
                lines.append(f"have {names[-1]} : 0 ≤ {pair[0]} := {pair[1]}")
        if names:
            _, nonnegative = _sum([(name, name) for name in names])
            positive = f"(add_pos_of_pos_of_nonneg {positive} {nonnegative})"
        multiples = [f"{self.factor(-m)} * {scope.atoms[fact]}" for m, fact in step.multiples]
        closing = f"linear_combination {' + '.join(multiples)}" if multiples else "ring1"
        return [*lines, f"refine impossible {positive} ?_", closing]

    def block(self, block: Block, scope: _Scope) -> tuple[str, str] | None:
        terms = [
            (f"{self.factor(ONE * w)} * {raised(self.factor(base), 2)}", _SQUARE)
            for w, base in squares(block)
        ]
        if not terms:
            return None
        text, proof = _sum(terms)
        for atom in block.facts:
            text = f"{text} * {self.factor(atom.polynomial)}"
            proof = f"(mul_nonneg {proof} {scope.weak(atom, 'le_of_lt')})"
        return text, proof

    def factor(self, polynomial: Polynomial) -> str:
        return self.lean.base(self.lean.expanded(polynomial))


def render(verified: Verified, source: str | None = None) -> str:
    """`source` has the Lean theorem that the statement was read from, if there is one."""
    require_algebraic(verified)
    problem, writer = verified.problem, _LeanFile(verified)
    if source is None:
        return writer.file()
    translation = matching(source, problem.statement, problem.limits)
    return writer.file() + restated(translation, problem.variables, len(writer.assumed))


def _formula(atom: Atom) -> Node:
    term = lowered(trees.expanded(atom.polynomial, {}))
    if ">" in atom.relation:
        return Node(mirrored(atom.relation), (number(0), term))
    return Node(atom.relation, (term, number(0)))


def _sum(terms: list[tuple[str, str]]) -> tuple[str, str]:
    """The sum of nonnegative terms, and its proof from theirs."""
    if len(terms) > LONGEST_SUM:
        return _sum([_sum(terms[i : i + LONGEST_SUM]) for i in range(0, len(terms), LONGEST_SUM)])
    texts, proofs = zip(*terms, strict=True)
    return f"({' + '.join(texts)})", reduce(lambda a, b: f"(add_nonneg {a} {b})", proofs)
