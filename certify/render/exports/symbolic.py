"""SymPy: a module with the statement, and each identity as a sum of unexpanded squares."""

from __future__ import annotations

import json

from flint import fmpz

from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Cases, Identity, Proof, Quotient, Root, Split
from certify.kernel.syntax import Comparison, Function, Node, Op
from certify.proof.conditions import conditions
from certify.proof.walk import subproofs
from certify.render import trees
from certify.render.blocks import squares
from certify.render.exports.notation import LONGEST_SUM, Names, Notation
from certify.terms.fold import Junction
from certify.terms.infix import ATOM, Text, printed
from certify.terms.trees import number

_HEADER = '''"""A certificate as SymPy expressions. Run this file to expand every identity.

`claim` holds wherever `given` and `side_conditions` do. `definitions` has the term that each
auxiliary symbol stands for. Each of `identities` closes one branch of the proof: a negative term
equals squares times nonnegative facts, plus multiples of equations.
"""

import sympy as sp
'''
_MAIN = """
if __name__ == "__main__":
    if any(sp.expand(identity.lhs - identity.rhs) != 0 for identity in identities):
        raise SystemExit("an identity does not hold")
    print(f"every identity holds ({len(identities)} in all)")
"""
_CLASSES = {">=": "Ge", ">": "Gt", "<=": "Le", "<": "Lt", "=": "Eq", "!=": "Ne"}
_LONGEST_DECIMAL = 2000  # bits; Python can be set to refuse 640 digits


class _Sympy(Notation):
    caret = "**"

    def integer(self, value: fmpz) -> str:
        return str(value) if value.bit_length() <= _LONGEST_DECIMAL else hex(int(value))

    def product(self, parts: list[Text]) -> Text:
        """Python would divide two integers in floats, so the dividend becomes a SymPy number."""
        first, *rest = parts
        if any(part.op == "inverse" for part in rest) and first.is_constant():
            first = _constructed("S", "number", [first])
        return super().product([first, *rest])

    def inverse(self, part: Text) -> Text:
        return _constructed("Pow", "inverse", [part], "-1")

    def pi(self) -> Text:
        return printed("sp.pi", "pi")

    def real_power(self, base: Text, exponent: Text) -> Text:
        return _constructed("Pow", "pow", [base, exponent])

    def root(self, radicand: Text, order: int) -> Text:
        return _constructed("Pow", "^", [radicand], f"sp.Rational(1, {order})")

    def call(self, function: Function, parts: list[Text]) -> Text:
        match function:
            case "sqrt" | "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                return _constructed(function, function, parts)
            case "sinh" | "cosh" | "tanh":
                return _constructed(function, function, parts)
            case "abs" | "min" | "max":
                return _constructed(function.title(), function, parts)

    def comparison(self, op: Comparison, left: Text, right: Text) -> Text:
        return _constructed(_CLASSES[op], op, [left, right])

    def junction(self, op: Junction, parts: list[Text]) -> Text:
        return _constructed(op.title(), op, parts)

    def negation(self, part: Text) -> Text:
        return _constructed("Not", "not", [part])

    def falsehood(self) -> Text:
        return printed("sp.false", "false")


def _constructed(name: str, op: Op, parts: list[Text], *more: str) -> Text:
    return Text(f"sp.{name}({', '.join([*(part.text for part in parts), *more])})", op, ATOM, parts)


class _Module:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, verified.proof
        self.names = Names(self.problem.variables)
        self.sympy = _Sympy(self.names)

    def file(self) -> str:
        problem, write = self.problem, self.sympy.write
        side = [write(c.formula) for c in conditions(problem).values() if not c.refutation]
        lines = [
            _HEADER,
            *(f"{short} = sp.Symbol({json.dumps(name)})" for name, short in self.names.of.items()),
            "",
            "with sp.evaluate(False):",
            f"    given = [{', '.join(map(write, problem.given))}]",
            f"    side_conditions = [{', '.join(side)}]",
            f"    claim = {write(problem.claim)}",
            "",
            "definitions = {}",
            "identities = []",
        ]
        for name, term in trees.written(problem).items():
            lines += self.define(name, term)
        lines += ["", "# Suppose that the claim fails.", *self.branch(self.proof, "")]
        return "\n".join([*lines, _MAIN])

    def define(self, name: str, term: Node) -> list[str]:
        value, symbol = self.sympy.write(term), self.names.define(name)
        return [f'{symbol} = sp.Symbol("{symbol}")', f"definitions[{symbol}] = sp.S({value})"]

    def branch(self, proof: Proof, place: str) -> list[str]:
        lines = []
        for count, step in enumerate(proof, 1):
            here = f"{place}{count}"
            match step:
                case Identity():
                    strict, *terms = self.terms(step)
                    lines += [f"# {here}. A contradiction.", f"negative = -({strict})"]
                    lines += ["nonnegative = sp.Add(", *(f"    {term}," for term in terms), ")"]
                    lines += ["identities.append(sp.Eq(negative, nonnegative, evaluate=False))"]
                case Split():
                    lines += ["", f"# {here}. {self.fact(step.atom)}. For suppose not."]
                    lines += self.branch(step.otherwise, f"{here}.")
                case Cases():
                    for k, (case, inner) in enumerate(subproofs(step), 1):
                        facts = ", ".join(map(self.fact, case)) or "sp.true"
                        lines += ["", f"# {here}.{k}. The case {facts}."]
                        lines += self.branch(inner, f"{here}.{k}.")
                case Law():
                    facts = ", ".join(map(self.fact, step.facts))
                    lines += ["", f"# {here}. By the law {step.name}: {facts}."]
                case Root() | Quotient() | Application():
                    lines += ["", f"# {here}. A definition."]
                    lines += self.define(step.name, trees.definition(step, {}))
        return lines

    def fact(self, fact: Fact) -> str:
        if isinstance(fact, Or):
            cases = (f"sp.And({', '.join(map(self.fact, case))})" for case in fact.cases)
            return f"sp.Or({', '.join(cases)})"
        return self.sympy.write(
            Node(fact.relation, (trees.expanded(fact.polynomial, {}), number(0)))
        )

    def terms(self, step: Identity) -> list[str]:
        terms = [" * ".join([self.factor(ONE * step.weight), *map(self.signed, step.strict)])]
        for block in step.blocks:
            parts = [f"{self.factor(ONE * w)} * {self.factor(p)}**2" for w, p in squares(block)]
            if block.facts and len(parts) > 1:
                long = len(parts) > LONGEST_SUM
                parts = [f"sp.Add({', '.join(parts)})" if long else f"({' + '.join(parts)})"]
            terms += [" * ".join([part, *map(self.signed, block.facts)]) for part in parts]
        return terms + [f"{self.factor(m)} * {self.signed(fact)}" for m, fact in step.multiples]

    def signed(self, atom: Atom) -> str:
        return self.factor(atom.polynomial) + ("**2" if atom.relation == "!=" else "")

    def factor(self, polynomial: Polynomial) -> str:
        return self.sympy.expanded(polynomial).within(ATOM)


def render(verified: Verified) -> str:
    return _Module(verified).file()
