"""Terms and formulas as Lean writes them."""

from __future__ import annotations

from flint import fmpq

from certify.kernel.check import Verified
from certify.kernel.errors import InputError
from certify.kernel.syntax import ELEMENTARY, Comparison, Function
from certify.render.exports.notation import Names, Notation, applied
from certify.terms.infix import ATOM, Text, printed
from certify.terms.trees import walk


def refusal(function: str) -> InputError:
    return InputError(
        f"the Lean exports cannot state {function}, as core Lean has no real numbers: "
        "export to coq instead"
    )


def require_algebraic(verified: Verified) -> None:
    """Name the first elementary function, as the statement has it."""
    for formula in (*verified.problem.given, verified.problem.claim):
        for node in walk(formula):
            if node.op in (*ELEMENTARY, "pi", "pow"):
                raise refusal("a power with a real exponent" if node.op == "pow" else node.op)


class Lean(Notation):
    """`field` names the type of every term."""

    spellings = {
        ">=": "≥",
        "<=": "≤",
        "!=": "≠",
        "and": "∧",
        "or": "∨",
        "not": "¬",
        "false": "False",
    }

    def __init__(self, names: Names, field: str) -> None:
        super().__init__(names)
        self.field = field

    def base(self, part: Text) -> str:
        """Without a variable or a type, Lean would take a number to be natural."""
        return f"({part.text} : {self.field})" if part.is_constant() else part.within(ATOM)

    def power(self, base: Text, exponent: fmpq) -> Text:
        if exponent.q > 1:
            return self.root(base, int(exponent.q))
        return printed(raised(self.base(base), int(exponent.p)), "^", [base])

    def comparison(self, op: Comparison, left: Text, right: Text) -> Text:
        if left.is_constant() and right.is_constant():
            left = left._replace(text=self.base(left))
        return super().comparison(op, left, right)

    def inverse(self, part: Text) -> Text:
        return Text(f"({self.base(part)}⁻¹)", "inverse", ATOM, [part])

    def root(self, radicand: Text, order: int) -> Text:
        return applied(f"root {order}", [self.base(radicand)], "^", [radicand])

    def pi(self) -> Text:
        raise refusal("pi")

    def call(self, function: Function, parts: list[Text]) -> Text:
        *others, last = map(self.base, parts)
        match function:
            case "sqrt":
                return applied("Real.sqrt", [last], function, parts)
            case "abs":
                return applied("abs", [last], function, parts)
            case "min" | "max":
                for other in others[:0:-1]:
                    last = f"({function} {other} {last})"
                if not others:
                    return applied(last, [], function, parts)
                return applied(function, [others[0], last], function, parts)
            case "exp" | "log" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan":
                raise refusal(function)
            case "sinh" | "cosh" | "tanh":
                raise refusal(function)


def raised(base: str, exponent: int) -> str:
    """Lean settles the type of a bare exponent last, in a time that grows with their number."""
    return f"{base} ^ ({exponent} : Nat)"
