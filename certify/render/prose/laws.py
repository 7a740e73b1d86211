"""The laws of the elementary functions, in words."""

from __future__ import annotations

from math import factorial

from flint import fmpq

from certify.kernel.elementary import Law, LawName
from certify.kernel.syntax import Node
from certify.render import trees
from certify.terms.trees import number

_LONGEST_WRITTEN = 5  # order of a Taylor polynomial


def title(name: LawName) -> str:
    match name:
        case "exp-sum":
            return "the addition law of exp"
        case "angle-sum":
            return "the addition laws of sin and cos"
        case "pythagoras":
            return "the theorem of Pythagoras"
        case "congruence":
            return "equal values at equal arguments"
        case "taylor":
            return "Taylor's bounds"
        case "remainder":
            return "Lagrange's remainder"
        case "positive":
            return "the signs of sin and cos"
        case "right-angle":
            return "the values at a right angle"
        case "machin":
            return "a Machin series"
        case "log" | "asin" | "acos" | "atan":
            return f"the definition of {name}"


def reason(law: Law, argument: Node, letter: Node) -> list[str | Node]:
    """The words that come before the facts. `letter` is a variable that is free for a bound."""
    function = law.terms[0].function
    if law.name == "taylor" and law.order <= _LONGEST_WRITTEN:
        return ["Since ", _bound(law, letter), " at ", Node("=", (letter, argument)), ", "]
    if law.name in ("taylor", "remainder"):
        return [f"By {title(law.name)} for {function} at order {law.order}, "]
    return [f"By {title(law.name)}, "]


def _bound(law: Law, t: Node) -> Node:
    """Such as exp(t) >= 1 + t, or t*sin(t) <= t^2."""
    function = law.terms[0].function
    lift = [t] if function == "sin" else []
    powers = range(law.order + 1) if function == "exp" else range(law.order % 2, law.order + 1, 2)
    terms = []
    for k in powers:
        sign, degree = 1 if function == "exp" else (-1) ** (k // 2), k + len(lift)
        power = trees.raised(t, degree) if degree else number(1)
        terms.append(trees.product(fmpq(sign, factorial(k)), [power]))
    value = trees.product(1, [*lift, trees.applied(function, t)])
    is_below = function == "exp" or law.order % 4 >= 2
    return Node(">=" if is_below else "<=", (value, trees.total(terms)))
