"""A goal as Lean sends it, in which x/0 and the root of a negative number are 0.

The kernel's statements assume that every term is defined. So the goal is a family of statements:
each inverse and square root is either regular, or degenerate and then a variable that equals 0.
"""

from __future__ import annotations

import json
from collections.abc import Collection
from itertools import chain
from typing import NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Fact, Or, Problem, Statement
from certify.kernel.steps import Proof
from certify.kernel.syntax import Node, parse
from certify.proof.transport import substitution, transported
from certify.render.exports.lean.data import inversion, refutation
from certify.render.trees import variable
from certify.terms.trees import number, unparse, walk

_FOREIGN = (
    "the goal is not as this version's tactic sends it: "
    "write the Lake package again, with `certify lean FOLDER`"
)


class Definition(NamedTuple):
    """A variable that is a root, `abs`, `min` or `max`. Lean has proved the formula `law` of it."""

    name: str
    term: str
    law: str


class Request(NamedTuple):
    """In canonical syntax. Lean's checker numbers the variables in this order."""

    variables: list[str]
    definitions: list[Definition]
    given: list[str]
    prove: str

    @classmethod
    def from_json(cls, text: str) -> Request:
        try:
            fields = json.loads(text)
            definitions = [Definition(**entry) for entry in fields["definitions"]]
            request = cls(**fields | {"definitions": definitions})
            texts = [*request.variables, *request.given, request.prove, *chain(*definitions)]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError(_FOREIGN) from None
        _require(all(isinstance(text, str) for text in texts))
        return request


class Partial(NamedTuple):
    """An inverse or a square root. The cases of `either` are: degenerate, and regular."""

    name: str
    node: Node
    degenerate: Node  # the condition on its argument
    either: Or


class Goal:
    """`problem` has the facts that Lean's checker has. Its only auxiliaries are the inverses."""

    def __init__(self, request: Request, limits: Limits) -> None:
        self.request, self.limits = request, limits
        laws = [definition.law for definition in request.definitions]
        self.problem = Problem(Statement((*laws, *request.given), request.prove), limits)
        self.given = self.problem.given[len(laws) :]
        self.terms: dict[str, Node] = {}  # of the defined variables
        self.laws: dict[str, Node] = {}
        self.partials: dict[str, Partial] = {}  # each after those in its argument
        self._define(request.definitions)
        for formula in (*self.given, self.problem.claim):
            self._find_partials(formula)
        _require(set(request.variables).issuperset(self.problem.variables))
        _require(all(term.op == "inverse" for term in self.problem.auxiliaries.values()))

    def statement(
        self, degenerate: Collection[str], unknown: Collection[str] = (), claim: Node | None = None
    ) -> Statement:
        """The other partial terms are regular. Nothing is said of the `unknown` ones."""
        plain, given = {*degenerate, *unknown}, list(self.given)
        for name in degenerate:
            partial = self.partials[name]
            given += [partial.degenerate, Node("=", (partial.node, number(0)))]
        texts = tuple(unparse(self._spelt(formula, plain)) for formula in given)
        return Statement(texts, unparse(self._spelt(claim or self.problem.claim, plain)))

    def adopted(self, proof: Proof, of: Problem, plain: Collection[str]) -> Proof:
        """The proof of one of the statements, in the names of Lean's facts."""
        nodes = {name: variable(name) for name in self.terms}
        nodes |= {name: partial.node for name, partial in self.partials.items()}
        images = {}
        for name, node in nodes.items():
            for theirs in of.term(self._spelt(node, plain)).variables():
                images[theirs] = Polynomial.variable(name)
        return transported(proof, substitution(images), {})

    def certificate(self, proof: Proof) -> list[str]:
        facts: list[Fact] = [*self.problem.hypotheses, *self.problem.negated_claim]
        inverses = self.problem.auxiliaries.values()
        return refutation(self.request.variables, inverses, facts, proof)

    def _define(self, definitions: list[Definition]) -> None:
        """Two spellings of one term would be one auxiliary, so the second stays a variable."""
        seen, undefined = set(), {definition.name for definition in definitions}
        for (name, text, _), law in zip(definitions, self.problem.given, strict=False):
            term = parse(text, self.limits)
            _require(term.op in ("sqrt", "abs", "min", "max") and name in undefined)
            _require(undefined.isdisjoint(node.name for node in walk(term)))
            undefined.remove(name)
            arguments = tuple(map(self.problem.term, term.args))
            key = ("max", (*arguments, -arguments[0])) if term.op == "abs" else (term.op, arguments)
            if key in seen:
                self.given.append(law)
            else:
                self.terms[name], self.laws[name] = term, law
            seen.add(key)

    def _find_partials(self, formula: Node) -> None:
        for node in reversed(list(walk(formula))):  # arguments come before their operations
            if node.op == "inverse" and (name := self._inverse(node)):
                (auxiliary,) = (a for a in self.problem.auxiliaries.values() if a.name == name)
                condition = Node("=", (node.args[0], number(0)))
                self.partials.setdefault(name, Partial(name, node, condition, inversion(auxiliary)))
            elif (term := self.terms.get(node.name)) and node.name not in self.partials:
                self._find_partials(term)
                if term.op == "sqrt":
                    _require(self.laws[node.name].op == "or")
                    (either,) = self.problem.formula(self.laws[node.name], True)
                    assert isinstance(either, Or)
                    condition = Node("<", (term.args[0], number(0)))
                    self.partials[node.name] = Partial(node.name, node, condition, either)

    def _inverse(self, node: Node) -> str | None:
        """The name of its auxiliary, unless it is the inverse of a nonzero constant."""
        return next(iter(self.problem.term(node).variables()), None)

    def _spelt(self, node: Node, plain: Collection[str]) -> Node:
        """With each defined variable as its term, and a variable for each of the `plain` terms."""
        if node.name in self.terms and node.name not in plain:
            return self._spelt(self.terms[node.name], plain)
        if plain and node.op == "inverse" and (name := self._inverse(node)) in plain:
            return variable(f"inverse{name}")
        return node._replace(args=tuple(self._spelt(argument, plain) for argument in node.args))


def _require(as_the_tactic_sends_it: bool) -> None:
    if not as_the_tactic_sends_it:
        raise InputError(_FOREIGN)
