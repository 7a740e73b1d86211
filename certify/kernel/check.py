"""The rules of the calculus. docs/soundness.md argues why each is sound."""

from __future__ import annotations

import re
from itertools import islice, starmap
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from certify.kernel import document
from certify.kernel.document import array, natural, record, require, shown, string
from certify.kernel.elementary import LAWS, PRIMITIVES, Application, Law, instance
from certify.kernel.errors import InvalidCertificate, Limits, ParseError, bounded_stack
from certify.kernel.facts import RELATIONS, Atom, Fact, Or, Relation
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import (
    RULES,
    Block,
    Cases,
    Identity,
    Proof,
    Quotient,
    Root,
    Split,
    Step,
    closes,
)
from certify.kernel.work import Meter, Row

FORMAT, ELEMENTARY_FORMAT = "certify/1", "certify/2"


class Verified(NamedTuple):
    """A statement's facts, and an accepted refutation of them."""

    problem: Problem
    proof: Proof
    work: int = 0  # what the check took, beyond what its text earned


@bounded_stack()
def verify(data: bytes, limits: Limits) -> Verified:
    """Check the contents of a certificate file against its own statement."""
    limits.require("size", len(data))
    try:
        envelope = document.load(data)
        version = envelope.get("format") if isinstance(envelope, dict) else None
        if version not in (FORMAT, ELEMENTARY_FORMAT):
            is_newer = re.fullmatch("certify/[1-9][0-9]{0,5}", str(version))
            require(not is_newer, f"{version} is a newer format: upgrade certify to check it")
            known = f'"{FORMAT}" or "{ELEMENTARY_FORMAT}"'
            raise InvalidCertificate(f'the file is no certificate: its "format" is not {known}')
        fields = record(envelope, "format statement proof")
        texts = record(fields["statement"], "given prove")
        statement = Statement(tuple(map(string, array(texts["given"]))), string(texts["prove"]))
        problem = Problem(statement, limits)
        require(version == format_of(problem), f'the format must be "{format_of(problem)}"')
        return refute(problem, fields["proof"])
    except ParseError as error:
        raise InvalidCertificate(f"the statement is not in canonical syntax: {error}") from None


def format_of(problem: Problem) -> str:
    return ELEMENTARY_FORMAT if problem.applications else FORMAT


@bounded_stack()
def refute(problem: Problem, proof: object) -> Verified:
    """Check that the JSON value `proof` refutes the facts of `problem`."""
    checker = _Checker(problem)
    try:
        return Verified(problem, checker.proof(proof, []), checker.meter.spent)
    except InvalidCertificate as error:
        raise InvalidCertificate(f"{', '.join(checker.place) or 'proof'}: {error}") from None


class _Checker:
    """`facts` and `scope` are those of the current branch, and `place` is the path to it."""

    def __init__(self, problem: Problem) -> None:
        self.limits = problem.limits
        self.meter = Meter(problem.limits, document.EARNED * problem.characters)
        self.facts = list(problem.facts)
        names = [*problem.variables, *(term.name for term in problem.auxiliaries.values())]
        self.scope: dict[str, Application | None] = dict.fromkeys(names)  # in order of definition
        self.scope |= {term.name: term for term in problem.applications}
        self.rules = [
            r for r in RULES.values() if problem.applications or r not in ("apply", "law")
        ]
        self.place: list[str] = []

    def proof(self, value: object, assumed: list[Fact]) -> Proof:
        self.limits.require("nesting", len(self.place))
        self.meter.spend(len(assumed) // 16)
        inherited, known = len(self.facts), len(self.scope)
        self.facts += assumed
        steps: list[Step] = []
        for number, entry in enumerate(array(value), 1):
            self.place.append(f"step {number}")
            require(not _closed(steps), "a step follows the one that closes the branch")
            steps.append(self.step(entry))
            self.place.pop()
        require(_closed(steps), "the branch is left open: it must end in an identity or in cases")
        del self.facts[inherited:]
        while len(self.scope) > known:
            self.scope.popitem()
        return tuple(steps)

    def step(self, entry: object) -> Step:
        name = entry.get("rule") if isinstance(entry, dict) else None
        if name not in self.rules:
            *others, last = self.rules
            raise InvalidCertificate(f'"rule" must be {", ".join(others)} or {last}')
        self.place[-1] += f" ({name})"
        match RULES[str(name)]:
            case "identity":
                return self.identity(record(entry, "rule weight strict", "blocks multiples"))
            case "split":
                return self.split(record(entry, "rule polynomial relation otherwise"))
            case "cases":
                return self.cases(record(entry, "rule fact branches"))
            case "root":
                return self.root(record(entry, "rule name order radicand"))
            case "quotient":
                return self.quotient(record(entry, "rule name numerator denominator"))
            case "apply":
                return self.apply(record(entry, "rule name function argument", "domain"))
            case "law":
                return self.law(record(entry, "rule law terms", "order"))

    def apply(self, fields: dict[str, Any]) -> Step:
        function = string(fields["function"])
        require(function in PRIMITIVES, f"{shown(function)} cannot be applied")
        argument = self.polynomial(fields["argument"])
        step = Application(string(fields["name"]), PRIMITIVES[function], argument)
        self.meter.product([(argument, 2 * (function in ("asin", "acos")))])  # pay for its domain
        domain = self.fact(fields["domain"]) if "domain" in fields else None
        require(domain == step.condition(), f"the domain must be the side condition of {function}")
        return self.define(step, argument)

    def law(self, fields: dict[str, Any]) -> Law:
        name = string(fields["law"])
        require(name in LAWS, f"there is no law {shown(name)}")
        terms = tuple(map(self.application, array(fields["terms"])))
        step = instance(LAWS[name], terms, natural(fields.get("order", "0")), self.meter)
        self.facts += step.facts
        return step

    def application(self, name: object) -> Application:
        if (term := self.scope.get(string(name))) is None:
            raise InvalidCertificate(f"{shown(name)} is not the value of an elementary function")
        return term

    def root(self, fields: dict[str, Any]) -> Step:
        order = natural(fields["order"])
        require(order >= 1, "the order of a root must be positive")
        self.limits.require("degree", order)
        radicand = self.atom(fields["radicand"], ">=", ">")
        self.meter.spend(1, 2 * order)
        return self.define(Root(string(fields["name"]), order, radicand), radicand.polynomial)

    def quotient(self, fields: dict[str, Any]) -> Step:
        denominator = self.atom(fields["denominator"], "!=", ">")
        step = Quotient(string(fields["name"]), self.polynomial(fields["numerator"]), denominator)
        return self.define(step, denominator.polynomial)

    def define(self, step: Root | Quotient | Application, premise: Polynomial) -> Step:
        require(re.fullmatch("_[a-z0-9]{1,199}", step.name), f"{shown(step.name)} must be like _t1")
        require(step.name not in self.scope, f"the variable {step.name} is not fresh")
        self.meter.spend(2 * len(premise.terms), premise.degree(), self.meter.bits(premise))
        self.scope[step.name] = step if isinstance(step, Application) else None
        self.facts += step.facts()
        return step

    def split(self, fields: dict[str, Any]) -> Split:
        require(fields["relation"] in tuple(RELATIONS), "the relation must be >=, >, = or !=")
        atom = Atom(self.polynomial(fields["polynomial"]), RELATIONS[fields["relation"]])
        otherwise = self.proof(fields["otherwise"], [atom.negation()])
        self.facts.append(atom)
        return Split(atom, otherwise)

    def cases(self, fields: dict[str, Any]) -> Cases:
        fact, branches = self.fact(fields["fact"]), array(fields["branches"])
        if not isinstance(fact, Or):
            raise InvalidCertificate(f"fact {fields['fact']} is not an `or`")
        require(len(branches) == len(fact.cases), f"the `or` needs {len(fact.cases)} branches")
        proofs, here = [], self.place[-1]
        for number, (case, branch) in enumerate(zip(fact.cases, branches, strict=True), 1):
            self.place[-1] = f"{here} branch {number}"
            proofs.append(self.proof(branch, list(case)))
        return Cases(fact, tuple(proofs))

    def identity(self, fields: dict[str, Any]) -> Identity:
        weight = self.rational(fields["weight"])
        require(weight > 0, "the weight of the strict term must be positive")
        strict = tuple(self.atom(index, ">", "!=") for index in array(fields["strict"]))
        blocks = list(map(self.block, array(fields.get("blocks", []))))
        multiples = []
        for entry in array(fields.get("multiples", [])):
            pair = record(entry, "multiplier fact")
            multiples.append((self.polynomial(pair["multiplier"]), self.atom(pair["fact"], "=")))
        summands = [(ONE if weight == 1 else ONE * weight, strict)]
        summands += [(squares, block.facts) for block, squares in blocks]
        summands += [(multiplier, (equation,)) for multiplier, equation in multiples]
        if total := self.meter.sum(starmap(self.times, summands)):
            start = Polynomial(dict(islice(total.terms.items(), 8)))
            raise InvalidCertificate(f"the terms add up to {shown(str(start))}, not to 0")
        return Identity(weight, strict, tuple(block for block, _ in blocks), tuple(multiples))

    def times(self, factor: Polynomial, atoms: tuple[Atom, ...]) -> Polynomial:
        powers = [(atom.polynomial, 2 if atom.relation == "!=" else 1) for atom in atoms]
        return self.meter.product([(factor, 1), *powers]) if atoms else factor

    def block(self, entry: object) -> tuple[Block, Polynomial]:
        """The block, and its sum of squares expanded."""
        fields, before = (
            record(entry, "facts basis weights", "rows remainder scale"),
            self.meter.spent,
        )
        facts = tuple(self.atom(index, ">=", ">") for index in array(fields["facts"]))
        basis = tuple(map(self.polynomial, array(fields["basis"])))
        weights = tuple(map(self.rational, array(fields["weights"])))
        scale = self.rational(fields.get("scale", "1"))
        require(all(weight >= 0 for weight in (scale, *weights)), "a block has a negative weight")
        size = len(basis)
        rows = self.rows(fields["rows"], len(weights), size) if "rows" in fields else None
        lower = self.rows(fields["remainder"], size, size) if "remainder" in fields else None
        require(rows is not None or len(weights) == size, "a block needs a weight for each square")
        block = Block(facts, basis, weights, scale=scale)
        side = max(len({m for element in basis for m in element.terms}), size, len(weights))
        if rows is None and lower is None and sum(len(p.terms) ** 2 for p in basis) <= side**2:
            pairs = zip(weights, basis, strict=True)  # sparse squares are cheaper one by one
            powers = ([(Polynomial.constant(scale * weight), 1), (p, 2)] for weight, p in pairs)
            return block, self.meter.sum(map(self.meter.product, powers))
        self.meter.gram(side, basis, rows or [], [[scale, *weights], *(lower or [])], before)
        if rows is not None:
            block = block._replace(rows=_matrix(rows, size))
        if lower is not None:
            block = block._replace(remainder=_dominant(lower))
        return block, block.sum_of_squares(self.limits)

    def rows(self, value: object, height: int, width: int) -> list[Row]:
        rows = [document.rationals(row, self.meter) for row in array(value)]
        require(len(rows) == height, f"a matrix of a block needs {height} rows")
        require(all(len(row) <= width for row in rows), "a row of a block is longer than the basis")
        return rows

    def fact(self, value: object) -> Fact:
        index = natural(value)
        require(index < len(self.facts), f"this branch has no fact {index}")
        return self.facts[index]

    def atom(self, value: object, *relations: Relation) -> Atom:
        fact = self.fact(value)
        if not isinstance(fact, Atom) or fact.relation not in relations:
            raise InvalidCertificate(
                f"fact {value} must have the relation {' or '.join(relations)}"
            )
        return fact

    def polynomial(self, value: object) -> Polynomial:
        return document.polynomial(value, self.scope, self.meter)

    def rational(self, value: object) -> fmpq:
        return document.rational(value, self.meter)


def _matrix(rows: list[Row], width: int) -> fmpq_mat:
    """Each row may leave out trailing zeros."""
    entries: Row = []
    for row in rows:
        entries += row + [0] * (width - len(row))
    return fmpq_mat(len(rows), width, entries)


def _dominant(lower: list[Row]) -> fmpq_mat:
    """The symmetric matrix with this lower triangle, which must be diagonally dominant."""
    padded = [row + [0] * (len(lower) - len(row)) for row in lower]
    rows: list[list[Any]] = []
    for i, (row, column) in enumerate(zip(padded, zip(*padded, strict=True), strict=True)):
        require(not any(row[i + 1 :]), "a remainder has an entry above the diagonal")
        rows.append([*row[:i], *column[i:]])
        require(2 * row[i] >= sum(map(abs, rows[i])), "a remainder is not diagonally dominant")
    return _matrix(rows, len(rows))


def _closed(steps: list[Step]) -> bool:
    return bool(steps) and closes(steps[-1])
