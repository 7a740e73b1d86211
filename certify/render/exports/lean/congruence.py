"""Proofs that a term equals itself with a variable for each part that is no polynomial."""

from __future__ import annotations

from collections.abc import Mapping

from certify.kernel.statement import Problem
from certify.kernel.syntax import OPERATIONS, Node
from certify.render.exports.lean.notation import refusal
from certify.render.exports.notation import is_root

RING = "(by ring1)"


class Congruence:
    """`equations` names the hypothesis "value = variable" of each defined variable."""

    def __init__(self, problem: Problem, equations: Mapping[str, str]) -> None:
        self.problem, self.equations = problem, equations

    def of(self, node: Node) -> str:
        match op := OPERATIONS[node.op]:
            case "number" | "variable":
                return "rfl"
            case "+" | "*":
                return self.chain(node)
            case "negative":
                return _lemma("neg", self.of(node.args[0]))
            case "^" if not is_root(node):
                return _lemma("pow", self.of(node.args[0]))
            case "^" | "sqrt":
                return self.named(node, _lemma("root" if op == "^" else op, *self.arguments(node)))
            case "inverse":
                return self.inverse(node)
            case "abs":
                part = self.of(node.args[0])
                both = _lemma("max", _expanded(part), _expanded(_lemma("neg", part)))
                return _lemma("abs", self.named(node, both))
            case "min" | "max":
                *others, proof = self.arguments(node)
                for other in reversed(others):
                    proof = _lemma(op, other, proof)
                return self.named(node, proof)
            case "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                raise refusal(op)
            case "sinh" | "cosh" | "tanh" | "pi" | "pow":
                raise refusal(op)

    def chain(self, node: Node) -> str:
        """A sum or a product, in which Lean sees a - b and a / b."""
        proof = self.of(node.args[0])
        for part in node.args[1:]:
            if node.op == "*":
                proof = _lemma("div" if part.op == "inverse" else "mul", proof, self.of(part))
            elif part.op == "negative":
                proof = _lemma("sub", proof, self.of(part.args[0]))
            else:
                proof = _lemma("add", proof, self.of(part))
        return proof

    def inverse(self, node: Node) -> str:
        (below,) = node.args
        if (below.op == "number" and below.number) or not self.problem.term(node).variables():
            return _lemma("inv", self.of(below))
        return self.named(node, _lemma("inv", *self.arguments(node)))

    def arguments(self, node: Node) -> list[str]:
        return [_expanded(self.of(argument)) for argument in node.args]

    def named(self, node: Node, proof: str) -> str:
        (name,) = self.problem.term(node).variables()
        return f"(Eq.trans {proof} {self.equations[name]})"


def _expanded(proof: str) -> str:
    """On to the polynomial that the definition of a variable has in this place."""
    return f"(Eq.trans {proof} {RING})"


def _lemma(kind: str, *parts: str) -> str:
    return "rfl" if set(parts) == {"rfl"} else f"(cong_{kind} {' '.join(parts)})"
