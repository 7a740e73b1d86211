"""A point as an answer file holds it: with as few digits and radicals as the checker needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from flint import fmpq, fmpq_poly

from certify.algebra.fields import Field, on_half_line, refine, sign_changes
from certify.algebra.numbers import Point
from certify.algebra.polynomials import from_univariate, primitive
from certify.answers.audit import Audit
from certify.answers.points import Witness
from certify.answers.reals import Symbol, Unsettled, Value
from certify.kernel.errors import LimitError, Limits
from certify.kernel.statement import Problem, Statement
from certify.prover import prove
from certify.saving.drafts import Fields, plain
from certify.terms.closed import ClosedPoint
from certify.terms.trees import number, unparse

PLACES = (6, 24, 96, 400, 1600, 6400)  # decimals of the interval around a root
_USUAL = 96  # decimals past which a value is taken to be a tie
_FOR_A_TIE = 10  # seconds
_HIGHEST = 256  # degree of a field that roots are adjoined to


def refuting(point: Point, problem: Problem) -> Fields:
    """A point at which the givens hold and the claim fails. With `false`, any feasible point."""
    return written(point, lambda witness: witness.refutes(problem), problem.limits)


def written(point: Point, test: Callable[[Witness], object], limits: Limits) -> Fields:
    """The point in a form on which `test` settles every sign that it asks for.

    Balls never show that a value is zero. So the roots in such a value join the point's field,
    and where that does not help, the prover is asked.
    """
    draft = _Rewriting(point, limits)
    while True:
        fields = draft.fields()
        audit = Audit(limits._replace(work=100 * limits.work), 0)
        try:
            test(Witness(audit, fields))
            return fields
        except Unsettled as tie:
            is_helped = draft.narrow(_USUAL) or draft.adjoin(tie) or draft.prove(tie)
            if not (is_helped or draft.narrow(PLACES[-1])):
                raise LimitError(f"no answer file can hold the point: {tie}") from None


class _Rewriting:
    """A point, with what the checker needs to know of it so far."""

    def __init__(self, point: Point, limits: Limits) -> None:
        self.field, self.coordinates, self.limits = point.field, point.coordinates, limits
        self.terms = point.terms if isinstance(point, ClosedPoint) else {}
        self.places, self.radicals = PLACES[0], list[fmpq_poly]()
        self.zeros: Fields = {}  # their proofs speak of the field and its interval as they are

    def fields(self) -> Fields:
        fields = in_field(self.field, self.coordinates, self.places, self.radicals)
        fields["coordinates"] |= {x: unparse(term) for x, term in self.terms.items()}
        return fields | {"zeros": self.zeros} if self.zeros else fields

    def narrow(self, most: int) -> bool:
        if self.field.degree == 1 or self.places >= most:
            return False
        self.places, self.zeros = PLACES[PLACES.index(self.places) + 1], {}
        return True

    def adjoin(self, tie: Unsettled) -> bool:
        root = next(_innermost(tie.value, tie.symbols), None)
        if root is None or self.field.degree * root.order > _HIGHEST:
            return False
        equation = [-root.argument[()], *[fmpq_poly([])] * (root.order - 1), fmpq_poly([1])]
        field, generator, radical = next(
            r for r in self.field.roots(equation) if r[0].sign(r[2]) > 0
        )
        self.coordinates = {x: c(generator) % field.minimal for x, c in self.coordinates.items()}
        self.radicals = [*(c(generator) % field.minimal for c in self.radicals), radical]
        self.field, self.places, self.zeros = field, PLACES[0], {}
        return True

    def prove(self, tie: Unsettled) -> bool:
        text = _text(tie.value, tie.symbols, root_name(self.coordinates))
        premises = Witness(Audit(self.limits, 0), self.fields() | {"coordinates": {}}).premises
        statement = Statement(tuple(premises), f"{text} = 0")
        proof = prove(statement, time_limit=_FOR_A_TIE, limits=self.limits).certificate
        if proof is None or text in self.zeros:
            return False
        self.zeros[text] = plain(proof)
        return True


def in_field(
    field: Field,
    coordinates: dict[str, fmpq_poly],
    places: int,
    radicals: Sequence[fmpq_poly] = (),
) -> Fields:
    name = root_name(coordinates)
    fields: Fields = {
        "coordinates": {x: str(from_univariate(value, name)) for x, value in coordinates.items()}
    }
    if field.degree > 1:
        polynomial = primitive(from_univariate(field.minimal, name))
        fields["root"] = {"polynomial": str(polynomial), "between": _between(field, places)}
    if radicals:
        fields["radicals"] = [str(from_univariate(value, name)) for value in radicals]
    return fields


def root_name(coordinates: dict[str, fmpq_poly]) -> str:
    return next(name for k in count(1) if (name := "t" * k) not in coordinates)


def _between(field: Field, places: int) -> list[str]:
    """Decimals around the generator, within the interval that holds it alone."""
    while True:
        scale = fmpq(10) ** places
        low, high = refine(field.minimal, field.interval, 1 / (10 * scale))
        ends = (low * scale).floor() / scale, (high * scale).ceil() / scale
        if _changes_sign_once(field, *ends):
            return [unparse(number(end)) for end in ends]
        places *= 2


def _changes_sign_once(field: Field, low: fmpq, high: fmpq) -> bool:
    return bool(sign_changes(on_half_line(field.minimal, low, high).numer()) == 1)


def _innermost(value: Value, symbols: list[Symbol]) -> Iterator[Symbol]:
    """The roots that a value depends on, and whose own bases lie in the field."""
    waiting = {max(k, ~k) for product in value for k in product}
    while waiting:
        symbol = symbols[latest := max(waiting)]
        waiting.remove(latest)
        waiting.update(max(k, ~k) for product in symbol.argument for k in product)
        if symbol.order and symbol.argument.keys() == {()}:
            yield symbol


def _text(value: Value, symbols: list[Symbol], name: str) -> str:
    """A closed term that the checker reads as this value."""
    terms = []
    for product, element in value.items():
        factors = (
            f"{'*' if k >= 0 else '/'}{_call(symbols[max(k, ~k)], symbols, name)}" for k in product
        )
        terms.append(f"({from_univariate(element, name)}){''.join(factors)}")
    return " + ".join(terms) or "0"


def _call(symbol: Symbol, symbols: list[Symbol], name: str) -> str:
    argument = _text(symbol.argument, symbols, name)
    match symbol.function:
        case "inverse":
            return f"({argument})^(-1)"
        case "root":
            return f"({argument})^(1/{symbol.order})"
        case "pi":
            return "pi"
        case "exp" | "log" | "sin" | "cos" | "asin" | "atan":
            return f"{symbol.function}({argument})"
