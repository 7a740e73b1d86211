"""A point whose coordinates are closed terms, in at most one real root of a polynomial.

A value is a polynomial in that root and in symbols, one for each number that is not known to be
a polynomial in the root. A value is zero if it reduces to zero, and otherwise has the sign of a
ball around it. Both hold at every root in the stated interval, so it need not be the only one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from certify.answers.audit import Audit, listed, mapping, names
from certify.answers.valuation import Valuation, sign_of
from certify.kernel.document import array, record, require
from certify.kernel.errors import InvalidCertificate

Value = dict[tuple[int, ...], fmpq_poly]  # nonzero coefficients, by sorted products of symbols
PRECISIONS = [64 << 2 * step for step in range(7)]
_ONE = fmpq_poly([1])


class Symbol(NamedTuple):
    """A function of a value. `order` is that of a root, and 0 for any other function."""

    ball: Callable[[arb], arb]
    argument: Value
    order: int = 0


class Unsettled(InvalidCertificate):
    """A value does not reduce to zero, and every ball around it contains zero."""

    def __init__(self, value: Value, symbols: list[Symbol]) -> None:
        super().__init__("the sign of a term at the point is not settled")
        self.value, self.symbols = value, symbols


class Witness(Valuation[Value]):
    """Read from {"coordinates": ..., "root": ..., "radicals": ...}; the last two are optional."""

    def __init__(self, audit: Audit, point: object) -> None:
        super().__init__(audit)
        fields = record(point, "coordinates", "root radicals")
        self.modulus, self.interval = fmpq_poly([0, 1]), [fmpq(), fmpq()]
        self.generator: dict[str, Value] = {}
        self.symbols: list[Symbol] = []
        self.balls: dict[int, list[arb]] = {}  # of the symbols, by precision
        self.radicals: list[Value] = []  # the exact values of some roots
        clause = self.read_root(fields["root"]) if "root" in fields else ""
        for text in array(fields.get("radicals", [])):
            self.radicals.append(self.term(text, self.generator))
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
            self.charge([value[()], self.modulus] * self.modulus.degree(), self.modulus.degree())
            divisor, factor, _ = value[()].xgcd(self.modulus)
            if divisor == _ONE:
                return self.exact(factor)
        return self.symbol(Symbol(lambda ball: 1 / ball, value))

    def root(self, value: Value, order: int) -> Value:
        for radical in self.radicals:
            power = radical
            for _ in range(order - 1):
                power = self.times(power, radical)
            if power == value and self.sign(radical) > 0:
                return radical
        return self.symbol(Symbol(lambda ball: ball.root(order), value, order))

    def symbol(self, symbol: Symbol) -> Value:
        self.symbols.append(symbol)
        return {(len(self.symbols) - 1,): _ONE}

    def sign(self, value: Value) -> int:
        element = value.get((), fmpq_poly([]))
        if value.keys() <= {()} and element.degree() < 1:
            return sign_of(element[0])
        for bits in PRECISIONS:
            with ctx.workprec(bits):
                known = self.balls.setdefault(bits, [])
                for symbol in self.symbols[len(known) :]:
                    self.audit.meter.spend(20, 0, bits)
                    known.append(symbol.ball(self.ball(symbol.argument, bits)))
                ball = self.ball(value, bits)
                if ball > 0 or ball < 0:  # each is true only of a ball that is wholly on that side
                    return 1 if ball > 0 else -1
        raise Unsettled(value, self.symbols)

    def ball(self, value: Value, bits: int) -> arb:
        root, total = arb(self.interval[0]).union(arb(self.interval[1])), arb(0)
        for symbols, element in value.items():
            self.audit.meter.spend(element.length() + len(symbols), 0, bits // 8)
            term = arb_poly(element)(root)
            for index in symbols:
                term *= self.balls[bits][index]
            total += term
        return total
