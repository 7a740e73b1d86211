"""A proof as lines of words and formulas, for plain text and LaTeX to typeset.

A routine step is stated without its identity, and only if a step that is shown relies on it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from certify.algebra.polynomials import leading
from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Cases, Identity, Proof, Quotient, Root, Split, Step
from certify.kernel.syntax import COMPARISONS, Comparison, Node
from certify.proof.walk import all_steps, needs, premises, subproofs
from certify.render import trees
from certify.render.prose import laws
from certify.render.prose.grouping import grouped
from certify.render.prose.likewise import Twins
from certify.render.prose.rescaling import traced
from certify.render.prose.routine import is_routine, tidied
from certify.render.prose.wording import Rescaling, WeightedSquare, Wording, summands
from certify.terms.trees import number, opposite, unparse

_GIVENS, _CLEARING, _SUBSTITUTING = -1, -2, -3  # sources of a fact, beside the labels of lines
_BRIEF = 24  # characters of a function's value that is written out wherever it occurs
_SHOWN = "The identity for this step is displayed above."
_METHODS = {_CLEARING: "clearing denominators", _SUBSTITUTING: "using the equations"}


class Line(NamedTuple):
    """Words and formulas; or, if `displayed`, one equation, perhaps compared with 0."""

    depth: int
    parts: tuple[str | Node, ...]
    displayed: bool = False


class Narrator:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, tidied(verified.proof)
        self.wording = Wording(self.problem, self.proof)
        self.displayed: set[int] = set()  # identities, by id, that an earlier telling has shown
        self.omitted = False
        self.used = {fact for step in all_steps(self.proof) for fact in premises(step)}
        self.has_substance = not all(
            is_routine(step) or isinstance(step, Root | Quotient | Application)
            for step in self.proof
        )

    def tell(self, full: bool = False) -> list[Line]:
        """With `full`, routine steps have their identities too."""
        problem, self.full = self.problem, full
        self.lines: list[Line] = []
        self.labels = 0
        self.aim: tuple[Atom | None, set[Fact]] = None, set()  # of a direct argument
        self.sources = {
            fact: {_SUBSTITUTING if isinstance(fact, Atom) and fact.relation == "=" else _GIVENS}
            for fact in problem.hypotheses
        }
        self.defining: dict[str, Fact] = {}
        self.tautologies: set[Fact] = set()  # such as sqrt(x)^2 - x = 0
        for auxiliary in problem.auxiliaries.values():
            facts = auxiliary.facts()
            self.sources.update({fact: set() for fact in facts if fact not in self.sources})
            if auxiliary.op == "inverse":
                self.sources[facts[-1]] = {_CLEARING}
            if auxiliary.op in ("inverse", "root") and not full:
                self.tautologies.add(facts[-1])
        self.stated = set(self.sources)
        self.twins = Twins(self.wording, self.stated)
        shown = list(self.shown(self.proof))
        self.needed = {fact for step in shown for fact in premises(step)}
        pivots = (self.pivot(step) for step in shown if isinstance(step, Identity))
        self.wording.reversed = {atom for atom in pivots if atom}
        self.explain(0, "Let")
        self.branch(self.proof, problem.negated_claim, _negation(problem.claim), 0)
        return self.lines

    def is_hidden(self, step: Step) -> bool:
        return not self.full and is_routine(step)

    def ends_quietly(self, proof: Proof) -> bool:
        """A proof that is all routine still shows its cases, or its one last identity."""
        last = proof[-1]
        always = isinstance(last, Identity) and proof is not self.proof
        return (self.has_substance or always) and self.is_hidden(last)

    def shown(self, proof: Proof) -> Iterator[Step]:
        for step in proof[:-1] if self.ends_quietly(proof) else proof:
            if isinstance(step, Split) and self.is_hidden(step):
                continue
            yield step
            for _, inner in subproofs(step):
                yield from self.shown(inner)

    def pivot(self, identity: Identity) -> Atom | None:
        """The fact to solve the identity for: the longest that the statement does not give."""
        candidates = [
            atom
            for atom in premises(identity)
            if isinstance(atom, Atom) and ">" in atom.relation and atom not in self.stated
            if atom.polynomial.degree()
        ]
        return max(candidates, key=_prominence, default=None)

    def say(self, depth: int, *parts: str | Node, displayed: bool = False) -> None:
        if self.wording.unexplained and parts[-1] == ".":
            parts = (*parts[:-1], ",")
        short = map(self.shortest, parts)
        parts = tuple(grouped(x) if displayed and isinstance(x, Node) else x for x in short)
        self.lines.append(Line(depth, parts, displayed))
        self.explain(depth + 2, "where")

    def shortest(self, part: str | Node) -> str | Node:
        return part if isinstance(part, str) else self.wording.sums.shortest(part)

    def explain(self, depth: int, word: str) -> None:
        for equation in self.wording.unexplained:
            self.lines.append(Line(depth, (f"{word} ", self.shortest(equation), ".")))
        self.wording.unexplained.clear()

    def label(self, facts: Iterable[Fact]) -> str:
        self.labels += 1
        self.sources.update({fact: {self.labels} for fact in facts})
        return f"({self.labels}) "

    def branch(
        self, proof: Proof, supposed: Sequence[Fact], written: Node | None, depth: int
    ) -> None:
        """Tell why the supposed facts, which may have a written form, cannot hold."""
        last, outer = proof[-1], self.aim
        if isinstance(last, Identity) and (rests := self.resting_on(proof, last, supposed)):
            self.aim = (pivot := self.pivot(last), rests)
            self.sources.update({fact: set() for fact in supposed})
            self.steps(proof[:-1], depth)
            reason = _reason(self.sources[pivot]) if pivot and pivot not in supposed else ""
            ways = traced(pivot, proof, rests) if pivot and not self.full else []
            self.directly(last, reason, depth, [way for way in ways if way.source in supposed])
        else:
            self.aim = None, set()
            if supposed:
                if not written or not self.needed.isdisjoint(supposed):
                    written = self.wording.conjunction(supposed)
                self.say(depth, self.label(supposed) + "Suppose that ", written, ".")
            self.close(proof, depth)
        self.aim = outer

    def resting_on(self, proof: Proof, last: Identity, supposed: Sequence[Fact]) -> set[Fact]:
        """The facts that rest on the supposition, if the argument can do without it.

        Only routine steps may use them, and the last identity, which is linear in its pivot.
        """
        rests, pivot = set(supposed), self.pivot(last)
        for step in proof[:-1]:
            if not rests.isdisjoint(needs((step,))):
                if not (isinstance(step, Split) and self.is_hidden(step)):
                    return set()
                rests.add(step.atom)
        counts = (term.facts.count(pivot) for term in self.terms(last))
        is_linear = pivot in rests and max(counts) == 1
        is_alone = set(supposed).intersection(premises(last)) <= {pivot}
        return rests if is_linear and is_alone and not self.ends_quietly(proof) else set()

    def close(self, proof: Proof, depth: int) -> None:
        if not self.ends_quietly(proof):
            self.steps(proof, depth)
            return
        self.steps(proof[:-1], depth)
        self.omitted = True
        self.say(depth, _reason(self.origins(proof[-1])) + "this is impossible.")

    def steps(self, steps: Proof, depth: int) -> None:
        for step in steps:
            match step:
                case Identity():
                    self.contradiction(step, depth)
                case Split() if self.is_hidden(step):
                    self.routine(step, depth)
                case Split():
                    self.lemma(step, depth)
                case Cases():
                    self.cases(step, depth)
                case Root() | Quotient() | Application():
                    self.definition(step, depth)
                case Law():
                    self.law(step, depth)

    def lemma(self, step: Split, depth: int) -> None:
        fails = step.atom.negation()
        is_goal = fails in self.wording.reversed and step.atom not in self.wording.reversed
        formula = self.wording.formula(step.atom, whole=is_goal)
        if not self.full and (twin := self.twins.find(step)):
            self.say(depth, self.label([step.atom]) + f"Likewise, as ({twin}), ", formula, ".")
            return
        self.say(depth, self.label([]) + "Lemma: ", formula, ".")
        label = self.labels
        self.branch(step.otherwise, [fails], _negation(formula), depth + 1)
        self.sources[step.atom] = {label}
        self.twins.add(label, step)

    def cases(self, step: Cases, depth: int) -> None:
        for case, branch in subproofs(step):
            self.say(depth, self.label(case) + "Case ", self.wording.conjunction(case), ".")
            self.close(branch, depth + 1)

    def definition(self, step: Root | Quotient | Application, depth: int) -> None:
        term = self.wording.definition(step)
        is_brief = isinstance(step, Application) and len(unparse(term)) <= _BRIEF
        is_named = term.args and not is_brief
        self.wording.define(step.name, self.wording.name(term, "t") if is_named else term)
        self.explain(depth, "Let")
        self.sources.update({fact: set() for fact in step.facts()})
        if step.name in self.defining:  # in another branch
            self.tautologies.discard(self.defining.pop(step.name))
        if not (self.full or isinstance(step, Application)):
            self.tautologies.add(self.defining.setdefault(step.name, step.facts()[-1]))

    def law(self, step: Law, depth: int) -> None:
        values = (trees.definition(term, self.wording.values) for term in step.terms)
        if step.name == "congruence" and len(set(values)) == 1:  # two names for one value
            self.sources.update({fact: set() for fact in step.facts})
            return
        facts = _squeezed([fact for fact in step.facts if fact in self.used] or step.facts)
        argument = trees.expanded(step.terms[0].argument, self.wording.values)
        opening = laws.reason(step, argument, self.wording.free_letter())
        self.say(depth, self.label(step.facts), *opening, self.wording.conjunction(facts), ".")

    def routine(self, step: Split, depth: int) -> None:
        self.omitted = True
        origins = self.sources[step.atom] = self.origins(step)
        pivot, rests = self.aim
        if step.atom not in self.needed or step.atom == pivot or not step.atom.polynomial.degree():
            return
        opening = "Plainly " if origins <= {_GIVENS} else _reason(origins)
        if step.atom in rests:
            opening = f"The {'lemma' if depth else 'claim'} is routine unless "
        formula, last = self.wording.formula(step.atom), self.lines[-1] if self.lines else None
        is_cited = opening != "Plainly " and step.atom not in rests
        if last and last.depth == depth and str(last.parts[0]).endswith(opening):
            self.sources[step.atom] = {self.labels} if is_cited else origins
            joint = " and " if step.atom in rests else ", "
            self.lines.pop()
            self.say(depth, *last.parts[:-1], joint, formula, ".")
        else:
            label = self.label([step.atom]) if is_cited else ""
            self.say(depth, label + opening, formula, ".")

    def origins(self, step: Step) -> set[int]:
        return set().union(*(self.sources.get(fact, ()) for fact in needs((step,))))

    def terms(self, identity: Identity) -> list[WeightedSquare]:
        return [term for term in summands(identity) if self.tautologies.isdisjoint(term.facts)]

    def solved(
        self, identity: Identity, ways: Sequence[Rescaling] = ()
    ) -> tuple[Node, Comparison] | None:
        """As an equation, and how its right side compares with 0. None if it was shown before."""
        if id(identity) in self.displayed:
            return None
        self.displayed.add(id(identity))
        terms, pivot = self.terms(identity), self.pivot(identity)
        if not any(pivot and term.facts.count(pivot) % 2 for term in terms):
            pivot = None
        is_negative = not pivot or identity.strict.count(pivot) % 2
        return self.wording.equation(terms, pivot, ways), ">=" if is_negative else ">"

    def directly(self, identity: Identity, reason: str, depth: int, ways: list[Rescaling]) -> None:
        follows_name = bool(self.lines) and self.lines[-1].parts[0] == "where "
        if not (solved := self.solved(identity, ways)):
            self.say(depth, _SHOWN)
            return
        equation, relation = solved
        if equation.args[0] == equation.args[1]:
            plain = Node(relation, (equation.args[0], number(0)))
            if reason:
                self.say(depth, reason + "it suffices that ", plain, ", which is plain", ".")
            else:
                self.say(depth, "Term by term, ", plain, ".")
            return
        if reason or follows_name:
            self.lines.append(Line(depth, (reason + "it suffices that" if reason else "Now",)))
        self.say(depth, Node(relation, (equation, number(0))), displayed=True)

    def contradiction(self, identity: Identity, depth: int) -> None:
        if not (solved := self.solved(identity)):
            self.say(depth, _SHOWN)
            return
        equation, relation = solved
        if equation.args[0] == equation.args[1]:
            plain = Node(relation, (equation.args[0], number(0)))
            self.say(depth, "But ", plain, ": a contradiction.")
            return
        if self.lines and self.lines[-1].parts[0] == "where ":  # set the two equations apart
            self.lines.append(Line(depth, ("But",)))
        left, right = ("negative", "is not") if relation == ">=" else ("at most 0", "is positive")
        self.say(depth, equation, displayed=True)
        self.say(depth, f"The left side is {left} and the right side {right}: a contradiction.")


def _squeezed(facts: Sequence[Fact]) -> Sequence[Fact]:
    """p >= 0 and -p >= 0, as one equation."""
    match facts:
        case [Atom(first, ">="), Atom(second, ">=")] if not first + second:
            return [Atom(first, "=")]
    return facts


def _prominence(atom: Atom) -> tuple[bool, int, bool]:
    """Of p >= 0 and -p >= 0, it is the second that reads better turned round."""
    terms = atom.polynomial.terms
    return min(terms.values()) < 0, len(terms), terms[leading(atom.polynomial)] < 0


def _negation(formula: Node) -> Node:
    if formula.op in COMPARISONS:
        return formula._replace(op=opposite(COMPARISONS[formula.op]))
    return formula.args[0] if formula.op == "not" else Node("not", (formula,))


def _reason(origins: set[int]) -> str:
    """Such as "By (1) and the givens, clearing denominators, "."""
    cited = [f"({label})" for label in sorted(origins) if label > 0]
    cited += ["the givens"] * (_GIVENS in origins and origins.isdisjoint(_METHODS))
    listed = " and ".join(filter(None, [", ".join(cited[:-1]), *cited[-1:]]))
    methods = " and ".join(words for source, words in _METHODS.items() if source in origins)
    phrases = filter(None, [listed and f"by {listed}", methods])
    return (", ".join(phrases) or "plainly").capitalize() + ", "
