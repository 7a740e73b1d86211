"""Real numbers with signs that are certain: polynomials in one algebraic root and in symbols.

A symbol stands for a function of earlier values. A value is zero if it reduces to zero or a proof
says so, and otherwise has the sign of a ball around it. All this holds at every root of the
modulus in the interval, if there are several.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, cast

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from certify.answers.audit import Audit
from certify.answers.valuation import Valuation, sign_of
from certify.kernel.elementary import Primitive
from certify.kernel.errors import InvalidCertificate

Product = tuple[int, ...]  # sorted numbers of symbols, where ~k stands for 1 over the symbol k
Value = dict[Product, fmpq_poly]  # nonzero coefficients, as polynomials in the root
PRECISIONS = [64 << 2 * step for step in range(7)]
_ONE = fmpq_poly([1])
_HALF = fmpq(1, 2)
# The plain angles up to pi/2, as parts of pi, with the squares of their sines.
_SINES = {fmpq(twelfths, 12): fmpq(k, 4) for k, twelfths in enumerate((0, 2, 3, 4, 6))}


class Symbol(NamedTuple):
    """A function of a value. `order` is that of a root, and 0 for any other function."""

    function: Literal["inverse", "root", "exp", "log", "sin", "cos", "asin", "atan", "pi"]
    argument: Value
    order: int = 0

    def key(self) -> str:
        return str((self.function, self.order, sorted(self.argument.items())))


class Unsettled(InvalidCertificate):
    """A value does not reduce to zero, and every ball around it contains zero."""

    def __init__(self, value: Value, symbols: list[Symbol]) -> None:
        super().__init__("the sign of a term at the point is not settled")
        self.value, self.symbols = value, symbols


class RealNumbers(Valuation[Value]):
    def __init__(self, audit: Audit) -> None:
        super().__init__(audit)
        self.modulus, self.interval = fmpq_poly([0, 1]), [fmpq(), fmpq()]
        self.symbols: list[Symbol] = []
        self.known: dict[str, Value] = {}  # the values of functions, by `Symbol.key`
        self.balls: dict[int, list[arb]] = {}  # of the symbols, by precision
        self.radicals: list[Value] = []  # candidates for the exact values of roots
        self.zeros: list[Value] = []  # values that the kernel has shown to be zero

    def exact(self, element: fmpq_poly) -> Value:
        if (excess := element.length() - self.modulus.degree()) > 0:
            self.charge([element, *[self.modulus] * excess])
            element %= self.modulus
        return {(): element} if element else {}

    def constant(self, value: fmpq) -> Value:
        return self.exact(fmpq_poly([value]))

    def sum(self, parts: Iterable[Value]) -> Value:
        total: Value = {}
        for part in parts:
            for product, element in part.items():
                total[product] = total.get(product, 0) + element
                self.charge([total[product]])
        return {product: element for product, element in total.items() if element}

    def times(self, first: Value, second: Value) -> Value:
        parts = []
        for some, a in first.items():
            for others, b in second.items():
                self.audit.meter.spend(1, len(some) * len(others))
                self.charge([a, b])
                parts += [{_merged(some, others): c} for c in self.exact(a * b).values()]
        return parts[0] if len(parts) == 1 else self.sum(parts)

    def inverse(self, value: Value) -> Value:
        if len(value) == 1:  # each factor of a product that is not zero has an inverse
            ((product, element),) = value.items()
            self.charge([element, self.modulus] * self.modulus.degree(), 8)
            divisor, factor, _ = element.xgcd(self.modulus)
            if divisor == _ONE:
                return {tuple(sorted(~k for k in product)): factor}
        return self.symbol(Symbol("inverse", value))

    def power(self, base: Value, exponent: int) -> Value:
        result, factor = self.constant(fmpq(1)), self.inverse(base) if exponent < 0 else base
        for _ in range(abs(exponent)):
            result = self.times(result, factor)
        return result

    def root(self, value: Value, order: int) -> Value:
        for radical in [self.constant(fmpq(1)), self.constant(_HALF), *self.radicals]:
            if self.power(radical, order) == value and self.sign(radical) > 0:
                return radical
        return self.symbol(Symbol("root", value, order))

    def elementary(self, function: Primitive, value: Value) -> Value:
        """Plain values are exact, and a function undoes its inverse."""
        match function:
            case "pi":
                return self.symbol(Symbol("pi", {}))
            case "exp":
                return self.exponential(value)
            case "log":
                is_one = _ratio(value, ()) == 1
                return {} if is_one else self.symbol(Symbol("log", value))
            case "sin" | "cos":
                return self.sine(Symbol(function, value))
            case "asin" | "atan":
                return self.angle(Symbol(function, value))
            case "acos":
                angle = self.minus(self.turned(_HALF), self.elementary("asin", value))
                self.known[Symbol("cos", angle).key()] = value
                return angle

    def exponential(self, value: Value) -> Value:
        if not value:
            return self.constant(fmpq(1))
        if (found := self.multiple(value, "log")) and found[0].height_bits() < 5:
            exponent, base = found[0], found[1].argument
            root = base if exponent.q == 1 else self.root(base, int(exponent.q))
            return self.power(root, int(exponent.p))
        if opposite := self.known.get(Symbol("exp", self.minus({}, value)).key()):
            return self.inverse(opposite)
        return self.undoable(Symbol("exp", value), "log")

    def sine(self, call: Symbol) -> Value:
        """cos(a) is sin(a + pi/2)."""
        found = self.multiple(call.argument, "pi")
        if found or not call.argument:
            turn = (found[0] if found else fmpq()) + (_HALF if call.function == "cos" else 0)
            part = turn - turn.floor()
            if (square := _SINES.get(min(part, 1 - part))) is not None:
                size = self.root(self.constant(square), 2) if square else {}
                return self.minus({}, size) if turn.floor() % 2 else size
        return self.symbol(call)

    def angle(self, call: Symbol) -> Value:
        """The square of the sine of atan(x) is x^2/(1 + x^2)."""
        if (x := _ratio(call.argument, ())) is not None:
            for turn, square in _SINES.items():
                if x * x == square * (1 + x * x if call.function == "atan" else 1):
                    return self.turned(turn * sign_of(x))
        return self.undoable(call, "sin") if call.function == "asin" else self.symbol(call)

    def turned(self, turn: fmpq) -> Value:
        return self.times(self.elementary("pi", {}), self.constant(turn))

    def multiple(self, value: Value, function: str) -> tuple[fmpq, Symbol] | None:
        """The value as a rational multiple of one symbol of this function."""
        match list(value):
            case [(k,)] if k >= 0 and self.symbols[k].function == function:
                ratio = _ratio(value, (k,))
                return None if ratio is None else (ratio, self.symbols[k])
            case _:
                return None

    def undoable(self, call: Symbol, undoing: Literal["log", "sin"]) -> Value:
        value = self.symbol(call)
        self.known.setdefault(Symbol(undoing, value).key(), call.argument)
        return value

    def symbol(self, call: Symbol) -> Value:
        """Equal functions of equal values share one."""
        if (key := call.key()) not in self.known:
            self.known[key] = {(len(self.symbols),): _ONE}
            self.symbols.append(call)
        return self.known[key]

    def sign(self, value: Value) -> int:
        if (number := _ratio(value, ())) is not None:
            return sign_of(number)
        if value in self.zeros:
            return 0
        for bits in PRECISIONS:
            ball = self.enclosure(value, bits)
            if ball > 0 or ball < 0:  # each is true only of a ball that is wholly on that side
                return 1 if ball > 0 else -1
        raise Unsettled(value, self.symbols)

    def enclosure(self, value: Value, bits: int) -> arb:
        with ctx.workprec(bits):
            balls = self.balls.setdefault(bits, [])
            for symbol in self.symbols[len(balls) :]:
                self.audit.meter.spend(20, 0, bits)
                balls.append(_image(symbol, self.ball(symbol.argument, bits)))
            return self.ball(value, bits)

    def ball(self, value: Value, bits: int) -> arb:
        root, total = arb(self.interval[0]).union(arb(self.interval[1])), arb(0)
        for product, element in value.items():
            self.audit.meter.spend(element.length() + len(product), 0, bits // 8)
            term = arb_poly(element)(root)
            for k in product:
                term = term * self.balls[bits][k] if k >= 0 else term / self.balls[bits][~k]
            total += term
        return total


def _image(symbol: Symbol, ball: arb) -> arb:
    """Of a ball that leaves its domain, a function gives one that is on neither side of zero."""
    match symbol.function:
        case "inverse":
            return 1 / ball
        case "root":
            return ball.root(symbol.order)
        case "pi":
            return arb.pi()
        case "exp" | "log" | "sin" | "cos" | "asin" | "atan":
            return cast(arb, getattr(ball, symbol.function)())


def _merged(some: Product, others: Product) -> Product:
    """A symbol cancels its reciprocal."""
    kept = list(some)
    for k in others:
        if ~k in kept:
            kept.remove(~k)
        else:
            kept.append(k)
    return tuple(sorted(kept))


def _ratio(value: Value, product: Product) -> fmpq | None:
    """The rational number that the value is, as a multiple of this product."""
    element = value.get(product, fmpq_poly([]))
    return element[0] if value.keys() <= {product} and element.degree() < 1 else None
