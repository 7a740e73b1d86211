"""Python numbers and SymPy objects as trees. SymPy is loaded only if it is in use."""

from __future__ import annotations

import numbers
import re
import sys
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import ELEMENTARY, NAME, OPERATIONS, RESERVED, Node, Op, parse
from certify.language import doubts, pace, piecewise
from certify.language.entries import Role
from certify.language.source import brief
from certify.language.symbols import GREEK, QUOTIENTS, named, plain
from certify.language.tokens import INDEX, name_of
from certify.terms import trees

_OPERATIONS: dict[str, Op] = {
    "Abs": "abs",
    "Min": "min",
    "Max": "max",
    "And": "and",
    "Or": "or",
    "Not": "not",
}
_SIGNS = {
    "zero": "=",
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
# SymPy draws no such conclusion from negative=False, since the symbol might not be real.
_DENIED = {
    "nonnegative": "<",
    "nonpositive": ">",
    "negative": ">=",
    "positive": "<=",
    "zero": "!=",
    "nonzero": "=",
}
_LARGEST_DENOMINATOR = 1000  # of a fraction that Python may have turned into a float
_SORTED_TERMS = 200  # SymPy takes long to put a longer sum in its printing order


class Objects:
    """Converts the objects of one problem, and keeps track of their symbols."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.symbols: dict[str, Any] = {}
        self.operations = 0
        self.domains: list[Node] = []  # what a Piecewise needs

    def tree(self, value: object, origin: str, role: Role) -> Node:
        if hasattr(value, "_sympy_"):  # SymPy's own protocol for foreign objects
            value = value._sympy_()
        sympy = sys.modules.get("sympy")
        try:
            if sympy and isinstance(value, sympy.Basic):
                return self.expression(self.without_cases(value, role), 0)
            if isinstance(value, Polynomial):
                pace.check(heavy=len(value.terms) > 2000)
                return parse(str(value), self.limits)
            return self.number(value)
        except InputError as error:
            raise type(error)(f"{origin}: {error}") from None

    def without_cases(self, value: Any, role: Role) -> Any:
        pace.check(heavy=len(value.args) > 2000 or (value.is_Poly and value.length() > 500))
        if not piecewise.occurs(value):
            return value
        value, domain = piecewise.eliminated(value, role)
        self.domains += [self.expression(formula, 0) for formula in domain]
        return value

    def spelling(self, name: str) -> str:
        return str(self.symbols[name].name) if name in self.symbols else name

    def assumptions(self) -> list[str]:
        """The signs that symbols were created with. SymPy has simplified by them already."""
        found = list(map(trees.unparse, self.domains))
        for name, symbol in sorted(self.symbols.items()):
            signs = [op for sign, op in _SIGNS.items() if getattr(symbol, f"is_{sign}")]
            found += [f"{name} {op} 0" for op in signs[:1] or _denied_signs(symbol)]
        return found

    def number(self, value: Any) -> Node:
        if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
            raise InputError(
                f"Python has evaluated this to {value}. Write Eq(a, b) or Ne(a, b) in place of == "
                'or !=, or write the formula as text, such as "false"'
            )
        if isinstance(value, numbers.Rational):
            value = fmpq(int(value.numerator), int(value.denominator))
        if isinstance(value, fmpq | fmpz):
            self.limits.require("digits", fmpq(value).height_bits() * 3 // 10)
            return trees.rational(fmpq(value))
        if isinstance(value, numbers.Number):
            return self.decimal(str(value))
        raise InputError(f"expected text, a number or a SymPy object, not {type(value).__name__}")

    def decimal(self, text: str) -> Node:
        """A float stands for the decimal that it prints as, so 0.1 is 1/10."""
        if not re.fullmatch(r"-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?", text):
            raise InputError(f"{brief(text)} is not a real number")
        size = trees.decimal(text.lstrip("-"), self.limits)
        if fraction := _fraction_near(text):
            doubts.doubt(
                f"the float {text} is read as this decimal",
                f'write Rational({fraction.p}, {fraction.q}) or "{fraction}" for the fraction',
            )
        return _negated(size) if text[0] == "-" else size

    def expression(self, value: Any, depth: int) -> Node:
        kind = type(value).__name__
        if value.is_Symbol or kind == "Indexed":
            return self.variable(value)
        if value.is_Rational:
            return self.number(fmpq(int(value.p), int(value.q)))
        if value.is_Float:
            self.limits.require("digits", max(value._prec, abs(value._mpf_[2])) * 3 // 10)
            is_double = value._prec == 53 and value == type(value)(float(value))
            return self.decimal(repr(float(value)) if is_double else str(value))
        if kind in ("BooleanTrue", "BooleanFalse"):
            return trees.TRUE if value else trees.FALSE
        self.limits.require("nesting", depth // 2)  # a sum of products needs one bracket
        self.operations += 1  # shared parts can make a small object a huge text
        self.limits.require("terms", self.operations // 10)
        if self.operations % 256 == 0:
            pace.check()
        if kind in ("Pi", "Exp1"):
            return Node("pi") if kind == "Pi" else Node("exp", (trees.number(1),))
        if _is_elementary(value):
            return named(kind, self.expression(value.args[0], depth + 1))
        if kind in ("asinh", "acosh", "atanh"):
            return self.expression(value.rewrite(sys.modules["sympy"].log, deep=False), depth + 1)
        if kind in ("Equivalent", "Xor", "ITE"):
            return self.expression(value.to_nnf(simplify=False), depth + 1)
        if value.is_Poly and not value.domain.is_FiniteField or kind == "AlgebraicNumber":
            return self.expression(value.as_expr(), depth)
        if kind == "UnevaluatedExpr":
            return self.expression(value.args[0], depth + 1)
        if kind == "Contains" and hasattr(value.args[1], "as_relational"):
            return self.expression(value.args[1].as_relational(value.args[0]), depth + 1)
        if value.is_Add:
            return self.sum(value, depth + 1)
        if value.is_Mul and not value.is_Matrix or value.is_Pow:
            return self.product(value, depth + 1)
        if value.is_Relational:
            return self.relation(value, depth + 1)
        if kind not in (*_OPERATIONS, "Implies"):
            raise InputError(_unsupported(value))
        parts = [self.expression(part, depth + 1) for part in value.args]
        if kind in ("And", "Or", "Not", "Implies") and any(p.op in OPERATIONS for p in parts):
            raise InputError(f"a term stands in {kind} where a formula must; symbols are real")
        if kind == "Implies":
            return Node("or", (Node("not", (parts[0],)), parts[1]))
        return Node(_OPERATIONS[kind], tuple(parts))

    def variable(self, symbol: Any) -> Node:
        spelling = plain(str(symbol.name))
        spelling = re.sub(r"\\([A-Za-z]+)", lambda word: GREEK.get(word[1], word[0]), spelling)
        name = name_of(spelling)
        if name not in self.symbols:
            if not re.fullmatch(f"{NAME}_?{INDEX}*", spelling) or name in RESERVED:
                raise InputError(
                    f"the symbol {brief(symbol.name)!r} needs another name: a letter, then "
                    f"letters, digits or _, and none of {', '.join(RESERVED)}"
                )
            if symbol.is_real is False or not symbol.is_commutative:
                raise InputError(f"the symbol {name} is not real, as every variable must be")
            if (symbol.is_rational or symbol.is_irrational) and not symbol.is_zero:
                raise InputError(
                    f"the symbol {name} is assumed integer, rational or irrational, but variables "
                    "range over all reals: create it without that assumption"
                )
        if self.symbols.setdefault(name, symbol) != symbol:
            raise InputError(f"two different symbols are both called {name}: rename one")
        return Node("variable", name=name)

    def sum(self, value: Any, depth: int) -> Node:
        parts: list[Node] = []
        is_short = len(value.args) <= _SORTED_TERMS and depth < 6
        for part in value.as_ordered_terms() if is_short and _is_flat(value) else value.args:
            node = self.expression(part, depth)
            if parts and node.op == "*" and node.args[0].op == "negative":
                node = Node("negative", (Node("*", (*node.args[0].args, *node.args[1:])),))
            parts.append(node)
        return trees.joined("+", parts)

    def product(self, value: Any, depth: int) -> Node:
        above: list[Node] = []
        below: list[Node] = []
        is_negative = False
        for factor in value.args if value.is_Mul else [value]:
            if factor.is_Rational:
                is_negative ^= factor.p < 0
                above += [self.number(abs(factor.p))] * (abs(factor.p) != 1)
                below += [self.number(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and not (factor.exp.is_Rational or factor.exp.is_Float):
                above.append(Node("pow", tuple(self.expression(x, depth) for x in factor.args)))
            elif factor.is_Pow:
                exponent = self.exponent(factor, depth)
                base = self.expression(factor.base, depth)
                (below if exponent < 0 else above).append(trees.power(base, abs(exponent)))
            else:
                above.append(self.expression(factor, depth))
        first, *others = above or [trees.number(1)]
        first = _negated(first) if is_negative else first
        return trees.joined("*", [first, *others, *(Node("inverse", (part,)) for part in below)])

    def exponent(self, power: Any, depth: int) -> fmpq:
        """Python has made a float of the 1/3 in x**(1/3), and no one means that root of x."""
        if power.exp.is_Float and (fraction := _fraction_near(repr(float(power.exp)))):
            return fraction
        if power.exp.is_Float and len(repr(float(power.exp))) > 14:
            raise InputError(
                f"the exponent of {brief(str(power))} is a float that is no simple fraction: "
                "write it exactly, as Rational(p, q) or sqrt(2)"
            )
        return trees.constant(self.expression(power.exp, depth), self.limits)

    def relation(self, value: Any, depth: int) -> Node:
        op = value.rel_op.replace("==", "=")
        if op[0] in "<>" and any(side.is_Symbol for side in value.args):
            # SymPy writes an unbounded interval with x < oo.
            infinity = sys.modules["sympy"].oo
            if value.gts is infinity or value.lts is -infinity:
                return trees.TRUE
        sides = tuple(self.expression(side, depth) for side in value.args)
        if any(side.op not in OPERATIONS for side in sides):
            raise InputError("a formula stands in a relation, where a term must")
        return Node(op, sides)


def _is_elementary(value: Any) -> bool:
    """Whether it is SymPy's own function, and not a user's with the same name."""
    kind = type(value).__name__
    is_known = kind in ELEMENTARY or kind in QUOTIENTS
    return is_known and type(value) is getattr(sys.modules["sympy"], kind) and len(value.args) == 1


def _denied_signs(symbol: Any) -> list[str]:
    facts = getattr(symbol, "assumptions0", {})

    def says(sign: str, truth: bool) -> bool:
        return truth in (facts.get(sign), facts.get(f"extended_{sign}"))

    stated = [op for sign, op in _SIGNS.items() if says(sign, True)]
    denied = [op for sign, op in _DENIED.items() if says(sign, False)]
    return stated[:1] or [op for op in denied if op in "<>"] or denied


def _fraction_near(decimal: str) -> fmpq | None:
    """The simple fraction that a long decimal was rounded from."""
    if not 16 <= len(decimal) <= 24 or not 1e-4 < abs(float(decimal)) < 1e4:
        return None
    value = Fraction(decimal)
    near = value.limit_denominator(_LARGEST_DENOMINATOR)
    is_decimal = 10**10 % near.denominator == 0
    is_near = abs(value - near) < abs(value) / 10**15
    return fmpq(near.numerator, near.denominator) if is_near and not is_decimal else None


def _is_flat(value: Any) -> bool:
    """Whether a sum has only monomials, so that sorting them cannot take long."""
    factors = (factor for part in value.args for factor in (part.args if part.is_Mul else [part]))
    return all(f.is_Atom or (f.is_Pow and f.base.is_Symbol and f.exp.is_Atom) for f in factors)


def _negated(node: Node) -> Node:
    if node.op == "*":
        return Node("*", (_negated(node.args[0]), *node.args[1:]))
    return Node("negative", (node,))


def _unsupported(value: Any) -> str:
    kind = type(value).__name__
    if value.is_Atom:
        return f"SymPy's {value} is not a real number; for a variable, create a Symbol"
    return (
        f"{kind} is not supported: a claim is built from + - * /, powers, Abs, Min, Max, exp, log, "
        "trigonometric functions, Piecewise, relations, And, Or, Not and Implies"
    )
