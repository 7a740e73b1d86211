"""Our trees in Lean's notation, for messages and for the hypotheses of a repair."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from certify.kernel.syntax import Function, Node
from certify.terms.infix import ATOM, CanonicalPrinter, Text, printed
from certify.terms.trees import is_constant


def lean_name(function: Function) -> str:
    return f"arc{function[1:]}" if function in ("asin", "acos", "atan") else function


class LeanText(CanonicalPrinter):
    times, over = " * ", " / "
    spellings = {">=": "≥", "<=": "≤", "!=": "≠", "and": "∧", "or": "∨", "not": "¬"}

    def __init__(self, variables: Mapping[str, str]) -> None:
        self.variables = variables

    def real(self, term: Node) -> Text:
        """With its type, if nothing in it says that it is real."""
        text = self.value(term)
        return Text(f"({text.text} : ℝ)", text.op, ATOM) if is_constant(term) else text

    def variable(self, name: str) -> Text:
        return Text(self.variables[name], "variable", ATOM)

    def inverse(self, part: Text) -> Text:
        text = f"({part.text})" if " " in part.text else part.within(ATOM)
        return printed(f"{text}⁻¹", "inverse", [part])

    def power(self, base: Text, exponent: fmpq) -> Text:
        raised = exponent if exponent.q == 1 else f"({exponent} : ℝ)"
        return printed(f"{base.within(ATOM)} ^ {raised}", "^", [base])

    def real_power(self, base: Text, exponent: Text) -> Text:
        return printed(f"{base.within(ATOM)} ^ {exponent.within(ATOM)}", "pow", [base, exponent])

    def pi(self) -> Text:
        return printed("Real.pi", "pi")

    def call(self, function: Function, parts: list[Text]) -> Text:
        name = function if function in ("abs", "min", "max") else f"Real.{lean_name(function)}"
        arguments = [f"({part.text})" if " " in part.text else part.within(ATOM) for part in parts]
        return Text(" ".join([name, *arguments]), function, ATOM, parts)
