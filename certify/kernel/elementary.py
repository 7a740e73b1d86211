"""What the kernel knows of exp, log, sin, cos, their inverses and pi: the laws of `certify/2`."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from flint import fmpq

from certify.kernel.document import require
from certify.kernel.facts import Atom, Fact, Or
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.work import Meter

Primitive = Literal["exp", "log", "sin", "cos", "asin", "acos", "atan", "pi"]
LawName = Literal[
    "exp-sum",
    "angle-sum",
    "pythagoras",
    "congruence",
    "taylor",
    "remainder",
    "positive",
    "right-angle",
    "machin",
    "log",
    "asin",
    "acos",
    "atan",
]
PRIMITIVES: dict[str, Primitive] = {name: name for name in get_args(Primitive)}
LAWS: dict[str, LawName] = {name: name for name in get_args(LawName)}

_HALF = fmpq(1, 2)
_DERIVATIVES = {"exp": (1, 1, 1, 1), "sin": (0, 1, 0, -1), "cos": (1, 0, -1, 0)}  # at 0, repeating


class Application(NamedTuple):
    """The variable `name` is function(argument). The value of pi is the same at any argument."""

    name: str
    function: Primitive
    argument: Polynomial

    def value(self) -> Polynomial:
        return Polynomial.variable(self.name)

    def condition(self) -> Atom | None:
        """What must hold for the term to be defined."""
        match self.function:
            case "log":
                return Atom(self.argument, ">")
            case "asin" | "acos":
                return Atom(ONE - self.argument**2, ">=")
            case "exp" | "sin" | "cos" | "atan" | "pi":
                return None

    def facts(self) -> list[Atom]:
        """The plainest bounds on the value."""
        match self.function:
            case "exp":
                return [Atom(self.value(), ">")]
            case "sin" | "cos":
                return [Atom(ONE + self.value(), ">="), Atom(ONE - self.value(), ">=")]
            case "pi":
                return [Atom(self.value() - 3, ">"), Atom(-self.value() + 4, ">")]
            case "log" | "asin" | "acos" | "atan":
                return []


class Law(NamedTuple):
    """An instance of a law, as `instance` makes it. It adds its facts."""

    name: LawName
    terms: tuple[Application, ...]
    order: int
    facts: tuple[Fact, ...]


def instance(name: LawName, terms: tuple[Application, ...], order: int, meter: Meter) -> Law:
    """Raises InvalidCertificate unless the law speaks of such terms, and has such an order."""
    require(terms, "a law needs terms")
    require(not order or name in ("taylor", "remainder", "machin"), f"{name} has no order")
    meter.limits.require("degree", order)
    for term in terms:
        meter.spend(len(term.argument.terms), term.argument.degree(), meter.bits(term.argument))
    return Law(name, terms, order, tuple(_facts(name, terms, order, meter)))


def _facts(name: LawName, terms: tuple[Application, ...], order: int, meter: Meter) -> list[Fact]:
    function, p, t = terms[0].function, terms[0].argument, terms[0].value()
    q = terms[len(terms) // 2].argument  # the second argument, of the laws that have one

    def values(*expected: tuple[Primitive, Polynomial | None]) -> list[Polynomial]:
        """The terms must be these functions of these arguments."""
        found = [
            (term.function, None if term.function == "pi" else term.argument) for term in terms
        ]
        require(found == list(expected), f"these are not the terms of the law {name}")
        return [term.value() for term in terms]

    match name:
        case "exp-sum":
            _, second, total = values(("exp", p), ("exp", q), ("exp", p + q))
            return [Atom(total - t * second, "=")]
        case "angle-sum":
            sin_p, cos_p, sin_q, cos_q, sin, cos = values(*_pair(p), *_pair(q), *_pair(p + q))
            sine, cosine = sin_p * cos_q + cos_p * sin_q, cos_p * cos_q - sin_p * sin_q
            return [Atom(sin - sine, "="), Atom(cos - cosine, "=")]
        case "pythagoras":
            sin, cos = values(*_pair(p))
            return [Atom(sin**2 + cos**2 - 1, "=")]
        case "congruence":
            _, other = values((function, p), (function, q))
            return [Or(((Atom(p - q, "!="),), (Atom(t - other, "="),)))]
        case "taylor":
            values((function, p))
            require(order % 2 == (function != "cos"), "the order has the wrong parity")
            gap, _ = _taylor(terms[0], order, meter)
            sign = 1 if function == "exp" or order % 4 >= 2 else -1
            return [Atom(meter.product([(gap * sign, 1), (p, function == "sin")]), ">=")]
        case "remainder":
            values((function, p))
            require(order % 2, "the order has the wrong parity")
            gap, next_term = _taylor(terms[0], order, meter)
            bound = meter.product([(next_term, 1), (t + 1, function == "exp")])
            return [Atom(bound + gap, ">="), Atom(bound - gap, ">=")]
        case "positive":
            require(function in ("sin", "cos"), f"these are not the terms of the law {name}")
            _, pi = values((function, p), ("pi", None))
            angle = p if function == "sin" else p + pi * _HALF
            return [Or(((Atom(-angle, ">="),), (Atom(angle - pi, ">="),), (Atom(t, ">"),)))]
        case "right-angle":
            _, sin, cos = values(("pi", None), *_pair(t * _HALF))
            return [Atom(sin - 1, "="), Atom(cos, "=")]
        case "machin":
            values(("pi", None))
            above = meter.sum(map(_machin, range(2 * order + 1)))
            return [Atom(t - above - _machin(2 * order + 1), ">="), Atom(above - t, ">=")]
        case "log":
            _, exp = values(("log", p), ("exp", t))
            return [Atom(exp - p, "=")]
        case "asin":
            _, sin, cos, pi = values(("asin", p), *_pair(t), ("pi", None))
            ends = Atom(pi * _HALF + t, ">="), Atom(pi * _HALF - t, ">=")
            return [Atom(sin - p, "="), Atom(cos, ">="), *ends]
        case "acos":
            _, sin, cos, pi = values(("acos", p), *_pair(t), ("pi", None))
            return [Atom(cos - p, "="), Atom(sin, ">="), Atom(t, ">="), Atom(pi - t, ">=")]
        case "atan":
            _, sin, cos, pi = values(("atan", p), *_pair(t), ("pi", None))
            ends = Atom(pi * _HALF + t, ">"), Atom(pi * _HALF - t, ">")
            return [Atom(sin - p * cos, "="), Atom(cos, ">"), *ends]


def _pair(angle: Polynomial) -> list[tuple[Primitive, Polynomial]]:
    return [("sin", angle), ("cos", angle)]


def _taylor(term: Application, order: int, meter: Meter) -> tuple[Polynomial, Polynomial]:
    """The value less its Taylor polynomial of this order at 0, and p^(order+1)/(order+1)!."""
    require(term.function in _DERIVATIVES, f"{term.function} has no Taylor bound")
    parts, power = [term.value()], ONE
    for k in range(order + 1):
        parts.append(power * -_DERIVATIVES[term.function][k % 4])
        power = meter.product([(power, 1), (term.argument * fmpq(1, k + 1), 1)])
    return meter.sum(parts), power


def _machin(k: int) -> Polynomial:
    """A term of the alternating series of pi = 8 atan(1/3) + 4 atan(1/7)."""
    odd = 2 * k + 1
    size = (8 * fmpq(1, 3) ** odd + 4 * fmpq(1, 7) ** odd) / odd
    return Polynomial.constant(-size if k % 2 else size)
