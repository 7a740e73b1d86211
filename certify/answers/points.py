"""A point whose coordinates are closed terms, in at most one real root of a polynomial.

A value is a polynomial in that root and in symbols, one for each number that is not known to be
a polynomial in the root. It is zero if it reduces to zero or a proof says so, and otherwise has
the sign of a ball around it. All this holds at every root in the interval, if there are several.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, cast

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from certify.answers.audit import Audit, listed, mapping, names
from certify.answers.valuation import Valuation, sign_of
from certify.kernel.document import array, record, require
from certify.kernel.elementary import Primitive
from certify.kernel.errors import InvalidCertificate

Value = dict[tuple[int, ...], fmpq_poly]  # nonzero coefficients, by sorted products of symbols
PRECISIONS = [64 << 2 * step for step in range(7)]
_ONE = fmpq_poly([1])


class Symbol(NamedTuple):
    """A function of a value. `order` is that of a root, and 0 for any other function."""

    function: Literal["inverse", "root", Primitive]
    argument: Value
    order: int = 0


class Unsettled(InvalidCertificate):
    """A value does not reduce to zero, and every ball around it contains zero."""

    def __init__(self, value: Value, symbols: list[Symbol]) -> None:
        super().__init__("the sign of a term at the point is not settled")
        self.value, self.symbols = value, symbols


class Witness(Valuation[Value]):
    """Read from {"coordinates": ..., "root": ..., "radicals": ..., "zeros": ...}."""

    def __init__(self, audit: Audit, point: object) -> None:
        super().__init__(audit)
        fields = record(point, "coordinates", "root radicals zeros")
        self.modulus, self.interval = fmpq_poly([0, 1]), [fmpq(), fmpq()]
        self.generator: dict[str, Value] = {}
        self.symbols: list[Symbol] = []
        self.named: dict[str, Value] = {}
        self.balls: dict[int, list[arb]] = {}  # of the symbols, by precision
        self.radicals: list[Value] = []  # the exact values of some roots
        self.zeros: list[Value] = []  # values that the kernel has shown to be zero
        self.premises: list[str] = []  # what is known of the root
        clause = self.read_root(fields["root"]) if "root" in fields else ""
        for text in array(fields.get("radicals", [])):
            self.radicals.append(self.term(text, self.generator))
        for text, proof in mapping(fields.get("zeros", {})).items():
            value = self.term(text, self.generator)  # so the term is defined, as the kernel assumes
            audit.proves("a tie at the point", self.premises, f"{text} = 0", proof)
            self.zeros += [value, self.minus({}, value)]
        texts = mapping(fields["coordinates"])
        self.coordinates = {x: self.term(texts[x], self.generator) for x in names(list(texts))}
        equations = ", ".join(f"{name} = {text}" for name, text in texts.items())
        self.words = (equations or "the point with no coordinates") + clause

    def read_root(self, root: object) -> str:
        fields = record(root, "polynomial between")
        polynomial, ends = self.audit.polynomial(fields["polynomial"]), listed(fields["between"], 2)
        require(len(polynomial.variables()) == 1, "the polynomial of a root needs one variable")
        (name,) = polynomial.variables()
        powers = range(polynomial.degree() + 1)
        self.audit.meter.spend(len(powers), len(powers))
        self.audit.meter.height(polynomial.terms.values())
        self.modulus = fmpq_poly([polynomial.terms.get((name,) * k, 0) for k in powers])
        self.interval = [self.audit.polynomial(end, ()).constant_term() for end in ends]
        for end in self.interval:
            self.audit.meter.spend(len(powers), 0, len(powers) * end.height_bits())
        low, high = map(self.modulus, self.interval)
        require(low * high < 0, "the polynomial of a root does not change sign in its interval")
        self.generator[name] = self.exact(fmpq_poly([0, 1]))
        self.premises = [
            f"{polynomial} = 0",
            f"{min(self.interval)} < {name}",
            f"{name} < {max(self.interval)}",
        ]
        return f", where {name} is a root of {polynomial} between {ends[0]} and {ends[1]}"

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
            for symbols, element in part.items():
                total[symbols] = total.get(symbols, 0) + element
                self.charge([total[symbols]])
        return {symbols: element for symbols, element in total.items() if element}

    def times(self, first: Value, second: Value) -> Value:
        parts = []
        for some, a in first.items():
            for others, b in second.items():
                self.audit.meter.spend(1, len(some + others))
                self.charge([a, b])
                parts += [{tuple(sorted(some + others)): c} for c in self.exact(a * b).values()]
        return parts[0] if len(parts) == 1 else self.sum(parts)

    def inverse(self, value: Value) -> Value:
        if value.keys() == {()}:
            self.charge([value[()], self.modulus] * self.modulus.degree(), 8)
            divisor, factor, _ = value[()].xgcd(self.modulus)
            if divisor == _ONE:
                return self.exact(factor)
        return self.symbol(Symbol("inverse", value))

    def root(self, value: Value, order: int) -> Value:
        for radical in self.radicals:
            power = radical
            for _ in range(order - 1):
                power = self.times(power, radical)
            if power == value and self.sign(radical) > 0:
                return radical
        return self.symbol(Symbol("root", value, order))

    def elementary(self, function: Primitive, value: Value) -> Value:
        return self.symbol(Symbol(function, value))

    def symbol(self, symbol: Symbol) -> Value:
        """Equal functions of equal values share one. A ball with no radius is a number."""
        key = str((symbol.function, symbol.order, sorted(symbol.argument.items())))
        if key not in self.named:
            self.symbols.append(symbol)
            value: Value = {(len(self.symbols) - 1,): _ONE}
            if (ball := self.enclosure(value, PRECISIONS[0])).is_exact() and ball.is_finite():
                mantissa, exponent = ball.man_exp()
                value = self.constant(mantissa * fmpq(2) ** int(exponent))
            self.named[key] = value
        return self.named[key]

    def sign(self, value: Value) -> int:
        if (number := _rational(value, ())) is not None:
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
            known = self.balls.setdefault(bits, [])
            for symbol in self.symbols[len(known) :]:
                self.audit.meter.spend(20, 0, bits)
                known.append(self.image(symbol, self.ball(symbol.argument, bits)))
            return self.ball(value, bits)

    def image(self, symbol: Symbol, ball: arb) -> arb:
        """Outside its domain, a function gives a ball that is on neither side of zero."""
        turns = None  # the argument over pi, if that is rational
        for product in symbol.argument:
            if [self.symbols[index].function for index in product] == ["pi"]:
                turns = _rational(symbol.argument, product)
        match symbol.function:
            case "inverse":
                return 1 / ball
            case "root":
                return ball.root(symbol.order)
            case "pi":
                return arb.pi()
            case "sin":
                return ball.sin() if turns is None else arb.sin_pi_fmpq(turns)
            case "cos":
                return ball.cos() if turns is None else arb.cos_pi_fmpq(turns)
            case "exp" | "log" | "asin" | "acos" | "atan":
                return cast(arb, getattr(ball, symbol.function)())

    def ball(self, value: Value, bits: int) -> arb:
        root, total = arb(self.interval[0]).union(arb(self.interval[1])), arb(0)
        for symbols, element in value.items():
            self.audit.meter.spend(element.length() + len(symbols), 0, bits // 8)
            term = arb_poly(element)(root)
            for index in symbols:
                term *= self.balls[bits][index]
            total += term
        return total


def _rational(value: Value, symbols: tuple[int, ...]) -> fmpq | None:
    """The rational number that the value is, as a multiple of this product of symbols."""
    element = value.get(symbols, fmpq_poly([]))
    return element[0] if value.keys() <= {symbols} and element.degree() < 1 else None
