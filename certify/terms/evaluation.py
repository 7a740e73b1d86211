"""The value of terms and formulas at a point, with signs that are certain.

An algebraic value is exact. Any other is a polynomial in symbols, one for each transcendental
subterm. It is zero only if that polynomial is, and otherwise has the sign of a ball around it, at
a rising precision. A ball that contains zero decides nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache, reduce
from math import prod

from flint import arb, ctx, fmpq, fmpq_poly

from certify.algebra.fields import Interval, midpoint, sign
from certify.algebra.numbers import Point
from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem
from certify.kernel.syntax import COMPARISONS, Elementary, Node
from certify.terms import radicals
from certify.terms.closed import ClosedPoint
from certify.terms.fold import Ordered
from certify.terms.radicals import PRECISIONS, Algebraic
from certify.terms.radicals import Undecided as Undecided
from certify.terms.radicals import Undefined as Undefined

Value = radicals.Value | Polynomial  # a polynomial has a transcendental symbol
_LONGEST = 200  # terms of a product that is expanded
_WIDEST = 2**20  # bits before or after the point, of a number that is written out
_ONE, _HALF = fmpq(1), fmpq(1, 2)
# The angles from 0 to pi/2 whose sines are plain, as parts of pi, with the squares of those sines.
_SINES = {
    fmpq(*turn): fmpq(k, 4) for k, turn in enumerate([(0, 1), (1, 6), (1, 4), (1, 3), (1, 2)])
}


class Evaluation(Ordered[Value]):
    """Raises `Undefined` if any term is undefined, whatever the formula around it."""

    def __init__(self, point: Point) -> None:
        self.algebraic = Algebraic(point.field)
        self.variables: dict[str, Value] = {**point.coordinates, **point.rationals}
        self.symbols: dict[Hashable, str] = {}  # by function and argument
        self.balls: dict[str, Callable[[int], arb]] = {}
        self.plain: dict[str, radicals.Value] = {}  # the symbols that stand for algebraic numbers
        self.reciprocals: dict[str, str] = {}
        self.undone: dict[tuple[str, Hashable], Value] = {}  # such as exp of the symbol log(a)
        if isinstance(point, ClosedPoint):
            self.variables |= {name: self.value(term) for name, term in point.terms.items()}

    def number(self, value: fmpq) -> Value:
        return value

    def variable(self, name: str) -> Value:
        return self.variables[name]

    def negative(self, part: Value) -> Value:
        return self.product([part, -_ONE])

    def sum(self, parts: list[Value]) -> Value:
        plain = self.algebraic.sum([part for part in parts if not isinstance(part, Polynomial)])
        others = [part for part in parts if isinstance(part, Polynomial)]
        return self._normal(Polynomial.sum([*others, self._lifted(plain)])) if others else plain

    def product(self, parts: list[Value]) -> Value:
        plain = self.algebraic.product([p for p in parts if not isinstance(p, Polynomial)])
        others = [part for part in parts if isinstance(part, Polynomial)]
        return self._normal(reduce(self._times, others, self._lifted(plain))) if others else plain

    def inverse(self, part: Value) -> Value:
        if not isinstance(part, Polynomial):
            return self.algebraic.inverse(part)
        self.sign(part)  # a polynomial that is not zero, or else undecided
        if len(part.terms) > 1:
            part = self._symbol("whole", part, lambda ball: ball)
        ((names, coefficient),) = part.terms.items()
        for name in set(names).difference(self.reciprocals):
            (other,) = self._symbol("inverse", monomial([name]), lambda ball: 1 / ball).variables()
            self.reciprocals |= {name: other, other: name}
        return monomial(self.reciprocals[name] for name in names) * (1 / coefficient)

    def power(self, base: Value, exponent: fmpq) -> Value:
        if not isinstance(base, Polynomial):
            return self.algebraic.power(base, exponent)
        if exponent.q > 1:
            self._require(self.sign(base) > 0)
            base = self._symbol(exponent.q, base, lambda ball: ball.root(int(exponent.q)))
        count, factor = abs(int(exponent.p)), self.inverse(base) if exponent < 0 else base
        if count <= 4:
            return self.product([factor] * count)
        return self._symbol(("power", count), factor, lambda ball: ball**count)

    def real_power(self, base: Value, exponent: Value) -> Value:
        self._require(self.sign(base) > 0)
        if isinstance(exponent, fmpq) and exponent.height_bits() < 5:
            return self.power(base, exponent)
        return super().real_power(base, exponent)

    def pi(self) -> Polynomial:
        return self._symbol("pi", _ONE, lambda _: arb.pi())

    def elementary(self, function: Elementary, part: Value) -> Value:
        match function:
            case "exp":
                return _ONE if self._is(part, 0) else self._undoable("exp", "log", part, arb.exp)
            case "log":
                self._require(self.sign(part) > 0)
                return fmpq(0) if self._is(part, 1) else self._undoable("log", "exp", part, arb.log)
            case "sin" | "cos":
                turn, shift = self._turn(part), _HALF if function == "cos" else 0
                if turn is not None and (known := self._sine(turn + shift)) is not None:
                    return known
                return self._undoable(function, None, part, getattr(arb, function))
            case "tan":
                sine, cosine = self.elementary("sin", part), self.elementary("cos", part)
                return self.product([sine, self.inverse(cosine)])
            case "asin":
                self._require(self.compare(self.absolute(part), _ONE) <= 0)
                known = self._angle(part, lambda square: square)
                return self._undoable("asin", "sin", part, arb.asin) if known is None else known
            case "acos":
                angle = self.sum([self.pi() * _HALF, self.negative(self.elementary("asin", part))])
                self.undone["cos", _key(angle)] = part
                return angle
            case "atan":
                known = self._angle(part, lambda square: square / (1 + square))
                return self._symbol("atan", part, arb.atan) if known is None else known
            case "sinh" | "cosh":
                rising, side = self.elementary("exp", part), -_HALF if function == "sinh" else _HALF
                falling = self.product([self.inverse(rising), side])
                return self.sum([self.product([rising, _HALF]), falling])
            case "tanh":
                return fmpq(0) if self._is(part, 0) else self._symbol("tanh", part, arb.tanh)

    def sign(self, value: Value) -> int:
        if not isinstance(value, Polynomial):
            return self.algebraic.sign(value)
        for bits in PRECISIONS[:4]:
            if side := sign(self.ball(value, bits)):
                return side
        raise Undecided

    def ball(self, value: Value, bits: int) -> arb:
        if not isinstance(value, Polynomial):
            return self.algebraic.ball(value, bits)
        with ctx.workprec(bits):
            terms = value.terms.items()
            return sum(
                (prod((self.balls[x](bits) for x in m), start=arb(c)) for m, c in terms), arb(0)
            )

    def enclosure(self, node: Node, bits: int = 64) -> Interval:
        """Rational bounds within 2^-bits of the size. They are equal for a plain rational."""
        value = self.value(node)
        if isinstance(value, fmpq):
            return value, value
        if not self.sign(value):
            return fmpq(0), fmpq(0)
        for ball in (self.ball(value, bits + extra) for extra in PRECISIONS):
            if ball.rel_accuracy_bits() > bits:
                if abs(ball.mid().man_exp()[1]) > _WIDEST and isinstance(value, Polynomial):
                    break
                return midpoint(ball) - midpoint(ball.rad()), midpoint(ball) + midpoint(ball.rad())
        raise Undecided

    def _require(self, defined: bool) -> None:
        if not defined:
            raise Undefined

    def _is(self, value: Value, number: int) -> bool:
        """Whether the value is plainly this number."""
        return not isinstance(value, Polynomial) and not self.compare(value, fmpq(number))

    def _symbol(self, name: Hashable, argument: Value, image: Callable[[arb], arb]) -> Polynomial:
        """Equal functions of equal arguments share a symbol."""
        key = name, _key(argument)
        if key not in self.symbols:
            self.symbols[key] = symbol = f"#{len(self.symbols)}"
            self.balls[symbol] = cache(lambda bits: image(self.ball(argument, bits)))
        return monomial([self.symbols[key]])

    def _undoable(
        self, function: str, undoing: str | None, argument: Value, image: Callable[[arb], arb]
    ) -> Value:
        if (known := self.undone.get((function, _key(argument)))) is not None:
            return known
        symbol = self._symbol(function, argument, image)
        if undoing:
            self.undone[undoing, _key(symbol)] = argument
        return symbol

    def _turn(self, angle: Value) -> fmpq | None:
        """The angle over pi, if that is plainly rational."""
        if not isinstance(angle, Polynomial):
            return fmpq(0) if self._is(angle, 0) else None
        return angle.terms.get(next(iter(self.pi().terms))) if len(angle.terms) == 1 else None

    def _sine(self, turn: fmpq) -> Value | None:
        half_turns = turn.floor()
        square = _SINES.get(min(turn - half_turns, half_turns + 1 - turn))
        side = -_ONE if half_turns % 2 else _ONE
        return None if square is None else self.product([self.power(square, _HALF), side])

    def _angle(self, value: Value, to_sine: Callable[[fmpq], fmpq]) -> Value | None:
        """The plain angle for a value, whose square `to_sine` maps to that of the sine."""
        if isinstance(value, fmpq):
            for turn, square in _SINES.items():
                if square == to_sine(value**2):
                    return self._normal(self.pi() * (turn * sign(value)))
        return None

    def _lifted(self, value: radicals.Value) -> Polynomial:
        if isinstance(value, fmpq):
            return Polynomial.constant(value)
        symbol = self._symbol("algebraic", value, lambda ball: ball)
        self.plain |= dict.fromkeys(symbol.variables(), value)
        return symbol

    def _times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if len(first.terms) * len(second.terms) > _LONGEST:
            first, second = (self._symbol("whole", p, lambda ball: ball) for p in (first, second))
        return Polynomial.sum(self._cancelled(m) * c for m, c in (first * second).terms.items())

    def _cancelled(self, names: tuple[str, ...]) -> Polynomial:
        kept: list[str] = []
        for name in names:
            if (other := self.reciprocals.get(name)) in kept:
                kept.remove(other)
            else:
                kept.append(name)
        return monomial(kept)

    def _normal(self, value: Polynomial) -> Value:
        """Where the transcendental symbols have cancelled, the value is algebraic again."""
        if not value.variables() <= self.plain.keys():
            return value
        terms = [[c, *map(self.plain.__getitem__, m)] for m, c in value.terms.items()]
        return self.algebraic.sum(list(map(self.algebraic.product, terms)))


def _key(value: Value) -> Hashable:
    return type(value).__name__, tuple(value.coeffs()) if isinstance(value, fmpq_poly) else value


def refutes(problem: Problem, point: Point) -> bool:
    """Whether it is certain that every term is defined, the givens hold and the claim fails."""
    try:
        evaluation = Evaluation(point)
        return all(map(evaluation.truth, problem.given)) and not evaluation.truth(problem.claim)
    except (Undefined, Undecided):
        return False


def feasible(problem: Problem, point: Point) -> bool:
    """Whether it is certain that the givens hold and every term is defined, the claim's too."""
    try:
        evaluation = Evaluation(point)
        for comparison in comparisons(problem.claim):
            list(map(evaluation.value, comparison.args))
        return all(map(evaluation.truth, problem.given))
    except (Undefined, Undecided):
        return False


def enclosure(term: Node, point: Point, bits: int = 64) -> Interval:
    """Rational bounds on a term's value, within 2^-bits of its size."""
    return Evaluation(point).enclosure(term, bits)


def comparisons(formula: Node) -> list[Node]:
    if formula.op in COMPARISONS:
        return [formula]
    return [comparison for part in formula.args for comparison in comparisons(part)]
