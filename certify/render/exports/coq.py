"""Coq: the statement over R, proved by running a verified checker on the certificate.

checker.v has three rules: Identity, Split, and Cases on a disjunction of two. Every defined
variable is a total function of the others, known by a disjunction: its side condition fails, or
it satisfies its equation. So a definition is a Cases whose first branch closes at once.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mat, fmpz

from certify.algebra.polynomials import content, primitive
from certify.kernel.check import Verified
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split
from certify.kernel.syntax import Node
from certify.render import trees
from certify.render.exports.conditions import conditions
from certify.render.exports.integral import integral
from certify.render.exports.notation import Names, Notation, indented, is_root, prelude, wrapped

_SIGNS = {">=": "Nonnegative", ">": "Positive", "=": "Zero", "!=": "Nonzero"}


class _Reals(Notation):
    spellings = {"!=": "<>", "and": "/\\", "or": "\\/", "not": "~", "false": "False"}

    def call(self, node: Node) -> str:
        first, *rest = map(self.atom, node.args)
        if node.op in ("min", "max"):
            for other in rest[:-1]:
                first = f"(R{node.op} {first} {other})"
            return f"R{node.op} {first} {rest[-1]}" if rest else first
        head = {"abs": "Rabs", "^": f"root {node.number.q}"}.get(node.op, "sqrt")
        return f"(/ {first})" if node.op == "inverse" else f"{head} {first}"


class _Terms(Notation):
    """The checker's own syntax for the same terms."""

    spellings = {**_Reals.spellings, "false": "Absurd"}

    def number(self, node: Node) -> str:
        return _integer(node.number.p)

    def variable(self, name: str) -> str:
        return self.names.of[name] + "'"

    def call(self, node: Node) -> str:
        if node.op == "inverse":
            return f"(/ {self.atom(node.args[0])})"
        if node.op == "abs":
            return f"Abs {self.atom(node.args[0])}"
        first, *rest = map(self.atom, node.args)
        order = 2 if node.op == "sqrt" else int(node.number.q)
        operation = _operation("root" if is_root(node) else node.op, order)
        return f"Op {operation} {first} {_list('T', rest)}"


class _Branch:
    """The places of the facts in the checker's list."""

    def __init__(self, places: ChainMap[Fact, int], count: int) -> None:
        self.places, self.count = places, count

    def assume(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            if isinstance(fact, Or) and len(fact.cases) == 1:
                self.assume(fact.cases[0])
            else:
                self.places[fact] = self.count
                self.count += 1

    def child(self, facts: Iterable[Fact]) -> _Branch:
        branch = _Branch(self.places.new_child(), self.count)
        branch.assume(facts)
        return branch

    def listed(self, facts: Iterable[Fact]) -> str:
        return _list("N", (str(self.places[fact]) for fact in facts))


class _Writer:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified
        self.names = Names(self.problem.variables, "R")
        self.reals, self.terms = _Reals(self.names), _Terms(self.names)
        self.variables = list(self.names.of.values())
        self.defined: list[tuple[str, str, str]] = []  # name, value in R, entry for the checker
        self.next_meaning = 0  # the place of the disjunction about the next defined variable

    def file(self) -> str:
        problem, side = self.problem, conditions(self.problem)
        assumed = [condition for condition in side.values() if not condition.refutation]
        formulas = [*problem.given, *(condition.formula for condition in assumed), problem.claim]
        branch = _Branch(ChainMap(), 0)
        branch.assume([*problem.hypotheses, *(c.atom for c in assumed), *problem.negated_claim])
        meanings = {}
        for auxiliary in problem.auxiliaries.values():
            self.define(auxiliary.name, auxiliary.op, auxiliary.args, auxiliary.order)
            meanings[auxiliary.name] = branch.count
            branch.count += 1 if auxiliary.name in side else len(auxiliary.facts())
        self.next_meaning = branch.count
        branch.count += sum(isinstance(step, Root | Quotient) for step in trees.steps(self.proof))
        lines = []
        for auxiliary in problem.auxiliaries.values():
            place, facts = meanings[auxiliary.name], auxiliary.facts()
            if condition := side.get(auxiliary.name):
                if condition.refutation:
                    lines += self.split(Split(condition.atom, (condition.refutation,)), branch)
                lines += self.unfold(place, condition.atom, auxiliary.op, facts[1:], branch)
            else:
                _Branch(branch.places, place).assume(facts)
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

    def define(self, name: str, op: str, args: Sequence[Polynomial], order: int) -> None:
        nodes = tuple(trees.expanded(arg, {}) for arg in args)
        if op == "root":
            head = "sqrt" if order == 2 else f"root {order}"
            value = f"{head} ({self.reals.write(nodes[0])})"
        elif op == "quotient":
            value = " / ".join(f"({self.reals.write(node)})" for node in nodes)
        else:
            value = self.reals.write(Node(op, nodes))
        first, *rest = map(self.terms.write, nodes)
        index = len(self.variables) + len(self.defined) + 1
        entry = f"Define {index} {_operation(op, order)} ({first}) {_list('T', rest)}"
        self.defined.append((self.names.define(name), value, entry))

    def unfold(
        self, place: int, condition: Atom, op: str, facts: Iterable[Fact], branch: _Branch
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

    def branch(self, proof: Proof, branch: _Branch) -> list[str]:
        lines = []
        for step in proof:
            if isinstance(step, Identity):
                lines += self.identity(step, branch)
            elif isinstance(step, Split):
                lines += self.split(step, branch)
            elif isinstance(step, Cases):
                lines += self.cases(step, branch)
            else:
                if isinstance(step, Root):
                    op, condition = "root", step.radicand
                    self.define(step.name, op, [condition.polynomial], step.order)
                else:
                    op, condition = "quotient", step.denominator
                    self.define(step.name, op, [step.numerator, condition.polynomial], 0)
                lines += self.unfold(self.next_meaning, condition, op, step.facts(), branch)
                self.next_meaning += 1
        return lines

    def split(self, step: Split, branch: _Branch) -> list[str]:
        head = f"Split {_SIGNS[step.atom.relation]} ({self.terms.polynomial(step.atom.polynomial)})"
        lines = _applied(head, self.branch(step.otherwise, branch.child([step.atom.negation()])))
        branch.assume([step.atom])
        return _suffixed(lines, " ;;")

    def cases(self, step: Cases, branch: _Branch) -> list[str]:
        lines, cases = [], step.fact.cases
        for i, proof in enumerate(step.branches[:-1]):
            head = f"Cases {branch.places[Or(cases[i:])]}"
            lines += _suffixed(_applied(head, self.branch(proof, branch.child(cases[i]))), " ;;")
            branch.assume([Or(cases[i + 1 :])])
        return lines + self.branch(step.branches[-1], branch)

    def identity(self, step: Identity, branch: _Branch) -> list[str]:
        blocks = [block for block in map(integral, step.blocks) if block.scale]
        multiples = [(multiplier, fact) for multiplier, fact in step.multiples if multiplier]
        weights = [step.weight, *(b.scale for b in blocks), *(content(m) for m, _ in multiples)]
        unit = fmpq_mat([weights]).numer_denom()[1]
        lines = []
        for block in blocks:
            head = f"{branch.listed(block.facts)} {_integer((block.scale * unit).p)}"
            lines += _suffixed(self.block(head, block), " ::")
        for multiplier, fact in multiples:
            weight = _integer((content(multiplier) * unit).p)
            term = f"{weight} * ({self.terms.polynomial(primitive(multiplier))})"
            lines.append(f"Multiple ({term}) {branch.places[fact]} ::")
        head = f"Identity {_integer((step.weight * unit).p)} {branch.listed(step.strict)}"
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
    return _Writer(verified).file()


def _operation(op: str, order: int) -> str:
    if op == "root":
        return "Sqrt" if order == 2 else f"(Root {order})"
    return op.capitalize()


def _integer(value: fmpz) -> str:
    """Coq reads long numbers much faster in hexadecimal."""
    return str(value) if value.bit_length() <= 64 else hex(int(value))


def _list(kind: str, items: Iterable[str]) -> str:
    text = "; ".join(items)
    return f"{kind}[{text}]" if text else "[]"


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
